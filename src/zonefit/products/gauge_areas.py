"""thiessen.gpkg: each centre's polygon, and the stations."""

import errno
from pathlib import Path

import numpy as np
import pyogrio
import pyogrio.raw
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from zonefit.gauges.areas import thiessen_polygons
from zonefit.gauges.study import GaugeStudy
from zonefit.geometry import LONLAT, near_longitude, polygons_of, within_180


def write_thiessen(study: GaugeStudy, path: Path) -> None:
    region_of = {member.station: group.name for group in study.groups for member in group.members}
    polygons = thiessen_polygons(study.gauges, study.options.thiessen)
    shapes = [
        within_180(polygons_of(near_longitude(area, shapely.get_coordinates(area)[0, 0]))) for area in polygons.values()
    ]
    points = [shapely.Point(gauge.site[::-1]) for gauge in study.gauges if gauge.site]
    layers = (
        ("areas", "MultiPolygon", shapes, list(polygons)),
        ("stations", "Point", points, [each.station for each in study.gauges]),
    )
    names = {gauge.station: gauge.name for gauge in study.gauges}
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": "1980-01-01T00:00:00.000Z"})
    for layer, kind, geometries, stations in layers:
        rows = np.array([(region_of[each], each, names[each], study.source) for each in stations], object)
        try:
            pyogrio.raw.write(
                path,
                shapely.to_wkb(geometries),
                list(rows.T),
                ["region", "station", "station_name", "data_source"],
                layer=layer,
                driver="GPKG",
                geometry_type=kind,
                crs=LONLAT,
                dataset_options={"VERSION": "1.2"},
            )
        except (DataSourceError, DataLayerError) as error:
            raise OSError(errno.ENOSPC, f"GDAL could not write it ({str(error)[-120:]})", path.name) from None
