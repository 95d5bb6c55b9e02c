"""Inverses and zero tests in a `Field`, sound even where its generators have relations that it does not know."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import product
from typing import Any, Protocol

import sympy
from flint import acb, fmpq, fmpq_mat, fmpq_mpoly

from histosym import limits
from histosym.errors import UndecidedError
from histosym.numbers.enclosing import enclose
from histosym.numbers.fields.harmonics import harmonics
from histosym.numbers.fields.ring import Ring
from histosym.numbers.precision import at_precision

_PRECISIONS = (128, 1024, 8192, 65536)
_MOST_HARMONIC_STEPS = 10**6


class Quotient(Protocol):
    field: Ring
    top: fmpq_mpoly


def coefficients(field: Ring, polynomial: fmpq_mpoly) -> dict[tuple[int, ...], fmpq_mpoly]:
    """The algebraic coefficient of each monomial in the indeterminates."""
    split = field.first_algebraic
    if not split:
        return {(): polynomial}
    parts: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = defaultdict(dict)
    for powers, value in polynomial.terms():
        parts[powers[:split]][(0,) * split + powers[split:]] = value
    return {monomial: field.ring.from_dict(terms) for monomial, terms in parts.items()}


def is_zero(element: Quotient) -> bool | None:
    """Whether the element is zero (identically, if it holds symbols); None if that is not proved either way."""
    field = element.field
    top = field.reduce(element.top, indeterminates=True)
    if top.is_constant():
        return bool(top.is_zero())
    if _cancels(field, top):
        return True
    used = [field.atoms[place] for place in range(field.first_algebraic) if top.degrees()[place]]
    if all(atom == ("free", sympy.pi) for atom in used):  # π is transcendental
        return False
    numeric = not any(atom[1].free_symbols for atom in used)
    if numeric and _differs_from_zero(field, top, _PRECISIONS[:1]):
        return False
    waves = harmonics(field, top, _MOST_HARMONIC_STEPS)
    if waves is not None and all(_cancels(field, wave.coefficient) for wave in waves):
        return True
    return False if numeric and _differs_from_zero(field, top, _PRECISIONS[1:]) else None


def _cancels(field: Ring, polynomial: fmpq_mpoly) -> bool:
    """Whether it is zero whatever the values of the indeterminates."""
    return all(_algebraic_is_zero(field, part) for part in coefficients(field, polynomial).values())


def _algebraic_is_zero(field: Ring, x: fmpq_mpoly) -> bool:
    if not any(x.degrees()[: field.first_unity]):  # the cyclotomic relations are irreducible
        return bool(x.is_zero())
    if _differs_from_zero(field, x, _PRECISIONS[:3]):
        return False
    return inverse(field, x) is None


def _differs_from_zero(field: Ring, polynomial: fmpq_mpoly, precisions: tuple[int, ...]) -> bool:
    used = [place for place, degree in enumerate(polynomial.degrees()) if degree > 0]
    for precision in precisions:
        field.spend(len(polynomial) * precision)
        with at_precision(precision):
            balls = {place: _generator_ball(field, place) for place in used}
            terms = (
                math.prod((balls[i] ** int(k[i]) for i in used if k[i]), start=acb(c)) for k, c in polynomial.terms()
            )
            if abs(sum(terms, acb(0))) > 0:
                return True
    return False


def _generator_ball(field: Ring, place: int) -> acb:
    if place >= field.first_unity:
        return acb(fmpq(2, field.atoms[place][2])).exp_pi_i()
    return acb(enclose(field.value(place)))


def inverse(field: Ring, x: fmpq_mpoly) -> fmpq_mpoly | None:
    """A polynomial whose value is 1/x, for an algebraic x; None if x is zero."""
    if x.is_constant():
        return None if x.is_zero() else field.one / x
    key = str(x)
    if key not in field.inverses:
        ranges = span(field, [x])
        require_degree(ranges)
        basis = list(product(*ranges))
        y = _solve(field, basis, x, field.one)
        field.inverses[key] = _inverse_of_zero_divisor(field, basis, x) if y is None else y
    return field.inverses[key]


def _inverse_of_zero_divisor(field: Ring, basis: list[tuple[int, ...]], x: fmpq_mpoly) -> fmpq_mpoly | None:
    """If x²y = x, then x = 0 or xy = 1, and a ball tells which."""
    y = _solve(field, basis, field.multiply(x, x), x)
    if y is not None:
        for precision in _PRECISIONS:
            if _differs_from_zero(field, x, (precision,)):
                return y
            if _differs_from_zero(field, field.multiply(x, y) - 1, (precision,)):
                return None
    raise UndecidedError("a nested root cannot be told from zero")


def span(field: Ring, polynomials: Iterable[fmpq_mpoly]) -> list[Any]:
    """For each algebraic generator, its powers in the smallest ring of the tower that holds these polynomials."""
    steps = [0] * len(field.atoms)
    for polynomial in polynomials:
        for powers in polynomial.monoms():
            steps = list(map(math.gcd, steps, map(int, powers)))
    steps[: field.first_algebraic] = [0] * field.first_algebraic
    ranges: list[Any] = []
    for place in range(len(steps)):
        if not steps[place]:
            ranges.append((0,))
            continue
        if place not in field.relations:
            raise UndecidedError(f"the data span a number field past the limit of degree {limits.MAX_FIELD_DEGREE}")
        degree, relation = field.relations[place]
        for powers in relation.monoms():
            steps = [math.gcd(step, int(power)) for step, power in zip(steps, powers, strict=True)]
        ranges.append(range(0, degree, steps[place]))
    return ranges


def require_degree(ranges: list[Any]) -> int:
    """The degree of a `span`, if it is within the limit."""
    if (degree := math.prod(map(len, ranges))) > limits.MAX_FIELD_DEGREE:
        raise UndecidedError(
            f"the data span a number field of degree up to {degree}, past the limit of {limits.MAX_FIELD_DEGREE}"
        )
    return degree


def _solve(field: Ring, basis: list[tuple[int, ...]], x: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly | None:
    """Some y in the span of ``basis`` with xy = right."""
    size, words = len(basis), 1 + max(value.height_bits() for value in x.coeffs()) // 64
    field.spend(size**3 * words**2 // 2 + 100 * size**2)
    columns = [field.multiply(x, field.ring.from_dict({powers: 1})).to_dict() for powers in basis] + [right.to_dict()]
    system = fmpq_mat([[column.get(powers, 0) for column in columns] for powers in basis])
    reduced, rank = system.rref()
    solution = {}
    for row in range(rank):
        pivot = next(j for j in range(row, size + 1) if reduced[row, j])
        if pivot == size:
            return None
        solution[basis[pivot]] = reduced[row, size]
    return field.ring.from_dict(solution)
