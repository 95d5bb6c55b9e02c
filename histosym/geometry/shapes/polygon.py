"""The polygon."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import sympy

from histosym import limits
from histosym.errors import InputError
from histosym.geometry.affine import AffineMap, det
from histosym.geometry.shapes.base import Groups, Piece, Shape, TextForm, are_rows
from histosym.geometry.shapes.simplex import simplex_piece
from histosym.geometry.triangulation import triangulate
from histosym.numbers.exact import Matrix, rows
from histosym.numbers.functions import absolute


@dataclass(frozen=True, init=False, repr=False)
class Polygon(Shape):
    """A simple polygon, convex or not, in either orientation. The first vertex may be repeated at the end.

    With symbolic vertices it is taken to be simple, and its pieces are a fan of triangles with signed shares.

    >>> Polygon([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]).measure
    3
    """

    type_name = "polygon"
    text_forms: ClassVar = {"polygon": TextForm("X0,Y0:X1,Y1:X2,Y2:...", 2)}
    vertices: Matrix

    def __init__(self, vertices: Any) -> None:
        corners = rows(vertices)
        self._set(vertices=corners[:-1] if corners[0] == corners[-1] else corners)
        if len(corners[0]) != 2:
            raise InputError(f"the vertices of a polygon have 2 coordinates, not {len(corners[0])}")
        if not 3 <= len(self.vertices) <= limits.MAX_POLYGON_VERTICES:
            raise InputError(f"a polygon has 3 to {limits.MAX_POLYGON_VERTICES} vertices, not {len(self.vertices)}")
        if self.measure == 0:
            raise InputError("the polygon has no area")

    @cached_property
    def triangles(self) -> tuple[Matrix, ...]:
        """Triangles that tile the polygon, anticlockwise."""
        count = len(self.vertices)
        corners = [(0, i, i + 1) for i in range(1, count - 1)] if self.free_symbols else triangulate(self.vertices)
        return tuple(tuple(self.vertices[i] for i in triangle) for triangle in corners)

    def _signed_area(self) -> sympy.Expr:
        return sympy.Add(*(det(simplex_piece(triangle).matrix) for triangle in self.triangles)) / 2

    def _pieces(self) -> tuple[Piece, ...]:
        area = self._signed_area()
        return tuple(piece._replace(share=det(piece.matrix) / 2 / area) for piece in map(simplex_piece, self.triangles))

    @property
    def measure(self) -> sympy.Expr:
        return absolute(self._signed_area())

    def transformed(self, mapping: AffineMap) -> "Polygon":
        return Polygon([mapping(vertex) for vertex in self.vertices])

    @property
    def outline(self) -> Matrix:
        return self.vertices

    @classmethod
    def from_groups(cls, name: str, groups: Groups) -> Shape | None:
        return cls(groups) if are_rows(groups) else None
