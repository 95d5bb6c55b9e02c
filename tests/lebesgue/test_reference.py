"""The mpmath reference: against closed forms and exact Lagrange bases, and as a second opinion on the enclosure."""

import pickle
from fractions import Fraction

import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from histosym import Ball, Box, Configuration, Ellipsoid, InputError, Parallelotope, Point, Polygon, Simplex, certify
from histosym import strategies as hst
from histosym.lebesgue.proof.constant import lebesgue_constant
from histosym.lebesgue.reference import Moments, reference_lebesgue_constant, reference_lebesgue_function
from histosym.spaces.monomials import LowerSet

x, y, u, v = sympy.symbols("x y u v")


def integral(polynomial, limits):
    for variable, low, high in limits:
        primitive = sympy.Poly(polynomial, u, v).integrate(variable).as_expr()
        polynomial = primitive.subs(variable, high) - primitive.subs(variable, low)
    return polynomial


def agrees(value, exact, digits):
    return abs(sympy.N(sympy.Rational(str(value)) / exact - 1, digits + 10)) < sympy.Rational(1, 10 ** (digits - 1))


@pytest.mark.parametrize(
    ("shape", "point", "limits"),
    [
        (Box((1, 2), (2, 5)), (u, v), [(u, 1, 2), (v, 2, 5)]),
        (Parallelotope((1, 2), [[1, 2], [-1, 3]]), (1 + u + 2 * v, 2 - u + 3 * v), [(u, -1, 1), (v, -1, 1)]),
        (Simplex([(1, 1), (3, 2), (0, 4)]), (1 + 2 * u - v, 1 + u + 3 * v), [(v, 0, 1 - u), (u, 0, 1)]),
        (Polygon([(0, 0), (2, 0), (2, 3), (0, 1)]), (u, v), [(v, 0, 1 + u), (u, 0, 2)]),
    ],
)
def test_moments_agree_with_direct_integration(shape, point, limits):
    moments = Moments(LowerSet.total(2, 4), 200, [0, 0], [1, 1])
    for (a, b), value in zip(moments.powers.tolist(), moments.over(shape), strict=True):
        exact = integral(point[0] ** a * point[1] ** b, limits) / integral(1, limits)
        assert abs(sympy.Rational(value, 2**200) - exact) < 1e-50


def test_moments_of_an_ellipse_follow_from_those_of_the_disc():
    f, moments = sympy.factorial, Moments(LowerSet.total(2, 6), 200, [0, 0], [1, 1])
    for (a, b), value in zip(moments.powers.tolist(), moments.over(Ellipsoid((1, 2), [[1, 2], [0, 3]])), strict=True):
        terms = sympy.Poly((1 + u + 2 * v) ** a * (2 + 3 * v) ** b, u, v).terms()
        even = [(i // 2, j // 2, c) for (i, j), c in terms if i % 2 == j % 2 == 0]
        exact = sum(c * f(2 * i) * f(2 * j) / (4 ** (i + j) * f(i) * f(j) * f(i + j + 1)) for i, j, c in even)
        assert abs(sympy.Rational(value, 2**200) - exact) < 1e-50


@pytest.mark.parametrize(
    ("config", "exact"),
    [
        (Configuration.from_arrays([-1, 0, 1]), sympy.Rational(5, 4)),  # in the interior
        (Configuration.from_arrays(range(1, 41), domain=Box(0, 41)), 2**40 - 1),  # at the ends
        (Configuration.from_arrays([0, "1e-400"]), 2 * 10**400 + 1),  # past the range of float64
        (Configuration.from_arrays([-1, "-1e-60", 0, 1]), 4 * 10**60 / sympy.sqrt(27)),  # 2x(1 - x²)·10⁶⁰
        (Configuration.from_arrays([10**40 + k for k in range(3)], domain=Box(10**40, 10**40 + 2)), "5/4"),
        (Configuration.from_arrays([(0, 0), (1, 0), (0, 1)], domain=Box((0, 0), (1, 1))), 3),  # in a corner
        (Configuration.from_arrays([(0, 0), (1, 0), (0, 1)]), 1 + 2 * sympy.sqrt(2)),  # on the rim
        (Configuration.from_arrays([(0, 0), (1, 0), (0, 1)], domain=Simplex([(0, 0), (1, 0), (0, 1)])), 1),  # flat
        (Configuration.from_arrays([-1, 0, 1], degree=1), sympy.Rational(4, 3)),  # least squares
    ],
)
def test_closed_forms(config, exact):
    value = reference_lebesgue_constant(config, 40).value
    assert agrees(value, sympy.S(exact), 40)


def test_the_higher_of_two_peaks_that_float64_cannot_tell_apart():
    for sign in (1, -1):
        nodes = [-1, sign * sympy.Rational(1, 10**20), 1]
        reference = reference_lebesgue_constant(Configuration.from_arrays(nodes), 40)
        gap = 1 + abs(nodes[1])  # the wider one, where λ peaks at 1 + gap²/(4(2 - gap))
        assert agrees(reference.value, 1 + gap**2 / (4 * (2 - gap)), 40)
        assert round(float(reference.maximizer[0]), 9) == -sign / 2


def test_the_function_agrees_with_an_exact_pseudo_inverse():
    nodes = [(0, 0), (1, 0), (0, 1), (2, 1), (1, 3), (-1, 2), (3, -1), (2, 2)]
    basis = sympy.Matrix([[1, x, y, x * x, x * y, y * y]])
    matrix = sympy.Matrix.vstack(*(basis.subs({x: a, y: b}) for a, b in nodes))
    lagrange = basis * (matrix.T * matrix).inv() * matrix.T
    points = [(sympy.Rational(1, 3), sympy.sqrt(2)), (100, -7)]
    values = reference_lebesgue_function(Configuration.from_arrays(nodes, degree=2), points, 50)
    for (a, b), value in zip(points, values, strict=True):
        assert agrees(value, sum(map(abs, lagrange.subs({x: a, y: b}))), 50)


def test_bad_requests_are_refused():
    nodes = Configuration.from_arrays([-1, 0, 1])
    for call, message in [
        (lambda: reference_lebesgue_constant(Configuration([Box(-1, 1), Point(0)])), "not unisolvent"),
        (lambda: reference_lebesgue_constant(nodes.with_degree(3)), "not unisolvent"),
        (lambda: reference_lebesgue_constant(Configuration.from_arrays([0, 5])), "domain"),
        (lambda: reference_lebesgue_constant(nodes, 0), "digits"),
        (lambda: reference_lebesgue_function(nodes, [(0, 0)]), "2 coordinates"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def test_the_result_pickles_and_disclaims_proof():
    reference = reference_lebesgue_constant(Configuration.from_arrays([-1, 0, 1]), 5)
    assert pickle.loads(pickle.dumps(reference)) == reference
    assert "1.2500" in str(reference) and "not a proof" in str(reference)


DOMAINS = {
    "interval": Box(-1, "3/2"),
    "disc": Ball((0, "1/4"), "3/2"),
    "ellipse": Ellipsoid((0, 0), [[2, 1], [0, 1]]),
    "rectangle": Box((-1, -1), (1, 2)),
    "parallelogram": Parallelotope((0, 0), [[1, "1/2"], [0, 1]]),
    "triangle": Simplex([(-1, -1), (3, -1), (-1, 2)]),
    "polygon": Polygon([(-1, -1), (1, -1), (1, 0), (0, 0), (0, 1), (-1, 1)]),
    "ball": Ball((0, 0, 0), 1),
    "cube": Box((-1, -1, -1), (1, 1, 1)),
    "tetrahedron": Simplex([(-1, -1, -1), (2, -1, -1), (-1, 2, -1), (-1, -1, 2)]),
}


@pytest.mark.parametrize("domain", DOMAINS.values(), ids=DOMAINS)
@settings(max_examples=max(5, settings.default.max_examples // 5))
@given(data=st.data(), digits=st.sampled_from([8, 25]))
def test_the_reference_lies_inside_the_enclosure(domain, data, digits):
    n = domain.dimension
    square = data.draw(hst.configurations(n, st.integers(1, {1: 8, 2: 3, 3: 2}[n])))
    config = Configuration([*square, *data.draw(st.lists(hst.shapes(n), max_size=3))], domain, square.degree)
    assume(certify(config))
    enclosure = lebesgue_constant(config, digits, budget=200_000)
    value = Fraction(reference_lebesgue_constant(config, digits + 8).value)
    slack = value / 10 ** (digits + 7)
    assert Fraction(enclosure.lower) - slack <= value <= Fraction(enclosure.upper) + slack
