"""The outlines of a part's regions, from the user's file or the bundled counties."""

from collections.abc import Sequence

from shapely import MultiPolygon

from zonefit.config.schema import Regions
from zonefit.grids.lattice import Lattice
from zonefit.regions.boundaries import read_boundaries
from zonefit.regions.counties import COUNTY_CRS, county_names, county_outlines


def outlines_on(lattice: Lattice, boundaries: Regions, codes: Sequence[str]) -> dict[str, MultiPolygon]:
    """Outlines by code, in cell coordinates. One that has no place on the lattice's CRS is left out."""
    if boundaries.file:
        found = read_boundaries(boundaries, "regions")
        given, crs = {area.id: area.outline for area in found.areas}, found.crs
    else:
        wanted = set(codes)
        given, crs = county_outlines({county.state for county in county_names() if county.id in wanted}), COUNTY_CRS
    return {code: outline for code in codes if not (outline := lattice.to_cells(given[code], crs)).is_empty}
