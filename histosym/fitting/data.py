"""What a fit starts from: measured means or integrals, or a function."""

import inspect
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from numbers import Rational
from typing import Any, NamedTuple

import numpy as np
import sympy
from flint import arb_mat

from histosym import limits
from histosym.assembly.functionals import weighted_pieces
from histosym.configuration import Configuration
from histosym.errors import InputError, UndecidedError, located
from histosym.exact.moments import mean
from histosym.fitting.formula import FieldFormula, Formula
from histosym.functionals import Functional
from histosym.geometry import Annulus, Shape
from histosym.geometry.cubature import cubature, float_map, rule_size
from histosym.geometry.sampling import mesh, scatter
from histosym.numbers.balls import approximate
from histosym.numbers.enclosing import enclose
from histosym.numbers.exact import as_array, as_list, exact
from histosym.numbers.parser import parse
from histosym.numbers.rounding import UNIT
from histosym.progress import Progress
from histosym.spaces.basis import Family
from histosym.spaces.kinds import components_of
from histosym.spaces.monomials import variables
from histosym.wording import quoted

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


def sample(function: Function, points: np.ndarray, components: int = 1) -> np.ndarray:
    """The values at points, one a row, of a function that takes one argument for each coordinate.

    Those of a field have a last axis of components.
    """
    try:
        inspect.signature(function).bind(*points.T)
    except TypeError:
        raise InputError(f"the function must take one argument for each of the {points.shape[1]} coordinates") from None
    except ValueError:  # a built-in without a signature
        pass
    if isinstance(function, np.ufunc) and function.nin != points.shape[1]:
        raise InputError(f"the function must take one argument for each of the {points.shape[1]} coordinates")
    if components > 1:
        return _sample_field(function, points, components)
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


def _sample_field(function: Function, points: np.ndarray, components: int) -> np.ndarray:
    """The function may return a tuple of components, or an array with them along its first or its last axis."""
    if len(points) == components:  # then the two axes could not be told apart
        return _sample_field(function, np.vstack([points, points[:1]]), components)[:-1]
    try:
        values = function(*points.T.copy())
    except (TypeError, ValueError):  # it takes numbers but not arrays
        values = np.array([np.ravel(function(*point)) for point in points.tolist()])
    with suppress(TypeError, ValueError):
        if isinstance(values, tuple | list):
            values = np.array([np.broadcast_to(part, len(points)) for part in values])
        values = np.asarray(values).T if np.shape(values) == (components, len(points)) else np.asarray(values)
        if values.shape == (len(points), components) and values.dtype.kind in "biufO":
            return np.asarray(values.astype(float))
    raise InputError(f"the space has {components} components, so the function must return as many real numbers")


@lru_cache(maxsize=64)
def _gauss_jacobi(count: int, alpha: float, beta: float) -> tuple[np.ndarray, np.ndarray]:
    """Nodes, and weights of total 1, for (1 − t)^alpha·(1 + t)^beta on [−1, 1], by the method of Golub and Welsch."""
    family: Any = Family._make((alpha, beta, 1))
    a, b = np.array([list(map(float, family.recurrence(k))) for k in range(count)]).T
    nodes, vectors = np.linalg.eigh(np.diag(a) + np.diag(np.sqrt(b[1:]), -1))
    return np.clip(nodes, -1, 1), vectors[0] ** 2


def _is_radial(datum: Functional) -> bool:
    return datum.alpha != 0 or not datum.shape.is_tiled


def _rule_sizes(datum: Functional, degree: int) -> list[int]:
    """About how many nodes `_rule` has on each piece."""
    if _is_radial(datum):
        return [2 * (degree // 2 + 1) ** datum.shape.own_dimension]
    return [rule_size(piece.reference, len(piece.matrix[0]), degree) for piece in datum.shape.pieces]


def _rule(datum: Functional, degree: int) -> tuple[np.ndarray, np.ndarray]:
    """As `cubature`, for the datum's weight. With a profile or a hole it is a rule in ρ times one on a sphere."""
    shape, k = datum.shape, datum.shape.own_dimension
    if not _is_radial(datum):
        return cubature(shape, degree)
    if isinstance(shape, Annulus):
        (t, radial), hole = _gauss_jacobi((degree + k + 1) // 2, 0, 0), approximate(shape.inner / shape.outer)
        radii = hole + (1 - hole) * (1 + t) / 2
        radial = radial * radii ** (k - 1)
    else:  # in ρ², since the odd powers of ρ have mean 0 on the sphere
        t, radial = _gauss_jacobi(degree // 4 + 1, approximate(datum.alpha), k / 2 - 1)
        radii = np.sqrt((1 + t) / 2)
    nodes, weights = np.array([[-1.0], [1.0]]), np.ones(2)
    for axes in range(1, k):
        t, part = _gauss_jacobi(degree // 2 + 1, axes / 2 - 1, axes / 2 - 1)
        nodes = np.column_stack([np.repeat(t, len(nodes)), np.kron(np.sqrt(1 - t * t)[:, None], nodes)])
        weights = np.kron(part, weights)
    (matrix, offset), weights = float_map(weighted_pieces(datum)[0]), np.kron(radial, weights)
    return np.kron(radii[:, None], nodes) @ matrix.T + offset, weights / weights.sum()


def _terms_at(function: Function, datum: Functional, points: np.ndarray, components: int) -> np.ndarray:
    """The terms of what the datum averages, one a row, at the points."""
    if datum.is_mean:
        return sample(function, points)[None]
    formulas = (
        [function] if isinstance(function, Formula) else function.parts if isinstance(function, FieldFormula) else ()
    )
    values, rows = None, []
    for term in datum.terms:
        k = max(term.component - 1, 0)
        if not any(term.derivative):
            values = sample(function, points, components).reshape(len(points), -1) if values is None else values
            factor = values[:, k]
        elif formulas:
            factor = formulas[k].derivative(term.derivative, *points.T)
            factor = np.where(np.isfinite(formulas[k](*points.T)), factor, np.nan)
        else:
            raise InputError(
                f"the mean of {quoted(datum.of)} needs derivatives, which a Python function does not give: "
                "pass the function as text or as a SymPy expression"
            )
        with np.errstate(all="ignore"):
            rows.append(approximate(term.coefficient) * np.prod(points**term.power, axis=1) * factor)
    return np.array(rows)


def _estimate_means(
    function: Function, data: Sequence[Functional], components: int, degree: int | None, progress: Progress
) -> _Averages:
    """The data of a function.

    Each datum takes finer rules until two in a row agree to 13 digits, or the rules grow too large.

    A polynomial whose ``degree`` is known takes the one rule that is exact for it.
    """
    n = data[0].dimension
    means, changes = np.full(len(data), np.inf), np.zeros(len(data))
    waiting, scales = list(range(len(data))), {datum.of: 0.0 for datum in data}  # each `of` has a unit of its own
    # Above three dimensions only small rules are affordable.
    orders: Sequence[int] = _DEGREES[2 if n <= 3 else 0 :]
    if degree is not None:
        orders = (degree + max(sum(term.power) for datum in data for term in datum.terms),)
    for step, order in enumerate(orders):
        sizes = [size for i in waiting for size in _rule_sizes(data[i], order)]
        if step < 2 and max(sizes) > _LARGEST_RULE:
            raise UndecidedError(f"cubature over these supports costs too much in dimension {n}")
        if step >= 2 and (max(sizes) > _LARGEST_RULE or sum(sizes) > _MOST_POINTS):
            break
        for i in waiting:
            progress(f"mean {i + 1} of {len(data)}, by cubature of degree {order}")
            datum = data[i]
            points, weights = _rule(datum, order)
            terms = _terms_at(function, datum, points, components)
            with located(f"support {i + 1}"):
                _require_finite(values := terms.sum(axis=0), points, "derivative" if datum.order else "value")
            mean, scales[datum.of] = weights @ values, max(scales[datum.of], np.abs(terms).max())
            is_final = degree is not None or datum.shape.is_point
            means[i], changes[i] = mean, 0 if is_final else abs(mean - means[i])
        if not (waiting := [i for i in waiting if changes[i] > _SETTLED * scales[data[i].of]]):
            break
    return _Averages(means, float(changes.max()), not waiting)


def _require_finite(values: np.ndarray, points: np.ndarray, what: str = "value") -> None:
    if not np.isfinite(values).all():
        place = ", ".join(f"{value:.6g}" for value in points[np.isfinite(values).argmin()])
        raise InputError(f"the function has no finite {what} at ({place})")


def largest_gap(function: Function, fitted: Function, region: Shape, components: int = 1) -> float:
    """The largest |function - fitted| on a mesh of the region; for fields, the largest length of the difference."""
    n = region.own_dimension
    per_side = int((_MESH_POINTS / len(region.hull.pieces)) ** (1 / n)) | 1
    points = mesh(region, per_side) if n <= 3 else scatter(region, _MESH_POINTS // 4)
    truth = sample(function, points, components).reshape(len(points), -1)
    known = np.isfinite(truth).all(axis=1)
    if known.mean() < 0.9:  # rounding may put points of the boundary just outside the function's own domain
        _require_finite(truth.sum(axis=1), points)
    gaps = np.abs(truth[known] - np.reshape(fitted(*points[known].T), (-1, components)))
    return float(np.hypot.reduce(gaps, axis=1).max())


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
    polynomial: sympy.Expr | sympy.Tuple | None = None
    function: Function | None = None
    estimated: bool = False
    settled: bool = True

    def exact_means(self, config: Configuration) -> tuple[sympy.Expr, ...]:
        """The means as exact numbers. Floats and estimates count at their binary values."""
        if self.polynomial is not None:
            return tuple(mean(self.polynomial, datum) for datum in config.data)
        return self.numbers or tuple(map(exact, self.means))

    def balls(self, config: Configuration) -> arb_mat:
        return arb_mat([[enclose(value)] for value in self.exact_means(config)])


def gather(config: Configuration, source: Any, integrals: bool, progress: Progress, degree: int = 0) -> Data:
    """The means of what the user gave: numbers, text, an expression or a function.

    ``degree`` is that of the fit, if it is known. A typed polynomial up to that degree is kept exactly.
    """
    source = source if callable(source) else as_array(source)
    components = 1 if config.stated_space is None else config.stated_space.components
    if (parts := _formulas(source, components, config)) or callable(source):
        if integrals:
            raise InputError("only measured data can be integrals: a function is averaged over each support")
        return _from_function(config, parts or source, components, progress, degree)
    if (values := as_list(source)) is None:
        raise InputError(f"the data must be one number for each support, or a function, not {type(source).__name__}")
    return _from_numbers(config, values, integrals)


def _formulas(source: Any, components: int, config: Configuration) -> list[Any]:
    """The text or the expression of each component, if the source is a function that is written down.

    For a field, a list is one unless it has one entry for each datum and none holds a variable.
    """
    is_written = isinstance(source, str | sympy.Expr | sympy.Poly)
    if components == 1:
        if isinstance(source, str) and len(components_of(source)) > 1:
            raise InputError("the function is a field, but the space is one of scalars: name one such as P1^2")
        return [source] * is_written
    parts = list(source) if isinstance(source, sympy.MatrixBase) else as_list(source)
    if parts is None:
        parts = components_of(source) if is_written else []
    elif len(parts) != components or (len(parts) == len(config) and not any(map(_varies, parts))):
        parts = parts if len(parts) != len(config) and any(map(_varies, parts)) else []
    if parts and len(parts) != components:
        raise InputError(
            f"the space has {components} components, but the function has {len(parts)}: write a field as (-y, x)"
        )
    if any(callable(part) and not isinstance(part, sympy.Basic) for part in parts):
        raise InputError("a field in Python is one function that returns all the components")
    return parts


def _varies(value: Any) -> bool:
    if isinstance(value, str):
        return bool(re.search(r"(?i)\b(x[0-9]*|y|z)\b", re.sub(r"root\s*\([^,]*,", "", value)))
    return bool(value.free_symbols) if isinstance(value, sympy.Basic) else callable(value)


def _from_numbers(config: Configuration, given: list[Any], integrals: bool) -> Data:
    if len(given) != len(config):
        raise InputError(f"there are {len(config)} supports but {len(given)} values")
    numbers, means = [], np.empty(len(given))
    for i, (value, support) in enumerate(zip(given, config.shapes, strict=True)):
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


def _from_function(config: Configuration, source: Any, components: int, progress: Progress, degree: int) -> Data:
    """``source`` is a Python function, or the result of `_formulas`."""
    function, polynomial, known = source, None, None
    if isinstance(source, list):
        parts = [part.as_expr() if isinstance(part, sympy.Poly) else part for part in source]
        formulas = [Formula(_spelled(part), config.dimension) for part in parts]
        function = formulas[0] if components == 1 else FieldFormula(tuple(formulas))
        highest = max(formula.degree for formula in formulas)
        if highest <= max(_EXACT_DEGREE, degree) and all(map(_is_exact, parts)):
            found = [_polynomial(formula, config.dimension) for formula in formulas]
            if all(part is not None for part in found):
                polynomial, known = found[0] if components == 1 else sympy.Tuple(*found), int(highest)
    means, change, settled = _estimate_means(function, config.data, components, known, progress)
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
