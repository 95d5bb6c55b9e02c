"""Deciding unisolvence, cheapest proof first. docs/verdicts.md describes the proofs."""

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, TypeVar

from histosym.configuration import Configuration, require_configuration
from histosym.errors import InputError, UndecidedError
from histosym.functionals import are_tiled_means
from histosym.geometry import Shape
from histosym.progress import Progress, silent
from histosym.spaces.monomials import Terms
from histosym.unisolvence import causes
from histosym.unisolvence.dependence import dependence, duplicates
from histosym.unisolvence.proofs import Combination, Dependence, Enclosed, Modular, Verdict, Witness
from histosym.unisolvence.rank import Balls, Residues, homomorphisms, rising_precisions
from histosym.unisolvence.witnesses import FULL_EFFORT, RankOracle, lowest_witness

_LARGE = 300  # unknowns, past which a look for plain causes costs less than one determinant
_LOW_DEGREE = 4
_SOME_EFFORT = FULL_EFFORT // 10  # for a first try at a witness, or one that only adds to a proved verdict
_SEARCH_PRECISIONS = (512, 4096, 32768)

_T = TypeVar("_T")


def certify(config: Configuration, *, progress: Progress | None = None) -> Verdict:
    """Prove or disprove that the means over the supports determine every polynomial of the space.

    Parameters
    ----------
    config : Configuration
        Any number of supports, without symbols. The domain plays no part.
    progress : callable, optional
        Called with a line of text as each step begins.

    Returns
    -------
    Verdict
        Its ``verdict`` is "unisolvent" or "not_unisolvent", with the proof; or "undecided", with the reason, if
        neither can be proved within the limits. It is true in an ``if`` only when it is "unisolvent".

    Raises
    ------
    InputError
        If the supports hold a symbol, a datum is not a plain mean, or the matrix is past the limits.

    Examples
    --------
    >>> from histosym.geometry import Box
    >>> certify(Configuration([Box(0, 1), Box(1, 2)])).verdict
    'unisolvent'
    >>> print(certify(Configuration([Box(-1, 1), Box(-2, 2)])))
    verdict  not unisolvent
    proof    every mean of the witness is exactly zero
    cause    supports 1 and 2 have the same centre, and so the same means of degree 1
    witness  x
    """
    progress = progress or silent
    if symbols := require_configuration(config).free_symbols:
        raise InputError(
            f"a verdict needs numbers, but the supports hold the symbol {min(map(str, symbols))}: see determinant"
        )
    decision = _Decision(config, progress)
    if len(config) < config.unknowns:
        return decision.singular_verdict(
            decision.witness(decision.first_oracle, config.degree, FULL_EFFORT), Dependence((), len(config))
        )
    config.require_matrix_fits(sparse=True)
    for verdict in decision.attempts():
        if verdict is not None:
            return verdict
    return decision.undecided()


class _Decision:
    """The attempts to prove one configuration regular or singular, with the limits that they have run into."""

    def __init__(self, config: Configuration, progress: Progress) -> None:
        self.config, self.progress = config, progress
        #: Whether the shape alone fixes a row. The shortcuts that compare shapes, and the primes, rest on that.
        self.by_shape = are_tiled_means(config.data)
        self.shapes: Sequence[Any] = config.supports if self.by_shape else config.data
        self.space, self.degree, self.unknowns = config.space, config.degree, config.unknowns
        self.obstacles: list[str] = []
        self.tried = "no test of regularity fits the work limit"

    def attempts(self) -> Iterator[Verdict | None]:
        """The result of each attempt, cheapest first: a verdict, or None if the attempt proved nothing."""
        everything = range(len(self.shapes))
        if self.unknowns > _LARGE:
            yield self.plain_cause()
        if len(everything) > self.unknowns:  # a random square submatrix is usually regular, and costs less
            sample = sorted(random.Random(0).sample(everything, self.unknowns))
            first = next(self.homomorphisms([self.shapes[i] for i in sample], self.unknowns), None)
            oracles: Iterable[RankOracle] = [first] if first else islice(self.precisions(self.unknowns), 3)
            yield from (self.prove_regular(oracle, sample) for oracle in oracles)
        primes = 0
        for primes, residues in enumerate(self.homomorphisms(self.shapes, self.unknowns), 1):
            yield self.prove_regular(residues, everything)
            self.tried = "the matrix is singular modulo large primes, and so very likely singular"
            if primes == 1 or not self.obstacles:  # else the next prime would lead to the same obstacle
                yield self.prove_singular(residues)
        if primes:
            return
        searches = list(_SEARCH_PRECISIONS)
        for step, balls in enumerate(self.precisions(len(everything))):
            yield self.prove_regular(balls, everything)
            self.tried = f"the matrix cannot be told from a singular one with {balls.precision} bits"
            if searches and (step == 1 or balls.precision >= searches[0]):
                yield self.prove_singular(Balls(searches.pop(0)))
        if len(searches) == len(_SEARCH_PRECISIONS):
            yield self.prove_singular(Balls(searches[0]))

    def homomorphisms(self, shapes: Sequence[Shape], unknowns: int) -> Iterator[Residues]:
        """Maps to prime fields, for a space of monomials only: for others the checker may use another basis.

        The proof states a determinant, which depends on the basis.
        """
        return homomorphisms(shapes, unknowns) if self.by_shape and self.space.is_monomial else iter(())

    def precisions(self, rows: int) -> Iterator[Balls]:
        return rising_precisions(rows, self.unknowns, self.degree)

    @cached_property
    def first_oracle(self) -> RankOracle:
        return next(self.homomorphisms(self.shapes, 1), Balls(_SEARCH_PRECISIONS[0]))

    @cached_property
    def duplicates(self) -> list[Combination]:
        self.progress("looking for supports that coincide")
        return duplicates(self.shapes, self.degree) if self.by_shape else []

    @cached_property
    def by_duplicates(self) -> Dependence | None:
        """A proof of singularity, if fewer distinct supports than unknowns are left once duplicates are dropped."""
        distinct = len(self.shapes) - len(self.duplicates)
        return Dependence(tuple(self.duplicates), distinct) if distinct < self.unknowns else None

    def prove_regular(self, oracle: RankOracle, rows: Sequence[int]) -> Verdict | None:
        where = "modulo a prime" if isinstance(oracle, Residues) else f"in balls of {oracle.precision} bits"
        self.progress(f"eliminating {len(rows)} supports by {self.unknowns} unknowns {where}")
        proof = oracle.prove(self.shapes, rows, self.space)
        return None if proof is None else Verdict("unisolvent", self.method(proof), None, proof)

    def plain_cause(self) -> Verdict | None:
        """A singular verdict from duplicate supports or a witness of low degree, if there is one."""
        if self.by_duplicates:
            return self.prove_singular(self.first_oracle)
        terms = self.witness(self.first_oracle, min(self.degree, _LOW_DEGREE), _SOME_EFFORT)
        self.obstacles.clear()
        return None if terms is None else self.singular_verdict(terms, None)

    def prove_singular(self, oracle: RankOracle) -> Verdict | None:
        counted = self.by_duplicates
        terms = self.witness(oracle, self.degree, _SOME_EFFORT)
        plain = terms is not None and causes.explain(self.config, terms, None)
        if not counted and not plain and self.by_shape and self.space.is_total:
            self.progress("looking for supports that depend on others")
            effort = FULL_EFFORT // 4 if terms is None else _SOME_EFFORT // 10
            counted = self.within_limits(lambda: dependence(self.shapes, self.degree, oracle, self.duplicates, effort))
        if terms is None and not counted and self.obstacles:
            terms = self.witness(oracle, self.degree, FULL_EFFORT)
        return None if terms is None and not counted else self.singular_verdict(terms, counted)

    def witness(self, oracle: RankOracle, degree: int, effort: int) -> Terms | None:
        self.progress(f"looking for a witness of degree up to {degree}")
        return self.within_limits(lambda: lowest_witness(self.shapes, degree, oracle, effort, self.space))

    def within_limits(self, work: Callable[[], _T | None]) -> _T | None:
        """The result of ``work``; or None if it runs into a limit, whose message joins ``obstacles``."""
        try:
            return work()
        except (UndecidedError, InputError) as error:
            self.obstacles.append(str(error))
            return None

    def singular_verdict(self, terms: Terms | None, counted: Dependence | None) -> Verdict:
        cause = causes.explain(self.config, terms, counted)
        if terms is not None:
            method = f"every {'mean' if self.config.is_plain else 'datum'} of the witness is exactly zero"
            return Verdict("not_unisolvent", method, cause, Witness(terms, counted))
        if counted is None or counted.rank_bound >= self.unknowns:
            raise RuntimeError("a singular verdict has neither a witness nor a count")
        method = f"at most {counted.rank_bound} means are independent, for {self.unknowns} unknowns, by an exact count"
        return Verdict(
            "not_unisolvent", f"{method}; a witness exists, but working it out is past the limits", cause, counted
        )

    def method(self, proof: Modular | Enclosed) -> str:
        square = len(self.shapes) == self.unknowns
        if isinstance(proof, Enclosed):
            matrix = "V" if len(proof.rows) == self.unknowns else "VᵀV"
            rows = "" if len(proof.rows) == len(self.shapes) else f"for {len(proof.rows)} of the supports, "
            return f"{rows}‖I − C·{matrix}‖ < 1 for an approximate inverse C, in {proof.precision}-bit ball arithmetic"
        what = "det V" if square else f"the determinant of {self.unknowns} rows of V"
        how = (
            "modulo the prime"
            if proof.order == 1 and proof.pi is None
            else "under a ring homomorphism to the integers modulo the prime"
        )
        return f"{what} is not zero {how} {proof.prime}"

    def undecided(self) -> Verdict:
        obstacle = self.obstacles[-1] if self.obstacles else "no exact witness was found"
        return Verdict("undecided", "none", f"{self.tried}, but {obstacle}")
