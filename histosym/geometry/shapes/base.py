"""What every shape offers. A new one needs only its fields, `_pieces` and `transformed`: see docs/extending.md."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import sympy

from histosym.geometry.affine import AffineMap, stretch
from histosym.geometry.unit_cells import POINT, UNIT_CELLS, UnitCell
from histosym.numbers.exact import Matrix, Vector, to_python, to_text
from histosym.wording import listed

Groups = list[list[sympy.Expr]]  # the numbers of a text form, which colons divide into groups

_ZERO = sympy.S.Zero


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

    def at(self, point: Sequence[Any]) -> Vector:
        """The image of a point of the cell."""
        return tuple(
            sum((x if y == 1 else x * y for x, y in zip(row, point, strict=True) if x is not _ZERO and y), start)
            for start, row in zip(self.offset, self.matrix, strict=True)
        )

    def corners(self) -> Matrix:
        """The images of the corners of the cell, which must be a polytope."""
        return tuple(map(self.at, self.cell.corners(len(self.matrix[0])).T.tolist()))


class TextForm(NamedTuple):
    """How a shape is written after one of its names, and its own dimension if that name fixes it."""

    usage: str
    dimension: int | None = None


@dataclass(frozen=True, init=False, repr=False)
class Shape(ABC):
    """A compact set with exact data, which may hold symbols."""

    type_name: ClassVar[str]
    #: What it is called in each dimension of its own, where that is not its type's name.
    nouns: ClassVar[dict[int, str]] = {}
    #: The names that stand for it in one line of text, as after --domain.
    text_forms: ClassVar[dict[str, TextForm]] = {}

    @abstractmethod
    def _pieces(self) -> tuple[Piece, ...]: ...

    @abstractmethod
    def transformed(self, mapping: AffineMap) -> "Shape":
        """The image under an affine map."""

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        """Affine images of unit cells that tile the shape."""
        return self._pieces()

    @property
    def dimension(self) -> int:
        """That of the space which it lies in."""
        return len(self.pieces[0].offset)

    @property
    def own_dimension(self) -> int:
        """0 for a point, 1 for an edge, 2 for a face, and `dimension` for a solid."""
        return 0 if self.is_point else len(self.pieces[0].matrix[0])

    @property
    def is_point(self) -> bool:
        return self.pieces[0].cell is POINT

    @property
    def is_solid(self) -> bool:
        """Whether it has an interior, as a domain must. Points, edges and faces have none."""
        return self.own_dimension == self.dimension

    @property
    def is_round(self) -> bool:
        """Whether it has a curved piece, and so no `outline`."""
        return not all(piece.cell.is_polytope for piece in self.pieces)

    @property
    def is_convex(self) -> bool:
        """Whether it is known to be. A shape of several pieces must say so itself."""
        return len(self.pieces) == 1

    @property
    def outline(self) -> Matrix:
        """The corners of a shape that is not round. In the plane they are in order along the boundary."""
        if len(self.pieces) > 1 or self.is_round:
            raise TypeError(f"the {self.noun} has no outline of corners")
        corners = self.pieces[0].corners()
        is_parallelogram = self.own_dimension == 2 and len(corners) == 4
        return tuple(corners[i] for i in (0, 2, 3, 1)) if is_parallelogram else corners

    @property
    def measure(self) -> sympy.Expr:
        """Length, area or volume, in its own dimension. A point has 1, so that its integral is its value."""
        if self.is_point:
            return sympy.S.One
        return sympy.Add(*(p.cell.measure(self.own_dimension) * stretch(p.matrix) for p in self.pieces))

    @cached_property
    def centroid(self) -> Vector:
        k = len(self.pieces[0].matrix[0])
        terms = ([piece.share * x for x in piece.at([piece.cell.centroid(k)] * k)] for piece in self.pieces)
        return tuple(sympy.Add(*column) for column in zip(*terms, strict=True))

    def numbers(self) -> Iterator[sympy.Expr]:
        """Every number that defines the shape."""
        for field in fields(self):
            yield from _flat(getattr(self, field.name))

    @cached_property
    def free_symbols(self) -> frozenset[sympy.Symbol]:
        return frozenset().union(*(number.free_symbols for number in self.numbers() if not number.is_Rational))

    @property
    def noun(self) -> str:
        """What it is called: a ball in the plane is a "disc"."""
        if self.own_dimension == 1:
            return "interval" if self.is_solid else "segment"
        return self.nouns.get(self.own_dimension, self.type_name)

    @property
    def description(self) -> str:
        """As it stands in a report, such as "the unit disc"."""
        if self.is_round:
            return f"the {self.noun} {self.text.partition(':')[2]}"
        return f"the {self.noun} with vertices {listed(map(point_text, self.outline), most=6)}"

    @property
    def text(self) -> str:
        """One line without spaces, which `parse_shape` reads back."""
        groups: Groups = []
        for value in (getattr(self, field.name) for field in fields(self)):
            if isinstance(value, tuple):
                groups += map(list, value if isinstance(value[0], tuple) else [value])
            else:
                groups[-1:] = [[*(groups[-1] if groups else ()), value]]
        return ":".join([self.type_name, *(",".join(map(to_text, group)) for group in groups)]).replace(" ", "")

    @classmethod
    def from_groups(cls, name: str, groups: Groups) -> "Shape | None":
        """The shape that one of its `text_forms` and these numbers stand for. None if they do not have its form."""
        raise TypeError(f"the {cls.type_name} cannot be read from text")

    @classmethod
    def standard(cls, name: str, dimension: int) -> "Shape | None":
        """The shape that one of its `text_forms` stands for without numbers, if there is one."""
        return None

    def to_dict(self) -> dict[str, Any]:
        """The shape as it stands in a configuration file."""
        return {"type": self.type_name} | {field.name: _texts(getattr(self, field.name)) for field in fields(self)}

    def _set(self, **values: Any) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        """Python source that makes an equal shape."""
        data = ", ".join(f"{field.name}={to_python(getattr(self, field.name))}" for field in fields(self))
        return f"{type(self).__name__}({data})"

    def __str__(self) -> str:
        data = ", ".join(f"{name}={value}" for name, value in self.to_dict().items() if name != "type")
        return f"{type(self).__name__}({data})".replace("'", "")

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """Hypothesis and IPython would list the class's own attributes among the fields."""
        printer.text(repr(self))


def common_noun(shapes: Sequence[Shape], otherwise: str) -> str:
    """The noun that fits all the shapes, if one does."""
    nouns = {shape.noun for shape in shapes}
    return nouns.pop() if len(nouns) == 1 else otherwise


def point_text(point: Vector, brackets: str = "()") -> str:
    return brackets[0] + ", ".join(map(to_text, point)) + brackets[1]


def are_rows(groups: Groups) -> bool:
    """Whether there are several groups, all of one length."""
    return len(groups) > 1 and len(set(map(len, groups))) == 1


def _flat(value: Any) -> Iterator[sympy.Expr]:
    if isinstance(value, tuple):
        for part in value:
            yield from _flat(part)
    else:
        yield value


def _texts(value: Any) -> Any:
    return [_texts(part) for part in value] if isinstance(value, tuple) else to_text(value)
