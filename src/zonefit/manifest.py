"""manifest.json: what a results folder was made from, and what it holds."""

import re
from pathlib import Path
from typing import Any

from zonefit.errors import InputError
from zonefit.files import read_json, sha256_of

FORMAT_VERSION = 2
MANIFEST = "manifest.json"


def format_version(has_breaks: bool) -> int:
    """Only curves in pieces are format 2, since a reader of format 1 would take one piece for the whole curve."""
    return 2 if has_breaks else 1


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(f"{folder} is not a results folder: it has no {MANIFEST}. Give the folder that a run made.")
    try:
        manifest = read_json(path)
        is_newer = manifest["format_version"] > FORMAT_VERSION
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path} is damaged, or is not zonefit's. Run the pipeline again.") from None
    if is_newer:
        raise InputError(f"{path} has format {manifest['format_version']}, from a newer zonefit. Upgrade zonefit.")
    return manifest


def input_entries(role: str, files: list[Path]) -> list[dict[str, Any]]:
    for path in files:
        if not path.is_file():
            raise InputError(f"{role}: {path} does not exist. Paths are relative to the working folder.")
    return [{"role": role, "origin": p.as_posix(), "path": p.as_posix(), "sha256": sha256_of(p)} for p in files]


def without_password(url: str) -> str:
    return re.sub(r"^(https?://)[^/]*@", r"\1", url)
