"""Degree 1, where λ is convex and often flat, and its maximum has a closed form."""

from itertools import product

import numpy as np
from flint import arb

from histosym.geometry.shapes import Piece, Shape
from histosym.lebesgue.proof.bracket import Bracket
from histosym.lebesgue.proof.precise import Inversion
from histosym.numbers.rounding import largest, to_balls

_MOST_SIGNS = 12


def applies(domain: Shape, functions: int) -> bool:
    return domain.pieces[0].cell.is_polytope or functions <= _MOST_SIGNS


def _candidates(piece: Piece, constants: np.ndarray, slopes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Values whose largest is the maximum of Σ|constant + slope·y| on the unit cell, and their lifted points."""
    n = len(slopes)
    if not piece.cell.is_polytope:
        # Each signed sum b + a·y is largest at y = a/|a|.
        signs = np.array(list(product((1, -1), repeat=len(constants))), object).T
        directions = slopes @ signs
        lengths = [square.nonnegative_part().sqrt() for square in (directions * directions).sum(axis=0)]
        heights = [arb(0 if length > 0 else 1) for length in lengths]
        return constants @ signs + lengths, np.vstack([directions, heights])
    vertices = piece.cell.corners(n)
    values = np.abs(constants[:, None] + slopes.T @ vertices.astype(object)).sum(axis=0)
    return values, np.array([piece.cell.lift(n, 1).above(vertex) for vertex in to_balls(vertices.T)]).T


def enclose_linear(domain: Shape, inversion: Inversion, bracket: Bracket) -> int:
    """Narrow the bracket as far as the precision allows, and return the count of candidates."""
    polynomials = inversion.monomial_coefficients()
    everywhere = []
    for piece in domain.pieces:
        matrix, offset = inversion.frame.pull_piece(piece)
        values, lifted = _candidates(piece, polynomials[0] + offset @ polynomials[1:], matrix.T @ polynomials[1:])
        best = max(range(len(values)), key=lambda i: values[i].mid())
        bracket.found(values[best], piece, np.array([ball.mid() for ball in lifted[:, best]]))
        everywhere += list(values)
    bracket.capped(largest(everywhere))
    return len(everywhere)
