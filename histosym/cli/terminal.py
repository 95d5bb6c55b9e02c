"""Printing: results to standard output; progress and warnings to standard error.

While a command runs, both streams are an `Outlet`, through which nothing can steer the terminal. An outlet cannot tell
our line breaks from those in a user's text, so a line that may hold such text is printed by `say`.
"""

import codecs
import json
import os
import re
import shutil
import sys
import time
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, TextIO

from histosym.progress import Progress, silent
from histosym.wording import printable

if TYPE_CHECKING:
    import sympy


_QUIET_SECONDS = 0.5
_UNUSUAL = re.compile(r"[^\t\n -~]+")
_PLAIN = {
    "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "∈": "in", "±": "+/-", "−": "-", "–": "-", "—": "-", "·": "*",
    "×": "x", "∘": " o ", "‖": "||", "√": "sqrt", "∞": "inf", "→": "->", "↦": "->", "…": "...", "°": " deg",
    "µ": "u", "μ": "u", "λ": "lambda", "Λ": "Lambda", "ᵀ": "^T", "‘": "'", "’": "'", "“": '"', "”": '"',
}  # fmt: skip


class Outlet:
    """A standard stream that spells out control characters, and the signs that its code page lacks, such as Λ or ≤.

    Its first ``failure`` is kept, and nothing is written after it. Only a ``vital`` outlet raises it at once.
    """

    def __init__(self, stream: TextIO | None, descriptor: int, *, vital: bool) -> None:
        self.stream, self.was_closed, self.vital = stream or _stand_in(descriptor), stream is None, vital
        self.failure: Exception | None = None
        codecs.register_error("histosym.plain", _spell_out)
        if hasattr(self.stream, "reconfigure"):
            self._attempt(lambda: self.stream.reconfigure(errors="histosym.plain"), False)  # type: ignore[attr-defined]

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)

    def write(self, text: str) -> int:
        self._attempt(lambda: self.stream.write(_UNUSUAL.sub(lambda found: printable(found[0]), text)), self.vital)
        return len(text)

    def flush(self) -> None:
        self._attempt(self.stream.flush, self.vital)

    def isatty(self) -> bool:
        return not self.failure and self.stream.isatty()

    def wipe_line(self) -> None:
        self._attempt(lambda: self.stream.write("\r\x1b[K"), self.vital)

    def settle(self) -> None:
        """Deliver what is buffered, or drop it: Python would try again on its way out, and change the exit code."""
        self._attempt(self.stream.flush, False)
        if self.failure:
            with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self.stream.fileno())

    def _attempt(self, action: Callable[[], object], raising: bool) -> None:
        try:
            if not self.failure:
                action()
        except (OSError, ValueError) as error:  # the latter for a closed stream, or for text that it cannot encode
            self.failure = error
        if self.failure and raising:
            raise self.failure


def _stand_in(descriptor: int) -> TextIO:
    """A stream that refuses every write. It fills a closed descriptor, which a file that we save would get next."""
    while (opened := os.open(os.devnull, os.O_RDONLY)) < descriptor:
        pass  # a lower one was closed too
    os.set_inheritable(opened, True)
    return open(opened, "w", encoding="utf-8", closefd=False)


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


def say(*lines: str, aside: bool = False) -> None:
    """Print each as one line, whatever it holds. An ``aside`` goes to standard error."""
    for line in lines:
        print(printable(line), file=sys.stderr if aside else sys.stdout)


def warn(*messages: str) -> None:
    """Print each warning once, on standard error, after what standard output holds so far."""
    sys.stdout.flush()
    say(*(f"warning: {message}" for message in dict.fromkeys(messages)), aside=True)


def rewrite_line(text: str = "") -> None:
    """Put ``text`` in place of the progress line, if standard error is a terminal."""
    if isinstance(sys.stderr, Outlet) and sys.stderr.isatty():
        sys.stderr.wipe_line()
        print(printable(text)[: shutil.get_terminal_size().columns - 1], end="", file=sys.stderr, flush=True)


@contextmanager
def progress_line() -> Iterator[Progress]:
    """One line that rewrites itself on a terminal once the work has lasted a moment, and is wiped at the end."""
    if not sys.stderr.isatty():
        yield silent
        return
    start = time.monotonic()

    def show(message: str) -> None:
        if (elapsed := time.monotonic() - start) > _QUIET_SECONDS:
            rewrite_line(f"[{elapsed:.0f} s] {message}")

    try:
        yield show
    finally:
        rewrite_line()


def print_value(name: str, value: "sympy.Expr", as_json: bool, **details: Any) -> None:
    """The exact value on the first line, and its leading digits on a second if they tell more."""
    from histosym.numbers.digits import decimal_text, exact_text

    text, decimal = exact_text(value), decimal_text(value)
    if as_json:
        print_json({name: text, "approximately": decimal, **details})
    elif decimal is None or (value.is_Integer and len(text) <= len(decimal)):
        print(text)
    else:
        print(f"{text}\n≈ {decimal}")
