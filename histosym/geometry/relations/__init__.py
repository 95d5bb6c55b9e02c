"""Whether shapes lie in a domain, and whether they overlap.

True and False are proved, for shapes that touch exactly too. None means that the data hold symbols, or that a
number could not be told from zero.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from histosym.errors import InputError, UndecidedError
from histosym.geometry.reals import PRECISION, minus, sign
from histosym.geometry.relations.bodies import bodies, body_of
from histosym.geometry.relations.body_types import Body, Extent
from histosym.geometry.relations.convex import interiors_meet
from histosym.geometry.relations.flats import flattened, in_their_flat
from histosym.geometry.relations.neighbours import neighbours
from histosym.geometry.relations.region import Region
from histosym.geometry.shapes import Piece, Shape
from histosym.numbers.precision import at_precision

__all__ = ["extent", "inside", "overlap", "overlapping_pairs", "same_set"]


def inside(shape: Shape, domain: Shape) -> bool | None:
    """Whether the shape is a subset of the closed domain. An edge or a face may stand for the domain here.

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
            return solids is not None and Region(solids[0]).holds(solids[1])
    except UndecidedError:
        return None


def same_set(a: Shape, b: Shape) -> bool | None:
    """Whether the shapes are one set, however each is written."""
    first = inside(a, b)
    second = first is not False and inside(b, a)
    return second and first


def extent(shape: Shape) -> Extent:
    """For each axis, rationals below and above the shape. They are its ends, exactly or to some 190 digits."""
    with at_precision(PRECISION):
        axes = zip(*(body.extent() for body in bodies(shape)), strict=True)
        return [(min(low for low, _ in ends), max(high for _, high in ends)) for ends in axes]


def overlap(a: Shape, b: Shape) -> bool | None:
    """Whether the shapes have one dimension of their own, and positive measure of that dimension in common.

    Equal points overlap. Shapes that touch do not, nor do segments that cross, nor a point or an edge and a larger
    shape: none of these lowers the operator norm.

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


def _candidates(shapes: dict[int, Shape]) -> Iterator[tuple[tuple[int, int], _Part | None, _Part | None]]:
    """Pairs of shapes, with parts of theirs that may meet. A shape without numerical bodies may meet any other."""
    parts: list[_Part] = []
    unknown = []
    for owner, shape in shapes.items():
        try:
            if shape.free_symbols:
                unknown.append(owner)
            else:
                pairs = zip(bodies(shape), shape.pieces, strict=False)
                parts += [_Part(owner, body, body.extent(), piece) for body, piece in pairs]
        except UndecidedError:
            unknown.append(owner)
    for i, j in neighbours([part.extent for part in parts], closed=not next(iter(shapes.values())).is_solid):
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
            return interiors_meet(a.body, b.body)
        solids = in_their_flat([a.piece, b.piece])
        return solids is not None and interiors_meet(*map(body_of, solids))
    except UndecidedError:
        return None


_region = lru_cache(maxsize=4)(Region)


def _require_one_dimension(shapes: Sequence[Shape]) -> None:
    if len(dimensions := {shape.dimension for shape in shapes}) > 1:
        raise InputError(f"shapes of dimensions {min(dimensions)} and {max(dimensions)} cannot be compared")
