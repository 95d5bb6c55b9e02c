"""What a caller says about a file, and what is read from it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple, Protocol, TypeVar

import sympy

from histosym.configuration import Configuration
from histosym.errors import InputError, located
from histosym.wording import listed, quoted

T = TypeVar("T")


@dataclass(frozen=True)
class Options:
    """The keywords of `histosym.io.read`, which describes them, and the dimension of the domain if it is known.

    ``lines`` has the first and the last line of each range. A range that runs to the end has no last.
    """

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
    lines: tuple[tuple[int, int | None], ...] = ()
    radius: sympy.Expr | None = None
    values: tuple[str, ...] = ()

    def includes(self, line: int) -> bool:
        """Whether ``skip`` and ``lines`` leave this line, counted from 1, in the table."""
        if self.lines:
            return any(first <= line <= (last or line) for first, last in self.lines)
        return line > (self.skip or 0)

    @property
    def states_start(self) -> bool:
        """Whether the user has said where the table starts, so that its first row is not in doubt."""
        return self.skip is not None or bool(self.lines)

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


class Label(NamedTuple):
    """What a file calls a quantity. ``unit`` is "" if it names none."""

    name: str
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit else self.name


class Data(Protocol):
    """The columns of a table, which become numbers only when asked for."""

    @property
    def names(self) -> tuple[str, ...]: ...

    def column(self, name: str) -> tuple[sympy.Expr, ...]: ...

    def label(self, name: str) -> Label: ...

    def aligned(self, values: Sequence[T]) -> Sequence[T]: ...


@dataclass(frozen=True, repr=False)
class Reading:
    """A file as it was read: the configuration, the columns of data, and each guess that was made.

    `histosym.io.read` returns one. It cannot be changed.

    Attributes
    ----------
    config : Configuration
        The supports, with the domain and the space.
    notes : tuple of str
        How the file was read, one sentence each.
    places : tuple of str
        Where each support stands in the file, such as "line 7".
    resolution : float or None
        Half a unit in the last typed place of the coordinates, or None if they show no rounding.
    source : str
        The name of the file.
    axes : tuple of Label
        The name and the unit of each coordinate. It is empty if the file gives neither.
    surplus : tuple of str
        What the file holds that saving the configuration would not keep.
    warnings : tuple of str
        The lines and columns that may have been misread, each with the option that settles it.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from histosym.io import read
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = (path := pathlib.Path(folder, "bins.csv")).write_text("low,high,rain [mm]\\n0,1,2.5\\n1,3,4\\n")
    ...     reading = read(path)
    >>> reading.notes
    ("Columns: low from 'low', high from 'high'; data in 'rain [mm]'.",)
    >>> reading.places, reading.column("rain"), reading.label("rain").unit
    (('line 2', 'line 3'), (5/2, 4), 'mm')
    """

    config: Configuration
    notes: tuple[str, ...]
    places: tuple[str, ...]
    resolution: float | None = None
    source: str = ""
    _data: Data | None = field(default=None, compare=False)
    axes: tuple[Label, ...] = ()
    surplus: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def data_columns(self) -> tuple[str, ...]:
        """The names of the columns of numbers that are neither geometry nor an index."""
        return self._data.names if self._data else ()

    def column(self, name: str) -> tuple[sympy.Expr, ...]:
        """The numbers in a column of the table.

        Parameters
        ----------
        name : str
            The column's name, with or without its unit, or its number from 1.

        Returns
        -------
        tuple of sympy.Expr
            One exact number for each support.

        Raises
        ------
        InputError
            If there is no such column, or one of its cells is not a number.
        """
        with located(self.source):
            return self._columns().column(str(name))

    def label(self, name: str) -> Label:
        """What the file calls a column.

        Parameters
        ----------
        name : str
            The column's name, with or without its unit, or its number from 1.

        Returns
        -------
        Label
            Its ``name``, and its ``unit``, which is "" if the file gives none.

        Raises
        ------
        InputError
            If there is no such column, or its numbers carry different units.
        """
        with located(self.source):
            return self._columns().label(str(name))

    def aligned(self, values: Sequence[T]) -> Sequence[T]:
        """Match values from another file to the supports.

        Parameters
        ----------
        values : sequence
            One for each layer of the table, those of thickness 0 included.

        Returns
        -------
        sequence
            The values of the layers that were kept. A sequence of another length is returned as it is.
        """
        return self._data.aligned(values) if self._data else values

    @property
    def axis_labels(self) -> tuple[str, ...]:
        """The ``axes`` as text, such as "x [mm]"."""
        return tuple(map(str, self.axes))

    def _columns(self) -> Data:
        if self._data is None:
            raise InputError("a JSON configuration has no data columns; use a table, such as a .csv file")
        return self._data

    def __repr__(self) -> str:
        return "\n  ".join([f"{self.source}: {self.config}", *self.notes, *map("warning: {}".format, self.warnings)])


def resolution_of(numbers: Iterable[Decimal | None]) -> float | None:
    """Half a unit in the last place to which these numbers were rounded. Whole numbers count as exact.

    None stands for a formula. A few decimals among many formulas are exact too, as 0.5 is among cosines.

    Programs drop trailing zeros, so it is the finest place among the largest numbers. The next decade down counts
    too, as the largest may be just 1.0, unless it only has the one more place that fixed precision would give it.

    >>> resolution_of(map(Decimal, ["1.0", "0.5", "0.4263", "6.123e-17"]))
    5e-05
    """
    typed = list(numbers)
    decimals = list(filter(None, typed))
    if sum(number is None for number in typed) > 4 * len(decimals):
        return None
    finest: dict[int, int] = {}  # by decade
    for number in decimals:
        finest[number.adjusted()] = min(finest.get(number.adjusted(), 0), int(number.as_tuple().exponent))
    sizes = sorted(finest, reverse=True)
    places = [finest[size] for size in sizes if finest[size] < 0 and size > sizes[0] - 12]
    if not places:
        return None
    place = places[1] if len(places) > 1 and places[1] < places[0] - 1 else places[0]
    return float(f"5e{place - 1}") or None
