"""Polynomials in a basis that is orthonormal on a frame, evaluated in float64 at any point."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np

from histosym.fitting.places import Chart
from histosym.fitting.recurrence import basis_rows
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import UNIT, to_floats
from histosym.spaces.basis import Basis
from histosym.spaces.frame import Frame
from histosym.spaces.model import absolute_sums


@dataclass(frozen=True, eq=False)
class Patch:
    """Expansions, one a column of ``coefficients``, in the coordinates matrix·y + shift, for y in an outer frame."""

    basis: Basis
    coefficients: np.ndarray
    matrix: np.ndarray
    shift: np.ndarray

    @classmethod
    def on(cls, frame: Frame, outer: Frame, basis: Basis, coefficients: np.ndarray) -> Self:
        if frame is outer:
            return cls(basis, coefficients, np.eye(basis.dimension), np.zeros(basis.dimension))
        with at_precision(512):
            (inverse, shift), (matrix, offset) = frame.inverse_map(), outer.forward_map()
            return cls(basis, coefficients, to_floats(inverse @ matrix), to_floats(inverse @ offset + shift))

    @cached_property
    def size(self) -> float:
        return float(np.abs(self.coefficients).sum())

    @cached_property
    def spread(self) -> float:
        """By how much independent errors of size 1 in the basis functions move the expansions, added up over them."""
        return float(np.hypot.reduce(np.abs(self.coefficients).sum(axis=1)))

    @cached_property
    def used(self) -> np.ndarray:
        """The basis functions that occur. Far away the others may overflow."""
        return np.flatnonzero(self.coefficients.any(axis=1))

    def local(self, points: np.ndarray) -> np.ndarray:
        return np.asarray(self.matrix @ points + self.shift[:, None])

    def rows(self, points: np.ndarray) -> np.ndarray:
        """The values of the basis functions that are used."""
        return basis_rows(self.basis, self.local(points))[:, self.used]

    def values(self, points: np.ndarray) -> np.ndarray:
        local = self.local(points)
        if np.isrealobj(local) and (self.basis.cell.gauge(local) <= 1).all():  # quicker than the recurrence
            return np.asarray(self.basis.columns(local).T @ self.coefficients)
        return np.asarray(self.rows(points) @ self.coefficients[self.used])

    def absolute_sums(self, points: np.ndarray) -> np.ndarray:
        """The sum of the absolute values of the expansions, at points of the patch's frame."""
        sums = absolute_sums(self.basis, self.coefficients, self.local(points))
        return np.where(sums > 4 * UNIT * self.size, sums, np.nan)


@dataclass(frozen=True, eq=False)
class Expansion:
    """The same polynomials on a frame about the whole region, and perhaps on parts of it too.

    Rounding errors are in proportion to a patch's size, and grow outside it as a Chebyshev polynomial does. So a point
    takes the patch that promises the least. ``precise`` is the first column of the first patch before it was rounded.
    """

    frame: Frame
    patches: tuple[Patch, ...]
    precise: tuple[Fraction, ...] | None = None

    @classmethod
    def on(cls, frame: Frame, basis: Basis, coefficients: np.ndarray) -> Self:
        return cls(frame, (Patch.on(frame, frame, basis, coefficients),))

    @cached_property
    def chart(self) -> Chart:
        return Chart.of(self.frame)

    @property
    def first_column(self) -> np.ndarray:
        return np.array(self.precise)[:, None] if self.precise else self.patches[0].coefficients[:, :1]

    def values(self, points: np.ndarray) -> np.ndarray:
        """An `Evaluator` on the frame."""
        return self._piecewise(Patch.values, points, self.patches[0].basis.degree)

    def absolute_sums(self, points: np.ndarray) -> np.ndarray:
        """For points of the region, one a row. It is nan where rounding may be all there is to it."""
        return self._piecewise(Patch.absolute_sums, self.chart.local(points), 1e12)

    def _piecewise(self, action: Callable[..., np.ndarray], points: np.ndarray, growth: float) -> np.ndarray:
        if len(self.patches) == 1 or not points.size:
            return action(self.patches[0], points)
        best, least = np.zeros(points.shape[1], int), np.full(points.shape[1], np.inf)
        for number, patch in enumerate(self.patches):
            reach = patch.basis.cell.gauge(patch.local(points.real))
            error = np.log(patch.size + 1e-300) + growth * np.arccosh(np.maximum(reach, 1))
            best[error < least], least = number, np.minimum(error, least)
        parts = np.concatenate([action(self.patches[number], points[:, best == number]) for number in np.unique(best)])
        return np.asarray(parts[np.argsort(np.argsort(best, kind="stable"))])
