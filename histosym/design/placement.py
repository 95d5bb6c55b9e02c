"""What the families share: their arguments checked, and their centres carried into the user's domain."""

from collections.abc import Sequence
from typing import Any

import sympy

from histosym import limits
from histosym.design.radii import largest_radius
from histosym.errors import InputError, located
from histosym.geometry import Ball, Configuration, Point, Shape
from histosym.geometry.configuration import checked_degree, count_unknowns
from histosym.geometry.shapes import Piece
from histosym.numbers.balls import sign
from histosym.numbers.exact import Vector, exact, to_text


def checked_domain(domain: Shape) -> Shape:
    if not isinstance(domain, Shape) or isinstance(domain, Point):
        raise InputError(f"the domain must be a shape, such as Ball or Box, not {type(domain).__name__}")
    if domain.free_symbols:
        raise InputError("the domain must be given in numbers, not in symbols")
    return domain


def checked_count(dimension: int, degree: int) -> int:
    """How many supports the degree takes, if both are within the limits."""
    if degree is None:
        raise InputError("the degree is missing")
    count = count_unknowns(dimension, checked_degree(degree))
    if count > limits.MAX_SUPPORTS:
        raise InputError(
            f"degree {degree} in dimension {dimension} takes {count} supports, past the limit of {limits.MAX_SUPPORTS}"
        )
    return count


def is_largest(radius: Any) -> bool:
    """Whether the caller leaves the radius to us."""
    return radius is None or (isinstance(radius, str) and radius == "max")


def checked_radius(radius: Any) -> sympy.Expr:
    with located("the radius"):
        value = exact(radius)
    if sign(value) == -1:
        raise InputError(f"the radius must not be negative, but is {to_text(value)}")
    return value


def carried(points: Sequence[Vector], piece: Piece) -> list[Vector]:
    """The images of points of the piece's reference shape."""
    return [
        tuple(
            sympy.Add(start, *(a * x for a, x in zip(row, point, strict=True) if a is not sympy.S.Zero))
            for start, row in zip(piece.offset, piece.matrix, strict=True)
        )
        for point in points
    ]


def balls(centers: Sequence[Vector], radius: sympy.Expr) -> list[Shape]:
    """Balls of one radius, or points if it is zero."""
    if sign(radius) == 0:
        return [Point(center) for center in centers]
    return [Ball(center, radius) for center in centers]


def with_radius(centers: Sequence[Vector], radius: Any, domain: Shape) -> Configuration:
    """Balls about the centres; by default the largest that are disjoint and inside."""
    size = largest_radius(centers, domain) if is_largest(radius) else checked_radius(radius)
    return Configuration(balls(centers, size), domain)
