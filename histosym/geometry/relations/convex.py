"""Containment and overlap of two convex bodies. Each answer is exact, or `UndecidedError` is raised."""

from histosym.geometry.reals import ONE, ZERO, Coordinates, minus, sign
from histosym.geometry.relations.body_types import AxisBox, Body, FacetedBody, RoundBody, lowest_of
from histosym.geometry.relations.nearest import squared_distance
from histosym.geometry.relations.quadrics import round_within, rounds_overlap


def within(inner: Body, outer: Body) -> bool:
    match inner, outer:
        case _, FacetedBody():
            return all(map(inner.lies_in, outer.facets))
        case RoundBody(), RoundBody():
            return round_within(inner, outer)
        case AxisBox(), RoundBody() if outer.radius is not None:  # the farthest corner decides
            return outer.holds(inner.lowest(minus(outer.center, inner.center)))
        case FacetedBody(), RoundBody():
            return all(map(outer.holds, inner.corners()))
    raise TypeError(f"cannot tell whether a {type(inner).__name__} lies in a {type(outer).__name__}")


def interiors_meet(a: Body, b: Body) -> bool:
    """Whether the interiors have a common point. In the plane one may be an edge: it then stands for its interior."""
    match a, b:
        case RoundBody(), RoundBody():
            return rounds_overlap(a, b)
        case AxisBox(), AxisBox():
            return all(sign(p[1] - q[0]) > 0 and sign(q[1] - p[0]) > 0 for p, q in zip(a.ends, b.ends, strict=True))
        case RoundBody(), FacetedBody():
            return interiors_meet(b, a)
        case FacetedBody(), RoundBody():
            return not _facet_separates(a, b) and _reaches_into(a, b)
        case FacetedBody(), FacetedBody():
            apart = _facet_separates(a, b) or _facet_separates(b, a)
            return not apart and (len(a.center) <= 2 or _strictly_feasible(a, b))
    raise TypeError(f"cannot tell whether a {type(a).__name__} meets a {type(b).__name__}")


def _facet_separates(a: FacetedBody, b: Body) -> bool:
    return any(map(b.lies_in, a.exteriors))


def _reaches_into(polytope: FacetedBody, ellipsoid: RoundBody) -> bool:
    """With the ellipsoid straightened to a ball, whether the polytope is nearer its centre than the radius."""

    def lowest(direction: Coordinates) -> Coordinates:
        return ellipsoid.straighten(minus(polytope.lowest(ellipsoid.pull_back(direction)), ellipsoid.center))

    return sign(ellipsoid.scale * ellipsoid.scale - squared_distance(lowest, len(ellipsoid.center))) > 0


def _strictly_feasible(a: FacetedBody, b: FacetedBody) -> bool:
    """Gordan's theorem: some x has v·x > 0 for all v if and only if the hull of the v misses the origin.

    For two polytopes that no facet separates. If they share vertices, only the facets through all of those matter;
    and if they share n - 1, the question is one in the plane, where the facets have settled it.
    """
    n, facets = len(a.center), a.facets + b.facets
    shared = a.vertex_ids & b.vertex_ids
    if n <= 4 and len(shared) >= n - 1:  # three corners are never in line, but four may be in one plane
        return True
    if shared:
        vectors = [facet.normal for facet in facets if facet.vertices.issuperset(shared)]
    else:
        vectors = [[*facet.normal, -facet.level] for facet in facets] + [[*[ZERO] * n, ONE]]
    return not vectors or sign(squared_distance(lambda direction: lowest_of(vectors, direction), len(vectors[0]))) > 0
