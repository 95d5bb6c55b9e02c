"""The last stage: from a table and the roles of its columns to exact shapes, with units, dates and data."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

import sympy

from histosym import limits
from histosym.configuration import Configuration
from histosym.errors import InputError, located
from histosym.functionals import Datum
from histosym.geometry import Annulus, Ball, Box, Point, Polygon, Polytope, Shape, Simplex
from histosym.geometry.domains import parse_domain
from histosym.io.cells import (
    EXACT,
    SETTING,
    Row,
    SheetDate,
    Table,
    as_typed,
    days,
    decimal_mark,
    is_number,
    is_value,
    spelled,
    split_unit,
)
from histosym.io.documents import check_version, read_datum, whole_number
from histosym.io.doubts import Values, check_commented_rows, check_rows_are_whole, doubts, row_advice
from histosym.io.names import LOW, METRES, angle_unit, axis_name, is_unit, label_of, meaning, unit_named
from histosym.io.reading import Label, Options, Reading, T, resolution_of
from histosym.io.roles import RADII, Plan, find_column
from histosym.numbers.balls import sign
from histosym.numbers.exact import exact, to_text
from histosym.numbers.functions import trigonometric
from histosym.wording import listed, quoted

_OPTIONAL = ("radius", "diameter", "vertex")  # the roles whose cells may be empty
_NOTHING = ("", "none", "nan")  # in the columns of and profile
_DATE_UNITS = ("date", "yyyymmdd", "yyyymm")
_DAYS = "days since 1970-01-01"


class _Scale(NamedTuple):
    """The ``unit`` of the geometry, and the exact factors to it, by column and by the unit that a cell carries."""

    unit: str
    factors: dict[tuple[int, str], sympy.Expr]

    def factor(self, row: Row, column: int) -> sympy.Expr:
        if not self.factors:
            return sympy.S.One
        return self.factors.get((column, split_unit(row.at(column))[1]), sympy.S.One)


def read_supports(table: Table, plan: Plan, options: Options) -> Reading:
    if len(table.rows) > limits.MAX_SUPPORTS + len(plan.having("edges")):
        raise InputError(f"there are {len(table.rows)} rows, past the limit of {limits.MAX_SUPPORTS} supports")
    check_rows_are_whole(table, plan)
    check_commented_rows(table, plan)
    dated = _count_days(table, plan)
    cells = ((row.number, row.at(column)) for row in table.rows for column in plan.roles)
    mark = options.mark or decimal_mark(cells, table.word, table.delimiter)
    scale = _find_scale(table, plan, options.unit)
    values = [_values(table, plan, row, mark, scale) for row in table.rows]
    shapes = _shapes(table, plan, values, options.radius)
    config = _with_settings(Configuration(_data(table, plan, shapes)), table)
    shown = any(mark in str(row.at(column)) for row in table.rows[:100] for column in plan.roles)
    data = _DataColumns(table, plan, tuple(shapes), options.mark, mark if shown else None)
    is_exact = any(map(_says_exact, table.comments))
    return Reading(
        config,
        notes=(_describe_columns(table, plan, data, options), *["Decimal commas."] * (mark == ","), *table.notes),
        places=tuple(table.place(table.rows[index]) for index in shapes),
        resolution=None if is_exact else _resolution(table, plan, mark, scale, config),
        _data=data,
        axes=_axis_labels(table, plan, scale.unit, dated),
        surplus=_surplus(table, plan, scale.unit),
        warnings=(*table.warnings, *([] if is_exact else doubts(table, plan, values, dated, options))),
    )


def _count_days(table: Table, plan: Plan) -> list[int]:
    """Replace the dates in the columns of positions by counts of days, and return those columns."""
    dated = []
    for column in plan.positions:
        in_digits = plan.roles[column].unit in _DATE_UNITS
        counts = []
        for row in table.rows:
            with _at(table, row, column):
                counts.append(days(row.at(column), in_digits=in_digits))
        if not in_digits and 2 * counts.count(None) >= len(counts):
            continue  # a date among numbers is refused with the other damaged cells
        if plan.dimension > 1 and not in_digits and isinstance(table.rows[0].at(column), SheetDate):
            continue  # more likely fractions that the spreadsheet took for dates
        typed = table.cells(column)
        if isinstance(typed[0], SheetDate) and plan.having("coordinate") and len({str(c)[:4] for c in typed}) == 1:
            table.warnings.append(
                f"{table.label(column)} holds dates of one year, which a spreadsheet also makes of fractions such as "
                "1/2: if those were meant, write them as (1/2)"
            )
        for row, count in zip(table.rows, counts, strict=True):
            with _at(table, row, column):
                if count is None:
                    raise InputError(f"{quoted(row.at(column))} is not a date such as 2019-10-31")
            row.cells[column] = count
        if in_digits or not plan.roles[column].unit.isalpha() or plan.roles[column].unit in ("utc", "gmt"):
            plan.roles[column] = plan.roles[column]._replace(unit="")
        dated.append(column)
    for column in dated:
        for other in plan.positions:
            if other not in dated and plan.roles[other].axis == plan.roles[column].axis:
                raise InputError(f"{table.label(column)} holds dates, but {table.label(other)} does not")
    if dated:
        table.notes.append(f"Dates count in {_DAYS}: {listed(map(table.label, dated))}.")
        table.surplus.append("its dates")
    return dated


@contextmanager
def _at(table: Table, row: Row, column: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{table.place(row)}, {table.label(column)}: {error}{row_advice(table, row)}") from None


def _values(table: Table, plan: Plan, row: Row, mark: str, scale: _Scale) -> Values:
    """The exact numbers of a row, in one unit. An empty size has none, nor have the vertices that a cell lacks."""
    empty = [column for column, found in plan.roles.items() if row.at(column) == "" and found.role in _OPTIONAL]
    vertices = plan.having("vertex") if empty else []
    if (gaps := [c for c in vertices if c in empty]) and (
        gaps != vertices[-len(gaps) :] or len(gaps) % plan.dimension or len(vertices) - len(gaps) < 3 * plan.dimension
    ):
        empty = []
    values = {}
    for column in plan.roles:
        if column not in empty:
            with _at(table, row, column):
                value = exact(spelled(row.at(column), mark))
                values[column] = value * scale.factor(row, column) if scale.factors else value
    if plan.angle is not None:
        column = plan.having("coordinate")[0]
        distance, angle = values[column], values[plan.angle]
        with located(table.place(row)):
            values[column], values[plan.angle] = (distance * trigonometric(name, angle) for name in ("cos", "sin"))
    return values


def _shapes(table: Table, plan: Plan, values: list[Values], radius: sympy.Expr | None) -> dict[int, Shape]:
    """The supports, by the index of their rows. A layer of thickness 0 is left out, since it has no mean."""
    centres, lows, highs, edges, vertices = map(plan.having, ("coordinate", "low", "high", "edges", "vertex"))
    size, shapes = plan.size, {}

    def shape(index: int) -> Shape | None:
        row = values[index]
        if vertices:
            return _cell([row[column] for column in vertices if column in row], plan.dimension)
        if plan.having("inner"):
            center, (inner, outer) = [row[column] for column in centres], (row[plan.having(r)[0]] for r in RADII)
            return _ball(center, outer, "radius") if inner == 0 else Annulus(center, inner, outer)
        if centres:
            length = radius if size is None else row.get(size)
            return _ball(
                [row[column] for column in centres], length, "radius" if size is None else plan.roles[size].role
            )
        lower = [row[column] for column in lows or edges]
        upper = [row[column] for column in highs] or [values[index + 1][edges[0]]]
        return None if len(lower) == 1 and lower == upper else Box(lower, upper)

    count = len(values) - len(edges)
    for index in range(count):
        try:
            if (found := shape(index)) is not None:
                shapes[index] = found
        except InputError as error:
            place = table.place(table.rows[index + len(edges)])
            raise InputError(f"{place}: {'the edges must increase: ' * len(edges)}{error}") from None
    if not shapes:
        raise InputError("every layer has thickness 0" if count else "one edge makes no bin")
    if vanished := [table.place(row) for index, row in enumerate(table.rows[:count]) if index not in shapes]:
        table.notes.append(f"Left out because their thickness is 0: {listed(vanished, most=4)}.")
        table.surplus.append("its layers of thickness 0")
    if size is not None and (blank := [table.place(row) for row in table.rows if row.at(size) == ""]):
        if len(blank) == len(table.rows):
            raise InputError(f"{table.label(size)} is empty: fill it in, or add --columns {plan.axes} for points")
        table.notes.append(f"Read as points, because the {plan.roles[size].role} is empty: {listed(blank, most=4)}.")
    return shapes


def _data(table: Table, plan: Plan, shapes: dict[int, Shape]) -> list[Datum]:
    """The shapes, each with what its row says is averaged over it."""
    if not plan.averaged:
        return list(shapes.values())
    data: list[Datum] = []
    for number, (index, shape) in enumerate(shapes.items(), 1):
        row = table.rows[index]
        texts = {word: str(row.at(column)).strip() for word, column in plan.averaged}
        of, profile = (None if texts.get(word, "").lower() in _NOTHING else texts[word] for word in ("of", "profile"))
        with located(f"support {number} ({table.place(row)})"):
            data.append(read_datum(shape, of, profile, None))
    return data


def _ball(center: list[sympy.Expr], size: sympy.Expr | None, role: str) -> Shape:
    if size is None or (found := None if size.free_symbols else sign(size)) == 0:
        return Point(center)
    if found == -1:
        raise InputError(f"the {role} is negative: {quoted(to_text(size))}")
    return Ball(center, size if role == "radius" else size / 2)


def _cell(numbers: list[sympy.Expr], dimension: int) -> Shape:
    """The cell with these coordinates of vertices. The last vertex may repeat the first or the one before."""
    vertices = [numbers[start : start + dimension] for start in range(0, len(numbers), dimension)]
    while len(vertices) > 3 and vertices[-1] in (vertices[0], vertices[-2]):
        vertices.pop()
    if len(vertices) <= dimension + 1:
        return Simplex(vertices)
    return Polygon(vertices) if dimension == 2 else Polytope(vertices)


def _resolution(table: Table, plan: Plan, mark: str, scale: _Scale, config: Configuration) -> float | None:
    """How far rounding to the typed digits may have moved a position, in the unit of the geometry.

    It is the most over the units in which positions are typed. The rounding of an angle counts by its longest arc.
    """
    typed: dict[tuple[sympy.Expr, bool], list[Decimal | None]] = {}
    for column in plan.positions:
        for row in (row for row in table.rows if row.at(column) != ""):
            key = scale.factor(row, column), column == plan.angle
            typed.setdefault(key, []).append(as_typed(spelled(row.at(column), mark)))
    found = [0.0, 0.0]  # of the lengths, and of the angle
    for (factor, is_angle), numbers in typed.items():
        found[is_angle] = max(found[is_angle], (resolution_of(numbers) or 0) * float(factor))
    arc = found[1] and found[1] * max(math.hypot(*center[:2]) for center in config.centers())
    return found[0] + arc or None


def _units_in(table: Table, rows: Iterable[Row], column: int, named: str) -> dict[str, tuple[str, str]]:
    """For each unit that the cells carry, "" among them, the unit that it stands for and where it first is.

    ``named`` is the unit in the column's name. Without one, either every number carries a unit or none does.
    """
    first: dict[str, Row] = {}
    counts = Counter[bool]()
    for row in rows:
        number, unit = split_unit(row.at(column))
        if unit or ("" in first) or (is_number(number) and str(number).strip("+-0.,")):  # zero has any unit
            first.setdefault(unit, row)
            counts[bool(unit)] += 1
    if not named and len(counts) > 1:
        row = first[""] if counts[True] > counts[False] else next(first[unit] for unit in first if unit)
        raise InputError(
            f"{table.place(row)}, {table.label(column)}: {quoted(row.at(column))} differs from the other numbers "
            "there, of which all or none must carry a unit"
        )
    found = {unit: (unit, f"{table.place(row)}, {table.label(column)}") for unit, row in first.items() if unit}
    return found | ({"": (named, table.label(column))} if "" in first or not found or named in METRES else {})


def _find_scale(table: Table, plan: Plan, unit: str | None) -> _Scale:
    """The factors that bring the geometry to one unit. A column that names none is taken to be in ``unit``."""
    lengths: dict[tuple[int, str], tuple[str, str]] = {}
    factors = {}
    for column, role in sorted(plan.roles.items()):
        found = _units_in(table, table.rows, column, role.unit)
        if column == plan.angle:
            stated = {role.unit, *found} - {""}
            factors = {(column, typed): _radians_per_unit(stated, table.label(column)) for typed in {"", *found}}
        else:
            lengths |= {(column, typed): source for typed, source in found.items()}
    units = {unit_named(source) for source, _ in lengths.values()}
    if unit is None:
        return _Scale(_only_unit(list(lengths.values()), _unit_advice(lengths)), factors)
    target = unit_named(unit)
    if target not in METRES and target not in units:
        raise InputError(f"--unit is {listed(METRES, 'or', most=20)}, not {quoted(unit)}")
    converted = {}
    for key, (source, place) in lengths.items():
        if source and not _same_unit(source, unit):
            if source not in METRES or target not in METRES:
                raise InputError(f"{place}: cannot convert {quoted(source)} to {quoted(target)}")
            factors[key], converted[key[0]] = exact(METRES[source] / METRES[target]), table.label(key[0])
    how = f"{listed(converted.values())} converted exactly" if converted else "nothing to convert"
    table.notes.append(f"Lengths, the domain's too, are in {quoted(target)}; {how}.")
    return _Scale(target, factors)


def _radians_per_unit(units: set[str], label: str) -> sympy.Expr:
    """The factor to radians, for a column whose name and cells state these units."""
    known = {angle_unit(unit) for unit in units}
    if len(known) > 1:
        raise InputError(f"{label} is given both in {quoted(min(units))} and in {quoted(max(units))}")
    if known <= {""}:
        raise InputError(f"{label} is an angle, and needs its unit: name it theta_deg or theta_rad in --columns")
    return sympy.pi / 180 if "deg" in known else sympy.S.One


def _same_unit(one: str, other: str) -> bool:
    """Letter case tells meV from MeV, but a unit from the name of a column has been put in lower case."""
    return one == other or (unit_named(one) == unit_named(other) and (is_unit(one) or one.islower() or other.islower()))


def _only_unit(sources: list[tuple[str, str]], advice: str) -> str:
    """The unit in which all these are, each given with its place."""
    first, here = sources[0]
    for unit, there in sources:
        if not _same_unit(unit, first):
            one, other = (f"is in {quoted(text)}" if text else "names no unit" for text in (first, unit))
            raise InputError(f"{here} {one}, but {there} {other}: {advice}")
    return first


def _unit_advice(lengths: dict[tuple[int, str], tuple[str, str]]) -> str:
    named = [unit for unit, _ in lengths.values() if unit]
    if named and all(unit in METRES for unit in named):
        return f"add --unit {named[0].replace('μ', 'u')} or another unit, to convert to it the columns that name one"
    if len(set(named)) == 1 and all(typed == unit for (_, typed), (unit, _) in lengths.items()):
        return f"if all are in that unit, add --unit {named[0]}"
    if any(typed for _, typed in lengths):
        return "only lengths can be converted, so write them all in one unit"
    return "if they are in one unit after all, name the columns with --columns"


@dataclass(frozen=True)
class _DataColumns:
    """The columns beside the geometry, which become numbers only when asked for.

    ``kept`` has the indices of the rows that gave supports. ``mark`` is the decimal mark if the user named it, and
    ``usual_mark`` that of the geometry if it shows one.
    """

    table: Table
    plan: Plan
    kept: tuple[int, ...]
    mark: str | None
    usual_mark: str | None

    @property
    def columns(self) -> dict[int, str]:
        found = {}
        for column, name in self.plan.others.items():
            is_index = meaning(name).is_index if name else self.table.counts_rows(column)
            if not is_index and any(is_value(row.at(column)) for row in self.table.rows):
                found[column] = name or f"column {column + 1}"
        return found

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.columns.values())

    def _find(self, name: str) -> int:
        named = [column for column, given in self.plan.others.items() if given == name]
        column = named[0] if len(named) == 1 else find_column(self.table, name)
        if column is None:
            known = f"the data columns are {listed(map(quoted, self.names))}" if self.names else "none holds data"
            raise InputError(f"no column is named {quoted(name)}; {known}")
        return column

    def label(self, name: str) -> Label:
        column = self._find(name)
        given, typed = label_of(self.plan.others.get(column, "")), label_of(self.table.names[column])
        return Label(given.name or typed.name or f"column {column + 1}", given.unit or typed.unit or self._unit(column))

    def _unit(self, column: int) -> str:
        """The one unit that its numbers carry, if any."""
        found = _units_in(self.table, self.table.rows, column, label_of(self.table.names[column]).unit)
        return _only_unit(list(found.values()), "write them all in one unit")

    def column(self, name: str) -> tuple[sympy.Expr, ...]:
        table, column = self.table, self._find(name)
        self._unit(column)
        rows = self.aligned(self._bins(column) if self.plan.having("edges") else table.rows)
        cells = ((row.number, row.at(column)) for row in rows)
        mark = self.mark or decimal_mark(cells, table.word, table.delimiter, self.usual_mark)
        values = []
        for row in rows:
            try:
                values.append(exact(spelled(row.at(column), mark)))
            except InputError as error:
                raise InputError(f"{table.place(row)}, {table.label(column)}: {error}") from None
        return tuple(values)

    def aligned(self, values: Sequence[T]) -> Sequence[T]:
        is_whole = len(values) == len(self.table.rows) - len(self.plan.having("edges"))
        return [values[index] for index in self.kept] if is_whole else values

    def _bins(self, column: int) -> list[Row]:
        """There is one bin fewer than there are edges, so the first or the last cell is empty."""
        rows = self.table.rows
        if rows[-1].at(column) == "":
            return rows[:-1]
        if rows[0].at(column) == "":
            return rows[1:]
        raise InputError(
            f"{self.table.label(column)} has {len(rows)} values for {len(rows) - 1} bins: leave its last cell empty"
        )


def _says_exact(row: Row) -> bool:
    """Whether the comment is `EXACT`, as a spreadsheet may have padded it."""
    return row.text.strip(' \t,;"') == EXACT


def _with_settings(config: Configuration, table: Table) -> Configuration:
    """Apply the lines such as "# histosym domain: ...", as a spreadsheet may have padded them."""
    seen: dict[str, str] = {}
    stated: dict[str, Any] = {}
    for row in table.comments:
        if found := SETTING.match(row.text):
            key, value = found[1].lower(), found[2].strip(' \t,;"')
            with located(table.place(row)):
                if seen.setdefault(key, value) != value:
                    raise InputError(f"the {key} is given twice")
                text = value if "," in value else ",".join(re.sub(r":\s+", ":", value).split())
                if key == "domain":
                    config = config.with_domain(parse_domain(text, config.dimension))
                elif key in ("degree", "space"):
                    stated[key] = whole_number(value, "the degree") if key == "degree" else text
                    config = Configuration(config.data, config.stated_domain, **stated)
                elif key == "version":
                    check_version(whole_number(value, "the version"))
                else:
                    raise InputError(f"the setting {quoted(key)} is unknown; if a later release wrote it, upgrade")
    return config


def _source(table: Table, column: int) -> str:
    return quoted(table.names[column]) if table.names[column] else f"column {column + 1}"


def _other_columns(table: Table, plan: Plan) -> list[int]:
    return [column for column in table.used_columns if column not in (*plan.roles, *dict(plan.averaged).values())]


def _describe_columns(table: Table, plan: Plan, data: _DataColumns, options: Options) -> str:
    dimension = plan.dimension

    def role(column: int) -> str:
        found = plan.roles[column]
        axis = axis_name(found.axis, dimension)
        if found.role == "coordinate":
            return ("distance", "angle")[found.axis] if plan.angle is not None and found.axis < 2 else axis
        return f"{found.role} {axis}" if found.role in ("low", "high") and dimension > 1 else found.role

    ordered = plan.positions + plan.having("radius", "diameter", *RADII)
    parts = [", ".join(f"{role(column)} from {_source(table, column)}" for column in ordered)]
    if vertices := plan.having("vertex"):
        count = len(vertices) // dimension
        parts = [f"{count} vertices from {listed((_source(table, column) for column in vertices), most=12)}"]
        parts += ["so edges (boxes take x_min, x_max, y_min, y_max)"] * (count == 2)
    elif len(ordered) == len(plan.having("coordinate")):
        parts.append("no radius, so points" if options.radius is None else f"radius {options.radius} from --radius")
    parts += [
        f"{'what is averaged' if word == 'of' else 'the profile'} from {_source(table, column)}"
        for word, column in plan.averaged
    ]
    if columns := data.columns:
        parts.append(f"data in {listed(map(quoted, columns.values()))}")
    if unused := [_source(table, column) for column in _other_columns(table, plan) if column not in columns]:
        parts.append(f"{listed(unused)} not used")
    return f"Columns: {'; '.join(parts)}."


def _axis_labels(table: Table, plan: Plan, unit: str, dated: list[int]) -> tuple[Label, ...]:
    """The name and unit of each axis, or nothing if the table says no more than x, y and z."""
    plain = [Label(axis_name(axis, plan.dimension)) for axis in range(plan.dimension)]
    labels = []
    for column, usual in zip(plan.having("coordinate", "low", "edges", "vertex"), plain, strict=False):
        role, typed = plan.roles[column].role, label_of(table.names[column] if plan.angle is None else "")
        name = typed.name if role == "coordinate" else "" if role == "vertex" else _without_end(typed.name)
        shown = typed.unit if unit_named(typed.unit) == unit or not unit else unit
        labels.append(Label(name or usual.name, _DAYS if column in dated else shown))
    return () if labels == plain else tuple(labels)


def _without_end(name: str) -> str:
    """The quantity in "Energy LOW" or "k_min"."""
    parts = re.findall("[ _]*[^ _]+", name)
    return "".join(part for part in parts if not re.fullmatch(f"(?i)[ _]*(?:{LOW}|bin|edges?)", part)).strip(" _")


def _surplus(table: Table, plan: Plan, unit: str) -> tuple[str, ...]:
    """What a saved configuration would not keep of the file."""
    columns = [column for column in _other_columns(table, plan) if table.names[column] or not table.counts_rows(column)]
    comments = [
        row
        for row in table.comments
        if not (SETTING.match(row.text) or _says_exact(row)) and table.place(row) != table.header_place
    ]
    lost = [f"its column {quoted(table.names[c]) if table.names[c] else c + 1}" for c in columns] + table.surplus
    return tuple(dict.fromkeys(lost + ["its comments"] * bool(comments) + ["its units"] * bool(unit)))
