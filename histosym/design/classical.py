"""Classical families of discs and of nodes in the plane.

Each takes a degree and returns a `Configuration` with exact coordinates. The centres are carried into ``domain`` by
an affine map, and the supports are balls of ``radius``, in the domain's units. Radius 0 gives points. None, or "max",
gives the largest radius at which the balls are disjoint and inside the domain: proved, and rounded down to 14 digits.
"""

from bisect import bisect_right
from itertools import accumulate
from typing import Any

from histosym.design import nodes
from histosym.design.clearance import clearance
from histosym.design.placement import (
    carried,
    checked_count,
    checked_domain,
    checked_radius,
    is_largest,
    suitable,
    with_radius,
)
from histosym.design.radii import PRECISION, enclosed, just_under, rounded_down, separation
from histosym.errors import InputError
from histosym.geometry import Ball, Box, Configuration, Shape
from histosym.numbers.balls import approximate, enclose, sign
from histosym.numbers.exact import Vector, to_text
from histosym.numbers.precision import at_precision

_DISC, _SQUARE = Ball((0, 0), 1), Box((-1, -1), (1, 1))


def chebyshev_orbits(degree: int, radius: Any = None, *, domain: Shape | str | None = None) -> Configuration:
    """Discs on the circles of radius cos(jπ/(d + 2)), with 2d + 1, 2d - 3, ... on each; circle j is turned by jπ/3.

    >>> config = chebyshev_orbits(7)
    >>> len(config), float(config.supports[0].radius)
    (36, 0.060307379214091)
    """
    domain, degree = suitable(domain, _DISC, degree, "Chebyshev orbits lie in a disc")
    centers = [node for orbit in nodes.orbits(2, degree, nodes.chebyshev_radii(degree)) for node in orbit]
    return with_radius(carried(centers, domain.pieces[0]), radius, domain)


def bojanov_xu(degree: int, radius: Any = None, *, domain: Shape | str | None = None) -> Configuration:
    """Discs on s = ⌊d/2⌋ + 1 circles of radius cos((2j - 1)π/(4s)), with 2⌈d/2⌉ + 1 on each, on common rays."""
    domain, degree = suitable(domain, _DISC, degree, "Bojanov–Xu nodes lie in a disc")
    return with_radius(carried(nodes.bojanov_xu(degree), domain.pieces[0]), radius, domain)


def halton(degree: int, radius: Any = None, *, domain: Shape | str | None = None) -> Configuration:
    """Balls about Halton's quasi-random points, without the first, in any domain: by default the unit disc."""
    domain = _DISC if domain is None else checked_domain(domain)
    n, pieces = domain.dimension, domain.pieces
    ends = list(accumulate(approximate(piece.share) for piece in pieces[:-1]))
    centers: list[Vector] = []
    for index in range(1, checked_count(n, degree) + 1):
        *point, spare = nodes.halton(index, n + 1)
        piece = pieces[bisect_right(ends, float(spare))]
        centers += carried([nodes.from_unit_cube(tuple(point), piece.cell)], piece)
    return with_radius(centers, radius, domain)


def padua(degree: int, radius: Any = 0, *, domain: Shape | str | None = None) -> Configuration:
    """The Padua points of a square or a parallelogram.

    Some lie on the boundary, so the default is points. With a radius, or "max", the whole pattern is drawn toward
    the middle until the discs are inside.

    >>> padua(1).centers().tolist()
    [[1.0, 1.0], [1.0, -1.0], [-1.0, 0.0]]
    """
    domain, degree = suitable(domain, _SQUARE, degree, "Padua points lie in a square")
    piece, points = domain.pieces[0], nodes.padua(degree)
    with at_precision(PRECISION):
        inradius = rounded_down(clearance(domain)(enclosed([piece.offset])[0]))
        if is_largest(radius):  # the gaps shrink by 1 - r/inradius, and must stay above 2r
            gap = separation(enclosed(carried(points, piece)))
            radius = rounded_down(just_under(1 / (2 / gap + 1 / enclose(inradius))))
    radius = checked_radius(radius)
    if sign(inradius - radius) in (0, -1):
        raise InputError(f"discs of radius {to_text(radius)} leave no room in the domain")
    return with_radius(carried(nodes.scaled(points, 1 - radius / inradius), piece), radius, domain)
