"""The maximum of a rational quadratic c + b·y + yᵀAy on a unit cell, in exact arithmetic."""

from typing import NamedTuple

import numpy as np
from flint import arb, fmpq, fmpq_mat

from histosym.geometry.unit_cells import UnitCell
from histosym.numbers.rounding import entries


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
