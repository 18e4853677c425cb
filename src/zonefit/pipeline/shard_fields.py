"""Working through a shard's regions a batch at a time, so that memory follows the batch and not the shard."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import shapely
from shapely import MultiPolygon

from zonefit.errors import ServiceError
from zonefit.grids.lattice import Lattice
from zonefit.grids.noaa import GridKey
from zonefit.grids.reading import GridFile
from zonefit.pipeline.plan import Plan
from zonefit.pipeline.receipts import Task
from zonefit.regions.counties import COUNTY_CRS, county_outlines
from zonefit.regions.gathering import Gathered, Volume, batches, rain_fields

_FEW_REGIONS = 4


def volume_of(converted: Mapping[str, Any], *, is_lazy: bool = True) -> Volume:
    """The GeoTIFFs that a convert job returned. Paths are absolute, for dask workers in other folders."""
    files = {GridKey(*key): GridFile(Path(path).absolute()) for key, path in converted["geotiffs"]}
    return Volume(files, Lattice(**converted["lattice"]), is_lazy)


def outlines_of(plan: Plan, shard: str) -> tuple[dict[str, MultiPolygon], str]:
    """Outlines by code, among them those of the shard's regions, and their CRS."""
    if not plan.config.regions.file:
        return county_outlines([plan.shards[shard].regions[0].state]), COUNTY_CRS
    from zonefit.regions.boundaries import read_boundaries

    boundaries = read_boundaries(plan.config.regions, "regions")
    return {area.id: area.outline for area in boundaries.areas}, boundaries.crs


@contextmanager
def array_engine(task: Task) -> Iterator[Executor]:
    """The job's threads. Dask computes on them too, unless the config names a scheduler."""
    import dask.threaded

    with ThreadPoolExecutor(task.threads) as pool:
        address = task.plan.config.dask_scheduler
        if not address:
            with dask.config.set(scheduler=dask.threaded.get, pool=pool):
                yield pool
            return
        try:
            from distributed import Client

            client = Client(address, timeout=10)
        except (ImportError, OSError, ValueError) as error:
            raise ServiceError(
                f"dask_scheduler: cannot use {address} ({error}). Install zonefit's `cluster` extra and start the "
                "scheduler, or remove the key."
            ) from None
        with client:
            yield pool


def for_each_batch(task: Task, codes: Sequence[str], work: Callable[[dict[str, Gathered], Executor], None]) -> None:
    """Call ``work`` with the fields of some regions at a time. A region with no valid cell is never passed."""
    shard, converted = task.plan.shards[task.job.subject], task.needed("convert")
    is_touch_up = len(codes) <= _FEW_REGIONS < len(shard.regions)
    volumes = [volume_of(converted[name], is_lazy=not is_touch_up) for name in shard.volumes]
    lattice = volumes[0].lattice
    given, crs = outlines_of(task.plan, task.job.subject)
    outlines = {code: lattice.to_cells(given[code], crs) for code in codes}
    if len(volumes) == 1:
        extent = shapely.box(0, 0, lattice.ncols, lattice.nrows)
        outlines = {code: outline for code, outline in outlines.items() if extent.intersects(outline.envelope)}
    outlines = {code: outline for code, outline in outlines.items() if not outline.is_empty}

    with ThreadPoolExecutor(task.threads) if is_touch_up else array_engine(task) as pool:

        def run(batch: list[str]) -> None:
            own = {code: outlines[code] for code in batch}
            fields = rain_fields(own, volumes, shard.keys, task.plan.config.zoning.cells)
            work({code: gathered for code, gathered in fields.items() if len(gathered.field.cells)}, pool)

        # With a second batch in hand, no thread waits while the slowest region of the first is zoned.
        with ThreadPoolExecutor(min(task.threads, 2)) as outer:
            list(outer.map(run, batches(outlines, len(shard.keys))))
