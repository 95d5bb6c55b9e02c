"""The values at which there is no configuration, because a number is not defined or a shape degenerates.

That can change only at a zero of a *guard*: a divisor, a radicand, a size, or the turn of three corners of a polygon.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import sympy

from histosym.errors import InputError, UndecidedError
from histosym.exact.matrices import piece_numbers
from histosym.geometry import Configuration, Shape
from histosym.geometry.affine import det
from histosym.numbers.conditions import Condition, factors
from histosym.numbers.exact import to_text
from histosym.numbers.fields.display import from_fmpq
from histosym.numbers.functions import trigonometric
from histosym.sweeps.solving import solve
from histosym.sweeps.systems import scalar
from histosym.sweeps.zeros import Doubt, Search, Zero, inner, merged, order
from histosym.theorems.congruence import minus

_UNPROVED = re.compile(r"cannot (decide|rule out|tell|be told)|unknown sign|limit")


class Guard(NamedTuple):
    """At a zero of ``number`` the fault is certain (True), is not there yet (False), or must be looked for (None)."""

    number: sympy.Expr
    is_fatal: bool | None
    fault: str = ""


class Part(NamedTuple):
    """One value if ``start is end``, else the open interval between two. ``fault`` is "" where supports may exist."""

    start: Zero
    end: Zero
    fault: str
    sample: sympy.Expr | None = None


def parts_of_range(config: Configuration, search: Search) -> tuple[list[Part], list[Doubt]]:
    """Values and the intervals between them, in turn, from one end of the range to the other."""
    first, last = search.ends[0], search.ends[-1]
    marks, doubts = _marks(config, search) if first is not last else ([], [])
    edges = [Zero(end, end, from_fmpq(end)) for doubt in doubts for end in doubt[:2]]
    cuts, unsure = merged([*search.ends, *edges, *(zero for zero, _ in marks)])
    cuts = [cut for cut in cuts if order(cut, first) != -1 and order(cut, last) != 1]
    unmarked = list(doubts)  # where a guard may have zeros that are not listed
    doubts += unsure

    def part(start: Zero, end: Zero, value: sympy.Expr | None) -> Part:
        try:
            fault = _fault(config, value)
        except UndecidedError as error:
            doubts.append(Doubt(start.low, end.high, str(error)))
            return Part(start, end, "")
        where = "" if start is end or not fault else f", at {search.symbol} = {to_text(value)} for one"
        return Part(start, end, fault + where, None if fault else value)

    def interval(start: Zero, end: Zero) -> Part:
        """One sample speaks for it only if no guard has a zero in it."""
        sample = inner(start.high, end.low) if start.high < end.low else None
        if sample is not None and any(doubt.low <= sample <= doubt.high for doubt in unmarked):
            return Part(start, end, "")
        return part(start, end, None if sample is None else from_fmpq(sample))

    between = [interval(a, b) for a, b in pairwise(cuts)]
    parts = []
    for place, cut in enumerate(cuts):
        guards = [guard for zero, guard in marks if order(zero, cut) == 0]
        is_limit = any(side.sample is not None for side in between[max(place - 1, 0) : place + 1])
        if fatal := next((guard for guard in guards if guard.is_fatal), None):
            parts.append(Part(cut, cut, fatal.fault))
        elif guards and is_limit and all(guard.is_fatal is False for guard in guards):
            parts.append(Part(cut, cut, ""))
        else:
            parts.append(part(cut, cut, cut.exact))
        parts += between[place : place + 1]
    return parts, doubts


def _fault(config: Configuration, value: sympy.Expr | None) -> str:
    if value is None:
        raise UndecidedError("it is not known whether all shapes exist there")
    try:
        config.with_domain(None).subs(dict.fromkeys(config.free_symbols, value))
    except InputError as error:
        if _UNPROVED.search(str(error)):
            raise UndecidedError(str(error)) from None
        return str(error)
    return ""


def _marks(config: Configuration, search: Search) -> tuple[list[tuple[Zero, Guard]], list[Doubt]]:
    """The zeros of all guards. A guard that is zero throughout marks nothing, and the samples show its effect."""
    guards: dict[sympy.Expr, dict[bool | None, Guard]] = {}
    for number, shape in enumerate(config, 1):
        for guard in _guards(shape) if shape.free_symbols else ():
            for factor in factors(guard.number):
                named = guard._replace(fault=f"support {number}: {guard.fault}")
                guards.setdefault(factor, {}).setdefault(guard.is_fatal, named)
    marks, doubts = [], []
    for factor, kinds in guards.items():
        found = solve(scalar("a size or a divisor", factor), search)
        marks += [(zero, guard) for zero in found.zeros for guard in kinds.values()]
        doubts += found.doubts
    return marks, doubts


def _guards(shape: Shape) -> Iterator[Guard]:
    for number in {*shape.numbers(), *piece_numbers([shape])}:
        for part in sympy.preorder_traversal(number) if number.free_symbols else ():
            if isinstance(part, sympy.Pow | Condition) and (part.exp.p < 0 or part.exp.q > 1):
                yield Guard(part.base, part.exp.p < 0, "division by zero")
            elif isinstance(part, sympy.tan | sympy.cot):
                yield Guard(trigonometric("cos" if part.func is sympy.tan else "sin", part.args[0]), True, "a pole")
    if hasattr(shape, "radius"):  # at 0 it is a point
        yield Guard(shape.radius, False)
    elif not shape.is_point:
        for matrix in (piece.matrix for piece in shape.pieces):
            columns = list(zip(*matrix, strict=True))
            gram = tuple(tuple(_dot(a, b) for b in columns) for a in columns)
            size = det(matrix if len(matrix) == len(columns) else gram)
            yield Guard(size, len(shape.pieces) == 1 or None, f"the {shape.noun} degenerates")
    if not shape.is_convex:
        yield from _guards_of_outline(shape)


def _guards_of_outline(shape: Shape) -> Iterator[Guard]:
    """A polygon stops being simple only as a corner meets an edge, and so comes into line with it.

    A corner that is in line with that edge throughout meets it at an end. It then comes into line with the next edge,
    or that edge shrinks to nothing and is in line with every corner.
    """
    if shape.dimension != 2 or shape.is_round:
        raise InputError(f"a sweep cannot tell where a {shape.noun} with a symbol degenerates")
    corners = shape.outline
    for start, end in pairwise([*corners, corners[0]]):
        yield from (Guard(det((minus(corner, start), minus(corner, end))), None) for corner in corners)


def _dot(a: tuple[sympy.Expr, ...], b: tuple[sympy.Expr, ...]) -> sympy.Expr:
    return sympy.Add(*(x * y for x, y in zip(a, b, strict=True)))
