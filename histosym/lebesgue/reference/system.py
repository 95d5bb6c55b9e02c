"""The Lagrange basis to any precision, without a high-precision inverse.

Float64 supplies factors T_1, T_2, ... such that Q = V T_1 T_2 ... has nearly orthonormal columns; each
takes up to 13 digits off the condition number. Then ℓ(x) = Q (QᵀQ)⁻¹ Tᵀ w(x), for interpolation and least squares
alike, and QᵀQ ≈ I is inverted by correcting with residuals. The factors only steer: the residuals come from V.
Matrices are integers in units of a power of two, so their products are exact.
"""

import math
from typing import Any

import mpmath
import numpy as np
from flint import fmpz_mat

from histosym.geometry import Configuration
from histosym.geometry.unit_cells import SIMPLEX
from histosym.lebesgue.reference.moments import Moments, evaluate
from histosym.progress import Progress

_FACTOR_BITS = 50
_SHIFT = 1e-13  # singular values below this part of the largest are noise in float64, and are not inverted
_WELL_CONDITIONED = 1e5


class PrecisionTooLow(ArithmeticError):
    """The working precision cannot carry this matrix, or the matrix is singular."""


class Factor:
    """A float64 matrix, rounded to integers."""

    def __init__(self, values: np.ndarray) -> None:
        self.matrix = fmpz_mat(*values.shape, list(map(int, np.ldexp(values, _FACTOR_BITS).ravel().tolist())))
        self.growth = max(0, math.ceil(math.log2(np.linalg.norm(values))))  # the bits that a product with it loses


class System:
    """V at one precision. Rows in and out are object arrays of integers, in units of 2^-bits."""

    def __init__(self, config: Configuration, bits: int, progress: Progress, earlier: "System | None" = None) -> None:
        """``earlier`` lends its coordinates and its factors."""
        frame = (earlier.moments.origin, earlier.moments.unit) if earlier else _frame(config, bits)
        self.bits = bits
        self.moments: Moments = Moments(config.dimension, config.degree, bits, *frame)
        self.means = fmpz_mat(len(config), len(self.moments.powers))
        for i, support in enumerate(config):
            progress(f"mpmath at {bits} bits: the means over support {i + 1} of {len(config)}")
            for j, value in enumerate(self.moments.over(support)):
                self.means[i, j] = value
        self.factors: list[Factor] = earlier.factors if earlier else []
        #: For a space that is not of total degree: its basis in our monomials, a first factor that is not square.
        self.members = None if config.space.is_total else fmpz_mat(self.moments.members(config.space).T.tolist())
        self.orthonormal: np.ndarray = earlier.orthonormal if earlier else self._precondition(progress)

    @property
    def lost_bits(self) -> int:
        return sum(factor.growth for factor in self.factors) + self.means.nrows().bit_length() + 8

    def _precondition(self, progress: Progress) -> np.ndarray:
        """Finds the factors, and returns Q in float64."""
        product = self._in_space(self.means)
        while self.lost_bits + 40 < self.bits:
            progress(f"preconditioning, step {len(self.factors) + 1}")
            rough = to_floats(_array(product), self.bits + _FACTOR_BITS * len(self.factors))
            _, singular, right = np.linalg.svd(rough, full_matrices=False)
            if not singular[0] > 0:
                break
            inverse = right.T / np.maximum(singular, _SHIFT * singular[0])
            self.factors.append(Factor(inverse))
            if singular[0] < _WELL_CONDITIONED * singular[-1]:
                return rough @ inverse
            product = product * self.factors[-1].matrix
        raise PrecisionTooLow

    def _in_space(self, rows: fmpz_mat) -> fmpz_mat:
        return rows if self.members is None else fmpz_mat((_array(rows * self.members) >> self.bits).tolist())

    def straighten(self, rows: np.ndarray) -> np.ndarray:
        """rows·T."""
        product = self._in_space(fmpz_mat(rows.tolist()))
        for factor in self.factors:
            product = product * factor.matrix
        return _array(product) >> _FACTOR_BITS * len(self.factors)

    def _unstraighten(self, rows: np.ndarray) -> np.ndarray:
        """rows·Tᵀ."""
        product = fmpz_mat(rows.T.tolist())
        for factor in reversed(self.factors):
            product = factor.matrix * product
        if self.members is not None:
            product = fmpz_mat((_array(self.members * product) >> self.bits).tolist())
        return _array(product).T >> _FACTOR_BITS * len(self.factors)

    def _means_of(self, polynomials: np.ndarray) -> np.ndarray:
        return _array(self.means * fmpz_mat(polynomials.T.tolist())).T >> self.bits

    def _combine(self, weights: np.ndarray) -> np.ndarray:
        return _array(fmpz_mat(weights.tolist()) * self.means) >> self.bits

    def _solve(self, right: np.ndarray) -> np.ndarray:
        """The monomial coefficients Tz, where QᵀQ z = right, one system a row."""
        solution, last = right, math.inf
        while True:
            polynomials = self._unstraighten(solution)
            residual = right - self.straighten(self._combine(self._means_of(polynomials)))
            size = _length(residual)
            if size <= self.lost_bits:
                return polynomials
            if size > last - 4:
                raise PrecisionTooLow
            solution, last = solution + residual, size

    def lagrange_values(self, rows: np.ndarray) -> np.ndarray:
        """ℓ_1..ℓ_M under each functional, which is given by its row of monomial means."""
        return self._means_of(self._solve(self.straighten(rows)))

    def fit(self, data: np.ndarray) -> np.ndarray:
        """The monomial coefficients of Σ data_i ℓ_i, for each row of whole numbers."""
        return self._solve(self.straighten(self._combine(data.astype(object) << self.bits)))

    def lebesgue(self, rows: np.ndarray) -> list[Any]:
        """λ under each functional."""
        return [self.moments.mp.ldexp(total, -self.bits) for total in abs(self.lagrange_values(rows)).sum(axis=1)]


def _frame(config: Configuration, bits: int) -> tuple[list[Any], list[Any]]:
    """The middle and the half-widths of a box about the supports."""
    mp = mpmath.MPContext()
    mp.prec = bits
    ends: list[list[Any]] = [[] for _ in range(config.dimension)]
    for piece in (piece for support in config for piece in support.pieces):
        for axis, start, row in zip(ends, piece.offset, piece.matrix, strict=True):
            value, slopes = evaluate(mp, start), [evaluate(mp, x) for x in row]
            if piece.cell is SIMPLEX:
                axis += [value, *(value + slope for slope in slopes)]
            else:
                axis += [value + side * mp.fsum(slopes, absolute=True) for side in (-1, 1)]
    return [(min(axis) + max(axis)) / 2 for axis in ends], [(max(axis) - min(axis)) / 2 or 1 for axis in ends]


def _array(matrix: fmpz_mat) -> np.ndarray:
    return np.array(list(map(int, matrix.entries())), dtype=object).reshape(matrix.nrows(), -1)


def _length(integers: np.ndarray) -> int:
    return int(abs(integers).max()).bit_length()


def to_floats(integers: np.ndarray, bits: int) -> np.ndarray:
    """integers/2^bits, to 80 binary places."""
    return np.ldexp((integers << 80 >> bits).astype(float), -80)
