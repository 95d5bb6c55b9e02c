"""The shapes, one a file. Each is a support and, if it is solid, a domain."""

from histosym.geometry.shapes.ball import Ball
from histosym.geometry.shapes.base import Piece, Shape, common_noun
from histosym.geometry.shapes.box import Box
from histosym.geometry.shapes.ellipsoid import Ellipsoid
from histosym.geometry.shapes.parallelotope import Parallelotope
from histosym.geometry.shapes.point import Point
from histosym.geometry.shapes.polygon import Polygon
from histosym.geometry.shapes.polytope import Polytope
from histosym.geometry.shapes.simplex import Simplex

#: The class for each "type" in a configuration file. The other keys there are the class's fields.
SHAPES: dict[str, type[Shape]] = {
    shape.type_name: shape for shape in (Point, Ball, Ellipsoid, Box, Parallelotope, Simplex, Polygon, Polytope)
}

__all__ = [
    "SHAPES", "Ball", "Box", "Ellipsoid", "Parallelotope", "Piece", "Point", "Polygon", "Polytope", "Shape",
    "Simplex", "common_noun",
]  # fmt: skip
