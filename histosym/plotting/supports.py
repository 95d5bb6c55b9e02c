"""The supports in a plane picture: areas, segments and dots, over a background that fills only the domain."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.patches import Polygon
from scipy.spatial import KDTree

from histosym.geometry import Configuration
from histosym.plotting.style import INK, SUPPORT
from histosym.plotting.views import View, area

_TINY = 0.008  # of the picture's width: a support that is smaller is drawn as a dot
_POINTS = 300  # about the picture's width
_MOST_HIDDEN = 0.6  # of a reconstruction, by supports that are filled with the colours of their data


def draw_supports(
    ax: Axes, config: Configuration, view: View, border: Polygon, data: np.ndarray | None, background: str | None
) -> None:
    """``data`` has a colour for each support. ``background`` names the colour map inside the border, if any."""
    sections = [view.section(support, 64 if len(config) < 500 else 24) for support in config]
    width = np.ptp(np.vstack([border.get_xy(), *sections]), axis=0).max()
    centers = config.centers()
    for i, support in enumerate(config if view.axis is not None else ()):
        if support.is_point and abs(centers[i, view.axis] - view.level) <= 1e-3 * width:
            sections[i] = centers[i : i + 1, view.shown]
    sizes = np.array([np.ptp(section, axis=0).max() / width if len(section) else 0 for section in sections])
    corners = np.array([len(section) for section in sections])
    size = _dot_size(centers[:, view.shown] / width, 0 if data is None else 0.45 if background else 0.7)
    seen, dark = sizes > (_TINY if data is None else max(_TINY, size**0.5 / _POINTS)), background == "viridis"
    areas, segments, dots = seen & (corners > 2), seen & (corners == 2), ~seen & (corners > 0)
    outlines = [sections[i] for i in np.flatnonzero(areas)]
    line = 0.9 if len(config) < 300 else 0.4

    # Under the background lie the supports as they look outside the domain.
    tint = to_rgba(INK, 0.18) if background else to_rgba(SUPPORT, 0.5)  # no colour map has grey for a value
    fills = np.tile(tint, (len(config), 1)) if data is None else data
    ax.add_collection(PolyCollection(outlines, facecolors=fills[areas], edgecolors=INK, linewidths=line, zorder=-1))
    if background:
        if data is None or sum(map(area, outlines)) > _MOST_HIDDEN * area(np.asarray(border.get_xy())):
            fills = np.array([(1, 1, 1, float(size < 3 * _TINY and data is None)) for size in sizes])
            dots |= areas & (data is not None)
        over = PolyCollection(outlines, facecolors=fills[areas], edgecolors="white" if dark else INK, linewidths=line)
        ax.add_collection(over).set(zorder=1.5, clip_path=border)
    _segments(ax, [sections[i] for i in np.flatnonzero(segments)], SUPPORT if data is None else data[segments])

    x, y = np.reshape([sections[i].mean(axis=0) for i in np.flatnonzero(dots)], (-1, 2)).T
    fill: Any = data[dots] if data is not None else "white" if dark else SUPPORT
    ax.scatter(
        x, y, s=size, c=fill, edgecolors="white" if dark and data is not None else INK, linewidths=line * 0.7, zorder=4
    )
    if not corners.all():
        x, y = centers[corners == 0][:, view.shown].T
        label = "centres of the supports off the slice"
        ax.scatter(x, y, s=size, c=SUPPORT, marker="+", linewidths=0.8, zorder=3, label=label)


def _dot_size(centers: np.ndarray, share: float) -> float:
    """In square points. So that its colour can be read, a dot grows to this ``share`` of the way to a neighbour."""
    room = np.quantile(np.minimum(KDTree(centers).query(centers, [2])[0], 1), 0.1)
    return float(np.clip((share * room * _POINTS) ** 2, np.clip(3000 / len(centers), 3, 22), 140))


def _segments(ax: Axes, ends: list[np.ndarray], colors: Any) -> None:
    """In a dark casing, to show on the border too, and with marked ends, to tell those of one line apart."""
    if ends:
        width = float(np.clip(12 / len(ends) ** 0.5, 0.7, 3))
        for color, extra in ((INK, 1), (colors, 0)):
            ax.add_collection(LineCollection(ends, colors=color, linewidths=width + extra, zorder=3.5))
        x, y = np.vstack(ends).T
        ax.scatter(x, y, s=(1.4 * width) ** 2, c=INK, marker="s", linewidths=0, zorder=3.6)
