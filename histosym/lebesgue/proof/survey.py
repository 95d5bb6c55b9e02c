"""Expansions on a cover of their whole frame: bounds for each, and the first level of the search."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from histosym.geometry.unit_cells.lifts import cosine_floor
from histosym.numbers.rounding import SAFETY, SINGLE_HUGE, SINGLE_TINY, gamma, single_gamma
from histosym.spaces.basis import Basis
from histosym.spaces.model import absolute_sums
from histosym.spaces.monomials import exponents

_COARSE_ANGLE, _FIRST_ANGLE, _MIRRORED_ANGLE = 1.1, 0.9, 0.65
_MOST_CELLS = 200_000
_MOST_MIRRORS = 3
_ENTRIES_AT_ONCE = 2**17
_SINGLE_SIZE = 64
_CLOSE = 0.02  # an error in the sums, against the largest, that costs the first level little


def arithmetic_errors(basis: Basis, coefficients: np.ndarray) -> np.ndarray:
    """For each column, what the basis and the product with it can add to a value."""
    return (basis.errors + gamma(basis.size) * basis.bounds) @ np.abs(coefficients)


@dataclass(frozen=True)
class Survey:
    """No expansion exceeds its ``sizes`` on the unit cell. At the centres of the ``cells``, which cover it unless
    there are none, the sums of their absolute values are within ``error`` of ``sums``."""

    basis: Basis
    coefficients: np.ndarray
    sizes: np.ndarray
    cells: np.ndarray
    sums: np.ndarray
    error: float

    def error_within(self, distance: float) -> float | None:
        """The same error for points of the unit cell this close to the centres. None if the sums say too little."""
        error = SAFETY * (self.error + self.basis.markov * distance * float(self.sizes.sum()))
        return error if error < _CLOSE * self.sums.max(initial=0) else None

    def adapted(self, coefficients: np.ndarray) -> "Survey | None":
        """The survey of nearby expansions, at no cost. None if they are too far."""
        shifts = SAFETY * (self.basis.bounds @ np.abs(coefficients - self.coefficients))
        sizes, error = SAFETY * (self.sizes + shifts), SAFETY * (self.error + float(shifts.sum()))
        moved = replace(self, coefficients=coefficients, sizes=sizes, error=error)
        return None if moved.error_within(0) is None else moved


def _classes(basis: Basis, mirrors: np.ndarray) -> list[np.ndarray]:
    """For each mirror, the functions that are odd in just those mirrored coordinates that it turns round."""
    odd, fixed = np.array(exponents(basis.dimension, basis.degree)) % 2, (mirrors > 0).all(axis=0)
    return [np.flatnonzero(((odd == (mirror < 0)) | fixed).all(axis=1)) for mirror in mirrors]


def _sampled(
    basis: Basis, coefficients: np.ndarray, points: np.ndarray, mirrors: np.ndarray, kind: type
) -> tuple[np.ndarray, np.ndarray]:
    """The largest size of each expansion, and the sums [image, point], at the points and their mirror images.

    Each basis function is even or odd in each coordinate. So one product for each such class serves all the images.
    """
    classes, count, sums = _classes(basis, mirrors), coefficients.shape[1], []
    signs = ((-1.0) ** ((mirrors < 0).astype(int) @ (mirrors < 0).T)).astype(kind)
    parts, largest = [coefficients[rows].astype(kind) for rows in classes], np.zeros(count)
    step = min(max(128, _ENTRIES_AT_ONCE // (len(mirrors) * count)), points.shape[1])
    products, images = np.zeros((2, len(mirrors), step, count), kind)  # used again, as fresh memory is slow
    for start in range(0, points.shape[1], step):
        columns: np.ndarray = basis.columns(points[:, start : start + step]).astype(kind, copy=False)
        for rows, part, out in zip(classes, parts, products, strict=True):
            np.matmul(columns[rows].T, part, out=out[: columns.shape[1]])
        np.matmul(signs, products.reshape(len(signs), -1), out=images.reshape(len(signs), -1))
        values = np.abs(images, out=images)[:, : columns.shape[1]]
        np.maximum(largest, values.max(axis=(0, 1)), out=largest)
        sums.append(values @ np.ones(count, kind))
    return largest, np.hstack(sums, dtype=float)


def survey(basis: Basis, coefficients: np.ndarray, *, for_search: bool = False) -> Survey:
    """On a cover as coarse as will bound the expansions, or as fine as suits the search. On none if it is huge."""
    n, crude = basis.dimension, SAFETY * (basis.bounds @ np.abs(coefficients))
    lift, mirrored = basis.cell.lift(n, basis.degree), min(n, _MOST_MIRRORS) * basis.cell.is_mirrored
    angles = [_MIRRORED_ANGLE if mirrored == 2 else _FIRST_ANGLE] * for_search + [_COARSE_ANGLE]
    fineness = next((f for f in map(lift.fineness, angles) if lift.cover_size(f) <= _MOST_CELLS), None)
    if fineness is None:
        return Survey(basis, coefficients, crude, np.empty((n + 1, 0)), np.empty(0), 0)
    cells = lift.cover(fineness)
    cells = cells[:, (cells[:mirrored] > 0).all(axis=0)]
    mirrors = np.array(list(product(*[(1, -1)] * mirrored, *[(1,)] * (n + 1 - mirrored))))
    points, axes = lift.points(cells), mirrors[:, :n]
    # A rounded centre is off by √n·γ, and may lie as far outside the cell, from where `columns` draws it back in.
    displacement = basis.displacement + 2 * np.sqrt(n) * gamma(lift.roundings)
    errors = arithmetic_errors(basis, coefficients) + basis.markov * displacement * crude
    kind: type = np.float64
    summing = gamma(len(crude))
    if basis.size >= _SINGLE_SIZE:
        # Float32 is about twice as fast, and will do if its errors are small against the sums at a few of the points.
        single = single_gamma(max(map(len, _classes(basis, axes))) + len(mirrors) + 2) * crude + SINGLE_TINY
        level = absolute_sums(basis, coefficients, points[:, :: points.shape[1] // 16 + 1]).max()
        if single.sum() < _CLOSE / 2 * min(level, SINGLE_HUGE):
            kind, errors, summing = np.float32, errors + single, single_gamma(len(crude))
    largest, sums = _sampled(basis, coefficients, points, axes, kind)
    floor = cosine_floor(lift.sigma * lift.radii(cells)).min()
    sizes = np.minimum(crude, SAFETY * (largest + errors) / floor) if floor > 0 else crude
    images = np.hstack([cells * mirror[:, None] for mirror in mirrors])
    error = SAFETY * float(errors.sum() + summing * sums.max())
    return Survey(basis, coefficients, sizes, images, sums.ravel(), error)
