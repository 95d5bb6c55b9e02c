"""What a fit starts from: measured means or integrals, or a function."""

from dataclasses import dataclass
from decimal import Decimal
from numbers import Rational
from typing import Any

import numpy as np
import sympy
from flint import arb_mat

from histosym import limits
from histosym.errors import InputError, located
from histosym.exact.moments import mean
from histosym.fitting.averages import Function, estimate_means
from histosym.fitting.formula import Formula
from histosym.geometry import Configuration
from histosym.numbers.balls import approximate, enclose
from histosym.numbers.exact import as_array, as_list, exact
from histosym.numbers.parser import parse
from histosym.numbers.rounding import UNIT
from histosym.progress import Progress
from histosym.spaces.monomials import variables

_EXACT_DEGREE = 60  # of a typed polynomial whose exact means are worth forming


@dataclass(frozen=True, eq=False)
class Data:
    """The means in float64, and their exact source if there is one: ``numbers`` or ``polynomial``.

    ``uncertainty`` is an estimate of how far the means, as given, are from those that the user meant.
    """

    means: np.ndarray
    uncertainty: float
    exact: bool
    numbers: tuple[sympy.Expr, ...] | None = None
    polynomial: sympy.Expr | None = None
    function: Function | None = None
    estimated: bool = False
    settled: bool = True

    def exact_means(self, config: Configuration) -> tuple[sympy.Expr, ...]:
        """Floats and estimates count at their binary values."""
        if self.polynomial is not None:
            return tuple(mean(self.polynomial, support) for support in config)
        return self.numbers or tuple(map(exact, self.means))

    def balls(self, config: Configuration) -> arb_mat:
        return arb_mat([[enclose(value)] for value in self.exact_means(config)])


def gather(config: Configuration, source: Any, integrals: bool, progress: Progress, degree: int = 0) -> Data:
    """``degree`` is that of the fit, if it is known."""
    source = source if callable(source) else as_array(source)
    if isinstance(source, str | sympy.Expr | sympy.Poly) or callable(source):
        if integrals:
            raise InputError("only measured data can be integrals: a function is averaged over each support")
        return _from_function(config, source, progress, degree)
    if (values := as_list(source)) is None:
        raise InputError(f"the data must be one number for each support, or a function, not {type(source).__name__}")
    return _from_numbers(config, values, integrals)


def _from_numbers(config: Configuration, given: list[Any], integrals: bool) -> Data:
    if len(given) != len(config):
        raise InputError(f"there are {len(config)} supports but {len(given)} values")
    numbers, means = [], np.empty(len(given))
    for i, (value, support) in enumerate(zip(given, config, strict=True)):
        with located(f"value {i + 1}"):
            numbers.append(exact(value) / support.measure if integrals else exact(value))
            means[i] = approximate(numbers[i])
            if not abs(means[i]) < 1e300:
                raise InputError("its mean is too large for float64")
    if all(map(_is_exact, given)):
        return Data(means, 0.0, True, tuple(numbers))
    return Data(means, UNIT * float(np.abs(means).max()), False, tuple(numbers))


def _is_exact(value: Any) -> bool:
    return not value.has(sympy.Float) if isinstance(value, sympy.Expr) else isinstance(value, Rational | str | Decimal)


def _from_function(config: Configuration, source: Any, progress: Progress, degree: int) -> Data:
    function, polynomial = source, None
    if isinstance(source, str | sympy.Expr | sympy.Poly):
        expression = source.as_expr() if isinstance(source, sympy.Poly) else source
        function = Formula(_spelled(expression), config.dimension)
        if function.degree <= max(_EXACT_DEGREE, degree) and _is_exact(expression):
            polynomial = _polynomial(function, config.dimension)
    known = None if polynomial is None else int(function.degree)
    means, change, settled = estimate_means(function, config.supports, degree=known, progress=progress)
    uncertainty = max(change, UNIT * float(np.abs(means).max()))
    if polynomial is not None:
        return Data(means, 0.0, True, polynomial=polynomial, function=function)
    return Data(means, uncertainty, False, function=function, estimated=True, settled=settled)


def _spelled(source: str | sympy.Expr) -> str:
    text = source if isinstance(source, str) else sympy.sstr(source, full_prec=True)
    if len(text) > limits.MAX_NUMBER_LENGTH and not isinstance(source, str):
        raise InputError("the expression is too long: pass a Python function, such as sympy.lambdify makes of it")
    return text


def _polynomial(formula: Formula, dimension: int) -> sympy.Expr | None:
    """The formula exactly, unless a coefficient, such as exp(1), is outside the grammar of exact numbers."""
    names = {symbol.name: symbol for symbol in variables(dimension)}

    def coordinate(name: str) -> sympy.Symbol:
        if name.lower() not in names:
            raise InputError(name)
        return names[name.lower()]

    try:
        polynomial = parse(formula.text, coordinate)
    except InputError:
        return None
    return polynomial if polynomial.is_polynomial(*names.values()) else None
