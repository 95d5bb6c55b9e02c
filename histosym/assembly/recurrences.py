"""Means of all monomials over many shapes at once, in any arithmetic. docs/moments.md derives the recurrences.

Arrays hold ring elements (rationals, residues, balls, polynomials), and their last axis runs over the shapes.
A *form* is a homogeneous polynomial in t, stored as one row a monomial. The mean of exp(t·x) over a shape is a sum
of forms, whose coefficient of t^α is the mean of x^α divided by α!.
"""

from collections.abc import Sequence
from math import factorial, prod

import numpy as np
import sympy

from histosym.geometry.cells import BALL, CUBE, POINT, SIMPLEX
from histosym.geometry.cubature import Batch, Convert, batches, object_array
from histosym.geometry.shapes import Shape
from histosym.spaces.monomials import exponents, homogeneous, lowered, raised


def monomial_means(shapes: Sequence[Shape], degree: int, convert: Convert) -> np.ndarray:
    """Entry [i, j] is the mean over shape i of monomial j of `exponents`.

    >>> from histosym.geometry import Ball
    >>> monomial_means([Ball((0, 1), 1)], 2, lambda number: number).tolist()
    [[1, 0, 1, 1/4, 0, 5/4]]
    """
    return batch_means(list(batches(shapes, convert)), len(shapes), degree, convert)


def batch_means(groups: Sequence[Batch], count: int, degree: int, convert: Convert) -> np.ndarray:
    """`monomial_means` for ``count`` shapes that are in the ring already."""
    n = len(groups[0].offset)
    result = np.empty((count, len(exponents(n, degree))), dtype=object)
    for batch in groups:
        ring = _Ring(convert, len(batch.owners))
        means = np.concatenate(CELL_MEANS[batch.cell](batch.offset, batch.matrix, degree, ring))
        if batch.share is None:
            result[batch.owners] = means.T
        else:
            starts = np.flatnonzero(np.diff(batch.owners, prepend=-1))
            result[batch.owners[starts]] = np.add.reduceat(means * batch.share, starts, axis=1).T
    return result


class _Ring:
    def __init__(self, convert: Convert, count: int) -> None:
        self.convert = convert
        self.ones = object_array([convert(sympy.S.One)] * count, 1, count)
        self.zero = convert(sympy.S.Zero)

    def ratios(self, numerators: Sequence[int], denominator: int) -> np.ndarray:
        """A column of rational constants."""
        return object_array([self.convert(sympy.Rational(top, denominator)) for top in numerators], -1, 1)

    def vanishes(self, values: np.ndarray) -> bool:
        """True only if all are exactly zero. Used to skip work, never to decide anything."""
        return all(value is self.zero or value == self.zero for value in values.flat)


def times_linear(form: np.ndarray, degree: int, slope: np.ndarray) -> np.ndarray:
    """A form of this degree times t·slope."""
    n = len(slope)
    product = np.zeros_like(form, shape=(len(homogeneous(n, degree + 1)), form.shape[1]))
    product[: len(form)] = form * slope[0]  # the monomials with the first variable come first
    for j in range(1, n):
        product[raised(n, degree)[j]] += form * slope[j]
    return product


def _factorials(n: int, degree: int, factor: int = 1) -> list[int]:
    return [factor * prod(map(factorial, alpha)) for alpha in homogeneous(n, degree)]


def _point(at: np.ndarray, matrix: np.ndarray, degree: int, ring: _Ring) -> list[np.ndarray]:
    means = [ring.ones]
    for k in range(1, degree + 1):
        variable, quotient = lowered(len(at), k)
        means.append(means[-1][quotient] * at[variable])
    return means


def _ball(center: np.ndarray, matrix: np.ndarray, degree: int, ring: _Ring) -> list[np.ndarray]:
    """With S = AAᵀ for A of k columns, the means m and the helper h satisfy:

    m[α + e_i] = c_i m[α] + Σ_j S_ij α_j h[α - e_j]   and   (k + 2 + |α|) h[α] = m[α] + Σ_j c_j α_j h[α - e_j].
    """
    n, axes = matrix.shape[:2]
    gram = (matrix[:, None] * matrix[None]).sum(axis=2)
    coupled = [(i, j) for i in range(n) for j in range(n) if not ring.vanishes(gram[i, j])]
    means = [ring.ones, center][: degree + 1]
    helper = ring.ones * ring.ratios([1], axes + 2)
    for k in range(1, degree):
        powers, up = np.array(homogeneous(n, k), dtype=object), raised(n, k - 1)
        slopes = [helper * powers[up[j], j, None] for j in range(n)]  # α_j h[α - e_j], for α = up[j]
        variable, quotient = lowered(n, k + 1)
        following = means[k][quotient] * center[variable]
        for i, j in coupled:
            targets = raised(n, k)[i][up[j]]
            mine = variable[targets] == i
            following[targets[mine]] += slopes[j][mine] * gram[i, j]
        means.append(following)
        if k + 1 < degree:
            helper = means[k].copy()
            for j in range(n):
                helper[up[j]] += slopes[j] * center[j]
            helper *= ring.ratios([1], axes + 2 + k)
    return means


def _simplex(first: np.ndarray, edges: np.ndarray, degree: int, ring: _Ring) -> list[np.ndarray]:
    """With m edges, the mean of x^α is m! α!/(m + |α|)! times the coefficient of t^α in Π 1/(1 - t·vertex)."""
    n, m = edges.shape[:2]
    forms = [ring.ones]
    for k in range(degree):
        forms.append(times_linear(forms[k], k, first))
    for j in range(m):
        for k in range(degree):
            forms[k + 1] = forms[k + 1] + times_linear(forms[k], k, first + edges[:, j])
    return [form * ring.ratios(_factorials(n, k, factorial(m)), factorial(m + k)) for k, form in enumerate(forms)]


def _cube(center: np.ndarray, matrix: np.ndarray, degree: int, ring: _Ring) -> list[np.ndarray]:
    """A box is a product of intervals. In general the mean of exp(t·x) is exp(t·c) Π sinh(t·a)/(t·a)."""
    n, m = matrix.shape[:2]
    if n == m and all(ring.vanishes(matrix[i, j]) for i in range(n) for j in range(n) if i != j):
        powers = np.array(exponents(n, degree))
        axes = [np.concatenate(_ball(center[i, None], matrix[i, i, None, None], degree, ring)) for i in range(n)]
        return [prod((axes[i][powers[:, i]] for i in range(1, n)), start=axes[0][powers[:, 0]])]
    forms = [ring.ones]
    for k in range(degree):
        forms.append(times_linear(forms[k], k, center * ring.ratios([1], k + 1)))
    for j in range(m):
        for k in reversed(range(degree - 1)):
            term = forms[k]
            for step in range(2, degree - k + 1, 2):
                term = times_linear(term, k + step - 2, matrix[:, j] * ring.ratios([1], step * (step + 1)))
                term = times_linear(term, k + step - 1, matrix[:, j])
                forms[k + step] = forms[k + step] + term
    return [form * ring.ratios(_factorials(n, k), 1) for k, form in enumerate(forms)]


CELL_MEANS = {POINT: _point, BALL: _ball, SIMPLEX: _simplex, CUBE: _cube}
