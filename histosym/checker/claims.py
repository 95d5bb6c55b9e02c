"""Reading a certificate strictly: no key may be missing, none may be extra, and every size has a limit."""

import dataclasses
import hashlib
import json
import re
import time
from math import comb
from typing import Any, NamedTuple

import sympy
from flint import fmpq, fmpz

from histosym import limits
from histosym.errors import InputError, UndecidedError, located
from histosym.geometry import Configuration
from histosym.geometry.shapes import SHAPES, Shape
from histosym.numbers.parser import parse

FORMAT = "histosym-certificate"
VERSION = 1

MOST_DIGITS = 1_000_000  # of a rational coefficient
_MOST_VERTEX_PAIRS = 2 * 10**7  # in all the polygons, whose simplicity is tested pair by pair
_FRACTION = re.compile(r"(-?[0-9]+)(?:/([1-9][0-9]*))?")


class Refuted(Exception):
    """The certificate is well formed, but does not prove its verdict."""


class Clock:
    """Stops a check that is within every other limit and still takes too long."""

    def __init__(self, seconds: float) -> None:
        self.seconds, self.end = seconds, time.process_time() + seconds

    def tick(self) -> None:
        if time.process_time() > self.end:
            raise UndecidedError(f"the check takes more than the limit of {self.seconds:g} s of processor time")


class Claim(NamedTuple):
    verdict: str
    degree: int
    dimension: int
    shapes: tuple[Shape, ...]
    clock: Clock

    @property
    def unknowns(self) -> int:
        return comb(self.degree + self.dimension, self.dimension)

    def supports(self, value: Any) -> list[int]:
        """Distinct support numbers, counted from 1 in the certificate and from 0 in the result."""
        chosen = [whole(item, 1, len(self.shapes)) - 1 for item in items(value, len(self.shapes))]
        if len(set(chosen)) < len(chosen):
            raise InputError("a support is named twice")
        return chosen


def digest(certificate: dict[str, Any]) -> str:
    """SHA-256 of everything but the digest itself, as compact JSON with sorted keys."""
    content = {key: value for key, value in certificate.items() if key != "digest"}
    try:
        text = json.dumps(content, sort_keys=True, separators=(",", ":"), allow_nan=False)
    except (TypeError, ValueError, RecursionError):
        raise InputError("a certificate holds only text, small whole numbers, lists and objects") from None
    return "sha256:" + hashlib.sha256(text.encode()).hexdigest()


def check_envelope(certificate: Any) -> None:
    if not isinstance(certificate, dict) or certificate.get("format") != FORMAT:
        raise InputError("this is not a certificate; `histosym certify FILE --certificate OUT` makes one")
    with located("version"):
        if whole(certificate.get("version"), 1, 10**6) != VERSION:
            raise InputError(f"this release reads version {VERSION}, not {certificate['version']}")
    *_, saved = record(certificate, "format", "version", "verdict", "degree", "supports", "proof", "digest")
    if saved != digest(certificate):
        raise Refuted("its content does not match its digest, so it was changed after it was made")


def read_claim(certificate: dict[str, Any], clock: Clock) -> Claim:
    if certificate["verdict"] not in ("unisolvent", "not_unisolvent"):
        raise InputError("verdict: expected unisolvent or not_unisolvent")
    with located("degree"):
        degree = whole(certificate["degree"], 0, limits.MAX_DEGREE)
    with located("supports"):
        entries = items(certificate["supports"], limits.MAX_SUPPORTS)
    outlines = (entry.get("vertices") for entry in entries if isinstance(entry, dict))
    if sum(len(outline) ** 2 for outline in outlines if isinstance(outline, list)) > _MOST_VERTEX_PAIRS:
        raise InputError(f"the polygons have more pairs of vertices than the limit of {_MOST_VERTEX_PAIRS}")
    shapes = []
    for place, entry in enumerate(entries, 1):
        with located(f"support {place}"):
            shapes.append(_shape(entry, clock))
    return Claim(certificate["verdict"], degree, Configuration(shapes).dimension, tuple(shapes), clock)


def _shape(entry: Any, clock: Clock) -> Shape:
    if not isinstance(entry, dict) or not isinstance(entry.get("type"), str) or entry["type"] not in SHAPES:
        raise InputError(f"expected an object whose type is one of {', '.join(SHAPES)}")
    names = [field.name for field in dataclasses.fields(SHAPES[entry["type"]])]
    depths = [0 if name == "radius" else 2 if name in ("matrix", "vertices") else 1 for name in names]
    values = record(entry, "type", *names)[1:]
    return SHAPES[entry["type"]](*(_numbers(value, depth, clock) for value, depth in zip(values, depths, strict=True)))


def _numbers(value: Any, depth: int, clock: Clock) -> Any:
    if depth:
        most = limits.MAX_DIMENSION if depth == 1 else limits.MAX_POLYGON_VERTICES
        return [_numbers(item, depth - 1, clock) for item in items(value, most)]
    clock.tick()
    return parse(_text(value))


def record(value: Any, *keys: str) -> list[Any]:
    """The values of an object that has exactly these keys."""
    if not isinstance(value, dict):
        raise InputError(f"expected an object with the keys {', '.join(keys)}")
    if missing := [key for key in keys if key not in value]:
        raise InputError(f"the key {missing[0]!r} is missing")
    if extra := [key for key in value if key not in keys]:
        raise InputError(f"the key {str(extra[0])[:40]!r} is unknown, and so cannot be checked")
    return [value[key] for key in keys]


def items(value: Any, most: int, least: int = 1) -> list[Any]:
    if not isinstance(value, list) or not least <= len(value) <= most:
        raise InputError(f"expected a list of {least} to {most} entries")
    return value


def whole(value: Any, least: int, most: int) -> int:
    if type(value) is not int or not least <= value <= most:
        raise InputError(f"expected a whole number from {least} to {most}")
    return value


def natural(value: Any, most_digits: int) -> int:
    """A whole number that is written as text, because JSON readers round large ones."""
    if not re.fullmatch(rf"[0-9]{{1,{most_digits}}}", _text(value)):
        raise InputError(f"expected a whole number of at most {most_digits} digits, as text")
    return int(value)


def coefficient(value: Any, clock: Clock) -> sympy.Expr:
    """An exact number. A plain fraction may be far longer than a coordinate."""
    clock.tick()
    if len(_text(value)) > MOST_DIGITS:
        raise InputError(f"a coefficient is longer than the limit of {MOST_DIGITS} characters")
    if not (match := _FRACTION.fullmatch(value)):
        return parse(value)
    fraction = fmpq(fmpz(match[1]), fmpz(match[2] or 1))
    return (
        sympy.Rational.from_coprime_ints(int(fraction.p), int(fraction.q))
        if match[2] and fraction.q != 1
        else sympy.Integer(int(fraction.p))
    )


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise InputError("expected a number written as text")
    return value
