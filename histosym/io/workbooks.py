"""Workbooks as a grid of cells: .xlsx through openpyxl, .xls through xlrd and .ods through calamine."""

import io
import math
import re
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from functools import partial
from itertools import repeat
from typing import Any, NamedTuple
from xml.parsers import expat

import openpyxl
from openpyxl.utils.cell import get_column_letter, range_boundaries
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._writer import WorksheetWriter
from openpyxl.writer.excel import ExcelWriter

from histosym import limits
from histosym.errors import InputError
from histosym.io.cells import COMMENT, Cell, Grid, Row, SheetDate, Unreadable, check_rows, is_number
from histosym.io.reading import Options
from histosym.io.sources import check_values, reading_binary
from histosym.wording import listed, printable, quoted

#: The left, top, right and bottom of a range of cells, counted from 1.
Span = tuple[int, int, int, int]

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
_SIDEWAYS = Unreadable("the cell is merged with the one to its left; give each column its own number")
_MERGE = re.compile(rb"<(?:\w+:)?mergeCell\s+ref=[\"']([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})[\"']")


class _Sheet(NamedTuple):
    """``cells`` gives every row from the first, and is called only for a sheet that is needed."""

    cells: Callable[[], Iterable[list[Cell]]]
    merged: Sequence[Span] = ()
    has_formulas: bool = False


def read_workbook(content: bytes | dict[str, bytes], options: Options) -> Grid:
    """The sheet that ``options`` names, or else the only one that holds numbers.

    ``content`` is an .xls file, or the members of an .xlsx or .ods archive.
    """
    with reading_binary("workbook"):
        if isinstance(content, bytes):
            sheets = _xls_sheets(content)
        else:
            sheets = _xlsx_sheets(content) if "xl/workbook.xml" in content else _ods_sheets(content)
        name = _choose(sheets, options.sheet)
        rows = list(_rows(sheets[name]))
    width = max((len(row.cells) for row in rows), default=0)
    check_values(width * len(rows))
    for row in rows:
        row.cells.extend([""] * (width - len(row.cells)))
    grid = Grid([], word="row", length=rows[-1].number if rows else 0)
    grid.notes += [f"Sheet {quoted(name)}."] * (len(sheets) > 1)
    if merged := _fill_merged(rows, sheets[name].merged):
        grid.notes.append(f"A merged number counts for each of its rows: {listed(merged, most=4)}.")
    grid.surplus += ["its other sheets"] * (len(sheets) > 1) + ["its formulas"] * sheets[name].has_formulas
    grid.blanks = set(range(1, grid.length)).difference(row.number for row in rows)
    for row in rows:
        first = next(cell for cell in row.cells if cell != "")
        if isinstance(first, str) and COMMENT.match(first):
            if options.includes(row.number) or "histosym" in first:
                grid.comments.append(Row(row.number, row.cells[: row.filled], first))
        elif options.includes(row.number):
            grid.rows.append(row)
    check_rows(len(grid.rows))
    return grid


def _choose(sheets: dict[str, _Sheet], wanted: str | int | None) -> str:
    names = list(sheets)
    if wanted is not None:
        by_name = [name for name in names if name.casefold() == str(wanted).casefold()]
        by_number = [name for number, name in enumerate(names, 1) if str(number) == str(wanted)]
        if found := (by_name + by_number if isinstance(wanted, str) else by_number):
            return found[0]
        raise InputError(f"--sheet: there is no sheet {quoted(wanted)}, only {listed(map(quoted, names))}")
    if len(names) > 1:
        names = [name for name in names if _holds_numbers(sheets[name])] or names[:1]
    if len(names) > 1:
        raise InputError(f"the sheets {listed(map(quoted, names))} hold numbers: choose one with --sheet")
    if not names:
        raise InputError("the workbook has no sheet of cells")
    return names[0]


def _holds_numbers(sheet: _Sheet) -> bool:
    """A date does not count, since a sheet of notes often has one."""
    cells = (cell for row in _rows(sheet) for cell in row.cells if not isinstance(cell, SheetDate))
    return any(is_number(cell) or cell in (_NO_VALUE, _PLACEHOLDER) for cell in cells)


def _rows(sheet: _Sheet) -> Iterator[Row]:
    """The rows that are not empty."""
    count = 0
    for number, cells in enumerate(sheet.cells(), 1):
        if number > _LAST_ROW:
            raise InputError(f"the sheet has a row past {_LAST_ROW}, the last that a workbook can have")
        if (count := count + len(cells)) > limits.MAX_FILE_VALUES:
            raise InputError(f"the sheet spans more than the limit of {limits.MAX_FILE_VALUES} cells")
        if filled := Row(number, cells).filled:
            yield Row(number, cells[:filled])


def _cell(value: Any) -> Cell:
    """A value as any of the libraries gives it. A float becomes the shortest decimal that gives it back."""
    if value is None or isinstance(value, str):
        return re.sub(r"\s*[\r\n]\s*", " ", (value or "").strip())
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return Decimal(repr(value).removesuffix(".0")) if math.isfinite(value) else str(value)
    if isinstance(value, date):
        return SheetDate(
            (value.date() if isinstance(value, datetime) and value.time() == time() else value).isoformat()
        )
    return Unreadable("the cell holds a time, not a number")


def _error(text: str) -> Unreadable:
    return Unreadable(f"the cell holds the error {quoted(text)}", formula=True)


def _fill_merged(rows: list[Row], merged: Sequence[Span]) -> list[str]:
    """Give a merged number, which is stored once, to each of its rows. Return the ranges where that was done.

    The rows have one length. Text stays in its first cell, as it is a title or a name.
    """
    numbers = [row.number for row in rows]
    used = {column for row in rows for column, cell in enumerate(row.cells) if cell != ""}
    filled, work = [], 0
    for left, top, right, bottom in merged:
        covered = rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        check_values(work := work + (len(covered) + 1) * len(used))
        value = covered[0].at(left - 1) if covered and covered[0].number == top else ""
        if not (is_number(value) or isinstance(value, Unreadable)):
            continue
        for row in covered:
            row.cells[left - 1] = value
            if sum(cell != "" for cell in row.cells) > 1:
                for column in (column for column in used if left <= column < right):
                    row.cells[column] = _SIDEWAYS
        if len(covered) > 1:
            filled.append(f"{get_column_letter(left)}{top}:{get_column_letter(min(right, 2**14))}{bottom}")
    return filled


def _repacked(members: dict[str, bytes]) -> io.BytesIO:
    """An archive in memory. From members that were checked, it leaves a library nothing to inflate."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    packed.seek(0)
    return packed


def _check_xml(members: dict[str, bytes]) -> list[bytes]:
    """The XML parts of an archive, once they are known to be safe to parse."""
    parts = [content.replace(b"\0", b"") for name, content in members.items() if name.endswith((".xml", ".rels"))]
    if any(b"<!DOCTYPE" in part for part in parts):
        raise InputError("the workbook declares XML entities, which no spreadsheet program does")
    check_values(sum(part.count(b"<") for part in parts) // 4)  # a cell takes about four tags
    return parts


def _xlsx_sheets(members: dict[str, bytes]) -> dict[str, _Sheet]:
    has_formulas = any(re.search(rb"[<:]f[ >/]", part) for part in _check_xml(members))
    stale = bool(_NOT_COMPUTED.search(members["xl/workbook.xml"]))
    load = partial(openpyxl.load_workbook, _repacked(members), read_only=True, keep_links=False)
    formulas = load(data_only=False) if has_formulas else None
    return {
        sheet.title: _Sheet(
            partial(_xlsx_cells, sheet, formulas and formulas[sheet.title], stale),
            [range_boundaries(span.decode()) for span in _MERGE.findall(members[sheet._worksheet_path])],
            has_formulas,
        )
        for sheet in load(data_only=True).worksheets
    }


def _xlsx_cells(values: Any, formulas: Any, stale: bool) -> Iterator[list[Cell]]:
    """``stale`` says that the workbook asks to be computed when it is opened, as one from XlsxWriter does.

    An array formula stands in its first cell alone, with the range that it fills.
    """
    for sheet in filter(None, (values, formulas)):
        sheet.reset_dimensions()  # the size that a sheet states is often wrong
    sources = formulas.iter_rows(values_only=True) if formulas else repeat(())
    array_ends: dict[int, int] = {}  # by column, the last row that an array formula fills
    for number, (cells, typed) in enumerate(zip(values.iter_rows(), sources, strict=False), 1):
        for span in filter(None, (getattr(source, "ref", None) for source in typed)):
            left, _, right, bottom = range_boundaries(span)
            array_ends |= dict.fromkeys(range(left - 1, right), bottom)
        array_ends = {column: end for column, end in array_ends.items() if end >= number}
        width = max(len(cells), max(array_ends, default=-1) + 1)
        row: list[Cell] = [_NO_VALUE if column in array_ends else "" for column in range(width)]
        for column, cell in enumerate(cells):
            is_formula = column in array_ends or bool(typed and typed[column] not in (None, cell.value))
            if cell.value is None:
                row[column] = _NO_VALUE if is_formula and cell.data_type != "str" else ""
            elif is_formula and stale and cell.value in (0, "0"):
                row[column] = _PLACEHOLDER
            elif cell.data_type == "e":
                row[column] = _error(cell.value)
            else:  # a line break from Windows is stored as _x000D_
                row[column] = _cell(unescape(cell.value) if isinstance(cell.value, str) else cell.value)
        yield row


class _SectorsOnce(dict[int, int]):
    """The next sector after each in an .xls file, given only once: xlrd would follow a circle for ever."""

    def __getitem__(self, sector: int) -> int:
        return self.pop(sector)


def _xls_sheets(data: bytes) -> dict[str, _Sheet]:
    import xlrd

    container = xlrd.compdoc.CompDoc(data, logfile=(log := io.StringIO()))
    container.SSAT = _SectorsOnce(enumerate(container.SSAT))
    if not (stream := container.get_named_stream("Workbook") or container.get_named_stream("Book")):
        raise InputError("this is an Office file with a password, or no workbook; save the table as .xlsx or .csv")
    book = xlrd.open_workbook(file_contents=stream, formatting_info=True, ragged_rows=True, logfile=log)

    def converted(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return _error(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return _cell(xlrd.xldate_as_datetime(cell.value, book.datemode) if cell.value >= 1 else time())
        if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:  # as xlwt leaves a formula
            return _NO_VALUE
        return _cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    def cells(sheet: Any) -> Iterator[list[Cell]]:
        return (list(map(converted, row)) for row in sheet.get_rows())

    return {
        sheet.name: _Sheet(
            partial(cells, sheet), [(c + 1, r + 1, right, end) for r, end, c, right in sheet.merged_cells]
        )
        for sheet in book.sheets()
    }


def _ods_sheets(members: dict[str, bytes]) -> dict[str, _Sheet]:
    """calamine gives the values, and an empty cell for an error or a formula without one. `_survey_ods` finds those."""
    from python_calamine import CalamineWorkbook

    if b"encryption-data" in members.get("META-INF/manifest.xml", b""):
        raise InputError("the file is protected by a password; save a copy without one")
    _check_xml({"content.xml": members["content.xml"]})
    expat.ParserCreate().Parse(members["content.xml"], True)  # calamine would wait for ever for a missing end tag
    check_values(sum(map(int, re.findall(rb"""text:c=["']([0-9]+)""", members["content.xml"]))))  # runs of spaces
    surveys = list(map(_survey_ods, re.split(rb"<table:table[\s>]", members["content.xml"])[1:]))
    book = CalamineWorkbook.from_filelike(_repacked(members))

    def cells(name: str, faults: dict[tuple[int, int], Cell]) -> Iterator[list[Cell]]:
        rows = [list(map(_cell, row)) for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False)]
        for (row, column), fault in faults.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = fault
        return iter(rows)

    return {
        name: _Sheet(partial(cells, name, faults), merged, b"table:formula=" in members["content.xml"])
        for name, (faults, merged) in zip(book.sheet_names, surveys, strict=True)
    }


def _survey_ods(sheet: bytes) -> tuple[dict[tuple[int, int], Cell], list[Span]]:
    """The formulas that failed or were never computed, by row and column from 0, and the merged ranges.

    A few bytes can repeat a cell a billion times, so the size is checked here, before calamine allocates it.
    """

    def count(tag: bytes, name: bytes) -> int:
        found = re.search(rb"table:number-%s=[\"']([0-9]+)" % name, tag)
        return int(found[1]) if found else 1

    faults: dict[tuple[int, int], Cell] = {}
    merged, top, width = [], 0, 0
    for row in re.split(rb"<table:table-row(?=[\s>/])", sheet)[1:]:
        opening, *cells = re.split(rb"<table:(?:covered-)?table-cell", row)
        left, bottom = 0, top + count(opening, b"rows-repeated")
        for cell in cells:
            right, has_value = left + count(cell, b"columns-repeated"), bool(re.search(rb"office:\S*value", cell))
            if has_value or b"table:formula=" in cell:
                check_values(bottom * (width := max(width, right)))
                check_values((bottom - top) * (right - left) * (len(cell) // 100))
                if not has_value or b'value-type="error"' in cell:
                    text = re.sub(rb"<[^>]*>", b"", b"<" + cell).decode(errors="replace").strip()
                    fault = _error(text) if has_value else _NO_VALUE
                    faults |= {(r, c): fault for r in range(top, bottom) for c in range(left, right)}
                if b"-spanned=" in cell:
                    merged.append(
                        (left + 1, top + 1, left + count(cell, b"columns-spanned"), top + count(cell, b"rows-spanned"))
                    )
            left = right
        top = bottom
    return faults, merged


def write_workbook(rows: Sequence[Sequence[str | int | float | None]]) -> bytes:
    """An .xlsx file of one sheet. Text becomes a number if a spreadsheet keeps it exactly, and never a formula."""
    if len(rows) > _LAST_ROW:
        raise InputError(f"a sheet holds at most {_LAST_ROW} rows; save as .csv")
    if any(isinstance(entry, str) and len(entry) > _LONGEST_CELL for row in rows for entry in row):
        raise InputError(f"a cell holds at most {_LONGEST_CELL} characters; save in another format, such as .json")
    book = openpyxl.Workbook()
    book.active.title = "supports"
    for number, row in enumerate(rows, 1):
        for column, entry in enumerate(row, 1):
            if entry is not None and entry != "":
                cell = book.active.cell(number, column, text := printable(str(entry)))  # a float would lose a digit
                cell.data_type = "n" if (_survives(text) if isinstance(entry, str) else math.isfinite(entry)) else "s"
    _InMemoryWriter(book, zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED)).save()
    return content.getvalue()


class _InMemoryWriter(ExcelWriter):
    """openpyxl's own writer sends a sheet through a temporary file, and prints a traceback if that fails."""

    def write_worksheet(self, sheet: Any) -> None:
        writer = WorksheetWriter(sheet, out=io.BytesIO())
        writer.write()
        sheet._drawing, sheet._rels = None, writer._rels
        self._archive.writestr(sheet.path[1:], writer.read())
        self.manifest.append(sheet)


def _survives(text: str) -> bool:
    if not re.fullmatch(r"-?[0-9]+(?:\.[0-9]*)?(?:e[-+]?[0-9]{1,4})?", text):
        return False
    number = Decimal(text)
    return len(number.as_tuple().digits) <= _EXACT_DIGITS and abs(number.adjusted()) < 300
