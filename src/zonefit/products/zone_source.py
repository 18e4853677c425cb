"""A zone of a run as a depth table or as curves, with the notes that every result from a zone must show."""

from dataclasses import replace

import numpy as np
import pandas as pd

from zonefit.curves.depths import DepthTable
from zonefit.curves.equation import published
from zonefit.curves.fitted import Curves
from zonefit.results import Results
from zonefit.units import FROM_INCHES, Series, format_duration, parse_duration


def zone_depth_table(results: Results, zone: pd.Series, series: Series | None) -> DepthTable:
    """The mean depths of a zone, given as its audit row."""
    zoning = results.manifest["config"]["zoning"]
    durations = sorted(map(parse_duration, zoning["durations"]))
    span = " to ".join(dict.fromkeys(map(format_duration, (durations[0], durations[-1]))))
    over = f"over {span} and {min(zoning['aris']):g} to {max(zoning['aris']):g} years"
    notes = [f"Worst deviation of a cell from the zone's mean depths: {zone.worst_deviation_pct:.1f}% {over}"]
    if pd.notna(zone.design_low_pct):
        notes.append(
            f"Design error of the zone's curves: {zone.design_low_pct:+.1f}% to {zone.design_high_pct:+.1f}% "
            "over the same (negative is under-design)"
        )
    if zone.curve_zone:
        notes.append(f"The whole county takes the depths of its governing zone, {zone.curve_zone}")
    if not zone.meets_target:
        notes.append(f"Warning: the zone's error of {zone.error_pct:.1f}% misses its target of {zone.target_pct:g}%.")
    if zone["flags"]:
        notes.append(f"Warning: the run flagged this zone: {zone['flags'].replace('_', ' ')}.")
    return replace(results.depth_table(zone, series), notes=tuple(notes))


def zone_curves(results: Results, zone: pd.Series, series: Series | None) -> Curves:
    """A zone's curves as the run published them. They are not fitted again, so every product agrees."""
    rows = results.zone_coefficients(zone, series).sort_values("ari_yr")
    table = zone_depth_table(results, zone, rows.series.iloc[0])
    return Curves(
        table.select(durations_min=results.fitted_durations_min, aris_yr=rows.ari_yr),
        np.array(published(rows.e, rows.b / FROM_INCHES[results.units], rows.d)),
        objective=results.manifest["config"]["fit"]["objective"],
    )
