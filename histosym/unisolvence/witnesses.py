"""Exact null vectors of the matrix of means, on either side.

A `RankOracle` (elimination modulo a prime, or in balls) suggests cheaply which few rows and columns a null vector
involves. It is not trusted: the vector is then found exactly, and checked exactly before it is returned.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from math import comb, lcm

import numpy as np
import sympy
from flint import fmpq_mat

from histosym.assembly.exact import (
    field_matrix,
    is_rational,
    is_rational_in,
    piece_numbers,
    rational_matrix,
    row_bits,
    to_fmpq,
)
from histosym.errors import UndecidedError
from histosym.exact import elimination
from histosym.functionals import Datum, as_functional
from histosym.numbers.balls import sign
from histosym.numbers.enclosing import enclose
from histosym.numbers.fields import is_zero
from histosym.numbers.fields.atoms import Survey
from histosym.numbers.fields.display import from_fmpq, to_expression
from histosym.numbers.functions import trigonometric
from histosym.numbers.precision import at_precision
from histosym.spaces import Space, TotalDegree
from histosym.spaces.monomials import Terms, graded
from histosym.unisolvence.rank import Balls, Residues, short_fraction

RankOracle = Residues | Balls
#: Selects the system [A | b] from a matrix of means, such as by taking some rows or by transposing.
Pick = Callable[[np.ndarray], np.ndarray]

#: The work allowed for an exact solution, in products of machine words.
FULL_EFFORT = 2 * 10**10
_CHECK_WORK = 10**10
_CHUNK = 256


def lowest_witness(
    shapes: Sequence[Datum], degree: int, oracle: RankOracle, effort: int = FULL_EFFORT, space: Space | None = None
) -> Terms | None:
    """A checked witness of the lowest degree, up to ``degree``, in the space if one is given; None if none shows.

    Raises `UndecidedError` if the search, the solution or the check is past the limits.
    """
    n, k = shapes[0].dimension, 0 if degree else -1  # a constant can be a witness too
    space = space or TotalDegree(n, degree)

    def count(k: int) -> int:
        return comb(k + n, n) if space.is_total else len(space.up_to(k))

    while k < degree:
        k = min(degree, k + 1 + max(k, 0) // 2)
        while count(k - 1) > len(shapes):  # a lower degree has a witness already
            k -= 1
        columns = min(count(k), len(shapes) + 1)
        if len(shapes) * columns * columns > oracle.most_work * effort // FULL_EFFORT:
            raise UndecidedError(f"the search for a witness of degree {k} is past the work limit")
        members = (TotalDegree(n, k).polynomials if space.is_total else space.up_to(k))[:columns]
        entries = oracle.matrix(shapes, members)
        for column, others in oracle.echelon(entries, 1)[1].items() if columns else ():
            involved = [*others, column]
            return _witness(shapes, oracle, entries[:, involved], [members[j] for j in involved], effort)
    return None


def _witness(
    shapes: Sequence[Datum], oracle: RankOracle, entries: np.ndarray, members: Sequence[Terms], effort: int
) -> Terms | None:
    """The combination of the members, whose columns are ``entries``, that has the weight 1 on the last."""
    order = sorted(range(len(shapes)), key=lambda i: _complexity(shapes[i]))
    rows = [order[i] for i in oracle.echelon(entries[order][:, :-1].T, 0)[0]] if len(members) > 1 else []
    if len(rows) != len(members) - 1:
        return None
    for weights in _solutions([shapes[row] for row in rows], members, lambda means: means, effort):
        terms = _combined(members, _tidied([*(-weight for weight in weights), sympy.S.One], shapes))
        if means_vanish(terms, shapes):
            return terms
    return None


def _combined(members: Sequence[Terms], weights: Sequence[sympy.Expr]) -> Terms:
    """A combination of polynomials, which lies in their space whatever the weights."""
    parts = defaultdict(list)
    for member, weight in zip(members, weights, strict=True):
        for alpha, value in member:
            parts[alpha].append(weight * value)
    sums = ((alpha, sympy.Add(*parts[alpha])) for alpha in sorted(parts, key=graded))
    return tuple((alpha, value) for alpha, value in sums if len(parts[alpha]) == 1 or not is_zero(value))


def combination(shapes: Sequence[Datum], degree: int, oracle: RankOracle, effort: int) -> list[sympy.Expr] | None:
    """Checked weights that give the means over the last shape from those over the others."""
    space = TotalDegree(shapes[0].dimension, degree)
    rows, _ = oracle.echelon(oracle.matrix(shapes[:-1], space), 0)
    if len(rows) != len(shapes) - 1:
        return None
    candidates = _solutions(shapes, [space.polynomials[row] for row in rows], np.transpose, effort)
    return next((weights for weights in candidates if combines(shapes, weights, degree)), None)


def combines(shapes: Sequence[Datum], weights: Sequence[sympy.Expr], degree: int) -> bool:
    """Whether the means over the last shape are exactly this combination of those over the others."""
    weights, space = [*weights, sympy.S.NegativeOne], TotalDegree(shapes[0].dimension, degree)
    if is_rational(shapes) and all(weight.is_Rational for weight in weights):
        return not any(np.array(list(map(to_fmpq, weights))) @ rational_matrix(shapes, space))
    field, means = field_matrix(shapes, space, weights, work=_CHECK_WORK // 2)
    return all(map(elimination.vanishes, np.array(list(map(field, weights))) @ means))


def means_vanish(terms: Terms, shapes: Sequence[Datum]) -> bool:
    """Whether every mean of the polynomial is exactly zero. Each shape is checked in its own small field."""
    monomials, coefficients = [((alpha, sympy.S.One),) for alpha, _ in terms], [value for _, value in terms]
    if all(value.is_Rational for value in coefficients):
        plain = [shape for shape in shapes if is_rational([shape])]
        vector = fmpq_mat(len(terms), 1, list(map(to_fmpq, coefficients)))
        for start in range(0, len(plain), _CHUNK):
            entries = rational_matrix(plain[start : start + _CHUNK], monomials)
            if any((fmpq_mat(entries.tolist()) * vector).entries()):
                return False
        shapes = [shape for shape in shapes if not is_rational([shape])]
    work = _CHECK_WORK
    for shape in shapes:
        field, means = field_matrix([shape], monomials, coefficients, work=work)
        if not elimination.vanishes(means[0] @ np.array(list(map(field, coefficients)))):
            return False
        work = field.work
    return True


def _complexity(shape: Datum) -> tuple[int, int]:
    """Orders shapes so that those with small fields, and those with one field, come together."""
    survey = Survey(piece_numbers([shape]))
    return len(survey.others) + len(survey.algebraic), survey.order << len(survey.integer_roots)


def _solutions(
    shapes: Sequence[Datum], polynomials: Sequence[Terms], pick: Pick, effort: int
) -> Iterator[list[sympy.Expr]]:
    """Candidates, cheapest first, for the solution of the square system [A | b] that ``pick`` cuts from the matrix."""
    size = len(shapes)
    if not size:
        yield []
        return
    rational, degree = is_rational_in(shapes, polynomials), sum(polynomials[-1][-1][0])
    bits = sum(row_bits(shape, degree) for shape in shapes) if rational else 0
    if rational and (size + 200) * size * (bits // 64) * (1 + bits // (64 * size)) <= effort:
        yield from _rational_solution(pick(rational_matrix(shapes, polynomials)))
        return
    if size**3 * 300 > effort:
        raise UndecidedError(f"an exact solution in {size} unknowns is past the work limit")
    balls = Balls(2048 if size < 40 else 512)
    system = pick(balls.matrix(shapes, polynomials))
    guesses = balls.rational_solution(system)
    unknown = [j for j, guess in enumerate(guesses) if guess is None]
    if not unknown:
        yield guesses
    if rational:
        raise UndecidedError(f"an exact solution, of up to {bits * 3 // 10} digits a number, is past the work limit")
    if 0 < len(unknown) < len(guesses):  # the rational entries need no division in a large field
        rows, _ = balls.echelon(system[:, unknown].T, 0)
        if len(rows) == len(unknown):
            yield from _field_solution(shapes, polynomials, lambda means: pick(means)[rows], guesses, effort)
    yield from _field_solution(shapes, polynomials, pick, [None] * len(guesses), effort)


def _field_solution(
    shapes: Sequence[Datum],
    polynomials: Sequence[Terms],
    pick: Pick,
    guesses: Sequence[sympy.Rational | None],
    effort: int,
) -> Iterator[list[sympy.Expr]]:
    """The solution, if there is one, for the entries that are not guessed."""
    unknown = [j for j, guess in enumerate(guesses) if guess is None]
    elimination.require_feasible(shapes, len(unknown), effort // 10)
    field, means = field_matrix(shapes, polynomials, work=effort // 10)
    system = pick(means)
    right = system @ np.array([field(-(guess or sympy.S.Zero)) for guess in guesses] + [field(sympy.S.One)])
    if (solution := elimination.solve(system[:, unknown].tolist(), right[:, None].tolist())) is not None:
        solved = iter(solution)
        yield [to_expression(next(solved)[0]) if guess is None else guess for guess in guesses]


def _rational_solution(system: np.ndarray) -> Iterator[list[sympy.Expr]]:
    with suppress(ZeroDivisionError):
        solution = fmpq_mat(system[:, :-1].tolist()).solve(fmpq_mat(system[:, -1:].tolist()))
        yield [from_fmpq(value) for value in solution.entries()]


# ----------------------------------------------------------------------------------------------------------------------
# Shorter ways to write the coefficients of a witness. The witness is checked afterwards.

_MOST_SHAPES = 30
_LONGEST = 1_000  # operations in a coefficient, past which no shorter form of it is sought


def _tidied(coefficients: list[sympy.Expr], shapes: Sequence[Datum]) -> list[sympy.Expr]:
    """The coefficients of a monic polynomial, or whole multiples of them where those are much shorter."""
    if not all(value.is_Rational for value in coefficients):
        constants = _irrational_constants(shapes[:_MOST_SHAPES]) if len(coefficients) <= _MOST_SHAPES else []
        return [_shortened(value, constants) for value in coefficients]
    common = 1
    for value in coefficients:
        common = common if common % value.q == 0 else lcm(common, value.q)
    if len(coefficients) > 3 and common > 10**30:
        return [sympy.Integer(value.p * (common // value.q)) for value in coefficients]
    return coefficients


def _irrational_constants(shapes: Sequence[Datum]) -> list[sympy.Expr]:
    """The irrational numbers of the data, and the slopes of its angles, shortest first."""
    typed = (number for datum in map(as_functional, shapes) for number in (*datum.shape.numbers(), *datum.numbers()))
    numbers = {number.as_coeff_Mul()[1] for number in typed if not number.is_Rational}
    angles = {f.args[0] for number in numbers for f in number.atoms(sympy.sin, sympy.cos, sympy.tan, sympy.cot)}
    numbers |= {trigonometric(name, angle) for angle in angles if _is_oblique(angle) for name in ("tan", "cot")}
    return sorted(numbers, key=lambda number: (sympy.count_ops(number), number.has(sympy.cot), str(number)))


def _is_oblique(angle: sympy.Expr) -> bool:
    return bool(sign(trigonometric("sin", angle)) and sign(trigonometric("cos", angle)))


def _shortened(value: sympy.Expr, constants: list[sympy.Expr]) -> sympy.Expr:
    """A rational multiple of one of the constants, if that is the same number and shorter."""
    length = sympy.count_ops(value)
    for constant in constants if 3 < length < _LONGEST else ():
        with at_precision(192):
            ratio = short_fraction(enclose(value) / enclose(constant))
        if ratio and sympy.count_ops(ratio * constant) < length and is_zero(value - ratio * constant):
            return ratio * constant
    return value
