"""Telling the formats apart by their content, so that neither standard input nor a wrong suffix matters."""

import re
from dataclasses import replace

from histosym.errors import InputError
from histosym.io import foreign, matlab
from histosym.io.archives import unpack
from histosym.io.arrays import Arrays, array_table, read_npy, read_npz
from histosym.io.configurations import read_configuration
from histosym.io.documents import parse_json
from histosym.io.options import Options
from histosym.io.reading import Reading
from histosym.io.records import json_table
from histosym.io.sources import Text, decode
from histosym.io.tables.choice import chosen_table, renumbering
from histosym.io.tables.grid import Table
from histosym.io.tables.names import meaning
from histosym.io.tables.splitting import split_text
from histosym.io.tables.supports import read_table

ARCHIVE = (b"PK\x03\x04", b"PK\x05\x06")

_JSON = re.compile(r'\s*(?:\{|\[\s*(?:[\[\]{"]|-?[0-9][0-9.eE+-]*\s*(?:,|\]\s*\Z)))')
_TABLE_OPTIONS = ("columns", "sheet", "array", "decimal", "unit", "skip", "transpose")


def read_content(data: bytes, options: Options, *, json: bool = False) -> Reading:
    """``json`` says that the file's name promises JSON."""
    foreign.refuse_by_signature(data)
    if data.startswith(ARCHIVE):
        return _read_archive(unpack(data), options)
    if data.startswith(b"\x93NUMPY"):
        return _read_arrays({"": read_npy(data)}, options)
    if matlab.is_level_5(data):
        return _read_arrays(matlab.read_level_5(data), options)
    if matlab.is_level_4(data):
        return _read_arrays(matlab.read_level_4(data), options)
    text = decode(data, options.encoding)
    try:
        if _JSON.match(text.content) or (json and not re.match(r"\s*(?:[-+.0-9#]|x\b)", text.content)):
            return _read_json(text.content, options)
        return _read_text(text, options)
    except InputError:
        if not _JSON.match(text.content):
            foreign.refuse_yaml(text.content)
        raise


def _read_arrays(arrays: Arrays, options: Options) -> Reading:
    if options.table not in (None, 1, "all"):
        raise InputError("--table does not apply to a file of arrays: choose with --array")
    return _noting_idle(read_table(array_table(arrays, options), options), options, "sheet", "skip")


def _read_archive(members: dict[str, bytes], options: Options) -> Reading:
    foreign.refuse_archive(members)
    if "xl/workbook.xml" not in members:
        return _read_arrays(read_npz(members), options)
    from histosym.io.workbooks import read_workbook

    grid = read_workbook(members, options)
    with renumbering(options):
        return _noting_idle(read_table(chosen_table(grid, options), options), options, "array")


def _read_json(content: str, options: Options) -> Reading:
    if options.table not in (None, 1, "all"):
        raise InputError(f"--table {options.table}: a JSON file has only one")
    document = parse_json(content)
    if table := json_table(document, options):
        return _noting_idle(read_table(table, options), options, "sheet", "skip")
    return _noting_idle(read_configuration(document, content, options), options, *_TABLE_OPTIONS)


def _read_text(text: Text, options: Options) -> Reading:
    foreign.refuse_markup(text.content)
    try:
        with renumbering(options):
            table = chosen_table(split_text(foreign.without_octave_keys(text.content), options), options)
            if text.guessed:
                _check_code_page(table, options)
            reading = read_table(table, options)
    except InputError as error:
        if text.guessed and not str(error).isascii() and "--encoding" not in str(error):
            raise InputError(f"{error} (if these letters look wrong, name the code page with --encoding)") from None
        if options.symbols:
            raise InputError(f"{error} (a symbol can stand only in a JSON configuration)") from None
        raise
    return _noting_idle(reading, options, "sheet", "array")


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


def _noting_idle(reading: Reading, options: Options, *names: str) -> Reading:
    idle = [name for name in names if getattr(options, name) != getattr(Options(), name)]
    return replace(reading, notes=(*reading.notes, *(f"--{name} does not apply to this file." for name in idle)))
