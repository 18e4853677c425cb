"""A region's record: its zones and all their figures, as the tables and maps will need them."""

import base64
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from shapely import MultiPolygon

from zonefit.pipeline.figures import Fitted, Surveyor
from zonefit.pipeline.plan import RegionPlan
from zonefit.pipeline.receipts import Task
from zonefit.pipeline.zoner import Zoned, Zoner
from zonefit.regions.field import RainField
from zonefit.regions.gathering import Gathered
from zonefit.regions.statistics import Statistics, meets

_MOST_MAP_PIXELS = 240


@dataclass(frozen=True)
class _Measured:
    zoned: Zoned
    whole: Statistics
    parts: list[tuple[RainField, Statistics]]


class Recorder:
    def __init__(self, task: Task) -> None:
        self._keys = task.plan.shards[task.job.subject].keys
        self._zoner, self._surveyor = Zoner(task), Surveyor(task.plan.config, self._keys)

    def records(
        self, regions: Sequence[RegionPlan], fields: Mapping[str, Gathered], pool: Executor
    ) -> dict[str, dict[str, Any]]:
        measured = list(pool.map(lambda region: self._measure(region, fields[region.id].field), regions))
        fits = iter(self._surveyor.fit([statistics.mean for one in measured for _, statistics in one.parts]))
        return {
            region.id: self._record(region, fields[region.id], one, [next(fits) for _ in one.parts])
            for region, one in zip(regions, measured, strict=True)
        }

    def _measure(self, region: RegionPlan, rain: RainField) -> _Measured:
        """Figures come from the polygons alone, however those were made."""
        zoned, whole = self._zoner.zone(region, rain), _statistics(rain)
        if zoned.governing:
            parts = [(rain, replace(whole, mean=_statistics(rain.part(zoned.governing.outline)).mean))]
        elif len(zoned.zoning.zones) == 1:
            parts = [(rain, whole)]
        else:
            parts = [(part := rain.part(zone.outline), _statistics(part)) for zone in zoned.zoning.zones]
        return _Measured(zoned, whole, parts)

    def _record(
        self, region: RegionPlan, gathered: Gathered, measured: _Measured, fits: list[Fitted | None]
    ) -> dict[str, Any]:
        rain, zoned, surveyor = gathered.field, measured.zoned, self._surveyor
        extent, outline = surveyor.extent(rain, measured.whole), _on_map(rain.outline, rain)
        zones: list[dict[str, Any]] = []
        for zone, (part, statistics), fitted in zip(zoned.zoning.zones, measured.parts, fits, strict=True):
            row = extent if statistics is measured.whole else surveyor.extent(part, statistics)
            row = row | surveyor.audit(part, statistics, fitted, region.target_pct)
            row |= {"zone": zone.name, "method": zoned.method, "curve_zone": zone.name if zoned.governing else ""}
            curves = zip(surveyor.curves, fitted.ebd, fitted.misfit_pct, strict=True) if fitted else ()
            zones.append(
                {
                    "row": row,
                    "outline": outline if part is rain else _on_map(part.outline, rain),
                    "depths": _depths(statistics),
                    "curves": [[*curve, *ebd, misfit_pct.max()] for curve, ebd, misfit_pct in curves],
                }
            )
        is_met = all(zone["row"]["meets_target"] for zone in zones)
        bound = rain.cells.take(np.array(zoned.bound_cells, int))
        return {
            "row": extent
            | {
                "zones": len(zones),
                "zones_lower_bound": zoned.bound,
                "provably_least": is_met
                and len(zones) == max(zoned.bound, 1 if meets(extent["error_pct"], region.target_pct) else 2),
                "zones_plain_split": zoned.zoning.plain_count,
                "border_km_before": zoned.zoning.border_km_before,
                "border_km": zoned.zoning.border_km,
                "method": zoned.method,
                "rezoned": zoned.rezoned,
            },
            "outline": outline,
            "depths": _depths(measured.whole),
            "zones": zones,
            "custom_zones": [
                {"row": self._custom_row(zone.name, rain.part(zone.outline)), "outline": _on_map(zone.outline, rain)}
                for zone in zoned.custom
            ],
            "bound": np.column_stack(rain.lattice.centres(bound.rows, bound.cols)).tolist(),
            "rain": self._rain_map(rain, surveyor.worst_grid(measured.whole)),
            "patchy_cells": gathered.patchy_cells,
            "warnings": zoned.zoning.warnings,
        }

    def _custom_row(self, name: str, part: RainField) -> dict[str, Any]:
        return {"zone": name} | self._surveyor.extent(part, _statistics(part))

    def _rain_map(self, rain: RainField, grid: int) -> dict[str, Any]:
        """One grid over the region, thinned to a small picture."""
        rows, cols = rain.cells.rows - rain.cells.rows.min(), rain.cells.cols - rain.cells.cols.min()
        step = int(max(rows.max(), cols.max())) // _MOST_MAP_PIXELS + 1
        picture = np.full((rows.max() // step + 1, cols.max() // step + 1), np.nan, "<f2")
        picture[rows // step, cols // step] = rain.depths_in[grid]
        corner = int(rain.cells.rows.min()), int(rain.cells.cols.min())
        return {
            "key": self._keys[grid],
            "bounds": rain.lattice.window(*corner, *(step * size for size in picture.shape)).bounds,
            "shape": picture.shape,
            "depths": base64.b64encode(picture.tobytes()).decode(),
        }


def _statistics(rain: RainField) -> Statistics:
    return Statistics.of(rain.depths_in, rain.cells.weights)


def _depths(statistics: Statistics) -> str:
    return base64.b64encode(np.array([statistics.mean, statistics.min, statistics.max], "<f8").tobytes()).decode()


def _on_map(outline: MultiPolygon, rain: RainField) -> str:
    return rain.lattice.from_cells(outline, rain.lattice.crs).wkb_hex
