"""Unpacking ZIP files, such as .xlsx and .npz, without trusting the sizes that they state."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from histosym import limits
from histosym.errors import InputError
from histosym.wording import quoted

_MOST_MEMBERS = 10_000


@contextmanager
def reading_binary(kind: str) -> Iterator[None]:
    """Keep a library's warnings in, and turn whatever it raises on a damaged file into an `InputError`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:
            raise InputError(f"this {kind} is damaged or cut short ({quoted(error, 80)})") from None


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
