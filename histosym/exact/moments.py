"""Exact means and integrals of polynomials over shapes."""

from collections.abc import Sequence
from typing import Any

import sympy

from histosym.errors import InputError
from histosym.exact.matrices import field_means
from histosym.geometry.shapes import Shape
from histosym.numbers.exact import entries
from histosym.numbers.fields.display import to_expression
from histosym.spaces import monomials
from histosym.spaces.expressions import as_polynomial, coefficients, degree_bound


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
    polynomial = as_polynomial(polynomial)
    coordinates = _coordinates(polynomial, shape.dimension, variables)
    polynomial = polynomial.xreplace(coordinates)
    unknowns = list(dict.fromkeys(coordinates.values()))
    degree = degree_bound(polynomial, unknowns)
    field, means = field_means([shape], degree, [polynomial, *unknowns])
    by_exponent = dict(zip(monomials.exponents(shape.dimension, degree), means[0], strict=True))
    terms = (value * by_exponent[alpha] for alpha, value in coefficients(field(polynomial), unknowns).items())
    return to_expression(sum(terms, field.rational(0, 1)))


def integral(polynomial: Any, shape: Shape, variables: Sequence[sympy.Symbol] | None = None) -> sympy.Expr:
    """The exact integral: `mean` times the measure of the shape. Over a point it is the value there.

    >>> from histosym.geometry import Ball
    >>> integral("x^2 + y^2", Ball((0, 0), 1))
    pi/2
    """
    return mean(polynomial, shape, variables) * shape.measure


def _coordinates(polynomial: sympy.Expr, dimension: int, variables: Any) -> dict[sympy.Symbol, sympy.Dummy]:
    """A fresh symbol for each coordinate, so that the shape may use the same names for something else."""
    if variables is None:
        fresh = {symbol: sympy.Dummy(symbol.name) for symbol in monomials.variables(dimension)}
        named = {symbol.name: dummy for symbol, dummy in fresh.items()}
        return fresh | {s: named[s.name] for s in polynomial.free_symbols if getattr(s, "name", None) in named}
    variables = entries(variables)
    if not all(isinstance(symbol, sympy.Symbol) for symbol in variables) or not (
        len(variables) == len(set(variables)) == dimension
    ):
        raise InputError(f"the variables must be {dimension} different symbols, not {variables}")
    return {symbol: sympy.Dummy(symbol.name) for symbol in variables}
