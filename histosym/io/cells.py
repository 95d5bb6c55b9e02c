"""Cells, rows and tables, and the ways in which people and programs spell a number or a date in them."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from histosym import limits
from histosym.errors import InputError
from histosym.io.names import LENGTH_UNIT, is_unit, meaning, unit_named
from histosym.wording import quoted

#: A spreadsheet's #N/A, #DIV/0! or ##### is a damaged cell, not a comment.
COMMENT = re.compile(r"(?!#(?:N/[AVD]\b|NV\b|[A-ZÀ-Ý_/0¡¿]{3,}[!?]|#{2,}\s*[,;\t]\s*[-+.\d]))(?:[#%!]+|//+)\s*")
EXACT = "# histosym saved these numbers exactly"  # no setting, which an earlier release would refuse
SETTING = re.compile(r'[\s"]*#\s*histosym[\s,;]+(\w+)\s*:(.*)', re.IGNORECASE)
_MOST_TITLE_ROWS = 1_000
ISO_DATE = re.compile(
    r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[ T][0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]+)?)?(?:Z|[+-][0-9]{2}:?[0-9]{2})?)?"
)
DATE = re.compile(rf"{ISO_DATE.pattern}|[0-9]{{1,2}}([./])[0-9]{{1,2}}\1[0-9]{{4}}")
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_DATE_IN_DIGITS = re.compile(r"((?:1[89]|2[01])[0-9]{2})([0-9]{2})(?:([0-9]{2})([0-9]{2}){0,3})?")
# Not NFKC, which would turn 10² into 102.
_LOOKALIKES = str.maketrans(
    "−–‐‑‒﹣－＋．×\u00a0\u202f\u2009’０１２３４５６７８９", "-------+.*   '0123456789", "\u200b\u200e\u200f\u2060"
)
_PLAIN = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_MARKED = re.compile(r"([+-]?)([.,]?[0-9]++(?:[.,][0-9]++|[ '][0-9]{3})*+\.?)(?:[eEdDqQ]([+-]?[0-9]+))?")
_ROOT = re.compile(r"(root\([-+*/^(). x0-9e]++, *[0-9]+ *\))")  # its comma is no decimal mark
_FORMULA = re.compile(
    r"(?=.*(?:[0-9π]|pi))(?:[0-9](?:,[0-9]|\.?[eEdDqQ])?|[-+*/^(). π]|pi|sqrt|sin|cos|tan|cot|abs|(?:sec|csc)\("
    rf"|{_ROOT.pattern})++"
)
_WITH_UNIT = re.compile(
    rf"(.*[0-9.)]) ?((?i:{LENGTH_UNIT})|µm|″|Å|[mkMGT]?eV|[kMGT]?Hz|[mµμunp]?s|K"
    r"|[°º][CF]?|deg(?:rees?)?|rad|arcsec|arcmin)"
)
_FORTRAN = re.compile(r"([+-]?[0-9]*[.,][0-9]+)([+-][1-9][0-9]{2})")  # the letter gives way to a third digit
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = {
    mark: re.compile(rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([{other} '])[0-9]{{3}}(?:\1[0-9]{{3}})*)(?:[{mark}][0-9]*)?")
    for mark, other in (".,", ",.")
}
_MISSING = re.compile(r"[+-]?(?:nan|inf|infinity)|n/?a|null|none|nil|missing|[-?.]|\*+|#.*", re.IGNORECASE)
_TRAPS = (
    (re.compile(r"\( *[0-9.]+ *\)"), "may be a negative number as accountants write it; write it without brackets"),
    (re.compile(r"[0-9]+/[0-9]+/[0-9]+"), "looks like a date"),
    (
        re.compile(r"[+-]?[0-9.]++(?:[eEdD][+-]?[0-9]+)?(?: *[+-][0-9.]++(?:[eEdD][+-]?[0-9]+)?)+"),
        "may be a range, a date, two numbers or an exponent without its E; put a sum or difference in brackets",
    ),
)
_THINGS = "(?:points|nodes|rows|supports|sites|dis[ck]s)"
_COUNT = re.compile(rf"(?:(?:n|n_?pts|n?_?{_THINGS}|count)\s*[=:]\s*)?([0-9]{{1,9}})(?:\s+{_THINGS})?", re.IGNORECASE)
_STATISTIC = re.compile(
    r"(?:min|max)(?:imum)?|mean|average|avg|median|std\w*|standarddeviation|[13]?sigma|range|spread"
    r"|(?:non)?uniformity|statistics?|date|time|cent(?:er|re)|\w*(?:size|offset|origin|pitch|step|scale|limits?)"
)
_LONGEST_SUMMARY = 20  # rows
_LONGEST_COUNT_LINE = 4  # cells, such as degree, count, dimension and a flag
DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}  # by precedence
SAMPLE_LENGTH = 4_000
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|((?:[0-9][\u00a0\u202f\u2009](?=[0-9]{3})|\S)+)')
# "#3" is a label, "#N/A" a damaged cell, and "5 %" a percentage.
_SIGN = r"#(?:[\s%!:=*<>\[(a-z-]|$|[A-Z][a-z]|#+\s*[^\W\d])|!|//|%[%#]|%\s*[^\W\d]"
_TRAILING_COMMENT = re.compile(rf"(?<=[0-9.)°])(?: ?(?:{LENGTH_UNIT}))?((?:[\s,;]*[ \t](?:{_SIGN})|#[\s%]).*)")
_COMMENT_AFTER_LABEL = re.compile(rf"\S([ \t](?!%|#\s*[-+.]*[0-9])(?:{_SIGN}).*)")
_IN_QUOTES = re.compile(r'(?:^|[\s,;|])"(?:[^"]|"")*+$')


class Unreadable(NamedTuple):
    """A cell that is neither a number nor text, such as a time of day, or a formula whose value was not saved."""

    cause: str
    formula: bool = False


class SheetDate(str):
    """A date from a workbook, in ISO form. A spreadsheet also makes one of a typed 1/2."""


#: Text is stripped, and an empty cell is "". A Decimal was typed, a float is binary, and a Fraction counts days.
Cell = str | int | float | Decimal | Fraction | Unreadable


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
    """The rows of a file that are neither empty nor comments, and what the stages so far have to say about them."""

    rows: list[Row]
    comments: list[Row] = field(default_factory=list)
    word: str = "line"  # what the user calls a row
    delimiter: str = ""  # of a text file
    blanks: set[int] = field(default_factory=set)  # the numbers of the empty rows
    length: int = 0  # the number of the file's last row
    declared: list[str] = field(default_factory=list)  # the columns with their units, if the format lists them
    code_page_guessed: bool = False
    side: str = ""  # where the grid stands, if it is one of several side by side
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    surplus: list[str] = field(default_factory=list)  # what the file holds outside the grid

    def place(self, row: Row) -> str:
        return f"{self.word} {row.number}"

    def fields_with(self, **changes: Any) -> dict[str, Any]:
        """The fields for a grid or a table that is made from this one, and will add remarks of its own."""
        return vars(self) | {name: list(vars(self)[name]) for name in ("notes", "warnings", "surplus")} | changes


@dataclass
class Table(Grid):
    """Rows of data only. ``names`` has an entry for each column, "" where there is no name."""

    names: list[str] = field(default_factory=list)
    header_place: str = ""
    joined: dict[int, str] = field(default_factory=dict)  # such as {4: "4+10"}, for lines that are set side by side

    def place(self, row: Row) -> str:
        return f"{self.word} {self.joined.get(row.number, row.number)}"

    def label(self, column: int) -> str:
        name = self.names[column]
        return f"column {column + 1}" + (f" ({quoted(name)})" if name else "")

    def cells(self, column: int) -> list[Cell]:
        return [row.at(column) for row in self.rows]

    @property
    def used_columns(self) -> list[int]:
        """Those that have a name or a cell."""
        return [c for c, name in enumerate(self.names) if name or any(row.at(c) != "" for row in self.rows)]

    def counts_rows(self, column: int) -> bool:
        """Whether the column runs 0, 1, 2, ... or 1, 2, 3, ..."""
        cells = self.cells(column)
        return any(
            all(
                cell == str(n) or (isinstance(cell, int | Decimal) and cell == n) for n, cell in enumerate(cells, start)
            )
            for start in (0, 1)
        )


def check_rows(count: int) -> None:
    if count > limits.MAX_SUPPORTS + _MOST_TITLE_ROWS:
        raise InputError(f"there are more rows than the limit of {limits.MAX_SUPPORTS} supports")


def check_columns(count: int) -> None:
    if count > limits.MAX_COLUMNS:
        raise InputError(
            f"there are more columns than the limit of {limits.MAX_COLUMNS}; if each is a support, add --transpose"
        )


def _tidy(text: str) -> str:
    """Without lookalike signs, and without what forces a spreadsheet to keep a cell as text."""
    if not text.isascii():
        text = text.translate(_LOOKALIKES).strip()
    if text.startswith(("'", '="')):
        text = text.lstrip("=").strip("'\"")
    return text


def without_roots(text: str) -> str:
    """With a plain number for each root(POLYNOMIAL, K)."""
    return _ROOT.sub("1", text) if "root" in text else text


def split_unit(cell: Cell) -> tuple[Cell, str]:
    """The number and the unit that it carries, or else the cell and "".

    >>> split_unit("12.5 mm"), split_unit('0.75"'), split_unit("3 sensors")
    (('12.5', 'mm'), ('0.75', 'in'), ('3 sensors', ''))
    """
    found = isinstance(cell, str) and not cell[-1:].isdigit() and _WITH_UNIT.fullmatch(_tidy(cell))
    if found and (_MARKED.fullmatch(found[1]) or _FORMULA.fullmatch(found[1])):
        return found[1], unit_named(found[2]) if is_unit(found[2]) else found[2]
    return cell, ""


def _bare(text: str) -> str:
    return _tidy(str(split_unit(text)[0]))


def is_number(cell: Cell) -> bool:
    """Whether the cell looks like a number, with either decimal mark and maybe a unit, or a formula, or a date."""
    if not isinstance(cell, str):
        return not isinstance(cell, Unreadable)
    if _PLAIN.fullmatch(cell):
        return True
    return bool(_MARKED.fullmatch(text := _bare(cell)) or _FORMULA.fullmatch(text) or ISO_DATE.fullmatch(text))


def is_decimal(text: str) -> bool:
    """Whether the text is one number, and no formula."""
    if found := _MARKED.fullmatch(text := _bare(text)):
        return any(pattern.fullmatch(found[2]) for pattern in _GROUPED.values())
    return bool(_FORTRAN.fullmatch(text))


def may_be_number(cell: Cell) -> bool:
    """Whether the cell is a number, or could be a damaged or missing one, such as 0.5O or n/a."""
    if not isinstance(cell, str) or is_number(cell) or _MISSING.fullmatch(cell):
        return True
    digits, letters = sum(map(str.isdigit, cell)), sum(map(str.isalpha, cell))
    return digits > letters or bool(letters <= 2 and re.match(r"[-+.]*[0-9]|-?\w[.,][0-9]", cell))


def decimal_mark(cells: Iterable[tuple[int, Cell]], word: str, delimiter: str, default: str | None = None) -> str:
    """The decimal mark that these cells, each with the number of its row, leave no doubt about."""
    sure: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    grouped = False
    for number, cell in cells:
        if not isinstance(cell, str) or not is_number(cell):
            continue
        found = _MARKED.fullmatch(text := _bare(cell))
        marks = [c for c in (found[2] if found else without_roots(text)) if c in ".,"]
        if not marks:
            continue
        mark, evidence = marks[-1], sure
        if found and len(marks) > 1:
            if not (fitting := [mark for mark in ".," if _GROUPED[mark].fullmatch(found[2])]):
                continue
            mark, grouped = fitting[0], True
        elif found and not found[3] and _THOUSANDS.fullmatch(found[2]):
            evidence = doubtful
        if mark not in evidence:
            evidence[mark] = f"{word} {number} has {quoted(cell)}"
    if len(sure) > 1:
        raise InputError(f"{sure['.']} but {sure[',']}: use one decimal mark throughout")
    mark = next(iter(sure), default or ("" if delimiter == ";" else "."))
    for other, place in doubtful.items():
        if other != mark and not grouped:
            raise InputError(
                f"{place}, where {quoted(other)} may mark decimals or thousands: "
                "name the decimal mark with --decimal point or --decimal comma"
            )
    return mark or "."


def spelled(cell: Cell, mark: str) -> str | int | float | Fraction:
    """The cell as `exact` takes it, without its unit, which the caller must check.

    >>> [spelled(text, ".") for text in ("−1.0D+00", "5.68-304", "1,234.5", "1/3")]
    ['-1.0e+00', '5.68e-304', '1234.5', '1/3']
    """
    if isinstance(cell, Unreadable):
        raise InputError(cell.cause)
    if not isinstance(cell, str):
        return str(cell) if isinstance(cell, Decimal) else cell
    if mark == "." and _PLAIN.fullmatch(cell):
        return cell
    if not (text := _bare(cell)):
        raise InputError("the cell is empty")
    if DATE.fullmatch(text):
        if isinstance(cell, SheetDate):
            raise InputError("the cell holds a date; a spreadsheet makes one of 1/2, which (1/2) prevents")
        raise InputError(f"{quoted(cell)} looks like a date; dates are read as positions, written as 2019-10-31")
    if found := _FORTRAN.fullmatch(text):
        text = f"{found[1]}e{found[2]}"
    if found := _MARKED.fullmatch(text):
        if not _GROUPED[mark].fullmatch(found[2]):
            raise InputError(f"{quoted(cell)} is not a number whose decimal mark is {quoted(mark)}")
        digits = "".join("." if c == mark else c for c in found[2] if c == mark or c.isdigit())
        return found[1] + digits + (f"e{found[3]}" if found[3] else "")
    if not _FORMULA.fullmatch(text):
        raise InputError(f"{quoted(cell)} is not a number")
    text = "".join(part if i % 2 else part.replace(mark, ".") for i, part in enumerate(_ROOT.split(text)))
    for pattern, cause in _TRAPS:
        if pattern.fullmatch(text):
            raise InputError(f"{quoted(cell)} {cause}")
    return text


def as_typed(value: Cell) -> Decimal | None:
    """A result of `spelled` with its typed places, if it is a decimal."""
    return Decimal(value) if isinstance(value, str) and _PLAIN.fullmatch(value) else None


def days(cell: Cell, *, in_digits: bool = False) -> Fraction | None:
    """The days from 1970-01-01 to an ISO date, or None for another cell. ``in_digits`` admits 20191001 and 201910.

    >>> days("1970-01-03T06:00"), days("19700201", in_digits=True), days("19700201")
    (Fraction(9, 4), Fraction(31, 1), None)
    """
    text = str(cell).removesuffix(".0")
    if in_digits and (found := _DATE_IN_DIGITS.fullmatch(text)):
        text = f"{found[1]}-{found[2]}-{found[3] or '01'}T{text[8:] or '00'}"
    elif not ISO_DATE.fullmatch(text):
        return None
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"{quoted(cell)} is not a date of the calendar") from None
    tick = timedelta(microseconds=1)
    return Fraction((moment.replace(tzinfo=moment.tzinfo or UTC) - EPOCH) // tick, timedelta(days=1) // tick)


def with_days(text: str) -> str:
    """The text of an option with the count of days for each ISO date, which would else be read as a difference.

    >>> with_days("interval:1970-01-01,1970-02-01T12:00")
    'interval:0,63/2'
    """
    return re.sub(rf"(?<![^\s,:]){ISO_DATE.pattern}(?![^\s,:])", lambda found: str(days(found[0])), text)


def is_value(cell: Cell) -> bool:
    """A number that is no date, or a workbook's formula for one."""
    if isinstance(cell, Unreadable):
        return cell.formula
    return is_number(cell) and not (isinstance(cell, str) and DATE.fullmatch(cell))


def value_pattern(row: Row) -> tuple[bool, ...]:
    """Which cells are values, up to the last that is."""
    values = list(map(is_value, row.cells))
    while values and not values[-1]:
        values.pop()
    return tuple(values)


def is_all_numbers(row: Row) -> bool:
    return all(is_value(cell) for cell in row.cells if cell != "")


def numbers_in(row: Row) -> int:
    return sum(map(is_number, row.cells))


def has_names(row: Row) -> bool:
    return sum(isinstance(cell, str) and not is_number(cell) and bool(meaning(cell).role) for cell in row.cells) > 1


def places_supports(names: list[str]) -> bool:
    """Whether the names say where supports are. 'Radius' or 'Start' alone may be the label of a setting."""
    roles = {meaning(name)[:2] for name in names}
    return ("coordinate", 0) in roles or ("edges", 0) in roles or {("low", 0), ("high", 0)} <= roles


def is_summary(rows: list[Row], above: list[Row]) -> bool:
    """Whether the rows are labelled statistics or settings, as instruments put them over their table."""

    def statistics(cells: list[Cell]) -> int:
        return sum(bool(_STATISTIC.fullmatch(meaning(str(cell)).word)) for cell in cells)

    names = [str(cell) for row in above for cell in row.cells]
    placed = any(meaning(name).role == "coordinate" for name in names)
    if placed or len(rows) > _LONGEST_SUMMARY or any(is_value(row.at(0)) for row in rows):
        return False
    return 2 * statistics([row.at(0) for row in rows]) >= len(rows) or statistics(list(names)) > 2


def count_in(row: Row) -> int | None:
    """The number in a row such as "21", "21 nodes" or "n = 21"."""
    found = row.filled <= 3 and _COUNT.fullmatch(" ".join(map(str, row.cells[: row.filled])))
    return int(found[1]) if found else None


def whole_numbers(row: Row) -> list[int]:
    """Those of a short row that has nothing else, as a line that announces a block has."""
    cells = list(map(str, row.cells[: row.filled])) if row.filled <= _LONGEST_COUNT_LINE else []
    return list(map(int, cells)) if all(re.fullmatch("[0-9]{1,9}", cell) for cell in cells) else []


def as_names(row: Row) -> list[str]:
    return ["" if isinstance(cell, Unreadable) else str(cell) for cell in row.cells]


def has_fraction(row: Row) -> bool:
    return any(is_value(cell) and not str(cell).lstrip("+-").isdigit() for cell in row.cells)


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
    found = _TRAILING_COMMENT.search(line[:SAMPLE_LENGTH])
    if not found and delimiter == " " and (later := _COMMENT_AFTER_LABEL.search(line[:SAMPLE_LENGTH])):
        found = later if any(map(is_decimal, line[: later.start(1)].split())) else None
    if not found:
        return line
    before, after = line[: found.start(1)], split_line(found[1], delimiter)[1:]
    cells_follow = delimiter not in before or (any(after) and all(map(is_number, filter(None, after))))
    if delimiter != " " and after and cells_follow and found[1].lstrip(" ").startswith("%"):
        return line  # a percentage in a label
    return line if _IN_QUOTES.search(before) else before
