"""Solving for the polynomials with given means: in float64, and again in Arb where that has lost too many digits."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from flint import arb_mat

from histosym.design.regions import scatter
from histosym.errors import UndecidedError
from histosym.fitting.expansion import Expansion, Patch
from histosym.geometry import Configuration, Shape, Simplex
from histosym.lebesgue.proof.precise import Inversion, working_precision
from histosym.numbers.balls import to_fraction
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import UNIT, entries, largest, to_floats
from histosym.progress import Progress
from histosym.spaces.basis import orthonormal_basis
from histosym.spaces.frame import Frame, convex_parts
from histosym.spaces.model import FloatModel, require_domain

_SAMPLES = 500
_ARB_WORK = 500**3  # supports times unknowns squared, up to which Arb is quick enough to be tried unasked
_MOST_BITS = 2**15


class Solution(NamedTuple):
    expansion: Expansion
    #: Estimates: of Λ, and of how far rounding in the solve and in evaluation moves the polynomial in the domain.
    growth: float
    rounding: float


def solve(
    config: Configuration, means: np.ndarray, precise: Callable[[], arb_mat], noise: float, progress: Progress
) -> Solution:
    """The fit to ``means``, which ``precise`` gives again as balls. ``noise`` is how uncertain they are themselves.

    The configuration must be unisolvent.
    """
    progress("solving in float64")
    growth = rounding = np.inf
    try:
        model = FloatModel(config)
        with np.errstate(all="ignore"):
            q, r = np.linalg.qr(model.space_means)
            coefficients = model.expand(np.linalg.solve(r, q.T @ means[:, None]))
            growth = float(model.lebesgue_function(scatter(model.domain, _SAMPLES)).max())
            rounding = float(4 * UNIT * growth * (np.abs(model.means) @ np.abs(coefficients)).max())
    except np.linalg.LinAlgError:
        pass
    if np.isfinite(rounding):
        good = rounding <= max(1e-10 * np.abs(means).max(), 100 * growth * noise) and _regular(r)
        if good or not _affordable(config):
            return Solution(
                Expansion(model.frame, (Patch.on(model.frame, model.basis, coefficients),)), growth, rounding
            )
    expansion = _in_arb(config, precise, progress)
    size = max(patch.size for patch in expansion.patches[1:] or expansion.patches)
    return Solution(expansion, growth, float(4 * UNIT * size))


def lagrange_expansion(config: Configuration, upper: float, progress: Progress) -> Expansion | None:
    """All the ℓ_i, well enough to draw λ, given that Λ is at most ``upper``. None if that would cost too much."""
    try:
        model = FloatModel(config)
        with np.errstate(all="ignore"):
            if np.abs(model.lagrange).sum(axis=1).max() < 1e11 and upper < 1e11:
                return Expansion(model.frame, (Patch.on(model.frame, model.basis, model.lagrange),))
    except np.linalg.LinAlgError:
        pass
    return _in_arb(config, None, progress) if _affordable(config) else None


def _regular(triangle: np.ndarray) -> bool:
    """Past this, the estimate of Λ that judged the solve means nothing itself."""
    pivots = np.abs(triangle.diagonal())
    return bool(pivots.min() > 1e-14 * pivots.max())


def _affordable(config: Configuration) -> bool:
    return len(config) * config.unknowns**2 <= _ARB_WORK


def _parts(domain: Shape, degree: int) -> list[Shape]:
    """Simplices that tile the domain, on some of which a polynomial may be far smaller than on the frame about it."""
    if len(domain.pieces) > 1:
        return convex_parts(domain)
    if domain.dimension > 1:
        return []
    count = max(1, min(degree // 4, 10**8 // (degree + 1) ** 3))
    low = domain.centroid[0] - domain.measure / 2
    return [Simplex([low + domain.measure * k / count, low + domain.measure * (k + 1) / count]) for k in range(count)]


def _in_arb(config: Configuration, data: Callable[[], arb_mat] | None, progress: Progress) -> Expansion:
    domain, n, degree = require_domain(config), config.dimension, config.degree
    parts = _parts(domain, degree)
    frames = [Frame.around(shape) for shape in (domain, *parts)]
    bases = [orthonormal_basis(frame.reference, n, degree) for frame in frames]
    precision = working_precision(30, degree)
    while precision <= _MOST_BITS:
        progress(f"solving in Arb with {precision} bits")
        with at_precision(precision), suppress(ZeroDivisionError):
            inversion = Inversion(config, frames[0], bases[0], data)
            matrices = [inversion.expansions, *(inversion.in_frames(parts, bases[-1]) if parts else [])]
            blocks = list(map(entries, matrices))
            sizes = list(map(largest, blocks))
            if max(sizes).is_finite() and all(block.sum().rad() <= min(sizes) * UNIT for block in blocks):
                if not max(sizes) < 1e290:
                    raise UndecidedError("the polynomial is too large for float64")
                return Expansion(
                    frames[0],
                    tuple(map(Patch.on, frames, bases, map(to_floats, blocks))),
                    tuple(to_fraction(ball.mid()) for ball in blocks[0][:, 0]),
                )
        precision *= 2
    raise UndecidedError(f"the matrix of means cannot be inverted with {_MOST_BITS} bits")
