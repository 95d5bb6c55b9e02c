"""Units, in the names of columns and on their numbers, and bringing the geometry to one."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import sympy

from histosym.errors import InputError
from histosym.io.tables.cells import is_number, split_unit
from histosym.io.tables.grid import Row, Table
from histosym.io.tables.names import METRES, is_unit, unit_named
from histosym.io.tables.plan import Plan
from histosym.io.tables.polar import radians_per_unit
from histosym.numbers.exact import exact
from histosym.wording import listed, quoted


class Scale(NamedTuple):
    """The ``unit`` of the geometry, and the exact factors to it, by column and by the unit that a cell carries."""

    unit: str
    factors: dict[tuple[int, str], sympy.Expr]

    def factor(self, row: Row, column: int) -> sympy.Expr:
        if not self.factors:
            return sympy.S.One
        return self.factors.get((column, split_unit(row.at(column))[1]), sympy.S.One)


def units_in(table: Table, rows: Iterable[Row], column: int, named: str) -> dict[str, tuple[str, str]]:
    """For each unit that the cells carry, "" among them, the unit that it stands for and where it first is.

    ``named`` is the unit in the column's name. Without one, either every number carries a unit or none does.
    """
    first: dict[str, Row] = {}
    counts = Counter[bool]()
    for row in rows:
        number, unit = split_unit(row.at(column))
        if unit or ("" in first) or (is_number(number) and str(number).strip("+-0.,")):  # zero has any unit
            first.setdefault(unit, row)
            counts[bool(unit)] += 1
    if not named and len(counts) > 1:
        row = first[""] if counts[True] > counts[False] else next(first[unit] for unit in first if unit)
        raise InputError(
            f"{table.place(row)}, {table.label(column)}: {quoted(row.at(column))} differs from the other numbers "
            "there, of which all or none must carry a unit"
        )
    found = {unit: (unit, f"{table.place(row)}, {table.label(column)}") for unit, row in first.items() if unit}
    return found | ({"": (named, table.label(column))} if "" in first or not found or named in METRES else {})


def find_scale(table: Table, plan: Plan, unit: str | None) -> Scale:
    """A column that names no unit is taken to be in ``unit``."""
    lengths: dict[tuple[int, str], tuple[str, str]] = {}
    factors = {}
    for column, role in sorted(plan.roles.items()):
        found = units_in(table, table.rows, column, role.unit)
        if column == plan.angle:
            stated = {role.unit, *found} - {""}
            factors = {(column, typed): radians_per_unit(stated, table.label(column)) for typed in {"", *found}}
        else:
            lengths |= {(column, typed): source for typed, source in found.items()}
    units = {unit_named(source) for source, _ in lengths.values()}
    if unit is None:
        return Scale(only_unit(list(lengths.values()), _advice(lengths)), factors)
    target = unit_named(unit)
    if target not in METRES and target not in units:
        raise InputError(f"--unit is {listed(METRES, 'or', most=20)}, not {quoted(unit)}")
    converted = {}
    for key, (source, place) in lengths.items():
        if source and not _same(source, unit):
            if source not in METRES or target not in METRES:
                raise InputError(f"{place}: cannot convert {quoted(source)} to {quoted(target)}")
            factors[key], converted[key[0]] = exact(METRES[source] / METRES[target]), table.label(key[0])
    how = f"{listed(converted.values())} converted exactly" if converted else "nothing to convert"
    table.notes.append(f"Lengths, the domain's too, are in {quoted(target)}; {how}.")
    return Scale(target, factors)


def _same(one: str, other: str) -> bool:
    """The name of a column has lost its capitals, which between cells tell meV from MeV."""
    return one == other or (unit_named(one) == unit_named(other) and (is_unit(one) or one.islower() or other.islower()))


def only_unit(sources: list[tuple[str, str]], advice: str) -> str:
    """The unit in which all these are, each given with its place."""
    first, here = sources[0]
    for unit, there in sources:
        if not _same(unit, first):
            one, other = (f"is in {quoted(text)}" if text else "names no unit" for text in (first, unit))
            raise InputError(f"{here} {one}, but {there} {other}: {advice}")
    return first


def _advice(lengths: dict[tuple[int, str], tuple[str, str]]) -> str:
    named = [unit for unit, _ in lengths.values() if unit]
    if named and all(unit in METRES for unit in named):
        return f"add --unit {named[0].replace('μ', 'u')} or another unit, to convert to it the columns that name one"
    if len(set(named)) == 1 and all(typed == unit for (_, typed), (unit, _) in lengths.items()):
        return f"if all are in that unit, add --unit {named[0]}"
    if any(typed for _, typed in lengths):
        return "only lengths can be converted, so write them all in one unit"
    return "if they are in one unit after all, name the columns with --columns"
