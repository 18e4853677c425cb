"""What the Snakefile does before Snakemake builds its graph, and after the last job."""

import atexit
import logging
import os
import shlex
import shutil
import subprocess
import sys
import threading
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from filelock import Timeout

from zonefit.cache import History, cache_folder, lock
from zonefit.config.loading import load_config, respelled
from zonefit.errors import InputError, exit_on_error
from zonefit.files import write_text
from zonefit.launch import CONFIG_VARIABLE, DEFAULT_CONFIG
from zonefit.pipeline.job import PLAN, is_sealed
from zonefit.pipeline.plan import Plan
from zonefit.pipeline.planning import check_folders, make_plan
from zonefit.pipeline.swap import recover

_ABOUT_THE_RULES = {"--lint", "--list", "--list-rules", "--list-target-rules", "--unlock"}  # They need no grids.


def start(config: dict[str, Any], given: Sequence[Path | str], *, is_imported: bool, is_main_process: bool) -> Plan:
    """Check Snakemake's ``config``, read from the ``given`` files, claim the run's folders, and make the plan."""
    logging.raiseExceptions = False  # On a full disk, Snakemake's log cannot be written either.
    with exit_on_error():
        files = list(map(Path, given))
        own = [os.environ[CONFIG_VARIABLE]] if CONFIG_VARIABLE in os.environ else []
        own += [] if own or (config and is_imported) or files else [str(DEFAULT_CONFIG)]
        settings = load_config([*map(Path, own), *([] if is_imported else files)], respelled(config, files))
        work = settings.work_folder
        if Path(sys.executable).exists():
            # Snakemake starts each script by a command line in which it does not quote Python's path.
            sys.executable = (subprocess.list2cmdline if os.name == "nt" else shlex.join)([sys.executable])
        if _ABOUT_THE_RULES.intersection(sys.argv):
            return Plan(config=settings)
        if not is_main_process:  # A cluster's node reads the Snakefile again.
            return Plan.model_validate_json((work / PLAN).read_bytes())
        check_folders(settings)
        run = History.of(settings.cache, settings.results).folder
        for path, what in ((run, settings.results), (work / "run", f"{work} (`work` in the config)")):
            try:
                with lock(cache_folder(settings.cache) / "cache"):
                    (claim := lock(path, timeout=0)).acquire()
            except Timeout:
                raise InputError(f"Another run is writing {what}. Wait for it, or stop it.") from None
            atexit.register(claim.release)
        with lock(run / "publish"):
            recover(Path(settings.results).resolve())
        plan = make_plan(settings)
        write_text(work / PLAN, plan.model_dump_json(indent=1))
        atexit.register(say, plan.notices)  # Last, where Snakemake's own output does not bury them.
        return plan


def drop_unsealed(outputs: Iterable[str]) -> None:
    """Delete what is not as its job left it. Each output must come after those that it was made from."""
    with exit_on_error():
        for path in map(Path, outputs):
            if path.exists() and not is_sealed(str(path)):
                shutil.rmtree(path) if path.is_dir() else path.unlink()


def say(lines: Iterable[str]) -> None:
    for line in lines:
        print(line, file=sys.stderr)


def say_summary(summary: Path, since: float) -> None:
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):  # Exit would wait up to a second for the scheduler's idle ones.
            thread.cancel()
    with suppress(OSError):
        if summary.stat().st_mtime >= since:
            say(["", "Done.", summary.read_text(encoding="utf-8").rstrip()])


def say_errors(plan: Plan, since: float) -> None:
    logs = sorted(log for log in plan.config.work_folder.glob("logs/**/*.log") if log.stat().st_mtime >= since)
    texts = (log.read_text(encoding="utf-8", errors="replace").partition("Error: ") for log in logs)
    errors = dict.fromkeys((mark + text).strip() for _, mark, text in texts if mark)
    say(["", *errors, f"The run stopped, and {plan.config.results} is as it was. A rerun resumes from here."])
