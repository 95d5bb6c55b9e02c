"""rmk:degenerate, and the remark after thm:unisolvenceorbits.

The first asks for a spare support "that preserves unisolvence", and so nothing here contradicts it. The second says
that for even d the last point may be anywhere off the orbits. That is false when its radius differs from the others,
radius 0 included. It is true for one radius.
"""

import sympy
from hypothesis import given
from hypothesis import strategies as st

from histosym import Ball, Configuration, determinant
from histosym import strategies as hst
from proofs_checks.tools import FIVE_NODES, HALF, SIX_DISC_WITNESS, at, disc_integral, on_circle, unisolvent, x, y


def test_the_singular_places_of_the_spare_disc_form_a_circle():
    a, b, r, s = sympy.symbols("a b r s")
    found = determinant(Configuration([*(Ball(node, r) for node in FIVE_NODES), Ball((a, b), s)]))
    ratio = sympy.cancel(found / (a**2 + b**2 + s**2 / 2 - HALF**2 - r**2 / 2))
    assert ratio.is_Rational and ratio != 0


def test_counterexample_with_the_spare_disc_off_the_orbit():
    discs = [*(Ball(node, "1/4") for node in FIVE_NODES), Ball(("1/3", 0), "7/12")]
    assert [disc_integral(SIX_DISC_WITNESS, disc) for disc in discs] == [0] * 6


def test_counterexample_with_a_point_in_place_of_the_spare_disc():
    point = (sympy.Rational(3, 8),) * 2
    assert [disc_integral(SIX_DISC_WITNESS, Ball(node, "1/4")) for node in FIVE_NODES] == [0] * 5
    assert at(SIX_DISC_WITNESS, point) == 0 != at(x**2 + y**2 - HALF**2, point)


@given(hst.rationals("1/60", 1), hst.points(2) | st.sampled_from(on_circle(HALF, [1, 2]) + on_circle(1, [7])))
def test_repair_with_one_radius_it_may_be_anywhere_off_the_orbits(radius, spare):
    config = Configuration.from_arrays([*on_circle(1, range(-4, 5)), *FIVE_NODES, spare], radius)
    assert unisolvent(config) == (spare[0] ** 2 + spare[1] ** 2 not in (1, HALF**2))
