"""thm:normLeb. ‖Π‖ = Λ_d for disjoint supports. Holds, and for supports that touch too.

The last three lines of the printed proof lose the absolute values inside the sum; with them, it is correct.
"""

from collections import Counter
from itertools import product
from math import prod

import sympy
from hypothesis import given
from hypothesis import strategies as st

from histosym import Box, Configuration, lagrange_basis, lebesgue_constant
from histosym import strategies as hst
from histosym.exact.lagrange import histopolant
from histosym.theorems import operator_norm
from proofs_checks.tools import at, lebesgue_function, unisolvent_configurations, x


def norm_at(config, point):
    """The largest Πf(point) for |f| ≤ 1, on boxes: the total variation of Σ ℓ_i(point)·1_(K_i)/μ(K_i), cell by cell."""
    weights = [at(ell, point) / box.measure for ell, box in zip(lagrange_basis(config), config, strict=True)]
    cuts = [sorted({end[axis] for box in config for end in (box.lower, box.upper)}) for axis in range(len(point))]
    spans = [
        [set(range(c.index(a), c.index(b))) for c, a, b in zip(cuts, box.lower, box.upper, strict=True)]
        for box in config
    ]
    density = Counter()
    for weight, span in zip(weights, spans, strict=True):
        density.update(dict.fromkeys(product(*span), weight))
    return sum(
        abs(value) * prod(c[i + 1] - c[i] for c, i in zip(cuts, cell, strict=True)) for cell, value in density.items()
    )


@given(unisolvent_configurations(disjoint=True, kinds=["box"]), st.data())
def test_on_disjoint_supports_the_norm_at_a_point_is_the_lebesgue_function(config, data):
    point = data.draw(hst.points(config.dimension))
    assert norm_at(config, point) == lebesgue_function(lagrange_basis(config), point)


def test_continuous_functions_approach_it_on_supports_that_touch():
    """±(1 - t²ᵏ) on each interval, in its own coordinate t, vanishes where two intervals meet."""
    k = sympy.Symbol("k", positive=True, integer=True)
    bump = sympy.integrate(1 - x ** (2 * k), (x, 0, 1))
    thirds = Configuration([Box(-3, -1), Box(-1, 1), Box(1, 3)], Box(-3, 3))
    reached = at(histopolant(thirds, [bump, -bump, bump]), (3,))
    assert sympy.limit(reached, k, sympy.oo) == sympy.Rational(10, 3)
    assert "10/3" in lebesgue_constant(thirds, 20)


def test_as_printed_the_last_sum_is_one_whatever_lambda_is():
    thirds = Configuration([Box(-3, -1), Box(-1, 1), Box(1, 3)])
    assert sympy.expand(sum(2 * ell for ell in lagrange_basis(thirds, integrals=True))) == 1


def test_an_overlap_breaks_it():
    """Πf(1) = (-3/2·∫_left f + 5/2·∫_right f)/(3/2), and the two parts cancel on the overlap."""
    config = Configuration([Box(-1, "1/2"), Box("-1/2", 1)], Box(-1, 1))
    assert norm_at(config, (1,)) == 2 and 2 in operator_norm(config, 20)
    assert lebesgue_function(lagrange_basis(config), (1,)) == 4
    assert 4 in lebesgue_constant(config, 20)
