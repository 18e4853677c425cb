"""zones.gpkg, with a default style for QGIS."""

import errno
import sqlite3
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import pyogrio.raw
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from zonefit.files import replacing
from zonefit.products.pages import render

# The tables' names that are SQL words, which ArcGIS refuses.
_RENAMED = {"state": "state_code", "method": "zoning_method", "source": "data_source"}
_NO_DATE = "1980-01-01T00:00:00.000Z"
_ERROR_COLOURS = ("255,255,217", "237,248,177", "199,233,180", "127,205,187", "65,182,196")


@dataclass(frozen=True)
class Layer:
    name: str
    kind: str
    shapes: Sequence[Any]
    columns: Sequence[str]
    rows: Sequence[Mapping[str, Any]]


def write_geopackage(path: Path, layers: Sequence[Layer], crs: str, source: str, *, sample: bool) -> None:
    """Write the layers, of which the first is ``zones``. Equal input gives equal bytes."""
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": _NO_DATE, "OGR_SQLITE_SYNCHRONOUS": "OFF"})
    styles = _styles(layers[0], source if sample else "")
    with replacing(path) as temporary:
        try:
            for layer in (*layers, styles):
                pyogrio.raw.write(
                    temporary,
                    shapely.to_wkb(layer.shapes) if layer.kind else None,
                    [_array([row.get(name) for row in layer.rows]) for name in layer.columns],
                    [_RENAMED.get(name, name) for name in layer.columns],
                    layer=layer.name,
                    driver="GPKG",
                    geometry_type=layer.kind or None,
                    crs=crs if layer.kind else None,
                    dataset_options={"VERSION": "1.2"},  # Older QGIS and ArcGIS warn of later versions.
                    layer_options={"DESCRIPTION": f"{source}. Made by zonefit."},
                )
            _check_whole(temporary, (*layers, styles))
        except (DataSourceError, DataLayerError, sqlite3.Error) as error:
            raise OSError(errno.ENOSPC, f"GDAL could not write it ({str(error)[-120:]})") from None


def _check_whole(path: Path, layers: Sequence[Layer]) -> None:
    """GDAL only logs a write that fails as the file closes."""
    with closing(sqlite3.connect(path)) as database:
        for layer in layers:
            for table in (layer.name, *([f"rtree_{layer.name}_geom"] if layer.kind else [])):
                if database.execute(f"SELECT count(*) FROM {table}").fetchone()[0] != len(layer.rows):
                    raise sqlite3.DatabaseError(f"{table} is incomplete")


def _array(values: list[Any]) -> np.ndarray:
    if all(isinstance(value, str) for value in values):
        return np.array(values, object)
    if all(isinstance(value, bool) for value in values):
        return np.array(values, bool)
    return np.array(values, np.int32 if all(isinstance(value, int) for value in values) else np.float64)


def _styles(zones: Layer, warning: str) -> Layer:
    """QGIS opens a layer with the style that this table marks as its default."""
    worst = max(row["error_pct"] for row in zones.rows)
    step = next(step for step in (0.2, 0.5, 1, 2, 3, 4, 5, 10, 20, worst) if step * len(_ERROR_COLOURS) >= worst)
    classes = [(round(i * step, 1), round((i + 1) * step, 1), colour) for i, colour in enumerate(_ERROR_COLOURS)]
    rows = [
        {
            **dict.fromkeys(("f_table_catalog", "f_table_schema", "stylesld", "description", "owner", "ui"), ""),
            "f_table_name": name,
            "f_geometry_column": "geom",
            "stylename": name,
            "styleqml": render(f"{name}.qml", classes=classes, warning=warning),
            "useasdefault": True,
            "update_time": _NO_DATE,
        }
        for name in ("zones", "regions")
    ]
    return Layer("layer_styles", "", [], list(rows[0]), rows)
