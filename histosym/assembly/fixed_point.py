"""The matrix of means of an orthonormal basis, to many more bits than a float has."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from histosym.assembly import BulkRing
from histosym.assembly.recurrences import CELL_MEANS
from histosym.geometry.cubature import Batch
from histosym.geometry.shapes import Shape
from histosym.numbers.fixed_point import LIMB_BITS, FixedPoint, joined
from histosym.numbers.precision import at_precision
from histosym.spaces.basis import Basis
from histosym.spaces.frame import Frame
from histosym.spaces.monomials import LowerSet, exponents

_FUNCTIONS_AT_ONCE = 64
_ENTRIES_AT_ONCE = 2**18


class _Ring:
    """The constants that the recurrences ask for."""

    def __init__(self, count: int, low: int) -> None:
        self.low, self.ones = low, FixedPoint.from_integers(np.ones((1, count), object))

    def ratios(self, numerators: Sequence[int], denominator: int) -> FixedPoint:
        return FixedPoint.from_rationals([fmpq(top, denominator) for top in numerators], self.low)[:, None]

    def vanishes(self, values: FixedPoint) -> bool:
        return not any(part.any() for part in (values.radius, *values.limbs))


class _Block(NamedTuple):
    """Some functions, with their coefficients of the monomials that any of them holds."""

    functions: list[int]
    monomials: np.ndarray
    coefficients: FixedPoint


def _blocks(basis: Basis, chosen: list[int], low: int) -> Iterator[_Block]:
    """The coefficients in dense blocks. Functions of one parity and of nearby degrees share their few monomials."""
    powers, groups = exponents(basis.dimension, basis.degree), defaultdict(list)
    for number, function in enumerate(chosen):
        groups[tuple(k % 2 for k in powers[function] if basis.cell.is_mirrored)].append(number)
    for group in groups.values():
        for start in range(0, len(group), _FUNCTIONS_AT_ONCE):
            functions = group[start : start + _FUNCTIONS_AT_ONCE]
            places, values = zip(*(basis.terms[chosen[number]] for number in functions), strict=True)
            held = np.concatenate(places)
            monomials = np.flatnonzero(np.bincount(held))
            columns = np.searchsorted(monomials, held)
            filled = FixedPoint.from_rationals([value for row in values for value in row], low)
            coefficients = FixedPoint.zeros((len(functions), len(monomials)), low)
            coefficients[np.repeat(range(len(functions)), list(map(len, places))), columns] = filled
            yield _Block(functions, monomials, coefficients)


def _monomial_means(batch: Batch, pieces: slice, degree: int, low: int) -> FixedPoint:
    """Entry [j, p] is the mean of monomial j over piece p, times the piece's share of its shape's measure."""
    offset, matrix = (FixedPoint.from_balls(part[..., pieces], low) for part in (batch.offset, batch.matrix))
    recurrence: Any = CELL_MEANS[batch.cell]  # written for NumPy's arrays, which these act like
    means = joined(recurrence(offset, matrix, LowerSet.total(len(batch.offset), degree), _Ring(offset.shape[1], low)))
    return means if batch.share is None else means * FixedPoint.from_balls(batch.share[pieces], low)


@dataclass(frozen=True)
class FixedPointRing(BulkRing):
    """Balls in fixed point, for the ``chosen`` functions of a basis. The aim is radii below 2^-bits."""

    chosen: list[int]
    bits: int

    def plain_rows(self, shapes: Sequence[Shape], basis: Basis, frame: Frame) -> FixedPoint:
        """The transpose of the matrix, so that each function has a radius of its own."""
        chosen, bits = self.chosen, self.bits
        low = -((bits + 10) // LIMB_BITS + 1)
        blocks = list(_blocks(basis, chosen, low))
        cancelling = max(np.abs(block.coefficients.middle).sum(axis=1).max() for block in blocks)
        finest = -((bits + 4 + int(np.log2(cancelling))) // LIMB_BITS + 1)
        with at_precision(max(128, 24 - LIMB_BITS * finest)):
            groups = frame.pull(shapes)
        order, rows, owners = np.argsort([number for block in blocks for number in block.functions]), [], []
        for batch in groups:
            step = max(64, _ENTRIES_AT_ONCE // basis.size)
            for pieces in (slice(start, start + step) for start in range(0, len(batch.owners), step)):
                means = _monomial_means(batch, pieces, basis.degree, finest)
                rows.append(joined([b.coefficients.times(means[b.monomials], low) for b in blocks])[order])
                owners.append(batch.owners[pieces])
        result, owner = joined(rows, axis=1), np.concatenate(owners)
        if np.array_equal(owner, range(len(shapes))):
            return result
        by_owner = np.argsort(owner, kind="stable")
        starts = np.flatnonzero(np.diff(owner[by_owner], prepend=-1))
        return result.summed(lambda array: np.add.reduceat(array[:, by_owner], starts, axis=1))
