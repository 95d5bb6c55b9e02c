"""Exact real numbers for geometric predicates: quick when rational or clearly signed, and exact otherwise."""

import operator
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import sympy
from flint import arb, fmpq, fmpq_mat

from histosym.errors import InputError, UndecidedError
from histosym.numbers import balls
from histosym.numbers.fields import tower
from histosym.numbers.fields.tower import Field
from histosym.numbers.precision import at_precision

PRECISION = 640  # bits; callers work under at_precision(PRECISION)
_FIELD_WORK = 10**8

Real = Any  # an fmpq or a LazyReal
Coordinates = Sequence[Real]
Rows = Sequence[Coordinates]
ZERO, ONE = fmpq(0), fmpq(1)


class LazyReal:
    """A ball around a number, and its recipe: a SymPy number, or an operation and two operands.

    The recipe is followed in exact arithmetic only if the ball leaves a sign open.
    """

    __slots__ = ("ball", "recipe")

    def __init__(self, ball: arb, recipe: Any) -> None:
        self.ball, self.recipe = ball, recipe

    def __add__(self, other: Real) -> Real:
        return self if other == 0 else _combine(operator.add, self, other)

    def __sub__(self, other: Real) -> Real:
        return ZERO if other is self else self if other == 0 else _combine(operator.sub, self, other)

    def __rsub__(self, other: Real) -> Real:
        return _combine(operator.sub, other, self)

    def __mul__(self, other: Real) -> Real:
        return ZERO if other == 0 else self if other == 1 else _combine(operator.mul, self, other)

    def __truediv__(self, other: Real) -> Real:
        return ONE if other is self else self if other == 1 else _combine(operator.truediv, self, other)

    def __rtruediv__(self, other: Real) -> Real:
        return ZERO if other == 0 else _combine(operator.truediv, other, self)

    def __neg__(self) -> Real:
        return ZERO - self

    __radd__, __rmul__ = __add__, __mul__


def _combine(operation: Callable[[Any, Any], Any], a: Real, b: Real) -> LazyReal:
    return LazyReal(operation(getattr(a, "ball", a), getattr(b, "ball", b)), (operation, a, b))


def _steps(x: LazyReal) -> list[LazyReal]:
    """Every number that x was computed from, once, and each after its operands. The last is x."""
    done: dict[LazyReal, None] = {}
    stack = [x]
    while stack:
        operands = stack[-1].recipe[1:] if isinstance(stack[-1].recipe, tuple) else ()
        if waiting := [operand for operand in operands if isinstance(operand, LazyReal) and operand not in done]:
            stack += waiting
        else:
            done[stack.pop()] = None
    return list(done)


def _replay(steps: list[LazyReal], convert: Callable[[sympy.Expr], Any]) -> Any:
    """The last of the steps, in another arithmetic."""
    values: dict[LazyReal, Any] = {}

    def value(x: Real) -> Any:
        return values[x] if isinstance(x, LazyReal) else convert(sympy.Rational(int(x.numerator), int(x.denominator)))

    for step in steps:
        recipe = step.recipe
        values[step] = recipe[0](*map(value, recipe[1:])) if isinstance(recipe, tuple) else convert(recipe)
    return values[steps[-1]]


def real(number: sympy.Expr) -> Real:
    """A SymPy number as an fmpq if it is rational, and else as a `LazyReal`."""
    return fmpq(number.p, number.q) if number.is_Rational else _irrational(number)


@lru_cache(maxsize=2**14)
def _irrational(number: sympy.Expr) -> LazyReal:
    """Cached, so that a number typed twice is one object and cancels without a test."""
    for precision in (PRECISION, 4096, 32768):
        with at_precision(precision):
            enclosure = balls.enclose(number)
        if enclosure.is_finite():
            break
    return LazyReal(enclosure, number)


def evident_sign(x: Real) -> int | None:
    """The sign, if it shows without a zero test."""
    value = x.ball if isinstance(x, LazyReal) else x
    return 1 if value > 0 else -1 if value < 0 else 0 if value == 0 else None


def sign(x: Real) -> int:
    """The proved sign. Raises `UndecidedError` if there is none."""
    if (found := evident_sign(x)) is not None:
        return found
    steps = _steps(x)
    with suppress(UndecidedError, InputError, ZeroDivisionError):
        field = Field([step.recipe for step in steps if not isinstance(step.recipe, tuple)], work=_FIELD_WORK)
        if tower.is_zero(_replay(steps, field)):
            return 0
    for precision in (4096, 32768):
        with at_precision(precision):
            if (found := evident_sign(_replay(steps, balls.enclose))) is not None:
                return found
    raise UndecidedError("a number cannot be told from zero")


def ball(x: Real) -> arb:
    """An Arb ball that holds x."""
    return x.ball if isinstance(x, LazyReal) else arb(x)


def bounds(x: Real) -> tuple[fmpq, fmpq]:
    """A rational at or below x, and one at or above it."""
    if not isinstance(x, LazyReal):
        return x, x
    if not x.ball.is_finite():
        raise UndecidedError("a number cannot be bounded")
    return x.ball.lower().fmpq(), x.ball.upper().fmpq()


def dot(u: Coordinates, v: Coordinates) -> Real:
    return sum(map(operator.mul, u, v), ZERO)


def minus(u: Coordinates, v: Coordinates) -> tuple[Real, ...]:
    """u - v, in any arithmetic."""
    return tuple(map(operator.sub, u, v))


def resolvent(matrix: Rows) -> tuple[list[Real], list[Rows]]:
    """The coefficients of det(t - matrix) and of adj(t - matrix), highest first (Faddeev–LeVerrier)."""
    n = len(matrix)
    determinant, adjugate = [ONE], []
    product: Rows = [[ZERO] * n] * n
    for k in range(1, n + 1):
        term = [[x + determinant[-1] if i == j else x for j, x in enumerate(row)] for i, row in enumerate(product)]
        product = [[dot(row, column) for column in zip(*term, strict=True)] for row in matrix]
        determinant.append(sum((product[i][i] for i in range(n)), ZERO) / -k)
        adjugate.append(term)
    return determinant, list(adjugate)


def _is_rational(matrix: Rows) -> bool:
    return not any(isinstance(x, LazyReal) for row in matrix for x in row)


def scaled_inverse(matrix: Rows) -> tuple[Rows, Real]:
    """``rows`` and a positive ``scale`` with matrix⁻¹ = rows/scale. Irrational numbers are never divided by."""
    if _is_rational(matrix):
        return fmpq_mat(list(map(list, matrix))).inv().tolist(), ONE
    determinant, adjugate = resolvent(matrix)
    side = sign(determinant[-1])
    return [[x * -side for x in row] for row in adjugate[-1]], determinant[-1] * side


def independent(vectors: Iterable[Coordinates], most: int) -> dict[int, int]:
    """Up to ``most`` vectors that no earlier ones span, as a dictionary from the index of each to its pivot's axis.

    The chosen vectors stay independent when they are cut down to those axes.
    """
    axes: dict[int, int] = {}
    reduced: list[Coordinates] = []
    for place, vector in enumerate(vectors):
        if len(axes) == most:
            break
        for axis, row in zip(axes.values(), reduced, strict=True):
            factor = vector[axis] / row[axis]
            vector = [ZERO if i == axis else x - factor * row[i] for i, x in enumerate(vector)]
        pivots = (i for test in (evident_sign, sign) for i, x in enumerate(vector) if test(x))
        if (pivot := next(pivots, None)) is not None:
            axes[place] = pivot
            reduced.append(vector)
    return axes


def centroid(points: Rows) -> Coordinates:
    return [sum(values, ZERO) / len(points) for values in zip(*points, strict=True)]


def inward_normal(face: Rows, inner: Coordinates) -> Coordinates:
    """For the hyperplane that the points of ``face`` span, a normal toward a point off it."""
    edges = [minus(point, face[0]) for point in face[1:]]
    if len(face) > len(inner):
        edges = [edges[place] for place in independent(edges, len(inner) - 1)]
    rows = [*map(list, edges), list(minus(inner, face[0]))]
    if _is_rational(rows):
        return fmpq_mat(rows).solve(fmpq_mat([[0]] * len(edges) + [[1]])).entries()
    return [row[-1] for row in scaled_inverse(rows)[0]]
