"""Merged cells of a sheet, whose value is stored in the first alone."""

import re
from bisect import bisect_left, bisect_right

from openpyxl.utils.cell import range_boundaries

from histosym.io.sources import check_values
from histosym.io.tables.cells import is_number
from histosym.io.tables.grid import Row, Unreadable

_MERGE = re.compile(rb"<(?:\w+:)?mergeCell\s+ref=[\"']([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})[\"']")
_SIDEWAYS = Unreadable("the cell is merged with the one to its left; give each column its own number")


def fill_merged(rows: list[Row], sheet: bytes) -> list[str]:
    """Give a merged number to each of its rows, and return the ranges where that was done.

    The rows have one length. Text stays in its first cell, as it is a title or a name.
    """
    numbers = [row.number for row in rows]
    used = {column for row in rows for column, cell in enumerate(row.cells) if cell != ""}
    filled, work = [], 0
    for name in map(bytes.decode, _MERGE.findall(sheet)):
        left, top, right, bottom = range_boundaries(name)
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
        filled += [name] * (len(covered) > 1)
    return filled
