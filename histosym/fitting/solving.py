"""Solving for the polynomials with given means: in float64, and again in Arb where that has lost too many digits."""

from contextlib import suppress
from functools import cached_property
from math import comb
from typing import Any, NamedTuple

import numpy as np
import sympy
from flint import arb, arb_mat

from histosym.assembly.floats import FloatModel, LeastSquares, require_domain
from histosym.configuration import Configuration, require_configuration
from histosym.errors import InputError, UndecidedError
from histosym.fitting.data import Data
from histosym.fitting.expansion import (
    Expansion,
    FloatFrame,
    Monomials,
    Patch,
    Places,
    basis_rows,
    largest_signed_sums,
    rounded_rows,
)
from histosym.fitting.stability import are_means, probes
from histosym.functionals import are_tiled_means
from histosym.geometry import Shape, Simplex
from histosym.geometry.sampling import require_float_range, scatter, tight_region
from histosym.lebesgue.proof.precise import Inversion, working_precision
from histosym.lebesgue.proof.sparse import SparseInversion, is_sparse
from histosym.numbers.balls import approximate, to_fraction
from histosym.numbers.exact import refuse_symbols
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import UNIT, entries, largest, to_floats
from histosym.progress import Progress
from histosym.spaces.basis import orthonormal_basis
from histosym.spaces.frame import Frame, convex_parts, float_members
from histosym.spaces.kinds import count_unknowns
from histosym.unisolvence.verdict import certify

Sigma = tuple[sympy.Expr, ...]  # the standard deviations of the means, or nothing

_SAMPLES = 500
_ARB_WORK = 500**3  # supports times unknowns squared, up to which Arb is quick enough to be tried unasked
_MOST_BITS = 2**15
_LARGEST_BASIS = 2_000  # orthonormal functions; past it, a sparse span is kept in its own monomials


class NotUnisolventError(InputError):
    """The means over these supports do not determine the polynomial."""


def require_numbers(config: Any) -> Configuration:
    """Refuse what cannot be evaluated in float64."""
    config = require_configuration(config)
    symbols = config.free_symbols | (config.domain.free_symbols if config.domain else set())
    refuse_symbols(symbols, "the configuration holds")
    require_float_range(*([config.domain] if config.domain else config.shapes))
    return config


def require_unisolvent(config: Configuration, progress: Progress) -> None:
    verdict = certify(config, progress=progress)
    if verdict.verdict == "not_unisolvent":
        cause = f": {verdict.cause}" if verdict.cause else ""
        raise NotUnisolventError(
            f"the supports are not unisolvent for {config.space.label}, so no fit is unique{cause}"
        )
    if verdict.verdict == "undecided":
        raise UndecidedError(f"a fit needs unisolvent supports: {verdict.cause}")


def on_tight_region(config: Configuration) -> Configuration:
    """The configuration with the `tight_region` about its supports for a domain, on which a fit is solved."""
    return config.with_domain(tight_region(config.shapes, config.domain))


def _keeps_monomials(config: Configuration) -> bool:
    """Whether the space is a sparse span, for whose degree an orthonormal basis would be too large."""
    space = config.space
    return count_unknowns(space.dimension, space.degree) > _LARGEST_BASIS and space.components == 1 and is_sparse(space)


def _starts_in_floats(config: Configuration) -> bool:
    """Whether `FloatSolver` applies. Its estimates of rounding take all the data to have the unit of the function."""
    return are_means(config) and not _keeps_monomials(config)


class _RoundedModel:
    """What `FloatSolver` needs of a `FloatModel`, for means with a profile or a hole. They are rounded from Arb."""

    def __init__(self, config: Configuration) -> None:
        config.require_matrix_fits()
        self.domain = require_domain(config)
        self.frame = Frame.around(self.domain).holding([shape.hull for shape in config.shapes])[0]
        self.basis = orthonormal_basis(self.frame.reference, config.dimension, config.degree)
        self._members = float_members(config.space, self.frame, self.basis).expansions
        self.means = rounded_rows(config.data, self.basis, self.frame)[:, 0]
        self.space_means = self.means @ self._members

    def expand(self, unknowns: np.ndarray) -> np.ndarray:
        return np.asarray(self._members @ unknowns)


class FloatSolver(LeastSquares):
    """Weighted least squares by QR, on the domain of ``framed``. All that it gives are estimates.

    Where float64 cannot tell the matrix from a singular one they mean nothing, and may not be finite.
    """

    def __init__(self, framed: Configuration, sigma: Sigma) -> None:
        self.model = model = FloatModel(framed) if are_tiled_means(framed.data) else _RoundedModel(framed)
        spread = np.array([approximate(value) for value in sigma] or [1.0] * len(framed))
        super().__init__(model.space_means, spread.min() / spread)
        pivots = np.abs(self.r.diagonal())
        self.is_regular = bool(pivots.min() > 1e-14 * pivots.max())

    def coefficients(self, means: np.ndarray | None = None) -> np.ndarray:
        """The fit to these means in the model's basis, as a column. Without means, all the Lagrange functions."""
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            return self.model.expand(self.solve(means))
        return np.full((self.model.basis.size, len(self.q) if means is None else 1), np.nan)

    @cached_property
    def lagrange(self) -> np.ndarray:
        return self.coefficients()

    def constant(self, points: np.ndarray) -> float:
        """The largest λ at these points."""
        with np.errstate(all="ignore"):
            rows = basis_rows(self.model.basis, FloatFrame.of(self.model.frame).local(points))
            sums = [np.abs(block @ self.lagrange).sum(axis=1) for block in np.array_split(rows, len(rows) // 256 + 1)]
        return float(np.nan_to_num(np.concatenate(sums).max(), nan=np.inf, posinf=np.inf))

    def rounding(self, coefficients: np.ndarray) -> float:
        """How far rounding has moved the means of these polynomials, added up over them."""
        with np.errstate(all="ignore"):
            sizes = np.abs(self.model.means) @ np.abs(coefficients).sum(axis=1)
            return float(4 * UNIT * sizes.max() / self.weights.min()) if self.is_regular else np.inf


class Solution(NamedTuple):
    """Solved polynomials, with three estimates.

    ``growth`` is Λ on the region about the supports. ``rounding`` is how far rounding moves values there, or for the
    Lagrange functions that distance as a part of λ. ``constant`` is Λ at the `probes`.
    """

    expansion: Expansion
    growth: float
    rounding: float
    constant: float = 0  # absent from the pickles of release 0.1


def solve(config: Configuration, sigma: Sigma, data: Data | None, progress: Progress) -> Solution:
    """The fit to the data or, with none, all the Lagrange functions. The configuration must be unisolvent."""
    framed = on_tight_region(config)
    if not _starts_in_floats(config):
        return _solve_any(config, framed, sigma, data, progress)
    progress("solving in float64")
    floats = FloatSolver(framed, sigma)
    growth, constant = floats.constant(scatter(floats.model.domain, _SAMPLES)), floats.constant(probes(config))
    if data is None:
        coefficients, allowed = floats.lagrange, 1e-10
        rounding = floats.rounding(coefficients)
    else:
        coefficients = _without_noise(floats.coefficients(data.means), config)
        allowed = max(1e-10 * np.abs(data.means).max(), 100 * growth * data.uncertainty)
        rounding = growth * floats.rounding(coefficients)
    if np.isfinite(coefficients).all() and (rounding <= allowed < np.inf or not is_affordable(config)):
        return Solution(Expansion.on(floats.model.frame, floats.model.basis, coefficients), growth, rounding, constant)
    expansion = solve_in_arb(framed, sigma, data, progress, in_parts=data is not None).expansion
    size = 1 if data is None else max(patch.size for patch in expansion.patches[1:] or expansion.patches)
    return Solution(expansion, growth, float(4 * UNIT * size), constant)


def _solve_any(
    config: Configuration, framed: Configuration, sigma: Sigma, data: Data | None, progress: Progress
) -> Solution:
    """`solve` for any data and any space, in Arb alone.

    The data may differ in unit, so ``growth`` weights each Lagrange function by its datum's share of the largest.
    """
    expansion, _, _, balls = solve_in_arb(framed, sigma, data, progress, in_parts=False)
    count, basis = config.space.components, expansion.patches[0].basis
    lagrange = Expansion.on(expansion.frame, basis, to_floats(_side_by_side(entries(balls), count)), count)

    def largest_at(points: np.ndarray, weights: np.ndarray | float) -> float:
        rows = (lagrange.read(block) * weights for block in Places(points, (len(points),)).blocks(64))
        with np.errstate(all="ignore"):
            found = [largest_signed_sums(row) if count > 1 else np.abs(row).sum(axis=1) for row in rows]
        return float(np.nan_to_num(np.concatenate(found).max(), nan=np.inf, posinf=np.inf))

    shares = 1.0 if data is None else np.abs(data.means) / (np.abs(data.means).max() or 1)
    growth = largest_at(scatter(require_domain(framed), _SAMPLES), shares)
    rounding = 4 * UNIT * (1 if data is None else expansion.patches[0].size)
    return Solution(expansion, growth, float(rounding), largest_at(probes(config), 1.0))


def estimated_constant(config: Configuration, sigma: Sigma = ()) -> float | None:
    """Λ at the `probes`, to warn by where it is not enclosed. None if that is out of reach, or would be slow."""
    with suppress(InputError, UndecidedError):
        if is_affordable(config) and _starts_in_floats(config):
            return FloatSolver(on_tight_region(require_numbers(config)), sigma).constant(probes(config))
    return None


def _without_noise(coefficients: np.ndarray, config: Configuration) -> np.ndarray:
    """The coefficients with those top degrees zeroed that are mere rounding, and would dominate far away."""
    real = np.flatnonzero(~(np.abs(coefficients) <= 32 * UNIT * np.abs(coefficients).max()))
    counts = (comb(degree + config.dimension, degree) for degree in range(config.degree + 1))
    coefficients[next(count for count in counts if count > real.max(initial=0)) :] = 0
    return coefficients


def lagrange_expansion(config: Configuration, upper: float, progress: Progress) -> Expansion | None:
    """All the ℓ_i, well enough to draw λ, given that Λ is at most ``upper``. None if that would cost too much."""
    if not _starts_in_floats(config):
        return solve_in_arb(config, (), None, progress, in_parts=False).expansion
    floats = FloatSolver(config, ())
    if upper < 1e11 and np.abs(floats.lagrange).sum(axis=1).max() < 1e11:
        return Expansion.on(floats.model.frame, floats.model.basis, floats.lagrange)
    return solve_in_arb(config, (), None, progress, in_parts=True).expansion if is_affordable(config) else None


def is_affordable(config: Configuration) -> bool:
    """Whether a solve in Arb is quick enough to be tried unasked."""
    return len(config) * config.unknowns**2 <= _ARB_WORK


def _parts(domain: Shape, degree: int) -> list[Shape]:
    """Simplices that tile the domain, on some of which a polynomial may be far smaller than on the frame about it."""
    if domain.dimension > 1:
        return convex_parts(domain) if len(domain.hull.pieces) > 1 and domain.is_solid else []
    count = max(1, min(degree // 4, 10**8 // (degree + 1) ** 3))
    low = domain.centroid[0] - domain.measure / 2
    return [Simplex([low + domain.measure * k / count, low + domain.measure * (k + 1) / count]) for k in range(count)]


class ArbSolution(NamedTuple):
    """``lagrange`` expands the ℓ_i in the first patch's basis, a field's components one below the other."""

    expansion: Expansion
    inversion: Inversion | SparseInversion
    precision: int
    lagrange: arb_mat


def _side_by_side(stacked: np.ndarray, components: int) -> np.ndarray:
    """Expansions of fields, with the components one below the other, as the columns of a `Patch`."""
    return np.hstack(np.vsplit(stacked, components))


def in_monomials(solved: ArbSolution) -> arb_mat:
    """The columns of the solution's first patch, in the monomials of its frame. Call it at the solution's precision."""
    inversion = solved.inversion
    balls = inversion.monomial_coefficients() if isinstance(inversion, Inversion) else entries(inversion.expansions)
    return arb_mat(_side_by_side(balls, solved.expansion.components).tolist()).mid()


def solve_in_arb(
    framed: Configuration, sigma: Sigma, data: Data | None, progress: Progress, *, in_parts: bool
) -> ArbSolution:
    """The fit, or with no data all the Lagrange functions, solved in Arb.

    The result is right to well beyond float64's digits of the data, however large the polynomial is beside them. With
    ``in_parts`` it is also expanded on each of the `_parts` of the domain.
    """
    domain, n, degree = require_domain(framed), framed.dimension, framed.degree
    sparse, count = _keeps_monomials(framed), framed.space.components
    framed.require_matrix_fits(sparse=sparse)
    parts = _parts(domain, degree) if in_parts else []
    frames = [] if sparse else [Frame.around(shape) for shape in (domain, *parts)]
    bases: list[Any] = [orthonormal_basis(frame.cell.name, n, degree) for frame in frames]
    scale = 1.0 if data is None else float(np.abs(data.means).max()) or 1.0
    # Derivatives on a small region fix coefficients that are tiny there, and matter far from it.
    precision = working_precision(30, degree) + 16 * max(datum.order for datum in framed.data)
    while precision <= _MOST_BITS:
        progress(f"solving in Arb with {precision} bits")
        with at_precision(precision), suppress(ZeroDivisionError):
            inversion: Any
            if sparse:
                inversion = SparseInversion(framed, domain, None, sigma)
                frames, bases = [inversion.frame], [Monomials(inversion.powers)]
            else:
                inversion = Inversion(framed, frames[0], bases[0], None, sigma)
            lagrange = inversion.expansions
            if data is not None:
                inversion.expansions = lagrange * data.balls(framed)
            matrices = [inversion.expansions, *(inversion.in_frames(parts, bases[-1]) if parts else [])]
            blocks = list(map(entries, matrices))
            if all(block.sum().is_finite() and block.sum().rad() <= arb(scale) * 2.0**-80 for block in blocks):
                if not max(map(largest, blocks)) < 1e290:
                    raise UndecidedError("the polynomial is too large for float64")
                blocks = [np.frompyfunc(lambda ball: arb(0) if 0 in ball else ball, 1, 1)(block) for block in blocks]
                patches = (
                    Patch.on(frame, frames[0], basis, to_floats(_side_by_side(block, count)))
                    for frame, basis, block in zip(frames, bases, blocks, strict=True)
                )
                first = tuple(to_fraction(ball.mid()) for ball in blocks[0][:, 0])
                return ArbSolution(Expansion(frames[0], tuple(patches), first, count), inversion, precision, lagrange)
        precision *= 2
    raise UndecidedError(f"the matrix of means cannot be inverted with {_MOST_BITS} bits")
