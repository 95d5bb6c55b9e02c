"""The columns beside the geometry."""

from dataclasses import dataclass

import sympy

from histosym.errors import InputError
from histosym.io.reading import Label
from histosym.io.tables.cells import decimal_mark, spelled
from histosym.io.tables.grid import Row, Table
from histosym.io.tables.layout import counts_rows
from histosym.io.tables.names import label_of, meaning
from histosym.io.tables.plan import Plan, find_column
from histosym.io.tables.rows import is_value
from histosym.io.tables.units import only_unit, units_in
from histosym.numbers.exact import exact
from histosym.wording import listed, quoted


@dataclass(frozen=True)
class DataColumns:
    """``mark`` is the decimal mark if the user named it, and ``usual_mark`` that of the geometry if it shows one."""

    table: Table
    plan: Plan
    mark: str | None
    usual_mark: str | None

    @property
    def columns(self) -> dict[int, str]:
        found = {}
        for column, name in self.plan.others.items():
            is_index = meaning(name).is_index if name else counts_rows(self.table, column)
            if not is_index and any(is_value(row.at(column)) for row in self.table.rows):
                found[column] = name or f"column {column + 1}"
        return found

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.columns.values())

    def _find(self, name: str) -> int:
        named = [column for column, given in self.plan.others.items() if given == name]
        column = named[0] if len(named) == 1 else find_column(self.table, name)
        if column is None:
            known = f"the data columns are {listed(map(quoted, self.names))}" if self.names else "none holds data"
            raise InputError(f"no column is named {quoted(name)}; {known}")
        return column

    def label(self, name: str) -> Label:
        column = self._find(name)
        given, typed = label_of(self.plan.others.get(column, "")), label_of(self.table.names[column])
        return Label(given.name or typed.name or f"column {column + 1}", given.unit or typed.unit or self._unit(column))

    def _unit(self, column: int) -> str:
        """The one unit that its numbers carry, if any."""
        found = units_in(self.table, self.table.rows, column, label_of(self.table.names[column]).unit)
        return only_unit(list(found.values()), "write them all in one unit")

    def column(self, name: str) -> tuple[sympy.Expr, ...]:
        table, column = self.table, self._find(name)
        self._unit(column)
        rows = self._bins(column) if self.plan.having("edges") else table.rows
        cells = ((row.number, row.at(column)) for row in rows)
        mark = self.mark or decimal_mark(cells, table.word, table.delimiter, self.usual_mark)
        values = []
        for row in rows:
            try:
                values.append(exact(spelled(row.at(column), mark)))
            except InputError as error:
                raise InputError(f"{table.place(row)}, {table.label(column)}: {error}") from None
        return tuple(values)

    def _bins(self, column: int) -> list[Row]:
        """There is one bin fewer than there are edges, so the first or the last cell is empty."""
        rows = self.table.rows
        if rows[-1].at(column) == "":
            return rows[:-1]
        if rows[0].at(column) == "":
            return rows[1:]
        raise InputError(
            f"{self.table.label(column)} has {len(rows)} values for {len(rows) - 1} bins: leave its last cell empty"
        )
