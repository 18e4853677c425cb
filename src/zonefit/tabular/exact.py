"""The CSV files that the workflow's steps pass on. Text is quoted and numbers are not, so each reads back exactly."""

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from zonefit.files import replacing


def write_records(path: Path, records: Sequence[Mapping[str, Any]]) -> None:
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.DictWriter(stream, list(records[0] if records else ()), quoting=csv.QUOTE_NONNUMERIC)
        writer.writeheader()
        writer.writerows(records)


def read_records(path: Path) -> list[dict[str, Any]]:
    """Every number is a float."""
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream, quoting=csv.QUOTE_NONNUMERIC))
