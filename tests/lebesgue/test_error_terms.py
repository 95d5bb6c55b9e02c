"""Each term of the rounding analysis, where it alone stands between the claim and a falsehood.

Real rounding is far below its bounds. So a fault of the size that one term allows is put in, and the claim is then
held to exact values.
"""

from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from flint import arb, arb_mat

from histosym import Box, Configuration
from histosym.assembly import floats as model_module
from histosym.assembly.floats import FloatModel, absolute_sums, evaluate
from histosym.lebesgue.proof import surrogate
from histosym.lebesgue.proof.precise import Inversion, Refinement
from histosym.lebesgue.proof.surrogate import from_balls, from_floats, survey
from histosym.numbers.fixed_point import FixedPoint
from histosym.numbers.precision import at_precision
from histosym.spaces.basis import orthonormal_basis
from histosym.spaces.frame import FloatMembers, Frame
from histosym.spaces.monomials import exponents
from tests.lebesgue.layouts import DOMAINS, random_configuration
from tests.lebesgue.oracle import ExactLagrange, rational
from tests.lebesgue.test_rounding_bounds import exact_point

INTERVAL = Box(-1, 1)
FAULT = 1e-6


def nodes(*places, degree=None):
    return Configuration.from_arrays(list(places), domain=INTERVAL, degree=degree)


SQUARE, TALL = nodes("-0.9", "-0.2", "0.3", "0.95"), nodes("-0.9", "-0.2", "0.3", "0.95", "0.6", degree=3)


def faulty_basis(fault, degree=3):
    """A basis on the interval that is as bad as it says: in its values, or in the place where it takes them."""
    true = orthonormal_basis("cube", 1, degree)
    basis = object.__new__(type(true))
    vars(basis).update(vars(true))
    if fault == "values":
        basis.errors = true.errors + FAULT
        basis.columns = lambda points: true.columns(points) + FAULT
    else:
        basis.displacement = FAULT
        basis.columns = lambda points: true.columns(points - FAULT * np.sign(points))
    return basis


def assert_holds(surrogate, lagrange):
    """The surrogate's claims, at centres of cells."""
    cells = surrogate.lift.cover(8)
    computed = np.hstack(list(evaluate(surrogate.basis, surrogate.coefficients, surrogate.points(cells))))
    truth = np.array([list(map(float, lagrange(exact_point(surrogate, cell)))) for cell in cells.T]).T
    errors, size = np.abs(computed - truth), np.abs(truth).sum(axis=0)
    assert errors.max() > FAULT / 100, "the fault did not bite"
    assert (errors <= np.outer(surrogate.relative, size) + surrogate.absolute[:, None]).all()
    assert (errors.sum(axis=0) <= surrogate.total_relative * size + surrogate.absolute.sum()).all()
    lower, upper = surrogate.bounds(np.abs(computed).sum(axis=0))
    assert (lower <= size).all() and (size <= upper).all()


def chebyshev_cubic(basis, radius=0.0):
    """A surrogate of the last basis function, whose true coefficient may lie at the edge of a ball."""
    balls = np.array([[arb(0)]] * 3 + [[arb(1, radius)]])
    frame = Frame.around(INTERVAL)
    surrogate = from_balls(basis, balls, frame, INTERVAL, arb(1))
    function = basis.polynomials[-1] * (1 + rational(radius))
    return surrogate, lambda point: [function(rational(point[0]) / rational(frame.scale))]


@pytest.mark.parametrize("fault", ["values", "place"])
def test_the_means_allow_for_the_basis(monkeypatch, fault):
    true, basis = FloatModel(SQUARE), faulty_basis(fault)
    monkeypatch.setattr(model_module, "orthonormal_basis", lambda *key: basis)
    means, errors = FloatModel(SQUARE).averaged(np.eye(4), lambda: basis.bounds)
    assert np.abs(means - true.means).max() > FAULT / 2
    assert (np.abs(means - true.means) <= errors).all()


def test_the_means_allow_for_the_rounding_of_a_node():
    """Near the end of the interval, T_200 moves by 40,000 times what its argument does."""
    places = [1 - Fraction(k, 10**7) for k in range(1, 12)]
    model = FloatModel(nodes(*places, degree=200))
    means, errors = model.averaged(np.eye(201)[:, -1:], lambda: model.basis.bounds[-1:])
    function = model.basis.polynomials[-1]
    truth = [float(function(rational(x) / rational(model.frame.scale))) for x in places]
    assert 3 * model.errors[-1] < np.abs(means[:, 0] - truth).max() <= errors[0]


def test_the_means_allow_for_the_departure_from_the_space():
    model = FloatModel(Configuration.from_arrays(["0.2", "0.7"], domain=INTERVAL, space="span:x,1+x^2"))
    truth = model.space_means
    model.members = FloatMembers(model.members.expansions + FAULT * np.eye(3)[:, :1], model.members.errors + FAULT)
    means, errors = model.averaged(np.eye(2), lambda: np.full(2, 9))
    assert (np.abs(means - truth) <= errors).all()


@pytest.mark.parametrize("fault", ["values", "place"])
def test_evaluation_allows_for_the_basis(fault):
    assert_holds(*chebyshev_cubic(faulty_basis(fault)))


def test_evaluation_allows_for_the_radii_of_coefficients():
    assert_holds(*chebyshev_cubic(orthonormal_basis("cube", 1, 3), FAULT))


@pytest.mark.parametrize("config", [SQUARE, TALL], ids=["interpolation", "least squares"])
def test_the_inverse_allows_for_errors_in_the_means(config):
    model = FloatModel(config)
    model.means[1] += FAULT
    model.errors = model.errors + FAULT
    assert_holds(from_floats(model)[0], ExactLagrange(config).values)


@pytest.mark.parametrize("config", [SQUARE, TALL], ids=["interpolation", "least squares"])
def test_the_inverse_allows_for_its_own_rounding(config):
    """The expansions depart from the members whose means were checked."""
    true = FloatModel(config)
    model = SimpleNamespace(**vars(true), space_means=true.means, inverse=true.inverse, averaged=true.averaged)
    model.expand = lambda unknowns: unknowns + FAULT * np.eye(4)[:, :1]
    model.departure = lambda unknowns: np.full(unknowns.shape[1], FAULT)
    model.lagrange = model.expand(model.inverse)
    assert_holds(from_floats(model)[0], ExactLagrange(config).values)


@pytest.mark.parametrize(("light", "fault"), [(1, FAULT), (1, -FAULT), (1000, FAULT)])
def test_least_squares_allows_for_a_factor_that_is_not_orthonormal(monkeypatch, light, fault):
    """One node is there twice, so the ℓ_i of the others are those of interpolation, whatever the weights."""
    config, qr = nodes("-0.9", "-0.2", "0.3", "0.95", "0.95", degree=3), np.linalg.qr
    monkeypatch.setattr(np.linalg, "qr", lambda matrix, mode: qr(matrix, mode) * (1 + 10 * fault))

    def lagrange(point):
        *first, last = ExactLagrange(SQUARE).values(point)
        return [*first, last / 2, last / 2]

    assert_holds(from_floats(FloatModel(config), np.array([1 / light, 1, 1, 1, 1]))[0], lagrange)


@pytest.mark.parametrize("wide", ["means", "factor"])
def test_a_preconditioned_model_allows_for_the_radii_of_fixed_point(wide):
    model = FloatModel(SQUARE)
    parts = {"factor": FixedPoint.near(np.eye(4), 0), "means": FixedPoint.near(model.means, -3)}
    parts["means"].radius += 1e-14
    parts[wide] += FixedPoint.near(FAULT * np.eye(4)[::-1], -3)
    parts[wide].radius += FAULT * np.eye(4)[::-1] + 1e-14
    preconditioned = surrogate.PreconditionedModel(model, [0, 1, 2, 3], **parts)
    assert_holds(from_floats(preconditioned)[0], ExactLagrange(SQUARE).values)


@pytest.mark.parametrize("name", ["disc", "triangle", "cube"])
def test_a_survey_bounds_the_expansions_and_gives_their_sums(name):
    model = FloatModel(random_configuration(DOMAINS[name], 3, seed=1))
    basis, lift = model.basis, model.basis.cell.lift(model.basis.dimension, 3)
    found = survey(basis, model.lagrange, for_search=True)
    assert sorted(map(tuple, found.cells.T)) == sorted(map(tuple, lift.cover(int(found.cells.max()) // 2).T))
    for expansions in (found, found.adapted(model.lagrange * (1 + 1e-5))):
        direct = absolute_sums(basis, expansions.coefficients, lift.points(found.cells))
        assert np.abs(direct - expansions.sums).max() <= expansions.error < 1e-3 * direct.max()
    between = np.abs(np.hstack(list(evaluate(basis, model.lagrange, lift.points(lift.cover(13))))))
    assert (between.max(axis=1) <= found.sizes).all()
    assert found.adapted(2 * model.lagrange) is None


def test_a_survey_in_float32_allows_for_its_rounding():
    """Alternating signs make the sums cancel."""
    basis = orthonormal_basis("cube", 2, 10)
    found = survey(basis, (-1.0) ** np.arange(basis.size)[:, None] / 3)
    truth = absolute_sums(basis, found.coefficients, basis.cell.lift(2, 10).points(found.cells))
    assert 1e-7 < np.abs(found.sums - truth).max() <= found.error


def test_sums_in_float32_allow_for_their_rounding():
    """The expansions are small differences of large terms wherever x is near 1."""
    basis, square = orthonormal_basis("cube", 2, 10), Box((-1, -1), (1, 1))
    first, last = (exponents(2, 10).index(alpha) for alpha in [(1, 0), (9, 0)])
    balls = np.full((basis.size, 64), arb(0))
    balls[first], balls[last] = arb(1000) / 3, arb(-1000) / 3
    surrogate = from_balls(basis, balls, Frame.around(square), square, arb(1))
    cells = np.array([(1199, y, 1200) for y in range(-1199, 1200, 2)], float).T
    (truth, none), (sums, error) = surrogate.sums(cells), surrogate.sums(cells, 10)
    assert none == 0 and 1e-4 * truth.max() < np.abs(sums - truth).max() <= error


def test_a_survey_of_nearby_expansions_bounds_them():
    basis = orthonormal_basis("cube", 1, 3)
    found = survey(basis, np.eye(4)[:, :1], for_search=True)
    assert found.adapted(found.coefficients * (1 + 100 * FAULT)).sizes[0] >= 1 + 100 * FAULT


@pytest.mark.parametrize("fault", ["values", "place"])
def test_a_survey_allows_for_the_basis(fault):
    true, found = orthonormal_basis("cube", 1, 3), survey(faulty_basis(fault), np.eye(4)[:, 3:])
    truth = absolute_sums(true, found.coefficients, true.cell.lift(1, 3).points(found.cells))
    assert FAULT / 2 < np.abs(found.sums - truth).max() <= found.error


def test_the_survey_of_a_larger_frame_serves_the_domain_only_with_an_error():
    surrogate = from_floats(FloatModel(nodes("-0.9", "-0.2", "0.3", "1.000001")))[0]
    sums = absolute_sums(surrogate.basis, surrogate.coefficients, surrogate.points(surrogate.survey.cells))
    assert FAULT < np.abs(sums - surrogate.survey.sums).max() <= surrogate.survey_error


@pytest.mark.parametrize("kind", ["refinement", "inversion"])
def test_precise_polynomials_are_within_their_errors(kind):
    """On close nodes, where Λ is 10⁶, and with too little precision to make the errors vanish."""
    config, weights = nodes("-0.001", 0, "0.0011"), np.array([[1], [-1], [1]])
    model, exact = FloatModel(config), ExactLagrange(config)
    with at_precision(64):
        if kind == "refinement":
            combiner = Refinement(config, model)
        else:
            combiner = Inversion(config, model.frame, model.basis, None)
        polynomials, (error,) = combiner.combine(weights, arb(2 * 10**6), arb(1))
    with at_precision(300):
        value = (arb_mat([[(1 / arb(model.frame.scale)) ** k for k in range(3)]]) * arb_mat(polynomials.tolist()))[0, 0]
        miss = abs(value - rational(sum(w * v for w, v in zip((1, -1, 1), exact.values([1]), strict=True))))
    assert 0 < miss < error < 1
