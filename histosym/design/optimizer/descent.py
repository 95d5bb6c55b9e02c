"""Lowering the Lebesgue constant in floating point: smooth descent, the exchange method, and the global search."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from math import inf
from operator import itemgetter
from time import time
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from histosym.design.optimizer.landscape import (
    Landscape,
    LayoutMatrices,
    Problem,
    find_peaks,
    gaps,
    landscape,
    near_pairs,
    penalty,
    row_norms,
    separated,
    thinned,
)

# ----------------------------------------------------------------------------------------------------------------------
# Smooth stand-ins for the Lebesgue constant, lowered by L-BFGS.

Objective = Callable[[LayoutMatrices], tuple[float, np.ndarray]]


def fekete(system: LayoutMatrices) -> tuple[float, np.ndarray]:
    """-log |det V| / N. It needs no mesh, and untangles a random layout."""
    size = len(system.pivots)
    return -np.log(system.pivots).sum() / size, system.gradient(system.lagrange.T / -size)


def soft_maximum(values: np.ndarray, power: float) -> Objective:
    """The logarithm of the power mean of λ over the points where the basis has these values."""

    def objective(system: LayoutMatrices) -> tuple[float, np.ndarray]:
        cardinals = values @ system.lagrange.astype(values.dtype, copy=False)
        heights = row_norms(cardinals).astype(float)
        top = heights.max()
        shares = np.exp(np.maximum(power * np.log(heights / top), -100))
        felt = shares > 1e3 * np.finfo(values.dtype).eps
        gradient = system.weighted_gradient(cardinals[felt], (shares / heights)[felt] / shares.sum())
        return np.log(top) + np.log(shares.mean()) / power, gradient

    return objective


def _descend(
    land: Landscape,
    layout: np.ndarray,
    objective: Objective,
    iterations: int,
    deadline: float,
    *,
    stiffness: float = 1,
    reach: float | None = None,
) -> tuple[np.ndarray, float]:
    """Lower the objective plus ``stiffness`` times the overlaps. No angle moves by more than ``reach`` spacings."""
    unit = land.spacing * min(0.1, reach or 1)  # L-BFGS takes a first step of length 1

    def function(step: np.ndarray) -> tuple[float, np.ndarray]:
        moved = layout + unit * step.reshape(layout.shape)
        try:
            value, gradient = objective(LayoutMatrices(land, moved))
        except np.linalg.LinAlgError:
            return 1e3, np.zeros_like(step)
        overlap, push = penalty(land, moved)
        return value + stiffness * overlap, unit * (gradient + stiffness * push).ravel()

    def stop_when_late(_: np.ndarray) -> None:
        if time() > deadline:
            raise StopIteration

    bounds = None if reach is None else [(-reach * land.spacing / unit, reach * land.spacing / unit)] * layout.size
    options = {"maxiter": iterations, "maxcor": 20, "ftol": 1e-10, "gtol": 1e-10, "maxls": 12}
    found = minimize(
        function, np.zeros(layout.size), jac=True, method="L-BFGS-B", bounds=bounds, callback=stop_when_late,
        options=options,
    )  # fmt: skip
    return layout + unit * found.x.reshape(layout.shape), float(found.fun)


# ----------------------------------------------------------------------------------------------------------------------
# The global search: random layouts and shakes of a good one, each settled into the nearest valley.

Seed = tuple[int, ...]
_HOPELESS = 0.012  # a shake that is this much worse than its parent on the coarse mesh is dropped there


@dataclass(frozen=True)
class Candidate:
    """A layout without overlaps, and float estimates for it.

    ``estimate`` is Λ. ``coarse`` and ``score`` are soft maxima, which foretell better than Λ itself where the
    layout will end once it is finished. ``points`` are the angles at which the finish watches λ.
    """

    layout: np.ndarray
    estimate: float
    coarse: float = inf
    score: float = inf
    points: np.ndarray | None = None


def _settled(land: Landscape, layout: np.ndarray, deadline: float, cutoff: float = inf) -> Candidate | None:
    """Descend into the nearest valley, on a coarse mesh and then on a fine one.

    The result is None if the coarse value stays above ``cutoff``, the discs cannot be parted, or V is singular.
    """
    layout = land.tidied(layout) * (1 - 0.05 * land.spacing)  # on the boundary itself the gradient vanishes
    layout, coarse = _descend(land, layout, soft_maximum(land.mesh(land.fineness[0]), 8), 70, deadline)
    if coarse > cutoff:
        return None
    layout, score = _descend(land, layout, soft_maximum(land.mesh(land.fineness[1]), 40), 50, deadline, stiffness=10)
    if (apart := separated(land, layout)) is None:
        return None
    try:
        return Candidate(apart, float(find_peaks(LayoutMatrices(land, apart))[1][0]), coarse, score)
    except np.linalg.LinAlgError:
        return None


def from_layout(problem: Problem, layout: np.ndarray, seed: Seed, deadline: float) -> Candidate | None:
    """Settle a given layout. A little noise breaks its symmetries, and any exact singularity."""
    land = landscape(problem)
    noise = np.random.default_rng(seed).normal(0, 0.01 * land.spacing, layout.shape)
    return _settled(land, layout + noise, deadline)


def from_random(problem: Problem, seed: Seed, deadline: float) -> Candidate | None:
    """Scatter the centres, let the determinant spread them, and settle them. Of several draws the best is settled."""
    land, random = landscape(problem), np.random.default_rng(seed)
    if land.draws == 1:
        return _settled(land, _descend(land, land.scattered(random), fekete, 80, deadline)[0], deadline)
    layouts = [land.scattered(random) for _ in range(land.draws)]
    for objective, iterations in ((fekete, 20), (soft_maximum(land.mesh(land.fineness[0]), 8), 12)):
        lowered = sorted(
            (_descend(land, layout, objective, iterations, deadline) for layout in layouts), key=itemgetter(1)
        )
        layouts = [layout for layout, _ in lowered[: len(layouts) // 5 + 1]]
    return _settled(land, layouts[0], deadline)


def hop(problem: Problem, parent: Candidate, seed: Seed, deadline: float) -> Candidate | None:
    """Shake all the centres, or stir a patch of them, or send one elsewhere; and settle the layout again."""
    land, random = landscape(problem), np.random.default_rng(seed)
    layout, count = land.tidied(parent.layout), len(parent.layout)
    chosen, move = random.integers(count), random.integers(3)
    if move == 0:
        layout += random.normal(0, random.uniform(0.25, 0.55) * land.spacing, layout.shape)
    elif move == 1:
        nearest = np.argsort(land.distances(layout, int(chosen)))
        patch = nearest[: random.integers(land.smallest_patch, land.smallest_patch + 2 + count // 3)]
        layout[patch] += random.normal(0, 0.9 * land.spacing, layout[patch].shape)
    else:
        layout[chosen] = land.random_row(int(chosen), random)
    if move == 0 or random.random() < 0.5:
        layout, _ = _descend(land, layout, fekete, 25, deadline)
    return _settled(land, layout, deadline, parent.coarse + _HOPELESS)


# ----------------------------------------------------------------------------------------------------------------------
# The finish: an exchange method on the true local maxima of λ.
#
# Each round adds the present maxima to a set of watched points, and lowers the largest λ over that set while no centre
# moves far. The old points stay for a while, or the maxima would only slip away between the new ones.

_MOST_FOR_SLSQP = 160  # unknown angles; its steps cost their cube
_POINTS_PER_SUPPORT = 8


class Stage(NamedTuple):
    """So many rounds on the best few layouts. ``reach`` is in node spacings. No ``power`` means the true maximum."""

    layouts: int
    rounds: int
    reach: float
    power: float | None


_SOFT = (
    Stage(6, 6, 0.08, 300),
    Stage(3, 10, 0.08, 1000),
    Stage(1, 20, 0.04, 3000),
    Stage(1, 12, 0.015, 10_000),
    Stage(1, 8, 0.004, 40_000),
)
_SHARP = (Stage(1, 12, 0.003, None), Stage(1, 8, 0.0003, None))


def stages(problem: Problem) -> tuple[Stage, ...]:
    """The stages of the finish. The last two, on the true maximum, are only for problems small enough for SLSQP."""
    return _SOFT + _SHARP if landscape(problem).rows * len(problem.matrix) <= _MOST_FOR_SLSQP else _SOFT


def _slsqp(land: Landscape, layout: np.ndarray, values: np.ndarray, reach: float, deadline: float) -> np.ndarray:
    """Minimise t subject to λ ≤ t at the watched points, and to no overlaps. The last unknown is t."""
    unit, pairs = 0.1 * land.spacing, near_pairs(land, layout, 1.3)
    top = LayoutMatrices(land, layout).lebesgue(values).max()

    @lru_cache(maxsize=1)
    def system(step: bytes) -> LayoutMatrices:
        return LayoutMatrices(land, layout + unit * np.frombuffer(step).reshape(layout.shape))

    def slack(z: np.ndarray) -> np.ndarray:
        here = system(z[:-1].tobytes())
        return np.concatenate([z[-1] - here.lebesgue(values) / top, gaps(land, here.layout, pairs)[0]])

    def slack_jacobian(z: np.ndarray) -> np.ndarray:
        here = system(z[:-1].tobytes())
        by_step = unit * np.vstack([here.jacobian(values) / -top, gaps(land, here.layout, pairs)[1]])
        return np.column_stack([by_step, np.arange(len(by_step)) < len(values)])

    def stop_when_late(_: np.ndarray) -> None:
        if time() > deadline:
            raise StopIteration

    last, limit = np.append(np.zeros(layout.size), 1.0), reach * land.spacing / unit
    found = minimize(
        lambda z: (10 * z[-1], 10 * last), last, jac=True, method="SLSQP", callback=stop_when_late,
        bounds=[(-limit, limit)] * layout.size + [(0, None)], options={"maxiter": 25, "ftol": 1e-12},
        constraints={"type": "ineq", "fun": slack, "jac": slack_jacobian},
    )  # fmt: skip
    return layout + unit * found.x[:-1].reshape(layout.shape)


def _lowered(land: Landscape, layout: np.ndarray, points: np.ndarray, stage: Stage, deadline: float) -> np.ndarray:
    values = land.values(points)
    if stage.power is None:
        return _slsqp(land, layout, values, stage.reach, deadline)
    objective = soft_maximum(values.astype(np.float32 if stage.power <= 3000 else float, order="C"), stage.power)
    return _descend(land, layout, objective, 40, deadline, stiffness=stage.power / 10, reach=stage.reach)[0]


def finish(problem: Problem, start: Candidate, stage: Stage, deadline: float) -> Candidate:
    """The best layout met in one stage."""
    land, best = landscape(problem), start
    layout = start.layout
    peaks = points = np.empty((0, land.dimension)) if start.points is None else start.points
    try:
        for done in range(stage.rounds + 1):
            system = LayoutMatrices(land, layout)
            peaks, heights = find_peaks(system, peaks)
            if heights[0] < best.estimate:
                best = replace(start, layout=layout, estimate=float(heights[0]))
            if done == stage.rounds or time() > deadline:
                break
            points = np.vstack([peaks, points])
            kept = thinned(land, points, system.lebesgue(land.values(points)), stage.reach / 8)
            points = points[kept[: _POINTS_PER_SUPPORT * land.crowd]]
            if (moved := separated(land, _lowered(land, layout, points, stage, deadline))) is None:
                break
            if np.abs(moved - layout).max() < 1e-12:
                break
            layout = moved
    except np.linalg.LinAlgError:
        pass
    return replace(best, points=points)
