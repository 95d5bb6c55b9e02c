"""Total degree."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from math import comb
from typing import Self

from histosym import limits
from histosym.errors import InputError, checked_whole
from histosym.spaces.base import MonomialSpace, Space
from histosym.spaces.monomials import Exponent, exponents


def checked_degree(degree: object) -> int:
    return checked_whole(degree, "the degree", 0, limits.MAX_DEGREE)


def count_unknowns(dimension: int, degree: int) -> int:
    """The dimension of the polynomials of total degree at most ``degree``."""
    return comb(degree + dimension, dimension)


def implied_degree(dimension: int, count: int) -> int:
    """The degree with as many unknowns as there are supports."""
    degree = 0
    while count_unknowns(dimension, degree) < count:
        degree += 1
    if count_unknowns(dimension, degree) == count:
        return degree
    ways = ["For least squares, name a degree with --degree: histosym scan shows which are stable"]
    if order := tensor_order(dimension, count):
        ways.append(f"For a tensor product, give --space Q{order}")
    if count < dimension:
        ways.insert(0, f"If each column is a point, transpose the array: it has {count} rows of {dimension} numbers")
    raise InputError(
        f"{count} supports fit no degree in dimension {dimension}: degree {degree - 1} takes "
        f"{count_unknowns(dimension, degree - 1)} and degree {degree} takes {count_unknowns(dimension, degree)}. "
        + ". ".join(ways)
    )


def tensor_order(dimension: int, count: int) -> int | None:
    """The k > 0 for which Q_k has this many unknowns, where that is not a space of total degree."""
    order = round(count ** (1 / dimension)) - 1
    return order if dimension > 1 and order > 0 and (order + 1) ** dimension == count else None


@dataclass(frozen=True, repr=False)
class TotalDegree(MonomialSpace):
    """P_d: the polynomials of total degree at most ``order``."""

    pattern, example = re.compile(r"[Pp]_?[0-9]{1,9}"), "P4"
    order: int

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "order", checked_degree(self.order))

    @classmethod
    def from_text(cls, text: str, dimension: int) -> Self:
        return cls(dimension, int(text.lstrip("Pp_")))

    @property
    def text(self) -> str:
        return f"P{self.order}"

    @property
    def label(self) -> str:
        return f"degree {self.order}"

    @property
    def member(self) -> str:
        return f"polynomial of degree ≤ {self.order}"

    @property
    def degree(self) -> int:
        return self.order

    @property
    def size(self) -> int:
        return count_unknowns(self.dimension, self.order)

    def ladder(self) -> list[Space]:
        return [TotalDegree(self.dimension, k) for k in range(self.order + 1)]

    def _exponents(self) -> Iterator[Exponent]:
        return iter(exponents(self.dimension, self.order))
