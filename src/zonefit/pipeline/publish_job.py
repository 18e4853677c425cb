"""The last job: copy the staged products into the results folder, and tidy the cache."""

import shutil
from pathlib import Path

from zonefit.errors import InputError
from zonefit.files import read_json, sha256_of, write_json
from zonefit.manifest import MANIFEST
from zonefit.pipeline.cleanup import History, publish_lock, tidy_cache
from zonefit.pipeline.plan import Plan, run_folder
from zonefit.pipeline.provenance import manifest_of
from zonefit.pipeline.receipts import Task, returned_by
from zonefit.pipeline.summary import summary_of
from zonefit.pipeline.swap import outputs_of, replace_folder


def publish(task: Task) -> list[str]:
    plan, results = task.plan, Path(task.plan.config.results).resolve()
    tables = task.needed("tables").get("all")
    manifest = read_json(Path(tables["folder"], MANIFEST)) if tables else manifest_of(plan, [], [], plan.warnings, ())
    sources = {}
    for job in (plan.jobs[need] for need in task.job.needs):
        staged = returned_by(plan, job)
        manifest["warnings"] += staged.get("warnings", [])
        for name, sha256 in staged["outputs"].items():
            if job.stage != "tables" or _is_wanted(name, plan):
                sources[name] = (Path(staged["folder"], name), sha256)
    manifest["outputs"] = {name: sha256 for name, (_, sha256) in sorted(sources.items())}

    def fill(folder: Path) -> None:
        for name, (source, sha256) in sources.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, folder / name)
            if sha256_of(folder / name) != sha256:
                source.unlink()
                raise InputError(f"{source} in the cache was damaged, and is now removed. Run again.")
        write_json(folder / MANIFEST, manifest, indent=1)

    with publish_lock(run_folder(plan.config)):
        history = History.of(run_folder(plan.config))
        replace_folder(results, fill, history.published)
        task.files += [results / name for name in (*sources, MANIFEST)]
        tidy_cache(plan, history, outputs_of(results))
    return summary_of(manifest, tables["summary"] if tables else [])


def _is_wanted(name: str, plan: Plan) -> bool:
    products = {".gpkg": "gpkg", ".kml": "kml", ".csv": "tables"}
    return name == "sweep.csv" or products.get(Path(name).suffix) in plan.config.products
