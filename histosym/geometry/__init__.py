"""Shapes and affine maps."""

from histosym.geometry.affine import AffineMap
from histosym.geometry.shapes import Ball, Box, Ellipsoid, Parallelotope, Point, Polygon, Polytope, Shape, Simplex

__all__ = [
    "AffineMap", "Ball", "Box", "Ellipsoid", "Parallelotope", "Point", "Polygon", "Polytope",
    "Shape", "Simplex",
]  # fmt: skip
