"""Float64 stand-ins for the Lagrange polynomials, with rigorous bounds on how far they are from the true ones."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import arb

from histosym.geometry.batches import Batch
from histosym.geometry.shapes import Piece, Shape
from histosym.geometry.unit_cells.lifts import Lift
from histosym.lebesgue.proof.inverses import Expansions, interpolation, least_squares
from histosym.lebesgue.proof.sharpening import SharpModel
from histosym.lebesgue.proof.survey import Survey, arithmetic_errors, survey
from histosym.numbers.rounding import SAFETY, SINGLE_HUGE, SINGLE_TINY, TINY, gamma, single_gamma, to_floats
from histosym.spaces.basis import Basis
from histosym.spaces.frame import Frame, place, placement_error
from histosym.spaces.members import rounded
from histosym.spaces.model import FloatModel, absolute_sums

_ROUND_UP, _ROUND_DOWN = 1 + gamma(8), 1 - gamma(8)
_SAME_FRAME = 1 + 1e-7
_SINGLE_WORK, _POINTS_AT_ONCE = 2**22, 400


@dataclass(frozen=True)
class Surrogate:
    """The functions ℓ_i / scale on one piece of the domain.

    At the centre x of a cell, the computed value of function i is within ``relative[i] · λ(x) + absolute[i]`` of the
    truth, and the errors add up to at most ``total_relative · λ(x) + Σ absolute``.
    """

    piece: Piece
    lift: Lift
    placement: Batch  # the piece, in the frame of the basis
    survey: Survey
    survey_error: float | None  # of the survey's sums, as those at the centres of the piece's own cells
    relative: np.ndarray
    total_relative: float
    absolute: np.ndarray
    scale: arb

    @property
    def basis(self) -> Basis:
        return self.survey.basis

    @property
    def coefficients(self) -> np.ndarray:
        return self.survey.coefficients

    @property
    def sizes(self) -> np.ndarray:
        return self.survey.sizes

    @cached_property
    def swings(self) -> np.ndarray:
        """How far each expansion can stray from its constant term."""
        return SAFETY * (self.basis.bounds[1:] @ np.abs(self.coefficients[1:]))

    @cached_property
    def errors(self) -> tuple[float, float]:
        """The computed sum of absolute values is within relative·λ + absolute of λ."""
        return SAFETY * (self.total_relative + 2 * gamma(len(self.sizes))), SAFETY * float(self.absolute.sum())

    def points(self, cells: np.ndarray) -> np.ndarray:
        return place(self.placement, self.lift.points(cells))[:, 0]

    @cached_property
    def _single(self) -> tuple[np.ndarray, np.ndarray]:
        """The coefficients in float32, and the sum of their sizes for each basis function."""
        return self.coefficients.astype(np.float32), np.abs(self.coefficients).sum(axis=1)

    def sums(self, cells: np.ndarray, allowed: float = 0) -> tuple[np.ndarray, float]:
        """The computed sums at the centres, and their error beyond `errors`.

        That is 0 unless float32, which is about twice as fast, is likely to keep it below ``allowed``.
        """
        points, roundings = self.points(cells), single_gamma(self.basis.size + 2)
        if (
            cells.shape[1] * self.coefficients.size < _SINGLE_WORK
            or not roundings * self._total < allowed < SINGLE_HUGE
        ):
            return absolute_sums(self.basis, self.coefficients, points), 0
        (coefficients, row_sums), blocks, largest = self._single, [], 0.0
        for start in range(0, points.shape[1], _POINTS_AT_ONCE):
            columns = self.basis.columns(points[:, start : start + _POINTS_AT_ONCE])
            values = coefficients.T @ columns.astype(np.float32)
            blocks.append(np.abs(values, out=values).sum(axis=0))
            largest = max(largest, float((row_sums @ np.abs(columns, out=columns)).max()))
        sums, underflow = np.concatenate(blocks, dtype=float), SINGLE_TINY * (len(self.sizes) + self._total)
        return sums, roundings * largest + single_gamma(len(self.sizes)) * float(sums.max()) + underflow

    @cached_property
    def _total(self) -> float:
        return float(np.abs(self.coefficients).sum())

    def bounds(self, sums: np.ndarray, error: float = 0) -> tuple[np.ndarray, np.ndarray]:
        """Lower and upper bounds for λ/scale, from computed sums that may have this error too."""
        relative, absolute = self.errors
        absolute = SAFETY * (absolute + error)
        return _ROUND_DOWN * (sums - absolute) / (1 + relative), _ROUND_UP * (sums + absolute) / (1 - relative)

    def lower_at(self, points: np.ndarray) -> list[arb]:
        """Lower bounds for λ at points of the piece's unit cell, given as narrow balls."""
        sums = absolute_sums(self.basis, self.coefficients, place(self.placement, to_floats(points))[:, 0])
        return [arb(value) * self.scale for value in self.bounds(sums)[0].tolist()]


def _surrogates(expansions: Expansions, frame: Frame, shape: Shape, scale: arb) -> list[Surrogate]:
    """Add the errors of evaluation to those of the expansions."""
    found, relative, total, inexact = expansions
    basis, result = found.basis, []
    arithmetic = arithmetic_errors(basis, found.coefficients)
    for piece, placement in zip(shape.pieces, _single_pieces(frame.pull_floats([shape])), strict=True):
        lift = piece.cell.lift(basis.dimension, basis.degree)
        drift = basis.markov * (basis.displacement + placement_error(placement, lift.roundings))
        absolute = SAFETY * (arithmetic + drift * found.sizes + inexact) + TINY
        # In its own frame a piece is the unit cell, shrunk about a point that is within √n of all of it.
        error = found.error_within((frame.scale - 1) * basis.dimension**0.5) if piece == frame.piece else None
        result.append(Surrogate(piece, lift, placement, found, error, relative, total, absolute, scale))
    return result


def _single_pieces(groups: list[Batch]) -> list[Batch]:
    """The pieces of one shape, each as a batch of its own."""
    (batch,) = groups
    return [
        batch._replace(owners=batch.owners[:1], offset=batch.offset[:, [i]], matrix=batch.matrix[:, :, [i]], share=None)
        for i in range(len(batch.owners))
    ]


def from_floats(
    model: FloatModel | SharpModel, weights: np.ndarray | None = None, earlier: Survey | None = None
) -> list[Surrogate] | None:
    """One surrogate for each piece of the domain, from a float64 inverse. None if that does not prove full rank.

    ``weights`` are those of least squares, and ``earlier`` is a survey that may serve again.
    """
    count, size = model.space_means.shape
    for_search = len(model.domain.pieces) == 1 and model.frame.scale < _SAME_FRAME

    def surveyed(coefficients: np.ndarray) -> Survey:
        return (earlier and earlier.adapted(coefficients)) or survey(model.basis, coefficients, for_search=for_search)

    try:
        with np.errstate(all="ignore"):
            if count == size:
                expansions = interpolation(model, surveyed)
            else:
                expansions = least_squares(model, surveyed, np.ones(count) if weights is None else weights)
    except np.linalg.LinAlgError:
        return None
    return _surrogates(expansions, model.frame, model.domain, arb(1)) if expansions.total_relative < 0.5 else None


def from_balls(basis: Basis, balls: np.ndarray, frame: Frame, shape: Shape, scale: arb) -> Surrogate:
    """The surrogate on a shape of one piece whose coefficients are ``balls / scale``, rounded."""
    coefficients, inexact = rounded(basis, balls / scale)
    expansions = Expansions(survey(basis, coefficients, for_search=True), np.zeros(len(inexact)), 0, inexact)
    return _surrogates(expansions, frame, shape, scale)[0]
