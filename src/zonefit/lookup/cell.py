"""The curve of the one grid cell under a site, fitted from the run's source grids."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from zonefit.curves.by_cell import fit_cells
from zonefit.curves.equation import Floats, piece_at
from zonefit.curves.scaling import Scale
from zonefit.errors import InputError
from zonefit.files import sha256_of
from zonefit.geometry import LONLAT
from zonefit.grids.lattice import Lattice
from zonefit.grids.reading import GridFile
from zonefit.lookup.storm_error import interpolated
from zonefit.manifest import InputFolder
from zonefit.results import Results

_MOST_THREADS = 4  # Each holds one unzipped grid.


def cell_curves(
    results: Results,
    folder: InputFolder,
    region_id: str,
    at: tuple[float, float],
    series: str,
    aris_yr: Sequence[float],
    tc_min: float,
) -> tuple[pd.DataFrame, tuple[float, float]] | None:
    """The cell's coefficients and own intensity at a tc, laid out as coefficients.csv, and its centre; or None.

    Only the grids of this series and these ARIs are read. As in the run, a cell that its own volume lacks takes the
    depths of the first later volume that has all of them under its centre.
    """
    minutes = np.array(results.fitted_durations_min)
    storms = list(product([series], aris_yr, minutes.tolist()))
    grids = {
        (entry["volume"], entry["series"], entry["ari_yr"], entry["duration_min"]): entry
        for entry in results.manifest["inputs"]
        if entry["role"] == "grid"
    }
    shard = next(shard for shard in results.manifest["shards"] if region_id in shard["regions"])
    x, y, crs, centre = at[1], at[0], LONLAT, None
    for volume in shard["volumes"]:
        files = [partial(_checked, results, folder, grids[volume, *storm]) for storm in storms]
        lattice = files[0]().lattice()
        rows, cols = lattice.locate([x], [y], crs)
        if centre is None:
            (x,), (y,), crs = *lattice.centres(rows, cols), lattice.crs
            lon, lat = lattice.lonlat(rows, cols)
            centre = float(lat[0]), float(lon[0])
        depths_in = _depths_in(files, lattice, int(rows[0]), int(cols[0]))
        if np.isfinite(depths_in).all():
            depths_in = depths_in.reshape(len(aris_yr), -1)
            if scale := Scale.of_run(results.manifest):
                depths_in = depths_in * scale.factors(region_id, np.array(aris_yr)[:, None], minutes)
            objective, breaks = results.manifest["config"]["fit"]["objective"], results.breaks_min
            e, b, d, error = fit_cells(depths_in.T, minutes, objective, breaks)[piece_at(breaks, tc_min)]
            own = interpolated(np.log(depths_in * 60 / minutes), minutes, tc_min, range(len(aris_yr)))
            columns = {"series": series, "ari_yr": aris_yr, "e": e, "b": b, "d": d, "unit": "in/h"}
            return pd.DataFrame(columns | {"fit_error_pct": error.round(3), "source_in_h": own}), centre
    return None


def _depths_in(files: Sequence[Callable[[], GridFile]], lattice: Lattice, row: int, col: int) -> Floats:
    def depth_in(file: Callable[[], GridFile]) -> float:
        return float(file().read(slice(row, row + 1), slice(col, col + 1)).depths_in()[0, 0])

    if not (0 <= row < lattice.nrows and 0 <= col < lattice.ncols) or np.isnan(first := depth_in(files[0])):
        return np.array([np.nan])
    with ThreadPoolExecutor(_MOST_THREADS) as pool:
        return np.array([first, *pool.map(depth_in, files[1:])])


def _checked(results: Results, folder: InputFolder, entry: dict[str, Any]) -> GridFile:
    path = folder.find(entry) or (results.folder.resolve() / results.manifest["workdir"] / entry["path"]).resolve()
    if not path.exists():
        raise InputError(
            f"--cell reads the run's source grids, and {path} is missing. Give their folder with --grids, or "
            "run the pipeline again."
        )
    if sha256_of(path) != entry["sha256"]:
        raise InputError(f"{path} has changed since {results.folder} was made from it. Run the pipeline again.")
    settings = results.manifest["config"]["grids"]
    return GridFile(path, settings["unit"], settings["crs"], entry.get("member", ""))
