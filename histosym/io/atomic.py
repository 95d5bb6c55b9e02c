"""Writing a file whole or not at all."""

import errno
import os
import secrets
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from histosym.errors import InputError, OutputError
from histosym.io.wording import file_name


def write_atomically(path: str | os.PathLike[str], data: str | bytes) -> None:
    """Write ``data``, text as UTF-8, so that an error or Ctrl-C leaves the old file as it was and no other behind.

    A link is followed, and a file keeps its permissions. Devices and pipes are written directly, and "-" is
    standard output. A path that is refused raises `InputError`, and a write that fails `OutputError`.
    """
    if os.fspath(path) == "-":
        _print(data)
        return
    content = data.encode() if isinstance(data, str) else data
    with _reporting(path, InputError):
        old = _inspect(path)
    with _reporting(path, OutputError):
        if old and is_standard_output(old):
            _print(data)  # /dev/stdout, which the shell may have sent to a file that must not be replaced
        elif old and not stat.S_ISREG(old.st_mode):
            with open(path, "wb") as device:
                device.write(content)
        else:
            _replace(os.path.realpath(path), content, old)


def require_writable(path: str | os.PathLike[str]) -> None:
    """Refuse, before long work, a path that `write_atomically` would refuse after it."""
    if os.fspath(path) != "-":
        with _reporting(path, InputError):
            _inspect(path)


@contextmanager
def _reporting(path: str | os.PathLike[str], fault: type[InputError]) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise fault(f"cannot write {file_name(path)}: {cause[0].lower()}{cause[1:]}") from None


def _inspect(path: str | os.PathLike[str]) -> os.stat_result | None:
    """The status of what stands at ``path``, if anything does. Raises OSError if it cannot be written."""
    try:
        old = os.stat(path)
    except FileNotFoundError:
        old = None
    if not os.path.basename(path) or (old and stat.S_ISDIR(old.st_mode)):
        raise OSError(errno.EISDIR, "that names a folder, not a file")
    if old and not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, "the file is read-only")
    if old is None or (stat.S_ISREG(old.st_mode) and not is_standard_output(old)):
        folder = os.path.dirname(os.path.realpath(path))
        if not os.path.isdir(folder):
            raise OSError(errno.ENOENT, "its folder does not exist")
        if not os.access(folder, os.W_OK | os.X_OK):
            raise OSError(errno.EACCES, "its folder is read-only")
    return old


def is_standard_output(status: os.stat_result) -> bool:
    try:
        return os.path.samestat(status, os.fstat(sys.stdout.fileno()))
    except (OSError, ValueError, AttributeError):
        return False


def _print(data: str | bytes) -> None:
    if isinstance(data, str):
        sys.stdout.write(data)
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(data)
    sys.stdout.flush()


def _replace(target: str, content: bytes, old: os.stat_result | None) -> None:
    # The name is fixed before the file exists, so that an interrupt at any moment finds it to remove.
    temporary = os.path.join(os.path.dirname(target), f".histosym-{secrets.token_hex(8)}.tmp")
    try:
        with open(temporary, "xb", opener=lambda name, flags: os.open(name, flags, 0o600 if old else 0o666)) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if old:
            _copy_permissions(old, temporary)
        os.replace(temporary, target)
    finally:
        with suppress(OSError):
            os.unlink(temporary)


def _copy_permissions(old: os.stat_result, path: str) -> None:
    """As far as this user and this file system allow."""
    if hasattr(os, "chown"):
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):
                os.chown(path, owner, group)
    with suppress(OSError):
        os.chmod(path, stat.S_IMODE(old.st_mode))
