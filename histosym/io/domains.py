"""The released names for shapes in one line of text, whose home is `histosym.geometry.domains`."""

from histosym.geometry.domains import fits_any_dimension, parse_domain, parse_shape
from histosym.geometry.shapes import Shape

__all__ = ["fits_any_dimension", "parse_domain", "parse_shape", "shape_text"]


def shape_text(shape: Shape) -> str:
    """`Shape.text`."""
    return shape.text
