"""From the rows of a table to supports."""

import re
from collections.abc import Iterator
from itertools import pairwise

import sympy

from histosym import limits
from histosym.errors import InputError
from histosym.geometry import Ball, Box, Configuration, Point, Shape
from histosym.io.options import Options
from histosym.io.reading import Label, Reading, resolution_of
from histosym.io.tables.cells import as_typed, decimal_mark, is_number, spelled
from histosym.io.tables.columns import Plan, axis_name, plan_columns
from histosym.io.tables.comments import check_commented_rows, with_settings
from histosym.io.tables.data import DataColumns
from histosym.io.tables.grid import Row, Table
from histosym.io.tables.names import label_of, meaning, unit_named
from histosym.io.tables.units import unit_factors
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
    stated = {"point": ".", "comma": ",", None: None}[options.decimal]
    mark = stated or decimal_mark(cells, table.word, table.delimiter)
    factors = unit_factors(table, plan, options.unit)
    rows = ((row, _values(table, plan, row, mark, factors)) for row in table.rows)
    supports = list(_bins(table, rows) if plan.having("edges") else _shapes(table, plan, rows))
    config = with_settings(Configuration(supports), table)
    shown = any(mark in str(row.at(column)) for row in table.rows[:100] for column in plan.roles)
    data = DataColumns(table, plan, stated, mark if shown else None)
    notes = (_description(table, plan, data), *["Decimal commas."] * (mark == ","), *table.notes)
    places = tuple(map(table.place, table.rows[: len(supports)]))
    return Reading(
        config, notes, places, _resolution(table, plan, mark, factors), _data=data, axes=_axes(table, plan, options)
    )


def _axes(table: Table, plan: Plan, options: Options) -> tuple[Label, ...]:
    columns = plan.having("coordinate", "low", "edges")
    labels = []
    for axis, column in enumerate(columns):
        found, typed = plan.roles[column], label_of(table.names[column])
        name = typed.name if found.role == "coordinate" else ""
        unit = unit_named(options.unit) if options.unit else typed.unit or found.unit
        labels.append(Label(name or axis_name(axis, len(columns)), unit))
    plain = [Label(axis_name(axis, len(columns))) for axis in range(len(columns))]
    return () if labels == plain else tuple(labels)


def _check_rows(table: Table, plan: Plan) -> None:
    """Refuse a row that has lost a cell, so that the others may have slipped, and one that sums up the rest."""
    numeric = [column for column in plan.others if any(is_number(row.at(column)) for row in table.rows)]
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
    if sum(isinstance(cell, str) and bool(meaning(cell).role) for cell in row.cells) > 1:
        return f"; if the table starts at this header, add --skip {row.number - 1}"
    if row is table.rows[0] and not table.header_place and table.word != "column" and row.text:
        return f"; if this is a title, add --skip {row.number}"
    return "" if any(map(is_number, row.cells)) or not row.text else "; if this is a remark, start it with #"


def _values(table: Table, plan: Plan, row: Row, mark: str, factors: Values) -> Values:
    values = {}
    for column, found in plan.roles.items():
        try:
            if row.at(column) == "" and found.role in ("radius", "diameter"):
                values[column] = sympy.S.Zero
            else:
                value = exact(spelled(row.at(column), mark))
                values[column] = value * factors[column] if column in factors else value
        except InputError as error:
            raise InputError(f"{table.place(row)}, {table.label(column)}: {error}{_hint(table, row)}") from None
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


def _resolution(table: Table, plan: Plan, mark: str, factors: Values) -> float | None:
    """The coarsest among the units in which the coordinates are typed."""
    columns = plan.having("coordinate", "low", "high", "edges")
    results = []
    for factor in {factors.get(column, 1) for column in columns}:
        alike = [column for column in columns if factors.get(column, 1) == factor]
        typed = (as_typed(spelled(row.at(column), mark)) for row in table.rows for column in alike)
        if found := resolution_of(typed):
            results.append(found * float(factor))
    return max(results, default=None)


def _description(table: Table, plan: Plan, data: DataColumns) -> str:
    dimension = len(plan.having("coordinate", "low"))

    def source(column: int) -> str:
        return quoted(table.names[column]) if table.names[column] else f"column {column + 1}"

    def role(column: int) -> str:
        found = plan.roles[column]
        axis = axis_name(found.axis, dimension)
        if found.role == "coordinate":
            return axis
        return f"{found.role} {axis}" if found.role in ("low", "high") and dimension > 1 else found.role

    ordered = plan.having("coordinate", "low", "high", "edges") + plan.having("radius", "diameter")
    parts = [", ".join(f"{role(column)} from {source(column)}" for column in ordered)]
    if len(ordered) == len(plan.having("coordinate")):
        parts.append("no radius, so points")
    if columns := data.columns:
        parts.append(f"data in {listed(map(quoted, columns.values()))}")
    rest = (c for c in range(len(table.names)) if c not in plan.roles and c not in columns)
    if unused := [source(c) for c in rest if table.names[c] or any(row.at(c) != "" for row in table.rows)]:
        parts.append(f"{listed(unused)} not used")
    return f"Columns: {'; '.join(parts)}."
