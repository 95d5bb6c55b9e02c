"""Exact real numbers, as SymPy expressions: from Python values, and back to text."""

import math
import numbers
from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np
import sympy
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from histosym import limits
from histosym.errors import InputError
from histosym.numbers import functions, roots
from histosym.numbers.operations import Condition, powers_in, restricted, size
from histosym.numbers.parser import parse
from histosym.numbers.roots import Coefficients, RealRoot, from_sympy

# ----------------------------------------------------------------------------------------------------------------------
# SymPy objects from outside, built again from the leaves up, so that they keep the rules of `functions`.

Values = frozenset[tuple[sympy.Symbol, sympy.Expr]]

_CONSTANTS = {
    sympy.pi: sympy.pi,
    sympy.GoldenRatio: (1 + sympy.sqrt(5)) / 2,
    sympy.TribonacciConstant: roots.RealRoot((-1, -1, -1, 1), 0),
}
_MOST_BITS = 2**25  # of a power. Objects are not held to the limits on text: a witness can be far past those


def _binary(value: Any) -> sympy.Rational:
    """The value of a float of mpmath or SymPy, whose exponent can be of any size."""
    negative, mantissa, exponent, bits = map(int, value._mpf_)
    if max(bits + exponent, -exponent) > limits.MAX_NUMBER_BITS:
        raise InputError(f"a floating-point number is past the limit of {limits.MAX_NUMBER_BITS} bits")
    return (-mantissa if negative else mantissa) * sympy.Integer(2) ** exponent


def _plain(value: sympy.Rational) -> sympy.Rational:
    """The same rational in Python's own integers. It could hold those of gmpy2, which FLINT refuses."""
    return value if type(value.p) is type(value.q) is int else sympy.Rational(int(value.p), int(value.q))


def _rebuild_expression(expression: sympy.Expr, values: Values = frozenset()) -> sympy.Expr:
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
        return _plain(part)
    if isinstance(part, roots.RealRoot):
        return part
    if part.is_Symbol:
        return dict(values).get(part, part)
    if part.is_Float:
        return _binary(part)
    return roots.from_sympy(part) if isinstance(part, sympy.CRootOf) else _CONSTANTS.get(part)


def _power(base: sympy.Expr, exponent: sympy.Rational) -> sympy.Expr:
    if not base.is_Add and not base.free_symbols and size(base) * abs(exponent.p) > _MOST_BITS * exponent.q:
        raise InputError(f"it is past the limit of {_MOST_BITS} bits")
    return functions.power(base, exponent)


def _foreign(part: sympy.Expr, values: Values, symbolic: bool) -> sympy.Expr:
    """Keep a part that is outside the grammar as one more unknown, or refuse it where a number is needed."""
    if not symbolic or part.free_symbols & dict(values).keys():
        raise InputError(f"{_shown(part)} is not a real number built from rationals, pi, roots, sin, cos and tan")
    return part.xreplace({number: _binary(number) for number in part.atoms(sympy.Float)})


def _shown(part: sympy.Expr) -> str:
    try:
        return str(sympy.sstr(part, order="none"))[:60]  # to order the terms, SymPy would evaluate them
    except ValueError:  # Python's limit on the digits of an integer
        return "a part of it"


# ----------------------------------------------------------------------------------------------------------------------
# From Python values and arrays.

Vector = tuple[sympy.Expr, ...]
Matrix = tuple[Vector, ...]


def exact(value: Any) -> sympy.Expr:
    """A Python value as an exact number.

    Parameters
    ----------
    value : str, number or sympy.Expr
        Text is what it spells, and is never run as code. A float is its binary value. Symbols in an expression stay.

    Returns
    -------
    sympy.Expr
        The same number, built so that SymPy cannot act on a sign that it has guessed.

    Raises
    ------
    InputError
        If the value is not a finite real number of the grammar, or is past the limits.

    Examples
    --------
    >>> exact("0.1"), exact(0.375)
    (1/10, 3/8)
    """
    if isinstance(value, sympy.Expr):
        return _plain(value) if value.is_Rational else _rebuild_expression(value)
    if isinstance(value, str | Decimal):
        return parse(str(value))
    if getattr(value, "shape", None) == () and not isinstance(value, numbers.Number):
        value = value[()]  # a NumPy array of no dimensions
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"expected a real number, got {_brief(value)}")
    if isinstance(value, numbers.Rational):
        return sympy.Rational(int(value.numerator), int(value.denominator))
    if value != value or abs(value) == math.inf:
        raise InputError(f"expected a finite number, got {value}")
    if hasattr(value, "_mpf_"):
        return _binary(value)
    if not hasattr(value, "as_integer_ratio"):
        raise InputError(f"cannot take the exact value of {_brief(value)}")
    return sympy.Rational(*value.as_integer_ratio())


def substitute(expression: Any, values: Mapping[Any, Any]) -> sympy.Expr:
    """Put values in for symbols, all at once.

    Unlike SymPy's `subs`, this proves each sign that it needs.

    Parameters
    ----------
    expression : sympy.Expr
        A formula in symbols.
    values : mapping
        From symbols, or their names, to anything that `exact` takes.

    Returns
    -------
    sympy.Expr
        The formula at these values.

    Raises
    ------
    InputError
        If the result is not proved to be a real number, as after a division by zero.

    Examples
    --------
    >>> r = sympy.Symbol("r")
    >>> substitute(sympy.sqrt(r**2), {r: "cot(3.1415926)"})
    -cot(15707963/5000000)
    """
    expression = exact(expression)
    given = {s: values[key] for s in expression.free_symbols for key in (str(s), s) if key in values}
    return (
        _rebuild_expression(expression, frozenset((s, exact(value)) for s, value in given.items()))
        if given
        else expression
    )


def refuse_symbols(symbols: Iterable[sympy.Symbol], holder: str, hint: str = "") -> None:
    """Raise `InputError` if there are any. ``holder`` says where they are, as in "the supports hold"."""
    if names := sorted(map(str, symbols)):
        raise InputError(f"this needs numbers, but {holder} the symbol {names[0]}{hint}")


def _brief(value: Any) -> str:
    shown = f"a {type(value).__name__}" if isinstance(value, list | tuple | dict | set) else repr(value)
    return shown if len(shown) <= 40 else shown[:37] + "..."


def as_array(values: Any) -> Any:
    """The NumPy array that a frame, a series or a matrix of any library stands for. Anything else is returned as it is.

    Every argument that takes an array passes through here first, because iteration means something else in each
    library: a frame yields its column labels, and an mpmath or SymPy matrix yields its entries and not its rows.
    Entries keep their exact values. A masked entry becomes None, which is no number.

    >>> as_array(sympy.Matrix([[1, 2], [3, 4]])).shape, as_array([1, 2])
    ((2, 2), [1, 2])
    """
    if type(values) in (list, tuple, np.ndarray) or isinstance(values, np.generic):
        return values
    if np.ma.is_masked(values):
        return np.array(values.tolist(), dtype=object)
    if isinstance(values, np.ndarray):
        return np.asarray(values)
    if hasattr(values, "toarray"):  # a sparse matrix
        return values.toarray()
    if hasattr(values, "tolist"):
        return np.array(values.tolist(), dtype=object)
    return np.asarray(values, dtype=object) if hasattr(values, "__array__") else values


def as_list(values: Any) -> list[Any] | None:
    """The items of a sequence, or of an array of one row or one column. None for what is no sequence.

    >>> as_list(sympy.Matrix([1, 2])), as_list("12")
    ([1, 2], None)
    """
    values = _unfolded(as_array(values))
    return list(values) if _is_sequence(values) else None


def entries(values: Any) -> list[Any]:
    """All the entries of an array, row by row. A lone value is an array of one entry."""
    values = as_array(values)
    return list(np.ravel(np.array(list(values) if _is_sequence(values) else values, dtype=object)))


def _unfolded(values: Any) -> Any:
    """A row or a column as a vector, since the libraries of matrices have no other."""
    return values.ravel() if isinstance(values, np.ndarray) and values.ndim == 2 and 1 in values.shape else values


def _is_sequence(value: Any) -> bool:
    if isinstance(value, str | bytes | Mapping | set | frozenset):  # the last have no order
        return False
    return isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0


def vector(values: Any) -> Vector:
    """Exact coordinates.

    Parameters
    ----------
    values : number or sequence of numbers
        Anything that `exact` takes. A lone number is a point of the line.

    Returns
    -------
    tuple of sympy.Expr
        The coordinates.

    Raises
    ------
    InputError
        If there are none or too many, or one is not a real number.

    Examples
    --------
    >>> vector(["0.1", 2]), vector(3)
    ((1/10, 2), (3,))
    """
    values = _unfolded(as_array(values))
    result = tuple(islice(values, limits.MAX_DIMENSION + 1)) if _is_sequence(values) else (values,)
    if not 1 <= len(result) <= limits.MAX_DIMENSION:
        found = "more" if result else "none"
        raise InputError(f"a point has from 1 to the limit of {limits.MAX_DIMENSION} coordinates, and this has {found}")
    return tuple(map(exact, result))


def rows(values: Any) -> Matrix:
    """An exact matrix.

    Parameters
    ----------
    values : array_like
        Rows of one length, each as `vector` takes it.

    Returns
    -------
    tuple of tuple of sympy.Expr
        The rows.

    Raises
    ------
    InputError
        If there are no rows, they differ in length, or an entry is not a real number.

    Examples
    --------
    >>> rows([(1, "1/2"), (0, 0.25)])
    ((1, 1/2), (0, 1/4))
    """
    if not _is_sequence(values := as_array(values)):
        raise InputError(f"expected a list of rows, got {_brief(values)}")
    result = tuple(map(vector, values))
    if len({len(row) for row in result}) != 1:
        raise InputError("the rows differ in length" if result else "expected a list of rows, got an empty one")
    return result


# ----------------------------------------------------------------------------------------------------------------------
# Back to text.


def _digits(whole: int) -> str:
    return str(Decimal(whole))  # str() refuses more than 4300 digits


@lru_cache(maxsize=2**8)
def _polynomial_text(coefficients: Coefficients) -> str:
    terms = []
    for power, value in reversed(list(enumerate(coefficients))):
        factors = [_digits(abs(value))] * (abs(value) != 1 or not power) + [f"x^{power}"] * (power > 1)
        terms += ["+-"[value < 0], "*".join(factors + ["x"] * (power == 1))] * (value != 0)
    return "".join(terms).removeprefix("+")


class _Printer(StrPrinter):
    """Writes what `parse` reads back as the same expression."""

    def _print_Rational(self, expr: sympy.Rational) -> str:
        return _digits(expr.p) if expr.q == 1 else f"{_digits(expr.p)}/{_digits(expr.q)}"

    _print_Integer = _print_Rational

    def _print_Abs(self, expr: sympy.Expr) -> str:
        return f"abs({self._print(expr.args[0])})"

    def _print_ComplexRootOf(self, expr: sympy.CRootOf) -> str:
        root = from_sympy(expr) if not isinstance(expr, RealRoot) else expr
        if not isinstance(root, RealRoot):
            return f"({self._print(root)})"
        return f"root({_polynomial_text(root.coefficients)}, {root.index + 1})"

    def _print_Mul(self, expr: sympy.Expr) -> str:
        """One divisor at a time: in 1/(2*(1 + pi)) the 2 would be read back into the sum."""
        coefficient, rest = expr.as_coeff_Mul(rational=True)
        above = [_digits(abs(coefficient.p))] * (abs(coefficient.p) != 1)
        below = [_digits(coefficient.q)] * (coefficient.q != 1)
        for factor in rest.as_ordered_factors():
            if factor.is_Pow and factor.exp.is_Rational and factor.exp.p < 0:
                divisor = factor.base if factor.exp == -1 else sympy.Pow(factor.base, -factor.exp, evaluate=False)
                below.append(self.parenthesize(divisor, PRECEDENCE["Mul"]))
            else:
                above.append(self.parenthesize(factor, PRECEDENCE["Mul"]))
        return "-" * (coefficient.p < 0) + "/".join(["*".join(above) or "1", *below])


def to_text(number: sympy.Expr) -> str:
    """Text that `exact` reads back as the same number, if that is within the limits on input.

    Parameters
    ----------
    number : sympy.Expr
        A number as `exact` makes it.

    Returns
    -------
    str
        A decimal where one is exact and short, and else a formula.

    Examples
    --------
    >>> [to_text(exact(text)) for text in ("1/8", "1/3", "-1e-30", "sqrt(2)/2")]
    ['0.125', '1/3', '-1e-30', 'sqrt(2)/2']
    """
    if not number.is_Rational:
        return str(_Printer().doprint(number))
    if number.q == 1:
        return _digits(number.p)
    fraction = f"{_digits(number.p)}/{_digits(number.q)}"
    if pow(10, number.q.bit_length(), number.q):
        return fraction
    places = max(sympy.multiplicity(2, number.q), sympy.multiplicity(5, number.q))
    if places > limits.MAX_EXPONENT:
        return fraction
    decimal = str(Decimal(f"{_digits(number.p * 10**places // number.q)}e-{places}")).lower()
    return decimal if len(decimal) <= len(fraction) + 8 else fraction


def to_python(value: Any) -> str:
    """Python source for an exact number, or for nested tuples of them, from which `exact` makes the same again.

    What no int or float equals is quoted. A formula in symbols needs those symbols and SymPy's names in scope.

    >>> print(to_python(vector([2, 0.1, "0.1", "1/3", "1/2"])))
    [2, 0.1, '0.1', '1/3', 0.5]
    """
    if isinstance(value, tuple):
        return f"[{', '.join(map(to_python, value))}]"
    if value.free_symbols:
        return str(sympy.sstr(value, sympy_integers=True))
    if value.is_Rational and abs(value.p) < 2**53:
        if value.q == 1:
            return str(value.p)
        if (value.p / value.q).as_integer_ratio() == (value.p, value.q):
            return repr(value.p / value.q)
    return repr(to_text(value))
