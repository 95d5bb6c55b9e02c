"""Saving a configuration or a plain table, in the format that the file's suffix names."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import PurePath

import sympy

from histosym.configuration import Configuration, require_configuration
from histosym.errors import InputError, located
from histosym.functionals import Datum
from histosym.geometry import Annulus, Ball, Box, Point
from histosym.geometry.shapes import SHAPES
from histosym.io.atomic import write_atomically
from histosym.io.cells import EXACT, as_typed
from histosym.io.documents import shapes_of, to_json, version_for
from histosym.io.reading import resolution_of
from histosym.io.roles import RADII
from histosym.numbers.exact import Vector, exact, to_text
from histosym.numbers.operations import size
from histosym.spaces import SPACES, as_space
from histosym.wording import file_name, listed, printable, quoted

DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": " ", ".dat": " "}
TABLE_SUFFIXES = (*DELIMITERS, ".xlsx")
_SUFFIXES = (".json", *TABLE_SUFFIXES)
Entry = str | int | float | None
_DECIMAL = re.compile(r"-?[0-9]+(?:\.[0-9]*)?(?:e[-+]?[0-9]+)?")


def save(config: Configuration, path: str | os.PathLike[str], *, rounded: bool = False) -> None:
    """Write a configuration so that `load` gives it back: every number exact, with its stated domain and space.

    A file is replaced whole or not at all, and keeps its owner, permissions and links. A stream is written in place.

    Parameters
    ----------
    config : Configuration
        What to save. It must hold no symbol.
    path : str or path-like
        The suffix picks the format: .json, or a table in .csv, .tsv, .txt, .dat or .xlsx. A table holds points and
        balls, or boxes. Without a suffix, and for "-", which is standard output, it is JSON.
    rounded : bool, default False
        Whether the decimals were rounded. If so, `histosym certify` warns where that could undo its verdict. If not,
        the file shows that they are exact.

    Raises
    ------
    InputError
        If the format cannot hold the configuration, or the path cannot be written to.
    OutputError
        If the write fails, as on a full disk.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> config = Configuration.from_arrays([(0, "1/3")], "0.1", degree=0)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(config, path := pathlib.Path(folder, "disc.csv"))
    ...     print(path.read_text(), end="")
    # histosym degree: 0
    x,y,r
    0,(1/3),0.1
    """
    if isinstance(path, Configuration):
        raise TypeError(f"save(config, path) needs a Configuration first, not {type(config).__name__}")
    require_configuration(config)
    suffix = checked_suffix(path)
    with located(f"cannot write {file_name(path, 'to standard output')}"):
        _require_readable(config)
        content = to_json(config, rounded) if suffix == ".json" else _table(config, suffix, rounded)
    write_atomically(path, content)


def checked_suffix(path: str | os.PathLike[str]) -> str:
    """The suffix of the format in which `save` would write to ``path``. Raises `InputError` if there is none."""
    suffix = PurePath(path).suffix.lower() or ".json"
    if suffix not in _SUFFIXES:
        raise InputError(
            f"cannot write {file_name(path)}: configurations are saved as {listed(_SUFFIXES, 'or')}, "
            f"not {quoted(suffix)}"
        )
    return suffix


def _require_readable(config: Configuration) -> None:
    """Symbols, numbers past the limits, and a caller's own shapes or spaces would make a file that does not open."""
    shapes = shapes_of(config)
    if foreign := next((shape for shape in shapes if shape.type_name not in SHAPES), None):
        raise InputError(f"no file format holds the shape {foreign.type_name}")
    if (space := config.stated_space) is not None:
        if not isinstance(space, SPACES):
            raise InputError(f"no file format holds the space {type(space).__name__}; give it as a span")
        as_space(space.text, config.dimension)
    holders: list[Datum] = [*shapes, *(datum for datum in config.data if not datum.is_plain)]
    for number in {part for holder in holders for whole in holder.numbers() for part in _parts(whole)}:
        if number.free_symbols:
            raise InputError(f"a file holds numbers, not the symbol {min(map(str, number.free_symbols))}")
        if not number.is_Rational or max(abs(number.p), number.q).bit_length() > 64:
            exact(to_text(number))


def _parts(number: sympy.Expr) -> Vector:
    """A short product of sines and cosines is readable if its factors are, and rings of discs share most of those."""
    factors = sympy.Mul.make_args(number)
    plain = all(factor.func in (sympy.sin, sympy.cos) or factor.is_Rational for factor in factors)
    return factors if plain and len(factors) <= 8 and size(number) < 1000 else (number,)


def _table(config: Configuration, suffix: str, rounded: bool) -> str | bytes:
    header, numbers = _columns(config)
    rows = [[number_cell(to_text(number)) for number in row] for row in numbers]
    places = [cell for row in rows for name, cell in zip(header, row, strict=True) if name not in ("r", *RADII)]
    for key, plain in (("of", "u"), ("profile", "none")):
        texts = [datum.to_dict().get(key, plain).replace(" ", "") for datum in config.data]
        if set(texts) != {plain}:
            header.append(key)
            for row, text in zip(rows, texts, strict=True):
                row.append(f"({text})" if text[0] in "+-" else text)  # a spreadsheet takes -u1 for a formula
    domain, space, version = config.stated_domain, config.stated_space, version_for(config)
    settings = {
        "version": version if version > 1 else None,
        "domain": domain and domain.text,
        "degree": config.stated_degree,
        "space": None if space is None else space.text,
    }
    # Without commas a line stays one cell in a spreadsheet, whatever delimiter that saves with.
    comments = [f"# histosym {key}: {value}".replace(",", " ") for key, value in settings.items() if value is not None]
    if not rounded and resolution_of(map(as_typed, places)):
        comments.append(EXACT)
    return _table_content(suffix, header, rows, comments)


def _columns(config: Configuration) -> tuple[list[str], list[Vector]]:
    n = config.dimension
    axes = list("xyz"[:n]) if n <= 3 else [f"x{axis + 1}" for axis in range(n)]
    boxes = [support for support in config.shapes if isinstance(support, Box)]
    if len(boxes) == len(config):
        ends = ["low", "high"] if n == 1 else [f"{axis}_{end}" for axis in axes for end in ("min", "max")]
        return ends, [sum(zip(box.lower, box.upper, strict=True), ()) for box in boxes]
    if all(isinstance(support, Annulus) for support in config.shapes):
        return [*axes, *RADII], [tuple(support.numbers()) for support in config.shapes]
    for number, support in enumerate(config.shapes, 1):
        if not isinstance(support, Point | Ball):
            raise InputError(
                f"a table holds points and balls, only boxes or only annuli, and support {number} has the type "
                f"{support.type_name}; save as JSON (.json), which holds every shape"
            )
    rows = [tuple(support.numbers()) for support in config.shapes]
    if all(len(row) == n for row in rows):
        return axes, rows
    return [*axes, "r"], [(*row, exact(0))[: n + 1] for row in rows]


def write_table(path: str | os.PathLike[str], header: Sequence[str], rows: Iterable[Sequence[Entry]]) -> None:
    """Save in the format that the suffix names, whole or not at all. "-" is CSV on standard output.

    A float keeps every digit. None is an empty cell. Text never becomes a spreadsheet's formula.
    """
    suffix = _table_suffix(path)
    with located(f"cannot write {file_name(path, 'to standard output')}"):
        content = _table_content(suffix, header, rows)
    write_atomically(path, content)


def number_cell(text: str) -> str:
    """In brackets, a spreadsheet takes 1/3 for no date and -sqrt(2) for no formula. It would take (20) for -20."""
    return text if _DECIMAL.fullmatch(text) else f"({text.replace(' ', '')})"


def _table_suffix(path: str | os.PathLike[str]) -> str:
    """The format that `write_table` would use, or its refusal."""
    suffix = ".csv" if os.fspath(path) == "-" else PurePath(path).suffix.lower()
    if suffix not in TABLE_SUFFIXES:
        raise InputError(
            f"cannot write {file_name(path)}: tables are saved as {listed(TABLE_SUFFIXES, 'or')}, not {quoted(suffix)}"
        )
    return suffix


def _table_content(
    suffix: str, header: Sequence[str], rows: Iterable[Sequence[Entry]], comments: Sequence[str] = ()
) -> str | bytes:
    if suffix == ".xlsx":
        from histosym.io.workbooks import write_workbook

        return write_workbook([*([comment] for comment in comments), header, *rows])
    return table_text(DELIMITERS[suffix], header, rows, comments)


def table_text(
    delimiter: str, header: Sequence[str], rows: Iterable[Sequence[Entry]], comments: Sequence[str] = ()
) -> str:
    """
    >>> print(table_text(",", ["x", "=f, g"], [[0.5, None]]), end="")
    x,"'=f, g"
    0.5,
    """

    def line(row: Sequence[Entry]) -> str:
        return delimiter.join(str(entry) if isinstance(entry, float) else _cell(entry, delimiter) for entry in row)

    names = "# " * (delimiter == " ") + line(header)  # as numpy.loadtxt and gnuplot expect
    return "\n".join([*comments, names, *map(line, rows), ""])


def _cell(entry: Entry, delimiter: str) -> str:
    if entry in (None, ""):
        return "nan" if delimiter == " " else ""
    if _DECIMAL.fullmatch(text := printable(str(entry))):
        return text
    text = "'" * text.lstrip().startswith(tuple("=+-@")) + text
    return '"' + text.replace('"', '""') + '"' if re.search(f'[",;{delimiter}]', text) else text
