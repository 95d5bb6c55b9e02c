"""Roots of polynomials as coordinates: their text, their fields, and results on Gauss nodes."""

import math
import pickle

import numpy as np
import pytest
import sympy
from flint import fmpq_poly
from hypothesis import given
from hypothesis import strategies as st
from sympy import CRootOf, Rational, cos, pi, sqrt
from sympy.abc import x, y

import histosym as hs
from histosym.numbers.balls import approximate, sign
from histosym.numbers.exact import exact, substitute, to_text
from histosym.numbers.fields import is_zero, tower
from histosym.numbers.fields.tower import Field
from histosym.numbers.parser import parse
from histosym.numbers.roots import real_roots


def gauss(count):
    return real_roots(fmpq_poly.legendre_p(count))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("root(35*x^4-30*x^2+3, 4)", CRootOf(35 * x**4 - 30 * x**2 + 3, 3)),
        ("root((x-1)^2*(x**3-2)*(x^2+1), 2)", CRootOf(x**3 - 2, 0)),
        ("root(-x^3/4 + 0.5*x, 1)", -sqrt(2)),
        ("root(2*x - 2^-1, 1)", Rational(1, 4)),
        ("root((x^3-2)*(x^3-2-1e-200), 1)", CRootOf(x**3 - 2, 0)),
        ("CRootOf(x**3 - 3*x + 1, 2)", CRootOf(x**3 - 3 * x + 1, 2)),
        ("sec(pi/3) + csc(1)", 2 + 1 / sympy.sin(1)),
    ],
)
def test_text(text, value):
    assert parse(text) == value == parse(to_text(value))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("root(x^3-2, 0)", "1 distinct real root, and root counts from 1"),
        ("root((x-1)^2*x, 3)", "2 distinct real roots"),
        ("root(x^2+1, 1)", "no real root"),
        ("root(8, 3)", r"2\^\(1/3\)"),
        ("root(x^3-2)", "takes 2 arguments"),
        ("root(x^3-2, 1/2)", "whole number"),
        ("root(x^3-pi, 1)", "only x and rational numbers"),
        ("root(1/x-2, 1)", "divide by x"),
        ("root(x/0, 1)", "division by zero"),
        ("root(x^(1/2)-2, 1)", "whole number"),
        ("root(x^513-2, 1)", "limit"),
        ("root((x+9^999)^500, 1)", "limit"),
        ("CRootOf(x**2*(x - 1), 1)", "repeated root"),
        ("sec(pi/2)", "sec at a pole"),
    ],
)
def test_bad_text(text, words):
    with pytest.raises(hs.InputError, match=words):
        parse(text)


@given(st.lists(st.lists(st.integers(-9, 9), min_size=1, max_size=4), min_size=1, max_size=3))
def test_the_roots_are_those_that_sympy_isolates(factors):
    polynomial = math.prod(sympy.Poly([2, *factor], x) for factor in factors)
    intervals = polynomial.sqf_part().intervals(eps=1e-9)
    roots = real_roots(polynomial.all_coeffs()[::-1])
    assert len(roots) == len(intervals)
    for k, (root, ((low, high), _)) in enumerate(zip(roots, intervals, strict=True), 1):
        assert sign(root - low) >= 0 >= sign(root - high)
        assert is_zero(substitute(polynomial.as_expr(), {x: root}))
        assert parse(f"root({polynomial.as_expr()}, {k})") == root == parse(to_text(root))


def test_sympys_algebraic_numbers():
    plastic = CRootOf(x**3 - x - 1, 0)
    assert exact(sympy.AlgebraicNumber(plastic, [2, 0, 1])) == 2 * plastic**2 + 1
    assert exact(sympy.AlgebraicNumber(sqrt(2) + sqrt(3))) == sqrt(2) + sqrt(3)
    assert is_zero(exact(sympy.GoldenRatio**2 - sympy.GoldenRatio - 1))
    assert approximate(exact(sympy.TribonacciConstant)) == pytest.approx(float(sympy.TribonacciConstant))
    assert exact(sympy.sec(1) * sympy.csc(2)) == 1 / cos(1) / sympy.sin(2)
    with pytest.raises(hs.InputError, match="not a real number"):
        exact(CRootOf(x**3 - x - 1, 1))


def test_a_root_acts_as_sympys_own_and_keeps_its_variable_to_itself():
    theirs = CRootOf(x**3 - 7 * x + 1, 1)
    ours = pickle.loads(pickle.dumps(exact(theirs)))
    assert (ours - theirs, sympy.latex(ours), str(ours)) == (0, sympy.latex(theirs), str(theirs))
    assert sympy.minimal_polynomial(ours, x) == x**3 - 7 * x + 1
    assert abs(ours.evalf(50) - theirs.evalf(50)) < 1e-49
    assert parse(to_text(product := ours**2 * B * sqrt(2) + C * theirs)) == product == parse(str(product))
    assert ours.xreplace({x: x + 1}) == ours
    assert hs.mean("x*root(x^3-7*x+1, 2)", hs.Box(0, 2)) == theirs


A, B, C = real_roots([1, -3, 0, 1])
G = gauss(21)
ON_UNIT = real_roots(fmpq_poly.legendre_p(21)(fmpq_poly([-1, 2])))
ZEROS = {
    "mirror images": G[2] + G[18],
    "an affine image": 2 * ON_UNIT[3] - 1 - G[3],
    "a reversed image": real_roots([-8, -12, 0, 1])[0] + 2 * C,
    "a symmetric function": sum(node**4 for node in G) - Rational(165060, 21853),  # by Newton's identities
    "a cyclic cubic": C**2 - 2 - B,
    "a cosine": C - 2 * cos(2 * pi / 9),
    "radicals": gauss(4)[3] - sqrt(Rational(3, 7) + 2 * sqrt(30) / 35),
    "a quotient": 1 / (A * B) + C,
}


@pytest.mark.parametrize("name", ZEROS)
def test_hidden_zeros_are_found_and_their_neighbours_are_not(name):
    assert not ZEROS[name].is_Rational
    assert sign(ZEROS[name]) == 0
    assert is_zero(ZEROS[name] + Rational(1, 10**150)) is False


def test_conjugates_are_told_apart():
    assert [is_zero(number) for number in (A - B, A + C, C**2 - 2 - A, G[2] + G[17], G[2] - G[18])] == [False] * 5


@pytest.mark.parametrize("most_terms", [0, 12, 4000])
def test_every_relation_holds_for_the_roots_themselves(monkeypatch, most_terms):
    monkeypatch.setattr(tower, "_MOST_TERMS", most_terms)
    field = Field(
        [*gauss(7), *real_roots([1, 5, -3, -5, 1, 1]), *real_roots(fmpq_poly.legendre_p(4)(fmpq_poly([1, 3])))]
    )
    values = np.array([approximate(field.value(place)) for place in range(len(field.atoms))])
    assert len(field.relations) == len(values) >= 8
    for _, relation in field.relations.values():
        assert abs(sum(float(c) * np.prod(values ** np.array(k, dtype=int)) for k, c in relation.terms())) < 1e-11


def test_gauss_nodes_of_degree_20(tmp_path):
    config = hs.Configuration(map(hs.Point, G), domain=hs.Box(-1, 1))
    hs.save(config, tmp_path / "gauss.json")
    assert hs.load(tmp_path / "gauss.json").supports == config.supports
    assert hs.certify(config)
    assert hs.certify(config.with_degree(21)).witness == sympy.legendre_poly(21, x, polys=True).monic().as_expr()
    # λ is largest at the ends, where |ℓ_i(1)| = 1/|(1 − x_i)·P'(x_i)|.
    slope = sympy.legendre_poly(21, x).diff(x)
    expected = sum(1 / abs((1 - node) * slope.subs(x, node)) for node in (node.evalf(70) for node in G))
    enclosure = hs.lebesgue_constant(config, digits=30)
    assert enclosure.converged
    assert Rational(str(enclosure.lower)) < expected < Rational(str(enclosure.upper))


@pytest.mark.parametrize(
    "nodes",
    [
        G,
        G[::-1][:20] + G[:1],
        [(node + 1) / 2 for node in gauss(6)],
        (*gauss(4), *gauss(2)[::-1], 1),
        G[3:9],
        (A, B, C, pi),
    ],
    ids=range(6),
)
@pytest.mark.parametrize("radius", [0, "1/7"])
def test_the_determinant_on_a_line_is_the_product_of_the_differences(nodes, radius):
    value = hs.determinant(hs.Configuration.from_arrays([[node] for node in nodes], radius))
    floats = [approximate(exact(node)) for node in nodes]
    assert approximate(value) == pytest.approx(
        math.prod(b - a for j, b in enumerate(floats) for a in floats[:j]), abs=0, rel=1e-10
    )


def test_exact_results_in_the_field_of_the_nodes():
    assert len(str(hs.determinant(hs.Configuration(map(hs.Point, G))))) < 1000
    assert hs.determinant(hs.Configuration(map(hs.Point, (C, A, 2 * cos(2 * pi / 9))))) == 0
    nodes = gauss(5)
    assert (
        hs.determinant(hs.Configuration([hs.Point((a, 2 * b)) for a, b in zip(nodes[:3], nodes[:1:-1], strict=True)]))
        == 0
    )
    basis = hs.lagrange_basis(hs.Configuration(map(hs.Point, nodes)))
    assert [sign(substitute(basis[1], {x: node}) - int(k == 1)) for k, node in enumerate(nodes)] == [0] * 5


@pytest.mark.parametrize("order", [2, 3, 4, 5, 6])
def test_crouzeix_raviart_at_gauss_points_is_singular_at_even_orders(order):
    steps = [(node + 1) / 2 for node in gauss(order)]
    edges = [point for t in steps for point in ((t, 0), (1 - t, t), (0, 1 - t))]
    inner = [(Rational(i, order), Rational(j, order)) for i in range(1, order) for j in range(1, order - i)]
    verdict = hs.certify(hs.Configuration(map(hs.Point, edges + inner)))
    assert verdict.verdict == ("unisolvent" if order % 2 else "not_unisolvent")
    if order % 2 == 0:  # on an edge it is a multiple of Legendre's polynomial
        assert sympy.cancel(verdict.witness.subs(y, 0) / sympy.legendre(order, 2 * x - 1)).is_nonzero
