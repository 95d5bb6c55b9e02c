"""Overlapping intervals and boxes, cut exactly into disjoint pieces."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import pairwise

import sympy
from flint import arb

from histosym.geometry import Shape
from histosym.geometry.affine import is_diagonal
from histosym.geometry.unit_cells import CUBE
from histosym.numbers.balls import enclose
from histosym.numbers.exact import Vector
from histosym.theorems.comparisons import ranks

#: A piece is named by the supports that cover it.
Cover = frozenset[int]


class BoxGrid:
    """The grid that the faces of the boxes span. The order of the faces is exact, so touching leaves no sliver."""

    def __init__(self, shapes: Sequence[Shape]) -> None:
        self.count = len(shapes)
        ends = [_ends(shape) for shape in shapes]
        self.cuts: list[list[sympy.Expr]] = []
        self.spans: list[list[list[int]]] = []  # [axis][box] holds the places of its two faces among the cuts
        for axis in range(shapes[0].dimension):
            values, places = ranks([corner[axis] for pair in ends for corner in pair])
            self.cuts.append(values)
            self.spans.append([sorted(places[i : i + 2]) for i in range(0, len(places), 2)])

    def measures(self) -> dict[Cover, arb]:
        """The measure of every piece, at the working precision."""

        @cache
        def section(axis: int, boxes: Cover) -> dict[Cover, arb]:
            if axis == len(self.cuts):
                return {boxes: arb(1)}
            spans, found = self.spans[axis], defaultdict[Cover, arb](arb)
            for low, high in pairwise(sorted({place for box in boxes for place in spans[box]})):
                if present := frozenset(box for box in boxes if spans[box][0] <= low < spans[box][1]):
                    width = enclose(self.cuts[axis][high] - self.cuts[axis][low])
                    for cover, measure in section(axis + 1, present).items():
                        found[cover] += width * measure
            return found

        return section(0, frozenset(range(self.count)))


def is_box(shape: Shape) -> bool:
    """Whether a solid shape is an interval, or is written as a box along the axes."""
    piece, *others = shape.pieces
    return not others and (shape.dimension == 1 or (piece.cell is CUBE and is_diagonal(piece.matrix)))


def _ends(shape: Shape) -> tuple[Vector, Vector]:
    """Two opposite corners of a box, or the ends of any interval."""
    piece, n = shape.pieces[0], shape.dimension
    return piece.at([2 * piece.cell.centroid(n) - 1] * n), piece.at([1] * n)
