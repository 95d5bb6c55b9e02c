"""eq:lowerbound, quoted from Sündermann. A projector onto P_d on the unit ball has norm ≥ c·log d, or c·d^((n-1)/2).

With c left open no computation can refute it. docs/proofs.md derives a form without a constant, ‖Π‖ ≥ B(n, d), and
this file checks that form and its growth. It is a statement about the ball, not about every domain.
"""

from itertools import pairwise

import pytest
import sympy
from flint import arb, fmpq, fmpq_poly
from hypothesis import given
from hypothesis import strategies as st

from histosym import Box, Configuration, Simplex, lebesgue_constant
from histosym import strategies as hst
from histosym.design.classical import chebyshev_orbits, chebyshev_segments
from histosym.theorems import operator_norm
from proofs_checks.tools import unisolvent


def interval_bound(d):
    """B(1, d), the mean of |Σ cos kθ| over [0, π]. The sum is sin((d + 1)θ/2)·cos(dθ/2)/sin(θ/2)."""
    zeros = {fmpq(0), fmpq(1), *(fmpq(k, d + 1) for k in range(2, d + 1, 2)), *(fmpq(k, d) for k in range(1, d, 2))}
    primitives = [t + sum(arb.sin_pi_fmpq(k * t) / k for k in range(1, d + 1)) / arb.pi() for t in sorted(zeros)]
    return sum(abs(b - a) for a, b in pairwise(primitives))


def disc_bound(d):
    """B(2, d), the mean of |Σ (k + 1) P_k| over [-1, 1]. Cut at roots that are rounded, it can only come out lower."""
    kernel = sum((k + 1) * fmpq_poly.legendre_p(k) for k in range(d + 1))
    roots = [fmpq(*float(z.real).as_integer_ratio()) for z, _ in kernel.complex_roots() if z.imag == 0]
    primitives = map(kernel.integral(), sorted([-1, 1, *(t for t in roots if abs(t) < 1)]))
    return arb(sum(abs(b - a) for a, b in pairwise(primitives)) / 2)


def test_the_bounds_grow_as_printed():
    for d in range(1, 41):
        assert interval_bound(d) > arb(d).log() / 5
        assert disc_bound(d) > arb(d).sqrt() * 3 / 4


@given(
    st.sampled_from([(1, 1), (1, 2), (1, 5), (2, 1), (2, 2), (2, 3)])
    .flatmap(lambda s: hst.rings(*s))
    .filter(unisolvent)
)
def test_no_norm_on_the_ball_is_below_its_bound(config):
    bound = {1: interval_bound, 2: disc_bound}[config.dimension](config.degree)
    assert not arb(str(operator_norm(config, 2).upper)) < bound


@pytest.mark.parametrize("d", [1, 2, 4, 8])
def test_nor_is_that_of_a_good_family(d):
    assert arb(str(lebesgue_constant(chebyshev_segments(d), 3).lower)) > interval_bound(d)
    assert arb(str(lebesgue_constant(chebyshev_orbits(d), 3).lower)) > disc_bound(d)


def test_the_ends_of_the_interval_attain_it():
    assert interval_bound(1).contains(1) and 1 in lebesgue_constant(
        Configuration.from_arrays([-1, 1], domain=Box(-1, 1))
    )


def test_on_a_triangle_the_bound_for_the_disc_fails():
    corners = [(0, 0), (1, 0), (0, 1)]
    assert disc_bound(1) == 1.25
    assert lebesgue_constant(Configuration.from_arrays(corners, domain=Simplex(corners))).upper < sympy.Rational(5, 4)
