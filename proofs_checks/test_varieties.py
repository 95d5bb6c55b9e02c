"""thm:algvar and the two remarks after it. Unisolvence by algebraic varieties. False with a shape for each variety.

It is true with one shape for all, and two hypotheses that the printed proof uses without stating them: nodes off the
earlier varieties, and each P_j a generator of the ideal of its real zeros. The supports may then overlap, and need
not meet their variety.
"""

from itertools import combinations

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from histosym import AffineMap, Ball, Configuration, Point, determinant
from histosym import strategies as hst
from histosym.theorems import by_varieties
from proofs_checks.tools import (
    FIVE_NODES,
    SIX_DISC_WITNESS,
    VARIETIES,
    at,
    disc_integral,
    fewer,
    nodes_on_varieties,
    rank,
    unisolvent,
    x,
    y,
)

t = sympy.Symbol("t")
CIRCLE = (x**2 + y**2 - sympy.Rational(1, 4), ((1 - t**2) / (2 + 2 * t**2), t / (1 + t**2)))
X_AXIS, Y_AXIS = (y, (t, 0)), (x, (0, t))

# The degree, a polynomial that is not zero, and for each variety: P_j, its real points, d_j, the nodes, the radius.
COUNTEREXAMPLES = {
    "a shape for each variety": (2, SIX_DISC_WITNESS, [(*CIRCLE, 2, FIVE_NODES, "1/4"), (*Y_AXIS, 1, [(0, 0)], "3/4")]),
    "a node on an earlier variety": (1, y, [(*X_AXIS, 1, [(-1, 0), (1, 0)], "1/4"), (*Y_AXIS, 1, [(0, 0)], "1/4")]),
    "P has too few real zeros": (1, x, [(x**2 + y**2, (0, 0), 2, [(0, 0)], "1/4")]),
    "P has a repeated factor": (1, y, [(y**2, (t, 0), 2, [(-1, 0), (1, 0)], "1/4")]),
}


@pytest.mark.parametrize("name", COUNTEREXAMPLES)
def test_counterexample_meets_every_printed_hypothesis(name):
    degree, p, varieties = COUNTEREXAMPLES[name]
    assert all(sympy.gcd(a[0], b[0]) == 1 for a, b in combinations(varieties, 2))
    left, discs = degree, []
    for equation, curve, stated_degree, nodes, radius in varieties:
        assert sympy.total_degree(equation) == stated_degree
        assert all(at(equation, node) == 0 for node in nodes) and sympy.cancel(at(equation, curve)) == 0
        many = [[sympy.S(c).subs(t, k) for c in curve] for k in range(2 * left + 1)]  # enough, by Bézout
        assert len(nodes) == rank(nodes, left) == rank(many, left)
        left -= stated_degree
        discs += [Ball(node, radius) for node in nodes]
    assert left < 0

    assert sympy.total_degree(p) <= degree and [disc_integral(p, disc) for disc in discs] == [0] * len(discs)
    account = by_varieties(Configuration(discs, degree=degree), [variety[0] for variety in varieties])
    assert (account.status, account.verdict) == ("hypothesis_fails", None)


@pytest.mark.parametrize("first", VARIETIES)
@fewer
@given(data=st.data())
def test_repair_with_one_shape_and_nodes_off_the_earlier_varieties(first, data):
    """Nearly any supports are unisolvent, so the test is that det V is the nodal determinant, and that is not zero."""
    equations, groups = data.draw(nodes_on_varieties(first))
    nodes = [node for group in groups for node in group]
    shape = data.draw(hst.shapes(len(nodes[0])))  # anywhere, so that its translates need not meet the varieties
    assert determinant(translates(shape, nodes)) == determinant(Configuration(map(Point, nodes))) != 0
    centred = AffineMap.translation([-c for c in shape.centroid])(shape)
    assert by_varieties(translates(centred, nodes), equations).verdict == "unisolvent"
    spoilt = translates(centred, [*nodes[:-1], nodes[0]])
    assert not unisolvent(spoilt) and by_varieties(spoilt, equations).status == "hypothesis_fails"


def translates(shape, nodes):
    return Configuration(AffineMap.translation(node)(shape) for node in nodes)


def test_the_varieties_cannot_be_reordered():
    """The printed proof sorts them by degree, but the number of nodes that each needs depends on its place."""
    nodes = [(-1, 2), (0, 2), (1, 2), (5, 0), (3, 4), (0, -5)]
    config, line, circle = Configuration.from_arrays(nodes, "1/4"), y - 2, x**2 + y**2 - 25
    assert by_varieties(config, [line, circle]).status == "applies"
    assert by_varieties(config, [circle, line]).status == "hypothesis_fails"
