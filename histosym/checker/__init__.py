"""Re-checks a certificate, which it treats as untrusted input. It needs python-flint, and nothing of histosym.

standalone.py reads all numbers, shapes and spaces, and checks by itself a certificate with bounds on Λ. The other
files check the proofs of a verdict alone. docs/certificates.md describes the format and each check.
"""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from histosym.checker import regular, singular, standalone
from histosym.checker.claims import check_envelope, malformed, read_claim, refuted
from histosym.checker.standalone import NO_PLACEMENT, NO_SIGNATURE, REFUTED, Clock, Failure, brief, located

#: For each kind of proof: the verdict that it proves, and its check.
_KINDS = {
    "modular": ("unisolvent", regular.check_modular),
    "balls": ("unisolvent", regular.check_balls),
    "witness": ("not_unisolvent", singular.check_witness),
    "dependence": ("not_unisolvent", singular.check_dependence),
}
_VALID = "the digest, and that every support is a valid shape"
_NO_BOUNDS = "the Lebesgue constant, on which this certificate states no bounds"


@dataclass(frozen=True)
class Verification:
    """The outcome of `verify`. ``verdict`` and ``claim`` are set only if the proof holds, and ``failure`` if not.

    ``lower`` and ``upper`` are the bounds on Λ that were proved, if the certificate states any. ``setting`` states
    the space, the domain, the supports and the problem that the claim is about.
    """

    valid: bool
    verdict: str | None = None
    claim: str | None = None
    checked: tuple[str, ...] = ()
    not_checked: tuple[str, ...] = ()
    failure: str | None = None
    lower: Decimal | None = None
    upper: Decimal | None = None
    setting: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        if not self.valid:
            return f"The certificate FAILS: {self.failure}."
        lines = [f"The certificate holds: {self.claim}."]
        for title, part in ("Setting", self.setting), ("Re-checked", self.checked), ("Not checked", self.not_checked):
            lines += ["", f"{title}:", *(f"- {item}" for item in part)]
        return "\n".join(lines)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_markdown_(self) -> str:
        if not self.valid:
            return f"    {self}"  # as code, because it may quote the file
        return str(self).replace(":\n", ":\n\n").replace("*", r"\*")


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
    supports = standalone.check(certificate, clock)
    checked = (
        "the digest, and that the domain and every support are valid shapes",
        "that the matrix of means, computed afresh in balls, has full rank",
        "that the stated point lies in the domain, and that λ is at least the lower bound there",
        "that λ is at most the upper bound on every cell of a cover of the domain",
    )
    n, (lower, upper) = certificate["dimension"], standalone.proved_bounds(certificate)
    domain = brief(standalone.shape_in_words(certificate["domain"], n), "domain")
    words = f"{_in_words(certificate, n)}, and on {domain}, {lower} ≤ Λ ≤ {upper}"
    setting = tuple(standalone.setting(certificate, supports))
    return Verification(True, "unisolvent", words, checked, (NO_PLACEMENT, NO_SIGNATURE), None, lower, upper, setting)


def _verdict_alone(certificate: dict[str, Any], clock: Clock) -> Verification:
    claim, proof, verdict = read_claim(certificate, clock), certificate["proof"], certificate["verdict"]
    if not isinstance(proof, dict) or not isinstance(proof.get("kind"), str) or proof["kind"] not in _KINDS:
        raise malformed(f"proof: expected an object whose kind is one of {', '.join(_KINDS)}")
    proved, check = _KINDS[proof["kind"]]
    if proved != verdict:
        raise refuted(f"a proof of kind {proof['kind']} cannot show the verdict {verdict}")
    with located("proof"):
        checked = (_VALID, *check(claim, proof))
    words, setting = _in_words(certificate, claim.dimension), tuple(standalone.setting(certificate, claim.shapes))
    return Verification(True, verdict, words, checked, (_NO_BOUNDS, NO_PLACEMENT, NO_SIGNATURE), setting=setting)


def _in_words(certificate: dict[str, Any], dimension: int) -> str:
    count, degree = len(certificate["supports"]), certificate["degree"]
    space = standalone.space_in_words(certificate.get("space", f"P{degree}"), dimension, degree)[0]
    supports = f"{count} support{'s' * (count > 1)} in dimension {dimension} {'are' if count > 1 else 'is'}"
    name = f"degree {degree}" if space[0] == "P" else brief(space, "span")
    return f"{supports} {certificate['verdict'].replace('_', ' ')} for {name}"
