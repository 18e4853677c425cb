"""One site's depth table or curves, from whichever source a user names."""

from pathlib import Path
from typing import Any

from zonefit.curves.depths import DepthTable
from zonefit.curves.fitted import Curves, Durations, fit_curves
from zonefit.curves.folders import published_curves
from zonefit.curves.reading import read_depth_tables
from zonefit.curves.wide import Bound
from zonefit.errors import InputError, listed
from zonefit.manifest import MANIFEST, read_manifest
from zonefit.regions.names import RegionName
from zonefit.units import Objective, Series


def open_depth_table(
    source: Path | str | None = None,
    *,
    county: str | None = None,
    zone: str | None = None,
    at: tuple[float, float] | None = None,
    station: str | None = None,
    series: Series | None = None,
    unit: str | None = None,
    bound: Bound | None = None,
    url: str | None = None,
    allow_implausible: bool = False,
    scale: str | float | Path | None = None,
) -> DepthTable:
    """The depth table of one site.

    ``source`` is a results folder, with ``county`` (and ``zone``) or ``at`` (latitude, longitude); a table of
    coefficients, with ``county`` and ``zone``; a file or gauge folder, with the options of `read_depth_tables`; or
    None, to ask NOAA's point service at ``url`` for ``at``.
    An option that does not apply to the source is refused, never ignored. ``scale`` is a factor, or a file of them.
    """
    if scale is not None:
        from zonefit.lookup.scaled import scaled_table

        site: dict[str, Any] = {
            "zone": zone,
            "at": at,
            "station": station,
            "series": series,
            "unit": unit,
            "bound": bound,
        }
        is_placed = source is not None and (holds_zones(source) or _holds_coefficients(source))
        table = open_depth_table(
            source, county=county if is_placed else None, url=url, allow_implausible=allow_implausible, **site
        )
        return scaled_table(table, scale, _region(source, county, zone, at))
    if source is None:
        from zonefit.curves.point_service import fetch_depth_table

        if at is None:
            raise InputError("No source is given. Name a file or a results folder, or a site with --at LAT,LON.")
        refuse_options("NOAA's point service", county=county, zone=zone, station=station, unit=unit)
        return fetch_depth_table(*at, series=series or "pds", bound=bound, url=url)
    if holds_zones(source):
        from zonefit.lookup.zone_source import zone_depth_table
        from zonefit.results import open_results

        refuse_options("a results folder", station=station, unit=unit, bound=bound, url=url)
        results = open_results(source)
        return zone_depth_table(results, results.zone(county=county, zone=zone, at=at), series)
    if _holds_coefficients(source):
        place = {"at": at, "station": station, "unit": unit, "bound": bound, "url": url}
        return _given_curves(source, county=county, zone=zone, series=series, **place).table
    tables = read_depth_tables(
        source, station=station, series=series, unit=unit, bound=bound, allow_implausible=allow_implausible
    )
    refuse_options(f"{source}, which is not a results folder", county=county, zone=zone, at=at, url=url)
    names = list(dict.fromkeys(table.name for table in tables))
    if len(names) > 1:
        raise InputError(f"{source} holds {len(names)} sites or tables. Choose one with --station: {listed(names)}.")
    if len(tables) > 1:
        raise InputError(f"{source} holds more than one series. Choose with --series pds or --series ams.")
    return tables[0]


def open_curves(
    source: Path | str | None = None,
    *,
    objective: Objective | None = None,
    durations: Durations | None = None,
    breaks: Durations | None = None,
    **site: Any,
) -> Curves:
    """The curves of one site, named as for `open_depth_table`.

    A zone's are as published. So are a gauge folder's, unless an option asks for another fit. A table is fitted by
    `fit_curves`.
    """
    if source is not None and site.get("scale") is not None and (holds_zones(source) or _holds_coefficients(source)):
        from zonefit.lookup.scaled import scaled_curves

        curves = open_curves(source, objective=objective, durations=durations, breaks=breaks, **site | {"scale": None})
        return scaled_curves(curves, site["scale"], _region(source, *map(site.get, ("county", "zone", "at"))))
    if source is not None and _holds_coefficients(source):
        return _given_curves(source, objective=objective, durations=durations, breaks=breaks, **site)
    if source is None or not holds_zones(source):
        table = open_depth_table(source, **site)
        refit = any(
            option is not None for option in (objective, durations, breaks, *map(site.get, ("unit", "bound", "scale")))
        )
        found = {} if source is None or refit else published_curves(Path(source), [table])
        return found.get(table) or fit_curves(table, objective=objective or "log", durations=durations, breaks=breaks)
    from zonefit.lookup.zone_source import zone_curves
    from zonefit.results import open_results

    place, series = {name: site.pop(name, None) for name in ("county", "zone", "at")}, site.pop("series", None)
    refuse_options("a zone's published curves", objective=objective, durations=durations, breaks=breaks, **site)
    results = open_results(source)
    return zone_curves(results, results.zone(**place), series)


def _region(source: Path | str | None, county: Any, zone: Any, at: Any) -> RegionName | None:
    """The region whose factors apply."""
    if source is not None and holds_zones(source):
        from zonefit.results import open_results

        row = open_results(source).zone(county=county, zone=zone, at=at)
        return RegionName(row.region_id, row.region, row.state)
    from zonefit.lookup.scaled import region_named

    return region_named(county)


def _holds_coefficients(source: Path | str) -> bool:
    from zonefit.curves.coefficient_tables import holds_coefficients

    return holds_coefficients(Path(source))


def _given_curves(
    source: Path | str, county: str | None = None, zone: str | None = None, series: Series | None = None, **others: Any
) -> Curves:
    from zonefit.lookup.table_source import table_curves, table_place

    refuse_options("a table of coefficients", **others)
    return table_curves(table_place(Path(source), county, zone, series))


def holds_zones(source: Path | str) -> bool:
    """Whether a source is the results folder of a run on grids. A gauge folder's manifest lists no shards."""
    return (Path(source) / MANIFEST).is_file() and bool(read_manifest(Path(source)).get("shards"))


def refuse_options(source: str, **options: object) -> None:
    """Raise InputError if any of these options is given: none of them applies to ``source``."""
    given = [f"--{name.replace('_', '-')}" for name, value in options.items() if value is not None]
    if given:
        raise InputError(f"{listed(given)} cannot be used with {source}. Leave {'them' if given[1:] else 'it'} out.")
