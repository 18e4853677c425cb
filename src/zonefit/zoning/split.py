"""The report's recursive isohyet split."""

import numpy as np
from numpy.typing import NDArray

from zonefit.zoning.graph import Graph, Labels, errors_pct, flood


def split(graph: Graph, labels: Labels, limit_pct: float, worst: bool) -> Labels:
    """Cut connected zones along isohyets until each is within the limit, or is a single patch."""
    labels, count = labels.copy(), labels.max() + 1
    found, queue = np.zeros_like(labels), np.empty_like(labels)
    waiting = _members(np.arange(graph.size), labels)
    while waiting:
        zone = waiting.pop()
        if len(zone) == 1:
            continue
        weight, mean = graph.weight[zone], graph.mean[zone]
        low, high = (mean, mean) if graph.low is graph.high else (graph.low[zone], graph.high[zone])
        zone_mean = np.einsum("pg,p->g", mean, weight, dtype=np.float64) / weight.sum()
        errors = errors_pct(low.min(axis=0).astype(np.float64), high.max(axis=0), zone_mean, worst)
        grid = errors.argmax()
        if errors[grid] <= limit_pct:
            continue
        labels[zone] = np.where(_wetter_side(low[:, grid], high[:, grid], mean[:, grid], weight, worst), -1, -2)
        found[zone] = -1
        pieces = flood(graph.start, graph.neighbour, labels, zone, found, queue)
        labels[zone] = count + found[zone]
        count += pieces
        waiting += _members(zone, found[zone])
    return np.unique(labels, return_inverse=True)[1]


def _members(patches: Labels, labels: Labels) -> list[Labels]:
    return np.split(patches[np.argsort(labels, kind="stable")], np.cumsum(np.bincount(labels))[:-1])


def _wetter_side(low: NDArray, high: NDArray, mean: NDArray, weight: NDArray, worst: bool) -> NDArray[np.bool_]:
    """The patches above the isohyet that minimises the larger of the two sides' errors in one grid."""
    order = np.argsort(mean, kind="stable")

    def running_errors(run: Labels) -> NDArray[np.float64]:
        means = np.cumsum(mean[run] * weight[run]) / np.cumsum(weight[run])
        return errors_pct(np.minimum.accumulate(low[run]), np.maximum.accumulate(high[run]), means, worst)[:-1]

    larger = np.maximum(running_errors(order), running_errors(order[::-1])[::-1])
    # No isohyet runs between equal depths.
    larger[np.diff(mean[order]) == 0] = np.inf
    wetter = np.zeros(len(order), bool)
    wetter[order[larger.argmin() + 1 :]] = True
    return wetter
