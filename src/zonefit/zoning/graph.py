"""Patches of land, the rain on each and the borders between them. A patch is a cell, a watershed or a whole zone."""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

# These flags let loops over grids use vector instructions, and none of them changes a result from one CPU to another.
kernel = njit(nogil=True, cache=True, error_model="numpy", fastmath={"nnan", "ninf", "nsz"})

Labels = NDArray[np.int64]


class Graph(NamedTuple):
    """Patch ``p`` borders ``neighbour[start[p]:start[p + 1]]``. Depths are shaped (patch, grid)."""

    start: NDArray[np.int64]
    neighbour: NDArray[np.int64]
    border_km: NDArray[np.float64]
    low: NDArray[np.float32]
    high: NDArray[np.float32]
    mean: NDArray[np.float32]
    weight: NDArray[np.float64]

    @property
    def size(self) -> int:
        return len(self.weight)

    @property
    def source(self) -> NDArray[np.int64]:
        """The patch that each entry of ``neighbour`` belongs to."""
        return np.repeat(np.arange(self.size), np.diff(self.start))

    def grouped(self, labels: Labels) -> "Graph":
        """The graph of groups labelled 0, 1, ... Patches labelled -1 are left out."""
        count, links = labels.max() + 1, len(self.neighbour)
        low, high, mean = np.empty((3, count, self.low.shape[1]), np.float32)
        start, neighbour, border_km = np.zeros(count + 1, np.int64), np.empty(links, np.int64), np.empty(links)
        groups = Graph(start, neighbour, border_km, low, high, mean, np.zeros(count))
        _group(
            self, labels, groups, np.full(count, -1), np.empty_like(labels), np.full(count, -1), np.empty(low.shape[1])
        )
        return groups._replace(neighbour=neighbour[: start[-1]].copy(), border_km=border_km[: start[-1]].copy())

    def pieces(self, labels: Labels) -> Labels:
        """Labels 0, 1, ... for the connected pieces of each group."""
        found = np.full(self.size, -1)
        flood(self.start, self.neighbour, labels, np.arange(self.size), found, np.empty_like(found))
        return found

    def cut_km(self, labels: Labels) -> float:
        """The length of the borders between groups."""
        return float(self.border_km[labels[self.source] != labels[self.neighbour]].sum() / 2)


def errors_pct(low: NDArray, high: NDArray, mean: NDArray, worst: bool) -> NDArray:
    """The error of each set of depths, element by element."""
    return 100 * (np.maximum(high - mean, mean - low) if worst else (high - low) / 2) / mean


def links(one: NDArray, other: NDArray, km: NDArray, count: int) -> tuple[Labels, Labels, NDArray[np.float64]]:
    """A graph's ``start``, ``neighbour`` and ``border_km``, from pairs that are given one way and may repeat."""
    apart = one != other
    one, other, km = one[apart], other[apart], km[apart]
    codes, pair = np.unique(np.concatenate([one * count + other, other * count + one]), return_inverse=True)
    border_km = np.bincount(pair, np.tile(km, 2)).astype(np.float64)
    return np.searchsorted(codes, np.arange(count + 1) * count), codes % count, border_km


def renumbered(labels: Labels) -> Labels:
    """The same groups, labelled 0, 1, ... in the same order."""
    return (np.cumsum(np.bincount(labels) > 0) - 1)[labels]


@kernel
def flood(start: Labels, neighbour: Labels, labels: Labels, seeds: Labels, found: Labels, queue: Labels) -> int:
    """Number, in ``found``, the connected piece of equal labels round each seed that is still -1. Returns how many."""
    count = 0
    for seed in seeds:
        if found[seed] >= 0:
            continue
        found[seed], queue[0], waiting = count, seed, 1
        while waiting:
            waiting -= 1
            patch = queue[waiting]
            for link in range(start[patch], start[patch + 1]):
                other = neighbour[link]
                if found[other] < 0 and labels[other] == labels[seed]:
                    found[other], queue[waiting] = count, other
                    waiting += 1
        count += 1
    return count


@kernel
def _group(
    graph: Graph, labels: Labels, groups: Graph, first: Labels, following: Labels, slot: Labels, total: NDArray
) -> None:
    start, neighbour, border_km, low, high, mean, weight = graph
    new_start, new_neighbour, new_km, new_low, new_high, new_mean, new_weight = groups
    for patch in range(len(labels)):
        if labels[patch] >= 0:
            following[patch] = first[labels[patch]]
            first[labels[patch]] = patch
    used = 0
    for group in range(len(first)):
        patch = first[group]
        for grid in range(len(total)):
            new_low[group, grid], new_high[group, grid], total[grid] = low[patch, grid], high[patch, grid], 0.0
        while patch >= 0:
            share = weight[patch]
            new_weight[group] += share
            for grid in range(len(total)):
                new_low[group, grid] = min(new_low[group, grid], low[patch, grid])
                new_high[group, grid] = max(new_high[group, grid], high[patch, grid])
                total[grid] += mean[patch, grid] * share
            for link in range(start[patch], start[patch + 1]):
                other = labels[neighbour[link]]
                if other >= 0 and other != group:
                    if slot[other] < new_start[group]:
                        slot[other], new_neighbour[used], new_km[used] = used, other, 0.0
                        used += 1
                    new_km[slot[other]] += border_km[link]
            patch = following[patch]
        new_start[group + 1] = used
        share = new_weight[group]
        for grid in range(len(total)):
            new_mean[group, grid] = total[grid] / share
