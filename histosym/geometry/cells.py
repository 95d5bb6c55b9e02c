"""The unit cells. Every shape is made of their affine images."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import combinations, product
from typing import Any, ClassVar

import numpy as np
import sympy
from flint import arb, fmpq

from histosym.geometry.lifts import Angles, BallAngles, BallLift, CubeAngles, CubeLift, Lift, SimplexAngles, SimplexLift


class UnitCell(ABC):
    """The unit ball, cube or simplex, or the origin. One object stands for the cell in every dimension.

    A cell is swept out by sections: fix the first coordinate, and the others fill a scaled copy of the cell.
    """

    #: As it stands in `Piece.reference`.
    name: ClassVar[str]
    #: Whether it is the hull of its `corners`.
    is_polytope: ClassVar[bool] = True
    #: Whether it is its own mirror image in every coordinate.
    is_mirrored: ClassVar[bool] = True

    @abstractmethod
    def measure(self, dimension: int) -> sympy.Expr:
        """The exact volume of the cell."""

    def centroid(self, dimension: int) -> sympy.Rational:
        """The common value of all the coordinates of the centroid."""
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
        """The degree in t of the polynomials of `sweep`, on an axis that so many others follow."""
        return 1

    def swept_axes(self, axis: int) -> slice:
        """The coordinates that move with the parameter of this axis."""
        return slice(axis, None)

    def drawn_in(self, point: np.ndarray, amount: fmpq) -> np.ndarray:
        """A rational point, moved by this part of the way to the centroid."""
        centroid = self.centroid(len(point))
        return point + (fmpq(centroid.p, centroid.q) - point) * amount

    def factors(self, dimension: int) -> list[tuple["UnitCell", int]]:
        """The cells, with their dimensions, of which it is the product. Each has a `sweep` of its own."""
        return [(self, dimension)]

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


class _Origin(UnitCell):
    """The cell of which a `Point` is the image."""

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


POINT = _Origin()


class _UnitBall(UnitCell):
    """The ball |y| ≤ 1."""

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


BALL = _UnitBall()


class _UnitCube(UnitCell):
    """The cube [-1, 1]ⁿ."""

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


CUBE = _UnitCube()


class _UnitSimplex(UnitCell):
    """The simplex y ≥ 0, Σy ≤ 1."""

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


SIMPLEX = _UnitSimplex()


UNIT_CELLS: dict[str, UnitCell] = {cell.name: cell for cell in (POINT, BALL, CUBE, SIMPLEX)}
