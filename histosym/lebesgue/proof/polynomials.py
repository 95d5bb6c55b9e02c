"""Values and means of a few polynomials in Arb. A polynomial is a column of monomial coefficients."""

from collections.abc import Sequence
from functools import cached_property
from math import comb, prod

import numpy as np
from flint import arb, arb_mat, ctx

from histosym.exact.recurrences import Batch, batch_means
from histosym.geometry.shapes import Piece, Shape
from histosym.lebesgue.proof.bracket import ARB_PRICE, Bracket, Work
from histosym.lebesgue.proof.maximizer import Spot
from histosym.numbers.balls import enclose
from histosym.numbers.memory import ball_bytes, require_memory
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import entries
from histosym.spaces.frame import Frame
from histosym.spaces.monomials import exponents

_FEW = 8  # polynomials whose means cost less one by one than the whole matrix of means does
_COPIES = 3  # of that matrix, which forming it and multiplying by it take


def _monomials(points: np.ndarray, degree: int) -> np.ndarray:
    count = points.shape[1]
    return batch_means([Batch("point", np.arange(count), points, points, None)], count, degree, enclose)


class Polynomials:
    """Laid out as polynomials in the first variable, so that FLINT's matrix product does most of the work."""

    def __init__(self, coefficients: np.ndarray, dimension: int, degree: int) -> None:
        self._degree, self._count = degree, coefficients.shape[1]
        rests = {rest: i for i, rest in enumerate(exponents(dimension - 1, degree) if dimension > 1 else [()])}
        table = np.zeros((degree + 1, self._count, len(rests)), object)
        for alpha, row in zip(exponents(dimension, degree), coefficients, strict=True):
            table[alpha[0], :, rests[alpha[1:]]] = row
        self._table = arb_mat(table.reshape(degree + 1, -1).tolist())

    def at(self, points: np.ndarray) -> np.ndarray:
        """Entry [p, k] is polynomial k at points[:, p]."""
        partial = entries(arb_mat(_monomials(points[:1], self._degree).tolist()) * self._table)
        if len(points) == 1:
            return partial
        rests = _monomials(points[1:], self._degree)
        return (partial.reshape(len(partial), self._count, -1) * rests[:, None]).sum(axis=2)


class Terms:
    """Polynomials q_k in a frame, on one piece of the domain. F = Σ|q_k| is at most λ + ``error`` there."""

    def __init__(
        self, piece: Piece, frame: Frame, degree: int, polynomials: np.ndarray, error: arb, work: Work
    ) -> None:
        self.piece, self.degree, self.count, self.error, self._work = piece, degree, polynomials.shape[1], error, work
        #: Enough for interpolation too, which loses a few bits a degree.
        self.precision = ctx.prec + 4 * degree
        with at_precision(self.precision):
            self._matrix, self._offset = frame.pull_piece(piece)
        self._polynomials = Polynomials(polynomials, len(piece.offset), degree)
        held = [not all(entry.is_zero() for entry in row) for row in polynomials]
        self._powers = np.array(exponents(len(piece.offset), degree))[held]
        #: No signed sum of the polynomials strays further from its constant term.
        self.swing = np.abs(polynomials[1:]).sum()

    def degree_along(self, directions: np.ndarray) -> int:
        """A bound for the degree of the q_k on any plane along these directions (columns) of the unit cell."""
        moving = [not all(entry.is_zero() for entry in row) for row in self._matrix @ directions]
        return int((self._powers @ np.array(moving, int)).max(initial=0))

    def at(self, points: np.ndarray) -> np.ndarray:
        """Entry [p, k] is polynomial k at points[:, p] of the piece's unit cell."""
        self._work.spend(points.shape[1], ARB_PRICE)
        return self._polynomials.at(self._matrix @ points + self._offset[:, None])

    def lower_at(self, points: np.ndarray) -> np.ndarray:
        return np.abs(self.at(points)).sum(axis=1) - self.error

    def found(self, value: arb, point: np.ndarray, bracket: Bracket) -> None:
        """F has this value at this point."""
        bracket.found(value - self.error, Spot(self.piece, point, self.lower_at))


def _are_translates(supports: Sequence[Shape]) -> bool:
    kinds = {(piece.reference, piece.matrix) for support in supports for piece in support.pieces}
    return len(kinds) == 1 and all(len(support.pieces) == 1 for support in supports)


def cheap_polynomials(supports: Sequence[Shape]) -> int:
    """How many polynomials `Means` averages without forming its matrix."""
    return _FEW * _are_translates(supports)


class Means:
    """The means over the supports of polynomials in a frame's coordinates."""

    def __init__(self, supports: Sequence[Shape], degree: int, frame: Frame) -> None:
        self._groups, self._count, self._degree = frame.pull(supports), len(supports), degree
        self._translates = _are_translates(supports)

    @cached_property
    def matrix(self) -> arb_mat:
        """The means of the monomials."""
        needed = _COPIES * ball_bytes(self._count * len(exponents(len(self._groups[0].offset), self._degree)), ctx.prec)
        require_memory(needed, f"the matrix of means with {ctx.prec:,} bits")
        means = batch_means(self._groups, self._count, self._degree, enclose)
        return arb_mat(*means.shape, means.ravel().tolist())

    def of(self, polynomials: arb_mat) -> arb_mat:
        if not self._translates or polynomials.ncols() > _FEW:
            return self.matrix * polynomials
        offsets = self._groups[0].offset
        averaged = Polynomials(self._averaged(entries(polynomials)), len(offsets), self._degree)
        return arb_mat(averaged.at(offsets).tolist())

    def _averaged(self, coefficients: np.ndarray) -> np.ndarray:
        """For translates K + c of one shape: the mean as a polynomial in c, by the binomial theorem."""
        batch, d = self._groups[0], self._degree
        n = len(batch.offset)
        shape = Batch(batch.reference, np.arange(1), batch.offset[:, :1] * 0, batch.matrix[:, :, :1], None)
        powers = np.array(exponents(n, d))
        place = {alpha: i for i, alpha in enumerate(exponents(n, d))}
        binomials = np.array([[comb(top, bottom) for bottom in range(d + 1)] for top in range(d + 1)], object)
        result = np.zeros_like(coefficients)
        for beta, moment in zip(powers, batch_means([shape], 1, d, enclose)[0], strict=True):
            if not moment.is_zero():
                sources = powers[: comb(d - int(beta.sum()) + n, n)] + beta
                weights = prod(binomials[sources[:, j], beta[j]] for j in range(n)) * moment
                rows = [place[alpha] for alpha in map(tuple, sources.tolist())]
                result[: len(rows)] += coefficients[rows] * weights[:, None]
        return result
