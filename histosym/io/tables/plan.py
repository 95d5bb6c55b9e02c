"""What each column of a table holds."""

from typing import NamedTuple

from histosym.errors import InputError
from histosym.io.tables.grid import Table
from histosym.io.tables.names import Meaning, meaning
from histosym.wording import counted, listed, quoted

Roles = dict[int, Meaning]


class Plan(NamedTuple):
    """The roles of the columns that hold geometry, and the names of the others that are not ignored.

    ``angle`` is the column of a polar angle. It stands in the place of y, and the distance in that of x.
    """

    roles: Roles
    others: dict[int, str]
    angle: int | None = None

    def having(self, *roles: str) -> list[int]:
        """The columns with one of these roles, in the order of the axes."""
        return sorted((c for c, found in self.roles.items() if found.role in roles), key=lambda c: self.roles[c].axis)


def axis_name(axis: int, dimension: int) -> str:
    return "xyz"[axis] if dimension <= 3 else f"x{axis + 1}"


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


def check_complete(table: Table, plan: Plan) -> None:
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
