"""Shapes in one line of text, as ``--domain`` takes them: a name, then groups of numbers after colons."""

from collections.abc import Callable, Sequence

import sympy

from histosym import limits
from histosym.errors import InputError, located
from histosym.geometry.bounding import BOUNDING
from histosym.geometry.shapes import SHAPES, Shape
from histosym.numbers.parser import parse
from histosym.wording import choices, quoted, split_at_commas

_SPELLINGS = {"disk": "disc", "rectangle": "box", "segment": "interval"}
_MOST_MARKS = max(4 * limits.MAX_POLYGON_VERTICES, limits.MAX_DIMENSION * limits.MAX_POLYTOPE_VERTICES)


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
        if text.count(",") + text.count(":") > _MOST_MARKS:
            raise InputError("it has more numbers than the limit on vertices allows")
        name, *parts = text.split(":")
        name = name.strip().lower()
        if name == "segment" and len(parts) == 2 and len(split_at_commas(parts[0])) > 1:
            name = "edge"
        name, families = _SPELLINGS.get(name, name), _families()
        if name in BOUNDING:
            raise InputError(f"{name} takes no numbers, and stands only for a domain about given supports")
        if name not in families:
            raise InputError(f"no shape has this name; {choices(name, [*families, *BOUNDING])}")
        family = families[name]
        usage, fixed = family.text_forms[name]
        if parts:
            shape = family.from_groups(name, [[parse(x, symbol) for x in split_at_commas(part)] for part in parts])
        else:
            shape = family.standard(name, fixed or dimension or 3)
        if shape is None or fixed not in (None, shape.own_dimension):
            raise InputError(f"write it as {name}:{usage}" if usage else f"{name} takes no numbers")
        if dimension not in (None, shape.dimension):
            raise InputError(f"this shape has dimension {shape.dimension}, but dimension {dimension} is needed")
        return shape


def parse_domain(text: str, dimension: int | None = None) -> Shape:
    """As `parse_shape`, for a shape that can be a domain."""
    return as_domain(text, dimension)


def as_domain(domain: Shape | str, dimension: int | None, supports: Sequence[Shape] | None = None) -> Shape:
    """The domain that a text names. A shape itself is checked and returned.

    ``bounding-box`` and ``bounding-ball`` are drawn about ``supports``.

    >>> as_domain("bounding-box", 2, [parse_shape("disc:0,0,1"), parse_shape("point:pi,0")])
    Box(lower=[-1, -1], upper=['3.142', 1])
    """
    if isinstance(domain, str) and needs_supports(domain):
        with located(quoted(domain)):
            if not supports:
                raise InputError("it is drawn about supports, and here there are none yet: write out the shape")
            return BOUNDING[domain.strip().lower()](supports)
    if isinstance(domain, str):
        domain = parse_shape(domain, dimension)
    if not isinstance(domain, Shape):
        raise InputError(f"the domain must be a shape, such as Ball or Box, or its text, not {type(domain).__name__}")
    if domain.is_point:
        raise InputError("a point cannot be the domain")
    if not domain.is_solid:
        raise InputError(f"a {domain.noun} in dimension {domain.dimension} cannot be the domain: it has no interior")
    if dimension not in (None, domain.dimension):
        raise InputError(f"the domain has dimension {domain.dimension}, but support 1 has dimension {dimension}")
    return domain


def needs_supports(text: str) -> bool:
    """Whether ``text`` names a domain that `as_domain` draws about the supports."""
    return text.strip().lower() in BOUNDING


def fits_any_dimension(text: str) -> bool:
    """Whether ``text`` is a bare name that takes the dimension of the data."""
    name = text.strip().lower()
    family = _families().get(name)
    return family is not None and family.text_forms[name].dimension is None and family.standard(name, 1) is not None


def _families() -> dict[str, type[Shape]]:
    return {name: family for family in SHAPES.values() for name in family.text_forms}
