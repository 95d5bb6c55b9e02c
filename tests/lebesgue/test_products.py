"""The steps of the search on an annulus, an edge or a face, and over the directions of a field. See docs/data.md."""

from types import SimpleNamespace

import numpy as np
import pytest
import sympy
from flint import arb, ctx, fmpq

from histosym import Annulus, Box, Configuration, Functional, Point
from histosym.geometry.cells import BALL, CUBE, SIMPLEX
from histosym.geometry.lifts import CubeLift, SphereLift, cosine_floor
from histosym.lebesgue.proof import lifted
from histosym.lebesgue.proof.bezier import subdivide
from histosym.lebesgue.proof.bracket import Bracket, Work
from histosym.lebesgue.proof.precise import AbsoluteSum
from histosym.lebesgue.proof.products import ProductLift, SearchCell, ShellLift
from histosym.numbers.rounding import gamma, to_balls, to_floats
from histosym.spaces.basis import orthonormal_basis

THIRD = sympy.Rational(1, 3)
LIFTS = {
    "annulus": ShellLift(2, 3, THIRD),
    "shell": ShellLift(3, 2, THIRD),
    "triangle and directions": SearchCell(SIMPLEX, 2, None, 2).lift(2),
    "square and directions": SearchCell(CUBE, 2, None, 3).lift(1),
    "annulus and directions": SearchCell(BALL, 2, THIRD, 2).lift(2),
}
each_lift = pytest.mark.parametrize("lift", LIFTS.values(), ids=LIFTS)


def simple_factors(lift):
    return [f for factor in lift.factors for f in simple_factors(factor)] if isinstance(lift, ProductLift) else [lift]


def parts(lift, lifted):
    factors = simple_factors(lift)
    return zip(factors, np.split(lifted, np.cumsum([factor.rows for factor in factors])[:-1]), strict=True)


def angles(lift, a, b):
    """For each factor, its frequency times the distance there."""
    found = []
    for (factor, u), (_, v) in zip(parts(lift, a), parts(lift, b), strict=True):
        if isinstance(factor, CubeLift):
            distance = 2 * np.abs(np.arctan(u[:-1] / u[-1]) - np.arctan(v[:-1] / v[-1])).max(axis=0)
        else:
            chord = np.linalg.norm(u / np.linalg.norm(u, axis=0) - v / np.linalg.norm(v, axis=0), axis=0)
            distance = 2 * np.arcsin(chord / 2)
        found.append(factor.sigma * distance)
    return np.array(found)


def some_cells(lift, fineness):
    cells = lift.cover(fineness)
    return cells[:, np.random.default_rng(0).integers(cells.shape[1], size=200)]


@each_lift
def test_the_children_tile_a_cell_and_the_angles_to_its_corners_add_up_to_its_radius(lift):
    assert lift.cover(2).shape[1] == lift.cover_size(2)
    cells = lift.split(lift.split(some_cells(lift, 2)[:, :20]))[:, ::13]
    centres = np.repeat(cells, 2**lift.dimension, axis=1)
    corners = lift.split(cells) - centres
    assert (np.abs(corners - centres) == centres % 2).all()
    assert np.unique(corners[:, : 2**lift.dimension], axis=1).shape[1] == 2**lift.dimension
    spans = angles(lift, centres, corners).sum(axis=0) / (lift.sigma * lift.radii(centres))
    assert 0.8 < spans.max() <= 1


@pytest.mark.parametrize("n", [2, 3])
def test_the_cells_fill_the_shell_and_stay_in_it(n):
    lift = ShellLift(n, 1, THIRD)
    points = lift.points(lift.cover(24))
    radii = np.linalg.norm(points, axis=0)
    assert 1 / 3 < radii.min() < 0.34 and 0.99 < radii.max() < 1
    directions = np.random.default_rng(0).normal(size=(50, n))
    assert ((directions @ (points / radii)).max(axis=1) > 0.97 * np.linalg.norm(directions, axis=1)).all()


@pytest.mark.parametrize("m", [2, 3, 4])
def test_half_of_the_sphere_holds_each_direction_or_its_opposite(m):
    cells = SphereLift(m - 1, 1, half=True).cover(2)
    for t in np.random.default_rng(0).normal(size=(50, m)):
        assert (np.abs(cells - 4 * t[:, None] / t[np.abs(t).argmax()]) <= cells % 2 + 1e-9).all(axis=0).any()


def test_the_frequencies_on_an_annulus_are_the_degree_in_each_angle():
    lift, grid = ShellLift(2, 3, THIRD), 2 * np.pi * (np.arange(16) + 0.25) / 16
    phi, theta = (angle.ravel() for angle in np.meshgrid(grid, grid, indexing="ij"))
    x, _ = lift.points(np.array([np.cos(phi), np.sin(phi), np.sin(theta / 2), np.cos(theta / 2)]))
    held = np.abs(np.fft.fft2((x**3).reshape(16, 16))[:8, :8]) > 1e-9
    assert np.argwhere(held).max(axis=0).tolist() == [factor.sigma for factor in lift.factors]


def test_the_largest_angle_would_not_do():
    """q = x·t on the circle is cos(φ − ψ). It falls by the sum of the two angles."""
    lift = SearchCell(BALL, 2, 1 - THIRD**40, 2).lift(1)
    cells, top = lift.cover(12), np.array([[1.0, 0, 0, 1, 1, 0]]).T
    points, apart = lift.points(cells), angles(lift, top, cells)[[0, 2]]
    values, near = (points[:2] * points[2:]).sum(axis=0), apart.sum(axis=0) < 1.5
    assert 0 <= (values - cosine_floor(apart.sum(axis=0)))[near].min() < 1e-4
    assert (values < cosine_floor(apart.max(axis=0)) - 0.1)[near].any()


@each_lift
def test_along_a_step_the_frequencies_add_up_to_at_most_sigma(lift):
    start, steps = some_cells(lift, 3)[:, :1], np.random.default_rng(1).normal(size=(lift.dimension, 60)) / 1000
    with ctx.workprec(100):
        ends = to_floats(lift.move(to_balls(start[:, 0]), to_balls(steps)))
    assert (angles(lift, start, ends).sum(axis=0) <= lift.sigma * np.linalg.norm(steps, axis=0)).all()


@each_lift
def test_reach_bounds_the_step_to_every_corner_of_a_cell(lift):
    """The step that a factor needs is its angle over the angle through which a unit step moves it."""
    start, factors = some_cells(lift, 3)[:, :1], simple_factors(lift)
    firsts = np.cumsum([0] + [factor.dimension for factor in factors[:-1]])
    with ctx.workprec(100):
        ends = to_floats(lift.move(to_balls(start[:, 0]), to_balls(np.eye(lift.dimension)[:, firsts] / 1000)))
    speeds = 1000 * np.diag(angles(lift, start, ends))
    cells = some_cells(lift, 3)[:, :40] * 64 + some_cells(lift, 3)[:, :40] % 2
    centres = np.repeat(cells, 2**lift.dimension, axis=1)
    needed = np.linalg.norm(angles(lift, start, lift.split(cells) - centres) / speeds[:, None], axis=0)
    assert (needed <= lift.reach(start[:, 0], centres)).all()


@each_lift
def test_the_points_in_floats_are_within_their_roundings(lift):
    cells = some_cells(lift, 7)
    with ctx.workprec(150):
        errors = to_floats(lift.points(to_balls(cells)) - to_balls(lift.points(cells)))
    assert 0 < np.abs(errors).max() <= gamma(lift.roundings)


def test_a_point_is_held_only_outside_the_hole_and_with_a_direction_in_the_ball():
    def holds(hole, *numerators):
        return SearchCell(BALL, 2, hole, 2).holds(np.array([fmpq(k, 100) for k in numerators]))

    for hole in (THIRD, sympy.sqrt(11) / 10):
        assert holds(hole, 34, 0, 60, 80) and holds(hole, 60, 80, 0, 0)
        assert not (holds(hole, 33, 0, 60, 80) or holds(hole, 61, 80, 0, 1) or holds(hole, 34, 0, 61, 80))


def test_the_basis_of_a_field_allows_for_the_errors_of_its_scalars():
    faulty = SimpleNamespace(
        **{"degree": 1, "dimension": 1, "size": 2, "displacement": 0, "markov": 1},
        **{"bounds": np.array([1, 3.0]), "errors": np.array([0, 1e-3])},
        columns=lambda y: np.array([1 + 0 * y[0], 3 * y[0] + 1e-3]),
    )
    basis, (y, s, t) = lifted.FieldBasis(faulty, 2), (points := np.array([[1.0, -1], [1, 0], [0, -1]]))
    true = np.array([1 + 0 * y, s, 3 * y * s, t, 3 * y * t])
    assert (np.abs(basis.columns(points) - true) <= basis.errors[:, None]).all()
    assert (np.abs(true) <= basis.bounds[:, None]).all()


def test_markovs_constant_allows_for_the_direction():
    """On the interval, y·t₁ is at most 1, and has the gradient (1, 1, 0) at y = t₁ = 1."""
    assert lifted.FieldBasis(orthonormal_basis("cube", 1, 1), 2).markov >= 2**0.5


def inversion_of(config):
    return lifted.LiftedInversion(config, config.domain, None, ())


CONSTANT_FIELDS = Configuration([Functional(Point(0), of) for of in ("u1", "u2")], Box(-1, 1), space="P0^2")


def test_a_constant_field_swings_with_the_direction():
    """ℓ₁·t = t₁ and ℓ₂·t = t₂ run from -1 to 1."""
    with ctx.workprec(100):
        inversion = inversion_of(CONSTANT_FIELDS)
        (surrogate,) = inversion.surrogates()
        polynomials, _ = inversion.combine(np.eye(2, dtype=int), arb(2), arb(1))
        terms = AbsoluteSum(surrogate.piece, inversion.frame, inversion.monomials, polynomials, arb(0), None)
    assert (surrogate.swings * float(surrogate.scale) >= 1).all() and terms.swing > 1.999


def test_the_surrogate_allows_for_the_rounding_of_the_coefficients(monkeypatch):
    rounded = lifted.rounded
    monkeypatch.setattr(lifted, "rounded", lambda basis, balls: (rounded(basis, balls)[0], np.full(2, 1e-3)))
    with ctx.workprec(100):
        assert (inversion_of(CONSTANT_FIELDS).surrogates()[0].absolute >= 1e-3).all()


def bezier_bound(config, near):
    """The bound of the Bézier forms alone, and the best value that they find."""
    bracket = Bracket(2, 0)
    work = Work(bracket, 10**6 // 2, lambda text: None)
    with ctx.workprec(120):
        inversion = inversion_of(config)
        polynomials, errors = inversion.combine(np.eye(len(config), dtype=int), arb(10), arb(1))
        piece = inversion.surrogates()[0].piece
        terms = AbsoluteSum(piece, inversion.frame, inversion.monomials, polynomials, sum(errors), work)
        return subdivide(terms, to_balls(np.array(near, float)), bracket, work), bracket.lower


@pytest.mark.parametrize("domain", ["triangle", "disc"])
def test_bezier_forms_sweep_the_cell_and_the_directions_apart(domain):
    """The one Lagrange function is (3, 4)·(x − x³), which is largest inside the cell, where the sections shrink."""
    config = Configuration([Functional(Point((0, 0)), "u1_x/3")], domain, space="span:(3*(x-x^3),4*(x-x^3))")
    bound, found = bezier_bound(config, [0.5, 0.1, 0.6, 0.7])
    assert 1.9 < found <= 10 / 27**0.5 <= bound < 1.95


def test_an_annulus_has_no_bezier_form():
    """Those of its disc would find the value 1 in the hole."""
    config = Configuration([Point((0, 0))], Annulus((0, 0), "1/2", 1), space="span:1-x^2-y^2")
    bound, found = bezier_bound(config, [0.5, 0])
    assert found <= 0.75 and not bound.is_finite()


def test_the_radius_of_a_hole_is_right_in_floats_though_its_formula_cancels():
    hole = Annulus((0, 0), "10^60*(sqrt(2)+1)*(sqrt(2)-1)-10^60+1/3", 1).inner
    innermost = np.array([[1.0], [0], [-1], [1]])
    assert ShellLift(2, 3, hole).points(innermost)[0, 0] == pytest.approx(1 / 3, abs=1e-15)
