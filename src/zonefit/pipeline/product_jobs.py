"""The jobs that make further products from the staged tables."""

import base64
from pathlib import Path
from typing import Any

import numpy as np

from zonefit.geometry import transformer
from zonefit.grids.noaa import GridKey
from zonefit.pipeline.receipts import Task
from zonefit.pipeline.records import load_record
from zonefit.results import RainMap, Results


def write_product(task: Task) -> dict[str, Any]:
    tables, folder = task.needed("tables")["all"], task.staging()
    results = Results(Path(tables["folder"]))
    if task.job.subject == "report":
        from zonefit.products.report.folder import write_report

        crs, rain = results.layer("zones").crs.srs, tables["rain"]
        write_report(results, folder / "report", lambda code: _rain_map(rain[code][0], rain[code][1], crs))
    elif task.job.subject == "workbook":
        from zonefit.products.workbook.book import write_workbook

        write_workbook(results, folder / "lookup.xlsx")
    else:
        from zonefit.products.web.folder import write_web

        write_web(results, folder / "lookup")
    return task.staged(folder)


def write_comparison(task: Task) -> dict[str, Any]:
    from zonefit.comparison.folder import compare

    config, folder = task.plan.config, task.staging()
    assert config.compare
    compare(config.compare, task.needed("tables")["all"]["folder"], folder / "compare", new_label=config.results)
    return task.staged(folder)


def _rain_map(record: str, own_crs: str, crs: str) -> RainMap:
    rain = load_record(Path(record))["rain"]
    depths_in = np.frombuffer(base64.b64decode(rain["depths"]), "<f2").reshape(rain["shape"]).astype(np.float32)
    change = transformer(own_crs, crs)
    return RainMap(
        GridKey(*rain["key"]), depths_in, change.transform_bounds(*rain["bounds"]) if change else tuple(rain["bounds"])
    )
