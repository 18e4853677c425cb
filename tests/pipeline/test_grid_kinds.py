"""One invented stack of grids in the forms that agencies publish, and grids that cannot be rain."""

import zipfile

import numpy as np
import pytest
import rasterio
import shapely
import xarray
from invented import ascii_grid, table, write_grid, write_polygons
from support import run_pipeline

from zonefit import audit_results, lookup_intensity
from zonefit.errors import InputError
from zonefit.grids.noaa import GridKey
from zonefit.grids.reading import GridFile
from zonefit.grids.screening import faults_of, figures_of

MINUTES, ARIS, WEST, CELL = [10, 60, 360], [2, 100], 146, 0.125
STORMS = {"durations": MINUTES, "aris": ARIS}
MM = (5 * np.multiply.outer(np.outer(np.power(MINUTES, 0.35), np.power(ARIS, 0.25)), [[1, 1.02], [1.04, 1.1]])).round(1)
EACH = [(minutes, ari, MM[i, j]) for i, minutes in enumerate(MINUTES) for j, ari in enumerate(ARIS)]


def run(folder, **grids):
    regions = write_polygons(folder / "basin.gpkg", {"Flat": shapely.box(WEST, 0, WEST + 2 * CELL, CELL)}, "EPSG:4326")
    grids = {"folder": "grids", "unit": "mm", "crs": "EPSG:4326"} | grids
    regions = {"file": regions, "id": "geoid", "name": "name"}
    return run_pipeline(folder, grids=grids, regions=regions, units="si", series=["ams"], zoning=STORMS, fit=STORMS)


def by_aep(folder):
    for minutes, ari, rows in EACH:
        write_grid(folder / f"d{minutes}_{100_000 // ari:05}aep.asc", rows, None, west=WEST, cell=CELL)
    return {"pattern": "d{duration}_{aep}aep.asc", "aep_unit": "0.001%"}


def zipped(folder):
    with zipfile.ZipFile(folder / "all.zip", "w") as archive:
        for minutes, ari, rows in EACH:
            for kind, factor in (("Hn", 1), ("UC", 0.1)):
                archive.writestr(f"in/{kind}_D{minutes}_T{ari}.asc", ascii_grid(rows * factor, west=WEST, cell=CELL))
    return {"pattern": "Hn_D{duration}_T{ari}.asc"}


def netcdf(folder):
    axes = {"duration": ("duration", MINUTES, {"units": "minutes"}), "ari": ARIS}
    axes |= {"lat": CELL * np.array([1.5, 0.5]), "lon": WEST + CELL * np.array([0.5, 1.5])}
    rain = xarray.DataArray(MM, axes, list(axes), attrs={"units": "mm"}).transpose("lon", "ari", "lat", "duration")
    xarray.Dataset({"rain": rain.sortby("lat"), "rain_upper": 2 * rain.sortby("lat")}).to_netcdf(folder / "stack.nc")
    return {"unit": None, "crs": None}


@pytest.mark.parametrize("write", [by_aep, zipped, netcdf])
def test_every_form_gives_the_same_depths(tmp_path, write):
    (tmp_path / "grids").mkdir()
    results = run(tmp_path, **write(tmp_path / "grids"))
    depths = table(results, "depths").sort_values(["duration_min", "ari_yr"])
    assert depths["mean"].tolist() == pytest.approx(MM[:, :, 1].mean(axis=2).ravel(), abs=0.006)
    assert audit_results(results).passed
    cell = lookup_intensity(results, at=(0.05, WEST + 0.2), tc=60, ari=100, cell=True).table
    assert cell.source_intensity[0] == pytest.approx(MM[1, 1, 1, 1])


def test_probabilities_taken_for_years_are_refused_unless_allowed(tmp_path):
    for minutes, ari, rows in EACH:
        write_grid(tmp_path / f"grids/d{minutes}_{200 // ari}.asc", rows, None, west=WEST, cell=CELL)
    with pytest.raises((InputError, SystemExit), match=r"falls with ARI.*\{aep\}.*allow_implausible"):
        run(tmp_path, pattern="d{duration}_{ari}.asc")
    results = run(tmp_path, pattern="d{duration}_{ari}.asc", allow_implausible=True)
    assert "falls with ARI" in (results / "manifest.json").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("values", "said"),
    [([7000, 7100], None), ([9990, 9999], None), ([7000, 65535], "code for no data"), ([7, 8], "grids.unit")],
)
def test_fill_values_and_wrong_units(tmp_path, values, said):
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(1, 0, 5, 0, -1, 5), "width": 2, "height": 1}
    with rasterio.open(tmp_path / "a.tif", "w", count=1, dtype="uint16", **place) as out:
        out.write(np.array([values], "uint16"), 1)
    grid = GridFile(tmp_path / "a.tif").read()
    faults = list(faults_of({GridKey("pds", 100, 1440): figures_of(grid, float(grid.values.max())) | {"origin": "a"}}))
    assert [said in fault for fault in faults] == [True] * bool(said)
