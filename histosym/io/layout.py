"""From the grid of one table to its header and its rows of data. No row that may be data is dropped.

Around the data may stand titles, a line that counts the rows, the names of the columns, their units, and closing lines.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest
from math import comb
from statistics import median_high
from typing import NamedTuple

from histosym.errors import InputError
from histosym.io.cells import (
    COMMENT,
    DATE,
    DELIMITERS,
    Cell,
    Grid,
    Row,
    Table,
    Unreadable,
    as_names,
    check_columns,
    check_rows,
    count_in,
    has_fraction,
    has_names,
    is_all_numbers,
    is_number,
    is_value,
    may_be_number,
    numbers_in,
    places_supports,
    split_line,
    split_unit,
    value_pattern,
    whole_numbers,
)
from histosym.io.names import is_unit, meaning
from histosym.io.reading import Options
from histosym.wording import counted, listed, quoted

_RULE = re.compile(r"(?=.*[-=_]{3})[-=_+:| ]+|```\w*")  # and the fences of Markdown


_CLOSING = re.compile(
    r"[\])}][\])};, ]*|[<\\/$*&:.]*(?:end|eof|eod|stop)(?:_?(?:data|table|file)|[\W_].*)?|</\w+>", re.IGNORECASE
)


_FACTOR = re.compile(r"[^\s(]|[*/^×].*|thousand|[mb]illion", re.IGNORECASE)
_MOST_ABOVE = 200
_LEAD_IN = re.compile(r"\s*(?:columns?|fields|variables|format|header)\s*[:=]\s*", re.IGNORECASE)
_LONGEST_LINE = 100_000
_MOST_CANDIDATES = 200
#: A table that `save` may have written must open, whatever its first support is.
_SAVED_HEADER = re.compile(r"(?:x,y(?:,z)?|x|x1,x2,x3,x4)(?:,r)?|low,high|x_min,x_max,y_min,y_max")
_PERCENTAGE = re.compile(r"\s*[0-9]+\s*%(?!.*(?:\bn\b|num|count|size|points|nodes|rows|sites|dis[ck]s))", re.IGNORECASE)


class Header(NamedTuple):
    row: Row
    names: list[str]

    @property
    def roles(self) -> int:
        return sum(bool(meaning(name).role) for name in self.names)

    def has(self, wanted: Sequence[str]) -> bool:
        words = {meaning(name).word for name in self.names} if wanted else set()
        return bool(wanted) and all(meaning(name).word in words for name in wanted)


def find_table(grid: Grid, options: Options, titles: int = 0) -> Table:
    """``titles`` is how many of the first rows are known to be no part of the table."""
    if options.transpose:
        grid, titles = _transposed(grid), 0
    rows = grid.rows[titles:]
    sample = list(islice(filter(numbers_in, reversed(rows)), 50))
    if not sample:
        raise InputError(_why_no_data(grid))
    usual = median_high(map(numbers_in, sample))
    width = Counter(row.filled for row in sample if numbers_in(row) >= usual).most_common(1)[0][0]
    check_columns(width)
    header, above, body = _split_off_heading(grid, rows, usual, width, options.wanted_names)
    above[:0] = grid.rows[:titles]
    table = Table(**grid.fields_with(rows=body))
    if header:
        table.header_place, table.names = grid.place(header.row), list(header.names)
        _take_units(table, header, above)
    elif late := next((row for row in table.rows[1:_MOST_ABOVE] if _has_known_names(row, options)), None):
        raise InputError(
            f"{grid.place(late)} looks like a header, but {grid.place(table.rows[0])} above it like data: "
            f"if the table starts at the header, add --skip {late.number - 1}"
        )
    if not (options.lines or options.transpose):
        _take_closing_lines(table, usual)
    if not options.states_start:
        _take_count(table, above, width)
    _refuse_numbers(table, above, options)
    if above:
        table.surplus.append("the lines above its table")
        table.notes.append(f"Skipped above the table: {listed(map(grid.place, above), most=4)}.")
    _square_off(table, width)
    if table.declared:
        if len(table.declared) != len(table.names):
            raise InputError(f"the file declares {counted(len(table.declared), 'column')}, but has {len(table.names)}")
        table.names = list(table.declared)
    return table


def _has_known_names(row: Row, options: Options) -> bool:
    return has_names(row) or Header(row, as_names(row)).has(options.wanted_names)


def _split_off_heading(
    grid: Grid, rows: list[Row], usual: int, width: int, wanted: Sequence[str]
) -> tuple[Header | None, list[Row], list[Row]]:
    """The header, the titles above it, and the rows below. A row of data has ``usual`` numbers in ``width`` cells."""
    full = (i for i, row in enumerate(rows) if numbers_in(row) >= usual and not _is_heading(row, rows[i + 1 : i + 2]))
    first = next(full, len(rows) - 1)
    header = find_header(grid, rows[:first], rows[first], width, wanted)
    if header and not COMMENT.match(header.row.text.lstrip(' \t"')) and header.row in rows[:first]:
        index = rows.index(header.row)
        return header, rows[:index], rows[index + 1 :]
    are_titles = (_is_title(row, width, rows[first]) and not _stands_under(header, row, width) for row in rows[:first])
    start = next((i for i, is_title in enumerate(are_titles) if not is_title), first)
    above = rows[:start]
    if not header and above and above[-1].filled == width and count_in(above[-1]) is None:
        header = Header(above[-1], as_names(above.pop()))  # names that we do not know
    return header, above, rows[start:]


def _take_closing_lines(table: Table, usual: int) -> None:
    """Leave out what follows the last row of numbers, if it starts with END, a bracket or a line of words.

    Words may be all that is left of a damaged row, so they draw a warning. In a column of labels they are refused.
    """
    rows = table.rows
    end = next((i for i in range(len(rows), 0, -1) if numbers_in(rows[i - 1]) >= max(usual - 1, 1)), len(rows))
    closing = (i for i in range(max(end - _MOST_ABOVE, 1), len(rows)) if _is_closing(rows[i]))
    if (start := next(closing, None)) is not None and start < end:  # as in "];" and then "case 2"
        end = end if any(is_all_numbers(row) or numbers_in(row) >= usual for row in rows[start:]) else start
    if end == len(rows):
        return
    first, last = rows[end], rows[end - 1]
    places = listed(map(table.place, rows[end:]), most=4)
    if _is_closing(first):
        table.notes.append(f"Skipped below the table: {places}.")
    else:
        column = next(column for column, cell in enumerate(first.cells) if cell != "")
        is_label = last.at(column) != "" and not is_number(last.at(column)) and first.number == last.number + 1
        if is_label or any(map(may_be_number, filter(None, first.cells))) or 1 == usual == last.filled:
            return
        table.warnings.append(
            f"the text below the table is left out: {places}, from {quoted(_text(first))} on. "
            "If that is a damaged row, mend it; --lines A:B says where the table ends"
        )
    table.surplus.append("the lines below its table")
    del rows[end:]


def _text(row: Row) -> str:
    return " ".join(filter(None, as_names(row)))


def _is_closing(row: Row) -> bool:
    return bool(_CLOSING.fullmatch(_text(row)[:100])) and not any(map(may_be_number, filter(None, row.cells[1:])))


def _transposed(grid: Grid) -> Grid:
    """The grid with a row for each of its columns, without the titles above its numbers."""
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
    filled = [column for column in columns if column.filled]
    return Grid(**grid.fields_with(rows=filled, comments=saved, word="column", notes=notes, blanks=set()))


def without_rules(rows: list[Row]) -> list[Row]:
    """The rows without ruled lines. Between rows of numbers, "--- ---" stays, as a row of missing values."""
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
    """Whether a row above the first full row of ``data`` can be skipped, and is not a damaged one."""
    cells = [cell for cell in row.cells if cell != ""]
    if width > 1 and (count_in(row) is not None or _is_date(cells)):
        return True
    if row.filled != width and is_value(data.at(0)) and re.match(r"[^\W\d][^=:]*[=:]", _text(row)):
        return True  # a setting, such as "Count= 4", where rows have no labels
    suspects = sum(map(may_be_number, cells))
    return suspects == 0 or (row.filled != width and 2 * suspects < len(cells) and not _lost_a_cell(row, data))


def _lost_a_cell(row: Row, data: Row) -> bool:
    """Whether the row is like the row of ``data``, but for one cell."""
    like, own = ([is_value(cell) for cell in one.cells[: one.filled]] for one in (data, row))
    return any(own) and any(own == like[:lost] + like[lost + 1 :] for lost in range(len(like)))


def _is_date(cells: list[Cell]) -> bool:
    return len(cells) == 1 and (isinstance(cells[0], Unreadable) or bool(DATE.fullmatch(str(cells[0]))))


def _square_off(table: Table, width: int) -> None:
    """Give each column a name, if only an empty one, and refuse rows that run past them."""
    named = _count_names(table.names)
    lengths = {len(row.cells) for row in table.rows}
    if named == width - 1 == len(table.names) and lengths == {width} and len(table.rows) > 1:
        labelled = not any(is_number(row.at(0)) for row in table.rows)
        if labelled or table.counts_rows(0):
            table.names.insert(0, "")  # as R writes row names
    widest = max(row.filled for row in table.rows)
    if len(table.names) >= width or not table.names:
        size = len(table.names) or (widest if len(lengths) == 1 else width)
    else:
        size = width
    check_columns(widest)
    _take_remarks(table, size)
    for row in table.rows:
        if row.filled > size:
            hint = "; decimal commas need another delimiter, or quotes" if table.delimiter == "," else ""
            if row is table.rows[0] and not table.names and table.word == "line":
                hint += f"; if this is a title or a count, add --skip {row.number}"
            elif row is table.rows[0] and len(table.rows) - 1 in whole_numbers(row):
                hint += "; if this counts the rows, start it with #"
            raise InputError(f"{table.place(row)}: expected {counted(size, 'cell')}, found {row.filled}{hint}")
    if not table.names:
        table.names = [""] * size
    table.names = table.names[: max(min(widest, size), _count_names(table.names))]


def _take_remarks(table: Table, size: int) -> None:
    """Cut off the words that follow a whole row of ``size`` cells."""
    whole = {value_pattern(row) for row in table.rows[:_MOST_ABOVE] if row.filled == size}
    places = []
    for index, row in enumerate(table.rows):
        if row.filled > size and value_pattern(cut := row._replace(cells=row.cells[:size])) in whole:
            word = str(next(cell for cell in row.cells[size:] if cell != ""))
            # A number, a unit or a factor such as "pi", "k" or "million" would change what the row says.
            if word == "#" or not (may_be_number(word) or split_unit(f"1 {word}")[1] or _FACTOR.fullmatch(word)):
                table.rows[index] = cut
                places.append(table.place(row))
    if places:
        table.warnings.append(
            f"the words after the last column are left out: {listed(places, most=4)}. Put # before a remark"
        )
        table.surplus.append("its remarks")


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


def find_header(grid: Grid, above: list[Row], first: Row, width: int, wanted: Sequence[str]) -> Header | None:
    """The row of ``above``, or else the comment before ``first``, that best names columns that we know or want."""
    comments = [row for row in grid.comments if row.number < first.number]
    for rows in (above, comments):
        headers = [
            header
            for row in rows[-_MOST_CANDIDATES:]
            for names in _splittings(row, rows is comments, grid.delimiter)
            if _is_header(
                header := Header(row, names), width, rows is comments, grid.delimiter != " " and names == as_names(row)
            )
            or (header.has(wanted) and _count_names(names) == width)
        ]
        if headers:
            return max(
                headers, key=lambda one: (one.has(wanted), one.roles, _count_names(one.names) == width, one.row.number)
            )
    return None


def header_widths(row: Row, commented: bool, wanted: Sequence[str]) -> set[int]:
    """How many columns the row names, if it is a header between spaces."""
    headers = (Header(row, names) for names in _splittings(row, commented, " "))
    return {len(header.names) for header in headers if header.roles or header.has(wanted)}


def _count_names(names: list[str]) -> int:
    return Row(0, list(names)).filled


def _is_header(header: Header, width: int, commented: bool, cut: bool) -> bool:
    """Whether these names head rows of ``width`` cells. ``cut`` says that a delimiter, not spaces, parts them."""
    names = [name for name in header.names if name]
    if not header.roles or (commented and names[0].endswith(":") and len(names) == 2):  # as in "# axis: x"
        return False
    # Years may head columns of data, but "x, 0.5, 0.1" is a damaged row and "radius 0.1" a remark.
    if numbers := list(filter(is_number, names)):
        leading = sum(bool(meaning(name).role) for name in names[: names.index(numbers[0])])
        if leading >= 2 and not commented and _count_names(header.names) >= width:
            return True
        return header.roles >= 2 and all(map(str.isdigit, numbers)) and _count_names(header.names) == width
    if _count_names(header.names) == width or len(header.names) == width:
        prose = any(" " in name and not meaning(name).unit for name in names)
        return not commented or header.roles > 1 or (not prose and (width <= 2 or meaning(names[0]).role != ""))
    return header.roles == len(names) > (commented and width > 1) or (
        not commented and (header.roles >= 2 or (len(names) > width and cut and places_supports(names)))
    )


def _splittings(row: Row, commented: bool, delimiter: str) -> Iterator[list[str]]:
    """The row's own cells, then other ways to cut it: a header often has another delimiter than its data."""
    if len(row.text) > _LONGEST_LINE:
        return
    names, text = as_names(row), row.text.strip()
    if commented:
        text = COMMENT.sub("", text.strip('",;\t') if text.startswith('"') else text, count=1)
        first = next(column for column, name in enumerate(names) if name)
        names[first] = COMMENT.sub("", names[first], count=1)
    if found := _LEAD_IN.match(text):
        text = text[found.end() :]
    elif not (commented and delimiter == " "):
        yield names
    for variant in dict.fromkeys([text, re.split(r"\s(?:#|!|//)\s*\w", text)[0]]):
        if ways := [other for other in DELIMITERS if other != " " and other in variant]:
            yield from (split_line(variant, other) for other in ways)
        # Words of a title that happen to be roles do not make a header: "x and y of the nodes".
        if delimiter == " " or not ways or ways == ["\t"]:
            yield _with_units(split_line(variant, " "))
            yield re.split(r"\s{2,}|\t", variant.strip())


def _with_units(words: list[str]) -> list[str]:
    """Join "x", "[mm]" into one name, and "Site", "#" too."""
    names: list[str] = []
    for word in words:
        is_open = bool(names) and sum(map(names[-1].count, "([")) > sum(map(names[-1].count, ")]"))
        if names and (is_open or word[:1] in ("(", "[", "#", "/") or is_unit(word)):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names


def _take_units(table: Table, header: Header, above: list[Row]) -> None:
    """Join a row of units, just under the header, to the names, and take it out."""
    comment = next((row for row in table.comments if row.number == header.row.number + 1), None)
    if comment:
        cells = [COMMENT.sub("", name, count=1) for name in as_names(comment)]
        cells = [re.sub(r"(?i)^units? *(?::|=|$) *", "", cell) for cell in cells]
        units = _units_in([cell for cell in cells if cell or table.delimiter != " "])
        if len(units) != len(table.names):
            units = []  # a remark
    elif above and above[-1].number > header.row.number and (units := _units_in(above[-1].cells)):
        above.pop()
    elif units := _units_in(table.rows[0].cells if len(table.rows) > 1 else []):
        del table.rows[0]
    if units and len(units) != len(table.names) and table.delimiter == " ":
        if len(set(units)) > 1:
            raise InputError(f"the units under {table.header_place} do not line up with its names: write x[mm]")
        units = units[:1] * len(table.names)
    pairs = zip_longest(table.names, units[: len(table.names)], fillvalue="")
    table.names = [f"{name} [{unit}]" if name and unit.strip("-") else name for name, unit in pairs]


def _units_in(cells: Sequence[Cell]) -> list[str]:
    """The units, if this is a row of them."""
    units = [cell.strip("[]() ") for cell in cells if isinstance(cell, str)]
    if len(units) < len(cells) or any(may_be_number(unit) for unit in units if unit != "-"):
        return []
    return units if all(str(cell)[:1] in "([" for cell in cells) or any(map(is_unit, units)) else []


def _take_count(table: Table, above: list[Row], width: int) -> None:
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
    """Whether a first row of whole numbers, one of which is the number of the other rows, may be a count line.

    ``usual`` says that it has one of the usual forms: the count alone, or before the width or the dimension.
    """
    top, others = table.rows[0], table.rows[1:]
    if top.filled < min(width, *(row.filled for row in others)) or (usual and not table.header_place):
        return True
    first, *rest = whole_numbers(top)
    if len(others) < 3 or first == 0 or [str(row.at(0)) for row in table.rows[:2]] == ["1", "2"]:
        return False
    if 2 * sum(map(has_fraction, others)) > len(others):  # the row stands out, unless it is a point on an axis
        return any(rest)
    # Among whole numbers any row may hold the count, so it must be followed by a dimension, or follow its degree.
    if first == len(others):
        return not table.header_place and rest[:1] in ([2], [3]) and max(rest[1:], default=0) <= 1
    return not table.header_place and rest in ([comb(first + dimension, dimension)] for dimension in (2, 3))


def _refuse_numbers(table: Table, above: list[Row], options: Options) -> None:
    """A row of numbers is never a title."""
    for row in reversed(above):
        if is_all_numbers(row) and (count_in(row) is None or options.lines):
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
            if all(len(value_pattern(row)) > len(first) for row in data) or (len(starts) > 1 and clear):
                return starts
    return []
