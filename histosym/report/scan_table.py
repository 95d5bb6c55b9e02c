"""The result of a scan, as JSON, as text and in a notebook."""

from dataclasses import dataclass
from typing import Any

from histosym.fitting.display import markdown_table
from histosym.fitting.validation import Validation
from histosym.geometry import Configuration
from histosym.report import wording
from histosym.report.certification import Report, domain_json
from histosym.report.wording import Lines

_LEVELS = (10, 100, 1000)
_ROW_KEYS = ("degree", "space", "unknowns", "verdict", "method", "cause", "witness", "lebesgue", "lebesgue_note")


@dataclass(frozen=True, repr=False)
class Scan:
    """One `Report` a degree, from degree 0. ``stopped`` says why there are no more. ``validation`` needs data."""

    config: Configuration
    rows: tuple[Report, ...] = ()
    stopped: str | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    validation: Validation | None = None
    weighted: bool = False

    @property
    def header(self) -> tuple[str, ...]:
        return "space" if self.config.stated_space else "degree", "unknowns", "verdict", "Λ, to its proved digits"

    @property
    def highest_degree(self) -> int | None:
        """The highest degree that is proved unisolvent."""
        return max((row.config.degree for row in self.rows if row.verdict), default=None)

    def to_json(self) -> dict[str, Any]:
        rows = [row.to_json() for row in self.rows]
        return {
            "dimension": self.config.dimension,
            "supports": len(self.config),
            **domain_json(self.config),
            "degrees": [{key: row[key] for key in _ROW_KEYS} for row in rows],
            "highest_degree": self.highest_degree,
            "stopped": self.stopped,
            "weighted": self.weighted,
            "validation": self.validation and self.validation.to_json(),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def heading_lines(self) -> Lines:
        fit = "least squares on the means, wherever there are fewer unknowns than supports"
        return [
            *wording.heading_lines(self.config, self.notes),
            ("domain", wording.domain_text(self.config)),
            ("fit", "weighted " * self.weighted + fit),
        ]

    def summary_lines(self) -> Lines:
        names = [row.config.space.label for row in self.rows if row.verdict]
        lines = [("proved", f"unisolvent up to {names[-1]}")] if names else []
        reach: dict[str, int] = {}  # the smallest level that holds up to each row
        for level in _LEVELS:
            beyond = (d for d, row in enumerate(self.rows) if not row.lebesgue or row.lebesgue.upper > level)
            if first := next(beyond, len(self.rows)):
                reach.setdefault(names[first - 1], level)
        if reach:
            lines.append(("", "; ".join(f"Λ ≤ {level} up to {name}" for name, level in reach.items())))
        return lines + [("stopped", self.stopped or "")] * bool(self.stopped)

    def __str__(self) -> str:
        table = "\n".join(map(line_text, [self.header, *map(row_cells, self.rows)]))
        parts = [wording.as_text(self.heading_lines()), table, wording.as_text(self._end_lines()), self.validation]
        return "\n\n".join(map(str, filter(None, parts)))

    def _repr_markdown_(self) -> str:
        table = markdown_table(self.header, map(row_cells, self.rows))
        parts = [
            table,
            wording.as_markdown(self._end_lines()),
            self.validation._repr_markdown_() if self.validation else "",
        ]
        return "\n\n".join(filter(None, parts))

    def _end_lines(self) -> Lines:
        return [*self.summary_lines(), *(("warning", text) for text in self.warnings)]

    def __repr__(self) -> str:
        return f"Scan({len(self.rows)} degrees, highest_degree={self.highest_degree})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def line_text(cells: tuple[str, ...]) -> str:
    return "{:>6}  {:>8}  {:14}  {}".format(*cells)


def row_cells(row: Report) -> tuple[str, ...]:
    found, value = row.lebesgue, "-"
    if found is not None:
        proved = wording.proved_value(found)
        low, high = wording.rounded(found.lower, 3, "ROUND_FLOOR"), wording.rounded(found.upper, 3, "ROUND_CEILING")
        value = "1" if found.lower == found.upper == 1 else proved[0] if proved else f"between {low} and {high}"
    name = row.config.space.text.partition(":")[0] if row.config.stated_space else str(row.config.degree)
    return name, str(row.config.unknowns), row.verdict.verdict.replace("_", " "), value
