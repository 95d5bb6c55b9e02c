"""Loading a file: the keywords of `read`, and the pipeline from bytes to a configuration."""

import os
import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import sympy

from histosym import limits
from histosym.configuration import Configuration
from histosym.errors import InputError, located, reworded
from histosym.geometry import Shape
from histosym.geometry.domains import as_domain, fits_any_dimension, needs_supports, parse_shape
from histosym.io import sources
from histosym.io.arrays import array_table, json_table, read_arrays, read_npz
from histosym.io.cells import Table, with_days
from histosym.io.documents import parse_json, read_configuration
from histosym.io.reading import Options, Reading
from histosym.io.roles import plan_columns
from histosym.io.supports import read_supports
from histosym.io.tables import chosen_table
from histosym.io.text import split_text, without_brackets
from histosym.numbers.balls import sign
from histosym.numbers.exact import entries, exact
from histosym.numbers.parser import parse
from histosym.spaces import Space
from histosym.wording import file_name, quoted

_JSON = re.compile(r'\s*(?:\{|\[\s*(?:[\[\]{"]|-?[0-9][0-9.eE+-]*\s*(?:,|\]\s*\Z)))')
#: The options that each kind of file has no use for. They draw a note.
_IDLE = {
    "text": ("sheet", "array"),
    "workbook": ("array",),
    "arrays": ("sheet", "skip"),
    "configuration": ("columns", "sheet", "array", "decimal", "unit", "skip", "transpose"),
}


def load(
    path: str | os.PathLike[str],
    *,
    columns: str | Sequence[str] | None = None,
    domain: Shape | str | None = None,
    degree: int | None = None,
    space: Space | str | None = None,
    **options: Any,
) -> Configuration:
    """The configuration in a JSON file, a text table, a workbook, or a file of arrays.

    The content decides the format, not the suffix. docs/files.md describes them all.

    Parameters
    ----------
    path : str or path-like
        The file. "-" is standard input.
    columns : str or sequence of str, optional
        What the columns of a table hold, in order ("_,x,y,r") or by name or number ("x=East,y=North,r=4").
    domain : Shape or str, optional
        It replaces the file's own, as "disc:0,0,150" or "bounding-box" does.
    degree : int, optional
        The total degree, in place of the file's degree or space.
    space : Space or str, optional
        Another space, such as "Q2", in place of the file's degree or space.
    **options
        The other keywords of `histosym.io.read`. The option ``--sheet`` of a message is ``sheet=`` here, and so on.

    Returns
    -------
    Configuration
        Its numbers are exact: a typed 0.1 is 1/10.

    Raises
    ------
    InputError
        If the file is damaged, or can be read in several ways. The message names the line, or the option to add.

    Warns
    -----
    UserWarning
        If a line or a column was likely not meant as it was read, such as a header of 0,1.

    See Also
    --------
    histosym.io.read : also gives the columns of data, and notes on how the file was read.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = (path := pathlib.Path(folder, "sites.txt")).write_text("A 0 0 0.2\\nB 0.5 0 0.2\\nC 0 0.5 0.2\\n")
    ...     config = load(path, columns="_,x,y,diameter", domain="disc")
    >>> config.degree, config.supports[1].text
    (1, 'ball:0.5,0,0.1')
    """
    reading = read(path, columns=columns, domain=domain, degree=degree, space=space, **options)
    for warning in reading.warnings:
        warnings.warn(f"{reading.source}: {warning}", stacklevel=2)
    return reading.config


def read(
    path: str | os.PathLike[str],
    *,
    columns: str | Sequence[str] | None = None,
    domain: Shape | str | None = None,
    degree: int | None = None,
    space: Space | str | None = None,
    symbol: str | Sequence[str] | None = None,
    table: int | str | None = None,
    sheet: str | int | None = None,
    array: str | Sequence[str] | None = None,
    transpose: bool = False,
    skip: int | None = None,
    decimal: str | None = None,
    unit: str | None = None,
    encoding: str | None = None,
    lines: str | None = None,
    radius: Any = None,
    values: str | Sequence[str] | None = None,
) -> Reading:
    """The configuration in a file, with its columns of data, and notes and warnings on how it was read.

    Parameters
    ----------
    path : str or path-like
        The file. "-" is standard input.
    columns : str or sequence of str, optional
        What the columns hold, in order ("_,x,y,r,value") or by name or number ("x=East,y=North,r=4").
    domain : Shape or str, optional
        It replaces the file's own, as "disc:0,0,150" or "bounding-box" does.
    degree : int, optional
        The total degree, in place of the file's degree or space.
    space : Space or str, optional
        Another space, such as "Q2", in place of the file's degree or space.
    symbol : str or sequence of str, optional
        The names that may stand among the numbers of a JSON configuration, of ``domain`` and of ``radius``.
    table : int or "all", optional
        Which of several tables, from 1. "all" joins them.
    sheet : str or int, optional
        The sheet of a workbook, by name or by number from 1.
    array : str or sequence of str, optional
        The array of an .npz or .mat file, or several to set side by side.
    transpose : bool, default False
        The file has one support a column.
    skip : int, optional
        The table starts after this many lines.
    decimal : {"point", "comma"}, optional
        The decimal mark.
    unit : str, optional
        The unit of length, such as "mm", to which columns in other units are converted.
    encoding : str, optional
        The code page of text that is not Unicode.
    lines : str, optional
        The table is these lines, counted from 1, as in "5:7". "4:6,10:12" sets two ranges side by side.
    radius : number or str, optional
        Each point is the centre of a ball of this radius.
    values : str or sequence of str, optional
        Columns that hold data, by name or number, even if their names are those of coordinates, as z may be.

    Returns
    -------
    Reading
        Its ``warnings`` are returned, and not issued as `load` issues them.

    Raises
    ------
    InputError
        If the file is damaged, or can be read in several ways. The message names the line, or the option to add.
        Where the roles of the columns are unclear, its ``__notes__`` show the first rows.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = (path := pathlib.Path(folder, "map.csv")).write_text("x,y,z\\n0,0,5\\n1,0,7.5\\n0,1,4\\n")
    ...     reading = read(path, values="z", radius="1/4")
    >>> reading.notes
    ("Columns: x from 'x', y from 'y'; radius 1/4 from --radius; data in 'z'.",)
    >>> reading.column("z")
    (5, 15/2, 4)
    """
    if decimal not in (None, "point", "comma"):
        raise InputError(f"decimal is 'point' or 'comma', not {quoted(decimal)}")
    if skip is not None and (not isinstance(skip, Integral) or int(skip) < 0):
        raise InputError(f"skip is a number of lines, not {quoted(skip)}")
    if table not in (None, "all") and (isinstance(table, bool) or not isinstance(table, Integral) or int(table) < 1):
        raise InputError(f"table is a number from 1, or 'all', not {quoted(table)}")
    if not isinstance(domain, Shape | str | None):
        raise InputError(f"the domain must be a shape or text, such as 'disc:0,0,150', not {type(domain).__name__}")
    if lines is not None and (skip is not None or table is not None):
        raise InputError("--lines says where the table is, so it goes with neither --skip nor --table")
    symbols = tuple(filter(None, map(str.strip, (_joined(symbol) or "").split(","))))
    sheet, skip, table = (int(n) if isinstance(n, Integral) else n for n in (sheet, skip, table))  # type: ignore[assignment]
    data = () if values is None else (str(values),) if isinstance(values, str | Integral) else tuple(map(str, values))
    options = Options(_joined(columns), sheet, _joined(array), encoding, decimal, unit, skip, transpose)
    options = replace(options, symbols=symbols, table=table, lines=_ranges(lines), values=data)
    options = replace(options, radius=_radius(radius, options))
    if domain is not None and not (isinstance(domain, str) and needs_supports(domain)):
        with located("--domain"):
            symbolic = options.symbol if symbols else None
            shape = parse_shape(with_days(domain), symbol=symbolic) if isinstance(domain, str) else domain
            options = replace(options, dimension=as_domain(shape, None).dimension)
        domain = domain if isinstance(domain, str) and fits_any_dimension(domain) else shape
    name = file_name(path)
    with located(name):
        reading = read_content(sources.read_bytes(path), options, json=name.lower().endswith(".json"))
        if domain is not None:
            reading = _with_domain(reading, domain)
        if degree is not None or space is not None:
            reading = _with_space(reading, degree, space)
    return replace(reading, source=name)


def read_content(data: bytes, options: Options, *, json: bool = False) -> Reading:
    """The pipeline. The content tells the format, though ``json`` says that the file's name promises JSON."""
    sources.refuse_by_signature(data)
    members = sources.unpack(data) if data.startswith(sources.ARCHIVE) else None
    if members is not None:
        sources.refuse_archive(members)
    text = None
    try:
        if data.startswith(sources.OLD_OFFICE) or (members and sources.is_workbook(members)):
            from histosym.io.workbooks import read_workbook  # openpyxl is slow to import

            return _from_table(chosen_table(read_workbook(members or data, options), options), options, "workbook")
        if (arrays := read_arrays(data) if members is None else read_npz(members)) is not None:
            _refuse_choice_of_rows(options, "a file of arrays: choose with --array")
            return _from_table(array_table(arrays, options), options, "arrays")
        decoded = sources.decode(data, options.encoding)
        if _is_json(decoded.content, json):
            return _from_json(decoded.content, options)
        text = decoded
        return _from_table(chosen_table(split_text(text, options), options), options, "text")
    except InputError as error:
        raise _explained(error, text, options) from None


def _from_table(table: Table, options: Options, kind: str) -> Reading:
    return _noting_idle(read_supports(table, plan_columns(table, options), options), options, kind)


def _from_json(content: str, options: Options) -> Reading:
    _refuse_choice_of_rows(options, "a JSON file, which has only one table")
    try:
        document = parse_json(content)
    except InputError as error:
        cause = None if _JSON.match(content) else sources.foreign_text(content)
        raise InputError(cause or str(error)) from None
    sources.refuse_geojson(document)
    if table := json_table(document, options):
        return _from_table(table, options, "arrays")
    return _noting_idle(read_configuration(document, content, options), options, "configuration")


def _is_json(content: str, promised: bool) -> bool:
    """Rows pasted from a program start as JSON does. Unlike a file that is cut short, they close each bracket."""
    if not _JSON.match(content):
        return promised and not re.match(r"\s*(?:[-+.0-9#]|x\b)", content)
    if promised or '"' in content or content.count("[") != content.count("]"):
        return True
    try:
        parse_json(content)
    except InputError:
        return (
            bool(re.search(r"(?m)^[^#%\n]*[\[{] *[-+.0-9]", without_brackets(content))) or "\n" not in content.strip()
        )
    return True


def _refuse_choice_of_rows(options: Options, kind: str) -> None:
    if options.lines or options.table not in (None, 1, "all"):
        raise InputError(f"{'--lines' if options.lines else '--table'} does not apply to {kind}")


def _explained(error: InputError, text: sources.Text | None, options: Options) -> InputError:
    """The error with advice that suits the options given, and with what else a file of ``text`` may be."""
    message = str(error)
    if options.lines:
        message = re.sub("add --skip ([1-9][0-9]*)", lambda n: f"start --lines at {int(n[1]) + 1}", message)
    elif isinstance(options.table, int) and options.table > 1:  # the tables are counted after --skip
        message = re.sub("(--skip [1-9][0-9]*)", r"\1 --table 1", message)
    if text is not None:
        if cause := sources.foreign_text(text.content):
            return InputError(f"{cause} (as a table: {message})" if "WKT" in cause else cause)
        if text.guessed and not message.isascii() and "--encoding" not in message:
            message += " (if these letters look wrong, name the code page with --encoding)"
        elif options.symbols and "not a number" in message:
            message += " (a symbol can stand only in a JSON configuration, in --domain and in --radius)"
    return reworded(error, message)


def _noting_idle(reading: Reading, options: Options, kind: str) -> Reading:
    idle = [name for name in _IDLE[kind] if getattr(options, name) != getattr(Options(), name)]
    return replace(reading, notes=(*reading.notes, *(f"--{name} does not apply to this file." for name in idle)))


def _ranges(lines: str | None) -> tuple[tuple[int, int | None], ...]:
    """
    >>> _ranges("4:6,10:"), _ranges(":3"), _ranges("7")
    (((4, 6), (10, None)), ((1, 3),), ((7, 7),))
    """
    ranges = []
    for part in () if lines is None else str(lines).split(",")[: limits.MAX_COLUMNS + 1]:
        found = re.fullmatch(r"\s*([0-9]{1,9})?\s*(?::\s*([0-9]{1,9})?)?\s*", part)
        if not (found and part.strip() and isinstance(lines, str)):
            raise InputError(f"--lines takes ranges such as 5:7 or 4:6,10:12, not {quoted(lines)}")
        first, last = int(found[1] or 1), found[2] if ":" in part else found[1]
        if not 1 <= first <= int(last or first):
            raise InputError(f"--lines counts from 1, and a range must not end before it starts: {quoted(part)}")
        ranges.append((first, int(last) if last else None))
    return tuple(ranges)


def _radius(radius: Any, options: Options) -> sympy.Expr | None:
    if radius is None:
        return None
    with located("--radius"):
        value = parse(radius, options.symbol) if isinstance(radius, str) and options.symbols else exact(radius)
        if not value.free_symbols and sign(value) == -1:
            raise InputError(f"it must not be negative, but is {quoted(radius)}")
    return value


def _joined(names: str | Sequence[str] | None) -> str | None:
    return names if names is None or isinstance(names, str) else ",".join(entries(names))


def _with_domain(reading: Reading, domain: Shape | str) -> Reading:
    old, notes = reading.config, list(reading.notes)
    if isinstance(domain, Shape) and domain.dimension != old.dimension:
        how = f". {notes[0]} If that is wrong, use --columns" if notes and notes[0].startswith("Columns") else ""
        raise InputError(f"the domain has dimension {domain.dimension}, but the supports {old.dimension}{how}")
    with located("--domain"):
        config = old.with_domain(domain)
    if isinstance(domain, str) and needs_supports(domain) and config.domain:
        notes.append(f"The domain {domain.strip().lower()} is {config.domain.text}.")
    if old.stated_domain and old.stated_domain != config.stated_domain:
        notes.append(f"The given domain replaces the file's, {quoted(old.stated_domain.text, 60)}.")
    return replace(reading, config=config, notes=tuple(notes))


def _with_space(reading: Reading, degree: int | None, space: Space | str | None) -> Reading:
    old, notes = reading.config, list(reading.notes)
    config = Configuration(old.data, old.stated_domain, degree, space)
    given = "degree" if space is None else "space"
    if old.stated_space not in (None, config.stated_space):
        notes.append(f"The given {given} replaces the file's space, {quoted(old.space.text, 60)}.")
    if old.stated_degree not in (None, config.stated_degree):
        notes.append(f"The given {given} replaces the file's{' degree' * (space is not None)}, {old.stated_degree}.")
    return replace(reading, config=config, notes=tuple(notes))
