"""The plan of a search: independent starts, then the finish of the best few.

A start is a generator that yields one short job at a time and is sent its result. Each job has a seed of its own, and
ties are broken by that seed, so the outcome does not depend on the executor or on the order in which jobs end.
"""

import asyncio
from bisect import insort
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from math import inf
from time import time
from typing import Any

import numpy as np

from histosym.design.optimizer.descent import Candidate, Seed, Stage, finish, from_layout, from_random, hop, stages
from histosym.design.optimizer.landscape import Problem, landscape
from histosym.design.optimizer.workers import on_one_thread

Chain = Generator[tuple[Any, ...], Any, None]

_SHARE_OF_STARTS = 0.65  # of the time; the finish has the rest
_SAME = 3e-4  # scores this close are taken for one valley
_PROMISING = 6e-3  # a valley whose score is further above the best is not finished
_UPHILL = 1e-3  # a start walks on from a layout whose score is at most this much above its best
_GRACE = 2.0  # seconds for which a late job is still awaited
_POOL = 2000


@dataclass
class MultiStart:
    """A search from many starts, ``width`` at a time.

    ``watch`` is called after every job, and twice a second while none ends.
    """

    problem: Problem
    executor: Executor
    width: int
    seed: Seed
    hops: int
    watch: Callable[["MultiStart"], None]
    best: Candidate | None = None
    activity: str = "starting"
    starts: int = 0
    late: bool = False
    _jobs: int = 0
    _pool: list[tuple[float, Seed, Candidate]] = field(default_factory=list)

    def run(self, given: np.ndarray | None, own: Candidate | None, starts: int | None, deadline: float) -> None:
        """Search from random layouts and the ``given`` one. ``own`` is that one, if fit to be finished as it is."""
        if not (land := landscape(self.problem)).rows:  # every node is fixed
            self.best = Candidate(np.empty((0, land.dimension)), 0)
            return
        until = time() + _SHARE_OF_STARTS * (deadline - time())
        numbers = count() if starts is None else range(starts)
        self._drive((self._start(number, given, until) for number in numbers), until)
        finalists = ([own] if own else []) + self._distinct()
        plan = stages(self.problem)
        for number, stage in enumerate(plan):
            self.activity = f"finishing, stage {number + 1} of {len(plan)}"
            until = time() + (deadline - time()) / (len(plan) - number)
            chosen = finalists[: stage.layouts]
            self._drive((self._finish(chosen, place, stage, until) for place in range(len(chosen))), until)
            finalists = sorted(chosen, key=lambda candidate: candidate.estimate)

    def _start(self, number: int, given: np.ndarray | None, until: float) -> Chain:
        """Hop on until ``hops`` shakes in a row are in vain.

        Beside a given layout, every fourth start is random. Without one, every fourth is from the lattice, if any.
        """
        seed, current = (*self.seed, number, 0), None
        self.starts += 1
        self.activity = f"start {self.starts}"
        if given is None and number % 4 == 0:
            given = landscape(self.problem).lattice()
        if given is not None and number % 4 != 3:
            current = yield from_layout, self.problem, given, seed, until
        current = current or (yield from_random, self.problem, seed, until)
        if current is None:
            return
        self._keep(current, seed)
        record, failures = current.score, 0
        while failures < self.hops:
            seed = (*seed[:-1], seed[-1] + 1)
            trial = yield hop, self.problem, current, seed, until
            failures += 1
            if trial is None:
                continue
            self._keep(trial, seed)
            if trial.score < record + _UPHILL:
                current = trial
            if trial.score < record - _SAME:
                record, failures = trial.score, 0

    def _finish(self, chosen: list[Candidate], place: int, stage: Stage, until: float) -> Chain:
        """Take one of the chosen layouts through one stage of the exchange method."""
        chosen[place] = yield finish, self.problem, chosen[place], stage, until

    def _keep(self, candidate: Candidate, seed: Seed) -> None:
        insort(self._pool, (candidate.score, seed, candidate), key=lambda entry: entry[:2])
        del self._pool[_POOL:]

    def _distinct(self) -> list[Candidate]:
        """The best of each promising valley, best first."""
        chosen: list[Candidate] = []
        for score, _, candidate in self._pool:
            if not chosen or chosen[-1].score + _SAME < score < chosen[0].score + _PROMISING:
                chosen.append(candidate)
        return chosen

    def _drive(self, chains: Iterable[Chain], until: float) -> None:
        """Keep ``width`` chains going until all have ended, or the time is up."""
        waiting = iter(chains)
        running: dict[Future[Any], Chain] = {}

        def on_time() -> bool:
            return time() < until or not self._jobs  # however short the time, one layout is tried

        def advance(chain: Chain, result: Candidate | None) -> None:
            try:
                job = chain.send(result)
            except StopIteration:
                return
            if on_time():
                self._jobs += 1
                with _breakdowns():
                    running[self.executor.submit(_outcome, *job)] = chain

        try:
            while True:
                while len(running) < self.width and on_time() and (chain := next(waiting, None)):
                    advance(chain, None)
                if not running or (time() > until + _GRACE and self.best):
                    break
                wait(running, 0.5, FIRST_COMPLETED)  # which overlooks a future that was cancelled before it ran
                for future, result in self._collect([future for future in running if future.done()]):
                    advance(running.pop(future), result)
                self.watch(self)
            self.late |= time() >= until
        finally:
            for future in running:
                future.cancel()

    def _collect(self, done: list[Future[Any]]) -> list[tuple[Future[Any], Candidate | None]]:
        """The results of these jobs. All that succeeded count towards the best before any failure is raised."""
        results = []
        for future in sorted(done, key=lambda future: future.cancelled() or future.exception() is not None):
            with _breakdowns():
                result = future.result()
            if isinstance(result, Exception):
                raise result
            if result and result.estimate < (self.best.estimate if self.best else inf):
                self.best = result
            results.append((future, result))
        return results


def _outcome(*job: Any) -> Any:
    """Run a job. An error in it comes back as its result, so that it is not taken for a breakdown of the executor."""
    try:
        return on_one_thread(*job)
    except MemoryError:
        raise
    except Exception as error:
        return error


@contextmanager
def _breakdowns() -> Iterator[None]:
    """Turn an executor's own errors for a lost worker or scheduler, such as `KilledWorker`, into `BrokenExecutor`."""
    try:
        yield
    except BrokenExecutor:
        raise
    except (Exception, asyncio.CancelledError) as error:
        cause = ": ".join(filter(None, [type(error).__name__, " ".join(str(error).split())]))
        raise BrokenExecutor(cause) from error
