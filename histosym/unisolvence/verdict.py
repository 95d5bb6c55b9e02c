"""Deciding unisolvence, cheapest proof first. docs/verdicts.md describes the proofs."""

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import TypeVar

from histosym.configuration import Configuration, require_configuration
from histosym.errors import InputError, UndecidedError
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
_SOME_EFFORT = FULL_EFFORT // 10  # for what would only add to a verdict that is proved already
_SEARCH_PRECISIONS = (512, 4096, 32768)

_T = TypeVar("_T")


def certify(config: Configuration, *, progress: Progress | None = None) -> Verdict:
    """Prove or disprove that the means over the supports determine every polynomial of the space.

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
    search = _Decision(config, progress)
    if len(config) < config.unknowns:
        return search.singular(
            search.witness(search.first_guide, config.degree, FULL_EFFORT), Dependence((), len(config))
        )
    config.require_matrix_fits(sparse=True)
    for verdict in search.attempts():
        if verdict is not None:
            return verdict
    return search.undecided()


class _Decision:
    def __init__(self, config: Configuration, progress: Progress) -> None:
        self.config, self.progress = config, progress
        # Equal shapes count as equal rows here, and only shapes are searched for irrational numbers.
        self.shapes = config.plain_means("the verdict")
        self.space, self.degree, self.unknowns = config.space, config.degree, config.unknowns
        self.obstacles: list[str] = []
        self.tried = "no test of regularity fits the work limit"

    def attempts(self) -> Iterator[Verdict | None]:
        everything = range(len(self.shapes))
        if self.unknowns > _LARGE:
            yield self.plain_cause()
        if len(everything) > self.unknowns:  # nearly any N of the supports will do, as a rule
            sample = sorted(random.Random(0).sample(everything, self.unknowns))
            first = next(self.homomorphisms([self.shapes[i] for i in sample], self.unknowns), None)
            guides: Iterable[RankOracle] = [first] if first else islice(self.precisions(self.unknowns), 3)
            yield from (self.regular(guide, sample) for guide in guides)
        primes = 0
        for primes, residues in enumerate(self.homomorphisms(self.shapes, self.unknowns), 1):
            yield self.regular(residues, everything)
            self.tried = "the matrix is singular modulo large primes, and so very likely singular"
            if primes == 1 or not self.obstacles:  # else the next prime would lead to the same obstacle
                yield self.irregular(residues)
        if primes:
            return
        searches = list(_SEARCH_PRECISIONS)
        for step, balls in enumerate(self.precisions(len(everything))):
            yield self.regular(balls, everything)
            self.tried = f"the matrix cannot be told from a singular one with {balls.precision} bits"
            if searches and (step == 1 or balls.precision >= searches[0]):
                yield self.irregular(Balls(searches.pop(0)))
        if len(searches) == len(_SEARCH_PRECISIONS):
            yield self.irregular(Balls(searches[0]))

    def homomorphisms(self, shapes: Sequence[Shape], unknowns: int) -> Iterator[Residues]:
        """A determinant depends on the basis, and only for a space of monomials is the checker's sure to be ours."""
        return homomorphisms(shapes, unknowns) if self.space.is_monomial else iter(())

    def precisions(self, rows: int) -> Iterator[Balls]:
        return rising_precisions(rows, self.unknowns, self.degree)

    @cached_property
    def first_guide(self) -> RankOracle:
        return next(self.homomorphisms(self.shapes, 1), Balls(_SEARCH_PRECISIONS[0]))

    @cached_property
    def duplicates(self) -> list[Combination]:
        self.progress("looking for supports that coincide")
        return duplicates(self.shapes, self.degree)

    @cached_property
    def by_duplicates(self) -> Dependence | None:
        distinct = len(self.shapes) - len(self.duplicates)
        return Dependence(tuple(self.duplicates), distinct) if distinct < self.unknowns else None

    def regular(self, guide: RankOracle, rows: Sequence[int]) -> Verdict | None:
        where = "modulo a prime" if isinstance(guide, Residues) else f"in balls of {guide.precision} bits"
        self.progress(f"eliminating {len(rows)} supports by {self.unknowns} unknowns {where}")
        proof = guide.prove(self.shapes, rows, self.space)
        return None if proof is None else Verdict("unisolvent", self.method(proof), None, proof)

    def plain_cause(self) -> Verdict | None:
        if self.by_duplicates:
            return self.irregular(self.first_guide)
        terms = self.witness(self.first_guide, min(self.degree, _LOW_DEGREE), _SOME_EFFORT)
        self.obstacles.clear()
        return None if terms is None else self.singular(terms, None)

    def irregular(self, guide: RankOracle) -> Verdict | None:
        counted = self.by_duplicates
        terms = self.witness(guide, self.degree, _SOME_EFFORT)
        plain = terms is not None and causes.explain(self.config, terms, None)
        if not counted and not plain and self.space.is_total:
            self.progress("looking for supports that depend on others")
            effort = FULL_EFFORT // 4 if terms is None else _SOME_EFFORT // 10
            counted = self.within_limits(lambda: dependence(self.shapes, self.degree, guide, self.duplicates, effort))
        if terms is None and not counted and self.obstacles:
            terms = self.witness(guide, self.degree, FULL_EFFORT)
        return None if terms is None and not counted else self.singular(terms, counted)

    def witness(self, guide: RankOracle, degree: int, effort: int) -> Terms | None:
        self.progress(f"looking for a witness of degree up to {degree}")
        return self.within_limits(lambda: lowest_witness(self.shapes, degree, guide, effort, self.space))

    def within_limits(self, work: Callable[[], _T | None]) -> _T | None:
        try:
            return work()
        except (UndecidedError, InputError) as error:
            self.obstacles.append(str(error))
            return None

    def singular(self, terms: Terms | None, counted: Dependence | None) -> Verdict:
        cause = causes.explain(self.config, terms, counted)
        if terms is not None:
            return Verdict(
                "not_unisolvent", "every mean of the witness is exactly zero", cause, Witness(terms, counted)
            )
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
