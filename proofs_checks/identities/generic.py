"""Polynomials in free symbols, and means over a generic shape, whose moments are free symbols too."""

from collections import defaultdict
from itertools import combinations, combinations_with_replacement
from math import factorial, prod

import sympy
from sympy.polys.matrices import DomainMatrix


def exponents(n, degree, lowest=0):
    """In the order 1, x, y, x², xy, y², ..."""
    choices = (c for k in range(lowest, degree + 1) for c in combinations_with_replacement(range(n), k))
    return [tuple(choice.count(axis) for axis in range(n)) for choice in choices]


class Symbols:
    """A ring over Q in the coordinates x, a point y of a shape, and ``count`` more symbols, which `take` hands out."""

    def __init__(self, n, count):
        self.n = n
        self.ring, *free = sympy.ring([f"s{i}" for i in range(2 * n + count)], sympy.QQ)
        self.x, self.y, self._free = free[:n], free[n : 2 * n], iter(free[2 * n :])

    def take(self, count):
        return [next(self._free) for _ in range(count)]

    def shape(self, degree):
        """The moments of a generic shape: the means of y^α."""
        first, *others = exponents(self.n, degree)
        return {first: self.ring.one} | dict(zip(others, self.take(len(others)), strict=True))

    def powers(self, point, degree):
        """The monomials at a point."""
        first, *others = exponents(self.n, degree)
        values = {first: self.ring.one}
        for alpha in others:
            axis = next(axis for axis, power in enumerate(alpha) if power)
            values[alpha] = values[(*alpha[:axis], alpha[axis] - 1, *alpha[axis + 1 :])] * point[axis]
        return values

    def split(self, polynomial, start=0):
        """By the powers of x; or of y, which starts at place n."""
        parts, n = defaultdict(dict), self.n
        for powers, value in polynomial.items():
            parts[powers[start : start + n]][powers[:start] + (0,) * n + powers[start + n :]] = value
        return {alpha: self.ring.dtype(part) for alpha, part in parts.items()}

    def combine(self, factors, values):
        """Σ factors[α]·values[α]."""
        total = defaultdict(int)
        for alpha, factor in factors.items():
            for powers, value in (factor * values[alpha]).items():
                total[powers] += value
        return self.ring.dtype({powers: value for powers, value in total.items() if value})

    def row(self, moments, image, degree):
        """The means of the monomials over {image(y) : y in the shape}, straight from the definition."""
        monomials = self.powers(image, degree)
        return {beta: self.combine(self.split(power, self.n), moments) for beta, power in monomials.items()}

    def translate(self, moments, shift, degree):
        return self.row(moments, [c + y for c, y in zip(shift, self.y, strict=True)], degree)

    def taylor(self, polynomial, alpha):
        """∂^α/α!, by x."""
        for x, order in zip(self.x, alpha, strict=True):
            for _ in range(order):
                polynomial = polynomial.diff(x)
        return polynomial.quo_ground(prod(map(factorial, alpha)))

    def matrix(self, rows):
        rows = [[self.ring(entry) for entry in row] for row in rows]
        return DomainMatrix(rows, (len(rows), len(rows[0])), self.ring.to_domain())

    def det(self, rows):
        """By Laplace's expansion, with every minor kept."""
        columns, minors = list(zip(*rows, strict=True)), {(): self.ring.one}
        for k, column in enumerate(columns):
            minors = {
                chosen: sum(
                    minors[chosen[:j] + chosen[j + 1 :]] * column[i] * (-1) ** (j + k) for j, i in enumerate(chosen)
                )
                for chosen in combinations(range(len(columns)), k + 1)
            }
        return minors.popitem()[1]


def count(n, degree):
    return len(exponents(n, degree))
