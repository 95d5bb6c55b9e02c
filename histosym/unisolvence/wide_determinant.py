"""Determinants modulo a prime of several words, by elimination in blocks. FLINT's own takes five times as long."""

import random
from collections.abc import Callable, Sequence

import numpy as np
from flint import fmpz_mod_ctx, fmpz_mod_mat
from sympy.combinatorics import Permutation

from histosym.unisolvence.remainders import Remainders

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
    """As many as it has columns."""
    reduced, rank = panel.transpose().rref()
    if rank < panel.ncols():
        return None
    rows: list[int] = []
    for row in range(panel.nrows()):
        if len(rows) < rank and reduced[len(rows), row] != 0:
            rows.append(row)
    return rows
