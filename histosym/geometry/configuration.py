"""Supports, with their domain and degree."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from math import comb
from typing import Any, Self

import numpy as np
import sympy

from histosym import limits
from histosym.errors import InputError, checked_whole, located
from histosym.geometry.affine import AffineMap
from histosym.geometry.shapes import Ball, Point, Shape
from histosym.numbers.balls import approximate, sign
from histosym.numbers.exact import exact, rows

_ROUNDING = 1e-6  # how far outside the unit ball a centre may be, typed to six decimals, and still suggest it


def count_unknowns(dimension: int, degree: int) -> int:
    """The dimension of the polynomials of total degree at most ``degree``."""
    return comb(degree + dimension, dimension)


def implied_degree(dimension: int, count: int) -> int:
    """The degree with as many unknowns as there are supports."""
    degree = 0
    while count_unknowns(dimension, degree) < count:
        degree += 1
    if count_unknowns(dimension, degree) != count:
        raise InputError(
            f"{count} supports fit no degree in dimension {dimension}: degree {degree - 1} takes "
            f"{count_unknowns(dimension, degree - 1)} and degree {degree} takes {count_unknowns(dimension, degree)}. "
            f"For least squares, name the degree (--degree {degree - 1})"
        )
    return degree


@dataclass(frozen=True, init=False, repr=False)
class Configuration:
    """The supports of a histopolation problem.

    ``degree`` defaults to the one that the count of supports implies; a count that implies none is an error
    once the degree is needed. ``domain`` defaults to the unit ball if every centre lies in it, and else to None.

    >>> config = Configuration.from_arrays([(0, 0), ("1/2", 0), (0, "1/2")], "0.1")
    >>> config.degree, config.domain_assumed
    (1, True)
    """

    supports: tuple[Shape, ...]
    stated_domain: Shape | None
    stated_degree: int | None

    def __init__(self, supports: Iterable[Shape], domain: Shape | None = None, degree: int | None = None) -> None:
        object.__setattr__(self, "supports", tuple(supports))
        object.__setattr__(self, "stated_domain", domain)
        object.__setattr__(self, "stated_degree", None if degree is None else checked_degree(degree))
        if not 1 <= len(self.supports) <= limits.MAX_SUPPORTS:
            raise InputError(f"a configuration has 1 to {limits.MAX_SUPPORTS} supports, not {len(self.supports)}")
        for number, support in enumerate(self.supports, 1):
            self._check_shape(support, f"support {number}")
        if isinstance(domain, Point):
            raise InputError("a point cannot be the domain")
        if domain is not None:
            self._check_shape(domain, "the domain")

    def _check_shape(self, shape: Shape, name: str) -> None:
        if not isinstance(shape, Shape):
            raise InputError(f"{name} must be a shape, such as Ball or Box, not {type(shape).__name__}")
        if shape.dimension != self.dimension:
            raise InputError(f"{name} has dimension {shape.dimension}, but support 1 has dimension {self.dimension}")

    @classmethod
    def from_arrays(
        cls, centers: Any, radii: Any = None, domain: Shape | None = None, degree: int | None = None
    ) -> Self:
        """Balls from one centre a row, and one radius for each or for all. Radius 0, or none, gives a point."""
        points = rows(centers)
        sizes = np.ravel(np.array(0 if radii is None else radii, dtype=object)).tolist()
        if len(sizes) not in (1, len(points)):
            raise InputError(f"there are {len(points)} centres but {len(sizes)} radii")
        supports: list[Shape] = []
        for number, point in enumerate(points):
            with located(f"support {number + 1}"):
                radius = exact(sizes[number % len(sizes)])
                supports.append(Point(point) if sign(radius) == 0 else Ball(point, radius))
        return cls(supports, domain, degree)

    @property
    def dimension(self) -> int:
        return self.supports[0].dimension

    @property
    def degree(self) -> int:
        if self.stated_degree is not None:
            return self.stated_degree
        return checked_degree(implied_degree(self.dimension, len(self)))

    @property
    def unknowns(self) -> int:
        """N, the dimension of the polynomial space."""
        return count_unknowns(self.dimension, self.degree)

    @cached_property
    def domain(self) -> Shape | None:
        """The stated domain, else the assumed unit ball, else None."""
        if self.stated_domain is not None or self.free_symbols:
            return self.stated_domain
        inside = np.hypot.reduce(np.abs(self.centers()), axis=1).max() <= 1 + _ROUNDING
        return Ball([0] * self.dimension, 1) if inside else None

    @property
    def domain_assumed(self) -> bool:
        return self.stated_domain is None and self.domain is not None

    @property
    def free_symbols(self) -> set[sympy.Symbol]:
        """The symbols in the supports."""
        return set().union(*(support.free_symbols for support in self.supports))

    def centers(self) -> np.ndarray:
        """The centroids in float64, one a row."""
        return np.array([[approximate(value) for value in support.centroid] for support in self.supports])

    def require_matrix_fits(self) -> None:
        """Refuse a problem whose Vandermonde matrix is past the limits."""
        if self.unknowns > limits.MAX_UNKNOWNS or self.unknowns * len(self) > limits.MAX_MATRIX_ENTRIES:
            raise InputError(
                f"degree {self.degree} gives a matrix of {len(self)} supports by {self.unknowns} unknowns, past the "
                f"limits of {limits.MAX_UNKNOWNS} unknowns and {limits.MAX_MATRIX_ENTRIES} entries"
            )

    def with_degree(self, degree: int | None) -> "Configuration":
        return Configuration(self.supports, self.stated_domain, degree)

    def with_domain(self, domain: Shape | None) -> "Configuration":
        return Configuration(self.supports, domain, self.stated_degree)

    def transformed(self, mapping: AffineMap) -> "Configuration":
        """The image of the supports and of the domain, stated or assumed."""
        domain = self.domain
        return Configuration(map(mapping, self.supports), domain and mapping(domain), self.stated_degree)

    def __len__(self) -> int:
        return len(self.supports)

    def __iter__(self) -> Iterator[Shape]:
        return iter(self.supports)

    def __repr__(self) -> str:
        parts = [f"{len(self)} supports in dimension {self.dimension}"]
        parts += [f"degree={self.stated_degree}"] * (self.stated_degree is not None)
        parts += [f"domain={self.stated_domain}"] * (self.stated_domain is not None)
        return f"Configuration({', '.join(parts)})"


def checked_degree(degree: object) -> int:
    return checked_whole(degree, "the degree", 0, limits.MAX_DEGREE)
