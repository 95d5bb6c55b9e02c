"""Between the user's exact problem and the search's floats: arguments checked, layouts read in and rounded out."""

from math import floor, log10
from typing import Any

import numpy as np
import sympy

from histosym.design.optimizer.charts import CHARTS
from histosym.design.optimizer.landscape import Problem, landscape
from histosym.design.placement import checked_count, checked_domain, checked_radius
from histosym.errors import InputError
from histosym.geometry import Ball, Box, Configuration, Point, Shape
from histosym.geometry.relations import inside, overlapping_pairs
from histosym.geometry.sampling import gauge
from histosym.numbers.balls import approximate, sign
from histosym.numbers.exact import to_text

MAX_UNKNOWNS = 500
MAX_SUPPORTS = 2_000
_DIGITS = 12  # of a centre, counted from the size of the domain


def _radius_of(support: Shape, number: int) -> sympy.Expr:
    if isinstance(support, Point):
        return sympy.S.Zero
    if isinstance(support, Ball):
        return support.radius
    if support.dimension == 1:
        return support.measure / 2
    raise InputError(
        f"support {number} has the type {support.type_name}, and only points, intervals and discs can be moved; "
        "name a radius (--radius) to start from the centroids"
    )


def _support(center: Any, radius: sympy.Expr) -> Shape:
    return Point(center) if sign(radius) == 0 else Ball(center, radius)


def fault(config: Configuration, domain: Shape) -> str | None:
    """None if the supports are proved to be inside the domain and disjoint; else what stands against that."""
    for number, support in enumerate(config, 1):
        if not inside(support, domain):
            return f"support {number} is not inside the domain"
    solid = [number for number, support in enumerate(config) if not isinstance(support, Point)]
    for i, j in overlapping_pairs([config.supports[number] for number in solid], limit=1):
        return f"supports {solid[i] + 1} and {solid[j] + 1} overlap"
    return None


class Setting:
    """``start`` is the user's layout with the domain, degree and radius in force, and ``problem`` its float image."""

    def __init__(self, start: Configuration | None, degree: int | None, domain: Shape | None, radius: Any) -> None:
        if start is not None and not isinstance(start, Configuration):
            raise InputError(f"the start must be a Configuration, not {type(start).__name__}")
        if start is not None and start.free_symbols:
            raise InputError("the start must be given in numbers, not in symbols")
        if domain is None and (domain := Ball((0, 0), 1) if start is None else start.domain) is None:
            raise InputError("the centres are not all in the unit ball, so the domain must be named (--domain)")
        self.domain = checked_domain(domain)
        reference = self._frame()
        if start is None:
            if degree is None:
                raise InputError("name a degree (--degree), or a layout to start from")
            count, self.start = checked_count(domain.dimension, degree), None
        else:
            self.start = Configuration(start.supports, domain, start.stated_degree if degree is None else degree)
            count, degree = len(start), self.start.degree
        self.degree = int(degree)
        self._require_size(count, checked_count(domain.dimension, degree))
        if radius is None and start is not None:
            self.radii = [_radius_of(support, number) for number, support in enumerate(start, 1)]
        else:
            self.radii = [checked_radius(0 if radius is None else radius)] * count
            if self.radii[0].free_symbols:
                raise InputError("the radius must be a number, not a symbol")
            if start is not None:
                self.start = self._configuration([support.centroid for support in start])
        sizes = tuple(approximate(size / self._scale) for size in self.radii)
        self.problem = Problem(reference, self.degree, tuple(map(tuple, self._matrix.tolist())), sizes)
        self._require_room()

    def _frame(self) -> str:
        """Write the domain as offset + scale·matrix·(reference shape), with a float matrix of size about 1."""
        domain = self.domain
        if domain.dimension == 1:
            domain = Box(domain.centroid[0] - domain.measure / 2, domain.centroid[0] + domain.measure / 2)
        piece = domain.pieces[0]
        if len(domain.pieces) > 1 or (piece.reference, domain.dimension) not in CHARTS:
            raise InputError(
                "the optimiser works on intervals, discs, ellipses, rectangles, parallelograms and triangles, not on "
                f"this {domain.type_name} in dimension {domain.dimension}; Fekete supports (select) suit every domain"
            )
        largest = max(abs(entry.evalf(20)) for row in piece.matrix for entry in row)
        self._scale = sympy.Integer(10) ** int(sympy.floor(sympy.log(largest, 10).evalf() + 1e-9))
        self._offset = piece.offset
        self._matrix = np.array([[approximate(entry / self._scale) for entry in row] for row in piece.matrix])
        if not np.linalg.cond(self._matrix) < 1e6:
            raise InputError("the domain is over a million times as long as it is wide; rescale one axis")
        return piece.reference

    def _require_size(self, count: int, unknowns: int) -> None:
        if count < unknowns:
            raise InputError(f"degree {self.degree} takes at least {unknowns} supports, and the start has {count}")
        if unknowns > MAX_UNKNOWNS or count > MAX_SUPPORTS:
            raise InputError(
                f"{count} supports for {unknowns} unknowns are past the optimiser's limits of {MAX_SUPPORTS} supports "
                f"and {MAX_UNKNOWNS} unknowns (degree 30 in the plane)"
            )

    def _require_room(self) -> None:
        n, largest = self.domain.dimension, self.radii[int(np.argmax(self.problem.radii))]
        taken = sum(size**n for size in self.radii) * Ball([0] * n, 1).measure
        if sign(self.domain.measure - taken) == -1 or not (landscape(self.problem).scales > 0).all():
            raise InputError(
                f"there is no room in the domain to move {len(self.radii)} disjoint supports of radius "
                f"{'up to ' * (len(set(self.radii)) > 1)}{to_text(largest)}"
            )

    def _configuration(self, centers: list[Any]) -> Configuration:
        return Configuration(map(_support, centers, self.radii), self.domain, self.degree)

    def _in_reference(self, config: Configuration) -> np.ndarray:
        places = [
            [approximate((value - start) / self._scale) for value, start in zip(s.centroid, self._offset, strict=True)]
            for s in config
        ]
        return np.linalg.solve(self._matrix, np.clip(places, -1e9, 1e9).T).T

    def layout(self, config: Configuration) -> np.ndarray:
        """The angles of the centres. A support that is not inside the domain is brought to its edge."""
        return landscape(self.problem).layout(self._in_reference(config))

    def overhang(self, config: Configuration) -> float:
        """About how far the centres are outside the domain, as a share of its size."""
        return float(gauge(self.problem.reference, self._in_reference(config).T).max() - 1)

    def rounded(self, layout: np.ndarray) -> Configuration | None:
        """The layout in exact decimals, if it is then proved to be inside the domain and disjoint."""
        land = landscape(self.problem)
        finest = min([float(np.linalg.norm(self._matrix, -2)), *(100 * size for size in self.problem.radii if size)])
        step = sympy.Integer(10) ** (floor(log10(finest) + 1e-9) - _DIGITS)
        origin = [(value / (step * self._scale)).round(3) for value in self._offset]
        points, middle = land.chart.place(layout), land.chart.place(np.zeros(land.dimension))
        centers = []
        for point, shift, scale, radius in zip(points, land.shifts, land.scales, self.radii, strict=True):
            for inward in (0, *np.logspace(-_DIGITS, -8, 9)):  # rounding may push a centre over the edge
                place = self._matrix @ (shift + scale * (point + inward * (middle - point)))
                steps = [sympy.Rational(a) + sympy.Rational(b) / step for a, b in zip(origin, place, strict=True)]
                center = [sympy.floor(value + sympy.S.Half) * step * self._scale for value in steps]
                if inside(_support(center, radius), self.domain):
                    break
            centers.append(center)
        config = self._configuration(centers)
        return None if fault(config, self.domain) else config
