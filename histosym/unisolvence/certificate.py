"""Writing a verdict and bounds on Λ down for the checker. docs/certificates.md describes the format."""

from contextlib import suppress
from math import inf
from typing import Any

import sympy
from flint import fmpq

from histosym.checker import standalone
from histosym.checker.claims import MOST_DIGITS, VERSION, read_claim
from histosym.checker.standalone import FORMAT, MALFORMED, Clock, digest
from histosym.errors import InputError, UndecidedError, located
from histosym.geometry import Configuration
from histosym.numbers.exact import to_text
from histosym.progress import Progress, silent
from histosym.unisolvence.proofs import Combination, Curves, Enclosed, Modular, Proof, Terms, Witness
from histosym.unisolvence.rehearsal import Bounds, reachable_bounds
from histosym.unisolvence.results import Verdict
from histosym.unisolvence.verification import checking, verify

_MOST_ROWS_TRIED = 200  # a larger determinant would double the time of the verdict


def to_certificate(
    config: Configuration,
    verdict: Verdict,
    enclosure: Bounds | None = None,
    *,
    seconds: float | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """What `certify` proved of ``config``, and `lebesgue_constant` too, ready for `json.dump` and for `verify`.

    Where the checker cannot reach the bounds of the enclosure, the certificate states wider ones, and its
    ``["lebesgue"]["widened"]`` is True. ``seconds`` is about how long the check may take. Without it that is 200, and
    far less once further digits turn out dear.

    >>> from histosym import Box, certify, lebesgue_constant, verify
    >>> config = Configuration([Box(0, 1), Box(1, 2)], domain=Box(0, 2))
    >>> verify(to_certificate(config, certify(config))).claim
    '2 supports in dimension 1 are unisolvent for degree 1'
    >>> result = verify(to_certificate(config, certify(config), lebesgue_constant(config)))
    >>> result.lower < 2 < result.upper
    True
    """
    progress = progress or silent
    if verdict._proof is None:
        raise UndecidedError(f"there is no proof to save: {verdict.cause}")
    if seconds is not None and not seconds > 0:
        raise InputError(f"seconds must be positive, not {seconds}")
    if enclosure is not None and not (verdict and config.domain):
        raise InputError("bounds on Λ need unisolvent supports and a domain")
    with located("the proof cannot be saved"), checking():
        claim = _claim(config, verdict, enclosure is not None)
        if enclosure is None:
            return _with_proof(claim, verdict._proof)
        bounds = reachable_bounds(config, claim, enclosure, seconds, progress)
        return _sealed(claim | {"lebesgue": bounds, "proof": {"kind": "cover"}})


def _sealed(content: dict[str, Any]) -> dict[str, Any]:
    return content | {"digest": digest(content)}


def _claim(config: Configuration, verdict: Verdict, needs_domain: bool) -> dict[str, Any]:
    claim = {"format": FORMAT, "version": VERSION, "verdict": verdict.verdict, "dimension": config.dimension}
    claim |= {"degree": config.degree, "space": _space(config)}
    if config.domain is not None:
        with suppress(*[] if needs_domain else [standalone.Failure]):  # a verdict can do without one that holds symbols
            standalone.valid_shape(domain := config.domain.to_dict(), config.dimension, "domain", Clock(inf))
            claim["domain"] = domain
    return claim | {"supports": [shape.to_dict() for shape in config]}


def _space(config: Configuration) -> str:
    """Its own text, if the checker finds its degree in that; or else the span of its basis."""
    space = config.space
    if config.stated_space is None:
        return space.text
    with suppress(standalone.Failure):
        standalone.patiently(64, MALFORMED, standalone.read_space, space.text, config.dimension, space.degree)
        return space.text
    return "span:" + ",".join(map(to_text, space.expressions()))


def _with_proof(claim: dict[str, Any], proof: Proof) -> dict[str, Any]:
    """The checker's arithmetic is not the prover's, so the proof is tried on it, and then a second one if there is."""
    try:
        certificate = _sealed(claim | {"proof": _proof(proof)})
        if isinstance(proof, Modular | Enclosed) and len(proof.rows) > _MOST_ROWS_TRIED:
            read_claim(certificate, Clock(inf))
        elif not (result := verify(certificate)):
            raise UndecidedError(f"the checker does not reach this proof: {result.failure}")
    except (InputError, UndecidedError):
        if not isinstance(proof, Witness) or proof.count is None:
            raise
        return _with_proof(claim, proof.count)
    return certificate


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
                    "of": to_text(base),
                    "cosines": [{"coefficient": str(c), "angle_over_pi": str(2 * turn)} for turn, c in cosines],
                }
                for base, cosines in proof.square_roots
            ],
            "determinant": str(proof.determinant),
        }
    if isinstance(proof, Enclosed):
        return {"kind": "balls", "rows": _counted(proof.rows)}
    if isinstance(proof, Witness):
        return {"kind": "witness", "terms": _terms(proof.terms)}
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
    text = str(fmpq(value.p, value.q)) if value.is_Rational else to_text(value)
    if len(text) > MOST_DIGITS:
        raise InputError(f"a coefficient is longer than the limit of {MOST_DIGITS} characters")
    return text
