"""The relations between roots of polynomials that the zero test uses."""

from collections.abc import Callable, Iterator

from flint import arb, ctx, fmpq, fmpq_mpoly, fmpq_poly

from histosym.checker.standalone import Tree, real_roots

_MOST_TERMS = 4_000  # of a relation


def _centred(polynomial: fmpq_poly) -> tuple[fmpq, fmpq_poly]:
    """The mean of all roots, and the monic polynomial whose roots are those less that."""
    n = polynomial.degree()
    centre = -polynomial[n - 1] / polynomial[n] / n
    return centre, polynomial(fmpq_poly([centre, 1])) / polynomial[n]


def _stretches(mine: fmpq_poly, theirs: fmpq_poly) -> Iterator[fmpq]:
    """The rationals s for which the roots of ``mine`` are s times those of ``theirs``. Both are monic."""
    n = mine.degree()
    if n == theirs.degree():
        k = next((k for k in range(1, n + 1) if theirs[n - k]), 0)
        ratio = abs(mine[n - k] / theirs[n - k])
        size = fmpq(ratio.p.root(k or 1), ratio.q.root(k or 1))
        yield from (s for s in (size, -size) if s and mine(fmpq_poly([0, s])) == theirs * s**n)


class Family:
    """The roots of one polynomial, and their images under rational affine maps.

    A generator is scale·(root − centre), which is a root of a monic polynomial over the integers.
    """

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.centre, self.centred = _centred(real_roots(tree, 64)[0])
        self.count, n = len(real_roots(tree, 64)[1]), self.centred.degree()
        self.scale = self.centred.denom()
        integral = [self.centred[n - k] * self.scale**k for k in range(n + 1)]
        #: No root of the integral polynomial is above 2**bits, by Fujiwara's bound.
        self.bits = 1 + max(-(-int(c.height_bits()) // k) for k, c in enumerate(integral) if k)
        #: An even polynomial is one in the square of a generator, and needs generators for its positive roots only.
        self.step = 1 if any(integral[1::2]) or n % 2 else 2
        self.left: list[fmpq_mpoly] = integral[:: self.step]  # once the generators so far are divided out

    def express(self, tree: Tree, index: int) -> tuple[int, fmpq, fmpq] | None:
        """(k, a, b) if the root with this index, from 0, of another polynomial is a·(generator k) + b."""
        centre, centred = _centred(real_roots(tree, 64)[0])
        for stretch in _stretches(centred, self.centred):
            k = index if stretch > 0 else self.count - 1 - index
            if self.step == 2 and 2 * k < self.count:
                k, stretch = self.count - 1 - k, -stretch
            return k, stretch / self.scale, centre
        return None

    def ball(self, k: int) -> Callable[[], arb]:
        return lambda: (real_roots(self.tree, ctx.prec)[1][k] - self.centre) * self.scale

    def relation(self, generator: fmpq_mpoly) -> tuple[int, fmpq_mpoly]:
        """(m, p) with generator^m = p. Each new generator is a root of what the earlier ones have left."""
        horner = [generator**0]
        for value in self.left[1:]:
            horner.append(horner[-1] * generator**self.step + value)
        degree = (len(horner) - 1) * self.step
        if sum(map(len, horner)) <= _MOST_TERMS:
            self.left = horner[:-1]
        return degree, generator**degree - horner[-1]
