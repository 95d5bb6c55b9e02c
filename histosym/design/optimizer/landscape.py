"""The Lebesgue function as a function of the centres, in float64, with its derivatives.

A layout is an array of chart angles, one centre a row. With V the matrix of means and C its inverse or
pseudo-inverse, λ(x) = w(x)·C·s for the signs s at x, and dC = -C·dV·C + C·Cᵀ·dVᵀ·(I - V·C).
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations, permutations
from math import factorial, pi

import numpy as np
from numpy.polynomial import chebyshev
from scipy import linalg
from scipy.spatial import KDTree

from histosym.design.optimizer.charts import CHARTS, SimplexChart, complex_step
from histosym.design.symmetry import edge_nodes, lattice_orbits, node_of_orbit, orbit_patterns
from histosym.geometry.sampling import mesh
from histosym.numbers.balls import approximate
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
        #: How many times finer than the nodes three meshes are: for a rough descent, a fine one, and finding maxima.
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

    def random_row(self, row: int, random: np.random.Generator) -> np.ndarray:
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


class LayoutMatrices:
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


# ----------------------------------------------------------------------------------------------------------------------
# Keeping discs apart, in floating point. The exact check follows the rounding.

#: Discs are kept this much further apart than they need be, relatively, so that rounding cannot make them overlap.
_MARGIN = 2e-9


def near_pairs(land: Landscape, layout: np.ndarray, within: float = 1) -> np.ndarray:
    """Pairs of discs, among them all whose centres are nearer than ``within`` times the sum of their radii."""
    if not land.radii.any():
        return np.empty((0, 2), int)
    tree = KDTree(land.centers(layout) @ land.matrix.T)
    pairs = tree.query_pairs(2 * within * (1 + 2 * _MARGIN) * land.radii.max(), output_type="ndarray")
    return pairs[land.radii[pairs].all(axis=1)]


def gaps(land: Landscape, layout: np.ndarray, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The gap in each pair, over the sum of its radii and less the margin; and the Jacobian of those."""
    if not len(pairs):
        return np.empty(0), np.empty((0, layout.size))
    centers, sums = land.centers(layout), land.radii[pairs].sum(axis=1)
    differences = (centers[pairs[:, 0]] - centers[pairs[:, 1]]) @ land.matrix.T
    distances = np.linalg.norm(differences, axis=1)
    slopes = differences @ land.matrix / (np.maximum(distances, 1e-100) * sums)[:, None]
    jacobian, rows = np.zeros((len(pairs), *layout.shape)), np.arange(len(pairs))
    jacobian[rows, pairs[:, 0]], jacobian[rows, pairs[:, 1]] = slopes, -slopes
    return distances / sums - 1 - _MARGIN, land.pull_back(layout, jacobian).reshape(len(pairs), -1)


def penalty(land: Landscape, layout: np.ndarray) -> tuple[float, np.ndarray]:
    """The sum of the squared overlaps, and its gradient."""
    values, jacobian = gaps(land, layout, near_pairs(land, layout))
    overlaps = np.minimum(values, 0)
    return float(overlaps @ overlaps), (2 * overlaps @ jacobian).reshape(layout.shape)


def separated(land: Landscape, layout: np.ndarray) -> np.ndarray | None:
    """A layout nearby in which no discs overlap, by damped Gauss–Newton steps. None if they find none."""
    for _ in range(60):
        values, jacobian = gaps(land, layout, near_pairs(land, layout))
        if not (values < -_MARGIN / 2).any():
            return layout
        tight = values < _MARGIN / 2
        step = np.linalg.lstsq(jacobian[tight], -np.minimum(values[tight], 0), rcond=1e-9)[0]
        layout = layout + step.reshape(layout.shape) / max(1, 5 * np.abs(step).max() / land.spacing)
    return None


# ----------------------------------------------------------------------------------------------------------------------
# The landscape of nodes with the full symmetry of a triangle or a tetrahedron.
#
# A row of the layout stands for a whole orbit, and λ is looked at in one chamber only: a sixth or a 24th of the domain.
# The row's point of the sphere is projected onto the subspace of its orbit's pattern, which keeps equal coordinates
# equal and a face's orbit on its face.


@dataclass(frozen=True)
class SymmetricProblem(Problem):
    def build(self) -> "SymmetricLandscape":
        return SymmetricLandscape(self)


class SymmetricLandscape(Landscape):
    chart: SimplexChart

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        n, degree = self.dimension, problem.degree
        self.patterns = orbit_patterns(n, degree)
        self.rows = len(self.patterns)
        self.crowd = self.crowd // factorial(n + 1) + 2 * degree
        self.smallest_patch = 2
        self.draws = 18  # orbits cannot pass each other or a mirror, so most draws are stuck in a poor valley
        self.fineness = (3, 5, 10) if n == 2 else (3, 4, 8)
        labels = np.array([node_of_orbit(p, range(1, len(p) + 1), 0, n) for p in self.patterns], int).reshape(-1, n + 1)
        together = (labels[:, :, None] == labels[:, None]) & (labels[:, None] > 0)
        self._projections = together / np.maximum(together.sum(axis=2, keepdims=True), 1)
        self._fixed = np.array([[approximate(value) for value in node[:n]] for node in edge_nodes(n, degree)])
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
        """The mesh in the chamber of rising coordinates, with a margin that leaves no strip along a mirror bare."""
        angles = super().mesh_angles(fineness)
        rises = np.diff(self.chart.sphere(angles))
        return angles[(rises > -0.25 * self.spacing / fineness).all(axis=1)]

    def scattered(self, random: np.random.Generator) -> np.ndarray:
        """Each orbit uniform on the part of the sphere that its pattern allows."""
        normal = random.normal(size=(self.rows, self.dimension + 1, 1))
        squares = (self._projections @ normal)[..., 0] ** 2
        return self.from_barycentric(squares / squares.sum(axis=1, keepdims=True))

    def random_row(self, row: int, random: np.random.Generator) -> np.ndarray:
        return self.scattered(random)[row]

    def lattice(self) -> np.ndarray:
        """The equispaced nodes, warped so that they are about evenly spread on the sphere."""
        n, degree = self.dimension, self.basis.degree
        squares = np.sin(np.pi / 2 / degree * np.reshape(lattice_orbits(n, degree), (-1, n + 1))) ** 2
        return self.from_barycentric(squares / squares.sum(axis=1, keepdims=True))


# ----------------------------------------------------------------------------------------------------------------------
# The local maxima of the Lebesgue function, in floating point.


@lru_cache
def _stencil(n: int) -> np.ndarray:
    """No step, one each way along each axis, and one along each pair of axes."""
    axes = np.eye(n)
    return np.array([np.zeros(n), *(s * axis for axis in axes for s in (1, -1)), *map(sum, combinations(axes, 2))])


@lru_cache(maxsize=2)
def _neighbours(land: Landscape) -> tuple[np.ndarray, np.ndarray]:
    angles = land.mesh_angles(land.fineness[-1])
    return angles, KDTree(angles).query(angles, 2 * land.dimension + 1)[1]


def _newton_step(system: LayoutMatrices, angles: np.ndarray, signs: np.ndarray) -> np.ndarray:
    """A step toward the top of the polynomial that equals λ at each point. It goes uphill even from a saddle."""
    land, n = system.land, system.land.dimension
    h = 1e-4 * land.spacing
    values = land.values((angles + h * _stencil(n)[:, None]).reshape(-1, n)).T.reshape(land.basis.size, -1, len(angles))
    f = np.einsum("jsp,jp->sp", values, system.lagrange @ signs.T)
    forward, backward = f[1 : 2 * n : 2].T, f[2 : 2 * n + 1 : 2].T
    hessian = (forward + backward - 2 * f[0, :, None])[:, None] * np.eye(n)
    for (i, j), both in zip(combinations(range(n), 2), f[2 * n + 1 :], strict=True):
        hessian[:, i, j] = hessian[:, j, i] = both - forward[:, i] - forward[:, j] + f[0]
    curvatures, axes = np.linalg.eigh(hessian / h**2)
    slopes = np.einsum("pka,pk->pa", axes, (forward - backward) / (2 * h))
    reach = 1.5 * land.spacing / land.fineness[-1]
    return np.einsum("pka,pa->pk", axes, slopes / np.maximum(-curvatures, np.abs(slopes) / reach + 1e-4))


def _climb(system: LayoutMatrices, angles: np.ndarray, steps: int) -> tuple[np.ndarray, np.ndarray]:
    """Take each point uphill. Returns the new angles, and λ there."""
    land, angles = system.land, angles.copy()
    cardinals = land.values(angles) @ system.lagrange
    heights, damping = np.abs(cardinals).sum(axis=1), np.ones((len(angles), 1))
    moving = np.arange(len(angles))
    for _ in range(steps):
        step = damping[moving] * _newton_step(system, angles[moving], np.sign(cardinals[moving]))
        trial = land.values(angles[moving] + step) @ system.lagrange
        trial_heights = np.abs(trial).sum(axis=1)
        up = trial_heights > heights[moving]
        angles[moving[up]] += step[up]
        cardinals[moving[up]], heights[moving[up]] = trial[up], trial_heights[up]
        damping[moving[~up]] /= 3
        moving = moving[np.abs(step).max(axis=1) > 1e-5 * land.spacing]
        if not len(moving):
            break
    return angles, heights


def thinned(land: Landscape, angles: np.ndarray, heights: np.ndarray, apart: float) -> np.ndarray:
    """The indices of points at least ``apart`` node spacings from each other, taken from the highest down."""
    order = np.argsort(-heights, kind="stable")
    pairs = KDTree(land.folded(angles[order])).query_pairs(apart * land.spacing, output_type="ndarray")
    kept = np.ones(len(order), bool)
    for higher, lower in pairs[np.argsort(pairs[:, 0])].tolist():
        if kept[higher]:
            kept[lower] = False
    return order[kept]


def find_peaks(system: LayoutMatrices, known: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
    """The angles and heights of the local maxima, highest first, climbed from a mesh and from the ``known`` points.

    Where a Lagrange function changes sign λ has a crease, with a maximum on each side that the mesh cannot tell
    apart. So the highest mesh points are climbed from too, whether or not they top their neighbours.
    """
    land, count = system.land, system.land.crowd
    angles, neighbours = _neighbours(land)
    heights = system.lebesgue(land.mesh(land.fineness[-1]))
    order = np.argsort(-heights, kind="stable")
    tops = order[(heights >= heights[neighbours].max(axis=1))[order]]
    points = angles[np.union1d(tops[: 8 * count], order[: 6 * count])]  # λ may be flat, with a top everywhere
    if known is not None:
        points = np.vstack([points, known[: 4 * count]])
    for steps, apart in ((1, 1e-2), (7, 1e-3)):
        points, heights = _climb(system, points, steps)
        kept = thinned(land, points, heights, apart)
        points, heights = points[kept], heights[kept]
    return points, heights
