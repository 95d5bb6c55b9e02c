"""A configuration in float64, in a basis that is orthonormal on a frame about it."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from histosym.assembly import BulkRing, matrix
from histosym.configuration import Configuration
from histosym.errors import InputError
from histosym.geometry import Shape
from histosym.geometry.cubature import batch_cubature
from histosym.numbers.exact import as_array, refuse_symbols
from histosym.numbers.rounding import SAFETY, gamma
from histosym.spaces.basis import Basis, FloatBasis, orthonormal_basis
from histosym.spaces.frame import FloatMembers, Frame, float_members, placement_error, search_shape

_ENTRIES_AT_ONCE = 2**16


def require_domain(config: Configuration) -> Shape:
    """The domain of a configuration whose data are all numbers."""
    domain = config.domain
    refuse_symbols(config.free_symbols | (domain.free_symbols if domain else set()), "the configuration holds")
    if domain is None:
        raise InputError("the Lebesgue constant needs a domain (--domain): some centres lie outside the unit ball")
    return search_shape(domain)


def evaluate(basis: FloatBasis, coefficients: np.ndarray, points: np.ndarray) -> Iterator[np.ndarray]:
    """Blocks [function, point] of the expansions in the columns of ``coefficients``, at the columns of ``points``."""
    step = max(256, _ENTRIES_AT_ONCE // max(coefficients.shape))
    for start in range(0, max(points.shape[1], 1), step):
        yield coefficients.T @ basis.columns(points[:, start : start + step])


def absolute_sums(basis: FloatBasis, coefficients: np.ndarray, points: np.ndarray) -> np.ndarray:
    """At each point, the sum of the absolute values of the expansions."""
    return np.concatenate([np.abs(block, out=block).sum(axis=0) for block in evaluate(basis, coefficients, points)])


class LeastSquares:
    """The QR factors of a matrix with weighted rows. Its solutions raise `LinAlgError` if R is exactly singular."""

    def __init__(self, matrix: np.ndarray, weights: np.ndarray | None = None) -> None:
        self.weights = np.ones(len(matrix)) if weights is None else weights
        self.q, self.r = np.linalg.qr(matrix if weights is None else matrix * weights[:, None])

    def solve(self, data: np.ndarray | None = None) -> np.ndarray:
        """The unknowns that fit the data best, as a column. Without data, the whole weighted pseudo-inverse."""
        right = self.q.T * self.weights if data is None else self.q.T @ (self.weights * data)[:, None]
        return np.linalg.solve(self.r, right)


def pseudo_inverse(matrix: np.ndarray) -> np.ndarray:
    """The inverse of a square matrix, and the least-squares one of a tall matrix of full rank."""
    return np.linalg.inv(matrix) if len(matrix) == matrix.shape[1] else LeastSquares(matrix).solve()


class FloatMeans(NamedTuple):
    """The mean of an expansion p = Σ c_j w_j over any support differs from ``means @ c``, computed exactly, by at most
    ``errors @ |c| + drift · sup|p|``, the supremum taken over the frame."""

    frame: Frame
    means: np.ndarray
    errors: np.ndarray
    drift: float


class Float64(BulkRing):
    """Float64 with bounded rounding. The bounds rest on rules whose weights are positive and add up to 1."""

    def plain_rows(self, shapes: Sequence[Shape], basis: Basis, frame: Frame) -> FloatMeans:
        """The basis is taken on the frame that is returned, which is this one enlarged to hold the shapes."""
        frame, groups = frame.holding(shapes)
        means, terms = batch_cubature(groups, len(shapes), basis.size, basis.degree, basis.sums)
        errors = basis.errors + gamma(terms) * basis.bounds
        drift = basis.markov * (basis.displacement + max(placement_error(batch, 2) for batch in groups))
        return FloatMeans(frame, means, errors, drift)


class FloatModel:
    """The matrix of means in float64, with bounds on its errors. What is derived from it here is an estimate.

    `FloatMeans` says what ``means``, ``errors`` and ``drift`` are. The w_j are a basis of all polynomials up to the
    space's degree. `space_means` and `expand` work in a basis of the space itself.
    """

    def __init__(self, config: Configuration) -> None:
        self.domain = require_domain(config)
        config.require_matrix_fits()
        frame = Frame.around(self.domain)
        self.basis = basis = orthonormal_basis(frame.reference, config.dimension, config.degree)
        self.frame, self.means, self.errors, self.drift = matrix(config.data, basis, Float64(), frame)
        #: None for total degree, where the w_j themselves are the basis of the space.
        self.members: FloatMembers | None = (
            None if config.space.is_total else float_members(config.space, self.frame, basis)
        )

    @cached_property
    def space_means(self) -> np.ndarray:
        """The matrix of means in a basis of the space: one row a support, and one column an unknown."""
        return self.means if self.members is None else self.means @ self.members.expansions

    def expand(self, unknowns: np.ndarray) -> np.ndarray:
        """The expansions in the w_j of the polynomials with these coefficients for the columns of `space_means`."""
        return unknowns if self.members is None else self.members.expansions @ unknowns

    def departure(self, unknowns: np.ndarray) -> np.ndarray:
        """For each column, how far the result of `expand` can be from a member of the space, all over the frame."""
        if self.members is None:
            return np.zeros(unknowns.shape[1])
        rounding = gamma(len(unknowns)) * (self.basis.bounds @ np.abs(self.members.expansions))
        return SAFETY * ((self.members.errors + rounding) @ np.abs(unknowns))

    def averaged(self, unknowns: np.ndarray, sizes: Callable[[], np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """The means of these members of the space, and a bound for the errors in each column.

        ``sizes`` gives bounds on the frame for the results of `expand`.
        """
        columns, rounding = self.expand(unknowns), gamma(self.basis.size) * np.abs(self.means).max(axis=0)
        errors = (self.errors + rounding) @ np.abs(columns) + self.drift * sizes() + self.departure(unknowns)
        return self.means @ columns, SAFETY * errors

    @cached_property
    def inverse(self) -> np.ndarray:
        """The inverse of `space_means`, or their pseudo-inverse."""
        return pseudo_inverse(self.space_means)

    @cached_property
    def lagrange(self) -> np.ndarray:
        """Column i holds the coefficients of the Lagrange function ℓ_i in the w_j."""
        return self.expand(self.inverse)

    @cached_property
    def _to_frame(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return self.frame.float_inverse_map()

    def frame_coordinates(self, points: np.ndarray) -> np.ndarray:
        """Points in the user's coordinates, one a row, as columns in the frame's."""
        matrix, origin, image = self._to_frame
        return matrix @ (np.asarray(as_array(points), float).reshape(-1, len(origin)) - origin).T + image[:, None]

    def values(self, points: np.ndarray) -> np.ndarray:
        """Entry [p, j] is basis function j at points[p], which must lie in the domain or in a support."""
        return self.basis.columns(self.frame_coordinates(points)).T

    def lebesgue_function(self, points: np.ndarray) -> np.ndarray:
        """An estimate of λ at each point."""
        return absolute_sums(self.basis, self.lagrange, self.frame_coordinates(points))
