"""The enclosure of Λ: which arithmetic is used when. Each stage is sound alone, and only narrows the bracket."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from functools import partial
from math import inf
from numbers import Real
from typing import Any

import numpy as np
import sympy
from flint import arb

from histosym import limits
from histosym.assembly.floats import FloatModel, require_domain
from histosym.configuration import Configuration, deviations, require_configuration
from histosym.errors import InputError, UndecidedError, checked_whole
from histosym.functionals import are_tiled_means
from histosym.lebesgue.proof import linear
from histosym.lebesgue.proof.bracket import Bracket, Candidate, OutOfTimeError, Work
from histosym.lebesgue.proof.enclosure import Enclosure, Interrupted
from histosym.lebesgue.proof.lifted import LiftedInversion, needs_lifting
from histosym.lebesgue.proof.peaks import finish, needs_at_most
from histosym.lebesgue.proof.precise import (
    ColumnWeights,
    Combiner,
    Inversion,
    Refinement,
    cheap_polynomials,
    working_precision,
)
from histosym.lebesgue.proof.ridges import bound_by_bezier, bound_quadratics, quadratic_sums
from histosym.lebesgue.proof.search import BranchAndBound
from histosym.lebesgue.proof.sparse import SparseInversion, is_sparse
from histosym.lebesgue.proof.surrogate import Surrogate, Survey, bits_needed, from_balls, from_floats, precondition
from histosym.numbers.enclosing import enclose
from histosym.numbers.precision import TooLargeError, at_precision
from histosym.numbers.rounding import entries, largest, to_floats
from histosym.progress import Progress, silent
from histosym.spaces.basis import orthonormal_basis
from histosym.spaces.frame import Frame, chosen_functions, convex_parts
from histosym.spaces.kinds import count_unknowns
from histosym.unisolvence.verdict import certify

# ----------------------------------------------------------------------------------------------------------------------
# Where the Lagrange polynomials come from: float64, fixed point or Arb, whichever is the cheapest that will do.

_MOST_BITS, _MOST_FIXED_BITS = 2**17, 320
_FIRST_GUESS = 120  # bits for a matrix whose condition float64 cannot tell
# Two thresholds for `BranchAndBound.noise`, the relative width that rounding alone gives the enclosure.
_LEAST_NOISE = 1e-9  # below this, more precise means would not help a search that runs in float64
_MOST_NOISE = 1e-6  # above this, inverting the matrix in Arb is worth its cost
_MOST_DENSE_MONOMIALS = 2_000  # in an orthonormal basis that stands in for a sparse span's own monomials
_LARGEST_FRAME = 4  # times the domain's size; on a larger frame, float64 bounds are too weak on the domain
_SEARCH = "Bernstein–Szegő branch and bound in float64"
_IN_FIXED_POINT = "on means in fixed point"

_AnyInversion = Inversion | SparseInversion | LiftedInversion


def _float_weights(sigma: Sequence[sympy.Expr]) -> np.ndarray:
    """The weights 1/σ but for a common factor, each within two roundings."""
    with at_precision(512):
        balls = np.array([1 / enclose(value) for value in sigma])
        balls = balls / largest(balls)
    if not all(ball.rel_accuracy_bits() > 70 and ball > 1e-50 for ball in balls):
        raise UndecidedError("the weights are out of float64's reach")
    return to_floats(balls)


class LagrangeSolver:
    """Computes the Lagrange polynomials: as surrogates for the search, and precisely for the stages in Arb."""

    def __init__(
        self, config: Configuration, mixing: ColumnWeights | None, sigma: Sequence[sympy.Expr], work: Work
    ) -> None:
        self.config, self.mixing, self.sigma, self.work, self.bracket = config, mixing, sigma, work, work.bracket
        self.domain = require_domain(config)
        self.lifted = needs_lifting(config, self.domain)
        self._sparse = not self.lifted and is_sparse(config.space)
        config.require_matrix_fits(sparse=self._sparse)
        self.method, self._unisolvent = "", False
        self._refinable: FloatModel | None = None
        self._inversion: _AnyInversion | None = None

    def function_count(self) -> int:
        return len(self.config) if self.mixing is None else self.mixing().ncols()

    def search(self) -> BranchAndBound:
        """The search at its first level, with as little rounding as the digits need."""
        if self._sparse and (search := self._in_own_monomials()):
            return search
        search = None
        if self.mixing is None and not self.lifted and are_tiled_means(self.config.data):
            self.work.report("forming and inverting the matrix of means")
            with suppress(UndecidedError):
                search = self._from_floats()
        if search is None or search.noise > max(_MOST_NOISE, float(self.bracket.tolerance) / 2):
            surrogates: list[Surrogate] = []
            self.with_inversion(lambda inversion: self._rounded(inversion, surrogates))
            search = self._start(surrogates, "on Lagrange polynomials from Arb")
        return search

    def _in_own_monomials(self) -> BranchAndBound | None:
        """For a sparse span. None if its monomials cancel too much, and an orthonormal basis is within reach."""
        surrogates: list[Surrogate] = []
        dense_fits = count_unknowns(self.config.dimension, self.config.degree) <= _MOST_DENSE_MONOMIALS
        with suppress(UndecidedError) if dense_fits else nullcontext():
            self.with_inversion(lambda inversion: self._rounded(inversion, surrogates))
            search = self._start(surrogates, "on the span's own monomials")
            if not search.noise < 1:
                raise UndecidedError("the monomials of this span cancel or vary too much on the domain for float64")
            if search.noise <= _MOST_NOISE or not dense_fits:
                return search
        self.config.require_matrix_fits()
        self._sparse, self._inversion = False, None
        return None

    def _start(self, surrogates: list[Surrogate], method: str) -> BranchAndBound:
        self.method = f"{_SEARCH} {method}"
        return BranchAndBound(surrogates, self.bracket, self.work)

    def _from_floats(self) -> BranchAndBound | None:
        model, weights = FloatModel(self.config), _float_weights(self.sigma) if self.sigma else None
        if model.frame.scale >= _LARGEST_FRAME:
            return None
        chosen, bits, search, survey = chosen_functions(self.config.space, model.frame), bits_needed(model), None, None
        begun = False
        if bits and (surrogates := from_floats(model, weights)):
            search, survey = self._start(surrogates, "with bounded rounding"), surrogates[0].survey
            self._refinable = model if chosen and len(self.config) == len(chosen) else None
            # On the line, Arb finishes the few peaks sooner than fixed point gets through a high degree.
            enough = _MOST_NOISE if self._refinable and self.config.dimension == 1 else _LEAST_NOISE
            if search.noise <= max(enough, float(self.bracket.tolerance) / 2):
                return search
            if begun := bool(self._refinable and search.noise <= _MOST_NOISE):
                # Arb finishes a few peaks sooner than fixed point forms all the means, so see how many there are.
                on_ridge = search.run(pause=0)
                if self.bracket.narrow or self.work.exhausted:
                    return search
                if not on_ridge and needs_at_most(search, cheap_polynomials(self.config.shapes)):
                    return search
        if chosen:
            with suppress(UndecidedError, np.linalg.LinAlgError):
                if surrogates := self._from_fixed_point(model, chosen, bits, weights, survey):
                    if search is None or not begun:
                        return self._start(surrogates, _IN_FIXED_POINT)
                    self.method = f"{_SEARCH} {_IN_FIXED_POINT}"
                    search.go_on_with(surrogates)
        return search

    def _from_fixed_point(
        self, model: FloatModel, chosen: list[int], bits: int | None, weights: np.ndarray | None, survey: Survey | None
    ) -> list[Surrogate] | None:
        bits = bits or _FIRST_GUESS
        while bits <= _MOST_FIXED_BITS:
            self.work.report(f"forming the means in fixed point with {bits} bits")
            preconditioned = precondition(self.config, model, chosen, bits)
            if preconditioned.shortfall <= 0:
                return from_floats(preconditioned, weights, survey)
            self.require_unisolvent()
            bits += max(preconditioned.shortfall + 10, bits // 2)
        return None

    def with_combiner(self, job: Callable[[Combiner], bool]) -> None:
        """Run the job with ever more precise combiners, until it returns True."""
        if self._refinable is not None and self._inversion is None:
            self.work.report("refining in Arb")
            with at_precision(self._precision()):
                if job(Refinement(self.config, self._refinable)):
                    return
        self.with_inversion(job)

    def _precision(self) -> int:
        """The working precision, plus the bits that an inverse loses once the size of Λ is known."""
        lost = int(1.5 * float(self.bracket.upper.max(1).log())) if self.bracket.is_finite else 0
        return working_precision(self.bracket.digits, self.config.degree) + lost

    def with_inversion(self, job: Callable[[Any], bool]) -> None:
        """Run the job with inverses of ever higher precision, each at its own, until it returns True."""
        bits, inverted = self._precision(), False
        while bits <= _MOST_BITS:
            if self._inversion is None:
                self.work.report(f"inverting the matrix of means in Arb with {bits:,} bits")
                with at_precision(bits), suppress(ZeroDivisionError):
                    self._inversion = self._inverted()
            if self._inversion is None:
                self.require_unisolvent()
            else:
                inverted = True
                with at_precision(bits := self._inversion.precision):
                    if job(self._inversion):
                        return
            self._inversion, bits = None, 2 * bits
        if not self.bracket.is_finite:
            if inverted:  # as on an edge on which the whole space vanishes
                raise UndecidedError(f"λ cannot be told from 0 on the domain with {_MOST_BITS} bits")
            raise UndecidedError(f"the matrix of means cannot be inverted with {_MOST_BITS} bits")

    def _inverted(self) -> _AnyInversion:
        if self.lifted:
            return LiftedInversion(self.config, self.domain, self.mixing, self.sigma)
        if self._sparse:
            return SparseInversion(self.config, self.domain, self.mixing, self.sigma)
        frame = Frame.around(self.domain)
        basis = orthonormal_basis(frame.cell.name, self.config.dimension, max(1, self.config.degree))
        return Inversion(self.config, frame, basis, self.mixing, self.sigma)

    def _rounded(self, inversion: _AnyInversion, surrogates: list[Surrogate]) -> bool:
        """Add one surrogate a piece, in its own basis. False if the inverse is less accurate than float64."""
        if not isinstance(inversion, Inversion):
            surrogates += inversion.surrogates()
            return bool(surrogates)
        shapes, basis, expansions = convex_parts(self.domain), inversion.basis, [inversion.expansions]
        if len(shapes) > 1:
            basis = orthonormal_basis(shapes[0].pieces[0].cell.name, basis.dimension, basis.degree)
            expansions = inversion.in_frames(shapes, basis)
        blocks = list(map(entries, expansions))
        scale = largest([largest(block) for block in blocks])
        if not all(block.sum().rad() < scale * 2.0**-50 and scale.is_finite() for block in blocks):
            return False
        surrogates += [from_balls(basis, b, Frame.around(s), s, scale) for b, s in zip(blocks, shapes, strict=True)]
        return True

    def require_unisolvent(self) -> None:
        """Raise unless the matrix is proved to have full rank. Only then is more precision worth trying."""
        if self._unisolvent or self.bracket.is_finite:
            return
        verdict = certify(self.config, progress=self.work.progress)
        if verdict.verdict == "not_unisolvent":
            cause = f": {verdict.cause}" if verdict.cause else ""
            raise InputError(f"the configuration is not unisolvent, so it has no Lebesgue constant{cause}")
        if verdict.verdict == "undecided":
            raise UndecidedError(f"the Lebesgue constant needs a unisolvent configuration: {verdict.cause}")
        self._unisolvent = True


# ----------------------------------------------------------------------------------------------------------------------
# The stages in order: a closed form, or else the search in float64, bounds along ridges, and the finish in Arb.

DEFAULT_BUDGET = 20_000_000
_FEW_DIGITS = 16  # asking for fewer digits than this saves no memory
_CHEAP_EVALUATIONS = 50_000  # this many evaluations in float64 take no longer than setting up Arb does
_TURN_GROWTH = 8  # on a ridge, each turn of float64 or of Arb may cost this many times the work so far


def lebesgue_constant(
    config: Configuration,
    digits: int = 8,
    *,
    sigma: Any = None,
    budget: int = DEFAULT_BUDGET,
    seconds: float | None = None,
    progress: Progress | None = None,
) -> Enclosure:
    """Return proved bounds on the Lebesgue constant Λ, the maximum over the domain of λ = Σ|ℓ_i|.

    With more supports than unknowns the ℓ_i are those of the least-squares fit to the means.

    Parameters
    ----------
    config : Configuration
        A unisolvent configuration with a domain, and without symbols.
    digits : int, optional
        The aim is upper - lower ≤ lower·10^-digits.
    sigma : number or array_like, optional
        The standard deviations of the means. A least-squares fit is then weighted by 1/σ².
    budget : int, optional
        A limit on the evaluations of λ.
    seconds : float, optional
        A limit on the time, which applies once there are bounds to give.
    progress : callable, optional
        Called with a line of text as the work goes on.

    Returns
    -------
    Enclosure
        If the budget or the time runs out, or the digits would not fit in memory, the bounds are wider but still
        proved, and ``converged`` is False.

    Raises
    ------
    InputError
        If the configuration is not unisolvent, has no domain, holds a symbol or is past the limits.
    UndecidedError
        If no bounds can be proved within the limits, as when unisolvence is undecided.
    KeyboardInterrupt
        After Ctrl-C. If there are bounds by then, they are its ``enclosure``.

    Examples
    --------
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
        # The ℓ_i add up to 1, so that Λ ≥ 1, only if the space holds the constant 1 and every datum takes it to 1.
        floor = int(config.space.has_constants and all(datum.is_mean for datum in config.data))
        self.bracket = Bracket(checked_whole(digits, "digits", 1, limits.MAX_DIGITS), floor)
        self.work = Work(self.bracket, checked_whole(budget, "the budget", 1, 10**12), progress, seconds)
        self.config, self.solver = config, LagrangeSolver(config, mixing, sigma, self.work)
        self.method, self.in_arb = "", False
        self.stopped_by: str | None = None

    def enclosure(self) -> Enclosure:
        if len(self.config) < self.config.unknowns:
            self.solver.require_unisolvent()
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
        method = (self.method or self.solver.method) + ", finished in Arb" * self.in_arb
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
        domain, bracket = self.solver.domain, self.bracket
        if self.solver.lifted:
            self._search(self.solver.search())
        elif self.config.degree == 0 and bracket.floor:  # the ℓ_i are positive constants that add up to 1
            self.method, middle = "λ is constant at degree 0", np.zeros(self.config.dimension)
            bracket.found(arb(1), Candidate(domain.pieces[0], middle, lambda points: [arb(1)] * points.shape[1]))
            bracket.capped(arb(1))
        elif self.config.degree <= 1 and linear.applies(domain, self.solver.function_count()):
            self.method = "the closed form for a convex λ, in Arb"
            self.solver.with_inversion(lambda inversion: linear.enclose_linear(domain, inversion, bracket, self.work))
        else:
            self._search(self.solver.search())

    def _search(self, search: BranchAndBound) -> None:
        """Search in float64, and go on in Arb where that is quicker or float64 cannot finish."""
        pause = 0
        while search.run(pause):
            # On a ridge either the search or the bounds in Arb may never finish, so they take ever longer turns.
            self.work.slow, turn = True, _TURN_GROWTH * max(self.work.evaluations, _CHEAP_EVALUATIONS)
            if (forecast := search.forecast()) > _CHEAP_EVALUATIONS:
                self._along_ridge(search, min(forecast, turn, self.work.remaining / 8))
            pause = turn
        if search.on_ridge and not self.bracket.narrow:
            self._along_ridge(search, self.work.remaining / 2)
        if not self.bracket.narrow and not self.work.exhausted:
            self.work.slow = True
            self._in_arb(partial(finish, search))

    def _along_ridge(self, search: BranchAndBound, cost: float) -> None:
        with self.work.allowance(cost), suppress(TooLargeError):
            if self.work.affords(search.count) and (sums := quadratic_sums(search)):
                self._in_arb(partial(bound_quadratics, sums))
            if not self.bracket.narrow and self.work.affords(search.count):
                self._in_arb(partial(bound_by_bezier, search))

    def _in_arb(self, stage: Callable[[Combiner, Bracket, Work], bool]) -> None:
        before = self.bracket.upper
        self.solver.with_combiner(lambda combiner: stage(combiner, self.bracket, self.work))
        self.in_arb |= bool(self.bracket.upper < before)
