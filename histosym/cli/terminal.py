"""Printing: results to standard output; progress and warnings to standard error."""

import codecs
import json
import shutil
import sys
import time
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from histosym.progress import Progress, silent

_QUIET_SECONDS = 0.5
_PLAIN = {
    "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "∈": "in", "±": "+/-", "−": "-", "–": "-", "—": "-", "·": "*",
    "×": "x", "∘": " o ", "‖": "||", "√": "sqrt", "∞": "inf", "→": "->", "↦": "->", "…": "...", "°": " deg",
    "µ": "u", "μ": "u", "λ": "lambda", "Λ": "Lambda", "ᵀ": "^T", "‘": "'", "’": "'", "“": '"', "”": '"',
}  # fmt: skip


def use_plain_signs() -> None:
    """Where an output stream's code page lacks a sign, such as Λ or ≤, write Lambda or <=."""
    codecs.register_error("histosym.plain", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="histosym.plain")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return plain(error.object[error.start : error.end]), error.end


def plain(text: str) -> str:
    """In ASCII. Letters of other scripts, which only a user's own text holds, are given by their numbers.

    >>> plain("1 ≤ Λ_4, ρ² ≈ 10⁻¹², Szegő")
    '1 <= Lambda_4, rho^2 ~ 10^-12, Szego'
    """
    parts, raised = [], False
    for sign in text:
        name, was_raised = unicodedata.name(sign, ""), raised
        raised = name.startswith("SUPERSCRIPT")
        if sign in _PLAIN:
            parts.append(_PLAIN[sign])
        elif name.startswith(("GREEK SMALL LETTER", "GREEK CAPITAL LETTER")) and len(name.split()) == 4:
            parts.append(name.split()[-1].lower() if sign.islower() else name.split()[-1].title())
        else:
            bare = "".join(
                _PLAIN.get(c, c) for c in unicodedata.normalize("NFKD", sign) if not unicodedata.combining(c)
            )
            parts.append("^" * (raised and not was_raised) + (bare if bare.isascii() else ascii(sign)[1:-1]))
    return "".join(parts)


def print_json(result: Any) -> None:
    print(json.dumps(result, indent=2))


def warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)


@contextmanager
def progress_line() -> Iterator[Progress]:
    """One line that rewrites itself on a terminal once the work has lasted a moment, and is wiped at the end."""
    if not sys.stderr.isatty():
        yield silent
        return
    start = time.monotonic()

    def show(message: str) -> None:
        if (elapsed := time.monotonic() - start) > _QUIET_SECONDS:
            line = f"[{elapsed:.0f} s] {message}"[: shutil.get_terminal_size().columns - 1]
            print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)
