"""Domains of every kind, and seeded rational configurations in them."""

import random
from fractions import Fraction
from itertools import product
from math import comb

from histosym.configuration import Configuration
from histosym.geometry import Ball, Box, Ellipsoid, Parallelotope, Point, Polygon, Simplex
from tests.lebesgue.oracle import domain_point

DOMAINS = {
    "interval": Box(2, 7),
    "1-ball": Ball(1, 2),
    "segment": Simplex([3, -1]),
    "disc": Ball((0, 0), 1),
    "ellipse": Ellipsoid((1000, -5), [[3, 1], ["-1/7", 2]]),
    "rectangle": Box((0, 0), (2, 1)),
    "parallelogram": Parallelotope((0, 1), [[1, "1/2"], [0, -1]]),
    "triangle": Simplex([(-1, -1), (1, -1), (-1, 1)]),
    "L": Polygon([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]),
    "ball": Ball((0, 0, 0), 1),
    "cube": Box((-1, -1, -1), (1, 1, 1)),
    "tetrahedron": Simplex([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]),
}


def random_point(domain, rng, spread=300):
    numbers = [rng.randint(-spread, spread) for _ in range(domain.dimension)] + [
        rng.choice([-1, 1]) * rng.randint(1, spread)
    ]
    rng.shuffle(numbers)
    return domain_point(rng.choice(domain.pieces), numbers)


def random_support(domain, rng):
    c = [Fraction(round(1000 * x) + rng.randint(-9, 9), 1000) for x in random_point(domain, rng)]
    n, r = domain.dimension, Fraction(rng.randint(1, 20), 200)
    skew = [[r if i == j else r * (i < j) / 3 for j in range(n)] for i in range(n)]
    makers = [
        lambda: Point(c),
        lambda: Ball(c, r),
        lambda: Box(c, [x + r for x in c]),
        lambda: Ellipsoid(c, skew),
        lambda: Parallelotope(c, skew),
        lambda: Simplex([c, *([x + a for x, a in zip(c, row, strict=True)] for row in skew)]),
        lambda: Polygon([(c[0] + r * a / 4, c[1] + r * b / 4) for a, b in [(0, 0), (4, 0), (1, 1), (0, 4)]]),
    ]
    return rng.choice(makers[: 6 + (n == 2)])()


def random_configuration(domain, degree, seed, extra=0):
    rng = random.Random(seed)
    count = comb(degree + domain.dimension, degree) + extra
    return Configuration([random_support(domain, rng) for _ in range(count)], domain, degree)


def lattice(dimension, degree):
    """Equispaced nodes in the unit simplex."""
    nodes = [a for a in product(range(degree + 1), repeat=dimension) if sum(a) <= degree]
    corners = [[int(i == j) for j in range(dimension)] for i in range(dimension + 1)]
    return Configuration([Point([Fraction(k, degree) for k in a]) for a in nodes], Simplex(corners))
