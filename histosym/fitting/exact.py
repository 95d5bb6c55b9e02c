"""The exact histopolant, by the cheapest way that proves it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
import sympy

from histosym.assembly.exact import is_rational_in
from histosym.configuration import Configuration
from histosym.errors import InputError, UndecidedError
from histosym.exact.lagrange import histopolant
from histosym.exact.moments import mean
from histosym.fitting.coefficients import Bounds, Series, coefficients_in, in_powers, named_basis
from histosym.fitting.data import Data
from histosym.fitting.expansion import Expansion
from histosym.fitting.solving import Sigma
from histosym.fitting.stability import are_means
from histosym.geometry.sampling import bounding_box, box_about
from histosym.numbers.balls import sign
from histosym.spaces import Space
from histosym.spaces.kinds import components_of
from histosym.spaces.monomials import as_expression, in_component, variables
from histosym.theorems.algebra import terms_of

_LARGEST_DENOMINATOR = 10**4
_MOST_IRRATIONAL = 15  # supports; a solve in a number field takes seconds there, and minutes soon after


def _exact_fit(
    config: Configuration, data: Data, sigma: Sigma, rough: Callable[[], Iterable[Fraction]], *, insist: bool
) -> sympy.Expr | None:
    """The exact fit: a guess that is then checked, or else a solve. Unless ``insist``, None if that would be long.

    ``rough`` gives the fit's coefficients for the space's basis, from which the guess is made. The supports are
    unisolvent, so a member of the space that has the given means is the answer.
    """
    means = data.exact_means(config)
    rational = is_rational_in(config.data, config.space) and all(value.is_Rational for value in (*means, *sigma))
    guess = None if rational else _with_small_fractions(rough(), config.space)
    if guess is not None and all(
        sign(mean(guess, s) - value) == 0 for s, value in zip(config.data, means, strict=True)
    ):
        return guess
    if insist:
        return histopolant(config, means, sigma=sigma or None)
    try:
        return histopolant(config, means, sigma=sigma or None) if rational or len(config) <= _MOST_IRRATIONAL else None
    except (InputError, UndecidedError):
        return None


def _as_member(polynomial: sympy.Expr | None, space: Space) -> sympy.Expr | None:
    """The polynomial multiplied out, if it is proved to lie in the space."""
    if polynomial is None:
        return None
    names, count = variables(space.dimension), space.components
    terms = {in_component((0,) * len(names), 0, count): sympy.S.Zero} | {
        in_component(alpha, k, count): value
        for k, part in enumerate(components_of(polynomial))
        for alpha, value in terms_of(part, names).items()
    }
    rest = dict(terms)
    for member in space.polynomials:  # each ends in a monomial that no other holds
        if (factor := terms.get(member[-1][0], 0)) != 0:
            for alpha, value in member:
                rest[alpha] = rest.get(alpha, 0) - factor * value
    return as_expression(tuple(terms.items())) if all(sign(value) == 0 for value in rest.values()) else None


def _with_small_fractions(rough: Iterable[Fraction], space: Space) -> sympy.Expr | None:
    """The polynomial whose coefficients are the simple fractions next to these, if there are such."""
    guess = []
    for value, member in zip(rough, space.polynomials, strict=True):
        for most in (1, 100, _LARGEST_DENOMINATOR):
            fraction = value.limit_denominator(most)
            if abs(fraction - value) * most * 10**6 <= 1:
                guess += [(alpha, sympy.Rational(fraction) * factor) for alpha, factor in member]
                break
        else:
            return None
    return as_expression(tuple(guess))


@dataclass(frozen=True, eq=False)
class WrittenForms:
    """The ways in which a fit is written down: exactly, and in powers. Each is found when it is first asked for."""

    config: Configuration
    data: Data
    sigma: Sigma
    expansion: Expansion

    @cached_property
    def bounds(self) -> Bounds:
        """The box on which written digits hold."""
        return bounding_box(box_about(self.config.shapes), *filter(None, [self.config.stated_domain]))

    @property
    def size(self) -> float:
        """That of the data if they have the unit of the polynomial, and else its own."""
        return float(np.abs(self.data.means).max()) if are_means(self.config) else self.expansion.patches[0].size

    @property
    def scale(self) -> float:
        return min(self.size, *(patch.size for patch in self.expansion.patches)) or 1

    @cached_property
    def powers(self) -> list[Series]:
        return in_powers(self.expansion, self.config.space, self.bounds, self.scale)

    @cached_property
    def reproduced(self) -> sympy.Expr | None:
        return _as_member(self.data.polynomial, self.config.space)

    @cached_property
    def exact(self) -> sympy.Expr:
        return self._solved(insist=True)

    @cached_property
    def exact_if_quick(self) -> sympy.Expr | None:
        return self._solved(insist=False)

    def _solved(self, insist: bool) -> sympy.Expr | None:
        if self.reproduced is not None:
            return self.reproduced
        return _exact_fit(self.config, self.data, self.sigma, self._rough, insist=insist)

    def _rough(self) -> list[Fraction]:
        basis = named_basis("monomial", self.config, self.bounds)
        return coefficients_in("monomial", basis, self.config.space, self.expansion, self.scale, None)._fractions
