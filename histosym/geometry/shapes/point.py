"""The point."""

from dataclasses import dataclass
from typing import Any

import sympy

from histosym.geometry.affine import AffineMap, diagonal
from histosym.geometry.shapes.base import Piece, Shape
from histosym.numbers.exact import Vector, vector


@dataclass(frozen=True, init=False, repr=False)
class Point(Shape):
    """A node: the limit of small supports. The mean of a function over it is the function's value."""

    type_name = "point"
    at: Vector

    def __init__(self, at: Any) -> None:
        self._set(at=vector(at))

    def _pieces(self) -> tuple[Piece, ...]:
        return (Piece("point", self.at, diagonal((sympy.S.Zero,) * len(self.at))),)

    def transformed(self, mapping: AffineMap) -> "Point":
        return Point(mapping(self.at))
