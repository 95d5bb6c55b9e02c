"""Whether shapes lie in a domain, and whether they overlap.

True and False are proved, for shapes that touch exactly too. None means that the data hold symbols, or that a
number could not be told from zero.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy

from histosym.errors import InputError, UndecidedError
from histosym.geometry.cells import CUBE, POINT
from histosym.geometry.convex import (
    Body,
    Extent,
    FacetedBody,
    HullBody,
    body_of,
    convex_bodies,
    enters,
    hole_of,
    hull,
    interiors_meet,
    within,
)
from histosym.geometry.reals import (
    ONE,
    PRECISION,
    ZERO,
    Coordinates,
    Real,
    Rows,
    dot,
    evident_sign,
    independent,
    minus,
    real,
    scaled_inverse,
    sign,
)
from histosym.geometry.shapes import Parallelotope, Piece, Point, Shape, Simplex
from histosym.numbers.fields import proved_equal
from histosym.numbers.precision import at_precision

# ----------------------------------------------------------------------------------------------------------------------
# Which bounding boxes overlap, among many, without trying every pair.

_LEAF = 64


def _neighbours(extents: Sequence[Extent], *, closed: bool = False) -> Iterator[tuple[int, int]]:
    """The pairs i < j whose open boxes meet, or whose closed ones do.

    The exact bounds are replaced by their ranks, so nothing is rounded, and boxes that only touch are told apart.
    """
    if len(extents) > 1:
        ranks = np.stack([_ranks(axis) for axis in zip(*extents, strict=True)], axis=1)
        yield from _Tree(ranks[..., 0], ranks[..., 1] + closed).among(np.arange(len(extents)))


def _ranks(intervals: Extent) -> np.ndarray:
    ends = np.array([end for interval in intervals for end in interval], dtype=object)
    return np.unique(ends, return_inverse=True)[1].reshape(-1, 2)


class _Tree:
    """Halves sets of boxes at the median, and compares two sets only where their hulls meet."""

    def __init__(self, lower: np.ndarray, upper: np.ndarray) -> None:
        self.lower, self.upper = lower, upper

    def among(self, boxes: np.ndarray) -> Iterator[tuple[int, int]]:
        if len(boxes) <= _LEAF:
            yield from ((i, j) for i, j in self._compare(boxes, boxes) if i < j)
            return
        left, right = self._halves(boxes)
        yield from self.among(left)
        yield from self.among(right)
        yield from self._between(left, right)

    def _between(self, these: np.ndarray, those: np.ndarray) -> Iterator[tuple[int, int]]:
        these = self._near(these, those)
        if not len(these):
            return
        fewer, more = sorted((these, self._near(those, these)), key=len)
        if len(fewer) * len(more) <= _LEAF**2:
            yield from ((min(pair), max(pair)) for pair in self._compare(fewer, more))
            return
        for half in self._halves(more):
            yield from self._between(fewer, half)

    def _near(self, boxes: np.ndarray, others: np.ndarray) -> np.ndarray:
        lower, upper = self.lower[others].min(axis=0), self.upper[others].max(axis=0)
        return boxes[((self.lower[boxes] < upper) & (lower < self.upper[boxes])).all(axis=1)]

    def _halves(self, boxes: np.ndarray) -> list[np.ndarray]:
        lower, upper = self.lower[boxes], self.upper[boxes]
        axis = np.argmax(np.ptp(lower + upper, axis=0) / (upper - lower).mean(axis=0))
        return np.array_split(boxes[np.argsort(lower[:, axis] + upper[:, axis], kind="stable")], 2)

    def _compare(self, these: np.ndarray, those: np.ndarray) -> Iterator[tuple[int, int]]:
        meet = (self.lower[these, None] < self.upper[those]) & (self.lower[those] < self.upper[these, None])
        rows, columns = np.nonzero(meet.all(axis=2))
        return zip(these[rows].tolist(), those[columns].tolist(), strict=True)


# ----------------------------------------------------------------------------------------------------------------------
# Edges and faces. Those in one flat are compared as solids, after dropping the coordinates that the others fix.


def _numbers(piece: Piece) -> tuple[Coordinates, Rows]:
    """The offset of a piece and the columns of its matrix, in the numbers of `reals`."""
    return tuple(map(real, piece.offset)), [tuple(map(real, edge)) for edge in zip(*piece.matrix, strict=True)]


class _Flat:
    """The affine hull of a piece, as a graph over some of the axes."""

    def __init__(self, piece: Piece) -> None:
        self.origin, edges = _numbers(piece)
        matrix = list(zip(*edges, strict=True))
        self.axes = sorted(independent(edges, len(edges)).values())
        inverse, self.scale = scaled_inverse([matrix[axis] for axis in self.axes])
        others = (axis for axis in range(len(matrix)) if axis not in self.axes)
        self.slopes = {axis: [dot(matrix[axis], column) for column in zip(*inverse, strict=True)] for axis in others}

    def holds(self, piece: Piece) -> bool:
        origin, edges = _numbers(piece)
        gaps = [gap for step in (minus(origin, self.origin), *edges) for gap in self._departures(step)]
        return not any(map(evident_sign, gaps)) and not any(map(sign, gaps))

    def _departures(self, step: Coordinates) -> Coordinates:
        along = [step[axis] for axis in self.axes]
        return [dot(slope, along) - step[axis] * self.scale for axis, slope in self.slopes.items()]


_flat = lru_cache(maxsize=2**14)(_Flat)


def _in_their_flat(pieces: Sequence[Piece]) -> list[Piece] | None:
    """Pieces with k columns as solid ones of dimension k, by one affine map. None if no one such flat holds them."""
    flat = _flat(pieces[0])
    if not all(map(flat.holds, pieces[1:])):
        return None
    return [
        p._replace(offset=tuple(p.offset[i] for i in flat.axes), matrix=tuple(p.matrix[i] for i in flat.axes))
        for p in pieces
    ]


def flattened(shapes: Sequence[Shape]) -> list[Shape] | None:
    """The shapes in the coordinates of the first one's line or plane, in which that one is solid.

    The others may have a lower dimension of their own. The result is None if one leaves that line or plane.
    """
    if others := [shape for shape in shapes if shape.is_round or len(shape.pieces) > 1]:
        raise TypeError(f"a {others[0].noun} cannot be moved into its own flat")
    pieces = _in_their_flat([shape.pieces[0] for shape in shapes])
    return None if pieces is None else list(map(_as_shape, pieces))


def _as_shape(piece: Piece) -> Shape:
    if piece.cell is POINT:
        return Point(piece.offset)
    return Parallelotope(piece.offset, piece.matrix) if piece.cell is CUBE else Simplex(piece.corners())


# ----------------------------------------------------------------------------------------------------------------------
# Containment in a domain.


class _Region:
    """A domain, prepared for many questions of what it holds. It is convex, an annulus, or plane with an outline."""

    def __init__(self, domain: Shape) -> None:
        self.hole = hole_of(domain)
        self.parts = [(body, body.extent()) for body in convex_bodies(domain)]
        if len(self.parts) > 1 and domain.dimension != 2:
            raise TypeError(f"cannot tell what lies in a {domain.noun}, which is neither convex nor plane")
        corners = domain.outline if len(self.parts) > 1 else ()
        edges = [hull([corners[i - 1], corner]) for i, corner in enumerate(corners)]
        self.edges = [(edge, edge.extent()) for edge in edges]

    def holds(self, shape: Shape) -> bool:
        return self._holds_filled(shape.hull) and self._avoids_hole(shape)

    def _avoids_hole(self, shape: Shape) -> bool:
        """The open hole is connected, so an annulus misses it only by missing it altogether or by surrounding it."""
        if self.hole is None or not any(enters(body, self.hole) for body in convex_bodies(shape)):
            return True
        return (own := hole_of(shape)) is not None and within(self.hole, own)

    def _holds_filled(self, shape: Shape) -> bool:
        """With its own hole filled in, a domain holds the outer boundary of an annulus only with all inside that."""
        if not self.edges:
            return all(within(body, self.parts[0][0]) for body in convex_bodies(shape))
        if shape.own_dimension == 1:
            return all(self._covers(hull(piece.corners())) for piece in shape.pieces)
        return all(
            self._holds_center(body) and (shape.is_point or self._is_uncut(body)) for body in convex_bodies(shape)
        )

    def _holds_center(self, body: Body) -> bool:
        center = HullBody([body.center])
        return any(within(center, part) for part in _near(self.parts, center.extent()))

    def _is_uncut(self, body: Body) -> bool:
        """If no edge enters a convex body's interior, the body is on the side of the outline where its centre is."""
        return not any(interiors_meet(edge, body) for edge in _near(self.edges, body.extent()))

    def _covers(self, segment: HullBody) -> bool:
        """A segment may run along the outline, so the stretches of it in the parts are laid end to end."""
        stretches = [found for part in _near(self.parts, segment.extent()) if (found := _clip(part, *segment.vertices))]
        reached = ZERO
        while sign(ONE - reached) > 0:
            onward = (high for low, high in stretches if sign(high - reached) > 0 and sign(reached - low) >= 0)
            if (reached := next(onward, None)) is None:
                return False
        return True


def _clip(part: Body, start: Coordinates, end: Coordinates) -> tuple[Real, Real] | None:
    """Between which t in [0, 1] the point start + t·(end - start) lies in the part, which may be none."""
    if not isinstance(part, FacetedBody):
        raise TypeError("a segment cannot be clipped to a round part")
    low, high = ZERO, ONE
    for normal, level, _ in part.facets:
        first, last = dot(normal, start) - level, dot(normal, end) - level
        enters, leaves = sign(first) < 0, sign(last) < 0
        if enters and leaves:
            return None
        if enters and sign(first / (first - last) - low) > 0:
            low = first / (first - last)
        if leaves and sign(first / (first - last) - high) < 0:
            high = first / (first - last)
    return low, high


def _near(parts: Sequence[tuple[Body, Extent]], box: Extent) -> list[Body]:
    (left, right), (bottom, top) = box
    return [body for body, (x, y) in parts if x[0] <= right and left <= x[1] and y[0] <= top and bottom <= y[1]]


# ----------------------------------------------------------------------------------------------------------------------
# The relations between shapes.


def inside(shape: Shape, domain: Shape) -> bool | None:
    """Whether the shape is a subset of the closed domain.

    Parameters
    ----------
    shape, domain : Shape
        Any two shapes in one space.

    Returns
    -------
    bool or None
        True and False are proved. None means that symbols, or a number too near zero, leave it open.

    Raises
    ------
    InputError
        If the shapes lie in spaces of different dimensions.

    Examples
    --------
    >>> from histosym.geometry import Ball
    >>> inside(Ball(("cos(pi/6)/2", "sin(pi/6)/2"), "1/2"), Ball((0, 0), 1))
    True
    """
    _require_one_dimension([shape, domain])
    if shape.own_dimension > domain.own_dimension:
        return False
    if domain.is_point:
        return overlap(shape, domain)
    if shape == domain:
        return True
    if shape.free_symbols or domain.free_symbols:
        return None
    try:
        with at_precision(PRECISION):
            if domain.is_solid:
                return _region(domain).holds(shape)
            solids = flattened([domain, shape])
            return solids is not None and _Region(solids[0]).holds(solids[1])
    except UndecidedError:
        return None


def same_set(a: Shape, b: Shape) -> bool | None:
    """Whether two shapes are one set, however each is written.

    Parameters
    ----------
    a, b : Shape
        Shapes in one space.

    Returns
    -------
    bool or None
        True and False are proved, and None is undecided.

    Examples
    --------
    >>> from histosym.geometry import Ball, Box
    >>> same_set(Ball(0, 1), Box(-1, 1))
    True
    """
    first = inside(a, b)
    second = first is not False and inside(b, a)
    return second and first


def extent(shape: Shape) -> Extent:
    """A bounding box of the shape, in rationals.

    Parameters
    ----------
    shape : Shape
        A shape without symbols.

    Returns
    -------
    list of (flint.fmpq, flint.fmpq)
        For each axis, a number below and a number above the shape. They are its ends, exactly or to some 190 digits.

    Examples
    --------
    >>> from histosym.geometry import Ball
    >>> extent(Ball((0, 1), "1/2"))
    [(-1/2, 1/2), (1/2, 3/2)]
    """
    with at_precision(PRECISION):
        axes = zip(*(body.extent() for body in convex_bodies(shape)), strict=True)
        return [(min(low for low, _ in ends), max(high for _, high in ends)) for ends in axes]


def overlap(a: Shape, b: Shape) -> bool | None:
    """Whether the shapes have one dimension of their own, and positive measure of that dimension in common.

    Equal points overlap. Shapes that touch do not, nor do segments that cross, nor a point or an edge and a larger
    shape: none of these lowers the operator norm.

    Parameters
    ----------
    a, b : Shape
        Shapes in one space.

    Returns
    -------
    bool or None
        True and False are proved, and None is undecided.

    Examples
    --------
    >>> from histosym.geometry import Ball, Box
    >>> overlap(Ball((0, 0), 5), Box((3, 4), (9, 9))), overlap(Ball((0, 0), 5), Box((3, "3.999"), (9, 9)))
    (False, True)
    """
    return True if a == b else overlapping_pairs([a, b]).get((0, 1), False)


def overlapping_pairs(shapes: Sequence[Shape], *, limit: int | None = None) -> dict[tuple[int, int], bool | None]:
    """The pairs of shapes that are not proved to be apart.

    Parameters
    ----------
    shapes : sequence of Shape
        Shapes in one space.
    limit : int, optional
        Stop once so many pairs are in the result.

    Returns
    -------
    dict
        From indices (i, j) with i < j to True where the shapes `overlap`, and to None where that is undecided. An empty
        result proves that no two overlap.

    Raises
    ------
    InputError
        If the shapes lie in spaces of different dimensions.

    Examples
    --------
    >>> from histosym.geometry import Box
    >>> overlapping_pairs([Box(0, 2), Box(2, 4), Box(3, 5)])
    {(1, 2): True}
    """
    _require_one_dimension(shapes)
    groups: dict[int, dict[int, Shape]] = defaultdict(dict)
    for index, shape in enumerate(shapes):
        groups[shape.own_dimension][index] = shape
    found: dict[tuple[int, int], bool | None] = {}
    with at_precision(PRECISION):
        for own_dimension, group in sorted(groups.items()):
            for pair, a, b in _candidates(group):
                if len(found) == limit:
                    break
                if not found.get(pair) and (answer := _meet(a, b, own_dimension)) is not False:
                    found[pair] = answer
    return dict(sorted(found.items()))


class _Part(NamedTuple):
    owner: int
    body: Body
    extent: Extent
    piece: Piece  # which is the body, unless the shape is solid
    hole: Body | None


def _candidates(shapes: dict[int, Shape]) -> Iterator[tuple[tuple[int, int], _Part | None, _Part | None]]:
    """Pairs of shapes, with parts of theirs that may meet. A shape without numerical bodies may meet any other."""
    parts: list[_Part] = []
    unknown = []
    for owner, shape in shapes.items():
        try:
            if shape.free_symbols:
                unknown.append(owner)
            else:
                pairs = zip(convex_bodies(shape), shape.hull.pieces, strict=False)
                parts += [_Part(owner, body, body.extent(), piece, hole_of(shape)) for body, piece in pairs]
        except UndecidedError:
            unknown.append(owner)
    for i, j in _neighbours([part.extent for part in parts], closed=not next(iter(shapes.values())).is_solid):
        if parts[i].owner != parts[j].owner:
            yield (parts[i].owner, parts[j].owner), parts[i], parts[j]
    yield from (((min(i, j), max(i, j)), None, None) for i in unknown for j in shapes if i != j)


def _meet(a: _Part | None, b: _Part | None, own_dimension: int) -> bool | None:
    if a is None or b is None:
        return None
    try:
        if own_dimension == 0:
            return not any(map(sign, minus(a.body.center, b.body.center)))
        if own_dimension == len(a.extent):
            # The interior of each is connected, so to meet the other's hull outside its hole is to meet the other.
            in_hole = (q.hole is not None and within(p.body, q.hole) for p, q in ((a, b), (b, a)))
            return interiors_meet(a.body, b.body) and not any(in_hole)
        solids = _in_their_flat([a.piece, b.piece])
        return solids is not None and interiors_meet(*map(body_of, solids))
    except UndecidedError:
        return None


_region = lru_cache(maxsize=4)(_Region)


def _require_one_dimension(shapes: Sequence[Shape]) -> None:
    if len(dimensions := {shape.dimension for shape in shapes}) > 1:
        raise InputError(f"shapes of dimensions {min(dimensions)} and {max(dimensions)} cannot be compared")


# ----------------------------------------------------------------------------------------------------------------------
# Translates that show as such in the way they are written. False proves nothing here.


def share_one_piece(shapes: Sequence[Shape]) -> bool:
    """Whether each shape is a single piece, and these differ only in their offsets. It takes no arithmetic."""
    pieces = [piece for shape in shapes for piece in shape.signed_pieces]
    return len(pieces) == len(shapes) and len({(piece.reference, piece.matrix) for piece in pieces}) == 1


def are_written_alike(a: Shape, b: Shape) -> bool:
    """Whether one shift is proved to take each piece of ``a`` to that of ``b``, for all values of any symbols."""
    cells = [[(piece.cell, len(piece.matrix[0])) for piece in shape.signed_pieces] for shape in (a, b)]
    return cells[0] == cells[1] and proved_equal(_without_place(a), _without_place(b))


def _without_place(shape: Shape) -> list[sympy.Expr]:
    """The numbers of the pieces, with the offsets taken from that of the first."""
    first, *others = shape.signed_pieces
    places = [x for piece in others for x in minus(piece.offset, first.offset)]
    return places + [x for piece in shape.signed_pieces for x in sum(piece.matrix, (piece.share,))]
