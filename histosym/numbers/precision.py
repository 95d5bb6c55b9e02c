"""FLINT's working precision, which is one value for the whole process. histosym sets it only here."""

import os
import threading

from flint import ctx

_turn = threading.RLock()


class at_precision:
    """Work with this many bits. Other threads wait at their own such blocks, so never wait for one inside it."""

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
