"""The families of nodes and of segments on an interval, by default [-1, 1]."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

import sympy

from histosym.design import nodes
from histosym.design.placement import suitable
from histosym.errors import InputError
from histosym.geometry import Box, Configuration, Point, Shape


def _interval(domain: Shape | str | None, degree: int, what: str) -> tuple[Shape, int]:
    return suitable(domain, Box(-1, 1), degree, f"{what} lie in an interval")


def _places(points: Sequence[sympy.Expr], domain: Shape) -> list[sympy.Expr]:
    middle, half = domain.centroid[0], domain.measure / 2
    return [middle + half * point for point in points]


def _nodes(points: Sequence[sympy.Expr], domain: Shape) -> Configuration:
    return Configuration(map(Point, _places(points, domain)), domain)


def _segments(ends: Sequence[sympy.Expr], domain: Shape) -> Configuration:
    """The segments between consecutive ends, which rise within [-1, 1]."""
    return Configuration([Box(low, high) for low, high in pairwise(_places(ends, domain))], domain)


def equispaced_segments(degree: int, *, domain: Shape | str | None = None) -> Configuration:
    """The d + 1 equal bins of a histogram, which tile the interval.

    >>> equispaced_segments(1, domain=Box(0, 7)).supports
    (Box(lower=[0], upper=[3.5]), Box(lower=[3.5], upper=[7]))
    """
    domain, degree = _interval(domain, degree, "segments")
    return _segments([sympy.Rational(2 * k, degree + 1) - 1 for k in range(degree + 2)], domain)


def chebyshev_segments(degree: int, *, domain: Shape | str | None = None) -> Configuration:
    """The d + 1 segments between the Chebyshev–Lobatto points cos(kπ/(d + 1)), which tile the interval."""
    domain, degree = _interval(domain, degree, "segments")
    return _segments([-nodes.cos_pi(Fraction(k, degree + 1)) for k in range(degree + 2)], domain)


def gauss_nodes(degree: int, *, domain: Shape | str | None = None) -> Configuration:
    """The d + 1 zeros of a Legendre polynomial.

    >>> gauss_nodes(1).supports
    (Point(at=['-sqrt(3)/3']), Point(at=['sqrt(3)/3']))
    """
    domain, degree = _interval(domain, degree, "Gauss nodes")
    return _nodes(nodes.gauss(degree), domain)


def gauss_lobatto_nodes(degree: int, *, domain: Shape | str | None = None) -> Configuration:
    """The two ends, and the d - 1 extrema of a Legendre polynomial."""
    domain, degree = _interval(domain, degree, "Gauss–Lobatto nodes")
    if degree == 0:
        raise InputError("Gauss–Lobatto nodes hold both ends of the interval, so the degree must be at least 1")
    return _nodes(nodes.gauss_lobatto(degree), domain)


def gauss_segments(degree: int, *, domain: Shape | str | None = None) -> Configuration:
    """The d + 1 segments between the d + 2 Gauss nodes. They stop short of the interval's ends."""
    domain, degree = _interval(domain, degree, "segments")
    return _segments(nodes.gauss(degree + 1), domain)


def gauss_lobatto_segments(degree: int, *, domain: Shape | str | None = None) -> Configuration:
    """The d + 1 segments between the d + 2 Gauss–Lobatto nodes, which tile the interval."""
    domain, degree = _interval(domain, degree, "segments")
    return _segments(nodes.gauss_lobatto(degree + 1), domain)
