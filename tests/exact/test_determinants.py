from itertools import combinations

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational, cos, pi, sin, sqrt
from sympy.abc import p, r, s, x, y

from histosym.configuration import Configuration
from histosym.errors import InputError
from histosym.exact.determinants import determinant
from histosym.exact.moments import vandermonde
from histosym.geometry import Ball, Box, Point

CELLS = [((0, 0), (1, 1)), ((1, 0), (3, 1)), ((0, 1), (1, 4)), ((2, 2), (3, 3)), ((-2, 0), (-1, 2)), ((0, -3), (2, -1))]


@pytest.mark.parametrize("integrals", [False, True])
@pytest.mark.parametrize(
    ("basis", "functions"),
    [("monomial", [1, x, y, x**2, x * y, y**2]), ("chebyshev", [1, x, y, 2 * x**2 - 1, x * y, 2 * y**2 - 1])],
)
def test_matrix_and_determinant_agree_with_direct_integration(basis, functions, integrals):
    def entry(f, low, high):
        area = 1 if integrals else (high[0] - low[0]) * (high[1] - low[1])
        return sympy.integrate(f, (x, low[0], high[0]), (y, low[1], high[1])) / area

    want = sympy.Matrix([[entry(f, *cell) for f in functions] for cell in CELLS])
    config = Configuration(Box(*cell) for cell in CELLS)
    assert vandermonde(config, basis=basis, integrals=integrals) == want
    assert determinant(config, basis=basis, integrals=integrals) == want.det() != 0


NODES = st.sampled_from([0, 1, sqrt(2), sqrt(3) - 1, cos(pi / 7), sin(pi / 5), pi, 1 / pi, sqrt(1 + sqrt(2)), sin(1)])


@given(st.lists(NODES, min_size=2, max_size=4, unique=True))
def test_nodes_give_vandermondes_product(nodes):
    want = sympy.Mul(*(b - a for a, b in combinations(nodes, 2)))
    assert abs(determinant(Configuration(map(Point, nodes))).evalf(50) / want.evalf(50) - 1) < 1e-40


@pytest.mark.parametrize("count", [2, 6])
def test_symbolic_determinants_come_factored(count):
    nodes = sympy.symbols(f"a:{count}")
    got = determinant(Configuration(Ball(node, r) for node in nodes))
    assert sympy.factor(got) == sympy.factor(sympy.Mul(*(b - a for a, b in combinations(nodes, 2))))
    assert count == 2 or sum(factor.is_Add for factor in got.args) == 15


def test_a_ring_with_symbolic_radii_shows_its_singular_case():
    ring = [Ball((p * cos(2 * pi * k / 5), p * sin(2 * pi * k / 5)), r) for k in range(5)]
    config = Configuration([*ring, Ball((0, 0), s)])
    got = determinant(config)
    assert {2 * p**2 + r**2 - s**2, s**2 - 2 * p**2 - r**2} & set(got.args)
    values = {p: 0.7, r: 0.2, s: 0.4}
    assert float(got.subs(values)) == pytest.approx(float(vandermonde(config).subs(values).evalf().det()))


def test_hidden_zeros_come_out_as_zero():
    assert determinant(Configuration([Point(sqrt(2) + sqrt(3)), Point(sqrt(5 + 2 * sqrt(6)))])) == 0
    assert determinant(Configuration([Point(0), Point((2 + sqrt(5)) ** Rational(1, 3)), Point((1 + sqrt(5)) / 2)])) == 0
    assert determinant(Configuration(Point((cos(k), sin(k))) for k in range(6))) == 0


def test_refusals_name_their_cause():
    with pytest.raises(InputError, match="as many supports as unknowns"):
        determinant(Configuration([Point(0)], degree=1))
    with pytest.raises(InputError, match="monomial or chebyshev"):
        vandermonde(Configuration([Point(0)]), basis="legendre")
    with pytest.raises(InputError, match="work limit"):
        determinant(Configuration(Point(Rational(k, 10**30)) for k in range(501)))
