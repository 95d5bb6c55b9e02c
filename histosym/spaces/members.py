"""A space inside the orthonormal basis of a frame. Only total degree is the same in every frame."""

from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat

from histosym.errors import UndecidedError
from histosym.geometry.affine import is_diagonal
from histosym.geometry.unit_cells import CUBE
from histosym.numbers.balls import enclose
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import TINY, UNIT, entries, largest, to_floats
from histosym.spaces.base import Space
from histosym.spaces.basis import Basis
from histosym.spaces.frame import Frame
from histosym.spaces.monomials import exponents

_WELL_CONDITIONED = 100
_NOISE = 1e-13  # singular values below this part of the largest mean nothing in float64
_PRECISIONS = (256, 1024, 4096, 16384)


def substitution(linear: np.ndarray, shift: np.ndarray, degree: int) -> np.ndarray:
    """Column α holds balls for the coefficients of (linear·y + shift)^α in the monomials of y."""
    n = len(shift)
    powers, inner_powers = exponents(n, degree), exponents(n, degree - 1)
    place = {alpha: i for i, alpha in enumerate(powers)}
    up = [[place[(*a[:j], a[j] + 1, *a[j + 1 :])] for a in inner_powers] for j in range(n)]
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
    """The numbers of basis functions that span the space, if some do.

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

    Floats only choose the combinations. That the columns are independent, and so span the space, is not claimed: it
    follows once the matrix of their means is shown to have full rank.
    """
    if (chosen := chosen_functions(space, frame)) is not None:
        members = arb_mat(basis.size, space.size)
        for column, row in enumerate(chosen):
            members[row, column] = 1
        return members
    in_frame = space.columns(substitution(*frame.forward_map(), space.degree), enclose)
    members = arb_mat(basis.to_monomials).solve(arb_mat(in_frame.tolist()))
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


def rounded(basis: Basis, balls: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Expansions in float64, and for each column how far that can move its values on the frame."""
    coefficients = to_floats(balls)
    radii = np.array([float(ball.rad()) for ball in balls.flat]).reshape(balls.shape)
    return coefficients, basis.bounds @ (radii + 2 * UNIT * np.abs(coefficients) + TINY)
