"""The Snakefile, configs and boundaries that ship with the package."""

import hashlib
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def bundled(relative: str) -> Path:
    """A project file: inside the package when installed from a wheel, else in the checkout."""
    inside = _PACKAGE / "_project"
    return (inside if inside.is_dir() else _PACKAGE.parent.parent) / relative


@cache
def code_hash(folder: str = "") -> str:
    """A hash of the package's source, or of one folder of it."""
    digest = hashlib.sha256()
    for path in sorted((_PACKAGE / folder).rglob("*")):
        if not {"__pycache__", "_project"} & set(path.relative_to(_PACKAGE).parts) and path.is_file():
            digest.update(path.read_bytes())
    return digest.hexdigest()[:20]
