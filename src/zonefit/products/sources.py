"""One site's depth table, from whichever source a user names."""

from pathlib import Path

from zonefit.curves.depths import DepthTable
from zonefit.curves.reading import read_depth_tables
from zonefit.curves.wide import Bound
from zonefit.errors import InputError, listed
from zonefit.units import Series


def is_results(source: Path | str | None) -> bool:
    """Whether a source is the results folder of a run."""
    return source is not None and (Path(source) / "manifest.json").is_file()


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
) -> DepthTable:
    """The depth table of one site.

    ``source`` is a results folder, with ``county`` (and ``zone``) or ``at`` (latitude, longitude); or a file or gauge
    folder, with the options of `read_depth_tables`; or None, to ask NOAA's point service at ``url`` for ``at``.
    An option that does not apply to the source is refused, never ignored.
    """
    if source is None:
        from zonefit.curves.point_service import fetch_depth_table

        if at is None:
            raise InputError("No source is given. Name a file or a results folder, or a site with --at LAT,LON.")
        refuse_options("NOAA's point service", county=county, zone=zone, station=station, unit=unit)
        return fetch_depth_table(*at, series=series or "pds", bound=bound, url=url)
    if is_results(source):
        from zonefit.products.zone_source import zone_depth_table

        refuse_options("a results folder", station=station, unit=unit, bound=bound, url=url)
        return zone_depth_table(Path(source), county=county, zone=zone, at=at, series=series)
    tables = read_depth_tables(source, station=station, series=series, unit=unit, bound=bound)
    refuse_options(f"{source}, which is not a results folder", county=county, zone=zone, at=at, url=url)
    names = list(dict.fromkeys(table.name for table in tables))
    if len(names) > 1:
        raise InputError(f"{source} holds {len(names)} sites. Choose one with --station: {listed(names)}.")
    if len(tables) > 1:
        raise InputError(f"{source} holds more than one series. Choose with --series pds or --series ams.")
    return tables[0]


def refuse_options(source: str, **options: object) -> None:
    """Raise InputError if any of these options is given: none of them applies to ``source``."""
    given = [f"--{name}" for name, value in options.items() if value is not None]
    if given:
        raise InputError(f"{listed(given)} cannot be used with {source}. Leave {'them' if given[1:] else 'it'} out.")
