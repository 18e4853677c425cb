"""The pipeline on real grids, recomputed from the GeoPackage by exactextract and rasterio alone."""

from functools import partial

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from exactextract import exact_extract
from invented import table
from scipy import ndimage
from support import kostra_settings, ozarks_settings, run_pipeline

from zonefit import open_grids


def assert_zones_hold(results, grids, target_pct):
    zones, regions = (geopandas.read_file(results / "zones.gpkg", layer=name) for name in ("zones", "regions"))
    assert zones.is_valid.all()
    for region in regions.itertuples():
        own = zones.geometry[zones.region_id == region.region_id].to_numpy()
        assert shapely.area(own).sum() == pytest.approx(region.geometry.area, rel=1e-9)
        assert shapely.union_all(own).symmetric_difference(region.geometry).area < 1e-9 * region.geometry.area

    depths = np.array([rasterio.open(path).read(1, masked=True).astype(float).filled(np.nan) for path in grids])
    with rasterio.open(grids[0]) as first:
        # exactextract can lose a cell whose edge the polygon runs along.
        moved = zones.to_crs(first.crs).translate(2e-7 * first.res[0], 3e-7 * first.res[1]).to_frame("geometry")
        found = exact_extract(first, moved, ["cell_id", "coverage"], output="pandas")
    masks = []
    for zone, cell, share in zip(zones.itertuples(), found.cell_id, found.coverage, strict=True):
        values = depths.reshape(len(grids), -1)[:, cell[share > 1e-6]]
        mean = np.average(values, axis=1, weights=share[share > 1e-6])
        error_pct = (50 * np.ptp(values, axis=1) / mean).max()
        assert zone.error_pct <= target_pct and error_pct == pytest.approx(zone.error_pct, abs=0.02)
        masks.append(np.isin(np.arange(depths[0].size), cell[share > 1e-6]).reshape(depths[0].shape))
    return zones, regions, masks


def test_izard_and_howell(ozarks_results):
    rows = table(ozarks_results, "region_depths").query("ari_yr == 100 and duration_min == 1440").set_index("region")
    assert list(rows.loc["Izard", ["mean", "min", "max"]]) == pytest.approx([8.426, 8.141, 9.210], abs=0.002)
    assert list(rows.loc["Howell", ["mean", "min", "max"]]) == pytest.approx([7.574, 7.011, 8.100], abs=0.002)


@pytest.mark.parametrize(("refine", "fewest", "most"), [(False, 57, 65), (True, 43, 44)])
def test_ozarks_zones_meet_2_percent_in_one_piece(run_once, ozarks_results, data, refine, fewest, most):
    results = ozarks_results if refine else run_once("ozarks-plain", **ozarks_settings(data, refine=False))
    zones, _, masks = assert_zones_hold(results, sorted(data.glob("grids/ozarks/*.asc"))[:6], 2)
    assert fewest <= len(zones) <= most
    assert [ndimage.label(mask)[1] for mask in masks] == [1] * len(zones)
    assert not (results / "coefficients.csv").exists()


def test_zones_are_named_from_driest_to_wettest(ozarks_results):
    means = (
        table(ozarks_results, "depths")
        .groupby(["region_id", "zone"], sort=False)["mean"]
        .agg(lambda d: np.log(d).mean())
    )
    for _, own in means.groupby("region_id"):
        assert [zone for _, zone in own.index] == [f"Zone-{n + 1}" for n in range(len(own))]
        assert own.is_monotonic_increasing


def test_kostra_from_grids_to_coefficients_in_si(kostra_results, data):
    aris, minutes = kostra_settings(data)["zoning"]["aris"], (5, 10, 15, 30, 60, 120, 180, 360, 720)
    grids = [data / f"grids/kostra/kostra_{t}min_{ari}yr.tif" for ari in aris for t in minutes]
    zones, regions, _ = assert_zones_hold(kostra_results, grids, 20)
    assert len(regions) == 16
    rows = table(kostra_results, "depths").merge(
        table(kostra_results, "coefficients"), on=["region_id", "zone", "ari_yr"]
    )
    assert (set(rows.unit_x), set(rows.unit_y), len(rows)) == ({"mm"}, {"mm/h"}, len(zones) * 6 * 12)
    curve_mm = rows.b / (rows.duration_min + rows.d) ** rows.e * rows.duration_min / 60
    misfit = (
        (100 * (curve_mm / rows["mean"] - 1).abs()).groupby([rows.region_id, rows.zone, rows.ari_yr]).transform("max")
    )
    np.testing.assert_allclose(misfit, rows.fit_error_pct, atol=0.002)


def test_parker_county(tmp_path, data):
    results = run_pipeline(
        tmp_path,
        grids={"folder": data / "grids/parker"},
        regions={"states": ["TX"], "only": ["Parker"]},
        zoning={"durations": ["5m"], "aris": [2]},
        fit=False,
    )
    assert table(results, "region_depths")["mean"].item() == pytest.approx(0.466, abs=0.0005)


def test_one_county_in_two_crss_agrees(tmp_path, data, ozarks_results):
    counties = geopandas.read_file(data / "boundaries/ozarks_counties.gpkg")
    counties[counties.NAME == "Izard"].to_crs(5070).to_file(tmp_path / "izard.shp")
    results = run_pipeline(tmp_path, **ozarks_settings(data, method="none") | {"regions": {"file": "izard.shp"}})
    expected = table(ozarks_results, "region_depths").query("region == 'Izard'")
    np.testing.assert_allclose(
        table(results, "region_depths")[["mean", "min", "max"]], expected[["mean", "min", "max"]], rtol=1e-5
    )


def test_the_number_of_cores_changes_no_byte(tmp_path, data, ozarks_results):
    results = run_pipeline(tmp_path, threads=1, **ozarks_settings(data))
    for path in ozarks_results.iterdir():
        assert path.read_bytes() == (results / path.name).read_bytes(), path.name


@pytest.mark.parametrize("name", ["kostra.nc", "kostra.zarr"])
def test_kostra_as_one_stack_gives_what_its_geotiffs_give(data, tmp_path, name):
    settings = kostra_settings(data) | {"products": ["tables"]}
    settings["regions"]["only"] = ["Sachsen", "Thüringen"]
    expected = run_pipeline(tmp_path / "tiffs", **settings)
    rain = open_grids(**settings["grids"]).isel(series=0, drop=True).load()
    stack = rain.drop_attrs(deep=False).assign_attrs(units="in").to_dataset().assign_attrs(crs_wkt=rain.crs)
    (tmp_path / "grids").mkdir()
    (stack.to_netcdf if name.endswith("nc") else partial(stack.to_zarr, consolidated=False))(tmp_path / "grids" / name)
    results = run_pipeline(tmp_path, **settings | {"grids": {"folder": "grids"}})
    for product, columns in (("audit", ["zone", "area_km2", "error_pct"]), ("coefficients", ["zone", "e", "b", "d"])):
        pd.testing.assert_frame_equal(table(results, product)[columns], table(expected, product)[columns], rtol=2e-4)
