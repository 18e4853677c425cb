"""manifest.json: what a results folder was made from, and what it holds."""

from pathlib import Path
from typing import Any

from zonefit.errors import InputError
from zonefit.files import read_json

FORMAT_VERSION = 1
MANIFEST = "manifest.json"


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
