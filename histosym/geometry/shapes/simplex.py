"""The simplex."""

from dataclasses import dataclass
from typing import Any, ClassVar

import sympy

from histosym.errors import InputError
from histosym.geometry.affine import AffineMap, diagonal, require_regular
from histosym.geometry.shapes.base import Groups, Piece, Shape, TextForm, are_rows
from histosym.numbers.exact import Matrix, rows


def simplex_piece(vertices: Matrix) -> Piece:
    """The simplex with these vertices, as an image of the unit simplex."""
    first, *others = vertices
    return Piece("simplex", first, tuple(tuple(other[i] - start for other in others) for i, start in enumerate(first)))


@dataclass(frozen=True, init=False, repr=False)
class Simplex(Shape):
    """A segment, a triangle or a tetrahedron: the hull of n + 1 points in dimension n."""

    type_name = "simplex"
    nouns: ClassVar = {2: "triangle", 3: "tetrahedron"}
    text_forms: ClassVar = {
        "triangle": TextForm("X0,Y0:X1,Y1:X2,Y2", 2),
        "tetrahedron": TextForm("X0,Y0,Z0:X1,Y1,Z1:X2,Y2,Z2:X3,Y3,Z3", 3),
        "simplex": TextForm("X0,Y0:X1,Y1:X2,Y2"),
    }
    vertices: Matrix

    def __init__(self, vertices: Any) -> None:
        self._set(vertices=rows(vertices))
        n = len(self.vertices[0])
        if len(self.vertices) != n + 1:
            raise InputError(f"a simplex in dimension {n} has {n + 1} vertices, not {len(self.vertices)}")
        require_regular(self.pieces[0].matrix, n, "the simplex is flat: its vertices lie in one hyperplane")

    def _pieces(self) -> tuple[Piece, ...]:
        return (simplex_piece(self.vertices),)

    def transformed(self, mapping: AffineMap) -> "Simplex":
        return Simplex([mapping(vertex) for vertex in self.vertices])

    @property
    def outline(self) -> Matrix:
        return self.vertices

    @classmethod
    def from_groups(cls, name: str, groups: Groups) -> Shape | None:
        return cls(groups) if are_rows(groups) else None

    @classmethod
    def standard(cls, name: str, dimension: int) -> Shape:
        return cls([[0] * dimension, *diagonal((sympy.S.One,) * dimension)])
