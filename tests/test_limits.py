"""Files far past any real use are refused by our own error, under a cap on memory and CPU time."""

import subprocess
import sys
import zipfile

import pytest
import rasterio
from invented import PROJECTED
from rasterio.transform import Affine
from support import need

READERS = {
    "grid": "from zonefit.grids.reading import GridFile; GridFile(path, crs='EPSG:5070').read()",
    "config": "from zonefit.config.loading import load_config; load_config([path])",
    "polygons": "from zonefit.regions.boundaries import *; read_boundaries(Polygons(file=str(path)), 'regions')",
}
SCRIPT = """
import pathlib, resource, sys
from zonefit.errors import exit_on_error
resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
path = pathlib.Path(sys.argv[1])
with exit_on_error():
    exec(sys.argv[2])
"""


def huge_member(path, name, claimed_bytes):
    """A zip whose directory gives its member another size than it has."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(name, b"0 " * 10_000_000)
        archive.getinfo(name).file_size = claimed_bytes


def sparse_tiff(path):
    options = {"count": 1, "dtype": "float32", "tiled": True, "sparse_ok": True, "crs": PROJECTED}
    rasterio.open(path, "w", "GTiff", 60_000, 60_000, transform=Affine(2, 0, 0, 0, -2, 0), **options).close()


def text(content):
    return lambda path: path.write_text(content, encoding="utf-8")


ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}x]\n" for n in range(1, 12))


@pytest.mark.parametrize(
    ("reader", "name", "write", "message"),
    [
        ("grid", "a.zip", lambda path: huge_member(path, "a.asc", 3_000_000_000), "expands past the limit"),
        ("grid", "a.zip", lambda path: huge_member(path, "a.asc", 1000), "fails its checksum"),
        ("grid", "a.tif", sparse_tiff, "over 200,000,000 cells"),
        ("grid", "a.asc", text("ncols 14000\nnrows 14000\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2"), "cut short"),
        ("polygons", "a.zip", lambda path: huge_member(path, "a.shp", 4_100_000_000), "expands past"),
        ("config", "a.yaml", text("series: " + "[" * 100_000), "nests deeper than 20"),
        ("config", "a.yaml", text(ALIASES), "over 100,000 values"),
        ("config", "a.yaml", text("# padding\n" * 200_000), "too large for a config"),
    ],
)
def test_refused_within_the_caps(tmp_path, monkeypatch, reader, name, write, message):
    need(sys.platform == "linux", "needs Linux's caps on memory")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    write(tmp_path / name)
    command = [sys.executable, "-c", SCRIPT, tmp_path / name, READERS[reader]]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 1 and done.stderr.startswith(f"Error: {tmp_path / name}") and message in done.stderr
