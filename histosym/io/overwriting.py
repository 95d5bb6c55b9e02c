"""Refusing to write over data that the new file would not hold."""

import os
import stat
import sys
from collections.abc import Sequence

from histosym.errors import InputError
from histosym.io.atomic import require_writable
from histosym.io.reading import Reading
from histosym.io.wording import file_name, listed


def require_replaceable(output: str, *inputs: str, own: Sequence[str] = (), rewritten: Reading | None = None) -> None:
    """Refuse an ``output`` that cannot be written, is one of the ``inputs``, or holds data.

    ``own`` names the columns that the command writes beside the geometry: a table of only those is an earlier result.
    ``rewritten`` is the reading of the first input, if the output is a new state of that configuration. That file
    may be replaced if it holds nothing else.
    """
    require_writable(output)
    if output == "-" or not os.path.isfile(output):
        return
    same = [_is_same_file(output, source) for source in inputs]
    if any(same[rewritten is not None :]):
        raise InputError(f"{file_name(output)} is an input file, which it would overwrite: choose another name")
    if surplus := rewritten.surplus if rewritten and any(same) else ():
        raise InputError(
            f"to overwrite {file_name(output)} would lose {listed(surplus, most=4)}: "
            "choose another name, or delete the file first"
        )


def _is_same_file(output: str, source: str) -> bool:
    """Under any spelling or link, or as what the shell sent to standard input."""
    try:
        status = os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(source)
    except (OSError, ValueError, AttributeError):
        return False
    return stat.S_ISREG(status.st_mode) and os.path.samestat(status, os.stat(output))
