"""A real number that is known by proved bounds, and acts like a number wherever they settle the answer."""

import numbers
import warnings
from decimal import Decimal
from fractions import Fraction
from math import inf
from operator import index
from typing import Any, ClassVar, SupportsFloat

import numpy as np
import sympy
from flint import fmpq, fmpz
from sympy.core.sympify import CantSympify

from histosym.errors import InputError, UndecidedError
from histosym.numbers.balls import sign
from histosym.numbers.digits import as_float_if_exact, formatted, to_places
from histosym.numbers.exact import exact


def _without_flint(value: Any) -> Any:
    return Fraction(int(value.numerator), int(value.denominator)) if isinstance(value, fmpz | fmpq) else value


def _side(end: Decimal, value: Any) -> int:
    """The sign of end - value. A float stands for its own binary value, and text for the number that it spells."""
    value = _without_flint(value)
    if value is sympy.nan or value != value:
        raise UndecidedError("a proved number cannot be compared with NaN")
    if isinstance(value, Decimal):
        return (end > value) - (end < value)
    if value in (inf, -inf):
        return -1 if value == inf else 1
    side = sign(sympy.Rational(*end.as_integer_ratio()) - exact(value))
    if side is None:
        raise UndecidedError(f"{end} cannot be compared with {value}")
    return side


def _is_number(value: Any) -> bool:
    """True also of a number that `exact` refuses, such as a ball, so that comparing with it raises an error."""
    if isinstance(value, str):
        try:
            return not exact(value).free_symbols
        except InputError:
            return False
    return isinstance(value, numbers.Number | fmpq | SupportsFloat) and not isinstance(value, np.ndarray)


class Bounded(CantSympify):  # SymPy would otherwise take the midpoint, and compare its own numbers with that
    """The base of a result that stands for one number between ``lower`` and ``upper``.

    A comparison speaks of that number, and raises `UndecidedError` where the bounds allow both answers. `format` and
    `round` give proved digits only, and warn if those are fewer than were asked for.
    """

    lower: Decimal
    upper: Decimal

    # For messages: what the number is called, two variables for sample code, and the call that gives more digits.
    _NAME: ClassVar[str]
    _VARIABLES: ClassVar[tuple[str, str]]
    _CALL: ClassVar[str]

    def _record(self) -> tuple[Any, ...]:
        """The fields that make two results of one class equal."""
        raise NotImplementedError

    def _exact(self) -> sympy.Expr | None:
        """The number itself, if it is known. It settles comparisons that the bounds leave open."""
        return None

    def _bounds_text(self) -> str:
        return f"[{self.lower}, {self.upper}]"

    def __contains__(self, value: Any) -> bool:
        return _side(self.lower, value) <= 0 <= _side(self.upper, value)

    def _compare(self, other: Any, relation: str, holds: set[int]) -> bool:
        """Whether the sign of self - other is one of those in ``holds``."""
        if not (isinstance(other, Bounded) or _is_number(other)):
            return NotImplemented
        low, high = (other.lower, other.upper) if isinstance(other, Bounded) else (other, other)
        answers = {side in holds for side in range(_side(self.lower, high), _side(self.upper, low) + 1)}
        if len(answers) > 1 and (ours := self._exact()) is not None:
            theirs = other._exact() if isinstance(other, Bounded) else exact(_without_flint(other))
            if theirs is not None and (side := sign(ours - theirs)) is not None:
                return side in holds
        return self._decided(answers, relation, other)

    def _decided(self, answers: set[bool], relation: str, other: Any) -> bool:
        """The only answer that the bounds allow; if they allow both, an error that says what can be tested."""
        if len(answers) == 1:
            return answers.pop()
        name, (this, that) = self._NAME, self._VARIABLES
        low, high = (f"{that}.lower", f"{that}.upper") if isinstance(other, Bounded) else ("value", "value")
        way = {
            "=": f"`value in {this}` or `{this} == pytest.approx(value)`",
            "<": f"`{this}.lower <= {high}`, which fails only if {name} is proved greater",
            ">": f"`{this}.upper >= {low}`, which fails only if {name} is proved less",
        }[{"≤": "<", "≥": ">"}.get(relation, relation)]
        raise UndecidedError(
            f"the bounds {self._bounds_text()} cannot tell whether {name} {relation} {other}. If the two differ, more "
            f"digits will tell. But they may be equal, and then no number of digits will: test {way}"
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
        """Two results of one class are equal if their records are. Against `pytest.approx` both bounds must pass."""
        if isinstance(other, type(self)):
            return self._record() == other._record()
        if hasattr(other, "tolerance") and _is_number(expected := getattr(other, "expected", None)):
            ends = (self.lower, self.upper) if isinstance(expected, Decimal) else map(float, (self.lower, self.upper))
            answers = {bool(other == end) for end in ends} | ({True} if expected in self else set())
            return self._decided(answers, "=", other)
        return self._compare(other, "=", {0})

    def __hash__(self) -> int:
        return hash(self._record())

    def __float__(self) -> float:
        """The midpoint, whose last digits are not proved."""
        return float(self.lower) / 2 + float(self.upper) / 2

    def __format__(self, spec: str) -> str:
        """The number correctly rounded, laid out as a float would be."""
        if not spec:
            return str(self)
        text, complete = formatted(self.lower, self.upper, spec)
        if not complete:
            self._warn_of_fewer_digits(f"the format {spec!r}", text.strip())
        return text

    def __round__(self, places: int | None = None) -> int | float | Decimal:
        """The number correctly rounded: a float, or a `Decimal` where a float has too few digits."""
        asked = 0 if places is None else index(places)
        if (found := to_places(self.lower, self.upper, asked)) is None:
            raise UndecidedError(
                f"the bounds {self._bounds_text()} prove no digit of {self._NAME} rounded to {asked} places"
            )
        if found[1] < asked:
            self._warn_of_fewer_digits(f"rounding to {asked} places", str(found[0]))
        return int(found[0]) if places is None else as_float_if_exact(found[0])

    def _warn_of_fewer_digits(self, request: str, shown: str) -> None:
        warnings.warn(
            f"{request} asks for more digits than the bounds {self._bounds_text()} prove, so {self._NAME} is given as "
            f"{shown}. For the rest, raise `digits` in {self._CALL}; "
            f"if {self._NAME} lies halfway between two roundings, ask for one place more",
            stacklevel=3,
        )
