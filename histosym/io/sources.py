"""The first stage: from a path to bytes, to the members of an archive or to text, and the formats that are not read."""

import codecs
import io
import os
import re
import stat
import sys
import threading
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO, NamedTuple, cast

from histosym import limits
from histosym.errors import InputError
from histosym.wording import quoted

ARCHIVE = (b"PK\x03\x04", b"PK\x05\x06")
OLD_OFFICE = b"\xd0\xcf\x11\xe0"


_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF8, "UTF-8"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_MOST_MEMBERS = 10_000
_AS_TABLE = "save the table as .csv or .xlsx"
_COMPRESSED = "this file is compressed; unpack it first, or pipe it in as -"
_PICKLE = "this is a pickle, which is unsafe to load; use histosym.save or numpy.save"
_SIGNATURES = {
    b"MATLAB 7.3": "this is a MATLAB 7.3 (HDF5) file; save it again with save('name.mat', '-v7')",
    b"\x89HDF": "this is an HDF5 file; save the array as .npy or .csv, or from MATLAB with '-v7'",
    b"Octave-1-": "this is Octave's own binary format; save it again with save -v7",
    b"%PDF-": "this is a PDF document; copy its table into a .csv file",
    b"{\\rtf": "this is rich text (RTF); save it as plain text",
    b"%%MatrixMarket": "this is a Matrix Market file; save the matrix as .npy, .mat or .csv",
    b"SIMPLE  =": (
        "this is a FITS file; convert its table with Astropy, which keeps the units: "
        "astropy.table.Table.read('name.fits').write('name.ecsv')"
    ),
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
_WKT = re.compile(r"\b(?:MULTI)?(?:POINT|LINESTRING|POLYGON|TRIANGLE) ?Z?M? ?\(+ ?-?[0-9.]+ -?[0-9.]", re.IGNORECASE)
_AS_VERTICES = (
    "save points under the columns x,y and cells under x1,y1,x2,y2,..., one a row. "
    "In GeoPandas, frame.get_coordinates() lists the vertices"
)


class Text(NamedTuple):
    """Decoded text whose lines end in a line feed. ``guessed`` says that its code page is unknown."""

    content: str
    encoding: str
    guessed: bool = False


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The content of a file, or of standard input for "-"."""
    try:
        if os.fspath(path) != "-":
            with open(path, "rb") as file:
                status = os.fstat(file.fileno())
                _check_size(status.st_size if stat.S_ISREG(status.st_mode) else 0)
                return _drain(file)
        if sys.stdin is None:
            raise InputError("it is closed")
        if hasattr(sys.stdin, "buffer"):
            return _drain(sys.stdin.buffer)
        data = sys.stdin.read(limits.MAX_FILE_BYTES + 1).encode(errors="replace")
        _check_size(len(data))
        return data
    except InputError:
        raise
    except IsADirectoryError:
        raise InputError("this is a folder, not a file") from None
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {str(getattr(error, 'strerror', None) or error).lower()}") from None


def _drain(stream: BinaryIO) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(2**16):
        chunks.append(chunk)
        _check_size(size := size + len(chunk))
    return b"".join(chunks)


def _check_size(size: int) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {limits.MAX_FILE_BYTES // 2**20} MiB")


def check_values(count: int) -> None:
    if count > limits.MAX_FILE_VALUES:
        raise InputError(f"the file holds more than the limit of {limits.MAX_FILE_VALUES} values")


def decode(data: bytes, encoding: str | None = None) -> Text:
    """Decode by the byte-order mark, else by ``encoding``, else as Unicode; failing that, as Windows-1252."""
    known = next((name for mark, name in _MARKS if data.startswith(mark)), None) or encoding or _wide_encoding(data)
    try:
        text = Text(data.decode(known or "UTF-8"), known or "UTF-8")
    except UnicodeError as error:
        if known:
            start = getattr(error, "start", 0)
            line = data[:start].count(b"\n") + 1
            raise InputError(f"line {line}: byte {start + 1} is not {known} text; check --encoding") from None
        text = Text(data.decode("cp1252", errors="replace"), "Windows-1252", guessed=True)
    except (LookupError, ValueError):
        raise InputError(f"--encoding {quoted(known)} is unknown; try utf-8, cp1252, cp1251 or shift_jis") from None
    content = text.content.rstrip("\x00\x1a").replace("\ufeff", "")
    for ending in ("\r\r\n", "\r\n", "\r"):
        content = content.replace(ending, "\n")
    if found := _CONTROL.search(content):
        raise InputError(
            f"line {line_at(content, found.start())} holds the control character {quoted(found[0])}: "
            "this is not text, nor a workbook, nor an .npy, .npz or .mat file"
        )
    if content.count("\n") > limits.MAX_LINES:
        raise InputError(f"the file has more than the limit of {limits.MAX_LINES} lines")
    return text._replace(content=content)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark: digits and signs leave zero bytes in fixed places."""
    sample = data[:4096]
    zero = tuple(2 * sample[start::4].count(0) > len(sample[start::4]) for start in range(4))
    return {
        (False, True, False, True): "UTF-16-LE",
        (True, False, True, False): "UTF-16-BE",
        (False, True, True, True): "UTF-32-LE",
        (True, True, True, False): "UTF-32-BE",
    }.get((zero[0], zero[1], zero[2], zero[3]))


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


class _InThisThread:
    """Stands for the pattern of a warnings filter, and matches every warning of one thread."""

    def __init__(self) -> None:
        self.thread: int | None = threading.get_ident()

    def match(self, message: str) -> bool:
        return threading.get_ident() == self.thread


@contextmanager
def reading_binary(kind: str) -> Iterator[None]:
    """Silence a library's warnings, and turn whatever it raises on a damaged file into an `InputError`.

    `warnings.catch_warnings` swaps the filters of the whole process, and two threads can restore them out of order.
    So one filter is added, which only this thread matches, and that one is removed.
    """
    pattern, filters = _InThisThread(), cast(list[object], warnings.filters)
    filters.insert(0, entry := ("ignore", pattern, Warning, None, 0))
    try:
        yield
    except (InputError, MemoryError):
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":  # from a library in Rust
            raise
        raise InputError(f"this {kind} is damaged or cut short ({quoted(error, 80)})") from None
    finally:
        pattern.thread = None  # another thread may have copied the filters meanwhile
        with suppress(ValueError):
            filters.remove(entry)


def check_unpacked(size: int) -> None:
    if size > limits.MAX_UNPACKED_BYTES:
        raise InputError(f"unpacked, the file is larger than the limit of {limits.MAX_UNPACKED_BYTES // 2**20} MiB")


def unpack(data: bytes) -> dict[str, bytes]:
    """The members of an archive, by name."""
    if data.count(b"PK\x01\x02") > _MOST_MEMBERS:
        raise InputError(f"the archive has more than {_MOST_MEMBERS} members")
    with reading_binary("archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_unpacked(sum(member.file_size for member in archive.infolist()))
        members = {}
        for member in archive.infolist():
            if member.flag_bits & 1:
                raise InputError("the file is protected by a password; save a copy without one")
            # Only deflate stops at the size that is asked for.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("the archive is compressed by another method than deflate")
            with archive.open(member) as stream:
                members[member.filename] = stream.read(member.file_size + 1)
        return members


def refuse_by_signature(data: bytes) -> None:
    for signature, cause in _SIGNATURES.items():
        if data.startswith(signature):
            raise InputError(cause)


def refuse_archive(members: dict[str, bytes]) -> None:
    """Let only .xlsx, .ods and .npz pass."""
    if b"purl.oclc.org/ooxml/spreadsheetml" in members.get("xl/workbook.xml", b""):
        raise InputError(
            "this is a Strict Open XML workbook (strict OOXML), which is not read; "
            "save it as an ordinary 'Excel Workbook' (.xlsx) or as .csv"
        )
    if "xl/workbook.bin" in members:
        raise InputError(f"this is a binary Excel workbook (.xlsb); {_AS_TABLE}")
    if not (is_workbook(members) or all(name.endswith(".npy") for name in members)):
        raise InputError(f"this archive is not .xlsx, .ods or .npz; unpack it, or {_AS_TABLE}")


def is_workbook(members: dict[str, bytes]) -> bool:
    return "xl/workbook.xml" in members or b"opendocument.spreadsheet" in members.get("mimetype", b"")


def refuse_markup(text: str) -> None:
    if re.match(r"\s*<(?:\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise InputError("this is HTML or XML; save the table as .xlsx or .csv")


def refuse_geojson(document: object) -> None:
    if isinstance(document, dict) and "type" in document and document.keys() & {"features", "geometry", "coordinates"}:
        raise InputError(f"this is GeoJSON, which is not read; {_AS_VERTICES}")


def foreign_text(text: str) -> str | None:
    """What to say of text that has failed as a table, if it looks like WKT or YAML.

    Neither can be refused beforehand. A table may have WKT beside x and y, and its rows may look like "A: 0 1".
    """
    if found := _WKT.search(text[:100_000]):
        return f"line {line_at(text, found.start())} holds a shape in WKT, which is not read; {_AS_VERTICES}"
    lines = [line for line in text[:20_000].splitlines()[:100] if line.strip() and not line.lstrip().startswith("#")]
    fitting = [line for line in lines if _YAML_ITEM.match(line) or _YAML_PAIR.match(line)]
    if len(fitting) > 0.8 * len(lines) and any(map(_YAML_ITEM.match, fitting)):
        return "this is YAML, which is not read; save the table as .csv, or as JSON"
    return None
