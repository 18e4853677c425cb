"""The CSV files that the workflow's steps pass on. Text is quoted and numbers are not, so each reads back exactly."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from zonefit.files import replacing


def write_lines(path: Path, header: Sequence[str], lines: Iterable[Iterable[Any]]) -> None:
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(lines)


def read_lines(path: Path) -> list[list[Any]]:
    """The header, then the lines. Every number is a float."""
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.reader(stream, quoting=csv.QUOTE_NONNUMERIC))


def write_records(path: Path, records: Sequence[Mapping[str, Any]]) -> None:
    header = list(dict.fromkeys(name for record in records for name in record))
    write_lines(path, header, (map(record.get, header) for record in records))


def read_records(path: Path) -> list[dict[str, Any]]:
    header, *lines = read_lines(path)
    return [dict(zip(header, line, strict=True)) for line in lines]
