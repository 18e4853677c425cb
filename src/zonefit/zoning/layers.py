"""A region's zones as the rows and shapes of zones/{part}.gpkg."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely
from shapely import MultiPolygon

from zonefit.grids.lattice import Lattice
from zonefit.regions.field import RainField
from zonefit.regions.gathering import survey_part
from zonefit.regions.names import RegionGoal
from zonefit.regions.statistics import meets
from zonefit.regions.survey import Name, Survey
from zonefit.zoning.figures import Surveyor
from zonefit.zoning.regional import Zoned

KINDS = {
    "zones": "MultiPolygon",
    "regions": "MultiPolygon",
    "lower_bound_cells": "Point",
    "custom_zones": "MultiPolygon",
}


@dataclass
class ZoneLayers:
    """Rows by layer, each with its ``shape`` in the lattice's CRS, and the zones' surveys."""

    surveyor: Surveyor
    lattice: Lattice
    rows: dict[str, list[dict[str, Any]]] = field(default_factory=lambda: {name: [] for name in KINDS})
    surveys: dict[Name, Survey] = field(default_factory=dict)

    def add(
        self, region: RegionGoal, outline: MultiPolygon, whole: Survey, zoned: Zoned, rain: RainField | None
    ) -> None:
        """``rain`` holds every grid. A region that is simply left whole needs none."""
        named: dict[str, Any] = {
            "region_id": region.id,
            "region": region.name,
            "state": region.state,
            "target_pct": region.target_pct,
        }
        zoning, shape, is_met = zoned.zoning, self._on_map(outline), True
        custom = {zone.name: survey_part(whole, rain, zone.outline) for zone in zoned.custom if rain}
        for zone in zoning.zones:
            is_part = rain and len(zoning.zones) > 1
            survey = survey_part(whole, rain, zone.outline) if rain and is_part else whole
            if zoned.governing:
                survey = replace(whole, statistics=replace(whole.statistics, mean=custom[zone.name].statistics.mean))
            row = named | {"zone": zone.name} | self.surveyor.spread(survey)
            row |= {"meets_target": meets(row["error_pct"], region.target_pct), "method": zoned.method}
            row |= {"curve_zone": zone.name if zoned.governing else ""}
            self.rows["zones"].append(row | {"shape": self._on_map(zone.outline) if is_part else shape})
            self.surveys[region.id, zone.name], is_met = survey, is_met and row["meets_target"]
        row = named | self.surveyor.extent(whole)
        least = max(zoned.bound, 1 if meets(row["error_pct"], region.target_pct) else 2)
        row |= {"zones": len(zoning.zones), "zones_lower_bound": zoned.bound}
        row |= {"provably_least": is_met and len(zoning.zones) == least, "zones_plain_split": zoning.plain_count}
        row |= {"border_km_before": zoning.border_km_before, "border_km": zoning.border_km, "method": zoned.method}
        row |= {"rezoned": zoned.rezoned, "warnings": "\n".join(zoning.warnings), "shape": shape}
        self.rows["regions"].append(row)
        for zone in zoned.custom:
            row = named | {"zone": zone.name} | self.surveyor.extent(custom[zone.name])
            self.rows["custom_zones"].append(row | {"shape": self._on_map(zone.outline)})
        bound = whole.cells.take(np.array(zoned.bound_cells, int))
        points = shapely.points(*self.lattice.centres(bound.rows, bound.cols))
        self.rows["lower_bound_cells"] += [named | {"shape": point} for point in np.atleast_1d(points)]

    def _on_map(self, outline: MultiPolygon) -> MultiPolygon:
        return self.lattice.from_cells(outline, self.lattice.crs)
