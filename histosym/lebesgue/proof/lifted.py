"""The Lagrange functions of a space of fields, or on an annulus, an edge or a face, in the form that the search takes.

For fields λ(x) is the largest Σ|ℓ_j(x)·t| over unit vectors t. So each ℓ_j(x)·t is taken as one scalar polynomial in x
and t, and the search runs over both. docs/data.md has the argument.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy
from flint import arb

from histosym.configuration import Configuration
from histosym.errors import UndecidedError
from histosym.geometry import Annulus, Shape
from histosym.geometry.cubature import Batch
from histosym.lebesgue.proof.precise import ColumnWeights, Inversion, on_all_monomials
from histosym.lebesgue.proof.products import SearchPiece, with_directions
from histosym.lebesgue.proof.surrogate import Expansions, Surrogate, Survey, single_pieces, surrogate_on
from histosym.numbers.rounding import SAFETY, TINY, entries, gamma, largest
from histosym.spaces.basis import Basis, FloatBasis, orthonormal_basis
from histosym.spaces.frame import Frame, rounded
from histosym.spaces.monomials import LowerSet

_MOST_CELLS = 2**21  # in the coarsest cover of one piece


def needs_lifting(config: Configuration, domain: Shape) -> bool:
    """Whether λ is more than a function on unit cells that fill the space."""
    return config.space.components > 1 or not (domain.is_tiled and domain.is_solid)


class FieldBasis:
    """The constant 1, and the products w_j(y)·t_k in order of k, as a `FloatBasis` on a frame times the unit ball.

    No ℓ_j·t holds the constant. So the search, which bounds how far a function strays from its first term, sees all
    of ℓ_j·t as varying: the constant part of a field varies with t.
    """

    def __init__(self, basis: Basis, components: int) -> None:
        self._basis, self.degree, self.displacement = basis, basis.degree, basis.displacement
        self.dimension, self.size = basis.dimension + components, 1 + components * basis.size
        self.markov = SAFETY * (basis.markov + 1)  # the gradient in t of q(y)·t is q(y)
        self.bounds = np.concatenate([[1], np.tile(SAFETY * basis.bounds, components)])
        errors = SAFETY * (basis.errors + gamma(1) * basis.bounds) + TINY
        self.errors = np.concatenate([[0], np.tile(errors, components)])

    def columns(self, points: np.ndarray) -> np.ndarray:
        n, result = self._basis.dimension, np.ones((self.size, points.shape[1]))
        products = result[1:].reshape(self.dimension - n, self._basis.size, -1)
        np.multiply(points[n:, None], self._basis.columns(points[:n]), out=products)
        return result


class _FrameWithDirections:
    """What the stages in Arb need of a frame. The directions are coordinates as they are."""

    def __init__(self, frame: Frame, directions: int) -> None:
        self._frame, self._directions = frame, directions

    def pull_piece(self, piece: SearchPiece) -> tuple[np.ndarray, np.ndarray]:
        matrix, offset = with_directions(*self._frame.pull_piece(piece.own), self._directions)
        return matrix * arb(1), offset * arb(1)


class LiftedInversion:
    """An `Inversion` whose functions are polynomials in the frame's coordinates and, for fields, in the directions."""

    def __init__(
        self, config: Configuration, domain: Shape, mixing: ColumnWeights | None, sigma: Sequence[sympy.Expr]
    ) -> None:
        frame, n, count = Frame.around(domain), config.dimension, config.space.components
        basis = orthonormal_basis(frame.cell.name, n, max(1, config.degree))
        self._directions = m = count if count > 1 else 0
        hole = domain.inner / domain.outer if isinstance(domain, Annulus) else None
        self._pieces = [SearchPiece.of(piece, hole, m) for piece in domain.hull.pieces]
        if self._pieces[0].cell.lift(basis.degree).cover_size(1) > _MOST_CELLS:
            what = f"the directions of {m} components on this domain" if m else "this domain"
            raise UndecidedError(f"the search for Λ would need more than {_MOST_CELLS:,} cells to cover {what}")
        self._inversion, self._domain = Inversion(config, frame, basis, mixing, sigma), domain
        self.frame: Any = _FrameWithDirections(frame, m)
        self.precision = self._inversion.precision
        units = [tuple(int(k == j) for j in range(m)) for k in range(count)]
        self._powers = [alpha + unit for unit in units for alpha in self._inversion.monomials.exponents]
        self.monomials = LowerSet.holding(n + m, self._powers)

    def combine(self, weights: np.ndarray, upper: arb, wanted: arb) -> tuple[np.ndarray, list[arb]]:
        held, errors = self._inversion.combine(weights, upper, wanted)
        return on_all_monomials(held, self._powers, self.monomials), errors

    def surrogates(self) -> list[Surrogate]:
        """One for each piece of the domain; or none, if the inverse is less accurate than float64."""
        balls, m, domain = entries(self._inversion.expansions), self._directions, self._domain
        if not (balls.sum().rad() < (scale := largest(balls)) * 2.0**-50 and scale.is_finite()):
            return []
        basis: FloatBasis = self._inversion.basis
        if m:
            basis, balls = FieldBasis(self._inversion.basis, m), np.vstack([[arb(0)] * balls.shape[1], balls])
        coefficients, inexact = rounded(basis, balls / scale)
        expansions = Expansions(Survey.crude(basis, coefficients), np.zeros(len(inexact)), 0, inexact)
        placements = single_pieces(self._inversion.frame.pull_floats([domain.hull]))
        return [
            surrogate_on(expansions, piece, piece.cell.lift(basis.degree), _extended(placement, m), scale)
            for piece, placement in zip(self._pieces, placements, strict=True)
        ]


def _extended(placement: Batch, directions: int) -> Batch:
    matrix, offset = with_directions(placement.matrix[:, :, 0], placement.offset[:, 0], directions)
    return placement._replace(matrix=matrix[:, :, None], offset=offset[:, None])
