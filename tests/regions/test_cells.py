import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Geod
from shapely import MultiPolygon, box

from zonefit.geometry import repaired
from zonefit.grids.lattice import Lattice
from zonefit.regions.cells import by_rule, cells_of, coverage
from zonefit.regions.statistics import Statistics, meets

COORDINATE = st.one_of(st.integers(-6, 6).map(float), st.floats(-6, 6).map(lambda x: round(x, 3)))


@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(st.lists(st.tuples(COORDINATE, COORDINATE), min_size=3, max_size=12))
def test_coverage_is_what_geos_clips(points):
    area = repaired(shapely.Polygon(points))
    cols, rows = np.mgrid[-7:7, -7:7]
    expected = shapely.area(shapely.intersection(area, box(cols, rows, cols + 1, rows + 1)))
    cells, found = coverage(area), np.zeros_like(expected)
    found[cells.cols + 7, cells.rows + 7] = cells.weights
    np.testing.assert_allclose(found, np.where(expected > 1e-6, expected, 0), atol=1e-6)


def test_a_staircase_along_grid_lines_keeps_every_cell():
    rows, cols = np.nonzero(np.random.default_rng(3).random((30, 30)) < 0.6)
    cells = coverage(repaired(shapely.union_all(box(cols, rows, cols + 1, rows + 1))))
    assert (cells.rows.tolist(), cells.cols.tolist()) == (rows.tolist(), cols.tolist())
    assert (cells.weights == 1).all()


def test_a_millionth_of_a_cell_is_the_least_that_counts():
    assert len(coverage(MultiPolygon([box(0, 0, 1 + 9e-7, 1)]))) == 1
    assert len(coverage(MultiPolygon([box(0, 0, 1 + 2e-6, 1)]))) == 2


@pytest.mark.parametrize(
    "lattice", [Lattice("EPSG:4269", -150, 70, 0.5, 0.5, 9, 9), Lattice("EPSG:3857", 0, 9e6, 2e4, 2e4, 9, 9)]
)
def test_weights_are_ground_area(lattice):
    area = MultiPolygon([box(0, 0, 9, 9)])
    on_earth = lattice.from_cells(shapely.segmentize(area, 0.1), "EPSG:4326")
    expected_km2 = abs(Geod(ellps="WGS84").geometry_area_perimeter(on_earth)[0]) / 1e6
    weights = cells_of(area, lattice).weights
    assert weights.sum() == pytest.approx(expected_km2, rel=1e-4)
    assert weights[0] < weights[-1]


def test_the_centre_rule_takes_whole_cells_and_never_none():
    lattice = Lattice("EPSG:5070", 0, 1, 1, 1, 3, 1)
    wide, tiny = MultiPolygon([box(0.4, 0, 2.25, 1)]), MultiPolygon([box(0.1, 0.1, 0.2, 0.2)])
    cells = by_rule(cells_of(wide, lattice), wide, "centre")
    assert (cells.cols.tolist(), cells.weights.tolist()) == ([0, 1], [1, 1])
    assert len(by_rule(cells_of(tiny, lattice), tiny, "centre")) == 1


def test_error_measures_by_hand():
    statistics = Statistics.of(np.array([[10, 20, 60]], "float32"), np.array([1, 1, 0.25]))
    assert (statistics.mean, statistics.min, statistics.max) == (20, 10, 60)
    assert (statistics.error_pct(), statistics.error_pct("worst")) == (125, 200)
    assert Statistics.of(np.array([[10, 40]], "float32"), np.array([1, 2])).error_pct("worst") == pytest.approx(200 / 3)


def test_an_error_equal_to_its_target_meets_it():
    error_pct = Statistics.of(np.array([[0.9, 1.1]], "float32"), np.ones(2)).error_pct()[0]
    assert meets(error_pct, 10) and not meets(error_pct, 9.9999)
