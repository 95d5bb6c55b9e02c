"""From a path to bytes, and from bytes to text."""

import codecs
import os
import re
import stat
import sys
from typing import BinaryIO, NamedTuple

from histosym import limits
from histosym.errors import InputError
from histosym.wording import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF8, "UTF-8"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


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
            "this is not text, nor an .xlsx, .npy, .npz or .mat file"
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
