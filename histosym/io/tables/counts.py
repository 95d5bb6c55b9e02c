"""The line above a table that says how many rows follow."""

import re

from histosym.errors import InputError
from histosym.io.tables.grid import Row, Table
from histosym.io.tables.rows import count_in, is_all_numbers, is_value, pattern, whole_numbers
from histosym.wording import counted

_PERCENTAGE = re.compile(r"\s*[0-9]+\s*%(?!.*(?:\bn\b|num|count|size|points|nodes|rows|sites|dis[ck]s))", re.IGNORECASE)


def take_count(table: Table, above: list[Row], width: int) -> None:
    """Check the count, whether it is among the rows ``above`` the table or its first, and take it out."""
    top, rest = table.rows[0], len(table.rows) - 1
    whole = whole_numbers(top)
    # The count may be followed by the number of columns, or by the dimension.
    usual = rest > 0 and whole in ([rest], [rest, width], [rest, width - 1])
    if usual and len(top.cells) < width:
        above.append(table.rows.pop(0)._replace(cells=top.cells[:1]))
    elif rest > 1 and rest in whole and len(top.cells) >= width and _may_count(table, width, usual):
        drop = "put # before it" if table.header_place else f"add --skip {top.number}"
        gap = f", {table.label(top.filled)}: the cell is empty, so the row" if top.filled < len(table.names) else ""
        raise InputError(
            f"{table.place(top)}{gap} may count the rows or be a support: {drop} to drop it, or add --skip 0 to keep it"
        )
    for index, row in enumerate(above):
        if len(table.rows) in whole_numbers(row):  # beside a degree or a dimension
            above[index] = row._replace(cells=[len(table.rows)])
    counts = [(row, count) for row in above if (count := count_in(row)) is not None]
    if agreeing := next((row for row, count in counts if count == len(table.rows)), None):
        above.remove(agreeing)
        table.notes.append(f"The count on {table.place(agreeing)} agrees with the rows.")
        return
    for row, count in reversed(counts):
        if not (table.header_place and _PERCENTAGE.match(row.text)):
            raise InputError(
                f"{table.place(row)} seems to announce {counted(count, 'row')}, but there are {len(table.rows)}: "
                f"if it is no count and none is missing, add --skip {row.number}"
            )


def _may_count(table: Table, width: int, usual: bool) -> bool:
    """For a first row of whole numbers, one of which is the number of the other rows."""
    top, others = table.rows[0], table.rows[1:]
    if top.filled < min(width, *(row.filled for row in others)):
        return True
    if table.header_place:
        return False
    return usual or (
        len(others) > 2 and str(top.cells[0]) != "0" and [str(row.at(0)) for row in table.rows[:2]] != ["1", "2"]
    )


def refuse_numbers(table: Table, above: list[Row]) -> None:
    """A row of numbers is never a title."""
    for row in reversed(above):
        if is_all_numbers(row) and count_in(row) is None:
            raise InputError(
                f"{table.place(row)} is a row of numbers above the table: if it is no support, add --skip {row.number}"
            )


def counted_blocks(rows: list[Row]) -> list[int]:
    """The indices of the count lines, if the rows are wholly made of blocks that each start with one."""
    for place in range(len(first := whole_numbers(rows[0]))):
        starts, index = [], 0
        while index < len(rows) and len(whole := whole_numbers(rows[index])) == len(first) and whole[place]:
            starts.append(index)
            index += whole[place] + 1
        if index == len(rows):
            data = [rows[i] for i in set(range(index)) - set(starts)]
            fractions = sum(any(is_value(cell) and not str(cell).isdigit() for cell in row.cells) for row in data)
            # Among whole numbers, short blocks may add up by chance.
            clear = 2 * fractions > len(data) or (fractions > 0 and len(data) > 3 * len(starts))
            if all(len(pattern(row)) > len(first) for row in data) or (len(starts) > 1 and clear):
                return starts
    return []
