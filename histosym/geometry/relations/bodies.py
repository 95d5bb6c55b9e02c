"""From shapes to convex bodies."""

from collections.abc import Iterable
from functools import lru_cache

from histosym.geometry.affine import diagonal, is_diagonal
from histosym.geometry.hull import convex_hull
from histosym.geometry.reals import Coordinates, minus, real, sign
from histosym.geometry.relations.body_types import AxisBox, Body, HullBody, RoundBody, SlantedBox
from histosym.geometry.shapes import Piece, Shape
from histosym.geometry.unit_cells import BALL, CUBE, POINT, SIMPLEX
from histosym.numbers.exact import Vector


@lru_cache(maxsize=2**16)
def _vertex(point: Vector) -> Coordinates:
    """Cached, so that cells which share a vertex hold one object, and know it by its id."""
    return tuple(map(real, point))


def hull(vertices: Iterable[Vector]) -> HullBody:
    return HullBody(list(map(_vertex, vertices)))


def body_of(piece: Piece) -> Body:
    """Corners are added up in SymPy, which gives back the numbers as they were typed. Those cancel without a test."""
    n, cell = len(piece.offset), piece.cell
    solid = len(piece.matrix[0]) == n
    if cell in (POINT, SIMPLEX):
        return hull([piece.offset] if cell is POINT else piece.corners())
    if cell is not CUBE and not (cell is BALL and solid):
        raise TypeError(f"containment and overlap are not known for this image of {cell}")
    if n == 1 or (cell is CUBE and solid and is_diagonal(piece.matrix)):
        ends = _vertex(piece.at([-1] * n)), _vertex(piece.at([1] * n))
        rising = [sign(side) > 0 for side in minus(ends[1], ends[0])]
        return AxisBox(*([ends[up == top][axis] for axis, up in enumerate(rising)] for top in (False, True)))
    center, matrix = _vertex(piece.offset), [list(map(real, row)) for row in piece.matrix]
    if cell is CUBE:
        return SlantedBox(center, matrix)
    is_ball = piece.matrix == diagonal(piece.matrix[0][:1] * n)
    return RoundBody(center, matrix, matrix[0][0] * sign(matrix[0][0]) if is_ball else None)


def bodies(shape: Shape) -> list[Body]:
    """Convex bodies that tile the shape."""
    if len(shape.pieces) > 1 and shape.is_convex and shape.is_solid and not shape.is_round:
        corners = shape.outline
        return [HullBody(list(map(_vertex, corners)), convex_hull(corners).facets)]
    return list(map(body_of, shape.pieces))
