"""The local maxima of the Lebesgue function, in floating point."""

from functools import lru_cache
from itertools import combinations

import numpy as np
from scipy.spatial import KDTree

from histosym.design.optimizer.landscape import Landscape, System


@lru_cache
def _stencil(n: int) -> np.ndarray:
    """No step, one each way along each axis, and one along each pair of axes."""
    axes = np.eye(n)
    return np.array([np.zeros(n), *(s * axis for axis in axes for s in (1, -1)), *map(sum, combinations(axes, 2))])


@lru_cache(maxsize=2)
def _neighbours(land: Landscape) -> tuple[np.ndarray, np.ndarray]:
    angles = land.mesh_angles(land.fineness[-1])
    return angles, KDTree(angles).query(angles, 2 * land.dimension + 1)[1]


def _newton_step(system: System, angles: np.ndarray, signs: np.ndarray) -> np.ndarray:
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


def climb(system: System, angles: np.ndarray, steps: int) -> tuple[np.ndarray, np.ndarray]:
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


def find_peaks(system: System, known: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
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
        points, heights = climb(system, points, steps)
        kept = thinned(land, points, heights, apart)
        points, heights = points[kept], heights[kept]
    return points, heights
