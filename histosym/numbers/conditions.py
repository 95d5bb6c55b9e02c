"""Where a formula with symbols is defined. SymPy forgets that as it turns t/t into 1, or sqrt(t)**2 into t.

A divisor or a radicand that a formula has lost stays with it as a term of value zero, written 0/t or 0*sqrt(t).
"""

from collections.abc import Iterable, Iterator
from typing import Any

import sympy
from sympy.printing.precedence import PRECEDENCE

from histosym.errors import InputError
from histosym.numbers import functions
from histosym.numbers.balls import sign
from histosym.numbers.held import Held

Power = tuple[sympy.Expr, sympy.Rational]  # a base and an exponent


class Condition(Held):
    """Zero where ``base ** exp`` is defined, and undefined elsewhere. As for any `Held`, its value is ``args[0]``."""

    precedence = PRECEDENCE["Mul"]

    def __new__(cls, zero: sympy.Expr, base: sympy.Expr, exp: sympy.Rational) -> Any:
        if base.free_symbols:
            return sympy.Expr.__new__(cls, zero, base, exp)
        try:  # SymPy's own subs has put a number in
            return zero * functions.power(base, exp)
        except InputError:
            return sympy.nan

    @property
    def base(self) -> sympy.Expr:
        return self.args[1]

    @property
    def exp(self) -> sympy.Rational:
        return self.args[2]

    def _sympystr(self, printer: Any) -> str:
        if self.exp.p < 0:
            return f"0/{printer.parenthesize(self.base, self.precedence)}"
        return f"0*sqrt({printer._print(self.base)})"


def of_call(name: str, argument: sympy.Expr) -> list[Power]:
    """The power, if any, that must be defined for a function to be."""
    if name in functions.DIVISORS and argument.free_symbols:
        return [(functions.trigonometric(functions.DIVISORS[name], argument), sympy.S.NegativeOne)]
    return [(argument, sympy.S.Half)] * (name == "sqrt")


def powers_in(formula: sympy.Expr) -> Iterator[Power]:
    """The formula is defined where all of these are. Parts outside the grammar are not looked into."""
    if not formula.free_symbols:
        return
    name = formula.func.__name__
    if isinstance(formula, Condition) or (formula.is_Pow and formula.exp.is_Rational):
        yield from [(formula.base, formula.exp)] * (formula.exp.p < 0 or formula.exp.q > 1)
    elif name in functions.TRIGONOMETRIC and formula.func is getattr(sympy, name):
        yield from of_call(name, formula.args[0])
    elif not isinstance(formula, sympy.Add | sympy.Mul | sympy.Abs | sympy.UnevaluatedExpr):
        return
    for part in formula.args:
        yield from powers_in(part)


def restricted(value: sympy.Expr, powers: Iterable[Power]) -> sympy.Expr:
    """``value``, defined only where all the ``powers`` are.

    >>> t = sympy.Symbol("t")
    >>> restricted(t, [(2 * t, sympy.Integer(-1))]), restricted(1 / t, [(2 * t, sympy.Integer(-1))])
    (t + 0/t, 1/t)
    """
    if lost := _conditions(powers):
        lost -= _conditions(powers_in(value))
    return sympy.Add(value, *lost) if lost else value


def factors(number: sympy.Expr) -> Iterator[sympy.Expr]:
    """Those that hold a symbol and whose zeros, where the number is defined, are its own."""
    if number.is_Mul or number.func in (sympy.Abs, Held):
        for part in number.args:
            yield from factors(part)
    elif number.is_Pow and number.exp.is_Rational:
        yield from factors(number.base) if number.exp.p > 0 else ()
    elif number.free_symbols:
        yield number


def _conditions(powers: Iterable[Power]) -> set[Condition]:
    """In a form that is the same for 1/(2*t) and 1/t**2, so that what a formula still shows is not said again."""
    found = set()
    for base, exponent in powers:
        if exponent.p < 0:
            found |= {Condition(sympy.S.Zero, factor, sympy.S.NegativeOne) for factor in factors(base)}
        if exponent.q > 1 and base.free_symbols and not _is_never_negative(radicand := _unscaled(base)):
            found.add(Condition(sympy.S.Zero, radicand, sympy.S.Half))
    return found


def _unscaled(number: sympy.Expr) -> sympy.Expr:
    if number.func is Held:
        return _unscaled(number.args[0])
    scale, rest = number.as_independent(*number.free_symbols, as_Add=False)
    return found * rest if (found := sign(scale)) else number


def _is_never_negative(number: sympy.Expr) -> bool:
    if number.is_Pow and number.exp.is_Rational:
        return bool(number.exp.q > 1 or number.exp.p % 2 == 0)
    return isinstance(number, sympy.Abs)
