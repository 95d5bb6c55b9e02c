"""Checks a histosym certificate. It needs Python 3.11 and python-flint 0.9, and nothing else.

    python check.py proof.json [SECONDS]     exit 0 proved, 1 false or altered, 2 malformed, 3 out of work, 4 crashed

THE CLAIM. V holds the means of a basis of the space over the supports, one support a row, and w(x) is the row of its
values at x. V has full column rank (the supports are unisolvent), and the maximum Lambda over the domain of
lambda(x) = sum |l_i(x)|, where l(x) = w(x) (V'V)^-1 V', lies between the stated bounds.

THE CHECK is all in Arb's balls, where a comparison is true only if it holds for every number in them. V is enclosed
from closed forms and inverted, which proves its rank. The lower bound is lambda at the stated point of the domain.
For the upper bound, the domain is cut into affine images of three bodies, and each is lifted:

    ball      y = the first n coordinates of u on the unit sphere      distance: angle               sigma = d
    simplex   y = the squares of those coordinates                     distance: angle               sigma = 2d
    cube      y_i = cos u_i                                            distance: max |u_i - u'_i|    sigma = d

LEMMA (M. Riesz). Let the space have total degree at most d, and let lambda take its maximum M on a piece at u*.
Then lambda(u) >= M cos(sigma r) wherever the distance from u to u* is at most r <= pi/sigma.

Proof. Choose the signs in q = sum +-l_i so that q(u*) = M. Then |q| <= lambda <= M on the piece. Along the great
circle from u* through u, q is a trigonometric polynomial T(s) of degree at most m = sigma. On the cube we may take the
direction from u* to u to be rational, by continuity; along u* + s k, with k whole, the degree is m = sigma max |k_i|.
Suppose that D(s) = M cos(ms) - T(s) is positive at some s in (0, pi/m). D has a double zero at 0, where both terms
peak. As (-1)^j D(j pi/m) >= 0, it has a zero between s and pi/m, and one in each of the next 2m - 2 intervals of
length pi/m; a zero at an end that two share is double. These are 2m + 1 zeros in a period, so D = 0: a contradiction.

Hence M <= upper, once the lift is covered by cells with lambda(centre) <= upper cos(sigma radius), sigma radius < pi/2.
"""

import hashlib
import json
import os
import re
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from functools import lru_cache, reduce
from itertools import accumulate, combinations, combinations_with_replacement, product
from math import comb, factorial, inf, nextafter, prod
from operator import add, getitem, le, mul, sub
from typing import Any, NamedTuple

try:
    from flint import arb, arb_mat, ctx, fmpq, fmpq_poly, fmpz
except Exception:  # left alone, Python would exit with 1, which means "false"
    print("no result: this needs python-flint", file=sys.stderr)
    sys.exit(4)

FORMAT = "histosym-certificate"
KEYS = "format version verdict dimension degree space domain supports lebesgue proof digest"
REFUTED, MALFORMED, OUT_OF_WORK, CRASHED, IMPRECISE = 1, 2, 3, 4, 5
Tree = Any  # a number as it is written: a rational, or a tuple of a name, "+", "*" or "^" and then its arguments
Vector = Sequence[Any]
Whole = tuple[int, ...]  # the exponents of a monomial, the places of some vertices, or a cell


class Failure(Exception):
    """Its arguments are an exit code, or IMPRECISE if more bits may help, and the cause."""


def require(condition: Any, code: int, cause: str) -> None:
    if not condition:
        raise Failure(code, cause)


def patiently(bits: int, code: int, job: Callable[..., Any], *arguments: Any) -> Any:
    """The result of the job, with the precision doubled until it has one."""
    while True:
        try:
            with ctx.workprec(bits):
                return job(*arguments)
        except Failure as failure:
            require(failure.args[0] == IMPRECISE, *failure.args)
            require(bits <= 2**16, code, f"{bits} bits do not show {failure.args[1]}")
            bits *= 2


@contextmanager
def located(place: str) -> Iterator[None]:
    try:
        yield
    except Failure as failure:
        raise Failure(failure.args[0], f"{place}: {failure.args[1]}") from None


class Clock:
    def __init__(self, seconds: float, progress: Callable[[str], None] = lambda text: None) -> None:
        self.end, self.progress = time.process_time() + seconds, progress

    def tick(self) -> None:
        require(time.process_time() <= self.end, OUT_OF_WORK, "the check takes more processor time than is allowed")


def record(value: Any, *keys: str) -> list[Any]:
    """The values of an object that has exactly these keys."""
    require(isinstance(value, dict), MALFORMED, f"expected an object with the keys {', '.join(keys)}")
    if odd := sorted({*keys} ^ {*value}, key=str):
        raise Failure(MALFORMED, f"the key {odd[0]!a:.40} is {'missing' if odd[0] in keys else 'unknown'}")
    return [value[key] for key in keys]


def items(value: Any, most: int, least: int = 1) -> list[Any]:
    require(isinstance(value, list) and least <= len(value) <= most, MALFORMED, f"expected {least} to {most} entries")
    return list(value)


# Numbers. Text becomes a tree, in which nothing is simplified but arithmetic on rationals.

DECIMAL = r"(?=\.?[0-9])([0-9]*)\.?([0-9]*)(?:[eE]([+-]?[0-9]{1,4}))?"
FUNCTIONS = {"abs": abs} | {name: getattr(arb, name) for name in ("sin", "cos", "tan", "cot", "sec", "csc")}


def parse(text: Any) -> Tree:
    require(isinstance(text, str) and len(text) <= 10**6, MALFORMED, "expected a number written as text")
    tokens = ["", *reversed([found[0] for found in re.finditer(rf"{DECIMAL}|\w+|\S", text.replace("**", "^"))])]
    with located(f"cannot read {text!a:.60}"):
        tree = expression(tokens, 0)
        require(tokens == [""], MALFORMED, "an operator is missing")
    return tree


def expression(tokens: list[str], depth: int, operators: str = "+-") -> Tree:
    """Takes a sum, or a product, off the end of the tokens."""
    operator, parts = operators[0], list[Tree]()
    while operator:
        part = expression(tokens, depth, "*/") if operators == "+-" else factor(tokens, depth + 1)
        parts.append(negative(part) if operator == "-" else node("^", part, fmpq(-1)) if operator == "/" else part)
        operator = tokens.pop() if tokens[-1] in tuple(operators) else ""
    return node(operators[0], *parts)


def factor(tokens: list[str], depth: int) -> Tree:
    require(tokens[-1] and depth < 60, MALFORMED, "it ends too early, or is nested too deep")
    if tokens[-1] in ("+", "-"):
        return factor(tokens, depth + 1) if tokens.pop() == "+" else negative(factor(tokens, depth + 1))
    name, arguments = "" if tokens[-1] == "(" else tokens.pop(), list[Tree]()
    if decimal := re.fullmatch(DECIMAL, name):
        base = fmpz(decimal[1] + decimal[2]) * fmpq(10) ** (int(decimal[3] or 0) - len(decimal[2]))
    else:
        require(name == "" or name.isalnum(), MALFORMED, f"{name!a:.20} stands where a number should")
        while tokens[-1] == ("," if arguments else "("):
            tokens.pop()
            arguments.append(expression(tokens, depth))
        require(not arguments or tokens.pop() == ")", MALFORMED, "a bracket is not closed")
        base = (name, *arguments)
        if name in ("", "sqrt") and len(arguments) == 1:
            base = node("^", arguments[0], fmpq(1, 2)) if name else arguments[0]
    return node("^", base, factor(tokens, depth + 1)) if tokens[-1] == "^" and tokens.pop() else base


def negative(tree: Tree) -> Tree:
    return node("*", fmpq(-1), tree)


def node(operator: str, *parts: Tree) -> Tree:
    require(operator != "^" or isinstance(parts[1], fmpq), MALFORMED, "an exponent must be rational")
    require(len(parts) == 1 or size((operator, *parts)) <= 10**6, MALFORMED, "it is past the limit on size")
    if not all(isinstance(part, fmpq) for part in parts) or (operator == "^" and parts[1].q > 1):
        return (operator, *parts) if len(parts) > 1 else parts[0]
    require(operator != "^" or parts[0] != 0 or parts[1] > 0, MALFORMED, "division by zero")
    return parts[0] ** int(parts[1].p) if operator == "^" else reduce(add if operator == "+" else mul, parts)


def size(tree: Tree) -> Any:
    """Roughly the bits that multiplying out takes, and 1000 for each degree. It guards the memory, not the proof."""
    if isinstance(tree, fmpq) or tree[0] not in ("+", "*", "^"):
        return tree.height_bits() + 1 if isinstance(tree, fmpq) else 1000 if tree[0][:1] in ("x", "y", "z") else 10
    sizes = [size(part) for part in tree[1:]]
    return max(sizes) if tree[0] == "+" else sum(sizes) if tree[0] == "*" else sizes[0] * abs(tree[2].p) + tree[2].q


def evaluate(tree: Tree, atom: Callable[[Tree], Any]) -> Any:
    """Sums, products and positive whole powers, in any ring. The rest is left to ``atom``."""
    if isinstance(tree, tuple) and tree[0] in ("+", "*"):
        return reduce(add if tree[0] == "+" else mul, [evaluate(part, atom) for part in tree[1:]])
    if isinstance(tree, tuple) and tree[0] == "^" and tree[2].q == 1 and tree[2] > 0:
        return reduce(mul, [evaluate(tree[1], atom)] * int(tree[2].p))
    return atom(tree)


def ball(tree: Tree) -> arb:
    """A finite ball about a number. Arb gives none for a pole, or for a root of a negative number."""
    if isinstance(tree, fmpq) or tree == ("pi",):
        return arb(tree) if isinstance(tree, fmpq) else arb.pi()
    name, *arguments = tree
    if name in ("+", "*"):
        value = evaluate(tree, ball)
    elif name == "^":
        base = ball(tree[1]).root(int(tree[2].q))
        value = prod([base if tree[2] > 0 else 1 / base] * abs(int(tree[2].p)), start=arb(1))
    elif name == "root" and len(arguments) == 2:
        roots = real_roots(tree[1], ctx.prec)[1]
        require(tree[2] in range(1, len(roots) + 1), MALFORMED, "a polynomial has no such real root")
        value = roots[int(tree[2].p) - 1]
    else:
        require(name in FUNCTIONS and len(arguments) == 1, MALFORMED, f"cannot read {name!a:.20} as a number")
        value = FUNCTIONS[name](ball(tree[1]))
    require(value.is_finite(), IMPRECISE, "that a number is real and finite")
    return value


@lru_cache(maxsize=256)
def real_roots(tree: Tree, bits: int) -> tuple[fmpq_poly, list[arb]]:
    """The polynomial with each root once, and its real roots, rising. Arb isolates them, and tells which are real."""

    def atom(leaf: Tree) -> fmpq_poly:
        require(isinstance(leaf, fmpq) or leaf == ("x",), MALFORMED, "root needs a polynomial in x over the rationals")
        return fmpq_poly([leaf] if isinstance(leaf, fmpq) else [0, 1])

    p = evaluate(tree, atom)
    p = p / p.gcd(p.derivative()) if p else p
    with ctx.workprec(bits):
        return p, sorted((z.real for z, _ in p.numer().complex_roots() if z.imag.is_zero()), key=arb.mid)


# Polynomials and spaces.


class Polynomial(dict[Any, Any]):
    """From exponents to coefficients."""

    def __add__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial(self | {alpha: self[alpha] + c if alpha in self else c for alpha, c in other.items()})

    def __mul__(self, other: "Polynomial") -> "Polynomial":
        require(len(self) * len(other) <= 10**7, MALFORMED, "a polynomial is past the limit on size")
        result = Polynomial()
        for (alpha, a), (beta, b) in product(self.items(), other.items()):
            key = tuple(map(add, alpha, beta))
            result[key] = result[key] + a * b if key in result else a * b
        return result


@lru_cache(maxsize=16)
def monomials(n: int, degree: int) -> list[Whole]:
    """1, x, y, x^2, xy, y^2, ..."""
    require(comb(degree + n, n) <= 50_000, MALFORMED, f"degree {degree} is past the limits, of 50,000 monomials")
    choices = (choice for k in range(degree + 1) for choice in combinations_with_replacement(range(n), k))
    return [tuple(map(choice.count, range(n))) for choice in choices]


def read_space(text: Any, n: int, degree: int, number: Callable[[Tree], Any] = ball) -> list[Polynomial]:
    """The polynomials that span a space: P4, Q2, Q3,1, S2 or span:1,x,y^2. ``degree`` must be their largest."""
    (one, *units), pattern = monomials(n, 1), rf"span:.*|[PQ]K|S(?!0)K|QK(,K){{{n - 1}}}".replace("K", "[0-9]{1,3}")
    require(isinstance(text, str) and re.fullmatch(pattern, text), MALFORMED, f"{text!a:.40} names no space")
    if text.startswith("span:"):
        names = "xyz"[:n] if n <= 3 else [f"x{i + 1}" for i in range(n)]
        variables = {(name,): Polynomial({unit: number(fmpq(1))}) for name, unit in zip(names, units, strict=True)}
        span = parse(f"span({text[5:]})")
        basis = [evaluate(p, lambda leaf: variables.get(leaf) or Polynomial({one: number(leaf)})) for p in span[1:]]
    else:
        k = [int(order) for order in text[1:].split(",")] * (1 if "," in text else n)
        highest, holds = {
            "P": (k[0], lambda alpha: True),
            "Q": (sum(k), lambda alpha: all(map(le, alpha, k))),
            "S": (k[0] + n - 1, lambda alpha: sum(a for a in alpha if a > 1) <= k[0]),
        }[text[0]]
        basis = [Polynomial({alpha: number(fmpq(1))}) for alpha in filter(holds, monomials(n, highest))]
    require(max(sum(alpha) for p in basis for alpha in p) == degree, REFUTED, f"the space is not of degree {degree}")
    return basis


# Shapes.

INNER = -1  # the place of a point inside a polytope, after its vertices
SHAPES = {"point": "at", "ball": "center radius", "box": "lower upper", "ellipsoid": "center matrix"}
SHAPES |= {"parallelotope": "center matrix", "simplex": "vertices", "polygon": "vertices", "polytope": "vertices"}


class Shape(NamedTuple):
    """The image of a body under y -> origin + sum y_i axes[i]. A polygon or polytope has a vertex on each axis."""

    body: str  # the unit "ball", the "cube" [-1, 1]^k, the "simplex" y_i >= 0, sum y_i <= 1; "polygon" or "polytope"
    origin: Vector
    axes: Sequence[Vector]
    weight: Any = 1  # of a piece, in proportion to its volume

    def at(self, y: Vector) -> Vector:
        return [sum((t * axis[i] for t, axis in zip(y, self.axes, strict=True)), x) for i, x in enumerate(self.origin)]


def read_shape(entry: Any, n: int) -> Shape:
    def vector(texts: Any, least: int = n) -> Vector:
        return [parse(text) for text in items(texts, n, least)]

    def minus(a: Vector, b: Vector, times: Tree = None) -> Vector:
        return [node("*", times or fmpq(1), node("+", x, negative(y))) for x, y in zip(a, b, strict=True)]

    kind = str(entry.get("type")) if isinstance(entry, dict) else ""
    require(kind in SHAPES, MALFORMED, f"expected an object whose type is one of {', '.join(SHAPES)}")
    _, first, *rest = record(entry, "type", *SHAPES[kind].split())
    if kind == "point":
        return Shape("simplex", vector(first), [])
    if kind in ("simplex", "polygon", "polytope"):
        require(kind != "polygon" or n == 2, MALFORMED, "a polygon lies in the plane")
        origin, *others = map(vector, items(first, 1000, 3 if kind == "polygon" else 2))
        return Shape(kind, origin, [minus(vertex, origin) for vertex in others])
    if kind in ("ellipsoid", "parallelotope"):
        rows = [vector(row, n if kind == "ellipsoid" else 1) for row in items(rest[0], n, n)]
        require(len(set(map(len, rows))) == 1, MALFORMED, "the rows of the matrix differ in length")
        return Shape("ball" if kind == "ellipsoid" else "cube", vector(first), list(zip(*rows, strict=True)))
    radii = [parse(rest[0])] * n if kind == "ball" else minus(vector(rest[0]), vector(first), fmpq(1, 2))
    require(all(ball(radius) > 0 for radius in radii), IMPRECISE, "that its size is positive")
    axes = [[radius if i == j else fmpq(0) for j in range(n)] for i, radius in enumerate(radii)]
    return Shape("ball", vector(first), axes) if kind == "ball" else Shape("cube", minus(vector(rest[0]), radii), axes)


def pieces(shape: Shape, clock: Clock) -> list[Shape]:
    """Balls, cubes and simplices that tile the shape, with Arb's balls for its trees. This proves it valid."""
    clock.tick()
    origin, *axes = ([ball(x) for x in vector] for vector in (shape.origin, *shape.axes))
    if shape.body not in ("polygon", "polytope"):
        require(not axes or independent(axes), IMPRECISE, "that the shape is not flat")
        return [Shape(shape.body, origin, axes)]
    points = [origin, *(list(map(add, origin, axis)) for axis in axes)]
    tiles, facets = (triangulate(points, clock), []) if shape.body == "polygon" else convex_hull(points, clock)
    # Balls cannot show that vertices share a plane, so the tiles may miss a sliver of a hull. But the hull lies in the
    # tiles once they are stretched about the inner point by the largest of these ratios. The ball holds that, and 1.
    stretch = arb(1)
    for facet, i in product(facets, range(len(points) - 1)):
        stretch = stretch.max(1 - volume(points, swapped(facet, INNER, i)) / volume(points, facet)).union(1)
    points = [[c + stretch * (x - c) for x, c in zip(point, points[INNER], strict=True)] for point in points]
    found = [Shape("simplex", points[tile[0]], edges(points, tile), abs(volume(points, tile))) for tile in tiles]
    # The mean of a monomial over the sliver lies in its range on a box about the hull: a point with wide coordinates.
    box = [reduce(arb.union, column) for column in zip(*points, strict=True)]
    return [*found, Shape("simplex", box, [], (prod([stretch] * len(box)) - 1) * sum(tile.weight for tile in found))]


def edges(points: Sequence[Vector], corners: Sequence[int]) -> list[Vector]:
    return [list(map(sub, points[i], points[corners[0]])) for i in corners[1:]]


def volume(points: Sequence[Vector], corners: Sequence[int]) -> arb:
    """Signed, and times n!. Arb's own determinant of a singular matrix can stay wide at any precision."""
    return (-arb_mat(edges(points, corners))).charpoly()[0]


def independent(vectors: Sequence[Vector]) -> bool:
    return bool((arb_mat(vectors) * arb_mat(vectors).transpose()).det() > 0)


def swapped(corners: Sequence[int], old: int, new: int) -> Whole:
    return tuple(new if i == old else i for i in corners)


def triangulate(points: Sequence[Vector], clock: Clock) -> list[Whole]:
    """Clips ears off a simple polygon. Their boundaries add up to its own, so if all turn left they tile it."""

    def apart(a: int, b: int, c: int, d: int) -> bool:
        beyond = any(points[a][k].max(points[b][k]) < points[c][k].min(points[d][k]) for k in (0, 1))
        return beyond or volume(points, (a, b, c)) * volume(points, (a, b, d)) > 0

    ring, ears, misses = list(range(len(points))), list[Whole](), 0
    for e, f in combinations([(ring[i - 1], i) for i in ring], 2):
        clock.tick()
        require({*e} & {*f} or apart(*e, *f) or apart(*f, *e), IMPRECISE, "that the polygon is simple")
    ring = ring if sum(volume(points, (0, i - 1, i)) for i in ring) > 0 else ring[::-1]
    while len(ring) > 2:
        require(misses < len(ring), IMPRECISE, "that the polygon is simple")
        ear, others = tuple(ring[:3]), ring[3:]
        if volume(points, ear) > 0 and all(any(volume(points, swapped(ear, k, i)) < 0 for k in ear) for i in others):
            ring, ears, misses = [ear[2], *others, ear[0]], [*ears, ear], 0
        else:
            ring, misses = [*ring[1:], ring[0]], misses + 1
    return ears


def convex_hull(points: list[Any], clock: Clock) -> tuple[list[Whole], list[Whole]]:
    """Tiles and facets, from joining each point to the facets that it is proved to lie beyond. Appends an inner point.

    A facet is kept as its cone from that point, which is proved positive. So no later tile holds that point, and the
    tiles fill, once, a body that is star-shaped about it.
    """
    start = [0]
    for i in range(1, len(points)):
        start += [i] * independent(edges(points, [*start, i]))
    require(len(start) == len(points[0]) + 1, IMPRECISE, "that the polytope is not flat")
    start[:2] = start[:2] if volume(points, start) > 0 else start[1::-1]
    points.append([sum(points[i][k] for i in start) / len(start) for k in range(len(points[0]))])
    tiles, facets = [tuple(start)], [swapped(start, i, INNER) for i in start]
    for new in range(len(points) - 1):
        clock.tick()
        seen = [facet for facet in facets if volume(points, swapped(facet, INNER, new)) < 0]
        tiles += [swapped(facet, INNER, new) for facet in seen]
        walls = [swapped(facet, i, new) for facet in seen for i in facet if i != INNER]
        count = Counter(map(frozenset, walls))
        facets = [facet for facet in facets if facet not in seen] + [w for w in walls if count[frozenset(w)] == 1]
        require(all(volume(points, facet) > 0 for facet in facets), IMPRECISE, "where the facets of the polytope lie")
    return tiles, facets


# Means. For indeterminates t, the mean m[k] of (t.x)^k holds that of x^alpha, times a multinomial, at t^alpha.


def moments(body: str, u: Any, axes: Sequence[Any], degree: int, ratio: Callable[[int, int], Any]) -> list[Any]:
    """m[0..degree] from the forms u = t.origin and t.axis, in any ring of polynomials whose constants are ``ratio``."""
    m, n = [ratio(1, 1)], len(axes)
    if body == "ball":  # Gegenbauer's recurrence
        gap = reduce(add, (a * a for a in axes), ratio(-1, 1) * u * u)
        for k in range(degree):
            m.append(ratio(2 * k + n + 1, k + n + 1) * u * m[k] + ratio(k, k + n + 1) * gap * m[k - 1])
        return m
    m = list(accumulate([u] * degree, mul, initial=m[0]))
    if body == "simplex":  # the average of all products of k of the t.vertex
        for vertex, k in product([u + a for a in axes], range(degree)):
            m[k + 1] = m[k + 1] + vertex * m[k]
        return [ratio(1, comb(k + n, n)) * form for k, form in enumerate(m)]
    for a in axes:  # a cube: sweep along one axis after another
        powers = list(accumulate([a] * degree, mul, initial=m[0]))
        for k in reversed(range(degree + 1)):
            m[k] = reduce(add, (ratio(comb(k, j), j + 1) * powers[j] * m[k - j] for j in range(0, k + 1, 2)))
    return m


def means(shape: Shape, powers: Sequence[Whole], clock: Clock) -> list[arb]:
    """Of these monomials."""
    (one, *units), tiles, sums = monomials(len(shape.origin), 1), pieces(shape, clock), [arb(0)] * len(powers)
    for body, origin, axes, weight in tiles:
        u, *lines = (Polynomial(t for t in zip(units, v, strict=True) if not t[1].is_zero()) for v in (origin, *axes))
        m = moments(body, u, lines, max(map(sum, powers)), lambda p, q: Polynomial({one: arb(p) / q}))
        sums = [total + weight * m[sum(a)].get(a, 0) for total, a in zip(sums, powers, strict=True)]
    measure = sum(tile.weight for tile in tiles)
    return [x * prod(map(factorial, a)) / factorial(sum(a)) / measure for x, a in zip(sums, powers, strict=True)]


def matrix_of_means(supports: Sequence[Shape], basis: list[Polynomial], clock: Clock) -> tuple[arb_mat, arb_mat, Any]:
    """V, the coefficients of the basis, one polynomial a column, and the monomials that they belong to."""
    powers = sorted({alpha for p in basis for alpha in p})
    columns = arb_mat([[p.get(alpha, 0) for p in basis] for alpha in powers])
    return arb_mat([means(shape, powers, clock) for shape in supports]) * columns, columns, powers


class LebesgueFunction:
    """Making one proves unisolvence. V is inverted with twice the working precision."""

    def __init__(self, supports: Sequence[Shape], space: str, degree: int, clock: Clock) -> None:
        with ctx.workprec(2 * ctx.prec):
            basis, count = read_space(space, len(supports[0].origin), degree), len(supports)
            require(count >= len(basis), REFUTED, f"{count} supports are too few for {len(basis)} unknowns")
            require(count * len(basis) * ctx.prec <= 2**31, OUT_OF_WORK, "V is past the limit on memory")
            clock.progress(f"inverting the matrix of means with {ctx.prec} bits")
            v, columns, self.powers = matrix_of_means(supports, basis, clock)
            try:
                inverse = v.inv() if count == len(basis) else (v.transpose() * v).solve(v.transpose())
            except ZeroDivisionError:
                raise Failure(IMPRECISE, "that the matrix of means has full rank") from None
            lagrange = columns * inverse
        # Rounded outward to the working precision. Tiny midpoints where a coefficient is 0 would slow Arb's product.
        rounded = [[arb(0, x.abs_upper()) if x.contains(0) else x * 1 for x in row] for row in lagrange.tolist()]
        self.degree, self.lagrange = degree, arb_mat(rounded)

    def __call__(self, points: Sequence[Vector]) -> list[arb]:
        tables = [[list(accumulate([x] * self.degree, mul, initial=arb(1))) for x in point] for point in points]
        rows = arb_mat([[reduce(mul, map(getitem, table, alpha)) for alpha in self.powers] for table in tables])
        return [sum(map(abs, values)) for values in (rows * self.lagrange).tolist()]


# The cover. A cell is a whole vector v with one even entry. It stands for all vectors within 1 of it in each odd entry.
# On the sphere u = v/|v|, and the first cells lie on the faces of a cube about it. On the cube u_i = pi v_i/v_last.


def first_cells(piece: Shape) -> Iterator[Whole]:
    """They cover the upper half sphere for a ball, the positive orthant for a simplex, and [0, pi]^n for a cube."""
    n = len(piece.axes)
    signs = [(1, -1) if piece.body == "ball" else (1,)] * n + [(1,)]
    for even in [n] if piece.body == "cube" else range(n + 1):
        yield from product(*signs[:even], [2 * sign for sign in signs[even]], *signs[even + 1 :])


def split(cell: Whole) -> Iterator[Whole]:
    return product(*((2 * k - 1, 2 * k + 1) if k % 2 else (2 * k,) for k in cell))


def locate(piece: Shape, cell: Whole, degree: int) -> tuple[Vector, arb]:
    """The centre of a cell, and the lemma's cos(sigma radius), which is not positive for an angle from pi/2 on."""
    square = arb(sum(k * k for k in cell))
    if piece.body == "cube":
        y, angle = [arb.cos_pi_fmpq(fmpq(k, cell[-1])) for k in cell[:-1]], degree * arb.pi() / cell[-1]
    else:  # the cell lies in a ball of radius sqrt(n) about v, which is seen from 0 under the angle asin(sqrt(n)/|v|)
        y = [k * square.rsqrt() if piece.body == "ball" else k * k / square for k in cell[:-1]]
        angle = degree * (1 if piece.body == "ball" else 2) * (len(y) / square).sqrt().asin()
    return piece.at(y), angle.min(2).cos()


def cover(function: LebesgueFunction, piece: Shape, upper: arb, clock: Clock) -> None:
    """Proves that lambda <= upper on the piece, for a positive ``upper``."""
    [crude] = function([piece.at([arb(0, 1)] * len(piece.axes))])  # on one ball about it all, for high dimensions
    waiting, count = [] if crude <= upper else list(first_cells(piece)), 0
    while block := waiting[-256:]:
        del waiting[-256:]
        clock.tick()
        centres, cosines = zip(*(locate(piece, cell, function.degree) for cell in block), strict=True)
        for cell, value, cosine in zip(block, function(centres), cosines, strict=True):
            if not value <= upper * cosine:
                require(not value > upper, REFUTED, "the Lebesgue function rises above the upper bound")
                require(16 * value.rad() < upper * (1 - cosine), IMPRECISE, "the upper bound")  # splitting is no use
                waiting.extend(split(cell))
        clock.progress(f"covering the domain: {(count := count + len(block)):,} cells done, {len(waiting):,} waiting")


def margin(piece: Shape, point: Vector) -> arb:
    """Not negative exactly if the point lies in the piece."""
    offset = arb_mat([list(map(sub, point, piece.origin))]).transpose()
    y = arb_mat(piece.axes).transpose().solve(offset, nonstop=True).entries()
    if piece.body == "ball":
        return 1 - sum(t * t for t in y)
    return reduce(arb.min, [1 - abs(t) for t in y] if piece.body == "cube" else [1 - sum(y), *y])


def prove(shapes: list[Shape], space: str, degree: int, numbers: Vector, clock: Clock) -> None:
    (domain, *supports), (lower, upper, *point) = shapes, map(ball, numbers)
    require(len(domain.axes) >= len(point), MALFORMED, "the domain must have the full dimension")
    tiles = [piece for piece in pieces(domain, clock) if piece.axes]
    require(not all(margin(piece, point) < 0 for piece in tiles), REFUTED, "the point lies outside the domain")
    require(any(margin(piece, point) >= 0 for piece in tiles), IMPRECISE, "that the point lies in the domain")
    function = LebesgueFunction(supports, space, degree, clock)
    [value] = function([point])
    require(not value < lower, REFUTED, "the Lebesgue function at the point is below the lower bound")
    require(not value > upper and upper > 0, REFUTED, "the Lebesgue function rises above the upper bound")
    require(value >= lower, IMPRECISE, "the lower bound")
    for piece in tiles:
        cover(function, piece, upper, clock)


# The certificate.


def digest(certificate: dict[str, Any]) -> str:
    content = {key: value for key, value in certificate.items() if key != "digest"}
    return "sha256:" + hashlib.sha256(json.dumps(content, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def valid_shape(entry: Any, n: int, place: str, clock: Clock) -> Shape:
    with located(place):
        shape: Shape = patiently(64, MALFORMED, read_shape, entry, n)
        patiently(64, MALFORMED, pieces, shape, clock)
    return shape


def first_bits(degree: int, *bounds: str) -> int:
    return 32 + 2 * degree + 10 * max(map(len, bounds)) // 3


def check(certificate: Any, clock: Clock) -> list[Shape]:
    """Returns the supports, and only if all that the certificate claims is proved."""
    require(isinstance(certificate, dict) and "lebesgue" in certificate, MALFORMED, "it holds no bounds on Lambda")
    name, version, verdict, n, degree, space, domain, entries, bounds, proof, saved = record(certificate, *KEYS.split())
    require(saved == digest(certificate), REFUTED, "its content does not match its digest, so it was changed")
    require({type(version), type(n), type(degree)} == {int} and 1 <= n <= 16, MALFORMED, "a count is out of range")
    require((name, version, proof) == (FORMAT, 2, {"kind": "cover"}), MALFORMED, "unknown format, version or proof")
    require(verdict == "unisolvent", REFUTED, "only unisolvent supports have a Lebesgue constant")
    shapes = [valid_shape(domain, n, "domain", clock)]
    shapes += [valid_shape(entry, n, f"support {i}", clock) for i, entry in enumerate(items(entries, 200_000), 1)]
    lower, upper, point, widened = record(bounds, "lower", "upper", "point", "widened")
    numbers = [parse(text) for text in (lower, upper, *items(point, n, n))]
    require(list(map(type, (*numbers[:2], widened))) == [fmpq, fmpq, bool], MALFORMED, "lebesgue has a wrong type")
    patiently(64, MALFORMED, lambda: (read_space(space, n, degree), list(map(ball, numbers))))
    patiently(first_bits(degree, lower, upper), OUT_OF_WORK, prove, shapes, space, degree, numbers, clock)
    return shapes[1:]


# The theorem in words. All of it is written from the parsed numbers, because the file's own text can hide what it
# means: a terminal shows "1.1\n+9\r  " as 1.1. Messages quote that text only with !a, which escapes it.

NO_PLACEMENT = "whether the supports lie in the domain or overlap: the theorem holds either way"
NO_SIGNATURE = "that these are the supports, space and domain you meant: the digest shows changes, but is no signature"
PHRASES = {
    "ball": "the {noun} with centre {center} and radius {radius}",
    "ellipsoid": "the image of the unit ball under y -> c + Ay, where c = {center} and A has the rows {matrix}",
    "parallelotope": "the image of [-1, 1]^{n} under y -> c + Ay, where c = {center} and A has the rows {matrix}",
    "polytope": "the convex hull of {vertices}",
}


def to_decimal(value: fmpq, rounding: str) -> Decimal:
    """Exact if the number has a finite decimal expansion, and otherwise rounded in the given direction."""
    return Context(value.height_bits() * 101 // 100 + 20, rounding).divide(Decimal(str(value.p)), Decimal(str(value.q)))


def proved_bounds(certificate: dict[str, Any]) -> tuple[Decimal, Decimal]:
    """The bounds on Lambda, rounded outward."""
    lower, upper = (parse(certificate["lebesgue"][key]) for key in ("lower", "upper"))
    return to_decimal(lower, ROUND_FLOOR), to_decimal(upper, ROUND_CEILING)


def formula(tree: Tree, context: int = 0) -> str:
    """Text with exactly the value of the tree. The context is 1 for a factor, and 2 for the base of a power."""
    if isinstance(tree, fmpq):
        below, above = to_decimal(tree, ROUND_FLOOR), to_decimal(tree, ROUND_CEILING)
        text = str(below).lower() if below == above else str(tree)
        binding = 2 if tree >= 0 and tree.q == 1 else 1
    elif tree[0] == "+":
        first, *others = map(formula, tree[1:])
        text, binding = first + "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in others), 0
    elif tree[0] == "*":
        text, binding = re.sub(r"^-1\*(?!-)", "-", "*".join(formula(part, 1) for part in tree[1:])), 1
    elif tree[0] == "^" and tree[2] == fmpq(1, 2):
        text, binding = f"sqrt({formula(tree[1])})", 2
    elif tree[0] == "^":
        exponent = str(tree[2]) if tree[2] >= 0 and tree[2].q == 1 else f"({tree[2]})"
        text, binding = f"{formula(tree[1], 2)}^{exponent}", 1
    else:
        text, binding = tree[0] + (f"({', '.join(map(formula, tree[1:]))})" if tree[1:] else ""), 2
    return text if binding >= context else f"({text})"


def noun(kind: str, n: int, count: int = 1) -> str:
    word = {("ball", 2): "disc", ("box", 1): "interval", ("box", 2): "rectangle"}.get((kind, n), kind)
    return word if count == 1 else {"box": "boxes", "simplex": "simplices"}.get(word, word + "s")


def shape_in_words(entry: dict[str, Any], n: int) -> str:
    """A valid shape, exactly and in full."""

    def numbers(value: Any) -> str:
        if not isinstance(value, list):
            return formula(parse(value))
        inner = ", ".join(map(numbers, value))
        return inner if isinstance(value[0], list) else f"({inner})"

    kind = entry["type"]
    if kind == "box":
        sides = (f"[{numbers(a)}, {numbers(b)}]" for a, b in zip(entry["lower"], entry["upper"], strict=True))
        return f"the {noun(kind, n)} {' x '.join(sides)}"
    values = {key: numbers(entry[key]) for key in SHAPES[kind].split()}
    phrase = PHRASES.get(kind, "the {noun} with " + " and ".join(f"{key} {{{key}}}" for key in values))
    return phrase.format(noun=noun(kind, n), n=n, **values)


def space_in_words(space: str, n: int, degree: int) -> tuple[str, str, int]:
    """The name of a valid space, its definition, and the number of polynomials that span it."""
    if space.startswith("span:"):
        members = [formula(member) for member in parse(f"span({space[5:]})")[1:]]
        return f"span:{','.join(members)}", f"the span of {', '.join(members)}", len(members)
    orders = [str(int(order)) for order in space[1:].split(",")]
    condition = {
        "P": f"total degree at most {degree}",
        "Q": f"degree at most {', '.join(orders)} in {'the variables in turn' if orders[1:] else 'each variable'}",
        "S": f"degree at most {orders[0]}, not counting the variables in which a term is linear",
    }[space[0]]
    name = space[0] + ",".join(orders)
    count = comb(degree + n, n) if space[0] == "P" else len(read_space(space, n, degree))
    return name, f"{name}, the polynomials of {condition}", count


def bounding_box(supports: Sequence[Shape]) -> str:
    """A box that holds the supports, with its ends rounded outward to four digits."""

    def number(tree: Tree) -> Any:
        return tree if isinstance(tree, fmpq) else ball(tree)

    def floor(x: Any) -> Decimal:
        if isinstance(x, fmpq):
            return Context(4, ROUND_FLOOR).divide(Decimal(str(x.p)), Decimal(str(x.q)))
        nearest = float(x.lower())
        return Context(4, ROUND_FLOOR).create_decimal(nearest if arb(nearest) <= x else nextafter(nearest, -inf))

    def ends(shape: Shape, i: int) -> list[Any]:
        origin, steps = number(shape.origin[i]), [number(axis[i]) for axis in shape.axes if axis[i] != 0]
        if shape.body not in ("ball", "cube"):
            return [origin, *(origin + step for step in steps)]
        if shape.body == "ball" and len(steps) > 1:
            steps = [sum((arb(step).abs_upper() ** 2 for step in steps), arb(0)).sqrt()]
        return [origin + sign * sum(map(abs, steps)) for sign in (-1, 1)]

    sides = []
    for i in range(len(supports[0].origin)):
        values = [x for shape in supports for x in ends(shape, i)]
        lower, upper = min(map(floor, values)), min(floor(-x) for x in values).copy_negate()
        sides.append(f"[{lower or 0}, {upper or 0}]".lower())
    return " x ".join(sides)


def setting(certificate: dict[str, Any], supports: Sequence[Shape]) -> list[str]:
    """What a certificate that has passed its check is about, one part to a line."""
    n, degree, count = len(supports[0].origin), certificate["degree"], len(supports)
    _, space, unknowns = space_in_words(certificate.get("space", f"P{degree}"), n, degree)
    kinds = Counter(entry["type"] for entry in certificate["supports"])
    summary = ", ".join(f"{k} {noun(kind, n, k)}" for kind, k in kinds.items())
    domain = shape_in_words(certificate["domain"], n) if "domain" in certificate else "none is stated"
    problem = (
        "interpolation" if count == unknowns else "unweighted least squares" if count > unknowns else "too few data"
    )
    which = "only the zero polynomial" if certificate["verdict"] == "unisolvent" else "a nonzero polynomial"
    lines = [
        f"space: {space}; its dimension is {unknowns}",
        f"domain: {domain}" + "; the verdict does not depend on it" * ("lebesgue" not in certificate),
        f"supports: {summary}, within {patiently(64, OUT_OF_WORK, bounding_box, supports)}",
        f"problem: {problem}, with {count} mean{'s' * (count > 1)} for {unknowns} unknown{'s' * (unknowns > 1)}",
        f"verdict: {which} of the space has mean zero over every support",
    ]
    constant = "Lebesgue constant: the largest absolute value on the domain of a fit to means between -1 and 1"
    return lines + [constant] * ("lebesgue" in certificate)


def brief(text: str, what: str) -> str:
    """For a headline. The setting below it has the text in full."""
    return text if len(text) <= 60 else f"the stated {what}"


def theorem(certificate: dict[str, Any], supports: Sequence[Shape]) -> str:
    """All that `check` has proved, and what it has not."""
    n, (lower, upper) = certificate["dimension"], proved_bounds(certificate)
    space = brief(space_in_words(certificate["space"], n, certificate["degree"])[0], "span")
    domain = brief(shape_in_words(certificate["domain"], n), "domain")
    headline = f"proved: unisolvent for {space}, and on {domain}, {lower} <= Lambda <= {upper}"
    omissions = [f"not checked: {item}" for item in (NO_PLACEMENT, NO_SIGNATURE)]
    return "\n".join([headline, *setting(certificate, supports), *omissions])


# The program.


def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(dict(pairs)) == len(pairs), MALFORMED, "a key is given twice")
    return dict(pairs)


def show(progress: str) -> None:
    if os.isatty(2):
        os.write(2, f"\r{progress:70}\r".encode())


def main(arguments: list[str]) -> tuple[int, str]:
    """The exit code, and the outcome in words."""
    try:
        require(len(arguments) in (1, 2), MALFORMED, "usage: python check.py proof.json [SECONDS, by default 600]")
        clock = Clock(float(arguments[1]) if arguments[1:] else 600, show)
        with open(arguments[0], "rb") as file:
            found = json.load(file, object_pairs_hook=unique)
    except (OSError, ValueError, RecursionError) as error:
        raise Failure(MALFORMED, f"cannot read it: {error}") from None
    return 0, theorem(found, check(found, clock))


if __name__ == "__main__":
    try:
        code, outcome = main(sys.argv[1:])
    except Failure as failure:
        code, outcome = failure.args[0], f"NOT PROVED: {failure.args[1]}"
    except Exception as error:  # left alone, Python would exit with 1, which means "false"
        code, outcome = OUT_OF_WORK if isinstance(error, MemoryError) else CRASHED, f"no result: {error!a}"
    with suppress(OSError, ValueError):
        show("")
        os.write(1, f"{outcome}\n".encode("ascii", "backslashreplace"))
        sys.exit(code)
    sys.exit(CRASHED)
