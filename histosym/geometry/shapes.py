"""The shapes. Each is a support and, unless it is a point, a domain. docs/extending.md shows how to add one."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import sympy

from histosym import limits
from histosym.errors import InputError
from histosym.geometry.affine import (
    AffineMap,
    det,
    diagonal,
    is_diagonal,
    require_independent,
    require_regular,
    stretch,
)
from histosym.geometry.cells import POINT, UNIT_CELLS, UnitCell
from histosym.geometry.triangulation import Hull, convex_hull, triangulate
from histosym.numbers.balls import sign
from histosym.numbers.exact import Matrix, Vector, exact, rows, to_python, to_text, vector
from histosym.numbers.functions import absolute, sqrt
from histosym.wording import listed

Groups = list[list[sympy.Expr]]  # the numbers of a text form, which colons divide into groups

_ZERO = sympy.S.Zero


class Piece(NamedTuple):
    """The image of a unit cell under y ↦ matrix·y + offset.

    Moments, cubature and the search for Λ see a shape only through its pieces.

    Attributes
    ----------
    reference : {"point", "ball", "cube", "simplex"}
        The name of the unit cell.
    offset : tuple of sympy.Expr
        The image of the origin.
    matrix : tuple of tuple of sympy.Expr
        It has a column for each dimension of the cell, so an edge or a face has fewer columns than rows.
    share : sympy.Expr
        The measure of the piece divided by that of the whole shape.
    """

    reference: str
    offset: Vector
    matrix: Matrix
    share: sympy.Expr = sympy.S.One

    @property
    def cell(self) -> UnitCell:
        """The unit cell that ``reference`` names."""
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
    """How a shape is written after one of its names, as in ``--domain disc:0,0,1``.

    Attributes
    ----------
    usage : str
        The numbers that follow the name, such as "CX,CY,R". It is empty if none may follow.
    dimension : int or None
        The shape's own dimension, if the name fixes it.
    """

    usage: str
    dimension: int | None = None


@dataclass(frozen=True, init=False, repr=False)
class Shape(ABC):
    """A compact set with exact data, which may hold symbols: the base class of supports and domains.

    Shapes are immutable and hashable, and ``==`` compares how they are written. Wherever a shape takes a number, it may
    be an int, a fraction, text such as "0.1" or "cos(pi/7)", a SymPy expression, or a float, which counts at its binary
    value.

    A new shape needs only its fields, `_pieces` and `transformed`. docs/extending.md adds one.

    Examples
    --------
    >>> disc = Ball(("1/2", 0), "1/4")
    >>> isinstance(disc, Shape), disc.dimension, disc.centroid, disc.text
    (True, 2, (1/2, 0), 'ball:0.5,0,0.25')
    """

    type_name: ClassVar[str]
    #: Whether it has `pieces`. One with a hole has only `signed_pieces`.
    is_tiled: ClassVar[bool] = True
    #: What it is called in each dimension of its own, where that is not its type's name.
    nouns: ClassVar[dict[int, str]] = {}
    #: The names that stand for it in one line of text, as after --domain.
    text_forms: ClassVar[dict[str, TextForm]] = {}

    @abstractmethod
    def _pieces(self) -> tuple[Piece, ...]:
        """Cut the shape into pieces whose shares add up to 1."""

    @abstractmethod
    def transformed(self, mapping: AffineMap) -> "Shape":
        """The image under an affine map, which ``mapping(shape)`` gives too.

        Parameters
        ----------
        mapping : AffineMap
            A map of the shape's dimension.

        Returns
        -------
        Shape
            It is of another class where the image needs one: a sheared ball is an `Ellipsoid`.

        Raises
        ------
        InputError
            If the dimensions differ.

        Examples
        --------
        >>> Ball((0, 0), 1).transformed(AffineMap([[2, 0], [0, 1]]))
        Ellipsoid(center=[0, 0], matrix=[[2, 0], [0, 1]])
        """

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        """Affine images of unit cells that tile the shape."""
        return self._pieces()

    @property
    def signed_pieces(self) -> tuple[Piece, ...]:
        """Pieces whose means, times their shares, add up to the mean over the shape. A hole has a negative share."""
        return self.pieces

    @property
    def hull(self) -> "Shape":
        """The shape with its hole filled in, if it has one. Pieces tile that."""
        return self

    @property
    def dimension(self) -> int:
        """The dimension of the space in which the shape lies."""
        return len(self.hull.pieces[0].offset)

    @property
    def own_dimension(self) -> int:
        """0 for a point, 1 for an edge, 2 for a face, and `dimension` for a solid."""
        return 0 if self.is_point else len(self.hull.pieces[0].matrix[0])

    @property
    def is_point(self) -> bool:
        """Whether the shape is a single point."""
        return self.hull.pieces[0].cell is POINT

    @property
    def is_solid(self) -> bool:
        """Whether it has an interior. Points, edges and faces have none."""
        return self.own_dimension == self.dimension

    @property
    def is_round(self) -> bool:
        """Whether it has a curved piece, and so no `outline`."""
        return not all(piece.cell.is_polytope for piece in self.hull.pieces)

    @property
    def is_convex(self) -> bool:
        """Whether the shape is known to be convex. A class with several pieces overrides this if it is."""
        return len(self.signed_pieces) == 1

    @property
    def outline(self) -> Matrix:
        """The corners of a shape that is not round. In the plane they are in order along the boundary."""
        if self.is_round or len(self.pieces) > 1:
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
        """The exact centre of mass."""
        k = len(self.hull.pieces[0].matrix[0])
        terms = ([piece.share * x for x in piece.at([piece.cell.centroid(k)] * k)] for piece in self.hull.pieces)
        return tuple(sympy.Add(*column) for column in zip(*terms, strict=True))

    def numbers(self) -> Iterator[sympy.Expr]:
        """Every number that defines the shape.

        Yields
        ------
        sympy.Expr
            The numbers of its fields, in order.

        Examples
        --------
        >>> list(Ball((0, 2), "1/3").numbers())
        [0, 2, 1/3]
        """
        for field in fields(self):
            yield from _flat(getattr(self, field.name))

    @cached_property
    def free_symbols(self) -> frozenset[sympy.Symbol]:
        """The symbols that its numbers hold."""
        return frozenset().union(*(number.free_symbols for number in self.numbers() if not number.is_Rational))

    @property
    def noun(self) -> str:
        """What it is called: a ball in the plane is a "disc"."""
        if self.own_dimension == 1:
            return "interval" if self.is_solid else "segment"
        return self.nouns.get(self.own_dimension, self.type_name)

    @property
    def description(self) -> str:
        """The shape in words, as it stands in a report, such as "the unit disc"."""
        if self.is_round:
            return f"the {self.noun} {self.text.partition(':')[2]}"
        return f"the {self.noun} with vertices {listed(map(_point_text, self.outline), most=6)}"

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
        """Read the shape from the numbers of a text form. `parse_shape` calls this.

        Parameters
        ----------
        name : str
            One of the class's `text_forms`.
        groups : list of list of sympy.Expr
            The numbers after the name: colons divide the groups, and commas the numbers in a group.

        Returns
        -------
        Shape or None
            None if the groups do not have the form that the name takes.

        Raises
        ------
        TypeError
            If the class has no text form.
        """
        raise TypeError(f"the {cls.type_name} cannot be read from text")

    @classmethod
    def standard(cls, name: str, dimension: int) -> "Shape | None":
        """The shape that a name stands for without numbers, as "disc" stands for the unit disc.

        Parameters
        ----------
        name : str
            One of the class's `text_forms`.
        dimension : int
            The dimension of the result.

        Returns
        -------
        Shape or None
            None if this name needs numbers.
        """
        return None

    def to_dict(self) -> dict[str, Any]:
        """The shape as it stands in a configuration file.

        Returns
        -------
        dict
            Its "type" and its fields, with every number as exact text.

        Examples
        --------
        >>> Ball((0, 2), "1/3").to_dict()
        {'type': 'ball', 'center': ['0', '2'], 'radius': '1/3'}
        """
        return {"type": self.type_name} | {field.name: _texts(getattr(self, field.name)) for field in fields(self)}

    def _set(self, **values: Any) -> None:
        """Set the fields, which are frozen, from ``__init__``."""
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
    """The noun that fits all the shapes, such as "disc", or ``otherwise`` if they are of several kinds."""
    nouns = {shape.noun for shape in shapes}
    return nouns.pop() if len(nouns) == 1 else otherwise


def _point_text(point: Vector, brackets: str = "()") -> str:
    return brackets[0] + ", ".join(map(to_text, point)) + brackets[1]


def _are_rows(groups: Groups) -> bool:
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


@dataclass(frozen=True, init=False, repr=False)
class Point(Shape):
    """A node: the limit of small supports. The mean of a function over it is the function's value.

    Parameters
    ----------
    at : number or sequence of numbers
        The coordinates. A lone number is a point of the line.

    Raises
    ------
    InputError
        If a coordinate is not a real number.

    Examples
    --------
    >>> Point(("1/3", "sqrt(2)")).centroid
    (1/3, sqrt(2))
    """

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
        return f"the point {_point_text(self.at)}"

    @classmethod
    def from_groups(cls, name: str, groups: Groups) -> Shape | None:
        return cls(groups[0]) if len(groups) == 1 else None


@dataclass(frozen=True, init=False, repr=False)
class Ellipsoid(Shape):
    """An ellipse or an ellipsoid: the image of the unit ball under x ↦ matrix·x + center.

    Parameters
    ----------
    center : sequence of n numbers
        The centre.
    matrix : array_like, shape (n, n)
        A regular matrix. A diagonal one holds the semi-axes.

    Raises
    ------
    InputError
        If the matrix has the wrong size, or is not proved to be regular.

    Examples
    --------
    >>> Ellipsoid((0, 0), [[2, 0], [0, 3]]).measure
    6*pi
    """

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
        if not _are_rows(groups):
            return None
        return cls(groups[0], diagonal(tuple(groups[1])) if len(groups) == 2 else groups[1:])


@dataclass(frozen=True, init=False, repr=False)
class Parallelotope(Shape):
    """The image of the cube [-1, 1]ᵏ under x ↦ matrix·x + center: what an affine map makes of a box.

    Parameters
    ----------
    center : sequence of n numbers
        The centre.
    matrix : array_like, shape (n, k)
        Its columns are half the edges. With k < n the shape is a face, which may be a support or the domain.

    Raises
    ------
    InputError
        If the matrix has the wrong size, or its columns are not proved to be independent.

    Examples
    --------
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


@dataclass(frozen=True, init=False, repr=False)
class Box(Shape):
    """An interval, a rectangle or a box along the axes.

    Parameters
    ----------
    lower, upper : number or sequence of numbers
        The corners with the least and the greatest coordinates. Symbolic ends are taken to be in order.

    Raises
    ------
    InputError
        If the corners differ in length, or a lower end is not proved to be below its upper end.

    Examples
    --------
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
        sides = (_point_text(ends, "[]") for ends in zip(self.lower, self.upper, strict=True))
        return f"the {self.noun} {' × '.join(sides)}"

    @classmethod
    def from_groups(cls, name: str, groups: Groups) -> Shape | None:
        corners = [[end] for end in groups[0]] if len(groups) == 1 else groups
        if len(corners) != 2 or not _are_rows(corners):
            return None
        box = cls(*corners)
        if name in ("square", "cube") and len({b - a for a, b in zip(*corners, strict=True)}) > 1:
            raise InputError(f"the sides of a {name} are equal; write box:... for unequal ones")
        return box

    @classmethod
    def standard(cls, name: str, dimension: int) -> Shape:
        return cls([-1] * dimension, [1] * dimension)


@dataclass(frozen=True, init=False, repr=False)
class Ball(Shape):
    """An interval, a disc or a ball.

    Parameters
    ----------
    center : number or sequence of numbers
        The centre, whose length sets the dimension.
    radius : number
        A positive number. A symbolic radius is taken to be positive.

    Raises
    ------
    InputError
        If the radius is not proved to be positive. A ball of radius 0 is written as a `Point`.

    Examples
    --------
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
        return f"the {self.noun} of radius {to_text(self.radius)} about {_point_text(self.center)}"

    @classmethod
    def from_groups(cls, name: str, groups: Groups) -> Shape | None:
        *center, radius = (number for group in groups for number in group)
        return cls(center, radius) if center and list(map(len, groups[1:])) in ([], [1]) else None

    @classmethod
    def standard(cls, name: str, dimension: int) -> Shape:
        return cls([0] * dimension, 1)


@dataclass(frozen=True, init=False, repr=False)
class Annulus(Shape):
    """The points between two concentric circles, or between two spheres.

    Parameters
    ----------
    center : sequence of numbers
        The centre, in two or more dimensions.
    inner, outer : number
        The radii, with 0 < inner < outer. Symbolic radii are taken to be so.

    Raises
    ------
    InputError
        If the radii are not proved to be in that order, or the dimension is 1.

    Examples
    --------
    >>> Annulus((0, 0), "1/2", 1).measure
    3*pi/4
    """

    type_name, is_tiled = "annulus", False
    nouns: ClassVar = {3: "spherical shell"}
    text_forms: ClassVar = {"annulus": TextForm("CX,CY,INNER,OUTER")}
    center: Vector
    inner: sympy.Expr
    outer: sympy.Expr

    def __init__(self, center: Any, inner: Any, outer: Any) -> None:
        self._set(center=vector(center), inner=exact(inner), outer=exact(outer))
        if len(self.center) == 1:
            raise InputError("an annulus needs at least two dimensions: on the line it would be two intervals")
        for name, radius in (("inner", self.inner), ("outer", self.outer)):
            if sign(radius) != 1 and not radius.free_symbols:
                raise InputError(f"the {name} radius of an annulus must be positive, not {to_text(radius)}")
        if sign(width := self.outer - self.inner) != 1 and not width.free_symbols:
            raise InputError(
                f"the inner radius of an annulus must be below the outer, but they are {to_text(self.inner)} and "
                f"{to_text(self.outer)}"
            )

    def _pieces(self) -> tuple[Piece, ...]:
        raise InputError("this does not apply to an annulus, because it has a hole")

    @cached_property
    def signed_pieces(self) -> tuple[Piece, ...]:
        hole, whole = self.inner**self.dimension, self.outer**self.dimension
        (outer,), (inner,) = self.hull.pieces, Ball(self.center, self.inner).pieces
        return outer._replace(share=whole / (whole - hole)), inner._replace(share=-hole / (whole - hole))

    @cached_property
    def hull(self) -> Ball:
        return Ball(self.center, self.outer)

    @property
    def measure(self) -> sympy.Expr:
        n = self.dimension
        return self.hull.pieces[0].cell.measure(n) * (self.outer**n - self.inner**n)

    def transformed(self, mapping: AffineMap) -> "Annulus":
        """Only a similarity takes an annulus to an annulus."""
        inner, outer = mapping(Ball(self.center, self.inner)), mapping(self.hull)
        if not (isinstance(inner, Ball) and isinstance(outer, Ball)):
            raise InputError("this map is no similarity, so the image of an annulus is no annulus")
        return Annulus(outer.center, inner.radius, outer.radius)

    @property
    def description(self) -> str:
        radii = f"from radius {to_text(self.inner)} to {to_text(self.outer)}"
        return f"the {self.noun} {radii} about {_point_text(self.center)}"

    @classmethod
    def from_groups(cls, name: str, groups: Groups) -> Shape | None:
        numbers = [number for group in groups for number in group]
        return cls(numbers[:-2], *numbers[-2:]) if len(numbers) > 3 else None


def simplex_piece(vertices: Matrix) -> Piece:
    """The simplex with these vertices, as an image of the unit simplex.

    Parameters
    ----------
    vertices : sequence of tuple of sympy.Expr
        The k + 1 exact vertices. They are not checked.

    Returns
    -------
    Piece
        Its offset is the first vertex, its columns are the edges from there, and its share is 1.

    Examples
    --------
    >>> simplex_piece(rows([(1, 1), (3, 1), (1, 4)])).matrix
    ((2, 0), (0, 3))
    """
    first, *others = vertices
    return Piece("simplex", first, tuple(tuple(other[i] - start for other in others) for i, start in enumerate(first)))


@dataclass(frozen=True, init=False, repr=False)
class Simplex(Shape):
    """A segment, a triangle or a tetrahedron: the hull of k + 1 points, with its k-dimensional measure.

    In a dimension above k it is an edge or a face, which may be a support or the domain.

    Parameters
    ----------
    vertices : array_like, shape (k + 1, n)
        One vertex a row, with 1 ≤ k ≤ n.

    Raises
    ------
    InputError
        If there are too few or too many vertices, or they are not proved to span k dimensions.

    Examples
    --------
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
        return cls(groups) if _are_rows(groups) and cls.text_forms[name].usage else None

    @classmethod
    def standard(cls, name: str, dimension: int) -> Shape | None:
        low = -1 if name.startswith("biunit") else 0
        vertices = [[1 if axis == i else low for axis in range(dimension)] for i in range(-1, dimension)]
        return None if name == "edge" else cls(vertices)


@dataclass(frozen=True, init=False, repr=False)
class Polygon(Shape):
    """A simple polygon, convex or not.

    Parameters
    ----------
    vertices : array_like, shape (m, 2)
        The vertices along the boundary, in either orientation. The first may be repeated at the end. With symbolic
        vertices the polygon is taken to be simple, and its pieces are a fan of triangles with signed shares.

    Raises
    ------
    InputError
        If the boundary meets itself or encloses no area, or there are too few or too many vertices.

    Examples
    --------
    >>> Polygon([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]).measure
    3
    """

    type_name = "polygon"
    text_forms: ClassVar = {"polygon": TextForm("X0,Y0:X1,Y1:X2,Y2:...", 2)}
    vertices: Matrix

    def __init__(self, vertices: Any) -> None:
        corners = rows(vertices)
        self._set(vertices=corners[:-1] if corners[0] == corners[-1] else corners)
        if len(corners[0]) != 2:
            raise InputError(f"the vertices of a polygon have 2 coordinates, not {len(corners[0])}")
        if not 3 <= len(self.vertices) <= limits.MAX_POLYGON_VERTICES:
            raise InputError(f"a polygon has 3 to {limits.MAX_POLYGON_VERTICES} vertices, not {len(self.vertices)}")
        if self.measure == 0:
            raise InputError("the polygon has no area")

    @cached_property
    def triangles(self) -> tuple[Matrix, ...]:
        """Triangles that tile the polygon, anticlockwise."""
        count = len(self.vertices)
        corners = [(0, i, i + 1) for i in range(1, count - 1)] if self.free_symbols else triangulate(self.vertices)
        return tuple(tuple(self.vertices[i] for i in triangle) for triangle in corners)

    def _signed_area(self) -> sympy.Expr:
        return sympy.Add(*(det(simplex_piece(triangle).matrix) for triangle in self.triangles)) / 2

    def _pieces(self) -> tuple[Piece, ...]:
        area = self._signed_area()
        return tuple(piece._replace(share=det(piece.matrix) / 2 / area) for piece in map(simplex_piece, self.triangles))

    @property
    def measure(self) -> sympy.Expr:
        return absolute(self._signed_area())

    def transformed(self, mapping: AffineMap) -> "Polygon":
        return Polygon([mapping(vertex) for vertex in self.vertices])

    @property
    def outline(self) -> Matrix:
        return self.vertices

    @classmethod
    def from_groups(cls, name: str, groups: Groups) -> Shape | None:
        return cls(groups) if _are_rows(groups) else None


@dataclass(frozen=True, init=False, repr=False)
class Polytope(Shape):
    """The convex hull of points: a prism, a pyramid, a cell of a mesh.

    Parameters
    ----------
    vertices : array_like, shape (m, n)
        The points, which may come in any order, repeat, or lie inside. Symbols may shift them all alike.

    Raises
    ------
    InputError
        If the points lie in one hyperplane, are too many, or hold symbols in any other way.

    Examples
    --------
    >>> pyramid = Polytope([(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 0), (0, 0, 1)])
    >>> pyramid.measure, pyramid.centroid
    (1/3, (3/8, 3/8, 1/4))
    """

    type_name = "polytope"
    text_forms: ClassVar = {"polytope": TextForm("X0,Y0,Z0:X1,Y1,Z1:X2,Y2,Z2:...")}
    vertices: Matrix

    def __init__(self, vertices: Any) -> None:
        self._set(vertices=rows(vertices))
        if (count := len(self.vertices)) > limits.MAX_POLYTOPE_VERTICES:
            raise InputError(f"the polytope has {count} vertices, past the limit of {limits.MAX_POLYTOPE_VERTICES}")
        _ = self._hull  # a flat one is refused here, not at its first use

    @cached_property
    def _hull(self) -> Hull:
        if not self.free_symbols:
            return convex_hull(self.vertices)
        moved = tuple(map(AffineMap.translation([-x for x in self.vertices[0]]), self.vertices))
        if any(x.free_symbols for vertex in moved for x in vertex):
            raise InputError("symbols may only shift a polytope as a whole, since its faces depend on its vertices")
        return convex_hull(moved)

    def _simplices(self) -> list[Piece]:
        return [simplex_piece(tuple(self.vertices[i] for i in simplex)) for simplex in self._hull.simplices]

    @cached_property
    def _shares(self) -> Vector:
        volumes = [absolute(det(piece.matrix)) for piece in self._simplices()]
        whole = sympy.Add(*volumes)
        return tuple(volume / whole for volume in volumes)

    def _pieces(self) -> tuple[Piece, ...]:
        return tuple(piece._replace(share=share) for piece, share in zip(self._simplices(), self._shares, strict=True))

    def transformed(self, mapping: AffineMap) -> "Polytope":
        """The tiling and its shares are carried along, so the map may hold symbols."""
        image = object.__new__(Polytope)
        image._set(vertices=tuple(map(mapping, self.vertices)), _hull=self._hull, _shares=self._shares)
        return image

    @property
    def is_convex(self) -> bool:
        return True

    @property
    def outline(self) -> Matrix:
        return tuple(self.vertices[i] for i in self._hull.corners)

    @classmethod
    def from_groups(cls, name: str, groups: Groups) -> Shape | None:
        return cls(groups) if _are_rows(groups) else None


#: The class for each "type" in a configuration file. The other keys there are the class's fields.
SHAPES: dict[str, type[Shape]] = {
    shape.type_name: shape
    for shape in (Point, Ball, Annulus, Ellipsoid, Box, Parallelotope, Simplex, Polygon, Polytope)
}
