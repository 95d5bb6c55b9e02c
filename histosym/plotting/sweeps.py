"""Λ along a sweep, with the singular values marked."""

import math
from bisect import bisect
from itertools import groupby
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter, MaxNLocator

from histosym.plotting.style import CURVE, MARK, PLAIN, SUPPORT, Picture, finish
from histosym.sweeps import Interval, Row, Sweep

_LOGARITHMIC_FROM = 20  # the ratio of the largest Λ to the smallest above which the axis is logarithmic
_GREY = "#999999"


def sweep_picture(result: Sweep) -> Picture:
    """Draw Λ along a sweep, with its singular values and its undecided and undefined parts marked.

    Parameters
    ----------
    result : Sweep
        What `sweep` returned.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which a notebook shows. It is not registered with pyplot.

    Examples
    --------
    >>> import histosym as hs
    >>> figure = sweep_picture(hs.sweep(hs.families.chebyshev_orbits, "degree", (1, 2), digits=3))
    >>> figure.axes[0].get_xlabel()
    'degree'
    """
    figure = Picture(figsize=(7, 4.2))
    ax = figure.add_subplot()
    _curve(ax, result)
    if result.singular == "all":
        _shade(ax, [Interval(*result.range, "")], MARK, "singular at every value")
    else:
        for number, value in enumerate(result.singular):
            label = None if number else f"singular ({len(result.singular)})"
            ax.axvline(float(value), color=MARK, linewidth=0.9, linestyle="--", label=label)
    _shade(ax, list(result.undecided), SUPPORT, "undecided")
    _shade(ax, list(result.undefined), _GREY, "no supports")
    low, high = map(float, result.range)
    margin = (high - low) / 50 or 0.5
    ax.set_xlim(low - margin, high + margin)
    if result.is_discrete:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_xlabel(result.symbol, **PLAIN)
    ax.set_ylabel("Lebesgue constant Λ")
    finish(ax)
    return figure


def _curve(ax: Axes, result: Sweep) -> None:
    """Λ has a pole at each singular value, so no line crosses one, or anything else that is not proved regular."""
    rows = [row for row in result.rows if row.lebesgue and math.isfinite(float(row.lebesgue))]
    if not rows:
        ax.set_yticks([])
        return
    singular = () if result.singular == "all" else result.singular
    breaks = sorted(map(float, [*singular, *(part.start for part in result.undecided + result.undefined)]))

    def draw(some: list[Row], *form: str, **style: Any) -> None:
        heights = [float(row.lebesgue or 0) for row in some]
        ax.plot([float(row.value) for row in some], heights, *form, color=CURVE, **style)

    for _, stretch in groupby(rows, key=lambda row: bisect(breaks, float(row.value))):
        draw(list(stretch), linewidth=1.2)
    size = 5 if len(rows) < 40 else 3
    if placed := [row for row in rows if row.disjoint and row.inside]:
        draw(placed, "o", markersize=size, label=None if result.is_discrete and placed == rows else "Λ")
    if others := [row for row in rows if not (row.disjoint and row.inside)]:
        known = all(False in (row.disjoint, row.inside) for row in others)
        why = "supports overlap or leave the domain" if known else "not proved to be the operator norm"
        draw(others, "o", markersize=size, markerfacecolor="white", label=f"Λ, {why}")
    heights = [float(row.lebesgue or 0) for row in rows]
    if max(heights) > _LOGARITHMIC_FROM * min(heights):
        ax.set_yscale("log")
        ax.yaxis.set_minor_formatter(LogFormatter(labelOnlyBase=True))
    else:
        ax.ticklabel_format(axis="y", useOffset=False)


def _shade(ax: Axes, parts: list[Interval], colour: str, label: str) -> None:
    """Shade these parts of the range. Their edges are drawn too, so that a single value still shows."""
    for number, part in enumerate(parts):
        ax.axvspan(
            float(part.start), float(part.end), color=colour, alpha=0.3, linewidth=2, label=None if number else label
        )
