"""Float64 views of shapes in any dimension: their bounding box, and points spread over them."""

from collections.abc import Iterable

import numpy as np

from histosym.errors import InputError
from histosym.geometry import Ball, Box, Configuration, Shape
from histosym.geometry.cubature import float_map
from histosym.geometry.sampling import bounding_box
from histosym.geometry.unit_cells import BALL, CUBE, SIMPLEX, UnitCell
from histosym.numbers.balls import approximate, enclose


def require_float_range(*shapes: Shape) -> None:
    """Refuse shapes whose extent float64 cannot tell from nothing, or cannot hold.

    Points may all be the same, and edges and faces may all lie in one line or plane.
    """
    with np.errstate(all="ignore"):
        low, high = bounding_box(*shapes)
        distance, width = np.abs([low, high]).max(axis=0), high - low
    resolved_axes = (width > 1e-13 * np.maximum(distance, 1e-130)).sum()
    if resolved_axes < max(shape.own_dimension for shape in shapes) or not (distance < 1e150).all():
        raise InputError("the layout is too large, too small or too far from the origin for float64: shift or scale it")


def box_about(config: Configuration) -> Shape:
    """What stands in for a missing domain where only a place to work in is needed."""
    require_float_range(*config.supports)
    low, high = bounding_box(*config.supports)
    pad = np.where(
        high - low > 1e-13 * np.maximum(np.abs(low), 1e-130),
        0,
        max((high - low).max(), 1e-3 * np.abs(low).max()) / 2 or 1,
    )
    return Box(low - pad, high + pad)


def tight_region(config: Configuration) -> Shape:
    """Where to make a basis orthonormal: the domain, unless a box or a ball about the supports is much smaller.

    A polynomial that is modest on the supports is huge far from them, and a basis for there would lose it.
    """
    box = box_about(config)
    low, high = bounding_box(box)
    middle, centers = (low + high) / 2, config.centers()
    margin = min((high - centers.max(axis=0)).max(), (centers.min(axis=0) - low).max())
    radius = max(np.hypot.reduce(np.abs(centers - middle), axis=1).max() + margin, (high - low).max() / 2)
    regions = [(box, 1.0), (Ball(middle, radius), 1.0)] + ([(config.domain, 0.5)] if config.domain else [])
    return min(regions, key=lambda pair: float((enclose(pair[0].measure) * pair[1]).log()))[0]


def _spread(count: int, dimension: int) -> np.ndarray:
    """A Kronecker sequence in the unit cube, whose steps are inverse powers of the root of t^(n+1) = t + 1."""
    root = 1.0
    for _ in range(100):
        root = (1 + root) ** (1 / (dimension + 1))
    return (0.5 + np.arange(1, count + 1)[:, None] * root ** -np.arange(1.0, dimension + 1)) % 1


def _on_sphere(count: int, dimension: int) -> np.ndarray:
    """Evenly spread points of the half of the unit sphere in dimension + 1 on which the last coordinate is positive."""
    from scipy.special import betaincinv

    cube = _spread(count, dimension)
    points, rest = np.empty((count, dimension + 1)), np.ones(count)
    for axis in range(dimension):
        half = (dimension - axis) / 2
        height = 2 * betaincinv(half, half, cube[:, axis]) - 1
        points[:, axis], rest = rest * height, rest * np.sqrt(1 - height * height)
    points[:, -1] = rest
    return points


def _in_cell(cell: UnitCell, dimension: int, count: int) -> np.ndarray:
    if cell is CUBE:
        return np.cos(np.pi * _spread(count, dimension))
    if cell not in (BALL, SIMPLEX):
        raise TypeError(f"points cannot be scattered over {cell}")
    return _on_sphere(count, dimension)[:, :dimension] ** (1 if cell is BALL else 2)


def _shares(shares: Iterable[float], count: int) -> list[int]:
    """Thin pieces get more than their share of the area: they hold the corners."""
    weights = np.sqrt(list(shares))
    return [int(part) for part in np.ceil(count * weights / weights.sum())]


def scatter(domain: Shape, count: int, shrink: float = 1) -> np.ndarray:
    """About ``count`` quasi-random points, one a row, that crowd toward the boundary as Chebyshev points do.

    ``shrink`` draws those of each piece toward its centroid.
    """
    parts = []
    for piece, part in zip(domain.pieces, _shares((approximate(p.share) for p in domain.pieces), count), strict=True):
        matrix, offset = float_map(piece)
        k = matrix.shape[1]
        local = shrink * _in_cell(piece.cell, k, part) + (1 - shrink) * float(piece.cell.centroid(k))
        parts.append(local @ matrix.T + offset)
    return np.vstack(parts)
