"""Receipts: the small files that are the rules' outputs, each vouching for the real files of a finished job.

The real files stay out of Snakemake's sight, because it deletes a job's outputs before the job starts.
"""

import os
import shutil
import uuid
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from zonefit.files import fingerprint, read_json, sha256_of, write_json
from zonefit.pipeline.plan import Job, Plan, cache_folder, run_folder


@dataclass
class Task:
    """A job as it runs. What it notes in ``files`` and returns becomes its receipt."""

    plan: Plan
    job: Job
    threads: int
    files: list[Path] = field(default_factory=list)

    @property
    def cache(self) -> Path:
        return cache_folder(self.plan.config)

    def needed(self, *stages: str) -> dict[str, Any]:
        """What the jobs of some stages that this one needs returned, by subject."""
        jobs = (self.plan.jobs[need] for need in self.job.needs)
        return {job.subject: returned_by(self.plan, job) for job in jobs if job.stage in stages}

    def staging(self) -> Path:
        """A new folder for products. An attempt that outlives its run cannot write into a later one's."""
        folder = run_folder(self.plan.config) / "staged"
        for earlier in folder.glob(f"{self.job.id}.*"):
            shutil.rmtree(earlier, ignore_errors=True)
        folder /= f"{self.job.id}.{uuid.uuid4().hex[:6]}"
        folder.mkdir(parents=True)
        return folder

    def staged(self, folder: Path) -> dict[str, Any]:
        """Vouch for a staging folder, and describe it for the job that publishes."""
        files = sorted(path for path in folder.rglob("*") if path.is_file())
        self.files += files
        return {"folder": str(folder), "outputs": {p.relative_to(folder).as_posix(): sha256_of(p) for p in files}}


def receipt_path(plan: Plan, job: Job) -> Path:
    return run_folder(plan.config) / job.receipt


def write_receipt(task: Task, returned: Any) -> None:
    content = {"files": _marks(map(str, task.files)), "returned": returned}
    write_json(receipt_path(task.plan, task.job), content | {"check": fingerprint(content)})


def returned_by(plan: Plan, job: Job) -> Any:
    return read_json(receipt_path(plan, job))["returned"]


def holds(receipt: Path) -> bool:
    """Whether a receipt is whole, and its files are as the job left them."""
    try:
        content = read_json(receipt)
        return content.pop("check") == fingerprint(content) and content["files"] == _marks(content["files"])
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return False


def _marks(paths: Iterable[str]) -> dict[str, list[int]]:
    """What any write to a file changes. A job that finds a changed file checks it by its hash."""
    return {path: [(stat := os.stat(path)).st_size, stat.st_mtime_ns, stat.st_ctime_ns] for path in paths}  # noqa: PTH116
