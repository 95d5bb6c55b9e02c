"""The pieces of many shapes as arrays, in any arithmetic."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy

from histosym.geometry.shapes import Piece, Shape
from histosym.geometry.unit_cells import UNIT_CELLS, UnitCell

#: Takes an exact number into the ring. The ring needs +, - and *, among its elements and with Python integers.
Convert = Callable[[sympy.Expr], Any]


class Batch(NamedTuple):
    """Pieces with one unit cell of one dimension, with their numbers in a ring."""

    reference: str
    owners: np.ndarray  # the shape that each piece belongs to
    offset: np.ndarray  # [coordinate, piece]
    matrix: np.ndarray  # [row, column, piece]
    share: np.ndarray | None  # None if each piece is a whole shape

    @property
    def cell(self) -> UnitCell:
        return UNIT_CELLS[self.reference]

    @property
    def cell_dimension(self) -> int:
        return int(self.matrix.shape[1])


def object_array(values: list[Any], *shape: int) -> np.ndarray:
    return np.fromiter(values, dtype=object, count=len(values)).reshape(*shape)


def batches(shapes: Sequence[Shape], convert: Convert) -> Iterator[Batch]:
    """The pieces of the shapes, grouped by unit cell."""
    groups: dict[tuple[str, int, bool], list[tuple[int, Piece]]] = defaultdict(list)
    for owner, shape in enumerate(shapes):
        for piece in shape.pieces:
            groups[piece.reference, len(piece.matrix[0]), len(shape.pieces) > 1].append((owner, piece))
    n, zero = shapes[0].dimension, convert(sympy.S.Zero)
    for (reference, k, shared), members in groups.items():
        pieces = [piece for _, piece in members]
        offset = [convert(piece.offset[i]) for i in range(n) for piece in pieces]
        entries = [piece.matrix[i][j] for i in range(n) for j in range(k) for piece in pieces]
        matrix = [zero if entry is sympy.S.Zero else convert(entry) for entry in entries]
        share = object_array([convert(piece.share) for piece in pieces], -1) if shared else None
        owners = np.array([owner for owner, _ in members])
        yield Batch(reference, owners, object_array(offset, n, -1), object_array(matrix, n, k, -1), share)
