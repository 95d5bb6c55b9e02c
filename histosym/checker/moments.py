"""Means of monomials in any ring, by other formulas than the prover's.

For a vector t of indeterminates, m_k is the mean of (t·x)^k. Its coefficient of t^α is the mean of x^α times the
multinomial coefficient of α. A polynomial in t is a dict from exponents to arrays, with one entry a piece.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import combinations_with_replacement, pairwise
from math import comb, factorial, prod
from operator import add
from typing import Any, NamedTuple

import numpy as np
import sympy

from histosym.checker.claims import Clock
from histosym.geometry.shapes import Shape

Form = dict[tuple[int, ...], Any]
Vector = Sequence[sympy.Expr]


class Part(NamedTuple):
    """A ball or a cube, as its centre and then its axes; or a simplex, as its vertices."""

    kind: str
    vectors: Sequence[Vector]


def frame(shape: Any) -> Part:
    """The shape as vectors. A point is a ball without axes, and a polygon is listed like a simplex."""
    name = shape.type_name
    if name in ("simplex", "polygon"):
        return Part("simplex", shape.vertices)
    if name in ("ellipsoid", "parallelotope"):
        return Part("ball" if name == "ellipsoid" else "cube", [shape.center, *zip(*shape.matrix, strict=True)])
    if name == "point":
        return Part("ball", [shape.at])
    if name == "ball":
        kind, centre, halves = "ball", shape.center, [shape.radius] * len(shape.center)
    else:
        ends = list(zip(shape.lower, shape.upper, strict=True))
        kind, centre, halves = "cube", [(a + b) / 2 for a, b in ends], [(b - a) / 2 for a, b in ends]
    axes = [[half if i == j else sympy.S.Zero for j in range(len(halves))] for i, half in enumerate(halves)]
    return Part(kind, [centre, *axes])


def _weighted_parts(shape: Shape, convert: Callable[[sympy.Expr], Any]) -> list[tuple[Part, Any]]:
    """A polygon is a fan of triangles with signed areas, whether it is convex or not."""
    if shape.type_name != "polygon":
        return [(frame(shape), convert(sympy.S.One))]
    a, *others = frame(shape).vectors
    sides = list(pairwise(others))
    areas = [
        convert(b[0] - a[0]) * convert(c[1] - a[1]) + convert(a[1] - b[1]) * convert(c[0] - a[0]) for b, c in sides
    ]
    whole = reduce(add, areas)
    return [(Part("simplex", [a, *side]), area / whole) for side, area in zip(sides, areas, strict=True)]


def monomials(dimension: int, degree: int) -> list[tuple[int, ...]]:
    """1, x, y, x², xy, y², ..."""
    choices = (choice for k in range(degree + 1) for choice in combinations_with_replacement(range(dimension), k))
    return [tuple(map(choice.count, range(dimension))) for choice in choices]


def means(
    shapes: Sequence[Shape], degree: int, convert: Callable[[sympy.Expr], Any], clock: Clock, modulus: int = 0
) -> np.ndarray:
    """Entry [i, j] is the mean over shape i of monomial j. With a ``modulus``, residues become plain integers."""
    groups = defaultdict(list)
    for owner, shape in enumerate(shapes):
        for position, (part, weight) in enumerate(_weighted_parts(shape, convert)):
            groups[position, part.kind, len(part.vectors)].append((owner, part, weight))
    powers = monomials(shapes[0].dimension, degree)
    result = np.full((len(shapes), len(powers)), None)
    ring = _Ring(convert, clock, modulus)
    for (position, kind, count), members in groups.items():
        owners, parts, weights = map(list, zip(*members, strict=True))
        lines = [ring.linear([part.vectors[k] for part in parts]) for k in range(count)]
        start = {powers[0]: ring.packed(weights)}
        forms = list(getattr(ring, kind)(start, lines, degree, len(powers[0])))
        for j, alpha in enumerate(powers):
            share = ring.ratio(prod(map(factorial, alpha)), factorial(sum(alpha)))
            column = forms[sum(alpha)].get(alpha, ring.ratio(0, 1)) * share
            result[owners, j] = result[owners, j] + column if position else column
    return result


class _Ring:
    def __init__(self, convert: Callable[[sympy.Expr], Any], clock: Clock, modulus: int) -> None:
        self.convert, self.clock, self.modulus = convert, clock, modulus

    def packed(self, elements: Iterable[Any]) -> np.ndarray:
        return np.fromiter(map(int, elements) if self.modulus else elements, dtype=object)

    def array(self, values: Sequence[sympy.Expr]) -> np.ndarray:
        return self.packed(map(self.convert, values))

    def ratio(self, top: int, bottom: int) -> np.ndarray:
        return self.array([sympy.Rational(top, bottom)])

    def linear(self, vectors: Sequence[Vector]) -> Form:
        """t·vector."""
        n = len(vectors[0])
        columns = enumerate(zip(*vectors, strict=True))
        return {tuple(int(i == j) for j in range(n)): self.array(c) for i, c in columns if any(x != 0 for x in c)}

    def scaled(self, form: Form, top: int, bottom: int = 1) -> Form:
        factor = self.ratio(top, bottom)
        return {alpha: value * factor for alpha, value in form.items()}

    def plus_product(self, start: Form, a: Form, b: Form) -> Form:
        """start + a·b."""
        total = dict(start)
        for alpha, x in a.items():
            self.clock.tick()
            for beta, y in b.items():
                key = tuple(map(add, alpha, beta))
                total[key] = total[key] + x * y if key in total else x * y
        return {key: value % self.modulus for key, value in total.items()} if self.modulus else total

    def ball(self, start: Form, lines: list[Form], degree: int, n: int) -> Iterator[Form]:
        """Gegenbauer's recurrence: (k + n + 1) m[k+1] = (2k + n + 1) u m[k] + k (q − u²) m[k−1].

        Here u is t·centre, and q is the sum of the squares of t·axis.
        """
        u, *axes = lines
        gap = self.plus_product({}, self.scaled(u, -1), u)
        for axis in axes:
            gap = self.plus_product(gap, axis, axis)
        previous: Form = {}
        current = start
        for k in range(degree):
            yield current
            older = self.plus_product({}, self.scaled(gap, k, k + n + 1), previous)
            previous, current = current, self.plus_product(older, self.scaled(u, 2 * k + n + 1, k + n + 1), current)
        yield current

    def simplex(self, start: Form, lines: list[Form], degree: int, n: int) -> list[Form]:
        """m[k] is the sum of all products of k of the t·vertex, divided by their count."""
        sums = [start] + [{}] * degree
        for line in lines:
            for k in range(degree):
                sums[k + 1] = self.plus_product(sums[k + 1], line, sums[k])
        return [self.scaled(form, 1, comb(k + n, n)) for k, form in enumerate(sums)]

    def cube(self, start: Form, lines: list[Form], degree: int, n: int) -> list[Form]:
        """Sweep the centre along one axis a after another: m[k] becomes Σ C(k, j) m[k−j] (t·a)^j / (j + 1), j even."""
        forms = [start]
        for k in range(degree):
            forms.append(self.plus_product({}, lines[0], forms[k]))
        for axis in lines[1:]:
            square = self.plus_product({}, axis, axis)
            for k in reversed(range(degree + 1)):
                total: Form = {}
                for j in reversed(range(0, k + 1, 2)):
                    total = self.plus_product(self.scaled(forms[k - j], comb(k, j), j + 1), square, total)
                forms[k] = total
        return forms
