"""Degree 1, where λ is convex and often flat, and its maximum has a closed form."""

from itertools import product

import numpy as np
from flint import arb

from histosym.geometry.shapes import Piece, Shape
from histosym.lebesgue.proof.bracket import Bracket
from histosym.lebesgue.proof.precise import Inversion
from histosym.numbers.rounding import largest, to_balls
from histosym.spaces.frame import corners

_MOST_SIGNS = 12


def applies(domain: Shape, functions: int) -> bool:
    return domain.pieces[0].reference != "ball" or functions <= _MOST_SIGNS


def _candidates(piece: Piece, constants: np.ndarray, slopes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Values whose largest is the maximum of Σ|constant + slope·y| on the reference shape, and their lifted points."""
    n = len(slopes)
    if piece.reference == "ball":
        # Each signed sum b + a·y is largest at y = a/|a|.
        signs = np.array(list(product((1, -1), repeat=len(constants))), object).T
        directions = slopes @ signs
        lengths = [square.nonnegative_part().sqrt() for square in (directions * directions).sum(axis=0)]
        heights = [arb(0 if length > 0 else 1) for length in lengths]
        return constants @ signs + lengths, np.vstack([directions, heights])
    vertices = corners(piece.reference, n)
    last = np.ones(vertices.shape[1], int) if piece.reference == "cube" else 1 - vertices.sum(axis=0)
    values = np.abs(constants[:, None] + slopes.T @ vertices.astype(object)).sum(axis=0)
    return values, to_balls(np.vstack([vertices, last]))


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
