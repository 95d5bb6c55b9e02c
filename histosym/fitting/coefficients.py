"""A fit's coefficients in a named basis."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from histosym.fitting.display import markdown_table, text_table
from histosym.fitting.expansion import Expansion
from histosym.fitting.named_bases import NamedBasis
from histosym.fitting.powers import decimal_text, in_space
from histosym.fitting.series import SHOWN_DIGITS, Series, convert
from histosym.spaces import Space


@dataclass(frozen=True, repr=False, eq=False)
class Coefficients(Mapping[str, float]):
    """From the label of each basis function to its coefficient, in the basis's order. NumPy takes it as an array.

    ``convention`` states the order and the normalisation. ``standard_errors`` are estimates, and None without sigma.
    """

    basis: str
    convention: str
    labels: tuple[str, ...]
    standard_errors: np.ndarray | None
    _numbers: tuple[int, ...]
    _series: Series

    def decimals(self, digits: int = SHOWN_DIGITS) -> list[Decimal]:
        """Each as long as it must be for the sum to be right to this many digits of the data, whatever cancels."""
        values = self._series.decimals(digits)
        return [values[k] for k in self._numbers]

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        return np.array(self.decimals(17), dtype or float)

    def __getitem__(self, label: str) -> float:
        if label not in self.labels:
            raise KeyError(label)
        return float(self._series.coefficients[self._numbers[self.labels.index(label)]])

    def __iter__(self) -> Iterator[str]:
        return iter(self.labels)

    def __len__(self) -> int:
        return len(self.labels)

    def to_json(self) -> dict[str, Any]:
        values = [value if np.isfinite(value) else None for value in np.array(self).tolist()]
        return {
            "basis": self.basis,
            "convention": self.convention,
            "labels": list(self.labels),
            "values": values,
            "decimals": list(map(decimal_text, self.decimals(16))),
            "standard_errors": None if self.standard_errors is None else self.standard_errors.tolist(),
        }

    def table(self) -> tuple[list[str], list[list[Any]]]:
        """A header and rows, to be saved."""
        columns = {"function": self.labels, "coefficient": np.array(self).tolist()}
        if self.standard_errors is not None:
            columns["standard_error"] = self.standard_errors.tolist()
        return list(columns), list(map(list, zip(*columns.values(), strict=True)))

    def _shown(self, quote: str = "") -> tuple[list[str], list[list[str]]]:
        rows = [[quote + name + quote, decimal_text(c)] for name, c in zip(self.labels, self.decimals(), strict=True)]
        if self.standard_errors is None:
            return [self.basis, "coefficient"], rows
        rows = [[*row, f"{error:.3g}"] for row, error in zip(rows, self.standard_errors, strict=True)]
        return [self.basis, "coefficient", "standard error (estimate)"], rows

    def __str__(self) -> str:
        return f"{text_table(*self._shown())}\nThe basis: {self.convention}."

    __repr__ = __str__

    def _repr_markdown_(self) -> str:
        return f"{markdown_table(*self._shown('`'))}\n\nThe basis: {self.convention}."


def coefficients_in(
    name: str, basis: NamedBasis, space: Space, fitted: Expansion, scale: float, noise: Expansion | None
) -> Coefficients:
    """Each column of ``noise`` is what one of the independent errors, at its standard deviation, adds to the fit."""

    def converted(expansion: Expansion, columns: np.ndarray, size: float) -> list[Series]:
        if basis.is_of_space:
            return in_space(expansion, columns, space, basis.members, size)
        return convert(expansion, columns, basis.members, size)

    numbers, errors = tuple(basis.labels), None
    if noise is not None:
        patch = noise.patches[0]
        fewer = np.linalg.qr(patch.coefficients.T).R.T  # columns with the same covariance
        parts = np.array([series.decimals() for series in converted(noise, fewer, patch.size)], float)
        errors = np.hypot.reduce(np.abs(parts), axis=0)[list(numbers)]
    (series,) = converted(fitted, fitted.first_column, scale)
    return Coefficients(name, basis.convention, tuple(basis.labels.values()), errors, numbers, series)
