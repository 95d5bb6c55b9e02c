import pickle
import random
from fractions import Fraction

import pytest
import sympy
from flint import arb_mat, fmpq
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from histosym import AffineMap, Ball, Box, Configuration, InputError, Point, Simplex, lebesgue_constant
from histosym.lebesgue.proof.constant import enclose_mixture
from tests.lebesgue.layouts import DOMAINS, lattice, random_configuration, random_point, random_support
from tests.lebesgue.oracle import ExactLagrange

nodes = Configuration.from_arrays
INTERVAL = Box(-1, 1)


def ring(count, radius):
    angles = [2 * sympy.pi * k / count for k in range(count)]
    return [(radius * sympy.cos(t), radius * sympy.sin(t)) for t in angles]


def assert_narrow(enclosure, digits):
    assert enclosure.converged
    assert enclosure.proved_digits >= digits
    assert (Fraction(enclosure.upper) - Fraction(enclosure.lower)) * 10**digits <= Fraction(enclosure.lower)


CLOSED_FORMS = {
    "one disc": (nodes([(0, 0)], "1/2"), 1),
    "flat": (lattice(2, 1), 1),
    "disc in a triangle of nodes": (nodes(ring(3, 2), domain=Ball((0, 0), 1)), 1),
    "disc in a ring of nodes": (nodes(ring(16, 3), domain=Ball((0, 0), 1), degree=1), 1),
    "triangle in a disc": (nodes(ring(3, 1)), Fraction(5, 3)),
    "two bins": (Configuration([Box(-1, 0), Box(0, 1)], INTERVAL), 2),
    "three bins": (Configuration([Box(k, k + 1) for k in range(3)], Box(0, 3)), Fraction(10, 3)),
    "extrapolation": (nodes([-1, 0, 1], domain=Box(-1, 2)), 7),
    "quadratic triangle": (lattice(2, 2), Fraction(5, 3)),
    "quadratic tetrahedron": (lattice(3, 2), 2),
    "open equispaced": (nodes(range(1, 52), domain=Box(0, 52)), 2**51 - 1),
    "close nodes": (nodes([0, "1e-400"], domain=INTERVAL), 2 * 10**400 + 1),
    "three close nodes": (nodes(["-1e-200", 0, "1e-200"], domain=INTERVAL), 2 * 10**400 - 1),
    "least-squares line": (nodes([-1, 0, 1], degree=1), Fraction(4, 3)),
    "pentagon": (nodes([*ring(5, 1), (0, 0)]), (1 + 4 * sympy.sqrt(5)) / 5),
    # At the ends of the interval, λ for Chebyshev's zeros is a sum of cotangents (Ehlich and Zeller).
    "Chebyshev": (
        nodes([sympy.cos(sympy.pi * (2 * k + 1) / 42) for k in range(21)]),
        sum(sympy.cot(sympy.pi * (2 * k + 1) / 84) for k in range(21)) / 21,
    ),
}


@pytest.mark.parametrize("digits", [1, 8, 100])
@pytest.mark.parametrize(("config", "value"), CLOSED_FORMS.values(), ids=CLOSED_FORMS)
def test_closed_forms(config, value, digits):
    enclosure = lebesgue_constant(config, digits)
    assert (value.evalf(130) if isinstance(value, sympy.Expr) else value) in enclosure
    assert_narrow(enclosure, digits)


def check_against_exact_values(config, digits, seed):
    exact, enclosure, rng = ExactLagrange(config), lebesgue_constant(config, digits), random.Random(seed)
    assert_narrow(enclosure, digits)
    assert all(exact(random_point(config.domain, rng, spread)) <= enclosure.upper for spread in (1, 2, 5, 99) * 5)
    assert abs(exact(enclosure.maximizer) / Fraction(enclosure.lower) - 1) < Fraction(2, 10**digits)
    return enclosure


@pytest.mark.parametrize("domain", DOMAINS.values(), ids=DOMAINS)
@settings(max_examples=settings().max_examples // 4)
@given(degree=st.integers(1, 4), seed=st.integers(0, 10**6), extra=st.sampled_from([0, 0, 1, 12]))
def test_the_enclosure_holds_lambda_at_rational_points(domain, degree, seed, extra):
    config = random_configuration(domain, min(degree, 6 - domain.dimension), seed, extra)
    try:
        coarse, fine = (check_against_exact_values(config, digits, seed) for digits in (6, 30))
    except ZeroDivisionError:
        assume(False)
    assert coarse.lower <= fine.upper
    assert fine.lower <= coarse.upper


@pytest.mark.parametrize("extra", [0, 3], ids=["interpolation", "least squares"])
@pytest.mark.parametrize("domain", DOMAINS.values(), ids=DOMAINS)
def test_ill_conditioned_configurations_reach_forty_digits(domain, extra):
    config = random_configuration(domain, 3, seed=5, extra=extra)
    corner = domain.pieces[0].offset
    shrink = AffineMap.scaling("1e-12", corner) @ AffineMap.translation([-c for c in corner])
    enclosure = check_against_exact_values(shrink(config).with_domain(domain), 40, seed=0)
    assert enclosure.lower > 1e30


@pytest.mark.parametrize("seed", range(12))
def test_translates_of_any_shape_reach_forty_digits(seed):
    rng, domain = random.Random(seed), DOMAINS[("1-ball", "ellipse", "L", "tetrahedron")[seed % 4]]
    shape = random_support(domain, rng)
    shifts = [
        [a - b for a, b in zip(random_support(domain, rng).centroid, shape.centroid, strict=True)] for _ in range(10)
    ]
    supports = [AffineMap.translation(shift)(shape) for shift in shifts]
    check_against_exact_values(Configuration(supports[: 5 if domain.dimension == 1 else 10], domain), 40, seed)


def test_a_maximum_on_an_edge_where_most_lagrange_polynomials_vanish():
    edge = [(x, 0) for x in ("0", "0.05", "0.1", "1")]
    others = [("0", "0.4"), ("0.3", "0.4"), ("0.6", "0.4"), ("0", "0.8"), ("0.2", "0.8"), ("0", "1")]
    enclosure = check_against_exact_values(nodes(edge + others, domain=lattice(2, 1).domain), 60, seed=0)
    along_the_edge = lebesgue_constant(nodes([x for x, _ in edge], domain=Box(0, 1)), 60)
    assert enclosure.lower <= along_the_edge.upper
    assert along_the_edge.lower <= enclosure.upper
    assert enclosure.maximizer[1] == 0


def near_quadric(name):
    """Nodes within 1e-16 of a conic or quadric whose equation is largest along a whole curve or surface."""
    rng = random.Random(0)

    def blurred(points, domain):
        return nodes([[Fraction(x) + Fraction(rng.randint(-99, 99), 10**18) for x in p] for p in points], domain=domain)

    def on_sphere(n, count):
        for _ in range(count):
            t = [Fraction(rng.randint(-20, 20), 11) for _ in range(n - 1)]
            square = sum(x * x for x in t)
            yield [x / (1 + square) for x in t] + [(1 - square) / (1 + square) / 2]

    def on_lines(a, b):
        return [(x, y) for x in (a, b) for y in (0, "0.1", "0.3")]

    return {
        "the rim of a disc": blurred(on_sphere(2, 6), DOMAINS["disc"]),
        "the surface of a ball": blurred(on_sphere(3, 10), DOMAINS["ball"]),
        "a diameter": blurred(on_lines("-0.9", "0.9"), DOMAINS["disc"]),
        "an edge of a rectangle": blurred(on_lines(0, "0.5"), DOMAINS["rectangle"]),
        "the middle of a rectangle": blurred(on_lines(0, 2), DOMAINS["rectangle"]),
        "an edge of a triangle": blurred(on_lines("0.4", "0.6"), DOMAINS["triangle"]),
        "a line across a polygon": blurred(on_lines(0, 2), DOMAINS["L"]),
    }[name]


@pytest.mark.parametrize(
    "name",
    ["the rim of a disc", "the surface of a ball", "a diameter", "an edge of a rectangle", "the middle of a rectangle",
     "an edge of a triangle", "a line across a polygon"],
)  # fmt: skip
def test_nearly_singular_nodes_whose_maximum_is_a_ridge(name):
    enclosure = check_against_exact_values(near_quadric(name), 60, seed=0)
    assert enclosure.lower > 1e14
    assert enclosure.evaluations < 10**6


@pytest.mark.parametrize("digits", [8, 30])
def test_a_tiny_domain_on_which_lambda_is_nearly_constant(digits):
    config = random_configuration(DOMAINS["disc"], 4, seed=2).with_domain(Ball(("0.1", "0.2"), "1e-9"))
    assert check_against_exact_values(config, digits, seed=0).evaluations < 10**5


def test_a_huge_offset_and_scale_change_nothing():
    config = random_configuration(DOMAINS["triangle"], 3, seed=1)
    moved = AffineMap([["1e-350", "1e-351"], [0, "1e350"]], ["1e400", -7])(config)
    here, there = lebesgue_constant(config, 20), check_against_exact_values(moved, 20, seed=0)
    assert here.lower <= there.upper
    assert there.lower <= here.upper


@pytest.mark.parametrize("budget", [1, 300, 2000, 10_000])
def test_a_spent_budget_gives_a_wider_enclosure_that_still_holds(budget):
    config = lattice(2, 8)
    rough, fine = lebesgue_constant(config, 40, budget=budget), lebesgue_constant(config, 40)
    assert not rough.converged
    assert "budget" in str(rough)
    assert rough.lower <= fine.lower <= fine.upper <= rough.upper


def test_arb_is_used_only_when_float64_is_not_enough():
    assert "Arb" not in lebesgue_constant(lattice(2, 6), 8).method
    assert "Arb" in lebesgue_constant(lattice(2, 6), 15).method


def test_mixtures():
    config = nodes([-1, 0, 1], domain=Box(-1, 2))
    # ℓ_0 + ℓ_1 and ℓ_2 are -2 and 3 at x = 2.
    assert 5 in enclose_mixture(config, lambda: arb_mat([[1, 0], [1, 0], [0, 1]]), 30)
    assert 1 in enclose_mixture(config, lambda: arb_mat([[fmpq(1, 3), fmpq(2, 3)]] * 3), 30)


def test_progress_is_reported():
    messages = []
    lebesgue_constant(lattice(2, 4), 20, progress=messages.append)
    assert any("cells live" in message for message in messages)


def test_the_result_prints_and_pickles():
    enclosure = lebesgue_constant(nodes([-1, 0, 1], domain=Box(-1, 2)))
    assert pickle.loads(pickle.dumps(enclosure)) == enclosure
    assert repr(enclosure).startswith("Enclosure([6.99999999")
    assert enclosure.to_json()["maximizer"] == ["2"]
    assert float(enclosure) == pytest.approx(7)
    assert 7.1 not in enclosure


@pytest.mark.parametrize(
    ("config", "options", "cause"),
    [
        (nodes([0, 0, 1]), {}, "not unisolvent"),
        (nodes([(0, 0), (0, 1), (0, -1)]), {}, "not unisolvent"),
        (nodes([0, 1], degree=2), {}, "not unisolvent"),
        (nodes([0, 1, 2]), {}, "needs a domain"),
        (Configuration([Point(sympy.Symbol("a")), Point(0)], Simplex([0, 1])), {}, "symbol a"),
        (nodes([0, 1]), {"digits": 0}, "digits"),
        (nodes([0, 1]), {"digits": 10**6}, "limit"),
        (nodes([0, 1]), {"budget": -1}, "budget"),
    ],
)
@pytest.mark.filterwarnings("ignore:the supports fill only")
def test_bad_requests_name_their_cause(config, options, cause):
    with pytest.raises(InputError, match=cause):
        lebesgue_constant(config, **options)
