"""Unisolvence by algebraic varieties, in the repaired form that docs/proofs.md proves."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import sympy

from histosym.errors import InputError, UndecidedError, located
from histosym.exact.moments import mean
from histosym.exact.printing import exact_text
from histosym.geometry import Configuration, Point
from histosym.numbers.balls import sign
from histosym.numbers.exact import Vector, exact
from histosym.numbers.parser import parse
from histosym.spaces.monomials import Exponent, exponents, variables
from histosym.theorems.account import Account, Check, all_hold, listed, require_numbers
from histosym.theorems.comparisons import compare
from histosym.theorems.independence import nodes_determine
from histosym.theorems.translation import translates_check

_NAME = "varieties"
_COUNTED_ONCE = " As printed, it would wrongly let a spare centroid of one variety count for a later one."
Terms = dict[Exponent, sympy.Expr]


def by_varieties(config: Configuration, polynomials: Sequence[Any]) -> Account:
    """Prove translates unisolvent from the varieties {P_1 = 0}, {P_2 = 0}, ... on which their centroids lie.

    A centroid counts for the first variety that holds it. The centroids of variety j must force a polynomial of
    degree d - deg P_1 - ... - deg P_(j-1) that vanishes there to be a multiple of P_j. Those on no variety must be
    unisolvent for whatever degree is left. The polynomials are SymPy expressions or text, in x, y, z.

    >>> corner = Configuration.from_arrays([(0, 0), (1, 0), (0, 1)], "1/4")
    >>> by_varieties(corner, ["y", "x"]).verdict
    'unisolvent'
    """
    require_numbers(config)
    config.require_matrix_fits()
    if isinstance(polynomials, str | sympy.Basic):
        polynomials = [polynomials]
    equations = []
    for number, polynomial in enumerate(polynomials, 1):
        with located(f"variety {number}"):
            equations.append(_terms(polynomial, config.dimension))
    checks = [translates_check(config)]
    nodes = [support.centroid for support in config]
    free, left, surplus = list(range(len(nodes))), config.degree, False
    for terms in equations:
        if left < 0:
            break
        equation = sympy.Poly.from_dict(terms, *variables(config.dimension)).as_expr()
        claim = f"in degree {left}, only multiples of {exact_text(equation)} vanish at the centroids on it"
        claim += " and off the earlier varieties" * (len(checks) > 1)
        try:
            mine = [i for i in free if _vanishes(terms, nodes[i])]
            shared = [i for i in sorted(set(range(len(nodes))) - set(free)) if sign(_value(terms, nodes[i])) == 0]
        except UndecidedError as error:
            return Account(_NAME, (*checks, Check(claim, None, str(error))))
        # A single polynomial is a Gröbner basis: the monomials that its leading one does not divide span the rest.
        leading = max(terms, key=lambda alpha: (sum(alpha), alpha))
        basis = [a for a in exponents(config.dimension, left) if any(p < q for p, q in zip(a, leading, strict=True))]
        checks.append(_nodes_check(claim, [nodes[i] for i in mine], basis, shared))
        surplus |= len(mine) > len(basis)
        free, left = sorted(set(free) - set(mine)), left - sum(leading)
    if left >= 0:
        claim = f"the centroids on none of the varieties are unisolvent for degree {left}"
        checks.append(_nodes_check(claim, [nodes[i] for i in free], exponents(config.dimension, left), []))
    if not all_hold(*checks):
        account = Account(_NAME, tuple(checks))
        return replace(account, conclusion=account.conclusion + _COUNTED_ONCE * surplus)
    return Account(_NAME, tuple(checks), conclusion="The supports are unisolvent.", verdict="unisolvent")


def _nodes_check(claim: str, nodes: list[Vector], basis: Sequence[Exponent], shared: list[int]) -> Check:
    detail = f"that takes {len(basis)}, and there {'is' if len(nodes) == 1 else 'are'} {len(nodes)}"
    if len(nodes) < len(basis):
        spent = f"; on an earlier variety too, and so not counted: support {listed([i + 1 for i in shared])}"
        return Check(claim, False, detail + spent * bool(shared))
    try:
        holds = nodes_determine(nodes, basis)
    except UndecidedError as error:
        return Check(claim, None, str(error))
    return Check(claim, holds, detail if holds else f"{detail}, but another polynomial vanishes at them too")


def _value(terms: Terms, node: Vector) -> sympy.Expr:
    return sympy.Add(*(factor * sympy.Mul(*map(pow, node, alpha)) for alpha, factor in terms.items()))


def _vanishes(terms: Terms, node: Vector) -> bool:
    return compare(_value(terms, node), 0) == 0


def _terms(polynomial: Any, dimension: int) -> Terms:
    """The terms whose coefficients are proved not to be zero."""
    names = {symbol.name: symbol for symbol in variables(dimension)}
    polynomial = polynomial.as_expr() if isinstance(polynomial, sympy.Poly) else polynomial
    polynomial = parse(polynomial, sympy.Symbol) if isinstance(polynomial, str) else exact(polynomial)
    if strangers := sorted({str(symbol) for symbol in polynomial.free_symbols} - set(names)):
        raise InputError(f"{strangers[0]} is not a coordinate; those are {', '.join(names)}")
    polynomial = polynomial.xreplace({symbol: names[str(symbol)] for symbol in polynomial.free_symbols})
    mean(polynomial, Point([0] * dimension))  # refuses what is no polynomial, or too large to expand
    terms = {alpha: factor for alpha, factor in sympy.Poly(polynomial, *names.values()).terms() if compare(factor, 0)}
    if not any(map(sum, terms)):
        raise InputError("a constant describes no variety")
    return terms
