"""Layouts that are badly conditioned, flat at the top or thin, and runs that are cut short."""

import subprocess
import sys
from fractions import Fraction
from itertools import product

import pytest

from histosym import AffineMap, Ball, Box, Configuration, InputError, Point, Polygon, Simplex, lebesgue_constant
from histosym.design.classical import bojanov_xu
from histosym.geometry import Polytope
from histosym.geometry.relations import inside
from histosym.lebesgue.proof import constant
from histosym.lebesgue.proof.enclosure import Interrupted
from histosym.lebesgue.reference import reference_lebesgue_constant
from histosym.numbers import precision
from tests.lebesgue.layouts import DOMAINS, lattice, random_configuration
from tests.lebesgue.oracle import ExactLagrange
from tests.lebesgue.test_constant import assert_narrow, ring

nodes = Configuration.from_arrays
GAP = (-3, -2, 2, 3)  # λ is 13/5 at 0, with no slope
PRISM = Polytope([(x, y, z) for x, y in [(0, 0), (1, 0), (0, 1)] for z in (0, 1)])


def grid(domain, *ticks):
    return nodes(list(product(*ticks)), domain=domain, space="Q" + ",".join(str(len(axis) - 1) for axis in ticks))


def prism(k):
    powers = [(a, b, c) for a in range(k + 1) for b in range(k + 1 - a) for c in (0, 1)]
    space = "span:" + ",".join(f"x^{a}*y^{b}*z^{c}" for a, b, c in powers)
    return nodes([(Fraction(a, k), Fraction(b, k), c) for a, b, c in powers], domain=PRISM, space=space)


FLAT = {
    "at an end": (nodes(GAP, domain=Box(0, 3)), Fraction(13, 5)),
    "at a corner": (grid(Box((0, 0), (3, 3)), GAP, GAP), Fraction(169, 25)),
    "on a diagonal": (grid(Polygon([(-2, -2), (2, -2), (2, 2), (-2, 2)]), GAP, GAP), Fraction(169, 25)),
    "flat one way and steep the other": (grid(Box((0, -1), (3, 2)), GAP, (-1, 0, 1)), Fraction(91, 5)),
    "on a rim": (grid(Ball((1, 0), 1), GAP, GAP), Fraction(169, 25)),
    "a ridge of Q2,1": (grid(DOMAINS["rectangle"], (0, 1, 2), (0, 1)), Fraction(5, 4)),
    "all of a hexahedron": (grid(DOMAINS["cube"], *[(-1, 1)] * 3), 1),
    "all of a prism": (prism(1), 1),
    "the axis of a prism": (prism(2), Fraction(5, 3)),
}


@pytest.mark.parametrize(("config", "value"), FLAT.values(), ids=FLAT)
def test_flat_maxima_reach_forty_digits(config, value):
    enclosure = lebesgue_constant(config, 40, budget=5 * 10**6)
    assert value in enclosure
    assert_narrow(enclosure, 40)


@pytest.mark.parametrize("last", ["2.9999999999999999", "3.0000000000000001"])
def test_a_top_just_inside_or_outside_the_end(last):
    config = nodes([*GAP[:3], last], domain=Box(0, 3))
    enclosure, exact = lebesgue_constant(config, 60), ExactLagrange(config)
    assert_narrow(enclosure, 60)
    assert enclosure.lower <= exact(enclosure.maximizer)
    assert all(exact([Fraction(k, 10**17)]) <= enclosure.upper for k in range(9))


def test_a_cubic_ridge():
    """Nodes within 1e-17 of three parallel lines."""
    places = [(Fraction(x), Fraction(y, 10)) for x, count in [("-.9", 4), (".1", 3), (".9", 3)] for y in range(count)]
    config = nodes([(x + Fraction(k * k % 7, 10**18), y) for k, (x, y) in enumerate(places)], domain=DOMAINS["disc"])
    enclosure = lebesgue_constant(config, 30, budget=10**6)
    assert_narrow(enclosure, 30)
    assert ExactLagrange(config)(enclosure.maximizer) in enclosure


def test_a_ridge_is_charged_to_the_budget():
    config = nodes([*((round(float(x), 12), round(float(y), 12)) for x, y in ring(120, 0.75)), (0, 0)], degree=2)
    rough, fine = (lebesgue_constant(config, 30, budget=budget) for budget in (50_000, 10**7))
    assert rough.stopped_by == "budget" and rough.lower <= fine.lower <= fine.upper <= rough.upper
    assert_narrow(fine, 30)


def test_many_supports_for_few_unknowns_do_not_drain_the_budget():
    config = nodes([Fraction(k, 400) for k in range(-400, 401)], degree=2)
    assert_narrow(lebesgue_constant(config, 20, budget=100_000), 20)


@pytest.mark.parametrize(
    "config",
    [bojanov_xu(8), nodes(range(75), domain=Box(0, 74)), nodes(range(45), domain=Box(0, 44), degree=40)],
    ids=["tied peaks", "beyond float64", "least squares"],
)
def test_bad_layouts_get_eight_digits_without_arb(config, monkeypatch):
    quick = lebesgue_constant(config)
    assert quick.method.endswith("on means in fixed point")
    assert_narrow(quick, 8)
    monkeypatch.setattr(constant.LagrangeSolver, "_from_floats", lambda self: None)
    slow = lebesgue_constant(config)
    assert quick.lower <= slow.upper and slow.lower <= quick.upper


def test_weights_stay_in_float64_and_agree_with_arb(monkeypatch):
    config, sigma = (
        random_configuration(DOMAINS["triangle"], 3, seed=2, extra=9),
        [1, "1/3", 5, "sqrt(2)"] * 4 + [2] * 3,
    )
    quick = lebesgue_constant(config, 7, sigma=sigma)
    monkeypatch.setattr(constant.LagrangeSolver, "_from_floats", lambda self: None)
    assert "Arb" not in quick.method
    assert quick.lower <= lebesgue_constant(config, 20, sigma=sigma) <= quick.upper


def test_a_polytope_with_edges_and_faces_as_supports_agrees_with_the_reference():
    corners = [(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (1, 1, 1)]
    edges = [Simplex([corners[k], corners[4]]) for k in range(4)] + [Simplex(corners[k : k + 2]) for k in range(3)]
    faces = [Simplex([corners[k], corners[k + 1], corners[4]]) for k in range(3)]
    config = Configuration([*edges, *faces, Point(corners[4]), Point(corners[0])], Polytope(corners), 2)
    assert str(reference_lebesgue_constant(config, 20).value) in lebesgue_constant(config, 12)


THIN = AffineMap([[1, 1], [1, "1.0000000000000001"]], [0, 0])(lattice(2, 2))


@pytest.mark.parametrize("digits", [2, 8, 25])
@pytest.mark.parametrize(
    "config",
    [
        THIN,
        *(
            random_configuration(DOMAINS[name], 2, seed=7)
            for name in ("1-ball", "ellipse", "parallelogram", "L", "ball")
        ),
        nodes([0, "1/7", "1/5"], domain=Box(0, "1/3")),
    ],
)
def test_the_point_shown_lies_in_the_domain_and_reaches_the_lower_bound(config, digits):
    enclosure = lebesgue_constant(config, digits)
    assert_narrow(enclosure, digits)
    assert inside(Point(enclosure.maximizer), config.domain)
    assert ExactLagrange(config)(enclosure.maximizer) >= enclosure.lower


def test_the_point_shown_lies_in_an_irrational_domain():
    domain = Simplex([(0, 0), ("sqrt(2)", 0), ("1/2", "sqrt(3)")])
    enclosure = lebesgue_constant(lattice(2, 2).with_domain(domain), 20)
    assert enclosure.converged and inside(Point(enclosure.maximizer), domain)


def test_the_point_shown_is_short():
    assert list(map(str, lebesgue_constant(nodes([0, 10, 20], domain=Box(0, 10)), 50).maximizer)) == ["5"]


def test_a_limit_on_time_keeps_the_bounds_so_far():
    rough, fine = (lebesgue_constant(lattice(2, 5), 20, seconds=seconds) for seconds in (0, 1000))
    assert (rough.converged, rough.stopped_by, fine.stopped_by) == (False, "time", None)
    assert rough.lower <= fine <= rough.upper and "time ran out" in str(rough)
    with pytest.raises(InputError, match="seconds"):
        lebesgue_constant(lattice(2, 5), seconds=float("nan"))


def test_an_interrupt_carries_the_bounds_so_far():
    def impatient(message):
        if "the last are slow" in message:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        lebesgue_constant(lattice(2, 5), 30, progress=impatient)
    rough = caught.value.enclosure
    assert rough.stopped_by == "interrupt" and 8 < rough.proved_digits < 30
    assert rough.lower <= lebesgue_constant(lattice(2, 5), 30) <= rough.upper


def test_digits_that_do_not_fit_in_memory_are_lowered(monkeypatch):
    monkeypatch.setattr(precision, "_SMALL", 0)
    monkeypatch.setattr(precision, "free_bytes", lambda: 600_000)
    enclosure = lebesgue_constant(random_configuration(DOMAINS["disc"], 3, seed=1, extra=12), 1000)
    assert enclosure.stopped_by == "memory" and 100 < enclosure.proved_digits < 1000
    monkeypatch.setattr(precision, "free_bytes", lambda: 1000)
    with pytest.raises(precision.TooLargeError, match="MB are free"):
        lebesgue_constant(nodes([0, "1e-400", 1], domain=Box(0, 1)))


@pytest.mark.skipif(sys.platform != "linux", reason="the limit is read from /proc")
def test_a_limit_on_the_address_space_is_seen():
    program = (
        "import resource; from histosym.numbers.memory import free_bytes;"
        "resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30)); assert 0 < free_bytes() < 2**30"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
