"""prop:unisolvencepoints for any datum L. The translates of L have det V = L(1)^N times the nodal determinant.

So they are unisolvent exactly when the shifts are and the total weight L(1) is not 0. The weight may change its sign.
"""

import sympy
from hypothesis import given
from hypothesis import strategies as st

from histosym import AffineMap, Annulus, Ball, Configuration, Functional, Point, Simplex, certify, determinant, mean
from histosym import strategies as hst
from histosym.spaces.kinds import count_unknowns
from proofs_checks.tools import fewer

CORNERS = [(0, 0), (1, 0), (0, 1)]


def translated(datum, shift):
    """The datum p ↦ L(p(· + shift)). Its coefficients move with its shape."""
    return datum.transformed(AffineMap.translation(shift))


@fewer
@given(st.sampled_from([(2, 1), (1, 3), (2, 2), (3, 1)]), st.integers(1, 3), st.data())
def test_the_determinant_is_the_nodal_one_times_a_power_of_the_total(size, constant, data):
    n, count = size[0], count_unknowns(*size)
    drawn = data.draw(hst.functionals(n, kinds=["ball", "annulus", "edge", "simplex", "point"]))
    datum = Functional(drawn.shape, f"({constant}+x)*u+{drawn.of}", drawn.profile)
    shifts = data.draw(st.lists(hst.points(n), min_size=count, max_size=count, unique=True))
    translates = Configuration(translated(datum, shift) for shift in shifts)
    assert determinant(translates) == mean(1, datum) ** count * determinant(Configuration(map(Point, shifts)))


def test_in_free_symbols():
    datum = Functional(Ball(0, sympy.Symbol("r")), "(a+b*x^2)*u+c*u_x", "jacobi:alpha")
    found = determinant(Configuration(translated(datum, [shift]) for shift in sympy.symbols("s t")))
    assert sympy.cancel(found / sympy.sympify("(a + b*r**2/(2*alpha + 3))**2 * (t - s)")) == 1


def test_a_weight_of_total_zero_is_singular_at_any_shifts():
    for datum in (Functional(Ball((0, 0), 1), "(4*x^2-1)*u"), Functional(Annulus((0, 0), 1, 2), "u_x")):
        assert certify(Configuration(translated(datum, shift) for shift in CORNERS)).witness == 1


def test_the_coefficients_must_move_with_the_shape():
    datum = Functional(Simplex([(0, 0), (2, 0)]), "(2-x)*u")
    shifts = [(1, 0), (1, 1), (0, 0)]
    assert certify(Configuration(translated(datum, shift) for shift in shifts))
    moved = [AffineMap.translation(shift)(datum.shape) for shift in shifts]
    assert not certify(Configuration(Functional(shape, datum.of) for shape in moved))


def test_the_profiles_must_agree():
    balls = [Ball(center, 3) for center in (-1, 0, 1)]
    assert certify(Configuration(Functional(ball, profile="jacobi:1") for ball in balls))
    assert not certify(Configuration([balls[0], Functional(balls[1], profile="jacobi:-3/8"), balls[2]]))
