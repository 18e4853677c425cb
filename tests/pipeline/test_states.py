"""Several states and volumes in one run. The grids are invented: flat, coarse, and different in each volume."""

import re
import zipfile

import numpy as np
import pytest
import shapely
from invented import ONE_STORM, snapshot, table, write_grid, write_polygons
from loopback import Server
from support import run_pipeline, write_config, zonefit

from zonefit import ZonefitError, audit_results, open_results
from zonefit.regions.counties import county_outlines

COUNTIES = ["Bowie, TX", "Miller, AR", "Aleutians West", "Fulton, KY", "Baker, OR"]
SETTINGS = ONE_STORM | {"series": ["pds", "ams"], "regions": {"states": "all", "only": COUNTIES}}


@pytest.fixture
def noaa(tmp_path):
    def write(volume, values, crs, series=("", "_ams"), **place):
        for suffix in series:
            write_grid(tmp_path / f"noaa/{volume}/{volume}2yr30ma{suffix}.zip", values, crs, **place)

    texas = np.full((20, 20), 1000)
    texas[:, 16:] = -9  # East of -94.4, a good part of Bowie County.
    write("tx", texas, "EPSG:4269", west=-96, south=32.5, cell=0.1)
    write("se", np.full((30, 30), 1100), "EPSG:4269", west=-95.01, south=32.003, cell=0.0833)
    write("orb", np.full((20, 20), 1200), "EPSG:4322", series=("",), west=-90, south=36, cell=0.1, nodata=-999)
    alaska = np.full((30, 100), 500)
    alaska[:, :40] = 900  # West of the antimeridian.
    write("ak", alaska, "EPSG:4269", west=170, south=50.5, cell=0.25)
    return tmp_path / "noaa"


def test_each_state_takes_its_own_volume_and_the_rest_is_listed(noaa, tmp_path):
    with Server(noaa) as server:
        results = open_results(run_pipeline(tmp_path, grids={"url": server.url}, **SETTINGS))
    depths = results.region_depths.query("series == 'pds'").set_index("region")[["min", "max"]]
    assert depths.to_dict("split")["data"] == [[0.5, 0.9], [1.1, 1.1], [1.2, 1.2], [1.0, 1.1]]
    assert list(depths.index) == ["Aleutians West", "Miller", "Fulton", "Bowie"]
    assert list(results.regions.coverage_pct) == [100] * 4
    assert {entry["what"] for entry in results.manifest["not_covered"]} == {"OR", "AMS in KY"}
    assert set(results.depths.query("region == 'Fulton'").series) == {"pds"}

    zones = results.layer("zones")
    assert zones.crs == "EPSG:4269" and zones.is_valid.all()
    aleutians = county_outlines(["AK"])["02016"]
    assert zones[zones.region_id == "02016"].union_all().symmetric_difference(aleutians).area < 1e-9
    assert (results.zone(at=(52.9, 172.9)).zone, results.zone(at=(53.7, -166.9)).zone) == ("Zone-2", "Zone-1")
    assert audit_results(results.folder).differences == []


def test_a_state_alone_fetches_its_own_volume_unless_asked_to_fill(noaa, tmp_path):
    settings = ONE_STORM | {"regions": {"only": ["Bowie"]}}
    with Server(noaa) as server:
        alone = table(run_pipeline(tmp_path, grids={"url": server.url}, **settings), "regions")
        assert server.fetched == ["tx2yr30ma.zip"] and alone.coverage_pct[0] < 70
        filled = run_pipeline(tmp_path, grids={"url": server.url, "fill_from": ["se"]}, **settings)
        assert table(filled, "regions").coverage_pct[0] == 100
        moved = run_pipeline(tmp_path, grids={"url": server.url, "volumes": {"se": ["TX"]}}, **settings)
        assert table(moved, "region_depths")["mean"][0] == 1.1


def test_a_users_polygons_take_the_volume_of_their_state(noaa, tmp_path):
    basins = {"Texan": shapely.box(-94.7, 33.3, -94.5, 33.4), "Arkansan": shapely.box(-93.9, 33.3, -93.8, 33.4)}
    write_polygons(tmp_path / "basins.gpkg", basins, "EPSG:4326")
    results = run_pipeline(tmp_path, grids={"folder": noaa}, regions={"file": "basins.gpkg"}, **ONE_STORM)
    assert list(table(results, "region_depths")["mean"]) == [1.0, 1.1]


def test_a_state_without_atlas_14_alone_is_an_error(tmp_path):
    with Server(tmp_path) as server, pytest.raises(ZonefitError, match="does not cover OR"):
        run_pipeline(tmp_path, grids={"url": server.url}, regions={"states": ["OR"]})


def test_one_failed_shard_costs_only_itself(noaa, tmp_path):
    settings = SETTINGS | {"regions": {"only": ["Bowie", "Aleutians West"]}, "grids": {"folder": noaa}}
    whole = (noaa / "ak/ak2yr30ma.zip").read_bytes()
    (noaa / "ak/ak2yr30ma.zip").write_bytes(whole[:100])
    config = write_config(tmp_path, **settings)
    failed = zonefit("run", config, cwd=tmp_path, ok=False).stderr
    assert "ak2yr30ma.zip is not a whole zip" in failed and "TX: zoned 1 of 1" in failed
    assert snapshot(tmp_path / "out") == {}
    (noaa / "ak/ak2yr30ma.zip").write_bytes(whole)
    mended = zonefit("run", config, cwd=tmp_path).stderr
    assert "AK: zoned 1 of 1" in mended and "TX: zoned" not in mended


def repack(path, rename):
    with zipfile.ZipFile(path) as archive:
        members = {rename(name): archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in filter(None, members):
            archive.writestr(name, members[name])


def test_a_grid_named_ver3_with_no_prj_is_read_as_nad83(noaa, tmp_path):
    repack(noaa / "tx/tx2yr30ma.zip", lambda name: name.replace(".asc", ".ver3") if ".asc" in name else None)
    with Server(noaa) as server:
        results = open_results(
            run_pipeline(tmp_path, grids={"url": server.url}, regions={"only": "Bowie"}, **ONE_STORM)
        )
    assert results.layer("zones").crs == "EPSG:4269" and list(results.depths["mean"]) == [1]
    assert "tx2yr30ma.zip hold no .prj, and are taken as NAD83" in results.manifest["warnings"][0]
    assert audit_results(results.folder).zones_recomputed == 1


def test_an_odd_file_loses_its_own_volumes_states_alone(noaa, tmp_path):
    repack(noaa / "se/se2yr30ma.zip", lambda name: name if ".prj" in name else None)
    with Server(noaa) as server:
        settings = SETTINGS | {"grids": {"url": server.url}, "products": ["gpkg", "tables", "report"]}
        results = open_results(run_pipeline(tmp_path, **settings))
        with pytest.raises(ZonefitError, match="must hold one ASCII grid"):
            run_pipeline(tmp_path, **settings | {"regions": {"only": "Miller, AR"}})
    assert list(results.regions.region) == ["Aleutians West", "Fulton", "Bowie"]
    assert any(re.match(r"Not covered: AR\. .*se2yr30ma.*must hold one", text) for text in results.manifest["warnings"])
    assert results.regions.coverage_pct[2] < 70  # Texas stays, without the cells that the odd volume would fill.
    assert audit_results(results.folder).differences == []


def test_the_pacific_territories_take_their_own_volumes(tmp_path):
    corners = {"gu": (144, 13), "as": (-172, -15), "nmi": (144, 14)}
    for number, (volume, (west, south)) in enumerate(corners.items()):
        rows = np.full((10, 10), 2000 + number)
        write_grid(tmp_path / f"noaa/{volume}/{volume}2yr30ma.zip", rows, "EPSG:4269", west=west, south=south)
    with Server(tmp_path / "noaa") as server:
        results = run_pipeline(tmp_path, grids={"url": server.url}, regions={"states": ["GU", "AS", "MP"]}, **ONE_STORM)
    means = table(results, "region_depths").merge(table(results, "regions"), on="region_id").groupby("state")["mean"]
    assert means.unique().map(list).to_dict() == {"GU": [2.0], "AS": [2.001], "MP": [2.002]}
