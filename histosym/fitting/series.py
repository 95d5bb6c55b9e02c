"""A polynomial as a sum of given members, with coefficients long enough for whatever cancels among them."""

import math
from contextlib import suppress
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction

import numpy as np
import sympy
from flint import arb, arb_mat, fmpq

from histosym.errors import UndecidedError
from histosym.fitting.expansion import Expansion
from histosym.lebesgue.proof.precise import working_precision
from histosym.numbers.balls import enclose, to_fraction
from histosym.numbers.exact import Vector
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import entries
from histosym.spaces.members import substitution
from histosym.spaces.monomials import Terms, exponents

SHOWN_DIGITS = 8
_MOST_BITS = 2**17


@dataclass(frozen=True)
class Members:
    """Independent polynomials in u = (x - origin)/unit. ``sizes`` bound their log₁₀ where they will be used."""

    polynomials: tuple[Terms, ...]
    origin: Vector
    unit: Vector
    sizes: tuple[float, ...]

    def matrix(self, degree: int) -> arb_mat:
        """Column k holds the coefficients of member k."""
        place = {alpha: i for i, alpha in enumerate(exponents(len(self.origin), degree))}
        matrix = arb_mat(len(place), len(self.polynomials))
        for column, terms in enumerate(self.polynomials):
            for alpha, value in terms:
                matrix[place[alpha], column] = enclose(value)
        return matrix


@dataclass(frozen=True)
class Series:
    """``scale`` is the size of the data, or of the polynomial if that is less: digits are counted from there."""

    members: Members
    coefficients: tuple[Fraction, ...]
    scale: float

    @property
    def excesses(self) -> list[float]:
        """By how many digits each term can pass the scale."""
        pairs = zip(self.coefficients, self.members.sizes, strict=True)
        return [_log(value) + size - math.log10(self.scale) for value, size in pairs]

    @property
    def cancellation(self) -> float:
        """How many digits are lost in adding the terms."""
        return max(0, log_sum(self.excesses))

    def decimals(self, digits: int = SHOWN_DIGITS) -> list[Decimal]:
        """The coefficients, so rounded that the sum moves by at most half a unit in this digit of the scale."""
        spare = math.log10(len(self.coefficients)) + 1
        return [
            Context(prec=digits + math.ceil(max(0, excess + spare)), Emax=MAX_EMAX, Emin=MIN_EMIN).divide(
                Decimal(value.numerator), Decimal(value.denominator)
            )
            for value, excess in zip(self.coefficients, self.excesses, strict=True)
        ]


def log_sum(logarithms: list[float]) -> float:
    """The log₁₀ of a sum, from those of its terms."""
    return float(np.logaddexp.reduce(np.array(logarithms) * math.log(10), initial=-np.inf) / math.log(10))


def _log(value: Fraction) -> float:
    return math.log10(abs(value.numerator)) - math.log10(value.denominator) if value else -math.inf


def convert(
    expansion: Expansion, columns: np.ndarray, members: Members, scale: float, *, project: bool = False
) -> list[Series]:
    """Each column, of floats or fractions for the expansion's first basis, as a sum of the members.

    The members are a whole basis, or monomials among which the columns have all their terms. With ``project`` they
    are any, and the result is their nearest combination on the frame, which leaves the columns' rounding behind.
    """
    basis = expansion.patches[0].basis
    exact = [[fmpq(*value.as_integer_ratio()) for value in row] for row in columns.tolist()]
    precision = working_precision(30, basis.degree)
    while precision <= _MOST_BITS:
        with at_precision(precision), suppress(ZeroDivisionError):
            balls = entries((_projected if project else _converted)(expansion, arb_mat(exact), members))
            radii = [row.sum().rad() for row in balls]
            if all(radius.is_finite() for radius in radii):
                errors = Series(members, tuple(map(to_fraction, radii)), scale)
                if max(errors.excesses) < -25:
                    return [Series(members, tuple(map(_middle, column)), scale) for column in balls.T]
        precision *= 2
    raise UndecidedError(f"the coefficients cannot be found with {_MOST_BITS} bits")


def _middle(ball: arb) -> Fraction:
    """The simplest guess: 0 if the ball holds it."""
    return Fraction(0) if 0 in ball else to_fraction(ball.mid())


def _converted(expansion: Expansion, columns: arb_mat, members: Members) -> arb_mat:
    basis, (matrix, shift) = expansion.patches[0].basis, expansion.frame.inverse_map()
    origin, unit = _balls(members.origin), _balls(members.unit)
    to_powers = arb_mat(substitution(matrix * unit, matrix @ origin + shift, basis.degree).tolist())
    powers = to_powers * (arb_mat(basis.to_monomials) * columns)
    if all(len(terms) == 1 and terms[0][1] == 1 for terms in members.polynomials):
        return members.matrix(basis.degree).transpose() * powers
    return members.matrix(basis.degree).solve(powers)


def _projected(expansion: Expansion, columns: arb_mat, members: Members) -> arb_mat:
    basis, (matrix, offset) = expansion.patches[0].basis, expansion.frame.forward_map()
    origin, unit = _balls(members.origin), _balls(members.unit)
    to_frame = arb_mat(substitution(matrix / unit[:, None], (offset - origin) / unit, basis.degree).tolist())
    spanning = arb_mat(basis.to_monomials).solve(to_frame * members.matrix(basis.degree))
    return (spanning.transpose() * spanning).solve(spanning.transpose() * columns)


def _balls(vector: Vector) -> np.ndarray:
    return np.array([enclose(value) for value in vector])


def member_expression(terms: Terms, coordinates: list[sympy.Expr]) -> sympy.Expr:
    return sympy.Add(*(value * sympy.Mul(*map(pow, coordinates, alpha)) for alpha, value in terms))
