"""What a theorem says about one configuration."""

from dataclasses import dataclass
from typing import Any

import sympy

from histosym.configuration import Configuration, require_configuration
from histosym.display import rendered_by
from histosym.numbers.digits import decimal_text, exact_text
from histosym.numbers.exact import refuse_symbols

_LONGEST_FORMULA = 40  # characters of an exact number in a message


@dataclass(frozen=True)
class Check:
    """One hypothesis or criterion of a theorem, tested on a configuration.

    Attributes
    ----------
    claim : str
        What was tested, in words.
    holds : bool or None
        True or False when that is proved, and None when it is not decided.
    detail : str
        What was found, such as the supports at which the claim fails.

    Examples
    --------
    >>> print(Check("the radii are equal", False, "support 3 is larger"))
    fails      the radii are equal: support 3 is larger
    """

    claim: str
    holds: bool | None
    detail: str = ""

    __str__ = rendered_by("check_text")

    def to_json(self) -> dict[str, Any]:
        """The fields, ready for `json.dump`."""
        return {"claim": self.claim, "holds": self.holds, "detail": self.detail}


@dataclass(frozen=True, repr=False)
class Account:
    """What one theorem says about a configuration.

    Attributes
    ----------
    theorem : str
        Its name.
    hypotheses : tuple of Check
        If one fails, the theorem says nothing.
    criteria : tuple of Check
        What the theorem reduces the question to, once its hypotheses hold.
    conclusion : str
        The outcome, in words.
    verdict : str or None
        "unisolvent", "not_unisolvent" or "undecided"; None if the theorem gives no verdict.
    witness : sympy.Expr or None
        A non-zero polynomial whose means are all zero, if the theorem gives one.
    conditions : tuple of sympy.Expr
        If the verdict depends on symbols, it is "unisolvent" exactly where none of these is zero.

    Examples
    --------
    >>> import histosym as hs
    >>> account = hs.explain(Configuration.from_arrays([(0, 0), (1, 0), (0, 1)], "1/4")).accounts[0]
    >>> account.theorem, account.status, account.verdict
    ('translation', 'applies', 'unisolvent')
    """

    theorem: str
    hypotheses: tuple[Check, ...]
    criteria: tuple[Check, ...] = ()
    conclusion: str = "The theorem says nothing about this configuration."
    verdict: str | None = None
    witness: sympy.Expr | None = None
    conditions: tuple[sympy.Expr, ...] = ()

    @property
    def status(self) -> str:
        """One of "applies", "hypothesis_fails" and "undecided"."""
        return {True: "applies", False: "hypothesis_fails", None: "undecided"}[all_hold(*self.hypotheses)]

    @property
    def decides(self) -> bool:
        """Whether the theorem proves the supports unisolvent, or proves that they are not."""
        return self.verdict in ("unisolvent", "not_unisolvent")

    __str__ = __repr__ = rendered_by("account_text")
    _repr_markdown_ = rendered_by("account_markdown")

    def to_json(self) -> dict[str, Any]:
        """The account as `histosym explain --json` prints it."""
        return {
            "theorem": self.theorem,
            "status": self.status,
            "hypotheses": [check.to_json() for check in self.hypotheses],
            "criteria": [check.to_json() for check in self.criteria],
            "conclusion": self.conclusion,
            "verdict": self.verdict,
            "witness": None if self.witness is None else exact_text(self.witness),
        } | ({"conditions": list(map(exact_text, self.conditions))} if self.conditions else {})


def all_hold(*checks: Check) -> bool | None:
    """False if one fails, else None if one is undecided, else True."""
    found = {check.holds for check in checks}
    return False if False in found else None if None in found else True


def verdict_of(holds: bool | None) -> str:
    """The verdict, given whether unisolvence holds, fails or is undecided (None)."""
    return {True: "unisolvent", False: "not_unisolvent", None: "undecided"}[holds]


def holds_of(verdict: str | None) -> bool | None:
    """The inverse of `verdict_of`."""
    return {"unisolvent": True, "not_unisolvent": False}.get(verdict or "")


def brief(*numbers: sympy.Expr) -> str:
    """A number or a point for a message: exact where that is short, else marked as rounded."""
    texts = [text if len(text := exact_text(x)) <= _LONGEST_FORMULA else f"≈{decimal_text(x) or 0}" for x in numbers]
    return texts[0] if len(texts) == 1 else f"({', '.join(texts)})"


def abridged(values: list[int], most: int = 8) -> str:
    """Whole numbers for a message. A long list keeps its first numbers and its last."""
    shown = values if len(values) <= most else [*values[: most - 2], "...", values[-1]]
    return ", ".join(map(str, shown))


def require_numbers(config: Configuration) -> None:
    """Refuse what is not a configuration, or holds symbols."""
    refuse_symbols(require_configuration(config).free_symbols, "the supports hold", ": see sweep")
