"""Looking for lines with d + 1, d, d - 1, ... nodes in the plane. Floats only suggest them."""

import numpy as np
import sympy

from histosym.geometry import Configuration
from histosym.spaces.monomials import variables
from histosym.theorems.centres import floats

_MOST_NODES = 500
_SAME = 1e-9


def find_lines(config: Configuration) -> list[sympy.Expr]:
    """Lines that use up the degree, or that end in one with more nodes than it has room for; else nothing."""
    if config.dimension != 2 or not config.space.is_total or not config.unknowns == len(config) <= _MOST_NODES:
        return []
    nodes = [support.centroid for support in config]
    cloud, free, lines = floats(nodes) @ np.array([1, 1j]), np.arange(len(nodes)), []
    for degree in range(config.degree, 0, -1):
        members = _fullest_line(cloud[free])
        if len(members) <= degree:
            return []
        (x0, y0), (x1, y1) = nodes[free[members[0]]], nodes[free[members[1]]]
        x, y = variables(2)
        flat = abs((step := cloud[free[members[1]]] - cloud[free[members[0]]]).real) > abs(step.imag) / 2
        lines.append(y - y0 - (y1 - y0) / (x1 - x0) * (x - x0) if flat else x - x0 - (x1 - x0) / (y1 - y0) * (y - y0))
        if len(members) > degree + 1:
            return lines
        free = np.delete(free, members)
    return lines if config.degree > 1 else []  # any three nodes are a line and one more


def _fullest_line(points: np.ndarray) -> list[int]:
    """Points of the complex plane that seem to share a line; the first two of them differ."""
    best: list[int] = []
    for first in range(len(points) - 1):
        others = first + 1 + np.flatnonzero(np.abs(points[first + 1 :] - points[first]) > _SAME)
        directions = np.floor((np.angle(points[others] - points[first]) + 1) % np.pi / _SAME + 1 / np.e)
        values, counts = np.unique(directions, return_counts=True)
        if counts.max(initial=0) >= max(len(best), 1):
            best = [first, *others[directions == values[counts.argmax()]]]
    return best
