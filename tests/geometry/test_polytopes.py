"""Convex polytopes, against Qhull and against closed forms."""

import pickle
from itertools import product

import numpy as np
import pytest
import sympy
from scipy.optimize import linprog
from scipy.spatial import ConvexHull
from sympy import Rational, cos, pi, sin, sqrt

import histosym as hs
from histosym import AffineMap, Ball, Box, Configuration, InputError, Parallelotope, Polygon, Polytope, Simplex
from histosym.design.placement import largest_radius
from histosym.geometry.relations import inside, overlap, overlapping_pairs, same_set
from histosym.lebesgue.reference import reference_lebesgue_constant
from histosym.numbers.balls import sign
from histosym.spaces import as_space

HAIR = Rational(1, 10**40)
PYRAMID = Polytope([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0), (0, 0, 1)])


def on_a_grid(rng, n, count, reach=2):
    """So coarse that points repeat, and share facets and edges."""
    while np.linalg.matrix_rank((points := rng.integers(-reach, reach + 1, (count, n))) - points[0]) < n:
        pass
    return points


@pytest.mark.parametrize("n", [2, 3, 4])
def test_the_simplices_tile_the_hull(n):
    rng = np.random.default_rng(n)
    for _ in range(12 if n < 4 else 3):
        points = on_a_grid(rng, n, rng.integers(n + 1, 20), 2 if n < 4 else 1)
        shape, other = Polytope(points), ConvexHull(points)
        simplices = [Simplex(piece.corners()) for piece in shape.pieces]
        assert float(shape.measure) == pytest.approx(other.volume)
        assert [piece.share * shape.measure for piece in shape.pieces] == [simplex.measure for simplex in simplices]
        assert overlapping_pairs(simplices) == {}
        assert sorted(shape.outline) == sorted(map(tuple, points[other.vertices].tolist()))
        assert n > 2 or Polygon(shape.outline).measure == shape.measure


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_a_grid_of_points_has_the_means_of_its_box(n):
    shape, box = Polytope(list(product((1, 0, 3), repeat=n))), Box([0] * n, [3] * n)
    supports = [Configuration([support], degree=3) for support in (shape, box)]
    assert hs.vandermonde(supports[0]) == hs.vandermonde(supports[1])
    assert same_set(shape, box) and len(shape.outline) == 2**n


def test_irrational_vertices_that_share_a_facet_only_by_an_identity():
    golden = (1 + sqrt(5)) / 2
    turns = [2 * pi * k / 5 for k in range(5)]
    pentagon = [(cos(turn), sin(turn), height) for turn in turns for height in (0, golden**2 - golden)]
    prism = Polytope([*pentagon, (0, 0, 1), (cos(turns[1]), sin(turns[1]), "1/2")])
    assert len(prism.outline) == 10 and sign(prism.measure - 5 * sin(turns[1]) / 2) == 0
    assert len(Polytope([*pentagon, (0, 0, 1 + HAIR)]).outline) == 11


def test_the_moments_of_a_pyramid():
    assert [hs.integral(text, PYRAMID) for text in ("1", "z", "x^2*z")] == [Rational(4, k) for k in (3, 12, 90)]


def test_maps_carry_the_tiling_and_may_hold_symbols():
    h, a = sympy.symbols("h a", positive=True)
    image = pickle.loads(pickle.dumps(AffineMap.scaling(h, (a, 0, 0))(PYRAMID)))
    assert sympy.expand(hs.mean("x^2", image)) == a**2 + h**2 / 5 and image.measure == 4 * h**3 / 3
    assert Polytope([(x + a, y, z) for x, y, z in PYRAMID.vertices]).centroid == (a, 0, Rational(1, 4))


@pytest.mark.parametrize(
    ("vertices", "cause"),
    [
        ([(1, 2)] * 3, "polytope is flat: its vertices coincide"),
        ([(0, 0), (1, "sqrt(2)"), ("sqrt(2)", 2)], "on one line"),
        ([(0, 0, 1), (1, 0, 1), (0, 1, 1), (1, 1, 1)], "in one plane"),
        (np.eye(4), "in one hyperplane"),
        ([(0, 0), (1, 0), (0, sympy.Symbol("h"))], "only shift"),
        ([(k, k * k) for k in range(257)], "257 vertices, past the limit of 256"),
        ([(0, 0), (1, 0, 0)], "differ in length"),
    ],
)
def test_a_degenerate_polytope_is_refused_by_name(vertices, cause):
    with pytest.raises(InputError, match=cause):
        Polytope(vertices)


def test_the_limit_on_simplices(monkeypatch):
    monkeypatch.setattr("histosym.limits.MAX_POLYTOPE_SIMPLICES", 11)
    with pytest.raises(InputError, match="limit of 11 simplices"):
        Polytope(list(product((0, 17), repeat=3)))


@pytest.mark.parametrize("n", [3, 5])
def test_overlap_and_containment_agree_with_linear_programming(n):
    """On a grid, a common depth is either 0 or far above rounding, so contacts are tested too."""
    rng, answers = np.random.default_rng(n), []
    for _ in range(40 if n == 3 else 8):
        a, b = on_a_grid(rng, n, n + 2, 1), on_a_grid(rng, n, n + 3, 1)
        a[:, 0] += rng.integers(2)
        rows = np.vstack([ConvexHull(points).equations for points in (a, b)])
        depth = -linprog(
            -np.eye(n + 1)[-1], np.c_[rows[:, :-1], np.ones(len(rows))], -rows[:, -1], bounds=(None, None)
        ).fun
        answers.append(overlap(Polytope(a), Polytope(b)))
        assert answers[-1] is bool(depth > 1e-9)
        holds = (np.c_[a, np.ones(len(a))] @ ConvexHull(4 * b).equations.T).max() < 1e-9
        assert inside(Polytope(a), Polytope(4 * b)) is bool(holds)
    assert set(answers) == {True, False}


def test_the_largest_ball_in_a_pyramid():
    radius = sqrt(2) - 1
    assert inside(Ball((0, 0, radius), radius), PYRAMID) is True
    assert inside(Ball((0, 0, radius + HAIR), radius), PYRAMID) is False
    assert 0 < sqrt(2) / 4 - largest_radius([(sympy.S.Zero, sympy.S.Zero, sympy.S.Half)], PYRAMID) < 1e-13


def test_a_polytope_as_the_domain():
    """The Lagrange functions of a pyramid's apex and three of its base corners are largest at the fourth."""
    config = Configuration(map(hs.Point, PYRAMID.vertices[1:]), PYRAMID)
    found = hs.lebesgue_constant(config)
    assert 3 in found and [float(x) for x in found.maximizer] == pytest.approx([-1, -1, 0])


@pytest.mark.parametrize(("n", "space"), [(2, "P2"), (2, "Q1"), (3, "span:1,x,y,z,x*z,y*z")])
def test_the_reference_lies_in_the_enclosure_for_every_new_shape(n, space):
    rng = np.random.default_rng(len(space))
    kinds = [
        lambda: Simplex(rng.uniform(-2, 2, (2, n))),
        lambda: Simplex(rng.uniform(-2, 2, (3, n))),
        lambda: Parallelotope(rng.uniform(-1, 1, n), rng.uniform(-1, 1, (n, n - 1))),
        lambda: Polytope(on_a_grid(rng, n, n + 3)),
    ]
    supports = [kinds[i % 4]() for i in range(as_space(space, n).size)]
    config = Configuration(supports, Polytope(on_a_grid(rng, n, n + 2)), space=space)
    assert reference_lebesgue_constant(config, 20).value in hs.lebesgue_constant(config, 12)
