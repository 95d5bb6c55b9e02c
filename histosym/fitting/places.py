"""Where polynomials are read: their values at points or their means over shapes, or those of their gradients."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from histosym.errors import InputError, UndecidedError
from histosym.geometry import Configuration, Point, Shape
from histosym.geometry.cubature import rule_size, unit_rule
from histosym.numbers.exact import as_array
from histosym.spaces.frame import Frame, place

#: Takes points of a frame, one a column, real or complex. Gives entry [p, k] for polynomial k at point p.
Evaluator = Callable[[np.ndarray], np.ndarray]

_STEP = 2.0**-200
_LARGEST_RULE = 200_000
_NODES_AT_ONCE = 2048


@dataclass(frozen=True, eq=False)
class Chart:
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
        """Along one of the user's axes. An imaginary step takes no difference, so nothing cancels."""
        length = np.abs(self.matrix[:, axis]).max()
        step = 1j * _STEP * (self.matrix[:, [axis]] / length)
        return lambda points: evaluator(points + step).imag / _STEP * length


@dataclass(frozen=True, eq=False)
class Places:
    """``items`` is an array with one point a row, or a list of shapes. A result for them has the shape ``layout``."""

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
        """Points count at their binary values."""
        return [item if isinstance(item := self.items[i], Shape) else Point(item) for i in numbers]

    def read(self, evaluator: Evaluator, chart: Chart, degree: int) -> np.ndarray:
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
    """The shapes are moved into the frame before they are rounded, so a distant origin costs nothing."""
    n = shapes[0].dimension
    means = np.zeros((len(shapes), evaluator(np.zeros((n, 1))).shape[1]))
    for batch in frame.pull_floats(shapes):
        if rule_size(batch.cell.name, batch.cell_dimension, degree) > _LARGEST_RULE:
            raise UndecidedError(f"float64 means of degree {degree} cost too much in this dimension")
        nodes, weights = unit_rule(batch.cell.name, batch.cell_dimension, degree)
        step = max(1, _NODES_AT_ONCE // len(weights))
        for start in range(0, len(batch.owners), step):
            pieces = slice(start, start + step)
            values = _in_blocks(evaluator, place(batch, nodes, pieces).reshape(n, -1))
            rows = weights @ values.reshape(-1, len(weights), means.shape[1])
            np.add.at(means, batch.owners[pieces], rows if batch.share is None else rows * batch.share[pieces, None])
    return means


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
