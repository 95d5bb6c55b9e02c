"""The matrix of means of monomials, over the rationals or over the field of the data."""

from collections.abc import Iterable, Iterator, Sequence
from math import comb, lcm

import numpy as np
import sympy
from flint import fmpq

from histosym.assembly.recurrences import monomial_means
from histosym.errors import InputError
from histosym.geometry.shapes import Shape
from histosym.numbers.fields.display import from_fmpq, to_expression
from histosym.numbers.fields.tower import DEFAULT_WORK, Element, Field
from histosym.spaces import Space

_MOST_BITS = 4 * 10**9  # in one matrix
_MOST_WORK = 5 * 10**8  # of bringing its entries to lowest terms


def to_fmpq(number: sympy.Rational) -> fmpq:
    return fmpq(number.p, number.q)


def expression(value: fmpq | Element) -> sympy.Expr:
    """An entry of either kind of matrix as a SymPy expression."""
    return to_expression(value) if isinstance(value, Element) else from_fmpq(value)


def piece_numbers(shapes: Iterable[Shape]) -> Iterator[sympy.Expr]:
    """Every number that the means over these shapes are computed from."""
    for shape in shapes:
        for piece in shape.pieces:
            yield from piece.offset
            yield piece.share
            for row in piece.matrix:
                yield from row


def is_rational(shapes: Iterable[Shape]) -> bool:
    return all(number.is_Rational for number in piece_numbers(shapes))


def row_bits(shape: Shape, degree: int) -> int:
    """About the size of the means over a rational shape, once they are brought to one denominator."""
    numbers = list(piece_numbers([shape]))
    common = lcm(*(number.q for number in numbers))
    return 1 + degree * int(max(abs(number.p) * common // number.q for number in numbers)).bit_length()


def rational_means(shapes: Sequence[Shape], degree: int) -> np.ndarray:
    """`monomial_means` as FLINT's rationals."""
    count, sizes = comb(degree + shapes[0].dimension, degree), [row_bits(shape, degree) for shape in shapes]
    if count * sum(sizes) > _MOST_BITS or count * sum((bits / 64) ** 1.45 for bits in sizes) > _MOST_WORK:
        raise InputError(
            f"{count * len(shapes)} exact means, of up to {max(sizes) * 3 // 10} digits each, are past the size limit"
        )
    return monomial_means(shapes, degree, to_fmpq)


def field_means(
    shapes: Sequence[Shape], degree: int, others: Iterable[sympy.Expr] = (), *, work: int = DEFAULT_WORK
) -> tuple[Field, np.ndarray]:
    """A field that holds the shapes' numbers and ``others``, and `monomial_means` in it."""
    field = Field([*piece_numbers(shapes), *others], work=work)
    return field, monomial_means(shapes, degree, field)


def is_rational_in(shapes: Iterable[Shape], space: Space) -> bool:
    """Whether the means of the space's basis are rational as written."""
    return is_rational(shapes) and not any(True for _ in space.numbers())


def rational_space_means(shapes: Sequence[Shape], space: Space) -> np.ndarray:
    return space.columns(rational_means(shapes, space.degree), to_fmpq)


def field_space_means(
    shapes: Sequence[Shape], space: Space, others: Iterable[sympy.Expr] = (), *, work: int = DEFAULT_WORK
) -> tuple[Field, np.ndarray]:
    field, means = field_means(shapes, space.degree, [*space.numbers(), *others], work=work)
    return field, space.columns(means, field)
