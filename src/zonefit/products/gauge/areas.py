"""thiessen.gpkg: each centre's polygon, and the stations."""

from pathlib import Path

import shapely

from zonefit.gauges.pooling.areas import thiessen_polygons
from zonefit.gauges.study import GaugeStudy
from zonefit.geometry import LONLAT, near_longitude, polygons_of, within_180
from zonefit.products.gis.layers import Layer, write_layers


def write_thiessen(study: GaugeStudy, path: Path) -> None:
    region_of = {member.station: group.name for group in study.groups for member in group.members}
    polygons = thiessen_polygons(study.gauges, study.options.thiessen)
    shapes = [
        within_180(polygons_of(near_longitude(area, shapely.get_coordinates(area)[0, 0]))) for area in polygons.values()
    ]
    points = [shapely.Point(gauge.site[::-1]) for gauge in study.gauges if gauge.site]
    columns = ("region", "station", "station_name", "source")
    rows = {
        gauge.station: dict(
            zip(columns, (region_of[gauge.station], gauge.station, gauge.name, study.source), strict=True)
        )
        for gauge in study.gauges
    }
    layers = [
        Layer(
            "areas",
            "MultiPolygon",
            columns,
            [rows[centre] | {"shape": shape} for centre, shape in zip(polygons, shapes, strict=True)],
        ),
        Layer(
            "stations",
            "Point",
            columns,
            [row | {"shape": point} for row, point in zip(rows.values(), points, strict=True)],
        ),
    ]
    write_layers(path, layers, LONLAT, study.source)
