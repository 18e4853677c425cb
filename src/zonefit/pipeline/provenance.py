"""The manifest of a run, but for the hashes of its outputs, which publishing adds."""

import os
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

from zonefit import __version__
from zonefit.errors import InputError
from zonefit.files import sha256_of
from zonefit.manifest import FORMAT_VERSION
from zonefit.pipeline.plan import Plan


def manifest_of(
    plan: Plan, grids: list[dict], not_covered: list[dict], warnings: list[str], covered: Collection[str]
) -> dict[str, Any]:
    config = plan.config.model_dump(mode="json")
    config["zoning"]["series"] = plan.config.zoning_series
    config["grids"]["url"] = config["grids"]["url"] and _without_password(config["grids"]["url"])
    try:
        workdir = os.path.relpath(Path.cwd().resolve(), Path(plan.config.results).resolve())
    except ValueError:  # They are on different Windows drives.
        workdir = str(Path.cwd())
    return {
        "format_version": FORMAT_VERSION,
        "zonefit_version": __version__,
        "source": plan.source,
        "sample": plan.sample,
        "units": plan.config.units,
        "warnings": list(dict.fromkeys(warnings)),
        "not_covered": not_covered,
        "config": config,
        "workdir": Path(workdir).as_posix(),
        "shards": [
            {
                "name": name,
                "volumes": shard.volumes,
                "series": list(dict.fromkeys(key.series for key in shard.keys)),
                "regions": [region.id for region in shard.regions if region.id in covered],
            }
            for name, shard in plan.shards.items()
        ],
        "inputs": [
            *(grid | {"origin": _without_password(grid["origin"])} for grid in grids),
            *(entry for entries in plan.inputs.values() for entry in entries),
        ],
    }


def input_entries(role: str, files: list[Path]) -> list[dict[str, Any]]:
    for path in files:
        if not path.is_file():
            raise InputError(f"{role}: {path} does not exist. Paths are relative to the working folder.")
    return [{"role": role, "origin": p.as_posix(), "path": p.as_posix(), "sha256": sha256_of(p)} for p in files]


def _without_password(url: str) -> str:
    return re.sub(r"^(https?://)[^/]*@", r"\1", url)
