"""NetCDF files that hold many storms, in their variables or along their dimensions."""

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from zonefit.errors import InputError, listed
from zonefit.frequencies import parse_frequency
from zonefit.units import TIME_UNIT, parse_duration

SUFFIXES = (".nc", ".nc4")
_DIMENSIONS = {
    "y": r"y|lat|latitude|northing",
    "x": r"x|lon|longitude|easting",
    "duration": r"dur\w*",
    "ari": r"ari\w*|rp|return\w*|recurrence\w*",
    "aep": r"aep\w*|\w*probab\w*",
}
_IN_NAME = {"duration": rf"(\d+)[_ -]?({TIME_UNIT})(?![a-z])", "ari": r"(\d+)[_ -]?(y|yrs?|years?|a)(?![a-z])"}
_NOT_ESTIMATES = re.compile(r"upper|lower|bound|uncert|err|std|(?<![a-z])[ul]b?(?![a-z])")
_ONE_AT_A_TIME = threading.Lock()  # The NetCDF library is not safe in threads.


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import xarray

    try:
        with _ONE_AT_A_TIME, xarray.open_dataset(path, decode_times=False, decode_timedelta=False) as dataset:
            yield dataset
    except (OSError, ValueError, KeyError, IndexError) as error:
        raise InputError(f"{path} cannot be read as NetCDF ({error}). Fetch or export it again.") from None


def _roles(array: Any) -> dict[str, str]:
    return {
        role: name for name in array.dims for role, words in _DIMENSIONS.items() if re.fullmatch(words, name.lower())
    }


def storms_in(path: Path) -> list[tuple[str, float, bool, float]]:
    """Each grid's member (its variable and indexes), its ARI, whether that is 1 / AEP, and its minutes."""
    found = []
    with _opened(path) as dataset:
        for name, array in dataset.data_vars.items():
            roles = _roles(array)
            unknown = [each for each in array.dims if each not in roles.values() and array.sizes[each] > 1]
            if unknown or not {"x", "y"} <= set(roles) or _NOT_ESTIMATES.search(name.lower()):
                continue
            durations = _axis(path, array, "duration", roles.get("duration"))
            frequencies = _axis(path, array, "aep" if "aep" in roles else "ari", roles.get("aep") or roles.get("ari"))
            for (one, duration), (other, frequency) in product(durations, frequencies):
                years, unit = parse_frequency(frequency)
                found.append((f"{name}{one}{other}", years, unit == "aep", parse_duration(duration)))
        held = listed((f"{name}({', '.join(array.dims)})" for name, array in dataset.data_vars.items()), 12)
    if not found:
        raise InputError(
            f"{path} holds {held or 'nothing'}, and none is rain by place, duration and ARI. Name the dimensions lat, "
            "lon (or y, x), duration and ari (or aep), or put those in the variables' names, as in rain_24h_100yr."
        )
    return found


def _axis(path: Path, array: Any, role: str, dimension: str | None) -> list[tuple[str, str]]:
    """Each index along the durations or the frequencies, as a member writes it, with its value and unit as text."""
    if dimension is None:
        return [("", "".join(match)) for match in re.findall(_IN_NAME[role], array.name.lower())[:1]]
    values, unit = array[dimension].to_numpy(), array[dimension].attrs.get("units", "")
    if role == "aep":
        unit = "%" if re.search("%|perc", unit) or (values.dtype.kind != "U" and values.max() >= 1) else " aep"
    if dimension not in array.coords or not (unit or role == "ari" or values.dtype.kind in "UO"):
        raise InputError(f"{path}: the dimension {dimension} needs values, and a `units` attribute such as minutes.")
    texts = [value if isinstance(value, str) else f"{value:.6g}{unit}" for value in values.tolist()]
    return [(f";{dimension}={index}", text) for index, text in enumerate(texts)]


def cube_grid(path: Path, member: str) -> bytes:
    """One storm's grid as a GeoTIFF, with the file's scale and fill applied. Bare degrees are taken as WGS 84."""
    from rasterio.io import MemoryFile
    from rasterio.transform import Affine

    name, *indexes = member.split(";")
    with _opened(path) as dataset:
        array = dataset[name].isel({key: int(at) for key, at in (index.split("=") for index in indexes)})
        y, x = (_roles(array)[role] for role in "yx")
        array = array.squeeze([each for each in array.dims if each not in (y, x)]).transpose(y, x).sortby(x).load()
        mapping = dataset[name].attrs.get("grid_mapping")
        said = dataset[mapping].attrs if mapping in dataset.variables else dataset.attrs
    crs = said.get("crs_wkt") or said.get("spatial_ref") or ("EPSG:4326" if y.lower().startswith("lat") else None)
    edges = []
    for axis in (x, y):
        centres = array[axis].to_numpy().astype(float)
        step = (centres[-1] - centres[0]) / max(centres.size - 1, 1)
        if axis not in array.coords or not step or not np.allclose(np.diff(centres), step, rtol=0.01, atol=0):
            raise InputError(f"{path}: {axis} does not give evenly spaced cells. Warp the file to a regular grid.")
        edges.append((step, centres[0] - step / 2))
    (dx, west), (dy, top) = edges
    place = {"crs": crs, "transform": Affine(dx, 0, west, 0, dy, top), "height": array.shape[0]}
    with MemoryFile() as memory:
        with memory.open(driver="GTiff", count=1, dtype="float32", width=array.shape[1], **place) as out:
            out.write(array.to_numpy().astype(np.float32), 1)
            out.units = [array.attrs.get("units", "")]
        return memory.read()
