"""Telling apart tables that stand one under another."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress, pairwise

from histosym.io.options import Options
from histosym.io.tables.cells import is_number, may_be_number
from histosym.io.tables.counts import counted_blocks
from histosym.io.tables.grid import COMMENT, Grid, Row
from histosym.io.tables.groups import are_two_layouts
from histosym.io.tables.headers import Header, find_header
from histosym.io.tables.names import meaning
from histosym.io.tables.rows import count_in, has_names, is_all_numbers, is_summary, is_value, pattern, places_supports

_SAMPLE = 20  # rows that show what a run of them is like
_MOST_TITLES = 200
_HEADER_ROWS = 3  # the names, the units and a count


@dataclass
class Block:
    """One table. ``header`` may be an earlier table's, and ``count`` is a checked count line, which is in no list."""

    heading: list[Row]
    body: list[Row]
    header: Header | None
    count: Row | None = None

    @property
    def first(self) -> Row:
        return self.heading[0] if self.heading else self.count or self.body[0]


def find_blocks(grid: Grid, options: Options) -> list[Block]:
    """The tables of the grid, which share out all its rows. There is none if nothing looks like one."""
    finder = _Finder(grid, options)
    for numeric, run in finder.runs():
        finder.take(run, numeric)
    if not (blocks := finder.blocks):
        return []
    blocks[-1].body += finder.pending
    above = [*blocks[0].heading, blocks[0].body[0]]
    if any(count_in(row) == len(grid.rows) - len(blocks[0].heading) - (row is above[-1]) for row in above):
        return [Block([], grid.rows, None)]  # a count of all the rows makes them one table
    return [part for block in blocks for part in _by_counts(block, alone=len(blocks) == 1)]


def titles_between(grid: Grid, start: int, end: int) -> list[Row]:
    """The comments between these rows, but for settings and for rows of numbers that are commented out."""
    first = bisect_right(grid.comments, start, key=lambda row: row.number)
    comments = grid.comments[first : bisect_left(grid.comments, end, key=lambda row: row.number)]
    return [row for row in comments[-_SAMPLE:] if "histosym" not in row.text and _is_words(row)]


def _is_words(comment: Row) -> bool:
    cells = [text for cell in comment.cells if (text := COMMENT.sub("", str(cell), count=1))]
    return any(map(str.isalpha, "".join(cells))) and not is_number(cells[0]) and sum(map(is_number, cells)) < 2


class _Finder:
    """Goes through the runs of rows. Those that are no table's body wait in ``pending`` for what follows."""

    def __init__(self, grid: Grid, options: Options) -> None:
        self.grid, self.options = grid, options
        self.blocks: list[Block] = []
        self.pending: list[Row] = []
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
            self._blanks(above, below) > self.spacing or bool(titles_between(self.grid, above.number, below.number))
        )

    def take(self, run: list[Row], numeric: bool) -> None:
        header = self._header(run) if numeric else None
        if not numeric or not _is_body(run, header) or is_summary(run, self.pending[-1:]):
            self.pending += run
            return
        if not self.blocks:
            self.blocks.append(Block(self.pending, run, header))
        elif header or self._starts_anew(run):
            last = self.blocks[-1]
            inherited = last.header if _widths(run) & _widths(last.body) else None
            self.blocks.append(Block(self._heading_of(run), run, header or inherited))
        else:
            self.blocks[-1].body += self.pending + run
        self.pending = []

    def _header(self, run: list[Row]) -> Header | None:
        """One that stands over this run, and says where its supports are."""
        earlier = self.pending[-_HEADER_ROWS - 1 : -_HEADER_ROWS] or (self.blocks[-1].body[-1:] if self.blocks else [])
        comments = titles_between(self.grid, earlier[0].number if earlier else 0, run[0].number)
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
        if len(last.body) == 1 or not self._is_gap(above, run[0]):
            return False
        if comments := titles_between(self.grid, above.number, run[0].number):
            start = last.header.row.number if last.header else 0
            return self._blanks(above, comments[0]) > self.spacing or bool(
                titles_between(self.grid, start, last.body[0].number)
            )
        if blanks > 1 or last.header is None or _counts_again(last.body, run):
            return True
        return are_two_layouts(last.body, run, last.header.names, self.options.wanted_names)

    def _repeats_a_title(self, row: Row) -> bool:
        label, first = row.at(0), self.blocks[0]
        if may_be_number(label) or label in ("", first.body[0].at(0)):
            return False
        return any(label == old.at(0) and pattern(row) == pattern(old) for old in first.heading[:_MOST_TITLES])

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
        row.filled >= len(pattern(data))
        and not has_names(row)
        and all(map(may_be_number, compress(row.cells, pattern(data))))
    )


def _counts(row: Row, run: list[Row], like: Row) -> bool:
    return count_in(row) == len(run) and like.filled > 1


def _is_body(run: list[Row], header: Header | None) -> bool:
    """Settings such as "Mean, 51.2" hold numbers too, but one each."""
    if len(run) <= _HEADER_ROWS and all(count_in(row) is not None for row in run):
        return header is not None and len(header.names) == 1
    alike = (a for a, b in pairwise(run) if pattern(a) == pattern(b))
    return header is not None or any(sum(pattern(row)) > 1 or is_all_numbers(row) for row in alike)


def _width_changes(rows: list[Row]) -> bool:
    """Whether two rows of one length are followed by two of another."""
    lengths = [len(row.cells) for row in rows]
    return len(rows) == 4 and lengths[0] == lengths[1] != lengths[2] == lengths[3]


def _widths(rows: list[Row]) -> set[int]:
    return {len(pattern(row)) for row in rows[-_SAMPLE:] if count_in(row) is None} or {1}


def _counts_again(body: list[Row], run: list[Row]) -> bool:
    """Whether the first column numbers the rows, and starts again."""
    starts = ([str(row.at(0)) for row in rows[:2]] for rows in (body, run))
    return all(start in (["0", "1"], ["1", "2"]) for start in starts)


def _by_counts(block: Block, alone: bool) -> list[Block]:
    """Cut where the rows are blocks that each start with their count."""
    starts = counted_blocks(block.body)
    if len(starts) <= alone:
        return [block]
    return [
        Block([] if start else block.heading, block.body[start + 1 : end], block.header, block.body[start])
        for start, end in pairwise([*starts, len(block.body)])
    ]
