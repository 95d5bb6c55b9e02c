"""The line above a table that says how many rows follow."""

import re
from math import comb

from histosym.errors import InputError
from histosym.io.tables.grid import Row, Table
from histosym.io.tables.rows import count_in, is_all_numbers, is_value, pattern, whole_numbers
from histosym.wording import counted

#: A table that `save` may have written must open, whatever its first support is.
_SAVED_HEADER = re.compile(r"(?:x,y(?:,z)?|x|x1,x2,x3,x4)(?:,r)?|low,high|x_min,x_max,y_min,y_max")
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
        doubt = f"{table.place(top)}{gap} may count the rows or be a support: {drop} to drop it"
        if gap or not _SAVED_HEADER.fullmatch(",".join(table.names)):
            raise InputError(f"{doubt}, or add --skip 0 to keep it")
        table.notes.append(f"Kept, though {doubt}.")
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
    if top.filled < min(width, *(row.filled for row in others)) or (usual and not table.header_place):
        return True
    first, *rest = whole_numbers(top)
    if len(others) < 3 or first == 0 or [str(row.at(0)) for row in table.rows[:2]] == ["1", "2"]:
        return False
    if 2 * sum(map(_has_fraction, others)) > len(others):  # the row stands out, unless it is a point on an axis
        return any(rest)
    # Among whole numbers any row may hold the count, so it must be followed by a dimension, or follow its degree.
    if first == len(others):
        return not table.header_place and rest[:1] in ([2], [3]) and max(rest[1:], default=0) <= 1
    return not table.header_place and rest in ([comb(first + dimension, dimension)] for dimension in (2, 3))


def _has_fraction(row: Row) -> bool:
    return any(is_value(cell) and not str(cell).lstrip("+-").isdigit() for cell in row.cells)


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
