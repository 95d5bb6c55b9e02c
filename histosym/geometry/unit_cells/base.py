"""What every unit cell offers. Each stands for one cell in every dimension."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
import sympy
from flint import arb, fmpq

from histosym.geometry.unit_cells.angles import Angles
from histosym.geometry.unit_cells.lifts import Lift


class UnitCell(ABC):
    """A cell is swept out by sections: fix the first coordinate, and the others fill a scaled copy of the cell."""

    #: As it stands in `Piece.reference`.
    name: ClassVar[str]
    #: Whether it is the hull of its `corners`.
    is_polytope: ClassVar[bool] = True
    #: Whether it is its own mirror image in every coordinate.
    is_mirrored: ClassVar[bool] = True

    @abstractmethod
    def measure(self, dimension: int) -> sympy.Expr: ...

    def centroid(self, dimension: int) -> sympy.Rational:
        """Every coordinate of the centroid is this."""
        return sympy.S.Zero

    @abstractmethod
    def corners(self, dimension: int) -> np.ndarray:
        """The vertices of a polytope, as integers, one a column."""

    def faces(self, dimension: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """For each face of a polytope, itself included: a point of it, and columns that span it, as Python integers."""
        raise TypeError(f"{self} has no faces to search")

    @abstractmethod
    def holds(self, point: np.ndarray) -> bool:
        """Whether a point, in rationals or balls, is proved to lie in the closed cell."""

    @abstractmethod
    def gauge(self, points: np.ndarray) -> np.ndarray:
        """By how much the cell must be scaled about its centroid to hold each point (one a column), in float64."""

    def extent(self, directions: np.ndarray) -> np.ndarray:
        """For each direction (along the last axis), the largest product with a point of the cell, in float64."""
        return np.asarray((directions @ self.corners(directions.shape[-1])).max(axis=-1))

    @abstractmethod
    def section(self, t: Any) -> tuple[Any, Any]:
        """For t in [-1, 1], in floats or balls: the first coordinate, and the scale of the section there."""

    def sweep(self, t: fmpq, later_axes: int) -> tuple[fmpq, fmpq, fmpq]:
        """Like `section` for t in [0, 1], as two polynomials of degree `sweep_degree` and their denominator."""
        return *self.section(2 * t - 1), fmpq(1)

    def sweep_degree(self, later_axes: int) -> int:
        return 1

    def swept_axes(self, axis: int) -> slice:
        """The coordinates that move with the parameter of this axis."""
        return slice(axis, None)

    def turns(self, dimension: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Maps y -> matrix·y + offset of the cell onto itself, in integers, which differ in the last axis's image."""
        yield np.eye(dimension, dtype=object), np.zeros(dimension, object)

    @abstractmethod
    def axis_nodes(self, later_axes: int, degree: int) -> int:
        """How many nodes `axis_rule` has."""

    def axis_rule(self, later_axes: int, degree: int) -> list[tuple[arb, arb, arb]]:
        """A positive rule on the first axis: each node, its weight up to a common factor, and its section's scale."""
        count, rule = self.axis_nodes(later_axes, degree), []
        for k in range(count):
            t, weight = arb.legendre_p_root(count, k, weight=True)
            x, scale = self.section(t)
            rule.append((x, weight * scale**later_axes, scale))
        return rule

    def lift(self, dimension: int, degree: int) -> Lift:
        """The sphere or torus over the cell, on which polynomials of this total degree are trigonometric."""
        raise TypeError(f"{self} cannot be searched")

    def angles(self, dimension: int) -> Angles:
        """The coordinates in which its orthogonal polynomials are products."""
        raise TypeError(f"{self} has no basis")

    def __repr__(self) -> str:
        return f"the unit {self.name}"

    def __reduce__(self) -> str:
        return self.name.upper()
