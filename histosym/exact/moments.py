"""Exact means and integrals of polynomials over shapes."""

from collections.abc import Sequence
from math import comb
from typing import Any

import sympy

from histosym import limits
from histosym.errors import InputError
from histosym.exact.matrices import field_means
from histosym.geometry.shapes import Shape
from histosym.numbers.exact import exact
from histosym.numbers.fields.display import to_expression
from histosym.numbers.fields.elements import Element
from histosym.numbers.fields.tower import Field
from histosym.numbers.parser import parse
from histosym.spaces import monomials

MOST_MONOMIALS = 50_000  # of at most the degree of the polynomial


def mean(polynomial: Any, shape: Shape, variables: Sequence[sympy.Symbol] | None = None) -> sympy.Expr:
    """The exact mean of a polynomial over a shape. Both may hold symbols.

    The coordinates are ``variables``; by default the symbols named x, y, z, or x1..xn above three dimensions.
    The polynomial is a SymPy expression, a number or text.

    >>> from histosym.geometry import Ball
    >>> x, y, a, b, r = sympy.symbols("x y a b r")
    >>> mean(x**2 * y, Ball((a, b), r))
    a**2*b + b*r**2/4
    """
    if not isinstance(shape, Shape):
        raise InputError(f"expected a shape, such as Ball or Box, not {type(shape).__name__}")
    polynomial = _expression(polynomial)
    coordinates = _coordinates(polynomial, shape.dimension, variables)
    polynomial = polynomial.xreplace(coordinates)
    unknowns = list(dict.fromkeys(coordinates.values()))
    degree = _degree_bound(polynomial, set(unknowns))
    if degree > limits.MAX_DEGREE or comb(degree + shape.dimension, degree) > MOST_MONOMIALS:
        raise InputError(
            f"degree {degree} in dimension {shape.dimension} is past the limits of degree {limits.MAX_DEGREE} "
            f"and {MOST_MONOMIALS} monomials"
        )
    field, means = field_means([shape], degree, [polynomial, *unknowns])
    by_exponent = dict(zip(monomials.exponents(shape.dimension, degree), means[0], strict=True))
    return to_expression(_average(field, field(polynomial), unknowns, by_exponent))


def integral(polynomial: Any, shape: Shape, variables: Sequence[sympy.Symbol] | None = None) -> sympy.Expr:
    """The exact integral: `mean` times the measure of the shape. Over a point it is the value there.

    >>> from histosym.geometry import Ball
    >>> integral("x^2 + y^2", Ball((0, 0), 1))
    pi/2
    """
    return mean(polynomial, shape, variables) * shape.measure


def _expression(polynomial: Any) -> sympy.Expr:
    if isinstance(polynomial, str):
        return parse(polynomial, sympy.Symbol)
    if isinstance(polynomial, sympy.Poly):
        polynomial = polynomial.as_expr()
    return exact(polynomial)


def _coordinates(polynomial: sympy.Expr, dimension: int, variables: Any) -> dict[sympy.Symbol, sympy.Dummy]:
    """A fresh symbol for each coordinate, so that the shape may use the same names for something else."""
    if variables is None:
        fresh = {symbol: sympy.Dummy(symbol.name) for symbol in monomials.variables(dimension)}
        named = {symbol.name: dummy for symbol, dummy in fresh.items()}
        return fresh | {s: named[s.name] for s in polynomial.free_symbols if getattr(s, "name", None) in named}
    variables = list(variables) if isinstance(variables, Sequence) else [variables]
    if not all(isinstance(symbol, sympy.Symbol) for symbol in variables) or not (
        len(variables) == len(set(variables)) == dimension
    ):
        raise InputError(f"the variables must be {dimension} different symbols, not {variables}")
    return {symbol: sympy.Dummy(symbol.name) for symbol in variables}


def _degree_bound(part: sympy.Expr, unknowns: set[sympy.Dummy]) -> int:
    """Found without expanding, so that a huge power is refused at once."""
    if part in unknowns:
        return 1
    if not part.free_symbols & unknowns:
        return 0
    if part.is_Add or part.is_Mul:
        degrees = [_degree_bound(argument, unknowns) for argument in part.args]
        return max(degrees) if part.is_Add else sum(degrees)
    if part.is_Pow and part.exp.is_Integer and part.exp > 0:
        return int(part.exp) * _degree_bound(part.base, unknowns)
    shown = part.xreplace({dummy: sympy.Symbol(dummy.name) for dummy in unknowns})
    raise InputError(f"{str(shown)[:60]} is not a polynomial in the coordinates")


def _average(field: Field, value: Element, unknowns: list[sympy.Dummy], means: dict[Any, Element]) -> Element:
    places = [field.atoms.index(("free", unknown)) for unknown in unknowns]
    parts: dict[tuple[int, ...], dict[tuple[int, ...], Any]] = {}
    for powers, coefficient in value.top.terms():
        rest = tuple(0 if place in places else power for place, power in enumerate(powers))
        parts.setdefault(tuple(int(powers[place]) for place in places), {})[rest] = coefficient
    terms = (Element(field, field.ring.from_dict(part)) * means[alpha] for alpha, part in parts.items())
    return sum(terms, field.rational(0, 1)) / Element(field, value.denominator)
