"""From text to rows of cells: finding the delimiter, the comments and the quotes."""

import re
from collections.abc import Iterator

from histosym import limits
from histosym.errors import InputError, located
from histosym.io.options import Options
from histosym.io.sources import check_values
from histosym.io.tables.cells import is_decimal, is_number, split_unit, without_roots
from histosym.io.tables.grid import Cell, Grid, Row, check_columns, check_rows
from histosym.io.tables.headers import header_widths
from histosym.io.tables.lines import DELIMITERS, SAMPLE_LENGTH, is_comment, split_line, without_comment
from histosym.io.tables.names import meaning
from histosym.wording import quoted

_SAMPLE = 40  # lines from each end that choose the delimiter
_MOST_LINES_IN_A_CELL = 20
_ONE_COMMA = re.compile(r"([+\-−]?[0-9]+)(?:,([0-9]+(?:[eEdD][+-]?[0-9]+)?))?")


def split_text(text: str, options: Options) -> Grid:
    lines = text.split("\n")
    start, declared = options.skip or 0, None
    if found := re.fullmatch(r'"?sep=([,;|\t ])"?[,;\s]*', lines[0][:100], re.IGNORECASE):  # Excel's own hint
        start, declared = max(start, 1), found[1]
    content = [line for line in lines[start:] if line.strip(' \t,;|"') and not is_comment(line)]
    check_rows(len(content))
    delimiter = declared or _delimiter(content or lines[-_SAMPLE:], options)
    if len(longest := max(content, key=len, default="")) > limits.MAX_NUMBER_LENGTH:
        with located(f"line {lines.index(longest) + 1}"):
            _check_long_line(longest, delimiter, options)
    check_values(_count_cells(text, delimiter))
    grid = Grid([], delimiter=delimiter)
    for row in _rows(lines, start, delimiter):
        if is_comment(row.text):
            grid.comments.append(row)
        elif row.filled:
            grid.rows.append(row)
    grid.blanks = {number for number, line in enumerate(lines, 1) if not line.strip(' \t,;|"')}
    grid.surplus += ["the skipped lines"] * bool(options.skip)
    grid.surplus += ["its comments"] * any(without_comment(row.text, delimiter) != row.text for row in grid.rows)
    if delimiter == " " and grid.rows and _has_units_apart(grid, options):
        grid.rows = [row._replace(cells=_units_joined(row.cells)) for row in grid.rows]
    return grid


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


def _rows(lines: list[str], start: int, delimiter: str) -> Iterator[Row]:
    index = 0
    while index < len(lines):
        line, number = lines[index], index + 1
        index += 1
        if is_comment(line):
            if number > start or "histosym" in line:  # skipping a title must not lose the saved domain
                yield Row(number, list(split_line(line, delimiter)), line)
        elif number > start and line.strip():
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
    return max(DELIMITERS, key=lambda delimiter: _score(sample, delimiter))


def _score(lines: list[str], delimiter: str) -> tuple[int, bool]:
    digits, widths = 0, []
    for line in lines:
        cells = split_line(line, delimiter)
        if len(cells) == 1 and delimiter != " " and re.search("[ ,]", line.strip()):
            continue  # 1 -2 is no formula where it may be two cells
        numbers = [cell for cell in cells if is_decimal(cell) or ("," not in cell and is_number(cell))]
        if delimiter == ",":  # in 0,5 -0,25 the middle is no difference
            numbers = [cell for cell in numbers if " " not in cell or not all(map(is_decimal, cell.split()))]
        digits += sum(c.isdigit() for cell in numbers for c in cell)
        if len(numbers) > 1:
            widths.append(len(cells))
    if delimiter != " " and not any(delimiter in line for line in lines):
        return -1, False
    return digits, len(set(widths)) == 1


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
