"""Which supports are translates of one another, and which are balls, however they were written."""

from collections.abc import Sequence

import sympy

from histosym.errors import UndecidedError
from histosym.geometry import AffineMap, Shape
from histosym.geometry.affine import is_diagonal
from histosym.geometry.relations import same_set
from histosym.geometry.unit_cells import BALL
from histosym.numbers.exact import Matrix, Vector
from histosym.numbers.fields import is_zero
from histosym.theorems.comparisons import equal


def minus(a: Vector, b: Vector) -> Vector:
    return tuple(x - y for x, y in zip(a, b, strict=True))


def are_translates(a: Shape, b: Shape) -> bool:
    """Whether the two sets differ by a translation. Raises `UndecidedError` if that cannot be proved either way."""
    if are_written_alike(a, b):
        return True
    found = same_set(a, AffineMap.translation(minus(a.centroid, b.centroid))(b))
    if found is None:
        raise UndecidedError(f"cannot tell whether the {b.noun} is a translate of the {a.noun}")
    return found


def are_written_alike(a: Shape, b: Shape) -> bool:
    """Whether one shift takes each piece of ``a`` to that of ``b``, for all values of any symbols."""
    if [(p.cell, len(p.matrix[0])) for p in a.pieces] != [(p.cell, len(p.matrix[0])) for p in b.pieces]:
        return False
    return all(x == y or is_zero(x - y) for x, y in zip(_form(a), _form(b), strict=True))


def _form(shape: Shape) -> list[sympy.Expr]:
    first, *others = shape.pieces
    places = [x for piece in others for x in minus(piece.offset, first.offset)]
    return places + [x for piece in shape.pieces for x in sum(piece.matrix, (piece.share,))]


def _is_ellipsoid(shape: Shape) -> bool:
    return shape.is_solid and [piece.cell for piece in shape.pieces] == [BALL]


def _gram(matrix: Matrix) -> Matrix:
    return tuple(tuple(sympy.Add(*(x * y for x, y in zip(a, b, strict=True))) for b in matrix) for a in matrix)


def rounding_map(supports: Sequence[Shape]) -> AffineMap | None:
    """The linear map that makes a ball of the first ellipsoid. None if there is none, or it is a ball already."""
    first = next(filter(_is_ellipsoid, supports), None)
    if first is None or squared_radius(first) is not None:
        return None
    return AffineMap(first.pieces[0].matrix).inverse()


def squared_radius(shape: Shape, mapping: AffineMap | None = None) -> sympy.Expr | None:
    """r² if the shape, or its image under ``mapping``, is a ball or a point (r = 0); else None."""
    if shape.is_point:
        return sympy.S.Zero
    if _is_ellipsoid(shape):
        axes = shape.pieces[0].matrix
    elif shape.dimension == 1 and shape.is_convex:
        axes = ((shape.measure / 2,),)
    else:
        return None
    axes = mapping.compose_linear(axes) if mapping else axes
    if is_diagonal(axes) and len({row[i] for i, row in enumerate(axes)}) == 1:
        return axes[0][0] ** 2
    gram = _gram(axes)
    return gram[0][0] if equal(sum(gram, ()), tuple(gram[0][0] * sympy.eye(shape.dimension))) else None
