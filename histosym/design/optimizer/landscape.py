"""The Lebesgue function as a function of the centres, in float64, with its derivatives.

A layout is an array of chart angles, one centre a row. With V the matrix of means and C its inverse or
pseudo-inverse, λ(x) = w(x)·C·s for the signs s at x, and dC = -C·dV·C + C·Cᵀ·dVᵀ·(I - V·C).
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import pi

import numpy as np
from numpy.polynomial import chebyshev
from scipy import linalg

from histosym.design.optimizer.charts import CHARTS, complex_step
from histosym.geometry.sampling import mesh
from histosym.spaces.basis import orthonormal_basis


@dataclass(frozen=True)
class Problem:
    """What a worker needs to know. The domain is ``matrix`` times the reference shape, up to a shift."""

    reference: str
    degree: int
    matrix: tuple[tuple[float, ...], ...]
    radii: tuple[float, ...]

    def build(self) -> "Landscape":
        return Landscape(self)


def row_norms(matrix: np.ndarray) -> np.ndarray:
    """The 1-norm of each row. A product with ones is quicker than `sum`."""
    return np.abs(matrix) @ np.ones(matrix.shape[1], matrix.dtype)


def _blocks(rows: np.ndarray) -> list[np.ndarray]:
    return np.array_split(rows, len(rows) // 2048 + 1)


class Landscape:
    """The fixed matrices of a problem."""

    def __init__(self, problem: Problem) -> None:
        self.matrix, self.radii = np.array(problem.matrix), np.array(problem.radii)
        self.dimension = len(self.matrix)
        self.chart = CHARTS[problem.reference, self.dimension]
        self.basis = orthonormal_basis(problem.reference, self.dimension, problem.degree)
        #: The angle between neighbours in a good layout.
        self.spacing = pi / (problem.degree + 1)
        #: The rows of a layout, and the fewest that are stirred together.
        self.rows, self.smallest_patch = len(self.radii), 6
        #: How many random layouts a start chooses from.
        self.draws = 1
        #: The local maxima of λ number a small multiple of this.
        self.crowd = self.rows * (1 if self.dimension < 3 else 2)
        #: Of the meshes on which a layout is settled, first roughly and then well, and on which the maxima are sought.
        self.fineness: tuple[float, ...] = (3, 5, 10) if self.dimension < 3 else (2.5, 3.5, 5)
        insets = [self.chart.inset(radius * np.linalg.inv(self.matrix)) for radius in self.radii]
        self.scales, self.shifts = np.array(insets).transpose(1, 0, 2)
        # Not left until it is needed: it takes the lock on FLINT's precision, for which a job on a thread might wait.
        self.derivatives = self._derivatives()
        self._meshes: dict[float, np.ndarray] = {}

    def values(self, angles: np.ndarray) -> np.ndarray:
        """The basis at these points of the domain, one point a row."""
        return self.basis.values(self.chart.place(angles))

    def mesh_angles(self, fineness: float) -> np.ndarray:
        """A mesh ``fineness`` times as fine as the nodes."""
        return self.chart.mesh(self.spacing / fineness)

    def mesh(self, fineness: float) -> np.ndarray:
        """The basis on that mesh. Float32 is twice as quick, and enough there."""
        if fineness not in self._meshes:
            blocks = _blocks(self.mesh_angles(fineness))
            self._meshes[fineness] = np.vstack([self.values(block).astype(np.float32, order="C") for block in blocks])
        return self._meshes[fineness]

    def centers(self, layout: np.ndarray) -> np.ndarray:
        """The centres in the reference shape. Whatever the angles, every support is inside."""
        return self.shifts + self.scales * self.chart.place(layout)

    def layout(self, centers: np.ndarray) -> np.ndarray:
        return self.chart.lift((centers - self.shifts) / self.scales)

    def folded(self, angles: np.ndarray) -> np.ndarray:
        """The same angles for all points that λ cannot tell apart, whatever the layout."""
        return self.chart.lift(self.chart.place(angles))

    def tidied(self, layout: np.ndarray) -> np.ndarray:
        """The angles of the same centres that are nearest to zero."""
        return self.folded(layout)

    def distances(self, layout: np.ndarray, row: int) -> np.ndarray:
        """From one row of a tidied layout to each."""
        return np.linalg.norm(layout - layout[row], axis=1)

    def scattered(self, random: np.random.Generator) -> np.ndarray:
        """A random layout, with the density of good nodes."""
        uniform = random.random((self.rows, self.dimension))
        uniform[:, 0] = (random.permutation(self.rows) + uniform[:, 0]) / self.rows
        return self.chart.spread(uniform)

    def spot(self, row: int, random: np.random.Generator) -> np.ndarray:
        """Random angles for one row."""
        return self.chart.spread(random.random((1, self.dimension)))[0]

    def lattice(self) -> np.ndarray | None:
        """A regular layout to start from, if one is known."""
        return None

    def pull_back(self, layout: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """From derivatives by the centres, in the last two axes, to derivatives by the angles."""
        return np.einsum("aik,...ik->...ia", complex_step(self.chart.place, layout) * self.scales, gradient)

    def _derivatives(self) -> np.ndarray:
        """For each axis the matrix D with ∂w = w·D, from Chebyshev differentiation along the chords of a mesh."""
        count = self.basis.degree + 3
        table = chebyshev.chebvander(np.cos(np.linspace(pi, 0, count)), count - 1)
        slope = table[:, :-1] @ chebyshev.chebder(np.linalg.inv(table))
        chords = mesh(self.chart.shape, count).reshape(-1, count, self.dimension)
        half_lengths = (chords[:, -1:, -1:] - chords[:, :1, -1:]) / 2
        result, size = [], self.basis.size
        for axis in range(self.dimension):  # the chords run along the last axis, and the shapes are symmetric
            values = self.basis.values(np.roll(chords, axis + 1, axis=2)).reshape(-1, count, size)
            fit = linalg.lstsq((half_lengths * values).reshape(-1, size), (slope @ values).reshape(-1, size))
            result.append(np.triu(fit[0], 1))
        return np.array(result)

    @cached_property
    def averages(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """Pizzetti's series: the means are w + Σ factors·(w·matrix) at the centres. Equal radii need one term."""
        if not self.radii.any():
            return []
        gradient = np.tensordot(np.linalg.inv(self.matrix), self.derivatives, axes=(0, 0))
        laplacian = self.radii.max() ** 2 * (gradient @ gradient).sum(axis=0)
        term, ratios, series = np.eye(self.basis.size), self.radii[:, None] / self.radii.max(), []
        for k in range(1, self.basis.degree // 2 + 1):
            term = term @ laplacian / (2 * k * (2 * k + self.dimension))
            series.append((ratios ** (2 * k), term))
        if series and (ratios == 1).all():
            return [(ratios, np.sum([matrix for _, matrix in series], axis=0))]
        return series


class System:
    """The matrices of one layout. Raises `LinAlgError` if it is singular to working precision."""

    def __init__(self, land: Landscape, layout: np.ndarray) -> None:
        self.land, self.layout = land, layout
        values = land.basis.values(land.centers(layout))
        self.means = sum((factors * (values @ matrix) for factors, matrix in land.averages), values)
        self.square = len(values) == land.basis.size
        orthogonal, matrix = (None, self.means) if self.square else linalg.qr(self.means, mode="economic")
        factors, pivots, _ = linalg.lapack.dgetrf(matrix)
        self.pivots = np.abs(factors.diagonal())
        if not self.pivots.min() > 1e-14 * self.pivots.max():
            raise linalg.LinAlgError("the layout is singular")
        inverse = linalg.lapack.dgetri(factors, pivots, lwork=64 * len(matrix))[0]
        self.lagrange = inverse if orthogonal is None else inverse @ orthogonal.T

    def lebesgue(self, values: np.ndarray) -> np.ndarray:
        """λ at the points where the basis has these values."""
        lagrange = self.lagrange.astype(values.dtype, copy=False)
        return np.concatenate([row_norms(block @ lagrange) for block in _blocks(values)])

    def gradient(self, by_means: np.ndarray) -> np.ndarray:
        """The gradient by the angles of a function with the given gradient by the entries of V."""
        slopes = self.means @ self.land.derivatives
        return self.land.pull_back(self.layout, np.einsum("kij,ij->ik", slopes, by_means))

    def weighted_gradient(self, cardinals: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The gradient of Σ_p weights[p]·λ(x_p), given the Lagrange functions at the points."""
        mixed = cardinals.T @ np.copysign(weights[:, None].astype(cardinals.dtype), cardinals)
        by_means = -mixed @ self.lagrange.T
        if not self.square:
            by_means += self._residual(mixed).T @ self.lagrange.T
        return self.gradient(by_means)

    def jacobian(self, values: np.ndarray) -> np.ndarray:
        """Row p is the gradient of λ(x_p) by the flattened layout."""
        cardinals, slopes = values @ self.lagrange, self.means @ self.land.derivatives
        signs, turns = np.sign(cardinals), (slopes @ self.lagrange).transpose(0, 2, 1)
        result = -cardinals * (signs @ turns)
        if not self.square:
            result += self._residual(signs) * (cardinals @ turns)
        return self.land.pull_back(self.layout, result.transpose(1, 2, 0)).reshape(len(values), -1)

    def _residual(self, rows: np.ndarray) -> np.ndarray:
        return rows - rows @ self.means @ self.lagrange


@lru_cache(maxsize=2)
def landscape(problem: Problem) -> Landscape:
    return problem.build()
