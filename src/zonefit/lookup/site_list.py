"""Reading a user's list of sites. A row that cannot be used is kept, with the reason."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import chain, repeat
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from zonefit.curves.equation import Floats
from zonefit.errors import InputError, ZonefitError, listed
from zonefit.sites import parse_site
from zonefit.tabular.numbers import is_blank
from zonefit.tabular.reader import Table, column_key, read_table
from zonefit.tabular.writer import cell_text

MOST_SITES = 1_000_000

LAT = ("lat", "latitude", "lat_dd", "lat_deg", "latitude_dd", "latitude_deg", "y")
LON = ("lon", "long", "lng", "longitude", "lon_dd", "long_dd", "lon_deg", "longitude_dd", "longitude_deg", "x")
COUNTY = ("region_id", "fips", "geoid", "county", "region")
NAME = ("site", "site_id", "site_name", "name", "id", "label")
# Each name of a column, with the unit of the bare numbers under it.
TC = {"tc": "", "time_of_concentration": ""}
TC |= {f"{name}_{unit}": unit for name in list(TC) for unit in ("min", "mins", "minutes", "h", "hr", "hrs", "hours")}
AREA = {"area": ""} | {f"area_{unit}": unit for unit in ("ac", "acres", "ha", "hectares", "km2", "mi2", "m2", "ft2")}
RUNOFF = {"runoff": "", "runoff_coefficient": "", "c": ""}


@dataclass(frozen=True)
class SiteList:
    """A table with a header, and what has been found wrong with each of its rows."""

    table: Table
    problems: list[list[str]]

    def texts(self, *names: str) -> list[str]:
        """A column's cells, all empty when there is no such column."""
        column = self.table.find_column(*names)
        return [""] * len(self.problems) if column is None else self.table.texts(column)

    def coordinates(self) -> tuple[Floats, Floats]:
        """Latitudes and longitudes; NaN in a row that has none, or bad ones."""
        found = np.full((len(self.problems), 2), np.nan)
        for row, cells in enumerate(zip(self.texts(*LAT), self.texts(*LON), strict=True)):
            try:
                found[row] = self._site(*cells)
            except ZonefitError as error:
                self.problems[row].append(str(error))
        return found[:, 0], found[:, 1]

    def values(self, names: dict[str, str], parse: Callable[[str], float], default: float) -> Floats:
        """A column of quantities. A blank takes ``default``, and a bad cell gives NaN."""
        present = [name for name in names if self.table.find_column(name) is not None]
        if len(present) > 1:
            raise InputError(f"{self.table.name} has the columns {listed(present)}, which mean the same. Keep one.")
        cells, known, reasons = self.texts(*present), {}, {}
        for cell in set(cells):
            try:
                known[cell] = default if is_blank(cell) else parse(self._with_unit(cell, names[present[0]]))
            except ZonefitError as error:
                known[cell], reasons[cell] = math.nan, str(error)
        for problems, cell in zip(self.problems, cells, strict=True):
            if cell in reasons:
                problems.append(reasons[cell])
        return np.array([known[cell] for cell in cells], float)

    def _with_unit(self, cell: str, unit: str) -> str:
        number = self.table.to_number(cell)
        return re.sub(r",(?!\d{3})", ".", cell) if number is None else f"{number:.12g}{unit}"

    def _site(self, lat: str, lon: str) -> tuple[float, float]:
        # No coordinate has thousands, so a comma in one is a decimal mark.
        north, east = (cell.replace(",", ".").lstrip("'") for cell in (lat, lon))
        try:
            if abs(float(north)) <= 90 and abs(float(east)) <= 180:
                return float(north), float(east)
        except ValueError:
            pass
        return (math.nan, math.nan) if is_blank(lat) and is_blank(lon) else parse_site(f"{north},{east}")


def _with_units(header: list[str], row: list[str]) -> list[str]:
    """The header, with ``tc`` as ``tc hours`` if the row under it gives units."""
    known = set(map(column_key, TC | AREA))
    return [
        f"{name} {unit}"
        if column_key(unit) and column_key(name) in known and column_key(name + unit) in known
        else name
        for name, unit in zip(header, chain(row, repeat("")), strict=False)
    ]


def read_sites(sites: pd.DataFrame | str | PathLike[str]) -> SiteList:
    """A file, or a DataFrame with the same columns."""
    if isinstance(sites, pd.DataFrame):
        cells = sites.astype(object).where(sites.notna(), "").itertuples(index=False)
        rows = [[cell_text(cell).strip() for cell in row] for row in cells]
        table = Table("The DataFrame", [list(map(str, sites.columns)), *rows], range(len(rows) + 1), delimiter=",")
    else:
        table = read_table(Path(sites))
    top = table.find_header(LAT, LON)
    if top is None and (top := table.find_header(COUNTY)) is None:
        raise InputError(
            f"{table.name} has no header row with lat and lon, or with county; it starts with "
            f"{listed(table.rows[0])}. Name the columns."
        )
    header = table.rows[top]
    # A site may be named "# 3", so only a line of one cell is a comment.
    kept = [
        index
        for index, row in enumerate(table.rows)
        if index > top and row != header and not (len(row) == 1 and row[0].startswith("#"))
    ]
    if kept and (merged := _with_units(header, table.rows[kept[0]])) != header:
        header, kept = merged, kept[1:]
    if not 0 < len(kept) <= MOST_SITES:
        raise InputError(f"{table.name} has {len(kept):,} sites under its header. Give from 1 to {MOST_SITES:,}.")
    table = replace(table.take(kept), header=header)
    ragged = ["The row has more cells than the header. Put quotes round text that holds the delimiter."]
    problems = [ragged * (len(row) > len(header)) for row in table.rows]
    # Cells that may have slid into the wrong columns are not read.
    name_first = table.find_column(*NAME) == 0
    sound = [row[:name_first] if problem else row for row, problem in zip(table.rows, problems, strict=True)]
    return SiteList(replace(table, rows=sound), problems)
