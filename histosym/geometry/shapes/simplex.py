"""The simplex."""

from dataclasses import dataclass
from typing import Any, ClassVar

from histosym.errors import InputError
from histosym.geometry.affine import AffineMap, require_independent
from histosym.geometry.shapes.base import Groups, Piece, Shape, TextForm, are_rows
from histosym.numbers.exact import Matrix, rows


def simplex_piece(vertices: Matrix) -> Piece:
    """The simplex with these vertices, as an image of the unit simplex."""
    first, *others = vertices
    return Piece("simplex", first, tuple(tuple(other[i] - start for other in others) for i, start in enumerate(first)))


@dataclass(frozen=True, init=False, repr=False)
class Simplex(Shape):
    """A segment, a triangle or a tetrahedron: the hull of k + 1 points, with its k-dimensional measure.

    In a dimension above k it is an edge or a face, which may be a support but not the domain.

    >>> Simplex([(0, 0), (3, 4)]).measure
    5
    """

    type_name = "simplex"
    nouns: ClassVar = {2: "triangle", 3: "tetrahedron"}
    text_forms: ClassVar = {
        "edge": TextForm("X0,Y0:X1,Y1", 1),
        "triangle": TextForm("X0,Y0:X1,Y1:X2,Y2", 2),
        "tetrahedron": TextForm("X0,Y0,Z0:X1,Y1,Z1:X2,Y2,Z2:X3,Y3,Z3", 3),
        "biunit-triangle": TextForm("", 2),
        "biunit-tetrahedron": TextForm("", 3),
        "simplex": TextForm("X0,Y0:X1,Y1:X2,Y2"),
    }
    vertices: Matrix

    def __init__(self, vertices: Any) -> None:
        self._set(vertices=rows(vertices))
        n, k = len(self.vertices[0]), len(self.vertices) - 1
        if not 1 <= k <= n:
            hint = "write a point for one" if k == 0 else "a polytope may have more"
            counts = f"2 to {n + 1}" if n > 1 else "2"
            raise InputError(f"a simplex in dimension {n} has {counts} vertices, not {k + 1}: {hint}")
        cause = {
            1: "the segment has no length: its ends coincide",
            2: "the triangle is flat: its vertices lie on one line",
            3: "the tetrahedron is flat: its vertices lie in one plane",
        }.get(k, f"the simplex is flat: its vertices span fewer than {k} dimensions")
        require_independent(self.pieces[0].matrix, cause)

    def _pieces(self) -> tuple[Piece, ...]:
        return (simplex_piece(self.vertices),)

    def transformed(self, mapping: AffineMap) -> "Simplex":
        return Simplex([mapping(vertex) for vertex in self.vertices])

    @property
    def outline(self) -> Matrix:
        return self.vertices

    @classmethod
    def from_groups(cls, name: str, groups: Groups) -> Shape | None:
        return cls(groups) if are_rows(groups) and cls.text_forms[name].usage else None

    @classmethod
    def standard(cls, name: str, dimension: int) -> Shape | None:
        low = -1 if name.startswith("biunit") else 0
        vertices = [[1 if axis == i else low for axis in range(dimension)] for i in range(-1, dimension)]
        return None if name == "edge" else cls(vertices)
