"""Finishing in Arb: the cells that float64 leaves alive cluster about a few peaks of λ, which are enclosed here.

On a cluster, the ℓ_i of known sign add up to one polynomial. It and the few others are computed precisely, and the
sum F of their absolute values stands for λ: F ≤ λ + error everywhere, and F ≥ λ - error on the cluster.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from flint import arb

from histosym.geometry.shapes import Piece
from histosym.geometry.unit_cells.lifts import Lift, split
from histosym.lebesgue.proof.bracket import Bracket, Work
from histosym.lebesgue.proof.concavity import bound_near_top, climb
from histosym.lebesgue.proof.polynomials import Polynomials
from histosym.lebesgue.proof.precise import Combiner
from histosym.lebesgue.proof.search import Search, signs
from histosym.lebesgue.proof.surrogate import Surrogate
from histosym.numbers.rounding import SAFETY, largest, to_balls, to_floats
from histosym.spaces.frame import Frame

_CLUSTER_ANGLE = 0.05  # σ times the radius of a cluster
_PRICE = 100  # float64 evaluations that one in Arb counts for
_CLUSTERS_AT_ONCE = 64


@dataclass
class Cluster:
    surrogate: Surrogate
    cells: np.ndarray
    bound: arb  # on Λ, if a maximiser is here
    signs: np.ndarray  # of each ℓ_i on all the cells; 0 if not proved


class Peak:
    """F on one piece of the domain, as a function of lifted points."""

    def __init__(
        self, piece: Piece, lift: Lift, frame: Frame, degree: int, polynomials: np.ndarray, work: Work
    ) -> None:
        self.piece, self.lift, self.work = piece, lift, work
        self._matrix, self._offset = frame.pull_piece(piece)
        self._polynomials = Polynomials(polynomials, lift.dimension, degree)
        #: No signed sum of the polynomials strays further from its constant term.
        self.swing = np.abs(polynomials[1:]).sum()

    def terms(self, lifted: np.ndarray) -> np.ndarray:
        """Entry [p, k] is polynomial k at lifted point p."""
        self.work.spend(lifted.shape[1], _PRICE)
        return self._polynomials.at(self._matrix @ self.lift.points(lifted) + self._offset[:, None])


def _clusters(search: Search) -> Iterator[Cluster]:
    """Groups of nearby live cells, the most promising first. How they are grouped affects only the cost."""
    for live in search.lives:
        lift, order = live.surrogate.lift, np.argsort(-live.bounds)
        directions = live.cells / np.linalg.norm(live.cells, axis=0)
        while len(order):
            near = lift.sigma * np.linalg.norm(directions[:, order] - directions[:, order[:1]], axis=0) < _CLUSTER_ANGLE
            cells, bound = live.cells[:, order[near]], arb(live.bounds[order[0]]) * search.scale
            found = signs(live.surrogate, cells, search.upper)
            yield Cluster(live.surrogate, cells, bound.upper(), np.where(np.ptp(found, axis=1), 0, found[:, 0]))
            order = order[~near]


def _narrow_cluster(peak: Peak, cluster: Cluster, error: arb, bracket: Bracket, work: Work) -> arb:
    """A bound on Λ that holds if a maximiser is in the cluster. Raises the bracket's lower end on the way."""
    lift, cells, bound, capped = peak.lift, cluster.cells, cluster.bound, arb(0)
    swing = min((bracket.upper + error).upper(), (peak.swing + error).upper())
    start = to_balls(cells[:, 0])
    while bound > bracket.goal and work.affords(100 * _PRICE):
        # Newton's method finds the top, and a proof of concavity there disposes of the cells about it.
        top = climb(peak.terms, lift, start, bracket.tolerance)
        near = bound_near_top(peak.terms, lift, top, swing, bracket.tolerance)
        bracket.found(near.value - error, peak.piece, top)
        if near.bound + error <= bracket.goal and np.abs(cells).max() < 1e100:
            inside = lift.reach(to_floats(top), cells.astype(float)) < float(near.radius) / SAFETY
            cells, capped = cells[:, ~inside], largest([capped, near.bound + error])
        if not cells.size:
            return capped
        if not work.affords(_PRICE * cells.shape[1] * 2**lift.dimension):
            break
        # The others are halved and sifted. The polynomial that λ equals at a maximiser has no slope there.
        cells = split(np.frompyfunc(int, 1, 1)(cells))
        centres = to_balls(cells)
        values = np.abs(peak.terms(centres)).sum(axis=1)
        best = max(range(len(values)), key=lambda i: values[i].mid())
        start = centres[:, best]
        bracket.found(values[best] - error, peak.piece, start)
        angles = lift.sigma * lift.radii(centres)
        rises = angles * angles * swing / 2
        bounds = values + error + rises
        alive = np.array([not value < bracket.lower for value in bounds])
        cells, bound = cells[:, alive], min(bound, largest([capped, *bounds[alive]]))
        work.report(bracket, f"{cells.shape[1]:,} cells live in Arb")
        if not cells.size or largest(rises) < bracket.lower * bracket.tolerance / 64:
            break
    return bound


def finish(search: Search, combiner: Combiner, bracket: Bracket, work: Work) -> bool:
    """Narrow the bracket from the search's live cells. False if the combiner's precision was not enough."""
    clusters = sorted(_clusters(search), key=lambda cluster: cluster.bound, reverse=True)
    wanted, bounds = bracket.lower * bracket.tolerance / 8, [arb(bracket.floor)]
    for first in range(0, len(clusters), _CLUSTERS_AT_ONCE):
        group = clusters[first : first + _CLUSTERS_AT_ONCE]
        if group[0].bound <= bracket.goal or not work.affords(_PRICE * len(group[0].signs)):
            bounds.append(group[0].bound)
            break
        work.report(bracket, f"refining the polynomials at {len(group)} peaks")
        known = np.array([cluster.signs for cluster in group], int).T
        unknown = np.flatnonzero((known == 0).any(axis=1))
        units = (np.arange(len(known))[:, None] == unknown).astype(int)
        polynomials, errors = combiner.combine(np.hstack([known, units]), bracket.upper, wanted)
        if not sum(errors) <= wanted:
            return False
        for number, cluster in enumerate(group):
            mine = [number, *(len(group) + np.flatnonzero(cluster.signs[unknown] == 0))]
            surrogate = cluster.surrogate
            peak = Peak(
                surrogate.piece, surrogate.lift, combiner.frame, surrogate.basis.degree, polynomials[:, mine], work
            )
            bounds.append(_narrow_cluster(peak, cluster, sum(errors[k] for k in mine), bracket, work))
    bracket.capped(largest(bounds))
    return True
