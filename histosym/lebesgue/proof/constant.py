"""The enclosure of Λ: which arithmetic is used when. Each stage is sound alone, and only narrows the bracket."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from math import inf
from numbers import Real
from typing import Any

import numpy as np
import sympy
from flint import arb

from histosym import limits
from histosym.errors import InputError, checked_whole
from histosym.geometry import Configuration
from histosym.geometry.configuration import require_configuration
from histosym.lebesgue.proof import linear
from histosym.lebesgue.proof.bracket import Bracket, OutOfTimeError, Work
from histosym.lebesgue.proof.enclosure import Enclosure, Interrupted
from histosym.lebesgue.proof.maximizer import Spot
from histosym.lebesgue.proof.peaks import finish
from histosym.lebesgue.proof.precise import ColumnWeights, Combiner, working_precision
from histosym.lebesgue.proof.ridges import bound_by_bezier, bound_quadratics, quadratic_sums
from histosym.lebesgue.proof.search import Search
from histosym.lebesgue.proof.sources import Sources
from histosym.numbers.memory import TooLargeError
from histosym.numbers.precision import at_precision
from histosym.progress import Progress, silent
from histosym.spaces.weights import deviations

DEFAULT_BUDGET = 20_000_000
_FEW_DIGITS = 16  # below which fewer digits save no memory
_CHEAP = 50_000  # evaluations, which take no longer than turning to Arb does
_TURN = 8  # times the work so far


def lebesgue_constant(
    config: Configuration,
    digits: int = 8,
    *,
    sigma: Any = None,
    budget: int = DEFAULT_BUDGET,
    seconds: float | None = None,
    progress: Progress | None = None,
) -> Enclosure:
    """Proved bounds on Λ, the maximum over the domain of Σ|ℓ_i|, with upper - lower ≤ lower·10^-digits.

    With more supports than unknowns the ℓ_i are those of the least-squares fit to the means, weighted if ``sigma``
    gives their standard deviations. ``budget`` limits the evaluations of λ, and ``seconds`` the time once there are
    bounds to give. If either runs out, or the digits would not fit in memory, the bounds are wider, still proved, and
    ``converged`` is False. After Ctrl-C they are the ``enclosure`` of the KeyboardInterrupt.

    >>> from histosym import Box, Configuration
    >>> nodes = Configuration.from_arrays([-1, 0, 1], domain=Box(-1, 1))
    >>> enclosure = lebesgue_constant(nodes, digits=30)
    >>> "5/4" in enclosure, enclosure.proved_digits >= 30, f"{abs(enclosure.maximizer[0]):.6f}"
    (True, True, '0.500000')
    """
    progress = progress or silent
    if seconds is not None and (isinstance(seconds, bool) or not isinstance(seconds, Real) or not seconds >= 0):
        raise InputError(f"seconds must be a number that is not negative, not {seconds}")
    weights = deviations(sigma, require_configuration(config))
    return _Run(config, None, digits, budget, progress, weights, inf if seconds is None else seconds).enclosure()


def enclose_mixture(
    config: Configuration,
    mixing: ColumnWeights,
    digits: int = 8,
    *,
    budget: int = DEFAULT_BUDGET,
    progress: Progress | None = None,
) -> Enclosure:
    """Proved bounds on the maximum of Σ_P |Σ_i ℓ_i·mixing[i, P]|, for rows of weights ≥ 0 that add up to 1."""
    progress = progress or silent
    return _Run(config, mixing, digits, budget, progress).enclosure()


class _Run:
    def __init__(
        self,
        config: Configuration,
        mixing: ColumnWeights | None,
        digits: int,
        budget: int,
        progress: Progress,
        sigma: Sequence[sympy.Expr] = (),
        seconds: float = inf,
    ) -> None:
        self.bracket = Bracket(checked_whole(digits, "digits", 1, limits.MAX_DIGITS), int(config.space.has_constants))
        self.work = Work(self.bracket, checked_whole(budget, "the budget", 1, 10**12), progress, seconds)
        self.config, self.sources = config, Sources(config, mixing, sigma, self.work)
        self.method, self.in_arb = "", False
        self.stopped_by: str | None = None

    def enclosure(self) -> Enclosure:
        if len(self.config) < self.config.unknowns:
            self.sources.require_unisolvent()
        with at_precision(working_precision(self.bracket.digits, self.config.degree)):
            try:
                self._within_memory()
            except OutOfTimeError:
                self.stopped_by = "time"
            except KeyboardInterrupt:
                if not self.bracket.is_finite:
                    raise
                self.stopped_by = "interrupt"
                raise Interrupted(self._result()) from None
            return self._result()

    def _result(self) -> Enclosure:
        method = (self.method or self.sources.method) + ", finished in Arb" * self.in_arb
        return self.bracket.enclosure(method, self.work.evaluations, self.stopped_by)

    def _within_memory(self) -> None:
        """Halve the digits until the work fits."""
        while True:
            try:
                return self._narrow()
            except TooLargeError:
                self.stopped_by = "memory"
                if self.bracket.digits <= _FEW_DIGITS:
                    if self.bracket.is_finite:
                        return None
                    raise
                self.bracket.digits //= 2

    def _narrow(self) -> None:
        domain, bracket = self.sources.domain, self.bracket
        if self.config.degree == 0:  # the ℓ_i are positive constants that add up to 1
            self.method, middle = "λ is constant at degree 0", np.zeros(self.config.dimension)
            bracket.found(arb(1), Spot(domain.pieces[0], middle, lambda points: [arb(1)] * points.shape[1]))
            bracket.capped(arb(1))
        elif self.config.degree == 1 and linear.applies(domain, self.sources.function_count()):
            self.method = "the closed form for a convex λ, in Arb"
            self.sources.with_inversion(lambda inversion: linear.enclose_linear(domain, inversion, bracket, self.work))
        else:
            self._search(self.sources.search())

    def _search(self, search: Search) -> None:
        """In float64, and on in Arb where that is quicker or float64 cannot finish."""
        pause = 0
        while search.run(pause):
            # Either way along a ridge may be hopeless, so the two take turns, for ever longer.
            self.work.slow, turn = True, _TURN * max(self.work.evaluations, _CHEAP)
            if (forecast := search.forecast()) > _CHEAP:
                self._along_ridge(search, min(forecast, turn, self.work.remaining / 8))
            pause = turn
        if search.on_ridge and not self.bracket.narrow:
            self._along_ridge(search, self.work.remaining / 2)
        if not self.bracket.narrow and not self.work.exhausted:
            self.work.slow = True
            self._in_arb(partial(finish, search))

    def _along_ridge(self, search: Search, cost: float) -> None:
        with self.work.allowance(cost), suppress(TooLargeError):
            if self.work.affords(search.count) and (sums := quadratic_sums(search)):
                self._in_arb(partial(bound_quadratics, sums))
            if not self.bracket.narrow and self.work.affords(search.count):
                self._in_arb(partial(bound_by_bezier, search))

    def _in_arb(self, stage: Callable[[Combiner, Bracket, Work], bool]) -> None:
        before = self.bracket.upper
        self.sources.with_combiner(lambda combiner: stage(combiner, self.bracket, self.work))
        self.in_arb |= bool(self.bracket.upper < before)
