"""Polynomials in a basis that is orthonormal on a frame, evaluated in float64 at any point."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from histosym.geometry.sampling import gauge
from histosym.numbers.rounding import UNIT
from histosym.spaces.basis import Basis
from histosym.spaces.frame import Frame
from histosym.spaces.model import absolute_sums, evaluate

_AT_ONCE = 2048


@dataclass(frozen=True, eq=False)
class Patch:
    """Expansions, one a column of ``coefficients``, in the coordinates y = matrix·(x - origin) + image."""

    basis: Basis
    coefficients: np.ndarray
    matrix: np.ndarray
    origin: np.ndarray
    image: np.ndarray

    @classmethod
    def on(cls, frame: Frame, basis: Basis, coefficients: np.ndarray) -> "Patch":
        return cls(basis, coefficients, *frame.float_inverse_map())

    @cached_property
    def size(self) -> float:
        return float(np.abs(self.coefficients).sum())

    def local(self, points: np.ndarray) -> np.ndarray:
        """Points, one a row, as columns of frame coordinates."""
        return self.matrix @ (points - self.origin).T + self.image[:, None]

    def reach(self, points: np.ndarray) -> np.ndarray:
        """At most 1 for the points in the frame."""
        return gauge(self.basis.reference, self.local(points))

    def values(self, points: np.ndarray) -> np.ndarray:
        """The first expansion at any finite points."""
        local = self.local(points)
        reach = gauge(self.basis.reference, local)
        result, inside = np.empty(len(points)), reach <= 1
        result[inside] = self._inside(local[:, inside])
        outside = np.flatnonzero(~inside)
        for start in range(0, len(outside), _AT_ONCE):
            some = outside[start : start + _AT_ONCE]
            result[some] = self._outside(local[:, some], reach[some])
        return result

    def absolute_sums(self, points: np.ndarray) -> np.ndarray:
        """The sum of the absolute values of the expansions, at points of the frame."""
        sums = absolute_sums(self.basis, self.coefficients, self.local(points))
        return np.where(sums > 4 * UNIT * self.size, sums, np.nan)

    def _inside(self, local: np.ndarray) -> np.ndarray:
        return np.concatenate([block[0] for block in evaluate(self.basis, self.coefficients[:, :1], local)])

    def _outside(self, local: np.ndarray, reach: np.ndarray) -> np.ndarray:
        """The basis is evaluated through angles, which exist only in the frame. But on the line through the frame's
        centroid and a point, p is a polynomial of one variable: its Chebyshev series on the chord gives its value."""
        n, degree = local.shape[0], self.basis.degree
        centroid = 1 / (n + 1) if self.basis.reference == "simplex" else 0
        rays = local - centroid
        front, back = 1 / reach, -1 / gauge(self.basis.reference, centroid - rays)
        middle, half = (front + back) / 2, (front - back) / 2
        nodes = np.polynomial.chebyshev.chebpts1(degree + 1)
        on_chords = centroid + rays[:, None] * (middle + half * nodes[:, None])
        samples = self._inside(on_chords.reshape(n, -1)).reshape(degree + 1, -1)
        series = np.polynomial.chebyshev.chebvander(nodes, degree).T @ samples * (2 / (degree + 1))
        series[0] /= 2
        # A tail of mere rounding would be all that is seen far away.
        tails = np.maximum.accumulate(np.abs(series[::-1]))[::-1]
        series[tails < 64 * UNIT * np.abs(samples).max(axis=0)] = 0
        with np.errstate(over="ignore", invalid="ignore"):
            return np.asarray(np.polynomial.chebyshev.chebval((1 - middle) / half, series, tensor=False))


@dataclass(frozen=True, eq=False)
class Expansion:
    """The same polynomials on a frame about the whole region, and perhaps on parts of it too.

    Rounding errors are in proportion to a patch's size, and grow outside it as a Chebyshev polynomial does. So a point
    takes the patch that promises the least. ``precise`` is the first column of the first patch before it was rounded.
    """

    frame: Frame
    patches: tuple[Patch, ...]
    precise: tuple[Fraction, ...] | None = None

    @property
    def first_column(self) -> np.ndarray:
        return np.array(self.precise)[:, None] if self.precise else self.patches[0].coefficients[:, :1]

    def values(self, points: np.ndarray) -> np.ndarray:
        return self._piecewise(Patch.values, points, self.patches[0].basis.degree)

    def absolute_sums(self, points: np.ndarray) -> np.ndarray:
        """For points of the region, so that no patch is left. It is nan where rounding may be all there is to it."""
        return self._piecewise(Patch.absolute_sums, points, 1e12)

    def _piecewise(self, action: Callable[..., np.ndarray], points: np.ndarray, growth: float) -> np.ndarray:
        if len(self.patches) == 1:
            return action(self.patches[0], points)
        best, least = np.zeros(len(points), int), np.full(len(points), np.inf)
        for number, patch in enumerate(self.patches):
            error = np.log(patch.size + 1e-300) + growth * np.arccosh(np.maximum(patch.reach(points), 1))
            best[error < least], least = number, np.minimum(error, least)
        result = np.empty(len(points))
        for number, patch in enumerate(self.patches):
            result[best == number] = action(patch, points[best == number])
        return result
