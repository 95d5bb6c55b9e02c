"""From the rows of a table to supports."""

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise

import sympy

from histosym import limits
from histosym.configuration import Configuration
from histosym.errors import InputError, located
from histosym.geometry import Ball, Box, Point, Shape
from histosym.io.options import Options
from histosym.io.reading import Reading, resolution_of
from histosym.io.tables.cells import as_typed, decimal_mark, is_number, spelled
from histosym.io.tables.columns import plan_columns
from histosym.io.tables.comments import check_commented_rows, says_exact, with_settings
from histosym.io.tables.data import DataColumns
from histosym.io.tables.description import axis_labels, describe_columns, surplus
from histosym.io.tables.grid import Row, Table
from histosym.io.tables.plan import Plan, axis_name
from histosym.io.tables.polar import cartesian
from histosym.io.tables.rows import has_names, is_value, whole_numbers
from histosym.io.tables.units import Scale, find_scale
from histosym.numbers.balls import sign
from histosym.numbers.exact import exact, to_text
from histosym.wording import counted, listed, quoted

_SUMMARY = re.compile(r"(?:(?:grand |sub)?totals?|summ?e?|mean|average|avg|median|std\.? ?(?:dev)?|min|max):?", re.I)

Values = dict[int, sympy.Expr]


def read_table(table: Table, options: Options) -> Reading:
    plan = plan_columns(table, options)
    if len(table.rows) > limits.MAX_SUPPORTS + len(plan.having("edges")):
        raise InputError(f"there are {len(table.rows)} rows, past the limit of {limits.MAX_SUPPORTS} supports")
    _check_rows(table, plan)
    check_commented_rows(table, plan)
    cells = ((row.number, row.at(column)) for row in table.rows for column in plan.roles)
    mark = options.mark or decimal_mark(cells, table.word, table.delimiter)
    scale = find_scale(table, plan, options.unit)
    rows = ((row, _values(table, plan, row, mark, scale)) for row in table.rows)
    supports = list(_bins(table, rows) if plan.having("edges") else _shapes(table, plan, rows))
    config = with_settings(Configuration(supports), table)
    shown = any(mark in str(row.at(column)) for row in table.rows[:100] for column in plan.roles)
    data = DataColumns(table, plan, options.mark, mark if shown else None)
    notes = (describe_columns(table, plan, data), *["Decimal commas."] * (mark == ","), *table.notes)
    places = tuple(map(table.place, table.rows[: len(supports)]))
    axes, rest = axis_labels(table, plan, scale.unit), surplus(table, plan, scale.unit)
    resolution = None if any(map(says_exact, table.comments)) else _resolution(table, plan, mark, scale, config)
    return Reading(config, notes, places, resolution, _data=data, axes=axes, surplus=rest)


def _check_rows(table: Table, plan: Plan) -> None:
    """Refuse a row that has lost a cell, so that the others may have slipped, and one that sums up the rest."""
    numeric = [column for column in range(len(table.names)) if any(is_value(row.at(column)) for row in table.rows)]
    needed = 1 + max(*plan.roles, *numeric, 0)
    for row in table.rows:
        if len(row.cells) < needed and not (row is table.rows[-1] and plan.having("edges")):
            raise InputError(
                f"{table.place(row)}: expected {counted(len(table.names), 'cell')}, found {len(row.cells)} in "
                f"{quoted(row.text.strip() or row.at(0))}{_hint(table, row)}"
            )
    for row in table.rows[1:][-6:]:
        label = next(column for column, cell in enumerate(row.cells) if cell != "") if row.filled else 0
        if _SUMMARY.fullmatch(str(row.at(label))) and not _SUMMARY.fullmatch(str(table.rows[0].at(label))):
            raise InputError(
                f"{table.place(row)} is labelled {quoted(row.at(label))}, and may sum up the others: "
                "remove it, or change the label if it is a support"
            )


def _hint(table: Table, row: Row) -> str:
    """How to go on if a row that is no support was never meant as one."""
    if has_names(row):
        return f"; if the table starts at this header, add --skip {row.number - 1}"
    if row is table.rows[0] and not table.header_place and table.word != "column" and row.text:
        return f"; if this is a title or a count, add --skip {row.number}"
    if row is table.rows[0] and len(table.rows) - 1 in whole_numbers(row):
        return "; if this counts the rows, start it with #"
    return "" if any(map(is_number, row.cells)) or not row.text else "; if this is a remark, start it with #"


def _values(table: Table, plan: Plan, row: Row, mark: str, scale: Scale) -> Values:
    values = {}
    for column, found in plan.roles.items():
        try:
            if row.at(column) == "" and found.role in ("radius", "diameter"):
                values[column] = sympy.S.Zero
            else:
                value = exact(spelled(row.at(column), mark))
                values[column] = value * scale.factor(row, column) if scale.factors else value
        except InputError as error:
            raise InputError(f"{table.place(row)}, {table.label(column)}: {error}{_hint(table, row)}") from None
    if plan.angle is not None:
        distance = plan.having("coordinate")[0]
        with located(table.place(row)):
            values[distance], values[plan.angle] = cartesian(values[distance], values[plan.angle])
    return values


def _shapes(table: Table, plan: Plan, rows: Iterator[tuple[Row, Values]]) -> Iterator[Shape]:
    centres, lows, highs = plan.having("coordinate"), plan.having("low"), plan.having("high")
    size = next(iter(plan.having("radius", "diameter")), None)
    for row, values in rows:
        try:
            if lows:
                yield Box([values[column] for column in lows], [values[column] for column in highs])
            elif size is None or (found := sign(values[size])) == 0:
                yield Point([values[column] for column in centres])
            elif found == -1:
                raise InputError(f"the {plan.roles[size].role} is negative: {quoted(to_text(values[size]))}")
            else:
                radius = values[size] if plan.roles[size].role == "radius" else values[size] / 2
                yield Ball([values[column] for column in centres], radius)
        except InputError as error:
            raise InputError(f"{table.place(row)}: {error}") from None
    if size is not None and (blank := [table.place(row) for row in table.rows if row.at(size) == ""]):
        if len(blank) == len(table.rows):
            axes = ",".join(axis_name(axis, len(centres)) for axis in range(len(centres)))
            raise InputError(f"{table.label(size)} is empty: fill it in, or add --columns {axes} for points")
        table.notes.append(f"Read as points, because the {plan.roles[size].role} is empty: {listed(blank, most=4)}.")


def _bins(table: Table, rows: Iterator[tuple[Row, Values]]) -> Iterator[Shape]:
    if len(table.rows) < 2:
        raise InputError("one edge makes no bin")
    for (_, low), (row, high) in pairwise(rows):
        try:
            yield Box(list(low.values()), list(high.values()))
        except InputError as error:
            raise InputError(f"{table.place(row)}: the edges must increase: {error}") from None


def _resolution(table: Table, plan: Plan, mark: str, scale: Scale, config: Configuration) -> float | None:
    """The coarsest among the units in which the coordinates are typed. An angle's counts by its longest arc."""
    typed: dict[tuple[sympy.Expr, bool], list[Decimal | None]] = {}
    for column in plan.having("coordinate", "low", "high", "edges"):
        for row in table.rows:
            key = scale.factor(row, column), column == plan.angle
            typed.setdefault(key, []).append(as_typed(spelled(row.at(column), mark)))
    found = [0.0, 0.0]  # of the lengths, and of the angle
    for (factor, is_angle), numbers in typed.items():
        found[is_angle] = max(found[is_angle], (resolution_of(numbers) or 0) * float(factor))
    arc = found[1] and found[1] * max(math.hypot(*center[:2]) for center in config.centers())
    return found[0] + arc or None
