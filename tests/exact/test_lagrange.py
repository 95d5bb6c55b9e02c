from itertools import pairwise

import numpy as np
import pytest
import sympy
from sympy import Rational, cos, pi, sqrt
from sympy.abc import h, x, y

from histosym import families
from histosym.configuration import Configuration
from histosym.errors import InputError, UndecidedError
from histosym.exact.lagrange import histopolant, lagrange_basis
from histosym.geometry import Box, Point


@pytest.mark.parametrize("edges", [(0, 1, 3, 4), (0, 1, sqrt(2), 2), (0, cos(pi / 7), 1, pi), (0, h, 2 * h, 1)])
@pytest.mark.parametrize("integrals", [False, True])
def test_the_basis_is_dual_to_the_supports(edges, integrals):
    cells = list(pairwise(edges))
    basis = lagrange_basis(Configuration(Box(*cell) for cell in cells), integrals=integrals)
    for i, polynomial in enumerate(basis):
        assert not polynomial.atoms(sympy.Float)
        primitive = sympy.Poly(polynomial.subs(h, Rational(1, 7)).evalf(40), x).integrate().as_expr()
        for j, cell in enumerate(cells):
            low, high = (sympy.S(end).subs(h, Rational(1, 7)).evalf(40) for end in cell)
            value = (primitive.subs(x, high) - primitive.subs(x, low)) / (1 if integrals else high - low)
            assert abs(value - int(i == j)) < 1e-30


def test_values_are_interpolated_exactly():
    config = Configuration([Point((0, 0)), Point((sqrt(2), 0)), Point((0, 2))])
    assert histopolant(config, [1, 3, h]) == 1 + sqrt(2) * x + (h / 2 - Rational(1, 2)) * y


@pytest.mark.parametrize("last", [5, sqrt(20)])
def test_more_supports_give_least_squares(last):
    nodes, data = [0, 1, 2, 4, last], [1, 0, 2, 7, 3]
    config = Configuration(map(Point, nodes), degree=2)
    want = np.polyfit([float(node) for node in nodes], data, 2)
    by_basis = sum(value * polynomial for value, polynomial in zip(data, lagrange_basis(config), strict=True))
    for fit in (histopolant(config, data), by_basis):
        assert [float(c) for c in sympy.Poly(fit, x).all_coeffs()] == pytest.approx(want)


@pytest.mark.parametrize(
    ("config", "means", "cause"),
    [
        (Configuration([Box(-1, 1), Box(-2, 2)]), [0, 1], "not unisolvent"),
        (Configuration([Box(-1, 1), Box(-pi, pi)]), [0, 1], "not unisolvent"),
        (Configuration([Point(0)], degree=1), [0], "cannot determine"),
        (Configuration([Point(0)]), [0, 1], "1 supports but 2 means"),
        (Configuration([Point(0), Point(x)]), [0, 1], "names a coordinate"),
    ],
)
def test_refusals_name_their_cause(config, means, cause):
    with pytest.raises(InputError, match=cause):
        histopolant(config, means)


def test_a_refusal_names_the_other_way():
    with pytest.raises(UndecidedError, match=r"limit.*hs\.operator"):
        lagrange_basis(families.chebyshev_orbits(7))


@pytest.mark.parametrize(
    ("sigma", "value"), [([1, 2], Rational(1, 5)), ([1, "2^(1/4)"], sqrt(2) - 1), (3, Rational(1, 2))]
)
def test_standard_deviations_weight_the_fit(sigma, value):
    assert histopolant(Configuration([Point(0), Point(1)], degree=0), [0, 1], sigma=sigma) == value
