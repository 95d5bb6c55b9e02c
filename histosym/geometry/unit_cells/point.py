"""The origin, of which a node is the image."""

from typing import Any

import numpy as np
import sympy
from flint import arb

from histosym.geometry.unit_cells.base import UnitCell


class Origin(UnitCell):
    name = "point"

    def measure(self, dimension: int) -> sympy.Expr:
        return sympy.S.One

    def corners(self, dimension: int) -> np.ndarray:
        return np.zeros((dimension, 1), int)

    def holds(self, point: np.ndarray) -> bool:
        return all(y == 0 for y in point)

    def gauge(self, points: np.ndarray) -> np.ndarray:
        return np.where(points.any(axis=0), np.inf, 0)

    def section(self, t: Any) -> tuple[Any, Any]:
        return 0 * t, 0 * t + 1

    def axis_nodes(self, later_axes: int, degree: int) -> int:
        return 1

    def axis_rule(self, later_axes: int, degree: int) -> list[tuple[arb, arb, arb]]:
        return [(arb(0), arb(1), arb(1))]


POINT = Origin()
