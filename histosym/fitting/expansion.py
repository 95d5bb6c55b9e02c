"""Polynomials in a basis that is orthonormal on a frame, evaluated in float64 at any point."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np

from histosym.assembly.floats import absolute_sums
from histosym.configuration import Configuration
from histosym.errors import InputError
from histosym.geometry import Point, Shape
from histosym.geometry.cubature import batch_cubature
from histosym.numbers.exact import as_array
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import UNIT, to_floats
from histosym.spaces.basis import Basis, Family
from histosym.spaces.frame import Frame
from histosym.spaces.monomials import exponents

# ----------------------------------------------------------------------------------------------------------------------
# The orthonormal bases at any points, real or complex. `Basis.columns` works through angles, so only in its cell.


def basis_rows(basis: Basis, points: np.ndarray) -> np.ndarray:
    """Entry [p, j] is function j at points[:, p]."""
    angles, product = basis.cell.angles(basis.dimension), np.ones((1, 1))
    for axis in reversed(range(basis.dimension)):
        x, rho, rho_squared = angles.across(list(points), axis)
        shifts, roots, degrees, later_degrees, later_places = _tables(basis, axis)
        factors = np.zeros((basis.degree + 2, roots.shape[1], points.shape[1]), points.dtype)  # the last stays 0
        factors[0] = 1 / roots[0]
        for k in range(basis.degree):
            used = slice(basis.degree - k)
            step = x if rho is None else x - shifts[k, used] * rho
            back = roots[k, used] * rho_squared * factors[k - 1, used]
            factors[k + 1, used] = (step * factors[k, used] - back) / roots[k + 1, used]
        product = factors[degrees, later_degrees] * product[later_places]
    return product.T


@lru_cache(maxsize=32)
def _tables(basis: Basis, axis: int) -> tuple[np.ndarray, ...]:
    """The three-term recurrences on one axis, and which of their polynomials each basis function takes.

    The first two arrays are a and √b, by the degree on this axis and on the later ones, with the mass in place of the
    first b. The last three give, for each function of the axes from this one on, those two degrees and the number of
    its factor on the later axes.
    """
    later_axes, degree = basis.dimension - axis - 1, basis.degree
    angles = basis.cell.angles(basis.dimension)
    table = np.zeros((2, degree + 1, degree + 1 if later_axes else 1, 1))
    for m in range(table.shape[2]):
        family = Family(*angles.jacobi(later_axes, m))
        for k in range(degree - m + 1):
            a, b = family.recurrence(k)
            table[:, k, m, 0] = float(a), float(b if k else family.mass) ** 0.5
    place = {rest: i for i, rest in enumerate(exponents(later_axes, degree) if later_axes else [()])}
    numbers = np.array([(k[0], sum(k[1:]), place[k[1:]]) for k in exponents(later_axes + 1, degree)])
    return *table, *numbers.T


# ----------------------------------------------------------------------------------------------------------------------
# Where polynomials are read: their values at points or their means over shapes, or those of their gradients.

#: Takes points of a frame, one a column, real or complex. Gives entry [p, k] for polynomial k at point p.
Evaluator = Callable[[np.ndarray], np.ndarray]

_STEP = 2.0**-200
_NODES_AT_ONCE = 2048


@dataclass(frozen=True, eq=False)
class FloatFrame:
    """A frame with its coordinates in float64: y = matrix·(x - origin) + image."""

    frame: Frame
    matrix: np.ndarray
    origin: np.ndarray
    image: np.ndarray

    @classmethod
    def of(cls, frame: Frame) -> Self:
        return cls(frame, *frame.float_inverse_map())

    def local(self, points: np.ndarray) -> np.ndarray:
        """Points, one a row, as columns of frame coordinates."""
        return np.asarray(self.matrix @ (points - self.origin).T + self.image[:, None])

    def derivative(self, evaluator: Evaluator, axis: int) -> Evaluator:
        """The derivative along one of the user's axes. An imaginary step takes no difference, so nothing cancels."""
        length = np.abs(self.matrix[:, axis]).max()
        step = 1j * _STEP * (self.matrix[:, [axis]] / length)
        return lambda points: evaluator(points + step).imag / _STEP * length


@dataclass(frozen=True, eq=False)
class Places:
    """Where polynomials are read: at points, or as means over shapes.

    ``items`` is an array with one point a row, or a list of shapes. A result for them has the shape ``layout``.
    """

    items: np.ndarray | Sequence[Shape]
    layout: tuple[int, ...]

    @classmethod
    def of(cls, arguments: tuple[Any, ...], dimension: int) -> Self:
        """From a shape, several shapes, one array with the coordinates along its last axis, or one for each."""
        arguments = tuple(map(as_array, arguments))
        first = arguments[0] if len(arguments) == 1 else None
        first = list(first) if isinstance(first, Configuration | Iterator) else first
        if isinstance(first, Shape):
            return cls(_checked([first], dimension), ())
        if isinstance(first, list | tuple | np.ndarray) and getattr(first, "dtype", object) == np.dtype(object):
            items = first.ravel().tolist() if isinstance(first, np.ndarray) else first
            if any(isinstance(item, Shape) for item in items):
                return cls(_checked(items, dimension), getattr(first, "shape", (len(items),)))
        points = as_points(arguments if first is None else (first,), dimension)
        if dimension == 1 and points.shape[-2:] == (1, 1) and points.ndim > 2:  # a column of points on the line
            points = points[..., 0]
        return cls(points.reshape(-1, dimension), points.shape[:-1])

    def __len__(self) -> int:
        return len(self.items)

    def blocks(self, size: int) -> Iterator["Places"]:
        for start in range(0, max(len(self), 1), size):
            items = self.items[start : start + size]
            yield Places(items, (len(items),))

    def shapes(self, numbers: np.ndarray) -> list[Shape]:
        """The places with these numbers, as shapes. Points count at their binary values."""
        return [item if isinstance(item := self.items[i], Shape) else Point(item) for i in numbers]

    def read(self, evaluator: Evaluator, chart: FloatFrame, degree: int) -> np.ndarray:
        """One row a place, for polynomials of this degree. It is nan for a point that is not finite."""
        with np.errstate(over="ignore", invalid="ignore"):
            if not isinstance(self.items, np.ndarray):
                return _means(evaluator, chart.frame, self.items, degree)
            rows = _in_blocks(evaluator, chart.local(self.items))
        rows[~np.isfinite(self.items).all(axis=1)] = np.nan
        return rows

    def arranged(self, rows: np.ndarray) -> Any:
        """One row a place, in the layout that the places came in. A single number is a float."""
        result = rows.reshape(self.layout + rows.shape[1:])
        return result if result.ndim else float(result)


def _in_blocks(evaluator: Evaluator, points: np.ndarray) -> np.ndarray:
    starts = range(0, max(points.shape[1], 1), _NODES_AT_ONCE)
    return np.concatenate([evaluator(points[:, start : start + _NODES_AT_ONCE]) for start in starts])


def _means(evaluator: Evaluator, frame: Frame, shapes: Sequence[Shape], degree: int) -> np.ndarray:
    """The means over the shapes. They are moved into the frame before rounding, so a distant origin costs nothing."""
    n = shapes[0].dimension
    size = evaluator(np.zeros((n, 1))).shape[1]

    def sums(nodes: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return np.asarray(weights @ _in_blocks(evaluator, nodes.reshape(n, -1)).reshape(-1, len(weights), size))

    return batch_cubature(frame.pull_floats(shapes), len(shapes), size, degree, sums, _NODES_AT_ONCE)[0]


def _checked(shapes: Sequence[Any], dimension: int) -> Sequence[Shape]:
    for number, shape in enumerate(shapes, 1):
        if not isinstance(shape, Shape):
            raise InputError(f"item {number} among the shapes is no shape: write a point as hs.Point(coordinates)")
        if shape.dimension != dimension:
            raise InputError(f"shape {number} has dimension {shape.dimension}, but the supports have {dimension}")
        if shape.free_symbols:
            raise InputError(f"shape {number} holds the symbol {min(map(str, shape.free_symbols))}: this needs numbers")
    return shapes


def as_points(coordinates: tuple[Any, ...], dimension: int) -> np.ndarray:
    """An array with the coordinates along its last axis."""
    try:
        arrays = [np.asarray(as_array(coordinate)) for coordinate in coordinates]
        if any(array.dtype.kind == "c" for array in arrays):
            raise TypeError
        arrays = list(np.broadcast_arrays(*(array.astype(float) for array in arrays)))
    except (TypeError, ValueError):
        raise InputError(
            "coordinates must be real numbers, or arrays whose shapes go together; for symbols use to_sympy()"
        ) from None
    if len(arrays) == dimension:
        return np.stack(arrays, axis=-1)
    if len(arrays) == 1 and (arrays[0].shape[-1:] == (dimension,) or arrays[0].shape == (0,)):
        return arrays[0] if arrays[0].shape != (0,) else np.empty((0, dimension))
    transposed = len(arrays) == 1 and arrays[0].ndim == 2 and len(arrays[0]) == dimension
    raise InputError(
        f"pass {dimension} coordinates, or one array of points whose last axis has length {dimension}"
        + ": if each column of this one is a point, transpose it" * transposed
    )


# ----------------------------------------------------------------------------------------------------------------------
# Expansions, on one frame or on several.


@dataclass(frozen=True, eq=False)
class Patch:
    """Expansions, one a column of ``coefficients``, in the coordinates matrix·y + shift, for y in an outer frame."""

    basis: Basis
    coefficients: np.ndarray
    matrix: np.ndarray
    shift: np.ndarray

    @classmethod
    def on(cls, frame: Frame, outer: Frame, basis: Basis, coefficients: np.ndarray) -> Self:
        if frame is outer:
            return cls(basis, coefficients, np.eye(basis.dimension), np.zeros(basis.dimension))
        with at_precision(512):
            (inverse, shift), (matrix, offset) = frame.inverse_map(), outer.forward_map()
            return cls(basis, coefficients, to_floats(inverse @ matrix), to_floats(inverse @ offset + shift))

    @cached_property
    def size(self) -> float:
        return float(np.abs(self.coefficients).sum())

    @cached_property
    def spread(self) -> float:
        """By how much independent errors of size 1 in the basis functions move the expansions, added up over them."""
        return float(np.hypot.reduce(np.abs(self.coefficients).sum(axis=1)))

    @cached_property
    def used(self) -> np.ndarray:
        """The basis functions that occur. Far away the others may overflow."""
        return np.flatnonzero(self.coefficients.any(axis=1))

    def local(self, points: np.ndarray) -> np.ndarray:
        return np.asarray(self.matrix @ points + self.shift[:, None])

    def rows(self, points: np.ndarray) -> np.ndarray:
        """The values of the basis functions that are used."""
        return basis_rows(self.basis, self.local(points))[:, self.used]

    def values(self, points: np.ndarray) -> np.ndarray:
        local = self.local(points)
        if np.isrealobj(local) and (self.basis.cell.gauge(local) <= 1).all():  # quicker than the recurrence
            return np.asarray(self.basis.columns(local).T @ self.coefficients)
        return np.asarray(self.rows(points) @ self.coefficients[self.used])

    def absolute_sums(self, points: np.ndarray) -> np.ndarray:
        """The sum of the absolute values of the expansions, at points of the patch's frame."""
        sums = absolute_sums(self.basis, self.coefficients, self.local(points))
        return np.where(sums > 4 * UNIT * self.size, sums, np.nan)


@dataclass(frozen=True, eq=False)
class Expansion:
    """The same polynomials on a frame about the whole region, and perhaps on parts of it too.

    Rounding errors are in proportion to a patch's size, and grow outside it as a Chebyshev polynomial does. So a point
    takes the patch that promises the least. ``precise`` is the first column of the first patch before it was rounded.
    """

    frame: Frame
    patches: tuple[Patch, ...]
    precise: tuple[Fraction, ...] | None = None

    @classmethod
    def on(cls, frame: Frame, basis: Basis, coefficients: np.ndarray) -> Self:
        return cls(frame, (Patch.on(frame, frame, basis, coefficients),))

    @cached_property
    def chart(self) -> FloatFrame:
        return FloatFrame.of(self.frame)

    @property
    def first_column(self) -> np.ndarray:
        return np.array(self.precise)[:, None] if self.precise else self.patches[0].coefficients[:, :1]

    def values(self, points: np.ndarray) -> np.ndarray:
        """An `Evaluator` on the frame."""
        return self._piecewise(Patch.values, points, self.patches[0].basis.degree)

    def absolute_sums(self, points: np.ndarray) -> np.ndarray:
        """λ at points of the region, one a row, if these are the ℓ_i. It is nan where it may be all rounding."""
        return self._piecewise(Patch.absolute_sums, self.chart.local(points), 1e12)

    def _piecewise(self, action: Callable[..., np.ndarray], points: np.ndarray, growth: float) -> np.ndarray:
        if len(self.patches) == 1 or not points.size:
            return action(self.patches[0], points)
        best, least = np.zeros(points.shape[1], int), np.full(points.shape[1], np.inf)
        for number, patch in enumerate(self.patches):
            reach = patch.basis.cell.gauge(patch.local(points.real))
            error = np.log(patch.size + 1e-300) + growth * np.arccosh(np.maximum(reach, 1))
            best[error < least], least = number, np.minimum(error, least)
        parts = np.concatenate([action(self.patches[number], points[:, best == number]) for number in np.unique(best)])
        return np.asarray(parts[np.argsort(np.argsort(best, kind="stable"))])
