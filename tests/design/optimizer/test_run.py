"""The optimiser's promises, checked in plain rational arithmetic and against known optima."""

import pickle
from decimal import Decimal
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
import sympy

from histosym.configuration import Configuration
from histosym.design.optimizer import search
from histosym.design.optimizer.descent import Candidate
from histosym.design.optimizer.run import optimize
from histosym.errors import InputError, UndecidedError
from histosym.geometry import Ball, Box, Polygon, Simplex

QUICK = {"starts": 1, "hops": 0, "workers": 1}
INTERVAL, DISC = Box(-1, 1), Ball((0, 0), 1)


def centers(config):
    return [[Fraction(value.p, value.q) for value in support.centroid] for support in config]


def assert_disjoint_decimals(config, radius):
    assert all((value * 10**60).denominator == 1 for center in centers(config) for value in center)
    assert all(support.radius == radius for support in config)
    for a, b in combinations(centers(config), 2):
        assert sum((p - q) ** 2 for p, q in zip(a, b, strict=True)) >= 4 * radius**2


@pytest.mark.parametrize(
    ("degree", "optimum", "domain"),
    [
        (3, "1.42291957", INTERVAL),
        (4, "1.55949021", Box(0, 7)),
        (5, "1.67221037", Ball("1e30", "1e-5")),
        (8, "1.92545762", Simplex([["pi"], ["sqrt(2)"]])),
    ],
)
def test_known_optima_on_the_interval(degree, optimum, domain):
    found = optimize(degree=degree, domain=domain, digits=10, **QUICK)
    assert abs(found.lebesgue.upper - Decimal(optimum)) < Decimal("2e-8")


@pytest.mark.parametrize(
    ("domain", "optimum"),
    [
        (Ball((3, "-1/3"), "0.001"), 5 / 3),  # the inscribed equilateral triangle
        (Simplex([(1, 1), (5, 2), (0, 9)]), 1),  # the vertices
        (Box((0, 0), (300, 2)), 1 + 2 / 5**0.5),  # Nevskii's projector on the square
    ],
)
def test_known_optima_of_degree_one(domain, optimum):
    found = optimize(degree=1, domain=domain, starts=2, hops=2, workers=1)
    assert float(found.lebesgue) == pytest.approx(optimum, abs=1e-6)


def test_crowded_discs_stay_apart_and_inside_a_shifted_disc():
    radius = Fraction(48)  # six discs of radius 50 just fit
    found = optimize(degree=2, domain=Ball((1000, 7), 150), radius=radius, **QUICK)
    assert_disjoint_decimals(found.config, radius)
    assert all((x - 1000) ** 2 + (y - 7) ** 2 <= (150 - radius) ** 2 for x, y in centers(found.config))


def test_discs_reach_the_corners_of_a_triangle_and_no_further():
    radius = Fraction(1, 7)
    found = optimize(degree=1, domain=Polygon([(0, 0), (0, 3), (4, 0)]), radius=radius, **QUICK)
    assert_disjoint_decimals(found.config, radius)
    for x, y in centers(found.config):
        nearest, second, _ = sorted([x, y, (12 - 3 * x - 4 * y) / 5])
        assert radius <= nearest <= second < radius + Fraction(1, 10**6)


def test_own_layout_with_spare_supports_keeps_its_radii_and_improves():
    places = [(x, y) for x in ("0.3", "0.6") for y in ("0.2", "0.5")]
    start = Configuration.from_arrays(places, ["0.1", "0.05", "0.1", 0], Box((0, 0), (1, 1)), degree=1)
    found = optimize(start, **QUICK)
    assert found.improved and found.lebesgue.upper < 2 < found.initial.lower
    assert [support.measure for support in found.config] == [support.measure for support in start]
    assert repr(pickle.loads(pickle.dumps(found))) == repr(found)
    assert str(found.lebesgue) in found._repr_markdown_()


def test_an_optimal_start_is_returned_as_it_is():
    start = Configuration.from_arrays([-1, 0, 1], domain=INTERVAL)
    found = optimize(start, **QUICK)
    assert found.config.supports == start.supports and not found.improved and "kept" in repr(found)


def test_a_false_estimate_cannot_replace_the_start(monkeypatch):
    liar = Candidate(np.array([[-0.2], [0.0], [0.3]]), estimate=1.01, score=0)
    monkeypatch.setattr(search, "from_layout", lambda *_: liar)
    monkeypatch.setattr(search, "finish", lambda *_: liar)
    start, saved = Configuration.from_arrays(["-0.8", 0, "0.7"], domain=INTERVAL), []
    assert optimize(start, checkpoint=saved.append, **QUICK).config.supports == start.supports
    assert not saved


def test_nodes_outside_by_rounding_are_not_swapped_for_worse_ones():
    start = Configuration.from_arrays(["-1.000000001", 0, 1], domain=INTERVAL)
    found = optimize(start, **QUICK)
    assert found.lebesgue.upper <= found.initial.upper
    assert "support 1 is not inside" in found.warnings[0]


def test_starts_that_break_the_rules_are_repaired():
    singular = optimize(Configuration.from_arrays([0, 0, 0], domain=INTERVAL), **QUICK)
    assert singular.initial is None and float(singular.lebesgue) == pytest.approx(1.25)
    outside = optimize(Configuration.from_arrays([-1, 1], domain=INTERVAL), radius="1/4", **QUICK)
    assert sorted(centers(outside.config)) == [[Fraction(-3, 4)], [Fraction(3, 4)]]
    assert outside.warnings == ("the start could not be kept: support 1 is not inside the domain",)


def test_degree_zero():
    assert optimize(degree=0, radius="1/2", **QUICK).lebesgue.lower == 1


def test_a_spent_budget_still_gives_a_proved_layout():
    found = optimize(degree=3, seconds=1e-9, workers=1)
    assert (found.stopped, found.starts, len(found.config)) == ("time", 1, 10)
    assert found.lebesgue.converged


def test_interrupt_returns_the_best_so_far_and_it_resumes():
    def interrupt(message):
        if message.startswith("start 1: best"):
            raise KeyboardInterrupt

    first = optimize(degree=3, domain=INTERVAL, progress=interrupt, **QUICK)
    assert first.stopped == "interrupted"
    second = optimize(first.config, starts=0, workers=1)
    assert second.initial == first.lebesgue and second.improved


def test_discs_that_cannot_be_packed_are_undecided():
    with pytest.raises(UndecidedError, match="smaller radius"):
        optimize(degree=1, radius="0.5", **QUICK)  # three discs fit up to 0.464


@pytest.mark.parametrize(
    ("domain", "radius", "value"),
    [("ball", 0, 2), ("tetrahedron", 0, 1), ("ball", "1/4", Fraction(5, 2))],
)
def test_degree_one_in_space(domain, radius, value):
    """In the ball, a regular tetrahedron at distance ρ from the middle has Λ = max(3/2ρ + 1/2, √3/ρ)."""
    found = optimize(degree=1, domain=domain, radius=radius, **QUICK)
    assert float(found.lebesgue.upper) == pytest.approx(value, abs=1e-5)


def test_balls_in_a_tetrahedron_are_disjoint_and_inside():
    radius = Fraction(1, 14)
    found = optimize(degree=2, domain="tetrahedron", radius=radius, **QUICK)
    assert_disjoint_decimals(found.config, radius)
    assert all(
        min(c) >= radius and 1 - sum(c) > 0 and (1 - sum(c)) ** 2 >= 3 * radius**2 for c in centers(found.config)
    )
    assert "10 disjoint balls" in repr(found)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({}, "name a degree"),
        ({"degree": -1}, "degree must be"),
        ({"degree": 31}, "past the optimiser's limits"),
        ({"degree": 2, "radius": "0.9"}, "no room"),
        ({"degree": 2, "radius": -1}, "negative"),
        ({"degree": 2, "radius": sympy.Symbol("r")}, "symbol"),
        ({"degree": 2, "domain": Ball((0, 0, 0, 0), 1)}, "ball in dimension 4"),
        ({"degree": 2, "domain": "polytope:0,0,0:1,0,0:0,1,0:1,1,0:0,0,1"}, "polytope in dimension 3"),
        ({"degree": 2, "domain": "edge:0,0:1,1"}, "segment in dimension 2 cannot be the domain"),
        ({"start": Configuration.from_arrays([(0, 0)] * 4, space="Q1")}, "total degree, and the space is Q1"),
        ({"degree": 2, "domain": Polygon([(0, 0), (2, 0), (2, 2), (1, 1), (0, 2)])}, "polygon"),
        ({"degree": 2, "domain": 1}, "must be a shape"),
        ({"degree": 2, "seconds": float("nan")}, "positive number of seconds"),
        ({"degree": 2, "workers": 0}, "workers must be"),
        ({"degree": 2, "seed": 1.5}, "seed must be"),
        ({"degree": 2, "starts": 0}, "layout to finish"),
        ({"degree": 2, "executor": "dask"}, "get_executor"),
        ({"start": [(0, 0)]}, "expected a Configuration"),
        ({"start": Configuration.from_arrays([0, 5])}, "--domain"),
        ({"start": Configuration.from_arrays([0, 1]), "degree": 2}, "at least 3 supports"),
        ({"start": Configuration.from_arrays([0, 1]), "domain": DISC}, "dimension"),
        ({"start": Configuration([Box((0, 0), ("0.1", "0.1"))])}, "the rectangle of support 1"),
    ],
)
def test_bad_arguments(arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        optimize(**arguments)
