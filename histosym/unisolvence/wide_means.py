"""Means modulo a prime of more than one word, where FLINT's residues are slow one at a time."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy

from histosym.exact.recurrences import Batch, batch_means, batches
from histosym.geometry.shapes import Shape


class _Residues:
    """One residue for each piece, as Python integers, acting as a single ring element. Sums are left unreduced."""

    def __init__(self, values: Any, prime: int) -> None:
        self.values, self.prime = values, prime

    def __add__(self, other: "_Residues | int") -> "_Residues":
        return _Residues(self.values + (other if isinstance(other, int) else other.values), self.prime)

    def __mul__(self, other: "_Residues | int") -> "_Residues":
        if isinstance(other, int):
            return _Residues(self.values * other, self.prime)
        return _Residues(self.values * other.values % self.prime, self.prime)

    __radd__, __rmul__ = __add__, __mul__

    def __eq__(self, other: Any) -> bool:
        return bool(np.all(self.values == other.values))


def integer_means(shapes: Sequence[Shape], degree: int, residue: Callable[[sympy.Expr], Any], prime: int) -> np.ndarray:
    """Integers that are congruent to the entries of `monomial_means`."""

    def packed(entries: np.ndarray) -> np.ndarray:
        rows = (_Residues(row, prime) for row in entries.reshape(-1, entries.shape[-1]))
        return np.fromiter(rows, dtype=object).reshape(*entries.shape[:-1], 1)

    def constant(number: sympy.Expr) -> _Residues:
        return _Residues(np.array([int(residue(number))], dtype=object), prime)

    result = None
    for batch in batches(shapes, lambda number: int(residue(number))):
        one_piece = Batch(batch.reference, np.array([0]), packed(batch.offset), packed(batch.matrix), None)
        columns = batch_means([one_piece], 1, degree, constant)[0]
        means = np.array([np.broadcast_to(column.values, batch.owners.shape) for column in columns])
        result = np.zeros((len(shapes), len(columns)), dtype=object) if result is None else result
        if batch.share is None:
            result[batch.owners] = means.T
        else:
            np.add.at(result, batch.owners, (means * batch.share).T)
    return np.asarray(result)
