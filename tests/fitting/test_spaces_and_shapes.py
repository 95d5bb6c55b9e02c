"""Fits in every space, from edges, faces and polytopes, and the polynomial as it is written."""

import json
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy

import histosym as hs
from histosym.exact.lagrange import histopolant
from histosym.fitting.solving import lagrange_expansion
from histosym.progress import silent

pytestmark = pytest.mark.filterwarnings("ignore::histosym.fitting.InstabilityWarning")
x, y, z = sympy.symbols("x y z")
CORNERS = [(0, 0), (1, 0), (1, 1), (0, 1)]
EDGES = [hs.Simplex([a, b]) for a, b in zip(CORNERS, CORNERS[1:] + CORNERS[:1], strict=True)]
PYRAMID = hs.Polytope([(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (1, 1, 3)])
SCATTERED = np.random.default_rng(0).integers(-70, 70, (14, 2))
THIRDS = [f"{k}/3" for k in (-3, -1, 1, 3)]
FACES = [hs.Simplex(np.delete(np.eye(4, 3, dtype=int), k, axis=0)) for k in range(4)]
CONFIGS = {
    "Q3 on a square": lambda: hs.Configuration.from_arrays(list(product(THIRDS, THIRDS)), 0, "square", space="Q3"),
    "Q2,1 on a disc": lambda: hs.Configuration.from_arrays(SCATTERED, 3, "disc:0,0,100", space="Q2,1"),
    "S2 far away": lambda: hs.Configuration.from_arrays(SCATTERED[:8] + 10**6, space="S2"),
    "a span far away": lambda: hs.Configuration.from_arrays(SCATTERED + 10**4, 1, space="span:x,y^2-3*x^2,x*y^3+1"),
    "edges": lambda: hs.Configuration(EDGES, "box:0,0:1,1", space="span:1,x,y,x^2-y^2"),
    "faces": lambda: hs.Configuration(FACES, "tetrahedron"),
    "a pyramid": lambda: hs.Configuration(map(hs.Point, PYRAMID.vertices), PYRAMID, space="span:1,x,y,z,x*y"),
    "a polytope among faces": lambda: hs.Configuration([*FACES, PYRAMID], PYRAMID, 1),
}


@pytest.fixture(params=CONFIGS)
def config(request):
    return CONFIGS[request.param]()


def at(expression, points):
    names = (x, y, z)[: points.shape[1]]
    return np.array([float(expression.subs(zip(names, map(sympy.Rational, p), strict=True))) for p in points])


def distance_from_space(polynomial, space):
    """The largest coefficient that is left once the members of the space have been taken out."""
    names = (x, y, z)[: space.dimension]
    rest = sympy.Poly(polynomial, *names)
    for terms, member in zip(space.polynomials, space.expressions(), strict=True):
        rest -= sympy.Poly(member, *names) * rest.coeff_monomial(terms[-1][0])
    return max(map(abs, rest.coeffs()))


def test_values_and_text_are_those_of_the_exact_fit(config):
    data = np.random.default_rng(1).integers(-9, 10, len(config)).tolist()
    p, truth, points = hs.fit(config, data), histopolant(config, data), config.centers()[:4] + 0.125
    printed = sympy.sympify(p.to_text(), rational=True)
    assert p(points) == pytest.approx(at(truth, points), rel=1e-9, abs=1e-9)
    assert at(printed, points) == pytest.approx(at(truth, points), abs=1e-7)
    assert at(p.to_sympy(exact=False), points) == pytest.approx(at(truth, points), rel=1e-9, abs=1e-9)
    assert distance_from_space(printed, config.space) == 0
    assert p.to_sympy() == truth


def test_the_drawn_lebesgue_function_is_that_of_the_space(config):
    config = config.with_domain(config.stated_domain or "bounding-box")
    points = np.array([[float(value) for value in config.domain.centroid]])
    truth = sum(abs(at(function, points)) for function in hs.lagrange_basis(config))
    for upper in (1, 1e20):  # in float64, and in Arb
        assert lagrange_expansion(config, upper, silent).absolute_sums(points) == pytest.approx(truth)


def test_a_function_is_its_own_fit_only_if_it_is_in_the_space():
    config = CONFIGS["edges"]()
    inside, outside = hs.fit(config, "sqrt(2)*(x-y)*(x+y) + x"), hs.fit(config, "x^2")
    assert inside.reproduces_function and inside.to_sympy() == sympy.expand(sympy.sqrt(2) * (x**2 - y**2) + x)
    assert not outside.reproduces_function
    assert outside.to_sympy() == (x**2 - y**2 + x + y) / 2 - sympy.Rational(1, 12)


def test_a_guessed_polynomial_stays_in_the_space():
    """x and the constant 1 both have the mean 1 here."""
    config = hs.Configuration([hs.Ball(1, "sqrt(2)")], space="span:x")
    assert hs.fit(config, [1]).to_sympy() == x


def test_means_of_a_function_over_edges():
    means = hs.fit(CONFIGS["edges"](), "exp(x)").means
    assert means == pytest.approx([np.e - 1, np.e, np.e - 1, 1], rel=1e-13)


MONTHLY = [1.2, 2.9, 5.4, 9.8, 13.1, 17.6, 18.9, 18.2, 14.0, 10.3, 5.1, 2.4, 1.0, 3.3]


@pytest.mark.parametrize("start", [0, 2_460_000, -(10**9)])
def test_what_is_printed_reproduces_the_fit(cli, tmp_path, start):
    bins = [(start + 30 * k, start + 30 * k + 30) for k in range(14)]
    path = tmp_path / "months.csv"
    path.write_text("start,end,mean\n" + "".join(f"{a},{b},{v}\n" for (a, b), v in zip(bins, MONTHLY, strict=True)))
    points = np.array([[start], [start + 200], [start + 420]])
    truth = at(histopolant(hs.Configuration(hs.Box(*ends) for ends in bins), map(str, MONTHLY)), points)
    (line,) = (line for line in cli("fit", path)[1].splitlines() if line.startswith("p "))
    for text, error in (
        (line.partition("≈")[2], 1e-7),
        (json.loads(cli("fit", path, "--json")[1])["polynomial"], 1e-9),
    ):
        assert at(sympy.sympify(text, rational=True), points) == pytest.approx(truth, abs=error)
    assert eval(line.partition("≈")[2], {"x": float(start + 420)}) == pytest.approx(truth[2], abs=1e-6)


def test_long_coefficients_are_right_whatever_cancels():
    config = hs.families.equispaced_segments(40)
    data = [Fraction((-1) ** k) for k in range(41)]
    p, points = hs.fit(config, data), np.array([[0.0], [0.5], [1.0]])
    gap = sympy.sympify(p.to_text(), rational=True) - histopolant(config, data)
    assert p.cancellation > 15 and np.abs(at(gap, points)).max() < 5e-9
