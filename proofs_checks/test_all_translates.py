"""lem:alltranslated. A polynomial with integral zero over every translate of K is zero. Holds; the proof has a gap.

That the zeros of p have measure zero does not give a translate that misses them. What is true: the mean of p over
K + ξ is a polynomial in ξ with the same top-degree part as p.
"""

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from histosym import AffineMap, Ball, Box, Configuration, Ellipsoid, Simplex, mean, vandermonde
from histosym import strategies as hst
from histosym.spaces.monomials import exponents
from proofs_checks.tools import at, x


@pytest.mark.parametrize(
    ("shape", "degree"),
    [
        (Box(*sympy.symbols("a b")), 8),
        (Ellipsoid((0, 0), sympy.Matrix(2, 2, sympy.symbols("a:d"))), 4),
        (Simplex([(0, 0), sympy.symbols("a b"), sympy.symbols("c d")]), 4),
        (Box((0, 0, 0), sympy.symbols("a:c")), 3),
        (Ball((0, 0, 0), sympy.Symbol("r")), 4),
    ],
    ids=["interval", "ellipse", "triangle", "box", "ball"],
)
def test_averaging_over_a_free_shape_only_adds_lower_terms(shape, degree):
    shift = sympy.symbols(f"s:{shape.dimension}")
    row = vandermonde(Configuration([AffineMap.translation(shift)(shape)], degree=degree))
    for alpha, averaged in zip(exponents(shape.dimension, degree), row, strict=True):
        terms = sympy.Poly(averaged, *shift).terms()
        assert [term for term in terms if sum(term[0]) >= sum(alpha)] == [(alpha, 1)]


@given(st.integers(1, 3).flatmap(lambda n: st.tuples(hst.polynomials(n, 3), hst.shapes(n))))
def test_the_top_degree_part_survives_for_all_shapes(case):
    p, shape = case
    shift = sympy.symbols(f"s:{shape.dimension}")
    before = sympy.Poly(at(p, shift), *shift)
    lower = sympy.Poly(mean(p, AffineMap.translation(shift)(shape)), *shift) - before
    assert lower.is_zero or lower.total_degree() < before.total_degree()


def test_the_printed_argument_would_prove_it_for_a_sine_too():
    """The zeros of sin(πx) have measure zero, yet every interval of length 2 meets them."""
    shift = sympy.Symbol("s")
    assert sympy.integrate(sympy.sin(sympy.pi * x), (x, shift, shift + 2)).simplify() == 0
