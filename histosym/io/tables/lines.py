"""One line of text: its cells, and its comment."""

import csv
import re

from histosym.io.tables.cells import is_number
from histosym.io.tables.grid import COMMENT
from histosym.io.tables.names import LENGTH_UNIT

DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}  # by precedence

SAMPLE_LENGTH = 4_000

_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|((?:[0-9][\u00a0\u202f\u2009](?=[0-9]{3})|\S)+)')
# "#3" is a label, "#N/A" a damaged cell, and "5 %" a percentage.
_SIGN = r"#(?:[\s%!:=*<>\[(a-z-]|$|[A-Z][a-z]|#+\s*[^\W\d])|!|//|%[%#]|%\s*[^\W\d]"
_TRAILING_COMMENT = re.compile(rf"(?<=[0-9.)°])(?: ?(?:{LENGTH_UNIT}))?((?:[\s,;]*[ \t](?:{_SIGN})|#[\s%]).*)")
_IN_QUOTES = re.compile(r'(?:^|[\s,;|])"(?:[^"]|"")*+$')


def is_comment(line: str) -> bool:
    """A spreadsheet quotes a comment that holds its delimiter; a quoted "#3" beside numbers is a label."""
    line = line.lstrip()
    if line.startswith('"'):
        line = line.rstrip(",;\t ")
        return line.endswith('"') and '"' not in line[1:-1].replace('""', "") and bool(COMMENT.match(line, 1))
    return bool(COMMENT.match(line))


def split_line(line: str, delimiter: str) -> list[str]:
    """The stripped cells of one line."""
    if delimiter == " ":
        if line.isascii() and '"' not in line:
            return line.split()
        return [(inside or bare).strip() for inside, bare in _WORD.findall(line)]
    if '"' in line:
        try:
            return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
        except csv.Error:
            pass  # a cell past the csv module's limit, which no number is
    return [cell.strip() for cell in line.split(delimiter)]


def without_comment(line: str, delimiter: str = " ") -> str:
    """
    >>> without_comment("1 2 #% id=3"), without_comment("2 % spread,1.9", ",")
    ('1 2', '2 % spread,1.9')
    """
    if not ("#" in line or "!" in line or "%" in line or "//" in line):
        return line
    if not (found := _TRAILING_COMMENT.search(line[:SAMPLE_LENGTH])):
        return line
    before, later = line[: found.start(1)], split_line(found[1], delimiter)[1:]
    cells_follow = delimiter not in before or (any(later) and all(map(is_number, filter(None, later))))
    if delimiter != " " and later and cells_follow and found[1].lstrip(" ").startswith("%"):
        return line  # a percentage in a label
    return line if _IN_QUOTES.search(before) else before
