"""The ellipsoid."""

from dataclasses import dataclass
from typing import Any

from histosym.geometry.affine import AffineMap, require_regular
from histosym.geometry.shapes.base import Piece, Shape
from histosym.numbers.exact import Matrix, Vector, rows, vector


@dataclass(frozen=True, init=False, repr=False)
class Ellipsoid(Shape):
    """The image of the unit ball under x ↦ matrix·x + center."""

    type_name = "ellipsoid"
    center: Vector
    matrix: Matrix

    def __init__(self, center: Any, matrix: Any) -> None:
        self._set(center=vector(center), matrix=rows(matrix))
        require_regular(self.matrix, len(self.center), "the ellipsoid is flat: its matrix is singular")

    def _pieces(self) -> tuple[Piece, ...]:
        return (Piece("ball", self.center, self.matrix),)

    def transformed(self, mapping: AffineMap) -> "Ellipsoid":
        return Ellipsoid(mapping(self.center), mapping.compose_linear(self.matrix))
