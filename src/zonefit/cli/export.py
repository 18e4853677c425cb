"""``zonefit export``."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from zonefit.cli.depth_options import (
    BoundOption,
    DurationsOption,
    SourceArgument,
    StationOption,
    UnitOption,
    UrlOption,
    plain,
    protect,
)
from zonefit.cli.options import AtOption, CountyOption, ObjectiveName, SeriesOption, UnitsOption, ZoneOption


class LayoutName(StrEnum):
    noaa = "noaa"
    coefficients = "coefficients"
    hms = "hms"


def command(
    source: SourceArgument = None,
    to: Annotated[
        LayoutName,
        typer.Option(case_sensitive=False, help="NOAA's point CSV, a coefficient table, or HEC-HMS depths."),
    ] = LayoutName.noaa,
    out: Annotated[Path | None, typer.Option(help="The CSV file to write. Default: print it.")] = None,
    county: CountyOption = None,
    zone: ZoneOption = None,
    at: AtOption = None,
    station: StationOption = None,
    series: SeriesOption = None,
    units: UnitsOption = None,
    unit: UnitOption = None,
    bound: BoundOption = None,
    url: UrlOption = None,
    objective: Annotated[
        ObjectiveName | None, typer.Option(case_sensitive=False, help="For a table's coefficients. Default: log.")
    ] = None,
    durations: DurationsOption = None,
) -> None:
    """Write a zone's or a site's depths or coefficients for drainage software."""
    from zonefit.curves.fitted import fit_curves
    from zonefit.files import write_text
    from zonefit.products.exports import export_text
    from zonefit.products.sources import is_results, open_depth_table, refuse_options

    protect([source], [out])
    place = plain(county=county, zone=zone, at=at, series=series)
    reading = plain(station=station, unit=unit, bound=bound, url=url)
    rain: Any
    if to != "coefficients":
        refuse_options(f"--to {to}", objective=objective, durations=durations)
        rain = table = open_depth_table(source, **place, **reading)
    elif source and is_results(source):
        from zonefit.products.zone_source import zone_curves

        refuse_options("a zone's published coefficients", objective=objective, durations=durations, **reading)
        rain = zone_curves(source, **place)
        table = rain.table
    else:
        table = open_depth_table(source, **place, **reading)
        rain = fit_curves(table, **plain(objective=objective or "log", durations=durations))
    text = export_text(rain, **plain(layout=to, units=units))
    if out:
        write_text(out, text)
        print(*table.describe(), f"Wrote {out}", sep="\n")
    else:
        sys.stdout.write(text)
