"""Draw docs/images/zoning.png: Izard County's zones before and after refinement."""

import argparse
from pathlib import Path

import matplotlib as mpl
import numpy as np
import shapely
from matplotlib.figure import Figure
from shapely.plotting import plot_polygon
from zone_counts import ozarks

from zonefit.files import replacing
from zonefit.zoning.bound import lower_bound
from zonefit.zoning.faces import cell_km
from zonefit.zoning.isohyets import isohyet_zones
from zonefit.zoning.zones import Goal

TARGET_PCT = 2


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds grids/ and boundaries/")
    field = ozarks(parser.parse_args().data)["Izard"]
    bound, (width_km, height_km) = lower_bound(field, Goal(TARGET_PCT)), cell_km(field)
    figure = Figure(figsize=(9, 4.9), layout="constrained")
    for axes, refine, title in zip(
        figure.subplots(1, 2), (False, True), ("The report's split", "Refined"), strict=True
    ):
        zones = isohyet_zones(field, Goal(TARGET_PCT, refine=refine)).zones
        for zone, colour in zip(zones, mpl.colormaps["YlGnBu"](np.linspace(0.05, 0.75, len(zones))), strict=True):
            plot_polygon(zone.outline, axes, add_points=False, facecolor=colour, edgecolor="0.15", linewidth=0.8)
        axes.set(title=f"{title}: {len(zones)} zones", aspect=height_km / width_km)
        axes.invert_yaxis()
        axes.set_axis_off()
    proof = field.cells.take(bound.cells)
    label = f"No two of these {bound.count} cells can share a zone"
    cells = shapely.intersection(shapely.box(proof.cols, proof.rows, proof.cols + 1, proof.rows + 1), field.outline)
    axes.plot(
        *shapely.get_coordinates(shapely.point_on_surface(cells)).T,
        "o",
        color="#d95f02",
        markeredgecolor="white",
        label=label,
    )
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0.02), frameon=False)
    source = "NOAA Atlas 14, 24 hours, 2 to 100 years"
    figure.supxlabel(f"Izard County, Arkansas, at {TARGET_PCT}%. Darker is wetter. Data: {source}.", size=10)
    with replacing(Path(__file__).parent.parent / "docs/images/zoning.png") as path:
        figure.savefig(path, dpi=130, format="png", metadata={"Software": None})


if __name__ == "__main__":
    main()
