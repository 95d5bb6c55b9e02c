"""Shapes in one line of text, as ``--domain`` takes them: a name, then groups of numbers after colons."""

from collections.abc import Callable

import sympy

from histosym import limits
from histosym.errors import InputError, located
from histosym.geometry.shapes import SHAPES, Shape
from histosym.numbers.parser import parse
from histosym.wording import choices, quoted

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
        name, families = _SPELLINGS.get(name, name), _families()
        if name not in families:
            raise InputError(f"no shape has this name; {choices(name, families)}")
        family = families[name]
        usage, fixed = family.text_forms[name]
        if parts:
            shape = family.from_groups(name, [[parse(item, symbol) for item in part.split(",")] for part in parts])
        else:
            shape = family.standard(name, fixed or dimension or 3)
        if shape is None or fixed not in (None, shape.own_dimension):
            raise InputError(f"write it as {name}:{usage}")
        if dimension not in (None, shape.dimension):
            raise InputError(f"this shape has dimension {shape.dimension}, but dimension {dimension} is needed")
        return shape


def parse_domain(text: str, dimension: int | None = None) -> Shape:
    """As `parse_shape`, for a shape that can be a domain."""
    if not (shape := parse_shape(text, dimension)).is_solid:
        raise InputError(f"a {shape.noun} cannot be the domain")
    return shape


def fits_any_dimension(text: str) -> bool:
    """Whether ``text`` is a bare name that takes the dimension of the data."""
    name = text.strip().lower()
    family = _families().get(name)
    return family is not None and family.text_forms[name].dimension is None and family.standard(name, 1) is not None


def _families() -> dict[str, type[Shape]]:
    return {name: family for family in SHAPES.values() for name in family.text_forms}
