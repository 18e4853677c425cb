"""Running one job of a plan."""

import gc
import logging
import os
import signal
import sys
from importlib import import_module
from pathlib import Path

from zonefit.errors import ZonefitError, exit_on_error, explain
from zonefit.pipeline.plan import PLAN, Job, Plan, usable_cores
from zonefit.pipeline.receipts import Task, write_receipt

# Named as text, so that a job imports only what its own stage needs.
_STAGES = {
    "sample": "grid_jobs.make_sample",
    "download": "grid_jobs.download",
    "convert": "grid_jobs.convert",
    "zone": "zone_job.zone",
    "sweep": "sweep_job.sweep",
    "tables": "tables_job.write_tables",
    "product": "product_jobs.write_product",
    "compare": "product_jobs.write_comparison",
    "cell_curves": "cell_curves_job.write_cell_curves",
    "gauge": "gauge_job.run_gauge",
    "publish": "publish_job.publish",
}


def run_job(receipt: Path, log: Path, threads: int) -> None:
    """Do the job whose receipt is named, by the plan beside it. Messages go to the terminal and to ``log``."""
    # Jobs run threads of their own; a pool for linear algebra in each would only spin.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    # Collecting garbage during imports, and tearing the libraries down at the end, would take a third of a short job.
    gc.set_threshold(200_000)
    # A thread back from GDAL or numpy would wait 5 ms for its turn, which is longer than most of those calls take.
    sys.setswitchinterval(2e-4)
    # Stop at once on Ctrl-C, without a traceback from every thread. No write can be left half done.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    with exit_on_error():
        logger = logging.getLogger("zonefit")
        logger.setLevel(logging.INFO)
        logger.addHandler(logging.FileHandler(log, "w", encoding="utf-8"))
        logger.addHandler(logging.StreamHandler(sys.stderr))
        plan = Plan.model_validate_json(receipt.with_name(PLAN).read_bytes())
        job = next(job for job in plan.jobs.values() if job.receipt == receipt.name)
        if job.stage == "tables" or (job.stage == "zone" and not plan.config.zoning.keep):
            _spare_pandas()
        try:
            do_job(plan, job, min(threads, usable_cores()))
        except (ZonefitError, OSError) as error:
            # The run's last lines quote this from the log, where Snakemake's own output does not bury it.
            logger.error("Error: %s", explain(error))
            raise SystemExit(1) from None
    gc.freeze()


def _spare_pandas() -> None:
    """pyogrio loads pandas and geopandas if it can. That takes 0.3 s, and these jobs pass it only arrays."""
    names = ("geopandas", "pandas")
    sys.modules.update(dict.fromkeys(names))  # type: ignore[arg-type]
    try:
        import_module("pyogrio")
    finally:
        for name in names:
            del sys.modules[name]


def do_job(plan: Plan, job: Job, threads: int) -> None:
    module, _, function = _STAGES[job.stage].partition(".")
    task = Task(plan, job, threads)
    write_receipt(task, getattr(import_module(f"zonefit.pipeline.{module}"), function)(task))
