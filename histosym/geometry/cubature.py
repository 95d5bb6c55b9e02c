"""Positive product rules that give the means of polynomials exactly, with nodes and weights correctly rounded."""

from functools import lru_cache
from math import prod

import numpy as np
from flint import arb

from histosym.errors import UndecidedError
from histosym.geometry.shapes import Piece, Shape
from histosym.geometry.unit_cells import UNIT_CELLS
from histosym.numbers.balls import approximate
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import to_floats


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


def float_map(piece: Piece) -> tuple[np.ndarray, np.ndarray]:
    """The matrix and the offset of a piece in float64."""
    matrix = np.array([[approximate(entry) for entry in row] for row in piece.matrix])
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


reference_rule = unit_rule  # its released name
