"""Tensor products."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Self

from histosym.errors import InputError
from histosym.numbers.exact import entries
from histosym.spaces.base import MonomialSpace, Space
from histosym.spaces.monomials import Exponent
from histosym.spaces.total import checked_degree


@dataclass(frozen=True, repr=False)
class TensorProduct(MonomialSpace):
    """Q_k: degree at most ``degrees[i]`` in variable i. One degree serves for all axes.

    >>> TensorProduct(2, (3, 1)).size, TensorProduct(3, 2).text
    (8, 'Q2')
    """

    pattern, example = re.compile(r"[Qq]_?[0-9]{1,9}(\s*,\s*[0-9]{1,9})*"), "Q2 or Q3,1"
    degrees: tuple[int, ...]

    def __post_init__(self) -> None:
        super().__post_init__()
        degrees = tuple(map(checked_degree, entries(self.degrees)))
        if len(degrees) not in (1, self.dimension):
            raise InputError(f"the space has a degree for {len(degrees)} axes, but the dimension is {self.dimension}")
        object.__setattr__(self, "degrees", degrees * (self.dimension // len(degrees)))

    @classmethod
    def from_text(cls, text: str, dimension: int) -> Self:
        return cls(dimension, tuple(map(int, text.lstrip("Qq_").split(","))))

    @property
    def text(self) -> str:
        return "Q" + ",".join(map(str, self.degrees if len(set(self.degrees)) > 1 else self.degrees[:1]))

    @property
    def degree(self) -> int:
        return sum(self.degrees)

    @property
    def size(self) -> int:
        return prod(degree + 1 for degree in self.degrees)

    def ladder(self) -> list[Space]:
        return [
            TensorProduct(self.dimension, tuple(min(k, d) for d in self.degrees)) for k in range(max(self.degrees) + 1)
        ]

    def _exponents(self) -> Iterator[Exponent]:
        return product(*(range(degree + 1) for degree in self.degrees))
