"""Between barycentric coordinates and the nodes of a triangle or a tetrahedron, exactly."""

from collections.abc import Iterable

import sympy

from histosym.errors import InputError
from histosym.geometry import AffineMap, Configuration, Point, Shape, Simplex
from histosym.geometry.configuration import require_configuration
from histosym.geometry.unit_cells import SIMPLEX
from histosym.numbers.balls import sign
from histosym.numbers.exact import Matrix, Vector


def unit_simplex(dimension: int) -> Simplex:
    return Simplex([[int(axis == i) for axis in range(dimension)] for i in range(-1, dimension)])


def is_simplex(domain: Shape) -> bool:
    """Whatever it was given as: a polygon of three vertices is one."""
    return [piece.cell for piece in domain.pieces] == [SIMPLEX] and len(domain.outline) == domain.dimension + 1


def on_simplex(nodes: Iterable[Vector], domain: Shape) -> Configuration:
    """The points with these barycentric coordinates, which weigh the domain's vertices in order."""
    piece = Simplex(domain.outline).pieces[0]
    return Configuration([Point(piece.at(node[1:])) for node in nodes], domain)


def barycentric(config: Configuration) -> Matrix:
    """For each node, the exact weights of the domain's vertices. They add up to 1, and those that vanish are 0.

    >>> barycentric(Configuration.from_arrays([(0, 0), (2, 0), (1, 3)], domain="triangle:0,0:2,0:0,6"))
    ((1, 0, 0), (0, 1, 0), (0, 1/2, 1/2))
    """
    domain = require_configuration(config).domain
    if domain is None or not is_simplex(domain):
        found = "none is named" if config.stated_domain is None else f"it is {config.stated_domain.description}"
        raise InputError(f"barycentric coordinates need a simplex for the domain, such as a triangle, and {found}")
    for number, support in enumerate(config, 1):
        if not support.is_point:
            raise InputError(f"barycentric coordinates are for points, not for the {support.noun} of support {number}")
    piece = Simplex(domain.outline).pieces[0]
    back = AffineMap(piece.matrix, piece.offset).inverse()
    weights = ((1 - sympy.Add(*later), *later) for later in (back(support.centroid) for support in config))
    return tuple(tuple(sympy.S.Zero if sign(value) == 0 else value for value in row) for row in weights)
