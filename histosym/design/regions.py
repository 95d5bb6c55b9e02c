"""Regions about a configuration, found in float64, in which fits and selections make their bases orthonormal."""

import numpy as np

from histosym.configuration import Configuration
from histosym.geometry.sampling import bounding_box, require_float_range
from histosym.geometry.shapes import Ball, Box, Shape
from histosym.numbers.enclosing import enclose


def box_about(config: Configuration) -> Shape:
    """What stands in for a missing domain where only a place to work in is needed."""
    require_float_range(*config.supports)
    low, high = bounding_box(*config.supports)
    pad = np.where(
        high - low > 1e-13 * np.maximum(np.abs(low), 1e-130),
        0,
        max((high - low).max(), 1e-3 * np.abs(low).max()) / 2 or 1,
    )
    return Box(low - pad, high + pad)


def tight_region(config: Configuration) -> Shape:
    """Where to make a basis orthonormal: the domain, unless a box or a ball about the supports is much smaller.

    A polynomial that is modest on the supports is huge far from them, and a basis for there would lose it.
    """
    box = box_about(config)
    low, high = bounding_box(box)
    middle, centers = (low + high) / 2, config.centers()
    margin = min((high - centers.max(axis=0)).max(), (centers.min(axis=0) - low).max())
    radius = max(np.hypot.reduce(np.abs(centers - middle), axis=1).max() + margin, (high - low).max() / 2)
    regions = [(box, 1.0), (Ball(middle, radius), 1.0)] + ([(config.domain, 0.5)] if config.domain else [])
    return min(regions, key=lambda pair: float((enclose(pair[0].measure) * pair[1]).log()))[0]
