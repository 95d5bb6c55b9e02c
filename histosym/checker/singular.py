"""The checks of the two proofs that supports are not unisolvent."""

from collections.abc import Sequence
from functools import reduce
from math import comb
from operator import add, mul
from typing import Any

from flint import fmpq

from histosym.checker.claims import Claim, coefficient, malformed, out_of_work, refuted, whole
from histosym.checker.moments import Ring, exact_ring, multinomial, numbers_of, scaled_means
from histosym.checker.spaces import is_member, unknowns
from histosym.checker.standalone import Shape, Tree, Vector, Whole, items, located, monomials, negative, record
from histosym.checker.zeros import Exact

Terms = dict[Whole, Tree]

_MOST_MONOMIALS = 50_000
_MOST_BITS = 8 * 10**9  # in the exact means that are held at one time


def check_witness(claim: Claim, proof: dict[str, Any]) -> list[str]:
    witness = _polynomial(claim, record(proof, "kind", "terms")[1])
    if _degree(witness) > claim.degree:
        raise refuted(f"the witness has degree {_degree(witness)}, which is above {claim.degree}")
    if not is_member(claim, witness):
        raise refuted("the witness does not belong to the space")
    for place, shape in enumerate(claim.shapes, 1):
        if not _mean_vanishes(claim, witness, shape):
            raise refuted(f"the mean of the witness over support {place} does not reduce to zero")
    return [
        f"that the witness is a polynomial of degree {_degree(witness)} in the space, and not zero",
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
        raise refuted(f"the steps bound the rank by {bound}, not by {stated}")
    if bound >= (size := unknowns(claim)):
        raise refuted(f"{bound} independent means may be enough for {size} unknowns")
    return [*checked, f"that at most {bound} means are independent, for {size} unknowns"]


def _check_combination(claim: Claim, step: Any, remaining: set[int]) -> None:
    target, others, texts = record(step, "support", "from", "weights")
    *sources, target = claim.supports([*items(others, len(claim.shapes)), target])
    weights = [coefficient(text, claim.clock) for text in items(texts, len(sources), len(sources))]
    if not remaining >= {*sources, target}:
        raise refuted("a step uses a support that an earlier one has removed")
    remaining.remove(target)
    shapes = [claim.shapes[i] for i in (*sources, target)]
    if weights == [1] and _translates(claim, *shapes) and _equal(claim, *map(_centre, shapes)):
        return
    ring = _ring(claim, shapes, claim.degree, weights)
    factors = [ring.number(weight) for weight in (*weights, fmpq(-1))]
    for column in zip(*(scaled_means(shape, claim.degree, ring, claim.clock) for shape in shapes), strict=True):
        claim.clock.tick()
        if not ring.is_zero(reduce(add, map(mul, factors, column))):
            raise refuted(f"the means over support {target + 1} do not reduce to the stated combination")


def _check_curves(claim: Claim, step: Any, remaining: set[int]) -> int:
    """Averaging over a shape is invertible on polynomials, so each multiple of the curves' product gives a witness."""
    model, total, size = None, 0, comb(claim.degree + claim.dimension, claim.dimension)
    if unknowns(claim) != size:
        raise refuted("curves bound the rank only in a space of total degree")
    for curve in items(record(step, "curves")[0], len(claim.shapes)):
        terms, members = record(curve, "terms", "supports")
        polynomial = _polynomial(claim, terms)
        total += _degree(polynomial)
        for index in claim.supports(members):
            shape = claim.shapes[index]
            model = model or shape
            if index not in remaining:
                raise refuted("a step uses a support that an earlier one has removed")
            remaining.remove(index)
            if not _translates(claim, model, shape):
                raise refuted(f"support {index + 1} is not a translate of the others on its curves")
            if not _mean_vanishes(claim, polynomial, Shape("simplex", _centre(shape), [])):
                raise refuted(f"the centre of support {index + 1} is not on its curve")
    multiples = comb(claim.degree - total + claim.dimension, claim.dimension) if total <= claim.degree else 0
    return size - multiples


def _polynomial(claim: Claim, terms: Any) -> Terms:
    polynomial = {}
    with located("terms"):
        for term in items(terms, _MOST_MONOMIALS):
            powers, text = record(term, "powers", "coefficient")
            alpha = tuple(whole(power, 0, 10**6) for power in items(powers, claim.dimension, claim.dimension))
            if alpha in polynomial:
                raise malformed("a monomial is given twice")
            polynomial[alpha] = coefficient(text, claim.clock)
    if not any(isinstance(value, fmpq) and value for value in polynomial.values()):
        raise refuted("a polynomial has no rational coefficient other than 0 to show that it is not zero")
    return polynomial


def _degree(polynomial: Terms) -> int:
    return max(map(sum, polynomial))


def _ring(claim: Claim, shapes: Sequence[Shape], degree: int, others: Sequence[Tree]) -> Ring:
    """For exact means of this degree, once they are known to fit the limits."""
    if degree > claim.degree or (count := comb(degree + claim.dimension, claim.dimension)) > _MOST_MONOMIALS:
        raise malformed(f"degree {degree} is past the stated degree or the limit of {_MOST_MONOMIALS} monomials")
    data = [number for shape in shapes for number in numbers_of(shape)]
    bits = sum(number.height_bits() for number in data if isinstance(number, fmpq))
    if count * (degree * bits + 500 * len(shapes)) > _MOST_BITS:
        raise out_of_work(f"the exact means would take more than the limit of {_MOST_BITS >> 23} MB")
    return exact_ring([*data, *others], claim.dimension, claim.clock)


def _mean_vanishes(claim: Claim, polynomial: Terms, shape: Shape) -> bool:
    degree = _degree(polynomial)
    ring = _ring(claim, [shape], degree, list(polynomial.values()))
    row = zip(monomials(claim.dimension, degree), scaled_means(shape, degree, ring, claim.clock), strict=True)
    total = ring.number(fmpq(0))
    for alpha, mean in row:
        if alpha in polynomial:
            claim.clock.tick()
            total += ring.number(polynomial[alpha]) * mean * ring.number(fmpq(1, multinomial(alpha)))
    return ring.is_zero(total)


def _centre(shape: Shape) -> Vector:
    """Of a shape with vertices, their average."""
    if shape.body in ("ball", "cube"):
        return shape.origin
    share = fmpq(1, len(shape.axes) + 1)
    return [("+", x, *(("*", share, axis[i]) for axis in shape.axes)) for i, x in enumerate(shape.origin)]


def _translates(claim: Claim, a: Shape, b: Shape) -> bool:
    """A polygon or a polytope with no more vertices than a simplex is one."""
    bodies = {"simplex" if s.body[:4] == "poly" and len(s.axes) == claim.dimension else s.body for s in (a, b)}
    return len(bodies) == 1 and _equal(claim, *([x for axis in shape.axes for x in axis] for shape in (a, b)))


def _equal(claim: Claim, these: Sequence[Tree], those: Sequence[Tree]) -> bool:
    if len(these) != len(those):
        return False
    for difference in (("+", a, negative(b)) for a, b in zip(these, those, strict=True) if a != b):
        exact = Exact([difference], claim.clock)
        if not exact.is_zero(exact(difference)):
            return False
    return True
