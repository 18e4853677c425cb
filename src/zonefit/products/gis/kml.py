"""zones.kml: a placemark a zone."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import shapely
from shapely import MultiPolygon

from zonefit.files import write_text
from zonefit.geometry import LONLAT, moved
from zonefit.products.pages.rendering import render

# Okabe and Ito's colour-blind-safe palette, in KML's order: blue, green, red.
_FILLS = ("009fe6", "e9b456", "739e00", "42e4f0", "b27200", "005ed5", "a779cc")


def write_kml(path: Path, rows: Sequence[Mapping[str, Any]], crs: str, **labels: Any) -> None:
    """``rows`` are audit rows with ``shape`` and ``curves``. ``labels`` are the source, sample, unit and range."""
    placemarks = []
    for _, group in groupby(rows, lambda row: row["region_id"]):
        zones = list(group)
        for number, row in enumerate(zones):
            placemarks.append(
                {
                    "row": row,
                    "style": f"fill{number % len(_FILLS)}" if len(zones) > 1 else "whole",
                    "balloon": render("gis/balloon.html", row=row, **labels),
                    "polygons": _rings(moved(row["shape"], crs, LONLAT)),
                }
            )
    write_text(path, render("gis/zones.kml", placemarks=placemarks, fills=_FILLS, **labels))


def _rings(outline: MultiPolygon) -> list[list[str]]:
    """Each polygon's rings as KML coordinates, the outer one first and anticlockwise."""
    return [
        [
            " ".join(map("{:.8f},{:.8f}".format, *shapely.get_coordinates(ring).T.tolist()))
            for ring in shapely.get_rings(part)
        ]
        for part in shapely.get_parts(shapely.orient_polygons(outline))
    ]
