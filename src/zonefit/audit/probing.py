"""Whether curves in pieces, or envelope curves, are the best of their kind: a random search sets out from each."""

import numpy as np
from numpy.typing import NDArray

from zonefit.config.schema import Config

Floats = NDArray[np.float64]

_SLACK = 1e-3  # As a relative error. Rounding e, b and d costs a third of it.
_STEPS = 300


def improvements(config: Config, rates: Floats, stated: Floats) -> list[str]:
    """A remark on each curve that can be bettered, else "".

    ``stated`` is shaped (curve, piece, 3), and ``rates`` (curve, 3, duration) hold mean, least and greatest.
    """
    fit = config.fit
    assert fit
    minutes, edges, is_design = np.array(fit.durations), np.array(fit.edges), config.zoning.metric == "design"
    counted = np.isin(minutes, config.zoning.durations) | (not is_design)
    minutes, (mean, low, high) = minutes[counted], np.moveaxis(np.log(rates[..., counted]), 1, 0)
    low, high = (low, high) if fit.objective == "envelope" else (mean, mean)
    reached = np.clip(minutes[:, None], edges[:-1], edges[1:])  # How far along each piece each duration lies.
    weights = np.exp(mean) * minutes / np.linalg.norm(np.exp(mean) * minutes, axis=1, keepdims=True)

    def shape(e: Floats, d: Floats) -> Floats:
        return -(e[:, None] * np.log((reached + d[:, None]) / (edges[:-1] + d[:, None]))).sum(axis=2)

    def misfit(y: Floats, *, at_best_level: bool) -> Floats:
        ratio = np.exp(y - mean)
        if fit.objective == "depth":
            best = (ratio * weights**2).sum(axis=1) / ((ratio * weights) ** 2).sum(axis=1) if at_best_level else 1
            return np.linalg.norm((ratio.T * best - 1).T * weights, axis=1)
        if fit.objective in ("log", "press"):
            return (y - mean).std(axis=1) if at_best_level else np.sqrt(((y - mean) ** 2).mean(axis=1))
        above, below = np.exp((y - low).max(axis=1)), np.exp((y - high).min(axis=1))
        is_even = config.zoning.under_pct is None and not at_best_level
        return np.maximum(above - 1, 1 - below) if is_even else (above - below) / (above + below)

    with np.errstate(all="ignore"):
        e, b, d = np.moveaxis(stated, -1, 0).copy()
        own = misfit(shape(e, d) + np.log(b / (edges[0] + d) ** e)[:, :1], at_best_level=False)
        least, random = misfit(shape(e, d), at_best_level=True), np.random.default_rng(0)
        for size in np.geomspace(0.3, 0.003, _STEPS):
            # d moves with each piece's fall held, which is the way that the valleys run. `press` has settled its d.
            shifted = (edges[:-1] + d) * np.exp(size * random.normal(size=d.shape) * (fit.objective != "press"))
            new_d = np.clip(shifted - edges[:-1], 0, 4 * edges[-1])
            old_rise, new_rise = (np.log((edges[1:] + each) / (edges[:-1] + each)) for each in (d, new_d))
            new_e = e * old_rise / new_rise + 0.1 * size * random.normal(size=e.shape)
            new_e = np.clip(new_e, 1e-3, 1) if fit.breaks else new_e
            gains = (trial := misfit(shape(new_e, new_d), at_best_level=True)) < least
            e[gains], d[gains], least[gains] = new_e[gains], new_d[gains], trial[gains]
    return [
        f"misses by {100 * given:.2f}% by the {fit.objective} objective, but another curve by {100 * best:.2f}%"
        * bool(given > best + _SLACK)
        for given, best in zip(own, least, strict=True)
    ]
