"""Excel workbooks (.xlsx)."""

import io
import math
import re
import zipfile
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import repeat
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell

from histosym import limits
from histosym.errors import InputError
from histosym.io.archives import reading_binary
from histosym.io.merges import fill_merged
from histosym.io.options import Options
from histosym.io.sources import check_values
from histosym.io.tables.cells import is_number
from histosym.io.tables.grid import COMMENT, Cell, Grid, Row, Unreadable, check_rows
from histosym.wording import listed, printable, quoted

_NO_VALUE = Unreadable(
    "the formula has no saved value; open the workbook in a spreadsheet program and save it again", formula=True
)
_PLACEHOLDER = Unreadable(
    "the formula was never computed, and its saved 0 only holds the place; open the workbook in a spreadsheet "
    "program, recalculate it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) and save it again",
    formula=True,
)
_NOT_COMPUTED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)|calc(?:Completed|OnSave)=["'](?:0|false)""")
_LAST_ROW = 2**20
_LONGEST_CELL = 32_767
_EXACT_DIGITS = 15  # that a spreadsheet keeps


def read_workbook(members: dict[str, bytes], options: Options) -> Grid:
    """The sheet that ``options`` names, or else the only one that holds numbers."""
    parts = [content.replace(b"\0", b"") for name, content in members.items() if name.endswith((".xml", ".rels"))]
    if any(b"<!DOCTYPE" in part for part in parts):
        raise InputError("the workbook declares XML entities, which no spreadsheet program does")
    check_values(sum(part.count(b"<") for part in parts) // 4)  # a cell takes about four tags
    has_formulas = any(re.search(rb"[<:]f[ >/]", part) for part in parts)
    stale = bool(_NOT_COMPUTED.search(members["xl/workbook.xml"]))
    del parts
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:  # from checked members, so that openpyxl inflates nothing
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    with reading_binary("workbook"):
        values = _sheets(packed, data_only=True)
        formulas = _sheets(packed, data_only=False) if has_formulas else {}
        name = _choose(values, formulas, options.sheet)
        rows = list(_rows(values[name], formulas.get(name), stale))
        width = max((len(row.cells) for row in rows), default=0)
        check_values(width * len(rows))
        for row in rows:
            row.cells.extend([""] * (width - len(row.cells)))
        merged = fill_merged(rows, members[values[name]._worksheet_path])
    grid = Grid([], word="row", notes=[f"Sheet {quoted(name)}."] * (len(values) > 1))
    grid.notes += [f"A merged number counts for each of its rows: {listed(merged, most=4)}."] * bool(merged)
    grid.surplus += ["its other sheets"] * (len(values) > 1) + ["its formulas"] * has_formulas
    grid.surplus += ["the skipped rows"] * bool(options.skip)
    grid.blanks = set(range(1, rows[-1].number if rows else 0)).difference(row.number for row in rows)
    for row in rows:
        first = next(cell for cell in row.cells if cell != "")
        if isinstance(first, str) and COMMENT.match(first):
            if row.number > (options.skip or 0) or "histosym" in first:
                grid.comments.append(Row(row.number, row.cells[: row.filled], first))
        elif row.number > (options.skip or 0):
            grid.rows.append(row)
    check_rows(len(grid.rows))
    return grid


def _sheets(packed: io.BytesIO, data_only: bool) -> dict[str, Any]:
    book = openpyxl.load_workbook(packed, read_only=True, data_only=data_only, keep_links=False)
    return {sheet.title: sheet for sheet in book.worksheets}


def _choose(values: dict[str, Any], formulas: dict[str, Any], wanted: str | int | None) -> str:
    names = list(values)
    if wanted is not None:
        by_name = [name for name in names if name.casefold() == str(wanted).casefold()]
        by_number = [name for number, name in enumerate(names, 1) if str(number) == str(wanted)]
        if found := (by_name + by_number if isinstance(wanted, str) else by_number):
            return found[0]
        raise InputError(f"--sheet: there is no sheet {quoted(wanted)}, only {listed(map(quoted, names))}")
    if len(names) > 1:
        names = [name for name in names if _holds_numbers(values[name], formulas.get(name))] or names[:1]
    if len(names) > 1:
        raise InputError(f"the sheets {listed(map(quoted, names))} hold numbers: choose one with --sheet")
    if not names:
        raise InputError("the workbook has no sheet of cells")
    return names[0]


def _holds_numbers(values: Any, formulas: Any) -> bool:
    return any(is_number(cell) or cell == _NO_VALUE for row in _rows(values, formulas) for cell in row.cells)


def _rows(values: Any, formulas: Any, stale: bool = False) -> Iterator[Row]:
    """The rows that are not empty. The size that a sheet states is often wrong, and is not used.

    ``stale`` says that the workbook asks to be computed when it is opened, as one from XlsxWriter does.
    """
    for sheet in filter(None, (values, formulas)):
        sheet.reset_dimensions()
    sources = formulas.iter_rows(values_only=True) if formulas else repeat(None)
    count = 0
    for number, (cells, typed) in enumerate(zip(values.iter_rows(), sources, strict=False), 1):
        if number > _LAST_ROW:
            raise InputError(f"the sheet has a row past {_LAST_ROW}, the last that a workbook can have")
        if (count := count + len(cells)) > limits.MAX_FILE_VALUES:
            raise InputError(f"the sheet spans more than the limit of {limits.MAX_FILE_VALUES} cells")
        row = Row(number, [_cell(cell, typed and typed[column], stale) for column, cell in enumerate(cells)])
        if filled := row.filled:
            yield Row(number, row.cells[:filled])


def _cell(cell: Any, formula: Any, stale: bool) -> Cell:
    value = cell.value
    if value is None:
        return _NO_VALUE if formula and cell.data_type != "str" else ""
    if stale and value in (0, "0") and formula not in (None, value):
        return _PLACEHOLDER
    if isinstance(value, str):
        return Unreadable(f"the cell holds the error {quoted(value)}", True) if cell.data_type == "e" else value.strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int):
        return Decimal(value)
    if isinstance(value, float):
        return Decimal(repr(value).removesuffix(".0")) if math.isfinite(value) else str(value)  # the shortest decimal
    return Unreadable("the cell holds a date or a time; a spreadsheet makes one of 1/2, which (1/2) prevents")


def write_workbook(rows: Sequence[Sequence[str | int | float | None]]) -> bytes:
    """Text becomes a number if it is a decimal that a spreadsheet keeps exactly, and never a formula."""
    if len(rows) > _LAST_ROW:
        raise InputError(f"a sheet holds at most {_LAST_ROW} rows; save as .csv")
    if any(isinstance(entry, str) and len(entry) > _LONGEST_CELL for row in rows for entry in row):
        raise InputError(f"a cell holds at most {_LONGEST_CELL} characters; save in another format, such as .json")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("supports")

    def stored(entry: str | int | float | None) -> Any:
        if entry is None or entry == "":
            return None
        cell = WriteOnlyCell(sheet, text := printable(str(entry)))  # openpyxl would cut a float to 16 digits
        cell.data_type = "n" if (_survives(text) if isinstance(entry, str) else math.isfinite(entry)) else "s"
        return cell

    for row in rows:
        sheet.append(list(map(stored, row)))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _survives(text: str) -> bool:
    if not re.fullmatch(r"-?[0-9]+(?:\.[0-9]*)?(?:e[-+]?[0-9]{1,4})?", text):
        return False
    number = Decimal(text)
    return len(number.as_tuple().digits) <= _EXACT_DIGITS and abs(number.adjusted()) < 300
