"""Isolated values of the symbol, and what a search for them finds."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import sympy
from flint import arb, fmpq

from histosym.errors import UndecidedError
from histosym.numbers.balls import sign
from histosym.numbers.enclosing import enclose
from histosym.numbers.precision import at_precision
from histosym.progress import Progress

MOST_WORK = 2 * 10**11  # in nanoseconds, roughly

Cell = tuple[fmpq, fmpq]


class Zero(NamedTuple):
    """One real number between two rationals, and the number itself if it is known."""

    low: fmpq
    high: fmpq
    exact: sympy.Expr | None = None


class Doubt(NamedTuple):
    """A closed interval about which nothing is claimed."""

    low: fmpq
    high: fmpq
    reason: str


@dataclass
class SingularSet:
    """Where a matrix is singular: ``everywhere``; or at the zeros, and elsewhere at most inside the doubts."""

    zeros: list[Zero] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    everywhere: bool = False


class SweepState:
    """What all parts of one sweep share: the symbol, its range, the precision, and the work that is left.

    ``cell`` holds the range, with a margin that keeps zeros off its ends.
    """

    def __init__(self, symbol: sympy.Symbol, ends: list[sympy.Expr], digits: int, progress: Progress) -> None:
        self.symbol, self.progress, self.work = symbol, progress, MOST_WORK
        self.bits = 160 + 4 * digits  # of each zero
        while True:
            self.ends = [isolated(end, self.bits) for end in ends]
            if self.ends[0].high < self.ends[-1].low or len(ends) == 1:
                break
            self.bits *= 2
        low, high = self.ends[0].low, self.ends[-1].high
        self.cell = low - (high - low) / 1048573, high + (high - low) / 1048573

    def spend(self, work: float) -> None:
        if work > self.work:
            raise UndecidedError("the work limit is reached")
        self.work -= int(work)

    def doubt(self, reason: str) -> SingularSet:
        return SingularSet(doubts=[Doubt(*self.cell, reason)])


def ball(low: fmpq, high: fmpq) -> arb:
    return arb(low).union(arb(high))


def inner(low: fmpq, high: fmpq) -> fmpq:
    """A short decimal near the middle of the interval, and unlike any value that a user would plant."""
    width = high - low
    unit = fmpq(10) ** ((int(width.p.bit_length()) - int(width.q.bit_length())) * 30103 // 100000 - 5)
    return ((low + width * fmpq(4871, 10000)) / unit / 10).floor() * 10 * unit + 7 * unit


def isolated(number: sympy.Expr, bits: int) -> Zero:
    """The exact number, enclosed to this many bits."""
    if number.is_Rational or sign(number) == 0:
        number = number if number.is_Rational else sympy.S.Zero
        return Zero(fmpq(number.p, number.q), fmpq(number.p, number.q), number)
    for precision in (bits + 32, 4 * bits, 16 * bits, 2**16 + bits):
        with at_precision(precision):
            value = enclose(number)
            if value.is_finite() and value.rel_accuracy_bits() >= bits:
                return Zero(value.lower().fmpq(), value.upper().fmpq(), number)
    raise UndecidedError(f"{str(number)[:60]} cannot be told from zero")


def order(a: Zero, b: Zero) -> int | None:
    """The proved sign of a - b."""
    if a.high < b.low or b.high < a.low:
        return -1 if a.high < b.low else 1
    if a is b or (a.exact is not None and a.exact == b.exact):
        return 0
    return None if a.exact is None or b.exact is None else sign(a.exact - b.exact)


def merged(zeros: Iterable[Zero]) -> tuple[list[Zero], list[Doubt]]:
    """The numbers rising, each once. Of two that may be one, the first stands, inside a doubt."""
    result: list[Zero] = []
    doubts = []
    for zero in sorted(zeros, key=lambda zero: zero.low):
        place = len(result)
        while place and (side := order(zero, result[place - 1])) == -1:
            place -= 1
        if not place or side == 1:
            result.insert(place, zero)
        elif side is None:
            other = result[place - 1]
            doubts.append(Doubt(min(zero.low, other.low), max(zero.high, other.high), "two values may be one"))
    return result, doubts


def joined(doubts: Iterable[Doubt]) -> list[Doubt]:
    """The doubts in rising order, with those that meet joined into one."""
    result: list[Doubt] = []
    for doubt in sorted(doubts):
        if result and doubt.low <= result[-1].high:
            result[-1] = result[-1]._replace(high=max(doubt.high, result[-1].high))
        else:
            result.append(doubt)
    return result
