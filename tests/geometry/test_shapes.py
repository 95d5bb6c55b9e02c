import pickle

import numpy as np
import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st
from sympy import Rational, cos, pi, sin, sqrt

from histosym import AffineMap, Ball, Box, Configuration, Ellipsoid, InputError, Parallelotope, Point, Polygon, Simplex
from histosym.geometry.shapes import SHAPES
from histosym.numbers.balls import approximate, sign

A = sympy.Symbol("a")
EVERY_SHAPE = [
    Point((1, "sqrt(2)")),
    Ball((1, 2), "1/3"),
    Ellipsoid((0, 1), [[2, 1], [0, -1]]),
    Box((0, 1), (2, "pi")),
    Parallelotope((0, 1), [[2, 1], [0, -1]]),
    Simplex([(0, 0), (0, 3), (3, 0)]),
    Polygon([(0, 0), (0, 2), (1, 2), (1, 1), (2, 1), (2, 0)]),
]


def test_measures_and_centroids():
    assert [shape.measure for shape in EVERY_SHAPE] == [1, pi / 9, 2 * pi, 2 * pi - 2, 8, Rational(9, 2), 3]
    assert [shape.centroid for shape in EVERY_SHAPE[-2:]] == [(1, 1), (Rational(5, 6), Rational(5, 6))]
    assert Ball((0, 0, 0), 3).measure == 36 * pi


@pytest.mark.parametrize("shape", EVERY_SHAPE, ids=lambda shape: shape.type_name)
def test_shapes_survive_pickling_files_and_a_map_with_its_inverse(shape):
    assert pickle.loads(pickle.dumps(shape)) == shape
    data = shape.to_dict()
    assert SHAPES[data.pop("type")](**data) == shape
    mapping = AffineMap([[2, 1], ["1/3", -1]], (5, "1/7"))
    image = mapping(shape)
    assert all(sign(a - b) == 0 for a, b in zip(image.centroid, mapping(shape.centroid), strict=True))
    assert sign(image.measure - shape.measure * (1 if isinstance(shape, Point) else Rational(7, 3))) == 0
    assert sign(mapping.inverse()(image).measure - shape.measure) == 0


def test_the_inverse_of_a_map_whose_entries_sympy_would_expand():
    mapping = AffineMap(
        [[f"{int(i == j)} + cot({3 * i + j + 1}.001)/50" for j in range(3)] for i in range(3)], (1, 2, 3)
    )
    assert list(map(approximate, mapping.inverse()(mapping((5, 7, 9))))) == pytest.approx([5, 7, 9], rel=1e-14)
    assert approximate(mapping.determinant) == pytest.approx(np.linalg.det(np.array(mapping.matrix, float)))


def test_maps_keep_the_simplest_type():
    turn = AffineMap([[cos(pi / 7), -sin(pi / 7)], [sin(pi / 7), cos(pi / 7)]])
    assert turn(Ball((0, 0), "1/2")) == Ball((0, 0), "1/2")
    assert AffineMap.scaling(-2, (0, 1))(Ball((1, 0), 1)) == Ball((-2, 1), 2)
    assert AffineMap([[-1, 0], [0, 2]])(Box((0, 0), (1, 1))) == Box((-1, 0), (0, 2))
    assert isinstance(turn(Box((0, 0), (1, 1))), Parallelotope)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Ball((0, 0), 0), "positive"),
        (lambda: Ball((0, 0), "sqrt(2) + sqrt(3) - sqrt(5 + 2*sqrt(6))"), "positive"),
        (lambda: Box((0, 1), (1, 1)), "below"),
        (lambda: Box((0, 0), (1, 1, 1)), "2 and 3"),
        (lambda: Ellipsoid((0, 0), [[1, 2], [2, 4]]), "flat"),
        (lambda: Ellipsoid((0, 0), [[1]]), "2 by 2"),
        (lambda: Simplex([(0, 0), (1, 1), (2, 2)]), "flat"),
        (lambda: Simplex([(0, 0, 0), (A, 1, 2), (A * A + A, A + 1, 2 * A + 2)]), "flat"),
        (lambda: Simplex([(0, 0), (1, 1), (1, 0), (0, 1)]), "2 to 3 vertices, not 4: a polytope"),
        (lambda: Polygon([(0, 0), (1, 1), (1, 0), (0, 1)]), "edges 1 and 3"),
        (lambda: Polygon([(0, 0), (2, 0), (2, 2), (1, 0), (0, 2)]), "not simple"),
        (lambda: Polygon([(0, 0), (1, 0), (1, 0), (0, 1)]), "not simple"),
        (lambda: Polygon([(0, 0), (1, 1), (2, 2)]), "not simple"),
        (lambda: Point((1, sympy.I)), "real number"),
        (lambda: Point(float("nan")), "finite"),
        (lambda: AffineMap([[1, 1], [1, 1]]), "singular"),
        (lambda: AffineMap([[1]])(Point((0, 0))), "dimension 1, not 2"),
        (lambda: Configuration([]), "not 0"),
        (lambda: Configuration([(0, 1)]), "support 1 must be a shape"),
        (lambda: Configuration([Point(0), Point((0, 1))]), "support 2 has dimension 2"),
        (lambda: Configuration([Point(0)], Point(0)), "point cannot"),
        (lambda: Configuration([Point(0)], degree=1.5), "whole number"),
        (lambda: Configuration.from_arrays([0, 1, 2], [1, 1]), "3 centres but 2 radii"),
        (lambda: Configuration.from_arrays([0, 1], [1, -1]), "support 2: the radius"),
        (lambda: Configuration.from_arrays(np.zeros((8, 2))).degree, "degree 2 takes 6 and degree 3 takes 10"),
    ],
)
def test_bad_geometry_names_its_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


@given(st.lists(st.tuples(st.integers(-4, 4), st.integers(-4, 4)), min_size=4, max_size=14, unique=True), st.booleans())
def test_triangles_tile_star_shaped_polygons_with_collinear_vertices(points, reverse):
    points.sort(key=lambda p: np.arctan2(p[1] - 0.013, p[0] - 0.31), reverse=reverse)
    edges = list(zip(points, points[1:] + points[:1], strict=True))
    turns = [(a[0] - 0.31) * (b[1] - 0.013) - (a[1] - 0.013) * (b[0] - 0.31) for a, b in edges]
    assume(min(turns) * max(turns) > 0)
    triangles = Polygon(points).triangles
    assert sum(Simplex(t).measure for t in triangles) * 2 == abs(sum(a[0] * b[1] - a[1] * b[0] for a, b in edges))


def test_the_unit_ball_is_assumed_only_when_the_centres_are_in_it():
    assert Configuration.from_arrays([(0, -1), ("0.707107", "0.707107"), (0, 0)]).domain == Ball((0, 0), 1)
    assert Configuration.from_arrays([(0, -1.001), (0.5, 0.5), (0, 0)]).domain is None
    assert not Configuration.from_arrays([0], domain=Box(0, 1)).domain_assumed


def test_arrays_give_exact_binary_values():
    config = Configuration.from_arrays(np.array([[0.1], [0.5]]), np.array([0, 0.25]))
    assert config.supports == (Point(Rational(3602879701896397, 2**55)), Ball("1/2", "1/4"))


def test_signs_and_floats_survive_cancellation():
    tiny = sqrt(10**60 + 1) - 10**30
    assert (sign(tiny), sign(-tiny), sign(sympy.Symbol("a"))) == (1, -1, None)
    assert approximate(tiny) == pytest.approx(5e-31, rel=1e-15, abs=0)
