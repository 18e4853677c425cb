"""A lookup's table as text. A long list of sites has millions of cells, so each distinct value is written once."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from zonefit.lookup.design import shown
from zonefit.tabular.writer import cell_text, rows_text

_COMPUTED = ("intensity", "cell_intensity", "peak_flow")
_ROWS_AT_ONCE = 50_000
_FOR_READING: dict[str, Callable[[Any], str]] = {
    **dict.fromkeys(_COMPUTED, shown),
    **dict.fromkeys(("e", "cell_e"), "{:.4f}".format),
    **dict.fromkeys(("d", "cell_d"), "{:.3f}".format),
    **dict.fromkeys(("fit_error_pct", "cell_fit_error_pct"), "{:.1f}".format),
    **dict.fromkeys(("design_low_pct", "design_high_pct", "zone_vs_cell_pct"), "{:+z.1f}".format),
}


def reading_columns(table: pd.DataFrame) -> dict[str, list[str]]:
    """Each column, to the digits that the workbook and the page show."""
    return {name: _texts(table[name], _FOR_READING.get(name, cell_text)) for name in table}


def csv_parts(table: pd.DataFrame) -> Iterator[str]:
    """The table as CSV, some rows at a time."""
    yield rows_text([table.columns])
    for part in _parts(table):
        columns = [_texts(part[name], "{:.10g}".format if name in _COMPUTED else _csv_cell) for name in part]
        yield "\n".join(map(",".join, zip(*columns, strict=True))) + "\n"


def json_parts(table: pd.DataFrame) -> Iterator[str]:
    """The table as a JSON list of rows, some at a time."""
    for number, part in enumerate(_parts(table)):
        lines = part.to_json(orient="records", lines=True).rstrip("\n")
        yield (",\n" if number else "[\n") + lines.replace("\n", ",\n")
    yield "\n]\n"


def _parts(table: pd.DataFrame) -> Iterator[pd.DataFrame]:
    return (table.iloc[start : start + _ROWS_AT_ONCE] for start in range(0, len(table), _ROWS_AT_ONCE))


def _csv_cell(value: Any) -> str:
    return rows_text([[value]])[:-1] if isinstance(value, str) and value else cell_text(value)


def _texts(column: pd.Series, write: Callable[[Any], str]) -> list[str]:
    codes, values = pd.factorize(column)
    return np.array([*map(write, values.tolist()), ""], object)[codes].tolist()
