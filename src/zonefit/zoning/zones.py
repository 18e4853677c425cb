"""What a zoning is asked for, and what it gives back. Outlines are in cell coordinates."""

from dataclasses import dataclass

import numpy as np
from shapely import MultiPolygon

from zonefit.regions.field import RainField
from zonefit.regions.statistics import Metric, Statistics


@dataclass(frozen=True)
class Goal:
    """The largest error that a zone may have. ``max_zones`` caps the zones of one region, and outranks the target."""

    target_pct: float
    metric: Metric = "half_range"
    refine: bool = True
    max_zones: int | None = None

    def error_pct(self, field: RainField) -> float:
        """The error of a field, taken as one zone, in its worst grid."""
        return float(Statistics.of(field.depths_in, field.cells.weights).error_pct(self.metric).max())


@dataclass(frozen=True)
class Zone:
    name: str
    outline: MultiPolygon


@dataclass(frozen=True)
class Zoning:
    """Zones that tile a region.

    ``plain_count`` is the number that the report's split needs, where it was run. The two lengths are those of the
    borders between zones, before and after smoothing.
    """

    zones: list[Zone]
    plain_count: int | None
    border_km_before: float
    border_km: float
    warnings: list[str]


def numbered(outlines: list[MultiPolygon], means_in: np.ndarray) -> list[Zone]:
    """Zone-1, Zone-2, ... from driest to wettest, by the geometric mean of depths shaped (zone, grid)."""
    order = np.argsort(np.log(means_in, dtype=np.float64).mean(axis=1), kind="stable")
    return [Zone(f"Zone-{rank + 1}", outlines[zone]) for rank, zone in enumerate(order)]
