import numpy as np
import pytest
from flint import ctx, fmpq
from hypothesis import example, given
from hypothesis import strategies as st

from histosym.geometry.cells import UNIT_CELLS
from histosym.geometry.sampling import gauge, mesh
from histosym.lebesgue.proof.ridges import Quadratic, maximum
from tests.lebesgue.test_basis import SHAPES


@pytest.mark.parametrize("reference", SHAPES)
@given(n=st.integers(1, 3), numbers=st.lists(st.integers(-2, 2), min_size=12, max_size=12))
@example(n=2, numbers=[0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0])  # no slope, and largest on the boundary
def test_the_bound_holds_on_a_mesh_and_is_attained(reference, n, numbers):
    """Small integers make singular and tied cases common."""
    slope, half = np.array(numbers[:n]), np.array(numbers[3:]).reshape(3, 3)[:n, :n]
    exact = np.frompyfunc(lambda k: fmpq(int(k)), 1, 1)
    q = Quadratic(fmpq(1), exact(slope), exact(half + half.T))
    with ctx.workprec(100):
        bound, points = maximum(q, UNIT_CELLS[reference], fmpq(1, 10**28))
    grid = mesh(SHAPES[reference](n), 15)
    assert (1 + grid @ slope + 2 * ((grid @ half) * grid).sum(axis=1)).max() <= float(bound) + 1e-12
    assert gauge(reference, np.array(points, float).T).max() < 1 + 1e-14
    assert bound - max(map(q, points)) < fmpq(1, 10**24)
