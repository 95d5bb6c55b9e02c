"""A datum: a shape, and what is averaged over it."""

from collections.abc import Iterable
from dataclasses import dataclass

from histosym.errors import InputError
from histosym.geometry import Shape
from histosym.wording import quoted


@dataclass(frozen=True, repr=False, slots=True)
class Functional:
    """The mean of something over a shape. Wherever a datum is asked for, a bare shape stands for its plain mean.

    Parameters
    ----------
    shape : Shape
        The support.
    of : str, optional
        What is averaged. "u" is the function itself.
    profile : str, optional
        A weight on the support. None is the uniform one.

    Raises
    ------
    InputError
        If ``shape`` is not a shape, or one of the others is not text.

    Notes
    -----
    Only plain means can be computed with. A configuration holds any other datum as it is given, and whatever would
    need its row refuses it by name.

    Examples
    --------
    >>> from histosym import Ball
    >>> Functional(Ball(0, 1)).is_plain, Functional(Ball(0, 1), of="u_x").is_plain
    (True, False)
    """

    shape: Shape
    of: str = "u"
    profile: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.shape, Shape):
            raise InputError(f"a functional needs a shape, such as Ball or Box, not {type(self.shape).__name__}")
        if not isinstance(self.of, str) or not isinstance(self.profile, str | None):
            raise InputError('`of` and `profile` must be text, as in of="u"')

    @property
    def is_plain(self) -> bool:
        """Whether it is the unweighted mean of the function itself."""
        return self.of == "u" and self.profile is None

    def __repr__(self) -> str:
        parts = [repr(self.shape)] + [f"of={self.of!r}"] * (self.of != "u")
        parts += [f"profile={self.profile!r}"] * (self.profile is not None)
        return f"Functional({', '.join(parts)})"


#: What the argument ``data`` holds, wherever there is one.
Datum = Functional | Shape


def plain_means(data: Iterable[Datum], purpose: str) -> tuple[Shape, ...]:
    """The shapes of data that must all be plain means, because ``purpose`` is valid only for those.

    >>> from histosym import Point
    >>> plain_means([Point(0), Functional(Point(0), of="u_x")], "the search for equal supports")
    Traceback (most recent call last):
    histosym.errors.InputError: the search for equal supports needs plain means, but datum 2 is the mean of 'u_x'
    """
    shapes = []
    for number, datum in enumerate(data, 1):
        if isinstance(datum, Functional) and not datum.is_plain:
            profile = "" if datum.profile is None else f" with the profile {quoted(datum.profile)}"
            raise InputError(
                f"{purpose} needs plain means, but datum {number} is the mean of {quoted(datum.of)}{profile}"
            )
        shapes.append(datum.shape if isinstance(datum, Functional) else datum)
    return tuple(shapes)
