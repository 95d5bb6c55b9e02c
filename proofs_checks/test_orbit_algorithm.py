"""alg:orbits and the count d* = ⌈d/2 + 1⌉ of its orbits.

It places the right number of balls, on ⌊d/2⌋ + 1 orbits. The printed count holds as a bound: for odd d it is one
more. The balls need not be unisolvent. They are if all have one radius.
"""

from math import ceil, comb

import pytest
import sympy
from hypothesis import given

from histosym import Ball, Configuration, determinant
from histosym import strategies as hst
from histosym.theorems.orbits import count_on_sphere, orbit_counts
from proofs_checks.tools import HALF, SIX_DISCS, centroids, fewer, on_circle, unisolvent


def algorithm(d, n, orbit_radii, ball_radii, nodes_on):
    """As printed. Returns one list of balls an orbit."""
    orbits, used, choices = [], [], zip(orbit_radii, ball_radii, strict=False)
    while d >= 1:
        orbit, radius = next(choices)
        assert orbit not in used
        used.append(orbit)
        orbits.append([Ball(center, radius) for center in nodes_on(orbit, count_on_sphere(n, d))])
        d -= 2
    if d == 0:
        orbits.append([Ball([0] * n, next(choices)[1])])
    return orbits


def circle_nodes(radius, count):
    return on_circle(radius, [0, "3/4", 3, -3, "-3/4", *range(4, count)][:count])


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_it_places_as_many_balls_as_unknowns_on_no_more_orbits_than_printed(n):
    for d in range(9):
        orbits = algorithm(d, n, range(1, 9), [1] * 8, lambda orbit, count: [[orbit] + [0] * (n - 1)] * count)
        assert list(map(len, orbits)) == orbit_counts(n, d) and sum(map(len, orbits)) == comb(d + n, n)
        assert len(orbits) == d // 2 + 1 == ceil(d / 2 + 1) - d % 2


def test_counterexample_it_can_return_the_six_singular_discs():
    outer, inner = algorithm(2, 2, [HALF, 0], ["1/4", "3/4"], circle_nodes)
    assert tuple(outer + inner) == SIX_DISCS.supports and not unisolvent(SIX_DISCS)


@pytest.mark.parametrize("d", range(6))
@fewer
@given(radius=hst.rationals("1/60", 2))
def test_repair_with_one_radius_its_balls_are_unisolvent(d, radius):
    orbits = algorithm(d, 2, [sympy.Rational(k, 3) for k in (2, 3, 1)], [radius] * 3, circle_nodes)
    config = Configuration(ball for orbit in orbits for ball in orbit)
    assert determinant(config) == determinant(centroids(config)) != 0
