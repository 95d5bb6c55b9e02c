"""The enclosure of Λ against its peers, and against the estimate that it replaces."""

from collections.abc import Callable, Iterator
from math import isqrt

import mpmath
import numpy as np

from benchmarks.timing import Comparison, best_time
from histosym import Configuration, Simplex, lebesgue_constant, vandermonde
from histosym.assembly.floats import FloatModel
from histosym.design.classical import chebyshev_orbits
from histosym.geometry.cubature import unit_rule
from histosym.geometry.sampling import mesh
from histosym.lebesgue.estimates import estimate_lebesgue_constant
from histosym.numbers import enclosing
from histosym.spaces.basis import orthonormal_basis


def cold(job: Callable[[], object]) -> Callable[[], object]:
    """The job with histosym's caches emptied first, so that a repeat costs what a first call does."""

    def run() -> object:
        for cache in (orthonormal_basis, unit_rule, enclosing._enclose_irrational):
            cache.cache_clear()
        return job()

    return run


def proof_time(config: Configuration, digits: int = 8) -> float:
    assert lebesgue_constant(config, digits).converged
    return best_time(cold(lambda: lebesgue_constant(config, digits)), repeats=9)


def warp_and_blend(dimension: int, degree: int) -> tuple[np.ndarray, Configuration]:
    import modepy

    nodes = modepy.warp_and_blend_nodes(dimension, degree)
    return nodes, Configuration.from_arrays(
        nodes.T, domain=Simplex(2 * np.eye(dimension + 1, dimension, dtype=int) - 1)
    )


def _against_peers() -> Iterator[Comparison]:
    import modepy
    from modepy.tools import estimate_lebesgue_constant as modepy_estimate
    from recursivenodes.lebesgue import lebesguemax

    nodes, config = warp_and_blend(2, 15)
    work, ours = "Λ to 8 digits, warp-and-blend nodes, d = 15", proof_time(config)
    theirs = best_time(lambda: modepy_estimate(15, nodes, modepy.Simplex(2)))
    yield Comparison(work, "modepy's `estimate_lebesgue_constant`", ours, theirs)
    yield Comparison(work, "recursivenodes' `lebesguemax`", ours, best_time(lambda: lebesguemax(2, 15, nodes.T)))


def _against_sampling(degree: int) -> Comparison:
    config = chebyshev_orbits(degree)
    points = mesh(config.domain, isqrt(288 * degree**2))
    theirs = best_time(cold(lambda: estimate_lebesgue_constant(config, points=points)))
    work = f"Λ to 8 digits, Chebyshev orbits, d = {degree}"
    return Comparison(work, "our float64 estimate on 288·d² points", proof_time(config), theirs)


def _against_mpmath() -> Comparison:
    config, context = chebyshev_orbits(14), mpmath.mp.clone()
    context.dps = 60
    rounded = Configuration.from_arrays(config.centers(), float(config.supports[0].radius))
    matrix = context.matrix([[context.mpf(x.p) / x.q for x in row] for row in vandermonde(rounded).tolist()])
    theirs = best_time(lambda: context.inverse(matrix), repeats=2)
    work = "Λ to 40 digits, Chebyshev orbits, d = 14"
    return Comparison(work, "one `mpmath.inverse` of V at 60 digits", proof_time(config, 40), theirs)


def comparisons() -> Iterator[Comparison]:
    yield from _against_peers()
    yield from map(_against_sampling, (20, 30))
    yield _against_mpmath()


def product_shares() -> Iterator[list[str]]:
    """How much of the float64 search, after its first level, is the matrix product that it cannot do without."""
    from histosym.lebesgue.proof.bracket import Bracket, Work
    from histosym.lebesgue.proof.search import BranchAndBound
    from histosym.lebesgue.proof.surrogate import from_floats
    from histosym.numbers.precision import at_precision

    for degree in (10, 20, 30):
        config = chebyshev_orbits(degree)
        surrogates = from_floats(FloatModel(config))

        def search(surrogates=surrogates) -> int:
            with at_precision(128):
                BranchAndBound(
                    surrogates, bracket := Bracket(8), work := Work(bracket, 10**8, lambda message: None)
                ).run()
            return work.evaluations - len(surrogates[0].survey.sums)

        inverse, columns = surrogates[0].coefficients, np.ones((len(config), search()))
        product, searching = best_time(lambda a=inverse, b=columns: a.T @ b), best_time(search)
        share = f"{product / searching:.0%}"
        yield [str(degree), f"{columns.shape[1]:,}", f"{searching * 1e3:.1f} ms", f"{product * 1e3:.1f} ms", share]
