"""The last step: copy the products into the results folder, whole or not at all, and tidy the cache."""

import csv
import shutil
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from zonefit.errors import listed
from zonefit.files import read_json, sha256_of, write_json, write_text
from zonefit.manifest import MANIFEST
from zonefit.pipeline.cache import History, lock
from zonefit.pipeline.swap import outputs_of, replace_folder

_PRODUCT_OF = {".gpkg": "gpkg", ".kml": "kml", ".csv": "tables"}
_HOME_OF = {"workbook": "", "web": "lookup"}  # The other folders keep their names.
_EXTREMES = (
    ("Largest zone error", "error_pct", max),
    ("Largest worst deviation", "worst_deviation_pct", max),
    ("Largest fit error", "fit_error_pct", max),
    ("Lowest design error", "design_low_pct", min),
    ("Highest design error", "design_high_pct", max),
)


def publish_results(products: Sequence[Path | str], summary: Path | str, *, manifest: dict[str, Any]) -> list[Path]:
    """Publish files and folders of the work folder that holds ``summary``. Returns the published files."""
    work, config = Path(summary).parent, manifest["config"]
    results, tables = Path(config["results"]).resolve(), work / "products/tables"
    sources = dict(sorted(pair for path in map(Path, products) for pair in _sources(path, work, config["products"])))
    manifest = read_json(tables / MANIFEST) if manifest["shards"] else manifest
    for gauge in config["gauges"]:
        if count := len(read_json(sources[f"gauges/{gauge['name']}/{MANIFEST}"])["warnings"]):
            manifest["warnings"].append(f"gauges/{gauge['name']}/report.html has {count} warning(s).")

    def fill(folder: Path) -> None:
        for name, source in sources.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, folder / name)
        manifest["outputs"] = {name: sha256_of(source) for name, source in sources.items()}
        write_json(folder / MANIFEST, manifest, indent=1)

    history = History.of(Path(config["cache"]), results)
    with lock(history.folder / "publish"):
        replace_folder(results, fill, history.published)
        history.tidy(work, outputs_of(results))
    files = dict.fromkeys(name.partition("/")[0] + "/" * ("/" in name) for name in sources)
    lines = [
        *(_figures(tables / "audit.csv") if manifest["shards"] else ()),
        *(f"Warning: {text}" for text in manifest["warnings"]),
        *([f"Source: {manifest['source']}"] if manifest["source"] else []),
        f"Results in {config['results']}: {listed(files, 20)}",
    ]
    write_text(Path(summary), "\n".join(lines) + "\n")
    return [results / name for name in (*sources, MANIFEST)]


def _sources(path: Path, work: Path, wanted: Sequence[str]) -> Iterator[tuple[str, Path]]:
    """The files of a product, by their names in the results."""
    kind, *rest = path.relative_to(work / "products").parts
    if kind != "tables":
        home = Path(_HOME_OF.get(kind, kind), *(rest if kind == "gauges" else ()))
        files = (file for file in path.rglob("[!.]*") if file.is_file())
        yield from (((home / file.relative_to(path)).as_posix(), file) for file in files)
    elif path.name == "sweep.csv" or _PRODUCT_OF.get(path.suffix) in wanted:
        yield path.name, path


def _figures(audit: Path) -> Iterator[str]:
    with audit.open(encoding="utf-8", newline="") as stream:
        zones: list[Mapping[str, str]] = list(csv.DictReader(stream))
    counts, met = Counter(row["region_id"] for row in zones), sum(row["meets_target"] == "true" for row in zones)
    split = sum(count > 1 for count in counts.values())
    yield f"{len(zones)} zones in {len(counts)} regions, of which {split} split. {met} of the zones meet their target."
    for label, column, pick in _EXTREMES:
        if rows := [row for row in zones if row[column]]:
            row = pick(rows, key=lambda row: float(row[column]))
            yield f"  {label + ':':<25}{float(row[column]):6.1f}%  {row['region']} {row['zone']}"
