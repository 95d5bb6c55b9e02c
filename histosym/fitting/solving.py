"""Solving for the polynomials with given means: in float64, and again in Arb where that has lost too many digits."""

from contextlib import suppress
from functools import cached_property, partial
from math import comb
from typing import Any, NamedTuple

import numpy as np
import sympy
from flint import arb

from histosym.assembly.floats import FloatModel, LeastSquares, require_domain
from histosym.configuration import Configuration, require_configuration
from histosym.errors import InputError, UndecidedError
from histosym.fitting.data import Data
from histosym.fitting.expansion import Expansion, FloatFrame, Patch, basis_rows
from histosym.fitting.stability import probes
from histosym.geometry import Shape, Simplex
from histosym.geometry.sampling import require_float_range, scatter, tight_region
from histosym.lebesgue.proof.precise import Inversion, working_precision
from histosym.numbers.balls import approximate, to_fraction
from histosym.numbers.exact import refuse_symbols
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import UNIT, entries, largest, to_floats
from histosym.progress import Progress
from histosym.spaces.basis import orthonormal_basis
from histosym.spaces.frame import Frame, convex_parts
from histosym.unisolvence.verdict import certify

Sigma = tuple[sympy.Expr, ...]  # the standard deviations of the means, or nothing

_SAMPLES = 500
_ARB_WORK = 500**3  # supports times unknowns squared, up to which Arb is quick enough to be tried unasked
_MOST_BITS = 2**15


class NotUnisolventError(InputError):
    """The means over these supports do not determine the polynomial."""


def require_numbers(config: Any) -> Configuration:
    """Refuse what cannot be evaluated in float64."""
    config = require_configuration(config)
    symbols = config.free_symbols | (config.domain.free_symbols if config.domain else set())
    refuse_symbols(symbols, "the configuration holds")
    require_float_range(*([config.domain] if config.domain else config.supports))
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
    return config.with_domain(tight_region(config.supports, config.domain))


class FloatSolver(LeastSquares):
    """Weighted least squares by QR, on the domain of ``framed``. All that it gives are estimates.

    Where float64 cannot tell the matrix from a singular one they mean nothing, and may not be finite.
    """

    def __init__(self, framed: Configuration, sigma: Sigma) -> None:
        self.model = model = FloatModel(framed)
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
    progress("solving in float64")
    framed = on_tight_region(config)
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


def estimated_constant(config: Configuration, sigma: Sigma = ()) -> float | None:
    """Λ at the `probes`, to warn by where it is not enclosed. None if that is out of reach, or would be slow."""
    with suppress(InputError, UndecidedError):
        if is_affordable(config):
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
        return convex_parts(domain) if len(domain.pieces) > 1 else []
    count = max(1, min(degree // 4, 10**8 // (degree + 1) ** 3))
    low = domain.centroid[0] - domain.measure / 2
    return [Simplex([low + domain.measure * k / count, low + domain.measure * (k + 1) / count]) for k in range(count)]


class ArbSolution(NamedTuple):
    expansion: Expansion
    inversion: Inversion
    precision: int


def solve_in_arb(
    framed: Configuration, sigma: Sigma, data: Data | None, progress: Progress, *, in_parts: bool
) -> ArbSolution:
    """The fit, or with no data all the Lagrange functions, solved in Arb.

    The result is right to well beyond float64's digits of the data, however large the polynomial is beside them. With
    ``in_parts`` it is also expanded on each of the `_parts` of the domain.
    """
    domain, n, degree = require_domain(framed), framed.dimension, framed.degree
    parts = _parts(domain, degree) if in_parts else []
    frames = [Frame.around(shape) for shape in (domain, *parts)]
    bases = [orthonormal_basis(frame.cell.name, n, degree) for frame in frames]
    scale = 1.0 if data is None else float(np.abs(data.means).max()) or 1.0
    balls, precision = None if data is None else partial(data.balls, framed), working_precision(30, degree)
    while precision <= _MOST_BITS:
        progress(f"solving in Arb with {precision} bits")
        with at_precision(precision), suppress(ZeroDivisionError):
            inversion = Inversion(framed, frames[0], bases[0], balls, sigma)
            matrices = [inversion.expansions, *(inversion.in_frames(parts, bases[-1]) if parts else [])]
            blocks = list(map(entries, matrices))
            if all(block.sum().is_finite() and block.sum().rad() <= arb(scale) * 2.0**-80 for block in blocks):
                if not max(map(largest, blocks)) < 1e290:
                    raise UndecidedError("the polynomial is too large for float64")
                blocks = [np.frompyfunc(lambda ball: arb(0) if 0 in ball else ball, 1, 1)(block) for block in blocks]
                patches = (
                    Patch.on(f, frames[0], b, to_floats(c)) for f, b, c in zip(frames, bases, blocks, strict=True)
                )
                first = tuple(to_fraction(ball.mid()) for ball in blocks[0][:, 0])
                return ArbSolution(Expansion(frames[0], tuple(patches), first), inversion, precision)
        precision *= 2
    raise UndecidedError(f"the matrix of means cannot be inverted with {_MOST_BITS} bits")
