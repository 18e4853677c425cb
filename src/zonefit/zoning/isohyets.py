"""Zones that follow the rain: the report's split, then refinement."""

import numpy as np

from zonefit.regions.field import RainField
from zonefit.regions.statistics import ROUNDING_PCT, meets
from zonefit.zoning.faces import lengths_km
from zonefit.zoning.mesh import Mesh
from zonefit.zoning.zones import Goal, Zone, Zoning, numbered


def isohyet_zones(field: RainField, goal: Goal) -> Zoning:
    """Divide a region into zones that each meet the goal. ``field`` holds the zoning grids only."""
    if meets(goal.error_pct(field), goal.target_pct):
        return Zoning([Zone("Zone-1", field.outline)], 1, 0.0, 0.0, [])
    from zonefit.zoning.land import Land
    from zonefit.zoning.split import split

    mesh = Mesh.of(field.outline)
    cell, weight = mesh.cells_in(field)
    depths = np.ascontiguousarray(field.depths_in.T[cell[cell >= 0]])
    side_km = lengths_km(mesh.sides.ends, field)
    land = Land.of(mesh.sides, side_km, mesh.points, cell >= 0, depths, depths, depths, weight[cell >= 0])
    graph = land.graph
    labels = split(graph, np.zeros(graph.size, np.int64), goal.target_pct + ROUNDING_PCT / 2, goal.metric == "worst")
    zones = numbered(mesh.outlines(labels[land.patch]), graph.grouped(labels).mean)
    return Zoning(zones, len(zones), graph.cut_km(labels), graph.cut_km(labels), [])
