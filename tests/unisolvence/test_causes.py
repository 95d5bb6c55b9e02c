"""The words for why supports are singular, on edges and polytopes and in other spaces than total degree."""

import pytest

import histosym as hs
from histosym import Ball, Box, Point, Polytope, Simplex

PYRAMID = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 0), (0, 0, 1)]
HYPERBOLA = [(1, 6), (2, 3), (3, 2), (6, 1)]


@pytest.mark.parametrize(
    ("supports", "space", "cause"),
    [
        ([Point((0, 0))], "Q1", "1 support is too few for Q1, which has 4 unknowns"),
        (map(Point, HYPERBOLA), "Q1", "the points lie on a conic whose equation is in Q1"),
        ([Ball(center, 1) for center in HYPERBOLA], "Q1", "the centres lie on a conic whose equation is in Q1"),
        ([Point((k, k)) for k in range(4)], "Q1", "the points lie on a line"),
        ([Point((1, 2)), Point((2, 4))], "span:x,y", "the points lie on a line whose equation is in the span"),
        ([Point(1), Box(-1, 1)], "span:x,x^3", "every polynomial in the span has mean 0 over support 2"),
        # The centres lie on x² + 1/3 = y, which is not in the span.
        ([Box((x - 1, "1/3"), (x + 1, "7/3")) for x in (1, -1)], "span:x,x^2-y", None),
        (
            [Simplex([(0, 0), (1, 0)]), Point((0, 1)), Simplex([(1, 0), (0, 0)])],
            "P1",
            "supports 1 and 3 are the same segment",
        ),
        (
            [Simplex([(-1, 0), (1, 0)]), Point((0, 1)), Simplex([(0, -1), (0, 1)])],
            "P1",
            "supports 1 and 3 have the same centre, and so the same means of degree 1",
        ),
        (
            [Polytope(PYRAMID), Polytope([("1/2", "1/2", 0), *PYRAMID[::-1]]), Point((5, 0, 0)), Point((0, 5, 0))],
            "P1",
            "supports 1 and 2 are the same polytope",
        ),
    ],
)
def test_causes(supports, space, cause):
    verdict = hs.certify(hs.Configuration(supports, space=space))
    assert (verdict.verdict, verdict.cause) == ("not_unisolvent", cause)
