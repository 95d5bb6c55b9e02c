"""The operator as arrays, against the exact Lagrange basis."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

import histosym as hs
from histosym.fitting import InstabilityWarning, operator, solving
from histosym.spaces import as_space
from histosym.spaces.monomials import variables

SPACES = {
    1: ["P0", "P3", "span:x,x^3-1"],
    2: ["P1", "P2", "Q1", "Q2,1", "span:1,x,y,x^2-y^2"],
    3: ["P1", "span:1,x*y,z"],
}
CELLS = hs.Configuration([hs.Box(0, 1), hs.Box(1, 2), hs.Box(2, 3)])


@st.composite
def shapes(draw, n, offset):
    at = np.array([offset + Fraction(draw(st.integers(-40, 40)), 8) for _ in range(n)])
    size = Fraction(draw(st.integers(1, 16)), 8)
    corners = [at, *(at + size * row for row in np.eye(n, dtype=int))]
    kinds = [hs.Point(at), hs.Ball(at, size), hs.Box(at, at + size), hs.Simplex(corners), hs.Simplex(corners[-2:])]
    return draw(st.sampled_from(kinds))


@st.composite
def problems(draw):
    n, offset = draw(st.integers(1, 3)), draw(st.sampled_from([0, 0, 10**6]))
    space = as_space(draw(st.sampled_from(SPACES[n])), n)
    supports = draw(st.lists(shapes(n, offset), min_size=space.size, max_size=space.size + 2, unique=True))
    config = hs.Configuration(supports, draw(st.sampled_from([None, hs.Ball([offset] * n, 2)])), space=space)
    assume(hs.certify(config))
    return config, draw(shapes(n, offset)), [offset + draw(st.integers(-400, 400)) / 8 for _ in range(n)]


def exact_means(basis, shape):
    return np.array([float(hs.mean(function, shape)) for function in basis])


def assert_rows_agree(found, truth, tolerance=1e-9):
    truth = np.array(truth)
    assert found.shape == truth.shape
    assert (np.abs(found - truth).sum(axis=-1) <= tolerance * np.abs(truth).sum(axis=-1) + 1e-300).all()


@given(problems())
def test_weights_and_gradients_are_those_of_the_exact_lagrange_basis(problem):
    config, shape, point = problem
    op, basis = operator(config), hs.lagrange_basis(config)
    slopes = [[function.diff(name) for function in basis] for name in variables(config.dimension)]
    for where, place in ((np.array([point]), hs.Point(point)), ([shape], shape)):
        truth = exact_means(basis, place)
        assert_rows_agree(op.weights(where), [truth])
        assert op.lebesgue_function(where) == pytest.approx([np.abs(truth).sum()])
        gradients = np.concatenate([exact_means(along, place) for along in slopes])
        assert_rows_agree(op.gradients(where).ravel(), gradients)


def test_the_papers_layout_past_the_reach_of_the_exact_basis():
    config = hs.families.chebyshev_orbits(12)
    op, top = operator(config), hs.lebesgue_constant(config)
    assert op.weights(config) == pytest.approx(np.eye(91), abs=1e-12)
    assert op.lebesgue_function(np.array(top.maximizer, float)) == pytest.approx(float(top))
    assert op.warnings == ()


def test_a_huge_constant_costs_no_digits_where_the_weights_are_small():
    config = hs.families.equispaced_segments(44)
    op, basis, points = operator(config), list(map(sympy.Poly, hs.lagrange_basis(config))), [0.0, 0.3, 0.99, 1.5]
    truth = [[float(f.eval(sympy.Rational(point))) for f in basis] for point in points]
    assert_rows_agree(op.weights(points), truth)
    assert_rows_agree(op.gradients(0.0), [[float(f.nth(1)) for f in basis]])
    assert op.weights(config) == pytest.approx(np.eye(45), abs=1e-9)
    assert "far above" in op.warnings[0]
    assert (pickle.loads(pickle.dumps(op)).weights(points) == op.weights(points)).all()


def test_nodes_that_float64_cannot_tell_from_a_conic():
    nodes = [(5, 0), (3, 4), (0, 5), (-4, 3), (-5, 0), (0, -5 - Fraction(1, 10**30))]
    config = hs.Configuration.from_arrays(nodes)
    op, basis = operator(config), hs.lagrange_basis(config)
    assert_rows_agree(op.weights([(4, -3), (1, 1)]), [exact_means(basis, hs.Point(p)) for p in [(4, -3), (1, 1)]])
    assert op.weights(config) == pytest.approx(np.eye(6), abs=1e-9)


def test_lost_digits_are_reported_where_arb_would_take_too_long(monkeypatch):
    monkeypatch.setattr(solving, "_ARB_WORK", 0)
    with pytest.warns(InstabilityWarning, match="rounding in float64 may change the weights"):
        operator(hs.families.equispaced_segments(45))


def test_weighted_least_squares():
    nodes, sigma = np.linspace(-1, 1, 9), np.linspace(1, 5, 9)
    op = operator(hs.Configuration.from_arrays(nodes, degree=2), sigma=sigma)
    truth = np.polyval(np.polyfit(nodes, np.eye(9), 2, w=1 / sigma), 0.3)
    assert op.weights(0.3) == pytest.approx(truth)


def test_results_take_the_layout_of_the_places():
    plane, line = operator(hs.families.padua(2)), operator(CELLS)
    assert plane.weights((0, 0)).shape == plane.weights(0, 0).shape == plane.weights(hs.Ball((0, 0), 1)).shape == (6,)
    assert plane.weights(np.zeros((4, 5, 2))).shape == plane.weights(np.zeros((4, 1)), np.zeros(5)).shape == (4, 5, 6)
    assert plane.gradients(np.zeros((7, 2))).shape == (7, 2, 6) and plane.weights([]).shape == (0, 6)
    assert line.weights([0, 1]).shape == line.weights([[0], [1]]).shape == (2, 3)
    assert line.weights(hs.Box(k, k + 1) for k in range(3)) == pytest.approx(np.eye(3), abs=1e-14)
    assert np.isnan(line.weights([np.inf, 0])).tolist() == [[True] * 3, [False] * 3]
    assert isinstance(plane.lebesgue_function(0, 0), float)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: operator(hs.Configuration([hs.Box(-1, 1), hs.Box(-2, 2)])), "not unisolvent for degree 1"),
        (lambda: operator(np.zeros((6, 2))), "from_arrays"),
        (lambda: hs.fit(np.zeros((6, 2)), "x"), "from_arrays"),
        (lambda: operator(hs.families.padua(1)).weights(np.zeros((2, 5))), "transpose it"),
        (lambda: operator(CELLS).weights([hs.Ball((0, 0), 1)]), "shape 1 has dimension 2"),
        (lambda: operator(CELLS).weights([hs.Box(0, 1), 2]), "item 2 .* hs.Point"),
        (lambda: operator(CELLS).weights(hs.Ball(sympy.Symbol("a"), 1)), "symbol a"),
        (lambda: operator(CELLS, sigma=[1, 0, 1]), "standard deviation 2"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(hs.InputError, match=message):
        call()
