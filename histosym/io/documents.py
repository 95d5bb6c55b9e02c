"""JSON with exact numbers, the JSON form of a configuration, and the versions of the saved formats.

The parser is Python's; the scanner here only finds the line of a fault. A saved file states the lowest version that
can hold it, so that old releases open it.
"""

import json
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from decimal import Decimal
from itertools import accumulate
from typing import Any

import sympy

from histosym import limits
from histosym.configuration import Configuration
from histosym.errors import InputError, located
from histosym.functionals import Functional, are_tiled_means
from histosym.geometry import Ball, Shape
from histosym.geometry.shapes import SHAPES
from histosym.io.reading import Options, Reading, resolution_of
from histosym.io.sources import check_values, decode, line_at, read_bytes
from histosym.numbers.exact import exact
from histosym.numbers.parser import parse
from histosym.numbers.roots import RealRoot
from histosym.spaces import RaviartThomas
from histosym.wording import choices, file_name, quoted

Path = tuple[str | int, ...]

_STRING = r'"(?:[^"\\]++|\\.)*+"?'
_TOKEN = re.compile(rf'{_STRING}|[\[\]{{}},:]|[^\s\[\]{{}},:"]+', re.DOTALL)
_ALL_BUT_BRACKETS = re.compile(rf'(?:{_STRING}|[^\[\]{{}}"]++)++', re.DOTALL)
VERSION = 3
_FIRST_SHAPES = ("point", "ball", "ellipsoid", "box", "parallelotope", "simplex", "polygon")
FORMAT = "histosym-configuration"
Symbols = Callable[[str], sympy.Symbol] | None
_KEYS = ("format", "version", "degree", "space", "domain", "supports")
_AVERAGED = ("of", "profile")  # the keys of a support that say what is averaged over its shape
_DEPTHS = {
    "radius": 0,
    "inner": 0,
    "outer": 0,
    "matrix": 2,
    "vertices": 2,
}  # how many lists deep a field's numbers stand; else 1
_UNPLACED = ("type", "radius", "inner", "outer", "matrix", *_AVERAGED)  # the keys of a support that hold no coordinates
_SHORT_DECIMAL = re.compile(r"[+-]?[0-9]*\.?[0-9]+(?:[eE][+-]?[0-9]{1,4})?")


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


def shapes_of(config: Configuration) -> list[Shape]:
    return [*config.shapes, *filter(None, [config.stated_domain])]


def version_for(config: Configuration) -> int:
    """The earliest version that holds the configuration, so that a release which could misread it refuses it.

    Version 2 adds spaces, polytopes, edges and faces, and the roots of polynomials. Version 3 adds `of`, `profile`,
    the annulus, spaces of fields, and an edge or a face as the domain.
    """
    domain, space = config.stated_domain, config.stated_space
    later_domain = domain is not None and not (domain.is_tiled and domain.is_solid)
    if (
        later_domain
        or not are_tiled_means(config.data)
        or isinstance(space, RaviartThomas)
        or (space and space.components > 1)
    ):
        return 3
    return 1 if config.stated_space is None and all(map(_is_in_version_1, shapes_of(config))) else 2


def _is_in_version_1(shape: Shape) -> bool:
    known = shape.type_name in _FIRST_SHAPES and (shape.is_point or shape.is_solid)
    return known and not any(map(_holds_root, shape.numbers()))


def _holds_root(number: sympy.Expr) -> bool:
    return not number.is_Rational and bool(number.atoms(RealRoot))


def check_version(version: int) -> None:
    if version > VERSION:
        raise InputError(f"it has format version {version}, and this release reads up to {VERSION}: upgrade histosym")
    if version < 1:
        raise InputError(f"there is no format version {version}")


def to_json(config: Configuration, rounded: bool = True) -> str:
    """The text of a configuration file, one support a line. Unless ``rounded``, no coordinates look rounded."""
    head: dict[str, Any] = {"format": FORMAT, "version": version_for(config)}
    if config.stated_degree is not None:
        head["degree"] = config.stated_degree
    if config.stated_space is not None:
        head["space"] = config.stated_space.text
    if config.stated_domain is not None:
        head["domain"] = config.stated_domain.to_dict()
    entries = "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in head.items())
    shapes = [datum.to_dict() for datum in config.data]
    if not rounded and _resolution(shapes):
        shapes = [shape | {key: _as_fractions(shape[key]) for key in shape if key not in _UNPLACED} for shape in shapes]
    supports = ",\n".join(f"    {json.dumps(shape)}" for shape in shapes)
    return f'{{\n{entries}  "supports": [\n{supports}\n  ]\n}}\n'


def from_document(document: Any, text: str = "", symbol: Symbols = None) -> Configuration:
    """The configuration in a parsed JSON document. With the document's ``text``, errors name their line.

    Names among the numbers go to ``symbol``, or are refused.
    """
    if not isinstance(document, dict):
        raise InputError(f'expected an object with "supports", got {_kind(document)}')
    _check_format(document)
    for key in document:
        with _at(text, (key,)):
            _check_keys([key], _KEYS)
    entries = document.get("supports")
    if not isinstance(entries, list):
        raise InputError('"supports" must be a list of shapes' if "supports" in document else '"supports" is missing')
    if len(entries) > limits.MAX_SUPPORTS:
        raise InputError(f"there are {len(entries)} supports, past the limit of {limits.MAX_SUPPORTS}")
    supports: list[Functional] = []
    for index, entry in enumerate(entries):
        with _at(text, ("supports", index)), located(f"support {index + 1}"):
            supports.append(shape := _datum_from_document(entry, symbol))
            if shape.dimension != supports[0].dimension:
                raise InputError(f"it has dimension {shape.dimension}, but support 1 has {supports[0].dimension}")
    config = Configuration(supports)
    if document.get("domain") is not None:
        with _at(text, ("domain",)):
            with located("domain"):
                domain = shape_from_document(document["domain"], symbol)
            config = config.with_domain(domain)
    if document.get("degree") is not None:
        with _at(text, ("degree",)):
            config = config.with_degree(whole_number(document["degree"], "the degree"))
    if (space := document.get("space")) is not None:
        with _at(text, ("space",)):
            if not isinstance(space, str):
                raise InputError(f'the space must be text, such as "Q2", not {_kind(space)}')
            config = Configuration(supports, config.stated_domain, config.stated_degree, space)
    return config


def read_configuration(document: Any, text: str, options: Options) -> Reading:
    if isinstance(document, list):  # of shapes alone
        document, text = {"supports": document}, ""
    config = from_document(document, text, options.symbol if options.symbols else None)
    resolution, notes = _resolution(document["supports"]), []
    if options.radius is not None:
        if other := next((number for number, shape in enumerate(config.shapes, 1) if not shape.is_point), None):
            raise InputError(f"--radius makes balls of points, but support {other} is not a point")
        balls = [
            Functional(Ball(d.shape.centroid, options.radius), d.of) if options.radius != 0 else d for d in config.data
        ]
        config = Configuration(balls, config.stated_domain, config.stated_degree, config.stated_space)
        notes.append(f"Each point is the centre of a ball of radius {options.radius}.")
    return Reading(config, tuple(notes), tuple(f"support {number + 1}" for number in range(len(config))), resolution)


def _datum_from_document(entry: Any, symbol: Symbols) -> Functional:
    """The inverse of `Functional.to_dict`."""
    shape = shape_from_document(entry, symbol, _AVERAGED)
    for key in _AVERAGED:
        if not isinstance(entry.get(key), str | None):
            raise InputError(f'"{key}" must be text, not {_kind(entry[key])}')
    return read_datum(shape, entry.get("of"), entry.get("profile"), symbol)


def read_datum(shape: Shape, of: str | None, profile: str | None, symbol: Symbols) -> Functional:
    """A datum from a file, where a name is a symbol only if the reader was told so."""
    datum = Functional(shape, "u" if of is None else of, profile)
    if not datum.is_plain:
        for name in sorted(str(name) for number in datum.numbers() for name in number.free_symbols):
            parse(name, symbol)
    return datum


def shape_from_document(entry: Any, symbol: Symbols = None, other_keys: Iterable[str] = ()) -> Shape:
    """The inverse of `Shape.to_dict`. A ball of radius 0 is a point."""
    if not isinstance(entry, dict):
        raise InputError(f'expected a shape, such as {{"type": "point", "at": [0, 0]}}, got {_kind(entry)}')
    if not isinstance(name := entry.get("type"), str):
        raise InputError(f'a shape needs a "type"; {choices("", SHAPES)}')
    if name not in SHAPES:
        raise InputError(f"no shape has the type {quoted(name)}; {choices(name, SHAPES)}")
    keys = [field.name for field in fields(SHAPES[name])]
    _check_keys(entry, ["type", *keys, *other_keys])
    values = {}
    for key in keys:
        if key not in entry:
            raise InputError(f'the {name} has no "{key}"')
        with located(key):
            values[key] = _numbers(entry[key], _DEPTHS.get(key, 1), symbol)
    if values.get("radius") == 0:
        name, values = "point", {"at": values["center"]}
    return SHAPES[name](**values)


def whole_number(value: Any, what: str) -> int:
    """``value`` as an int, if it spells a small one, as 7, 7.0 and "7" do."""
    if not (found := re.fullmatch(r"(-?[0-9]{1,9})(\.0*)?", _typed(value))):
        raise InputError(f"{what} must be a whole number of at most nine digits, not {_kind(value)}")
    return int(found[1])


def _check_format(document: dict[str, Any]) -> None:
    if (name := document.get("format", FORMAT)) != FORMAT:
        hint = "; `histosym verify` reads certificates" if isinstance(name, str) and "certificate" in name else ""
        raise InputError(f"its format is {_kind(name)}, not '{FORMAT}'{hint}")
    check_version(whole_number(document.get("version", 1), "the version"))


def _check_keys(keys: Iterable[str], known: Iterable[str]) -> None:
    for key in keys:
        if key not in known:
            raise InputError(f"unknown key {quoted(key)}; {choices(key, known)}")


def _numbers(value: Any, depth: int, symbol: Symbols) -> Any:
    if isinstance(value, list) and depth:
        if len(value) > limits.MAX_POLYGON_VERTICES + 1:
            raise InputError(f"a list of {len(value)} entries is past the limit of {limits.MAX_POLYGON_VERTICES}")
        return [_numbers(part, depth - 1, symbol) for part in value]
    if depth == 2 or isinstance(value, bool | list | dict | None):
        raise InputError(f"expected {('a number', 'a list of numbers', 'a list of rows')[depth]}, got {_kind(value)}")
    return parse(value, symbol) if isinstance(value, str) else exact(value)


def _resolution(shapes: list[dict[str, Any]]) -> float | None:
    typed = (
        _typed(value) for shape in shapes for key in shape if key not in _UNPLACED for value in _leaves(shape[key])
    )
    return resolution_of(Decimal(text) if _SHORT_DECIMAL.fullmatch(text) else None for text in typed)


def _as_fractions(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_as_fractions, value))
    return str(parse(value)) if _SHORT_DECIMAL.fullmatch(value) else value


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, list):
        for part in value:
            yield from _leaves(part)
    else:
        yield value


def _typed(value: Any) -> str:
    """The text of a string or a number, and nothing for other values."""
    if isinstance(value, bool | list | dict | None):
        return ""
    return value.strip() if isinstance(value, str) else str(Decimal(value))


def _kind(value: Any) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    return json.dumps(value) if isinstance(value, bool | None) else quoted(_typed(value))


@contextmanager
def _at(text: str, path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"line {line_of(text, path)}: {error}" if text else str(error)) from None
