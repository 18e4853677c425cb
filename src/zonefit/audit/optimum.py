"""Whether published coefficients are the optimum of their objective, by a plain search of its whole range."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_LARGEST_D = 4  # Times the longest duration: the end of the fit's range.
_D_ROUNDING_MIN = 0.001
_MISFIT_SLACK = 1e-5  # The means are known to six figures.


def best_instead(
    objective: str, minutes: Floats, intensity: Floats, stated: Floats
) -> tuple[NDArray[np.bool_], Floats]:
    """Which of the curves ``stated`` (n, 3) are not optimal for intensities (n, duration), and the optima (n, 3).

    A curve passes if no other d fits better than its own, and its e and b are the best for that d, within rounding.
    """
    y, (e, b, d) = np.log(intensity), stated.T

    def least_misfit(trial: Floats) -> Floats:
        return _best_line(objective, minutes, y, trial)[2]

    with np.errstate(all="ignore"):
        scan = np.geomspace(minutes[0], minutes[0] + _LARGEST_D * minutes[-1], 64) - minutes[0]
        best = np.nanargmin([*(least_misfit(np.full(len(y), trial)) for trial in scan), np.full(len(y), 1e300)], axis=0)
        best_d = _lowest(least_misfit, scan[np.clip(best - 1, 0, 63)], scan[np.clip(best + 1, 0, 63)])
        best_e, best_log_b, misfit = _best_line(objective, minutes, y, best_d)
        unrounded = np.clip(best_d, d - _D_ROUNDING_MIN, d + _D_ROUNDING_MIN)
        d_is_best = (d >= 0) & (least_misfit(unrounded) <= misfit + _MISFIT_SLACK)

        x = np.log(minutes + d[:, None])
        own_e, own_log_b, _ = _best_line(objective, minutes, y, d)
        apart = np.abs((np.log(b) - own_log_b)[:, None] - (e - own_e)[:, None] * x)
        rounding = 5e-5 * (1 + np.abs(x)) + np.abs(e)[:, None] * _D_ROUNDING_MIN / (minutes[0] + d[:, None])
        line_is_best = (apart <= rounding + 10 * _MISFIT_SLACK).all(axis=1)
        return ~(d_is_best & line_is_best), np.column_stack([best_e, np.exp(best_log_b), best_d])


def _lowest(function: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Where each of n functions is least, by golden section."""
    keep = (np.sqrt(5) - 1) / 2
    inner = low + keep * (high - low)
    value = function(inner)
    for _ in range(34):
        other = high + keep * (low - high)
        other_value = function(other)
        gains = other_value < value
        low, high = np.where(gains, low, high), np.where(gains, inner, other)
        inner, value = np.where(gains, other, inner), np.where(gains, other_value, value)
    return inner


def _best_line(objective: str, minutes: Floats, y: Floats, d: Floats) -> tuple[Floats, Floats, Floats]:
    """For a given d and y = log I: the best e and log b, and the misfit as a relative error."""
    x = np.log(minutes + d[:, None])
    if objective in ("log", "press"):
        spread = x - x.mean(axis=1, keepdims=True)
        pull = spread / (spread**2).sum(axis=1, keepdims=True)
        e = -(pull * (y - y[:, :1])).sum(axis=1)
        log_b = (y + e[:, None] * x).mean(axis=1)
        residual = y + e[:, None] * x - log_b[:, None]
        if objective == "press":
            residual /= 1 - 1 / len(minutes) - pull * spread
        return e, log_b, np.sqrt((residual**2).mean(axis=1))

    depths = np.exp(y) * minutes
    depths /= np.linalg.norm(depths, axis=1, keepdims=True)

    def scaled(e: Floats) -> tuple[Floats, Floats]:
        """log b and the misfit. ``ratio`` is curve over data, for the b that makes its largest value 1."""
        needed = y + e[:, None] * x
        ratio = np.exp(needed.min(axis=1, keepdims=True) - needed)
        if objective == "minimax":
            factor = 2 / (1 + ratio.min(axis=1))
            misfit = factor - 1
        else:
            factor = (ratio * depths**2).sum(axis=1) / ((ratio * depths) ** 2).sum(axis=1)
            misfit = np.linalg.norm((factor[:, None] * ratio - 1) * depths, axis=1)
        return needed.min(axis=1) + np.log(factor), misfit

    slopes = -np.diff(y) / np.diff(x)  # No best line is steeper or flatter than all of these.
    e = _lowest(lambda e: scaled(e)[1], slopes.min(axis=1), slopes.max(axis=1))
    return e, *scaled(e)
