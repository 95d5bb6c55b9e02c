"""Pictures in one dimension."""

import numpy as np
from matplotlib.axes import Axes

from histosym.geometry import Configuration, Shape
from histosym.geometry.sampling import bounding_box
from histosym.plotting.layers import Layer, witness_on_grid
from histosym.plotting.style import CURVE, INK, MARK, PLAIN, SUPPORT, finish, mark_maximizer
from histosym.plotting.views import View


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
        if top > 100 and layer.least:
            ax.set_yscale("log")
            ax.set_ylim(top**-0.12, top**1.06)
        else:
            rise = max(top - layer.least, layer.least)
            ax.set_ylim(layer.least - 0.12 * rise, top + 0.08 * rise)


def _witness(ax: Axes, x: np.ndarray, y: np.ndarray) -> None:
    ax.plot(x, y, color=CURVE, linewidth=1.5)
    ax.margins(y=0.1)
    i = np.flatnonzero(np.signbit(y[1:]) != np.signbit(y[:-1]))
    zeros = x[i] + (x[i + 1] - x[i]) * y[i] / (y[i] - y[i + 1])
    ax.plot(zeros, 0 * zeros, "o", color=MARK, markersize=5, label="zeros of the witness")


def _along_the_bottom(ax: Axes, ends: np.ndarray) -> None:
    """Supports that overlap are stacked."""
    rights: list[float] = []
    rows = np.zeros(len(ends), int)
    for i in np.lexsort(ends.T[::-1]):
        free = [row for row, right in enumerate(rights) if right <= ends[i, 0] + 1e-9 * (ends[i, 1] - ends[i, 0])]
        rows[i] = free[0] if free else len(rights)
        rights[rows[i] : rows[i] + 1] = [ends[i, 1]]
    heights = 0.04 + rows * min(0.025, 0.3 / len(rights))
    _levels(ax, ends, heights, "supports", transform=ax.get_xaxis_transform())


def _levels(ax: Axes, ends: np.ndarray, heights: np.ndarray, label: str, **options: object) -> None:
    wide = ends[:, 1] > ends[:, 0]
    if wide.any():
        x = np.column_stack([ends[wide], np.full(wide.sum(), np.nan)]).ravel()
        style = {"linewidth": 2, "marker": "|", "markersize": 7, "solid_capstyle": "butt"}
        ax.plot(x, np.repeat(heights[wide], 3), color=SUPPORT, label=label, **style, **options)  # type: ignore[arg-type]
    if not wide.all():
        name = None if wide.any() else label
        ax.plot(ends[~wide, 0], heights[~wide], "o", color=SUPPORT, markersize=4, label=name, **options)  # type: ignore[arg-type]
