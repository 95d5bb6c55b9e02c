"""Containment and overlap of two convex bodies. Each answer is exact, or `UndecidedError` is raised."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise, product
from typing import NamedTuple

from flint import arb, fmpq

from histosym.geometry.affine import diagonal, is_diagonal
from histosym.geometry.cells import BALL, CUBE, POINT, SIMPLEX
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
    real,
    resolvent,
    scaled_inverse,
    sign,
)
from histosym.geometry.shapes import Piece, Shape
from histosym.geometry.triangulation import convex_hull
from histosym.numbers.exact import Vector

# ----------------------------------------------------------------------------------------------------------------------
# Convex bodies, in the numbers of `reals`.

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
    def lies_in(self, side: Halfspace) -> bool:
        """Whether the body is a subset of the closed half-space."""

    @abstractmethod
    def extent(self) -> Extent:
        """Rational bounds of the body on each axis."""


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
        return _lowest_of(self.vertices, direction)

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


class _AxisBox(FacetedBody):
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


class _SlantedBox(FacetedBody):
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


class _RoundBody(Body):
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


def _lowest_of(points: Rows, direction: Coordinates) -> Coordinates:
    best = points[0]
    for point in points[1:]:
        if sign(dot(direction, minus(point, best))) < 0:
            best = point
    return best


def _around(center: Coordinates, reaches: list[fmpq]) -> Extent:
    return [(low - reach, high + reach) for (low, high), reach in zip(map(bounds, center), reaches, strict=True)]


# ----------------------------------------------------------------------------------------------------------------------
# From shapes to convex bodies.


@lru_cache(maxsize=2**16)
def _vertex(point: Vector) -> Coordinates:
    """The point in the numbers of `reals`. It is cached, so that bodies which share a vertex know it by its id."""
    return tuple(map(real, point))


def hull(vertices: Iterable[Vector]) -> HullBody:
    """The simplex with these exact vertices."""
    return HullBody(list(map(_vertex, vertices)))


def body_of(piece: Piece) -> Body:
    """The piece as a convex body.

    Its corners are added up in SymPy, which gives back the numbers as they were typed. Those cancel without a test.
    """
    n, cell = len(piece.offset), piece.cell
    solid = len(piece.matrix[0]) == n
    if cell in (POINT, SIMPLEX):
        return hull([piece.offset] if cell is POINT else piece.corners())
    if cell is not CUBE and not (cell is BALL and solid):
        raise TypeError(f"containment and overlap are not known for this image of {cell}")
    if n == 1 or (cell is CUBE and solid and is_diagonal(piece.matrix)):
        ends = _vertex(piece.at([-1] * n)), _vertex(piece.at([1] * n))
        rising = [sign(side) > 0 for side in minus(ends[1], ends[0])]
        return _AxisBox(*([ends[up == top][axis] for axis, up in enumerate(rising)] for top in (False, True)))
    center, matrix = _vertex(piece.offset), [list(map(real, row)) for row in piece.matrix]
    if cell is CUBE:
        return _SlantedBox(center, matrix)
    is_ball = piece.matrix == diagonal(piece.matrix[0][:1] * n)
    return _RoundBody(center, matrix, matrix[0][0] * sign(matrix[0][0]) if is_ball else None)


def convex_bodies(shape: Shape) -> list[Body]:
    """Convex bodies that tile the shape, with its hole filled in if it has one."""
    shape = shape.hull
    if len(shape.pieces) > 1 and shape.is_convex and shape.is_solid and not shape.is_round:
        corners = shape.outline
        return [HullBody(list(map(_vertex, corners)), convex_hull(corners).facets)]
    return list(map(body_of, shape.pieces))


def hole_of(shape: Shape) -> Body | None:
    """The ball whose interior an annulus lacks. Other shapes have none."""
    return None if shape.is_tiled else body_of(shape.signed_pieces[-1])


# ----------------------------------------------------------------------------------------------------------------------
# The point of a polytope nearest the origin, by Wolfe's algorithm, which is finite in exact arithmetic.


def _squared_distance(lowest: Callable[[Coordinates], Coordinates], dimension: int) -> Real:
    """From the origin to a polytope. ``lowest(direction)`` gives a vertex that minimises direction·x."""
    corral, weights = [lowest([ZERO] * dimension)], [ONE]
    while len(corral) <= dimension:
        x = [dot(weights, values) for values in zip(*corral, strict=True)]
        vertex = lowest(x)
        if any(vertex is member for member in corral) or sign(dot(x, minus(x, vertex))) <= 0:
            return dot(x, x)
        corral, weights = _descend([*corral, vertex], [*weights, ZERO])
    return ZERO  # the nearest point is inside a full simplex


def _descend(corral: list[Coordinates], weights: list[Real]) -> tuple[list[Coordinates], list[Real]]:
    """Walk toward the nearest point of the affine hull, dropping vertices until their convex hull holds it."""
    while True:
        target = _affine_weights(corral)
        steps = {i: weights[i] / (weights[i] - aim) for i, aim in enumerate(target) if sign(aim) <= 0}
        if not steps:
            return corral, target
        first, *others = steps
        for i in others:
            if sign(steps[i] - steps[first]) < 0:
                first = i
        weights = [now + (aim - now) * steps[first] for now, aim in zip(weights, target, strict=True)]
        kept = [i for i, weight in enumerate(weights) if i != first and sign(weight) > 0]
        corral, weights = [corral[i] for i in kept], [weights[i] for i in kept]


def _affine_weights(points: Rows) -> list[Real]:
    """By the normal equations, whose matrix is positive definite and so needs no pivoting."""
    edges = [minus(point, points[0]) for point in points[1:]]
    rows = [[*(dot(edge, other) for other in edges), -dot(edge, points[0])] for edge in edges]
    for k in range(len(rows)):
        pivot = [x / rows[k][k] for x in rows[k]]
        rows = [
            pivot if i == k else [x - row[k] * p for x, p in zip(row, pivot, strict=True)] for i, row in enumerate(rows)
        ]
    solution = [row[-1] for row in rows]
    return [ONE - sum(solution, ZERO), *solution]


# ----------------------------------------------------------------------------------------------------------------------
# Two ellipsoids, by the real roots of their pencil.
#
# Map the second to the unit ball, and let the first have centre c and matrix A, with S = AAᵀ. Put
#
#     g(t) = 1 - t - t·cᵀ(t - S)⁻¹c.
#
# By the S-lemma their interiors are disjoint if and only if g has a negative root, and the first lies in the second
# if and only if g, in lowest terms, has a root that no eigenvalue of S exceeds. Sturm chains count the roots.

Polynomial = list[Real]  # coefficients, highest first; the first is not zero


def _rounds_overlap(a: _RoundBody, b: _RoundBody) -> bool:
    if a.radius is not None and b.radius is not None:
        offset, reach = minus(a.center, b.center), a.radius + b.radius
        return sign(reach * reach - dot(offset, offset)) > 0
    center, gram = _seen_from(b, a)
    if evident_sign(1 - dot(center, center)) == 1:
        return True
    if _is_scalar(gram):  # |c| < 1 + r, squared twice
        excess = dot(center, center) - 1 - gram[0][0]
        return sign(4 * gram[0][0] - excess * excess) > 0 or sign(excess) < 0
    chain = _sturm(_pencil(center, gram)[0])
    at_minus_infinity = _variations([sign(p[0]) * (-1) ** (len(p) - 1) for p in chain])
    return at_minus_infinity == _variations([sign(p[-1]) for p in chain])


def _round_within(inner: _RoundBody, outer: _RoundBody) -> bool:
    if inner.radius is not None and outer.radius is not None:
        offset, room = minus(inner.center, outer.center), outer.radius - inner.radius
        return sign(room) >= 0 and sign(room * room - dot(offset, offset)) >= 0
    center, gram = _seen_from(outer, inner)
    if _is_scalar(gram):
        return _ball_within(center, gram[0][0])
    if _ball_within(center, sum((row[i] for i, row in enumerate(gram)), ZERO)):  # the trace bounds every eigenvalue
        return True
    numerator, characteristic = _pencil(center, gram)
    numerator = _divide(numerator, _remainders(numerator, characteristic)[-1])[0]
    return _largest_root_is_of_first(numerator, characteristic)


def _ball_within(center: Coordinates, squared_radius: Real) -> bool:
    """Whether the ball lies in the unit ball. The test is |c| ≤ 1 - r, squared twice."""
    room = 1 + squared_radius - dot(center, center)
    return sign(1 - squared_radius) >= 0 and sign(room * room - 4 * squared_radius) >= 0 and sign(room) > 0


def _seen_from(frame: _RoundBody, body: _RoundBody) -> tuple[Coordinates, Rows]:
    """The centre c and the matrix S of ``body``, in coordinates in which ``frame`` is the unit ball."""
    center = [x / frame.scale for x in frame.straighten(minus(body.center, frame.center))]
    rows = list(zip(*map(frame.straighten, zip(*body.matrix, strict=True)), strict=True))
    return center, [[dot(u, v) / (frame.scale * frame.scale) for v in rows] for u in rows]


def _is_scalar(gram: Rows) -> bool:
    departures = [row[j] - gram[0][0] if i == j else row[j] for i, row in enumerate(gram) for j in range(i + 1)]
    return not any(map(evident_sign, departures)) and not any(map(sign, departures))


def _pencil(center: Coordinates, gram: Rows) -> tuple[Polynomial, Polynomial]:
    """g(t)·det(t - S), and det(t - S)."""
    characteristic, adjugate = resolvent(gram)
    forms = [ZERO, *(dot(center, [dot(row, center) for row in term]) for term in adjugate), ZERO]
    terms = zip([ZERO, *characteristic], [*characteristic, ZERO], forms, strict=True)
    return [plain - shifted - form for plain, shifted, form in terms], characteristic


def _largest_root_is_of_first(p: Polynomial, q: Polynomial) -> bool:
    """Whether p has a root that no root of q exceeds. That can happen in (0, 1] only, and q has positive roots."""
    first, second = _sturm(p), _sturm(q)
    common = _sturm(_remainders(p, q)[-1])
    low, high = ZERO, ONE
    if _roots_above(second, high):
        return False
    while True:
        mine, theirs = _roots_above(first, low), _roots_above(second, low)
        if not mine or _roots_above(common, low) == theirs:
            return bool(mine)
        middle = (low + high) / 2
        if _roots_above(first, middle) or _roots_above(second, middle):
            low = middle
        else:
            high = middle


def _divide(p: Polynomial, q: Polynomial) -> tuple[Polynomial, Polynomial]:
    quotient = []
    while len(p) >= len(q):
        quotient.append(p[0] / q[0])
        p = [x - quotient[-1] * y for x, y in zip(p[1:], q[1:], strict=False)] + p[len(q) :]
    while p and sign(p[0]) == 0:
        p = p[1:]
    return quotient, p


def _remainders(p: Polynomial, q: Polynomial) -> list[Polynomial]:
    """Euclid's sequence with Sturm's signs. The last is the greatest common divisor."""
    chain = [p]
    while q:
        chain.append(q)
        q = [-x for x in _divide(chain[-2], q)[1]]
    return chain


def _sturm(p: Polynomial) -> list[Polynomial]:
    """The Sturm chain of p, divided by its common factor, so that it counts distinct roots and is valid at a root."""
    chain = _remainders(p, [x * (len(p) - 1 - i) for i, x in enumerate(p[:-1])])
    if len(chain[-1]) == 1:
        return chain
    return [_divide(member, chain[-1])[0] for member in chain[:-1]] + [[ONE]]


def _variations(signs: list[int]) -> int:
    return sum(a != b for a, b in pairwise(filter(None, signs)))


def _roots_above(chain: list[Polynomial], t: Real) -> int:
    values = [dot(p[::-1], [t**k for k in range(len(p))]) for p in chain]
    return _variations(list(map(sign, values))) - _variations([sign(p[0]) for p in chain])


# ----------------------------------------------------------------------------------------------------------------------
# Containment and overlap, for any pair of bodies.


def within(inner: Body, outer: Body) -> bool:
    """Whether ``inner`` is a subset of the closed body ``outer``."""
    match inner, outer:
        case _, FacetedBody():
            return all(map(inner.lies_in, outer.facets))
        case _RoundBody(), _RoundBody():
            return _round_within(inner, outer)
        case _AxisBox(), _RoundBody() if outer.radius is not None:  # the farthest corner decides
            return outer.holds(inner.lowest(minus(outer.center, inner.center)))
        case FacetedBody(), _RoundBody():
            return all(map(outer.holds, inner.corners()))
    raise TypeError(f"cannot tell whether a {type(inner).__name__} lies in a {type(outer).__name__}")


def interiors_meet(a: Body, b: Body) -> bool:
    """Whether the interiors have a common point. In the plane one may be an edge: it then stands for its interior."""
    match a, b:
        case _RoundBody(), _RoundBody():
            return _rounds_overlap(a, b)
        case _AxisBox(), _AxisBox():
            return all(sign(p[1] - q[0]) > 0 and sign(q[1] - p[0]) > 0 for p, q in zip(a.ends, b.ends, strict=True))
        case _RoundBody(), FacetedBody():
            return interiors_meet(b, a)
        case FacetedBody(), _RoundBody():
            return not _facet_separates(a, b) and _reaches_into(a, b)
        case FacetedBody(), FacetedBody():
            apart = _facet_separates(a, b) or _facet_separates(b, a)
            return not apart and (len(a.center) <= 2 or _strictly_feasible(a, b))
    raise TypeError(f"cannot tell whether a {type(a).__name__} meets a {type(b).__name__}")


def enters(body: Body, ball: Body) -> bool:
    """Whether a point of the body lies in the interior of a round one. The body may be a point, an edge or a face."""
    if isinstance(body, FacetedBody) and isinstance(ball, _RoundBody):
        return _reaches_into(body, ball)
    return interiors_meet(body, ball)


def _facet_separates(a: FacetedBody, b: Body) -> bool:
    return any(map(b.lies_in, a.exteriors))


def _reaches_into(polytope: FacetedBody, ellipsoid: _RoundBody) -> bool:
    """With the ellipsoid straightened to a ball, whether the polytope is nearer its centre than the radius."""

    def lowest(direction: Coordinates) -> Coordinates:
        return ellipsoid.straighten(minus(polytope.lowest(ellipsoid.pull_back(direction)), ellipsoid.center))

    return sign(ellipsoid.scale * ellipsoid.scale - _squared_distance(lowest, len(ellipsoid.center))) > 0


def _strictly_feasible(a: FacetedBody, b: FacetedBody) -> bool:
    """Whether two polytopes that no facet separates have a common interior point.

    By Gordan's theorem, some x has v·x > 0 for all v if and only if the hull of the v misses the origin. If the
    polytopes share vertices, only the facets through all of those matter. If they share n - 1, the question is one in
    the plane, where the facets have settled it.
    """
    n, facets = len(a.center), a.facets + b.facets
    shared = a.vertex_ids & b.vertex_ids
    if n <= 4 and len(shared) >= n - 1:  # three corners are never in line, but four may be in one plane
        return True
    if shared:
        vectors = [facet.normal for facet in facets if facet.vertices.issuperset(shared)]
    else:
        vectors = [[*facet.normal, -facet.level] for facet in facets] + [[*[ZERO] * n, ONE]]
    return not vectors or sign(_squared_distance(lambda direction: _lowest_of(vectors, direction), len(vectors[0]))) > 0
