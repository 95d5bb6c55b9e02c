"""The point."""

from dataclasses import dataclass
from typing import Any, ClassVar

import sympy

from histosym.geometry.affine import AffineMap, diagonal
from histosym.geometry.shapes.base import Groups, Piece, Shape, TextForm, point_text
from histosym.numbers.exact import Vector, vector


@dataclass(frozen=True, init=False, repr=False)
class Point(Shape):
    """A node: the limit of small supports. The mean of a function over it is the function's value."""

    type_name = "point"
    text_forms: ClassVar = {"point": TextForm("X,Y")}
    at: Vector

    def __init__(self, at: Any) -> None:
        self._set(at=vector(at))

    def _pieces(self) -> tuple[Piece, ...]:
        return (Piece("point", self.at, diagonal((sympy.S.Zero,) * len(self.at))),)

    def transformed(self, mapping: AffineMap) -> "Point":
        return Point(mapping(self.at))

    @property
    def description(self) -> str:
        return f"the point {point_text(self.at)}"

    @classmethod
    def from_groups(cls, name: str, groups: Groups) -> Shape | None:
        return cls(groups[0]) if len(groups) == 1 else None
