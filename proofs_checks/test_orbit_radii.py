"""Two rules for the radii that make the orbit theorem true.

In any dimension: r_j² = a + b·ρ_j² with a, b ≥ 0, such as one radius for all, or balls that grow with their orbit.
In the plane: the discs of each orbit are disjoint, and so are the annuli that the orbits sweep.
"""

import pytest
import sympy
from flint import fmpq_mat
from hypothesis import given
from hypothesis import strategies as st

from histosym import Ball, Configuration
from histosym import strategies as hst
from histosym.assembly.exact import to_fmpq
from histosym.theorems import orbit_criterion
from histosym.theorems.orbits import orbit_counts, radial_matrix
from proofs_checks.tools import SIX_DISCS, on_circle, unisolvent


@pytest.mark.parametrize("n", [1, 2, 3])
def test_under_the_first_rule_column_k_has_degree_k_in_the_squared_orbit_radius(n):
    """So R_m is a Vandermonde matrix times a triangular one with a positive diagonal."""
    ring, square, a, b = sympy.ring("s a b", sympy.QQ)
    for m in range(9):
        (row,) = radial_matrix(n, 8, m, [(square, a + b * square)], ring)
        for k, g in enumerate(row):
            assert g.degree(square) == k and g.coeff(square**k) == 1
            assert all(coefficient > 0 for coefficient in g.coeffs())


def room(annulus, count):
    """k disjoint discs fit on an orbit if r < ρ·sin(π/k), and 5/(2k) is less than that sine."""
    low, high = annulus
    return min((high - low) / 2, 5 * (low + high) / (4 * count))


def signs(degree, orbits, radii):
    squares = [(rho**2, r**2) for rho, r in zip(orbits, radii, strict=True)]
    return [fmpq_mat(radial_matrix(2, degree, m, squares, to_fmpq)).det() > 0 for m in range(degree + 1)]


@given(st.integers(2, 12), st.data())
def test_the_second_rule_gives_regular_radial_matrices(degree, data):
    """Nearly any radii give regular ones. If none is singular, each also keeps its sign as the discs shrink."""
    counts = orbit_counts(2, degree)
    ends = sorted(
        data.draw(
            st.lists(
                hst.rationals(0, 1, denominator=200), min_size=2 * len(counts), max_size=2 * len(counts), unique=True
            )
        )
    )
    annuli = data.draw(st.permutations(list(zip(ends[::2], ends[1::2], strict=True))))
    orbits = [(low + high) / 2 for low, high in annuli]
    radii = list(map(room, annuli, counts))
    assert signs(degree, orbits, radii) == signs(degree, orbits, [0 * r for r in radii])
    assert orbit_criterion(2, degree, orbits, radii).verdict == "unisolvent"
    if degree <= 5:
        rings = zip(orbits, radii, counts, strict=True)
        assert unisolvent(Configuration(Ball(node, r) for rho, r, k in rings for node in on_circle(rho, range(k))))


def test_annuli_that_overlap_break_it():
    """The five outer discs are disjoint. test_orbit_theorem.py has a case where all discs are."""
    assert not unisolvent(SIX_DISCS)


def test_discs_that_overlap_on_their_orbit_can_break_it():
    """Degree 17: the 35 discs of the first orbit overlap, while all annuli are disjoint."""
    orbits = [1, sympy.Rational(19, 11), *range(2, 9)]
    radii = [sympy.Rational(1, 2), *[sympy.Rational(1, 22)] * 8]
    assert all(orbits[j] + radii[j] < orbits[j + 1] - radii[j + 1] for j in range(8))
    assert orbit_criterion(2, 17, orbits, radii).criteria[0].detail == "R_15 is singular"
