"""Angles θ_1..θ_n on each unit cell, in which its orthogonal polynomials are products, one factor an axis.

On an axis, the section through a point has some scale ρ, and c = cos θ runs from -1 to 1 across it. A factor is a
Jacobi polynomial in c, times the m-th power of the function of θ by which the later axes shrink, if these have
degree m together. docs/enclosure.md derives the errors.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from math import prod, sqrt
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly

from histosym.numbers.rounding import TINY, gamma

_Z = fmpq_poly([0, 1])


class Angles(ABC):
    #: `units` is off by at most this many roundings, for a point within ``displacement`` of the one asked for.
    roundings: int
    displacement: float
    #: On the cell ‖∇p‖₂ ≤ markov · degree² · sup|p| (Kellogg on the ball, Markov on each axis, Wilhelmsen).
    markov: float
    #: Whether a factor can be a series of sines.
    has_sines = False

    @abstractmethod
    def units(self, points: np.ndarray) -> np.ndarray:
        """exp(iθ) for each axis and point, in float64."""

    @abstractmethod
    def jacobi(self, later_axes: int, m: int) -> tuple[fmpq, fmpq, fmpq]:
        """α and β of the weight (1 - c)^α (1 + c)^β on an axis, and the mean square of the shrinking there."""

    @abstractmethod
    def shrinking(self, m: int) -> tuple[fmpq_poly, bool]:
        """z^m times the shrinking, for z = exp(iθ); and whether that is a series of sines, given times i."""

    @abstractmethod
    def across(self, y: Sequence[Any], axis: int) -> tuple[Any, Any, Any]:
        """ρc, ρ and ρ² as polynomials in the coordinates. ρ is needed only where α differs from β."""


def _spherical(roots: np.ndarray, rest: np.ndarray) -> np.ndarray:
    """exp(iθ) for the spherical angles of a vector, given with the square of its last coordinate."""
    norms = np.sqrt(np.cumsum(np.vstack([np.maximum(rest, TINY), (roots * roots)[::-1]]), axis=0))[::-1]
    z = np.empty(roots.shape, complex)
    z.real, z.imag = roots / norms[:-1], norms[1:] / norms[:-1]
    return z


class BallAngles(Angles):
    """The spherical angles of the lifted point. The later axes shrink by sin θ."""

    def __init__(self, dimension: int) -> None:
        self.roundings, self.displacement, self.markov = dimension + 4, gamma(dimension + 4), 1
        self.has_sines = dimension > 1

    def units(self, points: np.ndarray) -> np.ndarray:
        return _spherical(points, 1 - (points * points).sum(axis=0))

    def jacobi(self, later_axes: int, m: int) -> tuple[fmpq, fmpq, fmpq]:
        even = range(later_axes + 2, later_axes + 2 * m + 2, 2)
        return fmpq(later_axes, 2) + m, fmpq(later_axes, 2) + m, fmpq(prod(even), prod(k + 1 for k in even))

    def shrinking(self, m: int) -> tuple[fmpq_poly, bool]:
        return ((_Z**2 - 1) / 2) ** m * (-1) ** (m // 2), m % 2 == 1

    def across(self, y: Sequence[Any], axis: int) -> tuple[Any, Any, Any]:
        return y[axis], None, 1 - sum(v * v for v in y[:axis])


class SimplexAngles(Angles):
    """Twice the spherical angles of the lifted point. The later axes shrink by (1 - cos θ)/2."""

    def __init__(self, dimension: int) -> None:
        self.roundings, self.displacement, self.markov = 2 * dimension + 11, gamma(dimension + 4), 4 * sqrt(dimension)

    def units(self, points: np.ndarray) -> np.ndarray:
        half = _spherical(np.sqrt(np.maximum(points, 0)), 1 - points.sum(axis=0))
        return half * half

    def jacobi(self, later_axes: int, m: int) -> tuple[fmpq, fmpq, fmpq]:
        return fmpq(later_axes + 2 * m), fmpq(0), fmpq(later_axes + 1, later_axes + 2 * m + 1)

    def shrinking(self, m: int) -> tuple[fmpq_poly, bool]:
        return (-((_Z - 1) ** 2) / 4) ** m, False

    def across(self, y: Sequence[Any], axis: int) -> tuple[Any, Any, Any]:
        rho = 1 - sum(y[:axis])
        return 2 * y[axis] - rho, rho, rho * rho


class CubeAngles(Angles):
    """y = cos θ on each axis, with Chebyshev's weight. Nothing shrinks."""

    def __init__(self, dimension: int) -> None:
        self.roundings, self.displacement, self.markov = 3, 0, sqrt(dimension)

    def units(self, points: np.ndarray) -> np.ndarray:
        z = np.empty(points.shape, complex)
        z.real = x = np.clip(points, -1, 1)
        z.imag = np.sqrt((1 - x) * (1 + x))
        return z

    def jacobi(self, later_axes: int, m: int) -> tuple[fmpq, fmpq, fmpq]:
        return fmpq(-1, 2), fmpq(-1, 2), fmpq(1)

    def shrinking(self, m: int) -> tuple[fmpq_poly, bool]:
        return _Z**m, False

    def across(self, y: Sequence[Any], axis: int) -> tuple[Any, Any, Any]:
        return y[axis], 1, 1
