"""The plan of a run: all that is settled before the first job starts. Jobs read it from the run's folder."""

import os
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel

from zonefit.config.schema import Config
from zonefit.files import fingerprint, safe_name
from zonefit.grids.noaa import GridKey

CACHE_FORMAT = "v1"
PLAN = "plan.json"
Stage = Literal[
    "sample", "download", "convert", "zone", "sweep", "tables", "product", "cell_curves", "compare", "gauge", "publish"
]


class Source(BaseModel):
    """One grid: a local file with the hash of its bytes and sidecars, or a remote one with the server's version."""

    key: GridKey
    location: str
    version: str


class RegionPlan(BaseModel):
    id: str
    name: str
    state: str
    target_pct: float
    max_zones: int | None
    custom: int | None  # Its place in zoning.custom.


class Shard(BaseModel):
    """Regions that are zoned in one job, on the lattice of ``volumes[0]``. The other volumes fill its nodata."""

    volumes: list[str]
    keys: list[GridKey]
    regions: list[RegionPlan]


class Job(BaseModel):
    """``key`` is a hash of all that the job depends on, so a job whose receipt exists never needs to run again."""

    stage: Stage
    subject: str  # The volume, shard, product or gauge.
    key: str
    needs: list[str]

    @property
    def id(self) -> str:
        return f"{self.stage}-{safe_name(self.subject.lower())}"

    @property
    def receipt(self) -> str:
        return f"{self.id}-{self.key}.json"


class Plan(BaseModel):
    config: Config
    dry_run: bool = False
    code: dict[str, str] = {}  # Hashes of zonefit's own source, which Snakemake does not watch.
    source: str = ""
    sample: bool = False
    volumes: dict[str, list[Source]] = {}
    shards: dict[str, Shard] = {}
    inputs: dict[str, list[dict[str, Any]]] = {}  # Files other than grids, by config key, as the manifest lists them.
    digests: dict[str, str] = {}  # Hashes of the polygons that were read from them.
    not_covered: list[dict[str, str]] = []
    warnings: list[str] = []  # About the results, and published with them.
    notices: list[str] = []  # About this run alone.
    jobs: dict[str, Job] = {}

    def hashes(self, key: str) -> list[str]:
        return [self.digests.get(key, ""), *(entry["sha256"] for entry in self.inputs.get(key, []))]


def cache_folder(config: Config) -> Path:
    return Path(config.cache) / CACHE_FORMAT


def run_folder(config: Config) -> Path:
    """Receipts, logs and staged products. Each results folder has its own, so runs that share a cache never meet."""
    return cache_folder(config) / "runs" / fingerprint(str(Path(config.results).resolve()))[:10]


def zoning_keys(config: Config) -> list[GridKey]:
    zoning = config.zoning
    return [GridKey(config.zoning_series, ari, minutes) for ari in zoning.aris for minutes in zoning.durations]


def needed_keys(config: Config) -> list[GridKey]:
    """The grids that are zoned or fitted, in every series. An annual maximum series has no 1-year storm."""
    keys = {
        GridKey(series, ari, minutes)
        for series in config.series
        for section in (config.zoning, config.fit)
        if section
        for ari in section.aris
        for minutes in section.durations
        if (series, ari) != ("ams", 1)
    }
    return sorted(keys, key=lambda key: (config.series.index(key.series), key))  # type: ignore[arg-type]


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
