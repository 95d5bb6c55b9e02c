"""Finishing in Arb: the cells that float64 leaves alive cluster about a few peaks of λ, which are enclosed here.

On a cluster, the ℓ_i of known sign add up to one polynomial. It and the few others are computed precisely, and the
sum F of their absolute values stands for λ: F ≤ λ + error everywhere, and F ≥ λ - error on the cluster.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
from flint import arb

from histosym.geometry.unit_cells.lifts import Lift, split
from histosym.lebesgue.proof.bezier import subdivide
from histosym.lebesgue.proof.bracket import ARB_PRICE, Bracket, Work
from histosym.lebesgue.proof.concavity import bound_near_top, climb
from histosym.lebesgue.proof.polynomials import Terms
from histosym.lebesgue.proof.precise import Combiner
from histosym.lebesgue.proof.search import Search, common_signs
from histosym.lebesgue.proof.surrogate import Surrogate
from histosym.numbers.rounding import SAFETY, largest, to_balls, to_floats

_CLUSTER_ANGLE = 0.05  # σ times the radius of a cluster
_PATCHES, _MOST_LEVELS = 1000, 40
_CLUSTERS_AT_ONCE = 64


@dataclass
class Cluster:
    surrogate: Surrogate
    cells: np.ndarray
    bound: arb  # on Λ, if a maximiser is here
    signs: np.ndarray  # of each ℓ_i on all the cells; 0 if not proved

    @property
    def point(self) -> np.ndarray:
        """The centre of the first cell, which is the most promising."""
        return self.surrogate.lift.points(to_balls(self.cells[:, 0]))


def _clusters(search: Search) -> Iterator[Cluster]:
    """Groups of nearby live cells, the most promising first. How they are grouped affects only the cost."""
    for live in search.lives:
        lift, order = live.surrogate.lift, np.argsort(-live.bounds)
        directions = live.cells / np.linalg.norm(live.cells, axis=0)
        while len(order):
            near = lift.sigma * np.linalg.norm(directions[:, order] - directions[:, order[:1]], axis=0) < _CLUSTER_ANGLE
            cells, bound = live.cells[:, order[near]], arb(live.bounds[order[0]]) * search.scale
            yield Cluster(live.surrogate, cells, bound.upper(), common_signs(live.surrogate, cells, search.upper))
            order = order[~near]


def needs_at_most(search: Search, polynomials: int) -> bool:
    """Whether `finish` would ask for no more polynomials: one for each cluster, and one for each open sign."""
    known = np.array([cluster.signs for cluster in islice(_clusters(search), polynomials + 1)])
    return bool(len(known) + (known == 0).any(axis=0).sum() <= polynomials)


def outside(lift: Lift, top: np.ndarray, radius: arb, cells: np.ndarray) -> np.ndarray:
    """The cells that are not proved to lie within this radius of the top."""
    return cells[:, ~(lift.reach(to_floats(top), cells.astype(float)) < float(radius) / SAFETY)]


def cell_bounds(lift: Lift, centres: np.ndarray, values: np.ndarray, swing: arb) -> np.ndarray:
    """Bounds on Λ, if a cell holds a maximiser: the polynomial that λ equals there has no slope there."""
    angles = lift.sigma * lift.radii(centres)
    return values + angles * angles * swing / 2


def narrow_cluster(terms: Terms, cluster: Cluster, bracket: Bracket, work: Work) -> arb:
    """A bound on Λ that holds if a maximiser is in the cluster. Raises the bracket's lower end on the way."""
    lift, cells, bound, capped, error = cluster.surrogate.lift, cluster.cells, cluster.bound, arb(0), terms.error
    swing = min((bracket.upper + error).upper(), (terms.swing + error).upper())
    start = to_balls(cells[:, 0])
    patience = _PATCHES * (terms.degree + 1) ** lift.dimension * terms.count  # about what Bézier forms would cost

    def lifted_terms(lifted: np.ndarray) -> np.ndarray:
        return terms.at(lift.points(lifted))

    for _ in range(_MOST_LEVELS):
        if bound <= bracket.goal or not work.affords(100 * ARB_PRICE):
            return bound
        # Newton's method finds the top, and a proof of concavity there disposes of the cells about it.
        top = climb(lifted_terms, lift, start, bracket.tolerance)
        near = bound_near_top(lifted_terms, lift, top, swing, bracket.tolerance)
        terms.found(near.value, lift.points(top[:, None])[:, 0], bracket)
        if near.bound + error <= bracket.goal:
            cells, capped = outside(lift, top, near.radius, cells), largest([capped, near.bound + error])
        if not cells.size:
            return capped
        if (patience := patience - ARB_PRICE * cells.shape[1]) < 0 or not work.affords(ARB_PRICE * cells.shape[1]):
            break
        # The others are sifted and halved.
        centres = to_balls(cells)
        values = np.abs(lifted_terms(centres)).sum(axis=1)
        best = max(range(len(values)), key=lambda i: values[i].mid())
        start = centres[:, best]
        terms.found(values[best], lift.points(centres[:, [best]])[:, 0], bracket)
        bounds = cell_bounds(lift, centres, values + error, swing)
        alive = np.array([not value < bracket.lower for value in bounds])
        cells, bound = cells[:, alive], min(bound, largest([capped, *bounds[alive]]))
        work.report(f"{cells.shape[1]:,} cells live in Arb")
        if not cells.size:
            return bound
        cells = split(np.frompyfunc(int, 1, 1)(cells))
    return bound if bound <= bracket.goal else min(bound, subdivide(terms, cluster.point, bracket, work))


def combining_price(surrogate: Surrogate) -> int:
    """Of one precise polynomial. In a large problem an evaluation in float64 costs more too."""
    return ARB_PRICE + min(surrogate.coefficients.size // 4, 50 * ARB_PRICE)


def cluster_terms(clusters: list[Cluster], combiner: Combiner, bracket: Bracket, work: Work) -> list[Terms] | None:
    """For each, the sum of the ℓ_i of known sign, and the others. None if the combiner is not precise enough."""
    known, wanted = np.array([cluster.signs for cluster in clusters], int).T, bracket.lower * bracket.tolerance / 8
    unknown = np.flatnonzero((known == 0).any(axis=1))
    units = (np.arange(len(known))[:, None] == unknown).astype(int)
    work.spend(len(clusters) + len(unknown), combining_price(clusters[0].surrogate))
    polynomials, errors = combiner.combine(np.hstack([known, units]), bracket.upper, wanted)
    if not sum(errors) <= wanted:
        return None
    result = []
    for number, cluster in enumerate(clusters):
        mine, surrogate = [number, *(len(clusters) + np.flatnonzero(cluster.signs[unknown] == 0))], cluster.surrogate
        error = sum(errors[k] for k in mine)
        result.append(Terms(surrogate.piece, combiner.frame, surrogate.basis.degree, polynomials[:, mine], error, work))
    return result


def finish(search: Search, combiner: Combiner, bracket: Bracket, work: Work) -> bool:
    """Narrow the bracket from the search's live cells. False if the combiner's precision was not enough."""
    clusters = sorted(_clusters(search), key=lambda cluster: cluster.bound, reverse=True)
    bounds = [arb(bracket.floor), *(cluster.bound for cluster in clusters)]
    for first in range(0, len(clusters), _CLUSTERS_AT_ONCE):
        group = clusters[first : first + _CLUSTERS_AT_ONCE]
        if group[0].bound <= bracket.goal or not work.affords(combining_price(group[0].surrogate)):
            break
        work.report(f"refining the polynomials at {len(group)} peaks")
        if (all_terms := cluster_terms(group, combiner, bracket, work)) is None:
            return False
        for number, (cluster, terms) in enumerate(zip(group, all_terms, strict=True), first + 1):
            work.report(f"peak {number} of {len(clusters)}, in Arb")
            bounds[number] = narrow_cluster(terms, cluster, bracket, work)
        bracket.capped(largest(bounds))
    return True
