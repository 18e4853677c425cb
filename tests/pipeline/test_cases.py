"""Tiny grids whose answers can be worked by hand, through the whole pipeline."""

import re
import sqlite3
from xml.etree import ElementTree

import geopandas
import pyogrio
import pytest
import shapely
from invented import ONE_STORM, PROJECTED, table, write_grid, write_polygons
from shapely import MultiPolygon, box
from support import run_pipeline

from zonefit import ZonefitError, audit_results, open_results

KML = {"": "http://www.opengis.net/kml/2.2"}


def run(folder, rows, shapes, zoning=None, unit="in", allow_implausible=False, **place):
    write_grid(folder / "grids/tx2yr30ma.asc", rows, **place)
    write_polygons(folder / "areas.gpkg", shapes if isinstance(shapes, dict) else {"Area": shapes})
    settings = ONE_STORM | {"zoning": ONE_STORM["zoning"] | (zoning or {})}
    grids = {"folder": "grids", "unit": unit, "allow_implausible": allow_implausible}
    return run_pipeline(folder, grids=grids, regions={"file": "areas.gpkg"}, **settings)


def summary(results):
    depths = table(results, "region_depths").iloc[0]
    return [depths["mean"], depths["min"], depths["max"], table(results, "regions").coverage_pct[0]]


def warnings_of(results):
    return " ".join(open_results(results).manifest["warnings"])


@pytest.mark.parametrize(
    ("rows", "shape", "expected"),
    [
        ([[7]], box(0.1, 0.1, 0.2, 0.2), [7, 7, 7, 100]),
        ([[10, 20, 60]], box(0, 0, 2.25, 1), [20, 10, 60, 100]),
        ([[1, 1, 1], [1, 100, 1], [1, 1, 1]], box(0, 0, 3, 3).difference(box(1, 1, 2, 2)), [1, 1, 1, 100]),
        ([[10]], box(-1, 0, 3, 1), [10, 10, 10, 25]),
    ],
)
def test_statistics(tmp_path, rows, shape, expected):
    assert summary(run(tmp_path, rows, shape, allow_implausible=True)) == pytest.approx(expected)


@pytest.mark.parametrize("nodata", [-9, -999, "nan"])
def test_nodata_lowers_coverage_and_stays_in_the_zone(tmp_path, nodata):
    results = run(tmp_path, [[10, nodata]], box(0, 0, 2, 1), nodata=nodata)
    assert summary(results) == pytest.approx([10, 10, 10, 50])
    assert open_results(results).layer("zones").geometry[0].equals(box(0, 0, 2, 1))


def test_the_centre_rule(tmp_path):
    assert summary(run(tmp_path, [[1, 2, 6]], box(0, 0, 2.25, 1), {"cells": "centre"}))[:3] == [1.5, 1, 2]


def test_a_second_volume_fills_the_firsts_nodata(tmp_path):
    alone = run(tmp_path, [[4000, -9]], box(0, 0, 2, 1), unit=None)
    assert summary(alone) == pytest.approx([4, 4, 4, 50])
    assert "Area 50.0%" in warnings_of(alone)
    write_grid(tmp_path / "grids/mw2yr30ma.asc", [[-9, 6000]])
    assert summary(run(tmp_path, [[4000, -9]], box(0, 0, 2, 1), unit=None)) == pytest.approx([5, 4, 6, 100])


def test_the_two_ends_of_a_row_are_not_one_zone_and_an_island_is_assigned(tmp_path):
    region = MultiPolygon([box(0, 0, 3, 1), box(4, 0, 5, 1)])
    zones = open_results(run(tmp_path, [[1, 9, 1, -9, 1]], region)).layer("zones")
    assert zones.union_all().equals(region) and zones.area.sum() == pytest.approx(4)
    names = [zones.zone[zones.contains(shapely.Point(x, 0.5))].item() for x in (0.5, 1.5, 2.5)]
    assert len(set(names)) == 3 and names[1] == f"Zone-{len(zones)}"


def test_a_cell_with_data_in_only_some_grids_is_left_out_with_a_warning(tmp_path):
    write_grid(tmp_path / "grids/tx5yr30ma.asc", [[3, -9]])
    results = run(tmp_path, [[2, 4]], box(0, 0, 2, 1), {"aris": [2, 5]})
    assert summary(results) == pytest.approx([2, 2, 2, 50])
    assert "only some grids" in warnings_of(results)


def test_a_region_off_the_grids_is_listed_and_all_of_them_is_an_error(tmp_path):
    results = run(tmp_path, [[2, -9]], {"In": box(0, 0, 1, 1), "Dry": box(1, 0, 2, 1), "Far": box(50, 0, 51, 1)})
    assert list(table(results, "regions").region) == ["In"]
    assert "Not covered: Dry, Far" in warnings_of(results)
    with pytest.raises(ZonefitError, match=r"None of the regions \(Far\).*CRS"):
        run(tmp_path, [[2]], {"Far": box(50, 0, 51, 1)})


def test_depths_in_the_wrong_unit_are_refused_unless_allowed(tmp_path):
    with pytest.raises(ZonefitError, match=r"Check grids\.unit"):
        run(tmp_path, [[25]], box(0, 0, 1, 1), unit=None)
    assert "Check grids.unit" in warnings_of(run(tmp_path, [[25]], box(0, 0, 1, 1), unit=None, allow_implausible=True))
    assert warnings_of(run(tmp_path, [[25]], box(0, 0, 1, 1), unit="mm")) == ""


def test_holes_and_separate_parts_in_kml(tmp_path):
    holed = box(0, 0, 1e4, 1e4).difference(box(2e3, 2e3, 3e3, 3e3)).difference(box(6e3, 6e3, 7e3, 7e3))
    parts = MultiPolygon([box(11e3, 0, 12e3, 1e3), box(11e3, 5e3, 12e3, 6e3)])
    results = run(tmp_path, [[2] * 12] * 10, {"Holed": holed, "Parts": parts}, cell=1000)
    first, second = ElementTree.parse(results / "zones.kml").findall(".//Placemark", KML)
    assert [len(inner.findall("LinearRing", KML)) for inner in first.findall(".//innerBoundaryIs", KML)] == [1, 1]
    assert [len(multi) for multi in second.findall("MultiGeometry", KML)] == [2]
    read_back = geopandas.read_file(results / "zones.kml").to_crs(PROJECTED)
    assert list(read_back.area / 1e6) == pytest.approx([98, 2], rel=1e-5)


def test_names_and_codes_come_back_unchanged(tmp_path):
    names = ["Doña Ana & <Co>", '=1+1, "x"', "NA", "]]>"]
    results = run(tmp_path, [[2] * 4], {name: box(x, 0, x + 1, 1) for x, name in enumerate(names)})
    opened, kml = open_results(results), ElementTree.parse(results / "zones.kml")
    for rows in (opened.audit, opened.regions, opened.depths, opened.layer("zones"), opened.layer("regions")):
        assert (list(rows.region), rows.region_id[0]) == (names, "01001")
    assert [field.text for field in kml.findall(".//SimpleData[@name='region']", KML)] == names
    assert kml.find(".//SimpleData[@name='region_id']", KML).text == "01001"
    assert "Doña Ana &amp; &lt;Co&gt;" in kml.find(".//Placemark/description", KML).text
    for path in (*results.glob("*.csv"), results / "zones.kml"):
        assert not re.search(r"\b(nan|None)\b", path.read_text(encoding="utf-8"))
    assert "formulas" in warnings_of(results)


def test_layer_and_column_names_suit_arcgis(sample_results):
    path = sample_results / "zones.gpkg"
    layers = dict(pyogrio.list_layers(path))
    assert layers == {
        "zones": "MultiPolygon",
        "regions": "MultiPolygon",
        "lower_bound_cells": "Point",
        "layer_styles": None,
    }
    for layer in layers:
        for name in (layer, *pyogrio.read_info(path, layer=layer)["fields"]):
            assert re.fullmatch(r"[a-z][a-z0-9_]*", name) and name not in ("count", "min", "max", "state", "method")
            sqlite3.connect(":memory:").execute(f"CREATE TABLE t ({name})")
    assert {"area_km2", "pds_e_100", "ams_d_500"} <= set(pyogrio.read_info(path, layer="zones")["fields"])


def test_each_region_is_measured_on_the_set_of_grids_that_it_lies_in(tmp_path):
    write_grid(tmp_path / "grids/a2yr30ma.asc", [[1000]], cell=8000)
    write_grid(tmp_path / "grids/b2yr30ma.asc", [[2000, 2100, 2200]], cell=1000, west=900_000)
    write_polygons(tmp_path / "areas.gpkg", {"In a": box(0, 0, 99, 99), "In b": box(900_000, 0, 903_000, 1000)})
    results = run_pipeline(tmp_path, grids={"folder": "grids"}, regions={"file": "areas.gpkg"}, **ONE_STORM)
    assert table(results, "region_depths")[["min", "max"]].to_numpy().tolist() == [[1, 1], [2, 2.2]]
    assert "several sets of grids: a, b" in warnings_of(results)
    assert audit_results(results).differences == []


def test_polygons_that_change_behind_an_unchanged_file_are_noticed(tmp_path):
    write_grid(tmp_path / "grids/tx2yr30ma.asc", [[1000, 2000]])
    layer = '<OGRVRTLayer name="areas"><SrcDataSource relativeToVRT="1">areas.gpkg</SrcDataSource></OGRVRTLayer>'
    (tmp_path / "view.vrt").write_text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>", encoding="utf-8")
    for x in (0, 1):
        write_polygons(tmp_path / "areas.gpkg", {"Area": box(x, 0, x + 1, 1)})
        results = run_pipeline(tmp_path, grids={"folder": "grids"}, regions={"file": "view.vrt"}, **ONE_STORM)
        assert summary(results)[0] == x + 1


def test_a_guessed_unit_and_an_overruled_crs_draw_warnings(tmp_path):
    write_grid(tmp_path / "grids/r_30_2.asc", [[1000]])
    write_polygons(tmp_path / "areas.gpkg", {"Area": box(0, 0, 1, 1)})
    grids = {"folder": "grids", "pattern": "r_{duration}_{ari}.asc", "crs": "EPSG:4326"}
    text = warnings_of(run_pipeline(tmp_path, grids=grids, regions={"file": "areas.gpkg"}, **ONE_STORM))
    assert "read as NOAA's thousandths" in text and "in place of grids.crs" in text
