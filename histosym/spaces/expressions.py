"""Polynomials as users give them, taken apart without SymPy's expansion."""

from collections.abc import Sequence
from math import comb
from typing import Any

import sympy

from histosym import limits
from histosym.errors import InputError
from histosym.numbers.conditions import Condition
from histosym.numbers.exact import exact
from histosym.numbers.fields.elements import Element
from histosym.numbers.parser import parse
from histosym.spaces.monomials import Exponent


def as_polynomial(polynomial: Any) -> sympy.Expr:
    """Text, a number or a SymPy object as an exact expression."""
    if isinstance(polynomial, str):
        return parse(polynomial, sympy.Symbol)
    return exact(polynomial.as_expr() if isinstance(polynomial, sympy.Poly) else polynomial)


def degree_bound(polynomial: sympy.Expr, coordinates: Sequence[sympy.Symbol]) -> int:
    """Found without expanding, so that a huge power is refused at once."""
    degree = _degree(polynomial, set(coordinates))
    require_few_monomials(len(coordinates), degree)
    return degree


def require_few_monomials(dimension: int, degree: int) -> None:
    if degree > limits.MAX_DEGREE or comb(degree + dimension, degree) > limits.MAX_MONOMIALS:
        raise InputError(
            f"degree {degree} in dimension {dimension} is past the limits of degree {limits.MAX_DEGREE} "
            f"and {limits.MAX_MONOMIALS} monomials"
        )


def _degree(part: sympy.Expr, coordinates: set[sympy.Symbol]) -> int:
    if part in coordinates:
        return 1
    if not part.free_symbols & coordinates or isinstance(part, Condition):
        return 0
    if part.is_Add or part.is_Mul:
        degrees = [_degree(argument, coordinates) for argument in part.args]
        return max(degrees) if part.is_Add else sum(degrees)
    if part.is_Pow and part.exp.is_Integer and part.exp > 0:
        return int(part.exp) * _degree(part.base, coordinates)
    shown = part.xreplace({symbol: sympy.Symbol(symbol.name) for symbol in coordinates})
    raise InputError(f"{str(shown)[:60]} is not a polynomial in the coordinates")


def coefficients(polynomial: Element, coordinates: Sequence[sympy.Symbol]) -> dict[Exponent, Element]:
    """By exponent, for an element of a field that holds the coordinates as symbols. Some may be zero."""
    field = polynomial.field
    places = [field.atoms.index(("free", symbol)) for symbol in coordinates]
    parts: dict[Exponent, dict[tuple[int, ...], Any]] = {}
    for powers, coefficient in polynomial.top.terms():
        rest = tuple(0 if place in places else power for place, power in enumerate(powers))
        parts.setdefault(tuple(int(powers[place]) for place in places), {})[rest] = coefficient
    return {alpha: Element(field, field.ring.from_dict(part), polynomial.bottom) for alpha, part in parts.items()}
