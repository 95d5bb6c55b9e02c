"""Orthonormal bases on the ball, the simplex and (for the Chebyshev weight) the cube, with their rounding errors.

In the right angles θ_1..θ_n, each basis function is a product of short Fourier series, one an axis. The series are
found exactly and rounded once. Evaluation is then a matrix product, which is quick, and whose error is plain to
bound: no recurrence runs in floating point. See docs/lebesgue.md.
"""

from functools import cached_property, lru_cache
from math import comb, sqrt

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from histosym.numbers.rounding import SAFETY, TINY, gamma
from histosym.spaces.jacobi import family
from histosym.spaces.monomials import exponents


class Basis:
    """The basis functions are numbered like the monomials: number j has degree exponents[j][i] on axis i."""

    def __init__(self, reference: str, dimension: int, degree: int) -> None:
        self.reference, self.dimension, self.degree = reference, dimension, degree
        self.size = comb(degree + dimension, dimension)
        self._waves = 2 if reference == "ball" and dimension > 1 else 1  # cosines, or sines too
        self._tables = [self._table(axis) for axis in range(dimension)]
        #: On the reference shape ‖∇p‖₂ ≤ markov · sup|p| (Kellogg; Markov on each axis; Wilhelmsen).
        self.markov = degree**2 * {"ball": 1, "cube": sqrt(dimension), "simplex": 4 * sqrt(dimension)}[reference]
        #: `columns` evaluates at a point this close to the one asked for...
        self.displacement = 0 if reference == "cube" else gamma(dimension + 4)
        #: ...where function j, which `bounds[j]` bounds, is off by at most `errors[j]`.
        self.bounds, self.errors = self._bounds_and_errors()

    def __reduce__(self) -> tuple[object, ...]:
        return orthonormal_basis, (self.reference, self.dimension, self.degree)

    def _series(self, axis: int, later_degree: int) -> list[np.ndarray]:
        """The Fourier coefficients of the factors on one axis, through Laurent polynomials in z = exp(iθ)."""
        d, m, z = self.degree, later_degree, fmpq_poly([0, 1])
        weight, sines = z**m, False  # z^m times the function of θ by which the later axes shrink
        if self.reference == "ball":
            weight, sines = ((z**2 - 1) / 2) ** m * (-1) ** (m // 2), m % 2 == 1  # sin^m θ, times i if m is odd
        elif self.reference == "simplex":
            weight = (-((z - 1) ** 2) / 4) ** m  # ((1 - cos θ)/2)^m
        factors = family(self.reference, self.dimension - axis - 1, m).polynomials(d - m + 1, (z**2 + 1) / 2, z, z**2)
        rows = []
        for k, factor in enumerate(factors):
            half = (factor * weight).right_shift(k + m)
            denominator, row = int(half.denom()), np.zeros((2, d + 1))
            row[int(sines), : len(half)] = [2 * int(top) / denominator for top in half.numer().coeffs()]
            row[0, 0] /= 2
            rows.append(row[: self._waves if axis + 1 < self.dimension else 1].ravel())
        return rows

    def _table(self, axis: int) -> np.ndarray:
        """One row for each basis function of the axes from this one on."""
        series = [self._series(axis, m) for m in range(self.degree + 1 if axis + 1 < self.dimension else 1)]
        return np.array([series[sum(k[1:])][k[0]] for k in exponents(self.dimension - axis, self.degree)])

    def _blocks(self, axis: int) -> list[tuple[int, int]]:
        """Where the functions of each degree start, and their count. They use the later functions in order."""
        n = self.dimension - axis
        return [(comb(t + n - 1, n), comb(t + n - 1, n - 1)) for t in range(self.degree + 1)]

    def _combine(self, waves: list[np.ndarray], tables: list[np.ndarray], first: int = 0) -> np.ndarray:
        product = tables[-1] @ waves[-1][: self.degree + 1]
        for axis in reversed(range(first, self.dimension - 1)):
            later, product = product, tables[axis] @ waves[axis]
            for start, count in self._blocks(axis):
                product[start : start + count] *= later[:count]
        return product

    def _bounds_and_errors(self) -> tuple[np.ndarray, np.ndarray]:
        n, d = self.dimension, self.degree
        step = gamma({"cube": 3, "ball": n + 4, "simplex": 2 * n + 11}[self.reference] + 3)  # of z, and of a product
        sizes = [np.abs(table) for table in self._tables]
        ones = np.ones((self._waves * (d + 1), 1))
        frequencies = np.tile(np.arange(d + 1.0), self._waves)[:, None]
        bounds = SAFETY * self._combine([ones] * n, sizes)[:, 0]
        slopes = sum(self._combine([frequencies if i == j else ones for i in range(n)], sizes) for j in range(n))
        return bounds, SAFETY * (step * np.ravel(slopes) + gamma(n * (len(ones) + 2)) * bounds) + TINY

    def _angles(self, points: np.ndarray) -> np.ndarray:
        """exp(iθ) for each axis and point."""
        z = np.empty(points.shape, complex)
        if self.reference == "cube":
            z.real = x = np.clip(points, -1, 1)
            z.imag = np.sqrt((1 - x) * (1 + x))
            return z
        u = points if self.reference == "ball" else np.sqrt(np.maximum(points, 0))
        squares = u * u
        rest = np.maximum(1 - (squares if self.reference == "ball" else points).sum(axis=0), TINY)
        norms = np.sqrt(np.cumsum(np.vstack([rest, squares[::-1]]), axis=0))[::-1]
        z.real, z.imag = u / norms[:-1], norms[1:] / norms[:-1]
        return z if self.reference == "ball" else z * z

    def _harmonics(self, points: np.ndarray) -> list[np.ndarray]:
        """For each axis, cos kθ for k = 0..d, and below them sin kθ where the table wants them."""
        result, d = [], self.degree
        powers = np.empty((d + 2, points.shape[1]), complex)
        powers[0] = 1
        for axis, z in enumerate(self._angles(points)):
            powers[1], known = z, 1
            while known < d:
                more = min(known, d - known)
                np.multiply(powers[1 : more + 1], powers[known], out=powers[known + 1 : known + more + 1])
                known += more
            parts = [powers.real[: d + 1], powers.imag[: d + 1]]
            result.append(np.concatenate(parts[: self._tables[axis].shape[1] // (d + 1)]))
        return result

    def columns(self, points: np.ndarray) -> np.ndarray:
        """Entry [j, p] is function j at the point points[:, p] of the reference shape."""
        return self._combine(self._harmonics(points), self._tables)

    def values(self, points: np.ndarray) -> np.ndarray:
        """Entry [p, j] is function j at the point points[p] of the reference shape."""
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
            later_axes, x, rho, rho_squared = self.dimension - axis - 1, y[axis], one, one
            if self.reference == "ball":
                rho_squared = one - sum(v * v for v in y[:axis])
            elif self.reference == "simplex":
                rho = one - sum(y[:axis])
                x, rho_squared = 2 * x - rho, rho * rho
            factors = [
                family(self.reference, later_axes, m).polynomials(d - m + 1, x, rho, rho_squared)
                for m in range(d + 1 if later_axes else 1)
            ]
            products = {k: factors[sum(k[1:])][k[0]] * products[k[1:]] for k in exponents(later_axes + 1, d)}
        return list(products.values())

    @cached_property
    def to_monomials(self) -> fmpq_mat:
        """Column j holds the monomial coefficients of function j."""
        place = {alpha: i for i, alpha in enumerate(exponents(self.dimension, self.degree))}
        matrix = fmpq_mat(self.size, self.size)
        for j, polynomial in enumerate(self.polynomials):
            for alpha, coefficient in polynomial.terms():
                matrix[place[alpha], j] = fmpq(coefficient)
        return matrix


@lru_cache(maxsize=16)
def orthonormal_basis(reference: str, dimension: int, degree: int) -> Basis:
    """The basis on the unit "ball", the "cube" [-1, 1]ⁿ or the unit "simplex", whose first function is 1."""
    return Basis(reference, dimension, degree)
