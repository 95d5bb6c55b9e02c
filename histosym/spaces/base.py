"""What every polynomial space offers."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from math import comb
from typing import Any, ClassVar, Self

import numpy as np
import sympy

from histosym.errors import InputError, checked_dimension
from histosym.spaces.monomials import Exponent, Terms, exponents, graded, variables


@dataclass(frozen=True, repr=False)
class Space(ABC):
    """A subspace of the polynomials of total degree at most `degree`, always in the user's coordinates.

    Its basis is its reduced echelon form, which depends on the space alone: each polynomial ends in a monomial with
    coefficient 1 that no other holds, and these come in the order of `exponents`.
    """

    #: The texts that name a space of this kind, and one of them.
    pattern: ClassVar[re.Pattern[str]]
    example: ClassVar[str]

    dimension: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "dimension", checked_dimension(self.dimension))

    @classmethod
    @abstractmethod
    def from_text(cls, text: str, dimension: int) -> Self:
        """The inverse of `text`, for a text that `pattern` matches."""

    @property
    @abstractmethod
    def text(self) -> str:
        """As it stands after --space and in files."""

    @property
    @abstractmethod
    def degree(self) -> int:
        """The largest total degree of a member."""

    @property
    @abstractmethod
    def size(self) -> int:
        """N, the count of unknowns."""

    @property
    @abstractmethod
    def polynomials(self) -> tuple[Terms, ...]:
        """The basis."""

    @property
    def label(self) -> str:
        """Its name in a sentence, as in "unisolvent for degree 4"."""
        return self.text

    @property
    def member(self) -> str:
        """Words to follow "every" or "a non-zero"."""
        return f"polynomial in {self.label}"

    @property
    def is_total(self) -> bool:
        """Whether it is all polynomials up to its degree, and so the same in all affine coordinates."""
        return self.size == comb(self.degree + self.dimension, self.dimension)

    @property
    def has_constants(self) -> bool:
        """If so, the Lagrange functions add up to 1 and Λ ≥ 1."""
        return self.is_total or not any(self.polynomials[0][-1][0])

    @property
    def is_monomial(self) -> bool:
        """Whether monomials span it."""
        return self.is_total or all(len(terms) == 1 for terms in self.polynomials)

    @cached_property
    def is_lower_set(self) -> bool:
        """Whether it is spanned by monomials with all their divisors. No shift or scaling of axes changes it then."""
        if self.is_total:
            return True
        members = {terms[0][0] for terms in self.polynomials if len(terms) == 1}
        lowered = ((*a[:j], a[j] - 1, *a[j + 1 :]) for a in members for j in range(self.dimension) if a[j])
        return len(members) == self.size and all(alpha in members for alpha in lowered)

    def expressions(self) -> list[sympy.Expr]:
        """The basis, in x, y, z."""
        names = variables(self.dimension)
        return [
            sympy.Add(*(value * sympy.Mul(*map(sympy.Pow, names, alpha)) for alpha, value in terms))
            for terms in self.polynomials
        ]

    def ladder(self) -> list["Space"]:
        """The spaces of its kind that it holds, rising to itself."""
        return [self]

    def numbers(self) -> Iterator[sympy.Expr]:
        """The coefficients of the basis that are not rational."""
        if not self.is_total:
            yield from (value for terms in self.polynomials for _, value in terms if not value.is_Rational)

    def up_to(self, degree: int) -> tuple[Terms, ...]:
        """The start of the basis, which spans the members of at most this total degree."""
        return tuple(takewhile(lambda terms: sum(terms[-1][0]) <= degree, self.polynomials))

    def columns(
        self, monomial_columns: np.ndarray, convert: Callable[[sympy.Expr], Any], degree: int | None = None
    ) -> np.ndarray:
        """From values or means of all monomials up to a degree, one a column, those of the basis, in any ring."""
        if self.is_total:
            return monomial_columns
        degree = self.degree if degree is None else degree
        place, basis = {alpha: i for i, alpha in enumerate(exponents(self.dimension, degree))}, self.up_to(degree)
        result = monomial_columns[:, [place[terms[-1][0]] for terms in basis]]
        for j, terms in enumerate(basis):
            for alpha, value in terms[:-1]:
                result[:, j] += monomial_columns[:, place[alpha]] * np.array([convert(value)], result.dtype)
        return result

    def require_total(self, what: str) -> None:
        """For a theorem or a method that holds only for total degree."""
        if not self.is_total:
            raise InputError(f"{what} needs all polynomials up to a total degree, and the space is {self.text}")

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.text} in dimension {self.dimension})"


@dataclass(frozen=True, repr=False)
class MonomialSpace(Space):
    """A space that monomials span."""

    @abstractmethod
    def _exponents(self) -> Iterator[Exponent]:
        """In any order."""

    @cached_property
    def polynomials(self) -> tuple[Terms, ...]:
        return tuple(((alpha, sympy.S.One),) for alpha in sorted(self._exponents(), key=graded))
