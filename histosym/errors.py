"""The errors that histosym raises on purpose."""

from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Integral

from histosym import limits


class InputError(ValueError):
    """Bad input. The message names the cause and the place; the command line exits with code 2."""


class OutputError(InputError):
    """A file that could not be written, as on a full disk; the command line exits with code 4."""


class UndecidedError(ArithmeticError):
    """A question that the arithmetic could not settle within its limits; the command line exits with code 3."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put ``place`` in front of the message of an `InputError` raised inside the block."""
    try:
        yield
    except InputError as error:
        raise reworded(error, f"{place}: {error}") from None


def reworded(error: InputError, message: str) -> InputError:
    """An error with another message and the same notes, which are the lines that are shown under it."""
    new = InputError(message)
    for note in getattr(error, "__notes__", ()):
        new.add_note(note)
    return new


def checked_whole(value: object, name: str, least: int, most: int) -> int:
    """``value`` as an int, if it is a whole number in this range."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least} to the limit of {most}, not {value}")
    return int(value)


def checked_dimension(dimension: object) -> int:
    return checked_whole(dimension, "the dimension", 1, limits.MAX_DIMENSION)
