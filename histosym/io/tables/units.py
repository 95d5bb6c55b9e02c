"""Bringing the columns of geometry to one unit."""

import sympy

from histosym.errors import InputError
from histosym.io.tables.columns import Plan
from histosym.io.tables.grid import Table
from histosym.io.tables.names import METRES, is_unit, unit_named
from histosym.numbers.exact import exact
from histosym.wording import listed, quoted


def unit_factors(table: Table, plan: Plan, unit: str | None) -> dict[int, sympy.Expr]:
    """The exact factor for each column that needs one. A column that names no unit is taken to be in ``unit``."""
    units = {column: found.unit for column, found in plan.roles.items()}
    if unit is None:
        first = min(units)
        for column in units:
            if units[column] != units[first]:
                one, other = (f"is in {quoted(units[c])}" if units[c] else "names no unit" for c in (first, column))
                raise InputError(f"{table.label(first)} {one}, but {table.label(column)} {other}: {_advice(units)}")
        return {}
    target, factors = unit_named(unit), {}
    if target not in METRES and target not in units.values():
        raise InputError(f"--unit is {listed(METRES, 'or', most=20)}, not {quoted(unit)}")
    for column, source in units.items():
        if source not in ("", target):
            if source not in METRES or target not in METRES:
                raise InputError(f"{table.label(column)}: cannot convert {quoted(source)} to {quoted(target)}")
            factors[column] = exact(METRES[source] / METRES[target])
    converted = f"; {listed(map(table.label, factors))} converted exactly" if factors else "; nothing to convert"
    table.notes.append(f"Lengths, the domain's too, are in {quoted(target)}{converted}.")
    return factors


def _advice(units: dict[int, str]) -> str:
    named = [unit for unit in units.values() if unit]
    if not all(map(is_unit, named)):
        return "if they are in one unit after all, name the columns with --columns"
    return f"add --unit {named[0]} or another unit, to convert to it the columns that name one"
