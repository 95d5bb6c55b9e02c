"""Shapes and affine maps."""

from histosym.geometry.affine import AffineMap
from histosym.geometry.shapes import (
    Annulus,
    Ball,
    Box,
    Ellipsoid,
    Parallelotope,
    Point,
    Polygon,
    Polytope,
    Shape,
    Simplex,
)

__all__ = [
    "AffineMap", "Annulus", "Ball", "Box", "Ellipsoid", "Parallelotope", "Point", "Polygon", "Polytope",
    "Shape", "Simplex",
]  # fmt: skip
