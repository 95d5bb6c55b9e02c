"""What a caller can say to settle how a file is read."""

from dataclasses import dataclass

import sympy

from histosym.errors import InputError
from histosym.wording import listed, quoted


@dataclass(frozen=True)
class Options:
    """The keywords of `histosym.io.read`, which describes them, and the dimension of the domain if it is known."""

    columns: str | None = None
    sheet: str | int | None = None
    array: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    unit: str | None = None
    skip: int | None = None
    transpose: bool = False
    dimension: int | None = None
    symbols: tuple[str, ...] = ()
    table: int | str | None = None

    @property
    def wanted_names(self) -> list[str]:
        """The names of columns after "=" in ``columns``."""
        names = (entry.partition("=")[2].strip() for entry in (self.columns or "").split(","))
        return [name for name in names if name and not name.removeprefix("column").strip().isdigit()]

    @property
    def mark(self) -> str | None:
        """The decimal mark, if it is stated."""
        return {"point": ".", "comma": ",", None: None}[self.decimal]

    def symbol(self, name: str) -> sympy.Symbol:
        if name not in self.symbols:
            raise InputError(f"{quoted(name, 20)} is not a number, nor {listed(map(quoted, self.symbols), 'or')}")
        return sympy.Symbol(name)
