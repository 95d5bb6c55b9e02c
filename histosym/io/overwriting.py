"""Refusing to write over data that the new file would not hold."""

import os
import re
import stat
import sys
from collections.abc import Sequence

import numpy as np

from histosym.errors import InputError
from histosym.io.atomic import is_stream, require_writable
from histosym.io.cells import as_names, split_line
from histosym.io.loading import read_content
from histosym.io.reading import Options, Reading
from histosym.io.saving import DELIMITERS
from histosym.io.sources import ARCHIVE, read_bytes, unpack
from histosym.wording import file_name, listed

Places = Sequence[Sequence[float]] | np.ndarray

_HEAD = 2**16  # bytes of a text table that show what it holds
_MOST_ROWS = 200
_RESULT = re.compile(rb'\x89PNG|%PDF|<\?xml|<svg|\s*\{\s*"format": "histosym-')
_NUMBERS = re.compile(rb"\0|[0-9][^\n0-9]*\n[^\n0-9]*[0-9]")  # a binary file, or two lines with digits


def require_replaceable(
    output: str, *inputs: str, own: Sequence[str] = (), places: Places = (), rewritten: Reading | None = None
) -> None:
    """Refuse an ``output`` that cannot be written, is one of the ``inputs``, or holds data.

    ``own`` names the columns that the command writes beside the geometry: a table of only those is an earlier result,
    unless it has values at other points than ``places`` that look measured.
    ``rewritten`` is the reading of the first input, if the output is a new state of that configuration. That file
    may be replaced if it holds nothing else.
    """
    require_writable(output)
    if output == "-" or not os.path.isfile(output):
        return
    same = [_is_same_file(output, source) for source in inputs]
    if any(same[rewritten is not None :]):
        raise InputError(f"{file_name(output)} is an input file, which it would overwrite: choose another name")
    if surplus := rewritten.surplus if rewritten and any(same) else _surplus(output, own, places):
        raise InputError(
            f"to overwrite {file_name(output)} would lose {listed(surplus, most=4)}: "
            "choose another name, or delete the file first"
        )


def _surplus(path: str, own: Sequence[str], places: Places) -> Sequence[str]:
    """What the file holds that is neither a layout nor an earlier result."""
    if is_stream(path):
        return ()
    try:
        with open(path, "rb") as file:
            data = file.read(_HEAD)
    except OSError:
        return ["what it holds, which cannot be read"]
    if _RESULT.match(data):
        return ()
    is_json = data.lstrip().startswith((b"{", b"["))
    try:
        if len(data) == _HEAD:
            data = read_bytes(path) if is_json or b"\0" in data else data[: data.rfind(b"\n") + 1] or data
        if own and not is_json and _is_result(_rows(data, path), own, places, is_text=not data.startswith(ARCHIVE)):
            return ()
        return read_content(data, Options()).surplus
    except InputError:
        return ["the numbers in it"] * (not data.lstrip().startswith(b"{") and bool(_NUMBERS.search(data)))


def _is_result(rows: list[list[str]], own: Sequence[str], places: Places, is_text: bool) -> bool:
    """Readings may be headed x,y,value too. Ours are floats in full, which are seldom short unless they are equal."""
    names, *body = rows or [[]]
    axes = [name for name in names if name not in own]
    if len(axes) == len(names) or not all(re.fullmatch("[xyz]|x[0-9]+", name) for name in axes):
        return False
    if not axes or names[0] in own:
        return True
    try:
        numbers = [list(map(float, row)) for row in body]
    except ValueError:
        return False
    if is_text and [list(map(str, row)) for row in numbers] != body:
        return False
    values = {value for row in numbers for value in row[len(axes) :]}
    rerun = [row[: len(axes)] for row in numbers] == [list(place) for place in places[:_MOST_ROWS]]
    return rerun or len(values) < 2 or len(body) < 3 or any(float(f"{value:.13g}") != value for value in values)


def _rows(data: bytes, path: str) -> list[list[str]]:
    """The header and the first rows, as `write_table` writes them."""
    if data.startswith(ARCHIVE) and "xl/workbook.xml" in (members := unpack(data)):
        from histosym.io.workbooks import read_workbook

        return list(map(as_names, read_workbook(members, Options()).rows[: _MOST_ROWS + 1]))
    lines = data.decode(errors="replace").removeprefix("# ").splitlines()[: _MOST_ROWS + 1]
    delimiter = DELIMITERS.get(os.path.splitext(path)[1].lower(), ",")
    return [[cell.removeprefix("'") for cell in split_line(line, delimiter)] for line in lines]


def _is_same_file(output: str, source: str) -> bool:
    """Under any spelling or link, or as what the shell sent to standard input."""
    try:
        status = os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(source)
    except (OSError, ValueError, AttributeError):
        return False
    return stat.S_ISREG(status.st_mode) and os.path.samestat(status, os.stat(output))
