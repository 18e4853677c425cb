"""Storm patterns: the share of a storm's rain that has fallen by each moment."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from zonefit.curves.equation import Floats


@dataclass(frozen=True, eq=False)
class Pattern:
    """A cumulative pattern, straight between its points.

    Attributes
    ----------
    time, rain : (N,) shares of the storm's duration and depth, each rising from 0 to 1.
    duration_min : the length of storm that it was made for, or None if it suits any.
    notes : what a reader of a storm made with it must know.
    """

    name: str
    time: Floats
    rain: Floats
    duration_min: float | None = None
    notes: tuple[str, ...] = ()

    def fallen(self, time: ArrayLike) -> Floats:
        """The share of the depth that has fallen by shares of the duration."""
        return np.interp(np.asarray(time, dtype=float), self.time, self.rain)


def _nrcs(name: str, steps: tuple[int, ...]) -> Pattern:
    rain = np.cumsum([0, *steps]) / 100_000
    return Pattern(
        f"NRCS Type {name} (USDA Natural Resources Conservation Service)", np.linspace(0, 1, 241), rain, 1440
    )


# Rain in each 6 minutes, in parts per 100,000 of the day's depth; a line is 90 minutes. The figures are the steps of
# the 24-hour distributions published by the USDA Natural Resources Conservation Service, a US government work.
# fmt: off
TYPE_II = _nrcs("II", (
    101, 101, 103, 103, 105, 105, 107, 107, 109, 109, 111, 111, 113, 113, 115,
    115, 117, 117, 119, 119, 121, 121, 123, 123, 125, 125, 127, 127, 129, 129,
    131, 131, 133, 133, 135, 135, 137, 137, 139, 139, 141, 143, 145, 147, 149,
    151, 153, 155, 157, 159, 161, 163, 165, 167, 169, 171, 173, 175, 177, 179,
    181, 183, 185, 187, 189, 191, 193, 195, 197, 199, 201, 203, 205, 207, 209,
    211, 213, 215, 217, 219, 225, 235, 245, 255, 265, 275, 285, 295, 305, 315,
    320, 320, 320, 320, 320, 328, 344, 360, 376, 392, 412, 436, 460, 484, 508,
    540, 580, 620, 660, 700, 768, 864, 960, 1056, 1152, 2384, 4752, 7643, 13707, 9514,
    1896, 1668, 1440, 1212, 984, 844, 792, 740, 688, 636, 596, 568, 540, 512, 484,
    460, 440, 420, 400, 380, 367, 359, 353, 345, 339, 331, 325, 317, 311, 303,
    297, 289, 283, 275, 269, 261, 255, 247, 241, 233, 229, 226, 224, 221, 219,
    216, 214, 211, 209, 206, 204, 201, 199, 196, 194, 191, 189, 186, 184, 181,
    179, 176, 174, 171, 169, 166, 164, 161, 159, 156, 154, 151, 149, 146, 144,
    141, 139, 136, 134, 131, 130, 129, 129, 128, 128, 127, 127, 126, 126, 125,
    125, 124, 124, 123, 123, 122, 122, 121, 121, 120, 120, 119, 119, 118, 118,
    117, 117, 116, 116, 115, 115, 114, 114, 113, 113, 112, 112, 111, 111, 110,
))
TYPE_III = _nrcs("III", (
    100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100,
    100, 100, 100, 100, 100, 101, 102, 104, 105, 107, 108, 110, 111, 113, 114,
    116, 117, 119, 120, 122, 123, 125, 126, 128, 129, 131, 132, 134, 135, 137,
    138, 140, 141, 143, 144, 146, 147, 149, 150, 152, 153, 155, 156, 158, 159,
    163, 167, 173, 177, 183, 187, 193, 197, 203, 207, 213, 217, 223, 227, 233,
    237, 243, 247, 253, 257, 266, 277, 289, 300, 312, 323, 335, 346, 358, 369,
    381, 392, 404, 415, 427, 438, 450, 461, 473, 484, 502, 526, 550, 574, 598,
    622, 646, 670, 694, 718, 776, 868, 960, 1052, 1144, 1630, 2510, 3390, 4270, 8400,
    8400, 4270, 3390, 2510, 1630, 1144, 1052, 960, 868, 776, 718, 694, 670, 646, 622,
    598, 574, 550, 526, 502, 484, 473, 461, 450, 438, 427, 415, 404, 392, 381,
    369, 358, 346, 335, 323, 312, 300, 289, 277, 266, 258, 252, 248, 242, 238,
    232, 228, 222, 218, 212, 208, 202, 198, 192, 188, 182, 178, 172, 168, 162,
    159, 158, 156, 155, 153, 152, 150, 149, 147, 146, 144, 143, 141, 140, 138,
    137, 135, 134, 132, 131, 129, 129, 127, 126, 125, 124, 122, 122, 120, 120,
    118, 117, 116, 115, 113, 113, 111, 111, 109, 108, 107, 106, 104, 104, 102,
    102, 100, 99, 98, 97, 95, 95, 93, 93, 91, 90, 89, 88, 86, 86,
))
# fmt: on

BUILT_IN = {"type2": TYPE_II, "type3": TYPE_III}
