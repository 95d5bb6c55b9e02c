"""Between the user's exact problem and the search's floats: arguments checked, layouts read in and rounded out."""

from itertools import accumulate
from math import floor, log10
from typing import Any

import numpy as np
import sympy

from histosym.configuration import Configuration, require_configuration
from histosym.design.optimizer.charts import CHARTS
from histosym.design.optimizer.landscape import Problem, SymmetricLandscape, SymmetricProblem, landscape
from histosym.design.placement import (
    RADIUS_PRECISION,
    checked_count,
    checked_domain,
    checked_radius,
    rounded_to,
    with_total_degree,
)
from histosym.design.symmetry import (
    all_nodes,
    barycentric,
    completed_orbit,
    exact_orbits,
    is_simplex,
    on_simplex,
    orbits_near,
)
from histosym.errors import InputError
from histosym.geometry import Ball, Box, Point, Shape
from histosym.geometry.coverage import fitting_domain
from histosym.geometry.relations import inside, overlapping_pairs
from histosym.numbers.balls import approximate, sign
from histosym.numbers.enclosing import enclose
from histosym.numbers.exact import to_text
from histosym.numbers.precision import at_precision

_MAX_UNKNOWNS = 500
_MAX_SUPPORTS = 2_000
_DIGITS = 12  # of a centre, counted from the size of the domain


def _radius_of(support: Shape, number: int) -> sympy.Expr:
    if support.is_point:
        return sympy.S.Zero
    if isinstance(support, Ball):
        return support.radius
    if support.dimension == 1:
        return support.measure / 2
    raise InputError(
        f"only points, intervals, discs and balls can be moved, not the {support.noun} of support {number}; "
        "name a radius (--radius) to start from the centroids"
    )


def _support(center: Any, radius: sympy.Expr) -> Shape:
    return Point(center) if sign(radius) == 0 else Ball(center, radius)


def fault(config: Configuration, domain: Shape) -> str | None:
    """None if the supports are proved to be inside the domain and disjoint; else what stands against that."""
    for number, support in enumerate(config, 1):
        if not inside(support, domain):
            return f"support {number} is not inside the domain"
    solid = [number for number, support in enumerate(config) if not support.is_point]
    for i, j in overlapping_pairs([config.supports[number] for number in solid], limit=1):
        return f"supports {solid[i] + 1} and {solid[j] + 1} overlap"
    return None


class Setting:
    """The user's problem, checked.

    ``start`` is the user's layout with the domain, degree and radius in force, and ``problem`` is its float image.
    """

    _problem_type = Problem

    def __init__(
        self, start: Configuration | None, degree: int | None, domain: Shape | str | None, radius: Any
    ) -> None:
        if start is not None:
            require_configuration(start).plain_means("optimize")
            start = with_total_degree(start, degree, "optimize")
            if start.free_symbols:
                raise InputError("the start must be given in numbers, not in symbols")
            if domain is None and (domain := start.domain) is None:
                hint = f"such as --domain {fitting_domain(start.supports)}"
                raise InputError(f"the centres are not all in the unit ball, so the domain must be named, {hint}")
        self.domain = domain = checked_domain("disc" if domain is None else domain, start, what="optimize")
        if start is None:
            if degree is None:
                raise InputError("name a degree (--degree), or a layout to start from")
            count, self.start = checked_count(domain.dimension, degree), None
        else:
            self.start = start.with_domain(domain)
            count, degree = len(start), self.start.degree
        self.degree = int(degree)
        if radius is None and start is not None:
            self.radii = [_radius_of(support, number) for number, support in enumerate(start, 1)]
        else:
            self.radii = [checked_radius(0 if radius is None else radius)] * count
            if self.radii[0].free_symbols:
                raise InputError("the radius must be a number, not a symbol")
            if start is not None:
                self.start = self._configuration([support.centroid for support in start])
        self._require_suitable(count, checked_count(domain.dimension, degree))
        reference = self._frame()
        sizes = tuple(approximate(size / self._scale) for size in self.radii)
        self.problem = self._problem_type(reference, self.degree, tuple(map(tuple, self._matrix.tolist())), sizes)
        self.land = landscape(self.problem)
        self._require_room()

    def _frame(self) -> str:
        """Write the domain as offset + scale·matrix·(reference shape), with a float matrix of size about 1."""
        domain = self.domain
        if domain.dimension == 1:
            domain = Box(domain.centroid[0] - domain.measure / 2, domain.centroid[0] + domain.measure / 2)
        piece = domain.pieces[0]
        with at_precision(RADIUS_PRECISION):
            largest = max(enclose(entry).abs_upper() for row in piece.matrix for entry in row)
            self._scale = sympy.Integer(10) ** floor(float(largest.log_base(10)) + 1e-9)
        self._offset = piece.offset
        self._matrix = np.array([[approximate(entry / self._scale) for entry in row] for row in piece.matrix])
        if not np.linalg.cond(self._matrix) < 1e6:
            raise InputError("the domain is over a million times as long as it is wide; rescale one axis")
        return piece.cell.name

    def _require_suitable(self, count: int, unknowns: int) -> None:
        n, (piece, *others) = self.domain.dimension, self.domain.pieces
        if n > 1 and (others or (piece.cell.name, n) not in CHARTS):
            raise InputError(
                "the optimiser works on balls, boxes and simplices up to dimension 3, and on their affine images, not "
                f"on this {self.domain.noun} in dimension {n}; Fekete supports (select) suit every domain"
            )
        if count < unknowns:
            raise InputError(f"degree {self.degree} takes at least {unknowns} supports, and the start has {count}")
        if unknowns > _MAX_UNKNOWNS or count > _MAX_SUPPORTS:
            raise InputError(
                f"{count} supports for {unknowns} unknowns are past the optimiser's limits of {_MAX_SUPPORTS} supports "
                f"and {_MAX_UNKNOWNS} unknowns (degree 30 in the plane, 12 in space)"
            )

    def _require_room(self) -> None:
        n, largest = self.domain.dimension, self.radii[int(np.argmax(self.problem.radii))]
        taken = sum(size**n for size in self.radii) * Ball([0] * n, 1).measure
        if sign(self.domain.measure - taken) == -1 or not (self.land.scales > 0).all():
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
        return self.land.layout(self._in_reference(config))

    def fault(self, config: Configuration) -> str | None:
        """None if it is proved to keep the rules of the search; else what stands against that."""
        return fault(config, self.domain)

    def forgives(self, config: Configuration) -> bool:
        """Whether the layout is of nodes that leave the domain by rounding only.

        Nodes typed from the boundary often miss it in the last place. They must not be swapped for worse ones.
        """
        overhang = self.land.chart.shape.pieces[0].cell.gauge(self._in_reference(config).T).max() - 1
        return all(support.is_point for support in config) and bool(overhang < 1e-6)

    def rounded(self, layout: np.ndarray) -> Configuration | None:
        """The layout in exact decimals, if it is then proved to be inside the domain and disjoint."""
        land = self.land
        finest = min([float(np.linalg.norm(self._matrix, -2)), *(100 * size for size in self.problem.radii if size)])
        step = sympy.Integer(10) ** (floor(log10(finest) + 1e-9) - _DIGITS)
        origin = [rounded_to(value, step * self._scale / 1000) for value in self._offset]
        points, middle = land.chart.place(layout), land.chart.place(np.zeros(land.dimension))
        centers = []
        for point, shift, scale, radius in zip(points, land.shifts, land.scales, self.radii, strict=True):
            for inward in (0, *np.logspace(-_DIGITS, -8, 9)):  # rounding may push a centre over the edge
                place = self._matrix @ (shift + scale * (point + inward * (middle - point)))
                moved = (a + sympy.Rational(b) * self._scale for a, b in zip(origin, place, strict=True))
                center = [rounded_to(value, step * self._scale) for value in moved]
                if inside(_support(center, radius), self.domain):
                    break
            centers.append(center)
        config = self._configuration(centers)
        return None if self.fault(config) else config


class SymmetricSetting(Setting):
    """The setting of a symmetric search, which reads layouts in as orbits and rounds them out as orbits."""

    land: SymmetricLandscape
    _problem_type = SymmetricProblem

    def __init__(
        self, start: Configuration | None, degree: int | None, domain: Shape | str | None, radius: Any
    ) -> None:
        if domain is None and (start is None or require_configuration(start).stated_domain is None):
            raise InputError("a symmetric search needs its triangle or tetrahedron to be named (--domain)")
        super().__init__(start, degree, domain, radius)
        if self.start:
            self.layout(self.start)

    def _require_suitable(self, count: int, unknowns: int) -> None:
        if not is_simplex(self.domain) or self.domain.dimension not in (2, 3):
            raise InputError(f"a symmetric search needs a triangle or a tetrahedron, not {self.domain.description}")
        if any(sign(radius) != 0 for radius in self.radii):
            raise InputError("a symmetric search puts nodes on the edges, so it takes only points (--radius 0)")
        if self.degree == 0:
            raise InputError("a symmetric search puts nodes on the vertices, so the degree must be at least 1")
        if count != unknowns:
            raise InputError(f"a symmetric search of degree {self.degree} takes {unknowns} nodes, not {count}")
        super()._require_suitable(count, unknowns)

    def fault(self, config: Configuration) -> str | None:
        if exact_orbits(barycentric(config), self.degree) is None:
            return "it is not exactly symmetric, with Gauss–Lobatto nodes on the edges"
        return None

    def forgives(self, config: Configuration) -> bool:
        return False

    def layout(self, config: Configuration) -> np.ndarray:
        if (orbits := orbits_near(barycentric(config), self.degree)) is None:
            raise InputError(
                f"the start does not fall into the orbits of symmetric nodes of degree {self.degree} on this "
                f"{self.domain.noun}, to 6 decimals; search without the start, or without symmetry"
            )
        return self.land.from_barycentric(np.array([[approximate(value) for value in orbit] for orbit in orbits]))

    def rounded(self, layout: np.ndarray) -> Configuration | None:
        """The layout in exact decimals. Each orbit's last coordinate takes up the rounding, so the sum stays 1."""
        n, orbits = self.domain.dimension, []
        for pattern, node in zip(self.land.patterns, self.land.barycentric(layout), strict=True):
            firsts = node[[0, *accumulate(pattern[:-1])]]
            orbits.append(
                completed_orbit(pattern, [sympy.Rational(f"{value:.{_DIGITS}f}") for value in firsts[:-1]], n)
            )
        if any(value < 0 for orbit in orbits for value in orbit):
            return None
        config = on_simplex(all_nodes(orbits, n, self.degree), self.domain).with_degree(self.degree)
        return config if len(config) == config.unknowns else None
