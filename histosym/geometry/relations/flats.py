"""Edges and faces. Those in one flat are compared as solids, after dropping the coordinates that the others fix."""

from collections.abc import Sequence
from functools import lru_cache

from histosym.geometry.reals import Coordinates, Rows, dot, evident_sign, independent, minus, real, scaled_inverse, sign
from histosym.geometry.shapes import Parallelotope, Piece, Point, Shape, Simplex
from histosym.geometry.unit_cells import CUBE, POINT


def _numbers(piece: Piece) -> tuple[Coordinates, Rows]:
    """The offset, and the columns."""
    return tuple(map(real, piece.offset)), [tuple(map(real, edge)) for edge in zip(*piece.matrix, strict=True)]


class _Flat:
    """The affine hull of a piece, as a graph over some of the axes."""

    def __init__(self, piece: Piece) -> None:
        self.origin, edges = _numbers(piece)
        matrix = list(zip(*edges, strict=True))
        self.axes = sorted(independent(edges, len(edges)).values())
        inverse, self.scale = scaled_inverse([matrix[axis] for axis in self.axes])
        others = (axis for axis in range(len(matrix)) if axis not in self.axes)
        self.slopes = {axis: [dot(matrix[axis], column) for column in zip(*inverse, strict=True)] for axis in others}

    def holds(self, piece: Piece) -> bool:
        origin, edges = _numbers(piece)
        gaps = [gap for step in (minus(origin, self.origin), *edges) for gap in self._departures(step)]
        return not any(map(evident_sign, gaps)) and not any(map(sign, gaps))

    def _departures(self, step: Coordinates) -> Coordinates:
        along = [step[axis] for axis in self.axes]
        return [dot(slope, along) - step[axis] * self.scale for axis, slope in self.slopes.items()]


_flat = lru_cache(maxsize=2**14)(_Flat)


def in_their_flat(pieces: Sequence[Piece]) -> list[Piece] | None:
    """Pieces with k columns as solid ones of dimension k, by one affine map. None if no one such flat holds them."""
    flat = _flat(pieces[0])
    if not all(map(flat.holds, pieces[1:])):
        return None
    return [
        p._replace(offset=tuple(p.offset[i] for i in flat.axes), matrix=tuple(p.matrix[i] for i in flat.axes))
        for p in pieces
    ]


def flattened(shapes: Sequence[Shape]) -> list[Shape] | None:
    """The same for shapes. Any but the first may have a lower dimension of its own."""
    if others := [shape for shape in shapes if len(shape.pieces) > 1 or shape.is_round]:
        raise TypeError(f"a {others[0].noun} cannot be moved into its own flat")
    pieces = in_their_flat([shape.pieces[0] for shape in shapes])
    return None if pieces is None else list(map(_as_shape, pieces))


def _as_shape(piece: Piece) -> Shape:
    if piece.cell is POINT:
        return Point(piece.offset)
    return Parallelotope(piece.offset, piece.matrix) if piece.cell is CUBE else Simplex(piece.corners())
