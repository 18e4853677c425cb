"""The Snakefile, configs and boundaries that ship with the package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def bundled(relative: str) -> Path:
    """A project file: inside the package when installed from a wheel, else in the checkout."""
    inside = _PACKAGE / "_project"
    return (inside if inside.is_dir() else _PACKAGE.parent.parent) / relative
