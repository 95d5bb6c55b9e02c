"""Overlapping supports, cut into disjoint cells for the norm of the operator."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import combinations, pairwise
from typing import NamedTuple, TypeVar

import sympy
from flint import arb, ctx

from histosym.errors import UndecidedError
from histosym.geometry import Shape
from histosym.geometry.affine import is_diagonal
from histosym.geometry.cells import CUBE
from histosym.numbers.enclosing import enclose
from histosym.numbers.exact import Vector
from histosym.numbers.precision import at_precision
from histosym.theorems.algebra import classes, compare, ranks

# ----------------------------------------------------------------------------------------------------------------------
# Overlapping intervals and boxes, cut exactly into disjoint pieces.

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


# ----------------------------------------------------------------------------------------------------------------------
# Overlapping discs and polygons in the plane, cut into disjoint pieces outside thin vertical strips.
#
# A strip is laid over every abscissa where a boundary ends or two boundaries may meet. In a slab between two strips
# the boundaries are graphs that never meet, so their order is strict, and Arb proves it. Tangencies, triple points and
# shared corners all fall inside strips and need no case of their own. The caller accounts for the strips.

_MOST_BITS = 2**17
Result = TypeVar("Result")


class Disc(NamedTuple):
    x: sympy.Expr
    y: sympy.Expr
    square: sympy.Expr  # of the radius


class _Boundary(NamedTuple):
    """A circle (x, y, r²), or an edge (slope, intercept) that is not vertical."""

    owner: int
    data: Vector
    ends: Vector = ()  # the abscissae of an edge's ends, left first


class Slabs:
    """``figures`` are discs and lists of corners in order. A strip is a few times 2^-bits wide."""

    def __init__(self, figures: Sequence[Disc | list[Vector]], bits: int) -> None:
        self.figures, self.bits = figures, bits
        self.boundaries = [part for owner, figure in enumerate(figures) for part in _boundaries(owner, figure)]
        # Equal labels mean the same line or circle, and for `family` parallel lines or concentric circles.
        self.curve = _labels([(sympy.Integer(len(b.data)), *b.data, b.data[0])[:4] for b in self.boundaries])
        self.family = _labels([(sympy.Integer(len(b.data)), b.data[0], b.data[-2]) for b in self.boundaries])
        self.strips, self.spans = _persist(self._lay_strips, 2 * bits + 64)

    def areas(self) -> list[arb]:
        """The area of each figure."""
        return [arb.pi() * enclose(f.square) if isinstance(f, Disc) else _area(f) for f in self.figures]

    def measures(self) -> dict[Cover, arb]:
        """The area outside the strips of every piece that has some, to the working precision."""
        return _persist(self._sweep, ctx.prec + 3 * self.bits)

    def _lay_strips(self) -> tuple[list[list[int]], list[range]] | None:
        """The strips, in units of 2^-bits, and the slabs that each boundary crosses."""
        data = [tuple(map(enclose, boundary.data)) for boundary in self.boundaries]
        ends = [tuple(map(enclose, b.ends)) or _either(d[0], d[2]) for b, d in zip(self.boundaries, data, strict=True)]
        marks = [x for pair in ends for x in pair]
        reach = [left.union(right) for left, right in ends]
        for i, j in combinations(range(len(data)), 2):
            apart = self.family[i] == self.family[j] or self.boundaries[i].owner == self.boundaries[j].owner
            if not apart and reach[i].overlaps(reach[j]):
                marks += [x for x in _meetings(data[i], data[j]) if x.overlaps(reach[i]) and x.overlaps(reach[j])]
        marks = [x * 2**self.bits for x in marks]
        if not all(x.is_finite() and x.rad() < 0.25 for x in marks):
            return None
        units = [int(x.mid().floor().unique_fmpz()) for x in marks]
        strips: list[list[int]] = []
        for unit in sorted(units):
            if not strips or unit - 1 > strips[-1][1]:
                strips.append([unit - 1, unit])
            strips[-1][1] = unit + 2
        place = partial(bisect, [left for left, _ in strips])
        return strips, [range(place(units[2 * i]) - 1, place(units[2 * i + 1]) - 1) for i in range(len(data))]

    def _sweep(self) -> dict[Cover, arb] | None:
        data = {label: tuple(map(enclose, b.data)) for label, b in zip(self.curve, self.boundaries, strict=True)}
        crossing: list[dict[tuple[int, int], Cover]] = [defaultdict(frozenset) for _ in self.strips]
        for boundary, label, span in zip(self.boundaries, self.curve, self.spans, strict=True):
            for slab in span:
                for side in (0,) if boundary.ends else (-1, 1):
                    crossing[slab][label, side] ^= {boundary.owner}
        found = defaultdict[Cover, arb](arb)
        for graphs, (before, after) in zip(crossing, pairwise(self.strips), strict=False):
            a, b = arb((before[1], -self.bits)), arb((after[0], -self.bits))
            under = {label: _integrals(data[label], a, b) for label in {label for label, _ in graphs}}
            heights = [(under[label][0] + side * under[label][1], owners) for (label, side), owners in graphs.items()]
            cover: Cover = frozenset()
            for (low, owners), (high, _) in pairwise(sorted(heights, key=lambda pair: pair[0].mid())):
                if not low < high:
                    return None
                cover ^= owners  # going up, a boundary enters or leaves its owners
                if cover:
                    found[cover] += high - low
        return found


def _persist(attempt: Callable[[], Result | None], precision: int) -> Result:
    """Double the precision until the attempt succeeds."""
    while precision <= _MOST_BITS:
        with at_precision(precision):
            if (result := attempt()) is not None:
                return result
        precision *= 2
    raise UndecidedError("the boundaries of the overlapping supports could not be told apart")


def _area(corners: list[Vector]) -> arb:
    return abs(enclose(sympy.Add(*(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in pairwise([*corners, corners[0]]))) / 2))


def _labels(keys: list[Vector]) -> list[int]:
    label = {index: group[0] for group in classes(keys) for index in group}
    return [label[index] for index in range(len(keys))]


def _boundaries(owner: int, figure: Disc | list[Vector]) -> Iterator[_Boundary]:
    if isinstance(figure, Disc):
        yield _Boundary(owner, tuple(figure))
        return
    for (x0, y0), (x1, y1) in pairwise([*figure, figure[0]]):
        if direction := compare(x1, x0):
            slope = (y1 - y0) / (x1 - x0)
            yield _Boundary(owner, (slope, y0 - slope * x0), (x0, x1)[::direction])


def _either(middle: arb, square: arb, factor: arb | int = 1) -> tuple[arb, ...]:
    """middle ∓ factor·√square, unless the square is surely negative."""
    if square < 0:
        return ()
    root = square.sqrt() if square > 0 else arb(0).union(square.upper().sqrt())
    return middle - factor * root, middle + factor * root


def _meetings(first: tuple[arb, ...], second: tuple[arb, ...]) -> tuple[arb, ...]:
    """Balls that hold the abscissae of all common points of two lines or circles, not parallel or concentric."""
    first, second = sorted((first, second), key=len)
    if len(second) == 2:
        return ((second[1] - first[1]) / (first[0] - second[0]),)
    x, y, square = second
    if len(first) == 2:
        slope, gap = first[0], first[0] * x + first[1] - y
        stretch = 1 + slope * slope
        return _either(x - slope * gap / stretch, square * stretch - gap * gap, 1 / stretch)
    dx, dy = first[0] - x, first[1] - y
    distance = dx * dx + dy * dy
    along = (distance + square - first[2]) / (2 * distance)
    return _either(x + along * dx, square / distance - along * along, dy)


def _integrals(data: tuple[arb, ...], a: arb, b: arb) -> tuple[arb, arb]:
    """The integrals from a to b of a line and of 0, or of a circle's middle line and of its half height."""
    if len(data) == 2:
        return (b - a) * (data[0] * (a + b) / 2 + data[1]), arb(0)

    def primitive(u: arb) -> arb:
        height = (data[2] - u * u).sqrt()
        return (u * height + data[2] * arb.atan2(u, height)) / 2

    return (b - a) * data[1], primitive(b - data[0]) - primitive(a - data[0])
