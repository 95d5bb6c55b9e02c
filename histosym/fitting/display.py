"""Results as a notebook shows them."""

from collections.abc import Iterable, Sequence

from histosym.configuration import Configuration
from histosym.geometry.shapes import common_noun
from histosym.wording import counted


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]], align: str = "--:") -> str:
    lines = [header, [align] * len(header), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def text_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.rjust, cells, widths)).rstrip() for cells in lines)


def method_text(config: Configuration, weighted: bool) -> str:
    """The words between a space and its supports."""
    return "weighted " * weighted + "least squares on" if len(config) > config.unknowns else "from"


def markdown_rows(
    title: str, config: Configuration, weighted: bool, rows: list[tuple[str, str]], warnings: Iterable[str]
) -> str:
    """What a fit or an operator was made from, and then its own rows."""
    supports = counted(len(config), common_noun(config.supports, "support"))
    made = f"{config.space.label}, {method_text(config, weighted)} {supports}, proved unisolvent"
    return markdown_table((title, made), [*rows, *(("**warning**", text) for text in warnings)], ":--")
