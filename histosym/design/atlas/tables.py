"""The stored tables: our best layouts, and Lebesgue constants of the classical families to 30 digits."""

import csv
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cache
from importlib.resources import files
from numbers import Integral
from typing import NamedTuple

import sympy

from histosym.configuration import Configuration
from histosym.design import classical
from histosym.design.nodes import cos_pi
from histosym.design.placement import checked_domain
from histosym.design.symmetry import all_nodes, is_simplex, on_simplex
from histosym.errors import InputError
from histosym.geometry import AffineMap, Box, Shape
from histosym.geometry.cells import BALL
from histosym.geometry.domains import parse_domain
from histosym.numbers.exact import rows, vector

# ----------------------------------------------------------------------------------------------------------------------
# The best layouts that `histosym optimize` has found on the disc, the triangle and the tetrahedron.

Rows = tuple[tuple[str, ...], ...]


class Table(NamedTuple):
    """One kind of layout, on the unit "disc", "triangle" or "tetrahedron"."""

    domain: str
    discs: bool = False
    symmetric: bool = False

    @property
    def name(self) -> str:
        return f"{'symmetric ' * self.symmetric}{'discs' if self.discs else 'nodes'} on the {self.domain}"


FILE_NAMES = {
    Table("disc"): "nodes.json",
    Table("disc", discs=True): "discs.json",
    Table("triangle"): "triangle.json",
    Table("triangle", symmetric=True): "triangle_orbits.json",
    Table("tetrahedron", symmetric=True): "tetrahedron_orbits.json",
}


def disc_radius(degree: int) -> sympy.Rational:
    """The radius rule. Good nodes crowd toward the boundary at the rate 1/d², so the discs must shrink at that rate."""
    return sympy.Rational(4, (degree + 2) ** 2)


@dataclass(frozen=True)
class Entry:
    """One layout of the atlas, with proved bounds on its Λ.

    Attributes
    ----------
    degree : int
        The total degree.
    discs : bool
        Whether the supports are discs, and not nodes.
    lower, upper : decimal.Decimal
        Proved bounds: lower ≤ Λ ≤ upper.
    commands : tuple of str
        The commands that found the layout, in order.
    centers : tuple of tuple of str
        The exact centres. A symmetric layout has none.
    domain : {"disc", "triangle", "tetrahedron"}
        The unit domain in which it is stored.
    orbits : tuple of tuple of str, or None
        For a symmetric layout, the barycentric coordinates of one node of each orbit that is not on an edge.
    checked : int
        How many digits of Λ the stand-alone checker has confirmed.
    """

    degree: int
    discs: bool
    lower: Decimal
    upper: Decimal
    commands: tuple[str, ...]
    centers: Rows = field(repr=False)
    domain: str = "disc"
    orbits: Rows | None = field(default=None, repr=False)
    checked: int = 0

    @property
    def table(self) -> Table:
        """The table of the atlas that holds this entry."""
        return Table(self.domain, self.discs, self.orbits is not None)

    @property
    def name(self) -> str:
        """The name of its table in a listing, such as "best discs"."""
        return f"best {'discs' if self.discs else 'nodes'}" if self.domain == "disc" else self.table.name

    @property
    def config(self) -> Configuration:
        """The layout on its unit domain."""
        return self.carried(parse_domain(self.domain))

    def carried(self, domain: Shape) -> Configuration:
        """The layout on another domain. The affine map that takes it there keeps Λ.

        Parameters
        ----------
        domain : Shape
            An affine image of the entry's own domain.

        Returns
        -------
        Configuration
            The image of the layout.
        """
        if self.domain == "disc":
            radius, piece = disc_radius(self.degree) if self.discs else 0, domain.pieces[0]
            config = Configuration.from_arrays(self.centers, radius, "disc", self.degree)
            if domain == config.domain:
                return config
            return config.transformed(AffineMap(piece.matrix, piece.offset)).with_domain(domain)
        if self.orbits is None:
            nodes = [(1 - sum(center), *center) for center in rows(self.centers)]
        else:
            nodes = all_nodes(map(vector, self.orbits), domain.dimension, self.degree)
        return on_simplex(nodes, domain).with_degree(self.degree)


def entries(*, discs: bool = False, domain: Shape | str = "disc", symmetric: bool = False) -> tuple[Entry, ...]:
    """One table of the atlas.

    Parameters
    ----------
    discs, domain, symmetric
        They choose the table, as for `best`.

    Returns
    -------
    tuple of Entry
        The stored layouts, by rising degree.

    Raises
    ------
    InputError
        If the atlas has no such table.

    Examples
    --------
    >>> entry = entries(domain="triangle")[0]
    >>> entry.degree, entry.lower <= 1 <= entry.upper
    (1, True)
    """
    return stored(table_for(checked_domain(domain, what="the atlas"), bool(discs), bool(symmetric)))


def table_for(domain: Shape, discs: bool, symmetric: bool) -> Table:
    if is_simplex(domain) and domain.dimension in (2, 3):
        if discs:
            raise InputError("the atlas has discs only on the disc; histosym optimize --radius R searches for others")
        return Table("triangle", symmetric=symmetric) if domain.dimension == 2 else Table("tetrahedron", symmetric=True)
    if domain.dimension != 2 or [piece.cell for piece in domain.pieces] != [BALL]:
        raise InputError(
            "the best configurations lie in a disc, a triangle or a tetrahedron. "
            f"For this {domain.noun} see histosym select and optimize"
        )
    if symmetric:
        raise InputError("the atlas has symmetric nodes only on a triangle or a tetrahedron: name one (--domain)")
    return Table("disc", discs)


@cache
def stored(table: Table) -> tuple[Entry, ...]:
    items = json.loads(files(__package__).joinpath(FILE_NAMES[table]).read_text(encoding="utf-8"))
    return tuple(
        Entry(
            item["degree"],
            table.discs,
            Decimal(item["lower"]),
            Decimal(item["upper"]),
            tuple(item["commands"]),
            tuple(map(tuple, item.get("centers", ()))),
            table.domain,
            tuple(map(tuple, item["orbits"])) if table.symmetric else None,
            item["checked"],
        )
        for item in items
    )


def best(
    degree: int, *, discs: bool = False, domain: Shape | str | None = None, symmetric: bool = False
) -> Configuration:
    """The layout with the least Λ that we know. That none is better is not proved.

    Parameters
    ----------
    degree : int
        The total degree d of the polynomials.
    discs : bool, default False
        Give disjoint discs in place of nodes. In the unit disc their radius is 4/(degree + 2)².
    domain : Shape or str, optional
        A disc, an ellipse, a triangle or a tetrahedron. The default is the unit disc.
    symmetric : bool, default False
        Give nodes with the full symmetry of the simplex, and Gauss–Lobatto nodes on its edges. On the tetrahedron the
        atlas has no others.

    Returns
    -------
    Configuration
        The stored layout, carried to the domain by an affine map.

    Raises
    ------
    InputError
        If the atlas has no such layout. `optimize` searches for others.

    Examples
    --------
    >>> best(2, discs=True).supports[0].radius
    1/4
    >>> best(3, domain="triangle:0,0:6,0:0,3", symmetric=True).supports[-1]
    Point(at=[2, 1])
    """
    domain = checked_domain("disc" if domain is None else domain, what="the atlas")
    table = table_for(domain, bool(discs), bool(symmetric))
    known = {entry.degree: entry for entry in stored(table)}
    if isinstance(degree, bool) or not isinstance(degree, Integral) or int(degree) not in known:
        raise InputError(
            f"the atlas has {table.name} for the degrees {min(known)} to {max(known)}, not {degree}; "
            "histosym optimize searches for others"
        )
    return known[int(degree)].carried(domain)


# ----------------------------------------------------------------------------------------------------------------------
# Lebesgue constants of the classical families to 30 digits, for other people's tests.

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
    "equispaced-segments": lambda degree, _: classical.equispaced_segments(degree),
    "chebyshev-segments": lambda degree, _: classical.chebyshev_segments(degree),
    "gauss-nodes": lambda degree, _: classical.gauss_nodes(degree),
    "gauss-lobatto-nodes": lambda degree, _: classical.gauss_lobatto_nodes(degree),
    "gauss-segments": lambda degree, _: classical.gauss_segments(degree),
    "gauss-lobatto-segments": lambda degree, _: classical.gauss_lobatto_segments(degree),
    "triangle-lattice": _triangle_lattice,
    "padua": classical.padua,
    "chebyshev-orbits": classical.chebyshev_orbits,
    "bojanov-xu": classical.bojanov_xu,
    "halton": classical.halton,
}


@dataclass(frozen=True)
class Reference:
    """The Lebesgue constant of one member of a classical family, to 30 digits.

    Attributes
    ----------
    family : str
        The name of the family, such as "padua".
    degree : int
        The total degree.
    radius : str
        An exact decimal: "0" for points, and empty for segments.
    lower, upper : decimal.Decimal
        Proved bounds: lower ≤ Λ ≤ upper.
    """

    family: str
    degree: int
    radius: str
    lower: Decimal
    upper: Decimal

    @property
    def name(self) -> str:
        """The family's name, followed by "discs" if the radius is positive."""
        return self.family + (" discs" if self.radius not in ("", "0") else "")

    @property
    def config(self) -> Configuration:
        """The configuration whose Λ this is."""
        return FAMILIES[self.family](self.degree, self.radius)


@cache
def reference_values() -> tuple[Reference, ...]:
    """The stored Lebesgue constants of the classical families, for other people's tests.

    Returns
    -------
    tuple of Reference
        The whole table.

    Examples
    --------
    >>> next(row.lower for row in reference_values() if (row.family, row.degree) == ("chebyshev-nodes", 1))
    Decimal('1.4142135623730950488016887242096')
    """
    lines = files(__package__).joinpath(FILE_NAME).read_text(encoding="utf-8").splitlines()
    return tuple(
        Reference(row["family"], int(row["degree"]), row["radius"], Decimal(row["lower"]), Decimal(row["upper"]))
        for row in csv.DictReader(lines)
    )
