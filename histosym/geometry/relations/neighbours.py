"""Which bounding boxes overlap, among many, without trying every pair."""

from collections.abc import Iterator, Sequence

import numpy as np

from histosym.geometry.relations.body_types import Extent

_LEAF = 64


def neighbours(extents: Sequence[Extent], *, closed: bool = False) -> Iterator[tuple[int, int]]:
    """The pairs i < j whose open boxes meet, or whose closed ones do.

    The exact bounds are replaced by their ranks, so nothing is rounded, and boxes that only touch are told apart.
    """
    if len(extents) > 1:
        ranks = np.stack([_ranks(axis) for axis in zip(*extents, strict=True)], axis=1)
        yield from _Tree(ranks[..., 0], ranks[..., 1] + closed).among(np.arange(len(extents)))


def _ranks(intervals: Extent) -> np.ndarray:
    ends = np.array([end for interval in intervals for end in interval], dtype=object)
    return np.unique(ends, return_inverse=True)[1].reshape(-1, 2)


class _Tree:
    """Halves sets of boxes at the median, and compares two sets only where their hulls meet."""

    def __init__(self, lower: np.ndarray, upper: np.ndarray) -> None:
        self.lower, self.upper = lower, upper

    def among(self, boxes: np.ndarray) -> Iterator[tuple[int, int]]:
        if len(boxes) <= _LEAF:
            yield from ((i, j) for i, j in self._compare(boxes, boxes) if i < j)
            return
        left, right = self._halves(boxes)
        yield from self.among(left)
        yield from self.among(right)
        yield from self._between(left, right)

    def _between(self, these: np.ndarray, those: np.ndarray) -> Iterator[tuple[int, int]]:
        these = self._near(these, those)
        if not len(these):
            return
        fewer, more = sorted((these, self._near(those, these)), key=len)
        if len(fewer) * len(more) <= _LEAF**2:
            yield from ((min(pair), max(pair)) for pair in self._compare(fewer, more))
            return
        for half in self._halves(more):
            yield from self._between(fewer, half)

    def _near(self, boxes: np.ndarray, others: np.ndarray) -> np.ndarray:
        lower, upper = self.lower[others].min(axis=0), self.upper[others].max(axis=0)
        return boxes[((self.lower[boxes] < upper) & (lower < self.upper[boxes])).all(axis=1)]

    def _halves(self, boxes: np.ndarray) -> list[np.ndarray]:
        lower, upper = self.lower[boxes], self.upper[boxes]
        axis = np.argmax(np.ptp(lower + upper, axis=0) / (upper - lower).mean(axis=0))
        return np.array_split(boxes[np.argsort(lower[:, axis] + upper[:, axis], kind="stable")], 2)

    def _compare(self, these: np.ndarray, those: np.ndarray) -> Iterator[tuple[int, int]]:
        meet = (self.lower[these, None] < self.upper[those]) & (self.lower[those] < self.upper[these, None])
        rows, columns = np.nonzero(meet.all(axis=2))
        return zip(these[rows].tolist(), those[columns].tolist(), strict=True)
