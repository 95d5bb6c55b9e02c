"""The means of monomials in exact rings, by the formulas that standalone.py uses in balls."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, reduce
from itertools import groupby, product
from math import factorial, prod
from operator import add, mul
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly_ctx

from histosym.checker.standalone import (
    IMPRECISE,
    INNER,
    OUT_OF_WORK,
    Clock,
    Polynomial,
    Shape,
    Tree,
    Vector,
    Whole,
    ball,
    convex_hull,
    moments,
    monomials,
    negative,
    node,
    patiently,
    require,
    swapped,
    triangulate,
    volume,
)
from histosym.checker.zeros import Exact


class Ring(NamedTuple):
    number: Callable[[Tree], Any]
    polynomial: Callable[[dict[Whole, Any]], Any]
    is_zero: Callable[[Any], bool]


class Weightless(ZeroDivisionError):
    """The volume of a polygon or a polytope is zero in the ring."""


def numbers_of(shape: Shape) -> Iterator[Tree]:
    return (number for vector in (shape.origin, *shape.axes) for number in vector)


def exact_ring(numbers: Sequence[Tree], dimension: int, clock: Clock) -> Ring:
    if all(isinstance(number, fmpq) for number in numbers):
        return Ring(fmpq, fmpq_mpoly_ctx.get(("t", dimension), "lex").from_dict, lambda value: value == 0)
    exact = Exact(numbers, clock)
    return Ring(exact, Polynomial, exact.is_zero)


def multinomial(alpha: Whole) -> int:
    return factorial(sum(alpha)) // prod(map(factorial, alpha))


def scaled_means(shape: Shape, degree: int, ring: Ring, clock: Clock) -> list[Any]:
    """The mean of each monomial up to this degree, times its `multinomial`."""
    one, *units = monomials(len(shape.origin), 1)

    def linear(vector: Vector) -> Any:
        return ring.polynomial({t: ring.number(x) for t, x in zip(units, vector, strict=True) if x != 0})

    def ratio(top: int, bottom: int) -> Any:
        return ring.polynomial({one: ring.number(fmpq(top, bottom))})

    tiles = _tiles(shape, clock) if shape.body in ("polygon", "polytope") else [shape]
    forms = []
    for tile, share in zip(tiles, _shares(tiles, ring), strict=True):
        clock.tick()
        m = moments(tile.body, linear(tile.origin), list(map(linear, tile.axes)), degree, ratio)
        forms.append(m if share is None else [ring.polynomial({one: share}) * form for form in m])
    row = []
    for parts, block in zip(zip(*forms, strict=True), _blocks(len(one), degree), strict=True):
        form = reduce(add, parts)
        if isinstance(form, Polynomial):
            row += [form.get(alpha) or ring.number(fmpq(0)) for alpha in block]
        else:  # FLINT lists the terms in the order of the block
            row += form.coeffs() if len(form) == len(block) else [form[alpha] for alpha in block]
    return row


@lru_cache(maxsize=16)
def _blocks(dimension: int, degree: int) -> list[list[Whole]]:
    return [list(block) for _, block in groupby(monomials(dimension, degree), sum)]


def _shares(tiles: list[Shape], ring: Ring) -> list[Any]:
    if len(tiles) == 1:
        return [None]
    volumes = [ring.number(fmpq(tile.weight)) * _determinant(tile.axes, ring) for tile in tiles]
    try:
        inverse = ring.number(fmpq(1)) / reduce(add, volumes)
    except ZeroDivisionError:
        raise Weightless from None
    return [size * inverse for size in volumes]


def _determinant(vectors: Sequence[Vector], ring: Ring) -> Any:
    """By Bird's algorithm, which never divides."""
    matrix = [list(map(ring.number, vector)) for vector in vectors]
    n, zero, minus = len(matrix), ring.number(fmpq(0)), ring.number(fmpq(-1))
    x = matrix
    for _ in range(n - 1):
        traces = [reduce(add, (x[k][k] for k in range(i + 1, n)), zero) for i in range(n)]
        upper = [[zero] * i + [minus * traces[i]] + x[i][i + 1 :] for i in range(n)]
        x = [[reduce(add, map(mul, row, column)) for column in zip(*matrix, strict=True)] for row in upper]
    return x[0][0] if n % 2 else minus * x[0][0]


def _tiles(shape: Shape, clock: Clock) -> list[Shape]:
    """Simplices that tile a polygon or a polytope exactly. The weight of each is the sign of its determinant."""
    offsets = [[fmpq(0)] * len(shape.origin), *shape.axes]

    def simplex(corners: Whole, sign: int = 1) -> Shape:
        first, *others = (offsets[i] for i in corners)
        axes = [[node("+", x, negative(y)) for x, y in zip(other, first, strict=True)] for other in others]
        return Shape("simplex", [node("+", x, y) for x, y in zip(shape.origin, first, strict=True)], axes, sign)

    def attempt() -> list[Shape]:
        points = [list(map(ball, offset)) for offset in offsets]
        tiles, facets = (triangulate(points, clock), []) if shape.body == "polygon" else convex_hull(points, clock)
        ring = exact_ring(list(numbers_of(shape)), len(shape.origin), clock)
        for facet, i in product(facets, range(len(offsets))):  # no vertex may lie beyond a facet, however little
            corners = swapped(facet, INNER, i)
            beneath = i in facet or volume(points, corners) >= 0
            require(beneath or ring.is_zero(_determinant(simplex(corners).axes, ring)), IMPRECISE, "the hull")
        require(all(abs(volume(points, tile)) > 0 for tile in tiles), IMPRECISE, "the volumes of the tiles")
        return [simplex(tile, 1 if volume(points, tile) > 0 else -1) for tile in tiles]

    return list(patiently(64, OUT_OF_WORK, attempt))
