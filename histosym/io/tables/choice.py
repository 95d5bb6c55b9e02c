"""Choosing among the tables of a file, with ``--table``."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from histosym import limits
from histosym.errors import InputError
from histosym.io.options import Options
from histosym.io.tables.blocks import Block, find_blocks, titles_between
from histosym.io.tables.columns import plan_columns
from histosym.io.tables.grid import SETTING, Grid, Table
from histosym.io.tables.groups import are_one_layout
from histosym.io.tables.headers import as_names
from histosym.io.tables.layout import find_table, without_rules
from histosym.io.tables.rows import is_value, pattern
from histosym.io.tables.sides import side_by_side
from histosym.wording import counted, listed, quoted

_ENOUGH_ROWS = 250  # to find a table's header


class _Part(NamedTuple):
    """A table, and the numbers of the rows between which its comments stand."""

    whole: Grid
    block: Block
    start: int
    end: int

    def grid(self) -> Grid:
        whole, block = self.whole, self.block
        rows = block.heading + block.body
        comments = [row for row in whole.comments if self.start < row.number < self.end]
        if not any(SETTING.match(row.text) for row in comments):  # those at the top of the file hold for all
            comments[:0] = [c for c in whole.comments if c.number < whole.rows[0].number and SETTING.match(c.text)]
        notes = [f"The count on {whole.place(block.count)} agrees with the rows."] if block.count else []
        return replace(whole, rows=rows, comments=comments, notes=whole.notes + notes, surplus=list(whole.surplus))

    @property
    def shape(self) -> tuple[int, list[str] | None]:
        block = self.block
        return sum(cell != "" for cell in block.body[-1].cells), block.header and list(filter(None, block.header.names))

    def __str__(self) -> str:
        block, whole = self.block, self.whole
        above = sorted(titles_between(whole, self.start, block.body[0].number) + block.heading, key=lambda r: r.number)
        title = " ".join(filter(None, as_names(above[0]))).lstrip("#%!/ ") if above else ""
        size = f"{counted(len(block.body), 'row')} of {self.shape[0]}"
        return f"{whole.side}{whole.place(block.first)} on, {size}" + f", {quoted(title, 30)}" * bool(title)


def chosen_table(grid: Grid, options: Options) -> Table:
    grid = replace(grid, rows=without_rules(grid.rows))
    sides = side_by_side(grid, several=options.columns is None or options.table is not None)
    parts = [part for side in sides for part in _parts(side, options)]
    if isinstance(options.table, int) and options.table > max(len(parts), 1):
        raise InputError(f"--table {options.table}: the file has {_listing(parts) if len(parts) > 1 else 'only one'}")
    if len(parts) < 2:
        return _noting_gaps(find_table(sides[0], options, _titles(parts, 0) if parts else 0), sides[0])
    if options.table is None:
        alike = all(part.shape == parts[0].shape and not part.whole.side for part in parts)
        if alike and not options.transpose and (table := _one_layout(parts, options)):
            return table
        raise InputError(
            f"the file has {_listing(parts)}: choose with --table K" + ", or join them with --table all" * alike
        )
    if isinstance(options.table, str):
        return _joined(parts, options)
    table = _noting_gaps(_table(parts, options.table - 1, options), parts[options.table - 1].whole)
    table.notes.insert(0, f"Table {options.table} of {len(parts)}: {parts[options.table - 1]}.")
    table.surplus.append("its other tables")
    return table


@contextmanager
def renumbering(options: Options) -> Iterator[None]:
    """The tables are counted after ``--skip``, so advice to skip some changes the number of the chosen one."""
    try:
        yield
    except InputError as error:
        if isinstance(options.table, int) and options.table > 1:
            raise InputError(re.sub("(--skip [1-9][0-9]*)", r"\1 --table 1", str(error))) from None
        raise


def _parts(grid: Grid, options: Options) -> list[_Part]:
    blocks = find_blocks(grid, options)
    starts = [0, *(block.body[-1].number for block in blocks[:-1])]
    ends = [*starts[1:], max((row.number for row in grid.rows[-1:] + grid.comments[-1:]), default=0) + 1]
    return [_Part(grid, *part) for part in zip(blocks, starts, ends, strict=False)]


def _one_layout(parts: list[_Part], options: Options) -> Table | None:
    """All the rows, if only gaps and comments part them and they look like the rings, lines or kinds of one layout."""
    first, whole = parts[0].block, parts[0].whole
    if any(block.heading or block.count or block.header is not first.header for _, block, _, _ in parts[1:]):
        return None
    above = (titles_between(whole, part.start, part.block.body[0].number) for part in parts)
    titles = [" ".join(row.text or str(row.at(0)) for row in rows) for rows in above]
    try:
        table = find_table(whole, options, _titles(parts, 0))
        if not are_one_layout(table, plan_columns(replace(table, notes=[]), options), titles, options.mark):
            return None
    except InputError:
        return None
    table.notes.append(f"The {len(parts)} groups of rows are read as one layout; --table K picks one.")
    return table


def _table(parts: list[_Part], index: int, options: Options) -> Table:
    """One without a header takes the names, units and all, from the table whose header it stands under."""
    table, header = find_table(parts[index].grid(), options, _titles(parts, index)), parts[index].block.header
    if header and not table.header_place and parts[index].start > header.row.number:
        owner = next(i for i, part in enumerate(parts) if part.block.header is header)
        grid = parts[owner].grid()
        named = find_table(
            replace(grid, rows=grid.rows[:_ENOUGH_ROWS]), replace(options, skip=0), _titles(parts, owner)
        )
        table.names, table.header_place = named.names, named.header_place
    return table


def _noting_gaps(table: Table, grid: Grid) -> Table:
    """Where an empty row has a group of rows on each side."""
    numbers = [row.number for row in table.rows] if table.word != "column" else []
    gaps = [b + 1 for a, b, c, d in zip(*(numbers[i:] for i in range(4)), strict=False) if b - a == d - c == 1 < c - b]
    if empty := [f"{table.word} {number}" for number in gaps if number in grid.blanks]:
        table.notes.append(f"Read as one table across the empty {listed(empty, most=4)}.")
    return table


def _titles(parts: list[_Part], index: int) -> int:
    """How many rows stand above the table's header, or are titles such as "Degree 2" that another table has too."""
    block = parts[index].block
    if block.header and block.header.row in block.heading:
        above = block.heading[: block.heading.index(block.header.row)]
        return 0 if any(pattern(row) == pattern(block.body[-1]) for row in above) else len(above)
    labels = {row.at(0) for row in parts[index - 1].block.heading if len(parts) > 1 and not is_value(row.at(0))}
    numbered = (i for i, row in enumerate(block.heading, 1) if row.at(0) in labels and sum(pattern(row)) == 1)
    return max(numbered, default=0)


def _listing(parts: list[_Part]) -> str:
    shown = [f"{number} ({part})" for number, part in enumerate(parts[:12], 1)]
    return f"{len(parts)} tables, {listed(shown + [''] * (len(parts) - 12), most=12)}"


def _joined(parts: list[_Part], options: Options) -> Table:
    if len(parts) > limits.MAX_JOINED_TABLES:
        raise InputError(f"--table all: {len(parts)} tables are past the limit of {limits.MAX_JOINED_TABLES}")
    first, *others = (_table(parts, index, options) for index in range(len(parts)))
    for number, other in enumerate(others, 2):
        if other.names != first.names:
            raise InputError(f"--table all: tables 1 and {number} have other columns; choose one")
        first.rows += other.rows
        first.comments += [row for row in other.comments if row.number > first.rows[-len(other.rows) - 1].number]
        first.surplus += other.surplus
    first.notes.insert(0, f"All {len(parts)} tables are joined.")
    return first
