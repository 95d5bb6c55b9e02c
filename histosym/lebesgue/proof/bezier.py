"""The maximum of F = Σ|q_k| on a piece, by subdividing Bézier forms in Arb.

This needs no curvature at the top. So it ends where the search and Newton's method do not: at a flat top, on a ridge
along an axis or a face, and where λ is constant. A unit cell is the image of a box under a rational map. There
q_k = Σ b_kα B_α / Σ w_α B_α for the Bernstein polynomials B_α ≥ 0, so F ≤ max Σ_k |b_kα| / w_α if all w_α > 0.
"""

import heapq
from collections.abc import Iterator
from functools import reduce
from itertools import count, product
from math import comb, prod
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from histosym.lebesgue.proof.bracket import ARB_PRICE, Bracket, Work
from histosym.lebesgue.proof.polynomials import Terms
from histosym.numbers.memory import ball_bytes, free_bytes
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import entries, largest


class Patch(NamedTuple):
    """A box of parameters, with the Bézier coefficients [α_1, .., α_n, k] of the q_k and those of each axis's w."""

    box: tuple[tuple[fmpq, fmpq], ...]
    coefficients: np.ndarray
    weights: tuple[np.ndarray, ...]

    def envelope(self) -> np.ndarray:
        """Σ_k |b_kα| / w_α, which equals F at the corners."""
        return np.abs(self.coefficients).sum(axis=-1) / reduce(np.multiply.outer, self.weights)


def _along(matrix: arb_mat, tensor: np.ndarray, axis: int) -> np.ndarray:
    moved = np.moveaxis(tensor, axis, 0)
    result = entries(matrix * arb_mat(len(moved), moved.size // len(moved), moved.ravel().tolist()))
    return np.moveaxis(result.reshape(-1, *moved.shape[1:]), 0, axis)


def _bernstein(degree: int, j: int, t: fmpq) -> fmpq:
    return comb(degree, j) * t**j * (1 - t) ** (degree - j) if j <= degree else fmpq(0)


class Subdivision:
    def __init__(self, terms: Terms) -> None:
        self.terms, self.cell, self.n = terms, terms.piece.cell, len(terms.piece.offset)
        self.degrees = [terms.degree * self.cell.sweep_degree(self.n - 1 - axis) for axis in range(self.n)]
        self.size = prod(degree + 1 for degree in self.degrees) * terms.count
        #: For each degree, de Casteljau's matrix for the first half above that for the second.
        self._halving = {}
        for d in set(self.degrees):
            first = np.array([[_bernstein(i, j, fmpq(1, 2)) for j in range(d + 1)] for i in range(d + 1)])
            self._halving[d] = arb_mat([*first.tolist(), *first[::-1, ::-1].tolist()])

    def point(self, parameters: tuple[fmpq, ...]) -> list[arb]:
        coordinates, scale = [], fmpq(1)
        for axis, t in enumerate(parameters):
            x, section, denominator = self.cell.sweep(t, self.n - 1 - axis)
            coordinates.append(arb(scale * x / denominator))
            scale *= section / denominator
        return coordinates

    def whole(self) -> Patch:
        """By interpolation, which is exact, as the numerators have these degrees."""
        grids = [[fmpq(i, d) for i in range(d + 1)] for d in self.degrees]
        values = self.terms.at(np.array(list(map(self.point, product(*grids)))).T)
        coefficients, weights = values.reshape(*map(len, grids), -1), []
        for axis, (d, grid) in enumerate(zip(self.degrees, grids, strict=True)):
            scaled = entries(fmpq_mat([[_bernstein(d, j, t) for j in range(d + 1)] for t in grid]).inv())
            scaled = scaled * [self.cell.sweep(t, self.n - 1 - axis)[2] ** self.terms.degree for t in grid]
            coefficients = _along(arb_mat(scaled.tolist()), coefficients, axis)
            weights.append(np.array(list(map(arb, scaled.sum(axis=1)))))
        return Patch(((fmpq(0), fmpq(1)),) * self.n, coefficients, tuple(weights))

    def halves(self, patch: Patch, axis: int) -> Iterator[Patch]:
        matrix, (start, end) = self._halving[self.degrees[axis]], patch.box[axis]
        sides = [(start, (start + end) / 2), ((start + end) / 2, end)]
        coefficients = np.split(_along(matrix, patch.coefficients, axis), 2, axis)
        for side, part, w in zip(sides, coefficients, np.split(_along(matrix, patch.weights[axis], 0), 2), strict=True):
            box, weights = list(patch.box), list(patch.weights)
            box[axis], weights[axis] = side, w
            yield Patch(tuple(box), part, tuple(weights))

    def examine(self, patch: Patch, bracket: Bracket) -> tuple[arb, int]:
        """A bound for F on the patch, and the axis to halve next. Its corners raise the bracket's lower end."""
        for axis, weights in enumerate(patch.weights):
            if not all(weight > 0 for weight in weights):
                return arb.pos_inf(), axis
        envelope = patch.envelope()
        corner = max(product((0, -1), repeat=self.n), key=lambda index: envelope[index].mid())
        parameters = tuple(side[end] for side, end in zip(patch.box, corner, strict=True))
        self.terms.found(envelope[corner], np.array(self.point(parameters)), bracket)
        ends = [ball.abs_upper() for ball in envelope.flat]
        top = np.unravel_index(max(range(len(ends)), key=ends.__getitem__), envelope.shape)
        lines = [envelope[(*top[:axis], slice(None), *top[axis + 1 :])] for axis in range(self.n)]
        return largest(envelope), min(range(self.n), key=lambda axis: max(lines[axis][0].mid(), lines[axis][-1].mid()))


def subdivide(terms: Terms, bracket: Bracket, work: Work) -> arb:
    """A bound for F on the whole piece, plus its error. It is within the bracket's goal if the budget allows."""
    with at_precision(terms.precision):
        return _best_first(Subdivision(terms), bracket, work)


def _best_first(forms: Subdivision, bracket: Bracket, work: Work) -> arb:
    terms, order, done = forms.terms, count(), arb(0)
    price, most = ARB_PRICE + 2 * forms.size, free_bytes() / 2 / ball_bytes(forms.size, ctx.prec)
    if most < 8 or not work.affords(forms.size // terms.count * ARB_PRICE + 8 * price):
        return arb.pos_inf()
    heap, fresh = [], [forms.whole()]  # the highest bound first
    while True:
        for patch in fresh:
            work.spend(1, price)
            bound, axis = forms.examine(patch, bracket)
            if (bound := (bound + terms.error).upper()) <= bracket.goal:
                done = max(done, bound)
            else:
                heapq.heappush(heap, (-bound, next(order), axis, patch))
        if not heap or -heap[0][0] <= bracket.goal or len(heap) > most or not work.affords(2 * price):
            return largest([done, heap[0][0]]) if heap else done
        work.report(f"{len(heap):,} Bézier patches live")
        *_, axis, patch = heapq.heappop(heap)
        fresh = list(forms.halves(patch, axis))
