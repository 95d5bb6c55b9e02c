"""The checker, with histosym's errors, and safe to call from threads."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from histosym import checker
from histosym.checker import Verification
from histosym.checker.standalone import MALFORMED, Failure
from histosym.errors import InputError, UndecidedError
from histosym.numbers.precision import at_precision
from histosym.progress import Progress, silent

__all__ = ["Verification", "verify"]


@contextmanager
def checking() -> Iterator[None]:
    """For any call into the checker, which sets FLINT's precision by itself."""
    try:
        with at_precision(64):
            yield
    except Failure as failure:
        code, cause = failure.args
        raise (InputError if code == MALFORMED else UndecidedError)(cause) from None


def verify(certificate: Any, *, seconds: float = 600, progress: Progress | None = None) -> Verification:
    """Re-check a certificate, as `json.load` gives it.

    Raises `InputError` if it is malformed or past the limits, and `UndecidedError` if the check needs more work than
    they allow, or more than about ``seconds`` of processor time.
    """
    progress = progress or silent
    with checking():
        return checker.verify(certificate, seconds=seconds, progress=progress)
