"""The moment recurrences against direct integration over the reference shapes."""

from functools import cache

import pytest
import sympy
from flint import fmpq, nmod
from sympy import Rational, cos, pi, sin

from histosym.assembly import matrix
from histosym.geometry import Ball, Box, Ellipsoid, Parallelotope, Point, Polygon, Simplex
from histosym.spaces import TotalDegree
from histosym.spaces.monomials import exponents

u, v, x, y = sympy.symbols("u v x y")
SKEW = [["1/2", "1/3"], ["-1/5", 2]]
X, Y = 1 + u / 2 + v / 3, Rational(-2, 3) - u / 5 + 2 * v


@cache
def around_circle(a, b):
    return sympy.integrate(cos(x) ** a * sin(x) ** b, (x, 0, 2 * pi))


def over_disc(f):
    terms = sympy.Poly(f, u, v).terms()
    return sum(c * around_circle(a, b) / (a + b + 2) for (a, b), c in terms) / pi


def over_box(f, low, high):
    primitive = sympy.Poly(f, u, v).integrate(u).integrate(v)
    return primitive(*high) - primitive(low[0], high[1]) - primitive(high[0], low[1]) + primitive(*low)


CASES = [
    (Point((2, "1/3")), lambda a, b: 2**a * Rational(1, 3) ** b),
    (Ball((1, -2), 3), lambda a, b: over_disc((1 + 3 * u) ** a * (3 * v - 2) ** b)),
    (Ellipsoid((1, "-2/3"), SKEW), lambda a, b: over_disc(X**a * Y**b)),
    (Box((1, -2), (2, 1)), lambda a, b: over_box(u**a * v**b, (1, -2), (2, 1)) / 3),
    (Parallelotope((1, "-2/3"), SKEW), lambda a, b: over_box(X**a * Y**b, (-1, -1), (1, 1)) / 4),
    (
        Simplex([(1, 1), (3, 1), (1, 3)]),
        lambda a, b: sympy.integrate(sympy.expand(x**a * ((4 - x) ** (b + 1) - 1) / (b + 1)), (x, 1, 3)) / 2,
    ),
    (
        Polygon([(0, 2), (1, 2), (1, 1), (2, 1), (2, 0), (0, 0)]),
        lambda a, b: (over_box(u**a * v**b, (0, 0), (2, 2)) - over_box(u**a * v**b, (1, 1), (2, 2))) / 3,
    ),
]


@pytest.mark.parametrize(("shape", "oracle"), CASES, ids=[shape.type_name for shape, _ in CASES])
def test_means_agree_with_direct_integration(shape, oracle):
    assert matrix([shape], TotalDegree(shape.dimension, 5), lambda number: number)[0].tolist() == [
        oracle(*a) for a in exponents(2, 5)
    ]


@pytest.mark.parametrize("degree", [0, 1, 2, 6])
def test_mixed_shapes_give_the_same_rows_in_every_ring(degree):
    shapes = [shape for shape, _ in CASES] * 2
    alone = [matrix([shape], TotalDegree(shape.dimension, degree), lambda number: number)[0] for shape in shapes]
    for convert in (lambda q: fmpq(q.p, q.q), lambda q: nmod(q.p, 1000003) / q.q):
        assert matrix(shapes, TotalDegree(shapes[0].dimension, degree), convert).tolist() == [
            list(map(convert, row)) for row in alone
        ]


def test_unit_ball_in_space():
    means = dict(zip(exponents(3, 6), matrix([Ball((0, 0, 0), 1)], TotalDegree(3, 6), lambda q: q)[0], strict=True))
    assert [means[a] for a in [(0, 0, 2), (0, 4, 0), (2, 0, 2), (2, 2, 2), (1, 2, 2)]] == [
        Rational(1, 5), Rational(3, 35), Rational(1, 35), Rational(1, 315), 0,
    ]  # fmt: skip
