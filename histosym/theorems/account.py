"""What a theorem says about one configuration."""

from dataclasses import dataclass
from typing import Any

import sympy

from histosym.configuration import Configuration, require_configuration
from histosym.display import rendered_by
from histosym.errors import InputError
from histosym.numbers.digits import decimal_text, exact_text

_LONGEST_FORMULA = 40


@dataclass(frozen=True)
class Check:
    """One claim. ``holds`` is True or False when that is proved, and None when it is not decided."""

    claim: str
    holds: bool | None
    detail: str = ""

    __str__ = rendered_by("check_text")

    def to_json(self) -> dict[str, Any]:
        return {"claim": self.claim, "holds": self.holds, "detail": self.detail}


@dataclass(frozen=True, repr=False)
class Account:
    """A theorem set against a configuration.

    A failed *hypothesis* means that the theorem says nothing. The *criteria* are what it then reduces the question
    to. ``verdict`` is "unisolvent", "not_unisolvent" or "undecided", and None if the theorem gives no verdict.
    Where the verdict depends on symbols, it is "unisolvent" exactly where none of the ``conditions`` is zero.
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
        return self.verdict in ("unisolvent", "not_unisolvent")

    __str__ = __repr__ = rendered_by("account_text")
    _repr_markdown_ = rendered_by("account_markdown")

    def to_json(self) -> dict[str, Any]:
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
    return {True: "unisolvent", False: "not_unisolvent", None: "undecided"}[holds]


def holds_of(verdict: str | None) -> bool | None:
    return {"unisolvent": True, "not_unisolvent": False}.get(verdict or "")


def brief(*numbers: sympy.Expr) -> str:
    """A number or a point for a message: exact where that is short, else marked as rounded."""
    texts = [text if len(text := exact_text(x)) <= _LONGEST_FORMULA else f"≈{decimal_text(x) or 0}" for x in numbers]
    return texts[0] if len(texts) == 1 else f"({', '.join(texts)})"


def listed(values: list[int], most: int = 8) -> str:
    shown = values if len(values) <= most else [*values[: most - 2], "...", values[-1]]
    return ", ".join(map(str, shown))


def require_numbers(config: Configuration) -> None:
    """Refuse what is not a configuration, or holds symbols."""
    if symbols := require_configuration(config).free_symbols:
        raise InputError(f"this needs numbers, but the supports hold the symbol {min(symbols, key=str)}: see sweep")
