"""The ordinary recipe for the first half of zonefit's job: GDAL to GeoTIFF, then zonal mean, min and max.

python benchmarks/peer.py convert|exactextract ZIPS OUT COUNTIES
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import geopandas
import rasterio.shutil

STATISTICS = ["mean", "min", "max"]


def convert(zips: list[Path], out: Path, _: str) -> None:
    for path in zips:
        source = f"/vsizip/{path}/{path.stem}.asc"
        rasterio.shutil.copy(source, out / f"{path.stem}.tif", driver="GTiff", tiled=True, compress="deflate")


def exactextract(zips: list[Path], out: Path, counties: str) -> None:
    from exactextract import exact_extract

    # One call for all grids, so that each county's coverage is worked out once.
    grids = [str(out / f"{path.stem}.tif") for path in zips]
    exact_extract(grids, geopandas.read_file(counties), STATISTICS)


if __name__ == "__main__":
    step, folder, out, counties = sys.argv[1:]
    zips = sorted(Path(folder).glob("*.zip"))
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(globals()[step], [zips[::2], zips[1::2]], [Path(out)] * 2, [counties] * 2))
