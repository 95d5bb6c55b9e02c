"""Coordinates in which a basis is orthonormal: a unit cell, placed so that it holds the problem."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import sympy
from flint import arb, arb_mat, ctx

from histosym.errors import UndecidedError
from histosym.geometry.affine import diagonal, is_diagonal
from histosym.geometry.cells import BALL, CUBE, SIMPLEX, UnitCell
from histosym.geometry.cubature import Batch, batches, place
from histosym.geometry.shapes import Box, Piece, Shape, Simplex
from histosym.numbers.balls import approximate, sign
from histosym.numbers.enclosing import enclose
from histosym.numbers.precision import at_precision, ball_bytes, require_memory
from histosym.numbers.rounding import SAFETY, TINY, UNIT, entries, gamma, largest, to_floats
from histosym.spaces.basis import Basis, FloatBasis
from histosym.spaces.kinds import Space
from histosym.spaces.monomials import LowerSet, by_component, combine_columns, exponents, shifted

MARGIN = 1 + 2.0**-30  # keeps every point that is evaluated strictly inside the frame, rounding included
_BALL_RADIUS = 2.0**-70


def search_shape(domain: Shape) -> Shape:
    """The domain, with an interval of any type as a box, on which the search is quickest."""
    piece = domain.hull.pieces[0]
    if domain.dimension > 1 or piece.cell is CUBE:
        return domain
    start, length = piece.offset[0], piece.matrix[0][0]
    ends = [start - int(piece.cell.extent(-np.ones(1))) * length, start + length]
    return Box(*(ends if sign(length) == 1 else ends[::-1]))


def convex_parts(domain: Shape) -> list[Shape]:
    """Shapes of one piece each that tile the domain."""
    if len(domain.pieces) == 1:
        return [domain]
    if any(piece.cell is not SIMPLEX for piece in domain.pieces):
        raise TypeError(f"the pieces of a {domain.type_name} are not all simplices")
    return [
        Simplex([piece.offset, *(np.array(piece.offset) + edge for edge in np.array(piece.matrix).T)])
        for piece in domain.pieces
    ]


def ball_map(piece: Piece) -> tuple[np.ndarray, np.ndarray]:
    """The matrix and the offset of a piece as balls."""
    matrix = np.array([[enclose(entry) for entry in row] for row in piece.matrix])
    return matrix, np.array([enclose(entry) for entry in piece.offset])


@dataclass(frozen=True)
class Frame:
    """The coordinates of the unit cell of a piece, after the piece is enlarged by ``scale`` about its centroid."""

    piece: Piece
    scale: float = MARGIN

    @classmethod
    def around(cls, domain: Shape) -> "Frame":
        """The domain itself if it is one piece, else a box about it."""
        if len((domain := domain.hull).pieces) == 1 and domain.is_solid:
            return cls(domain.pieces[0])
        origin, ends = domain.pieces[0].offset, []
        for piece in domain.pieces:
            start = np.array([approximate(x - o) for x, o in zip(piece.offset, origin, strict=True)])
            matrix = np.array([list(map(approximate, row)) for row in piece.matrix])
            with np.errstate(all="ignore"):
                ends += [start - piece.cell.extent(-matrix), start + piece.cell.extent(matrix)]
        spread = np.array(ends)
        if not domain.is_solid:  # a frame needs a width along every axis
            middle, half = (spread.min(axis=0) + spread.max(axis=0)) / 2, np.ptp(spread, axis=0).max() / 2
            spread = np.array([middle - half, middle + half])
        if not all(1e-300 < width < 1e300 for width in np.ptp(spread, axis=0)):
            raise UndecidedError(f"the size of the {domain.type_name} is outside the range of float64")
        low, high = (list(map(sympy.Rational, ends)) for ends in (spread.min(axis=0), spread.max(axis=0)))
        center = tuple(o + (a + b) / 2 for o, a, b in zip(origin, low, high, strict=True))
        box = cls(Piece(CUBE.name, center, diagonal(tuple((b - a) / 2 for a, b in zip(low, high, strict=True)))))
        return box.holding([domain])[0]  # the floats only suggested the box

    @property
    def reference(self) -> str:
        """The name of the unit cell, as in `Piece.reference`."""
        return self.piece.reference

    @property
    def cell(self) -> UnitCell:
        return self.piece.cell

    def inverse_map(self) -> tuple[np.ndarray, np.ndarray]:
        """Balls for B and c such that y = B·x + c takes the user's coordinates to the frame's."""
        n = len(self.piece.offset)
        forward, offset = ball_map(self.piece)
        if is_diagonal(self.piece.matrix):
            inverse = np.array([[1 / row[i] if i == j else arb(0) for j in range(n)] for i, row in enumerate(forward)])
        else:
            inverse = entries(arb_mat(forward.tolist()).inv(nonstop=True))
        inverse = inverse / arb(self.scale)
        centroid = enclose(self.cell.centroid(n))
        return inverse, centroid * (1 - 1 / arb(self.scale)) - inverse @ offset

    def forward_map(self) -> tuple[np.ndarray, np.ndarray]:
        """Balls for A and b such that x = A·y + b takes the frame's coordinates to the user's."""
        matrix, offset = ball_map(self.piece)
        centroid = enclose(self.cell.centroid(len(offset)))
        return matrix * arb(self.scale), offset + matrix.sum(axis=1) * centroid * (1 - arb(self.scale))

    def float_inverse_map(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Floats for y = matrix·(x - origin) + image, about an origin near the frame so that nothing large cancels."""
        origin = np.array([approximate(value) for value in self.piece.offset])
        with at_precision(512):
            inverse, shift = self.inverse_map()
            return to_floats(inverse), origin, to_floats(inverse @ origin.astype(object) + shift)

    def pull_piece(self, piece: Piece) -> tuple[np.ndarray, np.ndarray]:
        """Balls for the matrix and the offset of a piece in the frame's coordinates."""
        inverse, shift = self.inverse_map()
        matrix, offset = ball_map(piece)
        return inverse @ matrix, inverse @ offset + shift

    def pull(self, shapes: Sequence[Shape]) -> list[Batch]:
        """The pieces of the shapes in the frame's coordinates, as balls at the working precision."""
        return self.pull_batches(batches(shapes, enclose))

    def pull_batches(self, groups: Iterable[Batch]) -> list[Batch]:
        """`pull`, for pieces that are balls in the user's coordinates already."""
        inverse, shift = self.inverse_map()
        return [
            batch._replace(
                offset=inverse @ batch.offset + shift[:, None], matrix=np.tensordot(inverse, batch.matrix, 1)
            )
            for batch in groups
        ]

    def pull_floats(self, shapes: Sequence[Shape]) -> list[Batch]:
        """`pull` in float64. Each number is off by one rounding and at most 2⁻⁷⁰ more."""
        for precision in (128, 512, 4096, 65536):
            with at_precision(precision):
                groups = self.pull(shapes)
                # The radius of a sum is at least that of each term.
                parts = [part for batch in groups for part in batch[2:] if part is not None]
                if sum((part.sum() for part in parts), arb(0)).rad() < _BALL_RADIUS:
                    return list(map(_rounded, groups))
        raise UndecidedError("the coordinates cannot be mapped to the domain's at any working precision")

    def holding(self, shapes: Sequence[Shape]) -> tuple["Frame", list[Batch]]:
        """This frame, enlarged if need be to hold the shapes, and the shapes in it."""
        groups = self.pull_floats(shapes)
        reach = np.inf
        if all(np.abs(part).max() < 1e100 for batch in groups for part in (batch.offset, batch.matrix)):
            reach = max(self._reach(batch) for batch in groups)
        if not np.isfinite(reach):
            raise UndecidedError("the supports are too far from the domain for float64")
        if reach <= MARGIN**-0.5:
            return self, groups
        frame = replace(self, scale=self.scale * reach * MARGIN)
        return frame, frame.pull_floats(shapes)

    def _reach(self, batch: Batch) -> float:
        """The factor by which the frame must grow to hold these pieces (their largest gauge), or a little more."""
        n, offset, matrix = len(batch.offset), batch.offset, batch.matrix
        if batch.cell.is_polytope:
            return float(self.cell.gauge(place(batch, batch.cell.corners(batch.cell_dimension)).reshape(n, -1)).max())
        if batch.cell is not BALL:
            raise TypeError(f"no frame is known to hold {batch.cell}")
        if self.cell is BALL:
            gram = np.einsum("ikp,jkp->ijp", matrix, matrix)
            return float((BALL.gauge(offset) + np.sqrt(np.abs(gram).sum(axis=1).max(axis=0))).max())
        normals = np.vstack([np.eye(n), -np.eye(n), np.ones(n)])
        pulled = np.einsum("di,ikp->dkp", normals, matrix)
        lengths = np.maximum(np.linalg.norm(pulled, axis=1, keepdims=True), 1e-300)
        extremes = offset[:, None] + np.einsum("ikp,dkp->idp", matrix, pulled / lengths)
        return float(self.cell.gauge(extremes.reshape(n, -1)).max())


def _rounded(batch: Batch) -> Batch:
    share = None if batch.share is None else to_floats(batch.share)
    return batch._replace(offset=to_floats(batch.offset), matrix=to_floats(batch.matrix), share=share)


def placement_error(batch: Batch, roundings: float) -> float:
    """How far `place` can be from the truth, for points in [-1, 1]ⁿ that are off by ``roundings`` units."""
    n = len(batch.offset)
    linear = np.abs(batch.matrix).sum(axis=1)
    error = gamma(2) * np.abs(batch.offset) + gamma(roundings + n + 2) * linear + (n + 1) * _BALL_RADIUS
    return SAFETY * float(np.linalg.norm(error, axis=0).max())


# ----------------------------------------------------------------------------------------------------------------------
# A space inside the orthonormal basis of a frame. Only total degree is the same in every frame.

_COPIES = 6  # of a square matrix of the basis's size, which changing the basis takes at its peak
_WELL_CONDITIONED = 100  # the condition number at which a basis of the space counts as nearly orthonormal
_NOISE = 1e-13  # singular values below this part of the largest mean nothing in float64
_PRECISIONS = (256, 1024, 4096, 16384)


def substitution(linear: np.ndarray, shift: np.ndarray, degree: int) -> np.ndarray:
    """Column α holds balls for the coefficients of (linear·y + shift)^α in the monomials of y."""
    n = len(shift)
    powers, inner_powers = exponents(n, degree), exponents(n, degree - 1)
    place = {alpha: i for i, alpha in enumerate(powers)}
    up = [[place[shifted(a, j, 1)] for a in inner_powers] for j in range(n)]
    rows = np.full((len(powers), len(powers)), arb(0))
    rows[0, 0] = arb(1)
    for axis in range(n):
        for source, target in enumerate(up[axis]):
            if not any(powers[source][axis + 1 :]):
                lower = rows[source, : len(exponents(n, sum(powers[source])))]
                rows[target, : len(lower)] = lower * shift[axis]
                for j in range(n):
                    rows[target, up[j][: len(lower)]] += lower * linear[axis, j]
    return rows.T


def chosen_functions(space: Space, frame: Frame) -> list[int] | None:
    """The indices of those functions of the frame's orthonormal basis that span the space; None if none do.

    On a box along the axes the basis is one of products, and the product of degrees α holds only divisors of x^α.
    """
    if space.is_total:
        return list(range(space.size))
    if not (space.is_lower_set and frame.cell is CUBE and is_diagonal(frame.piece.matrix)):
        return None
    place = {alpha: i for i, alpha in enumerate(exponents(space.dimension, space.degree))}
    return [place[terms[0][0]] for terms in space.polynomials]


def ball_members(space: Space, frame: Frame, basis: Basis) -> arb_mat:
    """Columns that hold the expansions of members of the space, nearly orthonormal if the precision allows.

    A field has the expansions of its components one below the other.

    Floats only choose the combinations. That the columns are independent, and so span the space, is not claimed: it
    follows once the matrix of their means is shown to have full rank.
    """
    if (chosen := chosen_functions(space, frame)) is not None:
        members = arb_mat(basis.size, space.size)
        for column, row in enumerate(chosen):
            members[row, column] = 1
        return members
    require_memory(_COPIES * ball_bytes(basis.size**2, ctx.prec), f"writing {space.label} in an orthonormal basis")
    powers, monomials = substitution(*frame.forward_map(), basis.degree), LowerSet.total(space.dimension, basis.degree)
    zero, blocks = ((monomials.exponents[0], sympy.S.Zero),), []
    for parts in zip(*map(by_component, space.polynomials), strict=True):
        in_frame = combine_columns(powers, monomials, [part or zero for part in parts], enclose)
        blocks += arb_mat(basis.to_monomials).solve(arb_mat(in_frame.tolist())).tolist()
    members = arb_mat(blocks)
    while True:
        balls = entries(members)
        lengths = np.array([largest(column) for column in balls.T])
        balls = balls / lengths
        if not balls.sum().rad() < UNIT:
            raise ZeroDivisionError("the precision does not tell the polynomials of the space apart")
        _, singular, right = np.linalg.svd(to_floats(balls), full_matrices=False)
        combinations = right.T / np.maximum(singular, _NOISE * singular[0])
        members = arb_mat(balls.tolist()) * arb_mat(combinations.tolist())
        if singular[0] < _WELL_CONDITIONED * singular[-1]:
            return members


class FloatMembers(NamedTuple):
    """`ball_members` in float64. Column k is within ``errors[k]`` of a member of the space, all over the frame."""

    expansions: np.ndarray
    errors: np.ndarray


def float_members(space: Space, frame: Frame, basis: Basis) -> FloatMembers:
    if (chosen := chosen_functions(space, frame)) is not None:
        return FloatMembers((np.arange(basis.size)[:, None] == chosen).astype(float), np.zeros(space.size))
    for precision in _PRECISIONS:
        with at_precision(precision + 3 * space.degree):
            try:
                return FloatMembers(*rounded(basis, entries(ball_members(space, frame, basis))))
            except ZeroDivisionError:
                continue
    raise UndecidedError("the polynomials of the space cannot be told apart on this domain")


def rounded(basis: FloatBasis, balls: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Expansions in float64, and for each column how far that can move its values on the frame."""
    coefficients = to_floats(balls)
    radii = np.array([float(ball.rad()) for ball in balls.flat]).reshape(balls.shape)
    return coefficients, basis.bounds @ (radii + 2 * UNIT * np.abs(coefficients) + TINY)
