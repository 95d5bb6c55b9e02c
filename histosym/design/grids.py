"""Candidate centres in any domain, as float64 offsets from an exact origin, and their way back to exact decimals."""

import math
from typing import NamedTuple

import numpy as np
import sympy

from histosym.design.clearance import clearance
from histosym.design.decimals import rounded_to
from histosym.design.radii import PRECISION, enclosed
from histosym.design.regions import scatter
from histosym.errors import InputError
from histosym.geometry import AffineMap, Shape
from histosym.geometry.sampling import bounding_box, contains
from histosym.numbers.balls import approximate, enclose
from histosym.numbers.exact import Vector
from histosym.numbers.precision import at_precision

_MOST_CELLS = 2_000_000  # in the bounding box of a uniform grid


class Grid(NamedTuple):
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

    def with_room(self, domain: Shape, radius: sympy.Expr) -> "Grid":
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

    def with_proved_room(self, domain: Shape, radius: sympy.Expr) -> "Grid":
        with at_precision(PRECISION):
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


def uniform(domain: Shape, count: int) -> Grid | None:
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
    return Grid(origin, unit, steps[contains(centered, steps * float(unit))])


def clustered(domain: Shape, count: int, degree: int) -> Grid:
    """Quasi-random centres that crowd toward the boundary as Chebyshev points do, and stop just short of it.

    By Markov's inequality a gap of order 1/d² there costs a polynomial only a small factor.
    """
    origin, centered, sides = _centered(domain)
    inset = 0.2 / (degree + 1) ** 2
    points = scatter(centered, count, 1 - inset)
    thickness = np.linalg.svd(points - points.mean(axis=0), compute_uv=False).min() / len(points) ** 0.5
    unit = sympy.Integer(10) ** math.floor(math.log10(max(thickness * inset / 100, sides.max() * 1e-15)))
    steps = np.unique(np.rint(points / float(unit)).astype(np.int64), axis=0)
    return Grid(origin, unit, steps[contains(centered, steps * float(unit))])  # rounding can leave a sliver
