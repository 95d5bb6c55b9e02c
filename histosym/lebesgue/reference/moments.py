"""Means of monomials in mpmath, by formulas that the enclosure does not use.

The mean F_m of (t·x)^m over a shape is a form in t, whose coefficient of t^α is the mean of x^α times m!/α!.
A form is a dictionary. Its keys hold α as the digits of one integer, so that they add when monomials multiply.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations_with_replacement
from math import comb, factorial, prod
from typing import Any

import mpmath
import numpy as np
import sympy

from histosym.geometry import Shape
from histosym.geometry.shapes import Piece
from histosym.geometry.unit_cells import BALL, CUBE, POINT, SIMPLEX
from histosym.spaces import Space

Form = dict[int, Any]
_BASE = 1024  # above every degree


class Moments:
    """Rows of means of the monomials in y = (x - origin)/unit, as integers in units of 2^-bits."""

    def __init__(self, dimension: int, degree: int, bits: int, origin: Sequence[Any], unit: Sequence[Any]) -> None:
        self.mp = mpmath.MPContext()
        self.mp.prec = self.bits = bits
        self.degree, self.origin, self.unit = degree, list(map(self.mp.mpf, origin)), list(map(self.mp.mpf, unit))
        words = (word for m in range(degree + 1) for word in combinations_with_replacement(range(dimension), m))
        powers = [[word.count(i) for i in range(dimension)] for word in words]
        self.powers = np.array(powers)
        self._keys = [sum(a * _BASE**i for i, a in enumerate(alpha)) for alpha in powers]
        self._multinomials = np.array(
            [factorial(sum(alpha)) // prod(map(factorial, alpha)) for alpha in powers], dtype=object
        )

    def place(self, piece: Piece) -> tuple[list[Any], list[list[Any]]]:
        """The offset and the rows of the matrix of a piece, in y."""
        offset = [(evaluate(self.mp, x) - o) / u for x, o, u in zip(piece.offset, self.origin, self.unit, strict=True)]
        return offset, [[evaluate(self.mp, x) / u for x in row] for row, u in zip(piece.matrix, self.unit, strict=True)]

    def at(self, y: Sequence[Any]) -> np.ndarray:
        row = None
        for value, powers in zip(y, self.powers.T, strict=True):
            table = np.array([self._fixed(value**k) for k in range(self.degree + 1)], dtype=object)
            row = table[powers] if row is None else row * table[powers] >> self.bits
        return np.asarray(row)

    def over(self, shape: Shape) -> np.ndarray:
        if shape.pieces[0].cell is POINT:
            return self.at(self.place(shape.pieces[0])[0])
        total = np.zeros(len(self._keys), dtype=object)
        for piece in shape.pieces:
            offset, matrix = self.place(piece)
            method = {BALL: self._ball, CUBE: self._cube, SIMPLEX: self._simplex}[piece.cell]
            forms = method(_linear(offset), [_linear(axis) for axis in zip(*matrix, strict=True)])
            fixed = {key: self._fixed(value) for form in forms for key, value in form.items()}
            row = np.array([fixed.get(key, 0) for key in self._keys], dtype=object) // self._multinomials
            total += row if piece.share == 1 else row * self._fixed(evaluate(self.mp, piece.share)) >> self.bits
        return total

    def members(self, space: Space) -> np.ndarray:
        """One row for each polynomial of the space's basis: its coefficients in y, scaled so that the largest is 1."""
        one, rows = self.mp.one, []
        coordinates = enumerate(zip(self.origin, self.unit, strict=True))
        powers = [self._powers({0: origin, _BASE**i: unit}) for i, (origin, unit) in coordinates]
        for terms in space.polynomials:
            parts = []
            for alpha, coefficient in terms:
                part = {0: evaluate(self.mp, coefficient)}
                for table, k in zip(powers, alpha, strict=True):
                    part = self._sum([(1, 1, table[k], part)])
                parts.append((1, 1, {0: one}, part))
            member = self._sum(parts)
            size = max(map(abs, member.values()))
            rows.append([self._fixed(member.get(key, 0) / size) for key in self._keys])
        return np.array(rows, dtype=object)

    def _fixed(self, value: Any) -> int:
        return int(value.to_fixed(self.bits))  # with gmpy2 installed it is an mpz, which FLINT refuses

    def _sum(self, terms: Iterable[tuple[int, int, Form, Form]]) -> Form:
        """The sum of (p/q)·short·long over the terms (p, q, short, long), with one rounding a coefficient."""
        products = defaultdict(list)
        for p, q, short, long in terms:
            for shift, factor in short.items():
                scaled = factor * p / q
                for key, value in long.items():
                    products[key + shift].append((scaled, value))
        return {key: self.mp.fdot(pairs) for key, pairs in products.items()}

    def _ball(self, center: Form, axes: list[Form]) -> list[Form]:
        """t·x has the density of L + √Q·u, with u weighted by (1 - u²)^((n-1)/2), L = t·c and Q = |Aᵀt|². So

        (n + m + 1) F_{m+1} = (n + 2m + 1) L F_m + m (Q - L²) F_{m-1}.
        """
        n, forms = len(axes), [{0: self.mp.one}, center]
        gap = self._sum([(-1, 1, center, center), *((1, 1, axis, axis) for axis in axes)])
        for m in range(1, self.degree):
            forms.append(self._sum([(n + 2 * m + 1, n + m + 1, center, forms[m]), (m, n + m + 1, gap, forms[m - 1])]))
        return forms

    def _cube(self, center: Form, axes: list[Form]) -> list[Form]:
        """A sum of independent uniform variables, one an axis, whose moments combine by the binomial theorem."""
        forms = self._powers(center)
        for powers in map(self._powers, axes):
            forms = [
                self._sum((comb(m, k), k + 1, powers[k], forms[m - k]) for k in range(0, m + 1, 2))
                for m in range(self.degree + 1)
            ]
        return forms

    def _simplex(self, first: Form, edges: list[Form]) -> list[Form]:
        """A j-simplex is a cone over a (j-1)-simplex G: (m + j) F_m = j G_m + m (t·apex) F_{m-1}."""
        forms, one = self._powers(first), {0: self.mp.one}
        for j, edge in enumerate(edges, 1):
            apex = self._sum([(1, 1, one, first), (1, 1, one, edge)])
            for m in range(1, self.degree + 1):
                forms[m] = self._sum([(j, m + j, one, forms[m]), (m, m + j, apex, forms[m - 1])])
        return forms

    def _powers(self, form: Form) -> list[Form]:
        powers = [{0: self.mp.one}]
        for _ in range(self.degree):
            powers.append(self._sum([(1, 1, form, powers[-1])]))
        return powers


def _linear(vector: Sequence[Any]) -> Form:
    return {_BASE**i: value for i, value in enumerate(vector) if value}


def evaluate(mp: mpmath.MPContext, number: sympy.Expr) -> Any:
    """An exact number in this context. SymPy adds working digits where terms cancel."""
    if number.is_Rational:
        return mp.mpf(number.p) / number.q
    return mp.mpf(sympy.re(number.evalf(mp.dps + 3, maxn=2 * mp.dps + 100)))
