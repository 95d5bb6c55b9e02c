"""Writing the proof of a verdict down. docs/certificates.md describes the format."""

from typing import Any

import sympy
from flint import fmpq

from histosym.checker.claims import FORMAT, MOST_DIGITS, VERSION, digest
from histosym.errors import InputError, UndecidedError, located
from histosym.geometry import Configuration
from histosym.numbers.exact import to_text
from histosym.numbers.parser import parse
from histosym.unisolvence.proofs import Combination, Curves, Enclosed, Modular, Proof, Terms, Witness
from histosym.unisolvence.results import Verdict

_SURELY_READABLE = 200  # characters


def to_certificate(config: Configuration, verdict: Verdict) -> dict[str, Any]:
    """The proof that `certify` found for ``config``, ready for `json.dump` and for `verify`.

    >>> from histosym.geometry import Box
    >>> from histosym.checker import verify
    >>> from histosym.unisolvence.verdict import certify
    >>> config = Configuration([Box(0, 1), Box(1, 2)])
    >>> verify(to_certificate(config, certify(config))).claim
    '2 supports in dimension 1 are unisolvent for degree 1'
    """
    if verdict._proof is None:
        raise UndecidedError(f"there is no proof to save: {verdict.cause}")
    with located("the proof cannot be saved"):
        for number in {number for shape in config for number in shape.numbers()}:
            _readable(number)
        certificate = {
            "format": FORMAT,
            "version": VERSION,
            "verdict": verdict.verdict,
            "degree": config.degree,
            "supports": [shape.to_dict() for shape in config],
            "proof": _proof(verdict._proof),
        }
    return certificate | {"digest": digest(certificate)}


def _proof(proof: Proof) -> dict[str, Any]:
    if isinstance(proof, Modular):
        return {
            "kind": "modular",
            "rows": _counted(proof.rows),
            "prime": str(proof.prime),
            "order": str(proof.order),
            "root": str(proof.root),
            "pi": None if proof.pi is None else str(proof.pi),
            "square_roots": [
                {
                    "of": _readable(base),
                    "cosines": [{"coefficient": str(c), "angle_over_pi": str(2 * turn)} for turn, c in cosines],
                }
                for base, cosines in proof.square_roots
            ],
            "determinant": str(proof.determinant),
        }
    if isinstance(proof, Enclosed):
        return {"kind": "balls", "rows": _counted(proof.rows)}
    if isinstance(proof, Witness):
        try:
            return {"kind": "witness", "terms": _terms(proof.terms)}
        except InputError:
            if proof.count is None:
                raise
            return _proof(proof.count)
    return {"kind": "dependence", "steps": list(map(_step, proof.steps)), "rank_at_most": proof.rank_bound}


def _step(step: Combination | Curves) -> dict[str, Any]:
    if isinstance(step, Curves):
        return {"curves": [{"terms": _terms(terms), "supports": _counted(members)} for terms, members in step.parts]}
    sources, weights = zip(*step.weights, strict=True)
    return {"support": step.support + 1, "from": _counted(sources), "weights": list(map(_coefficient, weights))}


def _counted(indices: tuple[int, ...]) -> list[int]:
    return [index + 1 for index in indices]


def _terms(terms: Terms) -> list[dict[str, Any]]:
    return [{"powers": list(powers), "coefficient": _coefficient(value)} for powers, value in terms]


def _coefficient(value: sympy.Expr) -> str:
    text = str(fmpq(value.p, value.q)) if value.is_Rational else _readable(value)
    if len(text) > MOST_DIGITS:
        raise InputError(f"a coefficient is longer than the limit of {MOST_DIGITS} characters")
    return text


def _readable(number: sympy.Expr) -> str:
    """The number as text, which the checker's parser must accept."""
    try:
        text = to_text(number)
    except ValueError:  # Python's limit on the digits of an integer
        raise InputError("a number has too many digits to be read back") from None
    if len(text) > _SURELY_READABLE or "**" in text:
        parse(text)
    return text
