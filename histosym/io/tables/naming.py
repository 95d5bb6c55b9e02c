"""The columns as ``--columns`` names them."""

from collections.abc import Callable

from histosym import limits
from histosym.errors import InputError
from histosym.io.tables import polar
from histosym.io.tables.grid import Table
from histosym.io.tables.names import Meaning, is_unit, meaning
from histosym.io.tables.plan import Plan, find_column
from histosym.wording import counted, quoted

_IGNORED = ("", "_", "-", "skip", "ignore")
_ORDER = ("coordinate", "low", "high", "edges", "radius", "diameter")

Entries = dict[int, list[str]]  # by place in the list: a name, and the column's name or number if "=" gives one


def named_plan(table: Table, used: list[int], text: str, advice: Callable[[], str]) -> Plan:
    entries = [[part.strip() for part in entry.split("=", 1)] for entry in text.split(",")]
    if len(entries) > limits.MAX_COLUMNS:
        raise InputError(f"it lists more than the limit of {limits.MAX_COLUMNS} columns")
    wanted = {i: entry for i, entry in enumerate(entries) if entry[0].lower() not in _IGNORED}
    meant = {i: meaning("diameter" if entry[0].lower() == "d" else entry[0]) for i, entry in wanted.items()}
    meant |= (round_about := _polar(wanted, meant))
    found = {
        i: c for i, entry in wanted.items() if (c := _locate(table, entry, meant[i], i in round_about)) is not None
    }
    order = used if len(entries) == len(used) else list(range(len(table.names)))
    in_line = len(entries) == len(order) and all(len(entry) == 1 for entry in entries)
    if in_line and all(order[i] == column for i, column in found.items()):
        found, others = {i: order[i] for i in wanted}, {}
    elif missing := [entry[-1] for i, entry in wanted.items() if i not in found]:
        if any(table.names):
            raise InputError(f"no column is named {quoted(missing[0])}; {advice()}")
        raise InputError(
            f"the table has {counted(len(used), 'column')} and no header: list them all, with _ for one to ignore, "
            f"or give their numbers; {advice()}"
        )
    else:
        ranks = [(_ORDER.index(one.role), one.axis) for one in meant.values() if one.role]
        if in_line and ranks != sorted(ranks):
            raise InputError(f"the header has these names in another order; {advice()}")
        others = {column: table.names[column] for column in used if column not in found.values()}
    if len(set(found.values())) < len(found):
        raise InputError("it names one column twice")
    roles = {}
    angle = next((found[i] for i, one in round_about.items() if one.axis), None)
    for i, column in found.items():
        name = entries[i][0]
        if meant[i].role:
            unit = meaning(table.names[column]).unit  # or a remark in brackets, which the option overrules
            typed = polar.angle_unit(table.names[column]) if column == angle else unit * is_unit(unit)
            roles[column] = meant[i]._replace(unit=meant[i].unit or typed)
        elif meant[i].is_misspelled_size and name not in table.names:
            raise InputError(f"{quoted(name)} is unknown; did you mean radius or diameter?")
        else:
            others[column] = name
    return Plan(roles, dict(sorted(others.items())), angle)


def _polar(wanted: Entries, meant: dict[int, Meaning]) -> dict[int, Meaning]:
    """The distance and the angle, as the first two coordinates. Beside an x they are data."""
    angles = [i for i, entry in wanted.items() if polar.is_angle(entry[0])]
    if not angles or any(one.role in ("coordinate", "low", "edges") and one.axis < 2 for one in meant.values()):
        return {}
    distances = [i for i, entry in wanted.items() if polar.is_distance(entry[0])]
    distances = distances or [i for i, one in meant.items() if one.role == "radius"]
    if len(angles) != 1 or len(distances) != 1:
        raise InputError("polar columns are one distance and one angle, as in rho,theta_deg; r beside them is the size")
    return {
        distances[0]: meant[distances[0]]._replace(role="coordinate", axis=0),
        angles[0]: Meaning("coordinate", 1, polar.angle_unit(wanted[angles[0]][0]), "theta"),
    }


def _locate(table: Table, entry: list[str], meant: Meaning, is_polar: bool) -> int | None:
    """The column of "role=name", "role=number", or of a bare name or role."""
    column = find_column(table, entry[-1]) if len(entry) == 2 or not entry[0].isdigit() else None
    if column is not None or len(entry) == 2 or not meant.role:
        return column

    def fits(name: str) -> bool:
        if not is_polar:
            return meaning(name)[:2] == meant[:2]
        return polar.is_angle(name) if meant.axis else polar.is_distance(name) or meaning(name).role == "radius"

    alike = [column for column, name in enumerate(table.names) if fits(name)]
    return alike[0] if len(alike) == 1 else None
