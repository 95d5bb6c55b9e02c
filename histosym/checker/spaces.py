"""Exact questions about a space: its dimension, and whether it holds a polynomial."""

from collections.abc import Iterable
from math import comb

from flint import fmpq

from histosym.checker.claims import Claim, refuted
from histosym.checker.standalone import Polynomial, Tree, Whole, monomials, parse, read_space
from histosym.checker.zeros import Exact


class _Span:
    """In reduced echelon form: each row has the coefficient 1 at its last monomial, which no other row holds."""

    def __init__(self, claim: Claim, numbers: Iterable[Tree] = ()) -> None:
        self.exact = exact = Exact([parse(f"span({claim.space[5:]})"), *numbers], claim.clock)
        self.rows: dict[Whole, Polynomial] = {}
        self.one = (0,) * claim.dimension
        for polynomial in read_space(claim.space, claim.dimension, claim.degree, exact):
            if not (row := self.remainder(polynomial)):
                raise refuted("the polynomials of the span are not independent")
            pivot = max(row, key=lambda alpha: (sum(alpha), [-k for k in alpha]))
            row *= Polynomial({self.one: exact(fmpq(1)) / row[pivot]})
            self.rows = {old: self._without(other, pivot, row) for old, other in self.rows.items()} | {pivot: row}

    def remainder(self, polynomial: Polynomial) -> Polynomial:
        """What is left once members of the span clear all pivots. Its coefficients are proved not to be zero."""
        polynomial = self._pruned(polynomial)
        for pivot, row in self.rows.items():
            polynomial = self._without(polynomial, pivot, row)
        return polynomial

    def _without(self, polynomial: Polynomial, pivot: Whole, row: Polynomial) -> Polynomial:
        if pivot not in polynomial:
            return polynomial
        return self._pruned(polynomial + row * Polynomial({self.one: self.exact(fmpq(-1)) * polynomial[pivot]}))

    def _pruned(self, polynomial: Polynomial) -> Polynomial:
        return Polynomial({alpha: c for alpha, c in polynomial.items() if not self.exact.is_proved_zero(c)})


def unknowns(claim: Claim) -> int:
    if claim.is_total:
        return comb(claim.degree + claim.dimension, claim.dimension)
    return len(_Span(claim).rows if claim.space.startswith("span:") else monomial_basis(claim))


def monomial_basis(claim: Claim) -> set[Whole]:
    if claim.is_total:
        return set(monomials(claim.dimension, claim.degree))
    if not claim.space.startswith("span:"):
        return {alpha for p in read_space(claim.space, claim.dimension, claim.degree) for alpha in p}
    rows = _Span(claim).rows
    if any(len(row) > 1 for row in rows.values()):
        raise refuted("monomials do not span the space, and so it has no determinant of its own")
    return set(rows)


def is_member(claim: Claim, terms: dict[Whole, Tree]) -> bool:
    """For a polynomial of at most the degree of the space."""
    if not claim.space.startswith("span:"):
        return claim.is_total or terms.keys() <= monomial_basis(claim)
    span = _Span(claim, terms.values())
    return not span.remainder(Polynomial({alpha: span.exact(c) for alpha, c in terms.items()}))
