"""lem:factorisationSr. If p has integral zero on equal balls at nodes unisolvent on a sphere, P divides p. False.

What is true: P divides the averaged polynomial.
"""

import pytest
import sympy
from hypothesis import given

from histosym import Ball, Configuration, mean, vandermonde
from histosym import strategies as hst
from histosym.spaces.monomials import variables
from histosym.theorems.orbits import orbit_counts
from proofs_checks.tools import (
    FIVE_NODES,
    HALF,
    SIX_DISC_WITNESS,
    disc_integral,
    monomials,
    sizes,
    unisolvent_on_sphere,
    x,
    y,
)


def test_counterexample_five_discs():
    assert unisolvent_on_sphere(FIVE_NODES, 2, HALF)
    assert [disc_integral(SIX_DISC_WITNESS, Ball(node, "1/4")) for node in FIVE_NODES] == [0] * 5
    assert sympy.rem(SIX_DISC_WITNESS, x**2 + y**2 - HALF**2, x) == -sympy.Rational(1, 32)


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_it_fails_for_all_radii(n):
    """|x|² - ρ² - n·r²/(n + 2) has mean zero on every ball of radius r centred on the sphere of radius ρ."""
    center, r = sympy.symbols(f"c:{n}"), sympy.Symbol("r")
    p = sum(t**2 for t in variables(n)) - sum(c**2 for c in center) - n * r**2 / (n + 2)
    assert mean(p, Ball(center, r)) == 0


@given(sizes.filter(lambda size: size[1] >= 2).flatmap(lambda size: hst.rings(*size)))
def test_repair_the_sphere_divides_the_averaged_polynomial(config):
    n, d = config.dimension, config.degree
    ring = config.supports[: orbit_counts(n, d)[0]]
    orbit = sympy.sqrt(sum(c**2 for c in ring[0].center))
    null = vandermonde(Configuration(ring, degree=d)).to_DM().to_field().nullspace().to_Matrix()
    center = sympy.symbols(f"c:{n}")
    rests = [
        sympy.rem(mean(p, Ball(center, ring[0].radius)), sum(c**2 for c in center) - orbit**2, center[0])
        for p in null * sympy.Matrix(monomials(n, d))
    ]
    assert all(rest == 0 for rest in rests) == unisolvent_on_sphere([ball.center for ball in ring], d, orbit)


def test_the_repair_needs_unisolvent_nodes():
    four, p = [(3, 4), (-3, 4), (3, -4), (-3, -4)], x**2 - 9 - HALF**2
    assert [disc_integral(p, Ball(node, 1)) for node in four] == [0] * 4
    u, v = sympy.symbols("u v")
    assert sympy.rem(mean(p, Ball((u, v), 1)), u**2 + v**2 - 25, u) != 0
