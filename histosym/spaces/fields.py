"""Spaces of vector fields: a scalar space in each component, Raviart–Thomas, and Nédélec of the first kind."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import comb
from typing import Self

import sympy

from histosym import limits
from histosym.errors import InputError, checked_whole
from histosym.spaces.kinds import Serendipity, Space, TensorProduct, TotalDegree
from histosym.spaces.monomials import Exponent, Terms, exponents, graded, homogeneous, in_component, shifted

_SCALARS = (TotalDegree, TensorProduct, Serendipity)
_ONE = sympy.S.One


@dataclass(frozen=True, repr=False)
class Power(Space):
    """The fields with ``count`` components, each in a scalar space.

    Parameters
    ----------
    dimension : int
        The number of coordinates.
    base : Space
        The space of each component.
    count : int
        The number of components, at least 2.

    Examples
    --------
    >>> Power(2, TotalDegree(2, 1), 2).expressions()
    [(1, 0), (0, 1), (x, 0), (0, x), (y, 0), (0, y)]
    """

    pattern = re.compile(rf"({'|'.join(f'(?:{kind.pattern.pattern})' for kind in _SCALARS)})\s*\^\s*[0-9]{{1,9}}")
    example = "P2^3"
    base: Space
    count: int

    def __post_init__(self) -> None:
        super().__post_init__()
        count = checked_whole(self.count, "the number of components", 2, limits.MAX_COMPONENTS)
        object.__setattr__(self, "count", count)
        if not isinstance(self.base, _SCALARS) or self.base.dimension != self.dimension:
            raise InputError(f"each component must lie in a space such as P2, Q2 or S2, in dimension {self.dimension}")

    @classmethod
    def from_text(cls, text: str, dimension: int) -> Self:
        base, count = map(str.strip, text.split("^"))
        kind = next(kind for kind in _SCALARS if kind.pattern.fullmatch(base))
        return cls(dimension, kind.from_text(base, dimension), int(count))

    @property
    def text(self) -> str:
        return f"{self.base.text}^{self.count}"

    @property
    def components(self) -> int:
        return self.count

    @property
    def degree(self) -> int:
        return self.base.degree

    @property
    def size(self) -> int:
        return self.base.size * self.count

    @cached_property
    def polynomials(self) -> tuple[Terms, ...]:
        return tuple(
            ((in_component(alpha, k, self.count), value),)
            for ((alpha, value),) in self.base.polynomials
            for k in range(self.count)
        )


@dataclass(frozen=True, repr=False)
class _TrimmedSpace(Space):
    """All the fields of degree below ``order``, with as many components as coordinates, and some of that degree."""

    order: int

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "order", checked_whole(self.order, "the order", 1, limits.MAX_DEGREE))

    @classmethod
    def from_text(cls, text: str, dimension: int) -> Self:
        return cls(dimension, int(text.lstrip("RTNrtn_")))

    @property
    def components(self) -> int:
        return self.dimension

    @property
    def degree(self) -> int:
        return self.order

    def _highest(self) -> Iterator[list[tuple[Exponent, int, int]]]:
        """A basis of the homogeneous fields of degree ``order``: each term's exponent, component and coefficient."""
        raise NotImplementedError

    @cached_property
    def polynomials(self) -> tuple[Terms, ...]:
        n = self.dimension
        members = [((in_component(alpha, k, n), _ONE),) for alpha in exponents(n, self.order - 1) for k in range(n)]
        fields = ([(in_component(alpha, k, n), value * _ONE) for alpha, k, value in terms] for terms in self._highest())
        ordered = (tuple(sorted(terms, key=lambda term: graded(term[0]))) for terms in fields)
        return *members, *sorted(ordered, key=lambda terms: graded(terms[-1][0]))


@dataclass(frozen=True, repr=False)
class RaviartThomas(_TrimmedSpace):
    """RT_k = (P_(k−1))ⁿ + x·P_(k−1), so that RT1 is the lowest order.

    Parameters
    ----------
    dimension : int
        The number of coordinates, and of components.
    order : int
        k, at least 1.

    Examples
    --------
    >>> RaviartThomas(2, 1).expressions()
    [(1, 0), (0, 1), (x, y)]
    """

    pattern, example = re.compile(r"(?i:RT)_?[0-9]{1,9}"), "RT1"

    @property
    def text(self) -> str:
        return f"RT{self.order}"

    @property
    def size(self) -> int:
        n, k = self.dimension, self.order
        return n * comb(k - 1 + n, n) + comb(k + n - 2, n - 1)

    def _highest(self) -> Iterator[list[tuple[Exponent, int, int]]]:
        for alpha in homogeneous(self.dimension, self.order - 1):
            yield [(shifted(alpha, j, 1), j, 1) for j in range(self.dimension)]


@dataclass(frozen=True, repr=False)
class Nedelec(_TrimmedSpace):
    """N_k, of the first kind: (P_(k−1))ⁿ, and the homogeneous fields p of degree k with p·x = 0.

    Parameters
    ----------
    dimension : int
        The number of coordinates, and of components. It is at least 2.
    order : int
        k, at least 1.

    Examples
    --------
    >>> Nedelec(2, 1).expressions()
    [(1, 0), (0, 1), (y, -x)]
    """

    pattern, example = re.compile(r"[Nn]_?[0-9]{1,9}"), "N1"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.dimension == 1:
            raise InputError("a Nédélec space needs at least two dimensions")

    @property
    def text(self) -> str:
        return f"N{self.order}"

    @property
    def size(self) -> int:
        n, k = self.dimension, self.order
        return n * comb(k + n, n) - comb(k + n, n - 1)

    def _highest(self) -> Iterator[list[tuple[Exponent, int, int]]]:
        """The fields x^γ e_j / x_j all give p·x = x^γ, so their differences give 0."""
        for gamma in homogeneous(self.dimension, self.order + 1):
            *others, last = (j for j, power in enumerate(gamma) if power)
            for j in others:
                yield [(shifted(gamma, j, -1), j, 1), (shifted(gamma, last, -1), last, -1)]
