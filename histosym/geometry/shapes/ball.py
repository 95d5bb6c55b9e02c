"""The ball."""

from dataclasses import dataclass
from typing import Any

import sympy

from histosym.errors import InputError
from histosym.geometry.affine import AffineMap, absolute, diagonal
from histosym.geometry.shapes.base import Piece, Shape
from histosym.geometry.shapes.ellipsoid import Ellipsoid
from histosym.numbers.balls import sign
from histosym.numbers.exact import Vector, exact, to_text, vector


@dataclass(frozen=True, init=False, repr=False)
class Ball(Shape):
    """An interval, a disc or a ball. A symbolic radius is taken to be positive.

    >>> Ball(("1/2", 0), "1/4").measure
    pi/16
    """

    type_name = "ball"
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
        half = sympy.Rational(self.dimension, 2)
        return sympy.pi**half / sympy.gamma(half + 1) * self.radius**self.dimension

    def transformed(self, mapping: AffineMap) -> Shape:
        """A ball under a similarity, else an ellipsoid."""
        center, linear = mapping(self.center), sympy.Matrix(mapping.matrix)
        if mapping.matrix == diagonal((linear[0, 0],) * self.dimension):
            return Ball(center, self.radius * absolute(linear[0, 0]))
        gram = linear * linear.T
        if all(sign(entry) == 0 for entry in gram - gram[0, 0] * sympy.eye(self.dimension)):
            return Ball(center, self.radius * (1 if sign(gram[0, 0] - 1) == 0 else sympy.sqrt(gram[0, 0])))
        return Ellipsoid(center, linear * self.radius)
