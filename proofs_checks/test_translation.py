"""prop:unisolvencepoints and the remark after it. Translates by unisolvent nodes are unisolvent. Holds.

More is true: det V equals the nodal determinant, so the converse holds in every dimension, not only on the line.
"""

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from histosym import AffineMap, Ball, Box, Configuration, Ellipsoid, Point, Simplex, determinant
from histosym import strategies as hst
from histosym.spaces.kinds import count_unknowns
from histosym.theorems import by_translation
from proofs_checks.tools import SIX_DISCS, centroids, means, sizes, unisolvent

FREE = {
    "interval": (Box(*sympy.symbols("a b")), 4),
    "ellipse": (Ellipsoid((0, 0), sympy.Matrix(2, 2, sympy.symbols("a:d"))), 2),
    "triangle": (Simplex([(0, 0), sympy.symbols("a b"), sympy.symbols("c d")]), 2),
    "box in space": (Box(sympy.symbols("a:c"), sympy.symbols("d:f")), 1),
}


@pytest.mark.parametrize(("name", "degree"), [(name, d) for name in FREE for d in range(1, FREE[name][1] + 1)])
def test_the_determinant_is_the_nodal_one_in_free_symbols(name, degree):
    shape = FREE[name][0]
    shifts = [sympy.symbols(f"s{i}_:{shape.dimension}") for i in range(count_unknowns(shape.dimension, degree))]
    translates = Configuration(AffineMap.translation(shift)(shape) for shift in shifts)
    assert determinant(translates) == determinant(Configuration(map(Point, shifts))) != 0


@given(sizes.flatmap(lambda size: hst.translates(*size)))
def test_the_determinant_is_the_nodal_one_for_all_shapes(config):
    assert determinant(config) == determinant(centroids(config))
    assert (by_translation(config).verdict == "unisolvent") == unisolvent(config)


@given(hst.shapes(2), st.lists(hst.rationals(), min_size=6, max_size=6, unique=True))
def test_the_converse_in_the_plane(shape, abscissae):
    on_parabola = Configuration(AffineMap.translation((t, t**2))(shape) for t in abscissae)
    account = by_translation(on_parabola)
    assert account.verdict == "not_unisolvent" and account.witness != 0
    assert means(account.witness, on_parabola) == [0] * 6


def test_with_sizes_that_differ_unisolvent_nodes_are_not_enough():
    assert unisolvent(centroids(SIX_DISCS)) and not unisolvent(SIX_DISCS)


def test_with_sizes_that_differ_the_converse_fails_too():
    config = Configuration([Ball(0, 1), Ball(0, 2), Ball(1, 1)])
    assert unisolvent(config) and not unisolvent(centroids(config))


def test_congruent_copies_are_not_enough():
    """The corner (0, 0) of a triangle goes to unisolvent nodes, but one copy is turned by π."""
    corner = Simplex([(0, 0), (3, 0), (0, 3)])
    nodes = [(0, 0), (4, 0), (10, 2)]
    copies = [AffineMap.scaling(turn, node)(corner) for turn, node in zip((1, 1, -1), nodes, strict=True)]
    assert unisolvent(Configuration(map(Point, nodes))) and not unisolvent(Configuration(copies))
