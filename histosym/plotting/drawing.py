"""Drawing the layers of a picture with Matplotlib: on a line, in a plane, or in a slice of space."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LogNorm, Normalize, to_rgba
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from scipy.ndimage import distance_transform_edt
from scipy.spatial import KDTree

from histosym.configuration import Configuration
from histosym.geometry import Shape
from histosym.geometry.sampling import bounding_box
from histosym.numbers.balls import approximate
from histosym.plotting.layers import Layer, Mark, View, area, direction_of, mark_of, witness_on_grid
from histosym.plotting.style import CURVE, INK, MARK, PLAIN, SUPPORT, finish, mark_maximizer

# ----------------------------------------------------------------------------------------------------------------------
# The supports in a plane picture: areas, segments and dots, over a background that fills only the domain.

_DATUM = "#c2188f"  # no colour map holds it
_TINY = 0.008  # of the picture's width: a support that is smaller is drawn as a dot
_POINTS = 300  # about the picture's width, in typographic points
_MOST_HIDDEN = 0.6  # the share of a reconstruction that supports may cover if they are filled with their data's colours


def _path(rings: list[np.ndarray]) -> Path:
    """The outline of an area, which may have a hole."""
    return Path.make_compound_path(*(Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings))


def _area(rings: list[np.ndarray]) -> float:
    return area(rings[0]) - sum(map(area, rings[1:]))


def _areas(outlines: list[list[np.ndarray]], **style: Any) -> PolyCollection:
    collection, paths = PolyCollection([], **style), list(map(_path, outlines))
    codes: Any = [path.codes for path in paths]
    collection.set_verts_and_codes([path.vertices for path in paths], codes)
    return collection


def _draw_supports(
    ax: Axes,
    config: Configuration,
    view: View,
    border: list[np.ndarray],
    data: np.ndarray | None,
    background: str | None,
) -> None:
    """``data`` has a colour for each support. ``background`` names the colour map inside the border, if any."""
    kept = list(range(len(config)))
    if not config.is_plain:  # each shape is drawn once, in a colour if it has one, and the large ones underneath
        order = kept if data is None else np.argsort(data[:, 3] == 1, kind="stable")
        last = {config.shapes[i]: i for i in order}
        kept = [last[shape] for shape in sorted(last, key=lambda shape: -np.prod(view.span(shape)))]
    shapes, data = [config.shapes[i] for i in kept], None if data is None else data[kept]
    rings = [view.rings(support, 64 if len(config) < 500 else 24) for support in shapes]
    sections = [ring[0] for ring in rings]
    width = np.ptp(np.vstack([border[0], *sections]), axis=0).max()
    centers = config.centers()[kept]
    for i, support in enumerate(shapes if view.axis is not None else ()):
        if support.is_point and abs(view.heights(centers[[i]])[0]) <= 1e-3 * width:
            sections[i] = centers[i : i + 1, view.shown]
    sizes = np.array([np.ptp(section, axis=0).max() / width if len(section) else 0 for section in sections])
    corners = np.array([len(section) for section in sections])
    size = _dot_size(centers[:, view.shown] / width, 0 if data is None else 0.45 if background else 0.7)
    seen, dark = sizes > (_TINY if data is None else max(_TINY, size**0.5 / _POINTS)), background == "viridis"
    areas, segments, dots = seen & (corners > 2), seen & (corners == 2), ~seen & (corners > 0)
    outlines = [rings[i] for i in np.flatnonzero(areas)]
    line = 0.9 if len(config) < 300 else 0.4

    # Under the background lie the supports as they look outside the domain.
    tint = to_rgba(INK, 0.18) if background else to_rgba(SUPPORT, 0.5)  # no colour map has grey for a value
    fills = np.tile(tint, (len(shapes), 1)) if data is None else data
    ax.add_collection(_areas(outlines, facecolors=fills[areas], edgecolors=INK, linewidths=line, zorder=-1))
    if background:
        if data is None or sum(map(_area, outlines)) > _MOST_HIDDEN * _area(border):
            fills = np.array([(1, 1, 1, float(size < 3 * _TINY and data is None)) for size in sizes])
            dots |= areas & (data is not None and data[:, 3] == 1)
        over = _areas(outlines, facecolors=fills[areas], edgecolors="white" if dark else INK, linewidths=line)
        ax.add_collection(over).set_zorder(1.5)
        over.set_clip_path(_path(border), ax.transData)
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


def _crosses(shape: Shape, view: View) -> bool:
    """Whether a slice shows the middle of the shape, or more of it than one point."""
    center = np.array([list(map(approximate, shape.centroid))])
    return len(view.section(shape, 8)) > 1 or abs(view.heights(center)[0]) <= 1e-9 * np.abs(center).max()


def _mark_data(ax: Axes, config: Configuration, places: np.ndarray, view: View, **options: Any) -> None:
    """Mark the data that are not plain means, at these places, but not at nan. A component is an arrow along it."""
    marked: dict[Mark, list[int]] = defaultdict(list)
    arrows, scale = [], float(np.clip(8 / len(config) ** 0.5, 0.35, 1))
    is_vector = config.stated_space is None or config.stated_space.components == config.dimension
    for i, datum in enumerate(config.data):
        if datum.is_plain or np.isnan(places[i]).any() or (view.axis is not None and not _crosses(datum.shape, view)):
            continue
        if view.dimension > 1 and is_vector and (direction := direction_of(datum, view)) is not None:
            arrows.append([*places[i], *direction])
        elif mark := mark_of(datum):
            marked[mark].append(i)
    style = {"fillstyle": "none", "color": _DATUM, "linestyle": "", "zorder": 4.5, **options}
    halo = [withStroke(linewidth=2.4 * scale, foreground="white")]
    for (label, marker, width), chosen in sorted(marked.items()):
        size: dict[str, Any] = {"markersize": width * scale, "markeredgewidth": 1.2 * scale}
        ax.plot(*places[chosen].T, marker=marker, label=label, path_effects=halo, clip_on=False, **size, **style)
    if arrows:
        look: dict[str, Any] = {
            "color": _DATUM,
            "edgecolor": "white",
            "linewidth": 0.4,
            "zorder": 4.5,
            "clip_on": False,
        }
        look |= {"angles": "xy", "units": "inches", "scale": 4 / scale, "width": 0.025 * scale}
        ax.quiver(*np.transpose(arrows), in_layout=False, **look)  # else it could swell the saved picture
        ax.plot([], [], marker=r"$\rightarrow$", markersize=10, label="component along the arrow", **style)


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
    ends = np.array([np.ravel(bounding_box(support)) for support in config.shapes])
    x = np.union1d(x, np.clip(ends.mean(axis=1), low, high))  # λ has a cusp at each node
    if layer.witness is not None:
        (_components if layer.is_field else _witness)(ax, x, witness_on_grid(layer.witness, view, [x])[0])
    elif layer.values is not None:
        _curve(ax, x, layer)
    has_level = np.zeros(len(config), bool) if layer.data is None else ~np.isnan(layer.data)
    if layer.data is not None:
        _levels(ax, ends[has_level], layer.data[has_level], "means" if layer.kind == "fit" else "residuals")
        _mark_data(ax, config, np.column_stack([ends.mean(axis=1), layer.data]), view)
    if not has_level.all():
        # Beside measured values, a dot near the bottom would pass for one. So there a node has only its mark.
        heights, drawn = np.where(has_level, np.nan, 0), ~has_level & ((ends[:, 0] < ends[:, 1]) | ~has_level.any())
        if drawn.any():
            heights[drawn] = _along_the_bottom(ax, ends[drawn])
        _mark_data(ax, config, np.column_stack([ends.mean(axis=1), heights]), view, transform=ax.get_xaxis_transform())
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


def _components(ax: Axes, x: np.ndarray, y: np.ndarray) -> None:
    for k, part in enumerate(y.T, 1):
        ax.plot(x, part, linewidth=1.5, label=f"u{k}" if k <= 10 else None)
    ax.margins(y=0.1)


def _curve(ax: Axes, x: np.ndarray, layer: Layer) -> None:
    assert layer.values is not None
    y = layer.values(x[:, None])
    if layer.truth is not None:
        ax.plot(x, layer.truth(x[:, None]), color=INK, linewidth=1, linestyle="--")[0].set_label("f")
    if layer.is_field:
        _components(ax, x, y)
        return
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


def _along_the_bottom(ax: Axes, ends: np.ndarray) -> np.ndarray:
    """Draw the supports under the curve, and give their heights. Those that overlap go in rows above each other."""
    rights: list[float] = []
    rows = np.zeros(len(ends), int)
    for i in np.lexsort(ends.T[::-1]):
        free = [row for row, right in enumerate(rights) if right <= ends[i, 0] + 1e-9 * (ends[i, 1] - ends[i, 0])]
        rows[i] = free[0] if free else len(rights)
        rights[rows[i] : rows[i] + 1] = [ends[i, 1]]
    heights = 0.04 + rows * min(0.025, 0.3 / len(rights))
    _levels(ax, ends, heights, "supports", transform=ax.get_xaxis_transform())
    return heights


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
_ARROWS = 15  # across a field
_WORK = 4e10  # operations for one background


def _colors(layer: Layer) -> str:
    return "viridis" if layer.is_field else _COLORS[layer.kind]


def draw_plane(ax: Axes, config: Configuration, region: Shape, layer: Layer, view: View) -> None:
    rings, colors = view.rings(region), None
    is_edge = region.own_dimension == 1
    background = layer.witness is not None or (layer.values is not None and not is_edge)
    line = 1 if background and not is_edge else 2  # without a background, only this marks the domain
    visible = config.domain is not None
    ax.add_patch(PathPatch(_path(rings), fill=False, edgecolor=INK, linewidth=line, zorder=2, visible=visible))
    if is_edge and background:  # a witness tells of the supports, so it is drawn all about them
        low, high = (end[view.shown] for end in bounding_box(region, *config.shapes))
        low, high = low - (pad := 0.1 * (high - low).max()), high + pad
        rings = [np.array([low, (high[0], low[1]), high, (low[0], high[1])])]
    if background:
        colors = _background(ax, layer, view, rings)
    elif layer.values is not None:
        colors = _along_edge(ax, layer, view, rings[0])
    elif layer.data is not None:
        colors = ScalarMappable(_scale(layer, layer.data), _colors(layer))
    faces = None
    if colors is not None and layer.data is not None:
        faces = np.where(np.isnan(layer.data)[:, None], (1, 1, 1, 0.25), colors.to_rgba(np.nan_to_num(layer.data)))
    _draw_supports(ax, config, view, rings, faces, _colors(layer) if background else None)
    if not config.is_plain:
        _mark_data(ax, config, config.centers()[:, view.shown], view)
    if layer.maximizer is not None:
        height = 0 if view.axis is None or not region.is_solid else abs(view.heights(layer.maximizer[None])[0])
        on_slice = height <= 1e-9 * np.ptp(bounding_box(region), axis=0).max()
        x, y = layer.maximizer[view.shown]
        mark_maximizer(ax, x, y, "maximiser" if on_slice else "maximiser (off the slice)")
    if colors is not None:
        _color_bar(ax, colors, layer.label)
    ax.use_sticky_edges = False
    ax.update_datalim(rings[0])
    ax.margins(0.03 if config.is_plain and not is_edge else 0.1)
    ax.autoscale_view()
    width, height = view.span(region, *config.shapes)
    ax.set_aspect("equal" if height / 6 < width < 6 * height else "auto")
    ax.set_xlabel(view.labels[view.shown[0]], **PLAIN)
    ax.set_ylabel(view.labels[view.shown[1]], **PLAIN)
    ax.locator_params(nbins=5)
    finish(ax)


def _sizes(layer: Layer, values: np.ndarray) -> np.ndarray:
    return np.hypot.reduce(np.abs(values), axis=-1) if layer.is_field else values


def _arrows(ax: Axes, view: View, places: np.ndarray, vectors: np.ndarray, spacing: float) -> None:
    """Draw a field with a component for each coordinate. The longest vector would reach the next place."""
    known = np.isfinite(vectors).all(axis=1)
    if vectors.shape[1] == view.dimension and (longest := np.abs(vectors[known]).max(initial=0)):
        steps = vectors[known][:, view.shown] / longest
        steps *= spacing / np.linalg.norm(vectors[known] / longest, axis=1).max()
        look: dict[str, Any] = {"color": "white", "edgecolor": INK, "linewidth": 0.3, "width": 0.006, "zorder": 3.7}
        ax.quiver(
            *places[known].T, *steps.T, angles="xy", scale_units="xy", scale=1, pivot="middle", in_layout=False, **look
        )


def _along_edge(ax: Axes, layer: Layer, view: View, ends: np.ndarray) -> ScalarMappable:
    """Draw a domain that is an edge as a band in the colours of the layer's quantity."""
    assert layer.values is not None
    points = np.linspace(ends[0], ends[-1], 401)
    values = layer.values(view.lifted(points))
    sizes = _sizes(layer, values)
    style: dict[str, Any] = {"cmap": _colors(layer), "norm": _scale(layer, sizes[np.isfinite(sizes)]), "zorder": 2.5}
    steps: Any = np.stack([points[:-2], points[2:]], axis=1)  # they overlap, so that no seams show
    ax.add_collection(band := LineCollection(steps, array=sizes[1:-1], linewidths=14, capstyle="butt", **style))
    if layer.is_field:
        _arrows(ax, view, points[20::40], values[20::40], float(np.hypot(*(ends[-1] - ends[0]))) / 10)
    return band


def _background(ax: Axes, layer: Layer, view: View, rings: list[np.ndarray]) -> ScalarMappable:
    """Fill the area with the layer's quantity, on as many pixels as its cost allows."""
    low, high, border = rings[0].min(axis=0), rings[0].max(axis=0), (_path(rings), ax.transData)
    pixels = 300 if layer.witness is not None else int(np.clip((_WORK / layer.cost) ** 0.5, 120, 500))
    axes = [a + (b - a) * (np.arange(pixels) + 0.5) / pixels for a, b in zip(low, high, strict=True)]
    grid = np.stack(np.meshgrid(*axes), axis=-1)
    scaled, inside = ((grid - low) / (high - low)).reshape(-1, 2), np.zeros((pixels, pixels), bool)
    for ring in rings:
        inside ^= Path((ring - low) / (high - low)).contains_points(scaled).reshape(pixels, pixels)
    if layer.values is not None:
        found = layer.values(view.lifted(grid[inside]))
        values = np.full(inside.shape + found.shape[1:], np.nan)
        values[inside] = found
    else:
        values = witness_on_grid(layer.witness, view, axes)
        values /= np.abs(_sizes(layer, values[inside])).max(initial=0) or 1
        if not layer.is_field:
            _zero_set(ax, axes, values, border)
    if layer.is_field:
        few = (slice(pixels // _ARROWS // 2, None, pixels // _ARROWS),) * 2
        _arrows(ax, view, grid[few][inside[few]], values[few][inside[few]], (high - low).min() / _ARROWS)
    values = _sizes(layer, values)
    scale = _scale(layer, values[inside & np.isfinite(values)])
    # Pixels that the border cuts take the value of the nearest one inside.
    values = values[tuple(distance_transform_edt(~inside, return_distances=False, return_indices=True))]
    extent = (low[0], high[0], low[1], high[1])
    image = ax.imshow(values, _colors(layer), scale, origin="lower", extent=extent, interpolation="bilinear")
    image.set_clip_path(*border)
    return image


def _color_bar(ax: Axes, colors: ScalarMappable, label: str) -> None:
    bar = ax.figure.colorbar(colors, cax=ax.inset_axes((1.04, 0, 0.04, 1)))
    bar.set_label(label, **PLAIN)
    top = colors.get_clim()[1]
    if isinstance(colors.norm, LogNorm) and top < 2000:
        ticks = [tick for tick in (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000) if tick <= top]
        bar.set_ticks(ticks, labels=list(map(str, ticks)))
        bar.minorticks_off()


def _zero_set(ax: Axes, axes: list[np.ndarray], values: np.ndarray, border: tuple[Path, Any]) -> None:
    if values.min() < 0 < values.max():
        ax.contour(*axes, values, [0], colors=INK, linewidths=1.6, zorder=3).set_clip_path(*border)
        ax.plot([], [], color=INK, linewidth=1.6, label="zero set of the witness")


def _scale(layer: Layer, values: np.ndarray) -> Normalize:
    """The colour scale: logarithmic for a large λ, and symmetric about 0 for an error or a witness."""
    if layer.kind == "lebesgue":
        assert layer.values is not None and layer.maximizer is not None
        top = max(values.max(initial=1.01 * layer.floor), layer.values(layer.maximizer[None])[0])
        return LogNorm(1, top) if top > 10 and layer.floor else Normalize(layer.floor, top)
    if layer.is_field:
        return Normalize(0, values.max(initial=0) or 1)
    if layer.kind == "fit":
        values = values if layer.data is None else np.append(values, layer.data[~np.isnan(layer.data)])
        pad = 0.05 * (abs(values.max()) or 1) if np.ptp(values) <= 1e-12 * abs(values.max()) else 0
        return Normalize(values.min() - pad, values.max() + pad)
    top = np.abs(values).max(initial=0) or 1
    return Normalize(-top, top)
