"""The sweep: its arguments checked, its singular values, and then its rows."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import sympy

from histosym.configuration import Configuration, require_configuration
from histosym.display import rendered_by
from histosym.errors import InputError, UndecidedError, checked_whole, located
from histosym.lebesgue.proof.constant import DEFAULT_BUDGET, lebesgue_constant
from histosym.limits import MAX_DEGREE, MAX_DIGITS
from histosym.numbers.exact import as_list, exact
from histosym.progress import Progress, silent
from histosym.sweeps.results import Interval, Row, Sweep, Value
from histosym.sweeps.singular import rounded, singular_values
from histosym.sweeps.zeros import SweepState, isolated
from histosym.theorems.algebra import compare
from histosym.theorems.norm import norm_equality
from histosym.unisolvence.verdict import certify
from histosym.wording import listed, quoted, supports_in_words

_DEFAULT_STEPS = 11
_MOST_STEPS = 10_000
_ASSUMED = "the unit ball, assumed in each row whose centres all lie in it; --domain sets another"

Family = Callable[..., Configuration]


def sweep(
    config: Configuration | Family,
    symbol: sympy.Symbol | str,
    range: Any,
    *,
    steps: int | None = None,
    digits: int = 8,
    budget: int = DEFAULT_BUDGET,
    progress: Progress | None = None,
) -> Sweep:
    """Find every value of a symbol in a range at which the supports are not unisolvent, and tabulate Λ along it.

    Parameters
    ----------
    config : Configuration or callable
        Data that hold one symbol, in their shapes, in ``of`` or in a profile. Or a family: a function that returns a
        configuration.
    symbol : sympy.Symbol or str
        The symbol, or the name of the family's argument. For a family's "degree" there is a row for each whole number
        of the range.
    range : pair of numbers, or str
        The closed range, as (low, high) or "low:high".
    steps : int, optional
        At how many evenly spaced values to give the verdict and Λ. The default is 11.
    digits : int, default 8
        The significant digits of the singular values and of Λ.
    budget : int, optional
        The work allowed for each Λ, as in `lebesgue_constant`.
    progress : callable, optional
        Called with a short message at each step.

    Returns
    -------
    Sweep
        The singular values and the rows. The list is proved to be full, outside any intervals that the result calls
        undecided.

    Raises
    ------
    InputError
        If the configuration does not hold just this symbol, or there are no supports at any value of the range.

    Examples
    --------
    >>> from histosym.geometry import Ball
    >>> r = sympy.Symbol("r")
    >>> sweep(Configuration([Ball(-1, 1), Ball(0, r), Ball(1, 1)]), r, (0, 3), steps=0).singular
    (2,)

    A family, over its degree:

    >>> from histosym.design.classical import chebyshev_segments
    >>> [row.lebesgue_text for row in sweep(chebyshev_segments, "degree", (1, 3), digits=3).rows]
    ['2.00', '2.67', '3.17']
    """
    progress = progress or silent
    *_, result = sweep_stages(config, symbol, range, steps, digits, budget, progress)
    return result


def sweep_stages(
    source: Configuration | Family,
    symbol: Any,
    span: Any,
    steps: int | None,
    digits: int,
    budget: int,
    progress: Progress,
) -> Iterator[Sweep]:
    """The sweep before its first row, and after each."""
    if not isinstance(symbol, str | sympy.Symbol):
        raise InputError(f"the symbol is a SymPy symbol or its name, not {quoted(symbol)}")
    name, ends = str(symbol), _ends(span)
    digits, budget = checked_whole(digits, "digits", 1, MAX_DIGITS), checked_whole(budget, "the budget", 1, 10**12)
    steps = None if steps is None else checked_whole(steps, "steps", 0, _MOST_STEPS)
    row_at = partial(_row, name=name, digits=digits, budget=budget, progress=progress)
    if callable(source) and name == "degree":
        if steps is not None:
            raise InputError("a sweep over the degree has a row for each, and takes no steps")
        yield from _over_degrees(source, ends, row_at)
        return
    config = require_configuration(source(**{name: sympy.Symbol(name)}) if callable(source) else source)
    if sum(str(found) == name for found in _symbols(config)) > 1:  # one has SymPy's assumptions, and that in `of` none
        config = config.subs(name, sympy.Symbol(name))
    search = SweepState(_the_symbol(config, name), ends, digits, progress)
    supports = supports_in_words([shape.noun for shape in config.shapes], config.dimension)
    about = [("supports", f"{supports}, for {config.space.label}"), *rendered_by("data_lines")(config)]
    if steps != 0:
        about.append(("domain", config.domain.description if config.domain else _ASSUMED))
    yield (result := replace(singular_values(config, search, digits), about=tuple(about)))
    count = min(_DEFAULT_STEPS if steps is None else steps, _MOST_STEPS if len(ends) > 1 else 1)
    for k in range(count):
        value = ends[0] + (ends[-1] - ends[0]) * sympy.Rational(k, max(count - 1, 1))
        row = row_at(partial(config.subs, name, value), rounded(isolated(value, search.bits), digits))
        yield (result := replace(result, rows=(*result.rows, row)))


def _ends(span: Any) -> list[sympy.Expr]:
    """Both ends, or the one value of the range."""
    given = span.split(":") if isinstance(span, str) else as_list(span)
    if given is None or len(given) != 2:
        raise InputError(f"the range takes its two ends, as in 1/1000:1, not {quoted(span)}")
    with located("the range"):
        low, high = map(exact, given)
    if low.free_symbols or high.free_symbols or (side := compare(low, high)) > 0:
        raise InputError("the range takes two numbers, the lower one first")
    return [low, high] if side else [low]


def _symbols(config: Configuration) -> set[sympy.Symbol]:
    return config.free_symbols | (config.stated_domain.free_symbols if config.stated_domain else set())


def _the_symbol(config: Configuration, name: str) -> sympy.Symbol:
    symbols = _symbols(config)
    if name not in map(str, symbols):
        held = f", only {listed(sorted(map(quoted, symbols)))}" if symbols else ""
        raise InputError(f"the configuration holds no symbol {quoted(name)}{held}")
    if len(symbols) > 1:
        names = listed(sorted(map(quoted, symbols)))
        raise InputError(f"a sweep takes one symbol, and the configuration holds {names}: subs puts values in")
    return symbols.pop()


def _over_degrees(family: Family, ends: list[sympy.Expr], row_at: Callable[..., Row]) -> Iterator[Sweep]:
    first, last = (checked_whole(end, "each end of a range of degrees", 0, MAX_DEGREE) for end in (ends[0], ends[-1]))
    values = [rounded(isolated(sympy.Integer(degree), 1), 8) for degree in range(first, last + 1)]
    result = Sweep("degree", (values[0], values[-1]), "a verdict at each degree", is_discrete=True)
    rows: list[Row] = []

    def among(verdict: str) -> list[Interval]:
        return [Interval(row.value, row.value, row.note or "") for row in rows if row.verdict == verdict]

    for degree, value in enumerate(values, first):
        rest = [Interval(value, values[-1], "not reached")]
        yield replace(result, undecided=(*result.undecided, *rest))
        rows.append(row_at(partial(family, degree=degree), value))
        singular = tuple(part.start for part in among("not_unisolvent"))
        undecided, undefined = tuple(among("undecided")), tuple(among("undefined"))
        result = replace(result, singular=singular, undecided=undecided, undefined=undefined, rows=tuple(rows))
    if len(result.undefined) == len(rows):
        raise InputError(rows[0].note)
    yield result


def _row(make: Family, value: Value, *, name: str, digits: int, budget: int, progress: Progress) -> Row:
    def step(message: str) -> None:
        progress(f"{name} = {value}: {message}")

    try:
        config = make()
    except InputError as error:
        return Row(value, "undefined", note=str(error))
    verdict = certify(require_configuration(config), progress=step)
    checks = [check.holds for check in norm_equality(config).hypotheses]
    inside, disjoint = checks[-2:] if len(checks) > 1 else (None, None)  # the data's own check has failed
    radii = {getattr(shape, "radius", None) for shape in config.shapes}
    radius = None if len(radii) > 1 or None in radii else rounded(isolated(radii.pop(), 4 * digits + 32), digits)
    row = Row(value, verdict.verdict, None, len(config), disjoint, inside, verdict.cause, radius, digits)
    if not verdict:
        return row
    try:  # with a spare digit, so that both bounds round alike as a rule
        return replace(
            row, lebesgue=lebesgue_constant(config, min(digits + 1, MAX_DIGITS), budget=budget, progress=step)
        )
    except (InputError, UndecidedError) as error:
        return replace(row, note=f"no Λ: {error}")
