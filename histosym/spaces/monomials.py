"""The order of the monomials, which every matrix in histosym follows: 1, x, y, x², xy, y², ..."""

from collections.abc import Sequence
from functools import cache
from math import comb
from typing import Any

import numpy as np
import sympy

from histosym import limits
from histosym.errors import InputError
from histosym.numbers.exact import exact
from histosym.numbers.fields.tower import Element
from histosym.numbers.operations import Condition
from histosym.numbers.parser import parse

Exponent = tuple[int, ...]
#: A polynomial, as pairs of an exponent and its coefficient, in the order of the monomials.
Terms = tuple[tuple[Exponent, sympy.Expr], ...]


def graded(alpha: Exponent) -> tuple[int, ...]:
    """The key that sorts exponents into this order."""
    return sum(alpha), *(-power for power in alpha)


def variables(dimension: int) -> tuple[sympy.Symbol, ...]:
    """x, y, z, or x1..xn above three dimensions."""
    return tuple(sympy.symbols("x y z")[:dimension] if dimension <= 3 else sympy.symbols(f"x1:{dimension + 1}"))


@cache
def homogeneous(dimension: int, degree: int) -> tuple[Exponent, ...]:
    """The exponents of total degree exactly ``degree``."""
    if dimension == 1:
        return ((degree,),)
    return tuple((degree - k, *rest) for k in range(degree + 1) for rest in homogeneous(dimension - 1, k))


@cache
def exponents(dimension: int, degree: int) -> tuple[Exponent, ...]:
    """The exponents of total degree at most ``degree``.

    >>> exponents(2, 2)
    ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2))
    """
    return tuple(alpha for k in range(degree + 1) for alpha in homogeneous(dimension, k))


@cache
def raised(dimension: int, degree: int) -> np.ndarray:
    """Entry [j, i] is the place of x_j times monomial i of this degree among the monomials of the next."""
    place = {alpha: i for i, alpha in enumerate(homogeneous(dimension, degree + 1))}
    lower = homogeneous(dimension, degree)
    return np.array([[place[(*a[:j], a[j] + 1, *a[j + 1 :])] for a in lower] for j in range(dimension)])


@cache
def lowered(dimension: int, degree: int) -> tuple[np.ndarray, np.ndarray]:
    """For each monomial of this degree: the first variable in it, and the place of its quotient by that variable."""
    place = {alpha: i for i, alpha in enumerate(homogeneous(dimension, degree - 1))}
    first = [(next(j for j, power in enumerate(a) if power), a) for a in homogeneous(dimension, degree)]
    quotients = [place[(*a[:j], a[j] - 1, *a[j + 1 :])] for j, a in first]
    return np.array([j for j, _ in first]), np.array(quotients)


# ----------------------------------------------------------------------------------------------------------------------
# Polynomials as users give them, taken apart without SymPy's expansion.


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
