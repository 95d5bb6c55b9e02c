"""The simplex y ≥ 0, Σy ≤ 1."""

from typing import Any

import numpy as np
import sympy

from histosym.geometry.unit_cells.base import UnitCell
from histosym.geometry.unit_cells.lifts import Lift, SimplexLift


class UnitSimplex(UnitCell):
    name = "simplex"

    def measure(self, dimension: int) -> sympy.Expr:
        return 1 / sympy.factorial(dimension)

    def centroid(self, dimension: int) -> sympy.Rational:
        return sympy.Rational(1, dimension + 1)

    def corners(self, dimension: int) -> np.ndarray:
        return np.eye(dimension, dimension + 1, dtype=int)

    def gauge(self, points: np.ndarray) -> np.ndarray:
        return np.asarray(1 - (len(points) + 1) * np.minimum(points.min(axis=0), 1 - points.sum(axis=0)))

    def section(self, t: Any) -> tuple[Any, Any]:
        return (1 + t) / 2, (1 - t) / 2

    def axis_nodes(self, later_axes: int, degree: int) -> int:
        return (degree + later_axes) // 2 + 1

    def lift(self, dimension: int, degree: int) -> Lift:
        return SimplexLift(dimension, 2 * degree)


SIMPLEX = UnitSimplex()
