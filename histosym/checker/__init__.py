"""Re-checks a certificate, which it treats as untrusted input.

It shares the number parser and the shape classes with the prover, and none of its moments, fields or searches.
docs/certificates.md describes the format and each check.
"""

from dataclasses import dataclass
from typing import Any

from histosym.checker import regular, singular
from histosym.checker.claims import Clock, Refuted, check_envelope, read_claim
from histosym.errors import InputError, located

#: For each kind of proof: the verdict that it proves, and its check.
_KINDS = {
    "modular": ("unisolvent", regular.check_modular),
    "balls": ("unisolvent", regular.check_balls),
    "witness": ("not_unisolvent", singular.check_witness),
    "dependence": ("not_unisolvent", singular.check_dependence),
}

_NOT_CHECKED = (
    "the domain and the Lebesgue constant, which a certificate does not hold",
    "that these are the supports you meant: the digest shows changes, but it is no signature",
)


@dataclass(frozen=True)
class Verification:
    """The outcome of `verify`. ``verdict`` and ``claim`` are set only if the proof holds, and ``failure`` if not."""

    valid: bool
    verdict: str | None = None
    claim: str | None = None
    checked: tuple[str, ...] = ()
    not_checked: tuple[str, ...] = ()
    failure: str | None = None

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


def verify(certificate: Any, *, seconds: float = 600) -> Verification:
    """Re-check a certificate, as `json.load` gives it.

    Raises `InputError` if it is malformed or past the limits, and `UndecidedError` if the check needs more work than
    they allow, or more than about ``seconds`` of processor time.
    """
    try:
        check_envelope(certificate)
        claim, proof = read_claim(certificate, Clock(seconds)), certificate["proof"]
        with located("proof"):
            if not isinstance(proof, dict) or not isinstance(proof.get("kind"), str) or proof["kind"] not in _KINDS:
                raise InputError(f"expected an object whose kind is one of {', '.join(_KINDS)}")
            proved, check = _KINDS[proof["kind"]]
            if proved != claim.verdict:
                raise Refuted(f"a proof of kind {proof['kind']} cannot show the verdict {claim.verdict}")
            checked = ("the digest, and that every support is a valid shape", *check(claim, proof))
    except Refuted as refutation:
        return Verification(False, failure=str(refutation))
    supports = (
        "1 support in dimension {} is"
        if len(claim.shapes) == 1
        else f"{len(claim.shapes)} supports in dimension {{}} are"
    )
    words = f"{supports.format(claim.dimension)} {proved.replace('_', ' ')} for degree {claim.degree}"
    return Verification(True, proved, words, checked, _NOT_CHECKED)
