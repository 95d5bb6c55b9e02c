"""The result of a search for Λ, which acts like a number wherever its bounds settle the answer."""

import numbers
import warnings
from dataclasses import astuple, dataclass
from decimal import Decimal
from fractions import Fraction
from math import inf
from operator import index
from typing import Any, SupportsFloat

import numpy as np
import sympy
from flint import fmpq, fmpz
from sympy.core.sympify import CantSympify

from histosym.display import rendered_by
from histosym.errors import InputError, UndecidedError
from histosym.numbers.balls import sign
from histosym.numbers.digits import as_float_if_exact, formatted, to_places
from histosym.numbers.exact import exact

_STOPS = {
    "budget": "the budget ran out",
    "time": "the time ran out",
    "memory": "more digits would not fit in memory",
    "interrupt": "the search was interrupted",
}


def _side(end: Decimal, value: Any) -> int:
    """The sign of end - value. A float stands for its own binary value, and text for the number that it spells."""
    if isinstance(value, fmpz | fmpq):
        value = Fraction(int(value.numerator), int(value.denominator))
    if value is sympy.nan or value != value:
        raise UndecidedError("Λ cannot be compared with NaN")
    if isinstance(value, Decimal):
        return (end > value) - (end < value)
    if value in (inf, -inf):
        return -1 if value == inf else 1
    side = sign(sympy.Rational(*end.as_integer_ratio()) - exact(value))
    if side is None:
        raise UndecidedError(f"{end} cannot be compared with {value}")
    return side


def _is_number(value: Any) -> bool:
    """Also for a number that `exact` refuses, such as a ball: comparing with it must raise, and not be False."""
    if isinstance(value, str):
        try:
            return not exact(value).free_symbols
        except InputError:
            return False
    return isinstance(value, numbers.Number | fmpq | SupportsFloat) and not isinstance(value, np.ndarray)


@dataclass(frozen=True, repr=False, eq=False)
class Enclosure(CantSympify):  # or SymPy would compare its own numbers with the midpoint
    """Proved bounds: lower ≤ Λ ≤ upper.

    ``maximizer`` is exactly a point of the domain where λ is at least ``lower``. Since λ is flat at its top, only
    about half as many of its digits as of Λ's need agree with a true maximiser's. ``converged`` is False if the
    search stopped before the bounds were as close as asked; they hold all the same, and ``stopped_by`` is then
    "budget", "time", "memory" or "interrupt".

    A comparison speaks of Λ itself. It raises `UndecidedError` where the bounds allow both answers.
    `format` and `round` give proved digits only, and warn if those are fewer than were asked for.
    """

    lower: Decimal
    upper: Decimal
    maximizer: tuple[Decimal, ...]
    converged: bool
    method: str
    evaluations: int
    stopped_by: str | None = None

    @property
    def proved_digits(self) -> int:
        """The largest K with upper - lower ≤ lower·10⁻ᴷ, at most the digits that the bounds are written with."""
        width, lower = Fraction(self.upper) - Fraction(self.lower), Fraction(self.lower)
        written = len(self.lower.as_tuple().digits)
        return next((k for k in range(written) if width * 10 ** (k + 1) > lower), written)

    @property
    def shortfall(self) -> str | None:
        """In words, why the bounds are wider than asked."""
        return None if self.converged else _STOPS[self.stopped_by or "budget"]

    def __contains__(self, value: Any) -> bool:
        return _side(self.lower, value) <= 0 <= _side(self.upper, value)

    def _compare(self, other: Any, relation: str, holds: set[int]) -> bool:
        """Whether the sign of Λ - other is one of these."""
        if not (isinstance(other, Enclosure) or _is_number(other)):
            return NotImplemented
        low, high = (other.lower, other.upper) if isinstance(other, Enclosure) else (other, other)
        signs = range(_side(self.lower, high), _side(self.upper, low) + 1)
        return self._decided({side in holds for side in signs}, relation, other)

    def _decided(self, answers: set[bool], relation: str, other: Any) -> bool:
        if len(answers) == 1:
            return answers.pop()
        is_enclosure = isinstance(other, Enclosure)
        way = {
            "=": "`value in L` or `L == pytest.approx(value)`",
            "<": f"`L.lower <= {'M.upper' if is_enclosure else 'value'}`, which fails only if Λ is proved greater",
            ">": f"`L.upper >= {'M.lower' if is_enclosure else 'value'}`, which fails only if Λ is proved less",
        }[{"≤": "<", "≥": ">"}.get(relation, relation)]
        raise UndecidedError(
            f"the bounds {self} cannot tell whether Λ {relation} {other}. If the two differ, more digits will tell. "
            f"But they may be equal, and then no number of digits will: test {way}"
        )

    def __lt__(self, other: Any) -> bool:
        return self._compare(other, "<", {-1})

    def __le__(self, other: Any) -> bool:
        return self._compare(other, "≤", {-1, 0})

    def __gt__(self, other: Any) -> bool:
        return self._compare(other, ">", {1})

    def __ge__(self, other: Any) -> bool:
        return self._compare(other, "≥", {0, 1})

    def __eq__(self, other: Any) -> bool:
        """Two enclosures are equal if they are the same record. Against `pytest.approx` both bounds must pass."""
        if isinstance(other, Enclosure):
            return self._record() == other._record()
        if hasattr(other, "tolerance") and _is_number(expected := getattr(other, "expected", None)):
            ends = (self.lower, self.upper) if isinstance(expected, Decimal) else map(float, (self.lower, self.upper))
            answers = {bool(other == end) for end in ends} | ({True} if expected in self else set())
            return self._decided(answers, "=", other)
        return self._compare(other, "=", {0})

    def _record(self) -> tuple[Any, ...]:
        return astuple(self)[:-1]

    def __hash__(self) -> int:
        return hash(self._record())

    def __float__(self) -> float:
        """The midpoint, whose last digits are not proved."""
        return float(self.lower) / 2 + float(self.upper) / 2

    def __format__(self, spec: str) -> str:
        """Λ correctly rounded, laid out as a float would be."""
        if not spec:
            return str(self)
        text, complete = formatted(self.lower, self.upper, spec)
        if not complete:
            self._warn_of_fewer_digits(f"the format {spec!r}", text.strip())
        return text

    def __round__(self, places: int | None = None) -> int | float | Decimal:
        """Λ correctly rounded: a float, or a `Decimal` where a float has too few digits."""
        asked = 0 if places is None else index(places)
        if (found := to_places(self.lower, self.upper, asked)) is None:
            raise UndecidedError(f"the bounds {self} prove no digit of Λ rounded to {asked} places")
        if found[1] < asked:
            self._warn_of_fewer_digits(f"rounding to {asked} places", str(found[0]))
        return int(found[0]) if places is None else as_float_if_exact(found[0])

    def _warn_of_fewer_digits(self, request: str, shown: str) -> None:
        warnings.warn(
            f"{request} asks for more digits than the bounds {self} prove, so Λ is given as {shown}. "
            "For the rest, raise `digits` in lebesgue_constant(config, digits=...); "
            "if Λ lies halfway between two roundings, ask for one place more",
            stacklevel=3,
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "lower": str(self.lower),
            "upper": str(self.upper),
            "maximizer": [str(coordinate) for coordinate in self.maximizer],
            "converged": self.converged,
            "method": self.method,
            "evaluations": self.evaluations,
            "stopped_by": self.stopped_by,
        }

    def __str__(self) -> str:
        return f"[{self.lower}, {self.upper}]" + ("" if self.converged else f" (wider than asked: {self.shortfall})")

    def __repr__(self) -> str:
        return f"Enclosure({self}, maximizer=({', '.join(f'{x:.6g}' for x in self.maximizer)}))"

    _repr_latex_ = rendered_by("enclosure_latex")


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search for Λ. ``enclosure`` holds the bounds that were proved until then."""

    def __init__(self, enclosure: Enclosure) -> None:
        super().__init__(enclosure)
        self.enclosure = enclosure

    def __str__(self) -> str:
        return f"Λ lies in {self.enclosure}"
