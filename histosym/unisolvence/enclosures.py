"""Linear algebra in Arb's balls: a proof of full rank for any real data, and hints for the exact searches."""

from collections.abc import Iterator, Sequence

import numpy as np
import sympy
from flint import arb, arb_mat

from histosym.exact.recurrences import monomial_means
from histosym.geometry.shapes import Shape
from histosym.numbers.balls import enclose, to_fraction
from histosym.numbers.precision import at_precision
from histosym.spaces import Space
from histosym.unisolvence.proofs import Enclosed

_MOST_WORK = 10**10  # rows times unknowns², weighted by the precision
_MOST_PRECISION = 2**16


def _cost(precision: int) -> float:
    return float((precision / 64) ** 1.5)


class Balls:
    """Balls of one precision, with the methods of `Residues`."""

    def __init__(self, precision: int) -> None:
        self.precision = precision
        self.most_work = int(3 * 10**9 / (150 + _cost(precision)))

    def means(self, shapes: Sequence[Shape], degree: int) -> np.ndarray:
        with at_precision(self.precision):
            return monomial_means(shapes, degree, enclose)

    def space_means(self, shapes: Sequence[Shape], space: Space, degree: int) -> np.ndarray:
        """The means of the space's basis, as far as this degree."""
        with at_precision(self.precision):
            return space.columns(self.means(shapes, degree), enclose, degree)

    def prove(self, supports: Sequence[Shape], rows: Sequence[int], space: Space) -> Enclosed | None:
        """‖I − CA‖∞ < 1 for any C makes A regular. A is V, or VᵀV if there are more rows than unknowns."""
        entries = self.space_means([supports[row] for row in rows], space, space.degree)
        size = entries.shape[1]
        with at_precision(self.precision):
            matrix = arb_mat(entries.tolist())
            del entries
            if len(rows) > size:
                matrix = matrix.transpose() * matrix
            identity = arb_mat(size, size, 1)
            try:
                guess = matrix.mid().solve(identity, algorithm="approx").mid()
            except ZeroDivisionError:
                return None
            residual = identity - guess * matrix
            if all(sum(abs(residual[i, j]) for j in range(size)) < 1 for i in range(size)):
                return Enclosed(tuple(rows), self.precision)
        return None

    def echelon(self, entries: np.ndarray, most: int) -> tuple[list[int], dict[int, list[int]]]:
        """As `Residues.echelon`, with a ball around zero taken for zero. It stops after ``most`` dependent columns."""
        rows = entries.copy()
        pivots: list[int] = []
        dependent: dict[int, list[int]] = {}
        with at_precision(self.precision):
            for column in range(rows.shape[1]):
                rank = len(pivots)
                live = [i for i in range(len(rows)) if not rows[i, column].contains(0)]
                if not live or live[-1] < rank:
                    if len(dependent) < most:
                        dependent[column] = [pivots[i] for i in live]
                    if len(dependent) == most and (most or rank == len(rows)):
                        break
                    continue
                best = max((i for i in live if i >= rank), key=lambda i: rows[i, column].abs_lower())
                rows[[rank, best]] = rows[[best, rank]]
                rows[rank, column:] = rows[rank, column:] / rows[rank, column]
                others = [i for i in range(len(rows)) if i != rank]
                rows[others, column + 1 :] -= rows[others, column, None] * rows[rank, column + 1 :]
                pivots.append(column)
        return pivots, dependent

    def rational_solution(self, system: np.ndarray) -> list[sympy.Rational | None]:
        """The entries of the solution of [A | b] that look rational. A hint, and no more."""
        with at_precision(self.precision):
            try:
                solution = arb_mat(system[:, :-1].tolist()).solve(arb_mat(system[:, -1:].tolist()))
            except ZeroDivisionError:
                return [None] * len(system)
        return [short_fraction(ball) for ball in solution.entries()]


def rising_precisions(rows: int, unknowns: int, degree: int) -> Iterator[Balls]:
    """Doubling precisions, as far as the work limit allows. Monomials lose a few bits a degree."""
    precision = 64 * (2 + degree // 32)
    while precision <= _MOST_PRECISION and rows * unknowns * (unknowns + 50) * _cost(precision) <= _MOST_WORK:
        yield Balls(precision)
        precision *= 2


def short_fraction(ball: arb) -> sympy.Rational | None:
    """A fraction in the ball whose denominator is too small to be there by chance."""
    if not ball.is_finite():
        return None
    middle, radius = to_fraction(ball.mid()), to_fraction(ball.rad())
    bits = radius.denominator.bit_length() - radius.numerator.bit_length()
    if radius and bits < 64:
        return None
    guess = middle.limit_denominator(2 ** (bits // 2 - 24)) if radius else middle
    return sympy.Rational(guess) if abs(guess - middle) <= radius else None
