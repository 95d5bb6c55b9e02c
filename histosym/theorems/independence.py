"""Whether the columns of a matrix of exact numbers are independent, proved either way."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy
from flint import arb_mat, fmpq_mat

from histosym.exact import elimination
from histosym.exact.matrices import to_fmpq
from histosym.exact.recurrences import Convert
from histosym.numbers.balls import enclose
from histosym.numbers.exact import Vector
from histosym.numbers.fields.tower import Field
from histosym.numbers.precision import at_precision
from histosym.spaces.monomials import Exponent

_PRECISIONS = (128, 512, 2048, 8192)
_MOST_WORK = 10**11  # rows times columns² times bits


def independent_columns(build: Callable[[Convert], Any], numbers: Sequence[sympy.Expr]) -> bool:
    """``build`` makes the rows from ``numbers`` in any ring. Raises `UndecidedError` if neither answer is proved."""
    if all(number.is_Rational for number in numbers):
        matrix = fmpq_mat([list(row) for row in build(to_fmpq)])
        return bool(matrix.rank() == matrix.ncols())
    for precision in _PRECISIONS:
        with at_precision(precision):
            balls = arb_mat([list(row) for row in build(enclose)])
            if abs((balls if balls.nrows() == balls.ncols() else balls.transpose() * balls).det()) > 0:
                return True
        if balls.nrows() * balls.ncols() ** 2 * 4 * precision > _MOST_WORK:
            break
    rows = np.array(build(Field(numbers)))
    square = rows if len(rows) == rows.shape[1] else rows.T @ rows
    return not elimination.vanishes(elimination.determinant(square.tolist()))


def nodes_determine(nodes: Sequence[Vector], monomials: Sequence[Exponent]) -> bool:
    """Whether zero is the only combination of these monomials that vanishes at all the nodes."""
    if len(nodes) < len(monomials) or not monomials:
        return not monomials
    powers = np.array(monomials)

    def build(convert: Convert) -> np.ndarray:
        coordinates = np.array([[convert(x) for x in node] for node in nodes], dtype=object)
        table = np.full((powers.max() + 1, *coordinates.shape), convert(sympy.S.One), dtype=object)
        for k in range(1, len(table)):
            table[k] = table[k - 1] * coordinates
        values: np.ndarray = np.prod([table[powers[:, axis], :, axis] for axis in range(powers.shape[1])], axis=0)
        return values.T

    return independent_columns(build, [x for node in nodes for x in node])
