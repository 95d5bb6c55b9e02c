"""Whether shapes lie in a domain, and whether they overlap.

True and False are proved, for shapes that touch exactly too. None means that the data hold symbols, or that a
number could not be told from zero.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from histosym.errors import InputError, UndecidedError
from histosym.geometry.reals import PRECISION, minus, sign
from histosym.geometry.relations.body_types import Body, Extent, HullBody
from histosym.geometry.relations.convex import interiors_meet, within
from histosym.geometry.relations.neighbours import neighbours
from histosym.geometry.relations.bodies import bodies, hull
from histosym.geometry.shapes import Shape
from histosym.numbers.precision import at_precision

__all__ = ["inside", "overlap", "overlapping_pairs"]


def inside(shape: Shape, domain: Shape) -> bool | None:
    """Whether the shape is a subset of the closed domain.

    >>> from histosym.geometry import Ball
    >>> inside(Ball(("cos(pi/6)/2", "sin(pi/6)/2"), "1/2"), Ball((0, 0), 1))
    True
    """
    _require_one_dimension([shape, domain])
    if domain.is_point:
        return shape.is_point and overlap(shape, domain)
    if shape == domain:
        return True
    try:
        with at_precision(PRECISION):
            region = _region(domain)
            return None if region is None or shape.free_symbols else all(map(region.holds, bodies(shape)))
    except UndecidedError:
        return None


def overlap(a: Shape, b: Shape) -> bool | None:
    """Whether the shapes have positive measure in common, or are equal points.

    Touching is no overlap, and neither is a point in a larger shape: neither lowers the operator norm.

    >>> from histosym.geometry import Ball, Box
    >>> overlap(Ball((0, 0), 5), Box((3, 4), (9, 9))), overlap(Ball((0, 0), 5), Box((3, "3.999"), (9, 9)))
    (False, True)
    """
    return True if a == b else overlapping_pairs([a, b]).get((0, 1), False)


def overlapping_pairs(shapes: Sequence[Shape], *, limit: int | None = None) -> dict[tuple[int, int], bool | None]:
    """The pairs i < j that are not proved apart: True where they `overlap`, None where that is undecided.

    An empty result proves that no two overlap. The search stops once ``limit`` pairs are in the result.
    """
    _require_one_dimension(shapes)
    found: dict[tuple[int, int], bool | None] = {}
    with at_precision(PRECISION):
        for points in (True, False):
            group = {i: shape for i, shape in enumerate(shapes) if shape.is_point == points}
            for pair, a, b in _candidates(group, points):
                if len(found) == limit:
                    break
                if not found.get(pair) and (answer := _meet(a, b, points)) is not False:
                    found[pair] = answer
    return dict(sorted(found.items()))


def _candidates(shapes: dict[int, Shape], points: bool) -> Iterator[tuple[tuple[int, int], Body | None, Body | None]]:
    """Pairs of shapes, with bodies of theirs that may meet. A shape without numerical bodies may meet any other."""
    parts: list[tuple[int, Body, Extent]] = []
    unknown = []
    for owner, shape in shapes.items():
        try:
            if shape.free_symbols:
                unknown.append(owner)
            else:
                parts += [(owner, body, body.extent()) for body in bodies(shape)]
        except UndecidedError:
            unknown.append(owner)
    for i, j in neighbours([extent for _, _, extent in parts], closed=points):
        if parts[i][0] != parts[j][0]:
            yield (parts[i][0], parts[j][0]), parts[i][1], parts[j][1]
    yield from (((min(i, j), max(i, j)), None, None) for i in unknown for j in shapes if i != j)


def _meet(a: Body | None, b: Body | None, points: bool) -> bool | None:
    if a is None or b is None:
        return None
    try:
        return not any(map(sign, minus(a.center, b.center))) if points else interiors_meet(a, b)
    except UndecidedError:
        return None


class _Region:
    """A domain, prepared for many questions."""

    def __init__(self, domain: Shape) -> None:
        self.parts = [(body, body.extent()) for body in bodies(domain)]
        if len(self.parts) > 1 and domain.dimension != 2:
            raise TypeError(f"cannot tell what lies in a {domain.noun}, which is neither convex nor plane")
        corners = domain.outline if len(self.parts) > 1 else ()
        edges = [hull([corners[i - 1], corner]) for i, corner in enumerate(corners)]
        self.edges = [(edge, edge.extent()) for edge in edges]

    def holds(self, body: Body) -> bool:
        """A polygon holds a convex body if it holds the centre, and no edge enters the body's interior."""
        if not self.edges:
            return within(body, self.parts[0][0])
        center = HullBody([body.center])
        if not any(within(center, part) for part in _near(self.parts, center.extent())):
            return False
        is_point = isinstance(body, HullBody) and len(body.vertices) == 1
        return is_point or not any(interiors_meet(edge, body) for edge in _near(self.edges, body.extent()))


@lru_cache(maxsize=4)
def _region(domain: Shape) -> _Region | None:
    return None if domain.free_symbols else _Region(domain)


def _near(parts: Sequence[tuple[Body, Extent]], box: Extent) -> list[Body]:
    (left, right), (bottom, top) = box
    return [body for body, (x, y) in parts if x[0] <= right and left <= x[1] and y[0] <= top and bottom <= y[1]]


def _require_one_dimension(shapes: Sequence[Shape]) -> None:
    if len(dimensions := {shape.dimension for shape in shapes}) > 1:
        raise InputError(f"shapes of dimensions {min(dimensions)} and {max(dimensions)} cannot be compared")
