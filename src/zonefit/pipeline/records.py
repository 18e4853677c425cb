"""Records in the cache: JSON in gzip, whose checksum shows any damage."""

import json
from pathlib import Path
from typing import Any

from isal import igzip

from zonefit.files import write_bytes
from zonefit.grids.archive import DAMAGE


def load_record(path: Path) -> Any:
    """The record, or None if it is missing or damaged."""
    return json.loads(_unpacked(path) or "null")


def is_sound(path: Path) -> bool:
    return bool(_unpacked(path))


def save_record(path: Path, record: Any) -> None:
    write_bytes(path, igzip.compress(json.dumps(record).encode(), compresslevel=1, mtime=0))


def _unpacked(path: Path) -> bytes:
    try:
        return igzip.decompress(path.read_bytes())
    except (OSError, *DAMAGE):
        return b""
