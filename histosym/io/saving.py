"""Saving a configuration, in the format that the file's suffix names."""

import os
from pathlib import PurePath

import sympy

from histosym.configuration import Configuration, require_configuration
from histosym.errors import InputError, located
from histosym.geometry import Ball, Box, Point
from histosym.geometry.shapes import SHAPES
from histosym.io.atomic import write_atomically
from histosym.io.configurations import to_json
from histosym.io.reading import resolution_of
from histosym.io.tables.cells import as_typed
from histosym.io.tables.grid import EXACT
from histosym.io.versions import shapes_of, version_for
from histosym.io.wording import file_name
from histosym.io.writing import DELIMITERS, TABLE_SUFFIXES, number_cell, table_content
from histosym.numbers.exact import Vector, exact, to_text
from histosym.numbers.operations import size
from histosym.spaces import SPACES, as_space
from histosym.wording import listed, quoted

__all__ = ["DELIMITERS", "checked_suffix", "save"]

_SUFFIXES = (".json", *TABLE_SUFFIXES)


def save(config: Configuration, path: str | os.PathLike[str], *, rounded: bool = False) -> None:
    """Write ``config`` so that `load` gives it back: every number exact, with its stated domain and space.

    The suffix picks the format: .json (also for none, and for "-", which is standard output), or a table in
    .csv, .tsv, .txt, .dat or .xlsx. A table holds points and balls, or boxes. The file is replaced whole or not at all.

    With ``rounded``, a reader takes the decimals for rounded ones, and `certify` warns if that could undo its verdict.
    Without, the file shows that they are exact.
    """
    if isinstance(path, Configuration):
        raise TypeError(f"save(config, path) needs a Configuration first, not {type(config).__name__}")
    require_configuration(config)
    suffix = checked_suffix(path)
    with located(f"cannot write {file_name(path, 'to standard output')}"):
        _require_readable(config)
        content = to_json(config, rounded) if suffix == ".json" else _table(config, suffix, rounded)
    write_atomically(path, content)


def checked_suffix(path: str | os.PathLike[str]) -> str:
    suffix = PurePath(path).suffix.lower() or ".json"
    if suffix not in _SUFFIXES:
        raise InputError(
            f"cannot write {file_name(path)}: configurations are saved as {listed(_SUFFIXES, 'or')}, "
            f"not {quoted(suffix)}"
        )
    return suffix


def _require_readable(config: Configuration) -> None:
    """Symbols, numbers past the limits, and a caller's own shapes or spaces would make a file that does not open."""
    shapes = shapes_of(config)
    if foreign := next((shape for shape in shapes if shape.type_name not in SHAPES), None):
        raise InputError(f"no file format holds the shape {foreign.type_name}")
    if (space := config.stated_space) is not None:
        if not isinstance(space, SPACES):
            raise InputError(f"no file format holds the space {type(space).__name__}; give it as a span")
        as_space(space.text, config.dimension)
    for number in {part for shape in shapes for whole in shape.numbers() for part in _parts(whole)}:
        if number.free_symbols:
            raise InputError(f"a file holds numbers, not the symbol {min(map(str, number.free_symbols))}")
        if not number.is_Rational or max(abs(number.p), number.q).bit_length() > 64:
            exact(to_text(number))


def _parts(number: sympy.Expr) -> Vector:
    """A short product of sines and cosines is readable if its factors are, and rings of discs share most of those."""
    factors = sympy.Mul.make_args(number)
    plain = all(factor.func in (sympy.sin, sympy.cos) or factor.is_Rational for factor in factors)
    return factors if plain and len(factors) <= 8 and size(number) < 1000 else (number,)


def _table(config: Configuration, suffix: str, rounded: bool) -> str | bytes:
    header, numbers = _columns(config)
    rows = [[number_cell(to_text(number)) for number in row] for row in numbers]
    domain, space, version = config.stated_domain, config.stated_space, version_for(config)
    settings = {
        "version": version if version > 1 else None,
        "domain": domain and domain.text,
        "degree": config.stated_degree,
        "space": None if space is None else space.text,
    }
    # Without commas a line stays one cell in a spreadsheet, whatever delimiter that saves with.
    comments = [f"# histosym {key}: {value}".replace(",", " ") for key, value in settings.items() if value is not None]
    places = [cell for row in rows for name, cell in zip(header, row, strict=True) if name != "r"]
    if not rounded and resolution_of(map(as_typed, places)):
        comments.append(EXACT)
    return table_content(suffix, header, rows, comments)


def _columns(config: Configuration) -> tuple[list[str], list[Vector]]:
    n = config.dimension
    axes = list("xyz"[:n]) if n <= 3 else [f"x{axis + 1}" for axis in range(n)]
    boxes = [support for support in config if isinstance(support, Box)]
    if len(boxes) == len(config):
        ends = ["low", "high"] if n == 1 else [f"{axis}_{end}" for axis in axes for end in ("min", "max")]
        return ends, [sum(zip(box.lower, box.upper, strict=True), ()) for box in boxes]
    for number, support in enumerate(config, 1):
        if not isinstance(support, Point | Ball):
            raise InputError(
                f"a table holds points and balls, or only boxes, and support {number} has the type "
                f"{support.type_name}; save as JSON (.json), which holds every shape"
            )
    rows = [tuple(support.numbers()) for support in config]
    if all(len(row) == n for row in rows):
        return axes, rows
    return [*axes, "r"], [(*row, exact(0))[: n + 1] for row in rows]
