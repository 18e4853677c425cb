"""The job that fits every cell of a volume, over the box that holds the run's regions."""

import logging
from functools import partial
from typing import Any

import numpy as np
import shapely

from zonefit.curves.by_cell import fit_cells
from zonefit.files import safe_name, write_bytes
from zonefit.grids.geotiff import cog_bytes
from zonefit.grids.lattice import Lattice
from zonefit.grids.stack import stack_of
from zonefit.pipeline.receipts import Task
from zonefit.pipeline.shard_fields import array_engine, outlines_of, volume_of
from zonefit.units import FROM_INCHES, INTENSITY_UNIT, format_duration

log = logging.getLogger(__name__)
_CHUNK_CELLS = 512


def write_cell_curves(task: Task) -> dict[str, Any]:
    config, name, folder = task.plan.config, task.job.subject, task.staging()
    assert config.fit
    volume, minutes = volume_of(task.needed("convert")[name]), config.fit.durations
    rows, cols = _box(task, volume.lattice)
    if not (rows and cols):
        return task.staged(folder)
    stack = stack_of(volume.files, volume.lattice, rows, cols, _CHUNK_CELLS)
    fit = partial(fit_cells, durations_min=np.array(minutes), objective=config.fit.objective)
    units = {"e": "", "b": INTENSITY_UNIT[config.units], "d": "min", "fit_error_pct": "%"}
    tags = {"source": task.plan.source, "equation": "I = b / (tc + d)^e", "objective": config.fit.objective}
    tags["fitted"] = f"{format_duration(minutes[0])} to {format_duration(minutes[-1])}"
    curves = dict.fromkeys(key[:2] for key in volume.files if key.ari_yr in config.fit.aris)
    with array_engine(task):
        for series, ari in curves:
            depths = stack.sel(series=series, ari=ari, duration=minutes).data.rechunk({0: -1})
            bands = depths.map_blocks(fit, chunks=((4,), *depths.chunks[1:]), meta=depths._meta).compute()
            bands[1] *= FROM_INCHES[config.units]
            content = cog_bytes(bands, volume.lattice.window(rows.start, cols.start, len(rows), len(cols)), units, tags)
            write_bytes(folder / "cell_curves" / f"{safe_name(name)}_{series}_{ari}yr.tif", content)
    log.info("Volume %s: fitted every cell for %d storms.", name, len(curves))
    return task.staged(folder)


def _box(task: Task, lattice: Lattice) -> tuple[range, range]:
    outlines = []
    for name, shard in task.plan.shards.items():
        if shard.volumes[0] == task.job.subject:
            given, crs = outlines_of(task.plan, name)
            outlines += [lattice.to_cells(given[region.id], crs) for region in shard.regions]
    left, top, right, bottom = np.clip(
        np.nan_to_num(shapely.total_bounds(outlines)), 0, [lattice.ncols, lattice.nrows] * 2
    )
    return range(int(top), int(np.ceil(bottom))), range(int(left), int(np.ceil(right)))
