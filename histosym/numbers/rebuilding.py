"""SymPy objects from outside, built again from the leaves up, so that they keep the rules of `functions`."""

from functools import lru_cache
from typing import Any

import sympy

from histosym import limits
from histosym.errors import InputError
from histosym.numbers import functions, roots
from histosym.numbers.conditions import Condition, powers_in, restricted
from histosym.numbers.operations import size

Values = frozenset[tuple[sympy.Symbol, sympy.Expr]]

_CONSTANTS = {
    sympy.pi: sympy.pi,
    sympy.GoldenRatio: (1 + sympy.sqrt(5)) / 2,
    sympy.TribonacciConstant: roots.RealRoot((-1, -1, -1, 1), 0),
}
_MOST_BITS = 2**25  # of a power. Objects are not held to the limits on text: a witness can be far past those


def binary(value: Any) -> sympy.Rational:
    """The value of a float of mpmath or SymPy, whose exponent can be of any size."""
    negative, mantissa, exponent, bits = map(int, value._mpf_)
    if max(bits + exponent, -exponent) > limits.MAX_NUMBER_BITS:
        raise InputError(f"a floating-point number is past the limit of {limits.MAX_NUMBER_BITS} bits")
    return (-mantissa if negative else mantissa) * sympy.Integer(2) ** exponent


def plain(value: sympy.Rational) -> sympy.Rational:
    """With Python's own integers. It could hold those of gmpy2, which FLINT refuses."""
    return value if type(value.p) is type(value.q) is int else sympy.Rational(int(value.p), int(value.q))


def rebuilt(expression: sympy.Expr, values: Values = frozenset()) -> sympy.Expr:
    """The same number or formula, with ``values`` for some of its symbols. It is defined where it was before."""
    if not expression.free_symbols - dict(values).keys():
        return _rebuilt(expression, values, False)
    value = _rebuilt(expression, values, True)
    return restricted(value, [(_rebuilt(base, values, True), exponent) for base, exponent in powers_in(expression)])


@lru_cache(maxsize=2**15, typed=True)
def _rebuilt(part: sympy.Expr, values: Values, symbolic: bool) -> sympy.Expr:
    """In a ``symbolic`` expression, what is outside the grammar may stay, as one more unknown."""
    if not part.args or isinstance(part, sympy.CRootOf):
        leaf = _leaf(part, values)
        return _foreign(part, values, symbolic) if leaf is None else leaf
    if isinstance(part, sympy.AlgebraicNumber):
        root = _rebuilt(part.root, values, symbolic)
        return sympy.Add(*(c * functions.power(root, k) for k, c in enumerate(reversed(part.coeffs()))))
    name = part.func.__name__
    known = part.func is sympy.Abs or (name in functions.TRIGONOMETRIC and part.func is getattr(sympy, name))
    if not (known or part.is_Add or part.is_Mul or part.is_Pow or isinstance(part, sympy.UnevaluatedExpr)):
        return _foreign(part, values, symbolic)
    arguments = [_rebuilt(argument, values, symbolic) for argument in part.args]
    if part.is_Add or part.is_Mul:
        return sympy.Add(*arguments) if part.is_Add else functions.settled(sympy.Mul(*arguments))
    if part.is_Pow and not arguments[1].is_Rational:
        return _foreign(part, values, symbolic)
    try:
        if part.is_Pow:
            return _power(*arguments)
        if isinstance(part, Condition):
            _power(*arguments[1:])
        if not known:
            return arguments[0]
        return functions.absolute(*arguments) if name == "Abs" else functions.trigonometric(name, *arguments)
    except InputError as error:
        raise InputError(f"{_shown(part)} is not provably a real number: {error}") from None


def _leaf(part: sympy.Expr, values: Values) -> sympy.Expr | None:
    if part.is_Rational:
        return plain(part)
    if isinstance(part, roots.RealRoot):
        return part
    if part.is_Symbol:
        return dict(values).get(part, part)
    if part.is_Float:
        return binary(part)
    return roots.from_sympy(part) if isinstance(part, sympy.CRootOf) else _CONSTANTS.get(part)


def _power(base: sympy.Expr, exponent: sympy.Rational) -> sympy.Expr:
    if not base.is_Add and not base.free_symbols and size(base) * abs(exponent.p) > _MOST_BITS * exponent.q:
        raise InputError(f"it is past the limit of {_MOST_BITS} bits")
    return functions.power(base, exponent)


def _foreign(part: sympy.Expr, values: Values, symbolic: bool) -> sympy.Expr:
    if not symbolic or part.free_symbols & dict(values).keys():
        raise InputError(f"{_shown(part)} is not a real number built from rationals, pi, roots, sin, cos and tan")
    return part.xreplace({number: binary(number) for number in part.atoms(sympy.Float)})


def _shown(part: sympy.Expr) -> str:
    try:
        return str(sympy.sstr(part, order="none"))[:60]  # to order the terms, SymPy would evaluate them
    except ValueError:  # Python's limit on the digits of an integer
        return "a part of it"
