"""The jobs that bring a volume's grids into the cache as GeoTIFFs."""

import hashlib
import logging
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from filelock import FileLock

from zonefit.config.schema import Grids
from zonefit.errors import InputError, listed
from zonefit.files import fingerprint, safe_name, sha256_of, write_bytes
from zonefit.geometry import crs_of, transformer
from zonefit.grids.folder import sidecars
from zonefit.grids.geotiff import geotiff_bytes
from zonefit.grids.lattice import Lattice, common_lattice
from zonefit.grids.noaa import GridKey
from zonefit.grids.reading import GridFile
from zonefit.grids.sample import SOURCE, write_sample_grid
from zonefit.pipeline.choose_grids import mirror_of
from zonefit.pipeline.plan import Source
from zonefit.pipeline.provenance import input_entries
from zonefit.pipeline.receipts import Task
from zonefit.pipeline.records import load_record, save_record
from zonefit.units import depth_unit, world_record_in

log = logging.getLogger(__name__)


def make_sample(task: Task) -> dict[str, Any]:
    folder = task.cache / "sample" / task.plan.code["grids"][:12]
    task.files += [write_sample_grid(folder, source.key) for source in task.plan.volumes[task.job.subject]]
    log.info("Made %d grids of %s.", len(task.files), SOURCE)
    return {"files": [{"origin": SOURCE, "path": path.as_posix(), "sha256": sha256_of(path)} for path in task.files]}


def download(task: Task) -> dict[str, Any]:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    mirror = mirror_of(task.plan.config)
    versions = {source.location: source.version for source in task.plan.volumes[task.job.subject]}
    with Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=Console(stderr=True)) as progress:
        bar = progress.add_task(f"Fetching volume {task.job.subject}", total=len(versions))
        copies, changed = mirror.update(versions, lambda: progress.advance(bar))
    task.files += [mirror.path(name, copy) for name, copy in copies.items()]
    if changed:
        log.info("Changed on the server: %s.", listed((f"{Path(name).name}.zip" for name in changed), len(changed)))
    return {
        "files": [
            {"origin": mirror.url(name), "path": mirror.path(name, copy).as_posix(), "sha256": copy.sha256}
            for name, copy in copies.items()
        ]
    }


def convert(task: Task) -> dict[str, Any]:
    """Convert each file that has no sound GeoTIFF yet, and check that the volume's grids belong together."""
    volume, sources = task.job.subject, task.plan.volumes[task.job.subject]
    fetched = task.needed("download", "sample").get(volume)
    files = fetched["files"] if fetched else [None] * len(sources)
    # A run that shares the cache waits here, and then finds the work done.
    with FileLock(task.cache / f"{task.job.id}.lock"), ThreadPoolExecutor(task.threads) as pool:
        grids = list(pool.map(lambda source, file: _converted(task, source, file), sources, files))
    log.info("Volume %s: converted %d of %d grids to GeoTIFF.", volume, sum(g["is_new"] for g in grids), len(grids))

    lattice = common_lattice({grid["input"]["origin"]: Lattice(**grid["lattice"]) for grid in grids})
    by_key: dict[GridKey, dict[str, Any]] = {}
    for source, grid in zip(sources, grids, strict=True):
        if by_key.setdefault(source.key, grid)["values"] != grid["values"]:
            raise InputError(
                f"{by_key[source.key]['input']['path']} and {grid['input']['path']} both hold the {source.key} "
                "storm, with different values. Keep one in the folder."
            )
    return {
        "lattice": asdict(lattice),
        "geotiffs": [[key, grid["geotiff"]] for key, grid in by_key.items()],
        "values": fingerprint([grid["values"] for grid in by_key.values()], asdict(lattice)),
        "inputs": [
            {"role": "grid", **grid["input"], "volume": volume, **key._asdict()} for key, grid in by_key.items()
        ],
        "sidecars": [
            entry
            for grid in by_key.values()
            for entry in input_entries("sidecar", sidecars(Path(grid["input"]["path"])))
        ],
        "warnings": [*_assumptions(task.plan.config.grids, grids[0]), *_doubts(by_key)],
    }


def _converted(task: Task, source: Source, fetched: dict[str, str] | None) -> dict[str, Any]:
    grids, path = task.plan.config.grids, Path(fetched["path"] if fetched else source.location)
    key = fingerprint(task.plan.code["grids"], fetched["sha256"] if fetched else source.version, grids.unit, grids.crs)
    stem = Path(source.location).stem or path.stem
    geotiff = task.cache / "geotiff" / f"{safe_name(stem.lower())}-{key}.tif"
    note = geotiff.with_suffix(".json.gz")
    known = load_record(note)
    is_new = not (known and geotiff.is_file() and sha256_of(geotiff) == known["geotiff_sha256"])
    if is_new:
        grid = GridFile(path, grids.unit, grids.crs).read()
        if (greatest := float(grid.values.max())) <= 0:
            raise InputError(f"{path} holds nothing but nodata. Fetch or export it again.")
        content = geotiff_bytes(grid)
        write_bytes(geotiff, content)
        known = {
            "geotiff_sha256": hashlib.sha256(content).hexdigest(),
            "source_sha256": fetched["sha256"] if fetched else sha256_of(path),
            "lattice": asdict(grid.lattice),
            "declared_unit": grid.declared_unit,
            "greatest_in": greatest * grid.inches_per_value,
        }
        save_record(note, known)
    task.files += [geotiff, note]
    entry = fetched or {"origin": source.location, "path": source.location, "sha256": known["source_sha256"]}
    return known | {"values": known["geotiff_sha256"], "geotiff": str(geotiff), "input": entry, "is_new": is_new}


def _assumptions(settings: Grids, grid: dict[str, Any]) -> Iterator[str]:
    """Warnings where a unit is guessed, or the config and a file disagree."""
    name, declared, crs = grid["input"]["origin"], grid["declared_unit"], grid["lattice"]["crs"]
    if settings.pattern and not (settings.unit or declared):
        yield f"{name} declares no unit, so it is read as NOAA's thousandths of an inch. Set grids.unit to be sure."
    with suppress(InputError):  # The config rightly overrides a declared unit that is no depth.
        if settings.unit and declared and depth_unit(declared) != settings.unit:
            yield f"{name} declares the unit {declared}, but is read as {settings.unit}, as grids.unit says."
    if settings.crs and transformer(crs, settings.crs):
        yield f"{name} declares {crs_of(crs).name}, which is used in place of grids.crs."


def _doubts(grids: dict[GridKey, dict[str, Any]]) -> list[str]:
    """A warning when depths suggest the wrong unit."""
    for key, grid in grids.items():
        if not 0.005 < grid["greatest_in"] / world_record_in(key.duration_min) < 1.5:
            return [
                f"The greatest depth in {grid['input']['origin']} is {grid['greatest_in']:.3g} in, which is "
                f"implausible for a {key} storm. Check grids.unit."
            ]
    return []
