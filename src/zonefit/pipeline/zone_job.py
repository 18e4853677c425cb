"""The job that zones and fits a shard. It works only on regions that have no sound record yet."""

import logging
from concurrent.futures import Executor
from typing import Any

from zonefit.files import fingerprint
from zonefit.pipeline.naming import custom_basis, zoning_basis
from zonefit.pipeline.receipts import Task
from zonefit.pipeline.records import is_sound, save_record

log = logging.getLogger(__name__)


def zone(task: Task) -> dict[str, Any]:
    plan, shard, converted = task.plan, task.plan.shards[task.job.subject], task.needed("convert")
    basis = fingerprint(
        zoning_basis(plan, task.job.subject),
        plan.config.model_dump(mode="json", include={"fit"}),
        [converted[name]["values"] for name in shard.volumes],
    )
    regions, folder = {region.id: region for region in shard.regions}, task.cache / "records"
    paths = {
        code: folder / f"region-{fingerprint(basis, vars(region), custom_basis(plan, region.custom))}.json.gz"
        for code, region in regions.items()
    }
    stale = {code for code, path in paths.items() if not is_sound(path)}
    if stale:
        from zonefit.pipeline.region_records import Recorder
        from zonefit.pipeline.shard_fields import for_each_batch

        recorder, without_data = Recorder(task), set(stale)

        def record(fields: dict, pool: Executor) -> None:
            for code, content in recorder.records([regions[code] for code in fields], fields, pool).items():
                save_record(paths[code], content)
                without_data.remove(code)

        for_each_batch(task, sorted(stale), record)
        for code in without_data:
            save_record(paths[code], {"zones": []})
    log.info("%s: zoned %d of %d regions.", task.job.subject, len(stale), len(regions))
    task.files += paths.values()
    return {code: str(path) for code, path in paths.items()}
