"""Float64 meshes, membership tests and regions about shapes, for estimates, fits and pictures. No proof uses them."""

from collections.abc import Iterable, Sequence

import numpy as np

from histosym.errors import InputError
from histosym.geometry.cells import BALL, CUBE, SIMPLEX, UNIT_CELLS, UnitCell
from histosym.geometry.cubature import float_map
from histosym.geometry.shapes import Annulus, Ball, Box, Shape
from histosym.numbers.balls import approximate
from histosym.numbers.enclosing import enclose
from histosym.numbers.exact import as_array

_ROUNDING = 1e-12


def _unit_mesh(cell: UnitCell, dimension: int, per_side: int) -> np.ndarray:
    x, scale = cell.section(np.cos(np.linspace(np.pi, 0, per_side)) if per_side > 1 else np.zeros(1))
    points = np.empty((1, 0))
    for axes in range(dimension):
        sections = (scale[:, None, None] * points).reshape(per_side * len(points), axes)
        points = np.column_stack([np.repeat(x, len(points)), sections])
    return points


def _past_the_hole(domain: Shape, points: np.ndarray) -> np.ndarray:
    """Points of the domain's hull, moved along their rays so that they fill an annulus and line its hole."""
    if not isinstance(domain, Annulus):
        return points
    center, inner = np.array(list(map(approximate, domain.center))), approximate(domain.inner)
    rays, outer = points - center, approximate(domain.outer)
    radii = np.hypot.reduce(np.abs(rays), axis=1, keepdims=True)
    rays[radii[:, 0] == 0, 0] = outer
    lengths = np.where(radii == 0, outer, radii)
    return np.asarray(
        center + rays / lengths * (inner + (outer - inner) * np.maximum(1.25 * (radii / outer) ** 2 - 0.25, 0))
    )


def mesh(domain: Shape, per_side: int) -> np.ndarray:
    """Points of the closed domain: Chebyshev–Lobatto points along each chord of each piece.

    On an annulus they are those of its disc, moved out of the hole along their rays.

    Parameters
    ----------
    domain : Shape
        A shape without symbols.
    per_side : int
        The number of points along a chord.

    Returns
    -------
    numpy.ndarray
        One point a row, per_sideⁿ of them for each piece.

    Examples
    --------
    >>> from histosym.geometry import Box
    >>> mesh(Box(0, 2), 3).round(12).tolist()
    [[0.0], [1.0], [2.0]]
    """
    parts = []
    for piece in domain.hull.pieces:
        matrix, offset = float_map(piece)
        parts.append(_unit_mesh(piece.cell, matrix.shape[1], per_side) @ matrix.T + offset)
    return _past_the_hole(domain, np.vstack(parts))


def gauge(reference: str, points: np.ndarray) -> np.ndarray:
    """`UnitCell.gauge`, for the cell of this name."""
    return UNIT_CELLS[reference].gauge(points)


def contains(shape: Shape, points: np.ndarray) -> np.ndarray:
    """For each point (one a row), whether it is in the shape up to rounding."""
    points = np.asarray(as_array(points), float).reshape(-1, shape.dimension)
    inside = np.zeros(len(points), bool)
    for piece in shape.hull.pieces:
        matrix, offset = float_map(piece)
        moved = (points - offset).T
        if matrix.shape[1] == len(matrix) and matrix.any():
            inside |= piece.cell.gauge(np.linalg.solve(matrix, moved)) <= 1 + _ROUNDING
        else:  # a point, an edge or a face
            local = np.linalg.pinv(matrix) @ moved
            on_flat = np.abs(matrix @ local - moved).max(axis=0) <= _ROUNDING * np.abs(matrix).max()
            inside |= on_flat & (piece.cell.gauge(local) <= 1 + _ROUNDING)
    if isinstance(shape, Annulus):
        inside &= np.hypot.reduce(np.abs(moved), axis=0) >= approximate(shape.inner) * (1 - _ROUNDING)
    return inside


def bounding_box(*shapes: Shape) -> tuple[np.ndarray, np.ndarray]:
    """The lower and the upper corner of the least box along the axes that holds the shapes."""
    ends = []
    for piece in (piece for shape in shapes for piece in shape.hull.pieces):
        matrix, offset = float_map(piece)
        ends += [offset - piece.cell.extent(-matrix), offset + piece.cell.extent(matrix)]
    return np.min(ends, axis=0), np.max(ends, axis=0)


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


def box_about(shapes: Sequence[Shape]) -> Shape:
    """A box about the shapes, which stands in for a missing domain where only a place to work in is needed."""
    require_float_range(*shapes)
    low, high = bounding_box(*shapes)
    has_width = high - low > 1e-13 * np.maximum(np.abs(low), 1e-130)
    pad = np.where(has_width, 0, max((high - low).max(), 1e-3 * np.abs(low).max()) / 2 or 1)
    return Box(low - pad, high + pad)


def tight_region(shapes: Sequence[Shape], domain: Shape | None) -> Shape:
    """Where to make a basis orthonormal: the domain, unless a box or a ball about the supports is much smaller.

    A polynomial that is modest on the supports is huge far from them, and a basis for there would lose it.
    """
    box = box_about(shapes)
    low, high = bounding_box(box)
    middle, centers = (low + high) / 2, np.array([list(map(approximate, shape.centroid)) for shape in shapes])
    margin = min((high - centers.max(axis=0)).max(), (centers.min(axis=0) - low).max())
    radius = max(np.hypot.reduce(np.abs(centers - middle), axis=1).max() + margin, (high - low).max() / 2)
    regions = [(box, 1.0), (Ball(middle, radius), 1.0)] + ([(domain.hull, 0.5)] if domain and domain.is_solid else [])
    return min(regions, key=lambda pair: float((enclose(pair[0].measure) * pair[1]).log()))[0]


# ----------------------------------------------------------------------------------------------------------------------
# Quasi-random points, for any dimension.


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
    """How many of ``count`` points each piece gets. Thin ones get more than their share, since they hold corners."""
    weights = np.sqrt(list(shares))
    return [int(part) for part in np.ceil(count * weights / weights.sum())]


def scatter(domain: Shape, count: int, shrink: float = 1) -> np.ndarray:
    """About ``count`` quasi-random points, one a row, that crowd toward the boundary as Chebyshev points do.

    ``shrink`` draws those of each piece toward its centroid.
    """
    parts, pieces = [], domain.hull.pieces
    for piece, part in zip(pieces, _shares((approximate(p.share) for p in pieces), count), strict=True):
        matrix, offset = float_map(piece)
        k = matrix.shape[1]
        local = shrink * _in_cell(piece.cell, k, part) + (1 - shrink) * float(piece.cell.centroid(k))
        parts.append(local @ matrix.T + offset)
    return _past_the_hole(domain, np.vstack(parts))
