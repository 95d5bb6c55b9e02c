"""The orbit algorithm: balls on concentric spheres in any dimension, with a radius for each sphere."""

from itertools import combinations
from typing import Any

import sympy

from histosym.design import nodes
from histosym.design.clearance import least
from histosym.design.placement import balls, carried, checked_count, checked_domain, checked_radius, is_largest
from histosym.design.radii import PRECISION, enclosed, just_under, rounded_down, separation
from histosym.errors import InputError, checked_dimension
from histosym.geometry import Ball, Configuration, Shape
from histosym.numbers.balls import enclose, sign
from histosym.numbers.exact import Vector, entries, to_text
from histosym.numbers.precision import at_precision
from histosym.spaces.total import checked_degree


def orbits(
    degree: int,
    radius: Any = None,
    *,
    dimension: int | None = None,
    orbit_radii: Any = None,
    domain: Shape | str | None = None,
) -> Configuration:
    """Balls on ⌊d/2⌋ + 1 concentric spheres, whose centres are unisolvent there for degree d, d - 2, ...

    ``orbit_radii`` are the radii of the spheres, by default those of the Chebyshev orbits. ``radius`` is that of
    the balls: one for all, or one for each orbit. By default each orbit has the largest at which its balls are
    disjoint, lie in the domain, and stay short of halfway to the next orbit.

    With one radius for all, the result is unisolvent. With several it need not be: `certify` decides.

    >>> len(orbits(4, dimension=3))
    35
    """
    domain, degree = _ball(domain, dimension), checked_degree(degree)
    checked_count(domain.dimension, degree)
    spheres = _spheres(degree, orbit_radii, domain)
    rings = nodes.orbits(domain.dimension, degree, spheres)
    if is_largest(radius):
        sizes = _largest_radii(rings, spheres, domain)
    else:
        sizes = _one_for_each(radius, degree, "radii of balls", spread=True)
    shift = Ball(domain.center, 1).pieces[0]
    supports = [ball for ring, size in zip(rings, sizes, strict=True) for ball in balls(carried(ring, shift), size)]
    return Configuration(supports, domain)


def _ball(domain: Shape | str | None, dimension: int | None) -> Ball:
    dimension = None if dimension is None else checked_dimension(dimension)
    if domain is None:
        return Ball([0] * (dimension or 2), 1)
    domain = checked_domain(domain, dimension=dimension)
    if dimension not in (None, domain.dimension):
        raise InputError(f"the domain has dimension {domain.dimension}, not {dimension}")
    if domain.dimension == 1:
        return Ball(domain.centroid, domain.measure / 2)
    if not isinstance(domain, Ball):
        raise InputError(f"orbits lie in a ball, not in this {domain.noun}. Fekete supports (select) suit every domain")
    return domain


def _one_for_each(values: Any, degree: int, name: str, *, spread: bool = False) -> list[sympy.Expr]:
    count, given = degree // 2 + 1, entries(values)
    if spread and len(given) == 1:
        given *= count
    if len(given) != count:
        raise InputError(f"degree {degree} takes {count} {name}, one for each orbit, not {len(given)}")
    return [checked_radius(value) for value in given]


def _spheres(degree: int, orbit_radii: Any, domain: Ball) -> list[sympy.Expr]:
    if orbit_radii is None:
        return [domain.radius * radius for radius in nodes.chebyshev_radii(degree)]
    spheres = _one_for_each(orbit_radii, degree, "orbit radii")
    for number, radius in enumerate(spheres[: (degree + 1) // 2], 1):
        if sign(radius) == 0:
            raise InputError(f"orbit {number} carries several balls, so its radius cannot be 0")
    for (i, a), (j, b) in combinations(enumerate(spheres, 1), 2):
        if sign(a - b) == 0:
            raise InputError(f"orbits {i} and {j} have the same radius, {to_text(a)}")
    return spheres


def _largest_radii(rings: list[list[Vector]], spheres: list[sympy.Expr], domain: Ball) -> list[sympy.Expr]:
    sizes = []
    with at_precision(PRECISION):
        levels = [enclose(radius) for radius in spheres]
        for j, ring in enumerate(rings):
            gaps = [abs(levels[j] - other) for k, other in enumerate(levels) if k != j]
            gaps += [separation(enclosed(ring))] * (len(ring) > 1)
            room = least([enclose(domain.radius) - levels[j], *(just_under(gap / 2) for gap in gaps)])
            if not room > 0:
                raise InputError(f"orbit {j + 1} leaves no room for balls inside the domain: give their radius")
            sizes.append(rounded_down(room))
    return sizes
