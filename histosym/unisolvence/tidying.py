"""Shorter ways to write the coefficients of a witness. The witness is checked afterwards."""

from collections.abc import Sequence
from math import lcm

import sympy

from histosym.geometry.shapes import Shape
from histosym.numbers.balls import enclose, sign
from histosym.numbers.fields import is_zero
from histosym.numbers.functions import trigonometric
from histosym.numbers.precision import at_precision
from histosym.unisolvence.enclosures import short_fraction

_MOST_SHAPES = 30
_LONGEST = 1_000  # operations in a coefficient that may still be a short one in disguise


def tidied(coefficients: list[sympy.Expr], shapes: Sequence[Shape]) -> list[sympy.Expr]:
    """The coefficients of a monic polynomial, or whole multiples of them where those are much shorter."""
    if not all(value.is_Rational for value in coefficients):
        names = _names(shapes[:_MOST_SHAPES]) if len(coefficients) <= _MOST_SHAPES else []
        return [_renamed(value, names) for value in coefficients]
    common = 1
    for value in coefficients:
        common = common if common % value.q == 0 else lcm(common, value.q)
    if len(coefficients) > 3 and common > 10**30:
        return [sympy.Integer(value.p * (common // value.q)) for value in coefficients]
    return coefficients


def _names(shapes: Sequence[Shape]) -> list[sympy.Expr]:
    """The irrational numbers of the data, and the slopes of its angles, shortest first."""
    numbers = {number.as_coeff_Mul()[1] for shape in shapes for number in shape.numbers() if not number.is_Rational}
    angles = {f.args[0] for number in numbers for f in number.atoms(sympy.sin, sympy.cos, sympy.tan, sympy.cot)}
    numbers |= {trigonometric(name, angle) for angle in angles if _is_oblique(angle) for name in ("tan", "cot")}
    return sorted(numbers, key=lambda number: (sympy.count_ops(number), number.has(sympy.cot), str(number)))


def _is_oblique(angle: sympy.Expr) -> bool:
    return bool(sign(trigonometric("sin", angle)) and sign(trigonometric("cos", angle)))


def _renamed(value: sympy.Expr, names: list[sympy.Expr]) -> sympy.Expr:
    """A rational multiple of one of the names, if that is the same number and shorter."""
    length = sympy.count_ops(value)
    for name in names if 3 < length < _LONGEST else ():
        with at_precision(192):
            ratio = short_fraction(enclose(value) / enclose(name))
        if ratio and sympy.count_ops(ratio * name) < length and is_zero(value - ratio * name):
            return ratio * name
    return value
