"""Keeping the cache from growing without bound.

It keeps what the last few runs into each results folder used, and the newest copy of every downloaded zip.
"""

import shutil
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from filelock import FileLock, Timeout

from zonefit.files import read_json
from zonefit.pipeline.plan import Plan, cache_folder, run_folder
from zonefit.pipeline.records import load_record, save_record

RUNS_KEPT = 3
_HISTORY = "history.json.gz"


@dataclass
class History:
    """A results folder's place, the hashes last published in it, and the cached files that its last runs used."""

    results: str = ""
    published: dict[str, str] = field(default_factory=dict)
    used: list[list[str]] = field(default_factory=list)

    @classmethod
    def of(cls, run: Path) -> "History":
        return cls(**load_record(run / _HISTORY) or {})


def cache_lock(cache: Path) -> FileLock:
    """Held while a run starts and while the cache is tidied, so that neither sees the other half done."""
    return FileLock(cache / "cache.lock")


def run_lock(run: Path) -> FileLock:
    """Held for a whole run. The system frees it when a run is killed."""
    return FileLock(run.with_suffix(".lock"), timeout=0, thread_local=False)


def publish_lock(run: Path) -> FileLock:
    """Held while the results folder changes, in case a job outlives a run that was killed."""
    return FileLock(run / "publish.lock")


def tidy_cache(plan: Plan, history: History, published: dict[str, str]) -> None:
    cache, run = cache_folder(plan.config), run_folder(plan.config)
    current = {job.receipt for job in plan.jobs.values()}
    for path in (*run.glob("*-*.json"), *run.glob(".tmp-*"), *run.glob("logs/*.log")):
        if path.with_suffix(".json").name not in current:
            path.unlink(missing_ok=True)
    for folder in run.glob("staged/*"):
        if folder.stem not in plan.jobs:
            shutil.rmtree(folder, ignore_errors=True)
    used = sorted(_vouched_for(run))
    earlier = [files for files in history.used if files != used]
    history = History(str(Path(plan.config.results).resolve()), published, [used, *earlier][:RUNS_KEPT])
    save_record(run / _HISTORY, asdict(history))

    # While another run is at work, what it needs is not yet on record, so the shared files wait for a later run.
    with cache_lock(cache), ExitStack() as locks, suppress(Timeout):
        others = [folder for folder in run.parent.iterdir() if folder.is_dir() and folder != run]
        for folder in others:
            locks.enter_context(run_lock(folder))
        _delete_unused(cache, [run, *others])


def _delete_unused(cache: Path, runs: list[Path]) -> None:
    kept: set[str] = set()
    for run in runs:
        history = History.of(run)
        if history.results and not Path(history.results).exists():
            shutil.rmtree(run, ignore_errors=True)
        else:
            kept |= _vouched_for(run).union(*history.used)
    for note in cache.glob("zips/*/*/*.json"):
        with suppress(OSError, ValueError, KeyError, TypeError):
            kept |= {_short(note), _short(note.with_name(f"{note.stem}-{read_json(note)['sha256'][:12]}.zip"))}
    for pattern in ("geotiff/*", "records/*", "sample/*/*", "zips/*/*/*"):
        for path in cache.glob(pattern):
            if _short(path) not in kept:
                with suppress(OSError):
                    path.unlink()


def _vouched_for(run: Path) -> set[str]:
    names: set[str] = set()
    for receipt in run.glob("*-*.json"):
        if receipt.name.startswith(("sample", "download", "convert", "zone", "sweep")):
            with suppress(OSError, ValueError, KeyError, TypeError):
                names.update(_short(Path(path)) for path in read_json(receipt)["files"])
    return names


def _short(path: Path) -> str:
    """Runs in different working folders spell the same cached file's path differently, but for its end."""
    return f"{path.parent.name}/{path.name}"
