"""The exact histopolant, by the cheapest way that proves it."""

from collections.abc import Callable, Iterable
from fractions import Fraction

import sympy

from histosym.errors import InputError, UndecidedError
from histosym.exact.lagrange import histopolant
from histosym.exact.matrices import is_rational_in
from histosym.exact.moments import mean
from histosym.fitting.data import Data
from histosym.fitting.solving import Sigma
from histosym.geometry import Configuration
from histosym.numbers.balls import sign
from histosym.spaces import Space
from histosym.spaces.monomials import variables
from histosym.theorems.polynomials import as_expression, terms_of

_LARGEST_DENOMINATOR = 10**4
_MOST_IRRATIONAL = 15  # supports; a solve in a number field takes seconds there, and minutes soon after


def exact_fit(
    config: Configuration, data: Data, sigma: Sigma, rough: Callable[[], Iterable[Fraction]], *, insist: bool
) -> sympy.Expr | None:
    """``rough`` gives the fit's coefficients for the space's basis. Unless ``insist``, None if the solve would be long.

    The supports are unisolvent, so a member of the space that has the given means is the answer.
    """
    means = data.exact_means(config)
    rational = is_rational_in(config, config.space) and all(value.is_Rational for value in (*means, *sigma))
    guess = None if rational else _with_small_fractions(rough(), config.space)
    if guess is not None and all(sign(mean(guess, s) - value) == 0 for s, value in zip(config, means, strict=True)):
        return guess
    if insist:
        return histopolant(config, means, sigma=sigma or None)
    try:
        return histopolant(config, means, sigma=sigma or None) if rational or len(config) <= _MOST_IRRATIONAL else None
    except (InputError, UndecidedError):
        return None


def as_member(polynomial: sympy.Expr | None, space: Space) -> sympy.Expr | None:
    """The polynomial multiplied out, if it is proved to lie in the space."""
    if polynomial is None:
        return None
    terms = terms_of(polynomial, variables(space.dimension))
    rest = dict(terms)
    for member in space.polynomials:  # each ends in a monomial that no other holds
        if (factor := terms.get(member[-1][0], 0)) != 0:
            for alpha, value in member:
                rest[alpha] = rest.get(alpha, 0) - factor * value
    return as_expression(terms, space.dimension) if all(sign(value) == 0 for value in rest.values()) else None


def _with_small_fractions(rough: Iterable[Fraction], space: Space) -> sympy.Expr | None:
    """The polynomial whose coefficients are the simple fractions next to these, if there are such."""
    guess = []
    for value, member in zip(rough, space.expressions(), strict=True):
        for most in (1, 100, _LARGEST_DENOMINATOR):
            fraction = value.limit_denominator(most)
            if abs(fraction - value) * most * 10**6 <= 1:
                guess.append(sympy.Rational(fraction) * member)
                break
        else:
            return None
    return sympy.Add(*guess)
