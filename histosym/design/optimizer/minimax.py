"""The finish: an exchange method on the true local maxima of λ.

Each round adds the present maxima to a set of watched points, and lowers the largest λ over that set while no centre
moves far. The old points stay for a while, or the maxima would only slip away between the new ones.
"""

from dataclasses import replace
from functools import lru_cache
from time import time
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from histosym.design.optimizer.crowding import gaps, near_pairs, separated
from histosym.design.optimizer.descent import descend, soft_maximum
from histosym.design.optimizer.hopping import Candidate
from histosym.design.optimizer.landscape import Landscape, Problem, System, landscape
from histosym.design.optimizer.peaks import find_peaks, thinned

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
    return _SOFT + _SHARP if landscape(problem).rows * len(problem.matrix) <= _MOST_FOR_SLSQP else _SOFT


def _slsqp(land: Landscape, layout: np.ndarray, values: np.ndarray, reach: float, deadline: float) -> np.ndarray:
    """Minimise t subject to λ ≤ t at the watched points, and to no overlaps. The last unknown is t."""
    unit, pairs = 0.1 * land.spacing, near_pairs(land, layout, 1.3)
    top = System(land, layout).lebesgue(values).max()

    @lru_cache(maxsize=1)
    def system(step: bytes) -> System:
        return System(land, layout + unit * np.frombuffer(step).reshape(layout.shape))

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
    return descend(land, layout, objective, 40, deadline, stiffness=stage.power / 10, reach=stage.reach)[0]


def finish(problem: Problem, start: Candidate, stage: Stage, deadline: float) -> Candidate:
    """The best layout met in one stage."""
    land, best = landscape(problem), start
    layout = start.layout
    peaks = points = np.empty((0, land.dimension)) if start.points is None else start.points
    try:
        for done in range(stage.rounds + 1):
            system = System(land, layout)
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
