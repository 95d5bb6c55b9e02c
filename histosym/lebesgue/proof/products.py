"""What is searched where a unit cell is not enough: a spherical shell, and a cell times the directions of a field.

Both lift to products of spheres. A polynomial of degree D has frequencies of at most D along each factor, and so of
at most the sum along a path that moves in all. That is why the angles of the factors add up. See docs/data.md.
"""

from collections.abc import Iterator, Sequence
from math import ceil, floor, prod, sqrt
from typing import Any

import numpy as np
import sympy
from flint import arb, fmpq

from histosym.assembly.exact import to_fmpq
from histosym.errors import UndecidedError
from histosym.geometry.cells import BALL, UnitCell
from histosym.geometry.lifts import CubeLift, Lift, SphereLift
from histosym.geometry.shapes import Piece
from histosym.numbers.balls import enclose
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import SAFETY

_WIDEST_ANGLE = 4  # that of each factor's cells at fineness 1


class ProductLift(Lift):
    """The lifted points of the factors, one below the other, and their points likewise.

    A step s moves factor i by s_i·S/σ_i, for the largest frequency S. Along it the frequency is at most
    S·Σ‖s_i‖ ≤ S·√k·‖s‖ for k factors, which ``sigma`` bounds.
    """

    def __init__(self, factors: Sequence[Lift]) -> None:
        self.factors, self._top = factors, max(factor.sigma for factor in factors)
        super().__init__(sum(factor.dimension for factor in factors), ceil(self._top * sqrt(len(factors)) * SAFETY))
        self.roundings = max(factor.roundings for factor in factors)
        self._ends = np.cumsum([factor.rows for factor in factors])

    @property
    def rows(self) -> int:
        return int(self._ends[-1])

    def _parts(self, lifted: np.ndarray) -> Iterator[tuple[Lift, np.ndarray]]:
        return zip(self.factors, np.split(lifted, self._ends[:-1]), strict=True)

    def fineness(self, angle: float) -> int:
        return ceil(_WIDEST_ANGLE * len(self.factors) / angle)

    def cover_size(self, fineness: int) -> int:
        return prod(factor.cover_size(factor.fineness(_WIDEST_ANGLE / fineness)) for factor in self.factors)

    def cover(self, fineness: int) -> np.ndarray:
        return _all_pairs([factor.cover(factor.fineness(_WIDEST_ANGLE / fineness))[:, None] for factor in self.factors])

    def split(self, cells: np.ndarray) -> np.ndarray:
        return _all_pairs([f.split(part).reshape(len(part), cells.shape[1], -1) for f, part in self._parts(cells)])

    def radii(self, cells: np.ndarray) -> np.ndarray:
        """Such that ``sigma`` times it is at least the sum of the factors' angles."""
        angles = [factor.sigma * factor.radii(part) for factor, part in self._parts(cells)]
        return SAFETY * np.sum(angles, axis=0) / self.sigma

    def points(self, lifted: np.ndarray) -> np.ndarray:
        return np.concatenate([factor.points(part) for factor, part in self._parts(lifted)])

    def move(self, lifted: np.ndarray, steps: np.ndarray) -> np.ndarray:
        own = np.split(steps, np.cumsum([factor.dimension for factor in self.factors])[:-1])
        moves = zip(self._parts(lifted), own, strict=True)
        return np.vstack([factor.move(part, step * self._top / factor.sigma) for (factor, part), step in moves])

    def reach(self, lifted: np.ndarray, cells: np.ndarray) -> np.ndarray:
        pairs = zip(self._parts(lifted), self._parts(cells), strict=True)
        return SAFETY * np.sum([f.reach(start, part) * f.sigma / self._top for (f, start), (_, part) in pairs], axis=0)

    def directions(self, cells: np.ndarray) -> np.ndarray:
        return np.vstack([factor.directions(part) * factor.sigma / self.sigma for factor, part in self._parts(cells)])

    def snap(self, cell: np.ndarray) -> np.ndarray:
        return np.concatenate([factor.snap(part) for factor, part in self._parts(cell)])


def _all_pairs(blocks: Sequence[np.ndarray]) -> np.ndarray:
    """From one array [coordinate, parent, choice] a factor, the cells for every way to choose in each."""
    choices = np.indices([block.shape[2] for block in blocks]).reshape(len(blocks), -1)
    return np.vstack(
        [block[:, :, chosen].reshape(len(block), -1) for block, chosen in zip(blocks, choices, strict=True)]
    )


class ShellLift(ProductLift):
    """y = ρ·ω for ω on the unit sphere, where ρ runs from ``hole`` to 1 as the sine of an angle does from -1 to 1."""

    def __init__(self, dimension: int, degree: int, hole: sympy.Expr) -> None:
        super().__init__([SphereLift(dimension - 1, degree), CubeLift(1, degree)])
        self._hole, self._float_hole = hole, float(_narrow(hole, 70).mid())
        self.roundings = sum(factor.roundings for factor in self.factors) + 8

    def points(self, lifted: np.ndarray) -> np.ndarray:
        both = super().points(lifted)
        hole = enclose(self._hole) if both.dtype == object else self._float_hole
        return both[:-1] * ((both[-1:] * (1 - hole) + (1 + hole)) / 2)


class SearchCell:
    """What the search needs of a unit cell: here one of ``dimension``, with a ``hole`` of this radius if it is a ball,
    and beside it the unit ball of the ``directions`` t in which a field is read. A scalar has none."""

    def __init__(self, base: UnitCell, dimension: int, hole: sympy.Expr | None, directions: int) -> None:
        self.base, self.dimension, self.hole, self.directions = base, dimension, hole, directions

    def lift(self, degree: int) -> Lift:
        """Σ|ℓ_j·t| is convex and even in t, so half of the unit sphere will do for the ball."""
        n = self.dimension
        own = self.base.lift(n, degree) if self.hole is None else ShellLift(n, degree, self.hole)
        return ProductLift([own, SphereLift(self.directions - 1, 1, half=True)]) if self.directions else own

    def holds(self, point: np.ndarray) -> bool:
        y, t = point[: self.dimension], point[self.dimension :]
        outside_hole = self.hole is None or y @ y >= _number(self.hole) ** 2
        return bool(self.base.holds(y) and outside_hole and (not len(t) or BALL.holds(t)))

    def drawn_in(self, point: np.ndarray, amount: fmpq) -> np.ndarray:
        """A rational point, moved away from the boundary by about this much. Only `holds` proves where it lies."""
        y, t = point[: self.dimension], point[self.dimension :]
        if self.hole is None:
            return np.concatenate([self.base.drawn_in(y, amount), t * (1 - amount)])
        inner = enclose(self.hole).mid().fmpq()
        return np.concatenate([_with_length(y, inner + amount, 1 - amount), _with_length(t, fmpq(0), 1 - amount)])

    @property
    def extra_places(self) -> int:
        """The further decimals that a point needs to fall between the two spheres of a thin shell."""
        return 0 if self.hole is None else floor(float(_narrow(1 / (1 - self.hole), 2).log_base(10)))

    def factors(self, dimension: int) -> list[tuple[UnitCell, int]]:
        """A shell has no Bézier form, and so no factors."""
        if self.hole is not None:
            return []
        return [(self.base, self.dimension)] + [(BALL, self.directions)] * bool(self.directions)

    def turns(self, dimension: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        for matrix, offset in self.base.turns(self.dimension):
            yield with_directions(matrix, offset, self.directions)


def _narrow(number: sympy.Expr, bits: int) -> arb:
    """A ball about the number, of a radius below 2^-bits."""
    for precision in (128, 512, 4096, 65536):
        with at_precision(precision + max(bits, 0)):
            if (ball := enclose(number)).rad() < arb(2) ** -bits:
                return ball
    raise UndecidedError("the numbers of the domain cannot be worked out at any working precision")


def _with_length(vector: np.ndarray, least: fmpq, most: fmpq) -> np.ndarray:
    """A rational vector, scaled so that its length is about within these bounds."""
    length = arb(vector @ vector).sqrt().mid().fmpq() if len(vector) else 0
    return vector * (min(max(length, least), most) / length) if length else vector


def _number(value: sympy.Expr) -> Any:
    return to_fmpq(value) if value.is_Rational else enclose(value)


def with_directions(matrix: np.ndarray, offset: np.ndarray, directions: int) -> tuple[np.ndarray, np.ndarray]:
    """An affine map of the points, extended by the identity on the directions."""
    (rows, columns), kind = matrix.shape, matrix.dtype
    extended = np.zeros((rows + directions, columns + directions), kind)
    extended[:rows, :columns], extended[rows:, columns:] = matrix, np.eye(directions, dtype=kind)
    return extended, np.concatenate([offset, np.zeros(directions, kind)])


class SearchPiece(Piece):
    """The image of a `SearchCell`. ``own`` is the piece of the domain, which may be an edge or a face."""

    own: Piece
    _cell: SearchCell

    @classmethod
    def of(cls, own: Piece, hole: sympy.Expr | None, directions: int) -> "SearchPiece":
        matrix, offset = with_directions(np.array(own.matrix, object), np.array(own.offset, object), directions)
        piece = cls(own.reference, tuple(map(sympy.S, offset)), tuple(tuple(map(sympy.S, row)) for row in matrix))
        piece.own, piece._cell = own, SearchCell(own.cell, len(own.matrix[0]), hole, directions)
        return piece

    @property
    def cell(self) -> Any:
        return self._cell

    @property
    def _is_flat(self) -> bool:
        return len(self.own.matrix[0]) < len(self.own.offset)

    def for_rounding(self) -> "SearchPiece":
        """The piece in whose coordinates a point is rounded to decimals. In a flat those are the cell's own."""
        if not self._is_flat:
            return self
        k = self._cell.dimension
        identity = Piece(self.reference, (sympy.S.Zero,) * k, tuple(map(tuple, sympy.eye(k).tolist())))
        return self.of(identity, None, self._cell.directions)

    def shown(self, point: list[tuple[int, int]], digits: int) -> list[tuple[int, int]]:
        """A rounded point, as digits and exponents, in the user's coordinates and without its direction.

        A flat may hold no decimal point. So its point is rounded again, to 20 more digits of the flat's size.
        """
        own = point[: self._cell.dimension]
        if not self._is_flat:
            return own
        size = max(abs(enclose(entry)).upper() for row in self.own.matrix for entry in row)
        exponent = floor(float(size.log_base(10))) - digits - 20
        image = self.own.at([whole * sympy.Integer(10) ** power for whole, power in own])
        units = (_narrow(x / sympy.Integer(10) ** exponent, 8).mid().fmpq() for x in image)
        return [(int((x + fmpq(1, 2)).floor()), exponent) for x in units]
