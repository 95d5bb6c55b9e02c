"""Λ and λ in mpmath: a second opinion on the enclosure, confirmed at a higher precision but not proved.

It has its own moments, basis, linear algebra and optimiser. See docs/crosscheck.md.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from histosym import limits
from histosym.errors import InputError, UndecidedError, checked_whole
from histosym.geometry import Configuration, Point, Shape
from histosym.geometry.configuration import require_configuration
from histosym.lebesgue.reference.newton import climb
from histosym.lebesgue.reference.search import find_starts
from histosym.lebesgue.reference.sketch import Sketch, sketch_domain
from histosym.lebesgue.reference.system import PrecisionTooLow, System
from histosym.numbers.exact import rows
from histosym.progress import Progress, silent
from histosym.spaces.model import require_domain
from histosym.unisolvence.verdict import certify

_SPARE_BITS = 24  # between the digits asked for and the tolerance of the iterations
_CONFIRMING_BITS = 64
_MOST_BITS = 2**16


@dataclass(frozen=True)
class Reference:
    """Λ rounded to ``digits`` digits, on which runs at the two ``precisions`` (in bits) agreed."""

    value: Decimal
    digits: int
    maximizer: tuple[Decimal, ...]
    precisions: tuple[int, int]

    def __str__(self) -> str:
        return f"Λ ≈ {self.value} (mpmath at {self.precisions[0]} bits, confirmed at {self.precisions[1]}; not a proof)"

    def _repr_markdown_(self) -> str:
        return str(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def reference_lebesgue_constant(
    config: Configuration, digits: int = 30, *, progress: Progress | None = None
) -> Reference:
    """Λ, or with more supports than unknowns the norm of the least-squares fit.

    >>> reference_lebesgue_constant(Configuration.from_arrays(["-sqrt(3/5)", 0, "sqrt(3/5)"]), 20).value
    Decimal('2.3333333333333333333')
    """
    progress = progress or silent
    require_domain(require_configuration(config))
    return Solver(config, digits, progress).constant()


def reference_lebesgue_function(
    config: Configuration, points: Any, digits: int = 30, *, progress: Progress | None = None
) -> list[Decimal]:
    """λ at exact points, one a row, which may lie anywhere. No domain is needed.

    >>> reference_lebesgue_function(Configuration.from_arrays([-1, 0, 1]), ["1/3", 2], 12)
    [Decimal('1.22222222222'), Decimal('7.00000000000')]
    """
    progress = progress or silent
    return Solver(require_configuration(config), digits, progress).function(list(map(Point, rows(points))))


class Solver:
    """One configuration at two working precisions, which rise until their answers agree."""

    def __init__(self, config: Configuration, digits: int, progress: Progress | None = None) -> None:
        progress = progress or silent
        digits = checked_whole(digits, "the digits", 1, 2 * limits.MAX_DIGITS)
        if config.free_symbols:
            raise InputError(f"this needs numbers, but the data hold the symbol {min(map(str, config.free_symbols))}")
        config.require_matrix_fits()
        self.config, self.digits, self.progress = config, digits, progress
        self._target = math.ceil(digits * math.log2(10)) + _SPARE_BITS
        if len(config) < config.unknowns:
            self._require_unisolvent()
        # The Hessian comes from differences, which cost half as many bits again. Monomials lose about 3 a degree.
        self._needed = self._target * 3 // 2 + 40
        self._prepare(self._needed + 3 * config.degree + 40)

    def _require_unisolvent(self) -> None:
        verdict = certify(self.config, progress=self.progress)
        if verdict.verdict == "not_unisolvent":
            raise InputError("the configuration is not unisolvent, so it has no Lebesgue constant")
        if verdict.verdict == "undecided":
            raise UndecidedError(f"the configuration may not be unisolvent: {verdict.cause}")

    def _prepare(self, bits: int) -> None:
        known_regular = False
        while bits <= _MOST_BITS:
            try:
                self.low = System(self.config, bits, self.progress)
            except PrecisionTooLow:
                if not known_regular:
                    self._require_unisolvent()
                known_regular, bits = True, 2 * bits
                continue
            if bits >= self._needed + self.low.lost_bits:
                self.high = System(self.config, bits + _CONFIRMING_BITS, self.progress, self.low)
                self.__dict__.pop("sketches", None)
                return
            bits = self._needed + self.low.lost_bits + 16
        raise UndecidedError(f"the mpmath reference does not settle at {_MOST_BITS} bits")

    def _confirmed(self, compute: Callable[[], tuple[Sequence[Any], Sequence[Any]]]) -> list[Decimal]:
        """``compute`` gives the values at the lower and at the higher precision."""
        for _ in range(4):
            try:
                rough, fine = compute()
                if all(abs(b - a) * 10 ** (self.digits + 2) <= b for a, b in zip(rough, fine, strict=True)):
                    return [self._decimal(value, self.digits) for value in fine]
            except PrecisionTooLow:
                pass
            self._prepare(2 * self.low.bits)
        raise UndecidedError(f"the mpmath reference is not confirmed to {self.digits} digits at a higher precision")

    def _decimal(self, value: Any, digits: int) -> Decimal:
        return Decimal(self.high.moments.mp.nstr(value, digits, strip_zeros=False))

    @cached_property
    def sketches(self) -> list[Sketch]:
        self.progress("sketching the Lebesgue function")
        return sketch_domain(self.low, require_domain(self.config))

    def function(self, samples: Sequence[Shape]) -> list[Decimal]:
        """Σ|mean of ℓ_i| over each sample, which for a point is λ."""
        if wrong := {shape.dimension for shape in samples} - {self.config.dimension}:
            raise InputError(f"the points have {min(wrong)} coordinates, but the supports {self.config.dimension}")

        def values(system: System) -> list[Any]:
            return system.lebesgue(np.array(list(map(system.moments.over, samples))))

        return self._confirmed(lambda: (values(self.low), values(self.high)))

    def constant(self) -> Reference:
        maximizer: list[Any] = []

        def values() -> tuple[list[Any], list[Any]]:
            tolerance = self.low.moments.mp.ldexp(1, -self._target)
            peaks = climb(self.low, find_starts(self.sketches, self.progress), tolerance, self.progress)
            best = climb(self.high, [peaks[0].start], tolerance / 2 ** (_CONFIRMING_BITS // 2), self.progress)[0]
            maximizer[:] = best.point
            return [peaks[0].value], [best.value]

        [value] = self._confirmed(values)
        point = tuple(self._decimal(x, max(17, self.digits // 2)) for x in maximizer)
        return Reference(value, self.digits, point, (self.low.bits, self.high.bits))
