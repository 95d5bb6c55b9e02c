"""A basis of the space in which the matrix of means is well conditioned, and known to float64's last digit.

Float64 alone loses as many digits as Λ has. Here the means are formed in fixed point, and multiplied there by float64
inverses until little is left to invert. Any such factors would be sound: they only choose the basis.
"""

from functools import cached_property

import numpy as np

from histosym.errors import UndecidedError
from histosym.geometry import Configuration
from histosym.lebesgue.proof.fixed_means import fixed_means
from histosym.numbers.fixed_point import LIMB_BITS, FixedPoint
from histosym.numbers.memory import require_memory
from histosym.numbers.rounding import SAFETY, UNIT, gamma
from histosym.spaces.model import FloatModel

_TRUSTED = 1e13  # an inverse below this in size leaves little to invert


def accuracy(count: int, size: int) -> int:
    """The bits to which the means in the new basis must be known, for a relative error of about 2⁻³¹ in λ."""
    return 32 + int(np.log2(count if count == size else 4 * count * size**0.5))


class SharpModel:
    """Like a `FloatModel`, for the members of the space whose coefficients are the columns of ``factor``."""

    def __init__(self, model: FloatModel, chosen: list[int], factor: FixedPoint, means: FixedPoint) -> None:
        self.basis, self.frame, self.domain, self._chosen = model.basis, model.frame, model.domain, chosen
        self._factor, rounding = factor.floats()
        self._departures = self.basis.bounds[chosen] @ (rounding + gamma(len(chosen)) * np.abs(self._factor))
        self.space_means, errors = means.floats()
        self._errors = (errors + gamma(len(chosen)) * np.abs(self.space_means)).max(axis=0)
        #: By how many bits the fixed point fell short.
        self.shortfall = int(np.log2(means.radius.max(axis=0).mean() + 2.0**-99)) + accuracy(*means.shape)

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


def _evener(means: np.ndarray) -> np.ndarray:
    """A square matrix whose product with ``means`` is better conditioned, even if floats find them singular."""
    square = means if len(means) == means.shape[1] else np.asarray(np.linalg.qr(means, mode="r"))
    blur = np.random.default_rng(0).uniform(-UNIT, UNIT, square.shape) * np.abs(square).max()
    return np.linalg.inv(square + 4 * blur)


def _exact(matrix: np.ndarray) -> FixedPoint:
    """The matrix, without the bits that its own errors hide or that its condition does not need."""
    if not np.isfinite(matrix).all():
        raise UndecidedError("float64 suggests no inverse")
    return FixedPoint.near(matrix, max(-1, (int(np.log2(np.abs(matrix).max())) - 52) // LIMB_BITS))


def bits_needed(model: FloatModel) -> int | None:
    """The accuracy of the means that `sharpen` needs, or None if float64 is too far off to tell."""
    try:
        with np.errstate(all="ignore"):
            size = np.abs(model.inverse).sum(axis=0).mean()
    except np.linalg.LinAlgError:
        return None
    return accuracy(*model.space_means.shape) + int(np.log2(size + 1)) if size < _TRUSTED else None


def sharpen(config: Configuration, model: FloatModel, chosen: list[int], bits: int) -> SharpModel:
    """From means of the ``chosen`` basis functions to this many bits. UndecidedError if fixed point cannot do it."""
    require_memory(8 * len(config) * len(chosen) * (3 * bits // LIMB_BITS + 20), f"forming the means with {bits} bits")
    # One row a function, so that each has a radius of its own.
    means, factor = fixed_means(config.supports, model.frame, model.basis, chosen, bits), None
    known, wanted = len(config) == len(chosen) and bits_needed(model) is not None, accuracy(len(config), len(chosen))
    while True:
        step = model.inverse if known and factor is None else _evener(means.middle.T)
        exact, last = _exact(step), bool(np.abs(step).max() < _TRUSTED)
        low = -((wanted + 14) // LIMB_BITS + 1) if last else means.low + exact.low + len(exact.limbs) - 2
        means = exact.transposed().times(means, low)
        factor = exact if factor is None else factor.times(exact, factor.low + exact.low)
        if last or means.radius.max() > 2.0**-wanted:
            return SharpModel(model, chosen, factor, means.transposed())
