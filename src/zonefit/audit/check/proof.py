"""The proof of a region's lower bound."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from zonefit.audit.check.figures import Measured
from zonefit.audit.check.findings import shown


def bound_faults(
    bound: float,
    cells: NDArray[np.complex128],
    region: Measured,
    zoning: NDArray[np.bool_],
    metric: str,
    target_pct: float,
) -> Iterator[str]:
    """There must be ``bound`` cells of the region, of which no two can lie in one zone that meets the target.

    Depths a < b in one zone give a spatial error of at least 50 (b - a) / b, as the mean is at most the greatest
    depth, and a worst deviation of at least 100 (b - a) / (b + a), wherever the mean lies.
    """
    if bound == 1 and not len(cells):
        return
    if len(cells) != bound:
        yield f"zones_lower_bound is {shown(bound)}, but {len(cells)} cells are published to prove it"
    places = region.rain.find(cells)
    if strays := np.count_nonzero(~np.isin(places, region.places)):
        yield f"{strays} of the bound's cells are not cells of the region"
        return
    depths = region.rain.depths_in[:, places][zoning].astype(float)
    sharing = 0
    for number in range(1, len(places)):
        own, earlier = depths[:, number, None], depths[:, :number]
        reference = own + earlier if metric == "worst" else 2 * np.maximum(own, earlier)
        least_pct = (100 * np.abs(own - earlier) / reference).max(axis=0)
        sharing += np.count_nonzero(least_pct <= target_pct)
    if sharing:
        yield f"{sharing} pair(s) of the bound's cells could share a zone, so they prove nothing"
