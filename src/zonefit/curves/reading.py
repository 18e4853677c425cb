"""Depth tables from files: NOAA point exports, and plain tables of depth or intensity, wide or long."""

from dataclasses import replace
from pathlib import Path

from zonefit.curves.depths import DepthTable
from zonefit.curves.long import read_long
from zonefit.curves.wide import Bound, read_wide
from zonefit.errors import InputError, NoDataError, did_you_mean, listed
from zonefit.tabular.rain_units import parse_unit
from zonefit.tabular.reader import Table, read_table
from zonefit.units import Series


def read_depth_tables(
    path: Path | str,
    *,
    station: str | None = None,
    series: Series | None = None,
    unit: str | None = None,
    bound: Bound | None = None,
) -> list[DepthTable]:
    """The depth table of each site and series in a file, or in the depths.csv of a folder.

    Parameters
    ----------
    station, series : keep only these. A table that does not say which series it is takes ``series`` as its own.
    unit : what the values are in, such as ``in`` or ``mm/h``. It wins over the file's headings.
    bound : read the ``lower`` or ``upper`` confidence bound in place of the estimates.
    """
    path = Path(path)
    file = path / "depths.csv" if path.is_dir() else path
    if path.is_dir() and not file.exists():
        raise InputError(f"{path} is a folder with no depths.csv. Name a file, or a folder that zonefit wrote.")
    rows = read_table(file)
    if path.is_dir() and len(rows.rows) == 1:
        raise NoDataError(f"{path} has no depths: its record could not be fitted. Its report.html says why.")
    tables = depth_tables_in(rows, path.resolve().name if path.is_dir() else path.name, unit, bound)
    if station is not None:
        names = list(dict.fromkeys(table.name for table in tables))
        tables = [table for table in tables if table.name.casefold() == station.strip().casefold()]
        if not tables:
            raise InputError(
                f"{file} has no station {station!r}; it has {listed(names)}.{did_you_mean(station, names)}"
            )
    if series is not None:
        held = tables[0].series
        tables = [replace(table, series=series) for table in tables if table.series in (series, None)]
        if not tables:
            raise InputError(f"{file} holds the {held} series, not {series}. Leave out --series, or use another file.")
    return tables


def depth_tables_in(table: Table, name: str, unit: str | None = None, bound: Bound | None = None) -> list[DepthTable]:
    """As `read_depth_tables`, for text that is already split into cells. ``name`` names a table that names no site."""
    if any(row[0].startswith("ErrorMsg") for row in table.rows[:5]):
        reason = " ".join(cell for row in table.rows[:5] for cell in row).partition("ErrorMsg")[2].strip(" =';")
        raise NoDataError(
            f"{table.name}: NOAA has no estimates there ({reason[:200]}). Check the coordinates: west is negative. "
            "Atlas 14 does not cover Oregon or Washington."
        )
    if any("Short Duration Rainfall" in " ".join(row) for row in table.rows[:12]):
        raise InputError(f"{table.name} is an ECCC IDF file. Give it to `zonefit gauge`, and then use its folder.")
    found = read_long(table, name, bound) or list(filter(None, [read_wide(table, name, bound)]))
    if not found:
        raise InputError(
            f"{table.name} holds no table of rain by duration and ARI. Give a NOAA point export, a table with a row "
            "for each duration and a column for each ARI, or one with the columns duration_min, ari_yr and depth."
        )
    for entries in found:
        if bound:
            entries.origin += f" ({bound} confidence bound)"
            entries.notes.append(f"Warning: these are the {bound} confidence bounds, not the estimates.")
    return [entries.depth_table(parse_unit(unit) if unit else None) for entries in found]
