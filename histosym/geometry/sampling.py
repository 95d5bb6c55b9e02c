"""Float64 meshes and membership tests, for estimates and pictures. No proof uses them."""

import numpy as np

from histosym.geometry.cubature import float_map
from histosym.geometry.shapes import Shape
from histosym.geometry.unit_cells import UNIT_CELLS, UnitCell
from histosym.numbers.exact import as_array

_ROUNDING = 1e-12


def _unit_mesh(cell: UnitCell, dimension: int, per_side: int) -> np.ndarray:
    x, scale = cell.section(np.cos(np.linspace(np.pi, 0, per_side)) if per_side > 1 else np.zeros(1))
    points = np.empty((1, 0))
    for axes in range(dimension):
        sections = (scale[:, None, None] * points).reshape(per_side * len(points), axes)
        points = np.column_stack([np.repeat(x, len(points)), sections])
    return points


def mesh(domain: Shape, per_side: int) -> np.ndarray:
    """per_sideⁿ points, one a row, in each piece of the closed domain: Chebyshev–Lobatto points along each chord."""
    parts = []
    for piece in domain.pieces:
        matrix, offset = float_map(piece)
        parts.append(_unit_mesh(piece.cell, matrix.shape[1], per_side) @ matrix.T + offset)
    return np.vstack(parts)


def gauge(reference: str, points: np.ndarray) -> np.ndarray:
    """`UnitCell.gauge`, for the cell of this name."""
    return UNIT_CELLS[reference].gauge(points)


def contains(shape: Shape, points: np.ndarray) -> np.ndarray:
    """For each point (one a row), whether it is in the shape up to rounding."""
    points = np.asarray(as_array(points), float).reshape(-1, shape.dimension)
    inside = np.zeros(len(points), bool)
    for piece in shape.pieces:
        matrix, offset = float_map(piece)
        moved = (points - offset).T
        if matrix.shape[1] == len(matrix) and matrix.any():
            inside |= piece.cell.gauge(np.linalg.solve(matrix, moved)) <= 1 + _ROUNDING
        else:  # a point, an edge or a face
            local = np.linalg.pinv(matrix) @ moved
            on_flat = np.abs(matrix @ local - moved).max(axis=0) <= _ROUNDING * np.abs(matrix).max()
            inside |= on_flat & (piece.cell.gauge(local) <= 1 + _ROUNDING)
    return inside


def bounding_box(*shapes: Shape) -> tuple[np.ndarray, np.ndarray]:
    """The lower and the upper corner."""
    ends = []
    for piece in (piece for shape in shapes for piece in shape.pieces):
        matrix, offset = float_map(piece)
        ends += [offset - piece.cell.extent(-matrix), offset + piece.cell.extent(matrix)]
    return np.min(ends, axis=0), np.max(ends, axis=0)
