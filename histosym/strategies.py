"""Hypothesis strategies for exact shapes, configurations and affine maps, to test conjectures of your own.

Every number drawn is a small SymPy rational, so exact arithmetic is quick and a failing case shrinks to a readable
one. They need the ``strategies`` extra.

>>> from hypothesis import given
>>> @given(shapes(2), affine_maps(2))
... def test_centroids_follow_the_map(shape, mapping):
...     assert mapping(shape).centroid == mapping(shape.centroid)
>>> test_centroids_follow_the_map()
"""

from collections.abc import Sequence
from itertools import product
from math import ceil, floor
from operator import index
from typing import Any

import sympy

try:
    from hypothesis import strategies as st
except ImportError as error:
    raise ImportError("histosym.strategies needs Hypothesis: pip install hypothesis") from error

from histosym import limits
from histosym.configuration import Configuration
from histosym.errors import InputError, checked_dimension, checked_whole
from histosym.functionals import Functional
from histosym.geometry import (
    AffineMap,
    Annulus,
    Ball,
    Box,
    Ellipsoid,
    Parallelotope,
    Point,
    Polygon,
    Polytope,
    Shape,
    Simplex,
)
from histosym.numbers.exact import Vector, exact
from histosym.spaces import Space, as_space
from histosym.spaces.kinds import checked_degree, count_unknowns
from histosym.spaces.monomials import exponents, variables
from histosym.theorems.orbits import orbit_counts

__all__ = [
    "affine_maps",
    "configurations",
    "functionals",
    "points",
    "polynomials",
    "rationals",
    "rings",
    "shapes",
    "translates",
]

#: One value, or a strategy that draws it.
Integers = int | st.SearchStrategy[int]

_DIMENSIONS = st.integers(1, 3)
_DEGREES = st.integers(0, 3)
_DEFAULT_KINDS = ("point", "ball", "ellipsoid", "box", "parallelotope", "simplex", "polygon")
_KINDS = (*_DEFAULT_KINDS, "polytope", "annulus", "edge", "face")
_COMPASS = ((1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1))


def rationals(low: Any = -1, high: Any = 1, *, denominator: int = 60) -> st.SearchStrategy[sympy.Rational]:
    """Rational numbers on a grid.

    Parameters
    ----------
    low, high : number, optional
        The ends of the closed range, by default -1 and 1.
    denominator : int, default 60
        The numbers are multiples of 1/denominator.

    Returns
    -------
    SearchStrategy of sympy.Rational
        The strategy.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(rationals(0, 2, denominator=4))
    ... def test(drawn):
    ...     assert 0 <= drawn <= 2 and (4 * drawn).is_Integer
    >>> test()
    """
    denominator = checked_whole(denominator, "the denominator", 1, 10**limits.MAX_DIGITS)
    ends = ceil(exact(low) * denominator), floor(exact(high) * denominator)
    return st.integers(*ends).map(lambda top: sympy.Rational(top, denominator))


def points(dimension: int) -> st.SearchStrategy[Vector]:
    """Points of the cube [-1, 1]ⁿ.

    Parameters
    ----------
    dimension : int
        The number of coordinates.

    Returns
    -------
    SearchStrategy of tuple of sympy.Rational
        The strategy.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(points(3))
    ... def test(drawn):
    ...     assert len(drawn) == 3 and max(map(abs, drawn)) <= 1
    >>> test()
    """
    return st.tuples(*[rationals()] * checked_dimension(dimension))


def polynomials(dimension: int, degree: int) -> st.SearchStrategy[sympy.Expr]:
    """Polynomials in x, y, z (x1..xn above three dimensions), with whole coefficients from -5 to 5.

    Parameters
    ----------
    dimension : int
        The number of variables.
    degree : int
        The largest total degree.

    Returns
    -------
    SearchStrategy of sympy.Expr
        The strategy.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(polynomials(1, 2))
    ... def test(drawn):
    ...     assert drawn.diff(sympy.Symbol("x"), 3) == 0
    >>> test()
    """
    dimension, degree = checked_dimension(dimension), checked_degree(degree)
    monomials = [sympy.Mul(*map(pow, variables(dimension), alpha)) for alpha in exponents(dimension, degree)]
    terms = st.tuples(*(st.integers(-5, 5).map(monomial.__mul__) for monomial in monomials))
    return terms.map(lambda parts: sympy.Add(*parts))


@st.composite
def affine_maps(draw: st.DrawFn, dimension: Integers = _DIMENSIONS) -> AffineMap:
    """Invertible maps, with shears and reflections.

    Parameters
    ----------
    dimension : int or strategy, optional
        The dimension, by default 1 to 3.

    Returns
    -------
    SearchStrategy of AffineMap
        The strategy.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(affine_maps(2))
    ... def test(drawn):
    ...     assert drawn.inverse()(drawn((1, 2))) == (1, 2)
    >>> test()
    """
    n = _resolve(draw, dimension)
    return AffineMap(2 * _regular_matrix(draw, n), draw(points(n)))


@st.composite
def shapes(draw: st.DrawFn, dimension: Integers = _DIMENSIONS, *, kinds: Sequence[str] | None = None) -> Shape:
    """Shapes inside the cube [-1, 1]ⁿ.

    Parameters
    ----------
    dimension : int or strategy, optional
        The dimension, by default 1 to 3.
    kinds : sequence of str, optional
        The types, named as in a configuration file. The default is points and all solids but "polytope" and
        "annulus". The kinds "edge" and "face" give simplices of lower dimension.

    Returns
    -------
    SearchStrategy of Shape
        The strategy.

    Raises
    ------
    InputError
        On a draw, if a kind is unknown, or none of them exists in the dimension.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(shapes(3, kinds=["face"]))
    ... def test(drawn):
    ...     assert drawn.own_dimension == 2
    >>> test()
    """
    n = _resolve(draw, dimension)
    size = draw(rationals("1/20", "1/2"))
    return _shape(draw, draw(_kinds(kinds, n)), draw(_centers(n, size)), size)


@st.composite
def functionals(
    draw: st.DrawFn,
    dimension: Integers = _DIMENSIONS,
    *,
    kinds: Sequence[str] | None = None,
    order: int = 2,
    components: int = 1,
) -> Functional:
    """Data of every sort on shapes inside the cube [-1, 1]ⁿ.

    Each averages up to three derivatives, with coefficients of degree at most 1. A ball, an ellipsoid or a segment may
    have a profile.

    Parameters
    ----------
    dimension : int or strategy, optional
        The dimension, by default 1 to 3.
    kinds : sequence of str, optional
        The types of shape, as for `shapes`.
    order : int, default 2
        The highest order of a derivative.
    components : int, default 1
        The number of components of the fields that the data are taken of, or 1 for scalars.

    Returns
    -------
    SearchStrategy of Functional
        The strategy.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(functionals(2, kinds=["point"], order=1, components=3))
    ... def test(drawn):
    ...     assert drawn.order <= 1 and 1 <= drawn.components <= 3
    >>> test()
    """
    count = checked_whole(components, "the number of components", 1, limits.MAX_COMPONENTS)
    shape = draw(shapes(dimension, kinds=kinds))
    names = [symbol.name for symbol in variables(shape.dimension)]
    derivatives = st.lists(st.sampled_from(names), max_size=checked_whole(order, "the order", 0, limits.MAX_DEGREE))
    terms = st.tuples(
        st.sampled_from(["", *(f"{name}*" for name in names)]),
        st.sampled_from([f"u{k + 1}" for k in range(count)] if count > 1 else ["u"]),
        derivatives.map(lambda axes: "_" * bool(axes) + "".join(sorted(axes))),
    ).map("".join)
    chosen = draw(st.lists(terms, min_size=1, max_size=3, unique=True))
    of = "+".join(draw(st.sampled_from(["", "2*", "(-1)*", "(-3)*"])) + term for term in chosen)
    radial = isinstance(shape, Ball | Ellipsoid) or shape.own_dimension == 1
    alpha = draw(rationals("-3/4", 3, denominator=4)) if radial else 0
    return Functional(shape, of, f"jacobi:{alpha}" if alpha else None)


@st.composite
def configurations(
    draw: st.DrawFn,
    dimension: Integers = _DIMENSIONS,
    degree: Integers = _DEGREES,
    *,
    kinds: Sequence[str] | None = None,
    disjoint: bool = False,
    space: Space | str | None = None,
) -> Configuration:
    """As many supports as unknowns, inside the domain [-1, 1]ⁿ. Most are unisolvent, but not all.

    Parameters
    ----------
    dimension : int or strategy, optional
        The dimension, by default 1 to 3.
    degree : int or strategy, optional
        The total degree, by default 0 to 3.
    kinds : sequence of str, optional
        The types of shape, as for `shapes`.
    disjoint : bool, default False
        Whether each support lies in a cell of its own, so that none overlap.
    space : Space or str, optional
        A space, such as "Q2", in place of the degree.

    Returns
    -------
    SearchStrategy of Configuration
        The strategy.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(configurations(2, space="Q1"))
    ... def test(drawn):
    ...     assert len(drawn) == 4
    >>> test()
    """
    n, d = _resolve(draw, dimension), _resolve(draw, degree)
    stated = None if space is None else as_space(space, n)
    count = count_unknowns(n, d) if stated is None else stated.size
    if not disjoint:
        return Configuration(_distinct(draw, shapes(n, kinds=kinds), count), _cube(n), space=stated)
    side = (d if stated is None else stated.degree) + 2  # each support lies strictly inside its own cell of a grid
    supports = []
    for cell in _distinct(draw, st.tuples(*[st.integers(0, side - 1)] * n), count):
        center = tuple((2 * i + 1 + jitter / 4) / side - 1 for i, jitter in zip(cell, draw(points(n)), strict=True))
        supports.append(_shape(draw, draw(_kinds(kinds, n)), center, draw(rationals("1/10", "7/10")) / side))
    return Configuration(supports, _cube(n), space=stated)


@st.composite
def translates(
    draw: st.DrawFn,
    dimension: Integers = _DIMENSIONS,
    degree: Integers = _DEGREES,
    *,
    kinds: Sequence[str] | None = None,
) -> Configuration:
    """As many translates of one shape as unknowns, inside the domain [-1, 1]ⁿ.

    Parameters
    ----------
    dimension : int or strategy, optional
        The dimension, by default 1 to 3.
    degree : int or strategy, optional
        The total degree, by default 0 to 3.
    kinds : sequence of str, optional
        The types of shape, as for `shapes`.

    Returns
    -------
    SearchStrategy of Configuration
        The strategy.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(translates(2, 1))
    ... def test(drawn):
    ...     assert len({support.measure for support in drawn}) == 1
    >>> test()
    """
    n, d = _resolve(draw, dimension), _resolve(draw, degree)
    size = draw(rationals("1/20", "1/2"))
    shape = _shape(draw, draw(_kinds(kinds, n)), (sympy.S.Zero,) * n, size)
    shifts = _distinct(draw, _centers(n, size), count_unknowns(n, d))
    return Configuration([AffineMap.translation(shift)(shape) for shift in shifts], _cube(n))


@st.composite
def rings(draw: st.DrawFn, dimension: Integers = _DIMENSIONS, degree: Integers = _DEGREES) -> Configuration:
    """The orbit algorithm: balls on spheres about the origin, one ball radius a sphere, the fullest sphere first.

    The balls lie inside the unit ball. Their centres are distinct, which in space need not make them unisolvent.

    Parameters
    ----------
    dimension : int or strategy, optional
        The dimension, by default 1 to 3.
    degree : int or strategy, optional
        The total degree, by default 0 to 3.

    Returns
    -------
    SearchStrategy of Configuration
        The strategy.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(rings(2, 2))
    ... def test(drawn):
    ...     assert len({ball.radius for ball in drawn.supports[:5]}) == 1
    >>> test()
    """
    n, d = _resolve(draw, dimension), _resolve(draw, degree)
    counts = orbit_counts(n, d)
    supports = []
    for count, orbit in zip(counts, _distinct(draw, rationals("1/20", "19/20"), len(counts)), strict=True):
        radius = (1 - orbit) * draw(rationals("1/20", 1))
        supports += [Ball([orbit * x for x in unit], radius) for unit in _distinct(draw, _unit_vectors(n), count)]
    return Configuration(supports, Ball([0] * n, 1))


def _resolve(draw: st.DrawFn, value: Integers) -> int:
    return index(draw(value) if isinstance(value, st.SearchStrategy) else value)


def _distinct(draw: st.DrawFn, elements: st.SearchStrategy[Any], count: int) -> list[Any]:
    return draw(st.lists(elements, min_size=count, max_size=count, unique=True))


def _centers(n: int, size: sympy.Expr) -> st.SearchStrategy[Vector]:
    return st.tuples(*[rationals(size - 1, 1 - size)] * n)


def _cube(n: int) -> Box:
    return Box([-1] * n, [1] * n)


def _kinds(kinds: Sequence[str] | None, n: int) -> st.SearchStrategy[str]:
    names = list(_DEFAULT_KINDS) if kinds is None else [kinds] if isinstance(kinds, str) else list(kinds)
    if unknown := [name for name in names if name not in _KINDS]:
        raise InputError(f"there is no shape {unknown[0]!r} to draw; choose from {', '.join(_KINDS)}")
    exists = {"polygon": n == 2, "annulus": n > 1, "edge": n > 1, "face": n > 2}
    if not (possible := [name for name in names if exists.get(name, True)]):
        raise InputError(f"none of the kinds {names} exists in dimension {n}")
    return st.sampled_from(possible)


def _unit_vectors(n: int) -> st.SearchStrategy[Vector]:
    """Rational points of the unit sphere, by stereographic projection."""
    if n == 1:
        return st.sampled_from([(sympy.S.One,), (-sympy.S.One,)])

    def lift(t: Vector) -> Vector:
        square = sum(x * x for x in t)
        return tuple(x / (1 + square) for x in (1 - square, *(2 * x for x in t)))

    return st.tuples(*[rationals(-4, 4, denominator=12)] * (n - 1)).map(lift)


def _regular_matrix(draw: st.DrawFn, n: int) -> sympy.Matrix:
    """P·L·U with no zero on the diagonal of U, scaled so that no absolute row sum passes 1."""
    lower, upper = sympy.eye(n), sympy.eye(n)
    for i, j in product(range(n), repeat=2):
        pivots = st.sampled_from([1, 2, 3, -1, -2, -3])
        (lower if i > j else upper)[i, j] = draw(pivots if i == j else st.integers(-2, 2))
    matrix = (lower * upper)[list(draw(st.permutations(range(n)))), :]
    return matrix / max(sum(map(abs, row)) for row in matrix.tolist())


def _shape(draw: st.DrawFn, kind: str, center: Vector, size: sympy.Expr) -> Shape:
    """A shape inside the cube of half-width ``size`` about ``center``."""
    n = len(center)
    if kind == "point":
        return Point(center)
    if kind == "ball":
        return Ball(center, size)
    if kind == "annulus":
        return Annulus(center, size * draw(rationals("1/10", "9/10", denominator=10)), size)
    place = AffineMap.scaling(size, center)
    lengths = rationals("1/4", 1, denominator=4)
    if kind == "box":
        half = [draw(lengths) for _ in center]
        return Box(place([-x for x in half]), place(half))
    if kind == "polygon":  # star-shaped about the centre, and seldom convex
        rays = [(draw(lengths), ray) for ray in _COMPASS if 0 in ray or draw(st.booleans())]
        return Polygon([place((length * x, length * y)) for length, (x, y) in rays])
    matrix = _regular_matrix(draw, n)
    if kind in ("ellipsoid", "parallelotope"):
        return (Ellipsoid if kind == "ellipsoid" else Parallelotope)(center, size * matrix)
    corners = [place(matrix * corner) for corner in [-sympy.ones(n, 1), *sympy.eye(n).columnspace()]]
    if kind == "polytope":  # on a coarse grid, the further points often share a facet or lie inside
        further = st.lists(st.tuples(*[rationals(denominator=2)] * n), min_size=1, max_size=4)
        return Polytope([*corners, *(place(matrix * sympy.Matrix(point)) for point in draw(further))])
    return Simplex(corners[: {"edge": 2, "face": 3, "simplex": n + 1}[kind]])
