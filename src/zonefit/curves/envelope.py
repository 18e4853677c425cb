"""The curve with the smallest worst error against a zone's least and greatest depths."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from zonefit.curves.equation import Floats, joined, pieces_table, significant
from zonefit.curves.pieces import Pieces


def fit_envelope(
    pieces: Pieces, low: Floats, high: Floats, first: NDArray[np.bool_], under_share: ArrayLike, over_pct: ArrayLike
) -> Floats:
    """Published e, b and d, shaped (3, ..., piece), from least and greatest intensities (..., duration).

    Only the durations marked ``first`` decide the errors. b is chosen after e and d are rounded, so that the error on
    the unsafe side is ``under_share`` of that on the safe side. A share below 1 is also a limit: that share of
    ``over_pct``, which the unsafe side keeps even where the safe side cannot.
    """
    shape = low.shape[:-1]
    least, most = (np.log(side).reshape(-1, len(pieces.t)) for side in (low, high))
    ebd = joined(pieces.coefficients(pieces.envelope(least, most, first=first)), pieces.breaks).reshape(3, *shape, -1)
    curve, share = pieces_table(ebd, pieces.breaks, pieces.t), np.broadcast_to(under_share, shape)
    least, most = (curve / high)[..., first].min(axis=-1), (curve / low)[..., first].max(axis=-1)
    under = share * (most - least) / (least + share * most)
    under = np.where(share < 1, np.minimum(under, share * np.divide(over_pct, 100)), under)
    b = ebd[1] * ((1 - under) / least)[..., None]
    # Rounding b up, past what float32 depths can hide, keeps the tighter limit exactly.
    ebd[1] = np.where(share[..., None] < 1, significant(b * (1 + 1e-6), 5, np.ceil), significant(b, 5))
    return ebd
