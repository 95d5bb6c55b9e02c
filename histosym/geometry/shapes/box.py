"""The box."""

from dataclasses import dataclass
from typing import Any, ClassVar

import sympy

from histosym.errors import InputError
from histosym.geometry.affine import AffineMap, diagonal, is_diagonal
from histosym.geometry.shapes.base import Groups, Piece, Shape, TextForm, are_rows, point_text
from histosym.geometry.shapes.parallelotope import Parallelotope
from histosym.numbers.balls import sign
from histosym.numbers.exact import Vector, to_text, vector


@dataclass(frozen=True, init=False, repr=False)
class Box(Shape):
    """An interval, a rectangle or a box along the axes. Symbolic ends are taken to be in order.

    >>> Box((0, 0), (2, "1/3")).centroid
    (1, 1/6)
    """

    type_name = "box"
    nouns: ClassVar = {2: "rectangle"}
    text_forms: ClassVar = {
        "interval": TextForm("LOW,HIGH", 1),
        "square": TextForm("X0,Y0:X1,Y1", 2),
        "cube": TextForm("X0,Y0,Z0:X1,Y1,Z1"),
        "box": TextForm("X0,Y0:X1,Y1"),
    }
    lower: Vector
    upper: Vector

    def __init__(self, lower: Any, upper: Any) -> None:
        self._set(lower=vector(lower), upper=vector(upper))
        if len(self.lower) != len(self.upper):
            raise InputError(f"the corners of a box have {len(self.lower)} and {len(self.upper)} coordinates")
        for low, high in zip(self.lower, self.upper, strict=True):
            if sign(high - low) != 1 and not (high - low).free_symbols:
                raise InputError(f"the lower end {to_text(low)} must be below the upper end {to_text(high)}")

    def _pieces(self) -> tuple[Piece, ...]:
        ends = list(zip(self.lower, self.upper, strict=True))
        return (Piece("cube", tuple((a + b) / 2 for a, b in ends), diagonal(tuple((b - a) / 2 for a, b in ends))),)

    @property
    def measure(self) -> sympy.Expr:
        return sympy.Mul(*(high - low for low, high in zip(self.lower, self.upper, strict=True)))

    def transformed(self, mapping: AffineMap) -> Shape:
        """A box under a map that scales the axes, else a parallelotope."""
        piece = self.pieces[0]
        center = mapping(piece.offset)
        signs = [sign(row[i]) for i, row in enumerate(mapping.matrix)]
        if not is_diagonal(mapping.matrix) or None in signs:
            return Parallelotope(center, mapping.compose_linear(piece.matrix))
        ends = zip(mapping(self.lower), mapping(self.upper), signs, strict=True)
        return Box(*zip(*((a, b) if found == 1 else (b, a) for a, b, found in ends), strict=True))

    @property
    def description(self) -> str:
        sides = (point_text(ends, "[]") for ends in zip(self.lower, self.upper, strict=True))
        return f"the {self.noun} {' × '.join(sides)}"

    @classmethod
    def from_groups(cls, name: str, groups: Groups) -> Shape | None:
        corners = [[end] for end in groups[0]] if len(groups) == 1 else groups
        if len(corners) != 2 or not are_rows(corners):
            return None
        box = cls(*corners)
        if name in ("square", "cube") and len({b - a for a, b in zip(*corners, strict=True)}) > 1:
            raise InputError(f"the sides of a {name} are equal; write box:... for unequal ones")
        return box

    @classmethod
    def standard(cls, name: str, dimension: int) -> Shape:
        return cls([-1] * dimension, [1] * dimension)
