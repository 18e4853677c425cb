"""Reading gauge files of any layout, and joining the parts of one station."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from zonefit.config.gauges import GaugeOptions
from zonefit.errors import InputError, did_you_mean, listed
from zonefit.gauges.reading.layouts.maxima_tables import (
    read_dated_maxima,
    read_eccc,
    read_noaa_series,
    read_yearly_table,
)
from zonefit.gauges.reading.layouts.ncei_daily import read_ghcn_days, read_ghcn_elements, read_ghcn_months
from zonefit.gauges.reading.layouts.ncei_hourly import read_archive, read_cdo_hourly, read_coop_hpd, read_day_rows
from zonefit.gauges.reading.layouts.source import Source
from zonefit.gauges.reading.layouts.timeseries import read_timeseries
from zonefit.gauges.records import Gauge, Maxima, Record, outside, spans
from zonefit.units import format_duration

Files = Path | str | Iterable[Path | str]

# Each gives None for a file that is not its own. The most particular come first.
_LAYOUTS = (
    *(read_eccc, read_noaa_series),
    *(read_archive, read_day_rows, read_coop_hpd, read_cdo_hourly),
    *(read_ghcn_months, read_ghcn_elements, read_ghcn_days),
    *(read_yearly_table, read_dated_maxima, read_timeseries),
)


def read_gauges(files: Files, **options: Any) -> list[Gauge]:
    """Each station in the files: a `Record` of rain through time, or the `Maxima` of a table.

    Layouts are told by content. Files with the same station id are joined. Each gauge's ``notes`` say what was
    understood. ``options`` are those of ``zonefit gauge``, such as ``unit="0.2mm"`` or ``timezone="America/Chicago"``.
    """
    return gauges_in(paths_of(files), GaugeOptions.given(options))


def paths_of(files: Files) -> list[Path]:
    """Paths, each once. Wildcards are expanded, which Windows shells leave undone."""
    paths = []
    for path in map(Path, [files] if isinstance(files, str | Path) else files):
        is_pattern = not path.exists() and any(mark in path.name for mark in "*?")
        paths += (is_pattern and sorted(path.parent.glob(path.name.replace("**", "*")))) or [path]
    if not paths:
        raise InputError("No gauge file was given. Name at least one.")
    return list({path.resolve(): path for path in paths}.values())


def gauges_in(paths: list[Path], options: GaugeOptions) -> list[Gauge]:
    parts: dict[str, list[Gauge]] = defaultdict(list)
    unnamed: set[str] = set()
    for path in paths:
        source = Source(path, options)
        found = next(filter(None, (layout(source) for layout in _LAYOUTS)), None)
        if found is None:
            sheets = "" if source.head.delimiter else " If they are on another sheet, give --sheet."
            if len(source.head.rows) == 1:
                raise InputError(f"{source.head.name} has a single line, and no rows of rain under it.{sheets}")
            raise InputError(
                f"{path} is not a gauge file that zonefit knows: no column holds dates, and none is headed 'year'. "
                f"It starts with {' '.join(source.head.rows[0])[:60]!r}. See docs/gauges.md for the layouts.{sheets}"
            )
        for gauge in found:
            if gauge.station == source.gauge("").station:
                # Files in different folders may share a name without being one gauge.
                gauge.station = path.as_posix() if gauge.station in unnamed else gauge.station
                unnamed.add(gauge.station)
            parts[gauge.station].append(gauge)
    if options.only:
        wanted = [find_station([own[0] for own in parts.values()], name).station for name in options.only]
        parts = {station: parts[station] for station in wanted}
    groups = [[gauge for own in parts.values() for gauge in own]] if options.join else parts.values()
    gauges = [_joined(own) for own in groups]
    for gauge in gauges:
        if isinstance(gauge, Record):
            gauge.notes.append(gauge.summary())
    periods = sorted(gauge.period for gauge in gauges if isinstance(gauge, Record))
    if len(periods) > 1 and len(unnamed) == len(gauges) and (np.diff(np.ravel(periods)) >= 0).all():
        gauges[0].warnings.append("The files follow one another in time. If they are one gauge's record, give --join.")
    return gauges


def find_station(gauges: list[Gauge], wanted: str) -> Gauge:
    """The gauge with this id, or else this name, in any case."""
    for field in ("station", "name"):
        found = [gauge for gauge in gauges if getattr(gauge, field).casefold() == wanted.casefold()]
        if len(found) == 1:
            return found[0]
    known = [text for gauge in gauges for text in (gauge.station, gauge.name) if text]
    raise InputError(
        f"{wanted!r} is not the id or name of one station.{did_you_mean(wanted, known)} "
        f"The files hold {listed(gauge.label for gauge in gauges)}."
    )


def _joined(parts: list[Gauge]) -> Gauge:
    if len(parts) == 1:
        return parts[0]
    identity: dict[str, Any] = parts[0].identity() | {
        "origin": listed(dict.fromkeys(part.origin for part in parts), 3),
        "site": next((part.site for part in parts if part.site), None),
        "step_min": min(part.step_min for part in parts),
        "notes": list(dict.fromkeys(note for part in parts for note in part.notes)),
        "warnings": [warning for part in parts for warning in part.warnings],
    }
    records = [part for part in parts if isinstance(part, Record)]
    if len(records) == len(parts):
        return replace(_joined_records(records), **identity)
    if records:
        raise InputError(
            f"{parts[0].station} comes as both a record and annual maxima ({identity['origin']}). Give one kind."
        )
    return replace(_joined_maxima([part for part in parts if isinstance(part, Maxima)]), **identity)


def _joined_records(parts: list[Record]) -> Record:
    """Where parts overlap, the finer one is used, and then the one given first."""
    covered, kept = np.empty((0, 2), np.int64), []
    for part in sorted(parts, key=lambda part: part.step_min):
        edges = covered.ravel()
        before = np.searchsorted(edges, part.begin, side="right")
        free = (before % 2 == 0) & (before == np.searchsorted(edges, part.end, side="left"))
        kept.append((part.begin[free], part.end[free], part.depth_in[free]))
        covered = spans(*np.concatenate([covered, outside(part.gaps, part.period)]).T)
    begin, end, depth = map(np.concatenate, zip(*kept, strict=True))
    order = np.argsort(end, kind="stable")
    period = (min(part.period[0] for part in parts), max(part.period[1] for part in parts))
    gaps = outside(covered, period)
    return replace(parts[0], begin=begin[order], end=end[order], depth_in=depth[order], gaps=gaps, period=period)


def _joined_maxima(parts: list[Maxima]) -> Maxima:
    years = np.unique(np.concatenate([part.years for part in parts]))
    durations = np.unique(np.concatenate([part.durations_min for part in parts]))
    depth = np.full((years.size, durations.size), np.nan)
    for part in parts:
        at = np.ix_(np.searchsorted(years, part.years), np.searchsorted(durations, part.durations_min))
        for row, column in np.argwhere(np.abs(depth[at] - part.used_in) > 1e-6)[:1]:
            raise InputError(
                f"{part.origin} gives {part.station} another {format_duration(part.durations_min[column])} maximum "
                f"for {part.years[row]} than an earlier file. Leave one out."
            )
        depth[at] = np.fmax(depth[at], part.used_in)
    unknown = np.full(depth.shape, np.nan)
    return replace(parts[0], years=years, durations_min=durations, depth_in=depth, complete_pct=unknown, used=depth > 0)
