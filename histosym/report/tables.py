"""The layout of tables and of headed lines, as plain text and as Markdown. Every report is laid out here."""

from collections.abc import Iterable, Sequence

#: Pairs of a heading and its text. An empty heading continues the one above.
Lines = list[tuple[str, str]]


def text_row(cells: Sequence[str], columns: Sequence[str]) -> str:
    """One row, with a format such as ">6" for each column. Fixed widths let a row be printed as soon as it is known.

    >>> text_row(["1", "yes", ""], [">3", "<5", "<5"])
    '  1  yes'
    """
    return "  ".join(format(cell, column) for cell, column in zip(cells, columns, strict=True)).rstrip()


def text_table(header: Sequence[str], rows: Iterable[Sequence[str]], align: str = ">") -> str:
    """A table in which each column is as wide as its widest cell. ``align`` is ">" for right and "<" for left.

    >>> print(text_table(["degree", "Λ"], [["2", "1.25"]]))
    degree     Λ
         2  1.25
    """
    lines = [header, *rows]
    columns = [f"{align}{max(map(len, column))}" for column in zip(*lines, strict=True)]
    return "\n".join(text_row(cells, columns) for cells in lines)


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]], align: str = "--:") -> str:
    """A table in Markdown. ``align`` is the rule under each heading: "--:" for right and ":--" for left."""
    lines = [header, [align] * len(header), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def headed(heading: str, texts: Iterable[str]) -> Lines:
    """Several lines under one heading.

    >>> headed("read", ["a", "b"])
    [('read', 'a'), ('', 'b')]
    """
    return [("" if number else heading, text) for number, text in enumerate(texts)]


def as_text(lines: Lines, width: int = 10) -> str:
    """The lines, with their headings in a margin of this width."""
    return "\n".join(f"{heading:{width}}{text}" for heading, text in lines)


def as_markdown(lines: Lines) -> str:
    """The lines as a list with bold headings. Their text must be Markdown already."""
    return "\n".join(f"- **{heading}**: {text}" if heading else f"  - {text}" for heading, text in lines)
