"""The matrix over the rationals or over the field of the data, within limits on its size."""

from collections.abc import Iterable, Iterator, Sequence
from math import lcm

import numpy as np
import sympy
from flint import fmpq

from histosym.assembly import Columns, matrix, monomials_of
from histosym.assembly.functionals import weighted_pieces
from histosym.errors import InputError
from histosym.functionals import Datum, Functional
from histosym.numbers.fields.display import from_fmpq, to_expression
from histosym.numbers.fields.tower import DEFAULT_WORK, Element, Field
from histosym.spaces import Space

_MOST_BITS = 4 * 10**9  # in all the entries of one rational matrix
_MOST_WORK = 5 * 10**8  # word operations, roughly, to bring those entries to lowest terms


def to_fmpq(number: sympy.Rational) -> fmpq:
    return fmpq(number.p, number.q)


def expression(value: fmpq | Element) -> sympy.Expr:
    """An entry of either kind of matrix as a SymPy expression."""
    return to_expression(value) if isinstance(value, Element) else from_fmpq(value)


def piece_numbers(data: Iterable[Datum]) -> Iterator[sympy.Expr]:
    """Every number that the rows of these data are computed from."""
    for datum in data:
        if isinstance(datum, Functional) and not datum.is_plain:
            yield from datum.numbers()
        for piece in weighted_pieces(datum) if isinstance(datum, Functional) else datum.signed_pieces:
            yield from piece.offset
            yield piece.share
            for row in piece.matrix:
                yield from row


def is_rational(shapes: Iterable[Datum]) -> bool:
    return all(number.is_Rational for number in piece_numbers(shapes))


def row_bits(shape: Datum, degree: int) -> int:
    """About the bits of one mean over a rational shape, once its row is brought to a common denominator."""
    numbers = list(piece_numbers([shape]))
    common = lcm(*(number.q for number in numbers))
    return 1 + degree * int(max(abs(number.p) * common // number.q for number in numbers)).bit_length()


def is_rational_in(shapes: Iterable[Datum], space: Columns) -> bool:
    """Whether the means of these polynomials are rational as written."""
    return is_rational(shapes) and not _irrational_coefficients(space)


def _irrational_coefficients(space: Columns) -> list[sympy.Expr]:
    if isinstance(space, Space):
        return list(space.numbers())
    return [value for terms in space for _, value in terms if not value.is_Rational]


def rational_matrix(data: Sequence[Datum], space: Columns) -> np.ndarray:
    """`matrix` in FLINT's rationals."""
    monomials = monomials_of(space, data[0].dimension)
    count, sizes = len(monomials), [row_bits(shape, monomials.degree) for shape in data]
    if count * sum(sizes) > _MOST_BITS or count * sum((bits / 64) ** 1.45 for bits in sizes) > _MOST_WORK:
        raise InputError(
            f"{count * len(data)} exact means, of up to {max(sizes) * 3 // 10} digits each, are past the size limit"
        )
    return matrix(data, space, to_fmpq)


def field_matrix(
    data: Sequence[Datum], space: Columns, others: Iterable[sympy.Expr] = (), *, work: int = DEFAULT_WORK
) -> tuple[Field, np.ndarray]:
    """A field that holds the numbers of the data, those of the space and ``others``; and `matrix` in it."""
    field = Field([*piece_numbers(data), *_irrational_coefficients(space), *others], work=work)
    return field, matrix(data, space, field)
