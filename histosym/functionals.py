"""A datum: a shape, and what is averaged over it."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

import sympy

from histosym import limits
from histosym.errors import InputError, located
from histosym.geometry import AffineMap, Shape
from histosym.geometry.cells import BALL
from histosym.numbers.balls import sign
from histosym.numbers.exact import substitute, to_text
from histosym.numbers.fields import is_zero
from histosym.numbers.fields.display import to_expression
from histosym.numbers.fields.tower import Field
from histosym.numbers.operations import Condition, powers_in, restricted
from histosym.numbers.parser import parse
from histosym.spaces.monomials import Exponent, as_polynomial, axes_of, coefficients, degree_bound, shifted, variables
from histosym.wording import quoted

_COORDINATE = re.compile(r"x[0-9]+|[xyz]")
_UNKNOWN = re.compile(r"u([0-9]{1,4})?(?:_(\w*))?")


class Term(NamedTuple):
    """One term of what a datum averages: coefficient · x^power · ∂^derivative of a component of u.

    ``component`` counts from 1, as in ``u1``. It is 0 for ``u`` itself, which only a scalar has.
    """

    component: int
    derivative: Exponent
    power: Exponent
    coefficient: sympy.Expr


@dataclass(frozen=True, init=False, repr=False, slots=True)
class Functional:
    """The mean of something over a shape. Wherever a datum is asked for, a bare shape stands for its plain mean.

    Parameters
    ----------
    shape : Shape
        The support. The mean over a point is the value there.
    of : str or sympy.Expr, optional
        What is averaged. It is linear in ``u``, its derivatives (``u_x``, ``u_xy``) and the components of a field
        (``u1``, ``u2_x``), with coefficients that are polynomials in x, y and z. Text is parsed, and never run.
    profile : str, optional
        A radial weight of total 1 on a ball, an ellipsoid or a segment. "jacobi:α" is (1 − ρ²)^α for α > −1, where ρ
        is the distance from the middle over the radius. α may hold symbols.

    Attributes
    ----------
    terms : tuple of Term
        ``of``, multiplied out. Two functionals are equal if their shapes, terms and α are.
    alpha : sympy.Expr
        The exponent of the profile, which is 0 if there is none.

    Raises
    ------
    InputError
        If ``of`` is not linear in u, or the profile does not suit the shape.

    Examples
    --------
    >>> import histosym as hs
    >>> flux = hs.Functional(hs.Simplex([(1, 0), (0, 1)]), of="(u1 + u2)/sqrt(2)")
    >>> flux.is_plain, flux.order, flux.components
    (False, 0, 2)
    >>> hs.mean("x^3", hs.Functional(hs.Ball(0, 1), of="u_x", profile="jacobi:1"))
    3/5
    """

    shape: Shape
    of: str = field(compare=False)
    profile: str | None = field(compare=False)
    terms: tuple[Term, ...]
    alpha: sympy.Expr

    def __init__(self, shape: Shape, of: Any = "u", profile: str | None = None) -> None:
        if not isinstance(shape, Shape):
            raise InputError(f"a functional needs a shape, such as Ball or Box, not {type(shape).__name__}")
        if not isinstance(of, str | sympy.Expr) or not isinstance(profile, str | None):
            raise InputError('`of` and `profile` must be text, as in of="u_x" and profile="jacobi:2"')
        text = of.strip() if isinstance(of, str) else _text(of)
        object.__setattr__(self, "shape", shape)
        object.__setattr__(self, "of", text)
        object.__setattr__(self, "profile", profile and profile.strip())
        object.__setattr__(self, "terms", _terms(text, shape.dimension))
        object.__setattr__(self, "alpha", sympy.S.Zero if profile is None else _exponent(profile, shape))

    @property
    def dimension(self) -> int:
        """The dimension of the space in which its shape lies."""
        return self.shape.dimension

    @property
    def is_mean(self) -> bool:
        """Whether it averages u itself, with or without a profile. Then it takes the constant 1 to 1."""
        return self.of == "u" or self.terms == _terms("u", self.shape.dimension)

    @property
    def is_plain(self) -> bool:
        """Whether it is the unweighted mean of u itself."""
        return self.is_mean and self.alpha is sympy.S.Zero

    @property
    def order(self) -> int:
        """The order of its highest derivative."""
        return max(sum(term.derivative) for term in self.terms)

    @property
    def components(self) -> int:
        """The highest component that it names, or 0 if it speaks of a scalar u."""
        return max(term.component for term in self.terms)

    def numbers(self) -> Iterator[sympy.Expr]:
        """The numbers in ``of`` and in the profile. Those of the shape are `Shape.numbers`."""
        yield from (term.coefficient for term in self.terms)
        yield self.alpha

    @property
    def free_symbols(self) -> frozenset[sympy.Symbol]:
        """The symbols in the shape, in the coefficients and in the profile."""
        if self.is_plain:
            return self.shape.free_symbols
        return self.shape.free_symbols.union(*(number.free_symbols for number in self.numbers()))

    def with_values(self, shape: Shape, values: Mapping[str, Any]) -> "Functional":
        """The same datum on ``shape``, with values for the symbols of ``of`` and of the profile, by name."""
        of, profile = self.of, self.profile
        if any(term.coefficient.free_symbols for term in self.terms):
            terms = [term._replace(coefficient=substitute(term.coefficient, values)) for term in self.terms]
            _require_parameters(term.coefficient for term in terms)
            of = _written(terms)
        if self.alpha.free_symbols:
            profile = f"jacobi:{_text(substitute(self.alpha, values))}"
            _exponent(profile, self.shape)  # α > −1 is asked also where a ball shrinks to a point
        return Functional(shape, of, None if shape.is_point else profile)

    def transformed(self, mapping: AffineMap) -> "Functional":
        """The datum that takes of any v what this one takes of v∘mapping. The components of a field are not mixed.

        Examples
        --------
        >>> import histosym as hs
        >>> hs.Functional(hs.Point(1), of="x*u_x").transformed(hs.AffineMap([[2]], [1]))
        Functional(Point(at=[3]), of='u_x*x-u_x')
        """
        if self.is_mean:
            return Functional(mapping(self.shape), self.of, self.profile)
        _require_parameters(chain(mapping.shift, *mapping.matrix))
        shape, back, terms = mapping(self.shape), mapping.inverse()(variables(mapping.dimension)), []
        for term in self.terms:
            factor = term.coefficient * sympy.Mul(*map(sympy.Pow, back, term.power))
            for derivative, weight in _chain_rule(term.derivative, mapping).items():
                terms.append(factor * weight * _unknown(term.component, derivative))
        total = sympy.Add(*terms)
        return Functional(shape, _written(self.terms if total == 0 else _terms(_text(total), len(back))), self.profile)

    def to_dict(self) -> dict[str, Any]:
        """The datum as it stands in a configuration file: its shape, with "of" and "profile" where it needs them."""
        extras = {"of": None if self.is_mean else self.of, "profile": None if self.alpha == 0 else self.profile}
        return self.shape.to_dict() | {key: text for key, text in extras.items() if text}

    def __repr__(self) -> str:
        parts = [repr(self.shape)] + [f"of={self.of!r}"] * (self.of != "u")
        parts += [f"profile={self.profile!r}"] * (self.profile is not None)
        return f"Functional({', '.join(parts)})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))


#: What the argument ``data`` holds, wherever there is one.
Datum = Functional | Shape


def as_functional(datum: Datum) -> Functional:
    return datum if isinstance(datum, Functional) else Functional(datum)


def shape_of(datum: Datum) -> Shape:
    return datum.shape if isinstance(datum, Functional) else datum


def are_tiled_means(data: Iterable[Datum]) -> bool:
    """Whether all are plain means over shapes that pieces tile, which is all shapes but the annulus.

    Such a mean is a sum of values with positive weights that add up to 1. The rounding bounds in float64 and in fixed
    point rest on that, and so does every argument that takes a row for granted once it knows the pieces.
    """
    return all(
        datum.is_plain and datum.shape.is_tiled if isinstance(datum, Functional) else datum.is_tiled for datum in data
    )


def plain_means(data: Iterable[Datum], purpose: str) -> tuple[Shape, ...]:
    """The shapes of data that must all be plain means, because ``purpose`` is valid only for those.

    >>> from histosym import Point
    >>> plain_means([Point(0), Functional(Point(0), of="u_x")], "the search for equal supports")
    Traceback (most recent call last):
    histosym.errors.InputError: the search for equal supports needs plain means, but datum 2 is the value of 'u_x'
    """
    shapes = []
    for number, datum in enumerate(data, 1):
        if isinstance(datum, Functional) and not datum.is_plain:
            kind = "value" if datum.shape.is_point else "mean"
            profile = "" if datum.profile is None else f" with the profile {quoted(datum.profile)}"
            raise InputError(
                f"{purpose} needs plain means, but datum {number} is the {kind} of {quoted(datum.of)}{profile}"
            )
        shapes.append(shape_of(datum))
    return tuple(shapes)


def require_components(data: Iterable[Functional], components: int) -> None:
    """Refuse a datum that speaks of other components than its space has."""
    for number, datum in enumerate(data, 1):
        if datum.components > components:
            has = (
                "is one of scalars. Write u, or name a space of fields"
                if components == 1
                else f"has {components} components"
            )
            raise InputError(f"support {number}: there is no u{datum.components}, since the space {has}")
        if components > 1 and not datum.components:
            raise InputError(
                f"support {number}: the space has {components} components, so `of` must name one, such as u1"
            )


def _require_parameters(numbers: Iterable[sympy.Expr]) -> None:
    """Refuse a symbol that would change its meaning once it is written into ``of``."""
    for name in sorted(symbol.name for number in numbers for symbol in number.free_symbols):
        if _COORDINATE.fullmatch(name) or _UNKNOWN.fullmatch(name):
            raise InputError(f"`of` would read the symbol {name} as a coordinate or as the function: rename it")


def _text(expression: sympy.Expr) -> str:
    return to_text(as_polynomial(expression)).replace("**", "^").replace(" ", "")


def _unknown(component: int, derivative: Exponent) -> sympy.Symbol:
    """The symbol that names this derivative of this component, such as u2_xy."""
    axes = "".join(name.name * count for name, count in zip(variables(len(derivative)), derivative, strict=True))
    return sympy.Symbol(f"u{component or ''}{'_' * bool(axes)}{axes}")


def _written(terms: Iterable[Term]) -> str:
    def product(term: Term) -> sympy.Expr:
        monomial = sympy.Mul(*map(sympy.Pow, variables(len(term.power)), term.power))
        return term.coefficient * monomial * _unknown(term.component, term.derivative)

    terms = list(terms)
    total = sympy.Add(*map(product, terms))
    return _text(total) if total != 0 else f"0*{_unknown(*terms[0][:2])}"


def _chain_rule(derivative: Exponent, mapping: AffineMap) -> dict[Exponent, sympy.Expr]:
    """∂^derivative of v∘mapping, as a combination of the derivatives of v."""
    n = len(derivative)
    result = {(0,) * n: sympy.S.One}
    for axis in axes_of(derivative):
        earlier, result = result, {}
        for alpha, weight in earlier.items():
            for j in range(n):
                raised = shifted(alpha, j, 1)
                result[raised] = result.get(raised, 0) + weight * mapping.matrix[j][axis]
    return result


def _read_unknown(name: str, dimension: int) -> tuple[int, Exponent] | None:
    """The component and the derivative that a name such as u2_xy stands for. None if it is another name."""
    names = [symbol.name for symbol in variables(dimension)]
    if (found := _UNKNOWN.fullmatch(name)) is None:
        if _COORDINATE.fullmatch(name) and name not in names:
            raise InputError(f"{name} is not among the coordinates {', '.join(names)}")
        return None
    axes = _COORDINATE.findall(found[2] or "")
    if found[2] is not None and (not axes or "".join(axes) != found[2] or not set(axes) <= set(names)):
        raise InputError(f"{quoted(name)} is no derivative: only {', '.join(names)} may follow the underscore")
    if found[1] and not 1 <= int(found[1]) <= limits.MAX_COMPONENTS:
        raise InputError(f"components count from u1 to the limit of u{limits.MAX_COMPONENTS}, so there is no {name}")
    return int(found[1] or 0), tuple(map(axes.count, names))


@lru_cache(maxsize=2**12)
def _terms(text: str, dimension: int) -> tuple[Term, ...]:
    """The text of ``of``, multiplied out. A datum that is zero keeps one term, with the coefficient 0."""
    flat = (0,) * dimension
    if text == "u":
        return (Term(0, flat, flat, sympy.S.One),)
    with located(f"of {quoted(text)}"):
        named: dict[sympy.Symbol, tuple[int, Exponent]] = {}
        expression = parse(text, _symbols(named, dimension))
        if not named:
            raise InputError("it names no u, derivative such as u_x, or component such as u1")
        if len({bool(component) for component, _ in named.values()}) > 1:
            raise InputError("it mixes the scalar u with components such as u1")
        unknowns, coordinates = list(named), variables(dimension)
        degree_bound(expression, coordinates)
        # The parser cancels u^2/u and sqrt(x)^2, and keeps only a condition on where they are defined.
        conditional = set().union(*(condition.free_symbols for condition in expression.atoms(Condition)))
        if conditional & set(unknowns) or not _is_at_most_linear(expression, unknowns):
            raise InputError("it is not linear in u")
        if conditional & set(coordinates):
            raise InputError("it is not a polynomial in the coordinates: it divides by one, or takes its root")
        numbers, terms = Field([expression, *unknowns, *coordinates]), []
        for powers, value in coefficients(numbers(expression), [*coordinates, *unknowns]).items():
            if not is_zero(coefficient := to_expression(value)):
                if 1 not in (which := powers[dimension:]):
                    raise InputError("it is not linear in u: it has a term without u")
                terms.append(Term(*named[unknowns[which.index(1)]], powers[:dimension], coefficient))
    first, *others = sorted(terms, key=lambda term: term[:3]) or [Term(*named[unknowns[0]], flat, sympy.S.Zero)]
    return first._replace(coefficient=restricted(first.coefficient, powers_in(expression))), *others  # as in t^2/t*u


def _symbols(named: dict[sympy.Symbol, tuple[int, Exponent]], dimension: int) -> Callable[[str], sympy.Symbol]:
    """Makes the symbols of a text, one for u_xy and u_yx alike, and notes in ``named`` those that stand for u."""

    def symbol(name: str) -> sympy.Symbol:
        if (meaning := _read_unknown(name, dimension)) is None:
            return sympy.Symbol(name)
        named[unknown := _unknown(*meaning)] = meaning
        return unknown

    return symbol


def _is_at_most_linear(expression: sympy.Expr, unknowns: list[sympy.Symbol]) -> bool:
    one = sympy.Dummy()
    with sympy.evaluate(False):
        joined = expression.xreplace(dict.fromkeys(unknowns, one))
    try:
        return degree_bound(joined, [one]) <= 1
    except InputError:
        return False


def _exponent(profile: str, shape: Shape) -> sympy.Expr:
    """The α of "jacobi:α"."""
    with located(f"the profile {quoted(profile)}"):
        kind, colon, text = profile.partition(":")
        if kind.strip().lower() != "jacobi" or not colon:
            raise InputError("a profile is written jacobi:α, for the weight (1 − ρ²)^α")
        if not shape.is_tiled or not (shape.own_dimension == 1 or [piece.cell for piece in shape.pieces] == [BALL]):
            raise InputError(f"a profile needs a ball, an ellipsoid or a segment, and not this {shape.noun}")
        alpha = as_polynomial(text)
        if any(_COORDINATE.fullmatch(str(symbol)) for symbol in alpha.free_symbols):
            raise InputError("α cannot depend on the coordinates")
        if not alpha.free_symbols and sign(alpha + 1) != 1:
            raise InputError("α must be above −1, or the weight has no finite total")
    return alpha
