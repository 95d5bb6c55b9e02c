"""Recognising concentric rings of balls, with every distance compared exactly."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import sympy

from histosym.errors import InputError, UndecidedError, located
from histosym.geometry import AffineMap, Configuration
from histosym.numbers.exact import Vector, vector
from histosym.progress import Progress
from histosym.spaces.monomials import variables
from histosym.theorems.account import Check, brief, listed
from histosym.theorems.centres import Centre, find_centre
from histosym.theorems.comparisons import classes
from histosym.theorems.congruence import minus, rounding_map, squared_radius
from histosym.theorems.hypotheses import total_degree_fault
from histosym.theorems.radial import orbit_counts

_BALLS = "the supports are balls or points"
_PATTERN = "they form rings of equal balls, with the right counts"


class Rings(NamedTuple):
    """Rings in the coordinates in which the supports are balls, the fullest ring first."""

    nodes: Sequence[Vector]
    members: list[list[int]]
    squares: list[tuple[sympy.Expr, sympy.Expr]]  # (ρ², r²)
    coordinates: Vector  # relative to the centre, in terms of the user's x, y, z
    mapping: AffineMap | None  # from the user's coordinates, if they are not these
    centre: Vector


def find_rings(config: Configuration, center: Any, progress: Progress) -> tuple[tuple[Check, ...], Rings | None]:
    """The hypotheses of the orbit criterion, and the rings if they hold."""
    n = config.dimension
    with located("the centre"):
        named = None if center is None else vector(center)
        if named and (len(named) != n or any(x.free_symbols for x in named)):
            raise InputError(f"it takes {n} numbers, one a coordinate")
    if fault := total_degree_fault(config.space):
        return (fault,), None
    try:
        mapping = rounding_map(config.supports)
        radii = [squared_radius(support, mapping) for support in config]
    except UndecidedError as error:
        return (Check(_BALLS, None, str(error)),), None
    if None in radii:
        what = "an ellipsoid of the same shape and direction as the first" if mapping else "one"
        return (Check(_BALLS, False, f"support {radii.index(None) + 1} is not {what}"),), None
    balls = Check(_BALLS, True, "after a linear map, which changes no verdict" if mapping else "")
    if len(config) != config.unknowns:
        return (balls, Check(_PATTERN, False, f"degree {config.degree} takes {config.unknowns} supports in all")), None

    place = mapping or tuple
    nodes, counts = [place(support.centroid) for support in config], orbit_counts(n, config.degree)
    progress("orbit criterion: looking for rings")
    try:
        kinds = {i: kind for kind, group in enumerate(classes([(radius,) for radius in radii])) for i in group}
        labels = [kinds[i] for i in range(len(nodes))]
        usual = [(sympy.S.Zero,) * n] + ([place(config.stated_domain.centroid)] if config.stated_domain else [])
        centre = Centre(place(named), False) if named else find_centre(nodes, labels, counts, usual)
        distances = [squared_length(minus(node, centre.at)) for node in nodes]
        members = classes([(distance, sympy.Integer(label)) for distance, label in zip(distances, labels, strict=True)])
    except UndecidedError as error:
        return (balls, Check(_PATTERN, None, str(error))), None
    members.sort(key=len, reverse=True)
    found = list(map(len, members))
    shown = brief(*(mapping.inverse()(centre.at) if mapping else centre.at))
    detail = f"{listed(found)} about the centre {shown}"
    if found != counts:
        detail += f", where degree {config.degree} takes {listed(counts)}"
        if centre.looks_right:
            detail += ". They look like such rings, but only up to rounding"
        elif not named:
            detail += ". A numerical search found no better centre"
        return (balls, Check(_PATTERN, False, detail)), None
    squares = [(min((distances[i] for i in ring[:8]), key=sympy.count_ops), radii[ring[0]]) for ring in members]
    rings = Rings(nodes, members, squares, minus(place(variables(n)), centre.at), mapping, centre.at)
    return (balls, Check(_PATTERN, True, detail)), rings


def squared_length(offset: Vector) -> sympy.Expr:
    """Σ x², with (a·cos t)² + (a·sin t)² taken as a² at once, which spares most rings an exact test."""
    if len(offset) == 2:
        (size, factors), (other_size, others) = (x.as_coeff_mul() for x in offset)
        own, other = set(factors) - set(others), set(others) - set(factors)
        if abs(size) == abs(other_size) and len(own) == len(other) == 1 and _complementary(*own, *other):
            return _square(abs(size), frozenset(factors) - own)
    return sympy.Add(*(x**2 for x in offset))


def _complementary(a: sympy.Expr, b: sympy.Expr) -> bool:
    """Whether a² + b² = 1 is plain: a cosine and a sine of one angle, or two of a kind of complementary angles."""
    if {a.func, b.func} == {sympy.cos, sympy.sin}:
        return bool(a.args == b.args)
    return a.func is b.func and a.func in (sympy.cos, sympy.sin) and a.args[0] + b.args[0] == sympy.pi / 2


@lru_cache(maxsize=256)
def _square(size: sympy.Expr, factors: frozenset[sympy.Expr]) -> sympy.Expr:
    return sympy.Mul(size, *factors) ** 2
