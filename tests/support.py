"""What many tests need: the real data, system programs and the command line."""

import contextlib
import json
import logging
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest.mock import Mock

import pytest
import yaml

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("ZONEFIT_TEST_FILES", ROOT.parent / "shared"))
# The sample under the promise, with curves in two pieces.
DESIGN = {
    "grids": {"sample": True},
    "regions": {"only": ["Travis", "Hays"]},
    "zoning": {"metric": "design", "target_pct": 7},
    "fit": {"breaks": ["1h"], "durations": ["5m", "15m", "1h", "6h", "24h"], "aris": [2, 100]},
}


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
    """Run a config through the real rules and scripts, but all in this process, which spares each job its imports.

    Returns the results folder, or raises the error that stopped the run.
    """
    from snakemake.api import SnakemakeApi
    from snakemake.scheduling.greedy import SchedulerSettings
    from snakemake.settings import types

    path, errors = write_config(folder, **settings), []

    def in_this_process(_, script, **__):
        try:
            patch.setattr(sys, "path", list(dict.fromkeys(sys.path)))  # Each script appends all of it again.
            exec(compile(Path(script).read_bytes(), script, "exec"), {"__file__": script})
        except BaseException as error:
            errors.append(error.__context__ if isinstance(error, SystemExit) else error)
            raise RuntimeError from None

    def run():
        with SnakemakeApi(types.OutputSettings(quiet={types.Quietness.ALL})) as api:
            workflow = api.workflow(
                types.ResourceSettings(cores=threads, nodes=1),
                types.ConfigSettings(configfiles=[path]),
                snakefile=ROOT / "Snakefile",
            )
            workflow.dag(types.DAGSettings(force_incomplete=True)).execute_workflow(
                execution_settings=types.ExecutionSettings(lock=False, latency_wait=0),
                scheduling_settings=types.SchedulingSettings(scheduler="greedy"),
                scheduler_settings=SchedulerSettings(),
                greedy_scheduler_settings=SchedulerSettings(),
            )

    with contextlib.ExitStack() as at_exit, contextlib.chdir(folder), pytest.MonkeyPatch.context() as patch:
        patch.setattr("snakemake.script.PythonScript.execute_script", in_this_process)
        patch.setattr("zonefit.pipeline.job.signal", Mock())
        patch.setattr("zonefit.pipeline.workflow.atexit", Mock(register=at_exit.callback))
        patch.setattr(logging.getLogger("zonefit"), "handlers", [])
        patch.setattr(sys, "path", sys.path.copy())
        patch.setattr(sys, "executable", sys.executable)
        with ThreadPoolExecutor(1) as apart:  # From the event loop of any browser.
            failure = apart.submit(run).exception()
    if failure:
        raise errors[0] if errors else failure.__context__ if isinstance(failure, SystemExit) else failure
    return folder / settings.get("results", "out")


def snakemake(folder, *flags, snakefile=ROOT / "Snakefile"):
    """Run Snakemake as a user does. Both its streams are in ``stderr``."""
    command = [sys.executable, "-m", "snakemake", "--snakefile", snakefile, "--cores", "8", *map(str, flags)]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False, timeout=300)
    done.stderr += done.stdout
    assert "Traceback" not in done.stderr, done.stderr
    return done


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
