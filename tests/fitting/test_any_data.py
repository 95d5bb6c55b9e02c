"""Fits and operators for derivatives, weights, fields, annuli, flat domains and sparse spans."""

import json
import pickle
import warnings
from itertools import product

import mpmath
import numpy as np
import pytest
import sympy
from sympy.abc import x, y

import histosym as hs
from histosym import Annulus, Ball, Box, Configuration, Functional, InputError, Point, Simplex
from histosym.exact.lagrange import histopolant
from histosym.fitting.expansion import largest_signed_sums
from histosym.fitting.formula import Formula
from histosym.geometry.sampling import contains, mesh, scatter

EDGES = [Simplex(ends) for ends in ([(0, 0), (1, 0)], [(1, 0), (0, 1)], [(0, 1), (0, 0)])]
WHITNEY = Configuration(map(Functional, EDGES, ["u1", "u2-u1", "-u2"]), "triangle", space="N1")
RING = Annulus((0, 0), "1/2", 1)


def hermite(length=1):
    return Configuration([Functional(Point(at), of) for at in (0, length) for of in ("u", "u_x")], Box(0, length))


@pytest.mark.parametrize(
    "text",
    [
        "exp(x*y)*sin(x)/cos(y) - tan(x+y) + log(x+y^2) + log10(x*y)",
        "asin(x*y) + 2*acos(x-y) + atan(x/y) + sinh(x*y) + cosh(x+y)*tanh(x*y) + erf(x*y)",
        "sqrt(x+y) + cbrt(x*y) + x^y + 2^(x*y) + (x-y)^3 + atan2(y, -x) + hypot(x, y)",
    ],
)
def test_formulas_are_differentiated_to_rounding(text):
    written = sympy.sympify(
        text, {"log10": lambda t: sympy.log(t, 10), "hypot": lambda a, b: sympy.sqrt(a * a + b * b)}
    )
    function = sympy.lambdify((x, y), written, "mpmath")
    for orders in [(1, 0), (0, 2), (2, 2)]:
        expected = float(mpmath.diff(function, (0.3, 0.6), orders))
        assert Formula(text, 2).derivative(orders, 0.3, 0.6) == pytest.approx(expected, rel=1e-11)


def test_kinks_and_jumps_are_not_differentiated_past():
    assert Formula("abs(x) + 3*min(x, 1) + 9*max(x, 1)", 1).derivative((1,), [-1, 2]).tolist() == [2, 10]
    assert Formula("x^2*sqrt(y) + sign(y)*x^2", 2).derivative((2, 0), 0, [0, 4]).tolist() == [0, 6]
    curvature = Configuration([Point(0), Point(1), Functional(Box(-1, 2), "u_xx")])
    for config, text, message in [
        (hermite(), "abs(x)", r"support 2: the function has no finite derivative at \(0\)"),
        (hermite(), "floor(x)", "floor has none"),
        (curvature, "abs(x)", "order 2"),
        (hermite(), np.exp, "as text or as a SymPy expression"),
    ]:
        with pytest.raises(InputError, match=message):
            hs.fit(config, text)


@pytest.mark.parametrize(
    "datum",
    [
        Annulus((1, "1/2"), "1/3", 1),
        Annulus((1, 0, 2), "0.999", 1),
        Functional(Ball((1, "1/2"), 1), profile="jacobi:-9/10"),
        Functional(hs.Ellipsoid((1, 0, 0), [[1, 1, 0], [0, 2, 0], [0, 1, 1]]), "u + x*u_xy", "jacobi:3"),
        Functional(EDGES[1], "(y^3 + 1)*u", "jacobi:1/2"),
    ],
)
def test_cubature_has_the_weight_of_the_datum(datum):
    config, text = Configuration([datum], degree=0), "(x + 2*y)^5 + x*y"
    expected = float(hs.mean(text, datum))
    assert hs.fit(config, text).means == pytest.approx([expected], rel=1e-12)
    assert hs.fit(config, f"cos(0*x)*({text})").means == pytest.approx([expected], rel=1e-12)


@pytest.mark.parametrize("length", [1, 10**12, sympy.Rational(1, 10**12)])
def test_hermite_data_in_any_unit(length):
    with warnings.catch_warnings(action="error"):
        p = hs.fit(hermite(length), [0.0, 1.0, 0.0, 0.0])
    h = float(length)
    assert [p(h / 2) / h, p.gradient(h / 2)[0]] == pytest.approx([1 / 8, -1 / 4])
    assert np.array(p.coefficients()) * [1 / h, 1, h, h * h] == pytest.approx([0, 1, -2, 1])
    assert p.warnings == () and float(p.noise_bound()) == pytest.approx(1 + h / 4, rel=2e-5)
    assert p.operator.weights(h / 2) / [1, h, 1, h] == pytest.approx([1 / 2, 1 / 8, 1 / 2, -1 / 8])


def test_taylor_data_hold_far_from_their_point():
    config = Configuration([Point(5), *(Functional(Point(5), "u_" + "x" * k) for k in range(1, 19))], Box(4, 6))
    assert hs.fit(config, "exp(x)")(6) == pytest.approx(np.exp(6), rel=1e-13)


def test_slopes_by_weighted_least_squares():
    squares = [Box((a, b), (a + 1, b + 1)) for a, b in product((-1, 0), repeat=2)]
    config = Configuration([RING, *(Functional(s, of) for s in squares for of in ("u_x", "u_y"))], RING, degree=2)
    data, sigma = [1, 4, 2, 8, 5, 7, 1, 4, 2], range(1, 10)
    p, exact = hs.fit(config, data, sigma=sigma), histopolant(config, data, sigma=sigma)
    assert p(0.5, 0.7) == pytest.approx(float(exact.subs({x: 0.5, y: 0.7}))) and p.to_sympy() == exact
    assert p.residuals == pytest.approx([float(v - hs.mean(exact, d)) for v, d in zip(data, config.data, strict=True)])
    moment = Functional(Annulus((1, 0), 1, 2), "x*u_y")
    assert p.gradient(moment) == pytest.approx([float(hs.mean(exact.diff(t), moment)) for t in (x, y)])
    assert p.standard_errors(RING) == pytest.approx(1)
    with pytest.raises(InputError, match="only from means"):
        hs.fit(config, data, degree="auto")


def test_soft_spots_choose_their_degree_and_are_warned_of():
    spots = Configuration([Functional(Ball(k, "1/2"), profile="jacobi:2") for k in range(21)], Box(0, 20))
    p = hs.fit(spots, "x^3 - x", degree="auto")
    assert p.degree == 3 and p(2.5) == pytest.approx(13.125)
    with pytest.warns(hs.fitting.InstabilityWarning):
        hs.fit(spots, [1] * 21)


@pytest.mark.parametrize(
    "source",
    [
        "(-y, x^2)",
        ("-y", x**2),
        sympy.Tuple(-y, x**2),
        sympy.Matrix([-y, x**2]),
        lambda x, y: (-y, x * x),
        lambda x, y: np.array([-y, x * x]),
        lambda x, y: np.stack([-y, x * x], axis=-1),
        [0, "5/6", 0],
    ],
)
def test_a_field_from_any_source(source):
    assert hs.fit(WHITNEY, source)([[0.6, 1.2]]) == pytest.approx(np.array([[-1, 0.5]]))


def test_what_a_fitted_field_gives():
    p = pickle.loads(pickle.dumps(hs.fit(WHITNEY, "(1 - 2*y, 3 + 2*x)", sigma=[1, 2, 2])))
    assert p.reproduces_function and p.to_sympy() == (1 - 2 * y, 3 + 2 * x) and p.to_text() == "(1 - 2*y, 3 + 2*x)"
    assert p.gradient(0, 0) == pytest.approx(np.array([[0, -2], [2, 0]]))
    assert p.means_over([Box((0, 0), (2, 4)), RING]) == pytest.approx(np.array([[-3, 5], [1, 3]]))
    assert p.means_over(Functional(RING, "u_y")) == pytest.approx([-2, 0])
    assert p.means_over(Functional(RING, "u2_x - u1_y")) == pytest.approx(4)
    assert dict(p.coefficients()) == pytest.approx({"(1, 0)": 1, "(0, 1)": 3, "(y, -x)": -2})
    assert p.coefficients().standard_errors == pytest.approx([1, 2, 3])
    assert p.coefficients("legendre")["u2: P0(x)*P0(y)"] == pytest.approx(4)
    assert p.standard_errors(0, 0) == pytest.approx([1, 2])
    assert p.estimate_error(lambda x, y: (4 - 2 * y, 7 + 2 * x)) == pytest.approx(5)
    assert hs.fit(WHITNEY, ["sqrt(2)", 0, 1]).to_sympy() == histopolant(WHITNEY, ["sqrt(2)", 0, 1])
    for wrong, message in [("x", "the function has 1"), (np.hypot, "as many real"), ([1, 2, 3, 4], "4 values")]:
        with pytest.raises(InputError, match=message):
            hs.fit(WHITNEY, wrong)
    with pytest.raises(InputError, match="no u3"):
        p.means_over(Functional(RING, "u3"))


def test_the_operator_of_a_field():
    op, basis = hs.operator(WHITNEY), sympy.Matrix(hs.lagrange_basis(WHITNEY)).T
    assert op.weights([(2, 3)])[0] == pytest.approx(np.array(basis.subs({x: 2, y: 3}), float))
    assert op.gradients(2, 3)[:, 1] == pytest.approx(np.array(basis.diff(y), float))
    assert op.weights(WHITNEY) == pytest.approx(np.eye(3))
    assert op.lebesgue_function(mesh(WHITNEY.domain, 5)).max() == pytest.approx(float(hs.lebesgue_constant(WHITNEY)))


@pytest.mark.parametrize(("count", "shortfall"), [(2, 1e-12), (3, 0.01), (5, 0.05)])
def test_the_largest_signed_sum_against_all_signs(count, shortfall):
    vectors = np.random.default_rng(1).integers(-3, 4, (60, count, 8)) * 1.0
    best = np.linalg.norm(vectors @ np.array(list(product((-1, 1), repeat=8))).T, axis=1).max(axis=1)
    ratios = largest_signed_sums(vectors) / best
    assert 1 - shortfall <= ratios.min() and ratios.max() <= 1 + 1e-12


def test_the_error_is_taken_on_the_domain_alone():
    nodes = Configuration.from_arrays([(1, 0), (0, 1), (-1, 0)])
    assert hs.fit(nodes.with_domain(RING), "1 - x^2 - y^2").estimate_error() == pytest.approx(3 / 4)
    assert hs.fit(nodes.with_domain(EDGES[1]), "1 - x^2 - y^2").estimate_error() == pytest.approx(1 / 2)
    assert contains(RING, scatter(RING, 200)).all() and contains(RING, [(0.4, 0), (0, 0.5)]).tolist() == [False, True]


def test_a_sparse_span_needs_no_basis_of_its_degree():
    config = Configuration.from_arrays([(0, 0), (1, 0), (0, 2), (1, 1)], "0.1", "box:-1,-1:2,2", space="span:1,x,y^100")
    data = [float(hs.mean(3 - x + (y / 2) ** 100, shape)) for shape in config]
    p = hs.fit(config, data)
    assert [p(1, 2), *p.gradient(1, 2)] == pytest.approx([3, -1, 50])
    assert np.array(p.coefficients()) * [1, 1, 2.0**100] == pytest.approx([3, -1, 1])
    assert p.operator.weights(1, 2) @ data == pytest.approx(3)
    with pytest.raises(InputError, match="only in the basis monomial"):
        p.coefficients("legendre")


def test_the_command_fits_a_field(cli, tmp_path):
    path = tmp_path / "whitney.json"
    hs.save(WHITNEY.with_domain(EDGES[1]), path)
    code, out, _ = cli("fit", path, "--function", "(-y, x^2)", "--grid", 3, "--over", path, "--json")
    result = json.loads(out)
    assert code == 0 and result["polynomial"] == "(-5*y/6, 5*x/6)"
    assert result["points"] == [[1, 0], [0.5, 0.5], [0, 1]] and result["values"][1] == pytest.approx([-5 / 12, 5 / 12])
    assert result["over"]["means"] == pytest.approx([0, 5 / 6, 0])
    _, out, _ = cli("fit", path, "--function", "(-y, x)", "--at", "2,3", "--gradient", "--output", "-")
    header, row = out.split()
    assert header == "x,y,value_1,value_2,dp1_dx,dp1_dy,dp2_dx,dp2_dy"
    assert list(map(float, row.split(","))) == pytest.approx([2, 3, -3, 2, 0, -1, 1, 0])
    code, _, err = cli("fit", path, "--function", "(-y, x)", "--degree", "auto")
    assert code == 2 and "only from means" in err
