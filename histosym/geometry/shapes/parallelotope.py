"""The parallelotope."""

from dataclasses import dataclass
from typing import Any, ClassVar

from histosym.errors import InputError
from histosym.geometry.affine import AffineMap, require_independent
from histosym.geometry.shapes.base import Groups, Piece, Shape, TextForm
from histosym.numbers.exact import Matrix, Vector, rows, vector


@dataclass(frozen=True, init=False, repr=False)
class Parallelotope(Shape):
    """The image of the cube [-1, 1]ᵏ under x ↦ matrix·x + center: what an affine map makes of a box.

    With fewer columns than rows it is a face of one, which may be a support but not the domain.

    >>> Parallelotope((0, 0, 1), [[1, 0], [0, 1], [0, 0]]).measure
    4
    """

    type_name = "parallelotope"
    nouns: ClassVar = {2: "parallelogram", 3: "parallelepiped"}
    text_forms: ClassVar = {"parallelotope": TextForm("CENTRE:ROW:ROW:...")}
    center: Vector
    matrix: Matrix

    def __init__(self, center: Any, matrix: Any) -> None:
        self._set(center=vector(center), matrix=rows(matrix))
        n, (height, k) = len(self.center), (len(self.matrix), len(self.matrix[0]))
        if height != n or k > n:
            raise InputError(f"the matrix must be {n} by {n}, or have fewer columns for a face; it is {height} by {k}")
        require_independent(self.matrix, "the parallelotope is flat: its matrix is singular")

    def _pieces(self) -> tuple[Piece, ...]:
        return (Piece("cube", self.center, self.matrix),)

    def transformed(self, mapping: AffineMap) -> "Parallelotope":
        return Parallelotope(mapping(self.center), mapping.compose_linear(self.matrix))

    @property
    def description(self) -> str:
        return f"the {self.noun} {self.text.partition(':')[2]} (centre, then the rows of its matrix)"

    @classmethod
    def from_groups(cls, name: str, groups: Groups) -> Shape | None:
        return cls(groups[0], groups[1:]) if len(groups) > 1 else None
