"""From exact numbers to Arb balls."""

import math
from functools import lru_cache

import sympy
from flint import arb, ctx, fmpq

from histosym.errors import InputError
from histosym.numbers.precision import at_precision
from histosym.numbers.roots import RealRoot, from_sympy
from histosym.numbers.unevaluated import Unevaluated

_FUNCTIONS = {sympy.sin: arb.sin, sympy.cos: arb.cos, sympy.tan: arb.tan, sympy.cot: arb.cot, sympy.Abs: abs}


def enclose(number: sympy.Expr) -> arb:
    """A ball that holds an exact number, at FLINT's working precision.

    Parameters
    ----------
    number : sympy.Expr
        A number as `exact` makes it.

    Returns
    -------
    flint.arb
        The ball. It is not finite if the precision is too low.

    Raises
    ------
    InputError
        If the number holds a symbol, or a function outside the grammar.

    Examples
    --------
    >>> with at_precision(100):
    ...     enclose(sympy.sqrt(2)).str(20, radius=False)
    '1.4142135623730950488'
    """
    if number.is_Rational:
        return arb(number.p) if number.q == 1 else arb(fmpq(number.p, number.q))
    return _enclose_irrational(number, ctx.prec)


@lru_cache(maxsize=2**15)
def _enclose_irrational(number: sympy.Expr, precision: int) -> arb:
    with at_precision(precision):  # the caller may hold no lock, and the result is kept under this precision
        return _composite(number, precision)


def _composite(number: sympy.Expr, precision: int) -> arb:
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
    if isinstance(number, Unevaluated):
        return enclose(number.args[0])
    if isinstance(number, RealRoot):
        return +number.ball(precision)
    if isinstance(number, sympy.CRootOf):
        return enclose(from_sympy(number))
    if number.is_Symbol:
        raise InputError(f"this needs numbers, but the data hold the symbol {number}")
    raise InputError(f"{str(number)[:60]} is not a real number built from rationals, pi, roots, sin, cos and tan")


def _power(base: arb, numerator: int, index: int) -> arb:
    """base ** (numerator / index). Under a root the base is known not to be negative: `exact` has checked."""
    if index > 1 and base > 0:
        base = base.root(index)
    elif index > 1:
        base = arb(0).union(base.upper().root(index)) if base.upper() > 0 else (base if base.is_zero() else arb.nan())
    # Arb's power of a ball around zero is nan.
    power = arb(0, (base.abs_upper() ** abs(numerator)).upper()) if base.contains(0) else base ** abs(numerator)
    return power if numerator > 0 else 1 / power
