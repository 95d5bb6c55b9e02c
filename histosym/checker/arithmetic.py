"""The value of a parsed number in a ring, and in Arb's balls."""

from functools import reduce
from operator import add, mul
from typing import Any

import sympy
from flint import arb, fmpq

from histosym.errors import InputError


class Arithmetic:
    """Walks a number. A subclass supplies `rational`, `pi`, `root(base, index)` and `cos_sin(angle)`."""

    rational: Any
    pi: Any
    root: Any
    cos_sin: Any

    def __init__(self) -> None:
        self.values: dict[sympy.Expr, Any] = {}

    def __call__(self, number: sympy.Expr) -> Any:
        if number.is_Rational:
            return self.rational(fmpq(number.p, number.q))
        if number not in self.values:
            self.values[number] = self._value(number)
        return self.values[number]

    def _value(self, number: sympy.Expr) -> Any:
        if number is sympy.pi:
            return self.pi()
        if number.is_Add or number.is_Mul:
            return reduce(add if number.is_Add else mul, map(self, number.args))
        if number.func is sympy.Abs:
            return self.root(sympy.Pow(number.args[0], 2, evaluate=False), 2)
        if number.is_Pow and number.exp.is_Rational:
            base = self(number.base) if number.exp.q == 1 else self.root(number.base, number.exp.q)
            power = _power(base, abs(number.exp.p))
            return power if number.exp.p > 0 else self.rational(fmpq(1)) / power
        if number.func not in (sympy.cos, sympy.sin, sympy.tan, sympy.cot):
            raise InputError(f"{str(number)[:60]} is not built from rationals, pi, roots, sin, cos and tan")
        cos, sin = self.cos_sin(number.args[0], number.func is not sympy.cos)
        if number.func in (sympy.cos, sympy.sin):
            return cos if number.func is sympy.cos else sin
        return sin / cos if number.func is sympy.tan else cos / sin


def _power(base: Any, exponent: int) -> Any:
    """By products alone: Arb's own power of a ball around zero is nan."""
    if exponent == 1:
        return base
    half = _power(base, exponent // 2)
    return half * half * base if exponent % 2 else half * half


def multiple_of_pi(angle: sympy.Expr) -> tuple[fmpq, sympy.Expr]:
    """(a, rest) with angle = aπ + rest."""
    for term in sympy.Add.make_args(angle):
        share, rest = term.as_coeff_Mul()
        if rest is sympy.pi:
            return fmpq(share.p, share.q), angle - term
    return fmpq(0), angle


class Balls(Arithmetic):
    """At FLINT's working precision. A ball is not finite where that is too low."""

    rational, pi = staticmethod(arb), staticmethod(arb.pi)

    def root(self, base: sympy.Expr, index: int) -> arb:
        ball = self(base)
        return ball.root(index) if ball > 0 else arb.nan()

    def cos_sin(self, angle: sympy.Expr, with_sine: bool) -> tuple[arb, arb]:
        sin, cos = self(angle).sin_cos()
        return cos, sin
