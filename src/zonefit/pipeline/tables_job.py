"""The job that stages the GeoPackage, KML, tables and manifest, from which every other product is made."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from zonefit.files import write_json
from zonefit.manifest import MANIFEST
from zonefit.pipeline.assembly import Assembly
from zonefit.pipeline.provenance import manifest_of
from zonefit.pipeline.receipts import Task
from zonefit.pipeline.summary import figures_of
from zonefit.products import tables
from zonefit.products.gis.geopackage import Layer, write_geopackage
from zonefit.products.gis.kml import write_kml
from zonefit.units import DEPTH_UNIT, INTENSITY_UNIT, format_duration

_ZONE_FIGURES = ("meets_target", "worst_deviation_pct", "coverage_pct", "method", "flags", "state", "source")
_CURVE_FIGURES = ("fit_error_pct", "design_low_pct", "design_high_pct", "unit")


def write_tables(task: Task) -> dict[str, Any]:
    plan, config, folder, run = task.plan, task.plan.config, task.staging(), Assembly(task)
    _write_csvs(task, folder, run)
    write_geopackage(folder / "zones.gpkg", _layers(run), run.crs, plan.source, sample=plan.sample)
    if "kml" in config.products:
        ends = (config.fit.durations[0], config.fit.durations[-1]) if config.fit else ()
        labels = {"unit": INTENSITY_UNIT[config.units], "fitted": " to ".join(map(format_duration, ends))}
        write_kml(
            folder / "zones.kml",
            run.zones.rows,
            run.zones.shapes,
            run.crs,
            source=plan.source,
            sample=plan.sample,
            **labels,
        )
    grids = [entry for volume in task.needed("convert").values() for entry in volume["inputs"] + volume["sidecars"]]
    write_json(folder / MANIFEST, manifest_of(plan, grids, run.not_covered, run.warnings, set(run.rain)))
    return task.staged(folder) | {"rain": run.rain, "summary": figures_of(run.regions.rows, run.zones.rows)}


def _write_csvs(task: Task, folder: Path, run: Assembly) -> None:
    config, source = task.plan.config, task.plan.source
    tables.write_rows(folder / "audit.csv", tables.AUDIT_COLUMNS, run.zones.rows)
    tables.write_rows(folder / "regions.csv", tables.REGION_COLUMNS, run.regions.rows)
    paths = folder / "depths.csv", folder / "region_depths.csv"
    tables.write_depths(*paths, run.zones.depths, run.regions.depths, DEPTH_UNIT[config.units], source)
    if config.fit:
        curves = [row | curve for row in run.zones.rows for curve in row["curves"]]
        tables.write_rows(folder / "coefficients.csv", tables.COEFFICIENT_COLUMNS, curves)
    if config.sweep:
        tables.write_rows(folder / "sweep.csv", tables.SWEEP_COLUMNS, _sweep_rows(task, run))


def _sweep_rows(task: Task, run: Assembly) -> list[dict[str, Any]]:
    names, by_target = {row["region_id"]: row["region"] for row in run.regions.rows}, defaultdict(list)
    for target, *counts in sorted(row for rows in task.needed("sweep").values() for row in rows):
        by_target[target].append(counts)
    rows = []
    for target, counts in by_target.items():
        codes, plain, zones, bound = zip(*counts, strict=True)
        most = max(zones)
        values = (target, sum(plain), max(plain), sum(zones), most, names[codes[zones.index(most)]], sum(bound))
        rows.append(dict(zip(tables.SWEEP_COLUMNS, (*values, task.plan.source), strict=True)))
    return rows


def _layers(run: Assembly) -> list[Layer]:
    coefficients = [
        {f"{curve['series']}_{name}_{curve['ari_yr']}": curve[name] for curve in row["curves"] for name in "ebd"}
        for row in run.zones.rows
    ]
    names = list(dict.fromkeys(name for own in coefficients for name in own))
    zone_rows = [
        row | own | {"unit": row["curves"][0]["unit"] if own else ""}
        for row, own in zip(run.zones.rows, coefficients, strict=True)
    ]
    measured = (*tables.NAMES, "target_pct", "error_pct", "area_km2")
    zone_columns = (*measured, *_ZONE_FIGURES, *(_CURVE_FIGURES if names else ()), *names)
    region_columns = [name for name in tables.REGION_COLUMNS if name not in ("rezoned", "zones_plain_split")]
    layers = [
        Layer("zones", "MultiPolygon", run.zones.shapes, zone_columns, zone_rows),
        Layer("regions", "MultiPolygon", run.regions.shapes, region_columns, run.regions.rows),
        Layer(
            "lower_bound_cells", "Point", run.bound_cells.shapes, (*tables.NAMES[:2], "source"), run.bound_cells.rows
        ),
        Layer("custom_zones", "MultiPolygon", run.custom_zones.shapes, (*measured, "source"), run.custom_zones.rows),
    ]
    return [layer for layer in layers if layer.rows]
