"""The unit ball."""

from typing import Any

import numpy as np
import sympy
from flint import arb, fmpq

from histosym.geometry.unit_cells.angles import Angles, BallAngles
from histosym.geometry.unit_cells.base import UnitCell
from histosym.geometry.unit_cells.lifts import BallLift, Lift


class UnitBall(UnitCell):
    name, is_polytope = "ball", False

    def measure(self, dimension: int) -> sympy.Expr:
        half = sympy.Rational(dimension, 2)
        return sympy.pi**half / sympy.gamma(half + 1)

    def corners(self, dimension: int) -> np.ndarray:
        raise TypeError("a ball has no corners")

    def holds(self, point: np.ndarray) -> bool:
        return bool(point @ point <= 1)

    def gauge(self, points: np.ndarray) -> np.ndarray:
        return np.sqrt((points * points).sum(axis=0))

    def extent(self, directions: np.ndarray) -> np.ndarray:
        return np.asarray(np.hypot.reduce(np.abs(directions), axis=-1))

    def section(self, t: Any) -> tuple[Any, Any]:
        return t, np.sqrt(1 - t * t)

    def sweep(self, t: fmpq, later_axes: int) -> tuple[fmpq, fmpq, fmpq]:
        u = 2 * t - 1
        return (2 * u, 1 - u * u, 1 + u * u) if later_axes else (u, fmpq(0), fmpq(1))

    def sweep_degree(self, later_axes: int) -> int:
        return 2 if later_axes else 1

    def axis_nodes(self, later_axes: int, degree: int) -> int:
        return (degree + later_axes - later_axes % 2) // 2 + 1

    def axis_rule(self, later_axes: int, degree: int) -> list[tuple[arb, arb, arb]]:
        """Where the sections' measure holds a square root, Gauss–Chebyshev of the second kind takes it in."""
        if later_axes % 2 == 0:
            return super().axis_rule(later_axes, degree)
        count = self.axis_nodes(later_axes, degree)
        angles = [arb.sin_cos_pi_fmpq(fmpq(k + 1, count + 1)) for k in range(count)]
        return [(cosine, sine ** (later_axes + 1), sine) for sine, cosine in angles]

    def lift(self, dimension: int, degree: int) -> Lift:
        return BallLift(dimension, degree)

    def angles(self, dimension: int) -> Angles:
        return BallAngles(dimension)


BALL = UnitBall()
