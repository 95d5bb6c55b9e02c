"""Choosing the degree from the data, by leaving out one support at a time. All of it is float64, and so an estimate."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from itertools import takewhile
from typing import Any

import numpy as np

from histosym import limits
from histosym.configuration import Configuration
from histosym.display import rendered_by
from histosym.errors import InputError, UndecidedError
from histosym.fitting.solving import FloatSolver, Sigma, on_tight_region
from histosym.fitting.stability import are_means, points_between, stable_limit
from histosym.progress import Progress
from histosym.spaces import Space, TotalDegree

_HIGHEST = 60
_CHEAP = 10**8  # supports times unknowns squared
_PATIENCE = 4  # degrees past the best one that are tried even where they are not cheap
_ROUNDING = 1e-13  # of the data: errors below it tie


@dataclass(frozen=True)
class Trial:
    """One space. ``residual`` and ``error`` are root mean squares, weighted as the fit is, in the units of the means.

    ``error`` is that of predicting each mean from the others, and ``margin`` is what one standard error adds to it.
    """

    space: str
    degree: int
    unknowns: int
    residual: float
    error: float
    margin: float
    estimated_lebesgue: float


@dataclass(frozen=True, repr=False)
class Validation:
    """The table from which a degree was chosen. All its numbers are estimates.

    Attributes
    ----------
    rows : tuple of Trial
        One for each space that was tried, the smallest first.
    chosen : Trial
        The smallest whose error is within one standard error of the least.
    stopped : str
        Why there are no more rows.
    """

    rows: tuple[Trial, ...]
    chosen: Trial
    stopped: str

    def to_json(self) -> dict[str, Any]:
        """The chosen space, the rows, and why they end."""
        chosen = {"degree": self.chosen.degree, "space": self.chosen.space}
        return chosen | {"estimates": list(map(asdict, self.rows)), "stopped": self.stopped}

    __str__ = __repr__ = rendered_by("validation_text")
    _repr_markdown_ = rendered_by("validation_markdown")


def rising_spaces(config: Configuration, up_to: int | None = None) -> Iterator[Space]:
    """The total degrees from 0; or the spaces of its own kind inside a stated space."""
    stated = config.stated_space
    spaces = (
        (TotalDegree(config.dimension, degree) for degree in range(limits.MAX_DEGREE + 1))
        if stated is None
        else stated.ladder()
    )
    return takewhile(lambda space: up_to is None or space.degree <= up_to, spaces)


def require_comparable(config: Configuration) -> None:
    """Refuse data whose errors cannot be added up, as cross-validation does."""
    if not are_means(config):
        raise InputError(
            "the degree can be chosen only from means of a scalar function itself, because errors in derivatives, "
            "moments or components cannot be compared in one unit: name the degree or the space"
        )


def cross_validate(
    config: Configuration, means: np.ndarray, sigma: Sigma, progress: Progress, up_to: int | None = None
) -> Validation:
    """Of the stable spaces, the smallest whose error is within one standard error of the least."""
    require_comparable(config)
    framed, points = on_tight_region(config), points_between(config)
    rows: list[Trial] = []
    stopped = (
        f"degree {_HIGHEST} is the highest tried"
        if up_to is None and not config.stated_space
        else "no more were asked for"
    )
    for space in rising_spaces(config, _HIGHEST if up_to is None else up_to):
        progress(f"cross-validating {space.label}")
        best = min(rows, key=lambda row: row.error, default=None)
        if best and len(config) * space.size**2 > _CHEAP and best not in rows[-_PATIENCE:]:
            stopped = f"the last {_PATIENCE} rows gained nothing"
            break
        if isinstance(trial := _trial(framed, space, means, sigma, points), str):
            stopped = trial
            break
        rows.append(trial)
    if not rows:
        raise InputError(f"the degree cannot be chosen from the data, as {stopped}")
    best = min(rows, key=lambda row: row.error)
    enough = best.error + best.margin + _ROUNDING * np.abs(means).max()
    return Validation(tuple(rows), next(row for row in rows if row.error <= enough), stopped)


def _trial(framed: Configuration, space: Space, means: np.ndarray, sigma: Sigma, points: np.ndarray) -> Trial | str:
    """The cross-validation of one space, or the reason why there is none.

    Leaving support i out divides its residual by 1 - h_i, for its leverage h_i.
    """
    if space.size >= len(framed):
        return f"{space.label} leaves no support to spare"
    try:
        floats = FloatSolver(framed.with_space(space), sigma)
    except (InputError, UndecidedError) as refusal:
        return str(refusal)
    constant, q, scale = floats.constant(points), floats.q, np.abs(means).max() or 1.0
    if not floats.is_regular or constant > stable_limit(space.size):
        return f"{space.label} is " + (
            f"unstable, with Λ ≈ {constant:.3g}" if floats.is_regular else "singular, or nearly"
        )
    if (spare := 1 - (q * q).sum(axis=1)).min() < 1e-10:
        return f"{space.label} cannot do without support {spare.argmin() + 1}"
    weighted = floats.weights * (means / scale)
    residuals = (weighted - q @ (q.T @ weighted)) / np.sqrt(np.mean(floats.weights**2))
    squares = (residuals / spare) ** 2
    error, upper = np.sqrt(squares.mean()), np.sqrt(squares.mean() + squares.std(ddof=1) / np.sqrt(len(squares)))
    sizes = scale * np.array([np.sqrt(np.mean(residuals**2)), error, upper - error])
    residual, error, margin = sizes.tolist()
    return Trial(space.text, space.degree, space.size, residual, error, margin, constant)
