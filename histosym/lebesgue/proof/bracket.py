"""The running state of a search for Λ: the best bounds so far, and the work spent."""

from decimal import Decimal
from fractions import Fraction
from math import ceil, floor, log10
from typing import Any

import numpy as np
from flint import arb, ctx, fmpq

from histosym.errors import UndecidedError
from histosym.geometry.shapes import Piece
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.numbers.balls import to_fraction
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import largest
from histosym.progress import Progress
from histosym.spaces.frame import ball_map

_GUARD_DIGITS = 3


def _magnitude(value: Fraction) -> int:
    """About the decimal exponent of a positive number. Only the count of digits written depends on it."""
    return floor(log10(value.numerator) - log10(value.denominator) + 1e-12)


def _decimal(value: Fraction, exponent: int, rounding: Any) -> Decimal:
    sign, digits, _ = Decimal(rounding(value / Fraction(10) ** exponent)).as_tuple()
    return Decimal((sign, digits, exponent))


class Bracket:
    """The best bounds so far, which are exact Arb numbers.

    Where the space holds the constants, the ℓ_i add up to 1 everywhere, and Λ ≥ 1 is the ``floor`` from the start.
    """

    def __init__(self, digits: int, floor: int = 1) -> None:
        self.digits, self.floor = digits, floor
        self.lower, self.upper = arb(floor), arb.pos_inf()
        self._best: tuple[arb, Piece, np.ndarray] | None = None

    @property
    def tolerance(self) -> arb:
        """The relative width to reach. It leaves room for rounding the ends outward to decimals."""
        return arb(fmpq(9, 10 ** (self.digits + 1)))

    @property
    def goal(self) -> arb:
        """An upper bound that would do."""
        return (self.lower * (1 + self.tolerance)).lower()

    @property
    def narrow(self) -> bool:
        return bool(self.upper <= self.goal)

    def found(self, value: arb, piece: Piece, lifted: np.ndarray) -> None:
        """λ is at least ``value`` at this lifted point of this piece of the domain."""
        value = value.lower()
        if value.is_finite() and (self._best is None or value > self._best[0]):
            self._best = value, piece, lifted
            self.lower = max(self.lower, value)

    def capped(self, value: arb) -> None:
        """Λ is at most ``value``."""
        if value.upper() < self.upper:
            self.upper = value.upper()

    def enclosure(self, method: str, evaluations: int) -> Enclosure:
        assert self.lower <= self.upper < arb.pos_inf(), "the bounds on Λ contradict each other"
        if not self.lower > 0:
            raise UndecidedError("no point was found at which λ can be told from 0")
        lower, upper = to_fraction(self.lower), to_fraction(self.upper)
        reached = self.digits if self.narrow else max(0, min(self.digits, _magnitude(lower / (upper - lower))))
        ends = [
            _decimal(end, _magnitude(end) + 1 - reached - _GUARD_DIGITS, rounding)
            for end, rounding in ((lower, floor), (upper, ceil))
        ]
        return Enclosure(ends[0], ends[1], self._maximizer(), self.narrow, method, evaluations)

    def _maximizer(self) -> tuple[Decimal, ...]:
        assert self._best is not None
        _, piece, lifted = self._best
        for precision in (ctx.prec, 8 * ctx.prec, 65536):
            with at_precision(precision):
                y = piece.cell.lift(len(piece.offset), 1).points(np.array([[arb(v)] for v in lifted]))[:, 0]
                matrix, offset = ball_map(piece)
                x = matrix @ y + offset
                units = [largest(row) / 10 ** (self.digits + _GUARD_DIGITS + 2) for row in matrix]
            if all(value.rad() < unit for value, unit in zip(x, units, strict=True)):
                break
        return tuple(
            _short(to_fraction(value.mid()), to_fraction(unit.mid())) for value, unit in zip(x, units, strict=True)
        )


def _short(value: Fraction, unit: Fraction) -> Decimal:
    """``value`` to the nearest ``unit`` or finer, without zeros at the end of its decimals."""
    exponent = _magnitude(unit)
    whole = round(value / Fraction(10) ** exponent)
    while exponent < 0 and whole % 10 == 0:
        whole, exponent = whole // 10, exponent + 1
    return _decimal(whole * Fraction(10) ** exponent, exponent, round)


class Work:
    """Counts evaluations of λ against the budget, and reports progress."""

    def __init__(self, budget: int, progress: Progress) -> None:
        self.remaining, self.progress = budget, progress
        self.evaluations, self.exhausted = 0, False

    def spend(self, evaluations: int, price: int = 1) -> None:
        self.evaluations += evaluations
        self.remaining -= evaluations * price

    def affords(self, cost: int) -> bool:
        self.exhausted |= cost > self.remaining
        return cost <= self.remaining

    def report(self, bracket: Bracket, activity: str) -> None:
        width = float((bracket.upper - bracket.lower) / bracket.lower)
        self.progress(f"Λ ≈ {bracket.lower.str(8, radius=False)}, relative width {width:.1e}: {activity}")
