"""The span of any polynomials."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Self

import sympy

from histosym import limits
from histosym.errors import InputError, UndecidedError, checked_dimension, located
from histosym.numbers.exact import as_list, to_text
from histosym.numbers.fields.algebra import is_zero
from histosym.numbers.fields.display import to_expression
from histosym.numbers.fields.elements import Element
from histosym.numbers.fields.tower import Field
from histosym.spaces.base import Space
from histosym.spaces.expressions import as_polynomial, coefficients, degree_bound
from histosym.spaces.monomials import Exponent, Terms, graded, variables
from histosym.wording import split_at_commas

_Row = dict[Exponent, Element]


@dataclass(frozen=True, init=False, repr=False)
class Span(Space):
    """The span of independent polynomials in x, y, z (or x1..xn), as text or as SymPy expressions.

    >>> space = Span(2, ["1", "x + y", "x - y", "x^2 - y^2"])
    >>> space.size, space.degree, space.has_constants, space.is_lower_set
    (4, 2, True, False)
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
                checked.append(_in_coordinates(as_polynomial(generator), dimension))
        object.__setattr__(self, "dimension", dimension)
        object.__setattr__(self, "generators", tuple(checked))
        object.__setattr__(self, "_basis", _echelon(checked, variables(dimension)))

    @classmethod
    def from_text(cls, text: str, dimension: int) -> Self:
        return cls(dimension, split_at_commas(text.partition(":")[2]))

    @property
    def text(self) -> str:
        return "span:" + ",".join(to_text(p).replace("**", "^").replace(" ", "") for p in self.generators)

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


def _without(row: _Row, pivot: Exponent, other: _Row) -> _Row:
    """``row`` less the multiple of ``other`` that clears the monomial at which ``other`` has the coefficient 1."""
    if pivot not in row:
        return row
    changes = {alpha: -row[pivot] * value for alpha, value in other.items()}
    result = row | {alpha: row[alpha] + change if alpha in row else change for alpha, change in changes.items()}
    return {alpha: value for alpha, value in result.items() if alpha not in changes or not _vanishes(value)}


def _echelon(polynomials: list[sympy.Expr], coordinates: tuple[sympy.Symbol, ...]) -> tuple[Terms, ...]:
    numbers = Field([*polynomials, *coordinates])
    rows: dict[Exponent, _Row] = {}
    for number, polynomial in enumerate(polynomials, 1):
        row = {a: value for a, value in coefficients(numbers(polynomial), coordinates).items() if not _vanishes(value)}
        for pivot, other in rows.items():
            row = _without(row, pivot, other)
        if not row:
            raise InputError(f"polynomial {number} of the span is zero or a combination of those before: leave it out")
        pivot = max(row, key=graded)
        row = {a: numbers.rational(1, 1) if a == pivot else value / row[pivot] for a, value in row.items()}
        rows = {old: _without(other, pivot, row) for old, other in rows.items()} | {pivot: row}
    return tuple(
        tuple((alpha, to_expression(rows[pivot][alpha])) for alpha in sorted(rows[pivot], key=graded))
        for pivot in sorted(rows, key=graded)
    )
