"""Reading the certificate of a verdict strictly: no key may be missing, none may be extra, and sizes have limits."""

import json
import re
from functools import partial
from typing import Any, NamedTuple

from flint import fmpq, fmpz

from histosym.checker.standalone import (
    FORMAT,
    MALFORMED,
    OUT_OF_WORK,
    REFUTED,
    Clock,
    Failure,
    Shape,
    Tree,
    ball,
    digest,
    items,
    located,
    parse,
    patiently,
    read_space,
    record,
    valid_shape,
)

VERSION = 2
MOST_DIGITS = 1_000_000  # of a rational coefficient
MOST_SUPPORTS = 200_000
_MOST_VERTEX_PAIRS = 2 * 10**7  # in all the polygons, whose simplicity is tested pair by pair
_FRACTION = re.compile(r"(-?[0-9]+)(?:/([1-9][0-9]*))?")

refuted, malformed, out_of_work = (partial(Failure, code) for code in (REFUTED, MALFORMED, OUT_OF_WORK))


class Claim(NamedTuple):
    dimension: int
    degree: int
    space: str
    shapes: tuple[Shape, ...]
    clock: Clock

    @property
    def is_total(self) -> bool:
        """Whether the space is named by its total degree. Such a one may be too large to list."""
        return self.space == f"P{self.degree}"

    def supports(self, value: Any) -> list[int]:
        """Distinct support numbers, counted from 1 in the certificate and from 0 in the result."""
        chosen = [whole(item, 1, len(self.shapes)) - 1 for item in items(value, len(self.shapes))]
        if len(set(chosen)) < len(chosen):
            raise malformed("a support is named twice")
        return chosen


def check_envelope(certificate: Any) -> None:
    if not isinstance(certificate, dict) or certificate.get("format") != FORMAT:
        raise malformed("this is not a certificate; `histosym certify FILE --certificate OUT` makes one")
    with located("version"):
        if whole(certificate.get("version"), 1, 10**6) > VERSION:
            raise malformed(f"this release reads versions 1 and {VERSION}, not {certificate['version']}")
    try:
        json.dumps(certificate, sort_keys=True, allow_nan=False)
    except (TypeError, ValueError, RecursionError):
        raise malformed("a certificate holds only text, small whole numbers, lists and objects") from None


def read_claim(certificate: dict[str, Any], clock: Clock) -> Claim:
    added = ["dimension", "space", *{"domain"} & {*certificate}] if certificate["version"] > 1 else []
    *_, saved = record(certificate, "format", "version", "verdict", "degree", "supports", "proof", *added, "digest")
    if saved != digest(certificate):
        raise refuted("its content does not match its digest, so it was changed")
    if certificate["verdict"] not in ("unisolvent", "not_unisolvent"):
        raise malformed("verdict: expected unisolvent or not_unisolvent")
    with located("degree"):
        degree = whole(certificate["degree"], 0, 500)
    with located("supports"):
        entries = items(certificate["supports"], MOST_SUPPORTS)
    with located("dimension"):
        n = whole(certificate["dimension"] if added else _dimension(entries[0]), 1, 16)
    polygons = (
        entry.get("vertices") for entry in entries if isinstance(entry, dict) and entry.get("type") == "polygon"
    )
    if sum(len(outline) ** 2 for outline in polygons if isinstance(outline, list)) > _MOST_VERTEX_PAIRS:
        raise malformed(f"the polygons have more pairs of vertices than the limit of {_MOST_VERTEX_PAIRS}")
    if "domain" in certificate and len(valid_shape(certificate["domain"], n, "domain", clock).axes) < n:
        raise malformed("the domain must have the full dimension")
    shapes = tuple(valid_shape(entry, n, f"support {place}", clock) for place, entry in enumerate(entries, 1))
    claim = Claim(n, degree, certificate.get("space", f"P{degree}"), shapes, clock)
    if not claim.is_total:
        patiently(64, MALFORMED, read_space, claim.space, n, degree)
    return claim


def _dimension(support: Any) -> int:
    """Version 1 does not state it."""
    keys = [key for key in ("at", "center", "lower", "vertices") if isinstance(support, dict) and key in support]
    with located("support 1"):
        values = items(support[keys[0]] if keys else None, 1000)
        return len(items(values[0], 1000) if keys[0] == "vertices" else values)


def whole(value: Any, least: int, most: int) -> int:
    if type(value) is not int or not least <= value <= most:
        raise malformed(f"expected a whole number from {least} to {most}")
    return value


def natural(value: Any, most_digits: int) -> int:
    """A whole number that is written as text, because JSON readers round large ones."""
    if not isinstance(value, str) or not re.fullmatch(rf"[0-9]{{1,{most_digits}}}", value):
        raise malformed(f"expected a whole number of at most {most_digits} digits, as text")
    return int(value)


def coefficient(text: Any, clock: Clock) -> Tree:
    """An exact number that is proved real. A plain fraction may be far larger than a coordinate."""
    clock.tick()
    if isinstance(text, str) and len(text) > MOST_DIGITS:
        raise malformed(f"a coefficient is longer than the limit of {MOST_DIGITS} characters")
    if isinstance(text, str) and (match := _FRACTION.fullmatch(text)):
        return fmpq(fmpz(match[1]), fmpz(match[2] or 1))
    patiently(64, MALFORMED, ball, tree := parse(text))
    return tree
