"""What the tests of the report and the comparison share: tiny invented runs, and opening pages offline."""

from contextlib import contextmanager
from functools import cache
from html.parser import HTMLParser
from urllib.parse import unquote

import geopandas as gpd
import numpy as np
import rasterio
import shapely

ODD_NAME = '<b>&"x"'
DURATIONS, ARIS = [5, 60, 720], [2, 100]


def invented_settings(folder, field, bounds, crs="EPSG:4269"):
    """Settings for grids that follow I = field * b / (t + 10)^0.8 exactly, with b = 50 and 100 in/h."""
    (folder / "grids").mkdir(parents=True)
    field = np.array(field, dtype="float32")
    profile = {"height": field.shape[0], "width": field.shape[1], "count": 1, "dtype": "float32", "crs": crs}
    west, south, east, north = bounds
    transform = rasterio.Affine((east - west) / field.shape[1], 0, west, 0, (south - north) / field.shape[0], north)
    for ari, b in zip(ARIS, (50, 100), strict=True):
        for minutes in DURATIONS:
            path = folder / f"grids/rain_{minutes}min_{ari}yr.tif"
            with rasterio.open(path, "w", driver="GTiff", transform=transform, **profile) as grid:
                grid.write(field * np.float32(b / (minutes + 10) ** 0.8 * minutes / 60), 1)
    storms = {"durations": DURATIONS, "aris": ARIS}
    grids = {"folder": folder / "grids", "pattern": "rain_{duration}_{ari}yr.tif", "unit": "in"}
    return {"grids": grids | {"source": "Invented grids"}, "series": ["pds"], "zoning": storms, "fit": storms}


def strips(path, spans):
    """A file of regions, each a named span of kilometres along a strip 2 km wide. Their codes are their initials."""
    boxes = [shapely.box(1000 * west, 1e6, 1000 * east, 1e6 + 2000) for west, east in spans.values()]
    columns = {"code": [name[0] for name in spans], "name": list(spans)}
    gpd.GeoDataFrame(columns, geometry=boxes, crs="EPSG:5070").to_file(path)
    return {"file": path, "id": "code", "name": "name"}


def strip_settings(folder, row, spans):
    """Settings for a strip of 1 km cells whose rain is in proportion to ``row``."""
    settings = invented_settings(folder, [row, row], (0, 1e6, 1000 * len(row), 1e6 + 2000), "EPSG:5070")
    return settings | {"regions": strips(folder / "regions.gpkg", spans)}


@contextmanager
def opened(browser, path, width=1280):
    """A page opened from disk. It must log no error, ask nothing of the network, and fit the window's width."""
    page, faults = browser.new_page(viewport={"width": width, "height": 800}), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("requestfailed", lambda request: faults.append(request.url))
    page.route(lambda url: not url.startswith("file:"), lambda route: route.abort())
    try:
        page.goto(path.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        yield page
        assert faults == []
    finally:
        page.close()


class _Links(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.ids, self.targets = set(), set()
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.ids.update(value for name, value in attrs if name == "id")
        self.targets.update(value for name, value in attrs if name in ("href", "src") and value[:5] != "data:")


def check_links(index):
    """Every link leads to a file and an anchor that exist, and every page can be reached."""
    links_of, waiting, seen = cache(_Links), [index.resolve()], {index.resolve()}
    while waiting:
        page = waiting.pop()
        for target in links_of(page).targets:
            name, _, anchor = target.partition("#")
            path = (page.parent / unquote(name)).resolve() if name else page
            assert path.is_file(), f"{page}: {target}"
            assert not anchor or anchor in links_of(path).ids, f"{page}: {target}"
            if path.suffix == ".html" and path not in seen:
                seen.add(path)
                waiting.append(path)
    assert seen == set(index.parent.resolve().rglob("*.html"))
