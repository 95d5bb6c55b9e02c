"""Exact means and integrals of polynomials over shapes, and the Vandermonde matrix that they form."""

import math
from collections.abc import Sequence
from itertools import product
from operator import mul
from typing import Any

import numpy as np
import sympy
from flint import fmpz_poly

from histosym.assembly import matrix
from histosym.assembly.exact import (
    expression,
    field_matrix,
    is_rational_in,
    piece_numbers,
    rational_matrix,
)
from histosym.configuration import Configuration, require_configuration
from histosym.errors import InputError
from histosym.functionals import Datum, as_functional, require_components, shape_of
from histosym.numbers.exact import entries
from histosym.numbers.fields.display import to_expression
from histosym.numbers.fields.tower import Field
from histosym.spaces import Space, monomials
from histosym.spaces.kinds import components_of
from histosym.spaces.monomials import as_polynomial, coefficients, degree_bound, in_component

BASES = ("monomial", "chebyshev")


def mean(polynomial: Any, shape: Datum, variables: Sequence[sympy.Symbol] | None = None) -> sympy.Expr:
    """Return the exact mean of a polynomial over a shape.

    Parameters
    ----------
    polynomial : sympy.Expr, str or number
        A polynomial in the coordinates. Its coefficients may hold other symbols.
    shape : Shape or Functional
        It may hold symbols too.
    variables : sequence of sympy.Symbol, optional
        The coordinates. By default they are the symbols named x, y, z, or x1..xn above three dimensions.

    Returns
    -------
    sympy.Expr
        The mean. Over a point it is the value there.

    Raises
    ------
    InputError
        If ``polynomial`` is not a polynomial in the coordinates or is past the limits, if ``shape`` is not a shape,
        or if ``variables`` are not one distinct symbol for each coordinate.

    Examples
    --------
    >>> from histosym.geometry import Ball
    >>> x, y, a, b, r = sympy.symbols("x y a b r")
    >>> mean(x**2 * y, Ball((a, b), r))
    a**2*b + b*r**2/4
    """
    if not isinstance(shape, Datum):
        raise InputError(f"expected a shape, such as Ball or Box, or a Functional, not {type(shape).__name__}")
    parts = list(map(as_polynomial, components_of(polynomial)))
    require_components([as_functional(shape)], len(parts))
    coordinates = _coordinates(sympy.Tuple(*parts), shape.dimension, variables)
    parts, unknowns = [part.xreplace(coordinates) for part in parts], list(dict.fromkeys(coordinates.values()))
    for part in parts:
        degree_bound(part, unknowns)
    field = Field([*piece_numbers([shape]), *parts, *unknowns])
    values = {
        in_component(alpha, k, len(parts)): value
        for k, part in enumerate(parts)
        for alpha, value in coefficients(field(part), unknowns).items()
    }
    (means,) = matrix([shape], [((alpha, sympy.S.One),) for alpha in values], field)
    return to_expression(sum(map(mul, values.values(), means), field.rational(0, 1)))


def integral(polynomial: Any, shape: Datum, variables: Sequence[sympy.Symbol] | None = None) -> sympy.Expr:
    """Return the exact integral of a polynomial over a shape.

    Parameters
    ----------
    polynomial : sympy.Expr, str or number
        A polynomial in the coordinates. Its coefficients may hold other symbols.
    shape : Shape or Functional
        It may hold symbols too.
    variables : sequence of sympy.Symbol, optional
        The coordinates. By default they are the symbols named x, y, z, or x1..xn above three dimensions.

    Returns
    -------
    sympy.Expr
        `mean` times the measure of the shape in its own dimension. Over a point it is the value there.

    Raises
    ------
    InputError
        If ``polynomial`` is not a polynomial in the coordinates or is past the limits, if ``shape`` is not a shape,
        or if ``variables`` are not one distinct symbol for each coordinate.

    Examples
    --------
    >>> from histosym.geometry import Ball
    >>> integral("x^2 + y^2", Ball((0, 0), 1))
    pi/2
    """
    return mean(polynomial, shape, variables) * shape_of(shape).measure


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


def vandermonde(config: Configuration, *, basis: str = "monomial", integrals: bool = False) -> sympy.Matrix:
    """Return the exact matrix of means.

    Parameters
    ----------
    config : Configuration
        Its supports may hold symbols.
    basis : {"monomial", "chebyshev"}, optional
        "monomial" is the space's own basis, such as 1, x, y, x², xy, y². "chebyshev" has T_a(x)·T_b(y) for xᵃyᵇ.
    integrals : bool, optional
        Whether the entries are integrals in place of means.

    Returns
    -------
    sympy.Matrix
        Entry [i, j] is the mean, or the integral, of basis polynomial j over support i.

    Raises
    ------
    InputError
        If the matrix is past the limits, or the basis is unknown or does not suit the space. The Chebyshev basis
        needs a space of monomials that holds the divisors of each.

    Examples
    --------
    >>> from histosym.geometry import Box
    >>> vandermonde(Configuration([Box(0, 1), Box(1, 2), Box(2, 4)]), integrals=True)
    Matrix([
    [1, 1/2,  1/3],
    [1, 3/2,  7/3],
    [2,   6, 56/3]])
    """
    require_basis(basis, space := require_configuration(config).space)
    config.require_matrix_fits(sparse=True)
    rows = []
    for datum in config.data:  # each in its own field, which stays small however large that of the whole is
        rational = is_rational_in([datum], space)
        means = rational_matrix([datum], space) if rational else field_matrix([datum], space)[1]
        row = _to_chebyshev(means[0], space) if basis == "chebyshev" else means[0]
        scale = datum.shape.measure if integrals else 1
        rows.append([expression(value) * scale for value in row])
    return sympy.Matrix(rows)


def require_basis(basis: str, space: Space) -> None:
    if basis == "chebyshev" and not space.is_lower_set:
        raise InputError("the Chebyshev basis needs a space of monomials that holds the divisors of each")
    if basis not in BASES:
        raise InputError(f"the basis must be {' or '.join(BASES)}, not {basis!r}")


def _to_chebyshev(means: np.ndarray, space: Space) -> list[object]:
    """The means of the Chebyshev products, from one support's means of the monomials."""
    by_exponent, degree = dict(zip((terms[0][0] for terms in space.polynomials), means, strict=True)), space.degree
    terms = [[(k, int(c)) for k, c in enumerate(fmpz_poly.chebyshev_t(a).coeffs()) if c] for a in range(degree + 1)]
    return [
        sum(
            by_exponent[tuple(k for k, _ in choice)] * math.prod(c for _, c in choice)
            for choice in product(*(terms[a] for a in alpha))
        )
        for alpha in by_exponent
    ]
