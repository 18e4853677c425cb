"""What many tests need: the real data, system programs and the command line."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"


def need(present, reason):
    """Skip on a user's machine; fail in CI, where nothing may skip."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def need_program(*names):
    path = next(filter(None, map(shutil.which, names)), None)
    need(path, f"needs {names[0]} on PATH")
    return path


def zonefit(*args, cwd=None, ok=True, **options):
    """Run the command as a user does. It must exit as ``ok`` says, and never with a traceback."""
    command = [sys.executable, "-m", "zonefit", *map(str, args)]
    done = subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8", check=False, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert (done.returncode == 0) == ok, done.stdout + done.stderr
    return done


def write_config(folder, name="config.yaml", **settings):
    """A config in ``folder`` whose results go to ``out``. Unless told otherwise it makes only the core products."""
    settings = {"results": "out", "products": ["gpkg", "kml", "tables"]} | settings
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(yaml.safe_dump(json.loads(json.dumps(settings, default=str))), encoding="utf-8")
    return folder / name


def run_pipeline(folder, threads=2, **settings):
    """Run a config in this process, job by job, which is quicker than Snakemake. Returns the results folder."""
    from zonefit.pipeline.jobs import do_job
    from zonefit.pipeline.receipts import holds, receipt_path

    from zonefit.config.loading import load_config
    from zonefit.pipeline.planning import make_plan

    path = write_config(folder, **settings)
    with contextlib.chdir(folder):
        plan, redone = make_plan(load_config([path])), set()
        for job in plan.jobs.values():
            if redone.intersection(job.needs) or not holds(receipt_path(plan, job)):
                do_job(plan, job, threads)
                redone.add(job.id)
    return folder / plan.config.results


def ozarks_settings(data, **zoning):
    """Real Atlas 14 grids of one duration, so without a fit."""
    return {
        "grids": {"folder": data / "grids/ozarks"},
        "regions": {"file": data / "boundaries/ozarks_counties.gpkg", "id": "GEOID", "name": "NAME"},
        "series": ["pds"],
        "zoning": {"target_pct": 2, "durations": ["24h"]} | zoning,
        "fit": False,
    }


def kostra_settings(data, **zoning):
    """A real full stack, in millimetres and a projected CRS, over regions that are not counties."""
    aris = [2, 5, 10, 20, 50, 100]
    return {
        "grids": {"folder": data / "grids/kostra", "pattern": "kostra_{duration}_{ari}yr.tif", "unit": "mm"},
        "regions": {"file": data / "boundaries/german_states.geojson", "id": "id", "name": "name"},
        "units": "si",
        "series": ["pds"],
        "zoning": {"target_pct": 20, "aris": aris} | zoning,
        "fit": {"aris": aris},
    }
