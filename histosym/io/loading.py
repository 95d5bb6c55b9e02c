"""Loading a configuration from any of the formats."""

import os
from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

from histosym.configuration import Configuration
from histosym.errors import InputError, located
from histosym.geometry import Shape
from histosym.geometry.domains import as_domain, fits_any_dimension, needs_supports, parse_shape
from histosym.io.formats import read_content
from histosym.io.options import Options
from histosym.io.reading import Reading
from histosym.io.sources import read_bytes
from histosym.io.wording import file_name
from histosym.numbers.exact import entries
from histosym.spaces import Space
from histosym.wording import quoted


def load(
    path: str | os.PathLike[str],
    *,
    columns: str | Sequence[str] | None = None,
    domain: Shape | str | None = None,
    degree: int | None = None,
    space: Space | str | None = None,
    **options: Any,
) -> Configuration:
    """The configuration in a JSON file, a text table, or an .xlsx, .npy, .npz or .mat file.

        load("discs.csv")
        load("sites.txt", columns="_,x,y,diameter", domain="disc:0,0,150", degree=5)

    A file that can be read in several ways raises `InputError`, naming the option that settles it: ``--sheet`` is
    ``sheet=`` here, and so on. `histosym.io.read` describes them, and also returns data columns and notes.
    """
    return read(path, columns=columns, domain=domain, degree=degree, space=space, **options).config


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
) -> Reading:
    """The configuration in a file ("-" is standard input), its data columns, and notes on how it was read.

    columns: what the columns hold, in order ("_,x,y,r,value") or by name or number ("x=East,y=North,r=4").
    domain: it replaces the file's own; a shape, or text such as "disc:0,0,150" or "bounding-box".
    degree, space: either replaces the file's degree or space; a space is an object, or text such as "Q2".
    symbol: the name, or names, that may stand among the numbers of a JSON configuration and of ``domain``.
    table: which of several tables, from 1, or "all" to join them.
    sheet: the sheet of a workbook, by name or by number from 1.
    array: the array of an .npz or .mat file, or several to set side by side.
    transpose: the file has one support a column.
    skip: the table starts after this many lines.
    decimal: "point" or "comma".
    unit: the unit of length to which columns in different units are converted.
    encoding: the code page of text that is not Unicode.
    """
    if decimal not in (None, "point", "comma"):
        raise InputError(f"decimal is 'point' or 'comma', not {quoted(decimal)}")
    if skip is not None and (not isinstance(skip, Integral) or int(skip) < 0):
        raise InputError(f"skip is a number of lines, not {quoted(skip)}")
    if table not in (None, "all") and (isinstance(table, bool) or not isinstance(table, Integral) or int(table) < 1):
        raise InputError(f"table is a number from 1, or 'all', not {quoted(table)}")
    if not isinstance(domain, Shape | str | None):
        raise InputError(f"the domain must be a shape or text, such as 'disc:0,0,150', not {type(domain).__name__}")
    symbols = tuple(filter(None, map(str.strip, (_joined(symbol) or "").split(","))))
    sheet, skip, table = (int(n) if isinstance(n, Integral) else n for n in (sheet, skip, table))  # type: ignore[assignment]
    options = Options(_joined(columns), sheet, _joined(array), encoding, decimal, unit, skip, transpose)
    options = replace(options, symbols=symbols, table=table)
    if domain is not None and not (isinstance(domain, str) and needs_supports(domain)):
        with located("--domain"):
            shape = (
                parse_shape(domain, symbol=options.symbol if symbols else None) if isinstance(domain, str) else domain
            )
            options = replace(options, dimension=as_domain(shape, None).dimension)
        domain = domain if isinstance(domain, str) and fits_any_dimension(domain) else shape
    name = file_name(path)
    with located(name):
        reading = read_content(read_bytes(path), options, json=name.lower().endswith(".json"))
        if domain is not None:
            reading = _with_domain(reading, domain)
        if degree is not None or space is not None:
            reading = _with_space(reading, degree, space)
    return replace(reading, source=name)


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
    config = Configuration(old.supports, old.stated_domain, degree, space)
    given = "degree" if space is None else "space"
    if old.stated_space not in (None, config.stated_space):
        notes.append(f"The given {given} replaces the file's space, {quoted(old.space.text, 60)}.")
    if old.stated_degree not in (None, config.stated_degree):
        notes.append(f"The given {given} replaces the file's{' degree' * (space is not None)}, {old.stated_degree}.")
    return replace(reading, config=config, notes=tuple(notes))
