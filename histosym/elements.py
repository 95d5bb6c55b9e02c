"""Finite elements of symfem as configurations.

No class of functional is known here by name. symfem applies each to a plane wave, and the result shows its support,
weight and derivatives. Then symfem applies it to the general member of the space, and the datum must agree exactly.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import product
from typing import Any

import sympy

from histosym.configuration import Configuration
from histosym.errors import InputError, UndecidedError, located
from histosym.exact.moments import vandermonde
from histosym.functionals import Functional
from histosym.geometry import Box, Parallelotope, Point, Polytope, Shape, Simplex
from histosym.numbers.fields import is_zero
from histosym.numbers.fields.display import to_expression
from histosym.numbers.fields.tower import Field
from histosym.spaces import Space, Span, as_space
from histosym.spaces.monomials import Exponent, coefficients, variables

#: The limits of an iterated integral, innermost first, each as (variable, lower, upper).
_Limits = tuple[tuple[sympy.Symbol, sympy.Expr, sympy.Expr], ...]
_Integrate = Callable[[sympy.Expr, _Limits], sympy.Expr]

_FREQUENCIES = tuple(sympy.Dummy(f"xi{axis}") for axis in range(3))


def from_element(element: Any) -> Configuration:
    """Return the configuration of a finite element of symfem: its functionals, its space, and its cell as the domain.

    The data keep symfem's order and scale. An integral becomes a mean whose ``of`` carries the measure, so the Lagrange
    basis is symfem's. A matrix counts as the field of all its entries, row by row. Each datum is checked exactly
    against symfem's evaluation of its functional on the whole space.

    Parameters
    ----------
    element : symfem.finite_element.FiniteElement
        What ``symfem.create_element`` returns, or a ``CiarletElement`` of your own.

    Returns
    -------
    Configuration

    Raises
    ------
    InputError
        If symfem is not installed; if the space is piecewise or not polynomial; if the element has no functionals, or
        the polynomials that it lists are dependent; or if a functional is no `Functional` on one support.
    UndecidedError
        If exact arithmetic cannot compare a datum with its functional.

    Examples
    --------
    >>> import histosym as hs, symfem
    >>> config = hs.from_element(symfem.create_element("triangle", "Raviart-Thomas", 0))
    >>> config.space.text, len(config)
    ('RT1', 3)
    >>> hs.lagrange_basis(hs.from_element(symfem.create_element("interval", "Hermite", 3)))[1]
    x**3 - 2*x**2 + x
    """
    try:
        from symfem.finite_element import CiarletElement, EnrichedElement, FiniteElement
    except ImportError:
        raise InputError("from_element needs symfem: install it with pip install 'histosym[symfem]'") from None
    if not isinstance(element, FiniteElement):
        raise InputError(f"expected an element, as symfem.create_element returns, not {type(element).__name__}")
    cell, dofs = element.reference, element.dofs if isinstance(element, CiarletElement) else []
    with located(f"{(element.names or ['the element'])[0]} of order {element.order} on the {cell.name}"):
        if isinstance(element, EnrichedElement):  # it is refused below, and its basis can take minutes to form
            basis = []
        else:
            basis = element.get_polynomial_basis() if dofs else element.get_basis_functions()
        polynomials = [_polynomial_entries(function, cell.gdim) for function in basis]
        if not dofs:
            raise InputError("symfem gives it by basis functions alone, with no functionals to certify")
        space, domain = _space(polynomials, cell.gdim), _hull(cell.vertices, cell.tdim)
        data = []
        for number, dof in enumerate(dofs):
            with located(f"dofs[{number}]"):
                data.append(_datum(dof, basis[0], space))
        config = Configuration(data, domain, space=space)
        _check(config, dofs, basis[0])
    return config


# ----------------------------------------------------------------------------------------------------------------------
# The space and the shapes.


def _polynomial_entries(function: Any, dimension: int) -> list[sympy.Expr]:
    """The entries of a function of symfem, row by row. Its coordinates are the same symbols x, y and z as ours."""
    value, names = function.as_sympy(), variables(dimension)
    if isinstance(value, dict):
        raise InputError("its space is piecewise, and only a space of polynomials on the whole cell can be certified")
    parts = [_cancelled(part, names) for part in ([value] if function.is_scalar else value)]
    for part in parts:
        if not part.is_polynomial(*names):
            kind = "rational" if part.is_rational_function(*names) else "not polynomial"
            raise InputError(f"its space is {kind}, and only polynomials can be certified: it holds {part!s:.60}")
    return parts


def _cancelled(value: sympy.Expr, names: Sequence[sympy.Symbol]) -> sympy.Expr:
    """symfem writes some polynomials as quotients, such as the orthogonal ones on a triangle."""
    return value if value.is_polynomial(*names) else sympy.cancel(value)


def _space(polynomials: list[list[sympy.Expr]], dimension: int) -> Space:
    """The span of the polynomials, under its usual name if it has one."""
    try:
        span = Span(dimension, polynomials)
    except InputError as error:
        if "combination of those before" not in str(error):
            raise
        # With one left out there would be more data than unknowns, and a least-squares fit would pass for the element.
        raise InputError(
            f"it is singular, since the {len(polynomials)} polynomials that symfem lists for its space are dependent"
        ) from None
    return next((space for space in _named_spaces(span) if Span(dimension, space.expressions()) == span), span)


def _named_spaces(span: Span) -> Iterator[Space]:
    """The spaces with a name that are as large as ``span``."""
    power = f"^{span.components}" * (span.components > 1)
    texts = [f"P{span.degree}{power}"] + [f"{kind}{k}{power}" for kind in "QS" for k in range(1, span.degree + 1)]
    if span.components == span.dimension > 1 and span.degree:
        texts += [f"RT{span.degree}", f"N{span.degree}"]
    for text in texts:
        try:
            space = as_space(text, span.dimension)
        except InputError:  # it is past the limits
            continue
        if space.size == span.size:
            yield space


def _hull(vertices: Sequence[Sequence[sympy.Expr]], dimension: int) -> Shape:
    """The convex hull, of this dimension. A box is recognised if its first axis varies fastest, as in symfem."""
    first, last = (sympy.Matrix(vertices[i]) for i in (0, -1))
    if dimension == 0:
        return Point(list(first))
    if len(vertices) == 2**dimension:
        sides = sympy.Matrix.hstack(*(sympy.Matrix(vertices[2**axis]) - first for axis in range(dimension)))
        corners = (first + sides * sympy.Matrix(bits[::-1]) for bits in product((0, 1), repeat=dimension))
        if all(corner == sympy.Matrix(vertex) for corner, vertex in zip(corners, vertices, strict=True)):
            if sides.is_square and sides.is_diagonal() and all(s.is_Rational and s > 0 for s in sides.diagonal()):
                return Box(list(first), list(last))
            if dimension > 1:
                return Parallelotope(list((first + last) / 2), (sides / 2).tolist())
    return Simplex(vertices) if len(vertices) == dimension + 1 else Polytope(vertices)


# ----------------------------------------------------------------------------------------------------------------------
# Letting symfem apply a functional.


def _applied(dof: Any, entries: Sequence[sympy.Expr], like: Any, integrate: _Integrate) -> sympy.Expr:
    """symfem's value of a functional on the function with these entries, which is scalar, vector or matrix as ``like``.

    All of symfem's own code runs: its points, weights, Jacobians and limits. Only where it would call SymPy's
    ``integrate`` on the function does it reach ``integrate``.
    """
    from symfem.functions import parse_function_input

    held: Any = [_Traced.of(entry, integrate) for entry in entries]
    if like.is_matrix:
        held = [held[start : start + like.shape[1]] for start in range(0, len(held), like.shape[1])]
    try:
        value = _untraced(dof.eval_symbolic(parse_function_input(held[0] if like.is_scalar else held)).as_sympy())
    except (AssertionError, AttributeError, NotImplementedError, TypeError) as error:
        raise InputError(f"symfem cannot apply this {type(dof).__name__} to a general function: {error!r}") from error
    if value.has(sympy.Float):
        raise InputError(f"this {type(dof).__name__} holds floats, so its values are rounded: give it exact numbers")
    return value


class _Traced(sympy.Expr):
    """An expression that stays wrapped through the linear operations of symfem, and has its own way to integrate."""

    _op_priority = 100.0  # so that SymPy leaves a sum or a product with any other expression to this class
    is_commutative = True
    _integrate: _Integrate

    @classmethod
    def of(cls, value: sympy.Expr, integrate: _Integrate) -> "_Traced":
        traced = cls(value)
        traced._integrate = integrate
        return traced

    def _new(self, value: sympy.Expr) -> "_Traced":
        return self.of(value, self._integrate)

    def __add__(self, other: Any) -> Any:
        return self._new(self.args[0] + _untraced(other)) if isinstance(other, int | sympy.Expr) else NotImplemented

    def __mul__(self, other: Any) -> Any:
        return self._new(self.args[0] * _untraced(other)) if isinstance(other, int | sympy.Expr) else NotImplemented

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Any) -> Any:
        return self * (sympy.S.One / other)

    def subs(self, symbol: sympy.Symbol, value: Any) -> "_Traced":
        return self._new(self.args[0].xreplace({symbol: sympy.sympify(value, strict=True)}))

    def diff(self, *symbols: Any) -> "_Traced":
        return self._new(self.args[0].diff(*symbols))

    def integrate(self, *limits: Any) -> "_Traced":
        return self._new(self._integrate(self.args[0], tuple(tuple(sympy.Tuple(*limit)) for limit in limits)))

    def is_constant(self) -> bool:
        """symfem asserts this of a value. The callers of `_applied` look at the symbols themselves."""
        return True


def _untraced(value: Any) -> Any:
    return value.args[0] if isinstance(value, _Traced) else value


# ----------------------------------------------------------------------------------------------------------------------
# Reading the datum off a plane wave.


class _Wave(sympy.Function):
    """exp(ξ·x), left unevaluated. Its arguments show where it was taken, and each derivative leaves a factor ξ_i."""

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return _FREQUENCIES[argindex - 1] * self


def _datum(dof: Any, like: Any, space: Space) -> Functional:
    """The datum that a functional of symfem is, on all smooth functions and not only on the space."""
    names, regions = variables(space.dimension), set()
    amplitudes = [sympy.Dummy(f"a{k}") for k in range(space.components)]

    def as_mean(integrand: sympy.Expr, limits: _Limits) -> sympy.Expr:
        regions.add(limits)
        return integrand * _moment((0,) * len(limits), limits)

    value = _applied(dof, [amplitude * _Wave(*names) for amplitude in amplitudes], like, as_mean)
    if len(waves := value.atoms(_Wave)) != 1 or len(regions) > 1:
        raise InputError(f"this {type(dof).__name__} is not a value at one point, nor an integral over one support")
    (wave,), limits = waves, next(iter(regions), ())
    corners = [tuple(place.xreplace(corner) for place in wave.args) for corner in _corners(limits)]
    shape = _hull([sympy.Tuple(*corner) for corner in corners], len(limits))
    symbols = [*amplitudes, *_FREQUENCIES[: len(names)]]
    value = _cancelled(value.xreplace({wave: sympy.S.One}).xreplace(_parameters(wave.args, limits)), names)
    if not value.is_polynomial(*symbols, *names):
        raise InputError(f"this {type(dof).__name__} is not linear, or its weight is not a polynomial")
    terms = []
    for powers, weight in sympy.Poly(value, *symbols).terms():
        which, derivative = powers[: len(amplitudes)], powers[len(amplitudes) :]
        if sum(which) != 1:
            raise InputError(f"this {type(dof).__name__} is not linear")
        axes = "".join(name.name * count for name, count in zip(names, derivative, strict=True))
        component = which.index(1) + 1 if len(which) > 1 else ""
        terms.append(weight * sympy.Symbol(f"u{component}{'_' * bool(axes)}{axes}"))
    return Functional(shape, sympy.Add(*terms))


def _corners(limits: _Limits) -> list[dict[sympy.Symbol, sympy.Expr]]:
    """The vertices of the region of integration, with the first parameter varying fastest."""
    corners: list[dict[sympy.Symbol, sympy.Expr]] = [{}]
    for symbol, *ends in reversed(limits):
        corners = [at | {symbol: end} for at in corners for end in dict.fromkeys(e.xreplace(at) for e in ends)]
    slowest_first = sorted((limit[0] for limit in limits), key=str, reverse=True)
    return sorted(corners, key=lambda at: [at[symbol] for symbol in slowest_first])


@cache
def _parameters(place: tuple[sympy.Expr, ...], limits: _Limits) -> dict[sympy.Symbol, sympy.Expr]:
    """The parameters of a support as functions of the first coordinates that tell its points apart."""
    if not limits:
        return {}
    symbols, point = [limit[0] for limit in limits], sympy.Matrix(place)
    slopes = point.jacobian(symbols)
    rows, columns = list(slopes.T.rref()[1]), list(range(len(symbols)))
    offsets = sympy.Matrix(variables(len(place))) - point.xreplace(dict.fromkeys(symbols, sympy.S.Zero))
    return dict(zip(symbols, slopes.extract(rows, columns).inv() * offsets.extract(rows, [0]), strict=True))


# ----------------------------------------------------------------------------------------------------------------------
# The check.


def _check(config: Configuration, dofs: Sequence[Any], like: Any) -> None:
    """Require each datum to equal symfem's functional on Σ sʲ p_j, and so on every polynomial p_j of the basis."""
    s, space = sympy.Dummy("s"), config.space
    members = [member if space.components > 1 else [member] for member in space.expressions()]
    general = [sympy.Add(*(s**j * part for j, part in enumerate(parts))) for parts in zip(*members, strict=True)]
    for number, (dof, row) in enumerate(zip(dofs, vandermonde(config).tolist(), strict=True)):
        with located(f"dofs[{number}]"):
            ours = sympy.Add(*(s**j * entry for j, entry in enumerate(row)))
            difference = ours - _applied(dof, general, like, _integral)
            by_power = coefficients(Field([difference, s])(difference), [s])
            agree = {is_zero(to_expression(value)) for value in by_power.values()}
            if False in agree:
                raise InputError(
                    f"this {type(dof).__name__} seems to be {config.data[number]!r:.200}, but symfem gives it other "
                    "values on the space"
                )
            if None in agree:
                raise UndecidedError(f"cannot decide whether dofs[{number}] equals the datum that it seems to be")


def _integral(polynomial: sympy.Expr, limits: _Limits) -> sympy.Expr:
    """The iterated integral of a polynomial, term by term. It uses none of our shapes and none of their moments."""
    symbols = [limit[0] for limit in limits]
    field = Field([polynomial, *symbols])
    terms = coefficients(field(polynomial), symbols).items()
    return to_expression(sum((value * field(_moment(alpha, limits)) for alpha, value in terms), field.rational(0, 1)))


@cache
def _moment(alpha: Exponent, limits: _Limits) -> sympy.Expr:
    """The iterated integral of one monomial in the variables of the limits."""
    ring, *generators = sympy.ring([limit[0] for limit in limits], sympy.QQ)
    value = ring({alpha: 1})
    for axis, (generator, (_, lower, upper)) in enumerate(zip(generators, limits, strict=True)):
        primitive = ring({powers: c / (powers[axis] + 1) for powers, c in value.items()}) * generator
        value = primitive.compose(generator, ring(upper)) - primitive.compose(generator, ring(lower))
    return value.as_expr()
