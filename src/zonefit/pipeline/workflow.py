"""What the Snakefile knows of a run: its jobs' receipts, inputs and threads, and how it ends."""

import gc
import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from filelock import Timeout

from zonefit.bundle import bundled
from zonefit.config.loading import load_config
from zonefit.errors import InputError, exit_on_error
from zonefit.files import write_text
from zonefit.pipeline.cleanup import cache_lock, publish_lock, run_lock
from zonefit.pipeline.launch import CONFIG_VARIABLE, DEFAULT_CONFIG
from zonefit.pipeline.plan import PLAN, Plan, cache_folder, run_folder, usable_cores
from zonefit.pipeline.planning import make_plan
from zonefit.pipeline.receipts import holds, receipt_path, returned_by
from zonefit.pipeline.swap import recover

_MOST_THREADS = 8
_ABOUT_THE_RULES = {"--lint", "--list", "--list-rules", "--list-target-rules", "--unlock"}  # They need no grids.


class Run:
    """One invocation of Snakemake. ``workflow`` is the Snakefile's global of that name."""

    # Not `script:`, which adds a quarter of a second to each job.
    command = (sys.executable, str(bundled("workflow/scripts/run_job.py")))

    def __init__(self, workflow: Any) -> None:
        self._cores = workflow.resource_settings.cores or _MOST_THREADS
        with exit_on_error():
            given = [os.environ[CONFIG_VARIABLE]] if CONFIG_VARIABLE in os.environ else []
            files = [Path(file) for file in (*given, *(workflow.overwrite_configfiles or ()))]
            config = load_config(files or [DEFAULT_CONFIG], workflow.config_settings.config)
            self._folder = run_folder(config)
            if _ABOUT_THE_RULES.intersection(sys.argv):
                self.plan = Plan(config=config)
                return
            if not workflow.is_main_process:  # A cluster's node reads the Snakefile again.
                self.plan = Plan.model_validate_json((self._folder / PLAN).read_bytes())
                return
            self._lock = run_lock(self._folder)
            try:
                with cache_lock(cache_folder(config)):
                    self._lock.acquire()
            except Timeout:
                raise InputError(f"Another run is writing {config.results}. Wait for it, or stop it.") from None
            self.plan = make_plan(config, dry_run=workflow.output_settings.dryrun)
            self._prepare()

    def _prepare(self) -> None:
        with publish_lock(self._folder):
            recover(Path(self.plan.config.results).resolve())
        write_text(self._folder / PLAN, self.plan.model_dump_json())
        stale = [job for job in self.plan.jobs.values() if not holds(receipt_path(self.plan, job))]
        for job in stale:
            receipt_path(self.plan, job).unlink(missing_ok=True)
            self._log_of(job.receipt).unlink(missing_ok=True)
        if stale:
            _say(self.plan.notices)
        else:
            self.succeeded("The results are up to date.")

    @property
    def receipts(self) -> list[str]:
        """Every job's output. All are targets, so that a damaged intermediate is made again."""
        return [receipt_path(self.plan, job).as_posix() for job in self.plan.jobs.values()]

    def receipt(self, stage: str) -> str:
        return f"{self._folder.as_posix()}/{stage}-{{job}}.json"

    def log(self, stage: str) -> str:
        return self._log_of(f"{stage}-{{job}}.json").as_posix()

    def needs(self, stage: str) -> Callable[[Any], list[str]]:
        def receipts(wildcards: Any) -> list[str]:
            job = self.plan.jobs[f"{stage}-{wildcards.job.rpartition('-')[0]}"]
            return [receipt_path(self.plan, self.plan.jobs[need]).as_posix() for need in job.needs]

        return receipts

    def threads(self, stage: str) -> int:
        """Share the cores among a stage's jobs. ``--cores`` above the machine's own starts no more jobs at once."""
        together = min(max(sum(job.stage == stage for job in self.plan.jobs.values()), 1), usable_cores())
        return max(1, min(self._cores // together, _MOST_THREADS))

    def succeeded(self, heading: str = "Done.") -> None:
        _say(["", heading, *returned_by(self.plan, self.plan.jobs["publish-all"]), *self.plan.notices])
        # Exit would otherwise wait a second for the scheduler's idle timers, and half as long to collect garbage.
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()
        gc.freeze()

    def failed(self) -> None:
        logs = (
            self._log_of(job.receipt) for job in self.plan.jobs.values() if not receipt_path(self.plan, job).exists()
        )
        texts = (
            log.read_text(encoding="utf-8", errors="replace").partition("Error: ") for log in logs if log.is_file()
        )
        errors = dict.fromkeys((mark + text).strip() for _, mark, text in texts if mark)
        _say(["", *errors, f"The run stopped, and {self.plan.config.results} is as it was. A rerun resumes from here."])

    def _log_of(self, receipt: str) -> Path:
        return (self._folder / "logs" / receipt).with_suffix(".log")


def _say(lines: list[str]) -> None:
    for line in lines:
        print(line, file=sys.stderr)
