"""Reading the rain fields of many regions from the stacks of their volumes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from shapely import MultiPolygon

from zonefit.errors import InputError
from zonefit.grids.lattice import Lattice
from zonefit.grids.noaa import GridKey
from zonefit.grids.reading import GridFile
from zonefit.regions.cells import CellRule, Cells, cells_of
from zonefit.regions.field import RainField

MOST_REGION_CELLS = 50_000_000
_BATCH_VALUES = 40_000_000  # 160 MB of depths.
_BATCH_BLOCK_CELLS = 4_000_000


@dataclass(frozen=True)
class Volume:
    """Grids on one lattice."""

    files: Mapping[GridKey, GridFile]
    lattice: Lattice
    is_lazy: bool = True  # Whether to read through the xarray stack. Loading it takes longer than reading one county.


@dataclass(frozen=True)
class Gathered:
    """A region's field, and how many of its cells were dropped for having data in only some grids."""

    field: RainField
    patchy_cells: int


def batches(outlines: Mapping[str, MultiPolygon], grids: int) -> Iterator[list[str]]:
    """Groups of neighbouring regions, each small enough to read at once. Outlines are in cell coordinates."""
    boxes = {code: outline.bounds for code, outline in outlines.items()}
    pending = [list(outlines)] if outlines else []
    while pending:
        codes = pending.pop()
        box = np.array([boxes[code] for code in codes])
        extent = box[:, 2:].max(axis=0) - box[:, :2].min(axis=0)
        cells = sum(outlines[code].area + outlines[code].length / 2 for code in codes)
        if len(codes) == 1 or (cells * grids <= _BATCH_VALUES and extent.prod() <= _BATCH_BLOCK_CELLS):
            yield codes
        else:
            axis = extent.argmax()
            order = [codes[i] for i in np.argsort(box[:, axis] + box[:, axis + 2], kind="stable")]
            pending += [order[len(order) // 2 :], order[: len(order) // 2]]


def rain_fields(
    outlines: Mapping[str, MultiPolygon], volumes: Sequence[Volume], keys: Sequence[GridKey], rule: CellRule = "covered"
) -> dict[str, Gathered]:
    """The field of each outline, which is in the first volume's cell coordinates.

    A cell counts where it is valid in every grid. Where it is not, it takes all its depths from the first later volume
    whose cell under its centre is. A field has no cells when its region lies wholly over nodata.
    """
    lattice = volumes[0].lattice
    for code, outline in outlines.items():
        west, north, east, south = outline.bounds
        if (east - west) * (south - north) > MOST_REGION_CELLS:
            raise InputError(f"Region {code} spans over {MOST_REGION_CELLS:,} cells. Check its CRS, or divide it.")
    cells = {code: cells_of(outline, lattice, rule) for code, outline in outlines.items()}
    rows, cols = (np.concatenate([getattr(own, axis) for own in cells.values()]) for axis in ("rows", "cols"))
    depths = _depths_at(volumes[0], keys, rows, cols)
    lacking = np.isnan(depths.sum(axis=0))
    patchy = np.zeros(len(rows), bool)
    patchy[lacking] = ~np.isnan(depths[:, lacking]).all(axis=0)
    for volume in volumes[1:]:
        gaps = np.flatnonzero(lacking)
        theirs = _depths_at(volume, keys, *volume.lattice.locate(*lattice.centres(rows[gaps], cols[gaps]), lattice.crs))
        whole = ~np.isnan(theirs.sum(axis=0))
        depths[:, gaps[whole]], lacking[gaps[whole]] = theirs[:, whole], False

    fields, start = {}, 0
    for code, own in cells.items():
        span, start = slice(start, start + len(own)), start + len(own)
        field = _valid_part(outlines[code], own, depths[:, span], ~lacking[span], lattice, rule)
        fields[code] = Gathered(field, int((patchy[span] & lacking[span]).sum()))
    return fields


def _valid_part(
    outline: MultiPolygon, cells: Cells, depths: NDArray, valid: NDArray, lattice: Lattice, rule: CellRule
) -> RainField:
    if not valid.all():
        cells, depths = cells.take(valid), depths.compress(valid, axis=1)
    return RainField(outline, cells, depths, lattice, rule)


def _depths_at(volume: Volume, keys: Sequence[GridKey], rows: NDArray, cols: NDArray) -> NDArray[np.float32]:
    """Depths shaped (key, cell), NaN past the volume's edges."""
    inside = (rows >= 0) & (rows < volume.lattice.nrows) & (cols >= 0) & (cols < volume.lattice.ncols)
    if not inside.any():
        return np.full((len(keys), len(rows)), np.nan, np.float32)
    block_rows, block_cols = (range(axis[inside].min(), axis[inside].max() + 1) for axis in (rows, cols))
    rows, cols = (rows - block_rows.start) * inside, (cols - block_cols.start) * inside
    if volume.is_lazy:
        from zonefit.grids.stack import gather, stack_of

        depths = gather(stack_of(volume.files, volume.lattice, block_rows, block_cols), keys, rows, cols)
    else:
        block = [slice(axis.start, axis.stop) for axis in (block_rows, block_cols)]
        depths = np.stack([volume.files[key].read(*block).depths_in()[rows, cols] for key in keys])
    depths[:, ~inside] = np.nan
    return depths
