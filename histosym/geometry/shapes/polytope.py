"""The convex polytope."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import sympy

from histosym import limits
from histosym.errors import InputError
from histosym.geometry.affine import AffineMap, det
from histosym.geometry.hull import Hull, convex_hull
from histosym.geometry.shapes.base import Groups, Piece, Shape, TextForm, are_rows
from histosym.geometry.shapes.simplex import simplex_piece
from histosym.numbers.exact import Matrix, Vector, rows
from histosym.numbers.functions import absolute


@dataclass(frozen=True, init=False, repr=False)
class Polytope(Shape):
    """The convex hull of points, which must not lie in one hyperplane: a prism, a pyramid, a cell of a mesh.

    The points may come in any order, repeat, or lie inside. Symbols may shift them all alike.

    >>> pyramid = Polytope([(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 0), (0, 0, 1)])
    >>> pyramid.measure, pyramid.centroid
    (1/3, (3/8, 3/8, 1/4))
    """

    type_name = "polytope"
    text_forms: ClassVar = {"polytope": TextForm("X0,Y0,Z0:X1,Y1,Z1:X2,Y2,Z2:...")}
    vertices: Matrix

    def __init__(self, vertices: Any) -> None:
        self._set(vertices=rows(vertices))
        if (count := len(self.vertices)) > limits.MAX_POLYTOPE_VERTICES:
            raise InputError(f"the polytope has {count} vertices, past the limit of {limits.MAX_POLYTOPE_VERTICES}")
        _ = self._hull  # a flat one is refused here, not at its first use

    @cached_property
    def _hull(self) -> Hull:
        if not self.free_symbols:
            return convex_hull(self.vertices)
        moved = tuple(map(AffineMap.translation([-x for x in self.vertices[0]]), self.vertices))
        if any(x.free_symbols for vertex in moved for x in vertex):
            raise InputError("symbols may only shift a polytope as a whole, since its faces depend on its vertices")
        return convex_hull(moved)

    def _simplices(self) -> list[Piece]:
        return [simplex_piece(tuple(self.vertices[i] for i in simplex)) for simplex in self._hull.simplices]

    @cached_property
    def _shares(self) -> Vector:
        volumes = [absolute(det(piece.matrix)) for piece in self._simplices()]
        whole = sympy.Add(*volumes)
        return tuple(volume / whole for volume in volumes)

    def _pieces(self) -> tuple[Piece, ...]:
        return tuple(piece._replace(share=share) for piece, share in zip(self._simplices(), self._shares, strict=True))

    def transformed(self, mapping: AffineMap) -> "Polytope":
        """The tiling and its shares are carried along, so the map may hold symbols."""
        image = object.__new__(Polytope)
        image._set(vertices=tuple(map(mapping, self.vertices)), _hull=self._hull, _shares=self._shares)
        return image

    @property
    def is_convex(self) -> bool:
        return True

    @property
    def outline(self) -> Matrix:
        return tuple(self.vertices[i] for i in self._hull.corners)

    @classmethod
    def from_groups(cls, name: str, groups: Groups) -> Shape | None:
        return cls(groups) if are_rows(groups) else None
