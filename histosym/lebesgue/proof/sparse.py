"""The Lagrange polynomials of a span with few monomials of high degree, such as that of 1, x and y³⁰⁰.

An orthonormal basis of that degree has 45,451 functions. So these spans are written in their own monomials, of the
scaled coordinates u = x / R, which keep them sparse. The search is the same. docs/enclosure.md derives the bounds.
"""

from collections.abc import Sequence
from math import comb

import numpy as np
import sympy
from flint import arb, arb_mat, ctx

from histosym.assembly import matrix
from histosym.configuration import Configuration
from histosym.errors import UndecidedError
from histosym.geometry import Shape
from histosym.geometry.affine import diagonal
from histosym.geometry.cells import CUBE, UnitCell
from histosym.geometry.lifts import cosine_floor
from histosym.geometry.shapes import Piece
from histosym.lebesgue.proof.precise import ColumnWeights, ball_inverse, midpoints_and_errors, on_all_monomials
from histosym.lebesgue.proof.surrogate import Expansions, Surrogate, Survey, surrogates_of
from histosym.numbers.balls import enclose, to_fraction
from histosym.numbers.precision import at_precision, ball_bytes, require_memory
from histosym.numbers.rounding import SAFETY, TINY, entries, gamma, largest, to_floats
from histosym.spaces import Space
from histosym.spaces.frame import Frame, convex_parts, rounded
from histosym.spaces.monomials import Exponent, LowerSet, exponents, graded

_FEW_MONOMIALS, _SPARSITY = 500, 30
_COPIES = 4  # of the means of the monomials, which forming and inverting the matrix take
_MOST_DISPLACEMENT = 2.0**-37  # which the margin of a frame allows for, also that of a simplex in 16 dimensions
_COVER_ANGLE, _MOST_CELLS, _POINTS_AT_ONCE = 1.1, 2_000_000, 2**14


def _held(space: Space) -> set[Exponent]:
    return {alpha for terms in space.polynomials for alpha, _ in terms}


def is_sparse(space: Space) -> bool:
    """Whether the space holds only a small part of the many monomials up to its degree."""
    count = comb(space.degree + space.dimension, space.degree)
    return not space.is_total and count > max(_FEW_MONOMIALS, _SPARSITY * len(_held(space)))


def _extents(cell: UnitCell, linear: np.ndarray, offset: np.ndarray) -> np.ndarray:
    """For each coordinate of linear·y + offset, an upper bound for its size on the cell."""
    if cell.is_polytope:
        return np.array(list(map(largest, linear @ cell.corners(len(offset)).astype(object) + offset[:, None])))
    lengths = [square.nonnegative_part().sqrt() for square in (linear * linear).sum(axis=1)]
    return np.array([value.upper() for value in np.abs(offset) + lengths])


class MonomialBasis:
    """Monomials in u = x / R as functions on a frame, with what the search needs of a `Basis`. The first is 1.

    The computed u is exactly that of a point within ``displacement`` of the one asked for. From there on only
    products are formed, so the error of each monomial is relative to its own size, however small that is.
    """

    def __init__(self, powers: Sequence[Exponent], reach: np.ndarray, frame: Frame) -> None:
        self.cell, self._powers = frame.cell, np.array(powers)
        (self.size, self.dimension), self.degree = self._powers.shape, max(map(sum, powers))
        with at_precision(512):
            linear, offset = frame.forward_map()
            linear, offset, back = linear / reach[:, None], offset / reach, frame.inverse_map()[0] * reach
            self._linear, self._offset = to_floats(linear), to_floats(offset)
            largest_u = np.abs(linear).sum(axis=1) + np.abs(offset)
            errors = gamma(self.dimension + 3) * largest_u + np.array([x.rad() for x in linear.sum(axis=1) + offset])
            self.displacement = SAFETY * float((np.abs(back) @ errors).sum().upper())
            reached = _extents(self.cell, linear, offset)
            crude = np.array([SAFETY * float(np.prod(reached ** np.array(alpha, object)).upper()) for alpha in powers])
        if not self.displacement < _MOST_DISPLACEMENT:
            raise UndecidedError("the domain is too thin, or too far from the origin, for this span's monomials")
        self.markov = self.degree**2 * self.cell.angles(self.dimension).markov
        self.bounds = np.minimum(crude + TINY, self._sampled_bounds(frame.scale))
        self.errors = SAFETY * gamma(self.degree + self.dimension) * self.bounds + TINY

    def columns(self, points: np.ndarray) -> np.ndarray:
        """Entry [j, p] is monomial j at the point points[:, p] of the frame."""
        result = np.ones((self.size, points.shape[1]))
        for square, powers in zip(self._linear @ points + self._offset[:, None], self._powers.T, strict=True):
            while powers.any():  # by squaring, since the rounding of `pow` is not specified
                result[powers % 2 == 1] *= square
                square, powers = square * square, powers // 2
        return result

    def _sampled_bounds(self, scale: float) -> np.ndarray:
        """Bounds on the frame from the values on a cover, by the Bernstein–Szegő inequality; infinite if it is huge.

        They matter for a monomial such as x⁵⁰y⁵⁰, which on the unit disc stays below 2⁻⁵⁰.
        """
        n, lift = self.dimension, self.cell.lift(self.dimension, self.degree)
        if lift.cover_size(fineness := lift.fineness(_COVER_ANGLE)) > _MOST_CELLS:
            return np.full(self.size, np.inf)
        cells, centroid, found = lift.cover(fineness), float(self.cell.centroid(n)), np.zeros(self.size)
        points = centroid + (lift.points(cells) - centroid) / scale  # drawn in, so that rounding keeps them inside
        for start in range(0, points.shape[1], _POINTS_AT_ONCE):
            found = np.maximum(found, np.abs(self.columns(points[:, start : start + _POINTS_AT_ONCE])).max(axis=1))
        distance = self.displacement + np.sqrt(n) * (scale - 1 + gamma(lift.roundings + 6))
        floor = cosine_floor(lift.sigma * lift.radii(cells)).min() - SAFETY * self.markov * distance
        return SAFETY * (found + TINY) / floor if floor > 0.01 else np.full(self.size, np.inf)


class SparseInversion:
    """As `Inversion`, in the span's own monomials. Its ``frame`` is the box |x| ≤ R, which holds the domain.

    Raises ZeroDivisionError if the precision does not prove the matrix to have full rank.
    """

    def __init__(
        self, config: Configuration, domain: Shape, mixing: ColumnWeights | None, sigma: Sequence[sympy.Expr]
    ) -> None:
        space, n, self.domain, self.precision = config.space, config.dimension, domain, ctx.prec
        require_memory(_COPIES * ball_bytes(len(config) * len(space.divisors), ctx.prec), "the matrix of the span")
        frame = Frame.around(domain)
        extents = _extents(frame.cell, *frame.forward_map())
        with at_precision(53):
            self._reach = np.array([(+x).upper() for x in extents])
        half_widths = tuple(sympy.Rational(to_fraction(x)) for x in self._reach)
        self.frame = Frame(Piece(CUBE.name, (sympy.S.Zero,) * n, diagonal(half_widths)), 1)
        # The stages for ridges look for the monomials up to degree 2 in the first places.
        #: The monomials of the rows of `expansions`.
        self.powers = tuple(sorted(_held(space).union(exponents(n, 2)), key=graded))
        self.monomials = LowerSet.holding(n, self.powers)
        members = arb_mat(len(self.powers), space.size)
        place = {alpha: i for i, alpha in enumerate(self.powers)}
        for column, terms in enumerate(space.polynomials):
            for alpha, value in terms:
                members[place[alpha], column] = enclose(value) * np.prod(self._reach ** np.array(alpha, object))
        #: Column i holds the coefficients of function i.
        self.expansions = members * ball_inverse(arb_mat(matrix(config.data, space, enclose).tolist()), sigma)
        if mixing is not None:
            self.expansions *= mixing()

    def combine(self, weights: np.ndarray, upper: arb, wanted: arb) -> tuple[np.ndarray, list[arb]]:
        held, errors = midpoints_and_errors(self.expansions * arb_mat(weights.tolist()))
        return on_all_monomials(held, self.powers, self.monomials), errors

    def surrogates(self) -> list[Surrogate]:
        """One for each piece of the domain; or none, if the inverse is less accurate than float64."""
        balls, shapes, found = entries(self.expansions), convex_parts(self.domain), []
        bases = [MonomialBasis(self.powers, self._reach, Frame.around(shape)) for shape in shapes]
        terms = balls * np.max([basis.bounds for basis in bases], axis=0)[:, None]
        if not terms.sum().rad() < (scale := largest(terms)) * 2.0**-50:
            return []
        for shape, basis in zip(shapes, bases, strict=True):
            coefficients, inexact = rounded(basis, balls / scale)
            expansions = Expansions(Survey.crude(basis, coefficients), np.zeros(len(inexact)), 0, inexact)
            found += surrogates_of(expansions, Frame.around(shape), shape, scale)
        return found
