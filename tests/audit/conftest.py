"""A small invented world to run the pipeline on, and a forger who keeps the manifest's hashes true."""

import json
import shutil

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
import shapely
from rasterio.transform import Affine
from support import run_pipeline

from zonefit.audit.auditor import audit_results
from zonefit.files import sha256_of

MINUTES = {"05m": 5, "15m": 15, "60m": 60, "06h": 360, "24h": 1440}
STORMS = {"durations": list(MINUTES.values()), "aris": [2, 100]}


class World:
    """Grids of 20 by 30 cells, and two regions with a slanting border. West has a hole and an island."""

    def __init__(self, folder, crs="EPSG:4269", corner=(-98.0, 31.0), cell=0.01):
        self.folder, self.crs, self.place = folder, crs, Affine(cell, 0, corner[0], 0, -cell, corner[1])
        (folder / "grids").mkdir(parents=True, exist_ok=True)

    def depths(self, ari, minutes, series=""):
        rows, cols = np.indices((20, 30))
        relief = 0.012 * cols + 0.2 * np.exp(-((rows - 8) ** 2 + (cols - 21) ** 2) / 20) * (minutes / 1440) ** 0.1
        curve = (40 + 20 * np.log(ari)) / (minutes + 11) ** 0.78 * minutes / 60 * (1 + 0.03 * np.sin(minutes))
        thousandths = np.round(1000 * curve * np.exp(relief + 0.003 * rows) * (0.95 if series else 1))
        thousandths[16:, 26:] = -9
        return thousandths

    def write_grids(self, volume="own", series=("", "_ams"), change=lambda values: values, write=None):
        for kind in series:
            for ari in STORMS["aris"]:
                for token, minutes in MINUTES.items():
                    path = self.folder / "grids" / f"{volume}{ari}yr{token}a{kind}.tif"
                    (write or self.write_tiff)(path, change(self.depths(ari, minutes, kind)))
        return self

    def write_tiff(self, path, values, scale=1.0, offset=0.0, **profile):
        profile = {"crs": self.crs, "transform": self.place, "nodata": -9, "dtype": "int32"} | profile
        with rasterio.open(path, "w", "GTiff", *values.shape[::-1], 1, **profile) as grid:
            grid.write(values.astype(profile["dtype"]), 1)
            grid.scales, grid.offsets = [scale], [offset]

    def on_map(self, shape):
        return shapely.affinity.affine_transform(shape, self.place.to_shapely())

    def polygons(self, name, shapes, crs=None):
        """A config section for polygons that are given by name in cell coordinates."""
        layer = geopandas.GeoDataFrame(
            {"id": list(shapes), "name": list(shapes)}, geometry=[*map(self.on_map, shapes.values())], crs=self.crs
        )
        layer.to_crs(crs or self.crs).to_file(self.folder / name)
        return {"file": name}

    def regions(self, crs=None, **more):
        west = shapely.Polygon([(2.3, 1.2), (12.4, 1.5), (15.7, 18.6), (2.6, 17.9)], [[(5, 5), (8, 5), (6.2, 8.3)]])
        east = shapely.Polygon([(12.4, 1.5), (28.5, 0.7), (29.2, 19.1), (15.7, 18.6)])
        return self.polygons(
            "regions.gpkg", {"West": west | shapely.box(0.2, 9.1, 1.4, 10.6), "East": east} | more, crs
        )

    def run(self, zoning=(), fit=(), grids=(), **settings):
        if not any((self.folder / "grids").iterdir()):
            self.write_grids()
        settings["regions"] = settings.get("regions") or self.regions()
        zoning = {"refine": False, "target_pct": 4, "durations": [5, 60, 360], "aris": STORMS["aris"]} | dict(zoning)
        fit = fit is not False and STORMS | dict(fit)
        return run_pipeline(self.folder, zoning=zoning, fit=fit, grids={"folder": "grids"} | dict(grids), **settings)


class Forgery:
    def __init__(self, folder):
        self.folder, self.manifest = folder, json.loads((folder / "manifest.json").read_bytes())

    def table(self, name, change):
        table = pd.read_csv(self.folder / name, dtype=str, keep_default_na=False)
        change(table).to_csv(self.folder / name, index=False)

    def layer(self, name, change):
        path = self.folder / "zones.gpkg"
        pyogrio.write_dataframe(
            change(pyogrio.read_dataframe(path, layer=name)),
            path,
            layer=name,
            promote_to_multi=name != "lower_bound_cells",
        )

    def everywhere(self, change):
        """Change every table and layer that is keyed by region."""
        for path in self.folder.glob("*.csv"):
            self.table(path.name, change)
        for name in ("zones", "regions", "lower_bound_cells"):
            self.layer(name, change)

    def drop_kml(self):
        (self.folder / "zones.kml").unlink()
        del self.manifest["outputs"]["zones.kml"]
        self.manifest["config"]["products"].remove("kml")

    def audit(self):
        """The differences, as text by region, zone and check."""
        self.manifest["outputs"] = {name: sha256_of(self.folder / name) for name in self.manifest["outputs"]}
        for entry in self.manifest["inputs"]:
            entry["sha256"] = sha256_of(self.folder.parent / entry["path"])
        (self.folder / "manifest.json").write_text(json.dumps(self.manifest), encoding="utf-8")
        report = audit_results(self.folder)
        assert report.passed == (not report.differences)
        return {(one.region_id, one.zone, one.check): one.detail for one in report.differences}


@pytest.fixture
def new_world(tmp_path):
    return lambda *place: World(tmp_path, *place)


@pytest.fixture
def world(new_world):
    return new_world()


@pytest.fixture(scope="session")
def honest(tmp_path_factory):
    return World(tmp_path_factory.mktemp("honest")).run({"refine": True})


@pytest.fixture
def forge():
    return Forgery


@pytest.fixture
def forgery(honest, tmp_path):
    shutil.copytree(honest.parent, tmp_path / "copy", ignore=shutil.ignore_patterns("cache"))
    return Forgery(tmp_path / "copy" / "out")
