"""Where array work runs: on this machine's threads, or on a dask cluster."""

import os
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager

from zonefit.errors import ServiceError


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def workers(threads: int, dask_scheduler: str | None = None) -> Iterator[Executor]:
    if not dask_scheduler:
        with ThreadPoolExecutor(min(threads, usable_cores())) as pool:
            yield pool
        return
    try:
        from distributed import Client

        client = Client(dask_scheduler, timeout=10)
    except (ImportError, OSError, ValueError) as error:
        raise ServiceError(
            f"dask_scheduler: cannot use {dask_scheduler} ({error}). Install zonefit's `cluster` extra and start the "
            "scheduler, or remove the key."
        ) from None
    with client:
        yield client.get_executor(pure=False)
