"""zones.gpkg, with a default style for QGIS."""

from collections.abc import Sequence
from pathlib import Path

from zonefit.products.gis.layers import NO_DATE, Layer, write_layers
from zonefit.products.pages.rendering import render

_ERROR_COLOURS = ("255,255,217", "237,248,177", "199,233,180", "127,205,187", "65,182,196")


def write_geopackage(path: Path, layers: Sequence[Layer], crs: str, source: str, *, sample: bool, promise: str) -> None:
    """Write the layers, of which the first is ``zones``."""
    write_layers(
        path,
        [*layers, _styles(layers[0], source if sample else "")],
        crs,
        f"{source}. {promise[:-1]}" if promise else source,
    )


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
            "styleqml": render(f"gis/{name}.qml", classes=classes, warning=warning),
            "useasdefault": True,
            "update_time": NO_DATE,
        }
        for name in ("zones", "regions")
    ]
    return Layer("layer_styles", "", list(rows[0]), rows)
