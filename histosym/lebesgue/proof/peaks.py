"""Finishing in Arb: the cells that float64 leaves alive cluster about a few peaks of λ, which are enclosed here.

On a cluster, the ℓ_i of known sign add up to one polynomial. It and the few others are computed precisely, and the
sum F of their absolute values stands for λ: F ≤ λ + error everywhere, and F ≥ λ - error on the cluster.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat

from histosym.geometry.lifts import Lift
from histosym.lebesgue.proof.bezier import subdivide
from histosym.lebesgue.proof.bracket import ARB_PRICE, Bracket, Work
from histosym.lebesgue.proof.precise import AbsoluteSum, Combiner
from histosym.lebesgue.proof.search import BranchAndBound, common_signs
from histosym.lebesgue.proof.surrogate import Surrogate
from histosym.numbers.rounding import SAFETY, entries, largest, to_balls, to_floats

# ----------------------------------------------------------------------------------------------------------------------
# The top of one peak: Newton's method to find it, and a proof that nothing near it is higher.
#
# The function is F = Σ_k |q_k|, where every signed sum of the polynomials q_k stays within ``swing`` of a constant on
# the domain. By Bernstein's inequality its j-th derivative along a geodesic is then at most σʲ·swing, which bounds the
# error of the difference quotients and of Taylor's formula. See docs/enclosure.md.

#: The values [point, k] of the q_k at lifted points.
Values = Callable[[np.ndarray], np.ndarray]

_MOST_STEPS = 12


class NearTop(NamedTuple):
    """F has this ``value`` at a point, and is at most ``bound`` within ``radius`` of it."""

    value: arb
    bound: arb
    radius: arb


def _spacing(lift: Lift, tolerance: arb) -> arb:
    return (tolerance.root(3) / (1000 * lift.sigma)).mid()


def _jets(terms: Values, lift: Lift, point: np.ndarray, h: arb) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Values [k], and central differences of step h for the gradients [i, k] and Hessians [i, j, k]."""
    n, pairs = lift.dimension, list(combinations(range(lift.dimension), 2))
    axes = np.eye(n, dtype=int)
    directions = np.array([*axes, *(axes[i] + axes[j] for i, j in pairs)]).T.astype(object)
    values = terms(np.hstack([point[:, None], lift.move(point, np.hstack([directions, -directions]) * h)]))
    ahead, behind = np.split(values[1:], 2)
    curvatures = (ahead + behind - 2 * values[0]) / (h * h)
    hessians = np.empty((n, n, values.shape[1]), object)
    hessians[range(n), range(n)] = curvatures[:n]
    for (i, j), both in zip(pairs, curvatures[n:], strict=True):
        hessians[i, j] = hessians[j, i] = (both - curvatures[i] - curvatures[j]) / 2
    return values[0], (ahead[:n] - behind[:n]) / (2 * h), hessians


def _signs(values: np.ndarray) -> np.ndarray:
    return np.array([-1 if value.mid() < 0 else 1 for value in values], object)


def _norm(balls: np.ndarray) -> arb:
    return (balls * balls).sum().abs_upper().sqrt().upper()


def _climb(terms: Values, lift: Lift, point: np.ndarray, tolerance: arb) -> np.ndarray:
    """Newton's method on the polynomial that F equals at ``point``. Nothing about the result is taken on trust."""
    signs = None
    for _ in range(_MOST_STEPS):
        values, gradients, hessians = _jets(terms, lift, point, _spacing(lift, tolerance))
        signs = _signs(values) if signs is None else signs
        system = arb_mat((hessians @ signs).tolist()).mid(), arb_mat((gradients @ signs)[:, None].tolist()).mid()
        step = -entries(system[0].solve(system[1], nonstop=True).mid())
        length = lift.sigma * _norm(step)
        if not length < 0.25:
            break
        point = np.array([ball.mid() for ball in lift.move(point, step)[:, 0]])
        if length**4 < tolerance / 10**6:
            break
    return point


def _dominating(matrix: np.ndarray, unit: arb) -> np.ndarray:
    """A matrix D with |vᵀ·matrix·v| ≤ vᵀDv for all v. Floats suggest the eigenvectors; what they miss is added."""
    values, vectors = np.linalg.eigh(to_floats(matrix / unit))
    values, vectors = to_balls(values) * unit, to_balls(vectors)
    missed = _norm(matrix - (vectors * values) @ vectors.T)
    return (vectors * np.abs(values)) @ vectors.T + np.eye(len(matrix), dtype=object) * missed


def _concavity(matrix: np.ndarray, unit: arb) -> arb:
    """Some μ > 0 with vᵀ·matrix·v ≤ -μ|v|², by Sylvester's criterion; or 0."""
    mu = arb(-0.9 * np.linalg.eigvalsh(to_floats(matrix / unit))[-1]) * unit
    shifted = -matrix - np.eye(len(matrix), dtype=object) * mu
    proved = mu > 0 and all(arb_mat(shifted[:k, :k].tolist()).det() > 0 for k in range(1, len(matrix) + 1))
    return mu if proved else arb(0)


def bound_near_top(terms: Values, lift: Lift, point: np.ndarray, swing: arb, tolerance: arb) -> NearTop:
    """Bound F about a point near its top. The bound is infinite if F is not provably concave there."""
    n, sigma, h = lift.dimension, lift.sigma, _spacing(lift, tolerance)
    values, gradients, hessians = _jets(terms, lift, point, h)
    value, unit = np.abs(values).sum(), sigma**2 * swing
    failure = NearTop(value, arb.pos_inf(), arb(0))
    if not largest(hessians) < 100 * unit:
        return failure
    # These bound the errors in the gradient and the Hessian of any signed sum of the q_k.
    gradient_error, hessian_error = n * sigma**3 * swing * h * h / 6, n * sigma**4 * swing * h * h / 2

    # A term that vanishes here, as many do on an edge, may take either sign. The others keep theirs within `radius`.
    loose = np.array([not abs(v) > value * tolerance / (64 * len(values)) for v in values])
    signs = np.where(loose, 0, _signs(values))
    slope = _norm(gradients @ signs) + sum(map(_norm, gradients[:, loose].T)) + gradient_error
    curvature = hessians @ signs + sum(_dominating(hessians[:, :, k], unit) for k in np.flatnonzero(loose))
    mu = _concavity(curvature, unit) - hessian_error
    if not mu > 0:
        return failure
    radii = [3 * mu / (2 * sigma**3 * swing)]
    for k in np.flatnonzero(~loose):
        radii += [abs(values[k]) / (2 * (_norm(gradients[:, k]) + gradient_error)), (abs(values[k]) / unit).sqrt()]
    return NearTop(value, value + slope * slope / mu, min(radius.lower() for radius in radii))


# ----------------------------------------------------------------------------------------------------------------------
# Clusters of live cells, and a bound on λ for each.

_CLUSTER_ANGLE = 0.05  # σ times the radius of a cluster
_PATCHES, _MOST_LEVELS = 1000, 40
_CLUSTERS_AT_ONCE, _POINTS_AT_ONCE = 64, 500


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


def _clusters(search: BranchAndBound) -> Iterator[Cluster]:
    """Groups of nearby live cells, the most promising first. How they are grouped affects only the cost."""
    for live in search.lives:
        lift, order = live.surrogate.lift, np.argsort(-live.bounds)
        directions = lift.directions(live.cells)
        while len(order):
            near = lift.sigma * np.linalg.norm(directions[:, order] - directions[:, order[:1]], axis=0) < _CLUSTER_ANGLE
            cells, bound = live.cells[:, order[near]], arb(live.bounds[order[0]]) * search.scale
            yield Cluster(live.surrogate, cells, bound.upper(), common_signs(live.surrogate, cells, search.upper))
            order = order[~near]
            search.work.report(f"grouping {len(order):,} cells into peaks")


def needs_at_most(search: BranchAndBound, polynomials: int) -> bool:
    """Whether `finish` would ask for no more polynomials: one for each cluster, and one for each open sign."""
    known = np.array([cluster.signs for cluster in islice(_clusters(search), polynomials + 1)])
    return bool(len(known) + (known == 0).any(axis=0).sum() <= polynomials)


def _outside(lift: Lift, top: np.ndarray, radius: arb, cells: np.ndarray) -> np.ndarray:
    """The cells that are not proved to lie within this radius of the top."""
    return cells[:, ~(lift.reach(to_floats(top), cells.astype(float)) < float(radius) / SAFETY)]


def cell_bounds(lift: Lift, centres: np.ndarray, values: np.ndarray, swing: arb) -> np.ndarray:
    """Bounds on Λ, if a cell holds a maximiser: the polynomial that λ equals there has no slope there."""
    angles = lift.sigma * lift.radii(centres)
    return values + angles * angles * swing / 2


def narrow_cluster(terms: AbsoluteSum, cluster: Cluster, bracket: Bracket, work: Work) -> arb:
    """A bound on Λ that holds if a maximiser is in the cluster. Raises the bracket's lower end on the way."""
    lift, cells, bound, capped, error = cluster.surrogate.lift, cluster.cells, cluster.bound, arb(0), terms.error
    swing = min((bracket.upper + error).upper(), (terms.swing + error).upper())
    start = to_balls(cells[:, 0])
    patience = _PATCHES * (terms.degree + 1) ** lift.dimension * terms.count  # about what Bézier forms would cost

    def lifted_terms(lifted: np.ndarray) -> np.ndarray:
        blocks = []
        for start in range(0, lifted.shape[1], _POINTS_AT_ONCE):
            if start:
                work.report(f"{lifted.shape[1]:,} cells live in Arb")
            blocks.append(terms.at(lift.points(lifted[:, start : start + _POINTS_AT_ONCE])))
        return np.vstack(blocks)

    for _ in range(_MOST_LEVELS):
        if bound <= bracket.goal or not work.affords(100 * ARB_PRICE):
            return bound
        # Newton's method finds the top, and a proof of concavity there disposes of the cells about it.
        top = _climb(lifted_terms, lift, start, bracket.tolerance)
        near = bound_near_top(lifted_terms, lift, top, swing, bracket.tolerance)
        terms.found(near.value, lift.points(top[:, None])[:, 0], bracket)
        if near.bound + error <= bracket.goal:
            cells, capped = _outside(lift, top, near.radius, cells), largest([capped, near.bound + error])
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
        cells = lift.split(np.frompyfunc(int, 1, 1)(cells))
    return bound if bound <= bracket.goal else min(bound, subdivide(terms, cluster.point, bracket, work))


def combining_price(surrogate: Surrogate) -> int:
    """The charge to the budget for one precise polynomial, in evaluations in float64.

    It is capped, because in a large problem an evaluation in float64 costs more too.
    """
    return ARB_PRICE + min(surrogate.coefficients.size // 4, 50 * ARB_PRICE)


def cluster_terms(
    clusters: list[Cluster], combiner: Combiner, bracket: Bracket, work: Work
) -> list[AbsoluteSum] | None:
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
        result.append(
            AbsoluteSum(surrogate.piece, combiner.frame, combiner.monomials, polynomials[:, mine], error, work)
        )
    return result


def finish(search: BranchAndBound, combiner: Combiner, bracket: Bracket, work: Work) -> bool:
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
