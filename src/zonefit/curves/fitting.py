"""Fitting e, b and d to many tables at once, with no starting guess.

With d fixed, log I is a straight line in log(t + d), and each objective's best line is cheap to find. So d is
scanned over its whole range, and the best bracket is narrowed. Sums go through ``einsum``, not BLAS, so that a row's
answer is the same to the last bit whatever rows come with it.
"""

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from zonefit.curves.equation import Coefficients, Floats, intensity_table
from zonefit.errors import InputError, listed

Objective = Literal["log", "press", "depth", "minimax"]

# From x = log(t + d) and y = log I, both (..., D), and t (D,): the best line's e, log b and cost, each (...).
_Line = Callable[[Floats, Floats, Floats], tuple[Floats, Floats, Floats]]

_SCAN_POINTS = 40
# Past this multiple of the longest duration the curve is an exponential in all but name, and b soon overflows.
_LARGEST_D = 4
# Costs below this are rounding noise. They tie, and the smallest d wins.
_EXACT = 1e-24
_GOLDEN = (5**0.5 - 1) / 2


def fit_ebd(durations_min: ArrayLike, intensity: ArrayLike, objective: Objective = "log") -> Coefficients:
    """Fit I = b / (t + d)^e, with d >= 0, to each row of intensities.

    Parameters
    ----------
    durations_min : (D,) at least three different durations.
    intensity : (..., D) in any unit, which b then has. A row with a value that is not above zero gives NaN.
    objective : least squares on log I (``log``), its leave-one-out form (``press``), least squares on depth
        (``depth``), or the smallest worst relative error (``minimax``).

    Returns
    -------
    e, b, d : (...) each, not rounded.
    """
    t, line = _checked(durations_min, intensity, objective)
    rows = np.reshape(intensity, (-1, t.size))
    fitted = np.full((3, len(rows)), np.nan)
    block = 2048 if objective == "log" else 256
    for start in range(0, len(rows), block):
        chunk = np.asarray(rows[start : start + block], dtype=float)
        valid = np.flatnonzero(((chunk > 0) & (chunk < np.inf)).all(axis=1))
        y, first = _relative_logs(chunk[valid])
        d = _newton_d(t, y) if objective == "log" else _search_d(t, len(y), _cost_of(line, t, y))
        e, log_b, _ = line(np.log(t + d[:, None]), y, t)
        fitted[:, start + valid] = e, first * np.exp(log_b), d
    e, b, d = fitted.reshape(3, *np.shape(intensity)[:-1])
    return e, b, d


def fit_shared_d(durations_min: ArrayLike, intensity: ArrayLike, objective: Objective = "log") -> Coefficients:
    """As `fit_ebd` for positive intensities (A, D), with one d for all rows and the objective taken over them all."""
    t, line = _checked(durations_min, intensity, objective)
    y, first = _relative_logs(np.asarray(intensity, dtype=float))
    each = _cost_of(line, t, y)
    weight = first[:, None] ** 2 if objective == "depth" else 1.0
    pool = np.max if objective == "minimax" else np.sum
    d = _search_d(t, 1, lambda d: pool(weight * each(d), axis=0, keepdims=True))
    e, log_b, _ = line(np.log(t + d[:, None]), y, t)
    return e, first * np.exp(log_b), np.repeat(d, len(y))


def fit_error_pct(e: ArrayLike, b: ArrayLike, d: ArrayLike, durations_min: ArrayLike, intensity: ArrayLike) -> Floats:
    """100 * max |curve / intensity - 1| over the durations, for curves (...) and intensities (..., D)."""
    return 100 * np.abs(np.divide(intensity_table(e, b, d, durations_min), intensity) - 1).max(axis=-1)


def _checked(durations_min: ArrayLike, intensity: ArrayLike, objective: str) -> tuple[Floats, _Line]:
    t = np.asarray(durations_min, dtype=float)
    if objective not in _LINES:
        raise InputError(f"{objective!r} is not an objective. Use one of {listed(_LINES)}.")
    if t.ndim != 1 or np.shape(intensity)[-1:] != t.shape:
        raise InputError(f"Intensities of shape {np.shape(intensity)} need a last axis of {t.size}, one a duration.")
    if len(set(t.tolist())) < 3 or not ((t > 0) & (t < np.inf)).all():
        raise InputError(f"A curve needs three or more different durations above zero; found {listed(t)} min.")
    return t, _LINES[objective]


def _relative_logs(rows: Floats) -> tuple[Floats, Floats]:
    """Logs of each row over its first value, which makes a flat row exactly zero; and that first value."""
    return np.log(np.ascontiguousarray(rows) / rows[:, :1]), rows[:, 0]


def _dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("...d,...d->...", a, b)


def _mean(a: Floats) -> Floats:
    return np.einsum("...d->...", a) / a.shape[-1]


def _centred(a: Floats) -> Floats:
    return a - _mean(a)[..., None]


def _scan(t: Floats) -> Floats:
    """Trial values of d from zero, evenly spaced in log(shortest + d)."""
    return t.min() * np.expm1(np.linspace(0, np.log1p(_LARGEST_D * t.max() / t.min()), _SCAN_POINTS))


def _bracket(scan: Floats, best: np.ndarray) -> tuple[Floats, Floats, Floats]:
    return scan[np.maximum(best - 1, 0)], scan[best], scan[np.minimum(best + 1, scan.size - 1)]


def _newton_d(t: Floats, y: Floats) -> Floats:
    """The d that maximises Sxy^2 / Sxx, which is least squares on log I, by Newton's method kept in a bracket."""
    y, scan = _centred(y), _scan(t)
    x = _centred(np.log(t + scan[:, None]))
    explained = np.abs(np.einsum("nd,gd->ng", y, x / np.sqrt(_dot(x, x))[:, None]))
    low, d, high = _bracket(scan, explained.argmax(axis=1))
    for _ in range(7):
        shifted = t + d[:, None]
        x, w = _centred(np.log(shifted)), 1 / shifted
        w2, w = w * w, _centred(w)
        sxx, sxy, sxw, swy = _dot(x, x), _dot(x, y), _dot(x, w), _dot(w, y)
        slope = swy * sxx - sxy * sxw
        bend = swy * sxw - _dot(w2, y) * sxx - sxy * (_dot(w, w) - _dot(x, w2))
        rising = slope * sxy > 0
        low, high = np.where(rising, d, low), np.where(rising, high, d)
        with np.errstate(divide="ignore", invalid="ignore"):
            step = d - slope / bend
        d = np.where((step >= low) & (step <= high), step, (low + high) / 2)
    return d


def _cost_of(line: _Line, t: Floats, y: Floats) -> Callable[[Floats], Floats]:
    """The cost (N, K) of each row's best line, as a function of K trial values of d for each row."""
    return lambda d: line(np.log(t + d[..., None]), y[:, None], t)[2]


def _search_d(t: Floats, rows: int, cost_of: Callable[[Floats], Floats]) -> Floats:
    """The d of least cost for each row, by golden section in the scan's best bracket."""
    scan = _scan(t)
    costs = np.fmax(np.nan_to_num(cost_of(scan[None]), nan=np.inf), _EXACT)
    low, d, high = _bracket(scan, costs.argmin(axis=1))
    least = costs.min(axis=1)
    for _ in range(36):
        upwards = high - d > d - low
        trial = d + (1 - _GOLDEN) * (np.where(upwards, high, low) - d)
        cost = np.maximum(cost_of(trial.reshape(rows, 1))[:, 0], _EXACT)
        better = cost < least
        d, loser, least = np.where(better, trial, d), np.where(better, d, trial), np.fmin(cost, least)
        low, high = np.where(better == upwards, loser, low), np.where(better == upwards, high, loser)
    return d


def _log_line(x: Floats, y: Floats, t: Floats) -> tuple[Floats, Floats, Floats]:
    xc, yc = _centred(x), _centred(y)
    e = 0.0 - _dot(xc, yc) / _dot(xc, xc)
    residual = yc + e[..., None] * xc
    return e, _mean(y) + e * _mean(x), _dot(residual, residual)


def _press_line(x: Floats, y: Floats, t: Floats) -> tuple[Floats, Floats, Floats]:
    e, log_b, _ = _log_line(x, y, t)
    xc = _centred(x)
    leverage = 1 / t.size + xc * xc / _dot(xc, xc)[..., None]
    left_out = (y - log_b[..., None] + e[..., None] * x) / (1 - leverage)
    return e, log_b, _dot(left_out, left_out)


def _depth_line(x: Floats, y: Floats, t: Floats) -> tuple[Floats, Floats, Floats]:
    """b is linear once e is fixed. Newton's method finds the e whose shape lies closest in angle to the depths."""
    hours = t / t.max()
    depth, xc = np.exp(y) * hours, _centred(x)
    x2 = xc * xc

    def moments(weight: Floats) -> tuple[Floats, Floats]:
        total = _mean(weight) * t.size
        mean = _dot(weight, xc) / total
        return mean, _dot(weight, x2) / total - mean * mean

    e = _log_line(x, y, t)[0]
    reach = 1 / np.ptp(xc, axis=-1)
    for _ in range(8):
        shape = hours * np.exp(-e[..., None] * xc)
        (own, own_spread), (shared, shared_spread) = moments(shape * shape), moments(shape * depth)
        e = e + np.clip((own - shared) / np.maximum(2 * own_spread - shared_spread, own_spread / 4), -reach, reach)
    shape = hours * np.exp(-e[..., None] * xc)
    scale = _dot(shape, depth) / _dot(shape, shape)
    residual = scale[..., None] * shape - depth
    return e, np.log(scale) + e * _mean(x), _dot(residual, residual)


def _minimax_line(x: Floats, y: Floats, t: Floats) -> tuple[Floats, Floats, Floats]:
    """The worst relative error is least where y + e x has the least range.

    That range is convex and piecewise linear in e. Its tangents on either side meet at the next trial, which reaches
    the corner exactly in a few steps.
    """
    x, y = np.broadcast_arrays(x, y)
    shape = x.shape[:-1]
    x, y = x.reshape(-1, t.size), y.reshape(-1, t.size)
    row, first, last = np.arange(len(x)), t.argmin(), t.argmax()
    right = np.stack([y[:, last] - y[:, first], x[:, last] - x[:, first]])
    left, e = -right, np.full(len(x), np.nan)
    for _ in range(4 * t.size):
        e, previous = (left[0] - right[0]) / (right[1] - left[1]), e
        z = y + e[:, None] * x
        top, bottom = z.argmax(axis=1), z.argmin(axis=1)
        tangent = np.stack([y[row, top] - y[row, bottom], x[row, top] - x[row, bottom]])
        if (e == previous).all():
            break
        gains = tangent[0] + e * tangent[1] > right[0] + e * right[1] + 1e-13
        left = np.where(gains & (tangent[1] < 0), tangent, left)
        right = np.where(gains & (tangent[1] >= 0), tangent, right)
    high, low = z[row, top], z[row, bottom]
    log_b = np.log(2) - np.logaddexp(-high, -low)
    return e.reshape(shape) + 0.0, log_b.reshape(shape), ((high - low) ** 2).reshape(shape)


_LINES: dict[str, _Line] = {"log": _log_line, "press": _press_line, "depth": _depth_line, "minimax": _minimax_line}
