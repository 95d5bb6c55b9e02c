"""The exact Lagrange basis and the exact histopolant."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import sympy
from flint import fmpq_mat

from histosym.assembly.exact import (
    expression,
    field_matrix,
    is_rational_in,
    rational_matrix,
    row_bits,
    to_fmpq,
)
from histosym.configuration import Configuration, deviations, require_configuration
from histosym.errors import InputError, UndecidedError
from histosym.exact import elimination
from histosym.numbers.exact import entries, exact
from histosym.numbers.operations import size
from histosym.spaces.monomials import variables

_MOST_BITS = 10**9  # in all the coefficients together
_FIELD_WORK = 4 * 10**9


def lagrange_basis(config: Configuration, *, integrals: bool = False) -> list[sympy.Expr]:
    """Return the exact Lagrange basis.

    Parameters
    ----------
    config : Configuration
        Its supports may hold symbols.
    integrals : bool, optional
        Whether the basis is dual to the integrals in place of the means.

    Returns
    -------
    list of sympy.Expr
        Polynomial i has mean (or integral) 1 over support i, and 0 over the others. With more supports than
        unknowns it is the least-squares fit to those means.

    Raises
    ------
    InputError
        If the supports are not unisolvent, a symbol has the name of a coordinate, or the size is past the limits.
    UndecidedError
        If exact arithmetic cannot finish within its limits. `histosym.operator` works in floating point.

    Examples
    --------
    >>> from histosym.geometry import Box
    >>> lagrange_basis(Configuration([Box(0, 1), Box(1, 2)]))
    [3/2 - x, x - 1/2]
    """
    basis = _fit(require_configuration(config), None)
    return [p / shape.measure for p, shape in zip(basis, config, strict=True)] if integrals else basis


def histopolant(config: Configuration, means: Iterable[Any], *, sigma: Any = None) -> sympy.Expr:
    """Return the exact polynomial that has the given means.

    Parameters
    ----------
    config : Configuration
        Its supports may hold symbols.
    means : array_like
        One exact number or expression for each support.
    sigma : number or array_like, optional
        The standard deviations of the means. A least-squares fit is then weighted by 1/σ².

    Returns
    -------
    sympy.Expr
        The histopolant; with more supports than unknowns, the least-squares fit to the means.

    Raises
    ------
    InputError
        If the supports are not unisolvent, a symbol has the name of a coordinate, or the size is past the limits.
        Also if there is not one mean for each support, or a standard deviation is not positive.
    UndecidedError
        If exact arithmetic cannot finish within its limits. `histosym.fit` works in floating point.

    Examples
    --------
    >>> from histosym.geometry import Box
    >>> histopolant(Configuration([Box(0, 1), Box(1, 2), Box(2, 3)]), ["1/3", "7/3", "19/3"])
    x**2
    """
    data = [exact(value) for value in entries(means)]
    if len(data) != len(require_configuration(config)):
        raise InputError(f"there are {len(config)} supports but {len(data)} means")
    return _fit(config, data, [value**-2 for value in deviations(sigma, config)])[0]


def _fit(config: Configuration, data: list[sympy.Expr] | None, weights: Sequence[sympy.Expr] = ()) -> list[sympy.Expr]:
    """The fit to ``data`` in a list of one; or, without data, the fit to each unit vector."""
    if len(config) < config.unknowns:
        raise InputError(
            f"{len(config)} supports cannot determine the {config.unknowns} unknowns of {config.space.label}"
        )
    config.require_matrix_fits(sparse=True)
    names = variables(config.dimension)
    used = config.free_symbols.union(*(value.free_symbols for value in data or ()))
    if clash := {symbol.name for symbol in used} & {symbol.name for symbol in names}:
        raise InputError(f"the symbol {min(clash)} names a coordinate of the polynomials: rename it in the data")
    rational = is_rational_in(config.data, config.space) and all(
        value.is_Rational for value in [*(data or ()), *weights]
    )
    try:
        solution = (_rational_solution if rational else _field_solution)(config, data, weights)
        columns = solution and [list(map(expression, column)) for column in zip(*solution, strict=True)]
    except (InputError, UndecidedError) as error:
        if used:
            raise
        other = "hs.operator(config) gives the Lagrange functions" if data is None else "hs.fit gives the histopolant"
        raise type(error)(f"{error}; {other} in floating point") from None
    if columns is None:
        raise InputError(f"the supports are not unisolvent for {config.space.label}; certify gives the reason")
    members = config.space.expressions()
    return [_combination(column, members) for column in columns]


def _combination(weights: Sequence[sympy.Expr], members: Sequence[Any]) -> Any:
    """Σ weight·member, for polynomials, or for fields as tuples."""
    if isinstance(members[0], sympy.Tuple):
        return sympy.Tuple(*(_combination(weights, parts) for parts in zip(*members, strict=True)))
    return sympy.Add(*(weight * member for weight, member in zip(weights, members, strict=True)))


def _rational_solution(
    config: Configuration, data: list[sympy.Expr] | None, weights: Sequence[sympy.Expr]
) -> list[list[Any]] | None:
    count, unknowns = len(config), config.unknowns
    bits = max(row_bits(shape, config.degree) for shape in config.data) * unknowns * (1 if count == unknowns else 2)
    bits += unknowns * sum(size(weight) for weight in set(weights))
    if bits * unknowns * (count if data is None else 8) > _MOST_BITS:
        raise InputError(f"the exact coefficients, of up to {bits * 3 // 10} digits each, are past the limit on size")
    means = rational_matrix(config.data, config.space)
    matrix = fmpq_mat(means.tolist())
    right = None if data is None else fmpq_mat(count, 1, list(map(to_fmpq, data)))
    if count > unknowns:
        transposed = fmpq_mat((means.T * list(map(to_fmpq, weights))).tolist()) if weights else matrix.transpose()
        matrix, right = transposed * matrix, transposed if right is None else transposed * right
    try:
        solution: list[list[Any]] = (matrix.inv() if right is None else matrix.solve(right)).tolist()
    except ZeroDivisionError:
        return None
    return solution


def _field_solution(
    config: Configuration, data: list[sympy.Expr] | None, weights: Sequence[sympy.Expr]
) -> list[list[Any]] | None:
    elimination.require_feasible(config.data, config.unknowns, _FIELD_WORK)
    field, matrix = field_matrix(config.data, config.space, [*(data or ()), *weights], work=_FIELD_WORK)
    count = len(config)
    right = None if data is None else np.array([[field(value)] for value in data])
    if count > config.unknowns:
        transposed = matrix.T * list(map(field, weights)) if weights else matrix.T
        matrix, right = transposed @ matrix, transposed if right is None else transposed @ right
    elif right is None:
        right = np.array([[field.rational(int(i == j), 1) for j in range(count)] for i in range(count)])
    return elimination.solve(matrix.tolist(), right.tolist())
