"""The verdict and the exact determinant against SymPy, and exact cosines against rational data."""

import random
import resource
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from math import comb
from multiprocessing import get_context

from sympy import Rational

from benchmarks.timing import Comparison, best_time
from histosym import Ball, Configuration, certify, determinant, families, vandermonde


def rational_discs(degree: int) -> Configuration:
    """Random discs, typed to four decimals."""
    chance, discs = random.Random(degree), []
    for _ in range(comb(degree + 2, 2)):
        centre = [Rational(chance.randint(-7000, 7000), 10**4) for _ in range(2)]
        discs.append(Ball(centre, Rational(chance.randint(100, 500), 10**4)))
    return Configuration(discs)


def comparisons() -> Iterator[Comparison]:
    config = rational_discs(8)
    matrix, answers = vandermonde(config), []
    theirs = best_time(lambda: answers.append(matrix.det()))
    if determinant(config) != answers[0] or certify(config).verdict != "unisolvent":
        raise AssertionError("SymPy and histosym disagree")
    against = "SymPy's `Matrix.det`"
    yield Comparison("Verdict, 45 rational discs", against, 1000, best_time(lambda: certify(config), 50), theirs)
    yield Comparison("Exact determinant, the same", against, 100, best_time(lambda: determinant(config), 20), theirs)


def _cost(exact_cosines: bool, degree: int) -> tuple[float, int]:
    """Seconds for the verdict, and the peak of the process in MB."""
    config = families.chebyshev_orbits(degree) if exact_cosines else rational_discs(degree)
    start = time.process_time()
    if not certify(config):
        raise AssertionError("the layout is not proved unisolvent")
    return time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def report() -> list[str]:
    """The verdict on Chebyshev orbits, whose cosines need a prime of several words, beside that on rational discs."""
    lines = ["| Degree | Rational discs | Exact cosines | Ratio of times |", "| ---: | ---: | ---: | ---: |"]
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for degree in (40, 60):
            costs = list(pool.map(_cost, (False, True), (degree, degree)))
            cells = " | ".join(f"{seconds:.2f} s, {peak} MB" for seconds, peak in costs)
            lines.append(f"| {degree} | {cells} | {costs[1][0] / costs[0][0]:.1f}× |")
    return lines
