"""Shapes in one line of text, as ``--domain`` takes them: a name, then groups of numbers after colons."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

import numpy as np
import sympy

from histosym import limits
from histosym.errors import InputError, located
from histosym.geometry.cells import CUBE
from histosym.geometry.reals import PRECISION, Real, bounds, real
from histosym.geometry.relations import extent, inside
from histosym.geometry.shapes import SHAPES, Ball, Box, Shape
from histosym.numbers.exact import refuse_symbols
from histosym.numbers.parser import parse
from histosym.numbers.precision import at_precision
from histosym.wording import choices, quoted, split_at_commas

# ----------------------------------------------------------------------------------------------------------------------
# A box or a ball about the supports, in short numbers. Floats only suggest it: that it holds them is proved.

_DIGITS = 4  # of the width, to which a number that is not short is rounded outward
_SHORT_DIGITS = 7
_HAIR = Fraction(1, 10**100)  # a relative difference below this may be only the radius of an enclosure
_MOST_CORNERS = 6  # the dimension up to which a piece counts by its corners, and not by a ball about it

Ends = list[tuple[Fraction, Fraction]]


def _bounding_box(supports: Sequence[Shape]) -> Shape:
    """The least box along the axes, or one a little larger. An axis without extent gets that of the widest."""
    ends = _ends(supports)
    pad = _widest(ends) / 2
    ends = [(low, high) if low < high else (low - pad, high + pad) for low, high in ends]

    def box(tolerance: Fraction) -> Shape:
        lower = [-_tidy_above(-low, high - low, tolerance) for low, high in ends]
        return Box(lower, [_tidy_above(high, high - low, tolerance) for low, high in ends])

    return _first_holding(map(box, (_HAIR, Fraction(0))), supports)


def _bounding_ball(supports: Sequence[Shape]) -> Shape:
    """The least ball, or one a little larger with a rounder centre. An ellipsoid counts as the ball about it."""
    ends = _ends(supports)
    middle = [(low + high) / 2 for low, high in ends]
    unit = _widest(ends)
    with at_precision(PRECISION):
        balls = np.vstack([rows for support in supports for rows in _balls_about(support, middle, unit)])

    def reach(center: Sequence[Fraction]) -> Fraction:
        offset = [float((x - origin) / unit) for x, origin in zip(center, middle, strict=True)]
        return Fraction(max(_reaches(balls, np.array(offset)).max(), 0.5)) * unit

    best = [origin + Fraction(x) * unit for origin, x in zip(middle, _center(balls), strict=True)]
    centers = ([_rounded(x, _step(unit, digits), round) for x in best] for digits in range(2 * _DIGITS))
    center = next((center for center in centers if reach(center) <= reach(best) * Fraction(1001, 1000)), best)
    radius, rounding = reach(center), Fraction(1, 10**12)
    radii = _tidy_above(radius, radius, rounding), _tidy_above(radius * (1 + rounding), radius, Fraction(0))
    return _first_holding((Ball(center, radius) for radius in radii), supports)


_BOUNDING: dict[str, Callable[[Sequence[Shape]], Shape]] = {
    "bounding-box": _bounding_box,
    "bounding-ball": _bounding_ball,
}


def _first_holding(candidates: Iterator[Shape], supports: Sequence[Shape]) -> Shape:
    for candidate in candidates:
        if all(inside(support, candidate) for support in supports):
            return candidate
    raise InputError("no shape could be proved to hold the supports: write one out")


def _fraction(x: Real) -> Fraction:
    return Fraction(int(x.numerator), int(x.denominator))


def _ends(supports: Sequence[Shape]) -> Ends:
    refuse_symbols((symbol for support in supports for symbol in support.free_symbols), "the supports hold")
    axes = zip(*map(extent, supports), strict=True)
    ends = [(_fraction(min(low for low, _ in pairs)), _fraction(max(high for _, high in pairs))) for pairs in axes]
    blur = _HAIR * max(abs(end) for pair in ends for end in pair)
    return [(low, high if high - low > blur else low) for low, high in ends]


def _widest(ends: Ends) -> Fraction:
    return max(high - low for low, high in ends) or Fraction(2)


def _step(width: Fraction, digits: int) -> Fraction:
    """The last place of the width when it is written to so many digits."""
    magnitude = math.floor(math.log10(width.numerator) - math.log10(width.denominator) + 1e-9)
    return Fraction(10) ** (magnitude + 1 - digits)


def _rounded(value: Fraction, step: Fraction, rounding: Callable[[Fraction], int]) -> Fraction:
    return rounding(value / step) * step


def _tidy_above(value: Fraction, width: Fraction, tolerance: Fraction) -> Fraction:
    """A short decimal or fraction that is within ``tolerance`` widths of the value; else the value rounded up."""
    for short in (_rounded(value, _step(width, _SHORT_DIGITS), round), value.limit_denominator(99)):
        if abs(short - value) <= tolerance * width:
            return short
    return _rounded(value, _step(width, _DIGITS), math.ceil)


def _balls_about(shape: Shape, middle: Sequence[Fraction], unit: Fraction) -> Iterator[np.ndarray]:
    """Rows of a centre and a radius, about ``middle`` and in this unit, whose convex hull holds the shape."""

    def scaled(number: sympy.Expr, origin: Fraction = Fraction(0)) -> float:
        return float((_fraction(bounds(real(number))[0]) - origin) / unit)

    for piece in shape.hull.pieces:
        offset, k = np.array(list(map(scaled, piece.offset, middle))), len(piece.matrix[0])
        matrix = np.array([[scaled(x) if x else 0.0 for x in row] for row in piece.matrix])
        if piece.cell.is_polytope and (k <= _MOST_CORNERS or piece.cell is not CUBE):
            corners = piece.cell.corners(k).T @ matrix.T + offset
            yield np.column_stack([corners, np.zeros(len(corners))])
        else:
            yield np.append(offset, np.linalg.norm(matrix, 2) * (math.sqrt(k) if piece.cell is CUBE else 1))


def _reaches(balls: np.ndarray, center: np.ndarray) -> np.ndarray:
    return np.asarray(np.linalg.norm(balls[:, :-1] - center, axis=1) + balls[:, -1])


def _center(balls: np.ndarray) -> np.ndarray:
    """The centre of the least ball about the balls. A few of them fix it, and those are gathered farthest first."""
    from scipy.optimize import minimize

    best = center = np.zeros(balls.shape[1] - 1)
    few: list[int] = []
    while (farthest := int(_reaches(balls, center).argmax())) not in few and len(few) < 20 * len(center):
        few.append(farthest)
        holding = {"type": "ineq", "fun": lambda z: z[-1] - _reaches(balls[few], z[:-1])}
        start = np.append(center, _reaches(balls, center).max())
        center = minimize(lambda z: z[-1], start, method="SLSQP", constraints=holding, tol=1e-12).x[:-1]
        best = min(best, center, key=lambda point: _reaches(balls, point).max())
    return best


# ----------------------------------------------------------------------------------------------------------------------
# From text to a shape.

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
        if name in _BOUNDING:
            raise InputError(f"{name} takes no numbers, and stands only for a domain about given supports")
        if name not in families:
            raise InputError(f"no shape has this name; {choices(name, [*families, *_BOUNDING])}")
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
            return _BOUNDING[domain.strip().lower()](supports)
    if isinstance(domain, str):
        domain = parse_shape(domain, dimension)
    if not isinstance(domain, Shape):
        raise InputError(f"the domain must be a shape, such as Ball or Box, or its text, not {type(domain).__name__}")
    if domain.is_point:
        raise InputError("a point cannot be the domain")
    if dimension not in (None, domain.dimension):
        raise InputError(f"the domain has dimension {domain.dimension}, but support 1 has dimension {dimension}")
    return domain


def needs_supports(text: str) -> bool:
    """Whether ``text`` names a domain that `as_domain` draws about the supports."""
    return text.strip().lower() in _BOUNDING


def fits_any_dimension(text: str) -> bool:
    """Whether ``text`` is a bare name that takes the dimension of the data."""
    name = text.strip().lower()
    family = _families().get(name)
    return family is not None and family.text_forms[name].dimension is None and family.standard(name, 1) is not None


def _families() -> dict[str, type[Shape]]:
    return {name: family for family in SHAPES.values() for name in family.text_forms}


def shape_text(shape: Shape) -> str:
    """`Shape.text`, under its released name."""
    return shape.text
