"""The verdict and the exact determinant against SymPy."""

import random
from collections.abc import Iterator
from math import comb

from sympy import Rational

from benchmarks.timing import Comparison, best_time
from histosym import Ball, Configuration, certify, determinant, vandermonde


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
    yield Comparison("Verdict, 45 rational discs", against, best_time(lambda: certify(config), 50), theirs)
    yield Comparison("Exact determinant, the same", against, best_time(lambda: determinant(config), 20), theirs)
