"""The polynomial spaces: total degree, tensor products, serendipity, and the span of any polynomials."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, chain, product, takewhile
from math import comb, prod
from typing import Any, ClassVar, Self

import numpy as np
import sympy

from histosym import limits
from histosym.errors import InputError, UndecidedError, checked_dimension, checked_whole, located
from histosym.numbers.exact import as_list, entries, to_text
from histosym.numbers.fields.display import to_expression
from histosym.numbers.fields.tower import Element, Field, is_zero
from histosym.spaces.monomials import (
    Exponent,
    LowerSet,
    Terms,
    as_expression,
    as_polynomial,
    coefficients,
    combine_columns,
    degree_bound,
    exponents,
    graded,
    in_component,
    variables,
)
from histosym.wording import counted, split_at_commas


@dataclass(frozen=True, repr=False)
class Space(ABC):
    """The base class of polynomial spaces, which are always written in the user's coordinates.

    The basis of a space is its reduced echelon form, which depends on the space alone. The last monomial of each basis
    polynomial has coefficient 1 and occurs in no other, and the basis is sorted by these monomials: 1, x, y, x², ...

    Parameters
    ----------
    dimension : int
        The number of variables.

    Examples
    --------
    >>> Span(2, ["x + y", "x - y", "2"]).expressions()
    [1, x, y]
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
        """The text that names the space after --space and in files, such as "Q2"."""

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
        """The basis, each polynomial as pairs of an exponent and its coefficient."""

    @property
    def components(self) -> int:
        """The number of components of a member: 1 for scalars, and more for fields."""
        return 1

    @property
    def label(self) -> str:
        """Its name in a sentence, as in "unisolvent for degree 4"."""
        return self.text

    @property
    def member(self) -> str:
        """A member in words, such as "polynomial of degree ≤ 4", to follow "every" or "a non-zero"."""
        return f"{'polynomial' if self.components == 1 else 'field'} in {self.label}"

    @property
    def is_total(self) -> bool:
        """Whether it is all polynomials up to its degree, and so the same in all affine coordinates."""
        return self.components == 1 and self.size == comb(self.degree + self.dimension, self.dimension)

    @property
    def has_constants(self) -> bool:
        """Whether it holds the constants. If so, the Lagrange functions add up to 1 and Λ ≥ 1."""
        return self.is_total or (self.components == 1 and not any(self.polynomials[0][-1][0]))

    @property
    def is_monomial(self) -> bool:
        """Whether monomials span it."""
        return self.is_total or (self.components == 1 and all(len(terms) == 1 for terms in self.polynomials))

    @property
    def is_lower_set(self) -> bool:
        """Whether it is spanned by monomials with all their divisors. No shift or scaling of axes changes it then."""
        return self.is_total or (self.components == 1 and len(self.divisors) == self.size)

    def expressions(self) -> list[sympy.Expr]:
        """The basis as SymPy expressions in x, y, z, or in x1..xn above three dimensions. A field is a tuple."""
        return list(map(as_expression, self.polynomials))

    def ladder(self) -> list["Space"]:
        """The nested spaces of the same kind that end in this one, such as Q0, Q1, Q2 for Q2."""
        return [self]

    def numbers(self) -> Iterator[sympy.Expr]:
        """The coefficients of the basis that are not rational."""
        if not self.is_total:
            yield from (value for terms in self.polynomials for _, value in terms if not value.is_Rational)

    def up_to(self, degree: int) -> tuple[Terms, ...]:
        """The start of the basis, which spans the members of at most this total degree."""
        return tuple(takewhile(lambda terms: sum(terms[-1][0]) <= degree, self.polynomials))

    @property
    def divisors(self) -> LowerSet:
        """The monomials that divide those of the basis. Their count is what a row of the matrix costs."""
        return LowerSet.total(self.dimension, self.degree) if self.is_total else self._divisors

    @cached_property
    def _divisors(self) -> LowerSet:
        return LowerSet.dividing(self.dimension, self.polynomials)

    def columns(
        self, monomial_columns: np.ndarray, convert: Callable[[sympy.Expr], Any], degree: int | None = None
    ) -> np.ndarray:
        """Combine columns for the monomials into columns for the basis, in any ring.

        ``monomial_columns`` has the values or means of all monomials up to ``degree``, by default the space's own.
        ``convert`` takes a coefficient of the basis into the ring.
        """
        if self.is_total:
            return monomial_columns
        if self.components > 1:
            raise InputError(f"this needs a space of scalars, and the space is {self.text:.60}")
        degree = self.degree if degree is None else degree
        return combine_columns(monomial_columns, LowerSet.total(self.dimension, degree), self.up_to(degree), convert)

    def require_total(self, what: str) -> None:
        """Raise `InputError` unless the space is some P_d. ``what`` names the theorem or method that needs that."""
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
        """The exponents of the monomials that span the space, in any order."""

    @cached_property
    def polynomials(self) -> tuple[Terms, ...]:
        return tuple(((alpha, sympy.S.One),) for alpha in sorted(self._exponents(), key=graded))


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
        ways.append(f"The count fits a tensor product: if that is meant, give --space Q{order}")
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
    """P_d: the polynomials of total degree at most d.

    Parameters
    ----------
    dimension : int
        The number of variables.
    order : int
        The degree d.

    Raises
    ------
    InputError
        If either is not a whole number within the limits.

    Examples
    --------
    >>> TotalDegree(2, 2).expressions()
    [1, x, y, x**2, x*y, y**2]
    """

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


@dataclass(frozen=True, repr=False)
class TensorProduct(MonomialSpace):
    """Q_k: the polynomials whose degree is bounded in each variable separately.

    Parameters
    ----------
    dimension : int
        The number of variables.
    degrees : int or sequence of int
        The largest degree in each variable, or one degree for all.

    Raises
    ------
    InputError
        If a degree is not a whole number within the limits, or there is neither one nor one for each variable.

    Examples
    --------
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


@dataclass(frozen=True, repr=False)
class Serendipity(MonomialSpace):
    """S_k, after Arnold and Awanou: the span of the monomials whose exponents above 1 add up to at most k.

    Parameters
    ----------
    dimension : int
        The number of variables.
    order : int
        The order k, which is at least 1.

    Raises
    ------
    InputError
        If either is not a whole number within the limits.

    Examples
    --------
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


_Row = dict[Exponent, Element]


@dataclass(frozen=True, init=False, repr=False)
class Span(Space):
    """The span of any linearly independent polynomials, or fields.

    Parameters
    ----------
    dimension : int
        The number of variables.
    generators : iterable of str or sympy.Expr
        Polynomials in x, y, z, or in x1..xn above three dimensions. A field is a sequence of them, or text such as
        "(-y,x)". A matrix counts as the field of its entries, row by row.

    Raises
    ------
    InputError
        If a generator is not such a polynomial, or is a combination of the earlier ones.
    UndecidedError
        If their independence can be neither proved nor disproved.

    Examples
    --------
    >>> space = Span(2, ["1", "x + y", "x - y", "x^2 - y^2"])
    >>> space.size, space.degree, space.has_constants, space.is_lower_set
    (4, 2, True, False)
    >>> Span(2, ["(1,0)", (0, 1), "(y,-x)"]).components
    2
    """

    pattern, example = re.compile(r"(?i:span)\s*:.*", re.DOTALL), "span:1,x,y,x^2-y^2"
    generators: tuple[sympy.Expr, ...] = field(compare=False)
    _basis: tuple[Terms, ...]

    def __init__(self, dimension: int, generators: Iterable[Any]) -> None:
        dimension, generators = checked_dimension(dimension), as_list(generators) or list(generators)
        if not 1 <= len(generators) <= limits.MAX_UNKNOWNS:
            raise InputError(f"a span has from 1 to the limit of {limits.MAX_UNKNOWNS} polynomials")
        checked = []
        for number, generator in enumerate(generators, 1):
            with located(f"polynomial {number} of the span"):
                checked.append([_in_coordinates(as_polynomial(part), dimension) for part in components_of(generator)])
                if len(checked[-1]) != len(checked[0]):
                    raise InputError(
                        f"it has {counted(len(checked[-1]), 'component')}, but the first has {len(checked[0])}"
                    )
        object.__setattr__(self, "dimension", dimension)
        object.__setattr__(self, "generators", tuple(p[0] if len(p) == 1 else sympy.Tuple(*p) for p in checked))
        object.__setattr__(self, "_basis", _echelon(checked, variables(dimension)))

    @classmethod
    def from_text(cls, text: str, dimension: int) -> Self:
        return cls(dimension, split_at_commas(text.partition(":")[2]))

    @property
    def text(self) -> str:
        texts = (f"({','.join(map(to_text, p))})" if self.components > 1 else to_text(p) for p in self.generators)
        return "span:" + ",".join(texts).replace("**", "^").replace(" ", "")

    @property
    def components(self) -> int:
        return len(self.generators[0]) if isinstance(self.generators[0], sympy.Tuple) else 1

    @property
    def label(self) -> str:
        return "the span"

    @property
    def degree(self) -> int:
        return sum(self._basis[-1][-1][0])

    @property
    def size(self) -> int:
        return len(self._basis)

    @property
    def polynomials(self) -> tuple[Terms, ...]:
        return self._basis


def components_of(generator: Any) -> list[Any]:
    """The components of a field, or the one polynomial."""
    parts = entries(generator) if as_list(generator) is not None else [generator]
    if isinstance(generator, str) and (text := generator.strip())[:1] == "(" and text[-1:] == ")":
        depths = accumulate((sign == "(") - (sign == ")") for sign in text[:-1])
        parts = split_at_commas(text[1:-1]) if all(depths) else parts
    if not 1 <= len(parts) <= limits.MAX_COMPONENTS:
        raise InputError(f"a field has from 1 to the limit of {limits.MAX_COMPONENTS} components")
    return parts


def _in_coordinates(polynomial: sympy.Expr, dimension: int) -> sympy.Expr:
    named = {symbol.name: symbol for symbol in variables(dimension)}
    if others := sorted(str(symbol) for symbol in polynomial.free_symbols if str(symbol) not in named):
        raise InputError(f"{others[0]} is not among the coordinates {', '.join(named)}")
    polynomial = polynomial.xreplace({symbol: named[symbol.name] for symbol in polynomial.free_symbols})
    degree_bound(polynomial, tuple(named.values()))
    return polynomial


def _vanishes(value: Element) -> bool:
    if (found := is_zero(value)) is None:
        raise UndecidedError("cannot decide whether the polynomials of the span are independent")
    return found


def _eliminated(row: _Row, pivot: Exponent, other: _Row) -> _Row:
    """``row`` less the multiple of ``other`` that clears the monomial at which ``other`` has the coefficient 1."""
    if pivot not in row:
        return row
    changes = {alpha: -row[pivot] * value for alpha, value in other.items()}
    result = row | {alpha: row[alpha] + change if alpha in row else change for alpha, change in changes.items()}
    return {alpha: value for alpha, value in result.items() if alpha not in changes or not _vanishes(value)}


def _echelon(polynomials: list[list[sympy.Expr]], coordinates: tuple[sympy.Symbol, ...]) -> tuple[Terms, ...]:
    """The reduced echelon basis of the span, by exact elimination. Dependent polynomials are an error."""
    numbers = Field([*chain.from_iterable(polynomials), *coordinates])
    rows: dict[Exponent, _Row] = {}
    for number, polynomial in enumerate(polynomials, 1):
        row = {
            in_component(alpha, k, len(polynomial)): value
            for k, part in enumerate(polynomial)
            for alpha, value in coefficients(numbers(part), coordinates).items()
            if not _vanishes(value)
        }
        for pivot, other in rows.items():
            row = _eliminated(row, pivot, other)
        if not row:
            raise InputError(f"polynomial {number} of the span is zero or a combination of those before: leave it out")
        pivot = max(row, key=graded)
        row = {a: numbers.rational(1, 1) if a == pivot else value / row[pivot] for a, value in row.items()}
        rows = {old: _eliminated(other, pivot, row) for old, other in rows.items()} | {pivot: row}
    return tuple(
        tuple((alpha, to_expression(rows[pivot][alpha])) for alpha in sorted(rows[pivot], key=graded))
        for pivot in sorted(rows, key=graded)
    )
