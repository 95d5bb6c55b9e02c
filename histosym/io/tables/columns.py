"""Deciding what each column holds, from the header or from ``--columns``."""

from typing import NamedTuple

from histosym import limits
from histosym.errors import InputError, located
from histosym.io.options import Options
from histosym.io.tables.cells import is_number
from histosym.io.tables.grid import Table
from histosym.io.tables.layout import counts_rows
from histosym.io.tables.names import Meaning, is_unit, meaning, mentions
from histosym.wording import counted, listed, quoted

_IGNORED = ("", "_", "-", "skip", "ignore")
_ORDER = ("coordinate", "low", "high", "edges", "radius", "diameter")

Roles = dict[int, Meaning]


class Plan(NamedTuple):
    """The roles of the columns that hold geometry, and the names of the others that are not ignored."""

    roles: Roles
    others: dict[int, str]

    def having(self, *roles: str) -> list[int]:
        """The columns with one of these roles, in the order of the axes."""
        return sorted((c for c, found in self.roles.items() if found.role in roles), key=lambda c: self.roles[c].axis)


def axis_name(axis: int, dimension: int) -> str:
    return "xyz"[axis] if dimension <= 3 else f"x{axis + 1}"


def plan_columns(table: Table, options: Options) -> Plan:
    width = max(len(table.names), *(row.filled for row in table.rows))
    fits = width == len(table.names)
    if not fits:
        if options.columns is None:
            raise InputError(
                f"the header on {table.header_place} has {counted(len(table.names), 'name')}, but the rows have "
                f"{width} cells: name the columns with --columns, such as --columns x,y,r"
                + "; decimal commas need another delimiter"
                * (table.delimiter == ",")
            )
        table.names = [""] * width
    used = [c for c in range(width) if table.names[c] or any(row.at(c) != "" for row in table.rows)]
    if options.columns is not None:
        with located("--columns"):
            plan = _from_option(table, used, options.columns)
            _check_complete(table, plan)
        return plan
    roles = _from_header(table, options) if any(table.names) else _without_header(table, used, options)
    plan = Plan(roles, {c: table.names[c] for c in used if c not in roles})
    try:
        _check_complete(table, plan)
    except InputError as error:
        title = f", or if {table.header_place} is a title, --skip it" * bool(table.header_place and not roles)
        raise InputError(f"{error}; {_advice(table, used)}{title}") from None
    return plan


def find_column(table: Table, name: str) -> int | None:
    """The column with this name: as it stands, else in any case, else without its unit."""
    word = meaning(name).word
    for matches in (
        lambda other: other == name,
        lambda other: other.casefold() == name.casefold(),
        lambda other: word and meaning(other).word == word and meaning(name).unit in ("", meaning(other).unit),
    ):
        found = [column for column, other in enumerate(table.names) if other and matches(other)]
        if len(found) > 1:
            raise InputError(f"{quoted(name)} fits {listed(map(table.label, found))}: give the column's number")
        if found:
            return found[0]
    number = name.removeprefix("column").strip()
    return int(number) - 1 if number in map(str, range(1, len(table.names) + 1)) else None


def _advice(table: Table, used: list[int]) -> str:
    names = listed(quoted(table.names[column]) for column in used)
    return f"the columns are {names}: say what they hold with --columns, such as --columns x=1,y=2,r=3"


def _without_header(table: Table, used: list[int], options: Options) -> Roles:
    numeric = all(any(is_number(row.at(column)) for row in table.rows) for column in used)
    if numeric and (len(used) <= 2 or len(used) == options.dimension == 3):
        if len(used) > 1 and len(table.rows) > 2 and counts_rows(table, used[0]):
            table.notes.append("The first column counts the rows; if it is an index, ignore it with --columns _,...")
        return {column: meaning("xyz"[axis]) for axis, column in enumerate(used)}
    example = {2: "_,x", 3: "x,y,r or --columns x,y,z" if numeric else "_,x,y", 4: "x,y,z,r or --columns _,x,y,r"}
    wide = len(table.rows) <= 4 and len(used) > len(table.rows)
    raise InputError(
        f"{len(used)} columns without a header can be read in several ways: name them with "
        f"--columns {example.get(len(used), 'x=1,y=2,r=3')}" + ", or add --transpose if each is a support" * wide
    )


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
        if centres and not sizes and (found.may_be_size or mentions(table.names[column], "r")):
            raise InputError(
                f"{table.label(column)} may be the size of the supports: add --columns {axes},r={column + 1} or "
                f"--columns {axes},diameter={column + 1}, or --columns {axes} for points"
            )
        if len(centres) > 1 and found.is_angle and len(sizes) == 1 and roles[sizes[0]].role == "radius":
            raise InputError(
                f"beside {table.label(column)}, {table.label(sizes[0])} may be a polar coordinate: "
                f"add --columns {axes},r if it is the radius of the supports, or --columns {axes} for points"
            )
    return roles


def _from_option(table: Table, used: list[int], text: str) -> Plan:
    entries = [[part.strip() for part in entry.split("=", 1)] for entry in text.split(",")]
    if len(entries) > limits.MAX_COLUMNS:
        raise InputError(f"it lists more than the limit of {limits.MAX_COLUMNS} columns")
    wanted = {i: entry for i, entry in enumerate(entries) if entry[0].lower() not in _IGNORED}
    found = {i: column for i, entry in wanted.items() if (column := _locate(table, entry)) is not None}
    order = used if len(entries) == len(used) else list(range(len(table.names)))
    in_line = len(entries) == len(order) and all(len(entry) == 1 for entry in entries)
    if in_line and all(order[i] == column for i, column in found.items()):
        found, others = {i: order[i] for i in wanted}, {}
    elif missing := [entry[-1] for i, entry in wanted.items() if i not in found]:
        if any(table.names):
            raise InputError(f"no column is named {quoted(missing[0])}; {_advice(table, used)}")
        raise InputError(
            f"the table has {counted(len(used), 'column')} and no header: list them all, with _ for one to ignore, "
            "or give their numbers, as in x=1,y=2"
        )
    else:
        ranks = [(_ORDER.index(m.role), m.axis) for entry in wanted.values() if (m := _meant(entry[0])).role]
        if in_line and ranks != sorted(ranks):
            raise InputError(f"the header has these names in another order; {_advice(table, used)}")
        others = {column: table.names[column] for column in used if column not in found.values()}
    if len(set(found.values())) < len(found):
        raise InputError("it names one column twice")
    roles = {}
    for i, column in found.items():
        name, meant = entries[i][0], _meant(entries[i][0])
        if meant.role:
            unit = meaning(table.names[column]).unit  # or a remark in brackets, which the option overrules
            roles[column] = meant._replace(unit=meant.unit or (unit if is_unit(unit) else ""))
        elif meant.is_misspelled_size and name not in table.names:
            raise InputError(f"{quoted(name)} is unknown; did you mean radius or diameter?")
        else:
            others[column] = name
    return Plan(roles, dict(sorted(others.items())))


def _meant(name: str) -> Meaning:
    return meaning("diameter" if name.lower() == "d" else name)


def _locate(table: Table, entry: list[str]) -> int | None:
    """The column of "role=name", "role=number", or of a bare name or role."""
    column = find_column(table, entry[-1]) if len(entry) == 2 or not entry[0].isdigit() else None
    if column is None and len(entry) == 1 and (meant := _meant(entry[0])).role:
        alike = [c for c, name in enumerate(table.names) if meaning(name)[:2] == meant[:2]]
        return alike[0] if len(alike) == 1 else None
    return column


def _check_complete(table: Table, plan: Plan) -> None:
    centres, sizes, edges = plan.having("coordinate"), plan.having("radius", "diameter"), plan.having("edges")
    lows, highs = plan.having("low"), plan.having("high")
    kinds = [columns for columns in (centres + sizes, lows + highs, edges) if columns]
    if not (centres or lows or highs or edges):
        raise InputError("no column is x, low, high or edges")
    if len(kinds) > 1:
        raise InputError(f"{table.label(kinds[0][0])} and {table.label(kinds[1][0])} describe different supports")
    if len(sizes) > 1:
        raise InputError(f"both {table.label(sizes[0])} and {table.label(sizes[1])} give the size")
    for columns in (centres, lows, highs, edges):
        for axis, column in enumerate(columns):
            if plan.roles[column].axis < axis:
                raise InputError(f"{table.label(columns[axis - 1])} and {table.label(column)} have the same role")
            if plan.roles[column].axis > axis:
                name = axis_name(axis, plan.roles[column].axis + 1)
                raise InputError(f"there is {table.label(column)}, but no column for {name}")
    if len(lows) != len(highs):
        raise InputError(f"the table has {counted(len(lows), 'lower end')} and {counted(len(highs), 'upper end')}")
