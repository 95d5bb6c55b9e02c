"""Arithmetic on typed numbers that refuses, before SymPy starts on it, what is past the limits.

SymPy factors every number under a root, merges the roots in a product, and takes time exponential in how deep
irrational numbers are nested. The checks here keep each of these small.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any

import sympy
from sympy.printing.precedence import PRECEDENCE

from histosym import limits
from histosym.errors import InputError
from histosym.numbers import functions
from histosym.numbers.balls import approximate, sign
from histosym.numbers.functions import settled
from histosym.numbers.unevaluated import Unevaluated

# ----------------------------------------------------------------------------------------------------------------------
# Where a formula with symbols is defined. SymPy forgets that as it turns t/t into 1, or sqrt(t)**2 into t.
#
# A divisor or a radicand that a formula has lost stays with it as a term of value zero, written 0/t or 0*sqrt(t).

Power = tuple[sympy.Expr, sympy.Rational]  # a base and an exponent


class Condition(Unevaluated):
    """Zero where ``base ** exp`` is defined, and undefined elsewhere. Its value is ``args[0]``."""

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


def call_conditions(name: str, argument: sympy.Expr) -> list[Power]:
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
        yield from call_conditions(name, formula.args[0])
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
    """The factors that hold a symbol and whose zeros, where the number is defined, are zeros of the number."""
    if number.is_Mul or number.func in (sympy.Abs, Unevaluated):
        for part in number.args:
            yield from factors(part)
    elif number.is_Pow and number.exp.is_Rational:
        yield from factors(number.base) if number.exp.p > 0 else ()
    elif number.free_symbols:
        yield number


def _conditions(powers: Iterable[Power]) -> set[Condition]:
    """The conditions under which these powers are defined.

    They have one form for 1/(2*t) and 1/t**2, so that what a formula still shows is not said again.
    """
    found = set()
    for base, exponent in powers:
        if exponent.p < 0:
            found |= {Condition(sympy.S.Zero, factor, sympy.S.NegativeOne) for factor in factors(base)}
        if exponent.q > 1 and base.free_symbols and not _is_never_negative(radicand := _unscaled(base)):
            found.add(Condition(sympy.S.Zero, radicand, sympy.S.Half))
    return found


def _unscaled(number: sympy.Expr) -> sympy.Expr:
    if number.func is Unevaluated:
        return _unscaled(number.args[0])
    scale, rest = number.as_independent(*number.free_symbols, as_Add=False)
    return found * rest if (found := sign(scale)) else number


def _is_never_negative(number: sympy.Expr) -> bool:
    if number.is_Pow and number.exp.is_Rational:
        return bool(number.exp.q > 1 or number.exp.p % 2 == 0)
    return isinstance(number, sympy.Abs)


# ----------------------------------------------------------------------------------------------------------------------
# The operations.

FUNCTIONS = ("sqrt", "abs", *functions.TRIGONOMETRIC)


def check_size(bits: int) -> None:
    """Refuse a number of this many bits if that is past the limit."""
    if bits > limits.MAX_NUMBER_BITS:
        raise InputError(f"it builds a number past the limit of {limits.MAX_NUMBER_BITS} bits")


@lru_cache(maxsize=2**12)
def size(value: sympy.Expr) -> int:
    """Roughly how many bits the numbers take that multiplying ``value`` out could build."""
    if value.is_Rational:
        return max(value.p.bit_length(), value.q.bit_length())
    if value.is_Pow:
        return size(value.base) * -(-abs(value.exp.p) // value.exp.q)
    sizes = [size(argument) for argument in value.args]
    return max(sizes) + len(sizes).bit_length() if value.is_Add else sum(sizes) or 2


@lru_cache(maxsize=2**12)
def _nesting(value: sympy.Expr) -> int:
    """How many sums of irrational numbers, roots and functions stand inside one another.

    The root of a sum counts once, and a function twice.
    """
    if isinstance(value, Unevaluated):
        return _nesting(value.args[0])
    inner = max(map(_nesting, value.args), default=0)
    if value.is_Function:
        return inner + 2 - value.args[0].is_Add
    if value.is_Pow:
        return inner + (value.exp.q > 1 and not value.base.is_Add)
    return inner + (value.is_Add and not value.free_symbols)


def _shallow(value: sympy.Expr) -> sympy.Expr:
    if _nesting(value) > limits.MAX_IRRATIONAL_DEPTH:
        raise InputError(f"its irrational parts are nested deeper than the limit of {limits.MAX_IRRATIONAL_DEPTH}")
    return value


def _check_roots(powers: Sequence[tuple[sympy.Expr, sympy.Rational]]) -> None:
    """Bound the index and the radicand of the one root that a product of these powers could become."""
    roots = [(base, exponent) for base, exponent in powers if exponent.q > 1]
    index = math.lcm(*(exponent.q for _, exponent in roots))
    if index > limits.MAX_ROOT_INDEX:
        raise InputError(f"the index of a root is past the limit of {limits.MAX_ROOT_INDEX}")
    bits = 0
    for base, exponent in roots:
        if base.is_Rational:
            times = exponent.p * (index // exponent.q)
            bits += (abs(base.p) - 1).bit_length() * (times % index) + (base.q - 1).bit_length() * (-times % index)
    if bits > limits.MAX_RADICAND_BITS:
        raise InputError(f"it builds a root of a number past the limit of {limits.MAX_RADICAND_BITS} bits")


def _as_powers(value: sympy.Expr) -> list[tuple[sympy.Expr, sympy.Rational]]:
    return [factor.args if factor.is_Pow else (factor, sympy.S.One) for factor in sympy.Mul.make_args(value)]


def add(terms: Sequence[sympy.Expr]) -> sympy.Expr:
    """The sum of the terms, within the limits."""
    totals: dict[sympy.Expr, sympy.Rational] = {}
    for term in terms:
        for part in sympy.Add.make_args(term):
            coefficient, rest = part.as_coeff_Mul()
            totals[rest] = totals.get(rest, 0) + coefficient
            check_size(size(totals[rest]))
    check_size(size(value := sympy.Add(*terms)))
    return _shallow(value)


def multiply(factors: Sequence[sympy.Expr]) -> sympy.Expr:
    """The product, formed all at once, so that a coefficient is not spread over the first of several sums."""
    coefficient, others = sympy.S.One, []
    for factor in factors:
        if factor.is_Rational:
            check_size(size(coefficient := coefficient * factor))
        else:
            others.append(factor)
    if not others:
        return coefficient
    check_size(size(coefficient) + sum(map(size, others)))
    _check_roots([pair for factor in others for pair in _as_powers(factor)])
    value = settled(sympy.Mul(coefficient, *others))
    _check_roots(_as_powers(value))
    return value


def power(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    """``base`` to a rational power, within the limits."""
    if not exponent.is_Rational:
        raise InputError("an exponent must be a rational number")
    if abs(exponent.p) > limits.MAX_EXPONENT:
        raise InputError(f"an exponent is past the limit of {limits.MAX_EXPONENT}")
    check_size(size(base) * -(-abs(exponent.p) // exponent.q))
    _check_roots([(inner, times * exponent) for inner, times in _as_powers(base)])
    value = functions.power(base, exponent)
    _check_roots(_as_powers(value))
    if any(abs(times.p) > limits.MAX_EXPONENT for _, times in _as_powers(value)):
        raise InputError(f"an exponent is past the limit of {limits.MAX_EXPONENT}")
    return _shallow(value)


def call(name: str, argument: sympy.Expr) -> sympy.Expr:
    """The value of one of `FUNCTIONS`, within the limits."""
    if name == "sqrt":
        return power(argument, sympy.S.Half)
    if name == "abs":
        return _shallow(functions.absolute(argument))
    if not (functions.is_acute(argument) or argument.free_symbols or abs(approximate(argument)) <= limits.MAX_ANGLE):
        raise InputError(f"the argument of {name} is past the limit of {limits.MAX_ANGLE}")
    return _shallow(functions.trigonometric(name, argument))
