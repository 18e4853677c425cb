"""Joining the shards' region records into the rows and shapes that the products hold."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from zonefit.errors import InputError, NoDataError, listed
from zonefit.geometry import crs_of, moved, near_longitude, reproject
from zonefit.grids.lattice import Lattice
from zonefit.grids.noaa import GridKey
from zonefit.pipeline.plan import RegionPlan
from zonefit.pipeline.receipts import Task
from zonefit.pipeline.records import load_record
from zonefit.products.tables import rounded
from zonefit.regions.counties import COUNTY_CRS
from zonefit.units import FROM_INCHES, INTENSITY_UNIT

_LOW_COVERAGE_PCT = 99


@dataclass
class Features:
    rows: list[dict[str, Any]] = field(default_factory=list)
    shapes: list[Any] = field(default_factory=list)
    depths: list[tuple[dict[str, Any], Sequence[GridKey], NDArray]] = field(default_factory=list)


class Assembly:
    """Everything is in the config's units, and in ``crs``: the grids' own, or NAD83 where volumes differ."""

    def __init__(self, task: Task) -> None:
        self._plan, converted = task.plan, task.needed("convert")
        lattices = {name: Lattice(**converted[shard.volumes[0]]["lattice"]) for name, shard in task.plan.shards.items()}
        systems = {lattice.crs for lattice in lattices.values()}
        self.crs = systems.pop() if len(systems) == 1 else COUNTY_CRS
        self.regions, self.zones, self.custom_zones, self.bound_cells = Features(), Features(), Features(), Features()
        self.not_covered = list(task.plan.not_covered)
        self.warnings = [*task.plan.warnings, *(text for volume in converted.values() for text in volume["warnings"])]
        self.rain: dict[str, list[str]] = {}
        self._patchy: list[str] = []
        paths = task.needed("zone")
        members = [(region, name) for name, shard in task.plan.shards.items() for region in shard.regions]
        for region, name in sorted(members, key=lambda member: member[0].id):
            path = paths[name][region.id]
            record = load_record(Path(path))
            if record is None:
                Path(path).unlink(missing_ok=True)
                raise InputError(f"{path} in the cache was damaged, and is now removed. Run again.")
            if record["zones"]:
                self._add(region, record, task.plan.shards[name].keys, lattices[name].crs)
                self.rain[region.id] = [path, lattices[name].crs]
            else:
                self.not_covered.append({"what": _label(region), "why": "It covers no cell that has data."})
        if not self.zones.rows:
            raise NoDataError(
                f"None of the regions ({listed((_label(region) for region, _ in members), 4)}) covers a cell that has "
                f"data. The grids have {next(iter(lattices.values()))}. Check `regions`, and the CRS of both."
            )
        self._warn()

    def _add(self, region: RegionPlan, record: dict[str, Any], keys: Sequence[GridKey], crs: str) -> None:
        named = {"region_id": region.id, "region": region.name, "target_pct": region.target_pct}
        named |= {"state": region.state, "source": self._plan.source}
        scale, unit = FROM_INCHES[self._plan.config.units], INTENSITY_UNIT[self._plan.config.units]
        groups = ((self.regions, [record]), (self.zones, record["zones"]), (self.custom_zones, record["custom_zones"]))
        for features, items in groups:
            for item in items:
                row = named | rounded(item["row"])
                features.rows.append(row)
                outline = shapely.from_wkb(item["outline"])
                features.shapes.append(outline if crs == self.crs else moved(outline, crs, self.crs))
                if "depths" in item:
                    depths_in = np.frombuffer(base64.b64decode(item["depths"]), "<f8").reshape(3, -1)
                    features.depths.append((row, keys, depths_in * scale))
                row["curves"] = [
                    {"series": series, "ari_yr": ari, "e": e, "b": float(f"{b * scale:.12g}"), "d": d, "unit": unit}
                    | {"fit_error_pct": round(misfit, 3)}
                    for series, ari, e, b, d, misfit in item.get("curves", [])
                ]
        for x, y in record["bound"]:
            point = reproject(shapely.Point(x, y), crs, self.crs)
            self.bound_cells.shapes.append(near_longitude(point, 0) if crs_of(self.crs).is_geographic else point)
            self.bound_cells.rows.append(named)
        self.warnings += [f"{_label(region)}: {text}" for text in record["warnings"]]
        self._patchy += [_label(region)] * bool(record["patchy_cells"])

    def _warn(self) -> None:
        regions, zones = self.regions.rows, self.zones.rows
        thin = sorted(
            (row for row in regions if row["coverage_pct"] < _LOW_COVERAGE_PCT), key=lambda r: r["coverage_pct"]
        )
        lists = {
            "region(s) lie partly over nodata, where the curves are unchecked. Coverage": [
                f"{row['region']} {row['coverage_pct']:.1f}%" for row in thin
            ],
            "region(s) have cells with data in only some grids, which are left out": self._patchy,
        }
        for flag in sorted({flag for row in zones for flag in row["flags"].split("; ") if flag}):
            lists[f'zone(s) are flagged "{flag}"'] = [f"{r['region']} {r['zone']}" for r in zones if flag in r["flags"]]
        self.warnings += [f"{len(names)} {text}: {listed(names)}." for text, names in lists.items() if names]
        if rezoned := [row["region"] for row in regions if row["rezoned"]]:
            self.warnings.append(
                f"{len(rezoned)} region(s) could not keep their published zones, and were zoned afresh: "
                f"{listed(rezoned, len(rezoned))}."
            )
        reasons: dict[str, list[str]] = {}
        for entry in self.not_covered:
            reasons.setdefault(entry["why"], []).append(entry["what"])
        self.warnings += [f"Not covered: {listed(names, 20)}. {why}" for why, names in reasons.items()]


def _label(region: RegionPlan) -> str:
    return f"{region.name}, {region.state}" if region.state else region.name
