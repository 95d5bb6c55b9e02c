"""Which supports are translates of one another, and which are balls, however they were written."""

from collections.abc import Sequence

import sympy

from histosym.geometry import AffineMap, Ball, Point, Polygon, Shape, Simplex
from histosym.numbers.exact import Matrix, Vector
from histosym.theorems.comparisons import compare, equal


def minus(a: Vector, b: Vector) -> Vector:
    return tuple(x - y for x, y in zip(a, b, strict=True))


def are_translates(a: Shape, b: Shape) -> bool:
    """Whether the two sets differ by a translation. Raises `UndecidedError` if that cannot be proved either way."""
    if isinstance(a, Ball) and isinstance(b, Ball):
        return compare(a.radius, b.radius) == 0
    (kind, marks), (other_kind, others) = _signature(a), _signature(b)
    if kind != other_kind or len(marks) != len(others):
        return False
    for mark in marks:
        match = mark if mark in others else next((other for other in others if equal(mark, other)), None)
        if match is None:
            return False
        others.remove(match)
    return True


def _signature(shape: Shape) -> tuple[str, list[Vector]]:
    """A kind, and vectors in no order, that fix the set up to translation."""
    piece = shape.pieces[0]
    if shape.dimension == 1 or piece.reference in ("point", "ball"):
        return "round", [sum(_gram(_half_axes(shape)), ())]
    if shape.dimension == 2:
        corners = [minus(corner, shape.centroid) for corner in outline(shape)]
        return "polygon", [start + end for start, end in zip(corners, corners[1:] + corners[:1], strict=True)]
    if isinstance(shape, Simplex):
        return "simplex", [minus(vertex, shape.centroid) for vertex in shape.vertices]
    return "cube", [tuple(x * y for x in edge for y in edge) for edge in zip(*piece.matrix, strict=True)]


def _half_axes(shape: Shape) -> Matrix:
    """The matrix that takes the unit ball to an ellipsoid, an interval or a point."""
    piece = shape.pieces[0]
    return ((piece.matrix[0][0] / 2,),) if piece.reference == "simplex" else piece.matrix


def _gram(matrix: Matrix) -> Matrix:
    return tuple(tuple(sympy.Add(*(x * y for x, y in zip(a, b, strict=True))) for b in matrix) for a in matrix)


def outline(shape: Shape) -> list[Vector]:
    """The true corners of a plane shape with straight sides, anticlockwise."""
    if isinstance(shape, Polygon | Simplex):
        corners = list(shape.vertices)
    else:
        piece = shape.pieces[0]
        corners = list(map(AffineMap(piece.matrix, piece.offset), [(-1, -1), (1, -1), (1, 1), (-1, 1)]))
    turns = zip(corners[-1:] + corners[:-1], corners, corners[1:] + corners[:1], strict=True)
    corners = [here for before, here, after in turns if compare(_cross(minus(here, before), minus(after, here)), 0)]
    return corners if compare(signed_area(corners), 0) > 0 else corners[::-1]


def signed_area(corners: list[Vector]) -> sympy.Expr:
    return sympy.Add(*map(_cross, corners, corners[1:] + corners[:1])) / 2


def _cross(a: Vector, b: Vector) -> sympy.Expr:
    return a[0] * b[1] - a[1] * b[0]


def rounding_map(supports: Sequence[Shape]) -> AffineMap | None:
    """The linear map that makes a ball of the first ellipsoid. None if there is none, or it is a ball already."""
    first = next((shape for shape in supports if shape.pieces[0].reference == "ball"), None)
    if first is None or squared_radius(first) is not None:
        return None
    return AffineMap(first.pieces[0].matrix).inverse()


def squared_radius(shape: Shape, mapping: AffineMap | None = None) -> sympy.Expr | None:
    """r² if the shape, or its image under ``mapping``, is a ball or a point (r = 0); else None."""
    if isinstance(shape, Point):
        return sympy.S.Zero
    if isinstance(shape, Ball) and mapping is None:
        return shape.radius**2
    if shape.dimension > 1 and shape.pieces[0].reference != "ball":
        return None
    gram = _gram(mapping.compose_linear(_half_axes(shape)) if mapping else _half_axes(shape))
    scalar = gram[0][0] * sympy.eye(shape.dimension)
    return gram[0][0] if equal(sum(gram, ()), tuple(scalar)) else None
