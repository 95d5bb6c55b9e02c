"""proposition:stability. If r_max < 2·c·d²·Λ_nodal·α, then Λ ≤ Λ_nodal/(1 - α). False.

The inequality reads as a misprint of r_max ≤ α/(2·c·d²·Λ_nodal). What is true, on a convex domain where
|∇p| ≤ c·d²·‖p‖: if K_i lies in the domain and within α/(c·d²·Λ_nodal) of node i, the supports are unisolvent and
Λ_nodal/(1 + α) ≤ Λ ≤ Λ_nodal/(1 - α). They need not be convex or disjoint.
"""

import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational

from histosym import AffineMap, Ball, Box, Configuration, Point, lagrange_basis, lebesgue_constant
from histosym import strategies as hst
from proofs_checks.tools import at, lebesgue_function, sizes, unisolvent, unisolvent_configurations, x


def bounds(config):
    found = lebesgue_constant(config, 6)
    return Rational(str(found.lower)), Rational(str(found.upper))


def test_counterexample_meets_every_printed_hypothesis():
    nodes, halves = Configuration([Point(-1), Point(1)]), Configuration([Box(-1, 0), Box(0, 1)])
    markov, degree, alpha, r_max = 1, 1, Rational(3, 10), Rational(1, 2)
    assert lagrange_basis(nodes) == [(1 - x) / 2, (1 + x) / 2]  # both ≥ 0 on [-1, 1], so Λ_nodal = 1
    assert all(k.lower <= node.at <= k.upper for node, k in zip(nodes, halves, strict=True))
    assert max(k.measure for k in halves) == 2 * r_max and r_max < 2 * markov * degree**2 * 1 * alpha
    assert lebesgue_function(lagrange_basis(halves), (1,)) == 2 > 1 / (1 - alpha)


def test_as_printed_it_does_not_even_give_unisolvence():
    """Three disjoint discs in the unit disc, with collinear centres. Here c = d = 1 and Λ_nodal ≥ 1."""
    centers, nodes = [("-1/2", 0), (0, 0), ("1/2", 0)], [("-1/2", 0), (0, "1/5"), ("1/2", 0)]
    radius, alpha = Rational(1, 5), Rational(1, 2)
    assert unisolvent(Configuration.from_arrays(nodes)) and radius < 2 * alpha
    assert not unisolvent(Configuration.from_arrays(centers, radius))


def shrinking(alpha, bound):
    """The printed hypothesis has a product in place of this quotient."""
    return alpha / bound


@given(unisolvent_configurations(sizes.filter(all), kinds=["point"]), hst.rationals("1/60", "59/60"), st.data())
def test_repair_holds_for_all_shapes(nodes, alpha, data):
    """On [-1, 1]ⁿ, c = √n. Shrinking a shape toward its node by t brings it within 2√n·t of the node."""
    n, (lower, upper) = nodes.dimension, bounds(nodes)
    t = shrinking(alpha, 2 * n * nodes.degree**2 * upper)
    shrink = [AffineMap.scaling(t, [(1 - t) * c for c in node.at]) for node in nodes]
    config = Configuration([toward(data.draw(hst.shapes(n))) for toward in shrink], nodes.domain)
    assert unisolvent(config)
    found = bounds(config)
    assert lower / (1 + alpha) <= found[1] and found[0] <= upper / (1 - alpha)


def test_the_repair_is_sharp():
    """Supports at distance α from the nodes ±1 have Λ = 1/(1 - α) exactly."""
    alpha, r = sympy.symbols("alpha r")
    left, right = lagrange_basis(Configuration([Ball(alpha - 1, r), Ball(1 - alpha, r)]))
    assert sympy.cancel(at(right - left, (1,)) - 1 / (1 - alpha)) == 0
