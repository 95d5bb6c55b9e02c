"""Containment, overlap and bounding shapes with an annulus, and with an edge or a face as the domain."""

from itertools import product

import pytest
import sympy

from histosym import AffineMap, Annulus, Ball, Box, Configuration, Ellipsoid, Point, Polygon, Simplex
from histosym.geometry.coverage import fitting_domain, unfilled_warning
from histosym.geometry.relations import (
    are_written_alike,
    extent,
    inside,
    overlap,
    overlapping_pairs,
    same_set,
    share_one_piece,
)

HAIR = sympy.Rational(1, 10**40)
RING, SHELL = Annulus((0, 0), 5, 10), Annulus((0, 0, 0), 3, 9)
HORSESHOE = Polygon([(-7, -7), (7, -7), (7, 7), (5, 7), (5, -5), (-5, -5), (-5, 7), (-7, 7)])


def moved(shape, direction, length=HAIR):
    return AffineMap.translation([length * x for x in direction])(shape)


@pytest.mark.parametrize(
    ("shape", "domain", "out"),
    [
        (Point((3, 4)), RING, (-3, -4)),
        (Point((6, 8)), RING, (3, 4)),
        (Point(("5*cos(pi/7)", "5*sin(pi/7)")), RING, (-1, 0)),
        (Simplex([(-1, 7), (7, 1)]), RING, (-3, -4)),  # a tangent of the hole, whose ends are far from it
        (Ball((6, 0), 1), RING, (-1, 0)),
        (Ellipsoid((6, 0), [[1, 0], [0, 3]]), RING, (-1, 0)),
        (Box((5, -3), (7, 3)), RING, (-1, 0)),
        (HORSESHOE, RING, (0, 1)),
        (Annulus((1, 0), 6, 8), RING, (1, 0)),  # about the hole
        (Annulus((7, 0), 1, 2), RING, (-1, 0)),  # beside it
        (Annulus((1, 0), 6, 9), Ball((0, 0), 10), (1, 0)),
        (Annulus((1, 1), "1/2", 1), Polygon([(0, 0), (4, 0), (4, 2), (2, 2), (2, 4), (0, 4)]), (-1, 0)),
        (Simplex([(-4, -4, 3), (4, -4, 3), (0, 5, 3)]), SHELL, (0, 0, -1)),
        (Simplex([(-4, 0, 3), (4, 0, 3)]), SHELL, (0, 0, -1)),
        (Point((1, 2, 2)), SHELL, (-1, 0, 0)),
        (Point((1, 1)), Simplex([(0, 0), (2, 2)]), (1, 0)),
        (Simplex([(1, 1), (2, 2)]), Simplex([(0, 0), (2, 2)]), (1, 1)),
        (Simplex([(1, 0, 0), (0, 1, 0)]), Simplex([(1, 0, 0), (0, 1, 0), (0, 0, 1)]), (1, 1, -2)),
    ],
)
def test_a_shape_that_touches_the_boundary_is_inside_until_it_moves(shape, domain, out):
    assert inside(shape, domain) is True
    assert inside(moved(shape, out), domain) is False


@pytest.mark.parametrize("shape", [Point((0, 0)), Ball((0, 0), 5), Ball((0, 0), 7), Simplex([(-7, 0), (7, 0)])])
def test_a_shape_in_the_hole_or_across_it_is_not_inside(shape):
    assert inside(shape, RING) is False


@pytest.mark.parametrize(
    ("shape", "ring", "into"),
    [
        (Ball((0, 0), 5), RING, (1, 0)),
        (Ball((11, 0), 1), RING, (-1, 0)),
        (Box((-3, -4), (3, 4)), RING, (1, 0)),
        (Ellipsoid((0, 0), [[5, 0], [0, 1]]), RING, (1, 0)),
        (Polygon([(-3, -4), (3, -4), (3, 4), (0, 0), (-3, 4)]), RING, (1, 0)),
        (Annulus((2, 0), 1, 3), RING, (1, 0)),
        (Annulus((1, 0), 11, 12), RING, (1, 0)),
        (Annulus((12, 0), 1, 2), RING, (-1, 0)),
        (Box((0, 0, 0), (1, 2, 2)), SHELL, (1, 0, 0)),
    ],
)
def test_a_shape_that_touches_an_annulus_overlaps_it_once_it_moves(shape, ring, into):
    assert overlap(shape, ring) is overlap(ring, shape) is False
    assert overlap(moved(shape, into), ring) is overlap(ring, moved(shape, into)) is True


def test_annuli_agree_with_the_range_of_their_distances():
    for x, a, b in product(range(0, 18, 2), (1, 5, 7, 12), (1, 3)):
        other = Annulus((x, 0), a, a + b)
        nearest, farthest = max(a - x, x - a - b, 0), x + a + b
        assert inside(other, RING) is (nearest >= 5 and farthest <= 10)
        assert overlap(other, RING) is (nearest < 10 and farthest > 5)


def test_nested_rings_are_apart_and_points_and_edges_overlap_none():
    shapes = [Ball((0, 0), 1), Annulus((0, 0), 1, 5), RING, Point((7, 0)), Simplex([(6, 0), (8, 0)]), Ball((7, 0), 1)]
    assert overlapping_pairs(shapes) == {(2, 5): True}


def test_an_annulus_is_not_its_hull():
    assert same_set(RING, RING.hull) is same_set(RING, Annulus((0, 0), 4, 10)) is False
    assert same_set(RING, Annulus((0, 0), "5*cos(pi/7)^2+5*sin(pi/7)^2", 10)) is True
    assert inside(RING, Simplex([(0, 0), (1, 1)])) is False
    assert are_written_alike(RING, moved(RING, (1, 0)))
    assert not are_written_alike(RING, Annulus((0, 0), 4, 10)) and not share_one_piece([RING, RING])


def test_symbols_leave_it_open():
    ring = Annulus((0, 0), sympy.Symbol("a"), 10)
    assert inside(Point((7, 0)), ring) is overlap(Ball((0, 0), 1), ring) is None


def test_bounding_shapes_and_advice_go_by_the_hull():
    rings = [Annulus((0, 0), 1, 2), Annulus((4, 0), 1, 2)]
    assert extent(rings[1]) == [(2, 6), (-2, 2)]
    assert Configuration(rings, "bounding-box").domain == Box((-2, -2), (6, 2))
    assert Configuration(rings, "bounding-ball").domain == Ball((2, 0), 4)
    assert fitting_domain([RING]) == "bounding-ball"
    assert unfilled_warning([Annulus((0, 0), "0.9", 1)], 4) is None
    assert "fill only a part" in unfilled_warning([Annulus((0, 0), "0.1", "0.2")], 4)
