"""The job that runs one entry of the config's ``gauges``."""

import logging
from pathlib import Path
from typing import Any

from zonefit.manifest import read_manifest
from zonefit.pipeline.receipts import Task
from zonefit.products.gauge.folder import run_gauge_job

log = logging.getLogger(__name__)


def run_gauge(task: Task) -> dict[str, Any]:
    config, folder, tables = task.plan.config, task.staging(), task.needed("tables").get("all")
    job = next(job for job in config.gauges if job.name == task.job.subject)
    out = folder / "gauges" / job.name
    run_gauge_job(job, out, units=config.units, results=Path(tables["folder"]) if tables else None)
    log.info("Analysed the gauges of %s.", job.name)
    count = len(read_manifest(out)["warnings"])
    return task.staged(folder) | {"warnings": [f"gauges/{job.name}/report.html has {count} warning(s)."] * bool(count)}
