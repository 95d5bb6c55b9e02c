"""Float64 stand-ins for the Lagrange polynomials, with rigorous bounds on how far they are from the true ones."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from flint import arb

from histosym.assembly import matrix
from histosym.assembly.fixed_point import FixedPointRing
from histosym.assembly.floats import FloatModel, absolute_sums
from histosym.configuration import Configuration
from histosym.errors import UndecidedError
from histosym.geometry.cubature import Batch, place
from histosym.geometry.lifts import Lift, cosine_floor
from histosym.geometry.shapes import Piece, Shape
from histosym.numbers.fixed_point import LIMB_BITS, FixedPoint
from histosym.numbers.precision import require_memory
from histosym.numbers.rounding import SAFETY, SINGLE_HUGE, SINGLE_TINY, TINY, UNIT, gamma, single_gamma, to_floats
from histosym.spaces.basis import Basis, FloatBasis
from histosym.spaces.frame import Frame, placement_error, rounded
from histosym.spaces.monomials import exponents

# ----------------------------------------------------------------------------------------------------------------------
# Expansions on a cover of their whole frame: bounds for each, and the first level of the search.

_COARSE_ANGLE, _FIRST_ANGLE, _MIRRORED_ANGLE = 1.1, 0.9, 0.65
_MOST_CELLS = 200_000
_MOST_MIRRORS = 3
_ENTRIES_AT_ONCE = 2**17
_SINGLE_SIZE = 64
_CLOSE = 0.02  # the relative error up to which a survey's sums may serve as the first level of the search


def _arithmetic_errors(basis: FloatBasis, coefficients: np.ndarray) -> np.ndarray:
    """For each column, what the basis and the product with it can add to a value."""
    return (basis.errors + gamma(basis.size) * basis.bounds) @ np.abs(coefficients)


@dataclass(frozen=True)
class Survey:
    """No expansion exceeds its ``sizes`` on the unit cell. At the centres of the ``cells``, which cover it unless
    there are none, the sums of their absolute values are within ``error`` of ``sums``."""

    basis: FloatBasis
    coefficients: np.ndarray
    sizes: np.ndarray
    cells: np.ndarray
    sums: np.ndarray
    error: float

    @classmethod
    def crude(cls, basis: FloatBasis, coefficients: np.ndarray) -> "Survey":
        """On no cells, with sizes from the triangle inequality."""
        sizes = SAFETY * (basis.bounds @ np.abs(coefficients))
        return cls(basis, coefficients, sizes, np.empty((basis.dimension + 1, 0)), np.empty(0), 0)

    def error_within(self, distance: float) -> float | None:
        """The same error for points of the unit cell this close to the centres. None if the sums say too little."""
        error = SAFETY * (self.error + self.basis.markov * distance * float(self.sizes.sum()))
        return error if error < _CLOSE * self.sums.max(initial=0) else None

    def adapted(self, coefficients: np.ndarray) -> "Survey | None":
        """The survey of nearby expansions, at no cost. None if they are too far."""
        shifts = SAFETY * (self.basis.bounds @ np.abs(coefficients - self.coefficients))
        sizes, error = SAFETY * (self.sizes + shifts), SAFETY * (self.error + float(shifts.sum()))
        moved = replace(self, coefficients=coefficients, sizes=sizes, error=error)
        return None if moved.error_within(0) is None else moved


def _classes(basis: Basis, mirrors: np.ndarray) -> list[np.ndarray]:
    """For each mirror, the functions that are odd in just those mirrored coordinates that it turns round."""
    odd, fixed = np.array(exponents(basis.dimension, basis.degree)) % 2, (mirrors > 0).all(axis=0)
    return [np.flatnonzero(((odd == (mirror < 0)) | fixed).all(axis=1)) for mirror in mirrors]


def _sampled(
    basis: Basis, coefficients: np.ndarray, points: np.ndarray, mirrors: np.ndarray, kind: type
) -> tuple[np.ndarray, np.ndarray]:
    """The largest size of each expansion, and the sums [image, point], at the points and their mirror images.

    Each basis function is even or odd in each coordinate. So one product for each parity class serves all the images.
    """
    classes, count, sums = _classes(basis, mirrors), coefficients.shape[1], []
    signs = ((-1.0) ** ((mirrors < 0).astype(int) @ (mirrors < 0).T)).astype(kind)
    parts, largest = [coefficients[rows].astype(kind) for rows in classes], np.zeros(count)
    step = min(max(128, _ENTRIES_AT_ONCE // (len(mirrors) * count)), points.shape[1])
    products, images = np.zeros((2, len(mirrors), step, count), kind)  # used again, as fresh memory is slow
    for start in range(0, points.shape[1], step):
        columns: np.ndarray = basis.columns(points[:, start : start + step]).astype(kind, copy=False)
        for rows, part, out in zip(classes, parts, products, strict=True):
            np.matmul(columns[rows].T, part, out=out[: columns.shape[1]])
        np.matmul(signs, products.reshape(len(signs), -1), out=images.reshape(len(signs), -1))
        values = np.abs(images, out=images)[:, : columns.shape[1]]
        np.maximum(largest, values.max(axis=(0, 1)), out=largest)
        sums.append(values @ np.ones(count, kind))
    return largest, np.hstack(sums, dtype=float)


def survey(basis: Basis, coefficients: np.ndarray, *, for_search: bool = False) -> Survey:
    """On a cover as coarse as will bound the expansions, or as fine as suits the search. On none if it is huge."""
    n, crude = basis.dimension, SAFETY * (basis.bounds @ np.abs(coefficients))
    lift, mirrored = basis.cell.lift(n, basis.degree), min(n, _MOST_MIRRORS) * basis.cell.is_mirrored
    angles = [_MIRRORED_ANGLE if mirrored == 2 else _FIRST_ANGLE] * for_search + [_COARSE_ANGLE]
    fineness = next((f for f in map(lift.fineness, angles) if lift.cover_size(f) <= _MOST_CELLS), None)
    if fineness is None:
        return Survey.crude(basis, coefficients)
    cells = lift.cover(fineness)
    cells = cells[:, (cells[:mirrored] > 0).all(axis=0)]
    mirrors = np.array(list(product(*[(1, -1)] * mirrored, *[(1,)] * (n + 1 - mirrored))))
    points, axes = lift.points(cells), mirrors[:, :n]
    # A rounded centre is off by √n·γ, and may lie as far outside the cell, from where `columns` draws it back in.
    displacement = basis.displacement + 2 * np.sqrt(n) * gamma(lift.roundings)
    errors = _arithmetic_errors(basis, coefficients) + basis.markov * displacement * crude
    kind: type = np.float64
    summing = gamma(len(crude))
    if basis.size >= _SINGLE_SIZE:
        # Float32 is about twice as fast, and will do if its errors are small against the sums at a few of the points.
        single = single_gamma(max(map(len, _classes(basis, axes))) + len(mirrors) + 2) * crude + SINGLE_TINY
        level = absolute_sums(basis, coefficients, points[:, :: points.shape[1] // 16 + 1]).max()
        if single.sum() < _CLOSE / 2 * min(level, SINGLE_HUGE):
            kind, errors, summing = np.float32, errors + single, single_gamma(len(crude))
    largest, sums = _sampled(basis, coefficients, points, axes, kind)
    floor = cosine_floor(lift.sigma * lift.radii(cells)).min()
    sizes = np.minimum(crude, SAFETY * (largest + errors) / floor) if floor > 0 else crude
    images = np.hstack([cells * mirror[:, None] for mirror in mirrors])
    error = SAFETY * float(errors.sum() + summing * sums.max())
    return Survey(basis, coefficients, sizes, images, sums.ravel(), error)


# ----------------------------------------------------------------------------------------------------------------------
# A basis of the space in which the matrix of means is well conditioned, and known to float64's last digit.
#
# Float64 alone loses as many digits as Λ has. Here the means are formed in fixed point, and multiplied there by float64
# inverses until little is left to invert. Any such factors would be sound: they only choose the basis.

_TRUSTED = 1e13  # a float64 inverse with entries below this is accurate enough to be the last factor


def _accuracy(count: int, size: int) -> int:
    """The bits to which the means in the new basis must be known, for a relative error of about 2⁻³¹ in λ."""
    return 32 + int(np.log2(count if count == size else 4 * count * size**0.5))


class PreconditionedModel:
    """Like a `FloatModel`, but in a basis of the space in which the matrix of means is well conditioned.

    The columns of ``factor`` expand that basis in the ``chosen`` functions, and ``means`` are its means.
    """

    def __init__(self, model: FloatModel, chosen: list[int], factor: FixedPoint, means: FixedPoint) -> None:
        self.basis, self.frame, self.domain, self._chosen = model.basis, model.frame, model.domain, chosen
        self._factor, rounding = factor.floats()
        self._departures = self.basis.bounds[chosen] @ (rounding + gamma(len(chosen)) * np.abs(self._factor))
        self.space_means, errors = means.floats()
        self._errors = (errors + gamma(len(chosen)) * np.abs(self.space_means)).max(axis=0)
        #: By how many bits the fixed point fell short.
        self.shortfall = int(np.log2(means.radius.max(axis=0).mean() + 2.0**-99)) + _accuracy(*means.shape)

    def expand(self, unknowns: np.ndarray) -> np.ndarray:
        expansions = np.zeros((self.basis.size, unknowns.shape[1]))
        expansions[self._chosen] = self._factor @ unknowns
        return expansions

    def departure(self, unknowns: np.ndarray) -> np.ndarray:
        return SAFETY * (self._departures @ np.abs(unknowns))

    def averaged(self, unknowns: np.ndarray, sizes: object) -> tuple[np.ndarray, np.ndarray]:
        return self.space_means @ unknowns, SAFETY * (self._errors @ np.abs(unknowns))

    @cached_property
    def inverse(self) -> np.ndarray:
        off = (identity := np.eye(len(self.space_means))) - self.space_means
        return identity + off if np.abs(off).sum(axis=1).max() < 1e-7 else np.linalg.inv(self.space_means)

    @cached_property
    def lagrange(self) -> np.ndarray:
        return self.expand(self.inverse)


def _approximate_inverse(means: np.ndarray) -> np.ndarray:
    """A square matrix whose product with ``means`` is better conditioned, even if floats find them singular."""
    square = means if len(means) == means.shape[1] else np.asarray(np.linalg.qr(means, mode="r"))
    blur = np.random.default_rng(0).uniform(-UNIT, UNIT, square.shape) * np.abs(square).max()
    return np.linalg.inv(square + 4 * blur)


def _truncated(matrix: np.ndarray) -> FixedPoint:
    """The matrix, without the bits that its own errors hide or that its condition does not need."""
    if not np.isfinite(matrix).all():
        raise UndecidedError("float64 suggests no inverse")
    return FixedPoint.near(matrix, max(-1, (int(np.log2(np.abs(matrix).max())) - 52) // LIMB_BITS))


def bits_needed(model: FloatModel) -> int | None:
    """The accuracy of the means that `precondition` needs, or None if float64 is too far off to tell."""
    try:
        with np.errstate(all="ignore"):
            size = np.abs(model.inverse).sum(axis=0).mean()
    except np.linalg.LinAlgError:
        return None
    return _accuracy(*model.space_means.shape) + int(np.log2(size + 1)) if size < _TRUSTED else None


def precondition(config: Configuration, model: FloatModel, chosen: list[int], bits: int) -> PreconditionedModel:
    """Form the means of the ``chosen`` basis functions to this many bits, and multiply by approximate inverses.

    Raises `UndecidedError` if fixed point cannot do it.
    """
    require_memory(8 * len(config) * len(chosen) * (3 * bits // LIMB_BITS + 20), f"forming the means with {bits} bits")
    means, factor = matrix(config.data, model.basis, FixedPointRing(chosen, bits), model.frame), None
    known, wanted = len(config) == len(chosen) and bits_needed(model) is not None, _accuracy(len(config), len(chosen))
    while True:
        step = model.inverse if known and factor is None else _approximate_inverse(means.middle.T)
        exact, last = _truncated(step), bool(np.abs(step).max() < _TRUSTED)
        low = -((wanted + 14) // LIMB_BITS + 1) if last else means.low + exact.low + len(exact.limbs) - 2
        means = exact.transposed().times(means, low)
        factor = exact if factor is None else factor.times(exact, factor.low + exact.low)
        if last or means.radius.max() > 2.0**-wanted:
            return PreconditionedModel(model, chosen, factor, means.transposed())


# ----------------------------------------------------------------------------------------------------------------------
# The Lagrange polynomials from a float64 inverse, and how far from the truth its residual allows them to be.

_GRAM_ROWS = 64


class Expansions(NamedTuple):
    """On the frame, expansion i is within ``relative[i]·λ + inexact[i]`` of ℓ_i, and the first terms add up to at
    most ``total_relative·λ``."""

    survey: Survey
    relative: np.ndarray
    total_relative: float
    inexact: np.ndarray


def interpolation(model: FloatModel | PreconditionedModel, surveyed: Callable[[np.ndarray], Survey]) -> Expansions:
    """With R = I - VC, the expansions are wC = ℓ - ℓR."""
    found = surveyed(model.lagrange)
    product, errors = model.averaged(model.inverse, lambda: found.sizes)
    product[np.diag_indices_from(product)] -= 1
    relative = SAFETY * (np.abs(product).max(axis=0) + errors)
    return Expansions(found, relative, SAFETY * float(relative.sum()), model.departure(model.inverse))


def _least_squares(
    model: FloatModel | PreconditionedModel, surveyed: Callable[[np.ndarray], Survey], weights: np.ndarray
) -> Expansions:
    """With P such that Q = WVP is nearly orthonormal, the expansions are wPQᵀW. W may be two roundings off."""
    (count, size), weights = model.space_means.shape, weights[:, None]
    factor = np.linalg.inv(np.linalg.qr(weights * model.space_means, mode="r"))
    preconditioner = model.expand(factor)
    means, errors = model.averaged(factor, lambda: survey(model.basis, preconditioner).sizes)
    q = weights * means
    q_error = np.linalg.norm(weights) * np.linalg.norm(errors) + gamma(3) * np.linalg.norm(q)
    gram = sum(q[i : i + _GRAM_ROWS].T @ q[i : i + _GRAM_ROWS] for i in range(0, count, _GRAM_ROWS))
    defect = np.linalg.norm(gram - np.eye(size)) + gamma(_GRAM_ROWS + count / _GRAM_ROWS + 1) * np.sum(q * q)
    q_norm = np.sqrt(1 + defect) + q_error
    relative = SAFETY * (defect + 3 * q_norm * q_error) * weights[:, 0] / weights.min()
    q *= weights
    inexact = np.abs(q) @ (gamma(size + 3) * (model.basis.bounds @ np.abs(preconditioner)) + model.departure(factor))
    return Expansions(surveyed(preconditioner @ q.T), relative, SAFETY * float(np.linalg.norm(relative)), inexact)


# ----------------------------------------------------------------------------------------------------------------------
# The surrogate that the search evaluates: the expansions on one piece, with the errors of evaluating them.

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
    def basis(self) -> FloatBasis:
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


def surrogates_of(expansions: Expansions, frame: Frame, shape: Shape, scale: arb) -> list[Surrogate]:
    """Add the errors of evaluation to those of the expansions."""
    found, result = expansions.survey, []
    for piece, placement in zip(shape.pieces, single_pieces(frame.pull_floats([shape])), strict=True):
        n = found.basis.dimension
        # In its own frame a piece is the unit cell, shrunk about a point that is within √n of all of it.
        error = found.error_within((frame.scale - 1) * n**0.5) if piece == frame.piece else None
        result.append(surrogate_on(expansions, piece, piece.cell.lift(n, found.basis.degree), placement, scale, error))
    return result


def surrogate_on(
    expansions: Expansions, piece: Piece, lift: Lift, placement: Batch, scale: arb, survey_error: float | None = None
) -> Surrogate:
    """The surrogate on one piece. It adds the errors of evaluation to those of the expansions."""
    found, relative, total, inexact = expansions
    basis, arithmetic = found.basis, _arithmetic_errors(found.basis, found.coefficients)
    drift = basis.markov * (basis.displacement + placement_error(placement, lift.roundings))
    absolute = SAFETY * (arithmetic + drift * found.sizes + inexact) + TINY
    return Surrogate(piece, lift, placement, found, survey_error, relative, total, absolute, scale)


def single_pieces(groups: list[Batch]) -> list[Batch]:
    """The pieces of one shape, each as a batch of its own."""
    (batch,) = groups
    return [
        batch._replace(owners=batch.owners[:1], offset=batch.offset[:, [i]], matrix=batch.matrix[:, :, [i]], share=None)
        for i in range(len(batch.owners))
    ]


def from_floats(
    model: FloatModel | PreconditionedModel, weights: np.ndarray | None = None, earlier: Survey | None = None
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
                expansions = _least_squares(model, surveyed, np.ones(count) if weights is None else weights)
    except np.linalg.LinAlgError:
        return None
    return surrogates_of(expansions, model.frame, model.domain, arb(1)) if expansions.total_relative < 0.5 else None


def from_balls(basis: Basis, balls: np.ndarray, frame: Frame, shape: Shape, scale: arb) -> Surrogate:
    """The surrogate on a shape of one piece whose coefficients are ``balls / scale``, rounded."""
    coefficients, inexact = rounded(basis, balls / scale)
    expansions = Expansions(survey(basis, coefficients, for_search=True), np.zeros(len(inexact)), 0, inexact)
    return surrogates_of(expansions, frame, shape, scale)[0]
