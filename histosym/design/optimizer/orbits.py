"""The landscape of nodes with the full symmetry of a triangle or a tetrahedron.

A row of the layout stands for a whole orbit, and λ is looked at in one chamber only: a sixth or a 24th of the domain.
The row's point of the sphere is projected onto the subspace of its orbit's pattern, which keeps equal coordinates
equal and a face's orbit on its face.
"""

from dataclasses import dataclass
from itertools import permutations
from math import factorial

import numpy as np

from histosym.design.optimizer.charts import SimplexChart, complex_step
from histosym.design.optimizer.landscape import Landscape, Problem
from histosym.design.symmetry import lattice_orbits, skeleton, spelled, split
from histosym.numbers.balls import approximate


@dataclass(frozen=True)
class SymmetricProblem(Problem):
    def build(self) -> "SymmetricLandscape":
        return SymmetricLandscape(self)


class SymmetricLandscape(Landscape):
    chart: SimplexChart

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        n, degree = self.dimension, problem.degree
        self.patterns = split(n, degree)
        self.rows = len(self.patterns)
        self.crowd = self.crowd // factorial(n + 1) + 2 * degree
        self.smallest_patch = 2
        self.draws = 18  # orbits cannot pass each other or a mirror, so most draws are stuck in a poor valley
        self.fineness = (3, 5, 10) if n == 2 else (3, 4, 8)
        labels = np.array([spelled(p, range(1, len(p) + 1), 0, n) for p in self.patterns], int).reshape(-1, n + 1)
        together = (labels[:, :, None] == labels[:, None]) & (labels[:, None] > 0)
        self._projections = together / np.maximum(together.sum(axis=2, keepdims=True), 1)
        self._fixed = np.array([[approximate(value) for value in node[:n]] for node in skeleton(n, degree)])
        #: For each coordinate of each moving node, its place among the orbits' barycentric coordinates.
        self._sources = np.array(
            [
                [number * (n + 1) + row.index(label) for label in node[:n]]
                for number, row in enumerate(labels.tolist())
                for node in dict.fromkeys(permutations(row))
            ],
            int,
        ).ravel()
        self._gather = np.eye(labels.size)[self._sources]

    def barycentric(self, layout: np.ndarray) -> np.ndarray:
        """One node of each orbit, a row each. Analytic in the angles."""
        squares = (self._projections @ self.chart.sphere(layout)[..., None])[..., 0] ** 2
        return squares / squares.sum(axis=-1, keepdims=True)

    def from_barycentric(self, orbits: np.ndarray) -> np.ndarray:
        return self.chart.lift(orbits.reshape(-1, self.dimension + 1)[:, :-1])

    def centers(self, layout: np.ndarray) -> np.ndarray:
        return np.vstack([self._fixed, self.barycentric(layout).ravel()[self._sources].reshape(-1, self.dimension)])

    def pull_back(self, layout: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        outer = gradient.shape[:-2]
        by_orbits = gradient[..., len(self._fixed) :, :].reshape(*outer, -1) @ self._gather
        slopes = complex_step(self.barycentric, layout)
        return np.einsum("aik,...ik->...ia", slopes, by_orbits.reshape(*outer, self.rows, -1))

    def tidied(self, layout: np.ndarray) -> np.ndarray:
        return self.from_barycentric(self.barycentric(layout))

    def folded(self, angles: np.ndarray) -> np.ndarray:
        return self.from_barycentric(np.sort(self.chart.sphere(angles) ** 2))

    def distances(self, layout: np.ndarray, row: int) -> np.ndarray:
        return super().distances(self.folded(layout), row)

    def mesh_angles(self, fineness: float) -> np.ndarray:
        """Those in the chamber of rising coordinates, or so near it that no strip along its mirrors is left bare."""
        angles = super().mesh_angles(fineness)
        rises = np.diff(self.chart.sphere(angles))
        return angles[(rises > -0.25 * self.spacing / fineness).all(axis=1)]

    def scattered(self, random: np.random.Generator) -> np.ndarray:
        """Each orbit uniform on the part of the sphere that its pattern allows."""
        normal = random.normal(size=(self.rows, self.dimension + 1, 1))
        squares = (self._projections @ normal)[..., 0] ** 2
        return self.from_barycentric(squares / squares.sum(axis=1, keepdims=True))

    def spot(self, row: int, random: np.random.Generator) -> np.ndarray:
        return self.scattered(random)[row]

    def lattice(self) -> np.ndarray:
        """The equispaced nodes, warped so that they are about evenly spread on the sphere."""
        n, degree = self.dimension, self.basis.degree
        squares = np.sin(np.pi / 2 / degree * np.reshape(lattice_orbits(n, degree), (-1, n + 1))) ** 2
        return self.from_barycentric(squares / squares.sum(axis=1, keepdims=True))
