"""Lebesgue constants of the classical families to 30 digits, for other people's tests."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache
from importlib.resources import files

from histosym.design import classical, intervals
from histosym.design.nodes import cos_pi
from histosym.geometry import Box, Configuration

FILE_NAME = "reference_values.csv"


def _on_interval(node: Callable[[int, int], object]) -> Callable[[int, str], Configuration]:
    return lambda d, radius: Configuration.from_arrays([node(k, d) for k in range(d + 1)], radius, Box(-1, 1))


def _triangle_lattice(degree: int, radius: str) -> Configuration:
    nodes = [(Fraction(i, degree), Fraction(j, degree)) for i in range(degree + 1) for j in range(degree + 1 - i)]
    return Configuration.from_arrays(nodes, radius, "triangle")


FAMILIES: dict[str, Callable[[int, str], Configuration]] = {
    "equispaced-nodes": _on_interval(lambda k, d: Fraction(2 * k, d) - 1),
    "chebyshev-nodes": _on_interval(lambda k, d: cos_pi(Fraction(2 * k + 1, 2 * d + 2))),
    "chebyshev-lobatto-nodes": _on_interval(lambda k, d: cos_pi(Fraction(k, d))),
    "equispaced-segments": lambda degree, _: intervals.equispaced_segments(degree),
    "chebyshev-segments": lambda degree, _: intervals.chebyshev_segments(degree),
    "gauss-nodes": lambda degree, _: intervals.gauss_nodes(degree),
    "gauss-lobatto-nodes": lambda degree, _: intervals.gauss_lobatto_nodes(degree),
    "gauss-segments": lambda degree, _: intervals.gauss_segments(degree),
    "gauss-lobatto-segments": lambda degree, _: intervals.gauss_lobatto_segments(degree),
    "triangle-lattice": _triangle_lattice,
    "padua": classical.padua,
    "chebyshev-orbits": classical.chebyshev_orbits,
    "bojanov-xu": classical.bojanov_xu,
    "halton": classical.halton,
}


@dataclass(frozen=True)
class Reference:
    """lower ≤ Λ ≤ upper, proved. ``radius`` is an exact decimal, "0" for points and empty for segments."""

    family: str
    degree: int
    radius: str
    lower: Decimal
    upper: Decimal

    @property
    def name(self) -> str:
        return self.family + (" discs" if self.radius not in ("", "0") else "")

    @property
    def config(self) -> Configuration:
        return FAMILIES[self.family](self.degree, self.radius)


@cache
def reference_values() -> tuple[Reference, ...]:
    """The whole table.

    >>> next(row.lower for row in reference_values() if (row.family, row.degree) == ("chebyshev-nodes", 1))
    Decimal('1.4142135623730950488016887242096')
    """
    lines = files(__package__).joinpath(FILE_NAME).read_text(encoding="utf-8").splitlines()
    return tuple(
        Reference(row["family"], int(row["degree"]), row["radius"], Decimal(row["lower"]), Decimal(row["upper"]))
        for row in csv.DictReader(lines)
    )
