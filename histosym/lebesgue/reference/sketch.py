"""λ in float64 from high-precision values: what the mpmath reference looks at to decide where to compute.

Each reference shape is the image of a space without boundary (angles for the cube, a sphere for the ball and the
simplex), where a maximum on a face or in a corner is a critical point like any other.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from histosym.geometry import Shape
from histosym.geometry.cubature import cubature, float_map
from histosym.geometry.sampling import gauge
from histosym.geometry.shapes import Piece
from histosym.lebesgue.reference.system import System, to_floats
from histosym.spaces.basis import orthonormal_basis

TIE = 1e-8  # values of the sketch this close to the largest may be the largest


def lower(reference: str, lifted: Any, functions: Any) -> list[Any]:
    """The point of the reference shape. ``functions`` is NumPy for arrays of coordinates, or an mpmath context."""
    if reference == "cube":
        return [functions.cos(angle) for angle in lifted]
    square = sum(u * u for u in lifted)
    if reference == "simplex":
        return [u * u / square for u in lifted[:-1]]
    return [u / functions.sqrt(square) for u in lifted[:-1]]


class Sketch:
    """λ on one piece of the domain in float64, in units of 2^exponent, and accurate however ill conditioned V is.

    The Lagrange basis is evaluated in high precision at N well-spread points, and interpolated from there.
    """

    def __init__(self, system: System, piece: Piece) -> None:
        from scipy.linalg import lu

        n, degree, mp = len(piece.offset), system.moments.degree, system.moments.mp
        self.piece, self.basis = piece, orthonormal_basis(piece.reference, n, degree)
        lifted = np.random.default_rng(0).normal(size=(n + (piece.reference != "cube"), 6 * self.basis.size + 50))
        pool = np.array(lower(piece.reference, lifted * np.pi, np)).T
        nodes = pool[np.argsort(lu(self.basis.values(pool), p_indices=True)[0])[: self.basis.size]]
        offset, matrix = system.moments.place(piece)
        points = ([o + mp.fdot(row, y) for o, row in zip(offset, matrix, strict=True)] for y in nodes.tolist())
        rows = system.straighten(np.array(list(map(system.moments.at, points))))
        self.exponent = int(abs(rows).max()).bit_length() - system.bits
        values = to_floats(rows, system.bits + self.exponent) @ system.orthonormal.T
        self.coefficients = np.linalg.solve(self.basis.values(nodes), values)

    def lagrange(self, points: np.ndarray) -> np.ndarray:
        """At points of the reference shape, one a row."""
        return self.basis.values(points) @ self.coefficients

    def lebesgue(self, points: np.ndarray) -> np.ndarray:
        blocks = np.array_split(points, 1 + len(points) * self.coefficients.shape[1] // 2**19)
        return np.concatenate([np.abs(self.lagrange(block)).sum(axis=1) for block in blocks])

    def pull(self, points: np.ndarray) -> np.ndarray:
        """From the user's coordinates to the reference shape's."""
        matrix, offset = float_map(self.piece)
        return np.linalg.solve(matrix, (points - offset).T).T


def sketch_domain(system: System, domain: Shape) -> list[Sketch]:
    """One sketch a piece, all in one unit."""
    sketches = [Sketch(system, piece) for piece in domain.pieces]
    exponent = max(sketch.exponent for sketch in sketches)
    for sketch in sketches:
        sketch.coefficients, sketch.exponent = np.ldexp(sketch.coefficients, sketch.exponent - exponent), exponent
    return sketches


def sketch_points(sketches: list[Sketch], points: np.ndarray) -> np.ndarray:
    """λ at points of the domain."""
    values, owners = np.empty(len(points)), _owners(sketches, points)
    for k in np.unique(owners):
        values[owners == k] = sketches[k].lebesgue(sketches[k].pull(points[owners == k]))
    return values


def sketch_supports(sketches: list[Sketch], supports: Sequence[Shape]) -> np.ndarray:
    """Σ|mean of ℓ_i| over supports that each lie in one piece."""
    values = []
    for shape in supports:
        nodes, weights = cubature(shape, sketches[0].basis.degree)
        sketch = sketches[_owners(sketches, weights[None] @ nodes)[0]]
        values.append(np.abs(sketch.basis.sums(sketch.pull(nodes).T[:, None], weights) @ sketch.coefficients).sum())
    return np.array(values)


def _owners(sketches: list[Sketch], points: np.ndarray) -> np.ndarray:
    return np.argmin([gauge(sketch.piece.reference, sketch.pull(points).T) for sketch in sketches], axis=0)
