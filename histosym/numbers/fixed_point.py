"""Arrays of balls in fixed point, at NumPy's and BLAS's speed. For a few hundred bits this far outruns Arb.

A midpoint is Σ limbs[k]·2^(20·(low + k)), where each limb is an array of whole floats of size at most 2¹⁹. Sums of
their products stay below 2⁵³, so they are exact in any order. Only dropping low limbs rounds, and the radius takes
that in.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import frexp
from typing import Any

import numpy as np
from flint import fmpq

from histosym.errors import UndecidedError
from histosym.numbers.rounding import SAFETY, gamma

LIMB_BITS = 20
MOST_LIMBS = 24  # on either side of the point, which keeps every radius and product well within float64's range
_BASE = 2.0**LIMB_BITS
_MOST_TERMS = 2**14  # products of limbs in one sum, which leaves room for a carry
_LARGE = 1000  # entries


@dataclass(eq=False)
class FixedPoint:
    limbs: list[np.ndarray]
    low: int
    radius: np.ndarray

    __array_ufunc__ = None  # NumPy leaves mixed operations to this class

    @classmethod
    def zeros(cls, shape: tuple[int, ...], low: int) -> "FixedPoint":
        return cls([np.zeros(shape)], low, np.zeros(shape))

    @classmethod
    def from_integers(cls, values: np.ndarray, low: int = 0) -> "FixedPoint":
        """Exactly these Python integers, times 2^(20·low)."""
        numbers = values.ravel().tolist()
        pairs = max(map(int.bit_length, numbers)) // (2 * LIMB_BITS) + 1
        data = b"".join([number.to_bytes(5 * pairs, "little", signed=True) for number in numbers])
        wide = (np.frombuffer(data, np.uint8).reshape(-1, 5) @ 256.0 ** np.arange(5)).reshape(-1, pairs).T.copy()
        wide[-1] -= _BASE**2 * (wide[-1] >= _BASE**2 / 2)
        limbs = [limb.reshape(values.shape) for pair in wide for limb in (pair, np.zeros(len(pair)))]
        return _carried(limbs, low, np.zeros(values.shape))

    @classmethod
    def from_rationals(cls, values: Sequence[fmpq], low: int) -> "FixedPoint":
        """Balls that hold these numbers, to a level below the point."""
        bits = -LIMB_BITS * low
        result = cls.from_integers(np.array([(int(value.p) << bits) // int(value.q) for value in values], object), low)
        result.radius += _BASE**low
        return result

    @classmethod
    def from_balls(cls, values: np.ndarray, low: int) -> "FixedPoint":
        """The same for an array of Arb numbers. A zero stays exact."""
        if not all(ball.is_finite() and ball.rad() < 1 for ball in values.flat):
            raise UndecidedError("the balls are too wide for fixed point")
        result = cls.from_rationals([ball.mid().fmpq() for ball in values.flat], low)
        result.radius += [float(ball.rad()) for ball in values.flat]
        result.radius *= [0 if ball.is_zero() else SAFETY for ball in values.flat]
        return result.mapped(lambda array: array.reshape(values.shape))

    @classmethod
    def near(cls, values: np.ndarray, low: int) -> "FixedPoint":
        """Exact numbers: these floats, rounded to multiples of 2^(20·low)."""
        rest, limbs = np.rint(values * _BASE**-low), []
        for _ in range(frexp(np.abs(rest).max())[1] // LIMB_BITS + 1):
            higher = np.rint(rest / _BASE)
            limbs.append(rest - higher * _BASE)
            rest = higher
        return _carried(limbs, low, np.zeros(values.shape))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.radius.shape

    @property
    def middle(self) -> np.ndarray:
        """The midpoints in float64. The limbs below the highest cancel at most half of it."""
        total = self.limbs[0] * _BASE**self.low
        for level, limb in enumerate(self.limbs[1:], self.low + 1):
            total += limb * _BASE**level
        return total

    def _sizes(self) -> np.ndarray:
        """The sizes of the midpoints. Of a large array only its two highest limbs are read, and a unit is added."""
        if len(self.limbs) < 3 or self.radius.size < _LARGE:
            return np.abs(self.middle)
        return (np.abs(self.limbs[-1] * _BASE + self.limbs[-2]) + 1) * _BASE ** (self.low + len(self.limbs) - 2)

    def floats(self) -> tuple[np.ndarray, np.ndarray]:
        """Floats, and how far from them any number of each ball can be."""
        middle = self.middle
        return middle, SAFETY * (self.radius + gamma(3) * np.abs(middle))

    def rounded(self, low: int) -> "FixedPoint":
        """Without the limbs below this level."""
        if low <= self.low:
            return self
        limbs = self.limbs[low - self.low :] or [np.zeros(self.shape)]
        return FixedPoint(limbs, low, SAFETY * (self.radius + 0.51 * _BASE**low))

    def mapped(self, choose: Callable[[np.ndarray], np.ndarray]) -> "FixedPoint":
        """Under a function that only picks or moves entries."""
        return FixedPoint(list(map(choose, self.limbs)), self.low, choose(self.radius))

    def summed(self, add: Callable[[np.ndarray], np.ndarray]) -> "FixedPoint":
        """Under a function that adds up entries."""
        return _carried(list(map(add, self.limbs)), self.low, SAFETY * add(self.radius))

    def sum(self, axis: int) -> "FixedPoint":
        return self.summed(lambda array: array.sum(axis=axis))

    def transposed(self) -> "FixedPoint":
        return self.mapped(np.transpose)

    def copy(self) -> "FixedPoint":
        return self.mapped(np.copy)

    def __len__(self) -> int:
        return len(self.radius)

    def __getitem__(self, index: Any) -> "FixedPoint":
        return self.mapped(lambda array: array[index])

    def __setitem__(self, index: Any, other: "FixedPoint") -> None:
        self.low, (self.limbs, theirs) = _aligned([self, other])
        for mine, new in zip([*self.limbs, self.radius], [*theirs, other.radius], strict=True):
            mine[index] = new

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        """What the recurrences for means call."""
        if function is np.zeros_like:
            return FixedPoint.zeros(options["shape"], self.low)
        return joined(*args, **options) if function is np.concatenate else NotImplemented

    def __add__(self, other: "FixedPoint") -> "FixedPoint":
        low, (mine, theirs) = _aligned([self, other])
        return _carried(list(map(np.add, mine, theirs)), low, SAFETY * (self.radius + other.radius))

    def __mul__(self, other: "FixedPoint | np.ndarray") -> "FixedPoint":
        """Entry by entry, as finely as the finer factor. An array must hold Python integers."""
        other = other if isinstance(other, FixedPoint) else FixedPoint.from_integers(other)
        low = max(min(self.low, other.low), self.low + other.low)
        mine, theirs = self._sizes(), other._sizes()
        radius = self.radius * (theirs + other.radius) + mine * other.radius
        result = self._product(other, np.multiply, 1, low - 1, radius).rounded(low)
        result.radius *= (mine + self.radius > 0) & (theirs + other.radius > 0)  # a product with 0 is exact
        return result

    def times(self, other: "FixedPoint", low: int) -> "FixedPoint":
        """The matrix product, to about the level ``low``. Each row has one radius."""
        mine, theirs = self._sizes(), other._sizes() + other.radius
        radius = (self.radius @ theirs.max(axis=1) + mine @ other.radius.max(axis=1))[:, None]
        return self._product(other, np.matmul, len(other), low - 1, radius).rounded(low)

    def _product(self, other: "FixedPoint", multiply: Any, terms: int, low: int, radius: np.ndarray) -> "FixedPoint":
        """From the products of limbs at the level ``low`` and above. An entry is a sum of ``terms`` products."""
        first, pairs = self.low + other.low, min(len(self.limbs), len(other.limbs))
        if terms * pairs > _MOST_TERMS:
            raise UndecidedError("a product is too long for exact sums in float64")
        count = len(self.limbs) + len(other.limbs) - 1
        skipped, sums = min(max(0, low - first), count - 1), []
        term = None
        for level in range(skipped, count):
            mine = range(max(0, level + 1 - len(other.limbs)), min(level + 1, len(self.limbs)))
            sums.append(multiply(self.limbs[mine[0]], other.limbs[level - mine[0]]))
            for k in mine[1:]:
                sums[-1] += (term := multiply(self.limbs[k], other.limbs[level - k], out=term))
        dropped = terms * pairs * _BASE ** (first + skipped + 1) / 3 if skipped else 0
        return _carried(sums, first + skipped, np.broadcast_to(SAFETY * (radius + dropped), sums[0].shape).copy())


def joined(parts: Sequence[FixedPoint], axis: int = 0) -> FixedPoint:
    low, limbs = _aligned(parts)
    levels = [np.concatenate(level, axis) for level in zip(*limbs, strict=True)]
    return FixedPoint(levels, low, np.concatenate([part.radius for part in parts], axis))


def _aligned(parts: Sequence[FixedPoint]) -> tuple[int, list[list[np.ndarray]]]:
    """The lowest level of all, and the limbs of each, filled with zeros to the same levels."""
    low, high = min(part.low for part in parts), max(part.low + len(part.limbs) for part in parts)
    return low, [
        [p.limbs[k - p.low] if 0 <= k - p.low < len(p.limbs) else np.zeros(p.shape) for k in range(low, high)]
        for p in parts
    ]


def _carried(sums: list[np.ndarray], low: int, radius: np.ndarray) -> FixedPoint:
    """Limbs from fresh arrays of larger whole numbers, which are overwritten."""
    level, carry = 0, np.empty(sums[0].shape)
    while level < len(sums):
        np.rint(np.multiply(sums[level], 1 / _BASE, out=carry), out=carry)
        if level + 1 < len(sums):
            sums[level + 1] += carry
        elif carry.any():
            sums.append(carry.copy())
        carry *= _BASE
        sums[level] -= carry
        level += 1
        if max(-low, low + level) > MOST_LIMBS:
            raise UndecidedError("the numbers are too long for fixed point")
    while len(sums) > 1 and not sums[-1].any():
        sums.pop()
    return FixedPoint(sums, low, radius)
