"""Supports of a lower dimension than the space they lie in."""

from itertools import combinations, product

import pytest
import sympy
from sympy import Rational, sqrt

import histosym as hs
from histosym import AffineMap, Ball, Box, Configuration, InputError, Parallelotope, Point, Polygon, Simplex
from histosym.geometry.relations import inside, overlap, overlapping_pairs, same_set

HAIR = Rational(1, 10**40)
ELL = Polygon([(0, 0), (4, 0), (4, 2), (2, 2), (2, 4), (0, 4)])
FLOOR = Parallelotope((1, 1, 0), [[1, 0], [0, 1], [0, 0]])


def hull(*vertices):
    return Simplex(vertices)


def frames(n):
    twisted = [[sympy.sqrt(2) if (i, j) == (n - 1, 0) else 1 + (i == j) - (j < i) for j in range(n)] for i in range(n)]
    return [AffineMap.translation([0] * n), AffineMap(twisted, ["sqrt(3)"] * n)]


def test_measures_nouns_and_dimensions():
    shapes = [hull((0, 0), (1, 1)), hull((1, 2, 3), (3, 5, 9)), hull((1, 0, 0), (0, 1, 0), (0, 0, 1)), FLOOR]
    assert [shape.measure for shape in shapes] == [sqrt(2), 7, sqrt(3) / 2, 4]
    assert [shape.noun for shape in shapes] == ["segment", "segment", "triangle", "parallelogram"]
    assert [(shape.own_dimension, shape.is_solid) for shape in shapes] == [(k, False) for k in (1, 1, 2, 2)]
    assert hs.integral("x", shapes[1]) == 14 and hs.mean("x^2*y + z", FLOOR) == Rational(4, 3)


def test_a_length_does_not_take_its_sign_from_floats():
    far = sympy.cot(Rational("3.1415926"))  # SymPy takes it for positive
    assert hull((0, 0), (far, 0)).measure == -far


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: hull((1, "sqrt(2)*sqrt(3)"), (1, "sqrt(5 + 2*sqrt(6))^2/2 - 5/2")), "segment has no length"),
        (lambda: hull((0, 0, 0), (1, 1, 1), (2, 2, 2)), "triangle is flat: its vertices lie on one line"),
        (lambda: hull((1, 2)), "write a point"),
        (lambda: Parallelotope((0, 0, 0), [[1, 2], [1, 2], [1, 2]]), "parallelotope is flat"),
        (lambda: Parallelotope((0, 0), [[1, 0, 0], [0, 1, 0]]), "it is 2 by 3"),
    ],
)
def test_refusals(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        (hull((0, 0), (2, 0)), hull((2, 0), (3, 0)), False),
        (hull((0, 0), (2, 0)), hull((3, 0), (2 - HAIR, 0)), True),
        (hull((0, 0), (2, 0)), hull((0, 0), (2, HAIR)), False),
        (hull((0, 0), (2, 2)), hull((0, 2), (2, 0)), False),
        (hull((0, 0), (2, 2)), hull((HAIR, 0), (2 + HAIR, 2)), False),
        (hull((0, 0), (2, 2)), Box((0, 0), (2, 2)), False),
        (hull((0, 0), (2, 2)), Point((1, 1)), False),
        (hull((0, 0, 0), (2, 4, 6)), hull((1, 2, 3), (3, 6, 9)), True),
        (hull((0, 0, 0), (2, 0, 0)), FLOOR, False),
        (hull((2, 2, 0), (3, 1, 0), (3, 3, 0)), FLOOR, False),
        (hull((2 - HAIR, 1, 0), (3, 1, 0), (3, 3, 0)), FLOOR, True),
        (hull((0, 0, 0), (2, 0, 0), (0, 2, HAIR)), FLOOR, False),
        (hull((1, 0, -1), (1, 2, -1), (1, 1, 1)), FLOOR, False),
    ],
)
def test_overlap_is_positive_measure_in_their_own_dimension(a, b, expected):
    for frame in frames(a.dimension):
        assert overlap(frame(a), frame(b)) is overlap(frame(b), frame(a)) is expected


@pytest.mark.parametrize(
    ("shape", "domain", "expected"),
    [
        (hull((3, 4), (-5, 0)), Ball((0, 0), 5), True),
        (hull((3, 4 + HAIR), (-5, 0)), Ball((0, 0), 5), False),
        (hull((0, 4), (4, 0)), ELL, True),  # through the re-entrant corner
        (hull((HAIR, 4), (4, 0)), ELL, False),
        (hull((0, 2), (4, 2)), ELL, True),  # inside, and then along the outline
        (hull((1, 2), (4 + HAIR, 2)), ELL, False),
        (hull((2, 4), (4, 2)), ELL, False),  # across the notch, from corner to corner
        (hull((2, 2), (3, 3)), ELL, False),
        (FLOOR, Box((0, 0, 0), (2, 2, 2)), True),
        (FLOOR, Box((0, 0, HAIR), (2, 2, 2)), False),
        (hull((0, 0, 0), (2, 2, 0)), FLOOR, True),
        (Point((1, 1, HAIR)), FLOOR, False),
        (FLOOR, hull((0, 0, 0), (2, 2, 0)), False),
    ],
)
def test_containment(shape, domain, expected):
    for frame in frames(shape.dimension):
        assert inside(frame(shape), frame(domain)) is expected


def test_one_edge_however_written():
    assert same_set(hull((2, 2), (0, 0)), Parallelotope((1, 1), [[1], [1]])) is True
    assert same_set(hull((2, 2), (0, 0)), hull((0, 0), (1, 1))) is False


def test_the_parts_of_a_tetrahedron_do_not_overlap():
    corners = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]
    parts = [*map(Point, corners), *(Simplex(part) for k in (2, 3, 4) for part in combinations(corners, k))]
    assert overlapping_pairs([*parts, hull(*corners[2::-1])]) == {(10, 15): True}


def test_rannacher_turek_on_the_cube():
    """At a corner, the functions of the three faces through it are 2/3, and the others -1/3."""
    faces = [
        Parallelotope(
            [side * (i == axis) for i in range(3)], [[int(i == j) for j in range(3) if j != axis] for i in range(3)]
        )
        for axis, side in product(range(3), (1, -1))
    ]
    assert 3 in hs.lebesgue_constant(Configuration(faces, "cube", space="span:1,x,y,z,x^2-y^2,x^2-z^2"))
