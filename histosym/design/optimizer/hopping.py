"""The global search: random layouts and shakes of a good one, each settled into the nearest valley."""

from dataclasses import dataclass
from math import inf
from operator import itemgetter

import numpy as np

from histosym.design.optimizer.crowding import separated
from histosym.design.optimizer.descent import descend, fekete, soft_maximum
from histosym.design.optimizer.landscape import Landscape, Problem, System, landscape
from histosym.design.optimizer.peaks import find_peaks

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
    layout = land.tidied(layout) * (1 - 0.05 * land.spacing)  # on the boundary itself the gradient vanishes
    layout, coarse = descend(land, layout, soft_maximum(land.mesh(land.fineness[0]), 8), 70, deadline)
    if coarse > cutoff:
        return None
    layout, score = descend(land, layout, soft_maximum(land.mesh(land.fineness[1]), 40), 50, deadline, stiffness=10)
    if (apart := separated(land, layout)) is None:
        return None
    try:
        return Candidate(apart, float(find_peaks(System(land, apart))[1][0]), coarse, score)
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
        return _settled(land, descend(land, land.scattered(random), fekete, 80, deadline)[0], deadline)
    layouts = [land.scattered(random) for _ in range(land.draws)]
    for objective, iterations in ((fekete, 20), (soft_maximum(land.mesh(land.fineness[0]), 8), 12)):
        lowered = sorted(
            (descend(land, layout, objective, iterations, deadline) for layout in layouts), key=itemgetter(1)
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
        layout[chosen] = land.spot(int(chosen), random)
    if move == 0 or random.random() < 0.5:
        layout, _ = descend(land, layout, fekete, 25, deadline)
    return _settled(land, layout, deadline, parent.coarse + _HOPELESS)
