"""The simplex y ≥ 0, Σy ≤ 1."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
import sympy

from histosym.geometry.unit_cells.angles import Angles, SimplexAngles
from histosym.geometry.unit_cells.base import UnitCell
from histosym.geometry.unit_cells.lifts import Lift, SimplexLift


class UnitSimplex(UnitCell):
    name, is_mirrored = "simplex", False

    def measure(self, dimension: int) -> sympy.Expr:
        return 1 / sympy.factorial(dimension)

    def centroid(self, dimension: int) -> sympy.Rational:
        return sympy.Rational(1, dimension + 1)

    def corners(self, dimension: int) -> np.ndarray:
        return np.eye(dimension, dimension + 1, dtype=int)

    def faces(self, dimension: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        vertices = self.corners(dimension).astype(object)
        for count in range(1, dimension + 2):
            for first, *others in combinations(range(dimension + 1), count):
                yield vertices[:, first], vertices[:, others] - vertices[:, [first]]

    def holds(self, point: np.ndarray) -> bool:
        return all(y >= 0 for y in (*point, 1 - point.sum()))

    def gauge(self, points: np.ndarray) -> np.ndarray:
        return np.asarray(1 - (len(points) + 1) * np.minimum(points.min(axis=0), 1 - points.sum(axis=0)))

    def section(self, t: Any) -> tuple[Any, Any]:
        return (1 + t) / 2, (1 - t) / 2

    def turns(self, dimension: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        vertices = self.corners(dimension).astype(object)
        for first, last in combinations(range(dimension + 1), 2):
            others = [k for k in range(dimension + 1) if k not in (first, last)]
            yield vertices[:, [*others, last]] - vertices[:, [first]], vertices[:, first]

    def axis_nodes(self, later_axes: int, degree: int) -> int:
        return (degree + later_axes) // 2 + 1

    def lift(self, dimension: int, degree: int) -> Lift:
        return SimplexLift(dimension, 2 * degree)

    def angles(self, dimension: int) -> Angles:
        return SimplexAngles(dimension)


SIMPLEX = UnitSimplex()
