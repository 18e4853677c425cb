"""What is known of a region or zone once its cells are found and read, and the two files that hold it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from zonefit.files import replacing
from zonefit.grids.noaa import GridKey
from zonefit.regions.cells import Cells
from zonefit.regions.statistics import Statistics
from zonefit.tabular.exact import read_lines, write_lines

Name = tuple[str, str]  # A region's code and a zone's name, which is empty for the whole region.
_HEADER = ("region_id", "zone", *GridKey._fields, "mean_in", "min_in", "max_in", "min_cell", "max_cell", "volume")


@dataclass(frozen=True)
class Survey:
    """An area's valid cells, the ``volume`` (0 for its own) that gives each its depths, and figures by grid.

    ``driest`` and ``wettest`` are positions in ``cells``. ``patchy_cells`` had data in only some grids.
    """

    cells: Cells
    volume: NDArray[np.int8]
    statistics: Statistics
    driest: NDArray[np.int64]
    wettest: NDArray[np.int64]
    coverage_pct: float
    area_km2: float
    patchy_cells: float = 0

    @classmethod
    def of(cls, cells: Cells, volume: NDArray, depths_in: NDArray, area_km2: float, patchy_cells: int = 0) -> "Survey":
        """From all an area's cells. Those with no data have a ``volume`` of -1, and no column in ``depths_in``."""
        valid = cells.take(volume >= 0)
        coverage_pct = float(100 * valid.weights.sum() / cells.weights.sum())
        figures = Statistics.of(depths_in, valid.weights), depths_in.argmin(axis=1), depths_in.argmax(axis=1)
        return cls(valid, volume[volume >= 0], *figures, coverage_pct, area_km2, patchy_cells)


def write_surveys(path: Path, keys: Sequence[GridKey], surveys: Mapping[Name, Survey], volume: str) -> None:
    """A CSV line for each area and grid, and beside it an .npz of the areas' cells, one area after another."""
    lines = (
        (*name, *key, *figures, volume)
        for name, one in surveys.items()
        for key, *figures in zip(
            keys, *(each.tolist() for each in (*vars(one.statistics).values(), one.driest, one.wettest)), strict=True
        )
    )
    write_lines(path, _HEADER, lines)
    each, empty = list(surveys.values()), np.zeros(0, np.int8)
    arrays = {
        "count": [len(one.cells) for one in each],
        "row": np.concatenate([empty, *(one.cells.rows for one in each)], dtype=np.int32),
        "col": np.concatenate([empty, *(one.cells.cols for one in each)], dtype=np.int32),
        "weight": np.concatenate([empty, *(one.cells.weights for one in each)]),
        "volume": np.concatenate([empty, *(one.volume for one in each)]),
        "extent": [(one.coverage_pct, one.area_km2, one.patchy_cells) for one in each],
    }
    with replacing(path.with_suffix(".npz")) as temporary:
        np.savez(temporary, **arrays)  # type: ignore[arg-type]


def read_surveys(path: Path) -> tuple[list[GridKey], dict[Name, Survey]]:
    lines = read_lines(path)[1:]
    if not lines:
        return [], {}
    with np.load(path.with_suffix(".npz")) as arrays:
        ends, extents = arrays["count"].cumsum()[:-1], arrays["extent"].tolist()
        rows, cols = (np.split(arrays[name].astype(np.int64), ends) for name in ("row", "col"))
        weights, volumes = (np.split(arrays[name], ends) for name in ("weight", "volume"))
    size = len(lines) // len(extents)
    figures = np.array([line[5:10] for line in lines]).reshape(-1, size, 5).transpose(0, 2, 1)
    surveys = {
        (line[0], line[1]): Survey(Cells(*cells), volume, Statistics(*own[:3]), *own[3:].astype(np.int64), *extent)
        for line, own, extent, volume, *cells in zip(
            lines[::size], figures, extents, volumes, rows, cols, weights, strict=True
        )
    }
    return [GridKey.of(line[2:5]) for line in lines[:size]], surveys
