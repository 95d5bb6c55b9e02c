"""Whether groups of rows, with only empty rows or comments between them, are one layout or several."""

import re
from collections.abc import Sequence
from itertools import count

import numpy as np

from histosym.io.tables.cells import decimal_mark, spelled
from histosym.io.tables.grid import Row, Table
from histosym.io.tables.names import meaning
from histosym.io.tables.plan import Plan
from histosym.numbers.balls import approximate
from histosym.numbers.exact import exact
from histosym.spaces.kinds import count_unknowns

_PART = re.compile(r"\b(?:vert(?:ex|ices)|corner|edge|face|interior|boundary|inner|outer|cent(?:re|er)|ring)s?\b", re.I)
_ROUNDING = 0.01  # of a ring's radius, in coordinates that were typed short
_MOST_COMPARED = 100  # rows


def are_two_layouts(earlier: list[Row], later: list[Row], names: list[str], wanted: Sequence[str]) -> bool:
    """For rows under one header: the same sites come again, or each group fits a degree and together they do not."""
    if _repeat(earlier[:_MOST_COMPARED], later, [c for c, n in enumerate(names) if meaning(n).role or n in wanted]):
        return True
    dimension = sum(meaning(name).role in ("coordinate", "low") for name in names)
    sizes = len(earlier), len(later), len(earlier) + len(later)
    return dimension > 1 and [_fits_a_degree(dimension, size) for size in sizes] == [True, True, False]


def are_one_layout(table: Table, plan: Plan, titles: Sequence[str], mark: str | None) -> bool:
    """Whether the groups are rings, lines or other parts. ``titles`` has the comments above each."""
    columns, rows = plan.having("coordinate", "low", "edges"), table.rows
    starts = np.flatnonzero(np.diff([row.number for row in rows]) > 1) + 1
    cells = ((row.number, row.at(column)) for row in rows for column in plan.roles)
    mark = mark or decimal_mark(cells, table.word, table.delimiter)
    places = np.array([[approximate(exact(spelled(row.at(column), mark))) for column in columns] for row in rows])
    if not len(starts) or not np.isfinite(places).all():
        return False
    if _repeat(rows[: starts[0]], rows[starts[0] :], list(plan.roles)):
        return False
    if (dimension := len(columns)) == 1:
        steps = np.diff(places[:, 0])
        return bool(steps.min() > 0 and steps.max() <= 2 * np.delete(steps, starts - 1).max(initial=0))
    groups, varying = np.split(places, starts), np.ptp(places, axis=0) > 0
    alone = [_fits_a_degree(dimension, len(group)) for group in groups]
    lines = [(np.ptp(group, axis=0) == 0)[varying].any() for group in groups]
    curves = [line or (_is_ring(group) and not all(alone)) for group, line in zip(groups, lines, strict=True)]
    if all(curves) and max(map(len, groups)) > 2:
        return True
    whole = [(group % 1 == 0).all() for group in groups]
    if not _fits_a_degree(dimension, len(rows)) or (whole[-1] and len(groups[-1]) > 1 and not all(whole)):
        return False  # after its vertices, a mesh lists their numbers
    return all(map(_PART.search, titles)) or (not any(alone) and len(set(map(len, groups))) > 1)


def _repeat(earlier: list[Row], later: list[Row], columns: Sequence[int]) -> bool:
    """Whether most rows of the shorter come again in the other, in these columns."""
    old, new = ({tuple(map(row.at, columns)) for row in rows} for rows in (earlier, later))
    return 2 * len(old & new) > max(min(len(old), len(new)), 2)


def _is_ring(group: np.ndarray) -> bool:
    """About the origin."""
    radii = np.hypot.reduce(group, axis=1)
    return bool(np.ptp(radii) <= _ROUNDING * radii.max())


def _fits_a_degree(dimension: int, size: int) -> bool:
    """A degree above 0."""
    return next(found for degree in count(1) if (found := count_unknowns(dimension, degree)) >= size) == size
