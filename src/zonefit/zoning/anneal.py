"""Simulated annealing that moves borders until no zone is over the limit."""

import numpy as np

from zonefit.zoning.graph import Graph, Labels, Limit
from zonefit.zoning.moves import Tally, anneal_steps

_SWEEPS = 15  # Steps for each link of the graph.
_EXTRA_STEPS = 3000  # These cost next to nothing, and let a tiny graph be searched well.
_HOT, _COLD = 0.003, 0.0005  # Temperatures, as parts of the limit.
_BORDER_COST = 0.0003  # Of a border of average length, in the same units. It only breaks ties.


def anneal(graph: Graph, labels: Labels, limit: Limit, heat: float, random: np.random.Generator) -> Labels:
    """Labels with as many zones, each one piece, and less excess over the limit. ``heat`` scales the temperature."""
    labels, count = labels.copy(), labels.max() + 1
    if count > 1:
        cost_km = heat * _BORDER_COST / max(graph.border_km.mean(), 1e-9)
        tally = Tally.of(graph, labels)
        spare = np.empty((2, graph.low.shape[1]), np.float32)
        ring = np.empty((2, graph.size + count), np.int64)
        ring[:] = np.arange(graph.size + count)
        steps, seed = _SWEEPS * len(graph.neighbour) + _EXTRA_STEPS, int(random.integers(2**62))
        hot, cold, over = heat * _HOT, heat * _COLD, np.zeros(count)
        anneal_steps(graph, graph.source, tally, labels, limit, hot, cold, cost_km, steps, seed, ring, spare, over)
    return labels
