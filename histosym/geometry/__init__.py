"""Shapes, affine maps and configurations."""

from histosym.geometry.affine import AffineMap
from histosym.geometry.configuration import Configuration
from histosym.geometry.shapes import Ball, Box, Ellipsoid, Parallelotope, Point, Polygon, Polytope, Shape, Simplex

__all__ = [
    "AffineMap", "Ball", "Box", "Configuration", "Ellipsoid", "Parallelotope", "Point", "Polygon", "Polytope",
    "Shape", "Simplex",
]  # fmt: skip
