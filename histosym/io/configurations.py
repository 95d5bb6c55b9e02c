"""The JSON form of a configuration."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from decimal import Decimal
from typing import Any

import sympy

from histosym import limits
from histosym.configuration import Configuration
from histosym.errors import InputError, located
from histosym.geometry import Shape
from histosym.geometry.shapes import SHAPES
from histosym.io.documents import Path, line_of
from histosym.io.options import Options
from histosym.io.reading import Reading, resolution_of
from histosym.io.versions import check_version, version_for
from histosym.numbers.exact import exact
from histosym.numbers.parser import parse
from histosym.wording import choices, quoted

FORMAT = "histosym-configuration"

Symbols = Callable[[str], sympy.Symbol] | None

_KEYS = ("format", "version", "degree", "space", "domain", "supports")
_DEPTHS = {"radius": 0, "matrix": 2, "vertices": 2}  # how many lists deep a field's numbers stand; else 1
_UNPLACED = ("type", "radius", "matrix")  # the keys of a shape that hold no coordinates
_SHORT_DECIMAL = re.compile(r"[+-]?[0-9]*\.?[0-9]+(?:[eE][+-]?[0-9]{1,4})?")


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
    shapes = [support.to_dict() for support in config]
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
    supports: list[Shape] = []
    for index, entry in enumerate(entries):
        with _at(text, ("supports", index)), located(f"support {index + 1}"):
            supports.append(shape := shape_from_document(entry, symbol))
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
    resolution = _resolution(document["supports"])
    return Reading(config, (), tuple(f"support {number + 1}" for number in range(len(config))), resolution)


def shape_from_document(entry: Any, symbol: Symbols = None) -> Shape:
    """The inverse of `Shape.to_dict`. A ball of radius 0 is a point."""
    if not isinstance(entry, dict):
        raise InputError(f'expected a shape, such as {{"type": "point", "at": [0, 0]}}, got {_kind(entry)}')
    if not isinstance(name := entry.get("type"), str):
        raise InputError(f'a shape needs a "type"; {choices("", SHAPES)}')
    if name not in SHAPES:
        raise InputError(f"no shape has the type {quoted(name)}; {choices(name, SHAPES)}")
    keys = [field.name for field in fields(SHAPES[name])]
    _check_keys(entry, ["type", *keys])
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
