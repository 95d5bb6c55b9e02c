import pytest
import sympy
from flint import fmpq

from histosym.checker.claims import Clock
from histosym.checker.moments import means
from histosym.exact.recurrences import monomial_means
from histosym.geometry import Ball, Box, Ellipsoid, Parallelotope, Point, Polygon, Simplex

SKEW = [[1, 2, 0], ["1/3", -1, 1], [0, 5, 2]]


def rational(number):
    return fmpq(number.p, number.q)


@pytest.mark.parametrize(
    "shapes",
    [
        [Point(2), Ball("1/2", 3), Box(-1, 4), Simplex([3, 1]), Ball(0, 1)],
        [
            Ball((0, 1), 2),
            Polygon([(0, 0), (3, 0), (3, 2), (2, 2), (2, 1), (1, 1), (1, 3), (0, 3)][::-1]),
            Box((0, -1), (2, 1)),
            Polygon([(2, 0), (1, 1), (2, 2), (0, 1)]),
            Point((0, 0)),
            Simplex([(0, 0), (2, 1), (1, 5)]),
        ],
        [Ball((1, 2, 3), 2), Ellipsoid((1, 0, 2), SKEW), Parallelotope((0, 1, 2), SKEW), Simplex([(1, 1, 1), *SKEW])],
    ],
)
def test_the_checkers_formulas_agree_with_the_provers(shapes):
    assert means(shapes, 6, rational, Clock(60)).tolist() == monomial_means(shapes, 6, rational).tolist()


def test_the_unit_disc():
    quarter = sympy.Rational(1, 4)
    assert list(means([Ball((0, 0), 1)], 2, sympy.S, Clock(60))[0]) == [1, 0, 0, quarter, 0, quarter]
