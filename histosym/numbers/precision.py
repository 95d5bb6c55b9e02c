"""FLINT's working precision, which is one value for the whole process. histosym sets it only here."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

_turn = threading.RLock()


@contextmanager
def at_precision(bits: int) -> Iterator[None]:
    """Work with this many bits. Other threads wait at their own such blocks, so never wait for one inside it."""
    with _turn, ctx.workprec(bits):
        yield


def _forget_other_threads() -> None:
    global _turn
    _turn = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_other_threads)
