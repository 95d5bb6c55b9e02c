"""The greedy choices, in float64, on a matrix with one row a candidate and one column a basis polynomial."""

from collections.abc import Callable

import numpy as np
import scipy.linalg

from histosym.spaces.kinds import count_unknowns
from histosym.spaces.monomials import LowerSet

_TIE = 1e-9


def orthonormal_columns(points: np.ndarray, degree: int) -> np.ndarray:
    """The monomials at the points, orthonormalised in their order, by Arnoldi's process.

    Each degree comes from the one before, so no ill-conditioned matrix is formed, whatever region the points fill.
    """
    n = points.shape[1]
    basis = np.empty((len(points), count_unknowns(n, degree)), order="F")
    basis[:, 0] = len(points) ** -0.5
    start, end = 0, 1
    for k in range(1, degree + 1):
        variable, quotient = LowerSet.total(n, degree).lowered[k - 1]
        block = (points if k == 1 else basis[:, 1 : n + 1])[:, variable] * basis[:, start + quotient]
        for _ in range(2):
            block -= basis[:, :end] @ (basis[:, :end].T @ block)
            block = np.linalg.qr(block).Q
        start, end = end, end + len(variable)
        basis[:, start:end] = block
    return basis


def _untied(matrix: np.ndarray) -> np.ndarray:
    """Symmetric candidates tie. The earlier one wins, so that rounding, which differs by machine, does not decide."""
    return matrix * np.linspace(1 + _TIE * len(matrix) ** 0.5, 1, len(matrix))[:, None]


def fekete_rows(matrix: np.ndarray) -> np.ndarray:
    """Each row in turn adds the most volume to those before it: QR of the transpose, with column pivoting."""
    _, order = scipy.linalg.qr(_untied(matrix).T, mode="r", pivoting=True, overwrite_a=True)
    return np.asarray(order[: matrix.shape[1]])


def leja_rows(matrix: np.ndarray) -> np.ndarray:
    """Row k makes the leading determinant of size k largest: LU with row pivoting."""
    places, _, _ = scipy.linalg.lu(_untied(matrix), p_indices=True, overwrite_a=True)
    return np.argsort(places)[: matrix.shape[1]]


METHODS: dict[str, Callable[[np.ndarray], np.ndarray]] = {"fekete": fekete_rows, "leja": leja_rows}


def sampled_growth(matrix: np.ndarray, rows: np.ndarray) -> float:
    """An estimate of Λ for these rows: the largest value of λ over all the candidates."""
    try:
        return float(np.abs(matrix @ np.linalg.inv(matrix[rows])).sum(axis=1).max())
    except np.linalg.LinAlgError:
        return np.inf
