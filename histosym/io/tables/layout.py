"""Telling the data from the title, the count line and the header. No row that may be data is dropped."""

import re
from collections import Counter
from decimal import Decimal
from statistics import median_high

from histosym.errors import InputError
from histosym.io.options import Options
from histosym.io.tables.cells import is_number, may_be_number
from histosym.io.tables.counts import refuse_numbers, take_count
from histosym.io.tables.grid import COMMENT, Cell, Grid, Row, Table, Unreadable, check_columns, check_rows
from histosym.io.tables.headers import Header, as_names, find_header, names_in_comment, take_units
from histosym.io.tables.names import meaning
from histosym.io.tables.rows import DATE, count_in, has_names, is_value, numbers_in
from histosym.wording import counted, listed, quoted

_RULE = re.compile(r"(?=.*[-=_]{3})[-=_+:| ]+|```\w*")  # and the fences of Markdown
_MOST_ABOVE = 200


def find_table(grid: Grid, options: Options, titles: int = 0) -> Table:
    """``titles`` is how many of the first rows are known to be no part of the table."""
    if options.transpose:
        grid, titles = transposed(grid), 0
    rows = grid.rows[titles:]
    sample = [(row, count) for row in rows[-50:] if (count := numbers_in(row))]
    if not sample:
        raise InputError(_why_no_data(grid))
    usual = median_high(count for _, count in sample)
    width = Counter(row.filled for row, count in reversed(sample) if count >= usual).most_common(1)[0][0]
    check_columns(width)
    full = (i for i, row in enumerate(rows) if numbers_in(row) >= usual and not _is_heading(row, rows[i + 1 : i + 2]))
    first = next(full, len(rows) - 1)
    header = find_header(grid, rows[:first], rows[first], width, options.wanted_names)
    if header and not COMMENT.match(header.row.text.lstrip(' \t"')) and header.row in rows[:first]:
        start = rows.index(header.row) + 1
        above = rows[: start - 1]
    else:
        are_titles = (
            _is_title(row, width, rows[first]) and not _stands_under(header, row, width) for row in rows[:first]
        )
        start = next((i for i, is_title in enumerate(are_titles) if not is_title), first)
        above = rows[:start]
        if not header and above and above[-1].filled == width and count_in(above[-1]) is None:
            header = Header(above[-1], as_names(above.pop()))
    above[:0] = grid.rows[:titles]
    table = Table(rows[start:], grid.comments, grid.word, grid.delimiter, list(grid.notes), surplus=list(grid.surplus))
    if header:
        table.header_place, table.names = grid.place(header.row), list(header.names)
        take_units(table, header, above)
    elif late := next((row for row in table.rows[1:_MOST_ABOVE] if has_names(row)), None):
        raise InputError(
            f"{grid.place(late)} looks like a header, but {grid.place(table.rows[0])} above it like data: "
            f"if the table starts at the header, add --skip {late.number - 1}"
        )
    else:
        table.names_in_comment = names_in_comment(grid, rows[first], width)
    if options.skip is None:
        take_count(table, above, width)
    refuse_numbers(table, above)
    if above:
        table.surplus.append("the lines above its table")
        table.notes.append(f"Skipped above the table: {listed(map(grid.place, above), most=4)}.")
    _square_off(table, width)
    return table


def transposed(grid: Grid) -> Grid:
    rows = grid.rows[next((i for i, row in enumerate(grid.rows) if numbers_in(row)), 0) :]
    if len(rows) < len(grid.rows) and grid.rows[-len(rows) - 1].filled == rows[0].filled:
        rows = grid.rows[-len(rows) - 1 :]  # labels
    for row in rows:
        if len(row.cells) != len(rows[0].cells):
            raise InputError(f"{grid.place(row)} and {grid.place(rows[0])} differ in length, so --transpose fails")
    check_rows(len(rows[0].cells) if rows else 0)
    columns = (Row(n, list(cells)) for n, cells in enumerate(zip(*(row.cells for row in rows), strict=True), 1))
    saved = [row._replace(number=len(rows[0].cells) + 1) for row in grid.comments if rows and "histosym" in row.text]
    notes = [*grid.notes, "Transposed: each column of the file is a support."]
    return Grid(
        [column for column in columns if column.filled], saved, "column", grid.delimiter, notes, surplus=grid.surplus
    )


def without_rules(rows: list[Row]) -> list[Row]:
    """Between rows of numbers, "--- ---" is a row of missing ones."""
    numeric = [row.number for row in rows[:_MOST_ABOVE] + rows[-_MOST_ABOVE:] if 2 * numbers_in(row) > row.filled]
    inner = range(min(numeric, default=0), max(numeric, default=0))
    return [
        row
        for row in rows
        if not _RULE.fullmatch(row.text[:200]) or (row.number in inner and row.filled > 1 and "|" not in row.text)
    ]


def _stands_under(header: Header | None, row: Row, width: int) -> bool:
    """A row as wide as the data, under a header in a comment, is no title."""
    return header is not None and row.number > header.row.number and row.filled == width and count_in(row) is None


def _is_heading(row: Row, following: list[Row]) -> bool:
    """Whether a row with numbers is still no data: a count above words, or names among which are years."""
    if count_in(row) is not None and following and not numbers_in(following[0]):
        return any(meaning(name).role for name in as_names(following[0]))
    return has_names(row)


def _is_title(row: Row, width: int, data: Row) -> bool:
    cells = [cell for cell in row.cells if cell != ""]
    if width > 1 and (count_in(row) is not None or _is_date(cells)):
        return True
    suspects = sum(map(may_be_number, cells))
    return suspects == 0 or (row.filled != width and 2 * suspects < len(cells) and not _lost_a_cell(row, data))


def _lost_a_cell(row: Row, data: Row) -> bool:
    """Whether the row is like the row of ``data``, but for one cell."""
    like, own = ([is_value(cell) for cell in one.cells[: one.filled]] for one in (data, row))
    return any(own) and any(own == like[:lost] + like[lost + 1 :] for lost in range(len(like)))


def _is_date(cells: list[Cell]) -> bool:
    return len(cells) == 1 and (isinstance(cells[0], Unreadable) or bool(DATE.fullmatch(str(cells[0]))))


def counts_rows(table: Table, column: int) -> bool:
    """Whether the column runs 0, 1, 2, ... or 1, 2, 3, ..."""
    cells = [row.at(column) for row in table.rows]
    return any(
        all(cell == str(n) or (isinstance(cell, int | Decimal) and cell == n) for n, cell in enumerate(cells, start))
        for start in (0, 1)
    )


def _square_off(table: Table, width: int) -> None:
    """Give each column a name, if only an empty one, and refuse rows that run past them."""
    named = Row(0, list(table.names)).filled
    lengths = {len(row.cells) for row in table.rows}
    if named == width - 1 == len(table.names) and lengths == {width} and len(table.rows) > 1:
        labelled = not any(is_number(row.at(0)) for row in table.rows)
        if labelled or counts_rows(table, 0):
            table.names.insert(0, "")  # as R writes row names
    widest = max(row.filled for row in table.rows)
    if len(table.names) >= width or not table.names:
        size = len(table.names) or (widest if len(lengths) == 1 else width)
    else:
        size = width
    check_columns(widest)
    for row in table.rows:
        if row.filled > size:
            hint = "; decimal commas need another delimiter, or quotes" if table.delimiter == "," else ""
            if row is table.rows[0] and not table.names and table.word == "line":
                hint += f"; if this is a title or a count, add --skip {row.number}"
            raise InputError(f"{table.place(row)}: expected {counted(size, 'cell')}, found {row.filled}{hint}")
    if not table.names:
        table.names = [""] * size
    table.names = table.names[: max(widest, Row(0, list(table.names)).filled)]


def _why_no_data(grid: Grid) -> str:
    for row in grid.rows:
        for cell in row.cells:
            if isinstance(cell, Unreadable):
                return f"{grid.place(row)}: {cell.cause}"
    if any(numbers_in(row) > 1 for row in grid.comments[-50:]):
        return "every row is a comment; if they start with labels such as #1, put those in quotes or remove the #"
    if grid.rows:
        last = grid.rows[-1]
        return f"there are no rows of numbers; {grid.place(last)} is {quoted(last.text or ' '.join(as_names(last)))}"
    return "there are no rows of numbers" if grid.comments else "the file is empty"
