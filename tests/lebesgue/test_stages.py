"""Each stage of the search by itself, on functions for which its inequality is sharp."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from flint import arb, fmpq

from histosym import Ball, Box, Configuration, Simplex, lebesgue_constant
from histosym.assembly.floats import FloatModel
from histosym.geometry.cells import CUBE
from histosym.geometry.lifts import split
from histosym.lebesgue.proof import peaks
from histosym.lebesgue.proof.bezier import Patch, Subdivision, subdivide
from histosym.lebesgue.proof.bracket import Bracket, Candidate, Work
from histosym.lebesgue.proof.peaks import Cluster, bound_near_top, cell_bounds, cluster_terms, narrow_cluster
from histosym.lebesgue.proof.precise import AbsoluteSum
from histosym.lebesgue.proof.ridges import bound_quadratics, quadratic_sums
from histosym.lebesgue.proof.search import BranchAndBound, Live, common_signs, signs
from histosym.lebesgue.proof.surrogate import from_balls, from_floats
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import to_balls
from histosym.progress import silent
from histosym.spaces.basis import orthonormal_basis
from histosym.spaces.frame import Frame
from histosym.spaces.monomials import LowerSet, exponents
from tests.lebesgue.layouts import lattice
from tests.lebesgue.oracle import ExactLagrange
from tests.lebesgue.test_rounding_bounds import exact_point

INTERVAL, SQUARE, DISC = Box(-1, 1), Box((-1, -1), (1, 1)), Ball((0, 0), 1)
TRIANGLE = Simplex([(0, 0), (1, 0), (0, 1)])


@pytest.fixture(autouse=True)
def precision():
    with at_precision(200):
        yield


def started(digits=12, budget=10**6):
    bracket = Bracket(digits, floor=0)
    return bracket, Work(bracket, budget, silent)


def wave(constant, degree=6):
    """The surrogate of constant + T_degree on the interval."""
    basis = orthonormal_basis("cube", 1, degree)
    balls = np.array([[arb(constant)], *[[arb(0)]] * (degree - 1), [1 / arb(2).sqrt()]])
    return from_balls(basis, balls, Frame.around(INTERVAL), INTERVAL, arb(1))


def monomials(domain, *polynomials):
    """Columns of coefficients, from dictionaries."""
    degree = max(sum(alpha) for polynomial in polynomials for alpha in polynomial)
    return LowerSet.total(domain.dimension, degree), np.array(
        [[arb(p.get(a, 0)) for p in polynomials] for a in exponents(domain.dimension, degree)]
    )


def terms_on(domain, work, *polynomials, error=0):
    return AbsoluteSum(domain.pieces[0], Frame(domain.pieces[0], 1), *monomials(domain, *polynomials), arb(error), work)


# The search in float64


@pytest.mark.parametrize("constant", [0, 100], ids=["Bernstein–Szegő", "nearly constant"])
def test_the_cell_with_the_maximiser_bounds_the_maximum(constant):
    """T_6 is largest at 0, which is a corner of cells at every level."""
    surrogate = wave(-constant)
    search = BranchAndBound([surrogate], *started())
    for fineness in (8, 40, 400):
        search.lower, search.upper = 0, 2.0 * constant + 2
        (bound,) = search._sift(surrogate, np.array([[1.0], [2 * fineness]])).bounds
        assert constant + 1 <= bound < constant + 1 + 3 / fineness**2


def test_the_first_level_counts_the_error_of_its_survey():
    true = wave(0)
    survey = replace(true.survey, sums=true.survey.sums + 0.5)
    bracket, work = started()
    BranchAndBound([replace(true, survey=survey, survey_error=0.5)], bracket, work)
    assert bracket.lower <= 1 <= bracket.upper


def test_a_sign_is_proved_only_where_the_steepest_function_keeps_it():
    surrogate = wave(0)
    cells = np.hstack([surrogate.lift.cover(fineness) for fineness in range(20, 30)])
    (claimed,), centres = signs(surrogate, cells, 2), np.repeat(cells, 2, axis=1)
    at_ends = np.cos(6 * np.arccos(surrogate.lift.points(split(cells) - centres)[0]))
    assert (np.repeat(claimed, 2) * at_ends >= 0).all()
    assert np.count_nonzero(claimed) > 0.7 * len(claimed)
    both = cells[:, [claimed.argmax(), claimed.argmin()]]
    assert common_signs(surrogate, both, 2).tolist() == [0] and common_signs(surrogate, both[:, :1], 2).tolist() == [1]


def test_a_sign_is_not_proved_within_the_errors():
    true = wave(3)
    for errors in ({"absolute": np.array([4.0])}, {"relative": np.array([0.4])}):
        assert not signs(replace(true, **errors), true.lift.cover(200), 10).any()


def test_a_cell_is_done_only_where_every_sign_is_proved_positive():
    """The nodes are just inside the corners. No centre of a coarse cell sees a negative ℓ_i."""
    config = Configuration.from_arrays(list(product(("-0.9999", "0.9999"), repeat=2)), domain=SQUARE, space="Q1")
    assert Fraction(10000, 9999) ** 2 in lebesgue_constant(config)


def test_without_the_constants_lambda_may_be_below_one():
    config = Configuration.from_arrays([2, 3], domain=Box(0, "1/10"), space="span:x,x^2")
    assert Fraction(29, 200) + Fraction(19, 300) in lebesgue_constant(config)


# The top of a peak


def near_top(polynomials, swing=5):
    lift, point = CUBE.lift(2, 4), to_balls(np.array([0, 0, 1]))

    def values(lifted):
        return np.array([polynomials(*x) for x in lift.points(lifted).T])

    near = bound_near_top(values, lift, point, arb(swing), arb(1e-16))
    rays = to_balls(np.array([[1, -1], [0, 0]])) * near.radius.min(1.5)
    steps = np.hstack([rays * arb(0.8) ** k for k in range(60)])
    return near, np.abs(values(lift.move(point, steps))).sum(axis=1)


@pytest.mark.parametrize(
    "polynomials",
    [
        lambda x, y: [3000 - x * x - y * y + 3 * x * x * x],
        lambda x, y: [3 - x * x - y * y - x / 3, arb(1e-5) + x / 3],
        lambda x, y: [3 + x * x - y * y, arb(1e-5) - 2 * x * x],
        lambda x, y: [3 - x * x - y * y + x / 1000],
    ],
    ids=["rises again", "a term crosses zero", "a term bends through zero", "beside the top"],
)
def test_the_bound_near_a_top_holds_to_its_radius(polynomials):
    near, values = near_top(polynomials)
    assert near.bound.is_finite() and not any(value > near.bound for value in values)


def test_differences_may_miss_a_slope(monkeypatch):
    monkeypatch.setattr(peaks, "_spacing", lambda *_: arb(1) / 128)
    near, values = near_top(lambda x, y: [3 - x * x - y * y + x * (x * x - (arb(1) / 128).sin() ** 2)])
    assert any(value > near.value for value in values)
    assert near.bound.is_finite() and not any(value > near.bound for value in values)


def test_differences_may_take_a_hollow_for_a_top(monkeypatch):
    monkeypatch.setattr(peaks, "_spacing", lambda *_: arb(1) / 8)
    assert not near_top(lambda x, y: [3 + x * x / 1000 - x * x * x * x - y * y])[0].bound.is_finite()


def test_concavity_is_not_taken_from_floats(monkeypatch):
    monkeypatch.setattr(np.linalg, "eigvalsh", lambda matrix: np.array([-0.01, -0.01]))
    assert not near_top(lambda x, y: [3 + x * x - y * y])[0].bound.is_finite()


def test_a_loose_term_is_dominated_whatever_floats_suggest(monkeypatch):
    monkeypatch.setattr(np.linalg, "eigh", lambda matrix: (np.zeros(2), np.eye(2)))
    assert not near_top(lambda x, y: [3 - x * x - y * y, 2 * x * x])[0].bound.is_finite()


# Clusters in Arb


def test_the_rise_within_a_cell_is_sharp():
    lift, centre = CUBE.lift(1, 6), to_balls(np.array([[1], [200]]))
    (bound,) = cell_bounds(lift, centre, np.array([(12 * (arb(1) / 200).atan()).cos()]), arb(1))
    assert 1 < bound < 1 + 1e-5


@pytest.mark.parametrize("error", [0, 1e-14])
def test_a_cluster_with_two_tops_is_bounded_by_the_higher(error):
    """2 + x² - 2x⁴ + x/1000, starting from the lower top."""
    (bracket, work), lift = started(), CUBE.lift(1, 4)
    bracket.capped(arb(3))
    terms = terms_on(INTERVAL, work, {(0,): 2, (1,): fmpq(1, 1000), (2,): 1, (4,): -2}, error=error)
    cluster = Cluster(SimpleNamespace(lift=lift), np.array([[-17.0, 17], [64, 64]]), arb(3), np.ones(1))
    bound = narrow_cluster(terms, cluster, bracket, work)
    x = arb(0.5)
    for _ in range(8):
        x = (x - (fmpq(1, 1000) + 2 * x - 8 * x**3) / (2 - 24 * x * x)).mid()
    top = 2 + x / 1000 + x * x - 2 * x**4
    assert not bracket.lower > top - error and not top + error > bound and bound <= bracket.goal


def test_a_cluster_keeps_its_open_terms_and_their_errors():
    bracket, work = started(1)
    bracket.lower, (_, columns) = arb(1), monomials(INTERVAL, {(0,): 1}, {(1,): 1}, {(2,): 1})
    combiner = SimpleNamespace(monomials=LowerSet.total(1, 2), frame=Frame(INTERVAL.pieces[0], 1))
    combiner.combine = lambda weights, *_: (columns @ weights.astype(object), [arb(2) ** -10] * weights.shape[1])
    cluster = Cluster(wave(0, 2), np.empty((2, 0)), arb(9), np.array([1, 0, 0]))
    (terms,) = cluster_terms([cluster], combiner, bracket, work)
    assert terms.lower_at(np.array([[arb(-1)]]))[0] == 3 - 3 * arb(2) ** -10


# Ridges


def test_the_signed_sums_include_every_sign_in_a_live_cell():
    config = lattice(2, 2)
    (surrogate,), exact = from_floats(FloatModel(config)), ExactLagrange(config)
    search = BranchAndBound([surrogate], *started(budget=10**8))
    cell = surrogate.lift.cover(3)[:, 4:5]
    search.lives = [Live(surrogate, cell, np.ones(1))]
    ((_, columns),) = quadratic_sums(search)
    for point in split(split(cell)).T:
        values = exact.values(exact_point(surrogate, point))
        assert sum(map(abs, values)) == max(np.array(values) @ columns.astype(object))


@pytest.mark.parametrize("domain", [DISC, SQUARE], ids=["disc", "square"])
@pytest.mark.parametrize(("cubic", "error"), [(fmpq(1, 100), 0), (fmpq(-1, 100), 0), (0, fmpq(1, 200))])
def test_a_ridge_is_bounded_with_its_remainder_and_error(domain, cubic, error):
    """1 + x + cubic·x³ is largest at x = 1."""
    bracket, work = started(1)
    bracket.lower, (_, column) = arb(1), monomials(domain, {(0, 0): 1, (1, 0): 1, (3, 0): cubic})
    combiner = SimpleNamespace(frame=Frame(domain.pieces[0], 1), combine=lambda *_: (column, [arb(error)]))
    surrogate = SimpleNamespace(piece=domain.pieces[0], basis=SimpleNamespace(dimension=2))
    assert bound_quadratics([(surrogate, None)], combiner, bracket, work)
    assert 1.9 < bracket.lower <= 2 + cubic - error and 2 + cubic + error <= bracket.upper < 2.1
    assert work.remaining < 10**6


# Bézier forms

THIRD = fmpq(1, 3)
FLAT_TOPS = {
    "quartic": (INTERVAL, [{(0,): 200, (1,): 12, (2,): -54, (3,): 108, (4,): -81}], 201),
    "a ridge in a square": (SQUARE, [{(0, 0): 2, (1, 0): 2 * THIRD, (2, 0): -1}], 2 + THIRD**2),
    "a chord": (DISC, [{(0, 0): 2, (1, 0): 2 * THIRD, (2, 0): -1}], 2 + THIRD**2),
    "the rim": (DISC, [{(0, 0): 1, (2, 0): 1, (0, 2): 1}], 2),
    "a peak in a disc": (DISC, [{(0, 0): 3, (0, 1): 2 * THIRD, (2, 0): -1, (0, 2): -1}], 3 + THIRD**2),
    "along the long edge": (
        TRIANGLE, [{(0, 0): 2, (1, 0): 2 * THIRD, (0, 1): 2 * THIRD, (2, 0): -1, (1, 1): -2, (0, 2): -1}], 2 + THIRD**2
    ),
    "terms of both signs": (
        TRIANGLE, [{(1, 0): -1}, {(0, 0): 1, (1, 0): -1}, {(0, 0): -THIRD, (0, 1): 1, (0, 2): -fmpq(3, 4)}], 1 + THIRD
    ),
}  # fmt: skip


@pytest.mark.parametrize(("domain", "polynomials", "top"), FLAT_TOPS.values(), ids=FLAT_TOPS)
@pytest.mark.parametrize("error", [0, fmpq(1, 10**21)])
def test_bezier_forms_enclose_flat_tops(domain, polynomials, top, error):
    bracket, work = started(20)
    bracket.lower, terms = arb(1), terms_on(domain, work, *polynomials, error=error)
    bound = subdivide(terms, to_balls(np.full(domain.dimension, 1 / 6)), bracket, work)
    assert bracket.lower.fmpq() <= top - error and top + error <= bound.fmpq() and bound <= bracket.goal


@pytest.mark.parametrize("budget", [2500, 3000, 4000])
def test_bezier_forms_that_are_cut_short_still_bound(budget):
    (bracket, work), (domain, polynomials, top) = started(20, budget), FLAT_TOPS["a peak in a disc"]
    bracket.lower = arb(1)
    assert subdivide(terms_on(domain, work, *polynomials), to_balls(np.zeros(2)), bracket, work) > max(
        top, bracket.goal
    )
    assert work.remaining > -1000


def test_merging_terms_costs_their_slack():
    coefficients = to_balls(np.array([[1, -0.125, -2, 1], [1, 1, -1, -1]]))
    patch = Patch(((fmpq(0), fmpq(1)),), coefficients, (to_balls(np.ones(2)),), arb(0)).merged(arb(0.125))
    assert patch.coefficients.tolist() == [[2.875, 1], [3, -1]]
    assert (np.abs(coefficients).sum(axis=1) <= np.abs(patch.coefficients).sum(axis=1) + patch.slack).all()
    bracket, work = started()
    forms = Subdivision(terms_on(INTERVAL, work, {(1,): 1}), next(CUBE.turns(1)))
    assert forms.examine(next(forms.halves(patch, 0)), bracket)[0] >= np.abs(coefficients[0]).sum()


@pytest.mark.parametrize("middle", [arb(-0.5), arb(0), arb(0, 0.5)], ids=["negative", "zero", "undecided"])
def test_a_patch_has_a_bound_only_if_its_weights_are_positive(middle):
    """Along the second axis the numerator is 1. With the weights 1, -1/2, 1 the quotient rises from 1 to 4."""
    bracket, work = started()
    forms = Subdivision(terms_on(SQUARE, work, {(0, 2): 1}), next(CUBE.turns(2)))
    weights = to_balls(np.ones(2)), np.array([arb(1), middle, arb(1)])
    patch = Patch(((fmpq(0), fmpq(1)),) * 2, to_balls(np.ones((2, 3, 1))), weights, arb(0))
    bound, axis = forms.examine(patch, bracket)
    assert bound >= 4 and axis == 1


# The bracket


def test_the_ends_are_rounded_outward_and_the_lower_is_that_at_the_point_shown():
    """λ = 4/3 - x², found at a point that is not quite the top."""
    bracket, _ = started(4)

    def lower_at(points):
        return [arb(fmpq(4, 3)) - x * x for x in points[0]]

    bracket.found(arb(fmpq(4, 3)) - 1e-10, Candidate(INTERVAL.pieces[0], np.array([1e-5]), lower_at))
    bracket.capped(arb(fmpq(4, 3), 1e-5))
    enclosure = bracket.enclosure("", 0)
    assert (enclosure.lower, enclosure.upper, *enclosure.maximizer) == (Decimal("1.333333"), Decimal("1.333344"), 0)
    bracket.found(arb(fmpq(4, 3)) + 5e-6, Candidate(INTERVAL.pieces[0], np.array([0.002]), lower_at))
    enclosure = bracket.enclosure("", 0)
    assert enclosure.lower <= Fraction(4, 3) - Fraction(enclosure.maximizer[0]) ** 2
    bracket.capped(arb(1))
    with pytest.raises(ArithmeticError, match="contradict"):
        bracket.enclosure("", 0)
