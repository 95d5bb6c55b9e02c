"""The setting of a symmetric search, which reads layouts in as orbits and rounds them out as orbits."""

from itertools import accumulate
from typing import Any

import numpy as np
import sympy

from histosym.design.optimizer.orbits import SymmetricLandscape, SymmetricProblem
from histosym.design.optimizer.setting import DIGITS, Setting
from histosym.design.simplices import barycentric, is_simplex, on_simplex
from histosym.design.symmetry import completed, exact_orbits, expanded, orbits_near
from histosym.errors import InputError
from histosym.geometry import Configuration, Shape
from histosym.geometry.configuration import require_configuration
from histosym.numbers.balls import approximate, sign


class SymmetricSetting(Setting):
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
        """Each orbit's last coordinate takes up the rounding of the others, so the sum stays 1."""
        n, orbits = self.domain.dimension, []
        for pattern, node in zip(self.land.patterns, self.land.barycentric(layout), strict=True):
            firsts = node[[0, *accumulate(pattern[:-1])]]
            orbits.append(completed(pattern, [sympy.Rational(f"{value:.{DIGITS}f}") for value in firsts[:-1]], n))
        if any(value < 0 for orbit in orbits for value in orbit):
            return None
        config = on_simplex(expanded(orbits, n, self.degree), self.domain).with_degree(self.degree)
        return config if len(config) == config.unknowns else None
