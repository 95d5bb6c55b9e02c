"""The largest radius that keeps balls apart and inside a domain, proved in ball arithmetic and rounded down."""

import math
from collections.abc import Sequence

import numpy as np
import sympy
from flint import arb

from histosym.design.clearance import Ballpoint, clearance, distance, least
from histosym.errors import InputError
from histosym.geometry import Shape
from histosym.numbers.balls import enclose
from histosym.numbers.exact import Vector
from histosym.numbers.precision import at_precision

PRECISION = 256
RADIUS_DIGITS = 14


def enclosed(points: Sequence[Vector]) -> list[list[arb]]:
    return [[enclose(value) for value in point] for point in points]


def rounded_down(bound: arb, digits: int = RADIUS_DIGITS) -> sympy.Rational:
    """A positive decimal of so many digits that is at most every number of the positive ball."""
    mantissa, exponent = map(int, bound.lower().man_exp())
    unit = sympy.Integer(10) ** (math.floor(math.log10(mantissa) + exponent * math.log10(2)) + 1 - digits)
    return (mantissa * sympy.Integer(2) ** exponent // unit) * unit


def just_under(bound: arb) -> arb:
    """A little less than a positive number, so that balls of that radius do not even touch."""
    return bound * (1 - arb(2) ** -100)


def separation(points: Sequence[Ballpoint]) -> arb:
    """The least distance between two of the points; infinite if there is only one.

    Floats only rule pairs out. The points are scaled to coordinates of at most 1, where a distance is off by less
    than 1e-13, and every pair within 1e-9 of the closest is measured in ball arithmetic.
    """
    if len(points) < 2:
        return arb.pos_inf()
    shifted = [[value - start for value, start in zip(point, points[0], strict=True)] for point in points]
    extent = max(value.abs_upper() for point in shifted for value in point)
    if not max(value.rad() for point in shifted for value in point) < extent * 1e-20:
        return arb(0, 2 * len(points[0]) * extent)
    floats = np.array([[float(value / extent) for value in point] for point in shifted])
    axis = int(np.ptp(floats, axis=0).argmax())
    order = np.argsort(floats[:, axis])
    floats, closest, near = floats[order], np.inf, []
    for step in range(1, len(points)):
        steps = floats[step:] - floats[:-step]
        if steps[:, axis].min() > closest + 1e-9:
            break
        gaps = np.linalg.norm(steps, axis=1)
        closest = min(closest, gaps.min())
        near += [(gaps[i], order[i], order[i + step]) for i in np.flatnonzero(gaps <= closest + 1e-9)]
    return least([distance(points[i], points[j]) for gap, i, j in near if gap <= closest + 1e-9])


def largest_radius(centers: Sequence[Vector], domain: Shape) -> sympy.Rational:
    """The largest common radius, rounded down, at which balls about the centres are disjoint and in the domain.

    >>> from histosym.geometry import Ball
    >>> largest_radius([(sympy.S(0),), (sympy.S(2) / 3,)], Ball(0, 1)).evalf(16)
    0.3333333333333300
    """
    with at_precision(PRECISION):
        points, inside = enclosed(centers), clearance(domain)
        rooms = [inside(point) for point in points]
        for number, room in enumerate(rooms, 1):
            if not room > 0:
                raise InputError(f"no radius keeps support {number} inside: its centre is not in the domain's interior")
        if len(points) > 1:
            gap = separation(points)
            if not gap > 0:
                raise InputError("no radius keeps the supports apart: two centres coincide")
            rooms.append(just_under(gap / 2))
        return rounded_down(least(rooms))
