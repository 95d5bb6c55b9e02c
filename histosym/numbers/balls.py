"""From exact numbers to Arb balls, and the signs that balls and number fields prove."""

import math
from fractions import Fraction
from functools import lru_cache

import sympy
from flint import arb, ctx, fmpq

from histosym.errors import InputError
from histosym.numbers.fields import is_zero
from histosym.numbers.precision import at_precision

_FUNCTIONS = {sympy.sin: arb.sin, sympy.cos: arb.cos, sympy.tan: arb.tan, sympy.cot: arb.cot, sympy.Abs: abs}


def enclose(number: sympy.Expr) -> arb:
    """A ball that holds ``number``, at FLINT's working precision. It is not finite if that is too low."""
    if number.is_Rational:
        return arb(number.p) if number.q == 1 else arb(fmpq(number.p, number.q))
    return _enclose_irrational(number, ctx.prec)


@lru_cache(maxsize=2**15)
def _enclose_irrational(number: sympy.Expr, precision: int) -> arb:
    if number is sympy.pi:
        return arb.pi()
    if number.is_Add:
        return sum(map(enclose, number.args))
    if number.is_Mul:
        return math.prod(map(enclose, number.args))
    if number.is_Pow and number.exp.is_Rational:
        return _power(enclose(number.base), number.exp.p, number.exp.q)
    if number.func in _FUNCTIONS:
        return _FUNCTIONS[number.func](enclose(number.args[0]))
    if number.is_Symbol:
        raise InputError(f"this needs numbers, but the data hold the symbol {number}")
    raise InputError(f"{number} is not a real number built from rationals, pi, roots, sin, cos and tan")


def _power(base: arb, numerator: int, index: int) -> arb:
    """base ** (numerator / index). Under a root the base is known not to be negative: `exact` has checked."""
    if index > 1 and base > 0:
        base = base.root(index)
    elif index > 1:
        base = arb(0).union(base.upper().root(index)) if base.upper() > 0 else (base if base.is_zero() else arb.nan())
    # Arb's power of a ball around zero is nan.
    power = arb(0, (base.abs_upper() ** abs(numerator)).upper()) if base.contains(0) else base ** abs(numerator)
    return power if numerator > 0 else 1 / power


def sign(number: sympy.Expr) -> int | None:
    """The proved sign of a real number: -1, 0 or 1. None if it holds symbols, or cannot be told from zero.

    >>> from sympy import sqrt, pi
    >>> sign(sqrt(2) + sqrt(3) - pi)
    1
    """
    if number.is_Rational:
        return (number.p > 0) - (number.p < 0)
    if number.free_symbols:
        return None
    for precision in (64, 256, 2048, 32768):
        with at_precision(precision):
            ball = enclose(number)
        if ball > 0 or ball < 0:
            return 1 if ball > 0 else -1
        if precision == 256 and is_zero(number):
            return 0
    return None


def approximate(number: sympy.Expr) -> float:
    """A float next to ``number``, whatever cancels inside it. It bounds nothing."""
    for precision in (80, 512, 4096, 32768):
        with at_precision(precision):
            ball = enclose(number)
        if ball.rel_accuracy_bits() >= 56 or ball.abs_upper() < 5e-324:
            break
    return float(ball)


def to_fraction(point: arb) -> Fraction:
    """The value of an exact ball, such as the midpoint or an end of another."""
    mantissa, exponent = point.man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)
