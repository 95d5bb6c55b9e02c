"""The colours and marks that all pictures share, and their way into a file."""

import io
import os
from pathlib import PurePath
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from histosym.errors import InputError
from histosym.io.atomic import require_writable, write_atomically
from histosym.wording import file_name

INK, CURVE, SUPPORT, MARK = "#222222", "#1f5fa8", "#e07b1a", "#e0202e"
#: For text that may be a user's, where $ and \ mean nothing.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
#: The metadata for each suffix. The date is left out, so that the same picture gives the same file.
_FORMATS: dict[str, dict[str, Any]] = {".png": {}, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}


class Picture(Figure):
    """A figure that pyplot does not know of, and that a notebook shows all the same."""

    def _repr_png_(self) -> bytes:
        return render(self, ".png", 110)


def checked_format(path: str | os.PathLike[str]) -> str:
    """The suffix of a picture's file, once it is known that the file can be written. "-" takes a PNG."""
    suffix = ".png" if os.fspath(path) == "-" else PurePath(path).suffix.lower()
    if suffix not in _FORMATS:
        raise InputError(f"cannot write {file_name(path)}: pictures are saved as .png, .svg or .pdf")
    require_writable(path)
    return suffix


def render(figure: Figure, suffix: str, dpi: float) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format=suffix[1:], dpi=dpi, metadata=_FORMATS[suffix], bbox_inches="tight")
    return content.getvalue()


def save(figure: Figure, path: str | os.PathLike[str], dpi: float) -> None:
    write_atomically(path, render(figure, checked_format(path), dpi))


def mark_maximizer(ax: Axes, x: float, y: float, label: str = "maximiser") -> None:
    style: dict[str, Any] = {"markersize": 15, "markeredgecolor": "white", "markeredgewidth": 0.8}
    ax.plot([x], [y], "*", color=MARK, label=label, zorder=5, clip_on=False, **style)


def finish(ax: Axes) -> None:
    """Remove the top and the right of the frame, and put the legend under the picture, where it hides nothing."""
    ax.spines[["top", "right"]].set_visible(False)
    handles, labels = ax.get_legend_handles_labels()
    if handles:
        place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 3.6}
        columns = 4 if sum(map(len, labels)) < 65 else 2
        ax.legend(handles, labels, ncols=columns, frameon=False, fontsize="small", handletextpad=0.4, **place)
