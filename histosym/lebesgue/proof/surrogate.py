"""Float64 stand-ins for the Lagrange polynomials, with rigorous bounds on how far they are from the true ones."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import arb

from histosym.geometry.batches import Batch
from histosym.geometry.shapes import Piece, Shape
from histosym.geometry.unit_cells.lifts import Lift, cosine_floor
from histosym.numbers.rounding import SAFETY, TINY, gamma
from histosym.spaces.basis import Basis
from histosym.spaces.frame import Frame, place, placement_error
from histosym.spaces.members import rounded
from histosym.spaces.model import FloatModel, evaluate

_COARSE_ANGLE = 1.1
_COARSE_CELLS = 200_000
_GRAM_ROWS = 64


@dataclass(frozen=True)
class Surrogate:
    """The functions ℓ_i / scale on one piece of the domain.

    At the centre x of a cell, the computed value of function i is within ``relative[i] · λ(x) + absolute[i]`` of the
    truth, and the errors add up to at most ``total_relative · λ(x) + Σ absolute``.
    """

    piece: Piece
    lift: Lift
    placement: Batch  # the piece, in the frame of the basis
    basis: Basis
    coefficients: np.ndarray
    sizes: np.ndarray  # bounds for the expansions on the frame
    relative: np.ndarray
    total_relative: float
    absolute: np.ndarray
    scale: arb

    @cached_property
    def swings(self) -> np.ndarray:
        """How far each expansion can stray from its constant term."""
        return SAFETY * (self.basis.bounds[1:] @ np.abs(self.coefficients[1:]))

    def points(self, cells: np.ndarray) -> np.ndarray:
        return place(self.placement, self.lift.points(cells))[:, 0]


def _arithmetic_errors(basis: Basis, magnitudes: np.ndarray) -> np.ndarray:
    """For each column of absolute coefficients, what the basis and the product with it can add to a value."""
    return (basis.errors + gamma(basis.size) * basis.bounds) @ magnitudes


def expansion_sizes(basis: Basis, coefficients: np.ndarray) -> np.ndarray:
    """For each column, a bound for its expansion on the unit cell: from a coarse cover, if that is small."""
    magnitudes = np.abs(coefficients)
    crude = SAFETY * (basis.bounds @ magnitudes)
    lift = basis.cell.lift(basis.dimension, basis.degree)
    if lift.cover_size(fineness := lift.fineness(_COARSE_ANGLE)) > _COARSE_CELLS:
        return crude
    cells = lift.cover(fineness)
    floor = cosine_floor(lift.sigma * lift.radii(cells)).min()
    sampled = np.max([np.abs(b, out=b).max(axis=1) for b in evaluate(basis, coefficients, lift.points(cells))], axis=0)
    # A rounded centre is off by √n·γ, and may lie as far outside the shape, from where `columns` draws it back in.
    displacement = basis.displacement + 2 * np.sqrt(basis.dimension) * gamma(lift.roundings)
    errors = _arithmetic_errors(basis, magnitudes) + basis.markov * displacement * crude
    return np.minimum(crude, SAFETY * (sampled + errors) / floor) if floor > 0 else crude


def surrogates(
    basis: Basis,
    coefficients: np.ndarray,
    frame: Frame,
    shape: Shape,
    *,
    sizes: np.ndarray,
    relative: np.ndarray,
    total_relative: float,
    inexact: np.ndarray,
    scale: arb,
) -> list[Surrogate]:
    """Add the errors of evaluation to those of the expansions, which are within relative·λ + inexact of the ℓ_i."""
    arithmetic = _arithmetic_errors(basis, np.abs(coefficients))
    result = []
    for piece, placement in zip(shape.pieces, _single_pieces(frame.pull_floats([shape])), strict=True):
        lift = piece.cell.lift(basis.dimension, basis.degree)
        drift = basis.markov * (basis.displacement + placement_error(placement, lift.roundings))
        absolute = SAFETY * (arithmetic + drift * sizes + inexact) + TINY
        result.append(
            Surrogate(piece, lift, placement, basis, coefficients, sizes, relative, total_relative, absolute, scale)
        )
    return result


def _single_pieces(groups: list[Batch]) -> list[Batch]:
    """The pieces of one shape, each as a batch of its own."""
    (batch,) = groups
    return [
        Batch(batch.reference, batch.owners[:1], batch.offset[:, i, None], batch.matrix[:, :, i, None], None)
        for i in range(len(batch.owners))
    ]


def _product_errors(model: FloatModel, columns: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """For each column, a bound for every entry of (true means)·column - fl(means · column)."""
    rounding = gamma(model.basis.size) * np.abs(model.means).max(axis=0)
    return SAFETY * ((model.errors + rounding) @ np.abs(columns) + model.drift * sizes)


def _interpolation(model: FloatModel) -> tuple[np.ndarray, np.ndarray, np.ndarray, float, np.ndarray]:
    """With R = I - VC, the expansions are wC = ℓ - ℓR."""
    inverse = model.lagrange
    sizes = expansion_sizes(model.basis, inverse)
    residual = np.abs(model.means @ inverse - np.eye(len(model.means)))
    departure = model.departure(model.inverse)  # the identity holds for the member of the space that is this close
    relative = SAFETY * (residual.max(axis=0) + _product_errors(model, inverse, sizes) + departure)
    return inverse, sizes, relative, SAFETY * float(relative.sum()), departure


def _least_squares(model: FloatModel) -> tuple[np.ndarray, np.ndarray, np.ndarray, float, np.ndarray]:
    """With P such that Q = VP is nearly orthonormal, the expansions are wPQᵀ."""
    count, size = model.space_means.shape
    factor = np.linalg.inv(np.linalg.qr(model.space_means, mode="r"))
    preconditioner, departure = model.expand(factor), model.departure(factor)
    q = model.means @ preconditioner
    column_errors = _product_errors(model, preconditioner, expansion_sizes(model.basis, preconditioner)) + departure
    q_error = np.sqrt(count) * np.linalg.norm(column_errors)
    gram = sum(q[i : i + _GRAM_ROWS].T @ q[i : i + _GRAM_ROWS] for i in range(0, count, _GRAM_ROWS))
    defect = np.linalg.norm(gram - np.eye(size)) + gamma(_GRAM_ROWS + count / _GRAM_ROWS + 1) * np.sum(q * q)
    q_norm = np.sqrt(1 + defect) + q_error
    total = SAFETY * float(np.sqrt(count) * (defect + 3 * q_norm * q_error))
    inverse = preconditioner @ q.T
    inexact = np.abs(q) @ (gamma(size) * (model.basis.bounds @ np.abs(preconditioner)) + departure)
    return inverse, expansion_sizes(model.basis, inverse), np.full(count, total / np.sqrt(count)), total, inexact


def from_floats(model: FloatModel) -> list[Surrogate] | None:
    """One surrogate for each piece of the domain, from float64 alone. None if that does not prove V of full rank."""
    method = _interpolation if len(model.means) == model.space_means.shape[1] else _least_squares
    try:
        with np.errstate(all="ignore"):
            inverse, sizes, relative, total, inexact = method(model)
    except np.linalg.LinAlgError:
        return None
    if not total < 0.5:
        return None
    errors = {"sizes": sizes, "relative": relative, "inexact": inexact}
    return surrogates(model.basis, inverse, model.frame, model.domain, total_relative=total, scale=arb(1), **errors)


def from_balls(basis: Basis, balls: np.ndarray, frame: Frame, shape: Shape, scale: arb) -> Surrogate:
    """The surrogate on a shape of one piece whose coefficients are ``balls / scale``, rounded."""
    coefficients, inexact = rounded(basis, balls / scale)
    errors = {"sizes": expansion_sizes(basis, coefficients), "relative": np.zeros(len(inexact)), "inexact": inexact}
    return surrogates(basis, coefficients, frame, shape, total_relative=0, scale=scale, **errors)[0]
