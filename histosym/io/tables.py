"""Choosing one table in a grid: the lines that ``--lines`` gives, the only table, or the one that ``--table`` names.

Tables stand side by side past an empty column, or one under another as blocks. Blocks that only gaps part may still be
the rings or lines of one layout. docs/files.md lists the rules.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress, count, dropwhile, groupby, pairwise
from typing import NamedTuple

import numpy as np

from histosym import limits
from histosym.errors import InputError
from histosym.io.cells import (
    COMMENT,
    SETTING,
    Grid,
    Row,
    Table,
    as_names,
    check_columns,
    count_in,
    decimal_mark,
    has_names,
    is_all_numbers,
    is_number,
    is_summary,
    is_value,
    may_be_number,
    places_supports,
    spelled,
    value_pattern,
    whole_numbers,
)
from histosym.io.layout import Header, counted_blocks, find_header, find_table, without_rules
from histosym.io.names import meaning
from histosym.io.reading import Options
from histosym.io.roles import Plan, plan_columns
from histosym.numbers.balls import approximate
from histosym.numbers.exact import exact
from histosym.spaces.kinds import count_unknowns
from histosym.wording import counted, listed, quoted

_ENOUGH_ROWS = 250  # to find a table's header
_MOST_ABOVE = 200
_SAMPLE = 20  # rows that show what a run of them is like
_MOST_TITLES = 200
_HEADER_ROWS = 3  # the names, the units and a count
_PART = re.compile(r"\b(?:vert(?:ex|ices)|corner|edge|face|interior|boundary|inner|outer|cent(?:re|er)|ring)s?\b", re.I)
_ROUNDING = 0.01  # of a ring's radius, in coordinates that were typed short
_MOST_COMPARED = 100  # rows


@dataclass
class _Block:
    """One table. ``header`` may be an earlier table's, and ``count`` is a checked count line, which is in no list."""

    heading: list[Row]
    body: list[Row]
    header: Header | None
    count: Row | None = None

    @property
    def first(self) -> Row:
        return self.heading[0] if self.heading else self.count or self.body[0]


class _Part(NamedTuple):
    """A block of the ``whole`` grid, with the comments between the rows numbered ``start`` and ``end``."""

    whole: Grid
    block: _Block
    start: int
    end: int

    def grid(self) -> Grid:
        whole, block = self.whole, self.block
        rows = block.heading + block.body
        comments = [row for row in whole.comments if self.start < row.number < self.end]
        if not any(SETTING.match(row.text) for row in comments):  # those at the top of the file hold for all
            comments[:0] = [c for c in whole.comments if c.number < whole.rows[0].number and SETTING.match(c.text)]
        notes = [f"The count on {whole.place(block.count)} agrees with the rows."] if block.count else []
        return Grid(**whole.fields_with(rows=rows, comments=comments, notes=whole.notes + notes))

    @property
    def data(self) -> list[Row]:
        """The rows of the block without the lines of words that may close it."""
        return list(dropwhile(lambda row: not value_pattern(row), reversed(self.block.body)))[::-1] or self.block.body

    @property
    def shape(self) -> tuple[int, list[str] | None]:
        """The number of columns, and their names if there is a header."""
        header = self.block.header
        return sum(cell != "" for cell in self.data[-1].cells), header and list(filter(None, header.names))

    def __str__(self) -> str:
        block, whole = self.block, self.whole
        above = sorted(_titles_between(whole, self.start, block.body[0].number) + block.heading, key=lambda r: r.number)
        texts = (" ".join(filter(None, as_names(row))).lstrip("#%!/ ") for row in above)
        title = next((text for text in texts if any(map(str.isalnum, text))), "")
        size = f"{counted(len(self.data), 'row')} of {self.shape[0]}"
        return f"{whole.side}{whole.place(block.first)} on, {size}" + f", {quoted(title, 30)}" * bool(title)


def chosen_table(grid: Grid, options: Options) -> Table:
    grid = Grid(**grid.fields_with(rows=without_rules(grid.rows)))
    grid.surplus += [f"the skipped {grid.word}s"] * bool(options.skip or options.lines)
    if options.lines:
        return _stated_table(grid, options)
    sides = _side_by_side(grid, several=options.columns is None or options.table is not None)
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
            f"the file has {_listing(parts)}: choose with --table K"
            + (", or join them with --table all" if alike else " or --lines A:B")
        )
    if isinstance(options.table, str):
        return _joined(parts, options)
    table = _noting_gaps(_table(parts, options.table - 1, options), parts[options.table - 1].whole)
    table.notes.insert(0, f"Table {options.table} of {len(parts)}: {parts[options.table - 1]}.")
    table.surplus.append("its other tables")
    return table


def _stated_table(grid: Grid, options: Options) -> Table:
    """Each range of ``--lines`` is one table as it stands, and the ranges are set side by side."""
    tables = []
    for first, last in options.lines:
        if max(first, last or 0) > grid.length:
            raise InputError(f"--lines: the file ends at {grid.word} {grid.length}")
        span = range(first, (last or grid.length) + 1)
        rows = [row for row in grid.rows if row.number in span]
        comments = [row for row in grid.comments if row.number in span or "histosym" in row.text]
        if not rows:
            raise InputError(f"--lines: {grid.word}s {first} to {span[-1]} hold no row of a table")
        tables.append(find_table(Grid(**grid.fields_with(rows=rows, comments=comments)), options))
    table = tables[0]
    for other in tables[1:]:
        if len(other.rows) != len(table.rows):
            raise InputError(
                f"--lines: ranges of {len(table.rows)} and {counted(len(other.rows), 'row')} cannot stand side by side"
            )
        if not options.transpose:
            pairs = zip(table.rows, other.rows, strict=True)
            table.joined = {a.number: f"{table.joined.get(a.number, a.number)}+{b.number}" for a, b in pairs}
        # A short row is not padded, so that it is refused later as one that has lost a cell.
        table.rows = [
            Row(a.number, a.cells[: len(table.names)] + b.cells[: len(other.names)], f"{a.text} {b.text}".strip())
            for a, b in zip(table.rows, other.rows, strict=True)
        ]
        table.names, table.header_place = table.names + other.names, table.header_place or other.header_place
        table.comments = [row for row in table.comments if "histosym" in row.text]
        table.notes += [note for note in other.notes if note not in table.notes]
        table.warnings += other.warnings
        check_columns(len(table.names))
    return table


def _parts(grid: Grid, options: Options) -> list[_Part]:
    blocks = _find_blocks(grid, options)
    starts = [0, *(block.body[-1].number for block in blocks[:-1])]
    ends = [*starts[1:], max((row.number for row in grid.rows[-1:] + grid.comments[-1:]), default=0) + 1]
    return [_Part(grid, *part) for part in zip(blocks, starts, ends, strict=False)]


def _one_layout(parts: list[_Part], options: Options) -> Table | None:
    """All the rows, if only gaps and comments part them and they look like the rings, lines or kinds of one layout."""
    first, whole = parts[0].block, parts[0].whole
    if any(block.heading or block.count or block.header is not first.header for _, block, _, _ in parts[1:]):
        return None
    above = (_titles_between(whole, part.start, part.block.body[0].number) for part in parts)
    titles = [" ".join(row.text or str(row.at(0)) for row in rows) for rows in above]
    try:
        table = find_table(whole, options, _titles(parts, 0))
        if not _are_one_layout(table, plan_columns(Table(**table.fields_with()), options), titles, options.mark):
            return None
    except InputError:
        return None
    table.notes.append(f"The {len(parts)} groups of rows are read as one layout; --table K picks one.")
    return table


def _table(parts: list[_Part], index: int, options: Options) -> Table:
    """The table of one part. If it has no header, it takes the names and units of the header that it stands under."""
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
    """Say where the table was read across an empty row. A row that stands alone may be a table of its own."""
    rows = table.rows if table.word != "column" else []
    groups = [[row for _, row in group] for _, group in groupby(enumerate(rows), lambda x: x[1].number - x[0])]
    if sum(len(group) == 1 for group in groups) > max(len(rows) // 2, 1):
        return table  # every other line is empty
    gaps = [(a, b) for a, b in pairwise(groups) if a[-1].number + 1 in grid.blanks]
    if empty := [f"{table.word} {a[-1].number + 1}" for a, _ in gaps]:
        table.notes.append(f"Read as one table across the empty {listed(empty, most=4)}.")
    if alone := dict.fromkeys(table.place(group[0]) for pair in gaps for group in pair if len(group) == 1):
        table.warnings.append(
            f"a row that stands apart is read with the others: {listed(alone, most=4)}. "
            "If it is a table of its own, choose the rows with --lines A:B"
        )
    return table


def _titles(parts: list[_Part], index: int) -> int:
    """How many rows stand above the table's header, or are titles such as "Degree 2" that another table has too."""
    block = parts[index].block
    if block.header and block.header.row in block.heading:
        above = block.heading[: block.heading.index(block.header.row)]
        return 0 if any(value_pattern(row) == value_pattern(block.body[-1]) for row in above) else len(above)
    labels = {row.at(0) for row in parts[index - 1].block.heading if len(parts) > 1 and not is_value(row.at(0))}
    numbered = (i for i, row in enumerate(block.heading, 1) if row.at(0) in labels and sum(value_pattern(row)) == 1)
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
        first.warnings += other.warnings
    first.notes.insert(0, f"All {len(parts)} tables are joined.")
    return first


def _side_by_side(grid: Grid, several: bool) -> list[Grid]:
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
    return Grid(**grid.fields_with(rows=kept, blanks=blanks, side=side))


def _find_blocks(grid: Grid, options: Options) -> list[_Block]:
    """The tables of the grid, which share out all its rows. There is none if nothing looks like one."""
    finder = _BlockFinder(grid, options)
    runs = list(finder.runs())
    finder.row_patterns = {value_pattern(run[-1]) for numeric, run in runs if numeric and len(run) > 1}
    for numeric, run in runs:
        finder.take(run, numeric)
    if not (blocks := finder.blocks):
        return []
    blocks[-1].body += finder.pending
    above = [*blocks[0].heading, blocks[0].body[0]]
    if any(count_in(row) == len(grid.rows) - len(blocks[0].heading) - (row is above[-1]) for row in above):
        return [_Block([], grid.rows, None)]  # a count of all the rows makes them one table
    return [part for block in blocks for part in _by_counts(block, alone=len(blocks) == 1)]


def _titles_between(grid: Grid, start: int, end: int) -> list[Row]:
    """The comments between these rows, but for settings and for rows of numbers that are commented out."""
    first = bisect_right(grid.comments, start, key=lambda row: row.number)
    comments = grid.comments[first : bisect_left(grid.comments, end, key=lambda row: row.number)]
    return [row for row in comments[-_SAMPLE:] if "histosym" not in row.text and _is_words(row)]


def _is_words(comment: Row) -> bool:
    cells = [text for cell in comment.cells if (text := COMMENT.sub("", str(cell), count=1))]
    return any(map(str.isalpha, "".join(cells))) and not is_number(cells[0]) and sum(map(is_number, cells)) < 2


class _BlockFinder:
    """Goes through the runs of rows. Those that are no table's body wait in ``pending`` for what follows."""

    def __init__(self, grid: Grid, options: Options) -> None:
        self.grid, self.options = grid, options
        self.blocks: list[_Block] = []
        self.pending: list[Row] = []
        self.row_patterns: set[tuple[bool, ...]] = set()  # of the runs of several rows
        self.spacing = min((self._blanks(*pair) for pair in pairwise(grid.rows[-_SAMPLE:])), default=0)

    def _blanks(self, above: Row, below: Row) -> int:
        return sum(number in self.grid.blanks for number in range(above.number + 1, below.number))

    def runs(self) -> Iterator[tuple[bool, list[Row]]]:
        """Rows of one look that follow each other without a gap, and whether they hold numbers."""
        rows, start = self.grid.rows, 0
        column = None  # of the first number in the row before, where most rows have one too
        for index, row in enumerate(rows):
            before = column
            if column is None or not is_value(row.at(column)) or (column and is_value(row.at(0))):
                column = None if has_names(row) else next((c for c, x in enumerate(row.cells) if is_value(x)), None)
            if index and (
                (before is None, before == 0) != (column is None, column == 0)
                or self._is_gap(rows[index - 1], row)
                or _width_changes(rows[max(index - 2, 0) : index + 2])
            ):
                yield before is not None, rows[start:index]
                start = index
        if rows:
            yield column is not None, rows[start:]

    def _is_gap(self, above: Row, below: Row) -> bool:
        return below.number > above.number + 1 and (
            self._blanks(above, below) > self.spacing or bool(_titles_between(self.grid, above.number, below.number))
        )

    def take(self, run: list[Row], numeric: bool) -> None:
        header = self._header(run) if numeric else None
        if not numeric or not (_is_body(run, header) or self._is_lone_row(run)) or is_summary(run, self.pending[-1:]):
            self.pending += run
            return
        if not self.blocks:
            self.blocks.append(_Block(self.pending, run, header))
        elif header or self._starts_anew(run):
            last = self.blocks[-1]
            inherited = last.header if _widths(run) & _widths(last.body) else None
            self.blocks.append(_Block(self._heading_of(run), run, header or inherited))
        else:
            self.blocks[-1].body += self.pending + run
        self.pending = []

    def _is_lone_row(self, run: list[Row]) -> bool:
        """Whether the run is one row like those of a table, alone or under its count.

        A row of whole numbers alone may itself be a count line, or the centre of the rings that follow.
        """
        look = value_pattern(run[-1])
        is_one = not whole_numbers(run[0]) if len(run) == 1 else len(run) == 2 and 1 in whole_numbers(run[0])
        return is_one and len(look) > 1 and look[0] and look in self.row_patterns

    def _header(self, run: list[Row]) -> Header | None:
        """The header over this run, if there is one that says where the supports are."""
        earlier = self.pending[-_HEADER_ROWS - 1 : -_HEADER_ROWS] or (self.blocks[-1].body[-1:] if self.blocks else [])
        comments = _titles_between(self.grid, earlier[0].number if earlier else 0, run[0].number)
        near, wanted = Grid([], comments, delimiter=self.grid.delimiter), self.options.wanted_names
        header = find_header(near, self.pending[-_HEADER_ROWS:], run[0], run[-1].filled, wanted)
        if not header or not (places_supports(header.names) or header.has(wanted)):
            return None
        columns = [column for column, name in enumerate(header.names) if meaning(name).role][:1]
        return header if any(may_be_number(row.at(c)) for row in run[:3] for c in columns) or not columns else None

    def _starts_anew(self, run: list[Row]) -> bool:
        """Whether rows without a header of their own are another table, and not the rest of the last."""
        last = self.blocks[-1]
        above = next((row for row in reversed(self.pending) if _is_like(row, last.body[-1])), last.body[-1])
        blanks = self._blanks(above, run[0]) - self.spacing
        if not self.pending and not self._is_gap(above, run[0]):
            return last.header is None and not _widths(run) & _widths(last.body)
        if not _widths(run) & _widths(last.body):
            return True
        if titles := [row for row in self.pending if row.number > above.number]:
            return blanks > 0 or len(titles) > 1 or self._repeats_a_title(titles[0])
        if not self._is_gap(above, run[0]):
            return False
        if comments := _titles_between(self.grid, above.number, run[0].number):
            start = last.header.row.number if last.header else 0
            return self._blanks(above, comments[0]) > self.spacing or bool(
                _titles_between(self.grid, start, last.body[0].number)
            )
        if blanks > 1 or last.header is None or _counts_again(last.body, run):
            return True
        return _are_two_layouts(last.body, run, last.header.names, self.options.wanted_names)

    def _repeats_a_title(self, row: Row) -> bool:
        label, first = row.at(0), self.blocks[0]
        if may_be_number(label) or label in ("", first.body[0].at(0)):
            return False
        return any(
            label == old.at(0) and value_pattern(row) == value_pattern(old) for old in first.heading[:_MOST_TITLES]
        )

    def _heading_of(self, run: list[Row]) -> list[Row]:
        """The rows that head the new table. Whatever may be a row of the last one, damaged or not, stays there."""
        body = self.blocks[-1].body
        heading = list(self.pending)
        while len(body) > 1 and (self._repeats_a_title(body[-1]) or _counts(body[-1], run, body[0])):
            heading.insert(0, body.pop())
        kept = 0
        for index, row in enumerate(heading):
            apart = self._is_gap(heading[index - 1] if index else body[-1], row)
            suspect = any(map(may_be_number, row.cells[: row.filled])) and not has_names(row)
            if apart and not suspect:
                break
            damaged = suspect and index == kept and not apart
            if (damaged or _is_like(row, body[-1])) and not (self._repeats_a_title(row) or _counts(row, run, body[0])):
                kept = index + 1
        body += heading[:kept]
        return heading[kept:]


def _is_like(row: Row, data: Row) -> bool:
    """Whether the row has numbers, if only damaged ones, wherever a row of data has."""
    return (
        row.filled >= len(value_pattern(data))
        and not has_names(row)
        and all(map(may_be_number, compress(row.cells, value_pattern(data))))
    )


def _counts(row: Row, run: list[Row], like: Row) -> bool:
    return count_in(row) == len(run) and like.filled > 1


def _is_body(run: list[Row], header: Header | None) -> bool:
    """Whether these rows are data. Settings such as "Mean, 51.2" hold numbers too, but one each."""
    if len(run) <= _HEADER_ROWS and all(count_in(row) is not None for row in run):
        return header is not None and len(header.names) == 1
    alike = (a for a, b in pairwise(run) if value_pattern(a) == value_pattern(b))
    return header is not None or any(sum(value_pattern(row)) > 1 or is_all_numbers(row) for row in alike)


def _width_changes(rows: list[Row]) -> bool:
    """Whether two rows of one length are followed by two of another."""
    lengths = [len(row.cells) for row in rows]
    return len(rows) == 4 and lengths[0] == lengths[1] != lengths[2] == lengths[3]


def _widths(rows: list[Row]) -> set[int]:
    return {len(value_pattern(row)) for row in rows[-_SAMPLE:] if count_in(row) is None} or {1}


def _counts_again(body: list[Row], run: list[Row]) -> bool:
    """Whether the first column numbers the rows, and starts again."""
    starts = ([str(row.at(0)) for row in rows[:2]] for rows in (body, run))
    return all(start in (["0", "1"], ["1", "2"]) for start in starts)


def _by_counts(block: _Block, alone: bool) -> list[_Block]:
    """Cut where the rows are blocks that each start with their count."""
    starts = counted_blocks(block.body)
    if len(starts) <= alone:
        return [block]
    return [
        _Block([] if start else block.heading, block.body[start + 1 : end], block.header, block.body[start])
        for start, end in pairwise([*starts, len(block.body)])
    ]


def _are_two_layouts(earlier: list[Row], later: list[Row], names: list[str], wanted: Sequence[str]) -> bool:
    """Whether two groups under one header are two tables.

    They are if the same sites come again, or each group fits a degree and together they do not.
    """
    if _repeat(earlier[:_MOST_COMPARED], later, [c for c, n in enumerate(names) if meaning(n).role or n in wanted]):
        return True
    dimension = sum(meaning(name).role in ("coordinate", "low") for name in names)
    sizes = len(earlier), len(later), len(earlier) + len(later)
    return dimension > 1 and [size == 1 or _fits_a_degree(dimension, size) for size in sizes] == [True, True, False]


def _are_one_layout(table: Table, plan: Plan, titles: Sequence[str], mark: str | None) -> bool:
    """Whether the groups are rings, lines or other parts. ``titles`` has the comments above each."""
    columns, rows = plan.having("coordinate", "low", "edges"), table.rows
    starts = np.flatnonzero(np.diff([row.number for row in rows]) > 1) + 1
    cells = ((row.number, row.at(column)) for row in rows for column in plan.roles)
    mark = mark or decimal_mark(cells, table.word, table.delimiter)
    places = np.array([[approximate(exact(spelled(row.at(column), mark))) for column in columns] for row in rows])
    if not len(starts) or not np.isfinite(places).all():
        return False
    if _repeat(rows[: starts[0]], rows[starts[0] :], list(plan.roles)):
        return False
    if (dimension := len(columns)) == 1:
        steps = np.diff(places[:, 0])
        return bool(steps.min() > 0 and steps.max() <= 2 * np.delete(steps, starts - 1).max(initial=0))
    groups, varying = np.split(places, starts), np.ptp(places, axis=0) > 0
    alone = [_fits_a_degree(dimension, len(group)) for group in groups]
    lines = [(np.ptp(group, axis=0) == 0)[varying].any() for group in groups]
    curves = [line or (_is_ring(group) and not all(alone)) for group, line in zip(groups, lines, strict=True)]
    if all(curves) and max(map(len, groups)) > 2:
        return True
    whole = [(group % 1 == 0).all() for group in groups]
    if not _fits_a_degree(dimension, len(rows)) or (whole[-1] and len(groups[-1]) > 1 and not all(whole)):
        return False  # after its vertices, a mesh lists their numbers
    return all(map(_PART.search, titles)) or (not any(alone) and len(set(map(len, groups))) > 1)


def _repeat(earlier: list[Row], later: list[Row], columns: Sequence[int]) -> bool:
    """Whether most rows of the shorter come again in the other, in these columns."""
    old, new = ({tuple(map(row.at, columns)) for row in rows} for rows in (earlier, later))
    return 2 * len(old & new) > max(min(len(old), len(new)), 2)


def _is_ring(group: np.ndarray) -> bool:
    """Whether the points lie on one circle or sphere about the origin."""
    radii = np.hypot.reduce(group, axis=1)
    return bool(np.ptp(radii) <= _ROUNDING * radii.max())


def _fits_a_degree(dimension: int, size: int) -> bool:
    """Whether ``size`` is the number of unknowns of a total degree above 0."""
    return next(found for degree in count(1) if (found := count_unknowns(dimension, degree)) >= size) == size
