"""Drawing the layers of a picture with Matplotlib: on a line, in a plane, or in a slice of space."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LogNorm, Normalize, to_rgba
from matplotlib.patches import Polygon
from matplotlib.path import Path
from scipy.ndimage import distance_transform_edt
from scipy.spatial import KDTree

from histosym.configuration import Configuration
from histosym.geometry import Shape
from histosym.geometry.sampling import bounding_box
from histosym.plotting.layers import Layer, View, area, witness_on_grid
from histosym.plotting.style import CURVE, INK, MARK, PLAIN, SUPPORT, finish, mark_maximizer

# ----------------------------------------------------------------------------------------------------------------------
# The supports in a plane picture: areas, segments and dots, over a background that fills only the domain.

_TINY = 0.008  # of the picture's width: a support that is smaller is drawn as a dot
_POINTS = 300  # about the picture's width, in typographic points
_MOST_HIDDEN = 0.6  # the share of a reconstruction that supports may cover if they are filled with their data's colours


def _draw_supports(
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
    """The area of a dot in square points. To show its colour, it grows to ``share`` of the distance to a neighbour."""
    room = np.quantile(np.minimum(KDTree(centers).query(centers, [2])[0], 1), 0.1)
    return float(np.clip((share * room * _POINTS) ** 2, np.clip(3000 / len(centers), 3, 22), 140))


def _segments(ax: Axes, ends: list[np.ndarray], colors: Any) -> None:
    """Draw segments with a dark edge, so that they show on the border, and with marked ends, to tell them apart."""
    if ends:
        width = float(np.clip(12 / len(ends) ** 0.5, 0.7, 3))
        for color, extra in ((INK, 1), (colors, 0)):
            ax.add_collection(LineCollection(ends, colors=color, linewidths=width + extra, zorder=3.5))
        x, y = np.vstack(ends).T
        ax.scatter(x, y, s=(1.4 * width) ** 2, c=INK, marker="s", linewidths=0, zorder=3.6)


# ----------------------------------------------------------------------------------------------------------------------
# Pictures in one dimension.


def draw_line(ax: Axes, config: Configuration, region: Shape, layer: Layer, view: View) -> None:
    low, high = (float(end[0]) for end in bounding_box(region))
    x = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, 2001))) / 2
    ends = np.array([np.ravel(bounding_box(support)) for support in config])
    x = np.union1d(x, np.clip(ends.mean(axis=1), low, high))  # λ has a cusp at each node
    if layer.witness is not None:
        _witness(ax, x, witness_on_grid(layer.witness, view, [x])[0])
    elif layer.values is not None:
        _curve(ax, x, layer)
    if layer.data is None:
        _along_the_bottom(ax, ends)
    else:
        _levels(ax, ends, layer.data, "means" if layer.kind == "fit" else "residuals")
    if layer.kind in ("witness", "error", "residuals"):
        ax.axhline(0, color=INK, linewidth=0.5)
    if layer.kind == "supports":
        ax.set_yticks([])
    else:
        ax.set_ylabel(layer.label if layer.label != "p" else "", **PLAIN)
    ax.update_datalim([(low, 0), (high, 0)], updatey=False)
    ax.autoscale_view()
    ax.set_xlabel(view.labels[0], **PLAIN)
    finish(ax)


def _curve(ax: Axes, x: np.ndarray, layer: Layer) -> None:
    assert layer.values is not None
    y = layer.values(x[:, None])
    if layer.truth is not None:
        ax.plot(x, layer.truth(x[:, None]), color=INK, linewidth=1, linestyle="--", label="f")
    ax.plot(x, y, color=CURVE, linewidth=1.5, label="p" if layer.kind == "fit" else None)
    ax.margins(y=0.1)
    if layer.maximizer is not None:
        top = layer.values(layer.maximizer[None])[0]
        mark_maximizer(ax, layer.maximizer[0], top)
        if top > 100 and layer.floor:
            ax.set_yscale("log")
            ax.set_ylim(top**-0.12, top**1.06)
        else:
            rise = max(top - layer.floor, layer.floor)
            ax.set_ylim(layer.floor - 0.12 * rise, top + 0.08 * rise)


def _witness(ax: Axes, x: np.ndarray, y: np.ndarray) -> None:
    ax.plot(x, y, color=CURVE, linewidth=1.5)
    ax.margins(y=0.1)
    i = np.flatnonzero(np.signbit(y[1:]) != np.signbit(y[:-1]))
    zeros = x[i] + (x[i + 1] - x[i]) * y[i] / (y[i] - y[i + 1])
    ax.plot(zeros, 0 * zeros, "o", color=MARK, markersize=5, label="zeros of the witness")


def _along_the_bottom(ax: Axes, ends: np.ndarray) -> None:
    """Draw the supports under the curve. Those that overlap go in rows above each other."""
    rights: list[float] = []
    rows = np.zeros(len(ends), int)
    for i in np.lexsort(ends.T[::-1]):
        free = [row for row, right in enumerate(rights) if right <= ends[i, 0] + 1e-9 * (ends[i, 1] - ends[i, 0])]
        rows[i] = free[0] if free else len(rights)
        rights[rows[i] : rows[i] + 1] = [ends[i, 1]]
    heights = 0.04 + rows * min(0.025, 0.3 / len(rights))
    _levels(ax, ends, heights, "supports", transform=ax.get_xaxis_transform())


def _levels(ax: Axes, ends: np.ndarray, heights: np.ndarray, label: str, **options: object) -> None:
    """Draw each support at its height: an interval as a bar, and a point as a dot."""
    wide = ends[:, 1] > ends[:, 0]
    if wide.any():
        x = np.column_stack([ends[wide], np.full(wide.sum(), np.nan)]).ravel()
        style = {"linewidth": 2, "marker": "|", "markersize": 7, "solid_capstyle": "butt"}
        ax.plot(x, np.repeat(heights[wide], 3), color=SUPPORT, label=label, **style, **options)  # type: ignore[arg-type]
    if not wide.all():
        name = None if wide.any() else label
        ax.plot(ends[~wide, 0], heights[~wide], "o", color=SUPPORT, markersize=4, label=name, **options)  # type: ignore[arg-type]


# ----------------------------------------------------------------------------------------------------------------------
# Pictures in two dimensions, and slices of three.

_COLORS = {"lebesgue": "viridis", "fit": "viridis", "error": "RdBu_r", "residuals": "RdBu_r", "witness": "RdBu_r"}
_WORK = 4e10  # operations for one background


def draw_plane(ax: Axes, config: Configuration, region: Shape, layer: Layer, view: View) -> None:
    outline = view.outline(region)
    assert outline is not None
    colors, background = None, layer.values is not None or layer.witness is not None
    border = Polygon(outline, fill=False, edgecolor=INK, zorder=2, visible=config.domain is not None)
    ax.add_patch(border).set_linewidth(1 if background else 2)  # without a background, only this marks the domain
    if background:
        colors = _background(ax, layer, view, border)
    elif layer.data is not None:
        colors = ScalarMappable(_scale(layer, layer.data), _COLORS[layer.kind])
    faces = None if colors is None or layer.data is None else np.asarray(colors.to_rgba(layer.data))
    _draw_supports(ax, config, view, border, faces, _COLORS[layer.kind] if background else None)
    if layer.maximizer is not None:
        on_slice = view.axis is None or layer.maximizer[view.axis] == view.level
        x, y = layer.maximizer[view.shown]
        mark_maximizer(ax, x, y, "maximiser" if on_slice else "maximiser (off the slice)")
    if colors is not None:
        _color_bar(ax, colors, layer.label)
    ax.use_sticky_edges = False
    ax.update_datalim(outline)
    ax.margins(0.03)
    ax.autoscale_view()
    width, height = view.span(region, *config.supports)
    ax.set_aspect("equal" if 1 / 6 < width / height < 6 else "auto")
    ax.set_xlabel(view.labels[view.shown[0]], **PLAIN)
    ax.set_ylabel(view.labels[view.shown[1]], **PLAIN)
    ax.locator_params(nbins=5)
    finish(ax)


def _background(ax: Axes, layer: Layer, view: View, border: Polygon) -> ScalarMappable:
    """Fill the border with the layer's quantity, on as many pixels as its cost allows."""
    outline = np.asarray(border.get_xy())
    low, high = outline.min(axis=0), outline.max(axis=0)
    pixels = 300 if layer.witness is not None else int(np.clip((_WORK / layer.cost) ** 0.5, 120, 500))
    axes = [a + (b - a) * (np.arange(pixels) + 0.5) / pixels for a, b in zip(low, high, strict=True)]
    grid = np.stack(np.meshgrid(*axes), axis=-1)
    inside = Path((outline - low) / (high - low)).contains_points(((grid - low) / (high - low)).reshape(-1, 2))
    inside = inside.reshape(pixels, pixels)
    if layer.values is not None:
        values = np.full(inside.shape, np.nan)
        values[inside] = layer.values(view.lifted(grid[inside]))
    else:
        values = witness_on_grid(layer.witness, view, axes)
        values /= np.abs(values[inside]).max(initial=0) or 1
        _zero_set(ax, axes, values, border)
    scale = _scale(layer, values[inside & np.isfinite(values)])
    # Pixels that the border cuts take the value of the nearest one inside.
    values = values[tuple(distance_transform_edt(~inside, return_distances=False, return_indices=True))]
    extent = (low[0], high[0], low[1], high[1])
    image = ax.imshow(values, _COLORS[layer.kind], scale, origin="lower", extent=extent, interpolation="bilinear")
    image.set_clip_path(border)
    return image


def _color_bar(ax: Axes, colors: ScalarMappable, label: str) -> None:
    bar = ax.figure.colorbar(colors, cax=ax.inset_axes((1.04, 0, 0.04, 1)))
    bar.set_label(label, **PLAIN)
    top = colors.get_clim()[1]
    if isinstance(colors.norm, LogNorm) and top < 2000:
        ticks = [tick for tick in (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000) if tick <= top]
        bar.set_ticks(ticks, labels=list(map(str, ticks)))
        bar.minorticks_off()


def _zero_set(ax: Axes, axes: list[np.ndarray], values: np.ndarray, border: Polygon) -> None:
    if values.min() < 0 < values.max():
        ax.contour(*axes, values, [0], colors=INK, linewidths=1.6, zorder=3).set_clip_path(border)
        ax.plot([], [], color=INK, linewidth=1.6, label="zero set of the witness")


def _scale(layer: Layer, values: np.ndarray) -> Normalize:
    """The colour scale: logarithmic for a large λ, and symmetric about 0 for an error or a witness."""
    if layer.kind == "lebesgue":
        assert layer.values is not None and layer.maximizer is not None
        top = max(values.max(initial=1.01 * layer.floor), layer.values(layer.maximizer[None])[0])
        return LogNorm(1, top) if top > 10 and layer.floor else Normalize(layer.floor, top)
    if layer.kind == "fit":
        values = np.append(values, np.asarray(layer.data))
        pad = 0.05 * (abs(values.max()) or 1) if np.ptp(values) <= 1e-12 * abs(values.max()) else 0
        return Normalize(values.min() - pad, values.max() + pad)
    top = np.abs(values).max(initial=0) or 1
    return Normalize(-top, top)
