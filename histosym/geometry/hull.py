"""The convex hull of exact points in any dimension: its corners, its facets, and simplices that tile it.

Every decision is a proved sign, so points may repeat, lie inside, or share a facet.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations, islice
from typing import NamedTuple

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
from histosym.numbers.exact import Matrix
from histosym.numbers.precision import at_precision

Places = tuple[int, ...]  # of points, in the list that was given
Face = frozenset[int]


class Hull(NamedTuple):
    corners: Places  # in the plane, in order along the boundary
    facets: tuple[Face, ...]  # each by its corners
    simplices: tuple[Places, ...]


@lru_cache(maxsize=2**12)
def convex_hull(points: Matrix) -> Hull:
    """Refuses points that lie in one hyperplane.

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
