"""The unit cells, one a file. Every shape is made of their affine images, and they own their gauge, rule and lift."""

from histosym.geometry.unit_cells.ball import BALL
from histosym.geometry.unit_cells.base import UnitCell
from histosym.geometry.unit_cells.cube import CUBE
from histosym.geometry.unit_cells.point import POINT
from histosym.geometry.unit_cells.simplex import SIMPLEX

UNIT_CELLS: dict[str, UnitCell] = {cell.name: cell for cell in (POINT, BALL, CUBE, SIMPLEX)}

__all__ = ["BALL", "CUBE", "POINT", "SIMPLEX", "UNIT_CELLS", "UnitCell"]
