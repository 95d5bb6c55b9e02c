"""The checks of the two proofs that supports are not unisolvent."""

from collections.abc import Callable, Sequence
from functools import reduce
from math import comb
from operator import add, mul
from typing import Any

import sympy
from flint import fmpq

from histosym.checker.claims import Claim, Refuted, coefficient, items, record, whole
from histosym.checker.moments import frame, means, monomials
from histosym.checker.zeros import Exact
from histosym.errors import InputError, UndecidedError, located
from histosym.geometry.shapes import Point, Shape

Polynomial = dict[tuple[int, ...], sympy.Expr]

_MOST_MONOMIALS = 50_000
_MOST_BITS = 8 * 10**9  # in the exact means that are held at one time


def check_witness(claim: Claim, proof: dict[str, Any]) -> list[str]:
    witness = _polynomial(claim, record(proof, "kind", "terms")[1])
    if _degree(witness) > claim.degree:
        raise Refuted(f"the witness has degree {_degree(witness)}, which is above {claim.degree}")
    for place, shape in enumerate(claim.shapes, 1):
        if not _mean_vanishes(claim, witness, shape):
            raise Refuted(f"the mean of the witness over support {place} does not reduce to zero")
    return [
        f"that the witness is a polynomial of degree {_degree(witness)}, and not zero",
        "that its mean over every support, computed afresh, is exactly zero",
    ]


def check_dependence(claim: Claim, proof: dict[str, Any]) -> list[str]:
    """The rank is at most the number of supports that remain, plus a bound for each group that was set aside."""
    _, steps, stated = record(proof, "kind", "steps", "rank_at_most")
    remaining, aside = set(range(len(claim.shapes))), 0
    checked: dict[str, None] = {}
    for place, step in enumerate(items(steps, len(claim.shapes), 0), 1):
        with located(f"step {place}"):
            if isinstance(step, dict) and "curves" in step:
                aside += _check_curves(claim, step, remaining)
                checked["that the named supports are translates, with their centres exactly on the stated curves"] = (
                    None
                )
            else:
                _check_combination(claim, step, remaining)
                checked["that the means over each dependent support are exactly the stated combination of others"] = (
                    None
                )
    bound = len(remaining) + aside
    if bound != whole(stated, 0, 10**18):
        raise Refuted(f"the steps bound the rank by {bound}, not by {stated}")
    if bound >= claim.unknowns:
        raise Refuted(f"{bound} independent means may be enough for {claim.unknowns} unknowns")
    return [*checked, f"that at most {bound} means are independent, for {claim.unknowns} unknowns"]


def _check_combination(claim: Claim, step: Any, remaining: set[int]) -> None:
    target, others, texts = record(step, "support", "from", "weights")
    *sources, target = claim.supports([*items(others, len(claim.shapes)), target])
    weights = [coefficient(text, claim.clock) for text in items(texts, len(sources), len(sources))]
    if not remaining >= {*sources, target}:
        raise Refuted("a step uses a support that an earlier one has removed")
    remaining.remove(target)
    shapes = [claim.shapes[i] for i in (*sources, target)]
    if weights == [1] and _translates(claim, *shapes) and _equal(claim, *map(_centre, shapes)):
        return
    convert, is_zero = _arithmetic(claim, shapes, claim.degree, weights)
    factors = [convert(weight) for weight in (*weights, sympy.S.NegativeOne)]
    for column in means(shapes, claim.degree, convert, claim.clock).T:
        claim.clock.tick()
        if not is_zero(reduce(add, map(mul, factors, column))):
            raise Refuted(f"the means over support {target + 1} do not reduce to the stated combination")


def _check_curves(claim: Claim, step: Any, remaining: set[int]) -> int:
    """Averaging over a shape is invertible on polynomials, so each multiple of the curves' product gives a witness."""
    model, total = None, 0
    for curve in items(record(step, "curves")[0], len(claim.shapes)):
        terms, members = record(curve, "terms", "supports")
        polynomial = _polynomial(claim, terms)
        total += _degree(polynomial)
        for index in claim.supports(members):
            shape = claim.shapes[index]
            model = model or shape
            if index not in remaining:
                raise Refuted("a step uses a support that an earlier one has removed")
            remaining.remove(index)
            if not _translates(claim, model, shape):
                raise Refuted(f"support {index + 1} is not a translate of the others on its curves")
            if not _mean_vanishes(claim, polynomial, Point(_centre(shape))):
                raise Refuted(f"the centre of support {index + 1} is not on its curve")
    multiples = comb(claim.degree - total + claim.dimension, claim.dimension) if total <= claim.degree else 0
    return claim.unknowns - multiples


def _polynomial(claim: Claim, terms: Any) -> Polynomial:
    polynomial = {}
    with located("terms"):
        for term in items(terms, _MOST_MONOMIALS):
            powers, text = record(term, "powers", "coefficient")
            alpha = tuple(whole(power, 0, 10**6) for power in items(powers, claim.dimension, claim.dimension))
            if alpha in polynomial:
                raise InputError("a monomial is given twice")
            polynomial[alpha] = coefficient(text, claim.clock)
    if not any(value.is_Rational and value.p for value in polynomial.values()):
        raise Refuted("a polynomial has no rational coefficient other than 0 to show that it is not zero")
    return polynomial


def _degree(polynomial: Polynomial) -> int:
    return max(map(sum, polynomial))


def _arithmetic(
    claim: Claim, shapes: Sequence[Shape], degree: int, others: Sequence[sympy.Expr]
) -> tuple[Callable[[sympy.Expr], Any], Callable[[Any], bool]]:
    """A conversion and a zero test for means of this degree, once they are known to fit the limits."""
    if degree > claim.degree or (count := comb(degree + claim.dimension, claim.dimension)) > _MOST_MONOMIALS:
        raise InputError(f"degree {degree} is past the stated degree or the limit of {_MOST_MONOMIALS} monomials")
    data = [number for shape in shapes for number in shape.numbers()]
    if not all(number.is_Rational for number in (*data, *others)):
        exact = Exact([*data, *others], claim.clock)
        return exact, exact.is_zero
    bits = sum(max(abs(x.p), x.q).bit_length() for x in data)
    if count * (degree * bits + 500 * len(shapes)) > _MOST_BITS:
        raise UndecidedError(f"the exact means would take more than the limit of {_MOST_BITS >> 23} MB")
    return lambda number: fmpq(number.p, number.q), lambda value: value == 0


def _mean_vanishes(claim: Claim, polynomial: Polynomial, shape: Shape) -> bool:
    degree = _degree(polynomial)
    convert, is_zero = _arithmetic(claim, [shape], degree, list(polynomial.values()))
    row = zip(monomials(claim.dimension, degree), means([shape], degree, convert, claim.clock)[0], strict=True)
    total = convert(sympy.S.Zero)
    for alpha, mean in row:
        if alpha in polynomial:
            claim.clock.tick()
            total += convert(polynomial[alpha]) * mean
    return is_zero(total)


def _centre(shape: Shape) -> list[sympy.Expr]:
    kind, vectors = frame(shape)
    return [sum(c) / len(c) for c in zip(*vectors, strict=True)] if kind == "simplex" else list(vectors[0])


def _translates(claim: Claim, a: Shape, b: Shape) -> bool:
    outlines = []
    for kind, (first, *others) in (frame(a), frame(b)):
        origin = first if kind == "simplex" else [0] * len(first)
        outlines.append([x - start for vector in others for x, start in zip(vector, origin, strict=True)])
    return frame(a).kind == frame(b).kind and _equal(claim, *outlines)


def _equal(claim: Claim, these: Sequence[sympy.Expr], those: Sequence[sympy.Expr]) -> bool:
    if len(these) != len(those):
        return False
    for difference in (a - b for a, b in zip(these, those, strict=True) if a != b):
        exact = Exact([difference], claim.clock)
        if not exact.is_zero(exact(difference)):
            return False
    return True
