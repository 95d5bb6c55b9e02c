"""Determinants, linear systems and the independence of columns over a `Field`, without fractions."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy
from flint import arb_mat, fmpq_mat

from histosym.assembly.exact import piece_numbers, to_fmpq
from histosym.errors import UndecidedError
from histosym.functionals import Datum
from histosym.geometry.affine import by_minors
from histosym.geometry.cubature import Convert
from histosym.numbers.enclosing import enclose
from histosym.numbers.fields.atoms import Ring
from histosym.numbers.fields.tower import Element, Field, coefficients, is_zero, require_degree, span
from histosym.numbers.precision import at_precision

Rows = Sequence[Sequence[Element]]

_MOST_ROWS_BY_MINORS = 10
_MOST_ROWS_IN_ANY_FIELD = 3
_PRECISIONS = (128, 512, 2048, 8192)
_MOST_WORK_IN_BALLS = 10**11  # rows times columns² times bits


def determinant(rows: Rows) -> Element:
    """The determinant of a square matrix."""
    field = rows[0][0].field
    if len(rows) <= _MOST_ROWS_BY_MINORS and (field.first_algebraic > 2 or math.prod(map(len, _span(rows))) > 64):
        # With many symbols or roots this beats elimination, which divides. The minors that are kept are those of the
        # first columns, whose degrees are low. Reversing both the rows and the columns keeps the sign.
        return by_minors(list(zip(*rows[::-1], strict=True))[::-1], lambda terms: sum(terms[1:], terms[0]))
    return _eliminate([list(row) for row in rows], solve=False)


def column_determinant(rows: Rows) -> Element:
    """det A for a square matrix and det AᵀA for a taller one. It is zero exactly if the columns are dependent."""
    entries = np.array(rows)
    return determinant((entries if len(entries) == entries.shape[1] else entries.T @ entries).tolist())


def proves_independent(balls: arb_mat) -> bool:
    """Whether the same determinant of a matrix of balls excludes zero."""
    return bool(abs((balls if balls.nrows() == balls.ncols() else balls.transpose() * balls).det()) > 0)


def independent_columns(build: Callable[[Convert], Any], numbers: Sequence[sympy.Expr]) -> bool:
    """Whether the columns of a matrix are independent: decided in rationals, else in balls, else in a number field.

    ``build`` makes the rows from ``numbers`` in any ring. Raises `UndecidedError` if neither answer is proved.
    """
    if all(number.is_Rational for number in numbers):
        matrix = fmpq_mat([list(row) for row in build(to_fmpq)])
        return bool(matrix.rank() == matrix.ncols())
    for precision in _PRECISIONS:
        with at_precision(precision):
            if proves_independent(balls := arb_mat([list(row) for row in build(enclose)])):
                return True
        if balls.nrows() * balls.ncols() ** 2 * 4 * precision > _MOST_WORK_IN_BALLS:
            break
    return not vanishes(column_determinant(build(Field(numbers))))


def solve(rows: Rows, right: Rows) -> list[list[Element]] | None:
    """X with rows·X = right; None if the square matrix ``rows`` is singular."""
    system = [[*row, *extra] for row, extra in zip(rows, right, strict=True)]
    size = len(system)
    if vanishes(_eliminate(system, solve=True)):
        return None
    return [[entry / system[-1][size - 1] for entry in row[size:]] for row in system]


def require_feasible(shapes: Sequence[Datum], size: int, work: int) -> None:
    """Refuse, before any mean is formed, a system of this size whose data are plainly past the limits."""
    if size > _MOST_ROWS_BY_MINORS:
        numbers = set(piece_numbers(shapes))
        field = Field(numbers, work=work)
        _require_work(field, size, size, require_degree(span(field, (field(number).top for number in numbers))))


def _require_work(field: Ring, size: int, columns: int, degree: int) -> None:
    if size**2 * columns * (degree**2 + 2000) > field.work:
        raise UndecidedError(f"eliminating {size} rows in a number field of degree {degree} is past the work limit")


def vanishes(element: Element) -> bool:
    """`is_zero`, where symbols that do not cancel count as generic and any other doubt is an error."""
    found = is_zero(element)
    if found is None:
        field = element.field
        used = [place for place in range(field.first_algebraic) if element.top.degrees()[place]]
        if not any(field.value(place).free_symbols for place in used):
            names = ", ".join(str(field.value(place))[:40] for place in used[:4])
            raise UndecidedError(f"a number built from {names} cannot be told from zero")
    return bool(found)


def _eliminate(rows: list[list[Element]], *, solve: bool) -> Element:
    """Bareiss's elimination, in place; with ``solve``, above the pivots too. Returns the determinant.

    Each entry is a minor, so this computes a polynomial identity: with indeterminates, a pivot need only be
    non-zero as a polynomial.
    """
    field, size = rows[0][0].field, len(rows)
    if size > _MOST_ROWS_IN_ANY_FIELD:
        _require_work(field, size, len(rows[0]), require_degree(_span([row[:size] for row in rows])))
    previous, sign = field.rational(1, 1), 1
    for k in range(size):
        candidates = sorted(range(k, size), key=lambda i: len(rows[i][k].top))
        chosen = next((i for i in candidates if not _is_zero_polynomial(rows[i][k])), None)
        if chosen is None:
            return field.rational(0, 1)
        if chosen != k:
            rows[k], rows[chosen], sign = rows[chosen], rows[k], -sign
        pivot = rows[k]
        for row in rows[:k] * solve + rows[k + 1 :]:
            row[k + 1 :] = [(row[j] * pivot[k] - row[k] * pivot[j]) / previous for j in range(k + 1, len(row))]
        previous = pivot[k]
    return previous * sign


def _span(rows: Rows) -> list[Any]:
    return span(rows[0][0].field, (entry.top for row in rows for entry in row))


def _is_zero_polynomial(element: Element) -> bool:
    return all(is_zero(Element(element.field, part)) for part in coefficients(element.field, element.top).values())
