"""The exact histopolant, by the cheapest way that proves it."""

import math

import sympy

from histosym.errors import InputError, UndecidedError
from histosym.exact.lagrange import histopolant
from histosym.exact.matrices import is_rational
from histosym.exact.moments import mean
from histosym.fitting.data import Data
from histosym.geometry import Configuration
from histosym.numbers.balls import sign
from histosym.spaces.monomials import variables

_LARGEST_DENOMINATOR = 10**4
_MOST_IRRATIONAL = 15  # supports; a solve in a number field takes seconds there, and minutes soon after


def exact_fit(config: Configuration, data: Data, rough: sympy.Expr, *, insist: bool) -> sympy.Expr | None:
    """``rough`` is the fit with floating-point coefficients. Unless ``insist``, None where the solve would be long.

    The supports are unisolvent, so a polynomial of the degree that has the given means is the answer.
    """
    if data.polynomial is not None and getattr(data.function, "degree", math.inf) <= config.degree:
        return sympy.expand(data.polynomial)
    means = data.exact_means(config)
    rational = is_rational(config) and all(value.is_Rational for value in means)
    guess = None if rational else _with_small_fractions(rough, config.dimension)
    if guess is not None and all(sign(mean(guess, s) - value) == 0 for s, value in zip(config, means, strict=True)):
        return guess
    if insist:
        return histopolant(config, means)
    try:
        return histopolant(config, means) if rational or len(config) <= _MOST_IRRATIONAL else None
    except (InputError, UndecidedError):
        return None


def _with_small_fractions(rough: sympy.Expr, dimension: int) -> sympy.Expr | None:
    """The polynomial whose coefficients are the simple fractions next to these, if there are such."""
    terms = [
        (monomial, sympy.Rational(value))
        for monomial, value in sympy.expand(rough).as_coefficients_dict(*variables(dimension)).items()
    ]
    guess = sympy.S.Zero
    for monomial, value in terms:
        for most in (1, 100, _LARGEST_DENOMINATOR):
            fraction = value.limit_denominator(most)
            if abs(fraction - value) * most * 10**6 <= 1:
                guess += fraction * monomial
                break
        else:
            return None
    return guess
