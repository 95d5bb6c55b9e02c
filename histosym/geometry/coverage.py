"""Advice on the domain: which one fits the supports, and whether they fill one that was assumed.

It is in floats, and no result rests on it.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from histosym.geometry.cubature import float_map
from histosym.geometry.domains import parse_shape
from histosym.geometry.shapes import Ball, Shape
from histosym.numbers.balls import approximate

_DIRECTIONS = 256
_ROUNDING = 1e-4  # by which nodes typed to a few places may leave their domain
_ROOM = 2.5  # Gauss nodes keep off the boundary, so a standard domain may be this many times their bounding shape
_SIMPLICES = {2: ("triangle", "biunit-triangle"), 3: ("tetrahedron", "biunit-tetrahedron")}


def fitting_domain(supports: Sequence[Shape]) -> str:
    """The text of a standard domain that the supports fill, or else of the smaller bounding shape.

    >>> fitting_domain([parse_shape(f"point:{at}") for at in ("-1,-1", "1,-1", "-1,1")])
    'biunit-triangle'
    """
    n = supports[0].dimension
    directions = _directions(n)
    with np.errstate(all="ignore"):
        reach = _reach(supports, directions)
        high, low = reach[:n], -reach[n : 2 * n]
        radius = (reach - directions @ (high + low) / 2).max()
        box = np.prod((high - low) / radius)
        ball = approximate(Ball([0] * n, 1).measure)
        least = min(box, ball) * radius**n
    for text in _standard_domains(n):
        domain = parse_shape(text, n)
        if (reach <= _reach([domain], directions) + _ROUNDING).all() and approximate(domain.measure) <= _ROOM * least:
            return text
    return "bounding-ball" if n > 1 and ball < box else "bounding-box"


def unfilled_warning(supports: Sequence[Shape], degree: int) -> str | None:
    """A sentence if the supports leave so much of the unit ball empty that Λ there tells of extrapolation.

    That is a cap deeper than good layouts of this degree leave: they come nearer the boundary as the degree grows.
    """
    if degree == 0:
        return None
    n = supports[0].dimension
    expected = max(0.8 * (1 - 1 / degree), 0.25 / n) * min(1, math.sqrt(3 / n))
    if _reach(supports, _directions(n)).min() >= expected:
        return None
    return (
        f"the supports fill only a part of {Ball([0] * n, 1).description}, which was assumed as the domain, and Λ "
        f"grows where there are none: if that is not your domain, name it, such as --domain {fitting_domain(supports)}"
    )


def _standard_domains(n: int) -> Iterator[str]:
    """The names of the usual reference cells of this dimension, the smallest first."""
    unit, biunit = _SIMPLICES.get(n, ("simplex", ""))
    if n == 1:
        yield from ("interval:0,1", "interval")
    else:
        box = f"box:{','.join('0' * n)}:{','.join('1' * n)}"
        yield from filter(None, (unit, box, biunit, "square" if n == 2 else "cube"))


def _directions(n: int) -> np.ndarray:
    """Unit vectors, one a row: the axes, their opposites, the normal of a simplex's slanted face, and many more."""
    scattered = np.random.default_rng(0).normal(size=(_DIRECTIONS, n))
    vectors = np.vstack([np.eye(n), -np.eye(n), np.ones(n), scattered])
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))


def _reach(shapes: Sequence[Shape], directions: np.ndarray) -> np.ndarray:
    """How far the shapes extend in each direction."""
    reach = np.full(len(directions), -np.inf)
    for piece in (piece for shape in shapes for piece in shape.hull.pieces):
        matrix, offset = float_map(piece)
        extent = piece.cell.extent(directions @ matrix) if matrix.any() else 0
        np.maximum(reach, directions @ offset + extent, out=reach)
    return reach
