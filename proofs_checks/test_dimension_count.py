"""eq:dimrestr. On a sphere, P_d has dimension C(d + n, n) - C(d + n - 2, n). Holds, for a positive radius."""

from itertools import product
from math import comb

import pytest
import sympy
from flint import fmpq_mat

from histosym import Configuration, Point, vandermonde
from histosym.assembly.exact import to_fmpq
from histosym.theorems.orbits import count_on_sphere


def rank_on_sphere(n, degree, radius):
    """At the stereographic images of a grid. The sphere's multiples keep it from passing the formula."""
    grid = product(range(-degree, degree + 2), repeat=n - 1)
    lifts = [
        [
            sympy.Rational(c * radius, 1 + sum(s * s for s in t))
            for c in (1 - sum(s * s for s in t), *(2 * s for s in t))
        ]
        for t in grid
    ]
    nodes = [*lifts, [-radius] + [0] * (n - 1)]
    values = vandermonde(Configuration(map(Point, nodes), degree=degree))
    return fmpq_mat(*values.shape, list(map(to_fmpq, values))).rank()


@pytest.mark.parametrize(("n", "most"), [(1, 8), (2, 8), (3, 4), (4, 2)])
def test_the_formula_is_the_rank_at_enough_points(n, most):
    for d in range(most + 1):
        printed = comb(d + n, n) - (comb(d + n - 2, n) if d + n >= 2 else 0)
        assert rank_on_sphere(n, d, 3) == printed == count_on_sphere(n, d)


def test_radius_zero_breaks_it():
    assert rank_on_sphere(2, 2, 0) == 1 != count_on_sphere(2, 2)
