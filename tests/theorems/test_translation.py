"""Translates are recognised however they are written."""

import pytest
from sympy import sqrt

from histosym import (
    Ball,
    Box,
    Configuration,
    Ellipsoid,
    Parallelotope,
    Point,
    Polygon,
    Simplex,
)
from histosym.theorems import by_translation


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (Ball((0, 0), 5), Ellipsoid((1, 2), [[3, -4], [4, 3]]), True),
        (Ball((0, 0), sqrt(2) + sqrt(3)), Ball((1, 0), sqrt(5 + 2 * sqrt(6))), True),
        (Box((0, 0), (2, 1)), Polygon([(5, 5), (5, 6), (6, 6), (7, 6), (7, 5)]), True),
        (Box((0, 0), (2, 1)), Box((0, 0), (1, 2)), False),
        (Simplex([(0, 0), (1, 0), (0, 1)]), Polygon([(4, 3), (3, 3), (3, 4)]), True),
        (Simplex([(0, 0), (1, 0), (0, 1)]), Simplex([(0, 0), (-1, 0), (0, -1)]), False),
        (Polygon([(0, 0), (4, 0), (0, 4), (1, 1)]), Polygon([(0, 0), (1, 1), (4, 0), (0, 4)]), False),
        (Box((0, 0, 0), (2, 4, 6)), Parallelotope((9, 9, 9), [[0, 0, -1], [2, 0, 0], [0, 3, 0]]), True),
        (Simplex([[3], [1]]), Ball(7, 1), True),
        (Ball((0, 0), 1), Box((-1, -1), (1, 1)), False),
        (Point((0, 0)), Ball((0, 0), "1e-500"), False),
    ],
)
def test_translates_are_told_by_the_set_not_by_its_writing(first, second, expected):
    assert by_translation(Configuration([first, second], degree=0)).hypotheses[0].holds is expected


def test_translates_with_more_or_fewer_supports_than_unknowns():
    config = Configuration.from_arrays([0, 1, 2, 2], 1)
    assert [by_translation(config.with_degree(d)).verdict for d in (2, 3, 4)] == ["unisolvent"] + ["not_unisolvent"] * 2
