"""What each column holds, from the header or from ``--columns``.

Where that is unclear nothing is guessed: the refusal shows the first rows under numbered columns.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate
from typing import NamedTuple

from histosym import limits
from histosym.errors import InputError, located
from histosym.io.cells import ISO_DATE, Table, as_names, days, is_number, split_unit
from histosym.io.names import (
    HIGH,
    LOW,
    Meaning,
    angle_unit,
    as_vertices,
    axis_name,
    is_angle,
    is_distance,
    is_unit,
    label_of,
    meaning,
    mentions,
)
from histosym.io.reading import Options
from histosym.wording import counted, listed, quoted

Roles = dict[int, Meaning]


_SAY = "say what the columns hold with --columns"
_SYNTAX = (
    "  --columns x,y,r        names every column in order; _ ignores one, and a new name makes it data",
    "  --columns x=K,y=K,r=K  names some, where K is the number or the name of a column",
    "  The roles are x,y,z with r or diameter; low,high or edges; x_min,x_max,y_min,y_max;",
    "  the vertices x1,y1,x2,y2,...; and polar rho,theta_deg. --radius R gives all points one size.",
    "  inner,outer make annuli, and of and profile say what is averaged.",
)
RADII = ("inner", "outer")
_AVERAGED = {"of": re.compile(r"(?i)\b[uf][0-9]*(_\w*|[xyz]*)\b"), "profile": re.compile(r"(?i)^\s*jac")}
_SHOWN_ROWS, _SHOWN_COLUMNS, _SHOWN_LETTERS, _SHOWN_WIDTH = 5, 60, 26, 100
_SAMPLE = 200  # rows
_IGNORED = ("", "_", "-", "skip", "ignore")
_ORDER = ("coordinate", "low", "high", "edges", "vertex", "radius", "diameter")


class Plan(NamedTuple):
    """The roles of the columns that hold geometry, and the names of the others that are not ignored.

    ``angle`` is the column of a polar angle. It stands in the place of y, and the distance in that of x.
    """

    roles: Roles
    others: dict[int, str]
    angle: int | None = None
    #: The columns that say what is averaged, each with its name: "of" or "profile".
    averaged: tuple[tuple[str, int], ...] = ()

    def having(self, *roles: str) -> list[int]:
        """The columns with one of these roles, in the order of the vertices and the axes."""
        columns = (column for column, found in self.roles.items() if found.role in roles)
        return sorted(columns, key=lambda column: (self.roles[column].vertex, self.roles[column].axis))

    @property
    def positions(self) -> list[int]:
        """The columns that say where a support is, as against its size."""
        return self.having("coordinate", "low", "high", "edges", "vertex")

    @property
    def size(self) -> int | None:
        """The column of the radius or the diameter."""
        return next(iter(self.having("radius", "diameter")), None)

    @property
    def dimension(self) -> int:
        return 1 + max((self.roles[column].axis for column in self.positions), default=0)

    @property
    def axes(self) -> str:
        """The coordinates as ``--columns`` lists them."""
        return ",".join(axis_name(axis, self.dimension) for axis in range(self.dimension))


def plan_columns(table: Table, options: Options) -> Plan:
    """The role of each column. A refusal has the first rows and the syntax of ``--columns`` in its notes."""
    try:
        if table.code_page_guessed:
            _check_code_page(table, options)
        plan = _guessed_plan(table, options) if options.columns is None else _stated_plan(table, options.columns)
        plan = _with_data_kinds(table, plan, options)
        if options.radius is not None and plan.positions != plan.having("coordinate"):
            raise InputError("--radius makes balls of points, but the rows are intervals or cells")
        if options.radius is not None and plan.size is not None:
            raise InputError(
                f"both --radius and {table.label(plan.size)} give the size: leave the column out with "
                f"--columns {plan.axes}"
            )
        for name in options.values:
            if name not in plan.others.values() and (column := find_column(table, name)) in plan.roles:
                raise InputError(f"{table.label(column)} cannot both place the supports and hold their data")
    except InputError as error:
        for line in (*_preview(table), *_SYNTAX):
            error.add_note(line)
        raise
    return plan


def _with_data_kinds(table: Table, plan: Plan, options: Options) -> Plan:
    """Give their roles to the columns inner and outer of annuli, and to of and profile.

    The words are common, so a column that is asked for as data keeps that meaning, and so does one whose cells are
    nothing like what the role takes.
    """
    asked = {find_column(table, name) for name in options.values}
    named = {meaning(name).word: c for c, name in plan.others.items() if c not in asked and name not in options.values}
    averaged = tuple(
        (word, named[word])
        for word, pattern in _AVERAGED.items()
        if word in named and any(pattern.search(str(cell)) for cell in table.cells(named[word]))
    )
    radii = {}
    has_radii = all(word in named and any(map(is_number, table.cells(named[word]))) for word in RADII)
    unsized = plan.size is None or "" in table.cells(plan.size)
    if has_radii and unsized and len(plan.having("coordinate")) > 1:
        if plan.size is not None or options.radius is not None:
            raise InputError(
                f"both {'--radius' if plan.size is None else table.label(plan.size)} and the columns inner and outer "
                "give sizes: write a disc among annuli with inner 0, or ignore columns with _ in --columns"
            )
        radii = {named[word]: meaning(plan.others[named[word]])._replace(role=word) for word in RADII}
    others = {c: name for c, name in plan.others.items() if c not in radii and c not in dict(averaged).values()}
    return Plan(plan.roles | radii, others, plan.angle, averaged)


def _preview(table: Table) -> Iterator[str]:
    """The header and the first rows under the numbers of their columns. A wide table continues below."""
    shown = [(table.header_place or "name", table.names)] * any(table.names)
    shown += [(table.place(row), as_names(row)) for row in table.rows[:_SHOWN_ROWS]]
    used = table.used_columns
    columns = [["column", *(place for place, _ in shown)]]
    for column in used[:_SHOWN_COLUMNS]:
        cells = (cells[column] if column < len(cells) else "" for _, cells in shown)
        columns.append([str(column + 1), *(quoted(cell, _SHOWN_LETTERS)[1:-1] for cell in cells)])
    places, *rest = ([cell.ljust(max(map(len, column))) for cell in column] for column in columns)
    if not any(table.names):  # a comment may name the columns
        for row in [row for row in table.comments if row.number < table.rows[0].number][-1:]:
            yield f"  {table.place(row)} is {quoted(row.text.strip(), _SHOWN_WIDTH - 20)}"
    while rest:
        widths = accumulate(len(column[0]) + 2 for column in [places, *rest])
        count = max(sum(width <= _SHOWN_WIDTH for width in widths) - 1, 1)
        yield from ("  " + "  ".join(cells).rstrip() for cells in zip(places, *rest[:count], strict=True))
        del rest[:count]
    if len(used) > _SHOWN_COLUMNS:
        yield f"  and {counted(len(used) - _SHOWN_COLUMNS, 'more column')}"


def _guessed_plan(table: Table, options: Options) -> Plan:
    """From the header. A column that ``options`` names as data has no other role."""
    named, width = len(table.names), max(row.filled for row in table.rows)
    if named < width:
        table.names += [""] * (width - named)
        raise InputError(
            f"the header on {table.header_place} has {counted(named, 'name')}, but the rows have {width} cells: "
            + _SAY
            + "; decimal commas need another delimiter" * (table.delimiter == ",")
        )
    used, data = table.used_columns, {find_column(table, name) for name in options.values}
    free = [column for column in used if column not in data]
    roles = _from_header(table, free, options) if any(table.names) else _without_header(table, free, options)
    plan = Plan(roles, {column: table.names[column] for column in used if column not in roles})
    try:
        _check_complete(table, plan)
    except InputError as error:
        taken = [f", as {table.label(c)} holds the data" for c in used if c in data and meaning(table.names[c]).role]
        raise InputError(f"{error}{''.join(taken)}: {_SAY}{_named_ends(table)}") from None
    return plan


def _named_ends(table: Table) -> str:
    """The one offer that names alone can bear out: two that differ only in a word such as low and high."""
    stems: list[dict[str, int]] = []
    for end in (LOW, HIGH):
        words = (meaning(label_of(name).name).word for name in table.names)
        found = enumerate(re.fullmatch(f"(.*?){end}(?:edge|bound)?|{end}(.*)", word) for word in words)
        stems.append({stem[1] or stem[2] or "": column for column, stem in found if stem})
    pairs = [(low, stems[1][stem]) for stem, low in stems[0].items() if stem in stems[1]]
    if len(pairs) != 1 or not _rises(table, *pairs[0]):
        return ""
    return f", such as --columns low={pairs[0][0] + 1},high={pairs[0][1] + 1} if those are the ends of intervals"


def _floats(table: Table, column: int) -> list[float]:
    """The first numbers of a column, roughly."""
    numbers = []
    for row in table.rows[:_SAMPLE]:
        with suppress(ValueError, OverflowError):
            text = str(split_unit(row.at(column))[0])
            plain = text.lower().translate(str.maketrans(",d−", ".e-"))
            numbers.append(float(plain if (count := days(text)) is None else count))
    return numbers


def _rises(table: Table, low: int, high: int) -> bool:
    return all(map(float.__lt__, _floats(table, low), _floats(table, high)))


def _are_adjacent_bins(table: Table, low: int, high: int) -> bool:
    lows, highs = _floats(table, low), _floats(table, high)
    return 2 < len(lows) == len(highs) and lows[1:] == highs[:-1] and _rises(table, low, high)


def find_column(table: Table, name: str) -> int | None:
    """The column with this name: as it stands, else in any case, else without its unit."""
    word = meaning(name).word
    for matches in (
        lambda other: other == name,
        lambda other: other.casefold() == name.casefold(),
        lambda other: word and meaning(other).word == word and meaning(name).unit in ("", meaning(other).unit),
    ):
        found = [column for column, other in enumerate(table.names) if other and matches(other)]
        if len(found) > 1:
            raise InputError(f"{quoted(name)} fits {listed(map(table.label, found))}: give the column's number")
        if found:
            return found[0]
    number = name.removeprefix("column").strip()
    return int(number) - 1 if number in map(str, range(1, len(table.names) + 1)) else None


def _without_header(table: Table, used: list[int], options: Options) -> Roles:
    """One or two columns of numbers are coordinates, and so are three in space."""
    numeric = all(any(map(is_number, table.cells(column))) for column in used)
    may_be_ends = len(used) == 2 and options.dimension != 2
    dates = may_be_ends and all(ISO_DATE.fullmatch(str(cell)) for cell in table.cells(used[0]))
    if may_be_ends and (options.dimension == 1 or dates or _are_adjacent_bins(table, *used)):
        raise InputError(f"2 columns without a header may be points, or the ends of intervals: {_SAY}")
    if not (numeric and (len(used) <= 2 or len(used) == options.dimension == 3)):
        wide = len(table.rows) <= 4 and len(used) > len(table.rows)
        raise InputError(
            f"{len(used)} columns without a header can be read in several ways: {_SAY}"
            + ", or add --transpose if each is a support" * wide
        )
    if len(used) > 1 and len(table.rows) > 2 and table.counts_rows(used[0]):
        table.notes.append("The first column counts the rows; if it is an index, ignore it with --columns _,...")
    return {column: meaning("xyz"[axis]) for axis, column in enumerate(used)}


def _stands_apart(table: Table, column: int) -> bool:
    """Past an empty column, a name over a few numbers may be a setting, such as the radius of the wafer."""
    after_gap = column > 0 and not table.names[column - 1] and all(row.at(column - 1) == "" for row in table.rows)
    return after_gap and table.rows[-1].at(column) == ""


def _from_header(table: Table, columns: list[int], options: Options) -> Roles:
    """The roles that the names give. A name that may have a role which we do not give it is refused."""
    meanings = {column: meaning(table.names[column]) for column in columns if table.names[column]}
    meanings |= as_vertices(meanings)
    roles = {column: found for column, found in meanings.items() if found.role}
    plan = Plan(roles, {})
    centres, lows, highs = plan.having("coordinate"), plan.having("low"), plan.having("high")
    plain_ends = all(roles[column].word[0] not in "xyz" for column in lows + highs)
    if centres and (not (lows and highs) or (len(centres) > 1 and plain_ends)):
        for column in lows + highs:  # such as the least and the greatest reading
            del roles[column]
    if [found.word for found in roles.values()] in (["x1", "x2"], ["x2", "x1"]) and options.dimension != 2:
        raise InputError(
            "x1 and x2 may be two coordinates or the ends of an interval: "
            "add --columns x=x1,y=x2 or --columns low=x1,high=x2"
        )
    axes, sizes = plan.axes, plan.having("radius", "diameter")
    for column, found in meanings.items():
        if len(centres) == 1 and not found.role and mentions(table.names[column], "y"):
            raise InputError(
                f"{table.label(column)} may be a coordinate: add --columns x,y={column + 1}, or --columns x for data"
            )
        apart = column in sizes and _stands_apart(table, column)
        unsized = not sizes and options.radius is None
        if centres and (apart or (unsized and (found.may_be_size or mentions(table.names[column], "r")))):
            raise InputError(
                f"{table.label(column)} may be the size of the supports: add --columns {axes},r={column + 1} for a "
                f"radius, --columns {axes},diameter={column + 1} for a diameter, or --columns {axes} for points"
            )
        if len(centres) > 1 and is_angle(table.names[column]) and len(sizes) == 1 and roles[sizes[0]].role == "radius":
            raise InputError(
                f"beside {table.label(column)}, {table.label(sizes[0])} may be a polar coordinate: "
                f"add --columns {axes},r if it is the radius of the supports, or --columns {axes} for points"
            )
    return roles


def _check_code_page(table: Table, options: Options) -> None:
    """A guessed code page may garble titles and labels, but must not decide a unit or which column is the size."""
    meanings = [meaning(name) for name in table.names]
    sized = options.columns or any(found.role in ("radius", "diameter") for found in meanings)
    for column, (name, found) in enumerate(zip(table.names, meanings, strict=True)):
        foreign = sum(not letter.isascii() for letter in found.word)
        if (options.unit and found.role and not found.unit.isascii()) or (
            not name.isascii() and 2 * foreign > len(found.word) and (found.role or not sized)
        ):
            raise InputError(
                f"the file is not Unicode, and the name of {table.label(column)} depends on its code page: "
                "add --encoding, such as --encoding cp1252"
            )
    table.notes.append("Not Unicode: read as Windows-1252, which decides no number here (see --encoding).")


def _stated_plan(table: Table, text: str) -> Plan:
    if len(table.names) < (width := max(row.filled for row in table.rows)):
        table.names = [""] * width  # a header that is too short names no column for certain
    with located("--columns"):
        plan = _parse_columns(table, text)
        _check_complete(table, plan)
    return plan


def _parse_columns(table: Table, text: str) -> Plan:
    """An entry is a role or a new name, with "=" and a column or without. Dictionaries go by its place in the list."""
    used = table.used_columns
    entries = [[part.strip() for part in entry.split("=", 1)] for entry in text.split(",")]
    if len(entries) > limits.MAX_COLUMNS:
        raise InputError(f"it lists more than the limit of {limits.MAX_COLUMNS} columns")
    wanted = {i: entry for i, entry in enumerate(entries) if entry[0].lower() not in _IGNORED}
    meant = {i: meaning("diameter" if entry[0].lower() == "d" else entry[0]) for i, entry in wanted.items()}
    meant |= as_vertices(meant)
    meant |= (polar := _polar(wanted, meant))
    found = {i: c for i, entry in wanted.items() if (c := _locate(table, entry, meant[i], i in polar)) is not None}
    order = used if len(entries) == len(used) else list(range(len(table.names)))
    in_line = len(entries) == len(order) and all(len(entry) == 1 for entry in entries)
    if in_line and all(order[i] == column for i, column in found.items()):
        found, others = {i: order[i] for i in wanted}, {}
    elif missing := [entry[-1] for i, entry in wanted.items() if i not in found]:
        if any(table.names):
            raise InputError(f"no column is named {quoted(missing[0])}")
        raise InputError(
            f"the table has {counted(len(used), 'column')} and no header: list them all, with _ for one to ignore, "
            "or give their numbers"
        )
    else:
        ranks = [(_ORDER.index(one.role), one.vertex, one.axis) for one in meant.values() if one.role]
        if in_line and ranks != sorted(ranks):
            raise InputError("the header has these names in another order")
        others = {column: table.names[column] for column in used if column not in found.values()}
    if len(set(found.values())) < len(found):
        raise InputError("it names one column twice")
    roles = {}
    angle = next((found[i] for i, one in polar.items() if one.axis), None)
    for i, column in found.items():
        name = entries[i][0]
        if meant[i].role:
            unit = meaning(table.names[column]).unit  # or a remark in brackets, which the option overrules
            typed = angle_unit(table.names[column]) if column == angle else unit * is_unit(unit)
            roles[column] = meant[i]._replace(unit=meant[i].unit or typed)
        elif meant[i].is_misspelled_size and name not in table.names:
            raise InputError(f"{quoted(name)} is unknown; did you mean radius or diameter?")
        else:
            others[column] = name
    return Plan(roles, dict(sorted(others.items())), angle)


def _polar(wanted: dict[int, list[str]], meant: dict[int, Meaning]) -> dict[int, Meaning]:
    """The distance and the angle, as the first two coordinates. Beside an x they are data."""
    angles = [i for i, entry in wanted.items() if is_angle(entry[0])]
    if not angles or any(one.role in ("coordinate", "low", "edges") and one.axis < 2 for one in meant.values()):
        return {}
    distances = [i for i, entry in wanted.items() if is_distance(entry[0])]
    distances = distances or [i for i, one in meant.items() if one.role == "radius"]
    if len(angles) != 1 or len(distances) != 1:
        raise InputError("polar columns are one distance and one angle, as in rho,theta_deg; r beside them is the size")
    return {
        distances[0]: meant[distances[0]]._replace(role="coordinate", axis=0),
        angles[0]: Meaning("coordinate", 1, angle_unit(wanted[angles[0]][0]), "theta"),
    }


def _locate(table: Table, entry: list[str], meant: Meaning, is_polar: bool) -> int | None:
    """The column of "role=name", "role=number", or of a bare name or role."""
    column = find_column(table, entry[-1]) if len(entry) == 2 or not entry[0].isdigit() else None
    if column is not None or len(entry) == 2 or not meant.role:
        return column

    def fits(name: str) -> bool:
        if not is_polar:
            return meant.role != "vertex" and meaning(name)[:2] == meant[:2]
        return is_angle(name) if meant.axis else is_distance(name) or meaning(name).role == "radius"

    alike = [column for column, name in enumerate(table.names) if fits(name)]
    return alike[0] if len(alike) == 1 else None


def _check_complete(table: Table, plan: Plan) -> None:
    centres, sizes, edges = plan.having("coordinate"), plan.having("radius", "diameter"), plan.having("edges")
    lows, highs = plan.having("low"), plan.having("high")
    kinds = [columns for columns in (centres + sizes, lows + highs, edges, plan.having("vertex")) if columns]
    if not plan.positions:
        raise InputError("no column is x, low, high or edges")
    if len(kinds) > 1:
        raise InputError(f"{table.label(kinds[0][0])} and {table.label(kinds[1][0])} describe different supports")
    if len(sizes) > 1:
        raise InputError(f"both {table.label(sizes[0])} and {table.label(sizes[1])} give the size")
    for columns in (centres, lows, highs, edges):
        for axis, column in enumerate(columns):
            if plan.roles[column].axis < axis:
                raise InputError(f"{table.label(columns[axis - 1])} and {table.label(column)} have the same role")
            if plan.roles[column].axis > axis:
                name = axis_name(axis, plan.roles[column].axis + 1)
                raise InputError(f"there is {table.label(column)}, but no column for {name}")
    if len(lows) != len(highs):
        raise InputError(f"the table has {counted(len(lows), 'lower end')} and {counted(len(highs), 'upper end')}")
    if given := [(plan.roles[column].vertex, plan.roles[column].axis) for column in plan.having("vertex")]:
        needed = [(number, axis) for number in range(given[0][0], given[-1][0] + 1) for axis in range(plan.dimension)]
        if wrong := next((one for one in needed if given.count(one) != 1), None):
            raise InputError(f"{given.count(wrong) or 'no'} columns give {'xyz'[wrong[1]]} of vertex {wrong[0]}")
