"""Replacing a results folder whole, so that a reader never finds a mix of two runs.

The new folder is built beside the old one, and two renames swap them. Files that a user put among the results then move
across. ``recover`` finishes or undoes a swap that was cut short.
"""

import logging
import shutil
from collections.abc import Callable, Collection, Mapping
from pathlib import Path

from zonefit.errors import InputError, listed
from zonefit.files import read_json, replacing, sha256_of, write_json
from zonefit.manifest import MANIFEST

log = logging.getLogger(__name__)
_OURS = ".replaced.json"
_STALE = ("", ".aux.xml", ".ovr", "-shm")  # An output, and what GIS programs leave beside it about its old content.


def replace_folder(results: Path, fill: Callable[[Path], None], published: Mapping[str, str]) -> None:
    """Swap in the folder that ``fill`` writes. ``published`` stands in for a manifest that is lost."""
    new, old = _beside(results)
    recover(results)
    new.mkdir(parents=True)
    try:
        fill(new)
        if results.exists():
            ours = {**published, **outputs_of(results)}
            _check_replaceable(results, new, ours)
            _keep_edited(results, ours)
            write_json(new / _OURS, sorted(ours))
            shutil.copymode(results, new)
            _set_aside(results, old)
        new.rename(results)
    finally:
        recover(results)


def recover(results: Path) -> None:
    new, old = _beside(results)
    if old.exists() and not results.exists():
        old.rename(results)
    if old.exists():
        ours = read_json(results / _OURS) if (results / _OURS).is_file() else outputs_of(old)
        _carry_over(old, results, {old / f"{name}{ending}" for name in ours for ending in _STALE})
    (results / _OURS).unlink(missing_ok=True)
    shutil.rmtree(new, ignore_errors=True)


def _beside(results: Path) -> tuple[Path, Path]:
    return results.with_name(f".{results.name}.new"), results.with_name(f".{results.name}.old")


def outputs_of(folder: Path) -> dict[str, str]:
    """The hash of each file that a folder's manifest lists; the manifest's own is unknown."""
    try:
        return {MANIFEST: "", **read_json(folder / MANIFEST)["outputs"]}
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _keep_edited(results: Path, ours: Mapping[str, str]) -> None:
    """Save a copy of any output that has changed, such as a GeoPackage to which a user added a layer."""
    for name, sha256 in ours.items():
        path = results / name
        if sha256 and path.is_file() and (now := sha256_of(path)) != sha256:
            copy = results.with_name(f"{results.name}-edited") / f"{path.stem}-{now[:8]}{path.suffix}"
            with replacing(copy) as temporary:
                shutil.copyfile(path, temporary)
            log.warning("%s had been changed since it was published. That version is kept as %s.", name, copy)


def _check_replaceable(results: Path, new: Path, ours: Collection[str]) -> None:
    if (results / "zones.gpkg-wal").exists():
        raise InputError(
            f"{results / 'zones.gpkg'} is open in QGIS or another program. Close it and run again. If nothing has it "
            "open, delete zones.gpkg-wal beside it. The results are unchanged."
        )
    names = (path.relative_to(new).as_posix() for path in sorted(new.rglob("*")) if path.is_file())
    if clashes := [name for name in names if name not in ours and (results / name).exists()]:
        raise InputError(
            f"{results} holds files that no earlier run is known to have written, and that this one would overwrite: "
            f"{listed(clashes, 4)}. Move them, or give `results` another folder."
        )


def _set_aside(results: Path, old: Path) -> None:
    try:
        results.rename(old)
    except OSError as error:
        raise InputError(
            f"{results} cannot be replaced ({error.strerror}). A file in it may be open in Excel, QGIS or another "
            "program: close it and run again. The results are unchanged."
        ) from None


def _carry_over(old: Path, new: Path, ours: set[Path]) -> None:
    """Delete our files from ``old``, and move all else into ``new``."""
    homes = {parent for path in ours for parent in path.parents}

    def walk(source: Path, target: Path) -> None:
        for entry in sorted(source.iterdir(), key=lambda path: path.name == MANIFEST):
            if entry in ours:
                entry.unlink()
            elif entry.is_dir() and not entry.is_symlink() and (entry in homes or (target / entry.name).is_dir()):
                walk(entry, target / entry.name)
            else:
                target.mkdir(parents=True, exist_ok=True)
                entry.replace(target / entry.name)
        source.rmdir()

    walk(old, new)
