"""The smallest matrices whose singular values, taken together, are those of a configuration."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import sympy

from histosym.errors import InputError, UndecidedError
from histosym.exact.matrices import piece_numbers
from histosym.exact.recurrences import Convert, monomial_means
from histosym.geometry import Configuration, Point
from histosym.numbers.balls import sign
from histosym.numbers.exact import Vector, substitute
from histosym.numbers.fields import is_zero
from histosym.progress import Progress
from histosym.spaces.monomials import exponents
from histosym.theorems.account import holds_of
from histosym.theorems.congruence import are_written_alike, minus, squared_radius
from histosym.theorems.hypotheses import shift_check
from histosym.theorems.independence import independent_columns
from histosym.theorems.orbits import ring_fault
from histosym.theorems.polynomials import expanded
from histosym.theorems.radial import radial_matrix, radial_orders, sphere_monomials
from histosym.theorems.rings import Rings, find_rings, squared_length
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
        """Proved either way, or None."""
        with suppress(InputError, UndecidedError):
            if self.judge:
                return self.judge(value)
        with suppress(InputError, UndecidedError):
            at = {number: substitute(number, {symbol: value}) for number in set(self.numbers)}
            return independent_columns(lambda convert: self.build(lambda x: convert(at.get(x, x))), list(at.values()))
        return None


def scalar(name: str, number: sympy.Expr) -> System:
    """Singular where the number is zero."""
    return System(name, [number], lambda convert: [[convert(number)]])


def reduced(config: Configuration, sample: sympy.Expr | None, progress: Progress) -> tuple[str, list[System]]:
    """A sentence on the method, and the systems. The configuration must exist at the value ``sample``, if any."""
    method, config = "", config.with_domain(None)
    if all(are_written_alike(config.supports[0], other) for other in config) and shift_check(config.space).holds:
        config = config.with_supports(Point(support.pieces[0].offset) for support in config)
        method = "the supports are translates, so only their places count; "
    with suppress(UndecidedError):
        rings = None if sample is None else find_rings(_at(config, sample), None, progress)[1]
        if rings and (systems := _of_rings(config, rings)):
            return method + "rings about one centre, by the orbit criterion", systems
    method += "by the determinant of V" if len(config) == config.unknowns else "by the minors of V"
    return method, [verdict_system(config)]


def verdict_system(config: Configuration) -> System:
    config = config.with_domain(None)
    config.require_matrix_fits()
    return System(
        "V",
        [*piece_numbers(config), *config.space.numbers()],
        lambda convert: config.space.columns(monomial_means(config.supports, config.degree, convert), convert),
        lambda value: holds_of(certify(_at(config, value)).verdict),
    )


def _at(config: Configuration, value: sympy.Expr) -> Configuration:
    return config.subs(dict.fromkeys(config.free_symbols, value))


def _of_rings(config: Configuration, rings: Rings) -> list[System] | None:
    """The rings were seen at one value. None unless they are rings, about the same centre, at all values."""
    n, degree, place = config.dimension, config.degree, rings.mapping or tuple
    systems, squares = [], []
    for j, (members, (orbit, ball)) in enumerate(zip(rings.members, rings.squares, strict=True)):
        shapes = [config.supports[i] for i in members]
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
        place = {alpha: i for i, alpha in enumerate(exponents(len(nodes[0]), degree))}
        columns = [place[alpha] for alpha in sphere_monomials(len(nodes[0]), degree)]
        return monomial_means(list(map(Point, nodes)), degree, convert)[:, columns]

    return System(name, [x for node in nodes for x in node], build)
