"""Exact algebra that the theorems share: the order of many numbers, independence, and products of polynomials."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cmp_to_key
from math import perm, prod
from typing import Any

import numpy as np
import sympy
from flint import arb

from histosym.errors import UndecidedError
from histosym.exact.elimination import independent_columns
from histosym.geometry.cubature import Convert
from histosym.numbers.balls import sign
from histosym.numbers.enclosing import enclose
from histosym.numbers.exact import Vector
from histosym.numbers.fields.display import to_expression
from histosym.numbers.fields.tower import Field
from histosym.numbers.precision import at_precision
from histosym.spaces.monomials import Exponent, coefficients, variables
from histosym.theorems.account import brief

# ----------------------------------------------------------------------------------------------------------------------
# Exact equality and order of many numbers. Arb keeps apart what differs; only the rest is tested exactly.


def compare(a: sympy.Expr, b: sympy.Expr | int) -> int:
    """The sign of a - b. Raises `UndecidedError` if that cannot be proved."""
    found = 0 if a == b else sign(a - b)
    if found is None:
        raise UndecidedError(f"cannot tell whether {brief(a)} equals {brief(sympy.S(b))}")
    return found


def equal(a: Vector, b: Vector) -> bool:
    """Whether two vectors are equal. One coordinate that differs settles it, whatever the others do."""
    doubt = None
    for x, y in zip(a, b, strict=True):
        try:
            if compare(x, y):
                return False
        except UndecidedError as error:
            doubt = error
    if doubt:
        raise doubt
    return True


def classes(vectors: Sequence[Vector]) -> list[list[int]]:
    """The indices, grouped by equal vectors, in order of first appearance.

    >>> from sympy import S, sqrt
    >>> classes([(S(2),), (S(3),), ((sqrt(3) - 1) * (sqrt(3) + 1),)])
    [[0, 2], [1]]
    """
    written: dict[Vector, list[int]] = defaultdict(list)
    for index, vector in enumerate(vectors):
        written[vector].append(index)
    result: list[list[int]] = []
    for cluster in _clusters(list(written)):
        groups: dict[Vector, list[int]] = defaultdict(list)
        for vector in cluster:
            groups[next((first for first in groups if equal(first, vector)), vector)] += written[vector]
        result += map(sorted, groups.values())
    return sorted(result)


def _clusters(vectors: list[Vector]) -> list[list[Vector]]:
    """Groups such that vectors of different groups differ: a linear form takes disjoint ranges on them."""
    with at_precision(192):
        keys: list[arb] = [sum(enclose(x) * arb(k + 2).log() for k, x in enumerate(vector)) for vector in vectors]
        if not all(key.is_finite() for key in keys):
            return [vectors]
        ranges = [(key.lower(), key.upper()) for key in keys]  # exact ends, so they sort
    clusters: list[list[Vector]] = []
    reach = arb.neg_inf()
    for (low, high), vector in sorted(zip(ranges, vectors, strict=True), key=lambda pair: pair[0][0]):
        if low > reach:
            clusters.append([])
        clusters[-1].append(vector)
        reach = max(reach, high)
    return clusters


def ranks(numbers: Sequence[sympy.Expr]) -> tuple[list[sympy.Expr], list[int]]:
    """The distinct values in increasing order, and the place of each number among them."""
    groups = classes([(number,) for number in numbers])
    by_value = cmp_to_key(compare)
    groups.sort(key=lambda group: by_value(numbers[group[0]]))
    place = {index: rank for rank, group in enumerate(groups) for index in group}
    return [numbers[group[0]] for group in groups], [place[index] for index in range(len(numbers))]


# ----------------------------------------------------------------------------------------------------------------------
# Interpolation at nodes.


def nodes_determine(nodes: Sequence[Vector], monomials: Sequence[Exponent]) -> bool:
    """Whether zero is the only combination of these monomials that vanishes at all the nodes."""
    if len(nodes) < len(monomials) or not monomials:
        return not monomials
    powers = np.array(monomials)

    def build(convert: Convert) -> np.ndarray:
        coordinates = np.array([[convert(x) for x in node] for node in nodes], dtype=object)
        table = np.full((powers.max() + 1, *coordinates.shape), convert(sympy.S.One), dtype=object)
        for k in range(1, len(table)):
            table[k] = table[k - 1] * coordinates
        values: np.ndarray = np.prod([table[powers[:, axis], :, axis] for axis in range(powers.shape[1])], axis=0)
        return values.T

    return independent_columns(build, [x for node in nodes for x in node])


# ----------------------------------------------------------------------------------------------------------------------
# Multiplying out and differentiating exact polynomials. SymPy's own expansion may guess a sign inside a root.

SparsePolynomial = dict[Exponent, Any]


def expanded(value: sympy.Expr) -> sympy.Expr:
    """Multiplied out, with the relations among its numbers applied.

    >>> t = sympy.Symbol("t")
    >>> expanded((t * sympy.cos(1)) ** 2 + (t * sympy.sin(1)) ** 2)
    t**2
    """
    return to_expression(Field([value])(value))


def terms_of(polynomial: sympy.Expr, names: Sequence[sympy.Symbol]) -> SparsePolynomial:
    """The coefficients by exponent. Some may be zero."""
    field = Field([polynomial, *names])
    return {alpha: to_expression(value) for alpha, value in coefficients(field(polynomial), names).items()}


def value_at(terms: SparsePolynomial, point: Sequence[sympy.Expr]) -> sympy.Expr:
    return sympy.Add(*(factor * sympy.Mul(*map(pow, point, alpha)) for alpha, factor in terms.items()))


def as_expression(terms: SparsePolynomial, dimension: int) -> sympy.Expr:
    return value_at(terms, variables(dimension))


def derivative(terms: SparsePolynomial, orders: Exponent) -> SparsePolynomial:
    """The partial derivative of these orders, for coefficients in any ring."""
    return {
        tuple(a - k for a, k in zip(alpha, orders, strict=True)): value * factor
        for alpha, value in terms.items()
        if (factor := prod(map(perm, alpha, orders)))
    }
