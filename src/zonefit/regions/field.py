"""The rain over one region: its valid cells and their depths in every grid."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from shapely import MultiPolygon

from zonefit.grids.lattice import Lattice
from zonefit.regions.cells import CellRule, Cells, by_rule, cells_of


@dataclass(frozen=True)
class RainField:
    """``outline`` is in cell coordinates. ``depths_in`` is float32, shaped (grid, cell), and positive throughout."""

    outline: MultiPolygon
    cells: Cells
    depths_in: NDArray[np.float32]
    lattice: Lattice
    rule: CellRule = "covered"

    def find(self, cells: Cells) -> NDArray[np.int64]:
        """The position of each cell among this field's, or -1 where it has no data here."""
        own, wanted = _codes(self.cells), _codes(cells)
        index = np.minimum(np.searchsorted(own, wanted), len(own) - 1)
        return np.where(own[index] == wanted, index, -1)

    def part(self, area: MultiPolygon) -> "RainField":
        """The field under an area inside the outline. It has no cells if the area lies wholly over nodata."""
        cells = by_rule(cells_of(area, self.lattice), area, self.rule)
        index = self.find(cells)
        return RainField(area, cells.take(index >= 0), self.depths_in[:, index[index >= 0]], self.lattice, self.rule)


def _codes(cells: Cells) -> NDArray[np.int64]:
    return (cells.rows << 32) + cells.cols
