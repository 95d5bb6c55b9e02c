"""Writing a file whole or not at all, and a stream in place."""

import errno
import os
import re
import secrets
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from histosym.errors import InputError, OutputError
from histosym.wording import file_name

_MOST_LINKS = 40


def write_atomically(path: str | os.PathLike[str], data: str | bytes) -> None:
    """Write a file so that an error or Ctrl-C leaves the old one as it was, and no other behind.

    A symbolic link is followed, and a file keeps its owner, permissions, ACL and hard links. Devices, pipes and open
    descriptors such as /dev/stderr or /dev/fd/3 are written in place, where the stream stands.

    Parameters
    ----------
    path : str or path-like
        The file. "-" is standard output.
    data : str or bytes
        Text is written as UTF-8.

    Raises
    ------
    InputError
        If the path cannot be written to.
    OutputError
        If the write fails, as on a full disk.
    """
    if os.fspath(path) == "-":
        _print(data)
        return
    content = data.encode() if isinstance(data, str) else data
    with _reporting(path, InputError):
        old = _inspect(path)
    with _reporting(path, OutputError):
        descriptor = _descriptor(path)
        if old and descriptor in (None, 1) and is_standard_output(old):
            _print(data)
        elif is_stream(path):
            for stream in filter(None, (sys.stdout, sys.stderr)):
                stream.flush()  # what was printed comes first
            with open(path, "ab") if descriptor is None else open(os.dup(descriptor), "wb") as file:
                file.write(content)
        elif (old and old.st_nlink > 1) or not _replace(os.path.realpath(path), content, old):
            _overwrite(path, content)


def is_stream(path: str | os.PathLike[str]) -> bool:
    """Whether the path names a device, a pipe, or a file that the shell has opened for us, which must stay in place."""
    try:
        status = os.stat(path)
    except OSError:
        return False
    return not stat.S_ISREG(status.st_mode) or _descriptor(path) is not None or is_standard_output(status)


def _descriptor(path: str | os.PathLike[str]) -> int | None:
    """The open descriptor that the path names through any links, or 2 if it is the file of standard error."""
    name = os.fsdecode(path)
    for _ in range(_MOST_LINKS):
        name = os.path.join(os.path.realpath(os.path.dirname(name)), os.path.basename(name))
        if found := re.fullmatch(rf"/(?:dev|proc/{os.getpid()}(?:/task/[0-9]+)?)/fd/([0-9]{{1,9}})", name):
            return int(found[1])
        if not os.path.islink(name):
            break
        name = os.path.join(os.path.dirname(name), os.readlink(name))
    with suppress(OSError):
        if stat.S_ISREG((status := os.stat(path)).st_mode) and os.path.samestat(status, os.fstat(2)):
            return None if is_standard_output(status) else 2
    return None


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
    if (descriptor := _descriptor(path)) is not None:
        try:
            os.write(descriptor, b"")
        except OSError as error:
            if error.errno == errno.EBADF:
                raise OSError(errno.EBADF, f"descriptor {descriptor} is not open for writing") from None
        return old
    if old and not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, "the file is read-only")
    if not is_stream(path):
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


def _replace(target: str, content: bytes, old: os.stat_result | None) -> bool:
    """Put a new file in the place of the old. Return False, with nothing changed, if it cannot get the same access."""
    # The name is fixed before the file exists, so that an interrupt at any moment finds it to remove.
    temporary = os.path.join(os.path.dirname(target), f".histosym-{secrets.token_hex(8)}.tmp")
    try:
        with open(temporary, "xb", opener=lambda name, flags: os.open(name, flags, 0o600 if old else 0o666)) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if old and not _copy_access(target, old, temporary):
            return False
        os.replace(temporary, target)
        return True
    finally:
        with suppress(OSError):
            os.unlink(temporary)


def _copy_access(source: str, old: os.stat_result, path: str) -> bool:
    """Whether ``path`` could be given the owner, mode and extended attributes of ``source``, its ACL among them."""
    if not hasattr(os, "listxattr"):  # outside Linux, Python can neither see an ACL nor copy it
        return False
    try:
        new = os.stat(path)
        if (new.st_uid, new.st_gid) != (old.st_uid, old.st_gid):
            os.chown(path, old.st_uid, old.st_gid)
        wanted, present = _attributes(source), _attributes(path)
        for name in present.keys() - wanted.keys():  # such as the default ACL of the folder
            os.removexattr(path, name)
        for name, value in wanted.items() - present.items():
            os.setxattr(path, name, value)
        os.chmod(path, stat.S_IMODE(old.st_mode))
    except OSError:
        return False
    return True


def _attributes(path: str) -> dict[str, bytes]:
    try:
        return {name: os.getxattr(path, name) for name in os.listxattr(path)}
    except OSError as error:
        if error.errno == errno.ENOTSUP:
            return {}
        raise


def _overwrite(path: str | os.PathLike[str], content: bytes) -> None:
    """Write into the file itself, and put its old content back after an error or Ctrl-C."""
    with open(path, "r+b", buffering=0) as file:

        def put(data: bytes) -> None:
            file.seek(0)
            while file.tell() < len(data):
                file.write(memoryview(data)[file.tell() :])

        old = file.readall()
        try:
            put(content)
            os.fsync(file.fileno())
            file.truncate(len(content))
        except BaseException:
            file.truncate(len(old))
            put(old)
            raise
