import random
import zipfile

import numpy as np
import pytest
import rasterio
from invented import PROJECTED, ascii_grid, write_grid
from pyproj import CRS
from rasterio.transform import Affine

from zonefit import ZonefitError
from zonefit.grids.geotiff import geotiff_bytes
from zonefit.grids.reading import GridFile

HEAD = "ncols 3\nnrows 2\nxllcorner 10\nyllcorner 20\ncellsize 2\nNODATA_value -9\n"
BODY = "1000 2000 -9\n4000 5000 6000\n"
DEPTHS_IN = [[1, 2, np.nan], [4, 5, 6]]
NORTH_UP = Affine(2, 0, 10, 0, -2, 24)

SAVED_AS = {
    "plain": HEAD + BODY,
    "capitals and padding": HEAD.upper().replace(" ", "     ") + BODY,
    "tabs": (HEAD + BODY).replace(" ", "\t"),
    "centres": HEAD.replace("xllcorner 10", "xllcenter 11").replace("yllcorner 20", "yllcenter 21") + BODY,
    "dx and dy": HEAD.replace("cellsize 2", "dx 2\ndy 2") + BODY,
    "another order": "".join(reversed(HEAD.splitlines(keepends=True))) + BODY,
    "no nodata line": HEAD.replace("NODATA_value -9\n", "") + BODY.replace("-9", "-9999"),
    "nodata -999": (HEAD + BODY).replace("-9", "-999"),
    "nodata positive": (HEAD + BODY).replace("-9", "99999"),
    "nodata huge": (HEAD + BODY).replace("-9", "-3.4028234663852886e+38"),
    "nodata nan": (HEAD + BODY).replace("-9", "nan"),
    "zero": HEAD + BODY.replace("-9", "0"),
    "windows": (HEAD + BODY).replace("\n", "\r\n") + "\x1a",
    "old mac": (HEAD + BODY).replace("\n", "\r"),
    "wrapped": HEAD + "1000 2000\n-9 4000\n 5000\n\n6000",
    "floats": HEAD + "1000.0 2e3 -9.0\n+4000 5000.00 6.0E+03\n",
    "decimal commas": HEAD.replace("cellsize 2", "cellsize 2,0") + "1000,0 2000,0 -9\n4000,0 5000,0 6000,0\n",
    "byte-order mark": (HEAD + BODY).encode("utf-8-sig"),
    "utf-16": (HEAD + BODY).encode("utf-16"),
}


def write_tiff(path, values, transform=NORTH_UP, scale=1.0, offset=0.0, unit="", **options):
    options = {"crs": PROJECTED, "count": 1, "dtype": values.dtype, "transform": transform} | options
    with rasterio.open(path, "w", driver="GTiff", height=values.shape[0], width=values.shape[1], **options) as dataset:
        dataset.write(values, 1)
        if dataset.count == 1:
            dataset.scales, dataset.offsets, dataset.units = (scale,), (offset,), (unit,)
    return path


def assert_reads(file):
    grid = file.read()
    np.testing.assert_allclose(grid.depths_in(), DEPTHS_IN, rtol=1e-6)
    assert (grid.lattice.bounds, grid.lattice.crs) == ((10, 20, 16, 24), PROJECTED)
    np.testing.assert_allclose(file.read(slice(1, 2), slice(1, 3)).depths_in(), [[5, 6]], rtol=1e-6)


@pytest.mark.parametrize("suffix", [".asc", ".zip"])
@pytest.mark.parametrize("form", SAVED_AS)
def test_every_form_of_ascii_grid_gives_the_same_depths(tmp_path, form, suffix):
    assert_reads(GridFile(write_grid(tmp_path / f"grid{suffix}", SAVED_AS[form])))


def test_a_body_that_starts_with_nan_is_not_taken_for_header(tmp_path):
    grid = GridFile(write_grid(tmp_path / "grid.asc", [["NaN", 2000]])).read()
    np.testing.assert_array_equal(grid.depths_in(), [[np.nan, 2]])


def test_geotiffs_with_units_scale_offset_and_rows_from_the_south(tmp_path):
    mm = np.array(DEPTHS_IN) * 25.4
    assert_reads(GridFile(write_tiff(tmp_path / "a.tif", mm, unit="mm")))
    assert_reads(GridFile(write_tiff(tmp_path / "b.tif", mm.astype("float32"), unit="in"), unit="mm"))
    assert_reads(GridFile(write_tiff(tmp_path / "c.tif", mm[::-1], Affine(2, 0, 10, 0, 2, 20)), unit="mm"))
    packed = np.array([[0, 2, 255], [6, 8, 10]], "uint8")
    assert_reads(GridFile(write_tiff(tmp_path / "d.tif", packed, scale=0.5, offset=1, unit="inches", nodata=255)))


def test_converted_geotiff_is_tiled_compressed_and_labelled(tmp_path):
    path = tmp_path / "out.tif"
    path.write_bytes(geotiff_bytes(GridFile(write_grid(tmp_path / "in.zip", HEAD + BODY)).read()))
    with rasterio.open(path) as dataset:
        assert dataset.profile["tiled"] and dataset.profile["compress"] == "deflate"
        assert (dataset.crs, dataset.nodata, dataset.units, dataset.scales) == (PROJECTED, -9, ("in",), (0.001,))
    assert_reads(GridFile(path))


def test_depths_too_large_for_16_bits_survive_conversion(tmp_path):
    path = tmp_path / "out.tif"
    path.write_bytes(geotiff_bytes(GridFile(write_grid(tmp_path / "in.asc", [[32768, 70000]])).read()))
    np.testing.assert_allclose(GridFile(path).read().depths_in(), [[32.768, 70]], rtol=1e-6)


def test_fast_path_gives_gdals_values_on_real_files(data):
    paths = sorted(data.glob("grids/*/*.asc"))
    assert len(paths) == 9
    for path in paths:
        grid = GridFile(path).read()
        with rasterio.open(path) as dataset:
            np.testing.assert_array_equal(grid.values, dataset.read(1))
            np.testing.assert_allclose(grid.lattice.bounds, dataset.bounds, rtol=0, atol=1e-12)
        assert grid.lattice.crs == "EPSG:4269"


def test_noaas_wgs_72_is_read_from_its_prj(tmp_path, data):
    path = write_grid(tmp_path / "orb.asc", [[1]], crs=None)
    path.with_suffix(".prj").write_bytes((data / "noaa/sidecars/orb100yr24ha.prj").read_bytes())
    assert GridFile(path).lattice().crs == "EPSG:4322"


def test_a_missing_prj_is_refused_unless_the_crs_is_given(tmp_path):
    path = write_grid(tmp_path / "grid.asc", HEAD + BODY, crs=None)
    with pytest.raises(ZonefitError, match=r"grid\.asc.*no CRS.*grids\.crs"):
        GridFile(path).read()
    assert_reads(GridFile(path, crs=PROJECTED))
    with pytest.raises(ZonefitError, match=r"grids\.crs.*not a CRS"):
        GridFile(path, crs="EPSG:999999").read()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD + BODY[:-6], "promises 2 rows of 3 values, and the file holds 5"),
        (HEAD + BODY + "7000", "holds 7 values"),
        (HEAD + BODY.replace("2000", "2OOO"), "'2OOO' among its values"),
        (HEAD + BODY.replace("2000", "20-00"), "'20-00' among its values"),
        (HEAD.replace("cellsize 2", "cellsize two") + BODY, "cellsize in the header is not a number"),
        (HEAD.replace("xllcorner 10\n", "") + BODY, "lacks xllcorner"),
        (HEAD.replace("xllcorner", "xllcenter") + BODY, "or else xllcenter and yllcenter"),
        (HEAD.replace("ncols 3", "ncols 9000000").replace("nrows 2", "nrows 9000000") + BODY, "cells|cannot be read"),
        ("<html>Not found</html>", "not an ESRI ASCII grid"),
    ],
)
def test_damaged_ascii_grids_are_refused_for_their_cause(tmp_path, text, cause):
    with pytest.raises(ZonefitError, match=rf"grid\.asc.*({cause})"):
        GridFile(write_grid(tmp_path / "grid.asc", text)).read()


def test_rotated_and_many_banded_tiffs_are_refused(tmp_path):
    with pytest.raises(ZonefitError, match="rotated"):
        GridFile(write_tiff(tmp_path / "a.tif", np.ones((2, 2)), Affine(2, 0.1, 10, 0.1, -2, 24))).read()
    with pytest.raises(ZonefitError, match="3 bands"):
        GridFile(write_tiff(tmp_path / "b.tif", np.ones((2, 2)), count=3)).read()


def test_zip_members_are_never_written_to_disk(tmp_path):
    (tmp_path / "in").mkdir()
    with zipfile.ZipFile(tmp_path / "in/grid.zip", "w") as archive:
        archive.writestr("../grid.asc", ascii_grid([[7000]]))
    assert GridFile(tmp_path / "in/grid.zip", crs=PROJECTED).read().depths_in().item() == 7
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["grid.zip", "in"]


@pytest.mark.parametrize("suffix", [".asc", ".zip"])
def test_fuzzed_grids_give_gdals_values_or_our_error(tmp_path, suffix):
    rng, path = random.Random(14), write_grid(tmp_path / f"grid{suffix}", HEAD + BODY)
    clean, read = path.read_bytes(), 0
    for _ in range(400):
        content = bytearray(clean)
        for _ in range(rng.randint(1, 2)):
            start = rng.randrange(len(content))
            content[start : start + rng.randint(0, 2)] = rng.choice([b"", b"-", b" ", b"9", b".", b"\n", b"e", b"\xff"])
        path.write_bytes(content)
        try:
            values = GridFile(path, crs=PROJECTED).read().values
        except ZonefitError:
            continue
        read += 1
        if suffix == ".asc" and content.startswith(HEAD.encode()):
            with rasterio.open(path, DATATYPE="Float64") as dataset:
                theirs = dataset.read(1)
            np.testing.assert_allclose(values, np.where((theirs > 0) & (theirs < 1e30), theirs, -9), rtol=1e-6)
    assert 0 < read < 400


def test_sidecars_that_gdal_would_pass_over_or_that_the_fast_path_might(tmp_path):
    path = write_grid(tmp_path / "grid.asc", HEAD + "500 1000 -9\n2000 2500 3000\n", crs=None)
    path.with_suffix(".prj").write_text(CRS(PROJECTED).to_wkt("WKT2_2019"), encoding="utf-8")
    scale = '<PAMDataset><PAMRasterBand band="1"><Scale>2</Scale></PAMRasterBand></PAMDataset>'
    path.with_suffix(".asc.aux.xml").write_text(scale, encoding="utf-8")
    assert_reads(GridFile(path))
    assert_reads(GridFile(write_tiff(tmp_path / "grid.tif", np.array(DEPTHS_IN), crs=None), unit="in"))
