"""Convex bodies, in the numbers of `reals`."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

from flint import arb, fmpq

from histosym.geometry.reals import (
    ONE,
    ZERO,
    Coordinates,
    Real,
    Rows,
    bounds,
    centroid,
    dot,
    evident_sign,
    inward_normal,
    minus,
    scaled_inverse,
    sign,
)

Extent = list[tuple[fmpq, fmpq]]  # a bounding box: a lower and an upper bound on each axis


class Halfspace(NamedTuple):
    """normal·x ≥ level. ``vertices`` holds the ids of vertices known to lie on its boundary."""

    normal: Coordinates
    level: Real
    vertices: frozenset[int] = frozenset()

    def opposite(self) -> "Halfspace":
        return Halfspace([-x for x in self.normal], -self.level, self.vertices)


class Body(ABC):
    """A compact convex set."""

    center: Coordinates

    @abstractmethod
    def lies_in(self, side: Halfspace) -> bool: ...

    @abstractmethod
    def extent(self) -> Extent: ...


class FacetedBody(Body):
    """The intersection of its ``facets``."""

    facets: list[Halfspace]
    #: Of all its vertices or of none. Each facet lists all of these that it holds.
    vertex_ids: frozenset[int] = frozenset()

    @abstractmethod
    def corners(self) -> Iterable[Coordinates]: ...

    @abstractmethod
    def lowest(self, direction: Coordinates) -> Coordinates:
        """A vertex that minimises direction·x."""

    @cached_property
    def exteriors(self) -> list[Halfspace]:
        return [facet.opposite() for facet in self.facets]

    def lies_in(self, side: Halfspace) -> bool:
        return sign(dot(side.normal, self.lowest(side.normal)) - side.level) >= 0


class HullBody(FacetedBody):
    """The hull of its vertices. ``faces`` lists those of each facet by their places; a simplex needs none."""

    def __init__(self, vertices: Rows, faces: Sequence[Iterable[int]] = ()) -> None:
        self.faces = faces
        self.vertices, self.vertex_ids = vertices, frozenset(map(id, vertices))
        self.center = centroid(vertices)

    @cached_property
    def facets(self) -> list[Halfspace]:  # type: ignore[override]
        if self.faces:
            return [self._facet([self.vertices[i] for i in face]) for face in self.faces]
        first, *others = self.vertices
        ids = self.vertex_ids
        if len(others) < len(first):  # an edge in the plane, which lies on both sides of its line
            x, y = minus(others[0], first)
            line = Halfspace((y, -x), dot((y, -x), first), ids)
            return [line, line.opposite()]
        rows, _ = scaled_inverse(list(zip(*(minus(vertex, first) for vertex in others), strict=True)))
        last = [-sum(column, ZERO) for column in zip(*rows, strict=True)]
        facets = [Halfspace(row, dot(row, first), ids - {id(v)}) for row, v in zip(rows, others, strict=True)]
        return [*facets, Halfspace(last, dot(last, others[0]), ids - {id(first)})]

    def _facet(self, corners: Rows) -> Halfspace:
        normal = inward_normal(corners, self.center)
        return Halfspace(normal, dot(normal, corners[0]), frozenset(map(id, corners)))

    def corners(self) -> Iterable[Coordinates]:
        return self.vertices

    def lowest(self, direction: Coordinates) -> Coordinates:
        return lowest_of(self.vertices, direction)

    def lies_in(self, side: Halfspace) -> bool:
        doubtful = []
        for vertex in self.vertices:
            if id(vertex) not in side.vertices:
                height = dot(side.normal, vertex) - side.level
                if (found := evident_sign(height)) == -1:
                    return False
                if found is None:
                    doubtful.append(height)
        return all(sign(height) >= 0 for height in doubtful)

    def extent(self) -> Extent:
        ends = [[end for x in values for end in bounds(x)] for values in zip(*self.vertices, strict=True)]
        return [(min(values), max(values)) for values in ends]


class AxisBox(FacetedBody):
    """A box along the axes."""

    def __init__(self, lower: Coordinates, upper: Coordinates) -> None:
        self.ends = list(zip(lower, upper, strict=True))
        self.center = [(low + high) / 2 for low, high in self.ends]

    @cached_property
    def facets(self) -> list[Halfspace]:  # type: ignore[override]
        n = len(self.ends)
        return [
            Halfspace([side if i == j else ZERO for j in range(n)], side * end)
            for i, ends in enumerate(self.ends)
            for side, end in zip((ONE, -ONE), ends, strict=True)
        ]

    def corners(self) -> Iterable[Coordinates]:
        return product(*self.ends)

    def lowest(self, direction: Coordinates) -> Coordinates:
        return [ends[sign(x) < 0] for x, ends in zip(direction, self.ends, strict=True)]

    def extent(self) -> Extent:
        return [(bounds(low)[0], bounds(high)[1]) for low, high in self.ends]


class SlantedBox(FacetedBody):
    """The image of the cube [-1, 1]ᵏ. It has facets only if it is solid."""

    def __init__(self, center: Coordinates, matrix: Rows) -> None:
        self.center, self.matrix = center, matrix

    @cached_property
    def facets(self) -> list[Halfspace]:  # type: ignore[override]
        rows, scale = scaled_inverse(self.matrix)
        normals = [*rows, *([-x for x in row] for row in rows)]
        return [Halfspace(normal, dot(normal, self.center) - scale) for normal in normals]

    def _corner(self, signs: Coordinates) -> Coordinates:
        return [x + dot(row, signs) for x, row in zip(self.center, self.matrix, strict=True)]

    def corners(self) -> Iterable[Coordinates]:
        return map(self._corner, product((-1, 1), repeat=len(self.matrix[0])))

    def lowest(self, direction: Coordinates) -> Coordinates:
        return self._corner([1 if sign(dot(direction, axis)) < 0 else -1 for axis in zip(*self.matrix, strict=True)])

    def extent(self) -> Extent:
        return _around(self.center, [sum(max(map(abs, bounds(x))) for x in row) for row in self.matrix])


class RoundBody(Body):
    """The image of the unit ball. ``radius`` is None unless it is known to be a ball."""

    def __init__(self, center: Coordinates, matrix: Rows, radius: Real = None) -> None:
        self.center, self.matrix, self.radius = center, matrix, radius

    @cached_property
    def _inverse(self) -> tuple[Rows, Real]:
        return scaled_inverse(self.matrix)

    @property
    def scale(self) -> Real:
        """The radius of the ball that `straighten` makes of this body."""
        return self._inverse[1] if self.radius is None else self.radius

    def straighten(self, vector: Coordinates) -> Coordinates:
        return [dot(row, vector) for row in self._inverse[0]] if self.radius is None else vector

    def pull_back(self, direction: Coordinates) -> Coordinates:
        """The transpose of `straighten`."""
        if self.radius is not None:
            return direction
        return [dot(column, direction) for column in zip(*self._inverse[0], strict=True)]

    def holds(self, point: Coordinates) -> bool:
        offset = self.straighten(minus(point, self.center))
        return sign(self.scale * self.scale - dot(offset, offset)) >= 0

    def lies_in(self, side: Halfspace) -> bool:
        height = dot(side.normal, self.center) - side.level
        reach = [dot(side.normal, axis) for axis in zip(*self.matrix, strict=True)]
        return evident_sign(height) != -1 and sign(height * height - dot(reach, reach)) >= 0 and sign(height) > 0

    def extent(self) -> Extent:
        if self.radius is not None:
            return _around(self.center, [bounds(self.radius)[1]] * len(self.center))
        return _around(self.center, [arb(bounds(dot(row, row))[1]).sqrt().upper().fmpq() for row in self.matrix])


def lowest_of(points: Rows, direction: Coordinates) -> Coordinates:
    best = points[0]
    for point in points[1:]:
        if sign(dot(direction, minus(point, best))) < 0:
            best = point
    return best


def _around(center: Coordinates, reaches: list[fmpq]) -> Extent:
    return [(low - reach, high + reach) for (low, high), reach in zip(map(bounds, center), reaches, strict=True)]
