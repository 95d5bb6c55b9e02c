"""What a picture shows of space: a line, a plane, or a slice of three dimensions; and the outlines of shapes there."""

import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from histosym.errors import InputError, located
from histosym.geometry import Shape
from histosym.geometry.cubature import float_map
from histosym.geometry.sampling import bounding_box
from histosym.geometry.unit_cells import BALL
from histosym.numbers.balls import approximate
from histosym.numbers.exact import exact


@dataclass(frozen=True)
class View:
    """In three dimensions, the plane on which coordinate ``axis`` equals ``level``."""

    dimension: int
    axis: int | None = None
    level: float = 0.0
    labels: tuple[str, ...] = ("x", "y", "z")  # of the coordinates

    @property
    def shown(self) -> list[int]:
        return [axis for axis in range(self.dimension) if axis != self.axis]

    @property
    def caption(self) -> str:
        return "" if self.axis is None else f", slice {self.labels[self.axis]} = {self.level:.6g}"

    def span(self, *shapes: Shape) -> np.ndarray:
        """The width and the height of a picture that holds the shapes."""
        low, high = bounding_box(*shapes)
        return np.asarray((high - low)[self.shown])

    def lifted(self, points: np.ndarray) -> np.ndarray:
        """Points of the picture, one a row, in all the coordinates."""
        return points if self.axis is None else np.insert(points, self.axis, self.level, axis=1)

    def section(self, shape: Shape, sides: int = 256) -> np.ndarray:
        """What shows of a shape, one point a row: nothing, a point, the ends of a segment, or corners in order."""
        if shape.is_round:
            piece = shape.pieces[0]
            if len(shape.pieces) > 1 or piece.cell is not BALL or not shape.is_solid:
                raise TypeError(f"a {shape.noun} cannot be drawn")
            matrix, offset = float_map(piece)
            angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)
            local = self._circle(matrix, offset, np.array([np.cos(angles), np.sin(angles)]))
            return np.empty((0, 2)) if local is None else (local.T @ matrix.T + offset)[:, self.shown]
        corners = np.array([[approximate(value) for value in corner] for corner in shape.outline])
        if self.axis is not None and not shape.is_convex:
            raise TypeError(f"a {shape.noun} cannot be sliced, as it is not known to be convex")
        corners = corners if self.axis is None else _in_order(self._cut(corners))
        return corners[:0] if shape.is_solid and len(corners) < 3 else corners  # a solid that only touches the slice

    def outline(self, shape: Shape) -> np.ndarray | None:
        """The `section`, if it has an area."""
        return corners if len(corners := self.section(shape)) > 2 else None

    def _circle(self, matrix: np.ndarray, offset: np.ndarray, circle: np.ndarray) -> np.ndarray | None:
        """The section of the unit ball that the piece carries into the plane."""
        if self.axis is None:
            return circle
        length = np.hypot.reduce(np.abs(matrix[self.axis]))
        normal, height = matrix[self.axis] / length, (self.level - offset[self.axis]) / length
        if abs(height) >= 1:
            return None
        across = np.linalg.svd(normal[None]).Vh[1:].T
        return np.asarray(height * normal[:, None] + np.sqrt(1 - height * height) * across @ circle)

    def _cut(self, vertices: np.ndarray) -> np.ndarray:
        """Points whose convex hull is the section of that of the vertices."""
        heights = vertices[:, self.axis] - self.level
        heights[np.abs(heights) <= 1e-9 * np.ptp(heights)] = 0
        crossings = [
            (a * hb - b * ha) / (hb - ha)
            for (a, ha), (b, hb) in combinations(zip(vertices, heights, strict=True), 2)
            if np.sign(ha) * np.sign(hb) < 0
        ]
        return np.reshape([*vertices[heights == 0], *crossings], (-1, 3))[:, self.shown]


def area(outline: np.ndarray) -> float:
    x, y = (outline - outline[0]).T
    return float(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2)


def _in_order(points: np.ndarray) -> np.ndarray:
    """The corners of the points' convex hull, of which there may be fewer than three."""
    from scipy.spatial import ConvexHull, QhullError

    if len(points) < 2 or not (spread := np.ptp(points, axis=0)).any():
        return points[:1]
    if len(points) > 2 and spread.all():
        with suppress(QhullError):
            return np.asarray(points[ConvexHull((points - points[0]) / spread).vertices])
    return np.asarray(points[np.argsort(points[:, spread.argmax()])[[0, -1]]])


def parse_slice(text: Any, region: Shape) -> View | None:
    """The view that text such as "z=0.5" names, or None if it is ours to choose."""
    n = region.dimension
    if n > 3:
        raise InputError(f"pictures are of one, two or three dimensions, not {n}")
    if n < 3 and text is not None:
        raise InputError(f"a slice is for three dimensions, not {n}")
    if text is None:
        return View(n) if n < 3 else None
    found = re.fullmatch(r"\s*([xyz])\s*=(.+)", text, re.IGNORECASE) if isinstance(text, str) else None
    if found is None:
        raise InputError("write the slice as x=0.5, y=0 or z=-1/3")
    with located("the slice"):
        view = View(3, "xyz".index(found[1].lower()), approximate(exact(found[2])))
    if not np.isfinite(view.level) or view.outline(region) is None:
        low, high = (end["xyz".index(found[1].lower())] for end in bounding_box(region))
        raise InputError(f"the slice misses the domain, where {found[1]} runs from {low:.6g} to {high:.6g}")
    return view


def slice_through(point: np.ndarray, region: Shape) -> View:
    """The slice through the point, across z, y or x, that shows most of the region. Else one through its middle."""

    def share(view: View) -> float:
        outline = view.outline(region)
        return 0 if outline is None else round(area(outline / view.span(region)), 3)

    best = max((View(3, axis, float(point[axis])) for axis in (2, 1, 0)), key=share)
    return best if share(best) > 0.02 else View(3, 2, approximate(region.centroid[2]))
