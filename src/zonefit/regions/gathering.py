"""Reading the rain over many areas from their volumes, a batch at a time, so that memory follows the batch."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import TypeVar

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import MultiPolygon

from zonefit.grids.lattice import Lattice
from zonefit.grids.noaa import GridKey
from zonefit.grids.volume import Volume
from zonefit.regions.cells import CellRule, Cells, by_rule, cells_of
from zonefit.regions.field import RainField
from zonefit.regions.reach import check_sizes
from zonefit.regions.survey import Survey

K = TypeVar("K", bound=Hashable)
_BATCH_VALUES = 45_000_000  # 180 MB of depths.


def survey_regions(
    outlines: Mapping[str, MultiPolygon],
    volumes: Sequence[Volume],
    keys: Sequence[GridKey],
    rule: CellRule,
    pool: Executor,
    factors: Mapping[str, Mapping[GridKey, float]] | None = None,
) -> dict[str, Survey]:
    """Survey each outline, given in the first volume's cell coordinates, unless it lies wholly over nodata.

    A cell counts where it is valid in every grid. Where it is not, it takes all its depths from the first later volume
    whose cell under its centre is.
    """
    lattice, surveys = volumes[0].lattice, dict[str, Survey]()
    if len(volumes) == 1:
        extent = shapely.box(0, 0, lattice.ncols, lattice.nrows)
        outlines = {code: outline for code, outline in outlines.items() if extent.intersects(outline.envelope)}
    check_sizes(outlines)
    ground = {code: cells_of(outline, lattice) for code, outline in outlines.items()}
    cells = {code: by_rule(own, outlines[code], rule) for code, own in ground.items() if len(own)}
    batches = list(_batches(cells, len(keys)))
    # Fresh memory for each batch would cost as much as measuring it.
    room = np.empty(len(keys) * max((len(rows) for _, rows, _ in batches), default=0), np.float32)
    for spans, rows, cols in batches:
        depths = volumes[0].depths_at(keys, rows, cols, pool, room)
        source = -np.isnan(depths.sum(axis=0)).astype(np.int8)
        patchy = source < 0
        patchy[source < 0] = ~np.isnan(depths[:, source < 0]).all(axis=0)
        for number, volume in enumerate(volumes[1:], 1):
            gaps = np.flatnonzero(source < 0)
            theirs = _borrowed(volume, lattice, keys, rows[gaps], cols[gaps], pool)
            whole = ~np.isnan(theirs.sum(axis=0))
            depths[:, gaps[whole]], source[gaps[whole]] = theirs[:, whole], number
        own = {code: span for code, span in spans.items() if (source[span] >= 0).any()}
        for code, span in own.items():
            _scale(depths[:, span], keys, factors[code] if factors else {})
        arguments = (
            (cells[code], source[span], depths[:, span], ground[code], patchy[span]) for code, span in own.items()
        )
        surveys |= dict(zip(own, pool.map(_survey, list(arguments)), strict=True))
    return {code: replace(surveys[code], factors=factors[code] if factors else {}) for code in sorted(surveys)}


def _scale(depths: NDArray[np.float32], keys: Sequence[GridKey], factors: Mapping[GridKey, float]) -> None:
    if factors:
        depths *= np.array([factors[key] for key in keys])[:, None]


def _survey(area: tuple[Cells, NDArray, NDArray, Cells, NDArray]) -> Survey:
    cells, source, depths, ground, patchy = area
    valid = source >= 0
    depths = depths.copy() if valid.all() else depths.compress(valid, axis=1)
    return Survey.of(cells, source, depths, float(ground.weights.sum()), int((patchy & ~valid).sum()))


def survey_part(whole: Survey, rain: RainField, outline: MultiPolygon) -> Survey:
    """Survey an area inside a region, from the region's survey and rain."""
    ground = cells_of(outline, rain.lattice)
    cells = by_rule(ground, outline, rain.rule)
    index = rain.find(cells)
    source = np.where(index >= 0, whole.volume[index], -1).astype(np.int8)
    own = Survey.of(cells, source, rain.depths_in.take(index[index >= 0], axis=1), float(ground.weights.sum()))
    return replace(own, factors=whole.factors)


def depths_of(
    surveys: Mapping[K, Survey], volumes: Sequence[Volume], keys: Sequence[GridKey], pool: Executor
) -> Iterator[dict[K, NDArray[np.float32]]]:
    """The depths, shaped (key, cell), at the cells of some surveyed areas at a time."""
    for spans, rows, cols in _batches({name: one.cells for name, one in surveys.items()}, len(keys)):
        depths = volumes[0].depths_at(keys, rows, cols, pool)
        source = np.concatenate([surveys[name].volume for name in spans])
        for number, volume in enumerate(volumes[1:], 1):
            gaps = source == number
            depths[:, gaps] = _borrowed(volume, volumes[0].lattice, keys, rows[gaps], cols[gaps], pool)
        for name, span in spans.items():
            _scale(depths[:, span], keys, surveys[name].factors)
        yield {name: depths[:, span] for name, span in spans.items()}


def _borrowed(
    volume: Volume, lattice: Lattice, keys: Sequence[GridKey], rows: NDArray, cols: NDArray, pool: Executor
) -> NDArray[np.float32]:
    return volume.depths_at(keys, *volume.lattice.locate(*lattice.centres(rows, cols), lattice.crs), pool)


def _batches(cells: Mapping[K, Cells], grids: int) -> Iterator[tuple[dict[K, slice], NDArray, NDArray]]:
    """Groups of neighbouring areas, each small enough to read at once: each area's span of the rows and columns."""
    boxes = {name: (own.rows[0], own.cols.min(), own.rows[-1], own.cols.max()) for name, own in cells.items()}
    pending = [list(cells)] if cells else []
    while pending:
        names = pending.pop()
        box, ends = np.array([boxes[name] for name in names]), np.cumsum([len(cells[name]) for name in names])
        extent = box[:, 2:].max(axis=0) - box[:, :2].min(axis=0)
        if len(names) == 1 or ends[-1] * grids <= _BATCH_VALUES:
            spans = {name: slice(end - len(cells[name]), end) for name, end in zip(names, ends, strict=True)}
            yield spans, np.concatenate([cells[n].rows for n in names]), np.concatenate([cells[n].cols for n in names])
        else:
            axis = extent.argmax()
            order = [names[i] for i in np.argsort(box[:, axis] + box[:, axis + 2], kind="stable")]
            pending += [order[len(order) // 2 :], order[: len(order) // 2]]
