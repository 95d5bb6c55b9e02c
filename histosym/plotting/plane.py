"""Pictures in two dimensions, and slices of three."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.patches import Polygon
from matplotlib.path import Path
from scipy.ndimage import distance_transform_edt

from histosym.geometry import Configuration, Shape
from histosym.plotting.layers import Layer, witness_on_grid
from histosym.plotting.style import INK, PLAIN, finish, mark_maximizer
from histosym.plotting.supports import draw_supports
from histosym.plotting.views import View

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
    draw_supports(ax, config, view, border, faces, _COLORS[layer.kind] if background else None)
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
    if layer.kind == "lebesgue":
        assert layer.values is not None and layer.maximizer is not None
        top = max(values.max(initial=1.01 * layer.least), layer.values(layer.maximizer[None])[0])
        return LogNorm(1, top) if top > 10 and layer.least else Normalize(layer.least, top)
    if layer.kind == "fit":
        values = np.append(values, np.asarray(layer.data))
        pad = 0.05 * (abs(values.max()) or 1) if np.ptp(values) <= 1e-12 * abs(values.max()) else 0
        return Normalize(values.min() - pad, values.max() + pad)
    top = np.abs(values).max(initial=0) or 1
    return Normalize(-top, top)
