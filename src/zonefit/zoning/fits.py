"""The curves of many zones, and their errors as the rounded coefficients give them."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zonefit import flags
from zonefit.config.schema import Fit
from zonefit.curves.equation import curves_cross, depth_falls, intensity, intensity_table, published
from zonefit.curves.fitting import fit_ebd
from zonefit.grids.noaa import GridKey
from zonefit.grids.volume import Volume
from zonefit.regions.gathering import depths_of
from zonefit.regions.survey import Name, Survey
from zonefit.zoning.figures import Surveyor

Row = dict[str, Any]


class ZoneFits:
    """A curve is a series and an ARI. ``ebd`` is (zone, curve, 3), and ``misfit_pct`` (zone, curve, duration)."""

    def __init__(self, zones: Mapping[Name, Survey], surveyor: Surveyor, fit: Fit) -> None:
        self._zones, self._surveyor, keys = zones, surveyor, surveyor.keys
        self._curves = list(dict.fromkeys(key[:2] for key in keys if key.ari_yr in fit.aris))
        self._fitted = np.array([[keys.index(GridKey(*curve, t)) for t in fit.durations] for curve in self._curves])
        self._minutes = minutes = np.array(fit.durations)
        rates = np.array([zone.statistics.mean for zone in zones.values()])[:, self._fitted] * 60 / minutes
        e, b, d = published(*fit_ebd(minutes, rates, fit.objective))
        self.ebd, self.misfit_pct = np.stack([e, b, d], -1), 100 * np.abs(intensity_table(e, b, d, minutes) / rates - 1)

    def coefficients(self) -> list[Row]:
        columns = ("region_id", "zone", "series", "ari_yr", "e", "b", "d", "fit_error_pct")
        return [
            dict(zip(columns, (*name, *curve, *ebd, misfit), strict=True))
            for name, own, misfits in zip(self._zones, self.ebd.tolist(), self.misfit_pct.max(2).tolist(), strict=True)
            for curve, ebd, misfit in zip(self._curves, own, misfits, strict=True)
        ]

    def errors(self, target_pct: Mapping[str, float], volumes: Sequence[Volume], pool: Executor) -> list[Row]:
        """Each zone's columns of audit.csv that need its curves."""
        found = {
            name: {"region_id": name[0], "zone": name[1], "flags": self._shape_flags(ebd)}
            | {"fit_error_pct": float(misfit.max())}
            | self._surveyor.storm("fit", self._fitted.flat[misfit.argmax()])
            for name, ebd, misfit in zip(self._zones, self.ebd, self.misfit_pct, strict=True)
        }
        keys = self._surveyor.keys
        rows = np.array([row for row in self._surveyor.storms if keys[row][:2] in self._curves], int)
        if not len(rows):
            return list(found.values())
        minutes = np.array([keys[row].duration_min for row in rows])
        e, b, d = np.moveaxis(self.ebd[:, [self._curves.index(keys[row][:2]) for row in rows]], -1, 0)
        curves_in = dict(zip(self._zones, intensity(e, b, d, minutes) * minutes / 60, strict=True))
        short = {}
        for name, zone in self._zones.items():
            low, high = (100 * (curves_in[name] / end[rows] - 1) for end in (zone.statistics.max, zone.statistics.min))
            found[name] |= self._extreme("design_low", zone, low, low.argmin(), rows, zone.wettest)
            found[name] |= self._extreme("design_high", zone, high, high.argmax(), rows, zone.driest)
            found[name]["under_designed_area_pct"] = 0.0
            if (is_short := low < -target_pct[name[0]]).any():
                short[name] = is_short
        # Only the grids in which some zone's wettest cell is under-designed are read again.
        needed = np.flatnonzero(np.any(list(short.values()), axis=0))
        for batch in depths_of({n: self._zones[n] for n in short}, volumes, [keys[row] for row in rows[needed]], pool):
            for name, depths_in in batch.items():
                own, weights = short[name][needed], self._zones[name].cells.weights
                least_in = depths_in[own] * np.float64(1 - target_pct[name[0]] / 100)
                under = (least_in > curves_in[name][needed][own, None]).any(axis=0)
                found[name]["under_designed_area_pct"] = float(100 * weights[under].sum() / weights.sum())
        return list(found.values())

    def _extreme(self, prefix: str, zone: Survey, errors: NDArray, which: Any, rows: NDArray, cells: NDArray) -> Row:
        where = self._surveyor.storm(prefix, rows[which]) | self._surveyor.place(prefix, zone, cells[rows[which]])
        return {f"{prefix}_pct": float(errors[which])} | where

    def _shape_flags(self, ebd: NDArray) -> str:
        names, (e, b, d) = np.array([series for series, _ in self._curves]), ebd.T
        cross = any(curves_cross(e[own], b[own], d[own], self._minutes) for own in (names == n for n in set(names)))
        return flags.joined(
            flags.CURVES_CROSS * cross, flags.DEPTH_FALLS * bool(depth_falls(e, d, self._minutes).any())
        )
