"""Telling the formats apart by their content, so that neither standard input nor a wrong suffix matters."""

import re
from dataclasses import replace

from histosym.errors import InputError
from histosym.io import matlab
from histosym.io.archives import unpack
from histosym.io.arrays import array_table, read_npy, read_npz
from histosym.io.configurations import read_configuration
from histosym.io.documents import parse_json
from histosym.io.options import Options
from histosym.io.reading import Reading
from histosym.io.records import json_table
from histosym.io.sources import Text, decode
from histosym.io.tables.grid import Table
from histosym.io.tables.layout import find_table
from histosym.io.tables.names import meaning
from histosym.io.tables.splitting import split_text
from histosym.io.tables.supports import read_table

_COMPRESSED = "this file is compressed; unpack it first, or pipe it in as -"
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "this is an old Excel workbook (.xls) or one with a password; save it as .xlsx or .csv",
    b"MATLAB 7.3": "this is a MATLAB 7.3 (HDF5) file; save it again with save('name.mat', '-v7')",
    b"\x89HDF": "this is an HDF5 file; save the array as .npy or .csv, or from MATLAB with '-v7'",
    b"Octave-1-": "this is Octave's own binary format; save it again with save -v7",
    b"%PDF-": "this is a PDF document; copy its table into a .csv file",
    b"{\\rtf": "this is rich text (RTF); save it as plain text",
    b"\x80\x04\x95": "this is a pickle, which is unsafe to load; use histosym.save or numpy.save",
    b"\x80\x05\x95": "this is a pickle, which is unsafe to load; use histosym.save or numpy.save",
    b"\x1f\x8b": _COMPRESSED,
    b"\xfd7zXZ": _COMPRESSED,
    b"BZh9": _COMPRESSED,
}
_JSON = re.compile(r'\s*(?:\{|\[\s*(?:[\[\]{"]|-?[0-9][0-9.eE+-]*\s*(?:,|\]\s*\Z)))')
_TABLE_OPTIONS = ("columns", "sheet", "array", "decimal", "unit", "skip", "transpose")


def read_content(data: bytes, options: Options, *, json: bool = False) -> Reading:
    """``json`` says that the file's name promises JSON."""
    for signature, cause in _REFUSED.items():
        if data.startswith(signature):
            raise InputError(cause)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _read_archive(unpack(data), options)
    if data.startswith(b"\x93NUMPY"):
        arrays = {"": read_npy(data)}
    elif matlab.is_level_5(data):
        arrays = matlab.read_level_5(data)
    elif matlab.is_level_4(data):
        arrays = matlab.read_level_4(data)
    else:
        return _read_text(decode(data, options.encoding), options, json)
    return _noting_idle(read_table(array_table(arrays, options), options), options, "sheet", "skip")


def _read_archive(members: dict[str, bytes], options: Options) -> Reading:
    if "xl/workbook.xml" in members:
        from histosym.io.workbooks import read_workbook

        table = find_table(read_workbook(members, options), options)
        return _noting_idle(read_table(table, options), options, "array")
    if b"opendocument" in members.get("mimetype", b""):
        raise InputError("this is an OpenDocument file (.ods); save it as .xlsx or .csv")
    if not all(name.endswith(".npy") for name in members):
        raise InputError("this archive is neither .xlsx nor .npz; unpack it, or save the table as .xlsx or .csv")
    return _noting_idle(read_table(array_table(read_npz(members), options), options), options, "sheet", "skip")


def _read_text(text: Text, options: Options, json: bool) -> Reading:
    content = text.content
    if _JSON.match(content) or (json and not re.match(r"\s*(?:[-+.0-9#]|x\b)", content)):
        document = parse_json(content)
        if table := json_table(document, options):
            return _noting_idle(read_table(table, options), options, "sheet", "skip")
        return _noting_idle(read_configuration(document, content, options), options, *_TABLE_OPTIONS)
    if re.match(r"\s*<(?:\?xml|!doctype|html|table)", content, re.IGNORECASE):
        raise InputError("this is HTML or XML; save the table as .xlsx or .csv")
    if content.count("\n# name: ") > 1:
        raise InputError("this is Octave's text format, with several variables; save it again with save -v7")
    try:
        table = find_table(split_text(content, options), options)
        if text.guessed:
            _check_code_page(table, options)
        reading = read_table(table, options)
    except InputError as error:
        if text.guessed and not str(error).isascii() and "--encoding" not in str(error):
            raise InputError(f"{error} (if these letters look wrong, name the code page with --encoding)") from None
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
