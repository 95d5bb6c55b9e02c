import math

import pytest

from histosym import Ball, Box, Point
from histosym.geometry.coverage import fitting_domain, unfilled_warning

LATTICE = [(i / 4, j / 4) for i in range(5) for j in range(5)]
TRIANGLE = [(x, y) for x, y in LATTICE if x + y <= 1]


def ring(radius, count):
    return [(radius * math.cos(k * math.tau / count), radius * math.sin(k * math.tau / count)) for k in range(count)]


@pytest.mark.parametrize(
    ("points", "domain"),
    [
        (TRIANGLE, "triangle"),
        ([(2 * x - 1, 2 * y - 1) for x, y in TRIANGLE], "biunit-triangle"),
        (LATTICE, "box:0,0:1,1"),
        ([(1.8 * x - 0.9, 1.8 * y - 0.9) for x, y in LATTICE], "square"),
        ([(40 * x, 25 * y) for x, y in LATTICE], "bounding-box"),
        (ring(147, 24), "bounding-ball"),
        (ring(0.3, 24), "bounding-ball"),
        ([(-1, -1, -1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)], "biunit-tetrahedron"),
        ([0.1, 0.5, 0.9], "interval:0,1"),
        ([100, 230], "bounding-box"),
        ([(5, 5)], "bounding-box"),
    ],
)
def test_the_fitting_domain(points, domain):
    assert fitting_domain(list(map(Point, points))) == domain


def test_a_warning_comes_where_a_part_of_the_assumed_domain_is_empty():
    assert "--domain triangle" in unfilled_warning(list(map(Point, TRIANGLE)), 4)
    assert "--domain bounding-ball" in unfilled_warning(list(map(Point, ring(0.5, 28))), 6)
    assert "--domain interval:0,1" in unfilled_warning([Box(0, 0.5), Box(0.5, 1)], 1)
    assert unfilled_warning(list(map(Point, ring(0.6, 3))), 1) is None
    assert unfilled_warning(list(map(Point, ring(0.9, 13))), 6) is None
    assert unfilled_warning([Ball((0, 0), r) for r in (0.3, 0.6, 0.9)], 4) is None
    assert unfilled_warning([Point((0.5, 0))], 0) is None
