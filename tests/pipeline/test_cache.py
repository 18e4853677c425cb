import shutil
import subprocess
import sys

from invented import FEW_STORMS, scale_zip, snapshot, write_volume
from loopback import Server
from support import run_pipeline, write_config, zonefit

from zonefit.cache import RUNS_KEPT, History, lock

SETTINGS = FEW_STORMS | {"regions": {"only": ["Travis"]}}


def test_two_runs_share_one_cache_at_once(tmp_path):
    with Server(write_volume(tmp_path / "noaa/tx").parent, delay_s=0.02) as server:
        settings = SETTINGS | {"grids": {"url": server.url}}
        configs = [write_config(tmp_path, f"{name}.yaml", **settings, results=name) for name in "ab"]
        runs = [subprocess.Popen([sys.executable, "-m", "zonefit", "run", path], cwd=tmp_path) for path in configs]
        assert [run.wait() for run in runs] == [0, 0]
        assert len(server.fetched) == 12
        alone = snapshot(run_pipeline(tmp_path / "alone", **settings))
    for name in "ab":
        assert snapshot(tmp_path / name) | {"manifest.json": b""} == alone | {"manifest.json": b""}


def test_a_second_run_into_the_same_results_is_refused(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = write_config(tmp_path, grids={"sample": True})
    with lock(History.of("cache", "out").folder):
        assert "Another run is writing out" in zonefit("run", config, ok=False).stderr


def test_old_intermediates_do_not_pile_up(tmp_path):
    grids, counts = write_volume(tmp_path / "noaa/tx"), []
    with Server(grids.parent) as server:
        for _ in range(RUNS_KEPT + 3):
            scale_zip(grids / "tx2yr15ma.zip", 1.01)
            run_pipeline(tmp_path, grids={"url": server.url}, **SETTINGS)
            counts.append(len(snapshot(tmp_path / "cache")))
    assert counts[0] < counts[RUNS_KEPT - 1] == counts[-1]


def test_another_configs_files_stay_until_its_results_are_gone(tmp_path):
    write_volume(tmp_path / "grids")
    settings = SETTINGS | {"grids": {"folder": "grids"}}
    run_pipeline(tmp_path, **settings | {"results": "first"})
    only_pds = settings | {"series": ["pds"]}
    run_pipeline(tmp_path, **only_pds)
    assert len(list(tmp_path.glob("cache/v1/geotiff/*.tif"))) == 12
    shutil.rmtree(tmp_path / "first")
    run_pipeline(tmp_path, **only_pds | {"units": "si"})
    assert len(list(tmp_path.glob("cache/v1/geotiff/*.tif"))) == 6


def test_a_new_target_for_one_county_gives_what_a_clean_run_gives(tmp_path):
    settings = FEW_STORMS | {"grids": {"sample": True}}
    stricter = settings | {"zoning": FEW_STORMS["zoning"] | {"targets": {"Hays": 4}}}
    before = snapshot(run_pipeline(tmp_path / "a", **settings))
    assert (
        snapshot(run_pipeline(tmp_path / "a", **stricter))
        == snapshot(run_pipeline(tmp_path / "b", **stricter))
        != before
    )
