"""Orthonormal bases on the ball, the simplex and (for the Chebyshev weight) the cube, with their rounding errors.

In the right angles θ_1..θ_n, each basis function is a product of short Fourier series, one an axis. The series are
found exactly and rounded once. Evaluation is then a matrix product, which is quick, and whose error is plain to
bound: no recurrence runs in floating point. See docs/enclosure.md.
"""

from functools import cached_property, lru_cache
from math import comb
from typing import Any, NamedTuple, Protocol

import numpy as np
from flint import arb, fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from histosym.geometry.cells import UNIT_CELLS
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import SAFETY, TINY, gamma
from histosym.spaces.monomials import exponents


class Family(NamedTuple):
    """Jacobi polynomials for the weight (1 - c)^alpha (1 + c)^beta, to be multiplied by a factor of mean square
    ``mass`` that stands for the later axes."""

    alpha: fmpq
    beta: fmpq
    mass: fmpq

    def recurrence(self, k: int) -> tuple[fmpq, fmpq]:
        """a and b in the monic recurrence p[k+1] = (c - a) p[k] - b p[k-1]."""
        alpha, beta, s = self.alpha, self.beta, 2 * k + self.alpha + self.beta
        if k == 0:
            return (beta - alpha) / (s + 2), fmpq(0)
        last = (k + alpha + beta) / (s - 1) if k > 1 else 1
        return (beta**2 - alpha**2) / (s * (s + 2)), 4 * k * (k + alpha) * (k + beta) * last / (s**2 * (s + 1))

    def polynomials(self, count: int, x: Any, rho: Any, rho_squared: Any) -> list[Any]:
        """rho^k p[k](x/rho) for k < count, each scaled by a rational within rounding of its inverse norm.

        ``rho`` is not used when alpha equals beta.
        """
        previous, current, norm, result = 0, x**0, self.mass, []
        with at_precision(53):
            for k in range(count):
                a, b = self.recurrence(k)
                norm *= b or 1
                result.append(current * arb(norm).rsqrt().mid().fmpq())
                previous, current = current, (x - a * rho if a else x) * current - b * rho_squared * previous
        return result


class FloatBasis(Protocol):
    """Polynomials on a unit cell that can be evaluated in float64 with a bounded error. The first is the constant 1."""

    dimension: int
    degree: int
    size: int
    #: On the unit cell ‖∇p‖₂ ≤ markov · sup|p|, for every polynomial of this degree.
    markov: float
    #: `columns` evaluates at a point this close to the one asked for...
    displacement: float
    #: ...where function j, which ``bounds[j]`` bounds, is off by at most ``errors[j]``.
    bounds: np.ndarray
    errors: np.ndarray

    def columns(self, points: np.ndarray) -> np.ndarray:
        """Entry [j, p] is function j at the point points[:, p] of the unit cell."""


class Basis:
    """An orthonormal `FloatBasis`. It is numbered like the monomials: number j has degree exponents[j][i] on axis i."""

    def __init__(self, cell_name: str, dimension: int, degree: int) -> None:
        self.cell, self.dimension, self.degree = UNIT_CELLS[cell_name], dimension, degree
        self.size = comb(degree + dimension, dimension)
        self._angles = self.cell.angles(dimension)
        self._waves = 1 + self._angles.has_sines
        self._tables = [self._table(axis) for axis in range(dimension)]
        self.markov = degree**2 * self._angles.markov
        self.displacement = self._angles.displacement
        self.bounds, self.errors = self._bounds_and_errors()

    @property
    def reference(self) -> str:
        """The name of the unit cell, as in `Piece.reference`."""
        return self.cell.name

    def __reduce__(self) -> tuple[object, ...]:
        return orthonormal_basis, (self.cell.name, self.dimension, self.degree)

    def _family(self, axis: int, later_degree: int) -> Family:
        return Family(*self._angles.jacobi(self.dimension - axis - 1, later_degree))

    def _series(self, axis: int, later_degree: int) -> np.ndarray:
        """The Fourier coefficients of the factors on one axis, through Laurent polynomials in z = exp(iθ)."""
        d, m, z = self.degree, later_degree, fmpq_poly([0, 1])
        weight, sines = self._angles.shrinking(m)
        rows = np.zeros((d - m + 1, self._waves if axis + 1 < self.dimension else 1, d + 1))
        for k, factor in enumerate(self._family(axis, m).polynomials(d - m + 1, (z**2 + 1) / 2, z, z**2)):
            half = (factor * weight).right_shift(k + m)
            denominator = int(half.denom())
            rows[k, int(sines), : len(half)] = [top / denominator for top in map(int, half.numer().coeffs())]
        rows[:, :, 1:] *= 2
        return rows.reshape(len(rows), -1)

    def _table(self, axis: int) -> np.ndarray:
        """One row for each basis function of the axes from this one on."""
        series = [self._series(axis, m) for m in range(self.degree + 1 if axis + 1 < self.dimension else 1)]
        return np.array([series[sum(k[1:])][k[0]] for k in exponents(self.dimension - axis, self.degree)])

    def _blocks(self, axis: int) -> list[tuple[int, int]]:
        """Where the functions of each degree start, and their count. They use the later functions in order."""
        n = self.dimension - axis
        return [(comb(t + n - 1, n), comb(t + n - 1, n - 1)) for t in range(self.degree + 1)]

    def _combine(self, waves: list[np.ndarray], tables: list[np.ndarray], first: int = 0) -> np.ndarray:
        """Multiply the Fourier series of the axes from ``first`` on, given each axis's harmonics in ``waves``."""
        product = tables[-1] @ waves[-1][: self.degree + 1]
        for axis in reversed(range(first, self.dimension - 1)):
            later, product = product, tables[axis] @ waves[axis]
            for start, count in self._blocks(axis):
                product[start : start + count] *= later[:count]
        return product

    def _bounds_and_errors(self) -> tuple[np.ndarray, np.ndarray]:
        """For each function, a bound on its size in the unit cell, and one on the rounding error of `columns`."""
        n, d = self.dimension, self.degree
        step = gamma(self._angles.roundings + 3)  # of z, and of a product
        sizes = [np.abs(table) for table in self._tables]
        ones = np.ones((self._waves * (d + 1), 1))
        frequencies = np.tile(np.arange(d + 1.0), self._waves)[:, None]
        bounds = SAFETY * self._combine([ones] * n, sizes)[:, 0]
        slopes = sum(self._combine([frequencies if i == j else ones for i in range(n)], sizes) for j in range(n))
        return bounds, SAFETY * (step * np.ravel(slopes) + gamma(n * (len(ones) + 2)) * bounds) + TINY

    def _harmonics(self, points: np.ndarray) -> list[np.ndarray]:
        """For each axis, cos kθ for k = 0..d, and below them sin kθ where the table wants them."""
        result, d = [], self.degree
        powers = np.empty((d + 2, points.shape[1]), complex)
        powers[0] = 1
        for axis, z in enumerate(self._angles.units(points)):
            powers[1], known = z, 1
            while known < d:
                more = min(known, d - known)
                np.multiply(powers[1 : more + 1], powers[known], out=powers[known + 1 : known + more + 1])
                known += more
            parts = [powers.real[: d + 1], powers.imag[: d + 1]]
            result.append(np.concatenate(parts[: self._tables[axis].shape[1] // (d + 1)]))
        return result

    def columns(self, points: np.ndarray) -> np.ndarray:
        """Entry [j, p] is function j at the point points[:, p] of the unit cell."""
        return self._combine(self._harmonics(points), self._tables)

    def values(self, points: np.ndarray) -> np.ndarray:
        """Entry [p, j] is function j at the point points[p] of the unit cell."""
        return self.columns(np.ascontiguousarray(np.asarray(points, float).reshape(-1, self.dimension).T)).T

    def sums(self, nodes: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Entry [s, j] is the sum over p of weights[p] times function j at nodes[:, s, p].

        The sum is taken before the first axis's table is applied, so that a node costs far less than a column.
        """
        n, count, per_piece = nodes.shape
        if per_piece == 1:
            return self.columns(nodes[:, :, 0]).T * weights
        waves = self._harmonics(nodes.reshape(n, -1))
        first = waves[0].reshape(-1, count, per_piece)
        if n == 1:
            return (self._tables[0] @ (first @ weights)).T
        later = self._combine(waves, self._tables, 1).reshape(-1, count, per_piece)
        later *= weights
        mixed = later.transpose(1, 0, 2) @ first.transpose(1, 2, 0)  # [piece, later function, wave]
        result = np.empty((count, self.size))
        for start, length in self._blocks(0):
            block = slice(start, start + length)
            np.einsum("sjf,jf->sj", mixed[:, :length], self._tables[0][block], out=result[:, block])
        return result

    @cached_property
    def polynomials(self) -> list[fmpq_mpoly]:
        """The basis functions, exactly."""
        ring = fmpq_mpoly_ctx.get(("y", self.dimension), "lex")
        y, one, d = ring.gens(), ring.constant(1), self.degree
        products: dict[tuple[int, ...], fmpq_mpoly] = {(): one}
        for axis in reversed(range(self.dimension)):
            later_axes, across = self.dimension - axis - 1, self._angles.across(y, axis)
            factors = [self._family(axis, m).polynomials(d - m + 1, *across) for m in range(d + 1 if later_axes else 1)]
            products = {k: factors[sum(k[1:])][k[0]] * products[k[1:]] for k in exponents(later_axes + 1, d)}
        return list(products.values())

    @cached_property
    def terms(self) -> list[tuple[list[int], list[fmpq]]]:
        """For each function, the numbers of the monomials in it and their coefficients."""
        place = {alpha: i for i, alpha in enumerate(exponents(self.dimension, self.degree))}
        return [([place[alpha] for alpha in p.monoms()], p.coeffs()) for p in self.polynomials]

    @cached_property
    def to_monomials(self) -> fmpq_mat:
        """Column j holds the monomial coefficients of function j."""
        matrix = fmpq_mat(self.size, self.size)
        for j, terms in enumerate(self.terms):
            for i, coefficient in zip(*terms, strict=True):
                matrix[i, j] = coefficient
        return matrix


@lru_cache(maxsize=16)
def orthonormal_basis(cell_name: str, dimension: int, degree: int) -> Basis:
    """The basis on the unit "ball", the "cube" [-1, 1]ⁿ or the unit "simplex", whose first function is 1."""
    return Basis(cell_name, dimension, degree)
