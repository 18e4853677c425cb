"""The curve I = b / (tc + d)^e: its values, its published rounding and checks of its shape."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Coefficients = tuple[Floats, Floats, Floats]


def intensity(e: ArrayLike, b: ArrayLike, d: ArrayLike, tc_min: ArrayLike) -> Floats:
    """Intensity, in the unit of ``b``. ``d`` is in minutes, and the arguments broadcast."""
    return np.divide(b, np.power(np.add(tc_min, d, dtype=float), e))


def intensity_table(e: ArrayLike, b: ArrayLike, d: ArrayLike, durations_min: ArrayLike) -> Floats:
    """Intensity (..., D) of curves (...) at each of ``durations_min`` (D,)."""
    return intensity(np.expand_dims(e, -1), np.expand_dims(b, -1), np.expand_dims(d, -1), durations_min)


def piece_at(breaks_min: ArrayLike, tc_min: ArrayLike) -> NDArray[np.int64]:
    """Which piece of a curve serves each duration. A break takes the earlier; past the ends, the nearest goes on."""
    return np.searchsorted(breaks_min, tc_min)


def pieces_table(ebd: Floats, breaks_min: ArrayLike, durations_min: ArrayLike) -> Floats:
    """Intensity (..., D) of curves (3, ..., piece) at each of ``durations_min`` (D,)."""
    e, b, d = ebd[..., piece_at(breaks_min, durations_min)]
    return intensity(e, b, d, durations_min)


def piece_names(breaks_min: Sequence[float]) -> list[str]:
    """What ends the names of each piece's columns or bands. A curve of one piece needs nothing."""
    return [f"_p{number + 1}" for number in range(len(breaks_min) + 1)] if breaks_min else [""]


def significant(values: ArrayLike, figures: int, rounding: Callable[[Floats], Floats] = np.round) -> Floats:
    """Values rounded to a number of significant figures."""
    values = np.asarray(values, dtype=float)
    size = np.abs(np.where(np.isfinite(values) & (values != 0), values, 1.0))
    decimals = figures - 1 - np.floor(np.log10(size))
    # Powers of ten are exact only above 1, so divide by one or multiply by the other.
    up, down = 10.0 ** np.maximum(decimals, 0), 10.0 ** np.maximum(-decimals, 0)
    return rounding(values * up / down) * down / up


def published(e: ArrayLike, b: ArrayLike, d: ArrayLike) -> Coefficients:
    """The values that every product shows: e to 4 decimals, b (in/h) to 5 figures, d to 3 decimals.

    Round first and convert after: the SI b is 25.4 times this b, so a site has one intensity in both systems.
    """
    return np.round(np.asarray(e, dtype=float), 4) + 0.0, significant(b, 5), np.round(np.asarray(d, dtype=float), 3)


def joined(ebd: Floats, breaks_min: Sequence[float]) -> Floats:
    """Curves (3, ..., piece) with e and d as published, and each b such that the pieces still meet."""
    e, b, d = published(*ebd)
    level = intensity(ebd[0, ..., 0], ebd[1, ..., 0], ebd[2, ..., 0], breaks_min[0] if breaks_min else 60)
    for piece, minutes in enumerate([breaks_min[0], *breaks_min] if breaks_min else [60]):
        level = intensity(e[..., piece - 1], b[..., piece - 1], d[..., piece - 1], minutes) if piece else level
        b[..., piece] = level * (minutes + d[..., piece]) ** e[..., piece]
    return np.array([e, b, d])


def published_pieces(ebd: Floats, breaks_min: Sequence[float]) -> Floats:
    return np.array(published(*(joined(ebd, breaks_min) if breaks_min else ebd)))


def curves_cross(e: ArrayLike, b: ArrayLike, d: ArrayLike, durations_min: ArrayLike) -> NDArray[np.bool_]:
    """Whether a rarer storm's curve dips below a commoner one's, anywhere in the range of ``durations_min``.

    The coefficients are (..., A) with ARIs rising along the last axis; the answer is (...).
    """
    e, b, d = (np.asarray(value, dtype=float) for value in (e, b, d))
    shortest, longest = np.min(durations_min), np.max(durations_min)
    low, high = np.s_[..., :-1], np.s_[..., 1:]
    # The ratio of two curves has one turning point, so that and the two ends settle the question.
    with np.errstate(divide="ignore", invalid="ignore"):
        turn = (e[high] * d[low] - e[low] * d[high]) / (e[low] - e[high])
    places = (shortest, longest, np.clip(np.nan_to_num(turn), shortest, longest))
    below = [intensity(e[high], b[high], d[high], t) < intensity(e[low], b[low], d[low], t) for t in places]
    return np.any(below, axis=(0, -1))


def depth_falls(e: ArrayLike, d: ArrayLike, durations_min: ArrayLike) -> NDArray[np.bool_]:
    """Whether each curve's depth, I * t, falls with duration anywhere in the range of ``durations_min``."""
    longest = np.max(durations_min)
    return np.multiply(e, longest) > np.add(d, longest)
