"""The top of one peak: Newton's method to find it, and a proof that nothing near it is higher.

The function is F = Σ_k |q_k|, where every signed sum of the polynomials q_k stays within ``swing`` of a constant on
the domain. By Bernstein's inequality its j-th derivative along a geodesic is then at most σʲ·swing, which bounds the
error of the difference quotients and of Taylor's formula. See docs/enclosure.md.
"""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat

from histosym.geometry.unit_cells.lifts import Lift
from histosym.numbers.rounding import entries, largest, to_balls, to_floats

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


def climb(terms: Values, lift: Lift, point: np.ndarray, tolerance: arb) -> np.ndarray:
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
