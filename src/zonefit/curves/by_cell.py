"""Every cell's own curve."""

import numpy as np
from numpy.typing import NDArray

from zonefit.curves.equation import published
from zonefit.curves.fitting import Objective, fit_ebd, fit_error_pct


def fit_cells(depths_in: NDArray, durations_min: NDArray, objective: Objective) -> NDArray[np.float32]:
    """Published e, b (in/h), d and fit error, shaped (4, row, column), from depths shaped (duration, row, column)."""
    valid = ~np.isnan(depths_in).any(axis=0)
    bands = np.full((4, *valid.shape), np.nan, np.float32)
    if valid.any():
        rates = depths_in[:, valid].T * (60 / durations_min)
        e, b, d = published(*fit_ebd(durations_min, rates, objective))
        bands[:, valid] = e, b, d, fit_error_pct(e, b, d, durations_min, rates)
    return bands
