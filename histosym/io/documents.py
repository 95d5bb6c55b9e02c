"""Strict JSON with exact numbers. The parser is Python's; the scanner here only finds the line of a fault."""

import json
import os
import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import accumulate
from typing import Any

from histosym import limits
from histosym.errors import InputError, located
from histosym.io.sources import check_values, decode, line_at, read_bytes
from histosym.io.wording import file_name
from histosym.numbers.parser import parse
from histosym.wording import quoted

Path = tuple[str | int, ...]

_STRING = r'"(?:[^"\\]++|\\.)*+"?'
_TOKEN = re.compile(rf'{_STRING}|[\[\]{{}},:]|[^\s\[\]{{}},:"]+', re.DOTALL)
_ALL_BUT_BRACKETS = re.compile(rf'(?:{_STRING}|[^\[\]{{}}"]++)++', re.DOTALL)


class _BadToken(Exception):
    """A token, and what is wrong with it."""


class _DuplicateKey(Exception):
    pass


def read_json(path: str | os.PathLike[str]) -> Any:
    """The JSON document in a file, or on standard input for "-". Numbers are `int` or `Decimal`, as typed."""
    with located(file_name(path)):
        return parse_json(decode(read_bytes(path)).content)


def parse_json(text: str) -> Any:
    if not text.strip():
        raise InputError("the file is empty")
    check_values(sum(map(text.count, ",[{")))
    _check_depth(text)
    try:
        return json.loads(
            text, parse_float=_decimal, parse_int=_integer, parse_constant=_constant, object_pairs_hook=_object
        )
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        at_bracket = text[: error.pos].rstrip().endswith(",") and text[error.pos : error.pos + 1] in ("]", "}")
        if at_bracket or "trailing comma" in cause:  # Python 3.13 points at the comma
            cause = "a comma stands before the closing bracket"
        elif not text[error.pos :].strip():
            cause = "the file ends too early"
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON: {cause[0].lower()}{cause[1:]}"
        ) from None
    except _BadToken as fault:
        token, cause = fault.args
        position = next((found.start() for found in _TOKEN.finditer(text) if found[0].startswith(token)), 0)
        raise InputError(f"line {line_at(text, position)}: {cause}") from None
    except _DuplicateKey:
        raise InputError(_duplicate_key(text)) from None


def _check_depth(text: str) -> None:
    brackets = _ALL_BUT_BRACKETS.sub("", text)
    if any(depth > limits.MAX_JSON_DEPTH for depth in accumulate(1 if c in "[{" else -1 for c in brackets)):
        position = next((start for path, start in _values(text) if len(path) >= limits.MAX_JSON_DEPTH), 0)
        raise InputError(
            f"line {line_at(text, position)}: brackets are nested deeper than the limit of {limits.MAX_JSON_DEPTH}"
        )


def _decimal(token: str) -> Decimal:
    if len(token) > 100 or "e" in token or "E" in token:
        try:
            parse(token)
        except InputError as error:
            raise _BadToken(token, str(error)) from None
    return Decimal(token)


def _integer(token: str) -> int:
    return int(token) if len(token) <= 100 else int(_decimal(token))


def _constant(token: str) -> None:
    raise _BadToken(token, f"{token} is not a finite number")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(result := dict(pairs)) < len(pairs):
        raise _DuplicateKey
    return result


def _values(text: str) -> Iterator[tuple[Path, int]]:
    """The path and the position of each value, in the order of the text."""
    path: list[str | int] = []
    previous = ""
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token in ("]", "}"):
            del path[-1:]
        elif token == ",":
            if path and isinstance(path[-1], int):
                path[-1] += 1
        elif token != ":" and previous in ("{", ",") and path and isinstance(path[-1], str):
            try:
                path[-1] = str(json.loads(token))
            except ValueError:
                path[-1] = token
        elif token != ":":
            yield tuple(path), found.start()
            path += {"[": [0], "{": [""]}.get(token, [])  # type: ignore[arg-type]
        previous = token


def _duplicate_key(text: str) -> str:
    seen: list[set[str | int]] = []  # the keys so far of each object that is open
    for path, position in _values(text):
        seen[len(path) :] = [set()]
        if path and isinstance(path[-1], str):
            if path[-1] in seen[-2]:
                return f"line {line_at(text, position)}: the key {quoted(path[-1])} is given twice"
            seen[-2].add(path[-1])
    return "a key is given twice"


def line_of(text: str, path: Path) -> int:
    """The line on which the value at ``path`` starts."""
    return line_at(text, next((position for found, position in _values(text) if found == path), 0))
