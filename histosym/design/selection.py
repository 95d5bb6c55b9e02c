"""Approximate Fekete supports and discrete Leja supports, chosen greedily among candidates."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import sympy

from histosym import limits
from histosym.design import grids
from histosym.design.pivoting import METHODS, orthonormal_columns, sampled_growth
from histosym.design.placement import checked_count, checked_domain, checked_radius, is_largest, with_radius
from histosym.design.radii import PRECISION, enclosed
from histosym.design.regions import tight_region
from histosym.errors import InputError, UndecidedError
from histosym.geometry import Configuration, Shape
from histosym.geometry.configuration import require_configuration
from histosym.numbers.exact import to_text
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import to_floats
from histosym.progress import Progress, silent
from histosym.spaces.model import FloatModel

_COUNT = 8000
_FILL = sympy.Rational(99, 100)  # of its cell, by the width of a ball on the uniform grid
_NAMES = {"fekete": "approximate Fekete supports", "leja": "discrete Leja supports"}


@dataclass(frozen=True, repr=False)
class Selection:
    """The chosen supports, in the order of their choice. Nothing about them is proved until `certify` has run.

    ``indices`` are their places, from 0, among the ``candidates``, which come from ``source``.
    """

    config: Configuration
    indices: tuple[int, ...]
    method: str
    candidates: int
    source: str

    def __repr__(self) -> str:
        return (
            f"{len(self.config)} {_NAMES[self.method]} for {self.config.space.label}, "
            f"from {self.candidates} {self.source}"
        )


def select(
    among: Configuration | Shape | str,
    degree: int | None = None,
    *,
    method: str = "fekete",
    radius: Any = None,
    grid: str | None = None,
    count: int | None = None,
    progress: Progress | None = None,
) -> Selection:
    """Choose as many supports as the degree takes, by pivoted QR ("fekete") or pivoted LU ("leja") on their means.

    ``among`` is a configuration of candidates, whose space may be any, or a domain in which to lay about ``count``
    balls of ``radius``. ``grid`` is "uniform" or "clustered" toward the boundary. By default it is uniform, unless the
    clustered one halves the estimated Λ. The default radius keeps the supports disjoint and inside the domain.

    >>> sorted(select(Configuration.from_arrays(["-1", "-0.9", "0", "0.9", "1"]), 2).indices)
    [0, 2, 4]
    """
    progress = progress or silent
    if method not in METHODS:
        raise InputError(f"the method must be 'fekete' or 'leja', not {method!r}")
    if isinstance(among, Shape | str):
        return _from_domain(checked_domain(among), degree, method, radius, grid, count, progress)
    among = require_configuration(among)
    if any(option is not None for option in (radius, grid, count)):
        raise InputError("radius, grid and count describe our own candidates, so they do not go with yours")
    if degree is not None:
        among = Configuration(among.supports, among.stated_domain, degree, among.stated_space)
    return _from_candidates(among, method, progress)


def _from_candidates(candidates: Configuration, method: str, progress: Progress) -> Selection:
    if candidates.stated_degree is None and candidates.stated_space is None:
        raise InputError("name the degree to select for (--degree)")
    if candidates.free_symbols:
        raise InputError("the candidates must be given in numbers, not in symbols")
    if len(candidates) < candidates.unknowns:
        raise InputError(
            f"{candidates.space.label} takes {candidates.unknowns} supports, "
            f"but there are only {len(candidates)} candidates"
        )
    candidates.require_matrix_fits()
    progress(f"choosing {candidates.unknowns} of {len(candidates)} candidates")
    rows = tuple(METHODS[method](_orthonormal_means(candidates)).tolist())
    chosen = Configuration(
        [candidates.supports[row] for row in rows], candidates.stated_domain, space=candidates.stated_space
    )
    return Selection(chosen, rows, method, len(candidates), "candidates")


def _orthonormal_means(candidates: Configuration) -> np.ndarray:
    """The matrix of means in a basis that is orthonormal over the candidates.

    Averaging over translates of one shape adds only lower degrees to each monomial. For total degree the means then
    give the same orthonormal columns as the values at the centres do, which cost less.
    """
    supports = candidates.supports
    forms = {(len(s.pieces), s.pieces[0].cell, s.pieces[0].matrix) for s in supports}
    if candidates.space.is_total and len(forms) == 1 and len(supports[0].pieces) == 1:
        with at_precision(PRECISION):
            centers = np.array(enclosed([support.centroid for support in supports]))
            centers -= centers[0].copy()
            size = max(value.abs_upper() for value in centers.flat)
            return orthonormal_columns(to_floats(centers / size if size > 0 else centers), candidates.degree)
    return np.linalg.qr(FloatModel(candidates.with_domain(tight_region(candidates))).space_means).Q


def _from_domain(
    domain: Shape, degree: Any, method: str, radius: Any, grid: str | None, count: int | None, progress: Progress
) -> Selection:
    unknowns = checked_count(domain.dimension, degree)
    degree, count = int(degree), _checked_count(count, unknowns)
    if grid not in (None, "uniform", "clustered"):
        raise InputError(f"the grid must be 'uniform' or 'clustered', not {grid!r}")
    size = None if is_largest(radius) else checked_radius(radius)
    progress("laying out candidates")
    crowded = grids.clustered(domain, count, degree)
    best: tuple[float, str, grids.Grid, np.ndarray] | None = None
    hopeless = 8 * count ** (1 / domain.dimension) < degree**2  # Chebyshev points come far closer than its cells are
    kinds = [grid] if grid else ["clustered"] if hopeless else ["uniform", "clustered"]
    for kind in kinds:
        laid = grids.uniform(domain, count) if kind == "uniform" else crowded
        if laid is None:
            continue
        default = laid.unit * _FILL if kind == "uniform" else sympy.S.Zero
        laid = laid.with_room(domain, default if size is None else size)
        if len(laid.steps) < unknowns:
            continue
        progress(f"choosing {unknowns} of {len(laid.steps)} candidates on a {kind} grid")
        rows = METHODS[method](orthonormal_columns(laid.offsets(), degree))
        growth = 0.0 if len(kinds) == 1 else _estimate(laid.offsets()[rows], crowded.offsets(), degree)
        if best is None or 2 * growth <= best[0]:
            best = growth, kind, laid, rows
    if best is None:
        of_radius = "" if size is None else f" of radius {to_text(size)}"
        raise InputError(
            f"degree {degree} takes {unknowns} supports, but fewer candidates{of_radius} fit in the domain"
        )
    _, kind, laid, rows = best
    if kind == "uniform" and size is None:
        size = laid.unit * _FILL
    if size is not None and len(laid._replace(steps=laid.steps[rows]).with_proved_room(domain, size).steps) < unknowns:
        raise UndecidedError("the chosen supports could not be proved to lie in the domain")
    # The choice is the same for every common radius, so the largest can be settled afterwards.
    config = with_radius(laid.centers(rows), size, domain)
    return Selection(config, tuple(rows.tolist()), method, len(laid.steps), f"candidates on a {kind} grid")


def _estimate(nodes: np.ndarray, samples: np.ndarray, degree: int) -> float:
    return sampled_growth(orthonormal_columns(np.vstack([nodes, samples]), degree), np.arange(len(nodes)))


def _checked_count(count: int | None, unknowns: int) -> int:
    most = min(limits.MAX_SUPPORTS, limits.MAX_MATRIX_ENTRIES // unknowns)
    if unknowns > limits.MAX_UNKNOWNS:
        raise InputError(f"this degree takes {unknowns} supports, past the limit of {limits.MAX_UNKNOWNS} unknowns")
    if count is None:
        return min(max(_COUNT, 10 * unknowns), most)
    if isinstance(count, bool) or not isinstance(count, Integral) or not unknowns <= int(count) <= most:
        raise InputError(f"the count of candidates must be from {unknowns} to the limit of {most}, not {count}")
    return int(count)
