"""The pieces of many shapes as arrays, and the rules that average polynomials over them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from math import prod
from typing import Any, NamedTuple

import numpy as np
import sympy
from flint import arb

from histosym.errors import UndecidedError
from histosym.geometry.cells import UNIT_CELLS, UnitCell
from histosym.geometry.shapes import Piece, Shape
from histosym.numbers.balls import approximate
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import to_floats

# ----------------------------------------------------------------------------------------------------------------------
# The pieces of many shapes as arrays, in any arithmetic.

#: Takes an exact number into the ring. The ring needs +, - and *, among its elements and with Python integers.
Convert = Callable[[sympy.Expr], Any]


class Batch(NamedTuple):
    """Pieces with one unit cell of one dimension, with their numbers in a ring."""

    reference: str
    owners: np.ndarray  # the shape that each piece belongs to
    offset: np.ndarray  # [coordinate, piece]
    matrix: np.ndarray  # [row, column, piece]
    share: np.ndarray | None  # None if each piece is a whole shape

    @property
    def cell(self) -> UnitCell:
        return UNIT_CELLS[self.reference]

    @property
    def cell_dimension(self) -> int:
        return int(self.matrix.shape[1])


def object_array(values: list[Any], *shape: int) -> np.ndarray:
    return np.fromiter(values, dtype=object, count=len(values)).reshape(*shape)


def batches(shapes: Sequence[Shape], convert: Convert) -> Iterator[Batch]:
    """The pieces of the shapes, grouped by unit cell."""
    return batches_of([shape.pieces for shape in shapes], convert)


def batches_of(shapes: Sequence[tuple[Piece, ...]], convert: Convert) -> Iterator[Batch]:
    """`batches`, for shapes that are given by their pieces."""
    groups: dict[tuple[str, int, bool], list[tuple[int, Piece]]] = defaultdict(list)
    for owner, shape in enumerate(shapes):
        for piece in shape:
            groups[piece.reference, len(piece.matrix[0]), len(shape) > 1].append((owner, piece))
    n, zero = len(shapes[0][0].offset), convert(sympy.S.Zero)
    for (reference, k, shared), members in groups.items():
        pieces = [piece for _, piece in members]
        offset = [convert(piece.offset[i]) for i in range(n) for piece in pieces]
        entries = [piece.matrix[i][j] for i in range(n) for j in range(k) for piece in pieces]
        matrix = [zero if entry is sympy.S.Zero else convert(entry) for entry in entries]
        share = object_array([convert(piece.share) for piece in pieces], -1) if shared else None
        owners = np.array([owner for owner, _ in members])
        yield Batch(reference, owners, object_array(offset, n, -1), object_array(matrix, n, k, -1), share)


# ----------------------------------------------------------------------------------------------------------------------
# Positive product rules that give the means of polynomials exactly, with nodes and weights correctly rounded.

#: From nodes [coordinate, piece, node] and their weights, the weighted sums [piece, polynomial] of the values there.
Sums = Callable[[np.ndarray, np.ndarray], np.ndarray]

_LARGEST_RULE = 200_000


def rule_size(cell_name: str, dimension: int, degree: int) -> int:
    """How many nodes `unit_rule` has."""
    return prod(UNIT_CELLS[cell_name].axis_nodes(axes, degree) for axes in range(dimension))


@lru_cache(maxsize=64)
def unit_rule(cell_name: str, dimension: int, degree: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes (one a column) and weights on a unit cell, each within two roundings of the truth."""
    with at_precision(128):
        nodes, weights = np.empty((0, 1), object), np.array([arb(1)])
        for later_axes in range(dimension):
            x, weight, scale = np.array(UNIT_CELLS[cell_name].axis_rule(later_axes, degree)).T
            sections = (nodes[:, None, :] * scale[:, None]).reshape(later_axes, len(x) * len(weights))
            nodes = np.vstack([np.repeat(x, len(weights)), sections])
            weights = np.outer(weight / weight.sum(), weights).ravel()
        if not (nodes.sum().rad() < 2.0**-70 and all(weight.rel_accuracy_bits() > 70 for weight in weights)):
            raise UndecidedError(f"the cubature rule of degree {degree} could not be computed to float64's accuracy")
        return to_floats(nodes), to_floats(weights)


def place(batch: Batch, points: np.ndarray, pieces: slice = slice(None)) -> np.ndarray:
    """Entry [:, s, p] is the image under piece s of the point points[:, p] of its unit cell."""
    return batch.matrix[:, :, pieces].transpose(0, 2, 1) @ points + batch.offset[:, pieces, None]


def batch_cubature(
    groups: Sequence[Batch], count: int, size: int, degree: int, sums: Sums, nodes_at_once: int = 4096
) -> tuple[np.ndarray, int]:
    """The means of ``size`` polynomials of this degree over ``count`` shapes, whose pieces are given in float64.

    Returns the means, one row a shape, and a bound on the number of roundings that a value at a node goes through
    on its way into a mean. The proof of Λ rests on that bound: it counts the sum over the nodes of a piece, a product
    and a sum for each piece of a shape, and the roundings of a weight and a share.
    """
    means, roundings = np.zeros((count, size)), 0
    for batch in groups:
        if rule_size(batch.reference, batch.cell_dimension, degree) > _LARGEST_RULE:
            raise UndecidedError(f"float64 means of degree {degree} cost too much in this dimension")
        nodes, weights = unit_rule(batch.reference, batch.cell_dimension, degree)
        step = max(1, nodes_at_once // len(weights))
        for start in range(0, len(batch.owners), step):
            pieces = slice(start, start + step)
            rows = sums(place(batch, nodes, pieces), weights)
            if batch.share is None:
                means[batch.owners[pieces]] = rows
            else:
                np.add.at(means, batch.owners[pieces], rows * batch.share[pieces, None])
        roundings = max(roundings, len(weights) + 2 * int(np.bincount(batch.owners).max()) + 4)
    return means, roundings


def float_map(piece: Piece) -> tuple[np.ndarray, np.ndarray]:
    """The matrix and the offset of a piece in float64."""
    matrix = np.array([[0.0 if entry is sympy.S.Zero else approximate(entry) for entry in row] for row in piece.matrix])
    return matrix, np.array([approximate(entry) for entry in piece.offset])


def cubature(shape: Shape, degree: int) -> tuple[np.ndarray, np.ndarray]:
    """Points (one a row) and positive weights that give the mean over ``shape`` of any polynomial of this degree."""
    points, shares = [], []
    for piece in shape.pieces:
        nodes, weights = unit_rule(piece.reference, len(piece.matrix[0]), degree)
        matrix, offset = float_map(piece)
        points.append(nodes.T @ matrix.T + offset)
        shares.append(weights * approximate(piece.share))
    return np.vstack(points), np.concatenate(shares)
