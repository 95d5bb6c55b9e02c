"""Estimates of the means of a function, by cubature rules of rising degree."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from histosym.design.regions import scatter
from histosym.errors import InputError, UndecidedError, located
from histosym.geometry import Shape
from histosym.geometry.cubature import cubature, rule_size
from histosym.geometry.sampling import mesh
from histosym.progress import Progress, silent

Function = Callable[..., Any]

_DEGREES = (3, 5, 7, 15, 31, 63, 127, 255, 511)
_SETTLED = 1e-13  # relative to the largest value of the function
_LARGEST_RULE = 300_000
_MESH_POINTS = 90_000
_MOST_POINTS = 10**7  # in the last rule, over all the supports that still need it


class Averages(NamedTuple):
    means: np.ndarray
    change: float  # the most that a mean moved between its last two rules
    settled: bool


def sample(function: Function, points: np.ndarray) -> np.ndarray:
    """The values at points, one a row, of a function that takes one argument for each coordinate."""
    try:
        inspect.signature(function).bind(*points.T)
    except TypeError:
        raise InputError(f"the function must take one argument for each of the {points.shape[1]} coordinates") from None
    except ValueError:  # a built-in without a signature
        pass
    if isinstance(function, np.ufunc) and function.nin != points.shape[1]:
        raise InputError(f"the function must take one argument for each of the {points.shape[1]} coordinates")
    try:
        values = np.asarray(function(*points.T.copy()))
    except (TypeError, ValueError):  # it takes numbers but not arrays, as those of the math module do
        values = np.array([function(*point) for point in points.tolist()])
    if values.shape not in ((), (len(points),)) or values.dtype.kind not in "biufO":
        raise InputError("the function must return one real number for each point")
    try:
        return np.broadcast_to(values.astype(float), len(points))
    except (TypeError, ValueError):
        raise InputError("the function must return one real number for each point") from None


def estimate_means(
    function: Function, supports: Sequence[Shape], *, degree: int | None = None, progress: Progress | None = None
) -> Averages:
    """Each support takes finer rules until two in a row agree to 13 digits, or the rules grow too large.

    A polynomial whose ``degree`` is known takes the one rule that is exact for it.
    """
    progress = progress or silent
    n = supports[0].dimension
    means, changes = np.full(len(supports), np.inf), np.zeros(len(supports))
    waiting, scale = list(range(len(supports))), 0.0
    # Above three dimensions only small rules are affordable.
    for step, order in enumerate(_DEGREES[2 if n <= 3 else 0 :] if degree is None else [degree]):
        sizes = [
            rule_size(piece.reference, len(piece.matrix[0]), order) for i in waiting for piece in supports[i].pieces
        ]
        if step < 2 and max(sizes) > _LARGEST_RULE:
            raise UndecidedError(f"cubature over these supports costs too much in dimension {n}")
        if step >= 2 and (max(sizes) > _LARGEST_RULE or sum(sizes) > _MOST_POINTS):
            break
        for i in waiting:
            progress(f"mean {i + 1} of {len(supports)}, by cubature of degree {order}")
            points, weights = cubature(supports[i], order)
            values = sample(function, points)
            with located(f"support {i + 1}"):
                require_finite(values, points)
            mean, scale = weights @ values, max(scale, np.abs(values).max())
            is_final = degree is not None or supports[i].is_point
            means[i], changes[i] = mean, 0 if is_final else abs(mean - means[i])
        if not (waiting := [i for i in waiting if changes[i] > _SETTLED * scale]):
            break
    return Averages(means, float(changes.max()), not waiting)


def require_finite(values: np.ndarray, points: np.ndarray) -> None:
    if not np.isfinite(values).all():
        place = ", ".join(f"{value:.6g}" for value in points[np.isfinite(values).argmin()])
        raise InputError(f"the function has no finite value at ({place})")


def largest_gap(function: Function, fitted: Function, region: Shape) -> float:
    """The largest |function - fitted| on a mesh of the region."""
    n = region.dimension
    per_side = int((_MESH_POINTS / len(region.pieces)) ** (1 / n)) | 1
    points = mesh(region, per_side) if n <= 3 else scatter(region, _MESH_POINTS // 4)
    truth = sample(function, points)
    known = np.isfinite(truth)
    if known.mean() < 0.9:  # rounding may put points of the boundary just outside the function's own domain
        require_finite(truth, points)
    return float(np.abs(truth[known] - fitted(*points[known].T)).max())
