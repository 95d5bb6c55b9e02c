"""Ridges: curves or surfaces along which λ is flat to many digits, so that no number of cells resolves it.

They arise when supports lie nearly on one conic or quadric. λ is then a large multiple of its equation, whose maximum
may fill a circle or an edge. On the live cells λ is one of a few signed sums Σ ±ℓ_i. If those are quadratics but for a
small remainder, their maxima can be had exactly.
"""

from itertools import product

import numpy as np
from flint import arb

from histosym.geometry.configuration import count_unknowns
from histosym.lebesgue.proof.bracket import Bracket
from histosym.lebesgue.proof.precise import Combiner
from histosym.lebesgue.proof.quadratics import Quadratic, maximum
from histosym.lebesgue.proof.search import Search, signs
from histosym.lebesgue.proof.surrogate import Surrogate
from histosym.numbers.rounding import largest
from histosym.spaces.monomials import exponents

_MOST_OPEN_SIGNS = 8
_MOST_SUMS = 512
_SMALL_REMAINDER = 1e-6


def quadratic_sums(search: Search) -> list[tuple[Surrogate, np.ndarray]]:
    """For each piece, columns of signs that include those of the ℓ_i at every live point.

    Empty if they are too many, or if their sums are far from quadratic.
    """
    result = []
    for live in search.lives:
        surrogate = live.surrogate
        completed: set[tuple[int, ...]] = set()
        for pattern in np.unique(signs(surrogate, live.cells, search.upper), axis=1).T.tolist():
            if pattern.count(0) > _MOST_OPEN_SIGNS or len(completed) > _MOST_SUMS:
                return []
            completed |= set(product(*([sign] if sign else [-1, 1] for sign in pattern)))
        columns = np.array(sorted(completed)).T
        higher = surrogate.coefficients[count_unknowns(surrogate.basis.dimension, 2) :] @ columns
        if np.abs(higher).sum(axis=0).max() > _SMALL_REMAINDER * search.upper:
            return []
        result.append((surrogate, columns))
    return result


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


def bound_ridge(sums: list[tuple[Surrogate, np.ndarray]], combiner: Combiner, bracket: Bracket) -> bool:
    """Narrow the bracket by the maxima of the signed sums. False if the combiner's precision was not enough."""
    wanted, bounds = bracket.lower * bracket.tolerance / 8, [arb(bracket.floor)]
    for surrogate, columns in sums:
        polynomials, errors = combiner.combine(columns, bracket.upper, wanted)
        if not largest(errors) <= wanted:
            return False
        placement = combiner.frame.pull_piece(surrogate.piece)
        for coefficients, error in zip(polynomials.T, errors, strict=True):
            quadratic, difference = _split(coefficients, *placement)
            top, points = maximum(quadratic, surrogate.piece.cell)
            bounds.append(top + difference + error)
            for point in points:
                lifted = np.array([ball.mid() for ball in surrogate.lift.above(np.array(list(map(arb, point))))])
                value = quadratic(surrogate.lift.points(lifted[:, None])[:, 0])
                bracket.found(value - difference - error, surrogate.piece, lifted)
    bracket.capped(largest([bound.max(0) for bound in bounds]))
    return True
