"""A region's map as short texts, which the workbook's formulas turn into the points of a scatter chart.

A point is six digits: x and y, from 000 to 999. A formula cannot return the blank cell that lifts a chart's pen, so
the chart's range has a blank after every ``STROKE`` points, and each line is cut into strokes of that length.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from zonefit.geometry import near_longitude
from zonefit.lookup.catalog import Region
from zonefit.products.pages.charts import round_steps

STROKE = 12
DIGITS = 6
TICKS = 10
_MOST_STROKES = 450  # A cell holds 32,767 characters.
_MOST_LABELS = 40
_LABEL_ROOM = (48, 34)
_CENTRE, _SIDE = np.array([560, 525]), 840  # The margins hold the degrees.
_TOLERANCE = 1.5  # Half a pixel.


@dataclass(frozen=True)
class RegionMap:
    """``labels`` stand at ``spots``: first ``TICKS`` for the graticule, then the names of the largest zones."""

    borders: str
    graticule: str
    spots: str
    labels: list[str]
    zones: list[str]


def draw_region(region: Region) -> RegionMap:
    first_lon = region.zones[0].outline.bounds[0]
    areas = np.array([near_longitude(zone.outline, first_lon) for zone in region.zones])
    low, high = shapely.total_bounds(areas).reshape(2, 2)
    middle = (low + high) / 2
    scale = np.array([np.cos(np.radians(middle[1])), 1])
    scale *= _SIDE / ((high - low) * scale).max()
    areas = shapely.transform(areas, lambda xy: (xy - middle) * scale + _CENTRE)

    parts, owner = shapely.get_parts(areas, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    longest_first = np.argsort(-shapely.length(rings), kind="stable")
    lines = shapely.simplify(rings[longest_first], _TOLERANCE)
    strokes = [_strokes(shapely.get_coordinates(line)) for line in lines]
    zones = [""] * len(areas)
    for index, text in zip(owner[part][longest_first], strokes, strict=True):
        zones[index] += text

    graticule, spots, labels = _graticule(middle, scale)
    if len(areas) > 1:
        largest = np.argsort(-shapely.area(areas), kind="stable")[:_MOST_LABELS]
        circles = shapely.maximum_inscribed_circle(shapely.simplify(areas[largest], 2 * _TOLERANCE), 5)
        placed = np.empty((0, 2))
        for index, spot in zip(largest, shapely.get_coordinates(circles)[::2], strict=True):
            if (np.abs(placed - spot) > _LABEL_ROOM).any(axis=1).all():
                placed = np.vstack([placed, spot])
                labels.append(region.zones[index].short_name)
        spots += _digits(placed)
    room = _MOST_STROKES * STROKE * DIGITS
    return RegionMap("".join(strokes)[:room], graticule, spots, labels, [text[:room] for text in zones])


def point_of(text: str, index: int) -> tuple[int, int]:
    """The point that the workbook's formulas read: the last one serves for all past the end."""
    start = min(index * DIGITS, len(text) - DIGITS)
    return int(text[start : start + 3]), int(text[start + 3 : start + 6])


def _graticule(middle: NDArray, scale: NDArray) -> tuple[str, str, list[str]]:
    near, far = _CENTRE - _SIDE / 2 - 15, _CENTRE + _SIDE / 2 + 15
    lines, spots, labels = "", "", []
    for axis, sides in enumerate(("EW", "NS")):
        low, high = (np.array([near[axis], far[axis]]) - _CENTRE[axis]) / scale[axis] + middle[axis]
        for degrees in [step for step in round_steps(low, high, 5) if low < step < high][: TICKS // 2]:
            ends = np.array([near, far])
            ends[:, axis] = (degrees - middle[axis]) * scale[axis] + _CENTRE[axis]
            lines += _strokes(ends)
            spots += _digits(ends[:1] - ([0, 40], [65, 0])[axis])
            degrees = round((degrees + 180) % 360 - 180, 6)
            labels.append(f"{abs(degrees):.9g}\N{DEGREE SIGN}{sides[int(degrees < 0)]}")
    return lines, spots.ljust(TICKS * DIGITS, "0"), labels + [""] * (TICKS - len(labels))


def _strokes(points: NDArray) -> str:
    """The last stroke is filled out with the line's end.

    Strokes overlap, and a line ends by retracing its start: LibreOffice loses the first segment of a stroke that
    starts where the one before it ended.
    """
    points = np.concatenate([points, points[1:2]])
    starts = np.arange(0, len(points) - 2, STROKE - 2)
    return _digits(points[np.minimum(np.add.outer(starts, np.arange(STROKE)), len(points) - 1)])


def _digits(points: NDArray) -> str:
    whole = np.clip(np.rint(points), 0, 999).astype(int)
    return (whole[..., None] // [100, 10, 1] % 10 + ord("0")).astype(np.uint8).tobytes().decode("ascii")
