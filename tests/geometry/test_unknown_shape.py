"""A shape that histosym has never seen works wherever its pieces suffice, and fails loudly everywhere else."""

from dataclasses import dataclass
from itertools import product

import pytest
import sympy

import histosym as hs
from histosym import Ball, Box, Configuration, Point
from histosym.design.placement import clearance
from histosym.geometry import Shape
from histosym.geometry.relations import inside, overlap
from histosym.geometry.shapes import Piece
from histosym.numbers.exact import Vector, vector
from histosym.theorems import operator_norm

HALF = sympy.S.Half


@dataclass(frozen=True, init=False, repr=False)
class Twins(Shape):
    """Two cubes of side 2, whose centres are 4 apart along x."""

    type_name, cell = "twins", "cube"
    center: Vector

    def __init__(self, center):
        self._set(center=vector(center))

    def _pieces(self):
        x, *rest = self.center
        matrix = Ball(self.center, 1).pieces[0].matrix
        return tuple(Piece(self.cell, (x + shift, *rest), matrix, HALF) for shift in (-2, 2))

    def transformed(self, mapping):
        raise NotImplementedError


class RoundTwins(Twins):
    cell = "ball"


class OddTwins(Twins):
    cell = "torus"


def test_its_pieces_give_its_means_and_its_place():
    twins = Twins((1, 0))
    assert (twins.measure, twins.centroid, hs.mean("x^2", twins)) == (8, (1, 0), sympy.Rational(16, 3))
    assert (twins.noun, twins.text, twins.is_solid, twins.is_convex) == ("twins", "twins:1,0", True, False)
    assert overlap(twins, Ball((1, 0), 1)) is False and overlap(twins, Ball((3, 0), 1)) is True
    assert inside(twins, Box((-2, -1), (4, 1))) is True and inside(twins, Box((-2, -1), (3, 1))) is False
    assert 3 in hs.lebesgue_constant(Configuration([Twins((0, 0)), Twins((1, 0)), Point((0, 1))], "square:0,0:1,1"))
    nodes = list(map(Point, product(range(4), repeat=2)))
    on_both, on_left = (hs.lebesgue_constant(Configuration(nodes, d, 2)) for d in (Twins((0, 0)), "box:-3,-1:-1,1"))
    assert 19 in on_both and 19 in on_left


def overlapping(kind):
    return Configuration([kind((0, 0)), kind((1, 0)), Point((0, 1))], "square")


@pytest.mark.parametrize(
    "use",
    [
        lambda: inside(Point((0, 0)), Twins((0, 0))),  # between the two
        lambda: inside(Point((0, 0, 0)), Twins((0, 0, 0))),
        lambda: inside(Point((0, 0)), RoundTwins((0, 0))),
        lambda: clearance(Twins((0, 0))),
        lambda: clearance(Twins((0, 0, 0))),
        lambda: operator_norm(overlapping(Twins)),
        lambda: operator_norm(overlapping(RoundTwins)),
        lambda: hs.plot(overlapping(Twins), show="supports"),
        lambda: hs.plot(overlapping(RoundTwins), show="supports"),
        lambda: Twins((0, 0)).outline,
        lambda: Twins.from_groups("twins", [[0, 0]]),
    ],
)
def test_elsewhere_it_fails_loudly(use):
    with pytest.raises((TypeError, hs.InputError), match=r"twins|overlap"):
        use()


def test_an_unknown_cell_has_no_means():
    with pytest.raises(KeyError, match="torus"):
        hs.mean("x", OddTwins((0, 0)))
