"""FLINT's working precision, and the memory that numbers of that precision may take."""

import math
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from flint import ctx

from histosym.errors import UndecidedError

# ----------------------------------------------------------------------------------------------------------------------
# FLINT's working precision, which is one value for the whole process. histosym sets it only here.

_turn = threading.RLock()


class at_precision:
    """A context in which FLINT works with this many bits.

    The precision is one value for the whole process. Other threads therefore wait at their own such blocks, so never
    wait for another thread inside one.

    Parameters
    ----------
    bits : int
        The working precision. The former one is restored when the block ends.

    Examples
    --------
    >>> with at_precision(200):
    ...     ctx.prec
    200
    """

    __slots__ = ("_before", "_bits", "_lock")  # a class, since a generator would cost more than most balls do

    def __init__(self, bits: int) -> None:
        self._bits, self._lock = bits, _turn

    def __enter__(self) -> None:
        self._lock.acquire()
        try:
            self._before, ctx.prec = ctx.prec, self._bits
        except BaseException:
            self._lock.release()
            raise

    def __exit__(self, *failure: object) -> None:
        ctx.prec = self._before
        self._lock.release()


def _forget_other_threads() -> None:
    global _turn
    _turn = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_other_threads)


# ----------------------------------------------------------------------------------------------------------------------
# How much memory this process may still take. GMP ends the process when it gets none, so large work asks first.

_SMALL = 2**22  # bytes that are not worth asking about
_PROC, _CGROUPS = Path("/proc"), Path("/sys/fs/cgroup")
_CGROUP_FILES = [("", "memory.max", "memory.current"), ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes")]


class TooLargeError(UndecidedError):
    """Work that was not begun, because it would not fit in memory."""


def _figures(path: Path) -> dict[str, int]:
    """The lines "name: 12 kB" or "name 12" of a file of the kernel's, in bytes. Empty if there is no such file."""
    with suppress(OSError):
        rows = [line.replace(":", " ").split() for line in path.read_text().splitlines()]
        return {row[0]: int(row[1]) * (1024 if row[-1] == "kB" else 1) for row in rows if row[1:] and row[1].isdigit()}
    return {}


def _under_limits() -> Iterator[int]:
    if sys.platform != "win32":
        import resource

        used = _figures(_PROC / "self/status")
        for kind, name in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield limit - used.get(name, 0)


def _in_control_groups() -> Iterator[int]:
    """A group is held to the limits of those above it too. Cached files make way, so they count as free."""
    with suppress(OSError):
        for line in (_PROC / "self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            group = Path(name.lstrip("/"))
            for controller, limit, usage in _CGROUP_FILES:
                for place in (group, *group.parents) if controller in controllers.split(",") else ():
                    folder = _CGROUPS / controller / place
                    with suppress(OSError, ValueError):
                        free = int((folder / limit).read_text()) - int((folder / usage).read_text())
                        yield free + _figures(folder / "memory.stat").get("inactive_file", 0)


def _in_the_machine() -> Iterator[int]:
    if "MemAvailable" in (figures := _figures(_PROC / "meminfo")):
        yield figures["MemAvailable"] + figures.get("SwapFree", 0)
    else:
        with suppress(AttributeError, OSError, ValueError):
            yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def free_bytes() -> float:
    """The least that the process's limits, its control groups and the machine leave. Infinite if none is known."""
    return max(0, min([*_under_limits(), *_in_control_groups(), *_in_the_machine()], default=math.inf))


def ball_bytes(count: int, bits: int) -> int:
    """What this many Arb numbers of full length take, each in a Python object."""
    return count * (96 + (32 + bits // 8 if bits > 128 else 0))


def require_memory(needed: float, work: str) -> None:
    """Raise `TooLargeError` unless this many bytes are free. ``work`` is the subject of its message."""
    if needed > _SMALL and needed > (free := free_bytes()):
        raise TooLargeError(f"{work} needs about {needed / 1e6:,.0f} MB of memory, and {free / 1e6:,.0f} MB are free")
