"""Coordinates without a boundary for the cube, the ball and the simplex, up to dimension three.

Each chart folds the whole space smoothly onto its reference shape, so no centre can leave it, and a maximum
on an edge is a plain stationary point. In these angles a polynomial of degree d is a wave of frequency d, and good
nodes lie about π/d apart everywhere.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from math import ceil, pi

import numpy as np
from scipy.linalg import helmert

from histosym.design.symmetry import unit_simplex
from histosym.geometry import Ball, Box, Shape


def complex_step(function: Callable[[np.ndarray], np.ndarray], angles: np.ndarray) -> np.ndarray:
    """Entry [a, i, k] is the derivative of entry k of row i of an analytic function by that row's angle a."""
    return 1e100 * function(angles + 1e-100j * np.eye(angles.shape[1])[:, None, :]).imag


class Chart(ABC):
    """Angles and points are arrays with one of them a row."""

    def __init__(self, shape: Shape) -> None:
        self.shape, self.dimension = shape, shape.dimension

    @abstractmethod
    def place(self, angles: np.ndarray) -> np.ndarray:
        """The points of the reference shape. Analytic in the angles, which may be complex."""

    @abstractmethod
    def lift(self, points: np.ndarray) -> np.ndarray:
        """Angles for the points. One that is outside goes to the boundary."""

    @abstractmethod
    def mesh(self, spacing: float) -> np.ndarray:
        """Evenly spread angles, with the boundary and the corners among them."""

    @abstractmethod
    def spread(self, uniform: np.ndarray) -> np.ndarray:
        """Angles with the density of good nodes, from uniform points of the unit cube."""

    @abstractmethod
    def inset(self, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Scales and shifts, one for each axis, that map the shape onto the centres at which reach·(unit ball) fits."""


class CubeChart(Chart):
    """x = sin θ on each axis."""

    def place(self, angles: np.ndarray) -> np.ndarray:
        return np.sin(angles)

    def lift(self, points: np.ndarray) -> np.ndarray:
        return np.arcsin(np.clip(points, -1, 1))

    def mesh(self, spacing: float) -> np.ndarray:
        side = np.linspace(-pi / 2, pi / 2, ceil(pi / spacing) + 1)
        return np.stack(np.meshgrid(*[side] * self.dimension), axis=-1).reshape(-1, self.dimension)

    def spread(self, uniform: np.ndarray) -> np.ndarray:
        return pi * (uniform - 0.5)

    def inset(self, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return 1 - np.linalg.norm(reach, axis=1), np.zeros(self.dimension)


def _onto_sphere(plane: np.ndarray) -> np.ndarray:
    """The inverse of the stereographic projection."""
    factor = 2 / sum((plane[..., axis, None] ** 2 for axis in range(plane.shape[-1])), 1)
    return np.concatenate([factor * plane, factor - 1], axis=-1)


def _off_sphere(sphere: np.ndarray) -> np.ndarray:
    sphere = sphere / np.linalg.norm(sphere, axis=1, keepdims=True)
    return sphere[:, :-1] / (1 + sphere[:, -1:])


def _circle(longitudes: np.ndarray) -> np.ndarray:
    return np.column_stack([np.cos(longitudes), np.sin(longitudes)])


def _evenly(uniform: np.ndarray, span: float) -> np.ndarray:
    """From the unit square or cube to the upper half of a sphere, or to its positive part, preserving measure."""
    height, around = uniform[:, :1], _circle(span * uniform[:, 1])
    if uniform.shape[1] == 2:
        return np.hstack([np.sqrt(1 - height**2) * around, height])
    return np.hstack([np.sqrt(1 - height) * around, np.sqrt(height) * _circle(min(span, pi) * uniform[:, 2])])


def _parallels(dimension: int, spacing: float, positive: bool, lowest: float = 0) -> np.ndarray:
    """Points on the parallels of a sphere from the latitude ``lowest`` up, or of its positive part, and the pole."""
    if dimension == 1:
        span = pi / 2 if positive else 2 * pi
        return _circle(np.linspace(0, span, ceil(span / spacing) + 1, endpoint=positive))
    rings = [np.eye(dimension + 1)[-1:]]
    for latitude in np.linspace(lowest, pi / 2, ceil((pi / 2 - lowest) / spacing), endpoint=False):
        ring = _parallels(dimension - 1, spacing / np.cos(latitude), positive, 0 if positive else -pi / 2)
        rings.append(np.column_stack([np.cos(latitude) * ring, np.full(len(ring), np.sin(latitude))]))
    return np.vstack(rings)


class BallChart(Chart):
    """The shadow of the unit sphere."""

    def place(self, angles: np.ndarray) -> np.ndarray:
        return _onto_sphere(angles / 2)[..., :-1]

    def lift(self, points: np.ndarray) -> np.ndarray:
        return 2 * _off_sphere(np.column_stack([points, np.sqrt(np.maximum(1 - (points**2).sum(axis=1), 0))]))

    def mesh(self, spacing: float) -> np.ndarray:
        return 2 * _off_sphere(_parallels(self.dimension, spacing, positive=False))

    def spread(self, uniform: np.ndarray) -> np.ndarray:
        return 2 * _off_sphere(_evenly(uniform, 2 * pi))

    def inset(self, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.full(self.dimension, 1 - np.linalg.norm(reach, 2)), np.zeros(self.dimension)


class SimplexChart(Chart):
    """The barycentric coordinates are the squares of a point of the sphere, whose pole is turned to the centroid."""

    def __init__(self, shape: Shape) -> None:
        super().__init__(shape)
        self._turn = np.roll(helmert(self.dimension + 1, full=True), -1, axis=0)

    def sphere(self, angles: np.ndarray) -> np.ndarray:
        return _onto_sphere(angles / 4) @ self._turn

    def _angles(self, sphere: np.ndarray) -> np.ndarray:
        return 4 * _off_sphere(sphere @ self._turn.T)

    def place(self, angles: np.ndarray) -> np.ndarray:
        return self.sphere(angles)[..., :-1] ** 2

    def lift(self, points: np.ndarray) -> np.ndarray:
        return self._angles(np.sqrt(np.maximum(np.column_stack([points, 1 - points.sum(axis=1)]), 0)))

    def mesh(self, spacing: float) -> np.ndarray:
        return self._angles(_parallels(self.dimension, spacing / 2, positive=True))

    def spread(self, uniform: np.ndarray) -> np.ndarray:
        return self._angles(_evenly(uniform, pi / 2))

    def inset(self, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        shift = np.linalg.norm(reach, axis=1)
        return np.full(self.dimension, 1 - shift.sum() - np.linalg.norm(reach.sum(axis=0))), shift


#: By the name of the unit cell, and the dimension.
CHARTS: dict[tuple[str, int], Chart] = {
    (chart.shape.pieces[0].cell.name, chart.dimension): chart
    for chart in (
        *(CubeChart(Box([-1] * n, [1] * n)) for n in (1, 2, 3)),
        *(BallChart(Ball([0] * n, 1)) for n in (2, 3)),
        *(SimplexChart(unit_simplex(n)) for n in (2, 3)),
    )
}
