"""The running state of a search for Λ: the best bounds so far, and the work spent."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from math import ceil, floor, inf

from flint import arb, ctx, fmpq

from histosym.errors import UndecidedError
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.lebesgue.proof.maximizer import Spot, decimal, magnitude, shown_point
from histosym.numbers.balls import to_fraction
from histosym.numbers.precision import at_precision
from histosym.progress import Progress, silent

_GUARD_DIGITS = 3
ARB_PRICE = 100  # evaluations in float64 that one in Arb counts for


class Bracket:
    """The best bounds so far, which are exact Arb numbers.

    Where the space holds the constants, the ℓ_i add up to 1 everywhere, and Λ ≥ 1 is the ``floor`` from the start.
    """

    def __init__(self, digits: int, floor: int = 1) -> None:
        self.digits, self.floor = digits, floor
        self.lower, self.upper = arb(floor), arb.pos_inf()
        self._best: tuple[arb, Spot, int] | None = None

    @property
    def tolerance(self) -> arb:
        """The relative width to reach. It leaves room for rounding the point shown, and the ends outward."""
        return arb(fmpq(9, 10 ** (self.digits + 1)))

    @property
    def goal(self) -> arb:
        """An upper bound that would do."""
        return (self.lower * (1 + self.tolerance)).lower()

    @property
    def narrow(self) -> bool:
        return bool(self.upper <= self.goal)

    @property
    def is_finite(self) -> bool:
        """Whether there is an enclosure to give."""
        return bool(self._best and self.upper.is_finite() and self.lower > 0)

    @property
    def reached(self) -> int:
        """About how many of the digits asked for are proved."""
        if self.narrow or not self.is_finite:
            return self.digits * self.narrow
        return max(0, min(self.digits - 1, magnitude((self.lower / (self.upper - self.lower)).mid().fmpq())))

    def found(self, value: arb, spot: Spot) -> None:
        """λ is at least ``value`` at a point of the domain, which is this spot but for rounding."""
        value = value.lower()
        if value.is_finite() and (self._best is None or value > self._best[0]):
            self._best = value, spot, ctx.prec
            self.lower = max(self.lower, value)

    def capped(self, value: arb) -> None:
        """Λ is at most ``value``."""
        if value.upper() < self.upper:
            self.upper = value.upper()

    def enclosure(self, method: str, evaluations: int, stopped_by: str | None = None) -> Enclosure:
        """Its lower end is a bound for λ at the very point that it shows."""
        if self._best is None or not self.is_finite:
            raise UndecidedError("no point was found at which λ can be told from 0")
        _, spot, precision = self._best
        with at_precision(precision):
            spare = self.lower * 9 / 10 ** (self.reached + 1 + 2 * (not self.narrow)) / 20
            point, value = shown_point(spot, self.reached, (self.lower - spare).lower())
        lower, upper = to_fraction(max(value, arb(self.floor))), to_fraction(self.upper)
        if not (lower > 0 and lower <= upper and self.lower <= self.upper):
            raise ArithmeticError("the bounds on Λ contradict each other")
        close = (upper - lower) * 10**self.digits <= lower * Fraction(96, 100)
        converged = self.narrow and close and stopped_by != "memory"
        ends = []
        for end, rounding in ((lower, floor), (upper, ceil)):
            exponent = magnitude(end) + 1 - self.reached - _GUARD_DIGITS
            ends.append(decimal(rounding(end / Fraction(10) ** exponent), exponent))
        stopped_by = None if converged else stopped_by or "budget"
        return Enclosure(ends[0], ends[1], point, converged, method, evaluations, stopped_by)


class OutOfTimeError(Exception):
    """Raised where progress is reported, once the time is up and there are bounds to give."""


class Work:
    """Counts evaluations of λ against the budget, watches the clock, and reports progress."""

    def __init__(self, bracket: Bracket, budget: int, progress: Progress, seconds: float = inf) -> None:
        self.bracket, self.remaining, self.progress = bracket, budget, progress
        self.evaluations, self.exhausted, self._deadline = 0, False, time.monotonic() + seconds
        #: Whether the quick part is over.
        self.slow = False

    def spend(self, evaluations: int, price: int = 1) -> None:
        self.evaluations += evaluations
        self.remaining -= evaluations * price

    def affords(self, cost: int) -> bool:
        self.exhausted |= cost > self.remaining
        return cost <= self.remaining

    @contextmanager
    def allowance(self, cost: float) -> Iterator[None]:
        """Keep the rest of the budget from an attempt that may come to nothing."""
        kept, exhausted = int(max(0, self.remaining - cost)), self.exhausted
        self.remaining -= kept
        try:
            yield
        finally:
            self.remaining, self.exhausted = self.remaining + kept, exhausted

    def report(self, activity: str) -> None:
        bracket = self.bracket
        if time.monotonic() > self._deadline and bracket.is_finite:
            raise OutOfTimeError
        if self.progress is not silent and bracket.is_finite:
            state = "the last are slow" if self.slow else f"Λ ≈ {bracket.lower.str(8, radius=False)}"
            activity = f"{bracket.reached} of {bracket.digits} digits proved, {state}: {activity}"
        self.progress(activity)
