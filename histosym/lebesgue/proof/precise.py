"""Combinations of the Lagrange polynomials to any precision, in Arb. All are made at FLINT's working precision."""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import comb, prod
from typing import Protocol

import numpy as np
import sympy
from flint import arb, arb_mat, ctx

from histosym.assembly import Columns, matrix
from histosym.assembly.floats import FloatModel
from histosym.assembly.recurrences import batch_means
from histosym.configuration import Configuration
from histosym.geometry.cubature import Batch
from histosym.geometry.relations import share_one_piece
from histosym.geometry.shapes import Piece, Shape
from histosym.lebesgue.proof.bracket import ARB_PRICE, Bracket, Candidate, Work
from histosym.numbers.enclosing import enclose
from histosym.numbers.precision import at_precision, ball_bytes, require_memory
from histosym.numbers.rounding import entries, largest, to_floats
from histosym.spaces import TotalDegree
from histosym.spaces.basis import Basis
from histosym.spaces.frame import Frame, ball_members, substitution
from histosym.spaces.monomials import Exponent, LowerSet, exponents, in_component

# ----------------------------------------------------------------------------------------------------------------------
# Values and means of a few polynomials in Arb. A polynomial is a column of monomial coefficients.

_FEW = 8  # polynomials whose means cost less one by one than the whole matrix of means does
_COPIES_OF_MEANS = 3  # copies of the matrix of means in memory while it is formed and multiplied


def _monomials(points: np.ndarray, monomials: LowerSet) -> np.ndarray:
    count = points.shape[1]
    return batch_means([Batch("point", np.arange(count), points, points, None)], count, monomials, enclose)


class Polynomials:
    """Laid out as polynomials in the first variable, so that FLINT's matrix product does most of the work.

    Row i of ``coefficients`` belongs to monomial i of ``monomials``.
    """

    def __init__(self, coefficients: np.ndarray, monomials: LowerSet) -> None:
        self._count = coefficients.shape[1]
        self._first, self._rests = monomials.split
        table = np.zeros((len(self._first), self._count, len(self._rests)), object)
        for alpha, row in zip(monomials.exponents, coefficients, strict=True):
            table[alpha[0], :, self._rests.place[alpha[1:]]] = row
        self._table = arb_mat(table.reshape(len(table), -1).tolist())

    def at(self, points: np.ndarray) -> np.ndarray:
        """Entry [p, k] is polynomial k at points[:, p]."""
        partial = entries(arb_mat(_monomials(points[:1], self._first).tolist()) * self._table)
        if len(points) == 1:
            return partial
        rests = _monomials(points[1:], self._rests)
        return (partial.reshape(len(partial), self._count, -1) * rests[:, None]).sum(axis=2)


class AbsoluteSum:
    """Polynomials q_k in a frame, on one piece of the domain. F = Σ|q_k| is at most λ + ``error`` there."""

    def __init__(
        self, piece: Piece, frame: Frame, monomials: LowerSet, polynomials: np.ndarray, error: arb, work: Work
    ) -> None:
        degree = monomials.degree
        self.piece, self.degree, self.count, self.error, self._work = piece, degree, polynomials.shape[1], error, work
        #: Enough for interpolation too, which loses a few bits a degree.
        self.precision = ctx.prec + 4 * degree
        with at_precision(self.precision):
            self._matrix, self._offset = frame.pull_piece(piece)
        self._polynomials = Polynomials(polynomials, monomials)
        held = [not all(entry.is_zero() for entry in row) for row in polynomials]
        self._powers = np.array(monomials.exponents)[held]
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
        bracket.found(value - self.error, Candidate(self.piece, point, self.lower_at))


def cheap_polynomials(supports: Sequence[Shape]) -> int:
    """How many polynomials `Means` averages without forming its matrix."""
    return _FEW * share_one_piece(supports)


class Means:
    """The means over the supports of polynomials in a frame's coordinates."""

    def __init__(self, supports: Sequence[Shape], degree: int, frame: Frame) -> None:
        self._supports, self._frame, self._degree = supports, frame, degree
        self._space, self._translates = TotalDegree(supports[0].dimension, degree), share_one_piece(supports)

    @cached_property
    def _groups(self) -> list[Batch]:
        return self._frame.pull(self._supports)

    @cached_property
    def matrix(self) -> arb_mat:
        """The means of the monomials."""
        needed = _COPIES_OF_MEANS * ball_bytes(len(self._supports) * self._space.size, ctx.prec)
        require_memory(needed, f"the matrix of means with {ctx.prec:,} bits")
        means = matrix(self._supports, self._space, enclose, self._frame)
        return arb_mat(*means.shape, means.ravel().tolist())

    def of(self, polynomials: arb_mat) -> arb_mat:
        if not self._translates or polynomials.ncols() > _FEW:
            return self.matrix * polynomials
        offsets = self._groups[0].offset
        averaged = Polynomials(self._averaged(entries(polynomials)), self._space.divisors)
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
        for beta, moment in zip(powers, batch_means([shape], 1, self._space.divisors, enclose)[0], strict=True):
            if not moment.is_zero():
                sources = powers[: comb(d - int(beta.sum()) + n, n)] + beta
                weights = prod(binomials[sources[:, j], beta[j]] for j in range(n)) * moment
                rows = [place[alpha] for alpha in map(tuple, sources.tolist())]
                result[: len(rows)] += coefficients[rows] * weights[:, None]
        return result


# ----------------------------------------------------------------------------------------------------------------------
# Two ways to those combinations: iterative refinement of the float64 inverse, and Arb's own inverse.

_COPIES = 8  # copies of the matrix of means in memory at the peak of inverting it

#: Gives the matrix by which the Lagrange polynomials are combined before their absolute values are added.
ColumnWeights = Callable[[], arb_mat]


class Combiner(Protocol):
    """Gives linear combinations of the Lagrange polynomials in Arb, with proved errors."""

    frame: Frame
    #: The monomials, in the frame's coordinates, in which it writes polynomials. They begin with all up to degree 2.
    monomials: LowerSet
    #: The precision at which it was made, and is to be used.
    precision: int

    def combine(self, weights: np.ndarray, upper: arb, wanted: arb) -> tuple[np.ndarray, list[arb]]:
        """For each column of ``weights``, the polynomial Σ weights[i]·ℓ_i and a bound on its error in the domain.

        The polynomials are columns of exact coefficients of the frame's monomials. ``upper`` bounds Λ. The aim is
        errors that add up to ``wanted``, but only the bounds returned hold.
        """


def midpoints_and_errors(matrix: arb_mat) -> tuple[np.ndarray, list[arb]]:
    """No monomial exceeds 1 on a frame, so the radii in a column add up to a bound for its polynomial's error."""
    balls = entries(matrix)
    return entries(matrix.mid()), [total.rad() if total.is_finite() else arb.pos_inf() for total in balls.sum(axis=0)]


class Refinement:
    """Iterative refinement with the float64 inverse, at O(N²) a step. For as many supports as unknowns.

    Rounded coefficients must stay in the space, so it must be one that `chosen_functions` span.

    If a polynomial's means are off by r, it is off by Σ r_i ℓ_i, which is at most Λ·max|r_i| in the domain.
    """

    def __init__(self, config: Configuration, model: FloatModel) -> None:
        self.frame, self.precision, self._inverse = model.frame, ctx.prec, model.lagrange
        self.monomials = LowerSet.total(config.dimension, config.degree)
        self._means = Means(config.plain_means("averaging over translates"), config.degree, model.frame)
        self._to_monomials = arb_mat(model.basis.to_monomials)

    def combine(self, weights: np.ndarray, upper: arb, wanted: arb) -> tuple[np.ndarray, list[arb]]:
        target = arb_mat(weights.tolist())
        polynomials, residual, size = arb_mat(len(self._inverse), weights.shape[1]), weights.astype(object), arb(1)
        while True:
            correction = arb_mat((self._inverse @ to_floats(residual / size)).tolist())
            polynomials = (polynomials + self._to_monomials * correction * size).mid()
            residual = entries(target - self._means.of(polynomials))
            errors = [(upper * largest(column)).upper() for column in residual.T]
            previous, size = size, largest(residual)
            if sum(errors) <= wanted or not 0 < size < previous / 4:
                return entries(polynomials), errors


def on_all_monomials(rows: np.ndarray, powers: Sequence[Exponent], monomials: LowerSet) -> np.ndarray:
    """Coefficients with one row for each of ``powers``, filled up with zeros to one row for each of ``monomials``."""
    polynomials = np.full((len(monomials), rows.shape[1]), arb(0))
    polynomials[[monomials.place[alpha] for alpha in powers]] = rows
    return polynomials


def ball_inverse(means: arb_mat, sigma: Sequence[sympy.Expr]) -> arb_mat:
    """The inverse; or, of a tall matrix, that of least squares, which divides each misfit by its ``sigma`` if given."""
    if means.nrows() == means.ncols():
        return means.inv()
    weighted = means.transpose()
    if sigma:
        weighted = arb_mat((entries(weighted) / np.array([enclose(value) ** 2 for value in sigma])).tolist())
    return (weighted * means).inv() * weighted


class Inversion:
    """Arb's own inverse, or pseudo-inverse, of the matrix of means. It works however ill-conditioned that is.

    Raises ZeroDivisionError if the precision does not prove the matrix to have full rank.
    """

    def __init__(
        self,
        config: Configuration,
        frame: Frame,
        basis: Basis,
        mixing: ColumnWeights | None,
        sigma: Sequence[sympy.Expr] = (),
    ) -> None:
        self.frame, self.basis, self.precision = frame, basis, ctx.prec
        self.monomials, count = LowerSet.total(config.dimension, basis.degree), config.space.components
        needed = _COPIES * ball_bytes((len(config) + count * basis.size) * count * basis.size, ctx.prec)
        require_memory(needed, f"inverting the matrix of means with {ctx.prec:,} bits")
        self._to_monomials = arb_mat(basis.to_monomials)
        columns: Columns = TotalDegree(config.dimension, basis.degree)
        if count > 1:  # one component after the other
            self._to_monomials = arb_mat(np.kron(np.eye(count, dtype=object), entries(self._to_monomials)).tolist())
            columns = [
                ((in_component(a, k, count), sympy.S.One),) for k in range(count) for a in self.monomials.exponents
            ]
        members = (
            None
            if config.space.is_total and config.unknowns == basis.size
            else ball_members(config.space, frame, basis)
        )
        monomials = self._to_monomials if members is None else self._to_monomials * members
        means = matrix(config.data, columns, enclose, frame)
        means = arb_mat(*means.shape, means.ravel().tolist()) * monomials
        inverse = ball_inverse(means, sigma)
        #: Column i expands function i in the basis.
        self.expansions = inverse if members is None else members * inverse
        if mixing is not None:
            self.expansions *= mixing()

    def combine(self, weights: np.ndarray, upper: arb, wanted: arb) -> tuple[np.ndarray, list[arb]]:
        return midpoints_and_errors(self._to_monomials * (self.expansions * arb_mat(weights.tolist())))

    def monomial_coefficients(self) -> np.ndarray:
        """Column i holds balls for the coefficients of function i."""
        return entries(self._to_monomials * self.expansions)

    def in_frames(self, shapes: list[Shape], basis: Basis) -> list[arb_mat]:
        """The expansions in ``basis`` on the frame about each shape."""
        monomials = self._to_monomials * self.expansions
        from_monomials = arb_mat(basis.to_monomials).inv()
        return [from_monomials * self._substitution(Frame.around(shape)) * monomials for shape in shapes]

    def _substitution(self, inner: Frame) -> arb_mat:
        """Column α holds our monomial y^α in the monomials of another frame."""
        ours, shift = self.frame.inverse_map()
        matrix, offset = inner.forward_map()
        return arb_mat(substitution(ours @ matrix, ours @ offset + shift, self.basis.degree).tolist())


def working_precision(digits: int, degree: int) -> int:
    """Bits for this many digits of Λ, with room for what monomials lose by cancellation."""
    return int(3.33 * digits) + 3 * degree + 80
