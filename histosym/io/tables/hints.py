"""Values of ``--columns`` that fit the table in hand. They are guesses, which only a message shows."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from histosym.io.tables import polar
from histosym.io.tables.cells import split_unit
from histosym.io.tables.grid import Table
from histosym.io.tables.layout import counts_rows
from histosym.io.tables.names import HIGH, LOW, label_of, meaning, mentions
from histosym.io.tables.plan import axis_name
from histosym.io.tables.rows import is_value
from histosym.wording import listed, quoted

#: The role of each column that gets one, and what that makes of the rows.
Guess = tuple[dict[int, str], str]

_AXES = ("x|east(?:ing)?|lon(?:g|gitude)?|ra|xi", "y|north(?:ing)?|lat(?:itude)?|dec|eta", "z|zeta")
_UNCERTAINTY = re.compile("err|sigma|std|unc|dev|var")
_SAMPLE = 200
_MOST = 4


def advice(table: Table, used: list[int], dimension: int | None) -> str:
    """Such as "say what they hold with --columns low=2,high=3 (intervals)"."""
    names = table.names if any(table.names) else table.names_in_comment or table.names
    numeric = [c for c in used if any(is_value(row.at(c)) for row in table.rows[:_SAMPLE])]
    by_name = list(_by_names(table, {c: names[c] for c in numeric}, dimension))
    guesses = by_name or list(_by_numbers(table, numeric, names, dimension))

    def option(roles: dict[int, str]) -> str:
        if any(table.names) or (len(used) > 8 and not any(split_unit(cell)[1] for cell in table.rows[-1].cells)):
            return ",".join(f"{role}={column + 1}" for column, role in roles.items() if role != "_")
        if by_name and all(re.fullmatch(r"[^\W\d][\w.]*", names[column]) for column in roles):
            return ",".join(f"{role}={names[column]}" for column, role in roles.items())
        return ",".join(roles.get(column, "_") for column in used)

    ways = {option(roles): what for roles, what in reversed(guesses[:_MOST])}
    offers = listed([f"--columns {text} ({what})" for text, what in reversed(ways.items())], "or")
    known = f"the columns are {listed(quoted(table.names[c]) for c in used)}: " * any(table.names)
    return f"{known}say what they hold with {offers or '--columns'}"


def size_roles(name: str) -> list[str]:
    """What a column with this name may give, if it gives the size of the supports."""
    found = meaning(name)
    if not (found.role in ("radius", "diameter") or found.may_be_size or mentions(name, "r") or _has(name, "dia|rad")):
        return []
    if found.role == "diameter" or re.search("dia|durchm|^d$|^(?:bin)?width", found.word):
        return ["diameter"]
    return ["r"] if re.search("^r|rad|half", found.word) or mentions(name, "r") else ["r", "diameter"]


def are_adjacent_bins(table: Table, low: int, high: int) -> bool:
    lows, highs = _floats(table, low), _floats(table, high)
    return 2 < len(lows) == len(highs) and lows[1:] == highs[:-1] and _rises(table, low, high)


def _rises(table: Table, low: int, high: int) -> bool:
    return all(map(float.__lt__, _floats(table, low), _floats(table, high)))


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", label_of(name).name).lower())


def _has(name: str, pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in _words(name))


def _by_names(table: Table, names: dict[int, str], dimension: int | None) -> Iterator[Guess]:
    names = {c: name for c, name in names.items() if name and not _UNCERTAINTY.search(name.lower())}
    pairs = _ends(names)
    rest = {c: name for c, name in names.items() if not any(c in pair for pair in pairs.values())}
    centres = _coordinates(rest)[:dimension]
    if "x" in pairs and "y" in pairs:
        axes = [axis for axis in "xyz" if axis in pairs]
        yield {c: f"{a}_{end}" for a in axes for c, end in zip(pairs[a], ("min", "max"), strict=True)}, "boxes"
    elif len(centres) < 2:
        yield from (({low: "low", high: "high"}, "intervals") for low, high in pairs.values())
    angle = next((c for c, name in rest.items() if polar.is_angle(name)), None)
    radial = [c for c in rest if polar.is_distance(rest[c])] or [c for c in rest if size_roles(rest[c]) == ["r"]]
    if len(centres) < 2 and angle is not None and radial:
        for role, what in _angle_roles(table, angle, rest[angle]):
            yield from _sized({radial[0]: "rho", angle: role}, rest, what)
    elif len(centres) > 1 or (centres and (pairs or dimension == 1 or sum(_has(n, "x") for n in rest.values()) == 1)):
        yield from _sized(dict(zip(centres, "xyz", strict=False)), rest, "")


def _ends(names: dict[int, str]) -> dict[str, tuple[int, int]]:
    """Pairs of columns whose names differ only in a word such as low and high, by what they share."""
    stems: list[dict[str, int]] = []
    for end in (LOW, HIGH):
        found = (
            (c, re.fullmatch(f"(.*?){end}(?:edge|bound)?|{end}(.*)", "".join(_words(n)))) for c, n in names.items()
        )
        stems.append({stem[1] or stem[2] or "": column for column, stem in found if stem})
    return {stem: (column, stems[1][stem]) for stem, column in stems[0].items() if stem in stems[1]}


def _coordinates(names: dict[int, str]) -> list[int]:
    """The columns for x, y and z, as far as there are any: by role, by a word, or as in xfocal and yfocal."""
    columns: list[int] = []
    words = {meaning(name).word: column for column, name in names.items()}
    for axis, letter in enumerate("xyz"):
        found = [c for c, name in names.items() if meaning(name)[:2] == ("coordinate", axis)]
        found += [c for c, name in names.items() if _has(name, _AXES[axis])]
        other = "x" if axis else "y"
        found += [c for word, c in words.items() if letter in word and word.replace(letter, other, 1) in words]
        if not (fresh := [column for column in found if column not in columns]):
            break
        columns.append(fresh[0])
    return columns


def _angle_roles(table: Table, column: int, name: str) -> list[tuple[str, str]]:
    if polar.angle_unit(name) or polar.angle_unit(split_unit(table.rows[-1].at(column))[1]):
        return [("theta", "polar ")]
    in_radians = max(map(abs, _floats(table, column)), default=0) < 7
    return [("theta_deg", "polar, in degrees: "), *[("theta_rad", "polar, in radians: ")] * in_radians]


def _sized(centres: dict[int, str], names: dict[int, str], prefix: str) -> Iterator[Guess]:
    sizes = [(c, role) for c, name in names.items() if c not in centres for role in size_roles(name)]
    for column, role in sizes:
        yield centres | {column: role}, f"{prefix}{_noun(len(centres))} of that {'radius' if role == 'r' else role}"
    if not any(meaning(names[column]).role or re.search("radi|dia", names[column].lower()) for column, _ in sizes):
        yield centres, f"{prefix}points"


def _noun(dimension: int) -> str:
    return {1: "intervals", 2: "discs"}.get(dimension, "balls")


def _by_numbers(table: Table, columns: list[int], names: list[str], dimension: int | None) -> Iterator[Guess]:
    for column in columns[:1] if len(columns) > (dimension or 2) else ():
        if (len(table.rows) > 2 and counts_rows(table, column)) or (names[column] and meaning(names[column]).is_index):
            columns = columns[1:]
    for low, high in pairwise(columns) if dimension in (None, 1) else ():
        if are_adjacent_bins(table, low, high):
            data = [column for column in columns if column > high][:1]
            yield {low: "low", high: "high"} | dict.fromkeys(data, "value"), "intervals"
            return
    sizes = {column: names[column] for column in columns if size_roles(names[column])}
    columns = [column for column in columns if column not in sizes]
    n = min(dimension or (3 if len(columns) == 4 and not any(names) else 2), len(columns))
    centres = {column: axis_name(axis, n) for axis, column in enumerate(columns[:n])}
    if n == len(columns) or any(table.names) or sizes:  # a name that is no size's is not offered as one
        yield from _sized(centres, sizes, "") if n else ()
        if len(columns) > 1 and dimension in (None, 1) and any(table.names) and _rises(table, *columns[:2]):
            yield {columns[0]: "low", columns[1]: "high"}, "intervals"
    else:
        yield from _one_more(table, centres, columns, dimension)


def _one_more(table: Table, centres: dict[int, str], columns: list[int], dimension: int | None) -> Iterator[Guess]:
    """What the column after the coordinates may be."""
    n = len(centres)
    extra = columns[n]
    if n == 1 and _rises(table, columns[0], extra):
        yield {columns[0]: "low", extra: "high"}, "intervals"
    if min(_floats(table, extra), default=0) >= 0:
        yield centres | {extra: "r"}, f"{_noun(n)} of that radius"
    if dimension is None:
        other = {extra: "z"} if n == 2 else {columns[2]: "r", extra: "value"}
        if n == 2 or min(_floats(table, columns[2]), default=0) >= 0:
            yield centres | other, "points in space" if n == 2 else "discs with data"
    yield centres | {extra: "value"}, "points with data"
    yield centres, "points, leaving out the rest, such as weights"


def _floats(table: Table, column: int) -> list[float]:
    """Roughly, the first numbers of a column."""
    numbers = []
    for row in table.rows[:_SAMPLE]:
        with suppress(ValueError, OverflowError):
            numbers.append(float(str(split_unit(row.at(column))[0]).lower().translate(str.maketrans(",d−", ".e-"))))
    return numbers
