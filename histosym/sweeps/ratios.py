"""Matrices of rational functions of the symbol, brought to polynomials with rational or ball coefficients."""

import math
from collections import Counter
from collections.abc import Callable
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

import sympy

from histosym import limits
from histosym.errors import UndecidedError
from histosym.numbers.held import Held
from histosym.sweeps.systems import System


def constants(number: sympy.Expr) -> list[sympy.Expr] | None:
    """The numbers from which +, -, × and ÷ build this function of the symbol. None if they do not suffice."""
    if not number.free_symbols:
        return [number]
    if isinstance(number, Held):
        return constants(number.args[0])
    if not (number.is_Symbol or number.is_Add or number.is_Mul or _is_power(number)):
        return None
    parts = list(map(constants, number.args))
    return None if None in parts else [x for part in parts for x in part or ()]


def _is_power(number: sympy.Expr) -> bool:
    return bool(number.is_Pow and number.exp.is_Integer)


class _Ratio:
    """A polynomial over powers of the data's own divisors. Nothing is cancelled, so no zero test is needed."""

    __slots__ = ("below", "divisors", "top")

    def __init__(self, top: Any, below: Counter[sympy.Expr], divisors: dict[sympy.Expr, Any]) -> None:
        self.top, self.below, self.divisors = top, below, divisors

    def over(self, below: Counter[sympy.Expr]) -> Any:
        """The numerator over a multiple of the denominator."""
        if not below:
            return self.top
        return math.prod((self.divisors[key] ** power for key, power in (below - self.below).items()), start=self.top)

    def __add__(self, other: "_Ratio | int") -> "_Ratio":
        if isinstance(other, int):
            other = _Ratio(type(self.top)([other]), Counter(), self.divisors)
        below = self.below | other.below if other.below else self.below
        return _Ratio(self.over(below) + other.over(below), below, self.divisors)

    def __mul__(self, other: "_Ratio | int") -> "_Ratio":
        if isinstance(other, int):
            return _Ratio(self.top * other, self.below, self.divisors)
        return _Ratio(self.top * other.top, self.below + other.below if other.below else self.below, self.divisors)

    def __sub__(self, other: "_Ratio") -> "_Ratio":
        return self + other * -1

    __radd__, __rmul__ = __add__, __mul__


class Polynomials(NamedTuple):
    """Entry [i][j] lists the coefficients of a polynomial in u, where u is the symbol to the power ``step``."""

    entries: list[list[list[Any]]]
    step: int
    degree: int  # bounds that of every minor of full size, in u
    lowest: list[int]  # the power of the symbol that each column was divided by

    def layers(self) -> list[list[list[Any]]]:
        """The matrices of the coefficients of u⁰, u¹, ..."""
        count = max(len(entry) for row in self.entries for entry in row) or 1
        return [[[entry[k] if k < len(entry) else 0 for entry in row] for row in self.entries] for k in range(count)]


def polynomials(
    system: System,
    ring: Callable[[list[Any]], Any],
    constant: Callable[[sympy.Expr], Any],
    like: Polynomials | None = None,
) -> Polynomials:
    """The matrix with each row times its denominators, which vanish only where the data are not defined.

    ``like`` is the same matrix at another precision. The powers of the symbol that were taken from it are taken again.
    """
    divisors: dict[sympy.Expr, Any] = {}
    known: dict[sympy.Expr, _Ratio] = {}

    def convert(number: sympy.Expr) -> _Ratio:
        if number not in known:
            known[number] = converted(number)
            if known[number].top.degree() > limits.MAX_DEGREE:
                raise UndecidedError(f"a number has a degree above {limits.MAX_DEGREE} in the symbol")
        return known[number]

    def converted(number: sympy.Expr) -> _Ratio:
        if number.is_Symbol or not number.free_symbols:
            return _Ratio(ring([0, 1] if number.is_Symbol else [constant(number)]), Counter(), divisors)
        if isinstance(number, Held):
            return convert(number.args[0])
        if not _is_power(number):
            first, *others = map(convert, number.args)
            return sum(others, first) if number.is_Add else math.prod(others, start=first)
        base = convert(number.base)
        if number.exp.p < 0:
            divisors[number.base] = base.top
            base = _Ratio(convert(sympy.S.One).over(base.below), Counter([number.base]), divisors)
        power = abs(number.exp.p)
        return _Ratio(base.top**power, Counter({key: k * power for key, k in base.below.items()}), divisors)

    rows = []
    for row in system.build(convert):
        below = reduce(or_, (entry.below for entry in row))
        rows.append([entry.over(below).coeffs() for entry in row])
    step, lowest = (like.step, like.lowest) if like else _common_powers(rows)
    entries = [[entry[low::step] for entry, low in zip(row, lowest, strict=True)] for row in rows]
    degrees = [[max(len(entry) - 1, 0) for entry in row] for row in entries]
    by_rows = sum(sorted(map(max, degrees))[-len(lowest) :])
    return Polynomials(entries, step, min(by_rows, sum(map(max, zip(*degrees, strict=True)))), lowest)


def _common_powers(rows: list[list[list[Any]]]) -> tuple[int, list[int]]:
    """Only a coefficient that is exactly zero, as a rational or as a ball of radius 0, counts as zero."""
    powers = [[[k for k, value in enumerate(entry) if not value == 0] for entry in row] for row in rows]  # noqa: SIM201
    lowest = [min((used[0] for used in column if used), default=0) for column in zip(*powers, strict=True)]
    step = math.gcd(*{k - low for row in powers for used, low in zip(row, lowest, strict=True) for k in used})
    return step or 1, lowest
