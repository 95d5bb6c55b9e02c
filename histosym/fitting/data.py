"""What a fit starts from: measured means or integrals, or a function."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Rational
from typing import Any, NamedTuple

import numpy as np
import sympy
from flint import arb_mat

from histosym import limits
from histosym.configuration import Configuration
from histosym.errors import InputError, UndecidedError, located
from histosym.exact.moments import mean
from histosym.fitting.formula import Formula
from histosym.geometry import Shape
from histosym.geometry.cubature import cubature, rule_size
from histosym.geometry.sampling import mesh, scatter
from histosym.numbers.balls import approximate
from histosym.numbers.enclosing import enclose
from histosym.numbers.exact import as_array, as_list, exact
from histosym.numbers.parser import parse
from histosym.numbers.rounding import UNIT
from histosym.progress import Progress, silent
from histosym.spaces.monomials import variables

# ----------------------------------------------------------------------------------------------------------------------
# Estimates of the means of a function, by cubature rules of rising degree.

Function = Callable[..., Any]

_DEGREES = (3, 5, 7, 15, 31, 63, 127, 255, 511)
_SETTLED = 1e-13  # relative to the largest value of the function
_LARGEST_RULE = 300_000
_MESH_POINTS = 90_000
_MOST_POINTS = 10**7  # in the last rule, over all the supports that still need it


class _Averages(NamedTuple):
    means: np.ndarray
    change: float  # the most that a mean moved between its last two rules
    settled: bool


def sample(function: Function, points: np.ndarray) -> np.ndarray:
    """The values at points, one a row, of a function that takes one argument for each coordinate."""
    try:
        inspect.signature(function).bind(*points.T)
    except TypeError:
        raise InputError(f"the function must take one argument for each of the {points.shape[1]} coordinates") from None
    except ValueError:  # a built-in without a signature
        pass
    if isinstance(function, np.ufunc) and function.nin != points.shape[1]:
        raise InputError(f"the function must take one argument for each of the {points.shape[1]} coordinates")
    try:
        values = np.asarray(function(*points.T.copy()))
    except (TypeError, ValueError):  # it takes numbers but not arrays, as those of the math module do
        values = np.array([function(*point) for point in points.tolist()])
    if values.shape not in ((), (len(points),)) or values.dtype.kind not in "biufO":
        raise InputError("the function must return one real number for each point")
    try:
        return np.broadcast_to(values.astype(float), len(points))
    except (TypeError, ValueError):
        raise InputError("the function must return one real number for each point") from None


def _estimate_means(
    function: Function, supports: Sequence[Shape], *, degree: int | None = None, progress: Progress | None = None
) -> _Averages:
    """The means of a function over the supports.

    Each support takes finer rules until two in a row agree to 13 digits, or the rules grow too large.

    A polynomial whose ``degree`` is known takes the one rule that is exact for it.
    """
    progress = progress or silent
    n = supports[0].dimension
    means, changes = np.full(len(supports), np.inf), np.zeros(len(supports))
    waiting, scale = list(range(len(supports))), 0.0
    # Above three dimensions only small rules are affordable.
    for step, order in enumerate(_DEGREES[2 if n <= 3 else 0 :] if degree is None else [degree]):
        sizes = [
            rule_size(piece.reference, len(piece.matrix[0]), order) for i in waiting for piece in supports[i].pieces
        ]
        if step < 2 and max(sizes) > _LARGEST_RULE:
            raise UndecidedError(f"cubature over these supports costs too much in dimension {n}")
        if step >= 2 and (max(sizes) > _LARGEST_RULE or sum(sizes) > _MOST_POINTS):
            break
        for i in waiting:
            progress(f"mean {i + 1} of {len(supports)}, by cubature of degree {order}")
            points, weights = cubature(supports[i], order)
            values = sample(function, points)
            with located(f"support {i + 1}"):
                _require_finite(values, points)
            mean, scale = weights @ values, max(scale, np.abs(values).max())
            is_final = degree is not None or supports[i].is_point
            means[i], changes[i] = mean, 0 if is_final else abs(mean - means[i])
        if not (waiting := [i for i in waiting if changes[i] > _SETTLED * scale]):
            break
    return _Averages(means, float(changes.max()), not waiting)


def _require_finite(values: np.ndarray, points: np.ndarray) -> None:
    if not np.isfinite(values).all():
        place = ", ".join(f"{value:.6g}" for value in points[np.isfinite(values).argmin()])
        raise InputError(f"the function has no finite value at ({place})")


def largest_gap(function: Function, fitted: Function, region: Shape) -> float:
    """The largest |function - fitted| on a mesh of the region."""
    n = region.dimension
    per_side = int((_MESH_POINTS / len(region.pieces)) ** (1 / n)) | 1
    points = mesh(region, per_side) if n <= 3 else scatter(region, _MESH_POINTS // 4)
    truth = sample(function, points)
    known = np.isfinite(truth)
    if known.mean() < 0.9:  # rounding may put points of the boundary just outside the function's own domain
        _require_finite(truth, points)
    return float(np.abs(truth[known] - fitted(*points[known].T)).max())


# ----------------------------------------------------------------------------------------------------------------------
# Reading what the user gave.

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
        """The means as exact numbers. Floats and estimates count at their binary values."""
        if self.polynomial is not None:
            return tuple(mean(self.polynomial, support) for support in config)
        return self.numbers or tuple(map(exact, self.means))

    def balls(self, config: Configuration) -> arb_mat:
        return arb_mat([[enclose(value)] for value in self.exact_means(config)])


def gather(config: Configuration, source: Any, integrals: bool, progress: Progress, degree: int = 0) -> Data:
    """The means of what the user gave: numbers, text, an expression or a function.

    ``degree`` is that of the fit, if it is known. A typed polynomial up to that degree is kept exactly.
    """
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
    means, change, settled = _estimate_means(function, config.supports, degree=known, progress=progress)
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
