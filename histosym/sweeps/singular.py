"""The singular values of a configuration in a range: those of its systems, where its supports exist."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from itertools import groupby, pairwise

from flint import fmpq

from histosym.errors import InputError
from histosym.geometry import Configuration
from histosym.numbers.exact import exact
from histosym.sweeps.existence import Part, parts_of_range
from histosym.sweeps.results import Interval, Sweep, Value
from histosym.sweeps.solving import solve
from histosym.sweeps.systems import reduced, verdict_system
from histosym.sweeps.zeros import Doubt, Found, Search, Zero, joined, merged, order


def singular_values(config: Configuration, search: Search, digits: int) -> Sweep:
    parts, doubts = parts_of_range(config, search)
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


def _search(config: Configuration, parts: Sequence[Part], search: Search) -> tuple[str, Found]:
    if len(config) < config.unknowns:
        return f"{len(config)} supports are too few for {config.unknowns} unknowns", Found(everywhere=True)
    if not any(part.start is not part.end and not part.fault for part in parts):
        return "a verdict at each value", _one_by_one(config, parts, search)
    sample = next((part.sample for part in parts[1::2] if part.sample is not None), None)
    method, systems = reduced(config, sample, search.progress)
    total = Found()
    for system in systems:
        if (found := solve(system, search)).everywhere:
            return f"{method}: {system.name} is singular throughout", found
        total.zeros += found.zeros
        total.doubts += found.doubts
    return method, total


def _one_by_one(config: Configuration, parts: Sequence[Part], search: Search) -> Found:
    found, system = Found(), verdict_system(config)
    for zero in (part.start for part in parts if not part.fault):
        regular = None if zero.exact is None else system.is_regular(search.symbol, zero.exact)
        found.zeros += [zero] * (regular is False)
        found.doubts += [Doubt(zero.low, zero.high, "there is no verdict")] * (regular is None)
    return found


def _part_of(zero: Zero, parts: Sequence[Part]) -> Part | None:
    """The part that is proved to hold the number; outside the range, one with a fault."""
    outside = Part(zero, zero, "outside")
    for place in range(0, len(parts), 2):
        side = order(zero, parts[place].start)
        if side != 1:
            return None if side is None else parts[place] if side == 0 else parts[place - 1] if place else outside
    return outside


def _meets_supports(doubt: Doubt, parts: Sequence[Part]) -> bool:
    return any(not part.fault and doubt.low <= part.end.high and part.start.low <= doubt.high for part in parts)


def _undecided(doubt: Doubt, search: Search, digits: int) -> Interval:
    """Rounded outward, and cut to the range."""
    first, last = search.ends[0], search.ends[-1]
    low, high = _decimal(doubt.low, digits + 2, ROUND_FLOOR), _decimal(doubt.high, digits + 2, ROUND_CEILING)
    start = rounded(first, digits) if doubt.low <= first.high else Value(low, low, exact(low))
    end = rounded(last, digits) if doubt.high >= last.low else Value(high, high, exact(high))
    return Interval(start, end, doubt.reason)


def _undefined(parts: Sequence[Part], digits: int) -> Iterator[Interval]:
    for is_faulty, group in groupby(parts, key=lambda part: bool(part.fault)):
        run = list(group)
        if is_faulty:
            first, last = run[0], run[-1]
            brackets = "(["[first.start is first.end] + ")]"[last.start is last.end]
            yield Interval(rounded(first.start, digits), rounded(last.end, digits), first.fault, brackets)


def _apart(zeros: Sequence[Zero], digits: int, bits: int) -> tuple[Value, ...]:
    """With more digits than were asked for where neighbours need them."""
    values = [rounded(zero, digits) for zero in zeros]
    while (digits := digits + 4) < 0.3 * bits:
        close = {k for i, (a, b) in enumerate(pairwise(values)) if a.upper >= b.lower for k in (i, i + 1)}
        values = [rounded(zeros[k], digits) if k in close else value for k, value in enumerate(values)]
    return tuple(values)


def rounded(zero: Zero, digits: int) -> Value:
    """Outward, to a relative width below 10^-digits."""
    value = Value(_decimal(zero.low, digits + 2, ROUND_FLOOR), _decimal(zero.high, digits + 2, ROUND_CEILING))
    return replace(value, exact=zero.exact)


def _decimal(value: fmpq, digits: int, rounding: str) -> Decimal:
    context = Context(prec=digits, rounding=rounding, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return context.divide(Decimal(int(value.p)), Decimal(int(value.q)))
