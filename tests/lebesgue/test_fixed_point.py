"""Fixed point, and the means formed in it, against exact rational arithmetic."""

from types import SimpleNamespace

import numpy as np
import pytest
from flint import arb, fmpq, fmpq_mat
from hypothesis import given
from hypothesis import strategies as st

from histosym import Box, Simplex
from histosym.assembly import matrix
from histosym.assembly.fixed_point import FixedPointRing, _monomial_means
from histosym.errors import UndecidedError
from histosym.geometry import Parallelotope
from histosym.geometry.cells import BALL, CUBE
from histosym.numbers.fixed_point import LIMB_BITS, FixedPoint
from histosym.numbers.precision import at_precision
from histosym.spaces.basis import orthonormal_basis
from histosym.spaces.frame import Frame
from tests.lebesgue.layouts import DOMAINS, random_configuration
from tests.lebesgue.oracle import mean, rational

exactly = np.frompyfunc(lambda value: rational(float(value)), 1, 1)


def middles(numbers):
    assert all((np.abs(limb) <= 2 ** (LIMB_BITS - 1)).all() and (limb % 1 == 0).all() for limb in numbers.limbs)
    return sum(exactly(limb) * fmpq(2) ** (LIMB_BITS * k) for k, limb in enumerate(numbers.limbs, numbers.low))


def assert_holds(numbers, truth, most=1.0):
    assert (np.abs(middles(numbers) - truth) <= exactly(numbers.radius)).all()
    floats, errors = numbers.floats()
    assert (np.abs(exactly(floats) - truth) <= exactly(errors)).all()
    assert numbers.radius.max() <= most


def ball_matrix(seed, low, bits, radius):
    """Balls, and numbers at their upper ends."""
    rng = np.random.default_rng(seed)
    whole = np.array([int.from_bytes(rng.bytes(20), "little", signed=True) >> 160 - bits for _ in range(9)], object)
    numbers = FixedPoint.from_integers(whole.reshape(3, 3), low)
    numbers.radius += radius
    return numbers, whole.reshape(3, 3) * fmpq(2) ** (LIMB_BITS * low) + rational(radius)


operands = st.tuples(
    st.integers(0, 99), st.integers(-5, 0), st.sampled_from([1, 20, 40, 101]), st.sampled_from([0.0, 1e-9])
)


@given(operands, operands, st.integers(-6, 0))
def test_arithmetic_holds_the_truth(first, second, low):
    (a, x), (b, y) = ball_matrix(*first), ball_matrix(*second)
    for numbers, truth in [(a + b, x + y), (a * b, x * y), (a.times(b, low), x @ y), (a.sum(0), x.sum(0))]:
        assert_holds(numbers, truth, np.inf)
    assert_holds(np.concatenate([a, b])[2:4], np.concatenate([x, y])[2:4])
    a[1], x[1] = b[0], y[0]
    assert_holds(a, x)


@pytest.mark.parametrize("radii", [(0.0, 0.0), (1e-9, 0.0), (0.0, 1e-9), (9.0, 9.0)])
def test_products_hold_the_truth_whichever_factor_is_wide(radii):
    (a, x), (b, y) = ball_matrix(0, -5, 101, radii[0]), ball_matrix(1, -5, 101, radii[1])
    assert_holds(a * b, x * y, 1e-29 + 30 * max(radii))
    assert_holds(a.times(b, -2), x @ y, 1e-11 + 90 * max(radii))


def test_dropped_products_of_limbs_all_of_one_sign_are_counted():
    full = FixedPoint([np.full((1, 100), 2.0**19)] * 3, -3, np.zeros((1, 100)))
    assert_holds(full.times(full.transposed(), -3), middles(full) @ middles(full).T)


def test_rounding_counts_the_limbs_that_it_drops():
    numbers, truth = ball_matrix(0, -5, 101, 0.0)
    assert_holds(numbers.rounded(-2), truth, 1e-12)


def test_the_sizes_of_a_large_array_are_not_understated():
    small = FixedPoint.near(np.array([1.0] + [2.0**-25] * 1000), -5)
    wide = FixedPoint.near(np.zeros(1), -5)
    wide.radius += 1
    assert_holds(small * wide, middles(small), 2)


def test_numbers_come_in_with_their_radii():
    assert_holds(FixedPoint.from_rationals([fmpq(-1, 3), fmpq(10**30, 7)], -2), [fmpq(-1, 3), fmpq(10**30, 7)], 1e-12)
    with at_precision(200):
        numbers = FixedPoint.from_balls(np.array([arb(0), arb(0.5, 2**-10)]), -2)
    assert_holds(numbers, [0, fmpq(513, 1024)], 1e-3)
    assert (numbers * numbers).radius[0] == 0
    assert middles(FixedPoint.near(np.array([2.0**70 + 2**18, -0.75]), -1)).tolist() == [2**70 + 2**18, fmpq(-3, 4)]


def test_what_floats_cannot_hold_exactly_is_refused():
    long = FixedPoint.near(np.ones((1, 2**15 + 1)), 0)
    with pytest.raises(UndecidedError, match="too long"):
        long.times(long.transposed(), 0)
    with pytest.raises(UndecidedError, match="too long"):
        FixedPoint.from_integers(np.array([2**600], object))
    with pytest.raises(UndecidedError, match="too wide"):
        FixedPoint.from_balls(np.array([arb.nan()]), -1)


@pytest.mark.parametrize("name", ["interval", "disc", "triangle", "L", "ball"])
def test_means_of_every_shape_reach_the_bits_asked_for(name):
    n = DOMAINS[name].dimension
    supports = [*random_configuration(DOMAINS[name], 2, seed=3, extra=14).supports]
    cell = DOMAINS[name].pieces[0].reference
    unit = {"ball": DOMAINS[name], "cube": Box([-1] * n, [1] * n), "simplex": Simplex(np.eye(n + 1, n, -1, int))}[cell]
    basis = orthonormal_basis(cell, n, 5)
    chosen = list(range(0, basis.size, 2))
    truth = [[mean(basis.polynomials[j], support) for support in supports] for j in chosen]
    assert_holds(
        matrix(supports, basis, FixedPointRing(chosen, 90), Frame(unit.pieces[0], 1)), np.array(truth), 2.0**-75
    )


def test_means_over_an_edge_and_a_face():
    supports = [Simplex([(0, 0, 0), ("1/2", 0, "1/3")]), Parallelotope((0, 0, "1/7"), [["1/2", 0], [0, "1/3"], [0, 0]])]
    basis = orthonormal_basis("cube", 3, 2)
    # The means of x, z and x² are these; the basis is made of those monomials.
    monomials = fmpq_mat([[1, fmpq(1, 4), 0, fmpq(1, 6), fmpq(1, 12)], [1, 0, 0, fmpq(1, 7), fmpq(1, 12)]])
    truth = monomials * fmpq_mat([row[:5] for row in basis.to_monomials.tolist()[:5]])
    found = matrix(supports, basis, FixedPointRing(list(range(5)), 90), Frame(DOMAINS["cube"].pieces[0], 1))
    assert_holds(found, np.array(truth.tolist()).T, 2.0**-85)


@pytest.mark.parametrize(("cell", "second_moment"), [(CUBE, fmpq(1, 3)), (BALL, fmpq(1, 4))], ids=["cube", "ball"])
def test_means_allow_for_a_shear_that_is_known_only_by_its_radius(cell, second_moment):
    """The image of the cell under (u, v) → (u + sv, v), where s = 0 ± 2⁻¹⁰. The mean of xy is s times that of v²."""
    shear = fmpq(1, 2**10)
    matrix = np.array([[arb(1), arb(0, shear)], [arb(0), arb(1)]])[..., None]
    batch = SimpleNamespace(cell=cell, offset=np.full((2, 1), arb(0)), matrix=matrix, share=None)
    found = _monomial_means(batch, slice(None), 2, -4)
    for s in (-shear, shear):
        truth = [1, 0, 0, (1 + s * s) * second_moment, s * second_moment, second_moment]
        assert_holds(found, np.array(truth)[:, None], 2.0**-9)
