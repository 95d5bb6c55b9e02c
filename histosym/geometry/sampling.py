"""Float64 meshes and membership tests, for estimates and pictures. No proof uses them."""

import numpy as np

from histosym.geometry.cubature import float_map
from histosym.geometry.shapes import Shape


def _reference_mesh(reference: str, dimension: int, per_side: int) -> np.ndarray:
    x = np.cos(np.linspace(np.pi, 0, per_side)) if per_side > 1 else np.zeros(1)
    scale = {"cube": np.ones_like(x), "ball": np.sqrt(1 - x * x), "simplex": (1 - x) / 2}[reference]
    x = (1 + x) / 2 if reference == "simplex" else x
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
        parts.append(_reference_mesh(piece.reference, domain.dimension, per_side) @ matrix.T + offset)
    return np.vstack(parts)


def gauge(reference: str, points: np.ndarray) -> np.ndarray:
    """By how much the reference shape must be scaled about its centroid to hold each point (one a column)."""
    if reference == "ball":
        return np.sqrt((points * points).sum(axis=0))
    if reference == "cube":
        return np.abs(points).max(axis=0)
    return 1 - (len(points) + 1) * np.minimum(points.min(axis=0), 1 - points.sum(axis=0))


def contains(shape: Shape, points: np.ndarray) -> np.ndarray:
    """For each point (one a row), whether it is in the shape up to rounding."""
    points = np.asarray(points, float).reshape(-1, shape.dimension)
    inside = np.zeros(len(points), bool)
    for piece in shape.pieces:
        matrix, offset = float_map(piece)
        if piece.reference == "point":
            inside |= (points == offset).all(axis=1)
        else:
            inside |= gauge(piece.reference, np.linalg.solve(matrix, (points - offset).T)) <= 1 + 1e-12
    return inside


def bounding_box(*shapes: Shape) -> tuple[np.ndarray, np.ndarray]:
    """The lower and the upper corner."""
    ends = []
    for piece in (piece for shape in shapes for piece in shape.pieces):
        matrix, offset = float_map(piece)
        if piece.reference == "simplex":
            ends += [offset, *(offset + matrix.T)]
        else:
            half = np.hypot.reduce(np.abs(matrix), axis=1) if piece.reference == "ball" else np.abs(matrix).sum(axis=1)
            ends += [offset - half, offset + half]
    return np.min(ends, axis=0), np.max(ends, axis=0)
