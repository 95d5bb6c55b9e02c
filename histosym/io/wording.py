"""The name of a file in a message, beside the words of `histosym.wording`."""

import os

from histosym.wording import choices, counted, listed, printable, quoted

__all__ = ["choices", "counted", "file_name", "listed", "printable", "quoted"]


def file_name(path: str | os.PathLike[str], stream: str = "standard input") -> str:
    try:
        name = os.fsdecode(path)
    except TypeError:
        raise TypeError(f"expected the name of a file, not {type(path).__name__}") from None
    return stream if name == "-" else printable(name) or "''"
