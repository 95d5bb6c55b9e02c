"""Shapes in one line of text, as ``--domain`` takes them: a name, then groups of numbers after colons."""

from collections.abc import Callable
from dataclasses import fields

import sympy

from histosym import limits
from histosym.errors import InputError, located
from histosym.geometry import Ball, Box, Ellipsoid, Parallelotope, Point, Polygon, Shape, Simplex
from histosym.geometry.affine import diagonal
from histosym.io.wording import choices, quoted
from histosym.numbers.exact import to_text
from histosym.numbers.parser import parse

Groups = list[list[sympy.Expr]]

#: For each name: its family, its dimension if the name fixes one, and how it is written.
_NAMES: dict[str, tuple[type[Shape], int | None, str]] = {
    "interval": (Box, 1, "interval:LOW,HIGH"),
    "disc": (Ball, 2, "disc:CX,CY,R"),
    "ball": (Ball, None, "ball:CX,CY,CZ,R"),
    "square": (Box, 2, "square:X0,Y0:X1,Y1"),
    "cube": (Box, None, "cube:X0,Y0,Z0:X1,Y1,Z1"),
    "box": (Box, None, "box:X0,Y0:X1,Y1"),
    "triangle": (Simplex, 2, "triangle:X0,Y0:X1,Y1:X2,Y2"),
    "tetrahedron": (Simplex, 3, "tetrahedron:X0,Y0,Z0:X1,Y1,Z1:X2,Y2,Z2:X3,Y3,Z3"),
    "simplex": (Simplex, None, "simplex:X0,Y0:X1,Y1:X2,Y2"),
    "polygon": (Polygon, 2, "polygon:X0,Y0:X1,Y1:X2,Y2:..."),
    "ellipse": (Ellipsoid, 2, "ellipse:CX,CY:A,B"),
    "ellipsoid": (Ellipsoid, None, "ellipsoid:CENTRE:SEMIAXES or ellipsoid:CENTRE:ROW:ROW:..."),
    "parallelotope": (Parallelotope, None, "parallelotope:CENTRE:ROW:ROW:..."),
    "point": (Point, None, "point:X,Y"),
}
_SPELLINGS = {"disk": "disc", "rectangle": "box", "segment": "interval"}


def parse_shape(
    text: str, dimension: int | None = None, *, symbol: Callable[[str], sympy.Symbol] | None = None
) -> Shape:
    """The shape that ``text`` names, which must have ``dimension`` if that is given.

    A bare ``ball``, ``cube``, ``box`` or ``simplex`` takes ``dimension``, or else three.
    Names among the numbers go to ``symbol``, or are refused.

    >>> parse_shape("disc:0,0,150"), parse_shape("cube", 2)
    (Ball(center=[0, 0], radius=150), Box(lower=[-1, -1], upper=[1, 1]))
    """
    with located(quoted(text, 60)):
        if text.count(",") + text.count(":") > 2 * limits.MAX_POLYGON_VERTICES + 2:
            raise InputError(f"it has more numbers than the limit of {limits.MAX_POLYGON_VERTICES} vertices allows")
        name, *parts = text.split(":")
        name = name.strip().lower()
        name = _SPELLINGS.get(name, name)
        if name not in _NAMES:
            raise InputError(f"no shape has this name; {choices(name, _NAMES)}")
        family, fixed, usage = _NAMES[name]
        if parts:
            shape = _built(family, [[parse(item, symbol) for item in part.split(",")] for part in parts])
        else:
            shape = _reference(family, fixed or dimension or 3)
        if shape is None or fixed not in (None, shape.dimension):
            raise InputError(f"write it as {usage}")
        if name in ("square", "cube") and len({b - a for a, b in zip(*_groups(shape), strict=True)}) > 1:
            raise InputError(f"the sides of a {name} are equal; write box:... for unequal ones")
        if dimension not in (None, shape.dimension):
            raise InputError(f"this shape has dimension {shape.dimension}, but dimension {dimension} is needed")
        return shape


def parse_domain(text: str, dimension: int | None = None) -> Shape:
    """As `parse_shape`, for a shape that can be a domain."""
    if isinstance(shape := parse_shape(text, dimension), Point):
        raise InputError("a point cannot be the domain")
    return shape


def fits_any_dimension(text: str) -> bool:
    """Whether ``text`` is a bare name that takes the dimension of the data."""
    return text.strip().lower() in ("ball", "cube", "box", "simplex")


def _reference(family: type[Shape], n: int) -> Shape | None:
    if family is Ball:
        return Ball([0] * n, 1)
    if family is Box:
        return Box([-1] * n, [1] * n)
    return Simplex([[0] * n, *diagonal((sympy.S.One,) * n)]) if family is Simplex else None


def _built(family: type[Shape], groups: Groups) -> Shape | None:
    """None if the groups do not have the family's form."""
    first, lengths = groups[0], [len(group) for group in groups]
    if family is Point and len(groups) == 1:
        return Point(first)
    if family is Ball and (lengths[1:] == [1] or (len(groups) == 1 and len(first) > 1)):
        *center, radius = (number for group in groups for number in group)
        return Ball(center, radius)
    if family is Box and lengths == [2]:
        return Box(*first)
    if len(groups) < 2 or len(set(lengths)) > 1:
        return None
    if family is Box and len(groups) == 2:
        return Box(*groups)
    if family is Ellipsoid:
        return Ellipsoid(first, diagonal(tuple(groups[1])) if len(groups) == 2 else groups[1:])
    if family is Parallelotope:
        return Parallelotope(first, groups[1:])
    if family is Simplex:
        return Simplex(groups)
    return Polygon(groups) if family is Polygon else None


def _groups(shape: Shape) -> Groups:
    groups: Groups = []
    for field in fields(shape):
        value = getattr(shape, field.name)
        if not isinstance(value, tuple):
            groups[-1].append(value)
        else:
            groups += map(list, value if isinstance(value[0], tuple) else [value])
    return groups


def shape_text(shape: Shape) -> str:
    """Text without spaces that `parse_shape` reads back.

    >>> shape_text(Ball((0, "1/3"), "0.5"))
    'ball:0,1/3,0.5'
    """
    groups = (",".join(map(to_text, group)) for group in _groups(shape))
    return ":".join([shape.type_name, *groups]).replace(" ", "")
