"""The simplex."""

from dataclasses import dataclass
from typing import Any

from histosym.errors import InputError
from histosym.geometry.affine import AffineMap, require_regular
from histosym.geometry.shapes.base import Piece, Shape
from histosym.numbers.exact import Matrix, rows


def simplex_piece(vertices: Matrix) -> Piece:
    """The simplex with these vertices, as an image of the unit simplex."""
    first, *others = vertices
    return Piece("simplex", first, tuple(tuple(other[i] - start for other in others) for i, start in enumerate(first)))


@dataclass(frozen=True, init=False, repr=False)
class Simplex(Shape):
    """A segment, a triangle or a tetrahedron: the hull of n + 1 points in dimension n."""

    type_name = "simplex"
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
