"""The ellipsoid."""

from dataclasses import dataclass
from typing import Any, ClassVar

from histosym.geometry.affine import AffineMap, diagonal, require_regular
from histosym.geometry.shapes.base import Groups, Piece, Shape, TextForm, are_rows
from histosym.numbers.exact import Matrix, Vector, rows, vector


@dataclass(frozen=True, init=False, repr=False)
class Ellipsoid(Shape):
    """The image of the unit ball under x ↦ matrix·x + center."""

    type_name = "ellipsoid"
    nouns: ClassVar = {2: "ellipse"}
    text_forms: ClassVar = {
        "ellipse": TextForm("CX,CY:A,B", 2),
        "ellipsoid": TextForm("CENTRE:SEMIAXES or ellipsoid:CENTRE:ROW:ROW:..."),
    }
    center: Vector
    matrix: Matrix

    def __init__(self, center: Any, matrix: Any) -> None:
        self._set(center=vector(center), matrix=rows(matrix))
        require_regular(self.matrix, len(self.center), "the ellipsoid is flat: its matrix is singular")

    def _pieces(self) -> tuple[Piece, ...]:
        return (Piece("ball", self.center, self.matrix),)

    def transformed(self, mapping: AffineMap) -> "Ellipsoid":
        return Ellipsoid(mapping(self.center), mapping.compose_linear(self.matrix))

    @property
    def description(self) -> str:
        return f"the {self.noun} {self.text.partition(':')[2]} (centre, then the rows of its matrix)"

    @classmethod
    def from_groups(cls, name: str, groups: Groups) -> Shape | None:
        if not are_rows(groups):
            return None
        return cls(groups[0], diagonal(tuple(groups[1])) if len(groups) == 2 else groups[1:])
