"""The verdict and Λ of one layout, degree by degree."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from histosym.errors import InputError
from histosym.geometry import Configuration
from histosym.geometry.configuration import count_unknowns
from histosym.io import Reading
from histosym.lebesgue.proof.constant import DEFAULT_BUDGET
from histosym.progress import Progress, silent
from histosym.report import wording
from histosym.report.certification import NEEDS_DOMAIN, Report, as_reading, domain_json, with_lebesgue
from histosym.report.placement import placement_warnings
from histosym.report.rounding import rounding_warning
from histosym.report.wording import Lines
from histosym.unisolvence.verdict import certify

USELESS = 10**8  # a Λ past which the scan stops unless a last degree is named
_LEVELS = (10, 100, 1000)
_ROW_KEYS = ("degree", "unknowns", "verdict", "method", "cause", "witness", "lebesgue", "lebesgue_note")
HEADER = f"{'degree':>6}  {'unknowns':>8}  {'verdict':14}  Λ, to its proved digits"


@dataclass(frozen=True, repr=False)
class Scan:
    """One `Report` a degree, from degree 0. ``stopped`` says why there are no more."""

    config: Configuration
    rows: tuple[Report, ...] = ()
    stopped: str | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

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
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def heading_lines(self) -> Lines:
        fit = "least squares on the means, wherever there are fewer unknowns than supports"
        return [
            *wording.heading_lines(self.config, self.notes),
            ("domain", wording.domain_text(self.config)),
            ("fit", fit),
        ]

    def summary_lines(self) -> Lines:
        lines = [] if self.highest_degree is None else [("proved", f"unisolvent up to degree {self.highest_degree}")]
        reach: dict[int, int] = {}  # the smallest level that holds up to each degree
        for level in _LEVELS:
            beyond = (d for d, row in enumerate(self.rows) if not row.lebesgue or row.lebesgue.upper > level)
            if first := next(beyond, len(self.rows)):
                reach.setdefault(first - 1, level)
        if reach:
            lines.append(("", "; ".join(f"Λ ≤ {level} up to degree {degree}" for degree, level in reach.items())))
        return lines + [("stopped", self.stopped or "")] * bool(self.stopped)

    def __str__(self) -> str:
        end = [*self.summary_lines(), *(("warning", text) for text in self.warnings)]
        table = "\n".join([HEADER, *map(row_text, self.rows)])
        return f"{wording.as_text(self.heading_lines())}\n\n{table}\n\n{wording.as_text(end)}"

    def __repr__(self) -> str:
        return f"Scan({len(self.rows)} degrees, highest_degree={self.highest_degree})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def row_text(row: Report) -> str:
    found, value = row.lebesgue, "-"
    if found is not None:
        proved = wording.proved_value(found)
        low, high = wording.rounded(found.lower, 3, "ROUND_FLOOR"), wording.rounded(found.upper, 3, "ROUND_CEILING")
        value = "1" if found.upper == 1 else proved[0] if proved else f"between {low} and {high}"
    return f"{row.config.degree:6}  {row.config.unknowns:8}  {row.verdict.verdict.replace('_', ' '):14}  {value}"


def scan(
    source: Configuration | Reading,
    *,
    up_to: int | None = None,
    digits: int = 8,
    lebesgue: bool = True,
    budget: int = DEFAULT_BUDGET,
    progress: Progress = silent,
) -> Scan:
    """The table of `histosym scan`: every degree to ``up_to``, or until the supports run out or Λ passes 10⁸.

    It also ends at the first degree that is not proved unisolvent, as no higher one can be unisolvent unless that is.

    >>> scan(Configuration.from_arrays([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1, 2)])).highest_degree
    2
    """
    *_, result = scan_stages(as_reading(source), up_to, digits, lebesgue, budget, progress)
    return result


def scan_stages(
    reading: Reading, up_to: int | None, digits: int, lebesgue: bool, budget: int, progress: Progress
) -> Iterator[Scan]:
    """The scan before its first row, after each, and at its end."""
    config, warnings = reading.config.with_degree(up_to), []
    if lebesgue and config.domain is None:
        warnings = [f"Λ was not computed: {NEEDS_DOMAIN}"]
    elif lebesgue:
        warnings = placement_warnings(config, reading.places)
    result, resolution = Scan(config, notes=reading.notes, warnings=tuple(warnings)), reading.resolution
    yield result
    for degree in count():
        if stopped := _obstacle(config, degree):
            break

        def step(message: str, degree: int = degree) -> None:
            progress(f"degree {degree}: {message}")

        problem = config.with_degree(degree)
        row = Report(problem, certify(problem, progress=step))
        if row.verdict and lebesgue and config.domain:
            row = with_lebesgue(row, digits, budget, step)
        warnings = list(row.warnings)
        if row.verdict and lebesgue and (warning := rounding_warning(problem, row.lebesgue, resolution, step)):
            warnings, resolution = [*warnings, warning], None  # once is enough
        warnings = [f"at degree {degree}, {warning}" for warning in warnings]
        result = replace(result, rows=(*result.rows, row), warnings=(*result.warnings, *warnings))
        yield result
        if degree == up_to or (stopped := _end(row, up_to)):
            break
    yield replace(result, stopped=stopped)


def _obstacle(config: Configuration, degree: int) -> str | None:
    if (unknowns := count_unknowns(config.dimension, degree)) > len(config):
        return f"degree {degree} has {unknowns} unknowns, more than there are supports"
    try:
        config.with_degree(degree).require_matrix_fits()
    except InputError as error:
        return str(error)
    return None


def _end(row: Report, up_to: int | None) -> str | None:
    degree, cause = row.config.degree, f": {row.verdict.cause}" if row.verdict.cause else ""
    if row.verdict.verdict == "not_unisolvent":
        return f"degree {degree} is not unisolvent, and so no higher one is{cause}"
    if row.verdict.verdict == "undecided":
        return f"degree {degree} is undecided{cause}"
    useless = row.lebesgue is not None and row.lebesgue.lower > USELESS
    if useless and up_to is None and not _obstacle(row.config, degree + 1):
        return "Λ has passed 1e8; --degree D goes on to degree D"
    return None
