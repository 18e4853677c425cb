"""Checking the outputs against their hashes, and finding the inputs."""

from collections import defaultdict
from collections.abc import Mapping
from concurrent.futures import Executor
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

from zonefit.audit.findings import Findings
from zonefit.errors import InputError, listed
from zonefit.files import sha256_of
from zonefit.results import Results

Entry = Mapping[str, Any]
_GRID_SUFFIXES = (".zip", ".asc", ".tif", ".tiff")


def check_outputs(results: Results, expected: Mapping[str, bool], findings: Findings) -> None:
    """``expected`` says of each file that the audit reads whether the config asks for it."""
    outputs = results.manifest["outputs"]
    for name, sha256 in outputs.items():
        if not (results.folder / name).is_file():
            findings.differs("hashes", f"{name} is in the manifest, but not in the folder")
        elif sha256_of(results.folder / name) != sha256:
            findings.differs("hashes", f"{name} has changed since it was published")
    for name, is_expected in expected.items():
        if name not in outputs and (is_expected or (results.folder / name).is_file()):
            findings.differs("hashes", f"the manifest has no hash for {name}")


def find_inputs(
    results: Results, elsewhere: Path | None, findings: Findings, pool: Executor
) -> list[tuple[Entry, Path]]:
    """The input files that are at hand. One that has changed is reported and still used, to show what it moves."""
    workdir, folder = results.folder.resolve() / results.manifest["workdir"], _Folder(elsewhere)
    entries = [entry for entry in results.manifest["inputs"] if entry["path"]]

    def locate(entry: Entry) -> tuple[Path | None, bool]:
        recorded = workdir / entry["path"]
        path = folder.find(entry) or (recorded if recorded.is_file() else None)
        return path, path is not None and sha256_of(path) == entry["sha256"]

    found, absent = [], defaultdict(list)
    for entry, (path, is_same) in zip(entries, pool.map(locate, entries), strict=True):
        if path is None:
            absent[entry["role"]].append(entry)
            continue
        found.append((entry, path))
        if not is_same and path.suffix.lower() != PurePosixPath(entry["path"]).suffix.lower():
            findings.unchecked(
                "hashes", "Some grids are in another format than the run's, so their hashes cannot match."
            )
        elif not is_same:
            findings.differs("hashes", f"{path.resolve()} is not the file that the run read")
    for role, missing in absent.items():
        names = listed((PurePosixPath(entry["path"]).name for entry in missing), 3)
        findings.unchecked(
            "inputs", f"{len(missing)} {role} file(s) were not found: {names}. {_remedy(results, missing)}"
        )
    return found


def _remedy(results: Results, missing: list[Entry]) -> str:
    origin = missing[0]["origin"]
    if results.sample and missing[0]["role"] == "grid":
        return "Run `zonefit init sample` and `zonefit run` in a new folder, and give its cache as --grids FOLDER."
    source = f"Download them (the first is {origin})" if "://" in origin else "Ask the publisher for them"
    return f"{source}, and give their folder as --grids FOLDER. manifest.json lists each one's origin and hash."


class _Folder:
    """The files in a folder and below it."""

    def __init__(self, folder: Path | None) -> None:
        if folder and not folder.is_dir():
            raise InputError(f"--grids: {folder} is not a folder. Give the folder that holds the source grids.")
        self._files = sorted(path for path in folder.rglob("*") if path.is_file()) if folder else []
        self._by_stem = defaultdict(list)
        for path in self._files:
            self._by_stem[path.stem.lower()].append(path)

    def find(self, entry: Entry) -> Path | None:
        """The file with an entry's hash, or else the grid that bears its name."""
        names = [PurePosixPath(entry[key].lower()) for key in ("path", "origin")]
        named = [path for name in names for path in self._by_stem.get(name.stem, [])]
        same = next((path for path in named if sha256_of(path) == entry["sha256"]), None)
        if same := same or self._by_hash.get(entry["sha256"]):
            return same
        if entry["role"] != "grid":
            return None
        for suffixes in ((names[0].suffix,), _GRID_SUFFIXES):
            # Two files of one name, such as pds/2yr.tif and ams/2yr.tif, cannot be told apart.
            if len(alike := {path for path in named if path.suffix.lower() in suffixes}) == 1:
                return alike.pop()
        return None

    @cached_property
    def _by_hash(self) -> dict[str, Path]:
        return {sha256_of(path): path for path in self._files}
