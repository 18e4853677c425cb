"""Printing a table as text, CSV or JSON."""

import json
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from zonefit.cli.options import Format
from zonefit.tabular.writer import cell_text, csv_text


def print_table(
    columns: Mapping[str, Sequence[Any]], form: Format, *, notes: Sequence[str] = (), hide: Sequence[str] = ()
) -> None:
    """Print columns. ``notes`` head a text table, which leaves out ``hide``; with CSV and JSON they go to stderr."""
    for note in notes:
        print(note, file=sys.stdout if form is Format.table else sys.stderr)
    if form is Format.csv:
        sys.stdout.write(csv_text(columns))
    elif form is Format.json:
        rows = zip(*columns.values(), strict=True)
        print(json.dumps([dict(zip(columns, map(_plain, row), strict=True)) for row in rows], indent=1))
    else:
        shown = [[name, *map(cell_text, values)] for name, values in columns.items() if name not in hide]
        widths = [max(map(len, column)) for column in shown]
        if notes:
            print()
        for line in zip(*shown, strict=True):
            print("  ".join(text.rjust(width) for text, width in zip(line, widths, strict=True)).rstrip())


def _plain(value: Any) -> Any:
    value = value.item() if hasattr(value, "item") else value
    return None if value != value else value
