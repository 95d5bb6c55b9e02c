"""Deciding what each column holds, from the header or from ``--columns``."""

from histosym.errors import InputError, located
from histosym.io.options import Options
from histosym.io.tables.cells import is_number
from histosym.io.tables.grid import Table
from histosym.io.tables.hints import advice, are_adjacent_bins, size_roles
from histosym.io.tables.layout import counts_rows
from histosym.io.tables.names import meaning, mentions
from histosym.io.tables.naming import named_plan
from histosym.io.tables.plan import Plan, Roles, axis_name, check_complete
from histosym.io.tables.polar import is_angle
from histosym.wording import counted, listed


def plan_columns(table: Table, options: Options) -> Plan:
    width = max(len(table.names), *(row.filled for row in table.rows))
    named = len(table.names)
    if named != width:
        table.names = [""] * width
    used = [c for c in range(width) if table.names[c] or any(row.at(c) != "" for row in table.rows)]

    def hint() -> str:
        return advice(table, used, options.dimension)

    if options.columns is not None:
        with located("--columns"):
            plan = named_plan(table, used, options.columns, hint)
            check_complete(table, plan)
        return plan
    if named != width:
        raise InputError(
            f"the header on {table.header_place} has {counted(named, 'name')}, but the rows have {width} cells: "
            + hint()
            + "; decimal commas need another delimiter" * (table.delimiter == ",")
        )
    roles = _from_header(table, options) if any(table.names) else _without_header(table, used, options)
    plan = Plan(roles, {c: table.names[c] for c in used if c not in roles})
    try:
        check_complete(table, plan)
    except InputError as error:
        raise InputError(f"{error}; {hint()}") from None
    return plan


def _without_header(table: Table, used: list[int], options: Options) -> Roles:
    numeric = all(any(is_number(row.at(column)) for row in table.rows) for column in used)
    on_a_line = (
        len(used) == 2 and options.dimension != 2 and (options.dimension == 1 or are_adjacent_bins(table, *used))
    )
    if numeric and (len(used) <= 2 or len(used) == options.dimension == 3) and not on_a_line:
        if len(used) > 1 and len(table.rows) > 2 and counts_rows(table, used[0]):
            table.notes.append("The first column counts the rows; if it is an index, ignore it with --columns _,...")
        return {column: meaning("xyz"[axis]) for axis, column in enumerate(used)}
    wide = len(table.rows) <= 4 and len(used) > len(table.rows)
    raise InputError(
        f"{len(used)} columns without a header can be read in several ways: {advice(table, used, options.dimension)}"
        + ", or --columns x,y (points)" * (numeric and on_a_line and options.dimension is None)
        + ", or add --transpose if each is a support" * wide
    )


def _stands_apart(table: Table, column: int) -> bool:
    """Past an empty column, a name over a few numbers may be a setting, such as the radius of the wafer."""
    after_gap = column > 0 and not table.names[column - 1] and all(row.at(column - 1) == "" for row in table.rows)
    return after_gap and table.rows[-1].at(column) == ""


def _from_header(table: Table, options: Options) -> Roles:
    meanings = {column: meaning(name) for column, name in enumerate(table.names) if name}
    roles = {column: found for column, found in meanings.items() if found.role}
    plan = Plan(roles, {})
    centres, lows, highs = plan.having("coordinate"), plan.having("low"), plan.having("high")
    plain_ends = all(roles[column].word[0] not in "xyz" for column in lows + highs)
    if centres and (not (lows and highs) or (len(centres) > 1 and plain_ends)):
        for column in lows + highs:  # such as the least and the greatest reading
            del roles[column]
    if [found.word for found in roles.values()] in (["x1", "x2"], ["x2", "x1"]) and options.dimension != 2:
        raise InputError(
            "x1 and x2 may be two coordinates or the ends of an interval: "
            "add --columns x=x1,y=x2 or --columns low=x1,high=x2"
        )
    axes = ",".join(axis_name(axis, len(centres)) for axis in range(len(centres)))
    sizes = plan.having("radius", "diameter")
    for column, found in meanings.items():
        if len(centres) == 1 and not found.role and mentions(table.names[column], "y"):
            raise InputError(
                f"{table.label(column)} may be a coordinate: add --columns x,y={column + 1}, or --columns x for data"
            )
        apart = column in sizes and _stands_apart(table, column)
        if centres and (apart or (not sizes and (found.may_be_size or mentions(table.names[column], "r")))):
            ways = [f"--columns {axes},{role}={column + 1}" for role in size_roles(table.names[column])]
            raise InputError(
                f"{table.label(column)} may be the size of the supports: add {listed(ways, 'or')}, "
                f"or --columns {axes} for points"
            )
        if len(centres) > 1 and is_angle(table.names[column]) and len(sizes) == 1 and roles[sizes[0]].role == "radius":
            raise InputError(
                f"beside {table.label(column)}, {table.label(sizes[0])} may be a polar coordinate: "
                f"add --columns {axes},r if it is the radius of the supports, or --columns {axes} for points"
            )
    return roles
