"""The signs that balls and number fields prove, and floats and fractions from balls."""

from fractions import Fraction

import sympy
from flint import arb

from histosym.numbers.enclosing import enclose
from histosym.numbers.fields import is_zero
from histosym.numbers.precision import at_precision

__all__ = ["approximate", "enclose", "sign", "to_fraction"]


def sign(number: sympy.Expr) -> int | None:
    """The proved sign of a real number.

    Parameters
    ----------
    number : sympy.Expr
        A number as `exact` makes it.

    Returns
    -------
    int or None
        -1, 0 or 1. It is None if the number holds symbols, or cannot be told from zero.

    Examples
    --------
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
    """A float next to an exact number, whatever cancels inside it.

    Parameters
    ----------
    number : sympy.Expr
        A number without symbols.

    Returns
    -------
    float
        An estimate, which bounds nothing.

    Examples
    --------
    >>> approximate(sympy.sqrt(10**40 + 1) - 10**20)
    5e-21
    """
    for precision in (80, 512, 4096, 32768):
        with at_precision(precision):
            ball = enclose(number)
        if ball.rel_accuracy_bits() >= 56 or ball.abs_upper() < 5e-324:
            break
    return float(ball)


def to_fraction(point: arb) -> Fraction:
    """The value of an exact ball, as a fraction.

    Parameters
    ----------
    point : flint.arb
        A finite ball of radius 0, such as the midpoint or an end of another.

    Returns
    -------
    fractions.Fraction
        The same number.

    Examples
    --------
    >>> to_fraction(arb(0.375))
    Fraction(3, 8)
    """
    mantissa, exponent = point.man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)
