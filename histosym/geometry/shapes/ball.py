"""The ball."""

from dataclasses import dataclass
from typing import Any, ClassVar

import sympy

from histosym.errors import InputError
from histosym.geometry.affine import AffineMap, diagonal
from histosym.geometry.shapes.base import Groups, Piece, Shape, TextForm, point_text
from histosym.geometry.shapes.box import Box
from histosym.geometry.shapes.ellipsoid import Ellipsoid
from histosym.numbers.balls import sign
from histosym.numbers.exact import Vector, exact, to_text, vector
from histosym.numbers.functions import absolute, sqrt


@dataclass(frozen=True, init=False, repr=False)
class Ball(Shape):
    """An interval, a disc or a ball. A symbolic radius is taken to be positive.

    >>> Ball(("1/2", 0), "1/4").measure
    pi/16
    """

    type_name = "ball"
    nouns: ClassVar = {2: "disc"}
    text_forms: ClassVar = {"disc": TextForm("CX,CY,R", 2), "ball": TextForm("CX,CY,CZ,R")}
    center: Vector
    radius: sympy.Expr

    def __init__(self, center: Any, radius: Any) -> None:
        self._set(center=vector(center), radius=exact(radius))
        if sign(self.radius) != 1 and not self.radius.free_symbols:
            raise InputError(f"the radius of a ball must be positive, not {to_text(self.radius)}")

    def _pieces(self) -> tuple[Piece, ...]:
        return (Piece("ball", self.center, diagonal((self.radius,) * len(self.center))),)

    @property
    def measure(self) -> sympy.Expr:
        return self.pieces[0].cell.measure(self.dimension) * self.radius**self.dimension

    def transformed(self, mapping: AffineMap) -> Shape:
        """A ball under a similarity, else an ellipsoid."""
        center, linear = mapping(self.center), sympy.Matrix(mapping.matrix)
        if mapping.matrix == diagonal((linear[0, 0],) * self.dimension):
            return Ball(center, self.radius * absolute(linear[0, 0]))
        gram = linear * linear.T
        if all(sign(entry) == 0 for entry in gram - gram[0, 0] * sympy.eye(self.dimension)):
            return Ball(center, self.radius * (1 if sign(gram[0, 0] - 1) == 0 else sqrt(gram[0, 0])))
        return Ellipsoid(center, linear * self.radius)

    @property
    def description(self) -> str:
        if self.dimension == 1:
            return Box(self.center[0] - self.radius, self.center[0] + self.radius).description
        if self.radius == 1 and not any(self.center):
            return f"the unit {self.noun}"
        return f"the {self.noun} of radius {to_text(self.radius)} about {point_text(self.center)}"

    @classmethod
    def from_groups(cls, name: str, groups: Groups) -> Shape | None:
        *center, radius = (number for group in groups for number in group)
        return cls(center, radius) if center and list(map(len, groups[1:])) in ([], [1]) else None

    @classmethod
    def standard(cls, name: str, dimension: int) -> Shape:
        return cls([0] * dimension, 1)
