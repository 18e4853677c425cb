"""A proof that a region needs at least so many zones: cells of which no two can share one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from zonefit.regions.field import RainField
from zonefit.regions.statistics import meets
from zonefit.zoning.zones import Goal


@dataclass(frozen=True)
class Bound:
    """``cells`` are positions in the field's cells, and there are ``count`` of them."""

    count: int
    cells: NDArray[np.int64]


def lower_bound(field: RainField, goal: Goal) -> Bound:
    """Cells of which no two can lie in one zone that meets the goal."""
    if meets(goal.error_pct(field), goal.target_pct):
        return Bound(1, np.array([len(field.cells) // 2]))
    share = (goal.target_pct + 1e-4) / 100
    ratio = (1 - share) / (1 + share) if goal.metric == "worst" else 1 - 2 * share
    depths = field.depths_in
    free = np.argsort(depths[(depths.max(axis=1) / depths.min(axis=1)).argmax()])
    cells = []
    while len(free):
        cells.append(free[0])
        own, others = depths[:, free[:1]], depths[:, free]
        free = free[(np.minimum(own, others) < ratio * np.maximum(own, others)).any(axis=0)]
    return Bound(len(cells), np.sort(cells))
