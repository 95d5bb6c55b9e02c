"""Ridges: curves or surfaces along which λ is flat to many digits, so that no number of cells resolves it.

They arise when supports lie nearly on one conic or quadric. λ is then a large multiple of its equation, whose maximum
may fill a circle or an edge. On the live cells λ is one of a few signed sums Σ ±ℓ_i. If those are quadratics but for a
small remainder, their maxima can be had exactly. Other ridges, as of a tensor product, are left to Bézier forms.
"""

from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq, fmpq_mat

from histosym.geometry.cells import UnitCell
from histosym.lebesgue.proof.bezier import subdivide
from histosym.lebesgue.proof.bracket import ARB_PRICE, Bracket, Candidate, Work
from histosym.lebesgue.proof.peaks import Cluster, cluster_terms, combining_price
from histosym.lebesgue.proof.precise import Combiner
from histosym.lebesgue.proof.products import SearchPiece
from histosym.lebesgue.proof.search import BranchAndBound, common_signs, signs
from histosym.lebesgue.proof.surrogate import Surrogate
from histosym.numbers.rounding import entries, largest
from histosym.spaces.kinds import count_unknowns
from histosym.spaces.monomials import exponents

# ----------------------------------------------------------------------------------------------------------------------
# The maximum of a rational quadratic c + b·y + yᵀAy on a unit cell, in exact arithmetic.


class Quadratic(NamedTuple):
    constant: fmpq
    slope: np.ndarray
    matrix: np.ndarray  # symmetric

    def __call__(self, y: np.ndarray) -> fmpq:
        return self.constant + self.slope @ y + y @ self.matrix @ y


def _solve(matrix: np.ndarray, vector: np.ndarray) -> np.ndarray:
    return entries(fmpq_mat(matrix.tolist()).solve(fmpq_mat(vector[:, None].tolist())))[:, 0]


def _on_polytope(q: Quadratic, cell: UnitCell) -> tuple[fmpq, list[np.ndarray]]:
    """A maximiser is a critical point on its face. Where those are not isolated, one is on a smaller face too."""
    candidates = []
    for y, span in cell.faces(len(q.slope)):
        try:
            if span.size:
                y = y - span @ _solve(span.T @ q.matrix @ span, span.T @ (q.slope / 2 + q.matrix @ y))
        except ZeroDivisionError:
            continue
        if cell.holds(y):
            candidates.append(y)
    best = max(candidates, key=q.__call__)
    return q(best), [best]


def _on_ball(q: Quadratic, gap: fmpq) -> tuple[fmpq, list[np.ndarray]]:
    """For μ ≥ 0 with μI - A positive definite, q ≤ q + μ(1 - |y|²) ≤ the top of that concave function.

    Bisection seeks the least μ whose top is in the ball, for which the bound is sharp.
    """
    n = len(q.slope)
    identity = np.eye(n, dtype=object)
    minors = [(fmpq_mat(identity[:k, :k].tolist()), fmpq_mat(q.matrix[:k, :k].tolist())) for k in range(1, n + 1)]
    half_slope = fmpq_mat((q.slope[:, None] / 2).tolist())

    def will_do(mu: fmpq) -> bool:
        shifted = [one * mu - minor for one, minor in minors]
        if not all(matrix.det() > 0 for matrix in shifted):
            return False
        return bool(sum(y * y for y in shifted[-1].solve(half_slope).entries()) <= 1)

    low, mu = fmpq(0), np.abs(q.matrix).sum() + np.abs(q.slope).sum() + gap  # by Gershgorin, this μ will do
    while mu - low > gap:  # the bound's slope in μ is at most 1
        middle = (low + mu) / 2
        low, mu = (low, middle) if will_do(middle) else (middle, mu)
    y = _solve(identity * mu - q.matrix, q.slope / 2)
    # If the top is still inside and μ is not 0, the maximiser is on the sphere along A's top eigenvector.
    z = max((_solve(identity * mu - q.matrix, row) for row in identity), key=lambda z: z @ z)
    root = arb((y @ z) ** 2 + (z @ z) * (1 - y @ y)).sqrt().lower().fmpq()
    return q(y) + mu * (1 - y @ y), [y, *(y + z * ((side - y @ z) / (z @ z)) for side in (root, -root))]


def maximum(q: Quadratic, cell: UnitCell, gap: fmpq) -> tuple[fmpq, list[np.ndarray]]:
    """An upper bound that is sharp to about ``gap`` > 0, and points of which one comes as close."""
    return _on_polytope(q, cell) if cell.is_polytope else _on_ball(q, gap)


# ----------------------------------------------------------------------------------------------------------------------
# Bounds along a ridge, from signed sums of the ℓ_i that are nearly quadratic, or from Bézier forms.

_MOST_OPEN_SIGNS = 8
_MOST_SUMS = 512
_SMALL_REMAINDER = 1e-6

Sums = list[tuple[Surrogate, np.ndarray]]


def quadratic_sums(search: BranchAndBound) -> Sums:
    """For each piece, columns of signs that include those of the ℓ_i at every live point.

    Empty if they are too many, if their sums are far from quadratic, or if the budget does not cover their maxima.
    """
    result, cost = [], 0
    for live in search.lives:
        surrogate = live.surrogate
        if isinstance(surrogate.piece, SearchPiece):  # the maximum of a quadratic is known on unit cells only
            return []
        completed: set[tuple[int, ...]] = set()
        search.work.spend(len(live.bounds))
        for row in set(map(bytes, np.ascontiguousarray(signs(surrogate, live.cells, search.upper).T))):
            pattern = np.frombuffer(row, np.int8).tolist()
            if pattern.count(0) > _MOST_OPEN_SIGNS or len(completed) > _MOST_SUMS:
                return []
            completed |= set(product(*([sign] if sign else [-1, 1] for sign in pattern)))
        columns = np.array(sorted(completed)).T
        higher = surrogate.coefficients[count_unknowns(surrogate.basis.dimension, 2) :] @ columns
        cost += len(completed) * _price(surrogate, search.bracket)
        if np.abs(higher).sum(axis=0).max() > _SMALL_REMAINDER * search.upper or cost > search.work.remaining:
            return []
        result.append((surrogate, columns))
    return result


def _price(surrogate: Surrogate, bracket: Bracket) -> int:
    """The charge to the budget for maximising one sum: a step for each face of a polytope, or else each digit."""
    steps = 3**surrogate.basis.dimension if surrogate.piece.cell.is_polytope else bracket.digits
    return ARB_PRICE * (steps + 5)


def _split(coefficients: np.ndarray, matrix: np.ndarray, offset: np.ndarray) -> tuple[Quadratic, arb]:
    """A polynomial in the frame, on a piece in it: a rational quadratic, and a bound for the difference."""
    n = len(offset)
    powers = exponents(n, 2)
    padded = np.append(coefficients, [arb(0)] * len(powers))
    slope, square = padded[1 : n + 1], np.full((n, n), arb(0))
    for alpha, coefficient in zip(powers[n + 1 :], padded[n + 1 :], strict=False):
        i, j = np.repeat(range(n), alpha)
        square[i, j] += coefficient / 2
        square[j, i] += coefficient / 2
    constant = padded[0] + slope @ offset + offset @ square @ offset
    slope, square = matrix.T @ (slope + 2 * square @ offset), matrix.T @ square @ matrix
    square = np.triu(square) + np.triu(square, 1).T
    difference = np.abs(padded[len(powers) :]).sum() + (constant + slope.sum() + square.sum()).rad()
    exact = np.frompyfunc(lambda ball: ball.mid().fmpq(), 1, 1)
    return Quadratic(constant.mid().fmpq(), exact(slope), exact(square)), difference


def _lower_at(quadratic: Quadratic, error: arb, points: np.ndarray) -> list[arb]:
    return [quadratic(point) - error for point in points.T]


def bound_quadratics(sums: Sums, combiner: Combiner, bracket: Bracket, work: Work) -> bool:
    """Narrow the bracket by the maxima of the signed sums. False if the combiner's precision was not enough."""
    wanted, bounds = bracket.lower * bracket.tolerance / 8, [arb(bracket.floor)]
    for surrogate, columns in sums:
        polynomials, errors = combiner.combine(columns, bracket.upper, wanted)
        if not largest(errors) <= wanted:
            return False
        piece = surrogate.piece
        placement = combiner.frame.pull_piece(piece)
        for coefficients, error in zip(polynomials.T, errors, strict=True):
            work.report(f"quadratic {len(bounds)} of a ridge")
            work.spend(1, _price(surrogate, bracket))
            quadratic, difference = _split(coefficients, *placement)
            top, points = maximum(quadratic, piece.cell, (wanted / 8).mid().fmpq())
            bounds.append(top + difference + error)
            point = max(filter(piece.cell.holds, points), key=quadratic.__call__)
            lower_at = partial(_lower_at, quadratic, difference + error)
            bracket.found(lower_at(point[:, None])[0], Candidate(piece, point, lower_at))
    bracket.capped(largest([bound.max(0) for bound in bounds]))
    return True


def bound_by_bezier(search: BranchAndBound, combiner: Combiner, bracket: Bracket, work: Work) -> bool:
    """Narrow the bracket by Bézier forms, taking all the live cells of a piece as one cluster."""
    clusters = []
    for live in search.lives:
        known = common_signs(live.surrogate, live.cells, search.upper)
        clusters.append(Cluster(live.surrogate, live.cells[:, np.argsort(-live.bounds)], bracket.upper, known))
    work.spend(search.count)
    unknown = np.array([cluster.signs == 0 for cluster in clusters])
    if not work.affords(int(unknown.any(axis=0).sum()) * combining_price(clusters[0].surrogate)):
        return True
    if (all_terms := cluster_terms(clusters, combiner, bracket, work)) is None:
        return False
    bounds = [subdivide(terms, c.point, bracket, work) for c, terms in zip(clusters, all_terms, strict=True)]
    bracket.capped(largest([arb(bracket.floor), *bounds]))
    return True
