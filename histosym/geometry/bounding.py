"""A box or a ball about the supports, in short numbers. Floats only suggest it: that it holds them is proved."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

import numpy as np
import sympy

from histosym.errors import InputError
from histosym.geometry.reals import PRECISION, Real, bounds, real
from histosym.geometry.relations import extent, inside
from histosym.geometry.shapes import Ball, Box, Shape
from histosym.geometry.unit_cells import CUBE
from histosym.numbers.precision import at_precision

_DIGITS = 4  # of the width, to which a number that is not short is rounded outward
_SHORT_DIGITS = 7
_HAIR = Fraction(1, 10**100)  # a relative difference below this may be only the radius of an enclosure
_MOST_CORNERS = 6  # the dimension up to which a piece counts by its corners, and not by a ball about it

Ends = list[tuple[Fraction, Fraction]]


def bounding_box(supports: Sequence[Shape]) -> Shape:
    """The least box along the axes, or one a little larger. An axis without extent gets that of the widest."""
    ends = _ends(supports)
    pad = _widest(ends) / 2
    ends = [(low, high) if low < high else (low - pad, high + pad) for low, high in ends]

    def box(tolerance: Fraction) -> Shape:
        lower = [-_tidy_above(-low, high - low, tolerance) for low, high in ends]
        return Box(lower, [_tidy_above(high, high - low, tolerance) for low, high in ends])

    return _first_holding(map(box, (_HAIR, Fraction(0))), supports)


def bounding_ball(supports: Sequence[Shape]) -> Shape:
    """The least ball, or one a little larger with a rounder centre. An ellipsoid counts as the ball about it."""
    ends = _ends(supports)
    middle = [(low + high) / 2 for low, high in ends]
    unit = _widest(ends)
    with at_precision(PRECISION):
        balls = np.vstack([rows for support in supports for rows in _balls_about(support, middle, unit)])

    def reach(center: Sequence[Fraction]) -> Fraction:
        offset = [float((x - origin) / unit) for x, origin in zip(center, middle, strict=True)]
        return Fraction(max(_reaches(balls, np.array(offset)).max(), 0.5)) * unit

    best = [origin + Fraction(x) * unit for origin, x in zip(middle, _center(balls), strict=True)]
    centers = ([_rounded(x, _step(unit, digits), round) for x in best] for digits in range(2 * _DIGITS))
    center = next((center for center in centers if reach(center) <= reach(best) * Fraction(1001, 1000)), best)
    radius, rounding = reach(center), Fraction(1, 10**12)
    radii = _tidy_above(radius, radius, rounding), _tidy_above(radius * (1 + rounding), radius, Fraction(0))
    return _first_holding((Ball(center, radius) for radius in radii), supports)


BOUNDING: dict[str, Callable[[Sequence[Shape]], Shape]] = {"bounding-box": bounding_box, "bounding-ball": bounding_ball}


def _first_holding(candidates: Iterator[Shape], supports: Sequence[Shape]) -> Shape:
    for candidate in candidates:
        if all(inside(support, candidate) for support in supports):
            return candidate
    raise InputError("no shape could be proved to hold the supports: write one out")


def _fraction(x: Real) -> Fraction:
    return Fraction(int(x.numerator), int(x.denominator))


def _ends(supports: Sequence[Shape]) -> Ends:
    if symbols := frozenset().union(*(support.free_symbols for support in supports)):
        raise InputError(f"this needs numbers, but the supports hold the symbol {min(map(str, symbols))}")
    axes = zip(*map(extent, supports), strict=True)
    ends = [(_fraction(min(low for low, _ in pairs)), _fraction(max(high for _, high in pairs))) for pairs in axes]
    blur = _HAIR * max(abs(end) for pair in ends for end in pair)
    return [(low, high if high - low > blur else low) for low, high in ends]


def _widest(ends: Ends) -> Fraction:
    return max(high - low for low, high in ends) or Fraction(2)


def _step(width: Fraction, digits: int) -> Fraction:
    """The last place of the width when it is written to so many digits."""
    magnitude = math.floor(math.log10(width.numerator) - math.log10(width.denominator) + 1e-9)
    return Fraction(10) ** (magnitude + 1 - digits)


def _rounded(value: Fraction, step: Fraction, rounding: Callable[[Fraction], int]) -> Fraction:
    return rounding(value / step) * step


def _tidy_above(value: Fraction, width: Fraction, tolerance: Fraction) -> Fraction:
    """A short decimal or fraction that is within ``tolerance`` widths of the value; else the value rounded up."""
    for short in (_rounded(value, _step(width, _SHORT_DIGITS), round), value.limit_denominator(99)):
        if abs(short - value) <= tolerance * width:
            return short
    return _rounded(value, _step(width, _DIGITS), math.ceil)


def _balls_about(shape: Shape, middle: Sequence[Fraction], unit: Fraction) -> Iterator[np.ndarray]:
    """Rows of a centre and a radius, about ``middle`` and in this unit, whose convex hull holds the shape."""

    def scaled(number: sympy.Expr, origin: Fraction = Fraction(0)) -> float:
        return float((_fraction(bounds(real(number))[0]) - origin) / unit)

    for piece in shape.pieces:
        offset, k = np.array(list(map(scaled, piece.offset, middle))), len(piece.matrix[0])
        matrix = np.array([[scaled(x) if x else 0.0 for x in row] for row in piece.matrix])
        if piece.cell.is_polytope and (k <= _MOST_CORNERS or piece.cell is not CUBE):
            corners = piece.cell.corners(k).T @ matrix.T + offset
            yield np.column_stack([corners, np.zeros(len(corners))])
        else:
            yield np.append(offset, np.linalg.norm(matrix, 2) * (math.sqrt(k) if piece.cell is CUBE else 1))


def _reaches(balls: np.ndarray, center: np.ndarray) -> np.ndarray:
    return np.asarray(np.linalg.norm(balls[:, :-1] - center, axis=1) + balls[:, -1])


def _center(balls: np.ndarray) -> np.ndarray:
    """Of the least ball about the balls. It is fixed by a few of them, which are gathered farthest first."""
    from scipy.optimize import minimize

    best = center = np.zeros(balls.shape[1] - 1)
    few: list[int] = []
    while (farthest := int(_reaches(balls, center).argmax())) not in few and len(few) < 20 * len(center):
        few.append(farthest)
        holding = {"type": "ineq", "fun": lambda z: z[-1] - _reaches(balls[few], z[:-1])}
        start = np.append(center, _reaches(balls, center).max())
        center = minimize(lambda z: z[-1], start, method="SLSQP", constraints=holding, tol=1e-12).x[:-1]
        best = min(best, center, key=lambda point: _reaches(balls, point).max())
    return best
