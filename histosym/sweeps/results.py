"""What a sweep hands to the user."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

import sympy

from histosym.display import pretty_as_str, rendered_by
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.numbers.digits import proved_text
from histosym.numbers.exact import to_text

_LONGEST_EXACT = 100  # characters
_LONGEST_PLAIN = 24


def _digits_or_bounds(lower: Decimal, upper: Decimal, most: int) -> str:
    """Up to ``most`` proved digits of a number between the bounds, or the bounds themselves if they prove none."""
    found = proved_text(lower, upper, most)
    return found[0] if found else f"[{lower}, {upper}]"


@dataclass(frozen=True, repr=False)
class Value:
    """One real number, with lower ≤ it ≤ upper. ``exact`` is the number itself where that is known, however long."""

    lower: Decimal
    upper: Decimal
    exact: sympy.Expr | None = None

    @property
    def exact_text(self) -> str | None:
        """As a file or an option takes it, if that is short."""
        text = None if self.exact is None else to_text(self.exact)
        return text if text and len(text) <= _LONGEST_EXACT else None

    @property
    def full_text(self) -> str:
        """The number itself, however long, or `decimal_text` if it is not known."""
        return self.decimal_text if self.exact is None else to_text(self.exact)

    @property
    def decimal_text(self) -> str:
        """Rounded to as many digits as both bounds round alike to."""
        return _digits_or_bounds(
            self.lower, self.upper, max(len(end.as_tuple().digits) for end in (self.lower, self.upper))
        )

    def __float__(self) -> float:
        return float(self.lower) / 2 + float(self.upper) / 2

    def __str__(self) -> str:
        text = self.exact_text
        return text if text and len(text) <= _LONGEST_PLAIN else f"≈{self.decimal_text}"

    __repr__ = __str__

    def to_json(self) -> dict[str, Any]:
        return {"lower": str(self.lower), "upper": str(self.upper), "exact": self.exact_text}


@dataclass(frozen=True)
class Interval:
    """The values from ``start`` to ``end``, which may be one. ``brackets`` shows which of the two belong to it."""

    start: Value
    end: Value
    reason: str
    brackets: str = "[]"

    def __str__(self) -> str:
        if self.start == self.end:
            return str(self.start)
        return f"{self.brackets[0]}{self.start}, {self.end}{self.brackets[1]}"

    def to_json(self) -> dict[str, Any]:
        return {"lower": str(self.start.lower), "upper": str(self.end.upper), "text": str(self), "reason": self.reason}


@dataclass(frozen=True)
class Row:
    """One member of the family. ``verdict`` is that of `certify`, or "undefined" where there are no supports.

    ``disjoint`` and ``inside`` say whether no two supports overlap and all lie in the domain, so that ‖Π‖ = Λ.
    """

    value: Value
    verdict: str
    lebesgue: Enclosure | None = None
    supports: int | None = None
    disjoint: bool | None = None
    inside: bool | None = None
    note: str | None = None
    radius: Value | None = None  # if all supports have one and the same
    digits: int = 8  # the most that Λ is shown with

    @property
    def lebesgue_text(self) -> str:
        return (
            "-" if self.lebesgue is None else _digits_or_bounds(self.lebesgue.lower, self.lebesgue.upper, self.digits)
        )

    remarks = property(rendered_by("sweep_row_remarks"))
    __str__ = rendered_by("sweep_row_text")

    def to_json(self) -> dict[str, Any]:
        return {
            "value": self.value.full_text,
            "supports": self.supports,
            "radius": self.radius and self.radius.full_text,
            "verdict": self.verdict,
            "lebesgue": self.lebesgue and self.lebesgue.to_json(),
            "disjoint": self.disjoint,
            "inside": self.inside,
            "note": self.note,
        }


@dataclass(frozen=True, repr=False)
class Sweep:
    """The supports are proved unisolvent at every value of ``range`` that none of three lists holds.

    ``singular`` has the values at which they are proved not to be, rising, or is "all". ``undefined`` has those at
    which there are no supports, and ``undecided`` those about which nothing more is claimed.
    """

    symbol: str
    range: tuple[Value, Value]
    method: str
    singular: tuple[Value, ...] | Literal["all"] = ()
    undecided: tuple[Interval, ...] = ()
    undefined: tuple[Interval, ...] = ()
    rows: tuple[Row, ...] = ()
    is_discrete: bool = False  # the range holds whole numbers only
    about: tuple[tuple[str, str], ...] = ()

    @property
    def decided(self) -> bool:
        return not self.undecided

    header = property(rendered_by("sweep_header"))
    summary_lines = rendered_by("sweep_summary_lines")
    __str__ = rendered_by("sweep_text")
    _repr_pretty_ = pretty_as_str

    def __repr__(self) -> str:
        singular = self.singular if self.singular == "all" else list(self.singular)
        counts = f"{len(self.undecided)} undecided, {len(self.undefined)} undefined, {len(self.rows)} rows"
        return f"Sweep({self.symbol} from {self.range[0]} to {self.range[1]}, singular={singular!r}, {counts})"

    def to_json(self) -> dict[str, Any]:
        return {
            "symbol": self.symbol,
            "range": [end.to_json() for end in self.range],
            "method": self.method,
            "decided": self.decided,
            "singular": self.singular if self.singular == "all" else [value.to_json() for value in self.singular],
            "undecided": [part.to_json() for part in self.undecided],
            "undefined": [part.to_json() for part in self.undefined],
            "rows": [row.to_json() for row in self.rows],
        }
