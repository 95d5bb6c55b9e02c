"""Degree 1, where λ is convex and often flat, and its maximum has a closed form."""

from functools import partial
from itertools import product

import numpy as np

from histosym.geometry.cells import UnitCell
from histosym.geometry.shapes import Shape
from histosym.lebesgue.proof.bracket import Bracket, Candidate, Work
from histosym.lebesgue.proof.precise import Inversion
from histosym.numbers.rounding import largest, to_balls

_MOST_SIGNS = 12


def applies(domain: Shape, functions: int) -> bool:
    """Whether the closed form is affordable: on a polytope always, and on a ball for few enough sign patterns."""
    return domain.pieces[0].cell.is_polytope or functions <= _MOST_SIGNS


def _candidates(cell: UnitCell, constants: np.ndarray, slopes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Values whose largest is the maximum of Σ|constant + slope·y| on the unit cell, and their points."""
    if cell.is_polytope:
        vertices = to_balls(cell.corners(len(slopes)))
        return _sums(constants, slopes, vertices), vertices
    # Each signed sum b + a·y is largest at y = a/|a|.
    signs = np.array(list(product((1, -1), repeat=len(constants))), object).T
    directions = slopes @ signs
    lengths = [square.nonnegative_part().sqrt() for square in (directions * directions).sum(axis=0)]
    return constants @ signs + lengths, directions * [1 / length if length > 0 else 0 for length in lengths]


def _sums(constants: np.ndarray, slopes: np.ndarray, points: np.ndarray) -> np.ndarray:
    return np.abs(constants[:, None] + slopes.T @ points).sum(axis=0)


def enclose_linear(domain: Shape, inversion: Inversion, bracket: Bracket, work: Work) -> bool:
    """Narrow the bracket as far as the precision allows. False if that is not enough."""
    polynomials = inversion.monomial_coefficients()
    everywhere = []
    for piece in domain.pieces:
        matrix, offset = inversion.frame.pull_piece(piece)
        functions = polynomials[0] + offset @ polynomials[1:], matrix.T @ polynomials[1:]
        values, points = _candidates(piece.cell, *functions)
        best = max(range(len(values)), key=lambda i: values[i].mid())
        bracket.found(values[best], Candidate(piece, points[:, best], partial(_sums, *functions)))
        everywhere += list(values)
    work.spend(len(everywhere))
    bracket.capped(largest(everywhere))
    return bracket.narrow
