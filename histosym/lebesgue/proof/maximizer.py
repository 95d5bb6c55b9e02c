"""The point that an enclosure shows: short decimals, proved to lie in the domain, with λ evaluated at them."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from math import floor, log10
from typing import Any, NamedTuple

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from histosym.errors import UndecidedError
from histosym.geometry.shapes import Piece
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import entries, largest
from histosym.spaces.frame import ball_map

_NARROW = 2.0**-70  # a ball about a point of a unit cell that a float cannot tell from its midpoint


class Spot(NamedTuple):
    """A point of a piece's unit cell, and what gives lower bounds for λ at columns of balls there."""

    piece: Piece
    point: np.ndarray
    lower_at: Callable[[np.ndarray], Any]


def magnitude(value: Fraction | fmpq) -> int:
    """About the decimal exponent of a positive number. Only the count of digits written depends on it."""
    return floor(log10(int(value.numerator)) - log10(int(value.denominator)) + 1e-12)


def decimal(whole: int, exponent: int) -> Decimal:
    sign, digits, _ = Decimal(whole).as_tuple()
    return Decimal((sign, digits, exponent))


def _short(whole: int, exponent: int) -> Decimal:
    """Without zeros at the end of its decimals, or an exponent where zeros are few."""
    while exponent < 0 and whole % 10 == 0:
        whole, exponent = whole // 10, exponent + 1
    return decimal(whole * 10**exponent, 0) if 0 < exponent < 16 or not whole else decimal(whole, exponent)


def _middle(value: Any) -> fmpq:
    return value if isinstance(value, fmpq) else arb(value).mid().fmpq()


def _maps(piece: Piece) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    """The piece's matrix, offset and inverse matrix, in rationals or else balls, and the precision that they need."""
    rows = [*piece.matrix, piece.offset]
    if all(entry.is_Rational for row in rows for entry in row):
        exact = np.array([[fmpq(entry.p, entry.q) for entry in row] for row in rows])
        return exact[:-1], exact[-1], entries(fmpq_mat(exact[:-1].tolist()).inv()), ctx.prec
    for precision in (2 * ctx.prec, 8 * ctx.prec, max(65536, 16 * ctx.prec)):
        with at_precision(precision):
            matrix, offset = ball_map(piece)
            inverse = entries(arb_mat(matrix.tolist()).inv(nonstop=True))
            if largest(inverse) * largest([*matrix.flat, *offset]) < 2 ** (precision // 8):
                break
    return matrix, offset, inverse, precision


def _candidates(spot: Spot, digits: int) -> Iterator[tuple[list[tuple[int, int]], np.ndarray]]:
    """Ever finer decimals near the spot that lie in its piece: as digits and exponents, and in the unit cell."""
    matrix, offset, inverse, precision = _maps(spot.piece)
    cell, n = spot.piece.cell, len(offset)
    point, centroid = np.array(list(map(_middle, spot.point))), fmpq(cell.centroid(n).p, cell.centroid(n).q)
    widths = [magnitude(1 / sum(abs(_middle(entry)) for entry in column)) for column in inverse.T]
    for places in sorted({2, digits // 2 + 2, digits + 2, digits + 5, digits + 14}):
        units = np.array([fmpq(10) ** (width - places) for width in widths])
        for inward in (0, min(1, fmpq(n * (n + 1), 10**places))):
            with at_precision(precision):
                x = (matrix @ (point + (centroid - point) * inward) + offset) / units
                whole = [int((_middle(value) + fmpq(1, 2)).floor()) for value in x]
                y = inverse @ (units * np.array(whole, object) - offset)
                balls = np.array(list(map(arb, y))) if cell.holds(y) else None
            if balls is not None and balls.sum().rad() < _NARROW:
                yield [(k, width - places) for k, width in zip(whole, widths, strict=True)], balls
                break


def shown_point(spot: Spot, digits: int, enough: arb) -> tuple[tuple[Decimal, ...], arb]:
    """The shortest point near the spot where λ is proved to be ``enough``, or else the best; and λ's bound there."""
    candidates = list(_candidates(spot, digits))
    if not candidates:
        raise UndecidedError("no point could be proved to lie in the domain")
    values = [value.lower() for value in spot.lower_at(np.array([y for _, y in candidates]).T)]
    best = max(range(len(values)), key=lambda k: min(values[k], enough))
    return tuple(_short(*pair) for pair in candidates[best][0]), values[best]
