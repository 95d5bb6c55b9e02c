"""Means of monomials over many shapes at once, in any arithmetic. docs/moments.md derives the recurrences.

Arrays hold ring elements (rationals, residues, balls, polynomials), and their last axis runs over the shapes.
A *form* is a homogeneous polynomial in t, stored as one row a monomial. The mean of exp(t·x) over a shape is a sum
of forms, whose coefficient of t^α is the mean of x^α divided by α!.
"""

from collections.abc import Sequence
from math import factorial, prod

import numpy as np
import sympy

from histosym.geometry.cells import BALL, CUBE, POINT, SIMPLEX
from histosym.geometry.cubature import Batch, Convert, object_array
from histosym.spaces.monomials import Exponent, LowerSet


def batch_means(
    groups: Sequence[Batch], count: int, monomials: LowerSet, convert: Convert, alpha: sympy.Expr = sympy.S.Zero
) -> np.ndarray:
    """Entry [i, j] is the mean of monomial j over shape i, for ``count`` shapes whose pieces are in the ring.

    With an ``alpha`` the pieces must be balls, and the means have the weight (1 − ρ²)^α. That weight is what the
    uniform one on a ball of 2α more dimensions casts on ours, so the recurrence holds with k + 2α for k.
    """
    result = np.empty((count, len(monomials)), dtype=object)
    for batch in groups:
        ring = _Ring(convert, len(batch.owners), 2 * alpha)
        means = np.concatenate(CELL_MEANS[batch.cell](batch.offset, batch.matrix, monomials, ring))
        if batch.share is None:
            result[batch.owners] = means.T
        else:
            starts = np.flatnonzero(np.diff(batch.owners, prepend=-1))
            result[batch.owners[starts]] = np.add.reduceat(means * batch.share, starts, axis=1).T
    return result


class _Ring:
    """The constants that the recurrences need, in the arithmetic of ``convert``, for ``count`` pieces at once."""

    def __init__(self, convert: Convert, count: int, extra: sympy.Expr) -> None:
        """``extra`` is added to every denominator."""
        self.convert, self.extra = convert, extra
        self.ones = object_array([convert(sympy.S.One)] * count, 1, count)
        self.zero = convert(sympy.S.Zero)

    def ratios(self, numerators: Sequence[int], denominator: int) -> np.ndarray:
        """A column of rational constants."""
        return object_array([self.convert(top / (denominator + self.extra)) for top in numerators], -1, 1)

    def vanishes(self, values: np.ndarray) -> bool:
        """True only if all are exactly zero. Used to skip work, never to decide anything."""
        return all(value is self.zero or value == self.zero for value in values.flat)


def _times_linear(form: np.ndarray, degree: int, slope: np.ndarray, monomials: LowerSet) -> np.ndarray:
    """A form of this degree times t·slope, without the terms that are not among the monomials."""
    (sources, targets), *others = monomials.raised[degree]
    product = np.zeros_like(form, shape=(len(monomials.levels[degree + 1]), form.shape[1]))
    if len(targets):
        product[: len(targets)] = form[sources] * slope[0]  # the monomials with the first variable come first
    for j, (sources, targets) in enumerate(others, 1):
        if len(targets):
            product[targets] += form[sources] * slope[j]
    return product


def _factorials(level: Sequence[Exponent], factor: int = 1) -> list[int]:
    return [factor * prod(map(factorial, alpha)) for alpha in level]


def _point(at: np.ndarray, matrix: np.ndarray, monomials: LowerSet, ring: _Ring) -> list[np.ndarray]:
    means = [ring.ones]
    for variable, quotient in monomials.lowered:
        means.append(means[-1][quotient] * at[variable])
    return means


def _ball(center: np.ndarray, matrix: np.ndarray, monomials: LowerSet, ring: _Ring) -> list[np.ndarray]:
    """With S = AAᵀ for A of k columns, the means m and the helper h satisfy:

    m[α + e_i] = c_i m[α] + Σ_j S_ij α_j h[α - e_j]   and   (k + 2 + |α|) h[α] = m[α] + Σ_j c_j α_j h[α - e_j].
    """
    if not (degree := monomials.degree):
        return [ring.ones]
    n, axes = matrix.shape[:2]
    gram = (matrix[:, None] * matrix[None]).sum(axis=2)
    coupled = [[i for i in range(n) if not ring.vanishes(gram[i, j])] for j in range(n)]
    means = [ring.ones, center[monomials.lowered[0][0]]]
    helper = ring.ones * ring.ratios([1], axes + 2)
    for k in range(1, degree):
        powers, (variable, quotient) = np.array(monomials.levels[k]), monomials.lowered[k]
        following, next_helper = means[k][quotient] * center[variable], means[k].copy()
        for j, (sources, targets) in enumerate(monomials.raised[k - 1]):
            if not len(targets):
                continue
            slopes = helper[sources] * powers[targets, j, None].astype(object)  # α_j h[α - e_j], for α in targets
            for i in coupled[j]:
                if len(mine := np.flatnonzero((variable == i) & (powers[quotient, j] > 0))):
                    following[mine] += slopes[np.searchsorted(targets, quotient[mine])] * gram[i, j]
            if k + 1 < degree:
                next_helper[targets] += slopes * center[j]
        means.append(following)
        if k + 1 < degree:
            helper = next_helper * ring.ratios([1], axes + 2 + k)
    return means


def _simplex(first: np.ndarray, edges: np.ndarray, monomials: LowerSet, ring: _Ring) -> list[np.ndarray]:
    """With m edges, the mean of x^α is m! α!/(m + |α|)! times the coefficient of t^α in Π 1/(1 - t·vertex)."""
    m, forms = edges.shape[1], [ring.ones]
    for k in range(monomials.degree):
        forms.append(_times_linear(forms[k], k, first, monomials))
    for j in range(m):
        for k in range(monomials.degree):
            forms[k + 1] = forms[k + 1] + _times_linear(forms[k], k, first + edges[:, j], monomials)
    return [
        forms[k] * ring.ratios(_factorials(level, factorial(m)), factorial(m + k))
        for k, level in enumerate(monomials.levels)
    ]


def _cube(center: np.ndarray, matrix: np.ndarray, monomials: LowerSet, ring: _Ring) -> list[np.ndarray]:
    """A box is a product of intervals. In general the mean of exp(t·x) is exp(t·c) Π sinh(t·a)/(t·a)."""
    (n, m), degree = matrix.shape[:2], monomials.degree
    if n == m and all(ring.vanishes(matrix[i, j]) for i in range(n) for j in range(n) if i != j):
        powers = np.array(monomials.exponents)
        axes = [
            np.concatenate(_ball(center[i, None], matrix[i, i, None, None], LowerSet.total(1, int(highest)), ring))
            for i, highest in enumerate(powers.max(axis=0))
        ]
        return [prod((axes[i][powers[:, i]] for i in range(1, n)), start=axes[0][powers[:, 0]])]
    forms = [ring.ones]
    for k in range(degree):
        forms.append(_times_linear(forms[k], k, center * ring.ratios([1], k + 1), monomials))
    for j in range(m):
        for k in reversed(range(degree - 1)):
            term = forms[k]
            for step in range(2, degree - k + 1, 2):
                term = _times_linear(term, k + step - 2, matrix[:, j] * ring.ratios([1], step * (step + 1)), monomials)
                term = _times_linear(term, k + step - 1, matrix[:, j], monomials)
                forms[k + step] = forms[k + step] + term
    return [form * ring.ratios(_factorials(level), 1) for form, level in zip(forms, monomials.levels, strict=True)]


CELL_MEANS = {POINT: _point, BALL: _ball, SIMPLEX: _simplex, CUBE: _cube}
