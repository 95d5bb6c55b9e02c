"""What a row looks like by itself: numbers, names, or a title."""

import re

from histosym.io.tables.cells import is_number
from histosym.io.tables.grid import Cell, Row, Unreadable
from histosym.io.tables.names import meaning

DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[ T][0-9:.]+)?|[0-9]{1,2}([./])[0-9]{1,2}\1[0-9]{4}")

_THINGS = "(?:points|nodes|rows|supports|sites|dis[ck]s)"
_COUNT = re.compile(rf"(?:(?:n|n_?pts|n?_?{_THINGS}|count)\s*[=:]\s*)?([0-9]{{1,9}})(?:\s+{_THINGS})?", re.IGNORECASE)
_STATISTIC = re.compile(
    r"(?:min|max)(?:imum)?|mean|average|avg|median|std\w*|standarddeviation|[13]?sigma|range|spread"
    r"|(?:non)?uniformity|statistics?|date|time|cent(?:er|re)|\w*(?:size|offset|origin|pitch|step|scale|limits?)"
)
_LONGEST_SUMMARY = 20  # rows
_LONGEST_COUNT_LINE = 4  # cells, such as degree, count, dimension and a flag


def is_value(cell: Cell) -> bool:
    """A number that is no date, or a workbook's formula for one."""
    if isinstance(cell, Unreadable):
        return cell.formula
    return is_number(cell) and not (isinstance(cell, str) and DATE.fullmatch(cell))


def pattern(row: Row) -> tuple[bool, ...]:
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
