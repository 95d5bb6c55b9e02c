"""Formats that are not read. Each is refused by its name, with the way to one that is."""

import re

from histosym.errors import InputError
from histosym.wording import quoted

_AS_TABLE = "save the table as .csv or .xlsx"
_COMPRESSED = "this file is compressed; unpack it first, or pipe it in as -"
_PICKLE = "this is a pickle, which is unsafe to load; use histosym.save or numpy.save"
_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "this is an old Excel workbook (.xls) or one with a password; save it as .xlsx or .csv",
    b"MATLAB 7.3": "this is a MATLAB 7.3 (HDF5) file; save it again with save('name.mat', '-v7')",
    b"\x89HDF": "this is an HDF5 file; save the array as .npy or .csv, or from MATLAB with '-v7'",
    b"Octave-1-": "this is Octave's own binary format; save it again with save -v7",
    b"%PDF-": "this is a PDF document; copy its table into a .csv file",
    b"{\\rtf": "this is rich text (RTF); save it as plain text",
    b"%%MatrixMarket": "this is a Matrix Market file; save the matrix as .npy, .mat or .csv",
    b"SIMPLE  =": f"this is a FITS file; {_AS_TABLE}",
    b"PAR1\x15": f"this is a Parquet file; {_AS_TABLE}",
    b"CDF\x01": f"this is a NetCDF file; {_AS_TABLE}",
    b"CDF\x02": f"this is a NetCDF file; {_AS_TABLE}",
    b"SQLite format": f"this is an SQLite database; {_AS_TABLE}",
    b"\x80\x04\x95": _PICKLE,
    b"\x80\x05\x95": _PICKLE,
    b"\x1f\x8b": _COMPRESSED,
    b"\xfd7zXZ": _COMPRESSED,
    b"BZh9": _COMPRESSED,
}
_YAML_ITEM = re.compile(r"\s*(?:-\s+\S|[\w\"'][^:,]{0,80}:\s*(?:[\[{]|$))|---\s*$|%YAML")
_YAML_PAIR = re.compile(r"\s*[\w\"'][^:,]{0,80}:\s|\s*-$")
_OCTAVE_KEY = re.compile(r"^[#%] (name|type|rows|columns|ndims): (.*)$", re.MULTILINE)


def refuse_by_signature(data: bytes) -> None:
    for signature, cause in _SIGNATURES.items():
        if data.startswith(signature):
            raise InputError(cause)


def refuse_archive(members: dict[str, bytes]) -> None:
    """Let only .xlsx and .npz pass."""
    if b"purl.oclc.org/ooxml/spreadsheetml" in members.get("xl/workbook.xml", b""):
        raise InputError(
            "this is a Strict Open XML workbook (strict OOXML), which is not read; "
            "save it as an ordinary 'Excel Workbook' (.xlsx) or as .csv"
        )
    if "xl/workbook.bin" in members:
        raise InputError(f"this is a binary Excel workbook (.xlsb); {_AS_TABLE}")
    if b"opendocument" in members.get("mimetype", b""):
        raise InputError("this is an OpenDocument file (.ods); save it as .xlsx or .csv")
    if "xl/workbook.xml" not in members and not all(name.endswith(".npy") for name in members):
        raise InputError("this archive is neither .xlsx nor .npz; unpack it, or save the table as .xlsx or .csv")


def refuse_markup(text: str) -> None:
    if re.match(r"\s*<(?:\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise InputError("this is HTML or XML; save the table as .xlsx or .csv")


def refuse_yaml(text: str) -> None:
    """For text that failed as a table, since the rows of one may look like this too: "A: 0 1"."""
    lines = [line for line in text[:20_000].splitlines()[:100] if line.strip() and not line.lstrip().startswith("#")]
    fitting = [line for line in lines if _YAML_ITEM.match(line) or _YAML_PAIR.match(line)]
    if len(fitting) > 0.8 * len(lines) and any(map(_YAML_ITEM.match, fitting)):
        raise InputError("this is YAML, which is not read; save the table as .csv, or as JSON") from None


def without_octave_keys(text: str) -> str:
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
