"""Zones by the report's plain split, refined, and at the least, with border lengths and CPU time."""

import argparse
import time
from collections.abc import Sequence
from pathlib import Path

from zonefit.config.schema import Polygons
from zonefit.grids.folder import find_grids
from zonefit.grids.noaa import GridKey
from zonefit.grids.reading import GridFile
from zonefit.regions.boundaries import read_boundaries
from zonefit.regions.field import RainField
from zonefit.regions.gathering import Volume, rain_fields
from zonefit.zoning.bound import lower_bound
from zonefit.zoning.isohyets import isohyet_zones
from zonefit.zoning.zones import Goal

ARIS = (2, 5, 10, 25, 50, 100)
TO_12_HOURS = (5, 10, 15, 30, 60, 120, 180, 360, 720)


def fields_of(
    folder: Path,
    regions: Polygons,
    aris: Sequence[int] = ARIS,
    minutes: Sequence[int] = TO_12_HOURS,
    pattern: str | None = None,
    unit: str | None = None,
) -> dict[str, RainField]:
    (listing,) = find_grids(folder, pattern).values()
    keys = [GridKey("pds", ari, duration) for ari in aris for duration in minutes]
    files = {key: GridFile(listing[key][0], unit) for key in keys}
    lattice, boundaries = files[keys[0]].lattice(), read_boundaries(regions, "regions")
    outlines = {area.name: lattice.to_cells(area.outline, boundaries.crs) for area in boundaries.areas}
    return {name: found.field for name, found in rain_fields(outlines, [Volume(files, lattice)], keys).items()}


def counties(data: Path, name: str) -> Polygons:
    return Polygons(file=str(data / f"boundaries/{name}_counties.gpkg"), id="GEOID", name="NAME")


def ozarks(data: Path) -> dict[str, RainField]:
    return fields_of(data / "grids/ozarks", counties(data, "ozarks"), minutes=[1440])


def kostra(data: Path) -> dict[str, RainField]:
    states = Polygons(file=str(data / "boundaries/german_states.geojson"), id="id", name="name")
    pattern = "kostra_{duration}_{ari}yr.tif"
    return fields_of(data / "grids/kostra", states, (2, 5, 10, 20, 50, 100), pattern=pattern, unit="mm")


def report(name: str, fields: dict[str, RainField], *targets_pct: float) -> None:
    isohyet_zones(min(fields.values(), key=lambda field: len(field.cells)), Goal(0.5))  # Loads the compiled code.
    for goal in map(Goal, targets_pct):
        start = time.process_time()
        zonings = [isohyet_zones(field, goal) for field in fields.values()]
        bound = sum(lower_bound(field, goal).count for field in fields.values())
        seconds = time.process_time() - start
        for field, zoning in zip(fields.values(), zonings, strict=True):
            assert all(goal.error_pct(field.part(zone.outline)) <= goal.target_pct for zone in zoning.zones)
        rows = [(z.plain_count, len(z.zones), z.border_km_before, z.border_km) for z in zonings]
        plain, refined, before, after = map(sum, zip(*rows, strict=True))
        figures = f"{plain} | {refined} | {bound} | {before:,.0f} | {after:,.0f} | {seconds:.1f}"
        print(f"| {name} | {goal.target_pct}% | {figures} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds grids/ and boundaries/")
    parser.add_argument("--standin", type=Path, help="the folder of the Texas stand-in's zips")
    args = parser.parse_args()
    print("| Input | Target | Plain split | Refined | Lower bound | Borders (km) | Smoothed (km) | CPU (s) |")
    print("|---" * 8 + "|")
    report("Ozarks, real", ozarks(args.data), 2, 1)
    report("KOSTRA, real", kostra(args.data), 20)
    if args.standin:
        report("Texas stand-in", fields_of(args.standin, counties(args.data, "texas")), 15, 10, 5)


if __name__ == "__main__":
    main()
