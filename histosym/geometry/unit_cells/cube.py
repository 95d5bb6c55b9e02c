"""The cube [-1, 1]ⁿ."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import sympy

from histosym.geometry.unit_cells.angles import Angles, CubeAngles
from histosym.geometry.unit_cells.base import UnitCell
from histosym.geometry.unit_cells.lifts import CubeLift, Lift


class UnitCube(UnitCell):
    name = "cube"

    def measure(self, dimension: int) -> sympy.Expr:
        return sympy.Integer(2**dimension)

    def corners(self, dimension: int) -> np.ndarray:
        return np.array(list(product((-1, 1), repeat=dimension))).T

    def faces(self, dimension: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        for levels in product((-1, 0, 1), repeat=dimension):
            yield np.array(levels, object), np.eye(dimension, dtype=object)[:, np.array(levels) == 0]

    def holds(self, point: np.ndarray) -> bool:
        return all(-1 <= y <= 1 for y in point)

    def gauge(self, points: np.ndarray) -> np.ndarray:
        return np.asarray(np.abs(points).max(axis=0))

    def extent(self, directions: np.ndarray) -> np.ndarray:
        return np.asarray(np.abs(directions).sum(axis=-1))

    def section(self, t: Any) -> tuple[Any, Any]:
        return t, 0 * t + 1

    def swept_axes(self, axis: int) -> slice:
        return slice(axis, axis + 1)

    def axis_nodes(self, later_axes: int, degree: int) -> int:
        return degree // 2 + 1

    def lift(self, dimension: int, degree: int) -> Lift:
        return CubeLift(dimension, degree)

    def angles(self, dimension: int) -> Angles:
        return CubeAngles(dimension)


CUBE = UnitCube()
