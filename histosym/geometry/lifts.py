"""The unit cells lifted to a sphere or a torus, where polynomials are trigonometric, and cells that cover them.

A lifted point is a vector v of n + 1 homogeneous coordinates. A *cell* is such a vector of integers, one of them
even: it stands for all v that differ from it by at most 1 in each odd coordinate. Arrays hold one cell a column,
as floats or, past 2⁵³, as Python integers.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cache
from itertools import product
from math import ceil, prod, sqrt
from typing import Any

import numpy as np
from flint import arb, fmpq, fmpq_poly

from histosym.numbers.rounding import SAFETY, TINY, gamma

# ----------------------------------------------------------------------------------------------------------------------
# Angles θ_1..θ_n on each unit cell, in which its orthogonal polynomials are products, one factor an axis.
#
# On an axis, the section through a point has some scale ρ, and c = cos θ runs from -1 to 1 across it. A factor is a
# Jacobi polynomial in c, times the m-th power of the function of θ by which the later axes shrink, if these have
# degree m together. docs/enclosure.md derives the errors.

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


# ----------------------------------------------------------------------------------------------------------------------
# The lifts, and their covers by cells.


class Lift(ABC):
    """Along a geodesic of unit speed, a polynomial of this degree has frequencies of at most ``sigma``."""

    def __init__(self, dimension: int, sigma: int) -> None:
        self.dimension, self.sigma = dimension, sigma
        #: `points` is off by at most this many roundings in each coordinate.
        self.roundings = dimension + 5

    @property
    def rows(self) -> int:
        """The number of coordinates of a lifted point."""
        return self.dimension + 1

    @abstractmethod
    def fineness(self, angle: float) -> int:
        """The fineness of a cover with sigma · radius about ``angle`` at most."""

    @abstractmethod
    def radii(self, cells: np.ndarray) -> np.ndarray:
        """Upper bounds for the distance from each centre to any point of its cell, in floats or in balls."""

    @abstractmethod
    def points(self, lifted: np.ndarray) -> np.ndarray:
        """The points of the unit cell under lifted points, in floats or in balls."""

    @abstractmethod
    def move(self, lifted: np.ndarray, steps: np.ndarray) -> np.ndarray:
        """In balls: where the geodesics from one point end, for the initial velocities in the columns of ``steps``."""

    @abstractmethod
    def reach(self, lifted: np.ndarray, cells: np.ndarray) -> np.ndarray:
        """Upper bounds for how long a step from one point must be to get anywhere in each cell."""

    @abstractmethod
    def snap(self, cell: np.ndarray) -> np.ndarray:
        """The centre of a cell, moved onto those parts of the boundary that the cell touches."""

    @abstractmethod
    def cover_size(self, fineness: int) -> int:
        """The number of cells in `cover`."""

    @abstractmethod
    def cover(self, fineness: int) -> np.ndarray:
        """Cells whose points include the whole unit cell."""

    def split(self, cells: np.ndarray) -> np.ndarray:
        """The cells of half the width that tile each cell, those of one cell together."""
        return split(cells)

    def directions(self, cells: np.ndarray) -> np.ndarray:
        """Vectors whose distances are about those of the centres, to group cells by."""
        return cells / np.linalg.norm(cells, axis=0)


class _OnGrids(Lift):
    """A lift whose cover is a grid of integers on each of some faces."""

    @abstractmethod
    def _faces(self, fineness: int) -> list[list[range]]:
        """For each face of the cover, the values that each coordinate takes."""

    @abstractmethod
    def _gaps(self, lifted: np.ndarray, cells: np.ndarray) -> np.ndarray:
        """In floats: the length of a step that gets from one point to each centre, or more."""

    def reach(self, lifted: np.ndarray, cells: np.ndarray) -> np.ndarray:
        """Upper bounds for how long a step from one point must be to get anywhere in each cell."""
        return SAFETY * (self._gaps(lifted, cells) + sqrt(self.dimension) * self.radii(cells)) + 2.0**-44

    def cover_size(self, fineness: int) -> int:
        return sum(int(np.prod([float(len(values)) for values in face])) for face in self._faces(fineness))

    def cover(self, fineness: int) -> np.ndarray:
        """Cells whose points include the whole unit cell."""
        grids = [np.array(np.meshgrid(*face, indexing="ij"), float) for face in self._faces(fineness)]
        return np.hstack([grid.reshape(self.dimension + 1, -1) for grid in grids])


class _Sphere(_OnGrids):
    """The unit sphere, seen from its centre on the faces of a cube."""

    def fineness(self, angle: float) -> int:
        return max(1, ceil(self.sigma * sqrt(self.dimension) / (2 * angle)))

    def radii(self, cells: np.ndarray) -> np.ndarray:
        # A ball of radius √n about v is seen under the angle asin(√n/|v|), which is below its tangent.
        return SAFETY * np.sqrt(self.dimension / ((cells * cells).sum(axis=0) - self.dimension))

    def move(self, lifted: np.ndarray, steps: np.ndarray) -> np.ndarray:
        u = _unit(lifted)
        axis = int(np.argmax([abs(float(x)) for x in u]))
        mirror = u.copy()
        mirror[axis] += 1 if u[axis] > 0 else -1  # the Householder reflection that swaps u and ∓e_axis
        flat = np.insert(steps, axis, arb(0), axis=0)
        tangents = flat - np.outer(mirror, mirror @ flat) * (2 / (mirror @ mirror))
        lengths = [square.nonnegative_part().sqrt() for square in (steps * steps).sum(axis=0)]
        return np.outer(u, [t.cos() for t in lengths]) + tangents * [t.sinc() for t in lengths]

    def _gaps(self, lifted: np.ndarray, cells: np.ndarray) -> np.ndarray:
        return np.pi / 2 * np.linalg.norm(_unit(cells) - _unit(lifted)[:, None], axis=0)  # an arc, from its chord


def _unit(lifted: np.ndarray) -> np.ndarray:
    return lifted / np.sqrt((lifted * lifted).sum(axis=0, keepdims=True))


def _odd(fineness: int, signed: bool) -> range:
    return range(1 - 2 * fineness * signed, 2 * fineness, 2)


def _fixed(value: int) -> range:
    return range(value, value + 1)


class BallLift(_Sphere):
    """x is the first n coordinates of a point of the upper half sphere."""

    def _faces(self, fineness: int) -> list[list[range]]:
        n = self.dimension
        free = [_odd(fineness, axis < n) for axis in range(n + 1)]
        walls = [(axis, side) for axis in range(n + 1) for side in (1, -1) if (axis, side) != (n, -1)]
        return [[*free[:axis], _fixed(2 * fineness * side), *free[axis + 1 :]] for axis, side in walls]

    def points(self, lifted: np.ndarray) -> np.ndarray:
        return lifted[:-1] / np.sqrt((lifted * lifted).sum(axis=0))

    def snap(self, cell: np.ndarray) -> np.ndarray:
        return np.append(cell[:-1], 0 if cell[-1] == 1 else cell[-1])


class SphereLift(_Sphere):
    """The unit sphere itself. The cover of a ``half`` holds one of each two opposite points."""

    def __init__(self, dimension: int, sigma: int, *, half: bool = False) -> None:
        super().__init__(dimension, sigma)
        self._sides = (1,) if half else (1, -1)

    def _faces(self, fineness: int) -> list[list[range]]:
        free, walls = [_odd(fineness, True)] * self.dimension, product(range(self.dimension + 1), self._sides)
        return [[*free[:axis], _fixed(2 * fineness * side), *free[axis:]] for axis, side in walls]

    def points(self, lifted: np.ndarray) -> np.ndarray:
        return _unit(lifted)

    def snap(self, cell: np.ndarray) -> np.ndarray:
        return cell


class SimplexLift(_Sphere):
    """The barycentric coordinates are the squares of those of a point in the sphere's positive orthant."""

    def _faces(self, fineness: int) -> list[list[range]]:
        free = [_odd(fineness, False)] * self.dimension
        return [[*free[:axis], _fixed(2 * fineness), *free[axis:]] for axis in range(self.dimension + 1)]

    def points(self, lifted: np.ndarray) -> np.ndarray:
        squares = lifted * lifted
        return squares[:-1] / squares.sum(axis=0)

    def snap(self, cell: np.ndarray) -> np.ndarray:
        return np.where(cell == 1, 0, cell)


class CubeLift(_OnGrids):
    """x_i = sin θ_i, where tan(θ_i/2) is v_i over the last coordinate. Distance is the maximum norm in θ."""

    def _faces(self, fineness: int) -> list[list[range]]:
        return [[*[_odd(fineness, True)] * self.dimension, _fixed(2 * fineness)]]

    def fineness(self, angle: float) -> int:
        return max(1, ceil(self.sigma / angle))

    def radii(self, cells: np.ndarray) -> np.ndarray:
        nearest = np.abs(cells[:-1]).min(axis=0) - 1  # exact integers, so they compare
        return SAFETY * 2 * cells[-1] / (cells[-1] * cells[-1] + nearest * nearest)

    def points(self, lifted: np.ndarray) -> np.ndarray:
        top, bottom = lifted[:-1], lifted[-1]
        return 2 * top * bottom / (top * top + bottom * bottom)

    def snap(self, cell: np.ndarray) -> np.ndarray:
        return np.where(np.abs(cell) == cell[-1] - 1, np.sign(cell) * cell[-1], cell)

    def move(self, lifted: np.ndarray, steps: np.ndarray) -> np.ndarray:
        start, turn = (lifted[:-1] / lifted[-1])[:, None], np.tan(steps / 2)
        return np.vstack([(start + turn) / (1 - start * turn), [arb(1)] * steps.shape[1]])

    def _gaps(self, lifted: np.ndarray, cells: np.ndarray) -> np.ndarray:
        return 2 * np.linalg.norm(cells[:-1] / cells[-1] - (lifted[:-1] / lifted[-1])[:, None], axis=0)  # |atan'| ≤ 1


@cache
def _offsets(dimension: int) -> np.ndarray:
    """[coordinate, even coordinate, child]"""
    signs = np.array(list(product((-1, 1), repeat=dimension)), np.int8).T
    return np.stack([np.insert(signs, axis, 0, axis=0) for axis in range(dimension + 1)], axis=1)


def split(cells: np.ndarray) -> np.ndarray:
    """The 2ⁿ cells of half the width that tile each cell."""
    even = np.argmin(cells % 2, axis=0)
    offsets = _offsets(len(cells) - 1)[:, even].astype(cells.dtype)
    return (2 * cells[:, :, None] + offsets).reshape(len(cells), -1)


def cosine_floor(angles: np.ndarray) -> np.ndarray:
    """A lower bound for the cosine of any angle from 0 to these, which is useless (not positive) from π/2 on."""
    t = np.minimum(angles, 2) ** 2
    return 1 - SAFETY * t * (1 / 2 - t * (1 / 24 - t / 720)) - 2.0**-50
