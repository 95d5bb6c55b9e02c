"""Proofs of full rank, and hints for the exact searches: linear algebra modulo a prime, and in Arb's balls."""

import math
import random
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import chain, count
from typing import Any

import numpy as np
import sympy
from flint import arb, arb_mat, fmpz, fmpz_mat, fmpz_mod_ctx, fmpz_mod_mat, nmod, nmod_mat

from histosym.assembly import Columns, matrix
from histosym.assembly.exact import piece_numbers
from histosym.assembly.wide_primes import Remainders, WideResidues, regular_rows
from histosym.functionals import Datum
from histosym.geometry.shapes import Shape
from histosym.numbers.balls import to_fraction
from histosym.numbers.enclosing import enclose
from histosym.numbers.fields.atoms import Evaluator, Survey, conductor, small_factors
from histosym.numbers.fields.display import cosine_terms
from histosym.numbers.fields.tower import Field
from histosym.numbers.precision import at_precision
from histosym.spaces import Space
from histosym.unisolvence.proofs import Enclosed, Modular

# ----------------------------------------------------------------------------------------------------------------------
# Ring homomorphisms from the numbers of the data to prime fields, and linear algebra there.

Cosines = tuple[tuple[Fraction, Fraction], ...]

_MOST_ORDER_BITS = 220
_MOST_CONDUCTOR = 1_000  # of one square root
_MOST_UNKNOWNS_LARGE_PRIME = 2_600
_PRIMES = 3
_MOST_PRIMES_SKIPPED = 20


class _CosineSurvey(Survey):
    """A `Survey` that also writes each square root as a sum of cosines.

    Square roots modulo a prime that were chosen one by one could break relations such as √2·√3 = √6.
    """

    def __init__(self, numbers: Iterable[sympy.Expr]) -> None:
        self.square_roots: dict[sympy.Expr, Cosines] = {}
        self.complete = True
        super().__init__(numbers)

    def root(self, base: sympy.Expr, index: int) -> Any:
        if index == 2 and self.complete and (cosines := _as_cosines(base)):
            self.square_roots[base] = cosines
            self.order = math.lcm(self.order, *(turn.denominator for turn, _ in cosines))
        else:
            self.complete = False
        return self.rational(1, 1)


@lru_cache(maxsize=2**10)
def _as_cosines(base: sympy.Expr) -> Cosines | None:
    root = sympy.Pow(base, sympy.S.Half, evaluate=False)
    survey = Survey([root])
    order = math.lcm(survey.order, *map(conductor, survey.integer_roots))
    if survey.algebraic or survey.polynomial_roots or survey.others:
        return None
    if order > _MOST_CONDUCTOR or set(survey.integer_roots.values()) - {2}:
        return None
    field = Field([root], order=order)
    if field.first_unity or field(root).bottom is not None:
        return None
    sums = cosine_terms(field, field(root).top).get((), {})
    return tuple((turn, Fraction(int(c.p), int(c.q))) for turn, c in sorted(sums.items())) or None


class Residues(Evaluator):
    """Sends exp(2πi/order) to an element of that exact order, and π, which is transcendental, anywhere."""

    def __init__(self, survey: _CosineSurvey, prime: int, pi: int) -> None:
        super().__init__()
        self.prime, self.order, self.pi = prime, survey.order, pi % prime if survey.others else None
        self.square_roots = survey.square_roots
        self.large = fmpz_mod_ctx(prime) if prime >> 63 else None
        self.most_work = 10**10 if self.large is None else 2 * 10**9  # rows times columns², in a search
        powers = (pow(base, (prime - 1) // self.order, prime) for base in count(2))
        proper = [self.order // factor for factor, _ in small_factors(self.order)]
        self.unity = next(power for power in powers if all(pow(power, k, prime) != 1 for k in proper))

    def rational(self, numerator: int, denominator: int) -> Any:
        value = nmod(numerator, self.prime) if self.large is None else self.large(numerator)
        return value if denominator == 1 else value / denominator

    def cosine(self, turn: Fraction) -> Any:
        unit = self.rational(self.unity, 1) ** (int(turn * self.order) % self.order)
        return (unit + 1 / unit) / 2

    def root(self, base: sympy.Expr, index: int) -> Any:
        return self.cosine_sum(self.square_roots[base])

    def indeterminate(self, atom: sympy.Expr) -> Any:
        return self.rational(self.pi or 0, 1)

    def matrix(self, data: Sequence[Datum], space: Columns) -> np.ndarray:
        """The matrix modulo the prime. The polynomials must be monomials."""
        if self.large is None:
            return matrix(data, space, self)
        ring = Remainders(self.prime, 1)
        return ring.unpack(matrix(data, space, WideResidues(self, ring)))

    def _in_flint(self, entries: np.ndarray) -> Any:
        if self.large is None:
            return nmod_mat(*entries.shape, entries.ravel().tolist(), self.prime)
        return fmpz_mod_mat(fmpz_mat(*entries.shape, entries.ravel().tolist()), self.large)

    def echelon(self, entries: np.ndarray, most: int) -> tuple[list[int], dict[int, list[int]]]:
        """The pivot columns; and for the first ``most`` of the others, the pivot columns that each depends on."""
        reduced, rank = self._in_flint(entries).rref()
        pivots: list[int] = []
        dependent: dict[int, list[int]] = {}
        for column in range(entries.shape[1]):
            if len(pivots) < rank and reduced[len(pivots), column] != 0:
                pivots.append(column)
            elif len(dependent) < most:
                dependent[column] = [pivot for row, pivot in enumerate(pivots) if reduced[row, column] != 0]
        return pivots, dependent

    def prove(self, supports: Sequence[Shape], rows: Sequence[int], space: Space) -> Modular | None:
        """A proof that these rows have full rank, if this prime gives one."""
        shapes = [supports[row] for row in rows]
        found = self._regular_rows(shapes, space) if self.large is None else self._wide_regular_rows(shapes, space)
        if found is None:
            return None
        chosen, roots = tuple(rows[place] for place in found[0]), tuple(self.square_roots.items())
        return Modular(chosen, self.prime, self.order, self.unity, self.pi, roots, found[1])

    def _wide_regular_rows(self, shapes: Sequence[Shape], space: Space) -> tuple[list[int], int] | None:
        ring = Remainders(self.prime, space.size)
        residues = WideResidues(self, ring)

        def entries(places: Sequence[int]) -> np.ndarray:
            return matrix([shapes[place] for place in places], space, residues)

        return regular_rows(entries, len(shapes), space.size, ring)

    def _regular_rows(self, shapes: Sequence[Shape], space: Space) -> tuple[list[int], int] | None:
        """As `regular_rows`, for a prime of one word."""
        entries = self.matrix(shapes, space)
        count, size = entries.shape
        places = self.echelon(entries.T, 0)[0] if count > size else list(range(count))
        determinant = int(self._in_flint(entries[places]).det()) if len(places) == size else 0
        return (places, determinant) if determinant else None


def homomorphisms(shapes: Sequence[Shape], unknowns: int = 1) -> Iterator[Residues]:
    """A few homomorphisms that are defined on the data; none if the data are beyond them.

    The primes after the first depend on the data, so that no data are unlucky with all of them by design.
    """
    typed = (number for shape in shapes for number in shape.numbers())  # the checker cuts polygons in its own way
    numbers = [number for number in chain(piece_numbers(shapes), typed) if not number.is_Rational or number.q >> 60]
    survey = _CosineSurvey(numbers)
    if not survey.complete or survey.polynomial_roots or set(survey.others) - {("free", sympy.pi)}:
        return
    if survey.order.bit_length() > _MOST_ORDER_BITS:
        return
    top = 2 ** max(62, (survey.order.bit_length() + 16) * (survey.order.bit_length() > 52))
    if top >> 63 and unknowns > _MOST_UNKNOWNS_LARGE_PRIME:
        return
    found, chance = 0, None
    for _ in range(_PRIMES + _MOST_PRIMES_SKIPPED):
        start = top if chance is None else chance.randrange(top // 2, top)
        residues = Residues(survey, _prime_below(start, survey.order), start // 1618033)
        try:
            for number in numbers:  # the other denominators are below the prime
                residues(number)
        except ZeroDivisionError:  # the prime divides a denominator
            pass
        else:
            yield residues
            if (found := found + 1) == _PRIMES:
                return
        chance = chance or random.Random(repr(shapes))


@lru_cache(maxsize=64)
def _prime_below(start: int, order: int) -> int:
    """The largest prime up to ``start`` that is 1 modulo ``order``."""
    return next(
        p for p in count(start - (start - 1) % order, -order) if fmpz(p).is_probable_prime() and fmpz(p).is_prime()
    )


# ----------------------------------------------------------------------------------------------------------------------
# Linear algebra in Arb's balls: a proof of full rank for any real data, and hints for the exact searches.

_MOST_WORK = 10**10  # rows times unknowns², weighted by the precision
_MOST_PRECISION = 2**16


def _cost(precision: int) -> float:
    return float((precision / 64) ** 1.5)


class Balls:
    """Balls of one precision, with the methods of `Residues`."""

    def __init__(self, precision: int) -> None:
        self.precision = precision
        self.most_work = int(3 * 10**9 / (150 + _cost(precision)))

    def matrix(self, data: Sequence[Datum], space: Columns) -> np.ndarray:
        with at_precision(self.precision):
            return matrix(data, space, enclose)

    def prove(self, supports: Sequence[Shape], rows: Sequence[int], space: Space) -> Enclosed | None:
        """‖I − CA‖∞ < 1 for any C makes A regular. A is V, or VᵀV if there are more rows than unknowns."""
        entries = self.matrix([supports[row] for row in rows], space)
        size = entries.shape[1]
        with at_precision(self.precision):
            square = arb_mat(entries.tolist())
            del entries
            if len(rows) > size:
                square = square.transpose() * square
            identity = arb_mat(size, size, 1)
            try:
                guess = square.mid().solve(identity, algorithm="approx").mid()
            except ZeroDivisionError:
                return None
            residual = identity - guess * square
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
