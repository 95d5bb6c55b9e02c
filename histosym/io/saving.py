"""Saving a configuration, in the format that the file's suffix names."""

import os
import re
from pathlib import PurePath

import sympy

from histosym.errors import InputError, located
from histosym.geometry import Ball, Box, Configuration, Point
from histosym.io.atomic import write_atomically
from histosym.io.configurations import to_json
from histosym.io.domains import shape_text
from histosym.io.wording import file_name, listed, quoted
from histosym.numbers.exact import Vector, exact, to_text
from histosym.numbers.operations import size

DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": " ", ".dat": " "}
_SUFFIXES = (".json", *DELIMITERS, ".xlsx")


def save(config: Configuration, path: str | os.PathLike[str]) -> None:
    """Write ``config`` so that `load` gives it back: every number exact, with its stated domain and degree.

    The suffix picks the format: .json (also for none, and for "-", which is standard output), or a table in
    .csv, .tsv, .txt, .dat or .xlsx. A table holds points and balls, or boxes. The file is replaced whole or not at all.
    """
    if not isinstance(config, Configuration):
        raise TypeError(f"save(config, path) needs a Configuration first, not {type(config).__name__}")
    suffix = checked_suffix(path)
    with located(f"cannot write {file_name(path, 'to standard output')}"):
        _require_readable(config)
        content = to_json(config) if suffix == ".json" else _table(config, suffix)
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
    """Symbols, and numbers past the limits, would make a file that does not open."""
    shapes = [*config, *filter(None, [config.stated_domain])]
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


def _table(config: Configuration, suffix: str) -> str | bytes:
    header, numbers = _columns(config)
    rows = [[_cell(to_text(number)) for number in row] for row in numbers]
    comments = []
    if config.stated_domain is not None:
        # Without commas the line stays one cell in a spreadsheet, whatever delimiter that saves with.
        comments.append(f"# histosym domain: {shape_text(config.stated_domain).replace(',', ' ')}")
    if config.stated_degree is not None:
        comments.append(f"# histosym degree: {config.stated_degree}")
    if suffix == ".xlsx":
        from histosym.io.workbooks import write_workbook

        return write_workbook([*([comment] for comment in comments), header, *rows])
    delimiter = DELIMITERS[suffix]
    names = ("# " if delimiter == " " else "") + delimiter.join(header)  # as numpy.loadtxt and gnuplot expect
    return "\n".join([*comments, names, *map(delimiter.join, rows), ""])


def _cell(text: str) -> str:
    """In brackets, a spreadsheet takes 1/3 for no date and -sqrt(2) for no formula of its own."""
    return text if re.fullmatch(r"[-0-9.e]+", text) else f"({text.replace(' ', '')})"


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
