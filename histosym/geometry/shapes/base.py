"""What every shape offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import sympy

from histosym.geometry.affine import AffineMap, absolute, det
from histosym.geometry.unit_cells import UNIT_CELLS, UnitCell
from histosym.numbers.exact import Matrix, Vector, to_text


class Piece(NamedTuple):
    """The image of a unit cell under y ↦ matrix·y + offset, and its share of the whole shape's measure.

    ``reference`` names the cell. The matrix has a column for each dimension of the cell, so an edge or a face has
    fewer columns than rows. Moments, cubature and the search for Λ see a shape only through its pieces.
    """

    reference: str
    offset: Vector
    matrix: Matrix
    share: sympy.Expr = sympy.S.One

    @property
    def cell(self) -> UnitCell:
        return UNIT_CELLS[self.reference]


@dataclass(frozen=True, init=False, repr=False)
class Shape(ABC):
    """A compact set with exact data, which may hold symbols."""

    type_name: ClassVar[str]

    @abstractmethod
    def _pieces(self) -> tuple[Piece, ...]: ...

    @abstractmethod
    def transformed(self, mapping: AffineMap) -> "Shape":
        """The image under an affine map."""

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        """Affine images of reference shapes that tile this one."""
        return self._pieces()

    @property
    def dimension(self) -> int:
        return len(self.pieces[0].offset)

    @property
    def measure(self) -> sympy.Expr:
        """Length, area or volume. A point has 1, so that its integral is its value."""
        piece, n = self.pieces[0], self.dimension
        if piece.reference == "point":
            return sympy.S.One
        if piece.reference == "ball":
            unit = sympy.pi ** sympy.Rational(n, 2) / sympy.gamma(sympy.Rational(n, 2) + 1)
        else:
            unit = 2**n if piece.reference == "cube" else 1 / sympy.factorial(n)
        return unit * absolute(det(piece.matrix))

    @cached_property
    def centroid(self) -> Vector:
        total = [sympy.S.Zero] * self.dimension
        for piece in self.pieces:
            for i, (start, row) in enumerate(zip(piece.offset, piece.matrix, strict=True)):
                total[i] += piece.share * (start + sum(row) / (len(row) + 1) if piece.reference == "simplex" else start)
        return tuple(total)

    def numbers(self) -> Iterator[sympy.Expr]:
        """Every number that defines the shape."""
        for field in fields(self):
            yield from _flat(getattr(self, field.name))

    @cached_property
    def free_symbols(self) -> frozenset[sympy.Symbol]:
        return frozenset().union(*(number.free_symbols for number in self.numbers() if not number.is_Rational))

    def to_dict(self) -> dict[str, Any]:
        """The shape as it stands in a configuration file."""
        return {"type": self.type_name} | {field.name: _texts(getattr(self, field.name)) for field in fields(self)}

    def _set(self, **values: Any) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        data = ", ".join(f"{name}={value}" for name, value in self.to_dict().items() if name != "type")
        return f"{type(self).__name__}({data})".replace("'", "")


def _flat(value: Any) -> Iterator[sympy.Expr]:
    if isinstance(value, tuple):
        for part in value:
            yield from _flat(part)
    else:
        yield value


def _texts(value: Any) -> Any:
    return [_texts(part) for part in value] if isinstance(value, tuple) else to_text(value)
