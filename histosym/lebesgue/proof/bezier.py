"""The maximum of F = Σ|q_k| on a piece, by subdividing Bézier forms in Arb.

This needs no curvature at the top. So it ends where the search and Newton's method do not: at a flat top, on a ridge
along an axis or a face, and where λ is constant. A unit cell is the image of a box under a rational map. There
q_k = Σ b_kα B_α / Σ w_α B_α for the Bernstein polynomials B_α ≥ 0, so F ≤ max Σ_k |b_kα| / w_α if all w_α > 0.
"""

import heapq
from collections.abc import Iterator
from functools import cache, reduce
from itertools import count, product
from math import comb, prod
from operator import ge
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from histosym.geometry.cells import UnitCell
from histosym.lebesgue.proof.bracket import ARB_PRICE, Bracket, Work
from histosym.lebesgue.proof.precise import AbsoluteSum
from histosym.numbers.precision import at_precision, ball_bytes, free_bytes
from histosym.numbers.rounding import entries, largest


class Patch(NamedTuple):
    """A box of parameters, with the Bézier coefficients [α_1, .., α_n, k] of the q_k and those of each axis's w.

    Some terms may have been merged: F is at least the sum for these, and at most ``slack`` more.
    """

    box: tuple[tuple[fmpq, fmpq], ...]
    coefficients: np.ndarray
    weights: tuple[np.ndarray, ...]
    slack: arb

    @property
    def denominators(self) -> np.ndarray:
        return reduce(np.multiply.outer, self.weights)

    def merged(self, tiny: arb) -> "Patch":
        """The patch with all the q_k that keep their sign, to within ``tiny``, merged into one term."""
        columns, margins = (
            self.coefficients.reshape(-1, self.coefficients.shape[-1]).T,
            self.denominators.ravel() * tiny,
        )
        above, below = (np.array([all(map(ge, side * b, -margins)) for b in columns]) for side in (1, -1))
        if (count := int((settled := above | below).sum())) < 2:
            return self
        total = np.where(above, 1, -1)[settled].astype(object) @ columns[settled]
        coefficients = np.vstack([total, columns[~settled]]).T.reshape(*self.coefficients.shape[:-1], -1)
        return self._replace(coefficients=coefficients, slack=self.slack + 2 * count * tiny)


def _along(matrix: arb_mat, tensor: np.ndarray, axis: int) -> np.ndarray:
    moved = np.moveaxis(tensor, axis, 0)
    result = entries(matrix * arb_mat(len(moved), moved.size // len(moved), moved.ravel().tolist()))
    return np.moveaxis(result.reshape(-1, *moved.shape[1:]), 0, axis)


def _bernstein(degree: int, j: int, t: fmpq) -> fmpq:
    return comb(degree, j) * t**j * (1 - t) ** (degree - j) if j <= degree else fmpq(0)


@cache
def _halving(degree: int) -> fmpq_mat:
    """De Casteljau's matrix for the first half, above that for the second."""
    first = np.array([[_bernstein(i, j, fmpq(1, 2)) for j in range(degree + 1)] for i in range(degree + 1)])
    return fmpq_mat([*first.tolist(), *first[::-1, ::-1].tolist()])


def _flattest_turn(terms: AbsoluteSum, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The turn of the cell along whose last axis F changes least at this point, so that a ridge may run along it."""

    def change(turn: tuple[np.ndarray, np.ndarray]) -> arb:
        values = terms.lower_at(point[:, None] + np.outer(turn[0][:, -1], [0, arb(1) / 256, arb(-1) / 256]))
        return min(abs(value - values[0]).mid() for value in values[1:])

    return min(terms.piece.cell.turns(len(point)), key=change)


class Subdivision:
    def __init__(self, terms: AbsoluteSum, turn: tuple[np.ndarray, np.ndarray]) -> None:
        self.terms, self.turn, self.n = terms, turn, len(terms.piece.matrix[0])
        #: For each axis: the factor of the cell that it sweeps, and the number of that factor's axes after it.
        self._axes: list[tuple[UnitCell, int]] = []
        self._powers: list[int] = []
        for cell, size in terms.piece.cell.factors(self.n):
            directions = turn[0][:, len(self._axes) : len(self._axes) + size]
            self._powers += [max(1, terms.degree_along(directions[:, cell.swept_axes(i)])) for i in range(size)]
            self._axes += [(cell, size - 1 - i) for i in range(size)]
        self.degrees = [p * cell.sweep_degree(later) for p, (cell, later) in zip(self._powers, self._axes, strict=True)]
        self._halvings = [arb_mat(_halving(degree)) for degree in self.degrees]

    def point(self, parameters: tuple[fmpq, ...]) -> list[arb]:
        coordinates, scale = [], fmpq(1)
        for (cell, later), t in zip(self._axes, parameters, strict=True):
            x, section, denominator = cell.sweep(t, later)
            coordinates.append(scale * x / denominator)
            scale = scale * section / denominator if later else fmpq(1)
        return list(map(arb, self.turn[0] @ coordinates + self.turn[1]))

    def whole(self) -> Patch:
        """By interpolation, which is exact, as the numerators have these degrees."""
        grids = [[fmpq(i, d) for i in range(d + 1)] for d in self.degrees]
        values = self.terms.at(np.array(list(map(self.point, product(*grids)))).T)
        coefficients, weights = values.reshape(*map(len, grids), -1), []
        for axis, (d, grid) in enumerate(zip(self.degrees, grids, strict=True)):
            scaled = entries(fmpq_mat([[_bernstein(d, j, t) for j in range(d + 1)] for t in grid]).inv())
            cell, later = self._axes[axis]
            scaled = scaled * [cell.sweep(t, later)[2] ** self._powers[axis] for t in grid]
            coefficients = _along(arb_mat(scaled.tolist()), coefficients, axis)
            weights.append(np.array(list(map(arb, scaled.sum(axis=1)))))
        return Patch(((fmpq(0), fmpq(1)),) * self.n, coefficients, tuple(weights), arb(0))

    def halves(self, patch: Patch, axis: int) -> Iterator[Patch]:
        matrix, (start, end) = self._halvings[axis], patch.box[axis]
        sides = [(start, (start + end) / 2), ((start + end) / 2, end)]
        coefficients = np.split(_along(matrix, patch.coefficients, axis), 2, axis)
        for side, part, w in zip(sides, coefficients, np.split(_along(matrix, patch.weights[axis], 0), 2), strict=True):
            box, weights = list(patch.box), list(patch.weights)
            box[axis], weights[axis] = side, w
            yield Patch(tuple(box), part, tuple(weights), patch.slack)

    def examine(self, patch: Patch, bracket: Bracket) -> tuple[arb, int]:
        """A bound for F on the patch, and the axis to halve next. Its corners raise the bracket's lower end."""
        for axis, weights in enumerate(patch.weights):
            if not all(weight > 0 for weight in weights):
                return arb.pos_inf(), axis
        envelope = np.abs(patch.coefficients).sum(axis=-1) / patch.denominators  # which equals F at the corners
        corner = max(product((0, -1), repeat=self.n), key=lambda index: envelope[index].mid())
        if envelope[corner] > bracket.lower:
            parameters = tuple(side[end] for side, end in zip(patch.box, corner, strict=True))
            self.terms.found(envelope[corner], np.array(self.point(parameters)), bracket)
        ends = [ball.mid() for ball in envelope.flat]
        top = np.unravel_index(max(range(len(ends)), key=ends.__getitem__), envelope.shape)
        lines = [envelope[(*top[:axis], slice(None), *top[axis + 1 :])] for axis in range(self.n)]
        axis = min(range(self.n), key=lambda axis: max(lines[axis][0].mid(), lines[axis][-1].mid()))
        return largest(envelope) + patch.slack, axis


def subdivide(terms: AbsoluteSum, near: np.ndarray, bracket: Bracket, work: Work) -> arb:
    """A bound for F on the whole piece, plus its error. It is within the bracket's goal if the budget allows.

    ``near`` is a point of the unit cell at which F is nearly largest.
    """
    if not terms.piece.cell.factors(len(near)):
        return arb.pos_inf()
    with at_precision(terms.precision):
        forms = Subdivision(terms, _flattest_turn(terms, near))
        points = prod(degree + 1 for degree in forms.degrees)
        most = free_bytes() / 2 / ball_bytes(points * terms.count, ctx.prec)
        if most < 8 or not work.affords(points * (ARB_PRICE + 20 * terms.count)):
            return arb.pos_inf()
        return _best_first(forms, most, bracket, work)


def _best_first(forms: Subdivision, most: float, bracket: Bracket, work: Work) -> arb:
    order, done, tiny = count(), arb(0), (bracket.lower * bracket.tolerance / (2**12 * forms.terms.count)).mid()
    heap: list[tuple[arb, int, int, Patch]] = []
    fresh = [forms.whole()]
    while True:
        for patch in fresh:
            work.spend(1, ARB_PRICE + 2 * patch.coefficients.size)
            bound, axis = forms.examine(patch, bracket)
            if (bound := (bound + forms.terms.error).upper()) <= bracket.goal:
                done = max(done, bound)
            else:
                heapq.heappush(heap, (-bound, next(order), axis, patch))
        if not heap or -heap[0][0] <= bracket.goal or len(heap) > most or not work.affords(ARB_PRICE):
            return largest([done, heap[0][0]]) if heap else done
        work.report(f"{len(heap):,} Bézier patches live")
        bound, _, axis, patch = heapq.heappop(heap)
        fresh = list(forms.halves(patch.merged(tiny) if bound.is_finite() else patch, axis))
