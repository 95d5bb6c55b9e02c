"""The result of a sweep: its singular values, the parts of the range that stay open, and its table of Λ."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

import sympy

from histosym.display import pretty_as_str, rendered_by
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.numbers.bounded import Bounded
from histosym.numbers.digits import proved_text
from histosym.numbers.exact import to_text

_LONGEST_EXACT = 100  # characters of an exact value in a report or a file
_LONGEST_PLAIN = 24  # characters of an exact value that stands in a table in place of its decimals


def _digits_or_bounds(lower: Decimal, upper: Decimal, most: int) -> str:
    """Up to ``most`` proved digits of a number between the bounds, or the bounds themselves if they prove none."""
    found = proved_text(lower, upper, most)
    return found[0] if found else f"[{lower}, {upper}]"


@dataclass(frozen=True, repr=False, eq=False)
class Value(Bounded):
    """A value of the swept symbol, known by proved bounds and often exactly.

    Like an `Enclosure`, it compares with numbers exactly or raises `UndecidedError`, and `format` and `round` give
    only the digits that its bounds prove. `float` gives the midpoint, whose last digits are not proved.

    Attributes
    ----------
    lower, upper : Decimal
        The bounds.
    exact : sympy.Expr or None
        The number itself where that is known, however long.

    Examples
    --------
    >>> third = Value(Decimal("0.33333"), Decimal("0.33334"), sympy.Rational(1, 3))
    >>> third == "1/3", third < 0.333335, f"{third:.3f}"
    (True, True, '0.333')
    """

    lower: Decimal
    upper: Decimal
    exact: sympy.Expr | None = None

    _NAME, _VARIABLES, _CALL = "the value", ("v", "w"), "sweep(config, ..., digits=...)"

    def _record(self) -> tuple[Any, ...]:
        return self.lower, self.upper, self.exact

    def _exact(self) -> sympy.Expr | None:
        return self.exact

    @property
    def exact_text(self) -> str | None:
        """The exact number as a file or an option takes it, or None if it is unknown or very long."""
        text = None if self.exact is None else to_text(self.exact)
        return text if text and len(text) <= _LONGEST_EXACT else None

    @property
    def full_text(self) -> str:
        """The number itself, however long, or `decimal_text` if it is not known."""
        return self.decimal_text if self.exact is None else to_text(self.exact)

    @property
    def decimal_text(self) -> str:
        """The number correctly rounded to all the digits that its bounds prove."""
        return _digits_or_bounds(
            self.lower, self.upper, max(len(end.as_tuple().digits) for end in (self.lower, self.upper))
        )

    def __str__(self) -> str:
        text = self.exact_text
        return text if text and len(text) <= _LONGEST_PLAIN else f"≈{self.decimal_text}"

    __repr__ = __str__

    def to_json(self) -> dict[str, Any]:
        """The bounds and `exact_text`, ready for `json.dump`."""
        return {"lower": str(self.lower), "upper": str(self.upper), "exact": self.exact_text}


@dataclass(frozen=True)
class Interval:
    """A part of the range in which a sweep is undecided, or the supports are not defined.

    Attributes
    ----------
    start, end : Value
        Its ends. They are equal if the part is a single value.
    reason : str
        Why the part is listed.
    brackets : str
        Which ends belong to it: "[]", "[)", "(]" or "()".

    Examples
    --------
    >>> zero, one = (Value(Decimal(k), Decimal(k), sympy.Integer(k)) for k in (0, 1))
    >>> print(Interval(zero, one, "a radius is negative", "[)"))
    [0, 1)
    """

    start: Value
    end: Value
    reason: str
    brackets: str = "[]"

    def __str__(self) -> str:
        if self.start == self.end:
            return str(self.start)
        return f"{self.brackets[0]}{self.start}, {self.end}{self.brackets[1]}"

    def to_json(self) -> dict[str, Any]:
        """The outer bounds, the interval in words and the reason, ready for `json.dump`."""
        return {"lower": str(self.start.lower), "upper": str(self.end.upper), "text": str(self), "reason": self.reason}


@dataclass(frozen=True)
class Row:
    """The verdict and Λ at one value of the swept symbol.

    Attributes
    ----------
    value : Value
        The value of the symbol.
    verdict : str
        That of `certify`, or "undefined" where the value gives no valid supports.
    lebesgue : Enclosure or None
        Λ, if it was enclosed.
    supports : int or None
        How many supports there are.
    disjoint, inside : bool or None
        Whether no two supports overlap, and whether all lie in the domain. If both hold, ‖Π‖ = Λ. They are None
        if that is not known, and for data such as derivatives, of which they would not show it.
    note : str or None
        A remark, such as why there is no Λ.
    radius : Value or None
        The radius of the supports, if they all have the same.
    digits : int
        The most digits with which Λ is shown.

    Examples
    --------
    >>> import histosym as hs
    >>> row = hs.sweep(hs.families.chebyshev_orbits, "degree", (1, 2), digits=3).rows[-1]
    >>> row.value, row.supports, row.verdict, row.lebesgue_text
    (2, 6, 'unisolvent', '4.59')
    """

    value: Value
    verdict: str
    lebesgue: Enclosure | None = None
    supports: int | None = None
    disjoint: bool | None = None
    inside: bool | None = None
    note: str | None = None
    radius: Value | None = None
    digits: int = 8

    @property
    def lebesgue_text(self) -> str:
        """Λ correctly rounded to at most ``digits`` proved digits, or "-" if it was not enclosed."""
        return (
            "-" if self.lebesgue is None else _digits_or_bounds(self.lebesgue.lower, self.lebesgue.upper, self.digits)
        )

    remarks = property(rendered_by("sweep_row_remarks"))
    __str__ = rendered_by("sweep_row_text")

    def to_json(self) -> dict[str, Any]:
        """The row as `histosym sweep --json` prints it."""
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
    """What `sweep` proves over the range of a symbol.

    The supports are proved unisolvent at every value of ``range`` that is not in ``singular``, ``undecided`` or
    ``undefined``.

    Attributes
    ----------
    symbol : str
        The name of the symbol.
    range : pair of Value
        The ends of its range.
    method : str
        How the singular values were found and proved, in words.
    singular : tuple of Value, or "all"
        The values at which the supports are proved not to be unisolvent, in rising order.
    undecided : tuple of Interval
        The parts about which nothing more is claimed.
    undefined : tuple of Interval
        The parts in which there are no valid supports.
    rows : tuple of Row
        The table of verdicts and Λ.
    is_discrete : bool
        Whether the range holds whole numbers only, as a range of degrees does.
    about : tuple of pairs of str
        Headed lines that describe the supports and the domain.

    Examples
    --------
    >>> import histosym as hs
    >>> t = sympy.Symbol("t")
    >>> result = hs.sweep(hs.Configuration([hs.Point(0), hs.Point(t)], "interval"), t, (-1, 1), steps=2)
    >>> result.singular, result.decided
    ((0,), True)
    """

    symbol: str
    range: tuple[Value, Value]
    method: str
    singular: tuple[Value, ...] | Literal["all"] = ()
    undecided: tuple[Interval, ...] = ()
    undefined: tuple[Interval, ...] = ()
    rows: tuple[Row, ...] = ()
    is_discrete: bool = False
    about: tuple[tuple[str, str], ...] = ()

    @property
    def decided(self) -> bool:
        """Whether no part of the range is undecided."""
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
        """The sweep as `histosym sweep --json` prints it."""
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
