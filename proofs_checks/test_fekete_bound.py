"""eq:estimateFekete and the remark after it. Supports that maximise |det V| have Λ_d ≤ N.

The argument holds for a maximiser among all compacts. For d ≥ 1 that consists of points, as a smaller support always
does better. The paper warns that a search among fewer supports can break the bound, and here it does. In general, a
maximiser in a family has Σ|mean of ℓ_i over K| ≤ N for every K of that family.
"""

from itertools import combinations, pairwise, product

import sympy
from hypothesis import assume, given
from hypothesis import strategies as st
from sympy import Rational

from histosym import Ball, Box, Configuration, determinant, lagrange_basis, lebesgue_constant
from histosym import strategies as hst
from proofs_checks.tools import lebesgue_function, means, monomials, sizes, unisolvent, unisolvent_configurations


def fekete(family, count, **options):
    return max(map(Configuration, combinations(family, count)), key=lambda c: abs(determinant(c, **options)))


def largest_sum(config, family):
    columns = [means(ell, family) for ell in lagrange_basis(config)]
    return max(sum(map(abs, row)) for row in zip(*columns, strict=True))


@given(unisolvent_configurations(sizes.filter(all), kinds=["box"]))
def test_a_part_of_a_support_always_gives_a_larger_determinant(config):
    (first, *others), parts = config, config.degree + 1
    cuts = [
        [a + (b - a) * Rational(k, parts) for k in range(parts + 1)]
        for a, b in zip(first.lower, first.upper, strict=True)
    ]
    cells = (Box(*zip(*cell, strict=True)) for cell in product(*map(pairwise, cuts)))
    whole = abs(determinant(config))
    assert any(abs(determinant(Configuration([cell, *others]))) > whole for cell in cells)


def test_as_the_paper_warns_the_best_three_intervals_of_one_length_break_it():
    """Their determinant is (b - a)(c - b)(c - a), which is largest with a and c outermost and b halfway."""
    a, b, c = sympy.symbols("a b c")
    radius = Rational(5, 16)
    assert sympy.expand(determinant(Configuration.from_arrays([a, b, c], radius)) - (b - a) * (c - b) * (c - a)) == 0
    best = fekete([Ball(Rational(k, 16), radius) for k in (-11, -7, -2, 0, 1, 6, 11)], 3)
    assert [interval.center for interval in best] == [(radius - 1,), (0,), (1 - radius,)]  # disjoint, inside [-1, 1]
    assert lebesgue_function(lagrange_basis(best), (1,)) == Rational(1123, 363) > 3


@given(st.sampled_from([(1, 1), (1, 2), (1, 3), (2, 1), (3, 1), (2, 2)]), st.data())
def test_the_bound_holds_on_the_family(size, data):
    count = len(monomials(*size))
    family = data.draw(st.lists(hst.shapes(size[0]), min_size=count + 2, max_size=count + 2, unique=True))
    best = fekete(family, count)
    assume(unisolvent(best))
    assert largest_sum(best, family) <= count


def test_fekete_points_of_the_interval_keep_the_bound():
    t = sympy.Symbol("t")
    for degree in range(2, 6):
        nodes = [-1, *sympy.solve(sympy.legendre(degree, t).diff(t), t), 1]
        assert lebesgue_constant(Configuration.from_arrays(nodes, domain=Box(-1, 1))).upper <= degree + 1


def test_the_determinant_of_integrals_picks_the_wrong_supports():
    family = [Box(-1, "1/2"), Box("-1/2", 1), Box(-1, "-0.9"), Box("0.9", 1)]
    assert largest_sum(fekete(family, 2), family) <= 2 < largest_sum(fekete(family, 2, integrals=True), family)


def test_a_greedy_choice_can_break_it():
    """The first Leja support is arbitrary, since the constant has the same mean on all."""
    first, *others = family = [Ball(center, "1/10") for center in (0, "-0.9", "0.9")]
    second = max(others, key=lambda k: abs(determinant(Configuration([first, k]))))
    assert largest_sum(Configuration([first, second]), family) == 3 > 2
