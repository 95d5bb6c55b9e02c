"""The monomial and Chebyshev product bases in float64. Their ill conditioning is what they are kept for."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.polynomial.polynomial import polyvander

from histosym.geometry import Configuration, Shape
from histosym.geometry.cubature import cubature
from histosym.geometry.sampling import bounding_box
from histosym.numbers.balls import approximate
from histosym.spaces.model import pseudo_inverse, require_domain
from histosym.spaces.monomials import exponents

_ENTRIES_AT_ONCE = 2**20


class ProductModel:
    """As `FloatModel`, in a basis of products of one polynomial an axis.

    A space that no such products span keeps its own basis, in the monomials.
    """

    def __init__(self, config: Configuration, basis: str) -> None:
        self.space = config.space
        basis = basis if self.space.is_lower_set else "monomial"
        self.degree, self.powers = config.degree, np.array(exponents(config.dimension, config.degree))
        self.table = chebvander if basis == "chebyshev" else polyvander
        lower, upper = bounding_box(require_domain(config)) if basis == "chebyshev" else np.array([-1, 1])
        self.middle, self.half = (lower + upper) / 2, (upper - lower) / 2
        self.tails, self.tail_of = np.unique(self.powers[:, 1:], axis=0, return_inverse=True)
        self.tail_of = self.tail_of.ravel()  # NumPy 2.0.0 gives a column
        self.means = self.space_means = self.means_over(config.supports)

    @cached_property
    def lagrange(self) -> np.ndarray:
        return pseudo_inverse(self.means)

    def _factors(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The polynomials of the first axis, and the products over the other axes, one point a row."""
        first, *others = (self.table(x, self.degree) for x in ((points - self.middle) / self.half).T)
        rest = np.ones((len(points), len(self.tails)))
        for table, powers in zip(others, self.tails.T, strict=True):
            rest *= table[:, powers]
        return first, rest

    def means_over(self, shapes: Sequence[Shape]) -> np.ndarray:
        rows = []
        for shape in shapes:
            nodes, weights = cubature(shape, self.degree)
            first, rest = self._factors(nodes)
            rows.append((first.T * weights @ rest)[self.powers[:, 0], self.tail_of])
        return self.space.columns(np.array(rows), approximate)

    def lebesgue_function(self, points: np.ndarray) -> np.ndarray:
        step, values = max(1, _ENTRIES_AT_ONCE // len(self.means)), []
        for start in range(0, len(points), step):
            first, rest = self._factors(points[start : start + step])
            products = self.space.columns(first[:, self.powers[:, 0]] * rest[:, self.tail_of], approximate)
            values.append(np.abs(products @ self.lagrange).sum(axis=1))
        return np.concatenate(values)
