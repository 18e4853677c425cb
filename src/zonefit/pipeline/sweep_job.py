"""The job that counts the zones a shard would need at each of several targets."""

import logging
from concurrent.futures import Executor
from itertools import product

from zonefit.pipeline.receipts import Task
from zonefit.pipeline.shard_fields import for_each_batch
from zonefit.pipeline.zoner import Zoner
from zonefit.regions.gathering import Gathered
from zonefit.zoning.zones import Goal

log = logging.getLogger(__name__)


def sweep(task: Task) -> list[list]:
    """Rows of target, region code, and zones by the plain split, refined, and at the least."""
    config, zoner, rows = task.plan.config, Zoner(task), []

    def count(fields: dict[str, Gathered], pool: Executor) -> None:
        def row(case: tuple[float, str]) -> list:
            zoned = zoner.by_isohyets(zoner.zoning_field(fields[case[1]].field), Goal(case[0], config.zoning.metric))
            return [*case, zoned.zoning.plain_count, len(zoned.zoning.zones), zoned.bound]

        rows.extend(list(pool.map(row, product(config.sweep, fields))))

    for_each_batch(task, [region.id for region in task.plan.shards[task.job.subject].regions], count)
    log.info("%s: swept %d targets.", task.job.subject, len(config.sweep))
    return sorted(rows)
