"""Means modulo a prime of several words, where FLINT's residues are slow one at a time."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from operator import add, mul
from typing import Any

import numpy as np
import sympy

from histosym.exact.recurrences import batch_means
from histosym.geometry.batches import Batch, batches, object_array
from histosym.geometry.shapes import Shape
from histosym.spaces.monomials import exponents
from histosym.unisolvence.remainders import MOST_HEIGHT, Remainders


class _Residues:
    """A whole number for each piece, all acting as one ring element. They are reduced only when they must be.

    No number is larger in size than ``bound``, and no remainder than ``height``.
    """

    def __init__(self, ring: Remainders, values: np.ndarray, bound: int, height: int | None = None) -> None:
        self.ring, self.values, self.bound = ring, values, bound
        self.height = ring.height if height is None else height

    def __add__(self, other: "_Residues | int") -> "_Residues":
        return self if isinstance(other, int) and not other else self._combined(add, other)

    def __mul__(self, other: "_Residues | int") -> "_Residues":
        if isinstance(other, int):
            self.reduced()  # once, and not each multiple by itself
        return self._combined(mul, other)

    __radd__, __rmul__ = __add__, __mul__

    def __eq__(self, other: Any) -> bool:
        return bool(np.all(self.values == other.values))

    def _combined(self, operation: Callable[[Any, Any], Any], other: "_Residues | int") -> "_Residues":
        ring = self.ring
        if isinstance(other, int):
            other = _whole(ring, other)
        while (bound := operation(self.bound, other.bound)) > ring.capacity:
            (self if self.bound > other.bound else other).reduced()
        while (height := operation(self.height, other.height)) > MOST_HEIGHT:
            higher = self if self.height > other.height else other
            higher.values, higher.height = ring.centred(higher.values.copy()), ring.height
        return _Residues(ring, operation(self.values, other.values), bound, height)

    def reduced(self) -> np.ndarray:
        """The remainders of small numbers."""
        if self.bound > self.ring.small or self.height > self.ring.height:
            self.values = self.ring.reduce(self.values[:, None])[:, 0]
            self.bound, self.height = self.ring.small, self.ring.height
        return self.values


@lru_cache(maxsize=2**8)
def _whole(ring: Remainders, number: int) -> _Residues:
    return _Residues(ring, ring.table([number]), abs(number), min(abs(number), ring.height))


def wide_means(
    shapes: Sequence[Shape], degree: int, residue: Callable[[sympy.Expr], Any], ring: Remainders
) -> np.ndarray:
    """`monomial_means` as small numbers of the ring."""

    def packed(entries: np.ndarray) -> np.ndarray:
        rows = (_Residues(ring, ring.pack(row), ring.prime) for row in entries.reshape(-1, entries.shape[-1]))
        return object_array(list(rows), *entries.shape[:-1], 1)

    @cache
    def constant(number: sympy.Expr) -> _Residues:
        return _Residues(ring, ring.table([int(residue(number))]), ring.prime)

    result = np.empty((len(exponents(shapes[0].dimension, degree)), len(ring.moduli), len(shapes)), dtype=np.float32)
    for batch in batches(shapes, lambda number: int(residue(number))):
        one_piece = Batch(batch.reference, np.array([0]), packed(batch.offset), packed(batch.matrix), None)
        columns = batch_means([one_piece], 1, degree, constant)[0]
        share = None if batch.share is None else packed(batch.share)[0]
        starts = np.flatnonzero(np.diff(batch.owners, prepend=-1))
        for place, column in zip(result, columns, strict=True):
            if share is not None:
                sums = np.add.reduceat((column * share).reduced(), starts, axis=1)
                column = _Residues(ring, sums, len(batch.owners) * ring.small, len(batch.owners) * ring.height)
            place[:, batch.owners[starts]] = column.reduced()
    return result.transpose(1, 2, 0)
