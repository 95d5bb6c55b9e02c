"""The order of the monomials, which every matrix in histosym follows: 1, x, y, x², xy, y², ..."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from math import comb, prod
from typing import Any

import numpy as np
import sympy

from histosym import limits
from histosym.errors import InputError
from histosym.numbers.exact import exact
from histosym.numbers.fields.tower import Element
from histosym.numbers.operations import Condition
from histosym.numbers.parser import parse

Exponent = tuple[int, ...]
#: A polynomial, as pairs of an exponent and its coefficient, in the order of the monomials.
Terms = tuple[tuple[Exponent, sympy.Expr], ...]


class Component(tuple[int, ...]):
    """The exponent of a monomial that stands in one ``component``, from 0, of a field with ``components`` of them.

    Its entries and their sum are those of the monomial. It equals only the same monomial in the same component of
    a field of the same length.
    """

    component: int
    components: int

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Component) and vars(self) == vars(other) and tuple(self) == tuple(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((*self, self.component))

    def __reduce__(self) -> tuple[Any, ...]:
        return in_component, (tuple(self), self.component, self.components)


def in_component(alpha: Exponent, component: int, components: int) -> Exponent:
    """The exponent of x^α in one component of a field. A field of one component is a scalar."""
    if components == 1:
        return alpha
    result = Component(alpha)
    result.component, result.components = component, components
    return result


def component_of(alpha: Exponent) -> int:
    return alpha.component if isinstance(alpha, Component) else 0


def by_component(terms: Terms) -> list[Terms]:
    """The scalar polynomials that make up a field; or the polynomial itself."""
    count = terms[0][0].components if isinstance(terms[0][0], Component) else 1
    return [tuple((tuple(a), value) for a, value in terms if component_of(a) == k) for k in range(count)]


def shifted(alpha: Exponent, axis: int, step: int) -> Exponent:
    """The exponent of x^α times one coordinate to the power ``step``."""
    return *alpha[:axis], alpha[axis] + step, *alpha[axis + 1 :]


def axes_of(alpha: Exponent) -> Iterator[int]:
    """Each axis, as often as its coordinate is a factor of x^α."""
    return (axis for axis, count in enumerate(alpha) for _ in range(count))


def graded(alpha: Exponent) -> tuple[int, ...]:
    """The key that sorts exponents into this order, and equal ones by their component."""
    return sum(alpha), *(-power for power in alpha), component_of(alpha)


def as_expression(terms: Terms) -> sympy.Expr | sympy.Tuple:
    """A polynomial in x, y, z, or a field as the tuple of its components."""
    names = variables(len(terms[0][0]))
    parts = [
        sympy.Add(*(value * sympy.Mul(*map(sympy.Pow, names, alpha)) for alpha, value in part))
        for part in by_component(terms)
    ]
    return parts[0] if len(parts) == 1 else sympy.Tuple(*parts)


def variables(dimension: int) -> tuple[sympy.Symbol, ...]:
    """x, y, z, or x1..xn above three dimensions."""
    return tuple(sympy.symbols("x y z")[:dimension] if dimension <= 3 else sympy.symbols(f"x1:{dimension + 1}"))


@cache
def homogeneous(dimension: int, degree: int) -> tuple[Exponent, ...]:
    """The exponents of total degree exactly ``degree``."""
    if dimension == 1:
        return ((degree,),)
    return tuple((degree - k, *rest) for k in range(degree + 1) for rest in homogeneous(dimension - 1, k))


@cache
def exponents(dimension: int, degree: int) -> tuple[Exponent, ...]:
    """The exponents of total degree at most ``degree``.

    >>> exponents(2, 2)
    ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2))
    """
    return tuple(alpha for k in range(degree + 1) for alpha in homogeneous(dimension, k))


class LowerSet:
    """A set of monomials that is closed under division. The recurrences for means pass through such a set.

    ``levels[k]`` lists the exponents of degree k, and ``exponents`` all of them, in the order of the monomials.

    Examples
    --------
    >>> LowerSet.dividing(2, [(((1, 2), 1),)]).exponents
    ((0, 0), (1, 0), (0, 1), (1, 1), (0, 2), (1, 2))
    """

    def __init__(self, dimension: int, levels: Sequence[tuple[Exponent, ...]]) -> None:
        self.dimension, self.levels, self.degree = dimension, levels, len(levels) - 1
        self.exponents = tuple(alpha for level in levels for alpha in level)

    @staticmethod
    @cache
    def total(dimension: int, degree: int) -> "LowerSet":
        """All the monomials up to a total degree."""
        return LowerSet(dimension, [homogeneous(dimension, k) for k in range(degree + 1)])

    @staticmethod
    def holding(dimension: int, members: Iterable[Exponent]) -> "LowerSet":
        """These monomials, with their divisors."""
        return _divisors(dimension, frozenset(members))

    @staticmethod
    def dividing(dimension: int, polynomials: Iterable[Terms]) -> "LowerSet":
        """The divisors of the monomials in these polynomials."""
        return _divisors(dimension, frozenset(tuple(alpha) for terms in polynomials for alpha, _ in terms))

    def __len__(self) -> int:
        return len(self.exponents)

    @cached_property
    def place(self) -> dict[Exponent, int]:
        """The index of each exponent in ``exponents``."""
        return {alpha: i for i, alpha in enumerate(self.exponents)}

    @cached_property
    def split(self) -> tuple["LowerSet", "LowerSet"]:
        """The powers of the first variable that occur, and the monomials in the others."""
        rests = frozenset(alpha[1:] for alpha in self.exponents)
        return LowerSet.total(1, max(alpha[0] for alpha in self.exponents)), _divisors(self.dimension - 1, rests)

    @cached_property
    def raised(self) -> list[list[tuple[np.ndarray | slice, np.ndarray]]]:
        """Index tables for multiplying by a variable.

        Entry [k][j] is a pair of increasing indices (sources, targets): x_j times monomial sources[i] of level k is
        monomial targets[i] of level k + 1. Products that leave the set are left out.
        """
        steps: list[list[tuple[np.ndarray | slice, np.ndarray]]] = []
        for lower, upper in pairwise(self.levels):
            place = {alpha: i for i, alpha in enumerate(lower)}
            steps.append([])
            for j in range(self.dimension):
                targets = [i for i, alpha in enumerate(upper) if alpha[j]]
                sources = np.array([place[shifted(upper[i], j, -1)] for i in targets], int)
                steps[-1].append((slice(None) if len(sources) == len(lower) else sources, np.array(targets, int)))
        return steps

    @cached_property
    def lowered(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """Entry [k] has, for each monomial of level k + 1, its first variable and the place of the quotient by it."""
        steps = []
        for lower, upper in pairwise(self.levels):
            place = {alpha: i for i, alpha in enumerate(lower)}
            first = [next(j for j, power in enumerate(alpha) if power) for alpha in upper]
            steps.append(
                (
                    np.array(first),
                    np.array([place[shifted(alpha, j, -1)] for alpha, j in zip(upper, first, strict=True)]),
                )
            )
        return steps


@lru_cache(maxsize=64)
def _divisors(dimension: int, members: frozenset[Exponent]) -> LowerSet:
    levels: list[set[Exponent]] = [set() for _ in range(max(map(sum, members), default=0) + 1)]
    for alpha in (*members, (0,) * dimension):
        levels[sum(alpha)].add(alpha)
    for upper, lower in pairwise(reversed(levels)):
        lower |= {shifted(alpha, j, -1) for alpha in upper for j in range(dimension) if alpha[j]}
    return LowerSet(dimension, [tuple(sorted(level, reverse=True)) for level in levels])


def combine_columns(
    columns: np.ndarray, monomials: LowerSet, polynomials: Sequence[Terms], convert: Callable[[sympy.Expr], Any]
) -> np.ndarray:
    """From the values or means of the monomials, one a column, those of the polynomials, in any ring."""
    place = monomials.place
    result = columns[:, [place[terms[-1][0]] for terms in polynomials]]
    for j, terms in enumerate(polynomials):
        if len(terms) > 1 or terms[0][1] != 1:
            values = np.fromiter((convert(value) for _, value in terms), result.dtype)
            result[:, j] = columns[:, [place[alpha] for alpha, _ in terms]] @ values
    return result


# ----------------------------------------------------------------------------------------------------------------------
# Polynomials as users give them, taken apart without SymPy's expansion.


def as_polynomial(polynomial: Any) -> sympy.Expr:
    """Text, a number or a SymPy object as an exact expression."""
    if isinstance(polynomial, str):
        return parse(polynomial, sympy.Symbol)
    return exact(polynomial.as_expr() if isinstance(polynomial, sympy.Poly) else polynomial)


def degree_bound(polynomial: sympy.Expr, coordinates: Sequence[sympy.Symbol]) -> int:
    """Bound the total degree without expanding, so that a power past the limits is refused at once."""
    degree = _degree(polynomial, set(coordinates))
    count = comb(degree + len(coordinates), degree)
    if count > limits.MAX_MONOMIALS:  # the divisors of each term lie in a box, which may be much smaller
        terms = sympy.Add.make_args(polynomial)
        count = sum(prod(_degree(term, {name}) + 1 for name in coordinates) for term in terms)
    require_few_monomials(len(coordinates), degree, count)
    return degree


def require_few_monomials(dimension: int, degree: int, count: int | None = None) -> None:
    """Refuse a degree, or a ``count`` of monomials, past the limits. By default all up to the degree count."""
    count = comb(degree + dimension, degree) if count is None else count
    if degree > limits.MAX_DEGREE or count > limits.MAX_MONOMIALS:
        raise InputError(
            f"degree {degree} in dimension {dimension} is past the limits of degree {limits.MAX_DEGREE} "
            f"and {limits.MAX_MONOMIALS} monomials"
        )


def _degree(part: sympy.Expr, coordinates: set[sympy.Symbol]) -> int:
    if part in coordinates:
        return 1
    if not part.free_symbols & coordinates or isinstance(part, Condition):
        return 0
    if part.is_Add or part.is_Mul:
        degrees = [_degree(argument, coordinates) for argument in part.args]
        return max(degrees) if part.is_Add else sum(degrees)
    if part.is_Pow and part.exp.is_Integer and part.exp > 0:
        return int(part.exp) * _degree(part.base, coordinates)
    shown = part.xreplace({symbol: sympy.Symbol(symbol.name) for symbol in coordinates})
    raise InputError(f"{str(shown)[:60]} is not a polynomial in the coordinates")


def coefficients(polynomial: Element, coordinates: Sequence[sympy.Symbol]) -> dict[Exponent, Element]:
    """The coefficient of each exponent, for an element of a field with the coordinates as symbols. Some may be 0."""
    field = polynomial.field
    places = [field.atoms.index(("free", symbol)) for symbol in coordinates]
    parts: dict[Exponent, dict[tuple[int, ...], Any]] = {}
    for powers, coefficient in polynomial.top.terms():
        rest = tuple(0 if place in places else power for place, power in enumerate(powers))
        parts.setdefault(tuple(int(powers[place]) for place in places), {})[rest] = coefficient
    return {alpha: Element(field, field.ring.from_dict(part), polynomial.bottom) for alpha, part in parts.items()}
