"""The reference, the estimates and the cross-check for derivatives, weights, fields, annuli, edges and sparse spans."""

import json
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy
from sympy import Rational, sqrt

import histosym as hs
from histosym import Annulus, Ball, Box, Configuration, Ellipsoid, Functional, InputError, Point, Simplex
from histosym.assembly import functionals, recurrences
from histosym.lebesgue import reference
from histosym.lebesgue.crosscheck import crosscheck
from histosym.lebesgue.reference import Moments
from histosym.spaces.monomials import LowerSet

x, y = sympy.symbols("x y")
CORNERS = [(0, 0), (1, 0), (0, 1)]
EDGES = [Simplex([CORNERS[k], CORNERS[k - 2]]) for k in range(3)]
WHITNEY = Configuration(map(Functional, EDGES, ["u1", "(u2-u1)/sqrt(2)", "-u2"]), "triangle", space="N1")
NODES = [("0.9", "0.1"), ("-0.3", "0.8"), ("-0.7", "-0.6"), ("0.2", "-0.9"), ("0.1", "0.2"), ("-0.8", "0.3")]
NODES += [("0.6", "0.6"), ("0.5", "-0.4"), ("-0.2", "-0.3")]


def hermite(length):
    return Configuration([Functional(Point(at), of) for at in (0, length) for of in ("u", "u_x")], Box(0, length))


def mixed(components, count, space):
    """Random combinations of the components, at points."""
    weights = np.random.default_rng(components).integers(1, 9, (count, components)) - 4.5
    texts = ["+".join(f"({w})*u{k}" for k, w in enumerate(row, 1)) for row in weights]
    return Configuration(
        [Functional(Point(Rational(k, count)), of) for k, of in enumerate(texts)], Box(0, 1), None, space
    )


def close(value, exact, digits):
    return abs(sympy.N(Rational(str(value)) / exact - 1, digits + 10)) < Rational(10) ** (1 - digits)


def polar(center, low, high):
    """Nodes and weights for an annulus or a disc: equal angles, and Gauss's rule along the radius."""
    nodes, weights = np.polynomial.legendre.leggauss(12)
    radii, turns = low + (high - low) * (nodes + 1) / 2, np.exp(2j * np.pi * np.arange(16) / 16)
    points = np.outer(radii, turns).ravel()
    return center[0] + points.real, center[1] + points.imag, np.repeat(weights * radii, 16), np.abs(points) / high


def on_segment():
    """From (1, 2) to (3, 1), with the weight 1/√(1 − ρ²) of Chebyshev's rule."""
    nodes = np.polynomial.chebyshev.chebpts1(8)
    return 2 + nodes, 1.5 - nodes / 2, np.ones(8), 0


@pytest.mark.parametrize(
    ("shape", "profile", "rule", "power"),
    [
        (Annulus((1, 2), "1/2", 2), None, polar((1, 2), 0.5, 2), 0),
        (Ball((1, -1), 2), "jacobi:3", polar((1, -1), 0, 2), 3),
        (Simplex([(1, 2), (3, 1)]), "jacobi:-1/2", on_segment(), 0),
    ],
)
def test_rows_agree_with_quadrature_in_a_shifted_and_stretched_frame(shape, profile, rule, power):
    moments = Moments(LowerSet.total(2, 4), 100, [3, -1], [2, 5])
    row = moments.of(Functional(shape, "(x^2-y)*u1_xy+3*u2_yy-x*y*u2", profile), 2).reshape(2, -1)
    xs, ys, weights, rho = rule
    for (a, b), values in zip(moments.exponents, row.T, strict=True):
        p = ((x - 3) / 2) ** a * ((y + 1) / 5) ** b
        for part, value in zip([(x**2 - y) * p.diff(x, y), 3 * p.diff(y, 2) - x * y * p], values, strict=True):
            samples = sympy.lambdify((x, y), part, [{}])(xs, ys) + 0 * xs
            assert value / 2**100 == pytest.approx(
                np.average(samples, weights=weights * (1 - rho**2) ** power), abs=1e-11
            )


@pytest.mark.parametrize(
    ("config", "exact"),
    [
        (hermite(1), Rational(5, 4)),
        (hermite("1e100"), 1 + sympy.Integer(10) ** 100 / 4),
        (Configuration([Functional(Point(at), "1e-400*u") for at in (-1, 0, 1)]), Rational(5, 4) * 10**400),
        (Configuration([Functional(Point(at), "1e400*u") for at in (-1, 0, 1)]), Rational(5, 4) / 10**400),
        (WHITNEY, sqrt(4 + 2 * sqrt(2))),
        (Configuration(map(Point, CORNERS), Simplex([(0, 0), (2, 1)])), 5),
        (Configuration(map(Point, CORNERS), Annulus((0, 0), "1/2", 1)), 1 + 2 * sqrt(2)),
        # The mean of x² + y² over a thin annulus is that over a circle, and λ is largest on the inner rim.
        (
            Configuration(
                [Annulus((0, 0), 3, "3+1e-80"), Point((2, 0))], Annulus((0, 0), 1, 2), None, "span:1,x^2+y^2"
            ),
            "11/5",
        ),
    ],
)
def test_closed_forms(config, exact):
    assert close(hs.reference_lebesgue_constant(config, 25).value, sympy.S(exact), 25)


CASES = {
    "slopes": Configuration([Functional(Ball(at, "0.1"), "u_x+y*u_y-u/3") for at in NODES], "disc", 2),
    "profiles": Configuration(
        [Functional(Ellipsoid(at, [[1, 1], [0, 2]]), "u", f"jacobi:{at[0]}") for at in NODES[:6]]
    ),
    "annuli": Configuration(
        [Annulus(at, "0.1", 1 + Fraction(at[0]) / 2) for at in NODES], Annulus((0, "0.1"), "0.4", 1), 2
    ),
    "shell": Configuration([Point((*at, k / 8)) for k, at in enumerate(NODES)], Annulus((0, 0, 0), 1, 2), 1),
    "face": Configuration([Point((*at, k / 8)) for k, at in enumerate(NODES)], Simplex(np.eye(3)), 1),
    "fields": Configuration(
        [Functional(Ball(at, 1), f"u1+{k % 3}*u2+y*u2_x") for k, at in enumerate(NODES)], "disc", None, "RT2"
    ),
    "three components": mixed(3, 7, "P1^3"),
    "four components": mixed(4, 9, "P1^4"),
}


@pytest.mark.parametrize("config", CASES.values(), ids=CASES)
def test_all_three_ways_agree(config):
    result = crosscheck(config, 6, samples=150)
    assert result.consistent and result.enclosure.converged
    assert [(row.estimate.basis, row.estimate.sampled_on) for row in result.comparisons] == [
        ("orthonormal", "points"),
        ("monomial", "points"),
    ]
    assert all(-0.2 < row.sampling_error < 1e-14 and abs(row.rounding_error) < 1e-11 for row in result.comparisons)
    assert "apply only to plain means" in str(result) and result.to_json()["estimates_note"] == result.note


@pytest.mark.parametrize("config", [WHITNEY, mixed(3, 6, "P1^3"), mixed(5, 10, "P1^5")], ids=["2", "3", "5"])
def test_the_function_of_a_field_is_the_longest_of_all_signed_sums(config):
    point = dict(zip((x, y), (Rational(2, 7), Rational(1, 3))[: config.dimension], strict=False))
    values = np.array([list(map(float, field.subs(point))) for field in hs.lagrange_basis(config)])
    longest = np.linalg.norm(np.array(list(product((-1, 1), repeat=len(config)))) @ values, axis=1).max()
    [value] = hs.reference_lebesgue_function(config, [list(point.values())], 14)
    estimate = hs.estimate_lebesgue_constant(config, points=[list(map(float, point.values()))]).value
    assert float(value) == pytest.approx(longest, rel=1e-12) == estimate


@pytest.mark.parametrize("sign", [1, -1])
def test_signs_that_float64_cannot_tell_apart(sign):
    config = Configuration([Functional(Point(0), f"u1+({sign})*1e-25*u2"), Functional(Point(0), "u2")], space="P0^2")
    assert close(hs.reference_lebesgue_function(config, [0], 40)[0], sqrt(1 + (1 + Rational(1, 10**25)) ** 2), 40)


def test_the_reference_needs_none_of_the_proof_s_rows(monkeypatch):
    expected = {name: hs.lebesgue_constant(CASES[name], 4) for name in ("slopes", "profiles", "annuli")}
    monkeypatch.setattr(functionals, "_on_monomials", None)
    monkeypatch.setattr(recurrences, "_Ring", None)
    assert all(hs.reference_lebesgue_constant(CASES[name], 14).value in found for name, found in expected.items())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"basis": "chebyshev"}, "apply only to plain means"),
        ({"supports": [Ball((0.7, 0), 0.1)]}, "apply only to plain means"),
        ({"points": [(0.7, 0), (0, 0.2)]}, "sample point 2 is outside"),
    ],
)
def test_estimators_that_do_not_apply_say_so(options, message):
    with pytest.raises(InputError, match=message):
        hs.estimate_lebesgue_constant(CASES["annuli"], **options)


def test_a_sparse_span_forms_only_the_divisors_of_its_members(monkeypatch):
    monkeypatch.setattr(reference, "orthonormal_basis", None)
    config = Configuration([Ball(at, "0.1") for at in NODES[:4]], "disc", space="span:1,x,y^56")
    assert len(reference.Solver(config, 8).low.moments.powers) == 58
    result = crosscheck(config, samples=400)
    [row] = result.comparisons
    assert result.consistent and abs(row.rounding_error) < 1e-12 and "all the monomials" in result.note


def test_a_sparse_span_that_float64_cannot_follow_is_refused():
    """So far from the origin, float64 loses twelve digits between the members 1 and x."""
    nodes = [Point((10**12 + a, b)) for a, b in CORNERS]
    config = Configuration(nodes, Box((10**12, 0), (10**12 + 1, 1)), space="span:1,x,y^90")
    with pytest.raises(InputError, match=r"too near to dependent.*4186 polynomials"):
        hs.reference_lebesgue_constant(config, 8)


def test_the_command(cli, tmp_path):
    hs.save(hermite(1), path := tmp_path / "hermite.json")
    code, out, err = cli("crosscheck", path)
    assert (code, err) == (0, "") and "reference 1.2500000000" in out and "The other estimates are left out" in out
    hs.save(Configuration([Functional(Point(at), "u_x") for at in (0, 1)]), path := tmp_path / "slopes.json")
    code, out, _ = cli("crosscheck", path, "--json")
    assert code == 1 and json.loads(out)["estimates_note"] is None
