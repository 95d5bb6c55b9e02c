"""The running state of a search for Λ: the best bounds so far, and the work spent."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor, inf, log10
from typing import Any, NamedTuple

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from histosym.errors import UndecidedError
from histosym.geometry.shapes import Piece
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.lebesgue.proof.products import SearchPiece
from histosym.numbers.balls import to_fraction
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import entries, largest
from histosym.progress import Progress, silent
from histosym.spaces.frame import ball_map

# ----------------------------------------------------------------------------------------------------------------------
# The point that an enclosure shows: short decimals, proved to lie in the domain, with λ evaluated at them.

_NARROW = 2.0**-70  # a ball about a point of a unit cell that a float cannot tell from its midpoint


class Candidate(NamedTuple):
    """A candidate for the maximiser: a point of a piece's unit cell.

    ``lower_at`` gives lower bounds for λ at points of that cell, which are columns of balls.
    """

    piece: Piece
    point: np.ndarray
    lower_at: Callable[[np.ndarray], Any]


def _magnitude(value: Fraction | fmpq) -> int:
    """About the decimal exponent of a positive number. Only the count of digits written depends on it."""
    return floor(log10(int(value.numerator)) - log10(int(value.denominator)) + 1e-12)


def decimal(whole: int, exponent: int) -> Decimal:
    sign, digits, _ = Decimal(whole).as_tuple()
    return Decimal((sign, digits, exponent))


def _short(whole: int, exponent: int) -> Decimal:
    """Without zeros at the end of its decimals, or an exponent where zeros are few."""
    while exponent < 0 and whole % 10 == 0:
        whole, exponent = whole // 10, exponent + 1
    return decimal(whole * 10**exponent, 0) if 0 < exponent < 16 or not whole else decimal(whole, exponent)


def _middle(value: Any) -> fmpq:
    return value if isinstance(value, fmpq) else arb(value).mid().fmpq()


def _maps(piece: Piece) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    """The piece's matrix, offset and inverse matrix, in rationals or else balls, and the precision that they need."""
    rows = [*piece.matrix, piece.offset]
    if all(entry.is_Rational for row in rows for entry in row):
        exact = np.array([[fmpq(entry.p, entry.q) for entry in row] for row in rows])
        return exact[:-1], exact[-1], entries(fmpq_mat(exact[:-1].tolist()).inv()), ctx.prec
    for precision in (2 * ctx.prec, 8 * ctx.prec, max(65536, 16 * ctx.prec)):
        with at_precision(precision):
            matrix, offset = ball_map(piece)
            inverse = entries(arb_mat(matrix.tolist()).inv(nonstop=True))
            if largest(inverse) * largest([*matrix.flat, *offset]) < 2 ** (precision // 8):
                break
    return matrix, offset, inverse, precision


def _decimal_points(candidate: Candidate, digits: int) -> Iterator[tuple[list[tuple[int, int]], np.ndarray]]:
    """Ever finer decimals near the candidate that lie in its piece: as digits and exponents, and in the unit cell."""
    piece, extra = candidate.piece, 0
    if isinstance(piece, SearchPiece):
        piece, extra = piece.for_rounding(), piece.cell.extra_places
    with at_precision(ctx.prec + 4 * extra):
        matrix, offset, inverse, precision = _maps(piece)
    cell, n = piece.cell, len(offset)
    point = np.array(list(map(_middle, candidate.point)))
    widths = [_magnitude(1 / sum(abs(_middle(entry)) for entry in column)) for column in inverse.T]
    for places in sorted({extra + k for k in (2, digits // 2 + 2, digits + 2, digits + 5, digits + 14)}):
        units = np.array([fmpq(10) ** (width - places) for width in widths])
        for inward in (0, min(1, fmpq(n * (n + 1), 10**places))):
            with at_precision(precision):
                x = (matrix @ cell.drawn_in(point, inward) + offset) / units
                whole = [int((_middle(value) + fmpq(1, 2)).floor()) for value in x]
                y = inverse @ (units * np.array(whole, object) - offset)
                balls = np.array(list(map(arb, y))) if cell.holds(y) else None
            if balls is not None and balls.sum().rad() < _NARROW:
                yield [(k, width - places) for k, width in zip(whole, widths, strict=True)], balls
                break


def _shown_point(candidate: Candidate, digits: int, enough: arb) -> tuple[tuple[Decimal, ...], arb]:
    """The shortest decimal point near the candidate with λ ≥ ``enough`` proved, else the best; and λ's bound there."""
    points = list(_decimal_points(candidate, digits))
    if not points:
        raise UndecidedError("no point could be proved to lie in the domain")
    values = [value.lower() for value in candidate.lower_at(np.array([y for _, y in points]).T)]
    best = max(range(len(values)), key=lambda k: min(values[k], enough))
    point = points[best][0]
    if isinstance(candidate.piece, SearchPiece):
        point = candidate.piece.shown(point, digits)
    return tuple(_short(*pair) for pair in point), values[best]


# ----------------------------------------------------------------------------------------------------------------------
# The bounds and the budget.

_GUARD_DIGITS = 3
ARB_PRICE = 100  # evaluations in float64 that one in Arb counts for


class Bracket:
    """The best bounds so far, which are exact Arb numbers.

    Where the space holds the constants, the ℓ_i add up to 1 everywhere, and Λ ≥ 1 is the ``floor`` from the start.
    """

    def __init__(self, digits: int, floor: int = 1) -> None:
        self.digits, self.floor = digits, floor
        self.lower, self.upper = arb(floor), arb.pos_inf()
        self._best: tuple[arb, Candidate, int] | None = None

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
        return max(0, min(self.digits - 1, _magnitude((self.lower / (self.upper - self.lower)).mid().fmpq())))

    def found(self, value: arb, candidate: Candidate) -> None:
        """λ is at least ``value`` at a point of the domain, which is the candidate but for rounding."""
        value = value.lower()
        if value.is_finite() and (self._best is None or value > self._best[0]):
            self._best = value, candidate, ctx.prec
            self.lower = max(self.lower, value)

    def capped(self, value: arb) -> None:
        """Λ is at most ``value``."""
        if value.upper() < self.upper:
            self.upper = value.upper()

    def enclosure(self, method: str, evaluations: int, stopped_by: str | None = None) -> Enclosure:
        """The result. Its lower end is a bound for λ at the very point that it shows."""
        if self._best is None or not self.is_finite:
            raise UndecidedError("no point was found at which λ can be told from 0")
        _, candidate, precision = self._best
        with at_precision(precision):
            spare = self.lower * 9 / 10 ** (self.reached + 1 + 2 * (not self.narrow)) / 20
            point, value = _shown_point(candidate, self.reached, (self.lower - spare).lower())
        lower, upper = to_fraction(max(value, arb(self.floor))), to_fraction(self.upper)
        if not (lower > 0 and lower <= upper and self.lower <= self.upper):
            raise ArithmeticError("the bounds on Λ contradict each other")
        close = (upper - lower) * 10**self.digits <= lower * Fraction(96, 100)
        converged = self.narrow and close and stopped_by != "memory"
        ends = []
        for end, rounding in ((lower, floor), (upper, ceil)):
            exponent = _magnitude(end) + 1 - self.reached - _GUARD_DIGITS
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
        #: Whether the work has reached a ridge or Arb. Progress then says that the last digits are slow.
        self.slow = False

    def spend(self, evaluations: int, price: int = 1) -> None:
        self.evaluations += evaluations
        self.remaining -= evaluations * price

    def affords(self, cost: int) -> bool:
        self.exhausted |= cost > self.remaining
        return cost <= self.remaining

    @contextmanager
    def allowance(self, cost: float) -> Iterator[None]:
        """Limit the work inside the block to ``cost``, so that a failed attempt leaves the rest of the budget."""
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
