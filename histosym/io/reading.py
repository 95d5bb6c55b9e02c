"""A configuration together with what else its file held."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple, Protocol

import sympy

from histosym.configuration import Configuration
from histosym.errors import InputError, located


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


@dataclass(frozen=True, repr=False)
class Reading:
    """A file as it was read.

    ``notes`` says how, one sentence each. ``places`` says where each support stood, such as "line 7".
    ``resolution`` is half a unit in the last typed place of the coordinates, or None if they show no rounding.
    ``axes`` has the name and unit of each coordinate, or is empty if the file has neither.
    ``surplus`` lists what the file holds that saving the configuration would not keep.
    """

    config: Configuration
    notes: tuple[str, ...]
    places: tuple[str, ...]
    resolution: float | None = None
    source: str = ""
    _data: Data | None = field(default=None, compare=False)
    axes: tuple[Label, ...] = ()
    surplus: tuple[str, ...] = ()

    @property
    def data_columns(self) -> tuple[str, ...]:
        """The names of the columns of numbers that are neither geometry nor an index."""
        return self._data.names if self._data else ()

    def column(self, name: str) -> tuple[sympy.Expr, ...]:
        """The exact numbers, one a support, in the column with this name or this number (from 1)."""
        with located(self.source):
            return self._columns().column(str(name))

    def label(self, name: str) -> Label:
        """The name and the unit of the column that `column` gives."""
        with located(self.source):
            return self._columns().label(str(name))

    @property
    def axis_labels(self) -> tuple[str, ...]:
        return tuple(map(str, self.axes))

    def _columns(self) -> Data:
        if self._data is None:
            raise InputError("a JSON configuration has no data columns; use a table, such as a .csv file")
        return self._data

    def __repr__(self) -> str:
        return "\n  ".join([f"{self.source}: {self.config}", *self.notes])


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
