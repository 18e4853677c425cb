"""``zonefit export``."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from zonefit.cli.depth_options import (
    BoundOption,
    BreaksOption,
    DurationsOption,
    FitObjectiveOption,
    ImplausibleOption,
    SourceArgument,
    StationOption,
    UnitOption,
    UrlOption,
    plain,
    protect,
)
from zonefit.cli.options import AtOption, CountyOption, CrsOption, ScaleOption, SeriesOption, UnitsOption, ZoneOption


class LayoutName(StrEnum):
    noaa = "noaa"
    noaa_intensity = "noaa-intensity"
    coefficients = "coefficients"
    hms = "hms"
    hms_410 = "hms-4.10"


def command(
    source: SourceArgument = None,
    to: Annotated[
        LayoutName,
        typer.Option(case_sensitive=False, help="NOAA's point CSV, coefficients, or HEC-HMS depths: hms from 4.11 on."),
    ] = LayoutName.noaa,
    out: Annotated[Path | None, typer.Option(help="The CSV file to write. Default: print it.")] = None,
    county: CountyOption = None,
    zone: ZoneOption = None,
    at: AtOption = None,
    crs: CrsOption = None,
    station: StationOption = None,
    series: SeriesOption = None,
    units: UnitsOption = None,
    scale: ScaleOption = None,
    unit: UnitOption = None,
    bound: BoundOption = None,
    url: UrlOption = None,
    allow_implausible: ImplausibleOption = False,
    objective: FitObjectiveOption = None,
    durations: DurationsOption = None,
    breaks: BreaksOption = None,
) -> None:
    """Write a zone's or a site's depths or coefficients for drainage software."""
    from zonefit.files import write_text
    from zonefit.lookup.sources import open_curves, open_depth_table, refuse_options
    from zonefit.products.exports.layouts import export_text

    protect([source], [out])
    site = plain(county=county, zone=zone, at=at, crs=crs, station=station, series=series, unit=unit, bound=bound)
    site |= {"url": url, "scale": scale, "allow_implausible": allow_implausible or None}
    fit = plain(objective=objective, durations=durations, breaks=breaks)
    curves = open_curves(source, **fit, **site) if to == "coefficients" else None
    if not curves:
        refuse_options(f"--to {to}", **fit)
    table = curves.table if curves else open_depth_table(source, **site)
    text = export_text(curves or table, **plain(layout=to, units=units))
    if out:
        write_text(out, text)
        print(*table.describe(), f"Wrote {out}", sep="\n")
        if to.startswith("noaa") and out.suffix.lower() != ".hci":
            print("HydroCAD reads this file once it is named .hci, and put in its IDF folder.")
    else:
        sys.stdout.write(text)
