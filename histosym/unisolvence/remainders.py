"""Matrices modulo a prime of several words, as their remainders by small primes, which BLAS multiplies exactly.

Every float here is a whole number below 2⁵³, so no operation on one rounds. docs/verdicts.md has the method.
"""

import math

import numpy as np
from flint import fmpz

MOST_HEIGHT = 2**52  # of a remainder that is not yet centred
_LEAST_TERMS = 64  # more than there are small primes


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
        """The remainders of these numbers as they are."""
        return self.centred(np.array([[number % m for number in numbers] for m in self._moduli], dtype=float))

    def centred(self, values: np.ndarray) -> np.ndarray:
        """In place: each row less a multiple of its small prime m, which leaves at most m/2 + 2 ≤ ``height``."""
        multiples = values * (1 / self.moduli)
        np.rint(multiples, out=multiples)
        multiples *= self.moduli
        values -= multiples
        return values

    def pack(self, numbers: np.ndarray) -> np.ndarray:
        """From an array of Python's integers."""
        return self.table((numbers % self.prime).ravel().tolist()).reshape(-1, *numbers.shape)

    def _coordinates(self, values: np.ndarray) -> np.ndarray:
        """y and a with number = Σ y_i·M/m_i − a·M, where M = Π m_i. The number is below M/4, so a is the nearest."""
        shares = self.centred(self.centred(values.reshape(len(values), -1).astype(float)) * self._inverses)
        return np.vstack([shares, np.rint((1 / self.moduli).T @ shares)])

    def reduce(self, values: np.ndarray) -> np.ndarray:
        """Small numbers of the same classes: that sum, with M/m_i and −M taken modulo the prime."""
        result = np.empty(values.shape)
        step = max(1, 2**11 // max(values.shape[2], 1))  # rows that stay in the cache
        for start in range(0, values.shape[1], step):
            part = values[:, start : start + step]
            result[:, start : start + step] = self.centred(self._rebase @ self._coordinates(part)).reshape(part.shape)
        return result

    def unpack(self, values: np.ndarray) -> np.ndarray:
        """To an array of Python's integers, from 0 to the prime."""
        coordinates = self._coordinates(values).astype(np.int64).astype(object)
        return np.asarray(np.array(self._weights, dtype=object) @ coordinates % self.prime).reshape(values.shape[1:])

    def less_product(self, start: np.ndarray, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """start − left·right, reduced."""
        result = start.astype(float)
        for part, a, b in zip(result, left, right, strict=True):
            part -= a.astype(float) @ b.astype(float)
        return self.reduce(result)
