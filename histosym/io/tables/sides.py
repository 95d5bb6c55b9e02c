"""What stands beside a table, past an empty column: settings, or another table."""

from dataclasses import replace
from itertools import groupby

from histosym.io.tables.grid import Grid, Row
from histosym.io.tables.headers import as_names
from histosym.io.tables.rows import is_value, places_supports
from histosym.wording import listed

_MOST_ABOVE = 200


def side_by_side(grid: Grid, several: bool) -> list[Grid]:
    """The grid without the settings beside it; with ``several``, one for each table. Columns keep their numbers."""
    if grid.delimiter == " " or not any("" in row.cells[: row.filled] for row in grid.rows[:_MOST_ABOVE]):
        return [grid]
    start = next((i for i, row in enumerate(grid.rows[:_MOST_ABOVE]) if places_supports(as_names(row))), None)
    header, rows = None if start is None else grid.rows[start], grid.rows[start:]
    used = sorted({column for row in rows for column, cell in enumerate(row.cells) if cell != ""})
    groups = [[column for _, column in group] for _, group in groupby(enumerate(used), lambda pair: pair[1] - pair[0])]
    if len(groups) < 2:
        return [grid]
    tables = [group for group in groups if header and places_supports(as_names(header)[group[0] : group[-1] + 1])]
    if several and len(tables) > 1:
        return [_only(grid, set(group), f"{_span(group)} of ") for group in tables]
    main = tables[0] if tables else max(groups, key=lambda g: sum(is_value(row.at(c)) for row in rows for c in g))
    if not (settings := [group for group in groups if group != main and _is_settings(group, main, rows, header)]):
        return [grid]
    kept = _only(grid, set(range(used[-1] + 1)).difference(*settings))
    kept.notes.append(f"Left out as settings beside the table: {listed(map(_span, settings))}.")
    kept.surplus.append("the cells beside its table")
    return [kept]


def _is_settings(group: list[int], main: list[int], rows: list[Row], header: Row | None) -> bool:
    """Labels, each with its value to the right, that do not go along with the table's rows."""
    if any(is_value(row.at(group[0])) for row in rows):
        return False
    here, there = ({row.number for row in rows if any(row.at(c) != "" for c in columns)} for columns in (group, main))
    if header and any(is_value(header.at(column)) for column in group):
        return True
    return here != there and (len(group) > 1 or bool(here - there))


def _span(group: list[int]) -> str:
    return f"columns {group[0] + 1} to {group[-1] + 1}" if len(group) > 1 else f"column {group[0] + 1}"


def _only(grid: Grid, columns: set[int], side: str = "") -> Grid:
    rows = [
        row._replace(
            cells=[row.at(c) if c in columns else "" for c in range(max(columns) + 1)][: len(row.cells)], text=""
        )
        for row in grid.rows
    ]
    blanks = grid.blanks | {row.number for row in rows if not row.filled}
    kept = [row for row in rows if row.filled]
    return replace(grid, rows=kept, blanks=blanks, side=side, notes=list(grid.notes), surplus=list(grid.surplus))
