"""Signs that a table means something else than it seems to.

A row that may be damaged is refused. A reading that is possible, but likely not meant, draws a warning, which names
the line or the column and the option that settles it.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

import numpy as np
import sympy

from histosym.errors import InputError
from histosym.io.cells import (
    COMMENT,
    Cell,
    Row,
    Table,
    days,
    has_fraction,
    has_names,
    is_number,
    is_value,
    split_unit,
    whole_numbers,
)
from histosym.io.names import as_vertices, label_of, meaning
from histosym.io.reading import Options
from histosym.io.roles import Plan
from histosym.numbers.balls import approximate
from histosym.wording import counted, listed, quoted

#: The exact numbers of a row's geometry, by column.
Values = dict[int, sympy.Expr]

_SAMPLE = 200  # rows
_TOLERANCE = 0.01  # of the largest radius, for distances that were typed short
_NO_LENGTH = re.compile("[%‰°º]")
_SUMMARY = re.compile(r"(?:(?:grand |sub)?totals?|summ?e?|mean|average|avg|median|std\.? ?(?:dev)?|min|max):?", re.I)


def check_rows_are_whole(table: Table, plan: Plan) -> None:
    """Refuse a row that has lost a cell, so that the others may have slipped, and one that sums up the rest."""
    numeric = [column for column in range(len(table.names)) if any(is_value(row.at(column)) for row in table.rows)]
    needed = 1 + max(*plan.roles, *numeric, 0)
    for row in table.rows:
        if len(row.cells) < needed and not (row is table.rows[-1] and plan.having("edges")):
            raise InputError(
                f"{table.place(row)}: expected {counted(len(table.names), 'cell')}, found {len(row.cells)} in "
                f"{quoted(row.text.strip() or row.at(0))}{row_advice(table, row)}"
            )
    for row in table.rows[1:][-6:]:
        label = next(column for column, cell in enumerate(row.cells) if cell != "") if row.filled else 0
        if _SUMMARY.fullmatch(str(row.at(label))) and not _SUMMARY.fullmatch(str(table.rows[0].at(label))):
            raise InputError(
                f"{table.place(row)} is labelled {quoted(row.at(label))}, and may sum up the others: "
                "remove it, or change the label if it is a support"
            )


def row_advice(table: Table, row: Row) -> str:
    """How to go on if a row that is no support was never meant as one."""
    if has_names(row):
        return f"; if the table starts at this header, add --skip {row.number - 1}"
    if row is table.rows[0] and not table.header_place and table.word != "column" and row.text:
        return f"; if this is a title or a count, add --skip {row.number}"
    if row is table.rows[0] and len(table.rows) - 1 in whole_numbers(row):
        return "; if this counts the rows, start it with #"
    if row.text and not any(map(is_number, row.cells)):
        return "; if this is a remark, start it with #, or choose the table's lines with --lines A:B"
    if row is table.rows[-1] and len(table.rows) > 1 and table.word != "column":
        return f"; if the table ends above it, add --lines :{table.rows[-2].number}" * (not table.joined)
    return ""


def check_commented_rows(table: Table, plan: Plan) -> None:
    """Note the rows that are commented out, and refuse one whose sign may be a label (#3) or a damaged cell (###).

    Among labels such as 012 and 014, the row #013 is commented out.
    """
    places, looks = [], {_look(cell) for cell in table.cells(0)} - {""}
    for row in table.comments:
        first, cells = str(row.at(0)), row.cells
        if table.delimiter == " " and len(cells) > len(table.names) and COMMENT.fullmatch(first):
            first, cells = f"{first} {cells[1]}", cells[1:]
        if 1 < row.filled == len(table.names) and all(re.fullmatch("##+", str(cell)) for cell in cells[: row.filled]):
            raise InputError(f"{table.place(row)} holds ### for its numbers, as a spreadsheet shows narrow columns")
        sign = COMMENT.match(first)
        inner = Row(row.number, [first[sign.end() if sign else 0 :], *cells[1:]])
        holds = [is_number(inner.at(column)) for column in plan.roles if column]
        if not sign or inner.filled > len(table.names) or not all(holds):
            continue
        spaced = sign[0][-1].isspace()
        if is_number(inner.at(0)) if 0 in plan.roles else spaced or (holds and _look(inner.at(0)) in looks):
            places.append(table.place(row))
        elif (
            holds and not spaced and (0 not in plan.roles or table.delimiter != " " or len(first) > 2 > len(set(first)))
        ):
            raise InputError(
                f"{table.place(row)} starts with {quoted(first)}, and may be a comment or a support: "
                "to leave it out, put '# ' with a space before it; to keep it, correct that cell"
            )
    if places:
        table.notes.append(f"Left out because commented: {listed(places, most=4)}.")


def _look(label: Cell) -> str:
    """The label with 0 for each of its numbers, so that A12 and A7 look alike."""
    return re.sub("[0-9]+", "0", str(label))


def doubts(table: Table, plan: Plan, values: list[Values], dated: list[int], options: Options) -> Iterator[str]:
    """The warnings about a table that was read. ``dated`` lists the columns that were read as dates."""
    if not options.states_start and table.length:  # an array has no lines to mistake
        yield from _first_row(table)
    if options.columns is None:
        yield from _radius_is_distance(table, plan, values)
        yield from _vertices_by_axis(table, plan)
    yield from _other_units(table, plan, stated=options.columns is not None)
    yield from _dates_in_digits(table, plan, dated)
    if dated and plan.dimension == 1 and plan.having("low"):
        (low,), (high,) = plan.having("low"), plan.having("high")
        if {later[low] - earlier[high] for earlier, later in pairwise(values)} == {1}:
            yield (
                f"each interval ends a day before the next starts, since a date is the start of its day: if "
                f"{table.label(high)} is the last day of its interval, give the day after it"
            )


def _first_row(table: Table) -> Iterator[str]:
    """A first row of whole numbers that numbers the columns, as pandas does, or gives the size of a grid."""
    top, others = table.rows[0], table.rows[1:]
    cells = [str(cell) for cell in top.cells if cell != ""]
    if len(others) < 2 or not all(re.fullmatch("[0-9]{1,9}", cell) for cell in cells):
        return
    numbers, sample = list(map(int, cells)), others[:_SAMPLE]
    stands_out = 2 * sum(map(has_fraction, sample)) > len(sample)
    if table.header_place:
        advice = "put # before it if so, or add --skip 0 if not"
    else:
        advice = f"add --skip {top.number} if so, or --skip 0 if not"
    if not table.header_place and numbers in (list(range(len(numbers))), list(range(1, len(numbers) + 1))):
        if len(numbers) == 1:  # nodes often start at 0, but then the next is not below it
            stands_out = numbers == [0] and str(others[0].at(0)).startswith("-")
        else:
            stands_out |= len(numbers) > 2 or all(max(whole_numbers(row), default=10) > 9 for row in sample)
        if stands_out:
            yield f"{table.place(top)} is read as a support, but may be a header that numbers the columns: {advice}"
            return
    for sides in (numbers[:2], numbers[:3]):
        sizes = math.prod(sides), *([math.prod(side + 1 for side in sides)] * stands_out)
        if len(sides) > 1 and min(sides[:2]) > 1 and len(others) in sizes:
            grid = " by ".join(map(str, sides))
            yield f"{table.place(top)} is read as a support, but may give the size of a grid, {grid}: {advice}"
            return


def _radius_is_distance(table: Table, plan: Plan, values: list[Values]) -> Iterator[str]:
    """On a wafer map, "Radius" is the distance of each site from one centre, which need not be the origin."""
    if (size := plan.size) is None:
        return
    columns = [*plan.having("coordinate"), size]
    rows = np.array([[approximate(row[column]) for column in columns] for row in values[:_SAMPLE] if size in row])
    if len(rows) < 3 or np.abs(rows).max() > 1e100:  # their squares would overflow
        return
    radii = rows[:, -1] / (2 if plan.roles[size].role == "diameter" else 1)
    for points in (rows[:, :-1], rows[:, :-1][:, :2]):
        centres = [np.zeros(points.shape[1])]
        if len(points) > points.shape[1] + 2 > 3:  # |x - c|² = r² is linear in c and |c|²
            matrix = np.column_stack([2 * points, np.ones(len(points))])
            centres.append(np.linalg.lstsq(matrix, (points**2).sum(axis=1) - radii**2)[0][:-1])
        errors = (np.abs(np.linalg.norm(points - centre, axis=1) - radii).max() for centre in centres)
        if np.count_nonzero(radii) > 2 and min(errors) < _TOLERANCE * radii.max():
            yield (
                f"{table.label(size)} is read as the size of the supports, but matches their distance from the "
                f"centre: add --columns {plan.axes} if it is no size, or --columns {plan.axes},"
                f"{plan.roles[size].role}={size + 1} if it is"
            )
            return


def _vertices_by_axis(table: Table, plan: Plan) -> Iterator[str]:
    vertices = as_vertices(dict(enumerate(map(meaning, table.names))), in_any_order=True)
    if not plan.having("vertex") and vertices.keys() & plan.roles.keys():
        order = sorted(vertices.values(), key=lambda one: (one.vertex, one.axis))
        yield (
            f"{table.label(next(column for column in vertices if column not in plan.roles))} is read as data: "
            f"if the columns are the vertices of cells, add --columns {','.join(one.word for one in order)}"
        )


def _other_units(table: Table, plan: Plan, stated: bool) -> Iterator[str]:
    """Units that nothing converts, where the columns of the geometry differ in them.

    A header's percent or degree sign is no part of its name, and ``--columns`` overrules any unit but a length's.
    """
    units = {}
    for column in plan.roles.keys() - {plan.angle}:
        name = table.names[column]
        if stated:
            unit = label_of(name).unit
            units[column] = "" if plan.roles[column].unit else split_unit(f"1 {unit}")[1]
        else:
            units[column] = "".join(_NO_LENGTH.findall(name))
    if len(set(units.values())) > 1:
        column = max(column for column, unit in units.items() if unit)
        other = min(other for other, unit in units.items() if unit != units[column])
        way = f"if it is no size, add --columns {plan.axes}" if column == plan.size else "convert it, or use --columns"
        yield f"{table.label(column)} is read in the unit of {table.label(other)}, though its name gives another: {way}"


def _dates_in_digits(table: Table, plan: Plan, dated: list[int]) -> Iterator[str]:
    """From 20191031 to 20191101 is one day, not 70."""
    columns = []
    for column in plan.positions:
        with suppress(InputError):
            if column not in dated and all(days(cell, in_digits=True) for cell in table.cells(column)[:_SAMPLE]):
                columns.append(column)
    if columns and len(table.rows) > 1:
        entries = []
        for column in [*plan.positions, *plan.having("radius", "diameter")]:
            found = plan.roles[column]
            role = plan.axes.split(",")[found.axis] if found.role == "coordinate" else found.role
            role = found.word if plan.dimension > 1 and found.role in ("low", "high", "vertex") else role
            entries.append(f"{role}{'[date]' * (column in columns)}={column + 1}")
        yield (
            f"{table.label(columns[0])} is read as a number, but {quoted(table.rows[0].at(columns[0]))} looks like a "
            f'date: to count in days, add --columns "{",".join(entries)}"'
        )
