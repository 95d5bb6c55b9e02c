"""The enclosure of Λ: which arithmetic is used when. Each stage is sound alone, and only narrows the bracket."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import Any

import numpy as np
import sympy
from flint import arb, ctx

from histosym import limits
from histosym.errors import InputError, UndecidedError, checked_whole
from histosym.geometry import Configuration
from histosym.lebesgue.proof import linear
from histosym.lebesgue.proof.bracket import Bracket, Work
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.lebesgue.proof.peaks import finish
from histosym.lebesgue.proof.precise import ColumnWeights, Combiner, Inversion, Refinement, working_precision
from histosym.lebesgue.proof.ridges import bound_ridge, quadratic_sums
from histosym.lebesgue.proof.search import Search
from histosym.lebesgue.proof.surrogate import Surrogate, from_balls, from_floats
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import entries, largest
from histosym.progress import Progress, silent
from histosym.spaces.basis import orthonormal_basis
from histosym.spaces.frame import Frame, convex_parts
from histosym.spaces.members import chosen_functions
from histosym.spaces.model import FloatModel, require_domain
from histosym.spaces.weights import deviations

DEFAULT_BUDGET = 20_000_000
_MOST_BITS = 2**17
_MOST_NOISE = 1e-3  # beyond which float64 leaves too many cells and signs open for Arb to finish
_LARGEST_FRAME = 4  # times the domain; a basis on a larger one says too little about the domain itself
_SEARCH = "Bernstein–Szegő branch and bound"


def lebesgue_constant(
    config: Configuration,
    digits: int = 8,
    *,
    sigma: Any = None,
    budget: int = DEFAULT_BUDGET,
    progress: Progress = silent,
) -> Enclosure:
    """Proved bounds on Λ, the maximum over the domain of Σ|ℓ_i|, with upper - lower ≤ lower·10^-digits.

    With more supports than unknowns the ℓ_i are those of the least-squares fit to the means, weighted if ``sigma``
    gives their standard deviations. ``budget`` limits the
    evaluations of λ; if it runs out the bounds are wider, still proved, and ``converged`` is False.

    >>> from histosym import Box, Configuration
    >>> nodes = Configuration.from_arrays([-1, 0, 1], domain=Box(-1, 1))
    >>> enclosure = lebesgue_constant(nodes, digits=30)
    >>> "5/4" in enclosure, enclosure.proved_digits >= 30, f"{abs(enclosure.maximizer[0]):.6f}"
    (True, True, '0.500000')
    """
    return _Run(config, None, digits, budget, progress, deviations(sigma, config)).enclosure()


def enclose_mixture(
    config: Configuration,
    mixing: ColumnWeights,
    digits: int = 8,
    *,
    budget: int = DEFAULT_BUDGET,
    progress: Progress = silent,
) -> Enclosure:
    """Proved bounds on the maximum of Σ_P |Σ_i ℓ_i·mixing[i, P]|, for rows of weights ≥ 0 that add up to 1."""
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
    ) -> None:
        self.config, self.mixing, self.sigma = config, mixing, sigma
        self.bracket = Bracket(checked_whole(digits, "digits", 1, limits.MAX_DIGITS), int(config.space.has_constants))
        self.work = Work(checked_whole(budget, "the budget", 1, 10**12), progress)
        self.domain = require_domain(config)
        config.require_matrix_fits()
        self.method = ""

    def enclosure(self) -> Enclosure:
        if len(self.config) < self.config.unknowns:
            self._require_unisolvent()
        with at_precision(working_precision(self.bracket.digits, self.config.degree)):
            if self.config.degree == 0:
                self._constant()
            elif self.config.degree == 1 and linear.applies(self.domain, self._function_count()):
                self._linear()
            elif not self._from_floats():
                self._from_balls()
            if not self.bracket.upper.is_finite():
                raise UndecidedError(f"the matrix of means cannot be inverted with {_MOST_BITS} bits")
            return self.bracket.enclosure(self.method, self.work.evaluations)

    def _function_count(self) -> int:
        return len(self.config) if self.mixing is None else self.mixing().ncols()

    def _constant(self) -> None:
        """The ℓ_i are positive constants that add up to 1, so λ is 1."""
        self.method = "λ is constant at degree 0"
        self.bracket.found(arb(1), self.domain.pieces[0], np.eye(self.config.dimension + 1)[-1])
        self.bracket.capped(arb(1))

    def _linear(self) -> None:
        self.method = "the closed form for a convex λ, in Arb"
        for inversion in self._inversions():
            self.work.spend(linear.enclose_linear(self.domain, inversion, self.bracket))
            if self.bracket.narrow:
                return

    def _from_floats(self) -> bool:
        """Invert in float64. False if its rounding errors are too large for that to finish the job."""
        surrogates = None
        if self.mixing is None and not self.sigma:
            self.work.progress("forming and inverting the matrix of means")
            with suppress(UndecidedError):
                model = FloatModel(self.config)
                surrogates = from_floats(model) if model.frame.scale < _LARGEST_FRAME else None
        if surrogates is None or (search := Search(surrogates, self.bracket, self.work)).noise > _MOST_NOISE:
            return False
        self.method = f"{_SEARCH} in float64 with bounded rounding"
        self._narrow(search, self._combiners(model))
        return True

    def _from_balls(self) -> None:
        """Invert in Arb, and search with the result rounded to float64 in each piece's own orthonormal basis."""
        self.method = f"{_SEARCH} in float64 on Lagrange polynomials from Arb"
        inversions = self._inversions()
        for inversion in inversions:
            if surrogates := self._rounded(inversion):
                self._narrow(Search(surrogates, self.bracket, self.work), chain([inversion], inversions))
                return

    def _narrow(self, search: Search, combiners: Iterator[Combiner]) -> None:
        """Search in float64, and go on in Arb with the first of the combiners that is precise enough."""
        in_arb = False
        search.run(stop_on_ridge=True)
        if search.on_ridge and not self.bracket.narrow:
            if sums := quadratic_sums(search):
                enough = list(islice((c for c in combiners if bound_ridge(sums, c, self.bracket)), 1))
                in_arb, combiners = True, chain(enough, combiners)
            search.run()
        if not self.bracket.narrow and not self.work.exhausted:
            self.work.progress("refining in Arb")
            in_arb |= any(finish(search, combiner, self.bracket, self.work) for combiner in combiners)
        self.method += ", finished in Arb" * in_arb

    def _combiners(self, model: FloatModel) -> Iterator[Combiner]:
        """The cheapest first. Each is built only if it is asked for."""
        if len(self.config) == self.config.unknowns and chosen_functions(self.config.space, model.frame):
            yield Refinement(self.config, model)
        yield from self._inversions()

    def _inversions(self) -> Iterator[Inversion]:
        """Inverses at ever higher precision. Each leaves FLINT's working precision at its own."""
        frame, checked = Frame.around(self.domain), False
        basis = orthonormal_basis(frame.reference, self.config.dimension, self.config.degree)
        while ctx.prec <= _MOST_BITS:
            self.work.progress(f"inverting the matrix of means in Arb with {ctx.prec} bits")
            try:
                inversion = Inversion(self.config, frame, basis, self.mixing, self.sigma)
            except ZeroDivisionError:
                checked = checked or self._require_unisolvent()
            else:
                yield inversion
            ctx.prec *= 2

    def _rounded(self, inversion: Inversion) -> list[Surrogate]:
        """One surrogate a piece, or none if the inverse is less accurate than float64."""
        shapes, basis, expansions = convex_parts(self.domain), inversion.basis, [inversion.expansions]
        if len(shapes) > 1:
            basis = orthonormal_basis(shapes[0].pieces[0].reference, basis.dimension, basis.degree)
            expansions = inversion.in_frames(shapes, basis)
        blocks = list(map(entries, expansions))
        scale = largest([largest(block) for block in blocks])
        if not all(block.sum().rad() < scale * 2.0**-50 and scale.is_finite() for block in blocks):
            return []
        return [from_balls(basis, b, Frame.around(s), s, scale) for b, s in zip(blocks, shapes, strict=True)]

    def _require_unisolvent(self) -> bool:
        """More precision is worth trying only if the matrix is known to have full rank."""
        from histosym.unisolvence.verdict import certify

        verdict = certify(self.config, progress=self.work.progress)
        if verdict.verdict == "not_unisolvent":
            cause = f": {verdict.cause}" if verdict.cause else ""
            raise InputError(f"the configuration is not unisolvent, so it has no Lebesgue constant{cause}")
        if verdict.verdict == "undecided":
            raise UndecidedError(f"the Lebesgue constant needs a unisolvent configuration: {verdict.cause}")
        return True
