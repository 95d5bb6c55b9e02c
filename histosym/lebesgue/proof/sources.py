"""Where the Lagrange polynomials come from: float64, fixed point or Arb, whichever is the cheapest that will do."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
import sympy

from histosym.errors import InputError, UndecidedError
from histosym.geometry import Configuration
from histosym.lebesgue.proof.bracket import Work
from histosym.lebesgue.proof.peaks import needs_at_most
from histosym.lebesgue.proof.polynomials import cheap_polynomials
from histosym.lebesgue.proof.precise import ColumnWeights, Combiner, Inversion, Refinement, working_precision
from histosym.lebesgue.proof.search import Search
from histosym.lebesgue.proof.sharpening import bits_needed, sharpen
from histosym.lebesgue.proof.surrogate import Surrogate, from_balls, from_floats
from histosym.lebesgue.proof.survey import Survey
from histosym.numbers.balls import enclose
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import entries, largest, to_floats
from histosym.spaces.basis import orthonormal_basis
from histosym.spaces.frame import Frame, convex_parts
from histosym.spaces.members import chosen_functions
from histosym.spaces.model import FloatModel, require_domain
from histosym.unisolvence.verdict import certify

_MOST_BITS, _MOST_FIXED_BITS = 2**17, 320
_FIRST_GUESS = 120  # bits for a matrix whose condition float64 cannot tell
_QUIET, _MOST_NOISE = 1e-9, 1e-6  # below the one no source does better; above the other Arb's is worth its cost
_LARGEST_FRAME = 4  # times the domain; a basis on a larger one says too little about the domain itself
_SEARCH = "Bernstein–Szegő branch and bound in float64"
_IN_FIXED_POINT = "on means in fixed point"


def float_weights(sigma: Sequence[sympy.Expr]) -> np.ndarray:
    """The weights 1/σ but for a common factor, each within two roundings."""
    with at_precision(512):
        balls = np.array([1 / enclose(value) for value in sigma])
        balls = balls / largest(balls)
    if not all(ball.rel_accuracy_bits() > 70 and ball > 1e-50 for ball in balls):
        raise UndecidedError("the weights are out of float64's reach")
    return to_floats(balls)


class Sources:
    def __init__(
        self, config: Configuration, mixing: ColumnWeights | None, sigma: Sequence[sympy.Expr], work: Work
    ) -> None:
        self.config, self.mixing, self.sigma, self.work, self.bracket = config, mixing, sigma, work, work.bracket
        self.domain = require_domain(config)
        config.require_matrix_fits()
        self.method, self._unisolvent = "", False
        self._refinable: FloatModel | None = None
        self._inversion: Inversion | None = None

    def function_count(self) -> int:
        return len(self.config) if self.mixing is None else self.mixing().ncols()

    def search(self) -> Search:
        """The search at its first level, with as little rounding as the digits need."""
        search = None
        if self.mixing is None:
            self.work.report("forming and inverting the matrix of means")
            with suppress(UndecidedError):
                search = self._from_floats()
        if search is None or search.noise > max(_MOST_NOISE, float(self.bracket.tolerance) / 2):
            surrogates: list[Surrogate] = []
            self.with_inversion(lambda inversion: self._rounded(inversion, surrogates))
            search = self._start(surrogates, "on Lagrange polynomials from Arb")
        return search

    def _start(self, surrogates: list[Surrogate], method: str) -> Search:
        self.method = f"{_SEARCH} {method}"
        return Search(surrogates, self.bracket, self.work)

    def _from_floats(self) -> Search | None:
        model, weights = FloatModel(self.config), float_weights(self.sigma) if self.sigma else None
        if model.frame.scale >= _LARGEST_FRAME:
            return None
        chosen, bits, search, survey = chosen_functions(self.config.space, model.frame), bits_needed(model), None, None
        begun = False
        if bits and (surrogates := from_floats(model, weights)):
            search, survey = self._start(surrogates, "with bounded rounding"), surrogates[0].survey
            self._refinable = model if chosen and len(self.config) == len(chosen) else None
            # On the line, Arb finishes the few peaks sooner than fixed point gets through a high degree.
            enough = _MOST_NOISE if self._refinable and self.config.dimension == 1 else _QUIET
            if search.noise <= max(enough, float(self.bracket.tolerance) / 2):
                return search
            if begun := bool(self._refinable and search.noise <= _MOST_NOISE):
                # Arb finishes a few peaks sooner than fixed point forms all the means, so see how many there are.
                on_ridge = search.run(pause=0)
                if self.bracket.narrow or self.work.exhausted:
                    return search
                if not on_ridge and needs_at_most(search, cheap_polynomials(self.config.supports)):
                    return search
        if chosen:
            with suppress(UndecidedError, np.linalg.LinAlgError):
                if surrogates := self._sharpened(model, chosen, bits, weights, survey):
                    if search is None or not begun:
                        return self._start(surrogates, _IN_FIXED_POINT)
                    self.method = f"{_SEARCH} {_IN_FIXED_POINT}"
                    search.go_on_with(surrogates)
        return search

    def _sharpened(
        self, model: FloatModel, chosen: list[int], bits: int | None, weights: np.ndarray | None, survey: Survey | None
    ) -> list[Surrogate] | None:
        bits = bits or _FIRST_GUESS
        while bits <= _MOST_FIXED_BITS:
            self.work.report(f"forming the means in fixed point with {bits} bits")
            sharp = sharpen(self.config, model, chosen, bits)
            if sharp.shortfall <= 0:
                return from_floats(sharp, weights, survey)
            self.require_unisolvent()
            bits += max(sharp.shortfall + 10, bits // 2)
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
        """With room for what an inverse loses, once the size of Λ is known."""
        lost = int(1.5 * float(self.bracket.upper.max(1).log())) if self.bracket.is_finite else 0
        return working_precision(self.bracket.digits, self.config.degree) + lost

    def with_inversion(self, job: Callable[[Inversion], bool]) -> None:
        """Run the job with inverses of ever higher precision, each at its own, until it returns True."""
        frame, bits = Frame.around(self.domain), self._precision()
        basis = orthonormal_basis(frame.cell.name, self.config.dimension, self.config.degree)
        while bits <= _MOST_BITS:
            if self._inversion is None:
                self.work.report(f"inverting the matrix of means in Arb with {bits:,} bits")
                with at_precision(bits), suppress(ZeroDivisionError):
                    self._inversion = Inversion(self.config, frame, basis, self.mixing, self.sigma)
            if self._inversion is None:
                self.require_unisolvent()
            else:
                with at_precision(bits := self._inversion.precision):
                    if job(self._inversion):
                        return
            self._inversion, bits = None, 2 * bits
        if not self.bracket.is_finite:
            raise UndecidedError(f"the matrix of means cannot be inverted with {_MOST_BITS} bits")

    def _rounded(self, inversion: Inversion, surrogates: list[Surrogate]) -> bool:
        """Add one surrogate a piece, in its own basis. False if the inverse is less accurate than float64."""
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
        """More precision is worth trying only if the matrix is known to have full rank."""
        if self._unisolvent or self.bracket.is_finite:
            return
        verdict = certify(self.config, progress=self.work.progress)
        if verdict.verdict == "not_unisolvent":
            cause = f": {verdict.cause}" if verdict.cause else ""
            raise InputError(f"the configuration is not unisolvent, so it has no Lebesgue constant{cause}")
        if verdict.verdict == "undecided":
            raise UndecidedError(f"the Lebesgue constant needs a unisolvent configuration: {verdict.cause}")
        self._unisolvent = True
