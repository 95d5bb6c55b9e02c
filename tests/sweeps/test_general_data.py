"""Sweeps of derivatives, weights, fields and annuli, against `determinant` and `certify`."""

import json

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, cos, pi, sin

import histosym as hs
from histosym import Annulus, Ball, Box, Configuration, Functional, InputError, Point, Simplex
from histosym.numbers.exact import exact
from histosym.plotting.sweeps import sweep_picture
from histosym.sweeps.systems import _of_rings, _points_for_translates, verdict_system

t = sympy.Symbol("t")
CORNERS = [(0, 0), (1, 0), (0, 1)]
EDGES = [Simplex([CORNERS[k - 1], CORNERS[k]]) for k in range(3)]
PENTAGON = [(1, 0), (0, 1), (-1, 0), (0, -1), ("3/5", "4/5")]


def medians(profile):
    feet = [("1/2", "1/2"), (0, "1/2"), ("1/2", 0)]
    weighted = [Functional(Simplex(ends), profile=profile) for ends in zip(CORNERS, feet, strict=True)]
    return Configuration(EDGES + weighted, "triangle", 2)


def swept(config, span):
    """The singular values and the undefined parts, as text, once `certify` has confirmed the former."""
    result = hs.sweep(config, t, span, steps=0)
    assert result.decided, str(result)
    assert all(hs.certify(config.subs(t, value.exact)).verdict == "not_unisolvent" for value in result.singular)
    return [str(value.exact) for value in result.singular], list(map(str, result.undefined))


@pytest.mark.parametrize(
    ("profile", "span", "singular", "undefined"),
    [
        ("jacobi:t", "-0.99:5", ["-6/7"], []),
        ("jacobi:t", "-3:5", ["-6/7"], ["[-3, -1]"]),  # the moments have a pole at -3/2
        ("jacobi:-1/t", "-1:2", ["7/6"], ["[0, 1]"]),
        ("jacobi:t^2-1", "-1:1", ["-sqrt(7)/7", "sqrt(7)/7"], ["0"]),
        ("jacobi:sqrt(2)*t", "-0.7:1", ["-3*sqrt(2)/7"], []),
    ],
)
def test_the_exponent_of_a_profile(profile, span, singular, undefined):
    assert swept(medians(profile), span) == (singular, undefined)


def test_an_exponent_that_is_not_rational_in_the_symbol():
    [value] = (result := hs.sweep(medians("jacobi:cos(t)"), t, (0, 3), steps=0)).singular
    assert result.decided and exact(value.lower) < sympy.acos(Rational(-6, 7)) < exact(value.upper)


def test_a_system_takes_values_in_the_numbers_that_it_derives_from_the_exponent():
    system = verdict_system(medians("jacobi:t"))
    system = type(system)(system.name, system.numbers, system.build)
    assert [system.is_regular(t, Rational(k, 7)) for k in (-6, 1)] == [False, True]


def test_a_ball_that_shrinks_to_a_point_does_not_excuse_its_exponent():
    data = [Point(-1), Functional(Ball(0, t**2), profile="jacobi:t-3/2"), Point(1)]
    assert swept(Configuration(data), "-1:1") == ([], ["[-1, 0.5]"])


@pytest.mark.parametrize(
    ("data", "space", "singular", "undefined"),
    [
        ([Point(-1), Functional(Point(t), "u_x"), Point(2)], "P2", ["1/2"], []),
        ([Point(0), Functional(Point(1), "u+t*u_x")], "P1", ["-1"], []),
        ([Point(0), Functional(Point(1), "t*u")], "P1", ["0"], []),
        ([Point(0), Functional(Point(1), "u+u_x/t")], "P1", ["-1"], ["0"]),
        ([Point(0), Functional(Point(1), "u*(t^2-1)/(t-1)")], "P1", ["-1"], ["1"]),
        ([Point(0), Functional(Point(1), "u-sqrt(t)*u_x")], "P1", ["1"], ["[-2, 0)"]),
        ([Point(0), Functional(Box(0, 1), "(x-t)*u")], "P1", ["2/3"], []),
        ([Functional(Point(t), "u_x"), Functional(Point(1), "u_x"), Point(0), Point(0)], "P2", ["1"], []),
        ([Functional(edge, of) for edge, of in zip(EDGES, ["u1", "u2", "u1+t*u2"], strict=True)], "RT1", ["-1"], []),
        (
            [Functional(Point(0), "u1"), Functional(Point(0), "cos(t)*u1+sin(2*t)*u2")],
            "P0^2",
            ["-pi/2", "0", "pi/2"],
            [],
        ),
    ],
)
def test_symbols_in_what_is_averaged(data, space, singular, undefined):
    assert swept(Configuration(data, space=space), "-2:2") == (singular, undefined)


@pytest.mark.parametrize(
    ("inner", "outer", "singular", "undefined"),
    [
        (t, "5/4", ["sqrt(7)/4"], ["[-2, 0]", "[1.25, 2]"]),
        ("1/5", t, ["7/5"], ["[-2, 0.2]"]),
        (t**2, "5/4", ["-7**(1/4)/2", "7**(1/4)/2"], ["[-2, -sqrt(5)/2]", "0", "[sqrt(5)/2, 2]"]),
    ],
)
def test_the_radii_of_an_annulus(inner, outer, singular, undefined):
    """Its mean of x² + y² is (inner² + outer²)/2, and the other nodes lie on the unit circle."""
    config = Configuration([Annulus((0, 0), inner, outer), *map(Point, PENTAGON)])
    result = hs.sweep(config, t, "-2:2", steps=0)
    assert result.decided and list(map(str, result.undefined)) == undefined
    assert [(value.exact - exact(want)).equals(0) for value, want in zip(result.singular, singular, strict=True)] == [
        True
    ] * len(singular)


def test_translates_with_derivatives_or_weights_are_not_taken_for_points():
    slope = Configuration([Functional(Ball(0, 1), "u_x"), Ball(t, 1)])
    assert swept(slope, "-2:2") == ([], []) and swept(Configuration(slope.shapes), "-2:2") == (["0"], [])
    soft = Configuration([Ball(-1, t), Functional(Ball(0, t), profile="jacobi:-1/2"), Ball(1, t)])
    assert swept(soft, "0:3") == (["sqrt(6)"], []) and swept(Configuration(soft.shapes), "0:3") == ([], [])
    with pytest.raises(InputError, match="replacing translates by points needs plain means"):
        _points_for_translates(soft)


@pytest.mark.parametrize(
    ("middle", "singular"),
    [
        (Ball((0, 0), t), ["sqrt(2)"]),
        (Functional(Ball((0, 0), t), profile="jacobi:2"), ["2"]),
        (Functional(Ball((0, 0), t), "u+u_xx"), []),
        (Annulus((0, 0), t / 7, t), ["7/5"]),
    ],
)
def test_rings_with_derivatives_weights_or_holes_do_not_follow_the_orbit_criterion(middle, singular):
    config = Configuration([*(Point((cos(2 * pi * k / 5), sin(2 * pi * k / 5))) for k in range(5)), middle])
    assert swept(config, "1/10:3") == (singular, [])
    assert ("orbit criterion" in hs.sweep(config, t, "1:2", steps=0).method) == isinstance(middle, Ball)


def test_the_orbit_criterion_asks_for_plain_means():
    with pytest.raises(InputError, match="the orbit criterion needs plain means"):
        _of_rings(medians("jacobi:t"), hs.theorems.orbits.find_rings(hs.families.chebyshev_orbits(2), None, str)[1])


SMALL = st.integers(-4, 4).map(lambda k: Rational(k, 2))
PLACES = st.tuples(SMALL, SMALL)
SHAPES = PLACES.flatmap(
    lambda at: st.sampled_from([Point(at), Ball(at, 1), Annulus(at, 1, 2), Simplex([at, (3, 3)]), Box(at, (3, 4))])
)
MOVING = PLACES.flatmap(
    lambda at: st.sampled_from(
        [
            Functional(Ball(at, 2 + t), "u+u_yy", "jacobi:t"),
            Functional(Simplex([at, (3, t)]), "x*u", "jacobi:2*t+1"),
            Functional(Annulus(at, 1 + t, 4), "y*u_x-t*u"),
            Functional(Point((at[0], t)), "u_y+t^2*x*u"),
        ]
    )
)


@settings(max_examples=settings.default.max_examples // 5)
@given(
    st.lists(st.builds(Functional, SHAPES, st.sampled_from(["u", "u+u_x", "y*u"])), min_size=4, max_size=4), st.data()
)
def test_the_list_is_that_of_the_determinant(fixed, data):
    config = Configuration([*fixed, data.draw(MOVING), data.draw(MOVING)], degree=2)
    result, low = hs.sweep(config, t, ("-0.9", 2), steps=0), Rational(-9, 10)
    polynomial = sympy.Poly(sympy.numer(sympy.cancel(hs.determinant(config))), t)
    assert result.decided and not result.undefined and (result.singular == "all") == polynomial.is_zero
    if not polynomial.is_zero:
        roots = polynomial.sqf_part()
        assert len(result.singular) == roots.count_roots(low, 2)
        assert all(roots.count_roots(exact(v.lower), exact(v.upper)) == 1 for v in result.singular)


def test_rows_have_the_constant_and_claim_no_operator_norm():
    """The cubic Hermite element on an interval of length h has Λ = 1 + h/4."""
    ends = [Functional(Point(x), of) for x in (0, t) for of in ("u", "u_x")]
    rows = (result := hs.sweep(Configuration(ends, Box(0, t)), t, (0, 2), steps=3, digits=3)).rows
    assert sweep_picture(result).axes[0].get_legend_handles_labels()[1][0] == "Λ, not proved to be the operator norm"
    assert [(row.verdict, row.lebesgue_text) for row in rows[1:]] == [("unisolvent", "1.25"), ("unisolvent", "1.50")]
    assert {(row.disjoint, row.inside) for row in rows} == {(None, None)}


@pytest.mark.parametrize("domain", [Annulus((0, 0), t, 1), Simplex([(0, 0), (1, t)])], ids=["annulus", "edge"])
def test_a_domain_with_a_hole_or_without_an_interior(domain):
    config = Configuration([Annulus((0, 0), "1/10", t), Point((1, 0)), Point((0, 1))], domain)
    [row] = hs.sweep(config, t, ("1/2", "1/2"), digits=3).rows
    assert row.lebesgue_text == f"{hs.lebesgue_constant(config.subs(t, '1/2')):.2f}"


def test_a_symbol_with_assumptions_is_the_one_of_its_name_in_the_text():
    node = Point(sympy.Symbol("t", positive=True))
    assert swept(Configuration([Point(0), Functional(node, "u+(t-1)*u_x")]), "0:2") == (["1/2"], [])


def test_the_command(cli, tmp_path):
    hs.save(medians("jacobi:7"), path := tmp_path / "medians.json")
    path.write_text(path.read_text().replace("jacobi:7", "jacobi:alpha"))
    arguments = ["sweep", path, "--symbol", "alpha", "--range", "-1:5", "--steps", 2, "--digits", 3]
    code, out, err = cli(*arguments, "--output", tmp_path / "table.csv")
    assert (code, err) == (0, "") and "3 means of u with the profile jacobi:alpha" in out and "exactly -6/7" in out
    assert "(-6/7)" in (tmp_path / "table.csv").read_text()
    result = json.loads(cli(*arguments, "--json")[1])
    assert [value["exact"] for value in result["singular"]] == ["-6/7"]
    assert [row["verdict"] for row in result["rows"]] == ["undefined", "unisolvent"]
