"""At degree 1 the function under the maximum is convex, so on a box its maximum is at a corner."""

from collections import Counter
from itertools import product

import numpy as np
import pytest
import sympy
from hypothesis import assume, example, given
from sympy import Rational, cos, pi, sin, sqrt

from histosym import (
    AffineMap,
    Ball,
    Box,
    Configuration,
    Ellipsoid,
    InputError,
    Point,
    Polygon,
    Polytope,
    Simplex,
    lebesgue_constant,
)
from histosym import strategies as hst
from histosym.geometry.sampling import contains
from histosym.theorems import norm_equality, operator_norm

SQUARE = Box((-3, -3), (3, 3))
THIN = Simplex([("-1/60", "1/20"), ("1/30", "-1/60"), ("1/30", "-1/30")])


def linear_norm(config, pieces):
    """``pieces`` maps the supports that cover a piece to its measure."""
    centroids = sympy.Matrix([[1, *shape.centroid] for shape in config]).evalf(60)
    inverse = (centroids.T * centroids).inv() * centroids.T
    totals = [sum(measure for cover, measure in pieces.items() if i in cover) for i in range(len(config))]
    corners = product(*zip(config.domain.lower, config.domain.upper, strict=True))
    rows = [sympy.Matrix([[1, *corner]]) * inverse for corner in corners]
    sums = [
        sum(abs(sum(row[i] * area / totals[i] for i in cover).evalf(60)) for cover, area in pieces.items())
        for row in rows
    ]
    return max(sums)


def lens(distance):
    """The area common to two unit discs."""
    return 2 * sympy.acos(distance / 2) - distance * sqrt(4 - distance**2) / 2


def on_unit_circle(turns):
    return cos(2 * pi * turns), sin(2 * pi * turns)


ONE, PETAL = sympy.S.One, lens(sqrt(3))
CASES = {
    "two discs that cross": (
        [Ball((0, 0), 1), Ball((1, 0), 1), Point((0, 2))],
        {(0,): pi - lens(ONE), (0, 1): lens(ONE), (1,): pi - lens(ONE), (2,): 1},
    ),
    "a triple point, with trigonometric centres": (
        [Ball(on_unit_circle(Rational(k, 3) + Rational(1, 7)), 1) for k in range(3)],
        {(k,): pi - 2 * PETAL for k in range(3)} | {(0, 1): PETAL, (1, 2): PETAL, (0, 2): PETAL},
    ),
    "tangent inside and outside": (
        [Ball((0, 0), 2), Ball((0, 1), 1), Ball(("-3/10", "-2/5"), sqrt(205) / 10 - 1)],
        {(0,): 3 * pi - pi * (sqrt(205) / 10 - 1) ** 2, (0, 1): pi, (0, 2): pi * (sqrt(205) / 10 - 1) ** 2},
    ),
    "concentric, identical, and a point inside": (
        [Ball((0, 0), 2), Ball((0, 0), 1), Ellipsoid((0, 0), [[0, 1], [1, 0]]), Point((0, "1/2")), Point((1, 0))],
        {(0,): 3 * pi, (0, 1, 2): pi, (3,): 1, (4,): 1},
    ),
    "equal points": ([Point((0, 0)), Point((1, 0)), Point((0, 1)), Point((0, 1))], {(0,): 1, (1,): 1, (2, 3): 1}),
    "a disc, a box and a triangle with shared edges": (
        [Ball((0, 0), 1), Box((0, 0), (2, 1)), Simplex([(0, 0), (2, 0), (0, -2)])],
        {(0,): pi / 2, (0, 1): pi / 4, (0, 2): pi / 4, (1,): 2 - pi / 4, (2,): 2 - pi / 4},
    ),
    "a polygon that is not convex": (
        [Polygon([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]), Ball((1, 1), 1), Box((0, 0), (2, 1))],
        {(0,): 1 - pi / 4, (0, 1): pi / 4, (0, 1, 2): pi / 2, (0, 2): 2 - pi / 2, (1,): pi / 4},
    ),
    "a sliver thinner than float64": (
        [Ball((-1, 0), 1), Ball((1 - Rational(1, 10**18), 0), 1), Point((0, 2))],
        {(0,): pi - (sliver := lens(2 - Rational(1, 10**18))), (0, 1): sliver, (1,): pi - sliver, (2,): 1},
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_closed_forms_in_the_plane(name):
    supports, pieces = CASES[name]
    config = Configuration(supports, SQUARE, 1)
    found, expected = operator_norm(config, 35), linear_norm(config, pieces)
    assert found.proved_digits >= 35
    assert str(round(expected, 50)) in found


@given(hst.configurations(2, 1, kinds=["ball", "box", "simplex", "polygon", "parallelotope"]))
@example(Configuration([Ball((0, 0), "1/20"), Ball((0, "1/60"), "1/20"), THIN]))
def test_random_plane_shapes_against_a_raster(config):
    assume(abs(sympy.Matrix([[1, *shape.centroid] for shape in config]).det()) > 0)
    grown = [AffineMap.scaling(round(float(pi / shape.measure) ** 0.5), (0, 0)) for shape in config]
    large = [
        AffineMap.translation(np.array(s.centroid) - g(s.centroid))(g(s)) for s, g in zip(config, grown, strict=True)
    ]
    config = Configuration(large, SQUARE)  # of area about π each, so that they overlap
    pieces = Counter()
    square = (np.arange(100_000)[:, None] * [0.7548776662466927, 0.5698402909980532] + 0.5) % 1 * 2 - 1
    for i, shape in enumerate(config):  # a piece is counted from the first support that covers it
        matrix, offset = frame(shape)
        codes = sum(contains(other, square @ matrix.T + offset) * 2**j for j, other in enumerate(config))
        for code, count in enumerate(np.bincount(codes)):
            if count and code % 2 ** (i + 1) == 2**i:
                pieces[tuple(j for j in range(3) if code >> j & 1)] += (
                    count / len(square) * 4 * abs(np.linalg.det(matrix))
                )
    error = abs(float(operator_norm(config, 4)) - linear_norm(config, pieces))
    assert error < 2e-3 * float(lebesgue_constant(config, 2))


def frame(shape):
    """An affine image of [-1, 1]² that holds the shape closely, so that thin shapes get their share of the samples."""
    if isinstance(shape, Polygon):
        corners = np.array(shape.vertices, dtype=float)
        return np.diag(np.ptp(corners, axis=0) / 2), (corners.min(axis=0) + corners.max(axis=0)) / 2
    matrix, offset = (np.array(part, dtype=float) for part in (shape.pieces[0].matrix, shape.pieces[0].offset))
    return (matrix / 2, offset + matrix.sum(axis=1) / 2) if isinstance(shape, Simplex) else (matrix, offset)


@pytest.mark.parametrize("n", [1, 2, 3])
def test_boxes_against_a_count_of_unit_cells(n):
    generator = np.random.default_rng(n)
    corners = [(low, low + generator.integers(2, 5, n)) for low in generator.integers(-3, 0, (n + 4, n))]
    cells = product(range(-3, 3), repeat=n)
    pieces = Counter(tuple(i for i, (a, b) in enumerate(corners) if all(a <= cell) and all(cell < b)) for cell in cells)
    pieces.pop((), None)
    config = Configuration([Box(a, b) for a, b in corners], Box([-3] * n, [3] * n), 1)
    found = operator_norm(config, 30)
    assert str(round(linear_norm(config, pieces), 50)) in found and found.upper < lebesgue_constant(config).lower


def test_intervals_may_be_written_as_any_shape():
    config = Configuration([Ball("-1/4", "3/4"), Simplex([[1], ["-1/2"]])], Box(-1, 1))
    assert 2 in operator_norm(config, 30)


def test_higher_degree_by_the_grid_and_by_the_slabs():
    """A shear takes the boxes to parallelograms, which are cut by other code."""
    centers = [(0, 0), (2, 0), (0, 2), (-2, 1), (1, -2), (2, 2), (-1, -1), (-2, -2), (1, 0), (-1, 2)]
    config = Configuration([Box((a - 1, b - 1), (a + 1, b + 1)) for a, b in centers], SQUARE)
    straight, sheared = operator_norm(config, 12), operator_norm(AffineMap([[2, 1], [1, -3]])(config), 12)
    assert max(straight.lower, sheared.lower) <= min(straight.upper, sheared.upper) < lebesgue_constant(config).lower


def test_ellipses_of_one_shape_are_discs_after_a_map():
    config = Configuration(CASES["a disc, a box and a triangle with shared edges"][0], SQUARE)
    before, after = operator_norm(config, 12), operator_norm(AffineMap([[2, 1], [1, -3]], [10**6, 5])(config), 12)
    assert max(before.lower, after.lower) <= min(before.upper, after.upper)


def test_touching_supports_have_the_norm_lambda():
    thirds = Configuration([Box(-3, -1), Box(-1, 1), Box(1, 3)], Box(-3, 3))
    assert norm_equality(thirds).status == "applies" and "10/3" in operator_norm(thirds)


@pytest.mark.parametrize(
    ("supports", "domain", "message"),
    [
        ([Ball((0, 0, 0), 1), Ball((1, 0, 0), 1), Point((0, 1, 0)), Point((0, 0, 1))], None, "supports 1, 2 overlap"),
        ([Point((0, 1)), Ball((0, 0), 1), Ellipsoid((1, 0), [[1, 0], [0, 2]])], None, "supports 2, 3 overlap"),
        ([Box(-1, 1), Box(-2, 2)], None, "not unisolvent"),
        ([Box(0, 8), Box(1, 9)], None, "domain"),
        ([Ball(0, sympy.Symbol("r"))], Box(0, 1), "symbol r"),
    ],
)
def test_refusals_name_the_cause(supports, domain, message):
    with pytest.raises(InputError, match=message):
        operator_norm(Configuration(supports, domain))


@pytest.mark.parametrize("digits", [0, "8", 1001])
def test_bad_digits(digits):
    with pytest.raises(InputError, match="digits"):
        operator_norm(Configuration([Box(-1, "1/2"), Box("-1/2", 1)]), digits)


def test_discs_that_nearly_coincide_keep_a_modest_norm():
    """Λ is of the order of 10⁴⁰, so the pieces cancel to forty digits. The norm has a limit as the discs close in."""
    found = [
        operator_norm(Configuration([Ball((0, 0), 1), Ball((gap, 0), 1), Ball((0, gap), 1)], SQUARE), 10)
        for gap in ("1e-20", "1e-40")
    ]
    assert max(each.lower for each in found) <= min(each.upper for each in found) < 10


def slanted(x, y):
    """A point of a plane in space, whose map multiplies all areas alike."""
    return x + y, x - y, sqrt(2) * x


FLAT_CASES = {
    "edges of one line, in a disc and across a third": (
        [Simplex([(0, 0), (2, 2)]), Simplex([(3, 3), (1, 1)]), Simplex([(0, 3), (2, 0)]), Ball((1, 0), 2)],
        {(0,): 1, (0, 1): 1, (1,): 1, (2,): 1, (3,): 1},
    ),
    "faces of one plane": (
        [
            Simplex([slanted(0, 0), slanted(2, 0), slanted(0, 2)]),
            Simplex([slanted(0, 0), slanted(1, 0), slanted(0, 1)]),
            Point((0, 1, 0)),
            Point((0, 0, 1)),
        ],
        {(0,): 3, (0, 1): 1, (2,): 1, (3,): 1},
    ),
    "a plane polytope": (
        [Polytope([(0, 0), (2, 2), (1, 1), (2, 0), (0, 2)]), Ball((0, 0), 1), Point((-30, 30))],
        {(0,): 4 - pi / 4, (0, 1): pi / 4, (1,): 3 * pi / 4, (2,): 1},
    ),
}


@pytest.mark.parametrize("name", FLAT_CASES)
def test_closed_forms_for_edges_faces_and_polytopes(name):
    supports, pieces = FLAT_CASES[name]
    n = supports[0].dimension
    config = Configuration(supports, Box([-3] * n, [3] * n), 1)
    found = operator_norm(config, 15)
    assert found.proved_digits >= 15 and str(round(linear_norm(config, pieces), 50)) in found
    assert found.upper < lebesgue_constant(config).lower and norm_equality(config).hypotheses[1].holds is False


def test_edges_in_a_cell_do_not_lower_the_norm():
    corners = [(0, 0), (1, 0), (0, 1)]
    config = Configuration([Simplex(corners), Simplex(corners[:2]), Simplex(corners[1:])], "triangle")
    assert "then ‖Π‖ = Λ" in norm_equality(config).conclusion


def test_without_the_constants_the_norm_may_be_tiny():
    """Π is the least-squares fit of c·x to two means, whose weights have one sign. So ‖Π‖ = Λ = 3e-12/5."""
    config = Configuration([Ball((1, 0), 1), Ball((2, 0), 1)], "square:0,0:1e-12,1e-12", space="span:x")
    found = operator_norm(config)
    assert "6e-13" in found and found.proved_digits >= 8


def test_polytopes_that_overlap_in_space_are_refused():
    pyramid = Polytope([(0, 0, 0), (2, 0, 0), (0, 2, 0), (2, 2, 0), (0, 0, 2)])
    with pytest.raises(InputError, match="supports 1, 2 overlap"):
        operator_norm(Configuration([pyramid, Box([0] * 3, [1] * 3)], "cube", 0))
