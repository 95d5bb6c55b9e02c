"""rmk:density. A generic choice of supports is unisolvent. Holds once "generic" has a meaning; the proof has a gap.

The mean-value points depend on the supports, so a null set of nodes gives no null set of supports. What is true:
for any N shapes, det V(K_1 + t_1, ..., K_N + t_N) is a polynomial in the shifts whose top part is their nodal
determinant. So it vanishes only on a null set of shifts.
"""

import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

from histosym import AffineMap, Ball, Box, Configuration, Point, Simplex, determinant
from histosym import strategies as hst
from histosym.spaces.monomials import exponents
from proofs_checks.tools import means, sizes, x

t = sympy.Symbol("t")


def shifted(shapes, shifts):
    return Configuration(AffineMap.translation(shift)(shape) for shape, shift in zip(shapes, shifts, strict=True))


@pytest.mark.parametrize(
    "shapes",
    [
        [Ball(0, r) for r in sympy.symbols("r:4")],
        [Ball((0, 0), sympy.Symbol("r")), Box((0, 0), sympy.symbols("a b")), Simplex([(0, 0), (1, 0), (0, 1)])],
    ],
    ids=["four free intervals", "disc, box and triangle"],
)
def test_the_top_part_in_free_shifts_is_the_nodal_determinant(shapes):
    shifts = [sympy.symbols(f"s{i}_:{shapes[0].dimension}") for i in range(len(shapes))]
    nodal = determinant(Configuration(map(Point, shifts)))
    rest = sympy.Poly(determinant(shifted(shapes, shifts)) - nodal, *sum(shifts, ()))
    assert rest.total_degree() < sympy.Poly(nodal).total_degree()


@given(sizes.flatmap(lambda size: hst.configurations(*size)), st.data())
def test_along_a_line_of_shifts_only_finitely_many_are_singular(config, data):
    shifts = data.draw(st.lists(hst.points(config.dimension), min_size=len(config), max_size=len(config), unique=True))
    nodal = determinant(Configuration(map(Point, shifts)))
    assume(nodal != 0)
    top = sum(map(sum, exponents(config.dimension, config.degree)))
    along = sympy.Poly(determinant(shifted(config, [[t * s for s in shift] for shift in shifts])), t)
    assert (along.degree(), along.LC()) == (top, nodal)


def test_no_one_point_serves_all_columns_of_v():
    assert means(x, [Box(-1, 1)]) == [0] and means(x**2, [Box(-1, 1)]) != [0**2]


def test_a_family_that_varies_only_the_sizes_can_be_singular_throughout():
    assert determinant(Configuration([Ball((0, 0), r) for r in sympy.symbols("r:3")])) == 0
