"""Generators and relations for roots of polynomials. docs/exact.md has the identities."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_poly

from histosym.numbers.roots import Coefficients, RealRoot, count_real_roots

_MOST_TERMS = 4_000  # of a relation


class Image(NamedTuple):
    """scale·generator + shift."""

    generator: RealRoot
    scale: fmpq
    shift: fmpq


@lru_cache(maxsize=2**8)
def _centred(coefficients: Coefficients) -> tuple[fmpq, fmpq_poly, bool]:
    """The mean c of all roots, the monic polynomial whose roots are those less c, and whether that is even."""
    centre = fmpq(-coefficients[-2], coefficients[-1] * (len(coefficients) - 1))
    moved = fmpq_poly(list(coefficients))(fmpq_poly([centre, 1])) / coefficients[-1]
    return centre, moved, not any(moved.coeffs()[1::2])


@lru_cache(maxsize=2**10)
def _stretch(these: Coefficients, those: Coefficients) -> fmpq | None:
    """A rational s, if there is one, such that the centred roots of ``these`` are s times those of ``those``."""
    mine, theirs, n = _centred(these)[1], _centred(those)[1], len(these) - 1
    if len(these) != len(those):
        return None
    k = next(k for k in range(2, n + 1) if theirs[n - k])
    ratio = abs(mine[n - k] / theirs[n - k])
    size = fmpq(ratio.p.root(k), ratio.q.root(k))
    return next((s for s in (size, -size) if s and mine(fmpq_poly([0, s])) == theirs * s**n), None)


def images(roots: Iterable[RealRoot]) -> dict[RealRoot, Image]:
    """Each root through a generator. Roots share one where a rational affine map takes one to the other."""
    families: dict[Coefficients, None] = {}
    found = {}
    for root in roots:
        own = root.coefficients
        family, scale = next(((f, s) for f in families if (s := _stretch(own, f))), (own, fmpq(1)))
        families[family] = None
        (centre, _, symmetric), last = _centred(family), count_real_roots(family) - 1
        index = root.index if scale > 0 else last - root.index
        if symmetric and 2 * index < last:
            index, scale = last - index, -scale
        found[root] = Image(RealRoot(family, index), scale, _centred(own)[0] - scale * centre)
    return found


def relations(coefficients: Coefficients, generators: Sequence[fmpq_mpoly]) -> Iterator[fmpq_mpoly]:
    """A monic relation for each of these generators, which stand for different roots of one polynomial.

    Each is a root of what is left once the roots before it are divided out. Of a symmetric polynomial the generators
    all lie above the centre, and each is divided out together with its mirror image.
    """
    centre, moved, symmetric = _centred(coefficients)
    step = 1 + symmetric
    left = [generators[0] ** 0 * value for value in moved.coeffs()[::-step]]
    for generator in generators:
        variable = (generator - centre) ** step
        horner = left[:1]
        for value in left[1:]:
            horner.append(horner[-1] * variable + value)
        yield horner[-1]
        if sum(map(len, horner)) <= _MOST_TERMS:
            left = horner[:-1]
