"""The pipeline on the Texas stand-in, beside the peer, and its curves beside TxDOT's.

python ../shared/tools/make_texas.py standin/tx
python benchmarks/texas.py standin/tx
"""

import argparse
import shutil
import statistics
import sys
import tempfile
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import SHARED, Measured, measure, run_snakemake, shipped_config

from zonefit.curves.equation import intensity_table

SOURCE = "Texas stand-in (invented relief), not for design"
MINUTES = [5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 4320]


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_: object) -> None:
        pass


def report(label: str, runs: list[Measured], peer_s: float | None = None) -> float:
    times = sorted(run.seconds for run in runs)
    seconds = statistics.median(times)
    share = f"{seconds / peer_s:5.2f} of the peer" if peer_s else ""
    spread = f"({times[0]:.2f}-{times[-1]:.2f})"
    print(f"{label:50}{seconds:7.2f} s {spread:16}{max(run.peak_mb for run in runs):6.0f} MB  {share}", flush=True)
    return seconds


def time_peer(zips: Path, work: Path, repeats: int) -> float:
    def step(name: str) -> Measured:
        script, counties = Path(__file__).with_name("peer.py").resolve(), SHARED / "data/boundaries/texas_counties.gpkg"
        return measure([sys.executable, script, name, zips, work, counties], work)

    convert_s = report("Peer: GDAL to GeoTIFF", [step("convert") for _ in range(repeats)])
    exact_s = report("Peer: exactextract", [step("exactextract") for _ in range(repeats)])
    report("Peer: rasterstats, in place of exactextract", [step("rasterstats")])
    print(f"{'The peer: GDAL, then exactextract':50}{convert_s + exact_s:7.2f} s")
    return convert_s + exact_s


def time_ours(zips: Path, work: Path, repeats: int, peer_s: float) -> None:
    core = shipped_config("config.yaml") | {"grids": {"folder": str(zips), "source": SOURCE}}
    core["products"] = ["gpkg", "kml", "tables"]
    retargeted = core | {"zoning": core["zoning"] | {"targets": core["zoning"]["targets"] | {"Travis": 4}}}
    cold, same, changed = [], [], []
    for _ in range(repeats):
        shutil.rmtree(work, ignore_errors=True)
        cold.append(run_snakemake(work, core))
        same.append(run_snakemake(work, core))
        changed.append(run_snakemake(work, retargeted))
        assert "converted" not in changed[-1].output and "zoned 1 of 254" in changed[-1].output
    cold_s = report("zonefit: local zips, empty cache, core products", cold, peer_s)
    report("zonefit: nothing changed", same, peer_s)
    print(f"{'':50}{report('zonefit: a new target for Travis County', changed) / cold_s:7.2f} of the cold run")
    command = [sys.executable, "-m", "zonefit"]
    report("zonefit --help", [measure([*command, "--help"], work) for _ in range(5)])
    lookup = [*command, "lookup", "results/texas", "--at", "30.27,-97.74", "--tc", "15m"]
    report("zonefit lookup --at", [measure(lookup, work) for _ in range(5)])


def time_download(zips: Path, work: Path) -> None:
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=str(zips.parent))) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        grids = {"url": f"http://127.0.0.1:{server.server_port}", "source": SOURCE}
        settings = shipped_config("config.yaml") | {"grids": grids}
        report("zonefit: loopback, empty cache, every product", [run_snakemake(work, settings)])
        report("zonefit: loopback, nothing changed", [run_snakemake(work, settings)])
        run_snakemake(work, settings | {"results": "whole", "zoning": {"method": "none"}, "products": ["tables"]})
        server.shutdown()


def compare_with_txdot(results: Path) -> None:
    theirs = pd.read_csv(SHARED / "data/txdot/ebd_2019.csv", dtype={"geoid": str})
    theirs = theirs[theirs.groupby("geoid").zone.transform("nunique") == 1].rename(columns={"geoid": "region_id"})
    ours = pd.read_csv(results / "coefficients.csv", dtype={"region_id": str})
    both = theirs.merge(ours, on=["region_id", "series", "ari_yr"])
    old, new = (intensity_table(*(both[f"{name}_{side}"] for name in "ebd"), MINUTES) for side in "xy")
    apart = 100 * np.abs(new / old - 1)
    print(
        f"Against TxDOT in {both.region_id.nunique()} undivided counties: median {np.median(apart):.2f}%, "
        f"median of each curve's largest {np.median(apart.max(axis=1)):.2f}%, largest {apart.max():.2f}%"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("zips", type=Path, help="the stand-in's folder, which must be named tx")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch, folder = Path(name), arguments.zips.resolve()
        # The first run after installing also compiles the numba kernels, once.
        run_snakemake(scratch / "warm", shipped_config("sample.yaml"))
        time_ours(folder, scratch / "local", arguments.repeats, time_peer(folder, scratch, arguments.repeats))
        time_download(folder, scratch / "served")
        compare_with_txdot(scratch / "served/whole")
