"""Turning a config into a plan: checking it against its files and the server."""

from pathlib import Path
from typing import Any

from zonefit.config.schema import NOAA_URL, Config, Polygons, Scale
from zonefit.errors import InputError, listed
from zonefit.files import sha256_of
from zonefit.grids import sample
from zonefit.grids.folder import find_grids
from zonefit.manifest import input_entries
from zonefit.pipeline.choose_grids import choose_grids, noaa_codes
from zonefit.pipeline.choose_regions import Selection, choose_regions
from zonefit.pipeline.job import PLAN
from zonefit.pipeline.plan import Plan
from zonefit.pipeline.swap import outputs_of
from zonefit.regions.counties import COUNTY_SOURCE, state_file
from zonefit.regions.names import RegionName


def make_plan(config: Config) -> Plan:
    """Check all that can be checked before a job starts, and ask the server what it holds."""
    plan = Plan(config=config)
    if config.has_grids:
        grids = config.grids
        if grids.crs:
            from zonefit.geometry import checked_crs

            checked_crs(grids.crs, "grids.crs")
        naming = grids.pattern, config.zoning_series, grids.aep_unit, grids.bound
        listing = find_grids(Path(grids.folder), *naming) if grids.folder else None
        by_state = len(listing) > 1 and bool(noaa_codes(config) & set(listing)) if listing else not grids.sample
        selection = choose_regions(config, by_state=by_state)
        plan.warnings += selection.warnings
        _note_inputs(plan, selection)
        choose_grids(plan, selection, listing)
        plan.source = sample.SOURCE if sample.VOLUME in plan.volumes else grids.source or _source_name(config)
        plan.source += f", {grids.bound} 90% confidence limit" * (grids.bound != "mean")
        if config.scale:
            _note_scale(plan, config.scale)
    for gauge in config.gauges:
        plan.inputs[f"gauges.{gauge.name}"] = input_entries("gauge", gauge.input_files())
    _check_inputs_survive(plan)
    return plan


def check_folders(config: Config) -> None:
    results, work = Path(config.results).resolve(), config.work_folder.resolve()
    if Path.cwd().resolve().is_relative_to(results) or Path(config.cache).resolve().is_relative_to(results):
        raise InputError(
            f"results: {config.results} holds the working folder or the cache, but is replaced whole by each run. "
            "Give it a folder of its own, such as results/texas."
        )
    given = [Path(path).resolve() for path in (".", config.results, config.cache, config.grids.folder or ".")]
    is_foreign = work.exists() and not (work / PLAN).exists() and any(work.glob("*/"))
    if is_foreign or work.is_relative_to(results) or any(path.is_relative_to(work) for path in given):
        raise InputError(f"work: {config.work_folder} must be zonefit's alone, outside the results. Give a new folder.")
    if results.is_file():
        raise InputError(f"results: {config.results} is a file. Give a folder.")
    for key, earlier in (("zoning.keep", config.zoning.keep), ("compare", config.compare)):
        if earlier and Path(earlier).resolve() == results:
            raise InputError(f"{key} names the folder that this run replaces. Give `results` a new folder.")


def _check_inputs_survive(plan: Plan) -> None:
    results = Path(plan.config.results).resolve()
    outputs = {results / name for name in outputs_of(results)}
    for entry in (entry for entries in plan.inputs.values() for entry in entries if entry["path"]):
        if (path := Path(entry["path"]).resolve()) in outputs or path.is_relative_to(plan.config.work_folder.resolve()):
            raise InputError(f"{entry['path']} is an input, and a result that this run replaces. Copy it elsewhere.")


def _source_name(config: Config) -> str:
    if config.grids.folder:
        return f"Grids in the folder {Path(config.grids.folder).resolve().name}"
    url = (config.grids.url or NOAA_URL).rstrip("/")
    return "NOAA Atlas 14" if url == NOAA_URL else f"Atlas 14 mirror at {url.split('/')[2].rpartition('@')[2]}"


def _note_inputs(plan: Plan, selection: Selection) -> None:
    config, zoning = plan.config, plan.config.zoning
    if selection.boundaries:
        plan.inputs["regions"] = _polygon_entries("regions", config.regions)
        plan.digests["regions"] = selection.boundaries.digest()
    else:
        for state in sorted(selection.parts):
            entry = {"role": "regions", "origin": f"{COUNTY_SOURCE}: {state}", "path": None}
            plan.inputs[f"regions.{state}"] = [entry | {"sha256": sha256_of(state_file(state))}]
    specs: dict[str, Polygons] = {f"custom.{index}": spec for index, spec in enumerate(zoning.custom)}
    for key, spec in (specs | ({"units": zoning.units} if zoning.units else {})).items():
        from zonefit.regions.boundaries import read_boundaries

        role = key.partition(".")[0]
        boundaries = read_boundaries(spec, f"zoning.{role}")
        plan.warnings += boundaries.warnings
        plan.inputs[key], plan.digests[key] = _polygon_entries(role, spec), boundaries.digest()
        names = [area.name for area in boundaries.areas]
        if (governing := getattr(spec, "governing", None)) and governing not in names:
            raise InputError(f"zoning.custom.governing: {spec.file} has no zone {governing!r}. It has {listed(names)}.")
    if zoning.keep:
        plan.inputs["keep"] = input_entries("keep", [Path(zoning.keep) / "zones.gpkg"])
    if config.compare:
        old = Path(config.compare)
        files = [old / "manifest.json", old / "coefficients.csv"] if old.is_dir() else [old]
        plan.inputs["compare"] = input_entries("compare", files)


def _note_scale(plan: Plan, given: Scale) -> None:
    from zonefit.curves.scaling import read_scale

    plan.inputs["scale"] = input_entries("scale", [Path(given.file)] if given.file else [])
    regions = [RegionName(*region[:3]) for part in plan.parts.values() for region in part.regions]
    scale = read_scale(Path(given.file) if given.file else given.factor or 0, given.label).by_code(regions)
    if scale.regions and "cell_curves" in plan.config.products:
        raise InputError("cell_curves knows no regions, and the factors differ by region. Remove it from products.")
    _, aris, minutes = zip(*(key for part in plan.parts.values() for key in part.keys), strict=True)
    plan.warnings += scale.notes + scale.warnings(aris, minutes)
    plan.scale, plan.source = list(map(list, scale.entries)), scale.named(plan.source)


def _polygon_entries(role: str, spec: Polygons) -> list[dict[str, Any]]:
    from zonefit.regions.boundaries import boundary_files

    return input_entries(role, boundary_files(Path(spec.file)))
