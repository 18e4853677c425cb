"""Writing grids as tiled GeoTIFFs."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rasterio.io import MemoryFile
from rasterio.transform import Affine

from zonefit.grids.lattice import Lattice
from zonefit.grids.reading import NODATA, Grid

# Small tiles, because zoning reads a few counties at a time. Tiles of nodata are left out. Deflate would save three
# quarters of the space, and add a quarter to the time of a whole run.
_PROFILE = {"tiled": True, "blockxsize": 128, "blockysize": 128, "sparse_ok": True}


def _placement(lattice: Lattice) -> dict[str, Any]:
    """The arguments that put a rasterio dataset on a lattice."""
    transform = Affine(lattice.dx, 0, lattice.west, 0, -lattice.dy, lattice.north)
    return {"crs": lattice.crs, "transform": transform, "width": lattice.ncols, "height": lattice.nrows}


def geotiff_bytes(grid: Grid) -> bytes:
    """The source's own values, with a scale that turns them into inches.

    The file is built in memory because GDAL only logs a full disk, where Python raises.
    """
    values = grid.values
    if values.dtype.kind == "i" and values.max() <= np.iinfo(np.int16).max:
        values = values.astype(np.int16)
    options = _placement(grid.lattice) | _PROFILE
    with MemoryFile() as memory:
        with memory.open(driver="GTiff", count=1, dtype=values.dtype, nodata=NODATA, **options) as dataset:
            dataset.scales, dataset.units = (grid.inches_per_value,), ("in",)
            dataset.write(values[None])
        return memory.read()


def cog_bytes(bands: NDArray[np.float32], lattice: Lattice, units: Mapping[str, str], tags: Mapping[str, str]) -> bytes:
    """A Cloud-Optimized GeoTIFF of bands shaped (band, row, column), named by the keys of ``units``."""
    # e, b and d only make a curve together, so overviews pick one cell's values and never average them.
    options = {
        "compress": "deflate",
        "level": 1,
        "predictor": "yes",
        "blocksize": 256,
        "overview_resampling": "nearest",
    }
    with MemoryFile() as memory:
        with memory.open(
            driver="COG", count=len(bands), dtype="float32", nodata=np.nan, **_placement(lattice), **options
        ) as dataset:
            dataset.descriptions, dataset.units = tuple(units), tuple(units.values())
            dataset.update_tags(**tags)
            dataset.write(bands)
        return memory.read()
