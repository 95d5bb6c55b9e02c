"""Unisolvence by algebraic varieties, in the repaired form that docs/proofs.md proves."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy

from histosym.configuration import Configuration
from histosym.errors import InputError, UndecidedError, located
from histosym.numbers.balls import sign
from histosym.numbers.digits import exact_text
from histosym.numbers.exact import Vector, as_array, as_list
from histosym.spaces.monomials import Exponent, as_polynomial, degree_bound, exponents, variables
from histosym.theorems.account import Account, Check, abridged, all_hold, require_numbers
from histosym.theorems.algebra import SparsePolynomial, as_expression, compare, nodes_determine, terms_of, value_at
from histosym.theorems.hypotheses import plain_means_fault, total_degree_fault, translates_check
from histosym.theorems.orbits import normalised_points

# ----------------------------------------------------------------------------------------------------------------------
# Looking for lines with d + 1, d, d - 1, ... nodes in the plane. Floats only suggest them.

_MOST_NODES = 500
_SAME = 1e-9


def find_lines(config: Configuration) -> list[sympy.Expr]:
    """Lines that use up the degree, or that end in one with more nodes than it has room for; else nothing."""
    if config.dimension != 2 or not config.space.is_total or not config.unknowns == len(config) <= _MOST_NODES:
        return []
    nodes = [support.centroid for support in config]
    cloud, free, lines = normalised_points(nodes) @ np.array([1, 1j]), np.arange(len(nodes)), []
    for degree in range(config.degree, 0, -1):
        members = _fullest_line(cloud[free])
        if len(members) <= degree:
            return []
        (x0, y0), (x1, y1) = nodes[free[members[0]]], nodes[free[members[1]]]
        x, y = variables(2)
        flat = abs((step := cloud[free[members[1]]] - cloud[free[members[0]]]).real) > abs(step.imag) / 2
        lines.append(y - y0 - (y1 - y0) / (x1 - x0) * (x - x0) if flat else x - x0 - (x1 - x0) / (y1 - y0) * (y - y0))
        if len(members) > degree + 1:
            return lines
        free = np.delete(free, members)
    return lines if config.degree > 1 else []  # any three nodes are a line and one more


def _fullest_line(points: np.ndarray) -> list[int]:
    """Points of the complex plane that seem to share a line; the first two of them differ."""
    best: list[int] = []
    for first in range(len(points) - 1):
        others = first + 1 + np.flatnonzero(np.abs(points[first + 1 :] - points[first]) > _SAME)
        directions = np.floor((np.angle(points[others] - points[first]) + 1) % np.pi / _SAME + 1 / np.e)
        values, counts = np.unique(directions, return_counts=True)
        if counts.max(initial=0) >= max(len(best), 1):
            best = [first, *others[directions == values[counts.argmax()]]]
    return best


# ----------------------------------------------------------------------------------------------------------------------
# The theorem.

_NAME = "varieties"
_OWN_SHAPES = "The paper allows a shape for each variety, and in that form the theorem is false."
_COUNTED_TWICE = "The paper lets a centroid on an earlier variety count, and in that form the theorem is false."


def by_varieties(config: Configuration, polynomials: Sequence[Any]) -> Account:
    """Prove translates unisolvent from the varieties {P_1 = 0}, {P_2 = 0}, ... on which their centroids lie.

    A centroid counts for the first variety that holds it. The centroids of variety j must force a polynomial of degree
    d - deg P_1 - ... - deg P_(j-1) that vanishes there to be a multiple of P_j. Those on no variety must be unisolvent
    for whatever degree is left.

    Parameters
    ----------
    config : Configuration
        Supports without symbols.
    polynomials : sequence of str or sympy.Expr
        P_1, P_2, ..., in x, y, z (or x1..xn).

    Returns
    -------
    Account
        Its verdict is "unisolvent" if the hypotheses hold, and else None: the theorem proves no singularity.

    Raises
    ------
    InputError
        If the supports hold symbols, or one of the polynomials is constant or cannot be read.

    Examples
    --------
    >>> corner = Configuration.from_arrays([(0, 0), (1, 0), (0, 1)], "1/4")
    >>> by_varieties(corner, ["y", "x"]).verdict
    'unisolvent'
    """
    require_numbers(config)
    if isinstance(polynomials := as_array(polynomials), str | sympy.Basic):
        polynomials = [polynomials]
    equations = []
    for number, polynomial in enumerate(as_list(polynomials) or polynomials, 1):
        with located(f"variety {number}"):
            equations.append(_terms(polynomial, config.dimension))
    if fault := plain_means_fault(config) or total_degree_fault(config.space):
        return Account(_NAME, (fault,))
    config.require_matrix_fits()
    one_shape, nodes = translates_check(config), [support.centroid for support in config]
    checks: list[Check] = []
    groups: list[list[int]] = []
    free, spare, left, as_printed = list(range(len(nodes))), set[int](), config.degree, True
    for terms in equations:
        if left < 0:
            break
        equation = exact_text(as_expression(terms, config.dimension))
        claim = f"in degree {left}, only multiples of {equation} vanish at the centroids on it"
        claim += " and off the earlier varieties" * bool(checks)
        try:
            mine = [i for i in free if compare(value_at(terms, nodes[i]), 0) == 0]
            shared = [i for i in sorted(set(range(len(nodes))) - set(free)) if sign(value_at(terms, nodes[i])) == 0]
        except UndecidedError as error:
            return Account(_NAME, (one_shape, *checks, Check(claim, None, str(error))))
        # A single polynomial is a Gröbner basis: the monomials that its leading one does not divide span the rest.
        leading = max(terms, key=lambda alpha: (sum(alpha), alpha))
        basis = [a for a in exponents(config.dimension, left) if any(p < q for p, q in zip(a, leading, strict=True))]
        checks.append(_nodes_check(claim, [nodes[i] for i in mine], basis, shared))
        if not checks[-1].holds:
            helped = [nodes[i] for i in mine + [i for i in shared if i in spare]]
            as_printed &= bool(_nodes_check(claim, helped, basis, []).holds)
        groups.append(mine)
        spare |= set(mine if len(mine) > len(basis) else ())
        free, left = sorted(set(free) - set(mine)), left - sum(leading)
    if left >= 0:
        claim = f"the centroids on none of the varieties are unisolvent for degree {left}"
        checks.append(_nodes_check(claim, [nodes[i] for i in free], exponents(config.dimension, left), []))
        as_printed = False  # the printed theorem needs degrees that add up to more than d
    if all_hold(one_shape, *checks):
        return Account(_NAME, (one_shape, *checks), conclusion="The supports are unisolvent.", verdict="unisolvent")
    remarks = []
    if as_printed and all(translates_check(config, group).holds for group in groups if group):
        remarks = [_OWN_SHAPES] * (one_shape.holds is False) + [_COUNTED_TWICE] * (all_hold(*checks) is False)
    return Account(_NAME, (one_shape, *checks), conclusion=" ".join([Account.conclusion, *remarks]))


def _nodes_check(claim: str, nodes: list[Vector], basis: Sequence[Exponent], shared: list[int]) -> Check:
    detail = f"that takes {len(basis)}, and there {'is' if len(nodes) == 1 else 'are'} {len(nodes)}"
    if len(nodes) < len(basis):
        spent = f"; on an earlier variety too, and so not counted: support {abridged([i + 1 for i in shared])}"
        return Check(claim, False, detail + spent * bool(shared))
    try:
        holds = nodes_determine(nodes, basis)
    except UndecidedError as error:
        return Check(claim, None, str(error))
    return Check(claim, holds, detail if holds else f"{detail}, but another polynomial vanishes at them too")


def _terms(polynomial: Any, dimension: int) -> SparsePolynomial:
    """The terms whose coefficients are proved not to be zero."""
    names = {symbol.name: symbol for symbol in variables(dimension)}
    polynomial = as_polynomial(polynomial)
    if strangers := sorted({str(symbol) for symbol in polynomial.free_symbols} - set(names)):
        raise InputError(f"{strangers[0]} is not a coordinate; those are {', '.join(names)}")
    polynomial = polynomial.xreplace({symbol: names[str(symbol)] for symbol in polynomial.free_symbols})
    degree_bound(polynomial, coordinates := variables(dimension))  # refuses what is no polynomial, or too large
    terms = {alpha: factor for alpha, factor in terms_of(polynomial, coordinates).items() if compare(factor, 0)}
    if not any(map(sum, terms)):
        raise InputError("a constant describes no variety")
    return terms
