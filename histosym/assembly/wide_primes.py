"""Means and determinants modulo a prime of several words, at the speed of NumPy and BLAS."""

import math
import random
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from operator import add, mul
from typing import Any

import numpy as np
import sympy
from flint import fmpz, fmpz_mod_ctx, fmpz_mod_mat
from sympy.combinatorics import Permutation

from histosym.assembly import BulkRing, Columns, monomials_of, polynomials_of
from histosym.assembly.recurrences import batch_means
from histosym.geometry.cubature import Batch, batches, object_array
from histosym.geometry.shapes import Shape

# ----------------------------------------------------------------------------------------------------------------------
# Matrices modulo a prime of several words, as their remainders by small primes, which BLAS multiplies exactly.
#
# Every float here is a whole number below 2⁵³, so no operation on one rounds. docs/verdicts.md has the method.

MOST_HEIGHT = 2**52  # the largest size that a remainder may reach before it is centred
_LEAST_TERMS = 64  # a sum may always have this many terms, which is more than there are small primes


class Remainders:
    """An array [small prime, row, column] stands for whole numbers, and they for their classes modulo ``prime``.

    What `pack` and `reduce` return is at most ``small`` in size. `reduce` takes numbers up to ``capacity``, which is
    enough for a small number plus ``terms`` products of two.
    """

    def __init__(self, prime: int, terms: int) -> None:
        self.prime = prime
        candidate = largest = 2 * math.isqrt(MOST_HEIGHT // (max(terms, _LEAST_TERMS) + 1)) - 4
        self.height = largest // 2 + 2
        self.small = _LEAST_TERMS * largest * prime // 2
        self.capacity = (max(terms, 1) + 1) * self.small**2
        moduli: list[int] = []
        while math.prod(moduli) <= 4 * self.capacity:
            if fmpz(candidate := candidate - 1).is_prime():
                moduli.append(candidate)
        whole = math.prod(moduli)
        self._moduli, self.moduli = moduli, np.array(moduli, dtype=float)[:, None]
        self._inverses = self.centred(np.array([[float(pow(whole // m, -1, m))] for m in moduli]))
        self._weights = [whole // m % prime for m in moduli] + [-whole % prime]
        self._rebase = self.table(self._weights)

    def table(self, numbers: list[int]) -> np.ndarray:
        """Entry [m, k] is the centred remainder of number k by small prime m, with no reduction modulo ``prime``."""
        return self.centred(np.array([[number % m for number in numbers] for m in self._moduli], dtype=float))

    def centred(self, values: np.ndarray) -> np.ndarray:
        """In place: each row less a multiple of its small prime m, which leaves at most m/2 + 2 ≤ ``height``."""
        multiples = values * (1 / self.moduli)
        np.rint(multiples, out=multiples)
        multiples *= self.moduli
        values -= multiples
        return values

    def pack(self, numbers: np.ndarray) -> np.ndarray:
        """The remainders of an array of Python's integers, which are first reduced modulo ``prime``."""
        return self.table((numbers % self.prime).ravel().tolist()).reshape(-1, *numbers.shape)

    def _coordinates(self, values: np.ndarray) -> np.ndarray:
        """y and a with number = Σ y_i·M/m_i − a·M, where M = Π m_i. The number is below M/4, so a is the nearest."""
        shares = self.centred(self.centred(values.reshape(len(values), -1).astype(float)) * self._inverses)
        return np.vstack([shares, np.rint((1 / self.moduli).T @ shares)])

    def reduce(self, values: np.ndarray) -> np.ndarray:
        """Numbers of the same classes and of size at most ``small``: Σ y_i·(M/m_i mod p) + a·(−M mod p).

        Here p is ``prime``, and y, a, M and m_i are as in `_coordinates`.
        """
        result = np.empty(values.shape)
        step = max(1, 2**11 // max(values.shape[2], 1))  # rows that stay in the cache
        for start in range(0, values.shape[1], step):
            part = values[:, start : start + step]
            result[:, start : start + step] = self.centred(self._rebase @ self._coordinates(part)).reshape(part.shape)
        return result

    def unpack(self, values: np.ndarray) -> np.ndarray:
        """The inverse of `pack`: an array of Python's integers, from 0 to ``prime`` − 1."""
        coordinates = self._coordinates(values).astype(np.int64).astype(object)
        return np.asarray(np.array(self._weights, dtype=object) @ coordinates % self.prime).reshape(values.shape[1:])

    def less_product(self, start: np.ndarray, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """start − left·right, reduced."""
        result = start.astype(float)
        for part, a, b in zip(result, left, right, strict=True):
            part -= a.astype(float) @ b.astype(float)
        return self.reduce(result)


# ----------------------------------------------------------------------------------------------------------------------
# Means modulo a prime of several words, where FLINT's residues are slow one at a time.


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
            self.reduced()  # reducing now saves reducing each of its multiples later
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
        """Reduce the numbers in place to a size of at most ``ring.small``, and return their remainders."""
        if self.bound > self.ring.small or self.height > self.ring.height:
            self.values = self.ring.reduce(self.values[:, None])[:, 0]
            self.bound, self.height = self.ring.small, self.ring.height
        return self.values


@lru_cache(maxsize=2**8)
def _whole(ring: Remainders, number: int) -> _Residues:
    return _Residues(ring, ring.table([number]), abs(number), min(abs(number), ring.height))


class WideResidues(BulkRing):
    """Residues as small numbers of ``ring``. ``residue`` takes an exact number modulo its prime."""

    def __init__(self, residue: Callable[[sympy.Expr], Any], ring: Remainders) -> None:
        self.residue, self.ring, self._constant = residue, ring, cache(self._reduced)

    def _reduced(self, number: sympy.Expr) -> _Residues:
        return _Residues(self.ring, self.ring.table([int(self.residue(number))]), self.ring.prime)

    def _packed(self, entries: np.ndarray) -> np.ndarray:
        ring = self.ring
        rows = (_Residues(ring, ring.pack(row), ring.prime) for row in entries.reshape(-1, entries.shape[-1]))
        return object_array(list(rows), *entries.shape[:-1], 1)

    def plain_rows(self, shapes: Sequence[Shape], space: Columns, frame: None) -> np.ndarray:
        """Entry [m, i, j] is the remainder of the entry [i, j] by modulus m. The polynomials must be monomials."""
        ring, monomials = self.ring, monomials_of(space, shapes[0].dimension)
        chosen = [monomials.place[alpha] for ((alpha, _),) in polynomials_of(space)]
        result = np.empty((len(chosen), len(ring.moduli), len(shapes)), dtype=np.float32)
        for batch in batches(shapes, lambda number: int(self.residue(number))):
            whole = Batch(batch.reference, np.array([0]), self._packed(batch.offset), self._packed(batch.matrix), None)
            columns = batch_means([whole], 1, monomials, self._constant)[0, chosen]
            share = None if batch.share is None else self._packed(batch.share)[0]
            starts = np.flatnonzero(np.diff(batch.owners, prepend=-1))
            for place, column in zip(result, columns, strict=True):
                if share is not None:
                    sums = np.add.reduceat((column * share).reduced(), starts, axis=1)
                    column = _Residues(ring, sums, len(batch.owners) * ring.small, len(batch.owners) * ring.height)
                place[:, batch.owners[starts]] = column.reduced()
        return result.transpose(1, 2, 0)


# ----------------------------------------------------------------------------------------------------------------------
# Determinants modulo a prime of several words, by elimination in blocks. FLINT's own takes five times as long.

_BLOCK = 96
_ENTRIES_AT_ONCE = 2**20


def regular_rows(
    entries: Callable[[Sequence[int]], np.ndarray], count: int, size: int, ring: Remainders
) -> tuple[list[int], int] | None:
    """``size`` of the ``count`` rows, rising, and their determinant; None if the rank is less than ``size``.

    ``entries`` gives any rows of the matrix as small numbers of the ring, which must be made for ``size`` terms.
    """
    prime, context = ring.prime, fmpz_mod_ctx(ring.prime)
    order = np.array(random.Random(0).sample(range(count), count))  # in this order few blocks are singular
    table = np.empty((len(ring.moduli), count, size), dtype=np.float32)  # which holds whole numbers up to 2²⁴
    step = max(1, _ENTRIES_AT_ONCE // size)
    for start in range(0, count, step):
        table[:, start : start + step] = entries(order[start : start + step].tolist())

    def matrix(values: np.ndarray) -> fmpz_mod_mat:
        return fmpz_mod_mat(ring.unpack(values).tolist(), context)

    determinant = 1
    for k in range(0, size, _BLOCK):  # Crout: L takes the place of the columns done, and U of the rows
        end = min(k + _BLOCK, size)
        table[:, k:, k:end] = ring.less_product(table[:, k:, k:end], table[:, k:, :k], table[:, :k, k:end])
        pivot = matrix(table[:, k:end, k:end])
        if not (factor := int(pivot.det())):
            if (chosen := _independent_rows(matrix(table[:, k:, k:end]))) is None:
                return None
            for i, j in enumerate(chosen):  # these rise, so no swap moves a row that is chosen later
                table[:, [k + i, k + j]], order[[k + i, k + j]] = table[:, [k + j, k + i]], order[[k + j, k + i]]
            pivot = matrix(table[:, k:end, k:end])
            factor = int(pivot.det())
        determinant = determinant * factor % prime
        if end < size:
            rest = ring.less_product(table[:, k:end, end:], table[:, k:end, :k], table[:, :k, end:])
            inverse = np.array(list(map(int, pivot.inv().entries())), dtype=object).reshape(end - k, -1)
            table[:, k:end, end:] = ring.reduce(ring.pack(inverse) @ rest)
    sign = Permutation(np.argsort(order[:size]).tolist()).signature()
    return sorted(order[:size].tolist()), sign * determinant % prime


def _independent_rows(panel: fmpz_mod_mat) -> list[int] | None:
    """The first rows of a tall matrix that form a regular square one; None if its columns are dependent."""
    reduced, rank = panel.transpose().rref()
    if rank < panel.ncols():
        return None
    rows: list[int] = []
    for row in range(panel.nrows()):
        if len(rows) < rank and reduced[len(rows), row] != 0:
            rows.append(row)
    return rows
