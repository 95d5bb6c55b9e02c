"""Approximate Fekete supports and discrete Leja supports, chosen greedily among candidates."""

import math
from dataclasses import dataclass
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import sympy

from histosym import limits
from histosym.assembly.floats import FloatModel, LeastSquares
from histosym.configuration import Configuration, require_configuration
from histosym.design.pivoting import METHODS, orthonormal_columns, sampled_growth
from histosym.design.placement import (
    RADIUS_PRECISION,
    checked_count,
    checked_domain,
    checked_radius,
    clearance,
    enclosed,
    is_largest,
    require_full,
    rounded_to,
    with_radius,
)
from histosym.display import rendered_by
from histosym.errors import InputError, UndecidedError
from histosym.geometry import AffineMap, Shape
from histosym.geometry.relations import share_one_piece
from histosym.geometry.sampling import bounding_box, contains, scatter, tight_region
from histosym.numbers.balls import approximate
from histosym.numbers.enclosing import enclose
from histosym.numbers.exact import Vector, to_text
from histosym.numbers.precision import at_precision
from histosym.numbers.rounding import to_floats
from histosym.progress import Progress, silent

# ----------------------------------------------------------------------------------------------------------------------
# Candidate centres in any domain, as float64 offsets from an exact origin, and their way back to exact decimals.

_MOST_CELLS = 2_000_000  # in the bounding box of a uniform grid


class _Grid(NamedTuple):
    """The centres origin + unit·steps[i], for whole numbers ``steps``."""

    origin: Vector
    unit: sympy.Rational
    steps: np.ndarray

    def centers(self, rows: np.ndarray) -> list[Vector]:
        return [
            tuple(start + self.unit * step for start, step in zip(self.origin, row, strict=True))
            for row in self.steps[rows].tolist()
        ]

    def offsets(self) -> np.ndarray:
        return self.steps * float(self.unit)

    def with_room(self, domain: Shape, radius: sympy.Expr) -> "_Grid":
        """Only the centres whose ball of this radius lies in the domain.

        Ball arithmetic on every edge of a polygon would be slow, so there floats decide, with a margin.
        """
        if domain.dimension != 2 or domain.is_round or len(domain.pieces) == 1:
            return self.with_proved_room(domain, radius)
        corners = np.array([[approximate(v - o) for v, o in zip(c, self.origin, strict=True)] for c in domain.outline])
        points, needed = self.offsets(), approximate(radius) + 1e-12 * np.abs(corners).max()
        kept = np.ones(len(points), bool)
        for start, edge in zip(corners, np.roll(corners, -1, axis=0) - corners, strict=True):
            along = np.clip((points - start) @ edge / (edge @ edge or 1), 0, 1)
            kept &= np.hypot(*(points - start - along[:, None] * edge).T) > needed
        return self._replace(steps=self.steps[kept])

    def with_proved_room(self, domain: Shape, radius: sympy.Expr) -> "_Grid":
        """Only the centres whose ball of this radius is proved, in Arb, to lie in the domain."""
        with at_precision(RADIUS_PRECISION):
            room, origin = clearance(domain), enclosed([self.origin])[0]
            unit, needed = enclose(self.unit), enclose(radius)
            kept = [
                bool(room([start + unit * step for start, step in zip(origin, row, strict=True)]) > needed)
                for row in self.steps.tolist()
            ]
        return self._replace(steps=self.steps[np.array(kept, dtype=bool)])


def _centered(domain: Shape) -> tuple[Vector, Shape, np.ndarray]:
    """A short decimal near the middle of the domain's bounding box, the domain about it, and the box's sides."""
    anchor = domain.pieces[0].offset
    low, high = bounding_box(AffineMap.translation([-value for value in anchor])(domain))
    if not all(1e-150 < side < 1e150 for side in high - low):
        raise InputError("the size of the domain must be between 1e-150 and 1e150")
    unit = sympy.Integer(10) ** (math.floor(math.log10((high - low).min())) - 3)
    middle = zip(anchor, (low + high) / 2, strict=True)
    origin = tuple(rounded_to(start + sympy.Rational(step), unit) for start, step in middle)
    return origin, AffineMap.translation([-value for value in origin])(domain), high - low


def _uniform_grid(domain: Shape, count: int) -> _Grid | None:
    """The centres of about ``count`` equal cubes in the domain; their side is two units. None if the domain is thin."""
    origin, centered, sides = _centered(domain)
    n = domain.dimension
    ideal = math.exp((float(enclose(domain.measure).log()) - math.log(count)) / n)
    unit = sympy.Rational(f"{ideal / 2:.2g}")
    cells = np.floor(sides / float(2 * unit) + 1e-9)
    if not 1 <= cells.prod() <= _MOST_CELLS:
        return None
    shape = tuple(map(int, cells))
    steps = 2 * np.indices(shape).reshape(n, -1).T + 1 - np.array(shape)
    return _Grid(origin, unit, steps[contains(centered, steps * float(unit))])


def _clustered_grid(domain: Shape, count: int, degree: int) -> _Grid:
    """Quasi-random centres that crowd toward the boundary as Chebyshev points do, and stop just short of it.

    By Markov's inequality a gap of order 1/d² there costs a polynomial only a small factor.
    """
    origin, centered, sides = _centered(domain)
    inset = 0.2 / (degree + 1) ** 2
    points = scatter(centered, count, 1 - inset)
    thickness = np.linalg.svd(points - points.mean(axis=0), compute_uv=False).min() / len(points) ** 0.5
    unit = sympy.Integer(10) ** math.floor(math.log10(max(thickness * inset / 100, sides.max() * 1e-15)))
    steps = np.unique(np.rint(points / float(unit)).astype(np.int64), axis=0)
    return _Grid(origin, unit, steps[contains(centered, steps * float(unit))])  # rounding can leave a sliver


# ----------------------------------------------------------------------------------------------------------------------
# The choice among the candidates.

_COUNT = 8000
_FILL = sympy.Rational(99, 100)  # of its cell, by the width of a ball on the uniform grid


@dataclass(frozen=True, repr=False)
class Selection:
    """The supports that `select` chose. Nothing about them is proved until `certify` has run.

    Attributes
    ----------
    config : Configuration
        The supports, in the order of their choice.
    indices : tuple of int
        Their places among the candidates, counted from 0.
    method : {"fekete", "leja"}
        How they were chosen.
    candidates : int
        How many there were to choose from.
    source : str
        Where the candidates came from, in words.
    """

    config: Configuration
    indices: tuple[int, ...]
    method: str
    candidates: int
    source: str

    __repr__ = rendered_by("selection_text")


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
    """Choose as many supports as the space has unknowns, greedily among candidates.

    Parameters
    ----------
    among : Configuration, Shape or str
        The candidates, whose space may be any. Or a domain, in which candidate balls are laid out.
    degree : int, optional
        The total degree. It may be left out if the candidates state a degree or a space.
    method : {"fekete", "leja"}, default "fekete"
        QR with column pivoting, or LU with row pivoting, on the means of the candidates.
    radius : number, optional
        For a domain: the radius of the balls. The default keeps the supports disjoint and inside the domain.
    grid : {"uniform", "clustered"}, optional
        For a domain: whether the candidates are evenly spread, or crowd toward the boundary. By default the grid is
        uniform, unless the clustered one halves the estimated Λ.
    count : int, optional
        For a domain: about how many candidates to lay out.
    progress : callable, optional
        Called with a short message at each step.

    Returns
    -------
    Selection
        Its ``config`` holds the chosen supports.

    Raises
    ------
    InputError
        If there are too few candidates, they hold symbols, or an option does not go with ``among``. Also if a candidate
        is an annulus or not a plain mean, or the domain is an annulus, an edge or a face.
    UndecidedError
        If supports chosen in a domain could not be proved to lie in it.

    Examples
    --------
    >>> sorted(select(Configuration.from_arrays(["-1", "-0.9", "0", "0.9", "1"]), 2).indices)
    [0, 2, 4]
    """
    progress = progress or silent
    if method not in METHODS:
        raise InputError(f"the method must be 'fekete' or 'leja', not {method!r}")
    if isinstance(among, Shape | str):
        return _from_domain(checked_domain(among, what="select"), degree, method, radius, grid, count, progress)
    among = require_configuration(among)
    for number, shape in enumerate(among.plain_means("select"), 1):
        if not shape.is_tiled:
            raise InputError(f"select does not take the {shape.noun} of candidate {number}, as it has a hole")
    if among.stated_domain is not None:
        require_full(among.stated_domain, "select")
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
    if candidates.space.is_total and share_one_piece(supports):
        with at_precision(RADIUS_PRECISION):
            centers = np.array(enclosed([support.centroid for support in supports]))
            centers -= centers[0].copy()
            size = max(value.abs_upper() for value in centers.flat)
            return orthonormal_columns(to_floats(centers / size if size > 0 else centers), candidates.degree)
    framed = candidates.with_domain(tight_region(supports, candidates.domain))
    return LeastSquares(FloatModel(framed).space_means).q


def _from_domain(
    domain: Shape, degree: Any, method: str, radius: Any, grid: str | None, count: int | None, progress: Progress
) -> Selection:
    unknowns = checked_count(domain.dimension, degree)
    degree, count = int(degree), _checked_count(count, unknowns)
    if grid not in (None, "uniform", "clustered"):
        raise InputError(f"the grid must be 'uniform' or 'clustered', not {grid!r}")
    size = None if is_largest(radius) else checked_radius(radius)
    progress("laying out candidates")
    crowded = _clustered_grid(domain, count, degree)
    best: tuple[float, str, _Grid, np.ndarray] | None = None
    hopeless = 8 * count ** (1 / domain.dimension) < degree**2  # Chebyshev points come far closer than its cells are
    kinds = [grid] if grid else ["clustered"] if hopeless else ["uniform", "clustered"]
    for kind in kinds:
        laid = _uniform_grid(domain, count) if kind == "uniform" else crowded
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
    """An estimate of Λ for the nodes: the largest λ over the samples and the nodes."""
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
