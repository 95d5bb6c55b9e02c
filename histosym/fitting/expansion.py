"""Polynomials in a basis that is orthonormal on a frame, evaluated in float64 at any point."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from typing import Any, Self

import numpy as np
import sympy
from flint import arb, arb_mat

from histosym.assembly import matrix
from histosym.assembly.floats import absolute_sums, evaluate
from histosym.configuration import Configuration
from histosym.errors import InputError, UndecidedError
from histosym.functionals import Datum, Functional, are_tiled_means, as_functional, require_components, shape_of
from histosym.geometry import Point, Shape
from histosym.geometry.cells import CUBE
from histosym.geometry.cubature import batch_cubature
from histosym.lebesgue.proof.precise import working_precision
from histosym.numbers.enclosing import enclose
from histosym.numbers.exact import as_array
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import UNIT, entries, largest, to_floats
from histosym.spaces.basis import Basis, Family
from histosym.spaces.frame import Frame
from histosym.spaces.monomials import Exponent, LowerSet, exponents, in_component, shifted

# ----------------------------------------------------------------------------------------------------------------------
# The orthonormal bases at any points, real or complex. `Basis.columns` works through angles, so only in its cell.


@dataclass(frozen=True)
class Monomials:
    """Some monomials of a frame's coordinates. They stand in for the orthonormal basis where that would be huge."""

    powers: tuple[Exponent, ...]
    cell = CUBE

    @property
    def dimension(self) -> int:
        return len(self.powers[0])

    @property
    def degree(self) -> int:
        return max(map(sum, self.powers))

    def columns(self, points: np.ndarray) -> np.ndarray:
        """Entry [j, p] is monomial j at points[:, p]. It squares, as `pow` could lose a tiny imaginary part."""
        result = np.ones((len(self.powers), points.shape[1]), points.dtype)
        for square, powers in zip(points, np.array(self.powers).T, strict=True):
            for bit in range(int(powers.max()).bit_length()):
                square = square * square if bit else square
                result[(powers >> bit) % 2 == 1] *= square
        return result


def powers_of(basis: Basis | Monomials) -> Sequence[Exponent]:
    """The monomials in which the basis is written."""
    return basis.powers if isinstance(basis, Monomials) else exponents(basis.dimension, basis.degree)


def basis_rows(basis: Basis | Monomials, points: np.ndarray) -> np.ndarray:
    """Entry [p, j] is function j at points[:, p]."""
    if isinstance(basis, Monomials):
        return basis.columns(points).T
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
# Where polynomials are read: their values at points, their means over shapes or any other data, or those of gradients.

#: Takes points of a frame, one a column, real or complex. Gives entry [p, k] for polynomial k at point p.
Evaluator = Callable[[np.ndarray], np.ndarray]

_STEP = 2.0**-200
_NODES_AT_ONCE = 2048
_MOST_BITS = 2**15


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
    """Where polynomials are read: at points, as means over shapes, or by other functionals.

    ``items`` is an array with one point a row, or a list of data. A result for them has the shape ``layout``.
    """

    items: np.ndarray | Sequence[Datum]
    layout: tuple[int, ...]

    @classmethod
    def of(cls, arguments: tuple[Any, ...], dimension: int, components: int = 1) -> Self:
        """From a datum, several data, one array with the coordinates along its last axis, or one for each."""
        arguments = tuple(map(as_array, arguments))
        first = arguments[0] if len(arguments) == 1 else None
        first = first.data if isinstance(first, Configuration) else first
        first = list(first) if isinstance(first, Iterator) else first
        if isinstance(first, Datum):
            return cls(_checked([first], dimension, components), ())
        if isinstance(first, list | tuple | np.ndarray) and getattr(first, "dtype", object) == np.dtype(object):
            items = first.ravel().tolist() if isinstance(first, np.ndarray) else first
            if any(isinstance(item, Datum) for item in items):
                return cls(_checked(items, dimension, components), getattr(first, "shape", (len(items),)))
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

    def data(self, numbers: np.ndarray) -> list[Datum]:
        """The places with these numbers, as data. Points count at their binary values."""
        return [item if isinstance(item := self.items[i], Datum) else Point(item) for i in numbers]

    @property
    def is_plain(self) -> bool:
        """Whether `read` applies, because all are points or plain means over shapes without a hole."""
        return isinstance(self.items, np.ndarray) or are_tiled_means(self.items)

    def read(self, evaluator: Evaluator, chart: FloatFrame, degree: int) -> np.ndarray:
        """One row a place, for polynomials of this degree. It is nan for a point that is not finite."""
        with np.errstate(over="ignore", invalid="ignore"):
            if not isinstance(self.items, np.ndarray):
                return _means(evaluator, chart.frame, list(map(shape_of, self.items)), degree)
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


def monomial_rows(data: Sequence[Datum], powers: Sequence[Exponent], frame: Frame, axis: int | None) -> np.ndarray:
    """Balls for the data of the frame's monomials, or of their derivatives along one of the user's axes.

    Entry [i, k, j] is datum i of monomial j in component k. There are as many components as the data name, or one.
    """
    count = max(1, *(datum.components if isinstance(datum, Functional) else 0 for datum in data))
    lower = LowerSet.dividing(len(powers[0]), [tuple((alpha, sympy.S.One) for alpha in powers)])
    columns = [((in_component(alpha, k, count), sympy.S.One),) for k in range(count) for alpha in lower.exponents]
    rows = matrix(data, columns, enclose, frame).reshape(len(data), count, -1)
    if axis is None:
        return np.asarray(rows[:, :, [lower.place[alpha] for alpha in powers]])
    direction, result = frame.inverse_map()[0][:, axis], np.full((len(data), count, len(powers)), arb(0))
    for column, alpha in enumerate(powers):
        for j in np.flatnonzero(alpha):
            quotient = lower.place[shifted(alpha, int(j), -1)]
            result[:, :, column] += rows[:, :, quotient] * (alpha[j] * direction[j])
    return result


def rounded_rows(data: Sequence[Datum], basis: Basis | Monomials, frame: Frame, axis: int | None = None) -> np.ndarray:
    """As `monomial_rows`, for the functions of the basis. They are formed in Arb and rounded to float64."""
    precision = working_precision(30, basis.degree)
    while precision <= _MOST_BITS:
        with at_precision(precision):
            rows = monomial_rows(data, powers_of(basis), frame, axis)
            if isinstance(basis, Basis):
                flat = arb_mat(rows.reshape(-1, basis.size).tolist())
                rows = entries(flat * arb_mat(basis.to_monomials)).reshape(rows.shape)
            if (
                rows.sum().is_finite()
                and rows.sum().rad() <= largest(rows[:, :, :: rows.shape[2] // 8 + 1]).max(1) * 2.0**-120
            ):
                return to_floats(rows)
        precision *= 2
    raise UndecidedError(f"the means cannot be found with {_MOST_BITS} bits")


def _checked(data: Sequence[Any], dimension: int, components: int) -> Sequence[Datum]:
    for number, datum in enumerate(data, 1):
        if not isinstance(datum, Datum):
            raise InputError(f"item {number} among the shapes is no shape: write a point as hs.Point(coordinates)")
        if datum.dimension != dimension:
            raise InputError(f"shape {number} has dimension {datum.dimension}, but the supports have {dimension}")
        if datum.free_symbols:
            raise InputError(f"shape {number} holds the symbol {min(map(str, datum.free_symbols))}: this needs numbers")
    if _name_components(data):
        require_components(list(map(as_functional, data)), components)
    return data


def _name_components(data: Sequence[Datum]) -> bool:
    """Whether the data take a field to one number. Those that speak of u apply to each component."""
    return any(isinstance(datum, Functional) and not datum.is_mean and datum.components for datum in data)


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

_DIRECTIONS, _CLIMBS, _CLIMBING_STEPS = 48, 8, 6


def largest_signed_sums(vectors: np.ndarray) -> np.ndarray:
    """For entry [p, k, j] the component k of vector j at place p: the largest ‖Σ ±v_j‖₂ at each place.

    In the plane a line divides the signs, and all are tried. Above it this climbs from the best of many directions, and
    so gives an estimate from below.

    >>> largest_signed_sums(np.array([[[3.0, 0, -1], [0, 3, 0]]]))
    array([5.])
    """
    if (count := vectors.shape[1]) == 2:
        plane = vectors[:, 0] + 1j * vectors[:, 1]
        plane = np.where((plane.imag < 0) | ((plane.imag == 0) & (plane.real < 0)), -plane, plane)
        sums = np.take_along_axis(plane, np.argsort(np.abs(np.angle(plane)), axis=1), axis=1).cumsum(axis=1)
        return np.asarray(np.abs(sums[:, -1:] - 2 * sums).max(axis=1))
    starts = np.vstack([np.eye(count), np.random.default_rng(0).normal(size=(_DIRECTIONS, count))])
    starts /= np.linalg.norm(starts, axis=1, keepdims=True)
    reach = np.column_stack([np.abs(start @ vectors).sum(axis=1) for start in starts])
    sums, sizes = starts[np.argsort(-reach, axis=1)[:, :_CLIMBS]], np.abs(vectors).max(axis=(1, 2))[:, None, None]
    scaled = vectors / np.where(sizes > 0, sizes, 1)
    for _ in range(_CLIMBING_STEPS):
        sums = np.copysign(1, sums @ scaled) @ scaled.transpose(0, 2, 1)
    return np.asarray(np.linalg.norm(sums, axis=2).max(axis=1) * sizes.ravel())


@dataclass(frozen=True, eq=False)
class Patch:
    """Expansions, one a column of ``coefficients``, in the coordinates matrix·y + shift, for y in an outer frame.

    For fields, the columns are the first components of all of them, then the second, and so on.
    """

    basis: Basis | Monomials
    coefficients: np.ndarray
    matrix: np.ndarray
    shift: np.ndarray

    @classmethod
    def on(cls, frame: Frame, outer: Frame, basis: Basis | Monomials, coefficients: np.ndarray) -> Self:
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

    def absolute_sums(self, points: np.ndarray, components: int) -> np.ndarray:
        """The largest size of a signed sum of the expansions, at points of the patch's frame."""
        basis: Any = self.basis
        if components == 1:
            sums = absolute_sums(basis, self.coefficients, self.local(points))
        else:
            shape = -1, components, self.coefficients.shape[1] // components
            blocks = evaluate(basis, self.coefficients, self.local(points))
            sums = np.concatenate([largest_signed_sums(block.T.reshape(shape)) for block in blocks])
        return np.where(sums > 4 * UNIT * self.size, sums, np.nan)


@dataclass(frozen=True, eq=False)
class Expansion:
    """The same polynomials on a frame about the whole region, and perhaps on parts of it too.

    Rounding errors are in proportion to a patch's size, and grow outside it as a Chebyshev polynomial does. So a point
    takes the patch that promises the least. ``precise`` is the first polynomial of the first patch before it was
    rounded, one component after the other.
    """

    frame: Frame
    patches: tuple[Patch, ...]
    precise: tuple[Fraction, ...] | None = None
    components: int = 1

    @classmethod
    def on(cls, frame: Frame, basis: Basis | Monomials, coefficients: np.ndarray, components: int = 1) -> Self:
        return cls(frame, (Patch.on(frame, frame, basis, coefficients),), None, components)

    @cached_property
    def chart(self) -> FloatFrame:
        return FloatFrame.of(self.frame)

    @property
    def first_column(self) -> np.ndarray:
        """The first polynomial; or the first field, with a column for each component."""
        if self.precise:
            return np.array(self.precise).reshape(self.components, -1).T
        coefficients = self.patches[0].coefficients
        return coefficients[:, :: coefficients.shape[1] // self.components]

    def read(self, places: Places, axis: int | None = None) -> np.ndarray:
        """Entry [place, j] is polynomial j there, or its derivative. For fields it is [place, component, j].

        Data that name components take a field to one number, as others do a polynomial.
        """
        patch = self.patches[0]
        if places.is_plain:
            evaluator = self.values if axis is None else self.chart.derivative(self.values, axis)
            return self.by_component(places.read(evaluator, self.chart, patch.basis.degree))
        data = list(places.items)
        rows = rounded_rows(data, patch.basis, self.frame, axis)
        if not _name_components(data):
            return self.by_component(rows[:, 0] @ patch.coefficients)
        blocks = np.hsplit(patch.coefficients, self.components)
        return np.asarray(sum(rows[:, k] @ blocks[k] for k in range(rows.shape[1])))

    def by_component(self, rows: np.ndarray) -> np.ndarray:
        """Values with one column for each of the patches' columns, arranged as `read` gives them."""
        return (
            rows if self.components == 1 else rows.reshape(len(rows), self.components, rows.shape[1] // self.components)
        )

    def values(self, points: np.ndarray) -> np.ndarray:
        """An `Evaluator` on the frame."""
        return self._piecewise(Patch.values, points, self.patches[0].basis.degree)

    def absolute_sums(self, points: np.ndarray) -> np.ndarray:
        """λ at points of the region, one a row, if these are the ℓ_i. It is nan where it may be all rounding."""
        return self._piecewise(partial(Patch.absolute_sums, components=self.components), self.chart.local(points), 1e12)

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
