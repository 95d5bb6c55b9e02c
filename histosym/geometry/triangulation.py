"""Cutting polygons and convex hulls into simplices, with exact orientation tests."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations, islice
from typing import NamedTuple

import sympy

from histosym import limits
from histosym.errors import InputError, UndecidedError
from histosym.geometry.reals import (
    PRECISION,
    Coordinates,
    Rows,
    centroid,
    dot,
    independent,
    inward_normal,
    minus,
    real,
    sign,
)
from histosym.numbers import balls
from histosym.numbers.enclosing import enclose
from histosym.numbers.exact import Matrix
from histosym.numbers.precision import at_precision

# ----------------------------------------------------------------------------------------------------------------------
# Simple polygons.


class _Outline:
    """Predicates on numbered vertices. Balls settle most of them, and exact signs the rest."""

    def __init__(self, vertices: Matrix) -> None:
        self.exact = vertices
        self.balls = [[enclose(value) for value in vertex] for vertex in vertices]

    def turn(self, a: int, b: int, c: int) -> int:
        """1 if a, b, c turn left, -1 if right, 0 if they are in line."""
        ball = _cross(self.balls[a], self.balls[b], self.balls[c])
        if ball > 0 or ball < 0:
            return 1 if ball > 0 else -1
        return 0 if len({a, b, c}) < 3 else _sign(_cross(self.exact[a], self.exact[b], self.exact[c]))

    def between(self, a: int, b: int, c: int) -> bool:
        """Whether c, in line with a and b, is on the closed segment from a to b."""
        terms = zip(self.exact[a], self.exact[b], self.exact[c], strict=True)
        return _sign(sympy.Add(*((p - r) * (q - r) for p, q, r in terms))) <= 0

    def edges_meet(self, a: int, b: int, c: int, d: int) -> bool:
        """Whether the edges ab and cd share more than a vertex that both name."""
        triples = [(a, b, c), (a, b, d), (c, d, a), (c, d, b)]
        turns = [self.turn(*triple) for triple in triples[:2]]
        if turns[0] * turns[1] > 0:
            return False
        turns += [self.turn(*triple) for triple in triples[2:]]
        if turns[0] * turns[1] < 0 and turns[2] * turns[3] < 0:
            return True
        return any(
            turn == 0 and len(set(triple)) == 3 and self.between(*triple)
            for turn, triple in zip(turns, triples, strict=True)
        )


def _cross(a: sympy.Expr, b: sympy.Expr, c: sympy.Expr) -> sympy.Expr:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _sign(value: sympy.Expr) -> int:
    found = balls.sign(value)
    if found is None:
        raise InputError("cannot decide whether three vertices of the polygon are in line")
    return found


def triangulate(vertices: Matrix) -> list[tuple[int, int, int]]:
    """Anticlockwise triangles, as vertex numbers, that tile the polygon. Refuses one that is not simple."""
    with at_precision(64):
        outline, count = _Outline(vertices), len(vertices)
        for i, j in combinations(range(count), 2):
            if outline.edges_meet(i, (i + 1) % count, j, (j + 1) % count):
                raise InputError(f"the polygon is not simple: its edges {i + 1} and {j + 1} meet")
        area = sympy.Add(*(_cross(vertices[0], vertices[i], vertices[i + 1]) for i in range(1, count - 1)))
        return _clip_ears(outline, list(range(count))[:: _sign(area)])


def _clip_ears(outline: _Outline, ring: list[int]) -> list[tuple[int, int, int]]:
    """Cut off one ear at a time: a left turn whose closed triangle holds no other vertex. There always is one."""
    triangles, position, misses = [], 0, 0
    while len(ring) >= 3:
        position %= len(ring)
        a, b, c = ring[position - 2], ring[position - 1], ring[position]
        turn = outline.turn(a, b, c)
        blocked = (
            outline.turn(c, a, p) >= 0 and outline.turn(a, b, p) >= 0 and outline.turn(b, c, p) >= 0
            for p in ring
            if p not in (a, b, c)
        )
        if turn == 0 or (turn > 0 and not any(blocked)):
            ring.remove(b)
            triangles += [(a, b, c)] * turn
            misses = 0
        elif (misses := misses + 1) > len(ring):
            raise InputError("the polygon is not simple")
        position += 1
    return triangles


# ----------------------------------------------------------------------------------------------------------------------
# The convex hull of exact points in any dimension: its corners, its facets, and simplices that tile it.
#
# Every decision is a proved sign, so points may repeat, lie inside, or share a facet.

Places = tuple[int, ...]  # of points, in the list that was given
Face = frozenset[int]


class Hull(NamedTuple):
    corners: Places  # in the plane, in order along the boundary
    facets: tuple[Face, ...]  # each by its corners
    simplices: tuple[Places, ...]


@lru_cache(maxsize=2**12)
def convex_hull(points: Matrix) -> Hull:
    """The hull of the points. Raises `InputError` if they lie in one hyperplane.

    >>> from histosym.numbers.exact import rows
    >>> convex_hull(rows([(0, 0), (2, 2), (1, 1), (2, 0), (0, 2), (1, 0)])).simplices
    ((0, 1, 3), (0, 1, 4))
    """
    try:
        with at_precision(PRECISION):
            numbers = [tuple(map(real, point)) for point in points]
            facets = _facets(numbers, _boundary(numbers))
    except UndecidedError:
        raise InputError("cannot decide whether some vertices of the polytope lie in one hyperplane") from None
    # A corner is all that the facets through it have in common.
    corners = Face(i for i in Face().union(*facets) if len(Face.intersection(*(f for f in facets if i in f))) == 1)
    facets, n = [facet & corners for facet in facets], len(points[0])
    simplices = sorted(islice(_tiling(corners, n, facets), limits.MAX_POLYTOPE_SIMPLICES + 1))
    _require_few(len(simplices))
    return Hull(_ring(facets) if n == 2 else tuple(sorted(corners)), tuple(facets), tuple(simplices))


def _boundary(points: Rows) -> dict[Places, Coordinates]:
    """Simplices that tile the boundary, with their inward normals. A new point replaces those that it is beyond."""
    n = len(points[0])
    start = tuple(sorted({0, *independent((minus(point, points[0]) for point in points), n)}))
    if len(start) <= n:
        flat = {1: "coincide", 2: "lie on one line", 3: "lie in one plane"}.get(len(start), "lie in one hyperplane")
        raise InputError(f"the polytope is flat: its vertices {flat}")
    inner = centroid([points[i] for i in start])
    normals = {face: inward_normal([points[i] for i in face], inner) for face in combinations(start, n)}
    for new in (i for i in range(len(points)) if i not in start):
        seen = [face for face, normal in normals.items() if _side(normal, points[face[0]], points[new]) < 0]
        ridges = Counter(ridge for face in seen for ridge in combinations(face, n - 1))
        horizon = [tuple(sorted((*ridge, new))) for ridge, count in ridges.items() if count == 1]
        for face in seen:
            del normals[face]
        _require_few(len(normals) + len(horizon))
        normals |= {face: inward_normal([points[i] for i in face], inner) for face in horizon}
    return normals


def _side(normal: Coordinates, origin: Coordinates, point: Coordinates) -> int:
    return sign(dot(normal, minus(point, origin)))


def _facets(points: Rows, normals: dict[Places, Coordinates]) -> list[Face]:
    """For each hyperplane of the boundary, the vertices of its simplices."""
    used, facets = Face().union(*normals), list[Face]()
    merged: list[Face] = []
    for face, normal in normals.items():
        if not any(facet.issuperset(face) for facet in merged):
            facets.append(Face(i for i in used if i in face or _side(normal, points[face[0]], points[i]) == 0))
            merged += facets[-1:] * (len(facets[-1]) > len(face))
    return facets


def _tiling(face: Face, dimension: int, facets: Sequence[Face]) -> Iterator[Places]:
    """The cones from the first corner of a face over the tilings of those of its ``facets`` that miss it."""
    if len(face) == dimension + 1:
        yield tuple(sorted(face))
        return
    apex = min(face)
    for facet in (facet for facet in facets if apex not in facet):
        meets = {facet & other for other in facets if other != facet} if len(facet) > dimension else set()
        ridges = [meet for meet in meets if not any(meet < other for other in meets)]
        yield from ((apex, *simplex) for simplex in _tiling(facet, dimension - 1, ridges))


def _ring(edges: Sequence[Face]) -> Places:
    ring = [min(map(min, edges))]
    while len(ring) < len(edges):
        ring.append(min(i for edge in edges if ring[-1] in edge for i in edge if i not in ring[-2:]))
    return tuple(ring)


def _require_few(simplices: int) -> None:
    if simplices > limits.MAX_POLYTOPE_SIMPLICES:
        raise InputError(f"the polytope takes more than the limit of {limits.MAX_POLYTOPE_SIMPLICES} simplices")
