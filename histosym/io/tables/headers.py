"""Finding the names of the columns among the lines above the data."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from histosym.errors import InputError
from histosym.io.tables.cells import is_number, may_be_number
from histosym.io.tables.grid import COMMENT, Grid, Row, Table, Unreadable
from histosym.io.tables.lines import DELIMITERS, split_line
from histosym.io.tables.names import is_unit, meaning
from histosym.io.tables.rows import places_supports

_LEAD_IN = re.compile(r"\s*(?:columns?|fields|variables|format|header)\s*[:=]\s*", re.IGNORECASE)
_LONGEST_LINE = 100_000
_MOST_CANDIDATES = 200


class Header(NamedTuple):
    row: Row
    names: list[str]

    @property
    def roles(self) -> int:
        return sum(bool(meaning(name).role) for name in self.names)

    def has(self, wanted: Sequence[str]) -> bool:
        words = {meaning(name).word for name in self.names} if wanted else set()
        return bool(wanted) and all(meaning(name).word in words for name in wanted)


def find_header(grid: Grid, above: list[Row], first: Row, width: int, wanted: Sequence[str]) -> Header | None:
    """The row of ``above``, or else the comment before ``first``, that best names columns that we know or want."""
    comments = [row for row in grid.comments if row.number < first.number]
    for rows in (above, comments):
        headers = [
            header
            for row in rows[-_MOST_CANDIDATES:]
            for names in _splittings(row, rows is comments, grid.delimiter)
            if _is_header(
                header := Header(row, names), width, rows is comments, grid.delimiter != " " and names == as_names(row)
            )
            or (header.has(wanted) and _named(names) == width)
        ]
        if headers:
            return max(
                headers, key=lambda one: (one.has(wanted), one.roles, _named(one.names) == width, one.row.number)
            )
    return None


def names_in_comment(grid: Grid, first: Row, width: int) -> list[str]:
    """The words of the last comment before ``first``, if there is one for each column."""
    for row in [row for row in grid.comments if row.number < first.number][-1:]:
        return next((names for names in _splittings(row, True, grid.delimiter) if len(names) == width), [])
    return []


def header_widths(row: Row, commented: bool, wanted: Sequence[str]) -> set[int]:
    """How many columns the row names, if it is a header between spaces."""
    headers = (Header(row, names) for names in _splittings(row, commented, " "))
    return {len(header.names) for header in headers if header.roles or header.has(wanted)}


def as_names(row: Row) -> list[str]:
    return ["" if isinstance(cell, Unreadable) else str(cell) for cell in row.cells]


def _named(names: list[str]) -> int:
    return Row(0, list(names)).filled


def _is_header(header: Header, width: int, commented: bool, cut: bool) -> bool:
    """``cut`` says that a delimiter, not spaces, sets these names apart."""
    names = [name for name in header.names if name]
    if not header.roles or (commented and names[0].endswith(":") and len(names) == 2):  # as in "# axis: x"
        return False
    # Years may head columns of data, but "x, 0.5, 0.1" is a damaged row and "radius 0.1" a remark.
    if numbers := list(filter(is_number, names)):
        leading = sum(bool(meaning(name).role) for name in names[: names.index(numbers[0])])
        if leading >= 2 and not commented and _named(header.names) >= width:
            return True
        return header.roles >= 2 and all(map(str.isdigit, numbers)) and _named(header.names) == width
    if _named(header.names) == width or len(header.names) == width:
        prose = any(" " in name and not meaning(name).unit for name in names)
        return not commented or header.roles > 1 or (not prose and (width <= 2 or meaning(names[0]).role != ""))
    return header.roles == len(names) > (commented and width > 1) or (
        not commented and (header.roles >= 2 or (len(names) > width and cut and places_supports(names)))
    )


def _splittings(row: Row, commented: bool, delimiter: str) -> Iterator[list[str]]:
    """The row's own cells, then other ways to cut it: a header often has another delimiter than its data."""
    if len(row.text) > _LONGEST_LINE:
        return
    names, text = as_names(row), row.text.strip()
    if commented:
        text = COMMENT.sub("", text.strip('",;\t') if text.startswith('"') else text, count=1)
        first = next(column for column, name in enumerate(names) if name)
        names[first] = COMMENT.sub("", names[first], count=1)
    if found := _LEAD_IN.match(text):
        text = text[found.end() :]
    elif not (commented and delimiter == " "):
        yield names
    for variant in dict.fromkeys([text, re.split(r"\s(?:#|!|//)\s*\w", text)[0]]):
        if ways := [other for other in DELIMITERS if other != " " and other in variant]:
            yield from (split_line(variant, other) for other in ways)
        # Words of a title that happen to be roles do not make a header: "x and y of the nodes".
        if delimiter == " " or not ways or ways == ["\t"]:
            yield _with_units(split_line(variant, " "))
            yield re.split(r"\s{2,}|\t", variant.strip())


def _with_units(words: list[str]) -> list[str]:
    """Join "x", "[mm]" into one name, and "Site", "#" too."""
    names: list[str] = []
    for word in words:
        is_open = bool(names) and sum(map(names[-1].count, "([")) > sum(map(names[-1].count, ")]"))
        if names and (is_open or word[:1] in ("(", "[", "#", "/") or is_unit(word)):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names


def take_units(table: Table, header: Header, above: list[Row]) -> None:
    """Join a row of units, just under the header, to the names, and take it out."""
    comment = next((row for row in table.comments if row.number == header.row.number + 1), None)
    if comment:
        cells = [COMMENT.sub("", name, count=1) for name in as_names(comment)]
        units = _units_in([cell for cell in cells if cell or table.delimiter != " "])
        if len(units) != len(table.names):
            units = []  # a remark
    elif above and above[-1].number > header.row.number and (units := _units_in(as_names(above[-1]))):
        above.pop()
    elif units := _units_in(as_names(table.rows[0]) if len(table.rows) > 1 else []):
        del table.rows[0]
    if units and len(units) != len(table.names) and table.delimiter == " ":
        if len(set(units)) > 1:
            raise InputError(f"the units under {table.header_place} do not line up with its names: write x[mm]")
        units = units[:1] * len(table.names)
    pairs = zip_longest(table.names, units[: len(table.names)], fillvalue="")
    table.names = [f"{name} [{unit}]" if name and unit.strip("-") else name for name, unit in pairs]


def _units_in(cells: list[str]) -> list[str]:
    """The units, if this is a row of them."""
    units = [cell.strip("[]() ") for cell in cells]
    if any(may_be_number(unit) for unit in units if unit != "-"):
        return []
    return units if all(cell[:1] in "([" for cell in cells) or any(map(is_unit, units)) else []
