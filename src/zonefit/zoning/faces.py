"""An outline cut into faces that share their vertices exactly, and the sides between them."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import MultiPolygon

from zonefit.regions.field import RainField


class Sides(NamedTuple):
    """Straight sides, shaped (side, end, xy), with the face on either hand. ``other`` is -1 on the outside."""

    ends: NDArray[np.float64]
    one: NDArray[np.int64]
    other: NDArray[np.int64]


def cut(outline: MultiPolygon, lines: NDArray) -> tuple[NDArray, NDArray[np.float64]]:
    """The polygons into which lines cut an outline, and a point (x, y) inside each."""
    noded = shapely.union_all([outline.boundary, shapely.geometrycollections(lines)])
    faces = shapely.get_parts(shapely.polygonize([noded]))
    points = shapely.get_coordinates(shapely.point_on_surface(faces))
    inside = shapely.contains_xy(outline, *points.T)
    return faces[inside], points[inside]


def sides_of(faces: NDArray) -> Sides:
    """Each side of some faces, once."""
    rings, face = shapely.get_rings(faces, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    joined = ring[1:] == ring[:-1]
    # Complex numbers sort by x and then y, which gives a side the same ends from either face.
    places = points[:, 0] + 1j * points[:, 1]
    ends = np.sort(np.column_stack([places[:-1], places[1:]])[joined], axis=1)
    order = np.lexsort(ends.T)
    ends, owner = ends[order], face[ring[1:][joined]][order]
    twin_follows = np.append((ends[1:] == ends[:-1]).all(axis=1), False)
    first = ~np.roll(twin_follows, 1)
    other = np.where(twin_follows, np.roll(owner, -1), -1)
    return Sides(np.stack([ends.real, ends.imag], axis=-1)[first], owner[first], other[first])


def cell_km(field: RainField) -> tuple[float, float]:
    """Width and height of the cell in the middle of a field."""
    middle = len(field.cells) // 2
    return field.lattice.cell_size_km(int(field.cells.rows[middle]), int(field.cells.cols[middle]))


def lengths_km(ends: NDArray[np.float64], field: RainField) -> NDArray[np.float64]:
    return np.hypot(*((ends[:, 1] - ends[:, 0]) * cell_km(field)).T)


def border_km(outlines: list[MultiPolygon], field: RainField) -> float:
    """The length of the borders between outlines that tile a field."""
    scale = cell_km(field)
    whole, *parts = shapely.length(shapely.transform([field.outline, *outlines], lambda xy: xy * scale))
    return max(float(sum(parts) - whole) / 2, 0.0)
