"""Λ for derivatives, weights, annuli, edges and fields, against closed forms and the oracle."""

from functools import partial

import pytest
import sympy
from flint import arb_mat

from histosym import (
    AffineMap,
    Annulus,
    Ball,
    Box,
    Configuration,
    Functional,
    Parallelotope,
    Point,
    Polygon,
    Simplex,
    UndecidedError,
    lebesgue_constant,
)
from histosym.lebesgue.constant import enclose_mixture
from tests.assembly.integration import LebesgueFunction, X

UNIT_INTERVAL, SQUARE, PUPIL = Box(0, 1), Box((0, 0), (1, 1)), Annulus((0, 0), "1/2", 1)
CORNERS = [(0, 0), (2, 0), (1, 3)]
TRIANGLE, EDGES = Simplex(CORNERS), [Simplex([CORNERS[i - 1], CORNERS[i]]) for i in range(3)]
SCATTERED = [("1/2", 0), (0, "2/3"), ("-1/2", "1/4"), ("-1/3", "-1/2"), ("1/2", "-2/3"), (0, 0), ("3/4", "1/2")]
TETRAHEDRON = [(0, 0, 0), (1, 0, 0), (0, 2, 0), (1, 1, 1)]


def at(point, *texts):
    return [Functional(Point(point), of) for of in texts]


def along(start, end):
    """The integral of the tangential part."""
    return Functional(
        Simplex([start, end]), "+".join(f"({b - a})*u{k}" for k, a, b in zip((1, 2, 3), start, end, strict=False))
    )


def exact(number):
    return sympy.Rational(str(number))


HERMITE = Configuration(at(0, "u", "u_x") + at(1, "u", "u_x"), UNIT_INTERVAL)
SIDES = [Simplex(ends) for ends in ([(0, 0), (1, 0)], [(1, 0), (1, 1)], [(0, 1), (1, 1)], [(0, 0), (0, 1)])]
FLUXES = list(map(Functional, SIDES, ["u2", "u1", "u2", "u1"]))
FAR = 10**20

CLOSED_FORMS = {
    "Hermite": (HERMITE, "5/4"),
    "Taylor, far away": (
        Configuration(at(FAR, "u", *("u_" + "x" * k for k in range(1, 13))), Box(FAR, FAR + 1)),
        sum(1 / sympy.factorial(k) for k in range(13)),
    ),
    "Legendre moments": (
        Configuration([Functional(Box(-1, 1), f"({sympy.legendre(k, X[0])})*u") for k in range(5)], Box(-1, 1)), 25
    ),
    "flat, on a square": (Configuration(FLUXES, SQUARE, space="span:(1,0),(x,0),(0,1),(0,y)"), "sqrt(2)"),
    "RT1 on a square, by least squares": (Configuration(FLUXES, SQUARE, space="RT1"), "sqrt(5/2)"),
    "three components": (Configuration(at(1, "u1"), UNIT_INTERVAL, space="span:(x,2*x^2,-2)"), 3),
    "the plain mean on an annulus": (Configuration([PUPIL], PUPIL), 1),
    "the rim of the hole": (Configuration([Point((1, 0))], PUPIL, space="span:3-2*x^2-2*y^2+x"), "3/2"),
    "an edge": (Configuration([Point((k, k)) for k in range(3)], Simplex([(0, 0), (2, 2)]), space="Q2,0"), "5/4"),
}  # fmt: skip


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_closed_forms_to_many_digits(name):
    config, value = CLOSED_FORMS[name]
    found = lebesgue_constant(config, 20)
    assert found.converged and value in found


@pytest.mark.parametrize(
    ("data", "space", "value"),
    [
        (at(0, "4*u"), "P0", "1/4"),
        (at(0, "u/3"), "P0", 3),
        (at(0, "u", "-2*u"), "P0", "3/5"),
        (at(0, "4*u") + at(1, "4*u"), "P1", "1/4"),
        (at(0, "4*u") + at("1/2", "4*u") + at(1, "4*u"), "P2", "5/16"),
        (at(2, "u"), "span:x^2", "1/4"),
        (at(0, "4*u1", "4*u2"), "P0^2", "sqrt(2)/4"),
    ],
)
def test_lambda_need_not_be_one_at_degree_zero_nor_at_least_one(data, space, value):
    found = lebesgue_constant(Configuration(data, UNIT_INTERVAL, space=space))
    assert found.converged and value in found


def test_lambda_need_not_be_one_where_all_lagrange_functions_are_positive():
    """They are 1, x + 1 and (x + 1)²/2, times 1.0001/5. So λ is above 1 only next to the end of the interval."""
    config = Configuration(at(-1, "u", "u_x", "u_xx"), UNIT_INTERVAL)
    scaled = config.with_supports(Functional(datum.shape, f"{datum.of}*5/1.0001") for datum in config.data)
    assert "1.0001" in (found := lebesgue_constant(scaled)) and found.converged


def test_profiles_and_holes_keep_lambda_at_least_one():
    data = [Functional(Ball((0, 0), 1), profile="jacobi:pi"), PUPIL]
    found = lebesgue_constant(Configuration(data, SQUARE, degree=0), sigma=[1, 2])
    assert found.lower == found.upper == 1


def test_a_quadratic_ridge_is_not_sought_in_the_hole():
    config = Configuration([Point((0, 0))], PUPIL, space="span:1-x^2-y^2")
    assert "3/4" in lebesgue_constant(config, budget=300_000)


SPOTS = [
    Functional(Ball(c, "1/5"), profile=f"jacobi:{a}")
    for c, a in zip(SCATTERED, [1, "-1/2", "pi", "sqrt(2)", 0, 9, 2], strict=True)
]
SLOPES = [Functional(Ball(c, "1/5"), of) for c in SCATTERED[:3] for of in ("u_x", "u_y")]
MORLEY = [*map(Point, CORNERS), *map(Functional, EDGES, ["(3*u_x-u_y)/sqrt(10)", "u_y", "(3*u_x+u_y)/sqrt(10)"])]
WHITNEY = [along(a, b) for i, a in enumerate(TETRAHEDRON) for b in TETRAHEDRON[:i]]
SECOND_ORDER = [
    *(
        Functional(edge, f"{w}*({of})")
        for edge, of in zip(EDGES, ["3*u1-u2", "u2", "3*u1+u2"], strict=True)
        for w in "1x"
    ),
    Functional(TRIANGLE, "u1"),
    Functional(TRIANGLE, "u2"),
]
CUBIC = [datum for corner in CORNERS for datum in at(corner, "u", "u_x", "u_y")] + at((1, 1), "u_xxy+x*u")
ARROW = Polygon([(0, 0), (2, 0), (1, 1), (1, 3), ("-1/2", 1)])
WASHERS = [Annulus(c, f"1/{k + 3}", "2/5") for k, c in enumerate(SCATTERED[:6])]
LINEAR_IN_SPACE = [Point((1, 0, 0)), Annulus((0, 1, 0), 1, 2), *at((0, 0, 0), "u_z+u_x", "u+y*u_y")]

CASES = {
    "cubic on a triangle": (Configuration(CUBIC, TRIANGLE), None),
    "Morley on a polygon": (Configuration(MORLEY, ARROW), None),
    "N1 on an edge": (Configuration(SECOND_ORDER[:4], EDGES[0], space="N1"), None),
    "soft spots with deviations": (Configuration(SPOTS, "disc", degree=2), [1, 2, 3, "1/2", 1, 5, 1]),
    "slopes and piston on a pupil": (Configuration([*SLOPES, PUPIL], PUPIL, degree=2), [1] * 6 + ["1/10"]),
    "washers on irrational radii": (Configuration(WASHERS, Annulus((0, 0), "sqrt(2)/3", "pi/4")), None),
    "a shell": (Configuration(LINEAR_IN_SPACE, Annulus((0, 1, 1), 1, 2)), None),
    "RT2": (Configuration(SECOND_ORDER, TRIANGLE, space="RT2"), None),
    "N1 on a polygon, by least squares": (Configuration(SECOND_ORDER, ARROW, space="N1"), [1, 2] * 4),
    "RT1 on an annulus": (Configuration(SECOND_ORDER[::2], Annulus((1, 1), 1, 2), space="RT1"), None),
    "Whitney on a face": (Configuration(WHITNEY, Parallelotope((1, 0, 1), [[1, 0], [1, 1], [0, 2]]), space="N1"), None),
    "four components": (
        Configuration(at(1, "u1+u2", "u3_x-u4"), UNIT_INTERVAL, space="span:(1,x,0,2),(x^2,0,3*x,-1)"), None
    ),
}  # fmt: skip
MOVED = ["cubic on a triangle", "N1 on an edge"]


def assert_agrees(found, function, back=tuple):
    """λ is between the bounds at the point shown, and the oracle's own search finds the same top."""
    lower, upper = exact(found.lower), exact(found.upper)
    assert (
        lower
        <= function.at(back(tuple(map(exact, found.maximizer)))) * (1 + exact("1e-35"))
        <= upper * (1 + exact("1e-34"))
    )
    assert lower * (1 - 1e-7) <= function.maximum() <= upper * (1 + 1e-12)


@pytest.mark.parametrize("name", [name for name in CASES if name not in MOVED])
def test_against_the_oracle(name):
    config, sigma = CASES[name]
    found = lebesgue_constant(config, 18, sigma=sigma)
    assert found.converged
    assert_agrees(found, LebesgueFunction(config, sigma))


@pytest.mark.parametrize("name", MOVED)
def test_a_far_thin_and_sheared_image_has_the_same_constant(name):
    config, mapping = CASES[name][0], AffineMap(sympy.Matrix([[1, 1000], [2, 2001]]) / 10**12, [10**30] * 2)
    found = lebesgue_constant(config.transformed(mapping), 10)
    assert found.converged
    assert_agrees(found, LebesgueFunction(config), mapping.inverse())


@pytest.mark.parametrize("budget", [1, 3000])
def test_a_spent_budget_leaves_true_bounds(budget):
    for name in ("RT1 on an annulus", "four components"):
        coarse, fine = (lebesgue_constant(CASES[name][0], budget=budget) for budget in (budget, 10**7))
        assert coarse.lower <= fine.lower and fine.upper <= coarse.upper * (1 + exact("1e-8"))


@pytest.mark.parametrize("width", ["10^-14", "sqrt(2)*10^-100"])
def test_the_point_shown_lies_in_a_thin_annulus(width):
    ring = Annulus((0, "pi"), f"1-{width}", 1)
    found = lebesgue_constant(Configuration(at((1, 0), "u1"), ring, space="span:(x,2*y)"), 4)
    x, y = map(exact, found.maximizer)
    assert "2*pi+2" in found and ring.inner.evalf(200) ** 2 <= (x**2 + (y - sympy.pi) ** 2).evalf(200) <= 1


def test_a_mixture():
    """The two values and the two slopes of Hermite's element add up to 1 and to x(1 − x)(1 − 2x)."""
    found = enclose_mixture(HERMITE, partial(arb_mat, [[1, 0], [0, 1], [1, 0], [0, 1]]), 20)
    assert "1+sqrt(3)/18" in found and found.converged


def test_a_space_that_vanishes_on_the_edge():
    with pytest.raises(UndecidedError, match="λ cannot be told from 0 on the domain"):
        lebesgue_constant(Configuration([Point((0, 1))], SIDES[0], space="span:y"))


@pytest.mark.parametrize("count", [20, 81])
def test_too_many_components_are_refused_before_the_cover_is_made(count):
    config = Configuration(at(0, *(f"u{k + 1}" for k in range(count))), UNIT_INTERVAL, space=f"P0^{count}")
    with pytest.raises(UndecidedError, match=f"the directions of {count} components"):
        lebesgue_constant(config)
