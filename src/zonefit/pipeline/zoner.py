"""Choosing and applying each region's way of zoning, with a cache of the costly ones."""

import hashlib
from dataclasses import dataclass, field, replace
from pathlib import Path

import shapely

from zonefit.config.schema import Polygons
from zonefit.errors import InputError, listed
from zonefit.files import fingerprint
from zonefit.grids.lattice import Lattice
from zonefit.pipeline.plan import RegionPlan, zoning_keys
from zonefit.pipeline.receipts import Task
from zonefit.pipeline.records import load_record, save_record
from zonefit.regions.field import RainField
from zonefit.regions.statistics import meets
from zonefit.zoning.bound import lower_bound
from zonefit.zoning.isohyets import isohyet_zones
from zonefit.zoning.zones import Goal, Zone, Zoning


@dataclass(frozen=True)
class Zoned:
    """``bound_cells`` are positions among the region's cells. A governing zone comes with all the custom zones."""

    zoning: Zoning
    method: str
    bound: int
    bound_cells: list[int]
    governing: Zone | None = None
    custom: list[Zone] = field(default_factory=list)
    rezoned: bool | None = None


class Zoner:
    def __init__(self, task: Task) -> None:
        self._task, self._settings = task, task.plan.config.zoning
        shard = task.plan.shards[task.job.subject]
        self._rows = [shard.keys.index(key) for key in zoning_keys(task.plan.config)]
        self._lattice = Lattice(**task.needed("convert")[shard.volumes[0]]["lattice"])
        self._custom = {
            index: self._given(self._settings.custom[index], "zoning.custom")
            for index in {region.custom for region in shard.regions}
            if index is not None
        }
        self._units = self._given(self._settings.units, "zoning.units") if self._settings.units else []
        self._earlier = self._published(Path(self._settings.keep)) if self._settings.keep else None

    def zoning_field(self, whole: RainField) -> RainField:
        return replace(whole, depths_in=whole.depths_in[self._rows])

    def zone(self, region: RegionPlan, whole: RainField) -> Zoned:
        rain = self.zoning_field(whole)
        goal = Goal(region.target_pct, self._settings.metric, self._settings.refine, region.max_zones)
        if region.custom is not None:
            return self._by_custom(region, rain, goal)
        if self._earlier is None:
            return self._afresh(rain, goal)
        from zonefit.zoning.keep import kept_zones

        earlier = self._earlier.get(region.id)
        if earlier and (kept := kept_zones(rain, goal, earlier)):
            return replace(_with_bound(kept, "kept", rain, goal), rezoned=False)
        return replace(self._afresh(rain, goal), rezoned=True)

    def by_isohyets(self, rain: RainField, goal: Goal) -> Zoned:
        """Cached by the depths themselves, so an update that leaves a region's rain alone leaves its zones alone."""
        if meets(goal.error_pct(rain), goal.target_pct):
            return Zoned(_undivided(rain, plain_count=1), "isohyet", 1, [])
        digest = hashlib.sha256(rain.outline.wkb)
        for array in (rain.depths_in, rain.cells.rows, rain.cells.cols, rain.cells.weights):
            digest.update(array.tobytes())
        key = fingerprint(self._task.plan.code["all"], digest.hexdigest(), repr(goal), repr(rain.lattice), rain.rule)
        path = self._task.cache / "records" / f"zones-{key}.json.gz"
        self._task.files.append(path)
        if known := load_record(path):
            zones = [Zone(name, shapely.from_wkb(shape)) for name, shape in known["zoning"].pop("zones")]
            return Zoned(Zoning(zones, **known["zoning"]), "isohyet", *known["bound"])
        zoned = _with_bound(isohyet_zones(rain, goal), "isohyet", rain, goal)
        shapes = [[zone.name, zone.outline.wkb_hex] for zone in zoned.zoning.zones]
        save_record(path, {"zoning": vars(zoned.zoning) | {"zones": shapes}, "bound": [zoned.bound, zoned.bound_cells]})
        return zoned

    def _afresh(self, rain: RainField, goal: Goal) -> Zoned:
        if self._settings.units:
            from zonefit.zoning.watersheds import unit_zones

            zoning = unit_zones(rain, goal, _near(self._units, rain), split=self._settings.units.split)
            return _with_bound(zoning, "units", rain, goal)
        if self._settings.method == "none":
            return _with_bound(_undivided(rain), "none", rain, goal)
        return self.by_isohyets(rain, goal)

    def _by_custom(self, region: RegionPlan, rain: RainField, goal: Goal) -> Zoned:
        from zonefit.zoning.custom import custom_zones

        assert region.custom is not None
        spec = self._settings.custom[region.custom]
        try:
            zoning = custom_zones(rain, goal, _near(self._custom[region.custom], rain))
        except InputError as error:
            raise InputError(f"zoning.custom: {spec.file}, in {region.name}: {error}") from None
        if not spec.governing:
            return _with_bound(zoning, "custom", rain, goal)
        governing = next((zone for zone in zoning.zones if zone.name == spec.governing), None)
        if governing is None:
            raise InputError(
                f"zoning.custom.governing: {spec.governing!r} in {spec.file} lies outside {region.name}. "
                f"Choose from {listed(zone.name for zone in zoning.zones)}."
            )
        whole = Zoning([Zone(governing.name, rain.outline)], None, 0.0, 0.0, zoning.warnings)
        return replace(_with_bound(whole, "governing", rain, goal), governing=governing, custom=zoning.zones)

    def _given(self, spec: Polygons, key: str) -> list[Zone]:
        from zonefit.regions.boundaries import read_boundaries

        boundaries = read_boundaries(spec, key)
        name = "id" if key == "zoning.units" else "name"
        return [Zone(getattr(a, name), self._lattice.to_cells(a.outline, boundaries.crs)) for a in boundaries.areas]

    def _published(self, folder: Path) -> dict[str, list[Zone]]:
        from zonefit.results import open_results

        layer = open_results(folder).layer("zones")
        codes = {region.id for region in self._task.plan.shards[self._task.job.subject].regions}
        return {
            code: [Zone(row.zone, self._lattice.to_cells(row.geometry, layer.crs.srs)) for row in rows.itertuples()]
            for code, rows in layer[layer.region_id.isin(codes)].groupby("region_id")
        }


def _undivided(rain: RainField, plain_count: int | None = None) -> Zoning:
    return Zoning([Zone("Zone-1", rain.outline)], plain_count, 0.0, 0.0, [])


def _near(zones: list[Zone], rain: RainField) -> list[Zone]:
    touching = shapely.intersects(shapely.envelope([zone.outline for zone in zones]), rain.outline.envelope)
    return [zone for zone, touches in zip(zones, touching, strict=True) if touches]


def _with_bound(zoning: Zoning, method: str, rain: RainField, goal: Goal) -> Zoned:
    bound = lower_bound(rain, goal)
    return Zoned(zoning, method, bound.count, [int(cell) for cell in bound.cells] if bound.count > 1 else [])
