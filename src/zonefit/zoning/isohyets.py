"""Zones that follow the rain: the report's split, then refinement."""

import numpy as np

from zonefit.regions.field import RainField
from zonefit.zoning.faces import lengths_km
from zonefit.zoning.mesh import Mesh
from zonefit.zoning.zones import Goal, Zone, Zoning, numbered


def isohyet_zones(field: RainField, goal: Goal, enough: int = 1) -> Zoning:
    """Divide a region into zones that each meet the goal. The search for fewer stops at ``enough``, a lower bound."""
    if goal.is_met(field):
        return Zoning([Zone("Zone-1", field.outline)], 1, 0.0, 0.0, [])
    # Most regions need no splitting, and these load numba.
    from zonefit.zoning.corridors import without_corridors
    from zonefit.zoning.fewest import fewest_zones
    from zonefit.zoning.graph import Labels, Limit
    from zonefit.zoning.land import Land
    from zonefit.zoning.smooth import round_off, shorten

    field = goal.searched(field)
    mesh = Mesh.of(field.outline)
    cell, weight = mesh.cells_in(field)
    depths = np.ascontiguousarray(field.depths_in.T[cell[cell >= 0]], np.float32)
    side_km = lengths_km(mesh.sides.ends, field)
    land = Land.of(mesh.sides, side_km, mesh.points, cell >= 0, depths, depths, depths, weight[cell >= 0])
    graph = land.graph

    def smooth(labels: Labels, limit: Limit) -> Labels:
        def rounded(rough: Labels) -> Labels:
            return round_off(graph, rough, limit, land.points)

        return without_corridors(graph, rounded(shorten(graph, labels, limit)), limit, land.points, rounded)

    found = fewest_zones(land, goal, enough, smooth)
    zones = numbered(mesh.outlines(found.labels[land.patch]), graph.grouped(found.labels).mean)
    return Zoning(zones, found.plain_count, graph.cut_km(found.rough), graph.cut_km(found.labels), [])
