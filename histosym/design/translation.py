"""Translates of one shape. For total degree, they are unisolvent exactly when the nodes are."""

from functools import reduce
from typing import Any

from flint import arb, arb_mat

from histosym.design.clearance import distance, norm_bound
from histosym.design.placement import checked_domain
from histosym.design.radii import PRECISION, enclosed, largest_radius, rounded_down
from histosym.errors import InputError, located
from histosym.geometry import AffineMap, Configuration, Point, Shape
from histosym.geometry.domains import parse_shape
from histosym.geometry.unit_cells import BALL
from histosym.numbers.balls import enclose, sign
from histosym.numbers.exact import exact, rows, to_text
from histosym.numbers.precision import at_precision


def translates(
    shape: Shape | str, nodes: Any, *, scale: Any = None, domain: Shape | str | None = None
) -> Configuration:
    """A copy of ``shape`` with its centroid at each node.

    ``nodes`` are rows of coordinates, or a configuration, which gives its centroids, domain and space. ``scale``
    multiplies the size of the shape: 1 keeps it. By default it is the largest at which balls around the copies are
    disjoint and inside the domain, so that the copies are too.

    >>> from histosym.geometry import Box
    >>> translates(Box(0, 1), ["-1/2", "1/2"], scale="1/5").supports[0]
    Box(lower=['-0.6'], upper=['-0.4'])
    """
    layout = nodes if isinstance(nodes, Configuration) else Configuration(map(Point, rows(nodes)))
    if isinstance(shape, str):
        shape = parse_shape(shape, layout.dimension)
    if not isinstance(shape, Shape):
        raise InputError(f"the shape to translate must be one such as Ball or Box, not {type(shape).__name__}")
    domain = layout.domain if domain is None else checked_domain(domain, layout)
    layout = layout.with_domain(domain)
    if shape.dimension != layout.dimension:
        raise InputError(f"the shape has dimension {shape.dimension}, but the nodes have dimension {layout.dimension}")
    centers = [support.centroid for support in layout]
    if scale is None and not shape.is_point:
        if domain is None:
            raise InputError("the default scale keeps the supports inside the domain: give a domain, or a scale")
        with at_precision(PRECISION):
            scale = rounded_down(enclose(largest_radius(centers, domain)) / _reach(shape))
    with located("the scale"):
        factor = exact(1 if scale is None else scale)
    if sign(factor) in (0, -1):
        raise InputError(f"the scale must be positive, not {to_text(factor)}")
    centered = AffineMap.scaling(factor, [-factor * value for value in shape.centroid])(shape)
    return layout.with_supports(AffineMap.translation(center)(centered) for center in centers)


def _reach(shape: Shape) -> arb:
    """At least the distance from the centroid to any point of the shape."""
    middle, reaches = enclosed([shape.centroid])[0], []
    for piece in shape.pieces:
        if piece.cell.is_polytope:
            reaches += [distance(corner, middle) for corner in enclosed(piece.corners())]
        elif piece.cell is BALL:
            reaches.append(distance(enclosed([piece.offset])[0], middle) + norm_bound(arb_mat(enclosed(piece.matrix))))
        else:
            raise TypeError(f"the reach of {piece.cell} is not known")
    return reduce(arb.max, reaches)
