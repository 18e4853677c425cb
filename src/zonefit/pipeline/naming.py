"""The jobs of a plan, each named by a hash of what it depends on.

Snakemake can record a failed job as done, and misses an input that changed without a newer date. A name that changes
whenever the work would change avoids both.
"""

from pathlib import Path
from typing import Any

from zonefit.files import fingerprint
from zonefit.pipeline.plan import Job, Plan, Stage

_NEED_CURVES = ("workbook", "web")


def name_jobs(plan: Plan) -> None:
    config = plan.config
    converted = {name: _grid_jobs(plan, name) for name in plan.volumes}
    described = plan.model_dump(mode="json", include={"config", "code", "source", "inputs", "not_covered", "warnings"})
    tables, staged = [], []
    if plan.shards:
        parts = [job for name in plan.shards for job in _shard_jobs(plan, name, converted)]
        tables = [_add(plan, "tables", "all", [*converted.values(), *parts], described, str(Path.cwd()))]
        for product in ("report", *(_NEED_CURVES if config.fit else ())):
            if product in config.products:
                staged.append(_add(plan, "product", product, tables))
        if config.compare:
            staged.append(_add(plan, "compare", "all", tables))
    if "cell_curves" in config.products:
        settings = config.model_dump(mode="json", include={"regions", "fit", "units"})
        for name in dict.fromkeys(shard.volumes[0] for shard in plan.shards.values()):
            basis = (plan.code["all"], settings, [zoning_basis(plan, shard) for shard in plan.shards], plan.source)
            staged.append(_add(plan, "cell_curves", name, [converted[name]], *basis))
    for gauge in config.gauges:
        given = (gauge.model_dump(mode="json"), plan.hashes(f"gauges.{gauge.name}"), config.units)
        staged.append(_add(plan, "gauge", gauge.name, tables, plan.code["all"], *given))
    _add(plan, "publish", "all", [*tables, *staged], described)


def zoning_basis(plan: Plan, shard: str) -> list[Any]:
    """What the zones of all a shard's regions depend on, besides the grids and each region's own settings."""
    own, state = {"targets", "target_pct", "max_zones", "custom"}, plan.shards[shard].regions[0].state
    return [
        plan.code["all"],
        plan.config.regions.model_dump(mode="json", exclude={"only", "states"}),
        plan.config.zoning.model_dump(mode="json", exclude=own),
        plan.config.zoning_series,
        plan.shards[shard].keys,
        [plan.hashes(key) for key in ("regions" if plan.config.regions.file else f"regions.{state}", "units", "keep")],
    ]


def custom_basis(plan: Plan, index: int | None) -> list[Any]:
    if index is None:
        return []
    return [plan.config.zoning.custom[index].model_dump(mode="json"), plan.hashes(f"custom.{index}")]


def _grid_jobs(plan: Plan, volume: str) -> str:
    grids, sources = plan.config.grids, [source.model_dump() for source in plan.volumes[volume]]
    if grids.sample:
        needs = [_add(plan, "sample", volume, [], plan.code["grids"], sources)]
    else:
        needs = [] if grids.folder else [_add(plan, "download", volume, [], grids.url, sources)]
    return _add(plan, "convert", volume, needs, plan.code["grids"], sources, grids.unit, grids.crs)


def _shard_jobs(plan: Plan, name: str, converted: dict[str, str]) -> list[str]:
    shard, basis = plan.shards[name], zoning_basis(plan, name)
    needs = [converted[volume] for volume in shard.volumes]
    regions = [(vars(region), custom_basis(plan, region.custom)) for region in shard.regions]
    jobs = [_add(plan, "zone", name, needs, basis, regions, plan.config.model_dump(mode="json", include={"fit"}))]
    if plan.config.sweep:
        jobs.append(_add(plan, "sweep", name, needs, basis, [region.id for region in shard.regions], plan.config.sweep))
    return jobs


def _add(plan: Plan, stage: Stage, subject: str, needs: list[str], *depends_on: Any) -> str:
    key = fingerprint(stage, [plan.jobs[need].key for need in needs], *depends_on)[:12]
    job = Job(stage=stage, subject=subject, key=key, needs=needs)
    plan.jobs[job.id] = job
    return job.id
