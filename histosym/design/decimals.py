"""Exact coordinates rounded to decimals, for drawings and machines that take no formulas."""

from dataclasses import fields
from typing import Any

import sympy

from histosym.errors import InputError, UndecidedError, located
from histosym.geometry import Ball, Configuration, Shape
from histosym.numbers.balls import enclose, to_fraction
from histosym.numbers.functions import sqrt
from histosym.numbers.precision import at_precision

_PRECISION = 1600


def to_decimals(config: Configuration, places: int, *, shrink: bool) -> Configuration:
    """Every number of the supports rounded to so many places. The domain stays as it is.

    With ``shrink``, each ball also loses from its radius what its centre may have moved, and so stays inside the ball
    that it replaces: balls that were disjoint and inside the domain still are.
    """
    unit = sympy.Rational(1, 10**places)
    with located(f"{places} decimals are too few"), at_precision(_PRECISION):
        supports = [_rounded_shape(support, unit, shrink) for support in config]
        if len(set(supports)) < len(set(config.supports)):
            raise InputError("two supports become the same")
    return config.with_supports(supports)


def _rounded_shape(shape: Shape, unit: sympy.Rational, shrink: bool) -> Shape:
    data = {field.name: _rounded(getattr(shape, field.name), unit) for field in fields(shape)}
    if shrink and isinstance(shape, Ball):
        # A coordinate moves by half a unit at most, and all balls lose the same, so that equal radii stay equal.
        most = enclose(sqrt(shape.dimension) * unit * sympy.Rational(501, 1000))
        data["radius"] = unit * int(((enclose(shape.radius) - most) / enclose(unit)).lower().floor().unique_fmpz())
    return type(shape)(**data)


def _rounded(value: Any, unit: sympy.Rational) -> Any:
    if isinstance(value, tuple):
        return tuple(_rounded(part, unit) for part in value)
    return rounded_to(value, unit)


def rounded_to(value: sympy.Expr, unit: sympy.Rational) -> sympy.Rational:
    """The multiple of ``unit`` nearest to the value, or one that is less than 0.501 units from it."""
    steps = value / unit
    if not steps.is_Rational:
        with at_precision(_PRECISION):
            ball = enclose(steps)
            if not ball.rad() < 1 / 2000:
                raise UndecidedError("a coordinate is too large to be rounded to decimals")
            steps = sympy.Rational(to_fraction(ball.mid()))
    return (steps + sympy.S.Half) // 1 * unit
