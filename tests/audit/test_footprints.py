import numpy as np
import pytest
import shapely
from pyproj import Geod

from zonefit.audit.footprints import covered_cells, footprint_of
from zonefit.audit.frame import Frame


def shares(area):
    centres, covered = covered_cells(area)
    return dict(zip(map(tuple, (centres - 0.5).tolist()), covered, strict=True))


def test_part_of_a_cell():
    assert shares(shapely.box(0, 0, 2.25, 1)) == pytest.approx({(0, 0): 1, (1, 0): 1, (2, 0): 0.25}, abs=1e-6)


@pytest.mark.parametrize("edge", [(-1, 0), (1, 0), (0, -1), (0, 1)])
@pytest.mark.parametrize(("width", "cells"), [(0.9e-6, 1), (1.1e-6, 2)])
def test_a_millionth_is_the_limit_on_every_side(edge, width, cells):
    square = shapely.box(0, 0, 1, 1)
    assert len(shares(square | shapely.affinity.translate(square, *np.multiply(edge, width)))) == cells


def test_staircases_keep_every_cell_and_gain_none():
    random = np.random.default_rng(0)
    for _ in range(60):
        cols, rows = np.nonzero(random.random((9, 9)) < 0.6)
        found = shares(shapely.union_all(shapely.box(cols, rows, cols + 1, rows + 1)))
        assert found == pytest.approx(dict.fromkeys(zip(cols, rows, strict=True), 1), abs=1e-6)


def test_ground_area_is_the_geodesic_one():
    frame = Frame("EPSG:4269", -150, 65, 0.01, 0.01, (100, 100))
    geodesic = Geod(ellps="GRS80").geometry_area_perimeter(shapely.box(-150, 64.5, -149, 65).segmentize(0.001))[0]
    assert footprint_of(shapely.box(0, 0, 100, 50), frame, "centre").area_km2 == pytest.approx(geodesic / 1e6, rel=1e-6)
