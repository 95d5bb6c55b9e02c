"""Words for messages. A user's own text must stay short there, and cannot steer the terminal."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any

_PLURALS = {"annulus": "annuli", "box": "boxes", "simplex": "simplices", "tetrahedron": "tetrahedra"}
_PLACES = {1: "on the line", 2: "in the plane", 3: "in space"}


def printable(text: str) -> str:
    """``text`` with its control characters spelled out."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def quoted(value: Any, width: int = 40) -> str:
    """A user's value in quotes, printable and cut to ``width`` characters."""
    text = str(value)
    return f"'{printable(text if len(text) <= width else text[: width - 3] + '...')}'"


def listed(items: Iterable[str], last: str = "and", most: int = 8) -> str:
    """A list in words.

    >>> listed("abc"), listed("abcde", most=2)
    ('a, b and c', 'a, b and 3 more')
    """
    words = list(items)
    if len(words) > most:
        words[most:] = [f"{len(words) - most} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def counted(count: int, noun: str) -> str:
    """The count with its noun, as in "1 box" and "2 boxes"."""
    return f"{count} {noun if count == 1 else _PLURALS.get(noun, noun + 's')}"


def supports_in_words(nouns: Sequence[str], dimension: int) -> str:
    """How many supports there are of each kind, and where. ``nouns`` has one word for each support.

    >>> supports_in_words(["disc", "box", "box"], 2)
    '3 in the plane: 2 boxes and 1 disc'
    """
    counts = [counted(count, noun) for noun, count in Counter(nouns).most_common()]
    place = _PLACES.get(dimension, f"in dimension {dimension}")
    return f"{counts[0]} {place}" if len(counts) == 1 else f"{len(nouns)} {place}: {listed(counts)}"


def choices(wrong: str, known: Iterable[str]) -> str:
    """What to say after refusing the word ``wrong``: the nearest known word, or else all of them."""
    words = list(known)
    if close := get_close_matches(wrong[:40].lower(), words, n=1):
        return f"did you mean {quoted(close[0])}?"
    return f"expected {listed(map(quoted, words), 'or', most=24)}"


def split_at_commas(text: str) -> list[str]:
    """Split a list of numbers. A comma inside brackets belongs to its number.

    >>> split_at_commas("1,root(x^2-2, 2)")
    ['1', 'root(x^2-2, 2)']
    """
    parts, depth = [list[str]()], 0
    for character in text:
        depth += (character == "(") - (character == ")")
        if character == "," and depth <= 0:
            parts.append([])
        else:
            parts[-1].append(character)
    return list(map("".join, parts))


def file_name(path: str | os.PathLike[str], stream: str = "standard input") -> str:
    """What a message calls a file. The name "-" stands for ``stream``."""
    try:
        name = os.fsdecode(path)
    except TypeError:
        raise TypeError(f"expected the name of a file, not {type(path).__name__}") from None
    return stream if name == "-" else printable(name) or "''"
