"""Nodes with the full symmetry of a triangle or a tetrahedron, in exact barycentric coordinates.

An orbit is written as one of its nodes; the others are the permutations of its coordinates. The vertices and the
Gauss–Lobatto nodes on the edges follow from the degree, so only the orbits inside the faces and the cell are listed.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations, combinations_with_replacement, permutations
from typing import TypeVar

import numpy as np
import sympy

from histosym.configuration import Configuration, require_configuration
from histosym.design.nodes import gauss_lobatto
from histosym.errors import InputError
from histosym.geometry import AffineMap, Point, Shape, Simplex
from histosym.geometry.cells import SIMPLEX
from histosym.numbers.balls import approximate, sign
from histosym.numbers.exact import Matrix, Vector

# ----------------------------------------------------------------------------------------------------------------------
# Between barycentric coordinates and the nodes of a triangle or a tetrahedron, exactly.


def unit_simplex(dimension: int) -> Simplex:
    return Simplex([[int(axis == i) for axis in range(dimension)] for i in range(-1, dimension)])


def is_simplex(domain: Shape) -> bool:
    """Whether the domain is a simplex, whatever class it has: a polygon of three vertices is one."""
    return domain.is_solid and [piece.cell for piece in domain.signed_pieces] == [SIMPLEX]


def on_simplex(nodes: Iterable[Vector], domain: Shape) -> Configuration:
    """The points with these barycentric coordinates, which weigh the domain's vertices in order."""
    piece = Simplex(domain.outline).pieces[0]
    return Configuration([Point(piece.at(node[1:])) for node in nodes], domain)


def barycentric(config: Configuration) -> Matrix:
    """The exact barycentric coordinates of nodes in a simplex.

    Parameters
    ----------
    config : Configuration
        Points, with a simplex for the domain.

    Returns
    -------
    tuple of tuple of sympy.Expr
        For each node, the weights of the domain's vertices. They add up to 1, and those that vanish are written 0.

    Raises
    ------
    InputError
        If the domain is no simplex, or a support is no point.

    Examples
    --------
    >>> barycentric(Configuration.from_arrays([(0, 0), (2, 0), (1, 3)], domain="triangle:0,0:2,0:0,6"))
    ((1, 0, 0), (0, 1, 0), (0, 1/2, 1/2))
    """
    domain = require_configuration(config).domain
    if domain is None or not is_simplex(domain):
        found = "none is named" if config.stated_domain is None else f"it is {config.stated_domain.description}"
        raise InputError(f"barycentric coordinates need a simplex for the domain, such as a triangle, and {found}")
    for number, support in enumerate(config.plain_means("barycentric"), 1):
        if not support.is_point:
            raise InputError(f"barycentric coordinates are for points, not for the {support.noun} of support {number}")
    piece = Simplex(domain.outline).pieces[0]
    back = AffineMap(piece.matrix, piece.offset).inverse()
    weights = ((1 - sympy.Add(*later), *later) for later in (back(support.centroid) for support in config))
    return tuple(tuple(sympy.S.Zero if sign(value) == 0 else value for value in row) for row in weights)


# ----------------------------------------------------------------------------------------------------------------------
# Orbits, and the nodes that they stand for.

#: How often each distinct coordinate of an orbit occurs, zeros aside, falling: (2, 1) stands for (a, a, b).
Pattern = tuple[int, ...]
T = TypeVar("T")
_NEAR = 1e-5  # barycentric coordinates this close are meant to be equal


def pattern_of(orbit: Iterable[object]) -> Pattern:
    return tuple(sorted(Counter(value for value in orbit if value != 0).values(), reverse=True))


def _rank(orbit: Iterable[object]) -> tuple[int, int, Pattern]:
    """The key by which orbits are sorted: those on faces before those inside, and small orbits first."""
    pattern = pattern_of(orbit)
    return sum(pattern), len(pattern), pattern


def lattice_orbits(dimension: int, degree: int) -> list[tuple[int, ...]]:
    """The inner orbits of the equispaced nodes, times the degree, in the order of `orbit_patterns`."""
    indices = combinations_with_replacement(range(degree, -1, -1), dimension + 1)
    inner = [index for index in indices if sum(index) == degree and index[2] > 0]
    arranged = [tuple(sorted(index, key=lambda k: (k == 0, -index.count(k)))) for index in inner]
    return sorted(arranged, key=_rank)


def orbit_patterns(dimension: int, degree: int) -> list[Pattern]:
    """The pattern of each inner orbit. No other split into orbits can be unisolvent: docs/optimize.md has the proof."""
    return [pattern_of(index) for index in lattice_orbits(dimension, degree)]


def node_of_orbit(pattern: Pattern, values: Sequence[T], zero: T, dimension: int) -> tuple[T, ...]:
    """The node of an orbit that has these distinct coordinates, in this order."""
    node = [value for value, count in zip(values, pattern, strict=True) for _ in range(count)]
    return (*node, *[zero] * (dimension + 1 - len(node)))


def edge_nodes(dimension: int, degree: int) -> list[Vector]:
    """The vertices, and the Gauss–Lobatto nodes inside each edge."""
    along = [(1 + node) / 2 for node in gauss_lobatto(degree)[1:-1]]
    return _on_entities([(sympy.S.One,)], dimension) + _on_entities([(1 - t, t) for t in along], dimension)


def all_nodes(orbits: Iterable[Vector], dimension: int, degree: int) -> list[Vector]:
    """All the nodes: those of the vertices, then of each edge, of each face, and of the interior.

    Entities come in the lexicographic order of their vertices. All of one dimension carry their nodes in one order.
    """
    inner = [tuple(value for value in orbit if value != 0) for orbit in orbits]
    result = edge_nodes(dimension, degree)
    for size in range(3, dimension + 2):
        local = [node for orbit in inner if len(orbit) == size for node in dict.fromkeys(permutations(orbit))]
        result += _on_entities(local, dimension)
    return result


def _on_entities(local: Sequence[Vector], dimension: int) -> list[Vector]:
    """Nodes in the barycentric coordinates of one edge or face, on every one."""
    corners = range(dimension + 1)
    return [
        tuple(node[entity.index(corner)] if corner in entity else sympy.S.Zero for corner in corners)
        for entity in combinations(corners, len(local[0]) if local else 0)
        for node in local
    ]


def completed_orbit(pattern: Pattern, values: Sequence[sympy.Expr], dimension: int) -> Vector:
    """The orbit with all its distinct coordinates but the last, which makes the sum 1."""
    rest = 1 - sympy.Add(*(count * value for count, value in zip(pattern[:-1], values, strict=True)))
    return node_of_orbit(pattern, [*values, rest / pattern[-1]], sympy.S.Zero, dimension)


def orbits_near(nodes: Sequence[Vector], degree: int) -> list[Vector] | None:
    """Inner orbits through some of the nodes that pass within `_NEAR` of the other inner ones.

    They come in the order of `orbit_patterns`. The result is None if the nodes do not fall into the orbits that the
    degree takes.
    """
    dimension, floats = len(nodes[0]) - 1, _floats(nodes)
    falling = -np.sort(-floats)
    found, seen = [], np.zeros(len(nodes), bool)
    for row in np.flatnonzero(falling[:, 2] > _NEAR).tolist():
        if not seen[row]:
            seen |= (alike := np.abs(falling - falling[row]).max(axis=1) < _NEAR)
            places = np.argsort(-floats[row])[: (falling[row] > _NEAR).sum()]
            groups = np.split(places, np.flatnonzero(np.diff(floats[row, places]) < -_NEAR) + 1)
            groups.sort(key=len, reverse=True)
            found.append(completed_orbit(tuple(map(len, groups)), [nodes[row][g[0]] for g in groups[:-1]], dimension))
            if not _matching(_floats(set(permutations(found[-1]))), floats[alike]):
                return None
    found.sort(key=_rank)
    return found if [pattern_of(orbit) for orbit in found] == orbit_patterns(dimension, degree) else None


def exact_orbits(nodes: Sequence[Vector], degree: int) -> list[Vector] | None:
    """The inner orbits, if the nodes are proved to be those that `all_nodes` makes of them, in any order."""
    if (orbits := orbits_near(nodes, degree)) is None:
        return None
    wanted = all_nodes(orbits, len(nodes[0]) - 1, degree)
    if not (places := _matching(_floats(wanted), _floats(nodes))):
        return None
    pairs = (pair for node, place in zip(wanted, places, strict=True) for pair in zip(node, nodes[place], strict=True))
    return orbits if all(sign(a - b) == 0 for a, b in pairs) else None


def _floats(nodes: Iterable[Vector]) -> np.ndarray:
    return np.array([[approximate(value) for value in node] for node in nodes])


def _matching(wanted: np.ndarray, given: np.ndarray) -> list[int] | None:
    """For each wanted point the nearest given one, if that pairs them off."""
    from scipy.spatial import KDTree  # here, as the families load this module and SciPy is slow to load

    places: list[int] = KDTree(given).query(wanted)[1].tolist()
    return places if sorted(places) == list(range(len(given))) else None
