"""Every theorem set against one configuration."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy

from histosym.configuration import Configuration
from histosym.display import rendered_by
from histosym.errors import InputError
from histosym.numbers.digits import exact_text
from histosym.progress import Progress, silent
from histosym.theorems.account import Account, require_numbers
from histosym.theorems.norm import norm_equality
from histosym.theorems.orbits import by_orbits
from histosym.theorems.translation import MOST_FOR_WITNESS, translation_account
from histosym.theorems.varieties import by_varieties, find_lines
from histosym.unisolvence.verdict import certify


@dataclass(frozen=True, repr=False)
class Explanation:
    """What every theorem says about a configuration, and the verdict. `explain` returns one.

    Attributes
    ----------
    degree, dimension, supports : int
        The degree of the space, the dimension, and the count of supports.
    accounts : tuple of Account
        One for each theorem that was tried.
    verdict : str
        "unisolvent", "not_unisolvent" or "undecided": that of the theorems if one decides, else that of `certify`.
    reason : str
        Where the verdict comes from, in words.
    witness : sympy.Expr or None
        A non-zero member of the space whose data are all zero, if one was found. A field is a tuple.
    space : str or None
        The text of the space, or None for total degree.
    is_plain : bool
        Whether every datum is a plain mean. If not, the theorems on unisolvence say nothing.

    Examples
    --------
    >>> found = explain(Configuration.from_arrays([(0, 0), (1, 0), (2, 0)], "1/4"))
    >>> found.verdict, found.witness
    ('not_unisolvent', y)
    """

    degree: int
    dimension: int
    supports: int
    accounts: tuple[Account, ...]
    verdict: str
    reason: str
    witness: sympy.Expr | None
    space: str | None = None
    is_plain: bool = True

    @property
    def decided_by(self) -> tuple[str, ...]:
        """The theorems that give the verdict."""
        return tuple(account.theorem for account in self.accounts if account.decides)

    __str__ = __repr__ = rendered_by("explanation_text")
    _repr_markdown_ = rendered_by("explanation_markdown")

    def to_json(self) -> dict[str, Any]:
        """The explanation as `histosym explain --json` prints it."""
        return {
            "verdict": self.verdict,
            "decided_by": list(self.decided_by),
            "reason": self.reason,
            "degree": self.degree,
            "space": self.space or f"P{self.degree}",
            "dimension": self.dimension,
            "supports": self.supports,
            "witness": None if self.witness is None else exact_text(self.witness),
            "theorems": [account.to_json() for account in self.accounts],
        }


def explain(
    config: Configuration,
    *,
    center: Any = None,
    varieties: Sequence[Any] | None = None,
    progress: Progress | None = None,
) -> Explanation:
    """Say which theorem covers the configuration, and which hypothesis of the others fails.

    Parameters
    ----------
    config : Configuration
        The supports, without symbols.
    center : point, optional
        The centre of the rings for the orbit criterion. Without it a centre is searched for.
    varieties : sequence of polynomials, optional
        The polynomials for `by_varieties`. Without them, lines in the plane are searched for.
    progress : callable, optional
        Called with a short message at each step.

    Returns
    -------
    Explanation
        The account of each theorem, and the verdict.

    Raises
    ------
    InputError
        If the supports hold symbols, or ``center`` or ``varieties`` cannot be read.

    Examples
    --------
    >>> explain(Configuration.from_arrays([(0, 0), (1, 0), (0, 1)], "1/4")).decided_by
    ('translation', 'orbit criterion')
    """
    progress = progress or silent
    require_numbers(config)
    given = [] if varieties is None else [by_varieties(config, varieties)]
    orbits = by_orbits(config, center=center, progress=progress)
    # Points are their own centroids, so for them translation would only restate the question.
    nodal = config.is_plain and all(support.is_point for support in config)
    accounts = [orbits] if nodal else [translation_account(config, orbits, progress), orbits]
    if not given and (nodal or accounts[0].status == "applies") and (lines := find_lines(config)):
        given = [by_varieties(config, lines)]
    accounts += given
    progress("looking for overlaps")
    accounts.append(norm_equality(config))

    deciding = [account for account in accounts if account.decides]
    if len({account.verdict for account in deciding}) > 1:
        raise ArithmeticError("two theorems contradict each other, which is a fault in histosym")
    witness = next((account.witness for account in (orbits, *accounts) if account.witness is not None), None)
    if deciding:
        verdict, reason = str(deciding[0].verdict), f"Decided by: {', '.join(account.theorem for account in deciding)}."
        if verdict == "not_unisolvent" and witness is None and len(config) <= MOST_FOR_WITNESS:
            witness = _direct(config, progress)[2]
    else:
        verdict, reason, witness = _direct(config, progress)
    space = None if config.space.is_total else config.space.text
    sizes = config.degree, config.dimension, len(config)
    return Explanation(*sizes, tuple(accounts), verdict, reason, witness, space, config.is_plain)


def _direct(config: Configuration, progress: Progress) -> tuple[str, str, sympy.Expr | None]:
    """The verdict of `certify`, which works on the matrix of means, with its reason and its witness."""
    try:
        config.require_matrix_fits()
    except InputError as error:
        return "undecided", f"No theorem decides it, and {error}.", None
    found = certify(config, progress=progress)
    direct = "nor does a direct computation" if found.verdict == "undecided" else "but a direct computation does"
    return (
        found.verdict,
        f"No theorem decides it, {direct}: {(found.cause or found.method).rstrip('.')}.",
        found.witness,
    )
