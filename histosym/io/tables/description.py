"""Saying how a table was read, and what else it holds."""

import re

from histosym.io.reading import Label
from histosym.io.tables.comments import says_exact
from histosym.io.tables.data import DataColumns
from histosym.io.tables.grid import SETTING, Table
from histosym.io.tables.layout import counts_rows
from histosym.io.tables.names import LOW, label_of, unit_named
from histosym.io.tables.plan import Plan, axis_name
from histosym.wording import listed, quoted


def _source(table: Table, column: int) -> str:
    return quoted(table.names[column]) if table.names[column] else f"column {column + 1}"


def _other_columns(table: Table, plan: Plan) -> list[int]:
    rest = (column for column in range(len(table.names)) if column not in plan.roles)
    return [column for column in rest if table.names[column] or any(row.at(column) != "" for row in table.rows)]


def describe_columns(table: Table, plan: Plan, data: DataColumns) -> str:
    dimension = len(plan.having("coordinate", "low"))

    def role(column: int) -> str:
        found = plan.roles[column]
        axis = axis_name(found.axis, dimension)
        if found.role == "coordinate":
            return ("distance", "angle")[found.axis] if plan.angle is not None and found.axis < 2 else axis
        return f"{found.role} {axis}" if found.role in ("low", "high") and dimension > 1 else found.role

    ordered = plan.having("coordinate", "low", "high", "edges") + plan.having("radius", "diameter")
    parts = [", ".join(f"{role(column)} from {_source(table, column)}" for column in ordered)]
    if len(ordered) == len(plan.having("coordinate")):
        parts.append("no radius, so points")
    if columns := data.columns:
        parts.append(f"data in {listed(map(quoted, columns.values()))}")
    if unused := [_source(table, column) for column in _other_columns(table, plan) if column not in columns]:
        parts.append(f"{listed(unused)} not used")
    return f"Columns: {'; '.join(parts)}."


def axis_labels(table: Table, plan: Plan, unit: str) -> tuple[Label, ...]:
    """Nothing if the table says no more than x, y and z."""
    columns = plan.having("coordinate", "low", "edges")
    plain = [Label(axis_name(axis, len(columns))) for axis in range(len(columns))]
    labels = []
    for column, usual in zip(columns, plain, strict=True):
        typed = label_of(table.names[column] if plan.angle is None else "")
        name = typed.name if plan.roles[column].role == "coordinate" else _without_end(typed.name)
        labels.append(Label(name or usual.name, typed.unit if unit_named(typed.unit) == unit or not unit else unit))
    return () if labels == plain else tuple(labels)


def _without_end(name: str) -> str:
    """The quantity in "Energy LOW" or "k_min"."""
    parts = re.findall("[ _]*[^ _]+", name)
    return "".join(part for part in parts if not re.fullmatch(f"(?i)[ _]*(?:{LOW}|bin|edges?)", part)).strip(" _")


def surplus(table: Table, plan: Plan, unit: str) -> tuple[str, ...]:
    """What a saved configuration would not keep of the file."""
    columns = [
        column for column in _other_columns(table, plan) if table.names[column] or not counts_rows(table, column)
    ]
    comments = [
        row
        for row in table.comments
        if not (SETTING.match(row.text) or says_exact(row)) and table.place(row) != table.header_place
    ]
    lost = [f"its column {quoted(table.names[c]) if table.names[c] else c + 1}" for c in columns] + table.surplus
    return tuple(dict.fromkeys(lost + ["its comments"] * bool(comments) + ["its units"] * bool(unit)))
