"""The result of a search for Λ, which acts like a number wherever its bounds settle the answer."""

from dataclasses import astuple, dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from histosym.display import rendered_by
from histosym.numbers.bounded import Bounded

_STOPS = {
    "budget": "the budget ran out",
    "time": "the time ran out",
    "memory": "more digits would not fit in memory",
    "interrupt": "the search was interrupted",
}


@dataclass(frozen=True, repr=False, eq=False)
class Enclosure(Bounded):
    """Proved bounds on the Lebesgue constant: lower ≤ Λ ≤ upper. `lebesgue_constant` returns one.

    A comparison speaks of Λ itself, and raises `UndecidedError` where the bounds allow both answers. ``x in L`` tests
    whether x lies between the bounds. `format` and `round` give proved digits only, and warn if those are fewer than
    were asked for. `float` gives the midpoint, whose last digits are not proved.

    Attributes
    ----------
    lower, upper : Decimal
        The bounds.
    maximizer : tuple of Decimal
        A point of the domain where λ is at least ``lower``. Since λ is flat at its top, only about half as many of
        its digits as of Λ's need agree with those of a true maximiser.
    converged : bool
        False if the search stopped before the bounds were as close as asked. They hold all the same.
    method : str
        How the bounds were proved, in words.
    evaluations : int
        How often λ was evaluated, which is the unit of the search's ``budget``.
    stopped_by : str or None
        If the search did not converge: "budget", "time", "memory" or "interrupt".

    Examples
    --------
    >>> import histosym as hs
    >>> L = hs.lebesgue_constant(hs.Configuration.from_arrays([-1, 0, 1]))
    >>> "5/4" in L, L < 2, f"{L:.3f}"
    (True, True, '1.250')
    """

    lower: Decimal
    upper: Decimal
    maximizer: tuple[Decimal, ...]
    converged: bool
    method: str
    evaluations: int
    stopped_by: str | None = None

    _NAME, _VARIABLES, _CALL = "Λ", ("L", "M"), "lebesgue_constant(config, digits=...)"

    @property
    def proved_digits(self) -> int:
        """The largest K with upper - lower ≤ lower·10⁻ᴷ, at most the digits written; 0 if there is no such K."""
        width, lower = Fraction(self.upper) - Fraction(self.lower), Fraction(self.lower)
        written = len(self.lower.as_tuple().digits)
        return next((k for k in range(written) if width * 10 ** (k + 1) > lower), written)

    @property
    def shortfall(self) -> str | None:
        """In words, why the bounds are wider than asked, or None if they are not."""
        return None if self.converged else _STOPS[self.stopped_by or "budget"]

    def _record(self) -> tuple[Any, ...]:
        """All fields but ``stopped_by``."""
        return astuple(self)[:-1]

    def _bounds_text(self) -> str:
        return str(self)

    def to_json(self) -> dict[str, Any]:
        """The fields, ready for `json.dump`. The decimals are strings, so that no reader rounds them."""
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
