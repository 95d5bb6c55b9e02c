"""The smallest matrices whose singular values, taken together, are those of a configuration."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial, reduce
from operator import or_
from typing import Any, NamedTuple

import numpy as np
import sympy

from histosym import limits
from histosym.assembly import matrix
from histosym.assembly.exact import piece_numbers
from histosym.configuration import Configuration
from histosym.errors import InputError, UndecidedError
from histosym.exact.elimination import independent_columns
from histosym.functionals import are_tiled_means
from histosym.geometry import Point
from histosym.geometry.cubature import Convert
from histosym.geometry.reals import minus
from histosym.geometry.relations import are_written_alike
from histosym.numbers.balls import sign
from histosym.numbers.exact import Vector, substitute
from histosym.numbers.fields import is_zero
from histosym.numbers.unevaluated import Unevaluated
from histosym.progress import Progress
from histosym.theorems.account import holds_of
from histosym.theorems.algebra import expanded
from histosym.theorems.hypotheses import shift_check, squared_radius
from histosym.theorems.orbits import (
    Rings,
    find_rings,
    radial_matrix,
    radial_orders,
    ring_fault,
    sphere_monomials,
    squared_length,
)
from histosym.unisolvence.verdict import certify


@dataclass(frozen=True)
class System:
    """A matrix with no fewer rows than columns, which ``build`` makes from ``numbers`` in any ring.

    It is singular where its columns are dependent. ``judge`` may know a better way to tell that it is not, at a value.
    """

    name: str
    numbers: Sequence[sympy.Expr]
    build: Callable[[Convert], Any]
    judge: Callable[[sympy.Expr], bool | None] | None = None

    def is_regular(self, symbol: sympy.Symbol, value: sympy.Expr) -> bool | None:
        """Whether the columns are independent at this value of the symbol. None if neither answer is proved."""
        with suppress(InputError, UndecidedError):
            if self.judge:
                return self.judge(value)
        with suppress(InputError, UndecidedError):
            at = cache(lambda number: substitute(number, {symbol: value}))  # `build` derives further numbers from α
            numbers = list(map(at, set(self.numbers)))
            return independent_columns(lambda convert: self.build(lambda x: convert(at(x))), numbers)
        return None


def scalar(name: str, number: sympy.Expr) -> System:
    """The 1 by 1 system that is singular where the number is zero."""
    return System(name, [number], lambda convert: [[convert(number)]])


def reduced(config: Configuration, sample: sympy.Expr | None, progress: Progress) -> tuple[str, list[System]]:
    """A sentence on the method, and the systems. The configuration must exist at the value ``sample``, if any."""
    method, config = "", config.with_domain(None)
    if are_tiled_means(config.data):  # both reductions are false for derivatives, weights and annuli
        if points := _points_for_translates(config):
            method, config = "the supports are translates, so only their places count; ", points
        with suppress(UndecidedError):
            rings = None if sample is None else find_rings(_at(config, sample), None, progress)[1]
            if rings and (systems := _of_rings(config, rings)):
                return method + "rings about one centre, by the orbit criterion", systems
    method += "by the determinant of V" if len(config) == config.unknowns else "by the minors of V"
    return method, [verdict_system(config)]


def _points_for_translates(config: Configuration) -> Configuration | None:
    """Points with the same verdict at all values of the symbol, if the translation theorem gives them."""
    supports = config.plain_means("replacing translates by points")
    if all(are_written_alike(supports[0], other) for other in supports) and shift_check(config.space).holds:
        return config.with_supports(Point(support.pieces[0].offset) for support in supports)
    return None


def verdict_system(config: Configuration) -> System:
    config = config.with_domain(None)
    config.require_matrix_fits(sparse=True)
    return System(
        "V",
        [*piece_numbers(config.data), *config.space.numbers()],
        lambda convert: matrix(config.data, config.space, convert),
        lambda value: holds_of(certify(_at(config, value)).verdict),
    )


def _at(config: Configuration, value: sympy.Expr) -> Configuration:
    return config.subs(dict.fromkeys(config.free_symbols, value))


def _of_rings(config: Configuration, rings: Rings) -> list[System] | None:
    """The systems of the orbit criterion, for rings that were seen at one value of the symbol.

    The result is None unless they are rings, about the same centre, at all values.
    """
    n, degree, place = config.dimension, config.degree, rings.mapping or tuple
    supports, systems, squares = config.plain_means("the orbit criterion"), [], []
    for j, (members, (orbit, ball)) in enumerate(zip(rings.members, rings.squares, strict=True)):
        shapes = [supports[i] for i in members]
        seen = [minus(rings.nodes[i], rings.centre) for i in members]
        nodes = [minus(place(shape.centroid), rings.centre) for shape in shapes]
        moves = any(x.free_symbols for node in nodes for x in node)
        if any(shape.free_symbols for shape in shapes):
            ball = _common([squared_radius(shape, rings.mapping) for shape in shapes])
            orbit = _common(list(map(squared_length, nodes))) if moves else orbit
            if ball is None or orbit is None:
                return None
        squares.append((expanded(orbit), expanded(ball)))
        name = f"the centres of ring {j + 1}"
        if len(members) > 1 and moves and not _keep_their_pattern(nodes, seen):
            systems.append(_on_sphere(name, nodes, degree - 2 * j))
        elif len(members) > 1:
            judge = partial(_are_unisolvent, seen, members, degree - 2 * j)
            systems.append(replace(_on_sphere(name, seen, degree - 2 * j), judge=judge))
            systems += [scalar(f"the radius of ring {j + 1}", squares[j][0])] * moves
    for m in radial_orders(n, degree):
        numbers = sum(squares[: (degree - m) // 2 + 1], ())
        systems.append(System(f"R_{m}", numbers, partial(radial_matrix, n, degree, m, squares)))
    return systems


def _common(values: Sequence[sympy.Expr | None]) -> sympy.Expr | None:
    """The one function of the symbol that all the values are proved to be."""
    known = [value for value in dict.fromkeys(values) if value is not None]
    if None in values or not all(is_zero(value - known[0]) for value in known[1:]):
        return None
    return min(known[:8], key=sympy.count_ops)


def _keep_their_pattern(nodes: list[Vector], seen: list[Vector]) -> bool:
    """Whether the nodes are always those seen, scaled; in the plane, times a complex number, so turned too."""
    axis = next((axis for axis, x in enumerate(seen[0]) if sign(x)), None)
    if axis is None:
        return False

    def times(a: Vector, b: Vector) -> Vector:
        if len(a) == 2:
            return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]
        return tuple(x * b[axis] for x in a)

    differences = (minus(times(now, seen[0]), times(then, nodes[0])) for now, then in zip(nodes, seen, strict=True))
    return all(is_zero(x) for difference in differences for x in difference)


def _are_unisolvent(nodes: list[Vector], members: list[int], degree: int, value: sympy.Expr) -> bool:
    return ring_fault(nodes, members, degree) is None


def _on_sphere(name: str, nodes: list[Vector], degree: int) -> System:
    """The matrix E_j of the orbit criterion."""

    def build(convert: Convert) -> np.ndarray:
        monomials = [((alpha, sympy.S.One),) for alpha in sphere_monomials(len(nodes[0]), degree)]
        return matrix(list(map(Point, nodes)), monomials, convert)

    return System(name, [x for node in nodes for x in node], build)


# ----------------------------------------------------------------------------------------------------------------------
# Matrices of rational functions of the symbol, brought to polynomials with rational or ball coefficients.


def constants(number: sympy.Expr) -> list[sympy.Expr] | None:
    """The numbers from which +, -, × and ÷ build this function of the symbol. None if they do not suffice."""
    if not number.free_symbols:
        return [number]
    if isinstance(number, Unevaluated):
        return constants(number.args[0])
    if not (number.is_Symbol or number.is_Add or number.is_Mul or _is_power(number)):
        return None
    parts = list(map(constants, number.args))
    return None if None in parts else [x for part in parts for x in part or ()]


def _is_power(number: sympy.Expr) -> bool:
    return bool(number.is_Pow and number.exp.is_Integer)


class _Ratio:
    """A polynomial over powers of the data's own divisors. Nothing is cancelled, so no zero test is needed."""

    __slots__ = ("below", "divisors", "top")

    def __init__(self, top: Any, below: Counter[sympy.Expr], divisors: dict[sympy.Expr, Any]) -> None:
        self.top, self.below, self.divisors = top, below, divisors

    def over(self, below: Counter[sympy.Expr]) -> Any:
        """The numerator over a multiple of the denominator."""
        if not below:
            return self.top
        return math.prod((self.divisors[key] ** power for key, power in (below - self.below).items()), start=self.top)

    def __add__(self, other: "_Ratio | int") -> "_Ratio":
        if isinstance(other, int):
            other = _Ratio(type(self.top)([other]), Counter(), self.divisors)
        below = self.below | other.below if other.below else self.below
        return _Ratio(self.over(below) + other.over(below), below, self.divisors)

    def __mul__(self, other: "_Ratio | int") -> "_Ratio":
        if isinstance(other, int):
            return _Ratio(self.top * other, self.below, self.divisors)
        return _Ratio(self.top * other.top, self.below + other.below if other.below else self.below, self.divisors)

    def __sub__(self, other: "_Ratio") -> "_Ratio":
        return self + other * -1

    __radd__, __rmul__ = __add__, __mul__


class Polynomials(NamedTuple):
    """Entry [i][j] lists the coefficients of a polynomial in u, where u is the symbol to the power ``step``."""

    entries: list[list[list[Any]]]
    step: int
    degree: int  # bounds that of every minor of full size, in u
    lowest: list[int]  # the power of the symbol that each column was divided by

    def layers(self) -> list[list[list[Any]]]:
        """The matrices of the coefficients of u⁰, u¹, ..."""
        count = max(len(entry) for row in self.entries for entry in row) or 1
        return [[[entry[k] if k < len(entry) else 0 for entry in row] for row in self.entries] for k in range(count)]


def polynomials(
    system: System,
    ring: Callable[[list[Any]], Any],
    constant: Callable[[sympy.Expr], Any],
    like: Polynomials | None = None,
) -> Polynomials:
    """The matrix with each row times its denominators, which vanish only where the data are not defined.

    ``like`` is the same matrix at another precision. The powers of the symbol that were taken from it are taken again.
    """
    divisors: dict[sympy.Expr, Any] = {}
    known: dict[sympy.Expr, _Ratio] = {}

    def convert(number: sympy.Expr) -> _Ratio:
        if number not in known:
            known[number] = converted(number)
            if known[number].top.degree() > limits.MAX_DEGREE:
                raise UndecidedError(f"a number has a degree above {limits.MAX_DEGREE} in the symbol")
        return known[number]

    def converted(number: sympy.Expr) -> _Ratio:
        if number.is_Symbol or not number.free_symbols:
            return _Ratio(ring([0, 1] if number.is_Symbol else [constant(number)]), Counter(), divisors)
        if isinstance(number, Unevaluated):
            return convert(number.args[0])
        if not _is_power(number):
            first, *others = map(convert, number.args)
            return sum(others, first) if number.is_Add else math.prod(others, start=first)
        base = convert(number.base)
        if number.exp.p < 0:
            divisors[number.base] = base.top
            base = _Ratio(convert(sympy.S.One).over(base.below), Counter([number.base]), divisors)
        power = abs(number.exp.p)
        return _Ratio(base.top**power, Counter({key: k * power for key, k in base.below.items()}), divisors)

    rows = []
    for row in system.build(convert):
        below = reduce(or_, (entry.below for entry in row))
        rows.append([entry.over(below).coeffs() for entry in row])
    step, lowest = (like.step, like.lowest) if like else _common_powers(rows)
    entries = [[entry[low::step] for entry, low in zip(row, lowest, strict=True)] for row in rows]
    degrees = [[max(len(entry) - 1, 0) for entry in row] for row in entries]
    by_rows = sum(sorted(map(max, degrees))[-len(lowest) :])
    return Polynomials(entries, step, min(by_rows, sum(map(max, zip(*degrees, strict=True)))), lowest)


def _common_powers(rows: list[list[list[Any]]]) -> tuple[int, list[int]]:
    """The step between the powers of the symbol that occur, and the lowest power in each column.

    Only a coefficient that is exactly zero, as a rational or as a ball of radius 0, counts as zero.
    """
    powers = [[[k for k, value in enumerate(entry) if not value == 0] for entry in row] for row in rows]  # noqa: SIM201
    lowest = [min((used[0] for used in column if used), default=0) for column in zip(*powers, strict=True)]
    step = math.gcd(*{k - low for row in powers for used, low in zip(row, lowest, strict=True) for k in used})
    return step or 1, lowest
