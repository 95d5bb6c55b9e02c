"""How far points lie inside a domain, in ball arithmetic at FLINT's working precision."""

from collections.abc import Callable, Sequence
from functools import reduce

from flint import arb, arb_mat

from histosym.geometry import Shape
from histosym.geometry.reals import PRECISION, ball
from histosym.geometry.relations.bodies import bodies
from histosym.geometry.relations.body_types import FacetedBody
from histosym.numbers.balls import enclose
from histosym.numbers.precision import at_precision

Ballpoint = Sequence[arb]


def length(vector: Ballpoint) -> arb:
    return sum((value * value for value in vector), arb(0)).nonnegative_part().sqrt()


def distance(a: Ballpoint, b: Ballpoint) -> arb:
    return length([p - q for p, q in zip(a, b, strict=True)])


def least(values: Sequence[arb]) -> arb:
    """A ball that holds the minimum. The built-in min is unsound on balls that overlap."""
    return reduce(arb.min, values)


def norm_bound(matrix: arb_mat) -> arb:
    """At least the 2-norm of the matrix, and equal to it if the rows are orthogonal."""
    gram = (matrix * matrix.transpose()).tolist()
    return reduce(arb.max, [sum(map(abs, row), arb(0)) for row in gram]).sqrt()


def clearance(domain: Shape) -> Callable[[Ballpoint], arb]:
    """A function c such that, where c(x) > 0, the ball of radius c(x) about x lies in the domain.

    It is the distance to the boundary, except in an ellipsoid, where it is a lower bound on that.
    """
    if domain.is_convex:
        return _in_convex(domain)
    if domain.dimension != 2:
        raise TypeError(f"the clearance in a {domain.noun} is not known: it is neither convex nor plane")
    corners = [[enclose(value) for value in vertex] for vertex in domain.outline]
    edges = list(zip(corners, corners[1:] + corners[:1], strict=True))

    def in_polygon(point: Ballpoint) -> arb:
        nearest = least([_to_segment(point, *edge) for edge in edges])
        if not nearest > 0:
            return arb(0)
        # Off the boundary the edges subtend 0 in all from outside, and ±2π from inside.
        return nearest if abs(sum(_angle(point, *edge) for edge in edges)) > 3 else arb(0)

    return in_polygon


def _in_convex(domain: Shape) -> Callable[[Ballpoint], arb]:
    with at_precision(PRECISION):
        (body,) = bodies(domain)
        facets = body.facets if isinstance(body, FacetedBody) else None
    if facets is None:
        return _in_ellipsoid(domain)
    normals = arb_mat([list(map(ball, facet.normal)) for facet in facets])
    sides = [(ball(facet.level), length(row)) for facet, row in zip(facets, normals.tolist(), strict=True)]

    def in_polytope(point: Ballpoint) -> arb:
        heights = (normals * arb_mat([[value] for value in point])).entries()
        return least([(height - level) / slope for height, (level, slope) in zip(heights, sides, strict=True)])

    return in_polytope


def _in_ellipsoid(domain: Shape) -> Callable[[Ballpoint], arb]:
    offset = [enclose(value) for value in domain.centroid]
    inverse = arb_mat([[enclose(value) for value in row] for row in domain.pieces[0].matrix]).inv(nonstop=True)
    rows, stretch = inverse.tolist(), norm_bound(inverse)

    def in_ellipsoid(point: Ballpoint) -> arb:
        shifted = [value - start for value, start in zip(point, offset, strict=True)]
        return (1 - length([sum(a * x for a, x in zip(row, shifted, strict=True)) for row in rows])) / stretch

    return in_ellipsoid


def _to_segment(point: Ballpoint, a: Ballpoint, b: Ballpoint) -> arb:
    dx, dy, px, py = b[0] - a[0], b[1] - a[1], point[0] - a[0], point[1] - a[1]
    along = ((px * dx + py * dy) / (dx * dx + dy * dy)).max(0).min(1)
    return length([px - along * dx, py - along * dy])


def _angle(point: Ballpoint, a: Ballpoint, b: Ballpoint) -> arb:
    ax, ay, bx, by = a[0] - point[0], a[1] - point[1], b[0] - point[0], b[1] - point[1]
    return arb.atan2(ax * by - ay * bx, ax * bx + ay * by)
