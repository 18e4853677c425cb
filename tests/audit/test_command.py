import csv
import json
import shutil

import pytest
from support import zonefit

from zonefit.audit.auditor import audit_results
from zonefit.errors import InputError


def test_honest_results_pass(honest):
    assert "PASSED: nothing differs" in zonefit("audit", honest).stdout


def test_differences_name_their_zone_in_each_format(forgery):
    forgery.table("audit.csv", lambda table: table.assign(cells=table.cells.mask(table.index == 0, "9999")))
    done = zonefit("audit", forgery.folder, ok=False)
    assert done.returncode == 1
    assert "audit.csv has changed" in done.stdout and "East (East) Zone-1, figures: cells is 9999" in done.stdout
    rows = json.loads(zonefit("audit", forgery.folder, "--format", "json", ok=False).stdout)
    assert [(row["check"], row["zone"]) for row in rows] == [("hashes", ""), ("figures", "Zone-1")]
    assert (
        list(csv.DictReader(zonefit("audit", forgery.folder, "--format", "csv", ok=False).stdout.splitlines())) == rows
    )


def test_a_reviewer_with_only_the_results(honest, tmp_path):
    sent = shutil.copytree(honest, tmp_path / "mail" / "sent")
    done = zonefit("audit", sent, ok=False)
    assert done.returncode == 3
    assert "20 grid file(s) were not found" in done.stdout and "--grids FOLDER" in done.stdout
    assert "INCOMPLETE" in done.stdout and "Differences" not in done.stdout

    theirs = shutil.copytree(honest.parent / "grids", tmp_path / "theirs" / "deep")
    (theirs / "own2yr05ma.tif").rename(theirs / "renamed.tif")
    report = audit_results(sent, grids=theirs.parent)
    assert report.passed and all(one.kind == "unchecked" and "regions" in one.detail for one in report.findings)
    shutil.copy(honest.parent / "regions.gpkg", theirs)
    assert audit_results(sent, grids=theirs).findings == ()

    (theirs / "own2yr15ma.tif").write_bytes(b"<html>Not found</html>")
    report = audit_results(sent, grids=theirs)
    assert [(one.kind, "own2yr15ma.tif" in one.detail) for one in report.findings[:2]] == [
        ("difference", True),
        ("unchecked", True),
    ]


def test_a_file_that_went_missing_is_reported_and_the_rest_is_checked(forgery):
    (forgery.folder / "zones.kml").unlink()
    report = audit_results(forgery.folder)
    assert [one.detail for one in report.findings] == ["zones.kml is in the manifest, but not in the folder"]
    assert report.zones_recomputed == report.zones


@pytest.mark.parametrize("key", ["config", "inputs", "outputs", "shards", "workdir", "not_covered"])
def test_a_damaged_manifest_is_refused(forgery, key):
    (forgery.folder / "manifest.json").write_text(json.dumps(forgery.manifest | {key: [7]}), encoding="utf-8")
    with pytest.raises(InputError, match="is damaged"):
        audit_results(forgery.folder)


def test_grids_must_be_a_folder(honest):
    with pytest.raises(InputError, match="not a folder"):
        audit_results(honest, grids=honest / "nowhere")
