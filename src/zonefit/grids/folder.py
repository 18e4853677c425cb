"""Finding the grids in a folder by their names."""

import re
from collections import defaultdict
from pathlib import Path

from zonefit.errors import InputError, listed
from zonefit.grids import noaa
from zonefit.grids.noaa import GridKey
from zonefit.units import parse_duration

SUFFIXES = (".zip", ".asc", ".tif", ".tiff")
_FIELDS = {
    "{duration}": r"(?P<duration>\d+(?:\.\d+)?(?:[-_ ]?(?:minutes?|mins?|m|hours?|hrs?|h|days?|d))?)",
    "{ari}": r"(?P<ari>\d+)",
    "{series}": r"(?P<series>pds|ams)",
    "{volume}": r"(?P<volume>.+?)",
    "*": r".*?",
}

# Files by volume and storm. A storm has several when, say, a zip was unpacked beside itself.
Listing = dict[str, dict[GridKey, list[Path]]]


def find_grids(folder: Path, pattern: str | None = None, series: str = "pds") -> Listing:
    """The grids in a folder and below it, without NOAA's confidence bounds.

    The text before a NOAA name's ARI is its volume. ``series`` is that of a pattern without ``{series}``.
    """
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder of grids. Paths are relative to the working folder.")
    matcher = _compile(pattern) if pattern else noaa.NAME
    files = [
        path
        for path in sorted(folder.rglob("*"))
        if not any(part.startswith((".", "__MACOSX")) for part in path.relative_to(folder).parts) and path.is_file()
    ]
    found: Listing = defaultdict(lambda: defaultdict(list))
    for path in files:
        name = path.relative_to(folder).as_posix() if "/" in (pattern or "") else path.name
        is_grid = path.suffix.lower() in SUFFIXES or (pattern or "").lower().endswith(path.suffix.lower() or "/")
        match = matcher.fullmatch(name if pattern else path.stem) if is_grid else None
        if match and not (parts := match.groupdict()).get("bound"):
            kind = parts.get("series") or (series if pattern else "pds")
            key = GridKey(kind.lower(), int(parts["ari"]), parse_duration(parts["duration"] + _unit_after(pattern)))
            found[(parts.get("volume") or "").lower().strip("_- .") or "grids"][key].append(path)
    if not found:
        raise InputError(
            f"{folder}: no file is named like {pattern or 'NOAA grids, such as tx100yr24ha.zip'}. It holds "
            f"{listed((path.name for path in files), 4) or 'nothing'}. Set grids.pattern to fit the names, as in "
            '"rain_{duration}_{ari}yr.tif".'
        )
    return {volume: dict(grids) for volume, grids in sorted(found.items())}


def sidecars(path: Path) -> list[Path]:
    """The files beside a grid that give its CRS, place or scale."""
    names = [path.with_suffix(suffix) for suffix in (".prj", ".PRJ", ".tfw")] + [Path(f"{path}.aux.xml")]
    return [] if path.suffix.lower() == ".zip" else [name for name in names if name.is_file()]


def _compile(pattern: str) -> re.Pattern[str]:
    pieces = re.split(r"(\{[^{}]*\}|\*)", pattern)
    fields = [piece for piece in pieces[1::2] if piece != "*"]
    if not {"{duration}", "{ari}"} <= set(fields) <= set(_FIELDS) or len(set(fields)) < len(fields):
        raise InputError(
            f"grids.pattern {pattern!r} must hold {{duration}} and {{ari}} once each. "
            "It may also hold {series}, {volume} and *."
        )
    fields_here = _FIELDS | ({"{duration}": r"(?P<duration>\d+(?:\.\d+)?)"} if _unit_after(pattern) else {})
    return re.compile("".join(fields_here.get(piece) or re.escape(piece) for piece in pieces), re.IGNORECASE)


def _unit_after(pattern: str | None) -> str:
    """The unit that a pattern spells out itself, as in ``{duration}h``."""
    match = re.search(r"\{duration\}[-_ ]?(minutes?|mins?|m|hours?|hrs?|h|days?|d)(?![a-z])", (pattern or "").lower())
    return match[1] if match else ""
