"""The hook through which a result reaches the code that writes it out.

Results are data, and `histosym.report.rendering` turns them into text, Markdown, HTML and LaTeX. But `print` and
notebooks ask the result itself, so its class names the function that answers for it::

    __str__ = rendered_by("verdict_text")

The import below is the only one in histosym that runs from a lower layer to a higher one. It runs when a result is
first shown, so no computation loads the renderers or depends on them.
"""

from collections.abc import Callable
from typing import Any


def rendered_by(name: str) -> Callable[[Any], Any]:
    """A method that hands its object to the function of this name in `histosym.report.rendering`."""

    def method(self: Any) -> Any:
        from histosym.report import rendering

        return getattr(rendering, name)(self)

    method.__name__ = name
    method.__doc__ = f"See `histosym.report.rendering.{name}`."
    return method


def pretty_as_str(self: Any, printer: Any, cycle: bool) -> None:
    """A ``_repr_pretty_`` method, with which IPython shows a result as `print` does."""
    printer.text(str(self))
