"""What the families share: their arguments checked, and their centres carried into the user's domain."""

from collections.abc import Sequence
from typing import Any

import sympy

from histosym import limits
from histosym.design.radii import largest_radius
from histosym.errors import InputError, checked_dimension, located
from histosym.geometry import Ball, Configuration, Point, Shape
from histosym.geometry.configuration import checked_degree, count_unknowns
from histosym.geometry.domains import as_domain, fits_any_dimension
from histosym.geometry.shapes import Piece
from histosym.numbers.balls import sign
from histosym.numbers.exact import Vector, exact, to_text


def checked_domain(domain: Shape | str, about: Configuration | None = None, *, dimension: int | None = None) -> Shape:
    """The domain, or the one that a text names. A bare name such as "cube" takes the ``dimension``, if one is given.

    ``about`` are the supports that it is meant for, if they exist yet.
    """
    if about is not None:
        domain = as_domain(domain, about.dimension, about.supports)
    else:
        domain = as_domain(domain, dimension if isinstance(domain, str) and fits_any_dimension(domain) else None)
    if domain.free_symbols:
        raise InputError("the domain must be given in numbers, not in symbols")
    return domain


def suitable(domain: Shape | str | None, default: Shape, degree: int, complaint: str) -> tuple[Shape, int]:
    """The domain, if it is an affine image of the family's own, and the degree as an int."""
    domain = default if domain is None else checked_domain(domain, dimension=default.dimension)
    alike = domain.dimension == 1 or [piece.cell for piece in domain.pieces] == [default.pieces[0].cell]
    if domain.dimension != default.dimension or not alike:
        raise InputError(
            f"{complaint}, and no affine map carries that to this {domain.noun}. "
            "Fekete or Leja supports (select) and the Halton family suit every domain"
        )
    checked_count(domain.dimension, degree)
    return domain, int(degree)


def total_degree(space: str | None, degree: int | None, dimension: int, what: str) -> int | None:
    """The degree that is named by itself or as a space, where there are no supports yet."""
    if space is None:
        return degree
    return with_total_degree(Configuration([Point([0] * dimension)], None, degree, space), None, what).degree


def with_total_degree(config: Configuration, degree: int | None, what: str) -> Configuration:
    """The configuration at this degree, or else at its own. Any other space is refused."""
    if config.stated_space is not None:
        config.stated_space.require_total(what)
        config = config.with_degree(config.degree)
    return config if degree is None else config.with_degree(degree)


def checked_count(dimension: int, degree: int) -> int:
    """How many supports the degree takes, if both are within the limits."""
    if degree is None:
        raise InputError("the degree is missing")
    count = count_unknowns(checked_dimension(dimension), checked_degree(degree))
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
    """The images of points of the piece's unit cell."""
    return list(map(piece.at, points))


def balls(centers: Sequence[Vector], radius: sympy.Expr) -> list[Shape]:
    """Balls of one radius, or points if it is zero."""
    if sign(radius) == 0:
        return [Point(center) for center in centers]
    return [Ball(center, radius) for center in centers]


def with_radius(centers: Sequence[Vector], radius: Any, domain: Shape) -> Configuration:
    """Balls about the centres; by default the largest that are disjoint and inside."""
    size = largest_radius(centers, domain) if is_largest(radius) else checked_radius(radius)
    return Configuration(balls(centers, size), domain)
