"""prop:invarianceLeb. An invertible affine map, applied to supports and domain, leaves Λ_d as it is. Holds."""

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from histosym import AffineMap, Ball, Box, Configuration, Point, Simplex, lagrange_basis, lebesgue_constant
from histosym import strategies as hst
from histosym.spaces.monomials import variables
from histosym.theorems import affine_invariance
from proofs_checks.tools import at, unisolvent_configurations, x, y

MIXED = [
    Ball((0, 0), "1/3"), Box((1, 0), (2, 1)), Simplex([(0, 1), (1, 2), (0, 2)]),
    Point((-1, 0)), Ball((-1, -2), 1), Point((2, -1)),
]  # fmt: skip


@pytest.mark.parametrize(
    "supports",
    [MIXED, [Ball(sympy.symbols(f"u{i} v{i}"), sympy.Symbol(f"r{i}")) for i in range(3)]],
    ids=["six mixed shapes", "three free discs"],
)
def test_the_lagrange_basis_follows_a_symbolic_map(supports):
    a, b, c, d, e, f = sympy.symbols("a:f")
    mapping = AffineMap([[a, b], [c, d]], [e, f])
    field = sympy.QQ.frac_field(x, y, a, b, c, d, e, f, *sorted(Configuration(supports).free_symbols, key=str))
    image = Configuration(map(mapping, supports))
    for ell, moved in zip(lagrange_basis(Configuration(supports)), lagrange_basis(image), strict=True):
        assert field.from_sympy(at(moved, mapping((x, y)))) == field.from_sympy(ell)


@given(unisolvent_configurations(), st.data())
def test_the_lagrange_basis_follows_the_map_for_all_shapes(config, data):
    mapping = data.draw(hst.affine_maps(config.dimension))
    image = mapping(variables(config.dimension))
    assert [at(ell, image).expand() for ell in lagrange_basis(mapping(config))] == lagrange_basis(config)


@given(unisolvent_configurations(), st.data())
def test_the_enclosures_meet(config, data):
    account = affine_invariance(config, data.draw(hst.affine_maps(config.dimension)), 4)
    assert [check.holds for check in account.criteria] == [True, True]


def test_a_map_that_is_not_affine_changes_it():
    nodes = [-1, sympy.Rational(1, 2), 1]
    before, after = (Configuration.from_arrays(points, domain=Box(-1, 1)) for points in (nodes, [t**3 for t in nodes]))
    assert lebesgue_constant(after).upper < lebesgue_constant(before).lower


def test_the_domain_must_move_too():
    halves = Configuration([Box(-1, 0), Box(0, 1)], Box(-1, 1))
    shrunk = AffineMap([["1/2"]])(halves).with_domain(Box(-1, 1))
    assert 2 in lebesgue_constant(halves) and 4 in lebesgue_constant(shrunk)
