"""Rows of cells, before and after the header is found."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from histosym import limits
from histosym.errors import InputError
from histosym.wording import quoted


class Unreadable(NamedTuple):
    """A cell that is neither a number nor text, such as a date, or a formula whose value was not saved."""

    cause: str
    formula: bool = False


#: Text is stripped, and an empty cell is "". A Decimal was typed; a float is binary.
Cell = str | int | float | Decimal | Unreadable

#: A spreadsheet's #N/A, #DIV/0! or ##### is a damaged cell, not a comment.
COMMENT = re.compile(r"(?!#(?:N/[AVD]\b|NV\b|[A-ZÀ-Ý_/0¡¿]{3,}[!?]|#{2,}\s*[,;\t]\s*[-+.\d]))(?:[#%!]+|//+)\s*")

EXACT = "# histosym saved these numbers exactly"  # no setting, which an earlier release would refuse
SETTING = re.compile(r'[\s"]*#\s*histosym[\s,;]+(\w+)\s*:(.*)', re.IGNORECASE)

_MOST_TITLE_ROWS = 1_000


class Row(NamedTuple):
    """``number`` counts from 1, as the user's editor does. ``text`` is the whole line, where there is one."""

    number: int
    cells: list[Cell]
    text: str = ""

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> int:
        """The number of cells up to the last that is not empty."""
        count = len(self.cells)
        while count and self.cells[count - 1] == "":
            count -= 1
        return count


@dataclass
class Grid:
    """The rows of a file that are not empty. ``word`` is what the user calls one; ``delimiter`` is "" unless text.

    ``blanks`` has the numbers of the empty rows, and ``surplus`` names what the file holds outside the grid.
    ``side`` says where the grid stands if it is one of several side by side.
    """

    rows: list[Row]
    comments: list[Row] = field(default_factory=list)
    word: str = "line"
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)
    blanks: set[int] = field(default_factory=set)
    surplus: list[str] = field(default_factory=list)
    side: str = ""

    def place(self, row: Row) -> str:
        return f"{self.word} {row.number}"


@dataclass
class Table(Grid):
    """Rows of data only. ``names`` has an entry for each column, "" where there is no name.

    ``names_in_comment`` are the words of a comment that may be a header, though we know none of them.
    """

    names: list[str] = field(default_factory=list)
    header_place: str = ""
    names_in_comment: list[str] = field(default_factory=list)

    def label(self, column: int) -> str:
        name = self.names[column]
        return f"column {column + 1}" + (f" ({quoted(name)})" if name else "")


def check_rows(count: int) -> None:
    if count > limits.MAX_SUPPORTS + _MOST_TITLE_ROWS:
        raise InputError(f"there are more rows than the limit of {limits.MAX_SUPPORTS} supports")


def check_columns(count: int) -> None:
    if count > limits.MAX_COLUMNS:
        raise InputError(
            f"there are more columns than the limit of {limits.MAX_COLUMNS}; if each is a support, add --transpose"
        )
