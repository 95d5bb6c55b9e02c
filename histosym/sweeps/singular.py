"""The singular values of a configuration in a range: those of its systems, where its supports exist."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR
from itertools import groupby, pairwise
from typing import NamedTuple

import sympy

from histosym.assembly.exact import piece_numbers
from histosym.configuration import Configuration
from histosym.errors import InputError, UndecidedError
from histosym.functionals import Functional
from histosym.geometry import Annulus, Shape
from histosym.geometry.affine import column_det, det
from histosym.geometry.reals import minus
from histosym.numbers.digits import to_decimal
from histosym.numbers.exact import exact, to_text
from histosym.numbers.fields.display import from_fmpq
from histosym.numbers.functions import trigonometric
from histosym.numbers.operations import Condition, factors
from histosym.sweeps.results import Interval, Sweep, Value
from histosym.sweeps.solving import solve
from histosym.sweeps.systems import reduced, scalar, verdict_system
from histosym.sweeps.zeros import Doubt, SingularSet, SweepState, Zero, inner, joined, merged, order

# ----------------------------------------------------------------------------------------------------------------------
# The values at which there is no configuration, because a number is not defined or a shape degenerates.
#
# That can change only at a zero of a *guard*: a divisor, a radicand, a size, the turn of three corners of a polygon,
# or α + 1 for a profile.

_UNPROVED = re.compile(r"cannot (decide|rule out|tell|be told)|unknown sign|limit")


class _Guard(NamedTuple):
    """A number at whose zeros the supports may cease to exist.

    ``is_fatal`` is True if they do not exist at a zero, False if they still do where they exist beside it, and None if
    that must be checked there.
    """

    number: sympy.Expr
    is_fatal: bool | None
    fault: str = ""


class _Part(NamedTuple):
    """One value if ``start is end``, else the open interval between two. ``fault`` is "" where supports may exist."""

    start: Zero
    end: Zero
    fault: str
    sample: sympy.Expr | None = None


def _parts_of_range(config: Configuration, search: SweepState) -> tuple[list[_Part], list[Doubt]]:
    """Values and the intervals between them, in turn, from one end of the range to the other."""
    first, last = search.ends[0], search.ends[-1]
    marks, doubts = _marks(config, search) if first is not last else ([], [])
    edges = [Zero(end, end, from_fmpq(end)) for doubt in doubts for end in doubt[:2]]
    cuts, unsure = merged([*search.ends, *edges, *(zero for zero, _ in marks)])
    cuts = [cut for cut in cuts if order(cut, first) != -1 and order(cut, last) != 1]
    unmarked = list(doubts)  # where a guard may have zeros that are not listed
    doubts += unsure

    def part(start: Zero, end: Zero, value: sympy.Expr | None) -> _Part:
        try:
            fault = _fault(config, value)
        except UndecidedError as error:
            doubts.append(Doubt(start.low, end.high, str(error)))
            return _Part(start, end, "")
        where = "" if start is end or not fault else f", at {search.symbol} = {to_text(value)} for one"
        return _Part(start, end, fault + where, None if fault else value)

    def interval(start: Zero, end: Zero) -> _Part:
        """One sample speaks for it only if no guard has a zero in it."""
        sample = inner(start.high, end.low) if start.high < end.low else None
        if sample is not None and any(doubt.low <= sample <= doubt.high for doubt in unmarked):
            return _Part(start, end, "")
        return part(start, end, None if sample is None else from_fmpq(sample))

    between = [interval(a, b) for a, b in pairwise(cuts)]
    parts = []
    for place, cut in enumerate(cuts):
        guards = [guard for zero, guard in marks if order(zero, cut) == 0]
        is_limit = any(side.sample is not None for side in between[max(place - 1, 0) : place + 1])
        if fatal := next((guard for guard in guards if guard.is_fatal), None):
            parts.append(_Part(cut, cut, fatal.fault))
        elif guards and is_limit and all(guard.is_fatal is False for guard in guards):
            parts.append(_Part(cut, cut, ""))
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


def _marks(config: Configuration, search: SweepState) -> tuple[list[tuple[Zero, _Guard]], list[Doubt]]:
    """The zeros of all guards. A guard that is zero throughout marks nothing, and the samples show its effect."""
    guards: dict[sympy.Expr, dict[bool | None, _Guard]] = {}
    for number, datum in enumerate(config.data, 1):
        for guard in _guards(datum) if datum.free_symbols else ():
            for factor in factors(guard.number):
                named = guard._replace(fault=f"support {number}: {guard.fault}")
                guards.setdefault(factor, {}).setdefault(guard.is_fatal, named)
    marks, doubts = [], []
    for factor, kinds in guards.items():
        found = solve(scalar("a size or a divisor", factor), search)
        marks += [(zero, guard) for zero in found.zeros for guard in kinds.values()]
        doubts += found.doubts
    return marks, doubts


def _guards(datum: Functional) -> Iterator[_Guard]:
    shape = datum.shape
    yield _Guard(datum.alpha + 1, True, "α must be above −1, or the weight has no finite total")
    if isinstance(shape, Annulus):
        yield _Guard(shape.inner, True, "the inner radius of an annulus must be positive")
        yield _Guard(shape.outer - shape.inner, True, "the inner radius of an annulus must be below the outer")
    for number in {*shape.numbers(), *datum.numbers(), *piece_numbers([shape.hull])}:
        for part in sympy.preorder_traversal(number) if number.free_symbols else ():
            if isinstance(part, sympy.Pow | Condition) and (part.exp.p < 0 or part.exp.q > 1):
                yield _Guard(part.base, part.exp.p < 0, "division by zero")
            elif isinstance(part, sympy.tan | sympy.cot):
                yield _Guard(trigonometric("cos" if part.func is sympy.tan else "sin", part.args[0]), True, "a pole")
    if shape.free_symbols and not isinstance(shape, Annulus):
        yield from _guards_of_size(shape)


def _guards_of_size(shape: Shape) -> Iterator[_Guard]:
    if hasattr(shape, "radius"):  # at 0 it is a point
        yield _Guard(shape.radius, False)
    elif not shape.is_point:
        for piece in shape.pieces:
            yield _Guard(column_det(piece.matrix), len(shape.pieces) == 1 or None, f"the {shape.noun} degenerates")
    if not shape.is_convex:
        yield from _guards_of_outline(shape)


def _guards_of_outline(shape: Shape) -> Iterator[_Guard]:
    """A polygon stops being simple only as a corner meets an edge, and so comes into line with it.

    A corner that is in line with that edge throughout meets it at an end. It then comes into line with the next edge,
    or that edge shrinks to nothing and is in line with every corner.
    """
    if shape.dimension != 2 or shape.is_round:
        raise InputError(f"a sweep cannot tell where a {shape.noun} with a symbol degenerates")
    corners = shape.outline
    for start, end in pairwise([*corners, corners[0]]):
        yield from (_Guard(det((minus(corner, start), minus(corner, end))), None) for corner in corners)


# ----------------------------------------------------------------------------------------------------------------------
# The singular values, in the parts of the range where the supports exist.


def singular_values(config: Configuration, search: SweepState, digits: int) -> Sweep:
    """A sweep without rows: the singular values in the range, and where it is undecided or has no supports."""
    parts, doubts = _parts_of_range(config, search)
    if not doubts and all(part.fault for part in parts):
        raise InputError(f"there are no supports at any value of the range: {parts[len(parts) > 1].fault}")
    method, found = _search(config, parts, search)
    zeros, unsure = merged(found.zeros)
    doubts += [doubt for doubt in found.doubts + unsure if _meets_supports(doubt, parts)]
    kept = []
    for zero in zeros:
        part = _part_of(zero, parts)
        if part is None:
            doubts.append(
                Doubt(zero.low, zero.high, "a singular value cannot be told from an end, or from an undefined one")
            )
        elif not part.fault:
            kept.append(zero)
    ends = rounded(search.ends[0], digits), rounded(search.ends[-1], digits)
    return Sweep(
        str(search.symbol),
        ends,
        method,
        "all" if found.everywhere else _apart(kept, digits, search.bits),
        tuple(_undecided(doubt, search, digits) for doubt in joined(doubts)),
        tuple(_undefined(parts, digits)),
    )


def _search(config: Configuration, parts: Sequence[_Part], search: SweepState) -> tuple[str, SingularSet]:
    if len(config) < config.unknowns:
        return f"{len(config)} supports are too few for {config.unknowns} unknowns", SingularSet(everywhere=True)
    if not any(part.start is not part.end and not part.fault for part in parts):
        return "a verdict at each value", _one_by_one(config, parts, search)
    sample = next((part.sample for part in parts[1::2] if part.sample is not None), None)
    method, systems = reduced(config, sample, search.progress)
    total = SingularSet()
    for system in systems:
        if (found := solve(system, search)).everywhere:
            return f"{method}: {system.name} is singular throughout", found
        total.zeros += found.zeros
        total.doubts += found.doubts
    return method, total


def _one_by_one(config: Configuration, parts: Sequence[_Part], search: SweepState) -> SingularSet:
    found, system = SingularSet(), verdict_system(config)
    for zero in (part.start for part in parts if not part.fault):
        regular = None if zero.exact is None else system.is_regular(search.symbol, zero.exact)
        found.zeros += [zero] * (regular is False)
        found.doubts += [Doubt(zero.low, zero.high, "there is no verdict")] * (regular is None)
    return found


def _part_of(zero: Zero, parts: Sequence[_Part]) -> _Part | None:
    """The part that is proved to hold the number; outside the range, one with a fault."""
    outside = _Part(zero, zero, "outside")
    for place in range(0, len(parts), 2):
        side = order(zero, parts[place].start)
        if side != 1:
            return None if side is None else parts[place] if side == 0 else parts[place - 1] if place else outside
    return outside


def _meets_supports(doubt: Doubt, parts: Sequence[_Part]) -> bool:
    return any(not part.fault and doubt.low <= part.end.high and part.start.low <= doubt.high for part in parts)


def _undecided(doubt: Doubt, search: SweepState, digits: int) -> Interval:
    """The interval of a doubt, rounded outward and cut to the range."""
    first, last = search.ends[0], search.ends[-1]
    low, high = to_decimal(doubt.low, digits + 2, ROUND_FLOOR), to_decimal(doubt.high, digits + 2, ROUND_CEILING)
    start = rounded(first, digits) if doubt.low <= first.high else Value(low, low, exact(low))
    end = rounded(last, digits) if doubt.high >= last.low else Value(high, high, exact(high))
    return Interval(start, end, doubt.reason)


def _undefined(parts: Sequence[_Part], digits: int) -> Iterator[Interval]:
    for is_faulty, group in groupby(parts, key=lambda part: bool(part.fault)):
        run = list(group)
        if is_faulty:
            first, last = run[0], run[-1]
            brackets = "(["[first.start is first.end] + ")]"[last.start is last.end]
            yield Interval(rounded(first.start, digits), rounded(last.end, digits), first.fault, brackets)


def _apart(zeros: Sequence[Zero], digits: int, bits: int) -> tuple[Value, ...]:
    """The zeros rounded, with more digits than were asked for where neighbours need them."""
    values = [rounded(zero, digits) for zero in zeros]
    while (digits := digits + 4) < 0.3 * bits:
        close = {k for i, (a, b) in enumerate(pairwise(values)) if a.upper >= b.lower for k in (i, i + 1)}
        values = [rounded(zeros[k], digits) if k in close else value for k, value in enumerate(values)]
    return tuple(values)


def rounded(zero: Zero, digits: int) -> Value:
    """The zero's bounds rounded outward, to a relative width below 10^-digits."""
    value = Value(to_decimal(zero.low, digits + 2, ROUND_FLOOR), to_decimal(zero.high, digits + 2, ROUND_CEILING))
    return replace(value, exact=zero.exact)
