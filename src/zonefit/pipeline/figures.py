"""The published figures of a zone, measured from its polygon and its rounded coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zonefit.config.schema import Config
from zonefit.curves.equation import curves_cross, depth_falls, intensity, intensity_table, published
from zonefit.curves.fitting import fit_ebd
from zonefit.grids.noaa import GridKey
from zonefit.pipeline.plan import zoning_keys
from zonefit.regions.cells import cells_of
from zonefit.regions.field import RainField
from zonefit.regions.statistics import Statistics, meets

CURVES_CROSS, DEPTH_FALLS, OVER_TARGET = "curves cross", "depth falls with duration", "over target"


@dataclass(frozen=True)
class Fitted:
    """One zone's published coefficients (curve, 3), and their misfit in percent (curve, duration)."""

    ebd: NDArray[np.float64]
    misfit_pct: NDArray[np.float64]


class Surveyor:
    """Measures zones whose depths are ordered by ``keys``. A curve is a series and an ARI."""

    def __init__(self, config: Config, keys: Sequence[GridKey]) -> None:
        self._keys, self._fit, self._metric = list(keys), config.fit, config.zoning.metric
        row_of = {key: row for row, key in enumerate(keys)}
        self._zoning = np.array([row_of[key] for key in zoning_keys(config)])
        self.curves: list[tuple[str, int]] = []
        if config.fit:
            self.curves = list(dict.fromkeys(key[:2] for key in keys if key.ari_yr in config.fit.aris))
            self._fitted = np.array([[row_of[GridKey(*c, t)] for t in config.fit.durations] for c in self.curves])
        self._design = [
            (row, self.curves.index(key[:2]))
            for row, key in enumerate(keys)
            if key[:2] in self.curves
            and key.ari_yr in config.zoning.aris
            and key.duration_min in config.zoning.durations
        ]

    def fit(self, means_in: Sequence[NDArray]) -> Sequence[Fitted | None]:
        """Fit every curve of many zones at once."""
        if not self._fit or not means_in:
            return [None] * len(means_in)
        minutes = np.array(self._fit.durations)
        rates = np.array(means_in)[:, self._fitted] * 60 / minutes
        e, b, d = published(*fit_ebd(minutes, rates, self._fit.objective))
        misfit_pct = 100 * np.abs(intensity_table(e, b, d, minutes) / rates - 1)
        return list(map(Fitted, np.stack([e, b, d], axis=-1), misfit_pct))

    def worst_grid(self, statistics: Statistics) -> int:
        return int(self._zoning[statistics.error_pct(self._metric)[self._zoning].argmax()])

    def extent(self, rain: RainField, statistics: Statistics) -> dict[str, Any]:
        """What a zone and a region both state."""
        cells = cells_of(rain.outline, rain.lattice, rain.rule)
        ground = cells if rain.rule == "covered" else cells_of(rain.outline, rain.lattice)
        return {
            "error_pct": float(statistics.error_pct(self._metric)[self._zoning].max()),
            "coverage_pct": float(100 * rain.cells.weights.sum() / cells.weights.sum()),
            "area_km2": float(ground.weights.sum()),
        }

    def audit(
        self, rain: RainField, statistics: Statistics, fitted: Fitted | None, target_pct: float
    ) -> dict[str, Any]:
        """A zone's row of audit.csv, but for what ``extent`` gives."""
        worst = statistics.error_pct("worst")
        grid, far = self.worst_grid(statistics), int(self._zoning[worst[self._zoning].argmax()])
        is_peak = statistics.max[far] - statistics.mean[far] >= statistics.mean[far] - statistics.min[far]
        is_met = meets(statistics.error_pct(self._metric)[grid], target_pct)
        row = {
            "meets_target": is_met,
            "cells": len(rain.cells),
            "spatial_error_pct": float(statistics.error_pct()[self._zoning].max()),
            "worst_deviation_pct": float(worst[far]),
            **self._storm("error", grid),
            **_place("error_min", rain, grid, wettest=False),
            **_place("error_max", rain, grid, wettest=True),
            **self._storm("worst", far),
            **_place("worst", rain, far, wettest=bool(is_peak)),
        }
        flags = [] if is_met else [OVER_TARGET]
        if fitted:
            flags += self._shape_flags(fitted)
            row["fit_error_pct"] = float(fitted.misfit_pct.max())
            row |= self._storm("fit", int(self._fitted.flat[fitted.misfit_pct.argmax()]))
            row |= self._design_error(rain, statistics, fitted, target_pct) if self._design else {}
        return row | {"flags": "; ".join(flags)}

    def _design_error(self, rain: RainField, statistics: Statistics, fitted: Fitted, target_pct: float) -> dict:
        rows, curves = np.array(self._design).T
        minutes = np.array([self._keys[row].duration_min for row in rows])
        e, b, d = fitted.ebd[curves].T
        curve_in = intensity(e, b, d, minutes) * minutes / 60
        low, high = 100 * (curve_in / statistics.max[rows] - 1), 100 * (curve_in / statistics.min[rows] - 1)
        short = np.zeros(len(rain.cells), bool)
        for index in np.flatnonzero(low < -target_pct):
            short |= rain.depths_in[rows[index]] * np.float64(1 - target_pct / 100) > curve_in[index]
        return {
            "design_low_pct": float(low.min()),
            "design_high_pct": float(high.max()),
            "under_designed_area_pct": float(100 * rain.cells.weights[short].sum() / rain.cells.weights.sum()),
            **self._storm("design_low", rows[low.argmin()]),
            **_place("design_low", rain, rows[low.argmin()], wettest=True),
            **self._storm("design_high", rows[high.argmax()]),
            **_place("design_high", rain, rows[high.argmax()], wettest=False),
        }

    def _shape_flags(self, fitted: Fitted) -> list[str]:
        assert self._fit
        names = np.array([series for series, _ in self.curves])
        (e, b, d), minutes = fitted.ebd.T, self._fit.durations
        cross = any(curves_cross(e[own], b[own], d[own], minutes) for own in (names == name for name in set(names)))
        falls = depth_falls(e, d, minutes).any()
        return [CURVES_CROSS] * cross + [DEPTH_FALLS] * bool(falls)

    def _storm(self, prefix: str, row: int) -> dict[str, Any]:
        return {f"{prefix}_{name}": value for name, value in self._keys[row]._asdict().items()}


def _place(prefix: str, rain: RainField, row: int, *, wettest: bool) -> dict[str, float]:
    cell = rain.depths_in[row].argmax() if wettest else rain.depths_in[row].argmin()
    lon, lat = rain.lattice.lonlat(rain.cells.rows[cell], rain.cells.cols[cell])
    return {f"{prefix}_lat": float(lat), f"{prefix}_lon": float(lon)}
