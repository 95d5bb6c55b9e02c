"""The line above a table that says how many rows follow."""

import re

from histosym.errors import InputError
from histosym.io.tables.grid import Row, Table
from histosym.wording import counted

_THINGS = "(?:points|nodes|rows|supports|sites|dis[ck]s)"
_COUNT = re.compile(rf"(?:(?:n|n_?pts|n?_?{_THINGS}|count)\s*[=:]\s*)?([0-9]{{1,9}})(?:\s+{_THINGS})?", re.IGNORECASE)


def count_in(row: Row) -> int | None:
    """The number in a row such as "21", "21 nodes" or "n = 21"."""
    found = row.filled <= 3 and _COUNT.fullmatch(" ".join(map(str, row.cells[: row.filled])))
    return int(found[1]) if found else None


def take_count(table: Table, above: list[Row], width: int) -> None:
    """Check the count, whether it is among the rows ``above`` the table or its first, and take it out."""
    top, rest = table.rows[0], len(table.rows) - 1
    whole = [int(str(cell)) for cell in top.cells[: top.filled] if re.fullmatch("[0-9]{1,9}", str(cell))]
    if whole and len(whole) == top.filled <= 2 and whole[0] == rest > 0:
        # The count may be followed by the number of columns, or by the dimension.
        if len(top.cells) < width and whole[1:] in ([], [width], [width - 1]):
            above.append(table.rows.pop(0)._replace(cells=top.cells[:1]))
        elif not table.names and whole == [rest, width][:width] and rest > 1 and not _all_whole(table.rows):
            raise InputError(
                f"{table.place(top)} may count the rows or be a support: add --skip {top.number} to drop it, "
                f"or --skip {top.number - 1} to keep it"
            )
    counts = [(row, count) for row in above if (count := count_in(row)) is not None]
    if not counts:
        return
    row, count = next((pair for pair in counts if pair[1] == len(table.rows)), counts[-1])
    if count != len(table.rows):
        raise InputError(
            f"{table.place(row)} seems to announce {counted(count, 'row')}, but there are {len(table.rows)}: "
            f"if it is no count and none is missing, add --skip {row.number}"
        )
    above.remove(row)
    table.notes.append(f"The count on {table.place(row)} agrees with the rows.")


def _all_whole(rows: list[Row]) -> bool:
    return all(re.fullmatch("-?[0-9]*", str(cell)) for row in rows for cell in row.cells)
