"""`plot` and `thumbnail`: they check their arguments, choose the layers and lay out the panels."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from histosym.configuration import Configuration, require_configuration
from histosym.errors import InputError
from histosym.fitting import Histopolant
from histosym.fitting.solving import require_numbers
from histosym.geometry import Box, Shape
from histosym.geometry.sampling import bounding_box, box_about, require_float_range
from histosym.numbers.balls import approximate
from histosym.numbers.exact import entries
from histosym.plotting.layers import (
    Layer,
    View,
    configuration_layer,
    fit_layers,
    parse_slice,
    slice_through,
    supports_layer,
)
from histosym.progress import Progress, silent
from histosym.wording import counted, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PANELS = ("supports", "fit", "error")
_MOST_IN_THUMBNAIL = 5000  # supports


def plot(
    subject: Configuration | Histopolant,
    path: str | os.PathLike[str] | None = None,
    *,
    ax: Any = None,
    show: str | None = None,
    slice: str | None = None,
    title: str | None = None,
    labels: Sequence[str] = (),
    quantity: str | None = None,
    dpi: float = 150,
    progress: Progress | None = None,
) -> "Figure":
    """Draw a configuration or a reconstruction.

    A configuration is drawn over its Lebesgue function with the maximiser marked, or, if it is singular, with the zero
    set of its witness. A reconstruction is drawn beside its error. A field is drawn as its size, with arrows.

    Parameters
    ----------
    subject : Configuration or Histopolant
        What to draw, in one, two or three dimensions.
    path : str or path, optional
        A .png, .svg or .pdf file to save the picture in.
    ax : Axes or pair of Axes, optional
        Matplotlib's axes to draw on, one for each panel.
    show : {"supports", "fit", "error"}, optional
        One panel only: the supports alone, or the fit or the error of a reconstruction.
    slice : str, optional
        In three dimensions, the plane to draw, such as "z=0.5". By default it passes through the maximiser.
    title : str, optional
        Replaces the title of the first panel. Like ``labels`` and ``quantity``, it is plain text.
    labels : sequence of str
        The names of the coordinates, as in ("x (mm)", "y (mm)").
    quantity : str, optional
        The name of the data.
    dpi : float
        The resolution of the file, from 20 to 1200.
    progress : callable, optional
        Called with a short message at each step.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which a notebook shows. A new one is not registered with pyplot.

    Raises
    ------
    InputError
        If the subject holds symbols or has more than three dimensions, an option does not suit it, or the file
        cannot be written.

    Examples
    --------
    >>> figure = plot(Configuration.from_arrays([-1, 0, 1]), show="supports")
    >>> figure.axes[0].get_title()
    '3 supports'
    """
    progress = progress or silent
    from histosym.plotting import style

    config = require_configuration(subject.config if isinstance(subject, Histopolant) else subject)
    require_numbers(config)
    if path is not None:
        style.checked_format(path)
    if not isinstance(dpi, Real) or not 20 <= dpi <= 1200:
        raise InputError(f"dpi must be from 20 to the limit of 1200, not {dpi}")
    dpi = int(dpi) if dpi == int(dpi) else dpi
    labels = tuple(entries(labels))
    if len(labels) not in (0, config.dimension):
        raise InputError(f"there are {counted(len(labels), 'label')}, but the dimension is {config.dimension}")
    region = _region(config, 0 if isinstance(subject, Histopolant) else 0.1)
    require_float_range(region, *config.shapes)
    view = parse_slice(slice, region)
    layers = _layers(subject, config, show, quantity and printable(str(quantity)), progress)
    if view is None:
        point = layers[0].maximizer
        view = slice_through(np.array(list(map(approximate, region.centroid))) if point is None else point, region)
    view = replace(view, labels=tuple(printable(str(label)) for label in labels) or view.labels)
    panels = _new_panels(len(layers), view.span(region, *config.shapes)) if ax is None else _own_panels(ax, len(layers))
    progress("drawing")
    for panel, layer in zip(panels, layers, strict=False):
        _draw(panel, config, region, layer, view)
    if title is not None:
        panels[0].set_title(printable(str(title)), fontsize="medium", **style.PLAIN)
    figure: Figure = panels[0].figure.figure
    if path is not None:
        style.save(figure, path, dpi)
    return figure


def thumbnail(config: Configuration) -> bytes | None:
    """A small PNG of the supports in their domain, for notebooks. It proves nothing, and so is quick.

    Parameters
    ----------
    config : Configuration
        The supports.

    Returns
    -------
    bytes or None
        None if there is no picture: above three dimensions, with symbols, past float64, or of more than 5000 supports.

    Examples
    --------
    >>> thumbnail(Configuration.from_arrays([-1, 0, 1]))[1:4]
    b'PNG'
    """
    if config.dimension > 3 or len(config) > _MOST_IN_THUMBNAIL:
        return None
    from histosym.plotting import style

    with suppress(InputError):
        figure = plot(config, show="supports")
        figure.set_size_inches(figure.get_size_inches() * 0.6)
        return style.render(figure, ".png", 90)
    return None


def _region(config: Configuration, margin: float) -> Shape:
    """The domain, or else a box about the supports, widened on each side by ``margin`` times its size."""
    low, high = bounding_box(config.domain or box_about(config.shapes))
    return config.domain or Box(low - (high - low) * margin, high + (high - low) * margin)


def _layers(
    subject: Any, config: Configuration, show: str | None, quantity: str | None, progress: Progress
) -> list[Layer]:
    if show is not None and show not in _PANELS:
        raise InputError(f"show must be 'supports', 'fit' or 'error', not {show!r}")
    if show == "supports":
        return [supports_layer(config)]
    if not isinstance(subject, Histopolant):
        if show is not None:
            raise InputError(f"only a reconstruction has a {show} to show: give data or a function")
        return [configuration_layer(config, progress)]
    layers = fit_layers(subject, quantity)
    if show == "error" and len(layers) == 1:
        raise InputError("this fit has no error to show: it matches its data, and no function is known")
    return layers if show is None else [layers[show == "error"]]


def _new_panels(count: int, span: np.ndarray) -> list["Axes"]:
    from histosym.plotting.style import Picture

    size = (6.4, 4.0)
    if len(span) > 1:
        width, height = span
        height = height or width / 10
        size = (6.2, float(np.clip(1.3 + 4.4 * height / width, 3, 7)) if 1 / 6 < width / height < 6 else 4.5)
    figure = Picture(figsize=(size[0] * count, size[1]), layout="constrained")
    return list(figure.subplots(1, count, squeeze=False)[0])


def _own_panels(ax: Any, count: int) -> list["Axes"]:
    from matplotlib.axes import Axes

    panels = list(np.ravel(np.array(ax, dtype=object)))
    if not 1 <= len(panels) <= count or not all(isinstance(panel, Axes) for panel in panels):
        raise InputError("ax must be one of Matplotlib's axes" + ", or a pair of them" * (count > 1))
    return panels


def _draw(ax: "Axes", config: Configuration, region: Shape, layer: Layer, view: View) -> None:
    from histosym.plotting.style import PLAIN

    if view.dimension == 1:
        from histosym.plotting.drawing import draw_line

        draw_line(ax, config, region, layer, view)
    else:
        from histosym.plotting.drawing import draw_plane

        draw_plane(ax, config, region, layer, view)
    remarks = view.caption + ", domain assumed" * (config.domain_assumed and layer.kind in ("lebesgue", "error"))
    ax.set_title(layer.title + ("\n" + remarks[2:] if remarks else ""), fontsize="medium", **PLAIN)
