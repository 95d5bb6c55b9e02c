"""A fit in powers of the coordinates: in the basis of its space, so that what is written lies in the space."""

import math
from decimal import Decimal

import numpy as np
import sympy

from histosym.fitting.expansion import Expansion
from histosym.fitting.series import Members, Series, convert, log_sum, member_expression
from histosym.numbers.balls import enclose
from histosym.numbers.exact import Vector
from histosym.spaces import Space
from histosym.spaces.members import chosen_functions
from histosym.spaces.monomials import variables

Bounds = tuple[np.ndarray, np.ndarray]

_NOISE = math.log10(4e-15)  # a term that stays this small beside the polynomial is rounding, and is left out
_MILD = 4  # digits that may cancel before powers about the middle are tried


def space_members(space: Space, bounds: Bounds, center: Vector | None = None) -> Members:
    """The basis of the space, in powers of x - center. Their sizes are taken on the box with these corners."""
    center = center or (sympy.S.Zero,) * space.dimension
    spans = np.log10(np.abs(np.array(bounds) - np.array(center, float)).max(axis=0))
    sizes = [
        log_sum([float(abs(enclose(value)).upper().log()) / math.log(10) + spans @ alpha for alpha, value in terms])
        for terms in space.polynomials
    ]
    return Members(space.polynomials, center, (sympy.S.One,) * space.dimension, tuple(sizes))


def in_space(expansion: Expansion, columns: np.ndarray, space: Space, members: Members, scale: float) -> list[Series]:
    """`convert` for `space_members`. Where no functions of the frame's basis span the space, rounding has left it."""
    return convert(expansion, columns, members, scale, project=chosen_functions(space, expansion.frame) is None)


def in_powers(expansion: Expansion, space: Space, bounds: Bounds, scale: float) -> Series:
    """About the origin if that is near and little cancels, and else about round numbers near the middle."""

    def about(center: Vector | None) -> Series:
        return in_space(expansion, expansion.first_column, space, space_members(space, bounds, center), scale)[0]

    if not space.is_lower_set:  # a shift would change it
        return about(None)
    middle = tuple(map(_round_middle, *bounds))
    near = tuple(c * int(abs(low + high) > 2 * (high - low)) for c, low, high in zip(middle, *bounds, strict=True))
    series = about(near)
    if series.cancellation > _MILD and middle != near:
        return min(series, about(middle), key=lambda found: found.cancellation)
    return series


def _round_middle(low: float, high: float) -> sympy.Rational:
    unit = sympy.Integer(10) ** math.floor(math.log10((high - low) / 4))
    return round((low + high) / 2 / float(unit)) * unit


def _kept(series: Series) -> list[tuple[int, sympy.Expr]]:
    """The number and the member of each term that is more than rounding."""
    members = series.members
    shifted = [name - c for name, c in zip(variables(len(members.origin)), members.origin, strict=True)]
    kept = (k for k, excess in enumerate(series.excesses) if excess > _NOISE)
    return [(k, member_expression(members.polynomials[k], shifted)) for k in kept]


def as_expression(series: Series, bounds: Bounds) -> sympy.Expr:
    """With SymPy's floats, long enough that nothing is lost where terms cancel."""
    distance = (1 + np.abs(np.array(series.members.origin, float)) / (bounds[1] - bounds[0])).max()
    digits = 18 + int(series.cancellation + math.log10(distance))  # SymPy multiplies out the linear terms
    return sympy.Add(*(sympy.Rational(series.coefficients[k]).evalf(digits) * member for k, member in _kept(series)))


def as_text(series: Series, *, latex: bool = False) -> str:
    """By rising degree, with the digits of `Series.decimals`. Brackets are not multiplied out."""
    values, text = series.decimals(), ""
    for k, member in _kept(series):
        number, factor = decimal_text(values[k].copy_abs()), sympy.latex(member) if latex else str(member)
        if latex and "e" in number:
            number = "{} \\cdot 10^{{{}}}".format(*number.replace("+", "").split("e"))
        factor = f"({factor})" if member.is_Add else factor
        text += f" {'-' if values[k] < 0 else '+'} {number}" + (("\\," if latex else "*") + factor) * (member != 1)
    return ("-" * text.startswith(" -") + text[3:]) or "0"


def decimal_text(value: Decimal) -> str:
    """Without zeros at the end of its fraction."""
    number, mark, exponent = f"{value:g}".partition("e")
    return (number.rstrip("0").rstrip(".") if "." in number else number) + mark + exponent
