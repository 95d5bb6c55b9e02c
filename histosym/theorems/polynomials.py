"""Multiplying out and differentiating exact polynomials. SymPy's own expansion may guess a sign inside a root."""

from collections.abc import Sequence
from math import perm, prod
from typing import Any

import sympy

from histosym.numbers.fields.display import to_expression
from histosym.numbers.fields.tower import Field
from histosym.spaces.expressions import coefficients
from histosym.spaces.monomials import Exponent, variables

Terms = dict[Exponent, Any]


def expanded(value: sympy.Expr) -> sympy.Expr:
    """Multiplied out, with the relations among its numbers applied.

    >>> t = sympy.Symbol("t")
    >>> expanded((t * sympy.cos(1)) ** 2 + (t * sympy.sin(1)) ** 2)
    t**2
    """
    return to_expression(Field([value])(value))


def terms_of(polynomial: sympy.Expr, names: Sequence[sympy.Symbol]) -> Terms:
    """The coefficients by exponent. Some may be zero."""
    field = Field([polynomial, *names])
    return {alpha: to_expression(value) for alpha, value in coefficients(field(polynomial), names).items()}


def value_at(terms: Terms, point: Sequence[sympy.Expr]) -> sympy.Expr:
    return sympy.Add(*(factor * sympy.Mul(*map(pow, point, alpha)) for alpha, factor in terms.items()))


def as_expression(terms: Terms, dimension: int) -> sympy.Expr:
    return value_at(terms, variables(dimension))


def derivative(terms: Terms, orders: Exponent) -> Terms:
    """With coefficients in any ring."""
    return {
        tuple(a - k for a, k in zip(alpha, orders, strict=True)): value * factor
        for alpha, value in terms.items()
        if (factor := prod(map(perm, alpha, orders)))
    }
