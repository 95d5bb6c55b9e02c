"""Re-checks a certificate, which it treats as untrusted input. It needs python-flint, and nothing of histosym.

standalone.py reads all numbers, shapes and spaces, and checks by itself a certificate with bounds on Λ. The other
files check the proofs of a verdict alone. docs/certificates.md describes the format and each check.
"""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from pathlib import Path
from typing import Any

from histosym.checker import regular, singular, standalone
from histosym.checker.claims import check_envelope, malformed, read_claim, refuted
from histosym.checker.standalone import REFUTED, Clock, Failure, located

#: For each kind of proof: the verdict that it proves, and its check.
_KINDS = {
    "modular": ("unisolvent", regular.check_modular),
    "balls": ("unisolvent", regular.check_balls),
    "witness": ("not_unisolvent", singular.check_witness),
    "dependence": ("not_unisolvent", singular.check_dependence),
}
_VALID = "the digest, and that every support is a valid shape"
_NO_BOUNDS = "the Lebesgue constant, on which this certificate states no bounds"
_NO_SIGNATURE = "that these are the supports you meant: the digest shows changes, but it is no signature"


@dataclass(frozen=True)
class Verification:
    """The outcome of `verify`. ``verdict`` and ``claim`` are set only if the proof holds, and ``failure`` if not.

    ``lower`` and ``upper`` are the bounds on Λ that were proved, if the certificate states any.
    """

    valid: bool
    verdict: str | None = None
    claim: str | None = None
    checked: tuple[str, ...] = ()
    not_checked: tuple[str, ...] = ()
    failure: str | None = None
    lower: Decimal | None = None
    upper: Decimal | None = None

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        if not self.valid:
            return f"The certificate FAILS: {self.failure}."
        lines = [f"The certificate holds: {self.claim}.", "", "Re-checked:", *(f"- {item}" for item in self.checked)]
        return "\n".join([*lines, "", "Not checked:", *(f"- {item}" for item in self.not_checked)])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_markdown_(self) -> str:
        return str(self).replace(":\n", ":\n\n")


def source() -> str:
    """The file that checks bounds on Λ."""
    return Path(standalone.__file__).read_text("ascii")


def verify(
    certificate: Any, *, seconds: float = 600, progress: Callable[[str], None] = lambda text: None
) -> Verification:
    """As `histosym.verify`, but it raises `Failure`, and does not wait for other threads."""
    clock = Clock(seconds, progress)
    try:
        check_envelope(certificate)
        return _with_bounds(certificate, clock) if "lebesgue" in certificate else _verdict_alone(certificate, clock)
    except Failure as failure:
        if failure.args[0] != REFUTED:
            raise
        return Verification(False, failure=failure.args[1])


def _with_bounds(certificate: dict[str, Any], clock: Clock) -> Verification:
    standalone.check(certificate, clock)
    bounds = certificate["lebesgue"]
    checked = (
        "the digest, and that the domain and every support are valid shapes",
        "that the matrix of means, computed afresh in balls, has full rank",
        "that the stated point lies in the domain, and that λ is at least the lower bound there",
        "that λ is at most the upper bound on every cell of a cover of the domain",
    )
    words = f"{_in_words(certificate, certificate['dimension'])}, and {bounds['lower']} ≤ Λ ≤ {bounds['upper']}"
    lower, upper = _decimal(bounds["lower"], ROUND_FLOOR), _decimal(bounds["upper"], ROUND_CEILING)
    return Verification(True, "unisolvent", words, checked, (_NO_SIGNATURE,), None, lower, upper)


def _decimal(bound: str, rounding: str) -> Decimal:
    """Exact, unless the bound was written as a fraction."""
    value = standalone.parse(bound)
    return Context(len(bound) + 20, rounding).divide(int(value.p), int(value.q))


def _verdict_alone(certificate: dict[str, Any], clock: Clock) -> Verification:
    claim, proof, verdict = read_claim(certificate, clock), certificate["proof"], certificate["verdict"]
    if not isinstance(proof, dict) or not isinstance(proof.get("kind"), str) or proof["kind"] not in _KINDS:
        raise malformed(f"proof: expected an object whose kind is one of {', '.join(_KINDS)}")
    proved, check = _KINDS[proof["kind"]]
    if proved != verdict:
        raise refuted(f"a proof of kind {proof['kind']} cannot show the verdict {verdict}")
    with located("proof"):
        checked = (_VALID, *check(claim, proof))
    return Verification(True, verdict, _in_words(certificate, claim.dimension), checked, (_NO_BOUNDS, _NO_SIGNATURE))


def _in_words(certificate: dict[str, Any], dimension: int) -> str:
    count, space = len(certificate["supports"]), certificate.get("space", "P")
    supports = f"{count} support{'s' * (count > 1)} in dimension {dimension} {'are' if count > 1 else 'is'}"
    name = f"degree {certificate['degree']}" if space[0] == "P" else space if len(space) <= 60 else "the stated span"
    return f"{supports} {certificate['verdict'].replace('_', ' ')} for {name}"
