"""The curves in the folder that ``zonefit gauge`` writes."""

from pathlib import Path

import pandas as pd

from zonefit.errors import InputError, NoDataError, did_you_mean, listed
from zonefit.manifest import edit_warnings, read_manifest
from zonefit.tabular.reader import read_table
from zonefit.units import Series

_TEXTS = ("station", "series", "unit", "source")
_NUMBERS = ("ari_yr", "e", "b", "d", "fit_error_pct", "fitted_from_min", "fitted_to_min")


def is_gauge_folder(folder: Path) -> bool:
    return read_manifest(folder).get("kind") == "gauge"


def station_curves(folder: Path, station: str | None, series: Series | None) -> tuple[pd.DataFrame, list[str]]:
    """One station's rows of coefficients.csv, and the warnings of the analysis that made them."""
    path = folder / "coefficients.csv"
    table = read_table(path).with_header(*_TEXTS, *_NUMBERS) if path.is_file() else None
    if table is None or not table.rows:
        raise NoDataError(f"{folder} has no curves. A fit needs three or more durations: see --durations of `gauge`.")
    curves = pd.DataFrame(
        {name: table.texts(table.column(name)) for name in _TEXTS}
        | {name: table.numbers(table.column(name)) for name in (*_NUMBERS, *{"from_min", "to_min"} & set(table.header))}
    )
    names = list(curves.station.unique())
    if station is None and len(names) > 1:
        raise InputError(f"{folder} holds {len(names)} stations: {listed(names, 40)}. Choose one with --station.")
    if station is not None:
        alike = [station] if station in names else [name for name in names if name.casefold() == station.casefold()]
        if len(alike) != 1:
            hint = did_you_mean(station, names) or f" Choose from {listed(names, 40)}."
            raise InputError(f"{folder} has no curves for the station {station!r}.{hint}")
        curves = curves[curves.station == alike[0]]
    held = list(curves.series.unique())
    if series and series not in held:
        raise NoDataError(f"{folder} has no {series} series for {curves.station.iloc[0]}. It has {listed(held)}.")
    others = tuple(f"{name}: " for name in names if name != curves.station.iloc[0])
    warnings = [text for text in read_manifest(folder).get("warnings", []) if not text.startswith(others)]
    return curves[curves.series == (series or held[0])], warnings + edit_warnings(folder, [path.name])
