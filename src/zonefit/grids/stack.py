"""A volume's grids as one lazy array."""

import uuid
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import dask.array
import numpy as np
import xarray
from numpy.typing import NDArray

from zonefit.errors import InputError, did_you_mean, listed
from zonefit.grids.folder import find_grids
from zonefit.grids.lattice import common_lattice
from zonefit.grids.noaa import GridKey
from zonefit.grids.reading import GridFile

_CHUNK_CELLS = 2048
_NO_DEPTHS = np.empty((0,) * 5, np.float32)


def open_grids(
    folder: str | PathLike[str],
    *,
    pattern: str | None = None,
    unit: str | None = None,
    crs: str | None = None,
    volume: str | None = None,
) -> xarray.DataArray:
    """Open a folder of rainfall grids as one lazy, dask-backed array.

    Parameters
    ----------
    folder
        Holds .zip, .asc or .tif grids.
    pattern, unit, crs
        As ``grids.pattern``, ``grids.unit`` and ``grids.crs`` in the config.
    volume
        Which to open, such as ``"tx"``, where the folder holds several: volumes do not share a lattice.

    Returns
    -------
    xarray.DataArray
        Depth in inches, float32, by ``series``, ``ari`` (years), ``duration`` (minutes), ``y`` and ``x`` (cell
        centres, in ``attrs["crs"]``). Nodata, and a storm that has no file, are NaN.
    """
    volumes = find_grids(Path(folder), pattern)
    name = volume or next(iter(volumes))
    if name not in volumes or (volume is None and len(volumes) > 1):
        raise InputError(
            f"{folder} holds the volumes {listed(volumes)}. Pass one as volume.{did_you_mean(name, volumes)}"
        )
    for key, paths in volumes[name].items():
        if len({path.stem for path in paths}) > 1:
            raise InputError(f"{listed(paths)} all hold the {key} storm. Keep one in the folder.")
    files = {key: GridFile(paths[0], unit, crs) for key, paths in volumes[name].items()}
    lattice = common_lattice({str(file.path): file.lattice() for file in files.values()})
    rows, cols = range(lattice.nrows), range(lattice.ncols)
    series, aris, durations = (sorted(set(values)) for values in zip(*files, strict=True))
    reader = _Reader(dict(files), (series[::-1], aris, durations), rows, cols)
    chunks = dask.array.core.normalize_chunks((1, 1, 1, _CHUNK_CELLS, _CHUNK_CELLS), reader.shape)
    data = dask.array.map_blocks(reader, chunks=chunks, meta=_NO_DEPTHS, name=f"grids-{uuid.uuid4().hex}")
    x, y = lattice.centres(rows, cols)
    coords = {
        "series": series[::-1],
        "ari": ("ari", aris, {"units": "years"}),
        "duration": ("duration", durations, {"units": "minutes"}),
        "y": y,
        "x": x,
    }
    return xarray.DataArray(data, coords, list(coords), "depth", {"units": "in", "crs": lattice.crs})


@dataclass(frozen=True)
class _Reader:
    """Reads a block from its file when dask asks for it."""

    files: dict[GridKey, GridFile]
    axes: tuple[list, list, list]
    rows: range
    cols: range

    @property
    def shape(self) -> tuple[int, ...]:
        return *map(len, self.axes), len(self.rows), len(self.cols)

    def __call__(self, block_info: dict) -> NDArray[np.float32]:
        block = [slice(*ends) for ends in block_info[None]["array-location"]]
        key = GridKey(*(axis[part][0] for axis, part in zip(self.axes, block, strict=False)))
        rows, cols = self.rows[block[3]], self.cols[block[4]]
        if key not in self.files:
            return np.full((1, 1, 1, len(rows), len(cols)), np.nan, np.float32)
        grid = self.files[key].read(slice(rows.start, rows.stop), slice(cols.start, cols.stop))
        return grid.depths_in()[None, None, None]
