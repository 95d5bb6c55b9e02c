"""What a sweep hands to the user."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

import sympy

from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.numbers.exact import to_text
from histosym.report import wording
from histosym.report.wording import Lines
from histosym.wording import counted

_LONGEST_EXACT = 100  # characters
_LONGEST_PLAIN = 24


def _proved(lower: Decimal, upper: Decimal, most: int) -> str:
    """A number between the bounds, correctly rounded to as many digits, up to ``most``, as both round alike to."""
    for digits in range(most, 0, -1):
        low, high = wording.rounded(lower, digits), wording.rounded(upper, digits)
        if Decimal(low) == Decimal(high):
            return max(low, high, key=len)
    return f"[{lower}, {upper}]"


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
        return _proved(self.lower, self.upper, max(len(end.as_tuple().digits) for end in (self.lower, self.upper)))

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
        return "-" if self.lebesgue is None else _proved(self.lebesgue.lower, self.lebesgue.upper, self.digits)

    @property
    def remarks(self) -> str:
        facts = ["supports overlap"] * (self.disjoint is False) + ["not inside the domain"] * (self.inside is False)
        return "; ".join(facts + [self.note or ""] * bool(self.note))

    def __str__(self) -> str:
        cells = self.value, self.supports or "-", self.verdict.replace("_", " "), self.lebesgue_text, self.remarks
        return _line(*map(str, cells))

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


def _line(value: str, supports: str, verdict: str, lebesgue: str, remarks: str = "") -> str:
    return f"{value:>16}  {supports:>8}  {verdict:14}  {lebesgue:12}  {remarks}".rstrip()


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

    @property
    def header(self) -> str:
        return _line(self.symbol, "supports", "verdict", "Λ")

    def summary_lines(self) -> Lines:
        def listing(heading: str, texts: list[str]) -> Lines:
            return [("" if number else heading, text) for number, text in enumerate(texts)]

        but = " that is not listed" if self.undecided or self.undefined else ""
        if self.singular == "all":
            found, rest = [f"at every value{but}"], []
        else:
            texts = [f"{self.symbol} {_both_forms(value)}" for value in self.singular]
            found = [f"at {counted(len(texts), 'value')}:", *texts] if len(texts) > 1 else texts
            rest = [f"unisolvent at every {'other ' * bool(texts and not but)}value of the range{but}"]
        return [
            *self.about,
            ("range", f"{self.range[0]} ≤ {self.symbol} ≤ {self.range[1]}"),
            ("method", self.method),
            *listing("singular", found or ["at no value" + " outside the undecided ones" * bool(self.undecided)]),
            *listing("undefined", [f"{part}: {part.reason}" for part in self.undefined]),
            *listing("undecided", [f"{part}: {part.reason}" for part in self.undecided]),
            *listing("proved", rest),
        ]

    def __str__(self) -> str:
        table = ["", self.header, *map(str, self.rows)] if self.rows else []
        return "\n".join([wording.as_text(self.summary_lines()), *table])

    def __repr__(self) -> str:
        singular = self.singular if self.singular == "all" else list(self.singular)
        counts = f"{len(self.undecided)} undecided, {len(self.undefined)} undefined, {len(self.rows)} rows"
        return f"Sweep({self.symbol} from {self.range[0]} to {self.range[1]}, singular={singular!r}, {counts})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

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


def _both_forms(value: Value) -> str:
    if value.lower == value.upper:
        return f"= {value.decimal_text}"
    return f"≈ {value.decimal_text}" + (f", exactly {value.exact_text}" if value.exact_text else "")
