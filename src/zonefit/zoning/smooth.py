"""Shorter, rounder borders and wider necks, with the same zones and every one still within the limit."""

import numpy as np
from numpy.typing import NDArray

from zonefit.zoning.clumps import Clumps
from zonefit.zoning.graph import Graph, Labels, Limit, lifted
from zonefit.zoning.moves import Tally, smooth_steps

_CYCLES = 2
_ROUNDS = 6  # A zone's range only widens during a round, so it is measured afresh between rounds.
_SWEEPS = 5
_WARM = 0.5  # The first temperature, in borders of average length.
_CELL_WARM = 300.0  # The same for single cells, in the units of ``smooth_steps``,
_CELL_SIDE = 100.0  # in which this is the cost of a cell's side.
_DISC = [(x, y) for x in range(-2, 3) for y in range(-2, 3) if 0 < x * x + y * y <= 5]


def shorten(graph: Graph, labels: Labels, limit: Limit) -> Labels:
    """Shorten the borders by moving clumps, from large to small."""
    random = np.random.default_rng(0)
    for _ in range(_CYCLES):
        telling = np.unique(graph.grouped(labels).errors_pct(limit).argmax(axis=1))
        clumps = Clumps.of(graph.in_grids(telling), labels, limit, random)
        levels = [graph]
        for finer, coarser in zip(clumps.levels, clumps.levels[1:], strict=False):
            levels.append(levels[-1].grouped(lifted(coarser, finer)))
        moved = labels
        for height in range(clumps.top, 0, -1) if clumps.top else [0]:
            coarse, clump = levels[height], clumps.levels[height]
            nobody = np.zeros((coarse.size, 0), np.int32)
            moved = _cool(coarse, lifted(moved, clump), limit, nobody, 1.0, _WARM, random)[clump]
        labels = min(labels, moved, key=graph.cut_km)
    return labels


def round_off(graph: Graph, labels: Labels, limit: Limit, points: NDArray[np.float64]) -> Labels:
    """Take out steps, spikes and thin necks, a cell at a time. ``points`` (x, y) lie in the patches' cells."""
    cols, rows = (np.floor(points) - np.floor(points.min(axis=0)) + 2).astype(np.int64).T
    lattice = np.full((rows.max() + 3, cols.max() + 3), -1, np.int32)
    by_weight = np.argsort(graph.weight, kind="stable")
    lattice[rows[by_weight], cols[by_weight]] = by_weight
    around = np.column_stack([lattice[rows + y, cols + x] for x, y in _DISC])
    # Where the outline leaves several pieces of a cell, the largest stands for it.
    around[lattice[rows, cols] != np.arange(graph.size)] = -1
    return _cool(graph, labels, limit, around, _CELL_SIDE, _CELL_WARM, np.random.default_rng(0))


def _cool(
    graph: Graph,
    labels: Labels,
    limit: Limit,
    around: NDArray[np.int32],
    border_cost: float,
    warm: float,
    random: np.random.Generator,
) -> Labels:
    labels, strangers = labels.copy(), np.zeros_like(labels)
    for other in around.T:
        strangers += (other >= 0) & (labels[other] != labels)
    cost_km = border_cost / max(graph.border_km.mean(), 1e-9)
    for temperatures in np.linspace(warm, -warm / 5, _ROUNDS * _SWEEPS).clip(0).reshape(_ROUNDS, _SWEEPS):
        seed = int(random.integers(2**62))
        smooth_steps(graph, Tally.of(graph, labels), labels, limit, around, strangers, cost_km, temperatures, seed)
    return labels
