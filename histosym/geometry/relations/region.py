"""A domain, prepared for many questions of what it holds."""

from collections.abc import Sequence

from histosym.geometry.reals import ONE, ZERO, Coordinates, Real, dot, sign
from histosym.geometry.relations.bodies import bodies, hull
from histosym.geometry.relations.body_types import Body, Extent, FacetedBody, HullBody
from histosym.geometry.relations.convex import interiors_meet, within
from histosym.geometry.shapes import Shape


class Region:
    """A convex shape, or a plane one with an outline."""

    def __init__(self, domain: Shape) -> None:
        self.parts = [(body, body.extent()) for body in bodies(domain)]
        if len(self.parts) > 1 and domain.dimension != 2:
            raise TypeError(f"cannot tell what lies in a {domain.noun}, which is neither convex nor plane")
        corners = domain.outline if len(self.parts) > 1 else ()
        edges = [hull([corners[i - 1], corner]) for i, corner in enumerate(corners)]
        self.edges = [(edge, edge.extent()) for edge in edges]

    def holds(self, shape: Shape) -> bool:
        if not self.edges:
            return all(within(body, self.parts[0][0]) for body in bodies(shape))
        if shape.own_dimension == 1:
            return all(self._covers(hull(piece.corners())) for piece in shape.pieces)
        return all(self._holds_center(body) and (shape.is_point or self._is_uncut(body)) for body in bodies(shape))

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
