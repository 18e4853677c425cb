"""Finding the grids in a folder by their names."""

import re
from collections import defaultdict
from pathlib import Path

from zonefit.errors import InputError, listed
from zonefit.grids import noaa
from zonefit.grids.noaa import GridKey
from zonefit.units import TIME_UNIT, parse_duration

SUFFIXES = (".zip", ".asc", ".ver3", ".tif", ".tiff")
_NUMBER = r"(?<!\d)\d+(?:\.\d+)?"
_SERIES = re.compile(r"(?<![a-z])(?:pds|ams)(?![a-z])")
_FIELDS = {
    "{duration}": rf"(?P<duration>{_NUMBER}(?:[-_ ]?(?:{TIME_UNIT}))?)",
    "{ari}": rf"(?P<ari>{_NUMBER})",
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
        if match and not (parts := match.groupdict()).get("bound") and float(parts["ari"]).is_integer():
            kind = parts.get("series") or _series_of(path, folder, series if pattern else None)
            minutes = parse_duration(parts["duration"] + _unit_after(pattern))
            volume = _SERIES.sub("", (parts.get("volume") or "").lower()).strip("_- .") or "grids"
            volume = re.sub(r'[/\\{}:*?"<>|]', "_", volume)  # It names files, and fills a wildcard.
            found[volume][GridKey(kind.lower(), int(float(parts["ari"])), minutes)].append(path)
    if not found:
        raise InputError(
            f"{folder}: no file is named like {pattern or 'NOAA grids, such as tx100yr24ha.zip'}. It holds "
            f"{listed((path.name for path in files), 4) or 'nothing'}. Set grids.pattern to fit the names, as in "
            '"rain_{duration}_{ari}yr.tif".'
        )
    return {volume: dict(grids) for volume, grids in sorted(found.items())}


def sidecars(path: Path) -> list[Path]:
    """The files beside a grid that give its CRS, place, scale or mask."""
    if path.suffix.lower() == ".zip":
        return []
    names = [
        path.with_suffix(kind) for end in (".prj", ".tfw", ".wld", f"{path.suffix}w") for kind in (end, end.upper())
    ]
    return [name for name in (*names, Path(f"{path}.aux.xml"), Path(f"{path}.msk")) if name.is_file()]


def _series_of(path: Path, top: Path, assumed: str | None) -> str:
    """The series of a file whose name has no field for it: that which its name or its folder mentions."""
    mentioned = _SERIES.findall(path.stem.lower())
    folders = [name.lower() for name in (top.name, *path.relative_to(top).parts[:-1]) if name.lower() in ("pds", "ams")]
    if not mentioned and not assumed and folders[-1:] == ["ams"]:
        raise InputError(
            f"{path} is in a folder named AMS, but NOAA's annual maximum grids end in _ams. Rename the folder if these "
            "are partial duration grids; if not, rename the files or set grids.pattern."
        )
    return (mentioned or folders or [assumed or "pds"])[-1]


def _compile(pattern: str) -> re.Pattern[str]:
    pieces = re.split(r"(\{[^{}]*\}|\*)", pattern)
    fields = [piece for piece in pieces[1::2] if piece != "*"]
    if not {"{duration}", "{ari}"} <= set(fields) <= set(_FIELDS) or len(set(fields)) < len(fields):
        raise InputError(
            f"grids.pattern {pattern!r} must hold {{duration}} and {{ari}} once each. "
            "It may also hold {series}, {volume} and *."
        )
    fields_here = _FIELDS | ({"{duration}": rf"(?P<duration>{_NUMBER})"} if _unit_after(pattern) else {})
    return re.compile("".join(fields_here.get(piece) or re.escape(piece) for piece in pieces), re.IGNORECASE)


def _unit_after(pattern: str | None) -> str:
    """The unit that a pattern spells out itself, as in ``{duration}h``."""
    match = re.search(rf"\{{duration\}}[-_ ]?({TIME_UNIT})(?![a-z])", (pattern or "").lower())
    return match[1] if match else ""
