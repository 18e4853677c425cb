"""The step that joins the parts into the GeoPackage, KML, tables and manifest, from which the rest is made."""

from pathlib import Path
from typing import Any

from pydantic import validate_call

from zonefit.config.schema import Config
from zonefit.errors import NoDataError, listed
from zonefit.files import write_json
from zonefit.grids.volume import Volume, read_volume
from zonefit.manifest import MANIFEST
from zonefit.products.assembly import Assembly
from zonefit.products.run_tables import write_run_tables
from zonefit.regions.counties import COUNTY_CRS
from zonefit.tabular.exact import read_records


@validate_call
def write_tables(
    grids: list[Path],
    statistics: list[Path],
    zones: list[Path],
    fits: list[Path],
    errors: list[Path],
    sweeps: list[Path],
    out: Path,
    *,
    manifest: dict[str, Any],
    labels: dict[str, str],
) -> None:
    """``manifest`` is the plan's. Each list but ``grids`` has a file for each of its parts, or none at all."""
    config, volumes = Config.model_validate(manifest["config"]), {path.stem: read_volume(path) for path in grids}
    sound = {name: volume for name, volume in volumes.items() if isinstance(volume, Volume)}
    lattices = {part["name"]: sound[own].lattice for part in manifest["shards"] if (own := part["volumes"][0]) in sound}
    systems = {lattice.crs for lattice in lattices.values()}
    run = Assembly(systems.pop() if len(systems) == 1 else COUNTY_CRS, config.units, manifest["source"])
    parts, not_covered = [], list(manifest["not_covered"])
    for number, part in enumerate(manifest["shards"]):
        if part["name"] in lattices:
            curves = (fits[number], errors[number]) if fits else (None, None)
            run.add(lattices[part["name"]].crs, statistics[number], zones[number], *curves)
            parts.append(part | {"volumes": [name for name in part["volumes"] if name in sound]})
        else:
            not_covered.append({"what": part["name"], "why": volumes[part["volumes"][0]]})
    names = {row["region_id"]: row["region"] for row in run.rows["regions"]}
    dry = sorted(code for part in parts for code in part["regions"] if code not in names)
    problems = [volume for volume in volumes.values() if isinstance(volume, str)]
    if not names:
        raise NoDataError(
            f"None of the regions ({listed(map(labels.get, dry), 4)}) covers a cell that has data. The grids have "
            f"{next(iter(lattices.values()))}. Check `regions`, and the CRS of both."
            if lattices
            else problems[0]
        )
    not_covered += [{"what": labels[code], "why": "It covers no cell that has data."} for code in dry]
    sweep = [row | {"region": names[row["region_id"]]} for path in sweeps for row in read_records(path)]
    write_run_tables(out, run, sweep, config, manifest["source"], manifest["sample"])

    warnings = [text for volume in sound.values() for text in volume.listed[0]["warnings"].splitlines()]
    warnings += [text for text in problems if all(text != entry["why"] for entry in not_covered)]
    found = {
        "warnings": list(dict.fromkeys([*manifest["warnings"], *warnings, *run.warnings(not_covered)])),
        "not_covered": not_covered,
        "shards": [part | {"regions": [code for code in part["regions"] if code in names]} for part in parts],
        "inputs": [*(entry for volume in sound.values() for entry in volume.inputs()), *manifest["inputs"]],
    }
    write_json(out / MANIFEST, manifest | found)
