"""Positive product rules that give the means of polynomials exactly, with nodes and weights correctly rounded."""

from functools import lru_cache
from math import prod

import numpy as np
from flint import arb, fmpq

from histosym.errors import UndecidedError
from histosym.geometry.shapes import Piece, Shape
from histosym.numbers.balls import approximate
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import to_floats


def _count(reference: str, later_axes: int, degree: int) -> int:
    """Gauss nodes on one axis. The sections of a ball or a simplex put a polynomial weight on it."""
    extra = {"cube": 0, "simplex": later_axes, "ball": later_axes - later_axes % 2}[reference]
    return (degree + extra) // 2 + 1


def rule_size(reference: str, dimension: int, degree: int) -> int:
    """How many nodes `reference_rule` has."""
    return 1 if reference == "point" else prod(_count(reference, axes, degree) for axes in range(dimension))


def _axis(reference: str, later_axes: int, degree: int) -> list[tuple[arb, arb, arb]]:
    """Each node, its weight up to a common factor, and the scale of the section there."""
    count = _count(reference, later_axes, degree)
    if reference == "ball" and later_axes % 2:
        angles = [arb.sin_cos_pi_fmpq(fmpq(k + 1, count + 1)) for k in range(count)]
        return [(cosine, sine ** (later_axes + 1), sine) for sine, cosine in angles]
    rule = []
    for k in range(count):
        x, weight = arb.legendre_p_root(count, k, weight=True)
        scale = {"cube": arb(1), "ball": (1 - x * x).sqrt(), "simplex": (1 - x) / 2}[reference]
        rule.append(((1 + x) / 2 if reference == "simplex" else x, weight * scale**later_axes, scale))
    return rule


@lru_cache(maxsize=64)
def reference_rule(reference: str, dimension: int, degree: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes (one a column) and weights on a reference shape, each within two roundings of the truth."""
    if reference == "point":
        return np.zeros((dimension, 1)), np.ones(1)
    with at_precision(128):
        nodes, weights = np.empty((0, 1), object), np.array([arb(1)])
        for later_axes in range(dimension):
            x, weight, scale = np.array(_axis(reference, later_axes, degree)).T
            sections = (nodes[:, None, :] * scale[:, None]).reshape(later_axes, len(x) * len(weights))
            nodes = np.vstack([np.repeat(x, len(weights)), sections])
            weights = np.outer(weight / weight.sum(), weights).ravel()
        if not (nodes.sum().rad() < 2.0**-70 and all(weight.rel_accuracy_bits() > 70 for weight in weights)):
            raise UndecidedError(f"the cubature rule of degree {degree} could not be computed to float64's accuracy")
        return to_floats(nodes), to_floats(weights)


def float_map(piece: Piece) -> tuple[np.ndarray, np.ndarray]:
    """The matrix and the offset of a piece in float64."""
    matrix = np.array([[approximate(entry) for entry in row] for row in piece.matrix])
    return matrix, np.array([approximate(entry) for entry in piece.offset])


def cubature(shape: Shape, degree: int) -> tuple[np.ndarray, np.ndarray]:
    """Points (one a row) and positive weights that give the mean over ``shape`` of any polynomial of this degree."""
    points, shares = [], []
    for piece in shape.pieces:
        nodes, weights = reference_rule(piece.reference, shape.dimension, degree)
        matrix, offset = float_map(piece)
        points.append(nodes.T @ matrix.T + offset)
        shares.append(weights * approximate(piece.share))
    return np.vstack(points), np.concatenate(shares)
