"""Serendipity spaces."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from math import comb
from typing import Self

from histosym import limits
from histosym.errors import checked_whole
from histosym.spaces.base import MonomialSpace, Space
from histosym.spaces.monomials import Exponent, exponents


@dataclass(frozen=True, repr=False)
class Serendipity(MonomialSpace):
    """S_k, after Arnold and Awanou: the monomials whose exponents above 1 add up to at most ``order``.

    >>> Serendipity(2, 2).size, Serendipity(3, 2).size
    (8, 20)
    """

    pattern, example = re.compile(r"[Ss]_?[0-9]{1,9}"), "S2"
    order: int

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "order", checked_whole(self.order, "the order of serendipity", 1, limits.MAX_DEGREE))

    @classmethod
    def from_text(cls, text: str, dimension: int) -> Self:
        return cls(dimension, int(text.lstrip("Ss_")))

    @property
    def text(self) -> str:
        return f"S{self.order}"

    @property
    def degree(self) -> int:
        return self.order + self.dimension - 1

    @property
    def size(self) -> int:
        n, order = self.dimension, self.order  # summed over the count of exponents above 1
        return sum(2 ** (n - k) * comb(n, k) * comb(order - k, k) for k in range(min(n, order // 2) + 1))

    def ladder(self) -> list[Space]:
        return [Serendipity(self.dimension, k) for k in range(1, self.order + 1)]

    def _exponents(self) -> Iterator[Exponent]:
        return (a for a in exponents(self.dimension, self.degree) if sum(k for k in a if k > 1) <= self.order)
