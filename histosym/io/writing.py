"""Writing a plain table, as text or as a workbook."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import PurePath

from histosym.errors import InputError, located
from histosym.io.atomic import write_atomically
from histosym.io.wording import file_name
from histosym.wording import listed, printable, quoted

DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": " ", ".dat": " "}
TABLE_SUFFIXES = (*DELIMITERS, ".xlsx")

Entry = str | int | float | None

_DECIMAL = re.compile(r"-?[0-9]+(?:\.[0-9]*)?(?:e[-+]?[0-9]+)?")


def write_table(path: str | os.PathLike[str], header: Sequence[str], rows: Iterable[Sequence[Entry]]) -> None:
    """Save in the format that the suffix names, whole or not at all. "-" is CSV on standard output.

    A float keeps every digit. None is an empty cell. Text never becomes a spreadsheet's formula.
    """
    suffix = table_suffix(path)
    with located(f"cannot write {file_name(path, 'to standard output')}"):
        content = table_content(suffix, header, rows)
    write_atomically(path, content)


def number_cell(text: str) -> str:
    """In brackets, a spreadsheet takes 1/3 for no date and -sqrt(2) for no formula. It would take (20) for -20."""
    return text if _DECIMAL.fullmatch(text) else f"({text.replace(' ', '')})"


def table_suffix(path: str | os.PathLike[str]) -> str:
    """The format that `write_table` would use, or its refusal."""
    suffix = ".csv" if os.fspath(path) == "-" else PurePath(path).suffix.lower()
    if suffix not in TABLE_SUFFIXES:
        raise InputError(
            f"cannot write {file_name(path)}: tables are saved as {listed(TABLE_SUFFIXES, 'or')}, not {quoted(suffix)}"
        )
    return suffix


def table_content(
    suffix: str, header: Sequence[str], rows: Iterable[Sequence[Entry]], comments: Sequence[str] = ()
) -> str | bytes:
    if suffix == ".xlsx":
        from histosym.io.workbooks import write_workbook

        return write_workbook([*([comment] for comment in comments), header, *rows])
    return table_text(DELIMITERS[suffix], header, rows, comments)


def table_text(
    delimiter: str, header: Sequence[str], rows: Iterable[Sequence[Entry]], comments: Sequence[str] = ()
) -> str:
    """
    >>> print(table_text(",", ["x", "=f, g"], [[0.5, None]]), end="")
    x,"'=f, g"
    0.5,
    """

    def line(row: Sequence[Entry]) -> str:
        return delimiter.join(str(entry) if isinstance(entry, float) else _cell(entry, delimiter) for entry in row)

    names = "# " * (delimiter == " ") + line(header)  # as numpy.loadtxt and gnuplot expect
    return "\n".join([*comments, names, *map(line, rows), ""])


def _cell(entry: Entry, delimiter: str) -> str:
    if entry in (None, ""):
        return "nan" if delimiter == " " else ""
    if _DECIMAL.fullmatch(text := printable(str(entry))):
        return text
    text = "'" * text.lstrip().startswith(tuple("=+-@")) + text
    return '"' + text.replace('"', '""') + '"' if re.search(f'[",;{delimiter}]', text) else text
