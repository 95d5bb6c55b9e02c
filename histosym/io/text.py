"""From text to a grid of cells: finding the delimiter, the comments and the quotes."""

import re
from collections.abc import Iterator

from histosym import limits
from histosym.errors import InputError, located
from histosym.io.cells import (
    DELIMITERS,
    SAMPLE_LENGTH,
    Cell,
    Grid,
    Row,
    check_columns,
    check_rows,
    is_comment,
    is_decimal,
    is_number,
    may_be_number,
    places_supports,
    split_line,
    split_unit,
    without_comment,
    without_roots,
)
from histosym.io.layout import header_widths
from histosym.io.names import meaning
from histosym.io.reading import Options
from histosym.io.sources import Text, check_values, refuse_markup
from histosym.wording import quoted, split_at_commas

_SAMPLE = 40  # lines from each end that choose the delimiter
_MOST_LINES_IN_A_CELL = 20
_ONE_COMMA = re.compile(r"([+\-−]?[0-9]+)(?:,([0-9]+(?:[eEdD][+-]?[0-9]+)?))?")


_PASTED = re.compile(
    r"\s*+(?:(?P<name>[\w.]++) *= *(?=[\w.]*+[\[({]))?(?:(?:[\w.]*+\((?=\[))?(?:[\[{] *+)*+(?:\((?=[^()]*,))?)"
    r" *+(?P<row>[^\[\]{}]*?[^\[\]{},;\s])[ ,;]*+(?:[\]}][\]}) ,;]*+)?"
)
_TUPLE = re.compile(r"\s*\([^()]*(?:, |\..*,|,.*\.|,[^()]*\),\s*$)")  # (0,5) may be an accountant's -0.5
_ECSV_KEY = re.compile(r"""(?m)(?:^(?:#   )?|[{,] ?)(name|unit): ('[^']*'|"[^"]*"|[^,}\n]*)""")
_OCTAVE_KEY = re.compile(r"^[#%] (name|type|rows|columns|ndims): (.*)$", re.MULTILINE)


def split_text(text: Text, options: Options) -> Grid:
    """The cells of the lines that ``--skip`` and ``--lines`` leave."""
    refuse_markup(text.content)
    lines, delimiter = without_brackets(_without_octave_keys(text.content)).split("\n"), None
    if found := re.fullmatch(r'"?sep=([,;|\t ])"?[,;\s]*', lines[0][:100], re.IGNORECASE):  # Excel's own hint
        lines[0], delimiter = "", found[1]
    grid = Grid([], length=text.content.rstrip("\n").count("\n") + 1, code_page_guessed=text.guessed)
    grid.declared = _ecsv_columns(text.content)
    grid.blanks = {number for number, line in enumerate(lines, 1) if not line.strip(' \t,;|"')}
    # To skip a title must not lose the saved domain.
    lines = [
        line * (options.includes(n) or ("histosym" in line and is_comment(line))) for n, line in enumerate(lines, 1)
    ]
    content = [line for line in lines if line.strip(' \t,;|"') and not is_comment(line)]
    check_rows(len(content))
    grid.delimiter = delimiter = delimiter or _delimiter(content or lines[-_SAMPLE:], options)
    if len(longest := max(content, key=len, default="")) > limits.MAX_NUMBER_LENGTH:
        with located(f"line {lines.index(longest) + 1}"):
            _check_long_line(longest, delimiter, options)
    check_values(_count_cells(text.content, delimiter))
    for row in _rows(lines, delimiter):
        if is_comment(row.text):
            grid.comments.append(row)
        elif row.filled:
            grid.rows.append(row)
    grid.surplus += ["its comments"] * any(without_comment(row.text, delimiter) != row.text for row in grid.rows)
    if delimiter == " " and grid.rows and _has_units_apart(grid, options):
        grid.rows = [row._replace(cells=_units_joined(row.cells)) for row in grid.rows]
    return grid


def without_brackets(text: str) -> str:
    """Rows that were pasted from a program, one a line, without their brackets and closing signs.

    A variable that is given whole on one line keeps its name, since it is more likely an axis than a support.

    >>> [without_brackets(text).splitlines() for text in ("p = [[1,2.5],\\n (3, 4)]", "[0 1;\\n 2 3];", "x = [1 2]")]
    [['1, 2.5', '3, 4'], ['0 1', '2 3'], ['x 1 2']]
    """
    if not re.search(r"(?m)^[ \t]*+(?:[\w.]++ *= *)?[\w.]*+[\[({]", text):
        return text
    lines, depth = text.split("\n"), 0  # of the square brackets that are open
    for index, line in enumerate(lines):
        code = re.split("[#%]|//", line[:SAMPLE_LENGTH], maxsplit=1)[0].rstrip()
        ends_matrix_row = depth > 0 and code.endswith(";")
        is_pasted = ends_matrix_row or re.search(r"[\[\]{}]", code) or _TUPLE.match(code)
        depth = max(depth + code.count("[") - code.count("]"), 0)
        if not (is_pasted and len(line) < SAMPLE_LENGTH and (found := _PASTED.fullmatch(code))):
            continue
        row = found["row"]
        while row.count(")") > row.count("(") and row.endswith(")"):
            row = row[:-1]
        cells = [cell.strip() for cell in split_at_commas(row)] if "," in row else row.split()
        if all(is_number(cell) or (may_be_number(cell) and not re.search("[ ;]", cell)) for cell in cells):
            cells[:0] = [found["name"]] if found["name"] and not depth else []
            lines[index] = (", " if "," in row else " ").join(cells) + " # remark" * bool(line[len(code) :].strip())
    return "\n".join(lines)


def _ecsv_columns(text: str) -> list[str]:
    """The names that Astropy's ECSV lists in the YAML of its comments, each with its unit."""
    section = text.startswith("# %ECSV") and re.search(r"(?m)^# datatype:.*\n((?:# [- ].*\n)+)", text)
    names = []
    for entry in re.split(r"(?m)^# - ", section[1])[1:] if section else ():
        keys = {key: value.strip("'\" ") for key, value in reversed(_ECSV_KEY.findall(entry))}
        name, unit = keys.get("name", ""), keys.get("unit")
        names.append(f"{name} [{unit}]" if unit and not meaning(name).unit else name)
    return names


def _units_joined(cells: list[Cell]) -> list[Cell]:
    joined: list[Cell] = []
    for cell in cells:
        if joined and split_unit(both := f"{joined[-1]} {cell}")[1]:
            joined[-1] = both
        else:
            joined.append(cell)
    return joined


def _has_units_apart(grid: Grid, options: Options) -> bool:
    """Whether "12.5 mm" between spaces is one cell, and not two by the count of the header or of ``--columns``."""
    cells = grid.rows[-1].cells
    if len(joined := _units_joined(cells)) == len(cells):
        return False
    widths = set[int]().union(
        *(header_widths(row, False, options.wanted_names) for row in grid.rows[:_SAMPLE]),
        *(header_widths(row, True, options.wanted_names) for row in grid.comments[:_SAMPLE]),
    )
    if not widths and options.columns is not None:
        if picked := [int(number) for number in re.findall(r"= *([0-9]{1,4})", options.columns)]:
            return not all(0 < number <= len(cells) and is_number(cells[number - 1]) for number in picked)
        widths = {options.columns.count(",") + 1}
    if widths & {len(joined), len(cells)}:
        return len(cells) not in widths
    return len(cells) - len(joined) >= min(2, len(joined))


def _check_long_line(line: str, delimiter: str, options: Options) -> None:
    """Refuse too many cells, or too long a one, before the line is cut up."""
    (check_rows if options.transpose else check_columns)(_count_cells(line, delimiter))
    length = limits.MAX_NUMBER_LENGTH + len('"()"')
    if any(len(part) > length for part in line.split(None if delimiter == " " else delimiter)):
        raise InputError(f"a cell is longer than the limit of {limits.MAX_NUMBER_LENGTH} characters")


def _count_cells(text: str, delimiter: str) -> int:
    """Roughly, and in little memory."""
    if delimiter != " ":
        return text.count(delimiter) + text.count("\n") + 1
    return sum(len(text[start : start + 2**16].split()) for start in range(0, len(text), 2**16))


def _rows(lines: list[str], delimiter: str) -> Iterator[Row]:
    index = 0
    while index < len(lines):
        line, number = lines[index], index + 1
        index += 1
        if is_comment(line):
            yield Row(number, list(split_line(line, delimiter)), line)
        elif line.strip():
            if _opens_quote(line, delimiter):
                index = _end_of_quote(lines, index, delimiter)
                line = " ".join(lines[number - 1 : index])
            yield Row(number, list(split_line(without_comment(line, delimiter), delimiter)), line)


def _opens_quote(line: str, delimiter: str) -> bool:
    if delimiter == " " or line.count('"') % 2 == 0:
        return False
    return bool(re.search(rf'(?:^|[{delimiter}]) *"(?:[^"]|"")*+$', without_comment(line)[-SAMPLE_LENGTH:]))


def _end_of_quote(lines: list[str], index: int, delimiter: str) -> int:
    """The index after a cell of several lines. A stray quote must not swallow rows of data."""
    for end, line in enumerate(lines[index : index + _MOST_LINES_IN_A_CELL], index + 1):
        inside = line.replace('""', "").partition('"')[0]
        if delimiter in inside and any(map(is_number, split_line(inside, delimiter))):
            break
        if '"' in line.replace('""', "") and not _opens_quote(" ".join(lines[index - 1 : end]), delimiter):
            return end
    raise InputError(f"line {index}: a quotation mark is not closed")


def _delimiter(lines: list[str], options: Options) -> str:
    """The delimiter that puts most digits into cells that are numbers."""
    sample = lines if len(lines) <= 2 * _SAMPLE else lines[:_SAMPLE] + lines[-_SAMPLE:]
    sample = [without_comment(without_roots(line)[:SAMPLE_LENGTH]).rstrip(" ") for line in sample]
    numeric = [line for line in sample if not re.search(r"[^\W\deEdD]", line) and re.search("[0-9]", line)]
    if any("," in line for line in numeric) and all(_ONE_COMMA.fullmatch(line.strip()) for line in numeric):
        words = [line for line in sample if line not in numeric]
        if len(numeric) >= len(words):
            return _comma_or_one_column([line.strip() for line in numeric], words, options)
    best = max(DELIMITERS, key=lambda delimiter: _score(sample, delimiter))
    if best == " " and sample and not numeric:  # spaces would also find numbers in cells such as "1 Mar 2021"
        for other in DELIMITERS:
            header, *rows = (split_line(line, other) for line in sample)
            if len(header) > 1 and places_supports(header) and all(len(row) == len(header) for row in rows):
                return other
    return best


def _score(lines: list[str], delimiter: str) -> tuple[int, bool]:
    digits, widths = 0, []
    for line in lines:
        cells = split_line(line, delimiter)
        if len(cells) == 1 and delimiter != " " and re.search("[ ,]", line.strip()):
            continue  # 1 -2 is no formula where it may be two cells
        numbers = [cell for cell in cells if is_decimal(cell) or ("," not in cell and is_number(cell))]
        numbers = [cell for cell in numbers if not _may_be_several(cell, delimiter)]
        digits += sum(c.isdigit() for cell in numbers for c in cell)
        if len(numbers) > 1:
            widths.append(len(cells))
    if delimiter != " " and not any(delimiter in line for line in lines):
        return -1, False
    return digits, len(set(widths)) == 1


def _may_be_several(cell: str, delimiter: str) -> bool:
    """Whether spaces part numbers in the cell, as in "1 -2" before a tab, or in the middle of 0,5 -0,25."""
    return " " in cell and all(map(is_decimal, cell.split())) and (delimiter == "," or not is_decimal(cell))


def _comma_or_one_column(lines: list[str], words: list[str], options: Options) -> str:
    """Lines such as 0,5 are two whole numbers or one decimal."""
    if options.decimal == "comma":
        return " "
    if words and sum(bool(meaning(name).role) for name in re.split(r"[,;\s]+", words[-1].strip())):
        return " " if meaning(words[-1]).role and "," not in words[-1] else ","
    if options.columns is not None:
        return "," if "," in options.columns else " "
    if options.decimal == "point" or options.dimension == 2:
        return ","
    pairs = [line.lstrip("+").partition(",")[::2] for line in lines[("," not in lines[0]) :]]
    longest = max(len(whole.lstrip("-−")) for whole, _ in pairs)
    for whole, fraction in pairs:
        zeros = whole in ("-0", "−0") or (len(fraction) > 1 and fraction[0] == "0")
        if zeros or not fraction or len(fraction) > longest or _all_thousands(pairs):
            raise InputError(
                f"{quoted(f'{whole},{fraction}' if fraction else lines[-1])} may be one number or two: "
                "add --decimal comma for one column, or --columns x,y for two"
            )
    return ","


def _all_thousands(pairs: list[tuple[str, str]]) -> bool:
    return all(len(fraction) == 3 for _, fraction in pairs)


def _without_octave_keys(text: str) -> str:
    """Octave's text format is a table only for one plain matrix: its other types list other numbers than they hold."""
    found = _OCTAVE_KEY.findall(text)
    names, keys = sum(key == "name" for key, _ in found), {key: value.strip() for key, value in found}
    from_octave = "Created by Octave" in text[:100] or re.search(r"^[#%] name: \w+\n[#%] type: ", text, re.MULTILINE)
    if not (names and from_octave):
        return text
    kind, advice = keys.get("type", "").removeprefix("global "), "save it again with save -v7"
    if names > 1:
        raise InputError(f"this is Octave's text format, with several variables; {advice}")
    if kind.removeprefix("float ") not in ("matrix", "scalar") or "ndims" in keys:
        raise InputError(
            f"this is Octave's text format for the type {quoted(kind)}, which does not list its entries row by row; "
            f"{advice}" + ", as full(A)" * bool(re.search("diagonal|sparse|permutation", kind))
        )
    text = re.sub(r"(?m)^[#%].*", "", text)
    rows = [line.split() for line in text.split("\n") if line.strip()]
    shape = keys.get("rows", "1"), keys.get("columns", "1")
    if {(str(len(rows)), str(len(row))) for row in rows} != {shape}:
        raise InputError(f"this Octave file announces a matrix of {quoted(' by '.join(shape))}, but holds another")
    return text
