"""The verdict and Λ of one layout, degree by degree."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from histosym.configuration import Configuration
from histosym.display import pretty_as_str, rendered_by
from histosym.errors import InputError
from histosym.fitting.data import gather
from histosym.fitting.noise import sigma_of_means
from histosym.fitting.solving import Sigma, estimated_constant, require_numbers
from histosym.fitting.stability import stability_warning
from histosym.fitting.validation import Validation, cross_validate, rising_spaces
from histosym.io import Reading
from histosym.lebesgue.proof.constant import DEFAULT_BUDGET
from histosym.progress import Progress, silent
from histosym.report.certification import Report, as_reading, domain_json, needs_domain, unit_dependence, with_lebesgue
from histosym.report.warnings import FILLING_DEGREE, input_warnings, rounding_warning
from histosym.spaces import Space
from histosym.unisolvence.verdict import certify

_ROW_KEYS = ("degree", "space", "unknowns", "verdict", "method", "cause", "witness", "lebesgue", "lebesgue_note")
_USELESS_LEBESGUE = 10**8  # a Λ past which the scan stops, unless a last degree is named


@dataclass(frozen=True, repr=False)
class Scan:
    """The verdict and Λ of one layout at each degree. `scan` returns one.

    Attributes
    ----------
    config : Configuration
        The layout.
    rows : tuple of Report
        One for each degree, from degree 0.
    stopped : str or None
        Why there are no more rows, unless the last degree that was asked for is reached.
    notes : tuple of str
        How the file was read.
    warnings : tuple of str
        Those of the layout, and then those of each degree.
    validation : Validation or None
        With data, the table from which `fit` would choose the degree.
    weighted : bool
        Whether Λ is that of weighted least squares.

    Examples
    --------
    >>> [row.verdict.verdict for row in scan(Configuration.from_arrays([-1, 0, 1]), lebesgue=False).rows]
    ['unisolvent', 'unisolvent', 'unisolvent']
    """

    config: Configuration
    rows: tuple[Report, ...] = ()
    stopped: str | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    validation: Validation | None = None
    weighted: bool = False

    @property
    def highest_degree(self) -> int | None:
        """The highest degree that is proved unisolvent, or None if there is none."""
        return max((row.config.degree for row in self.rows if row.verdict), default=None)

    def to_json(self) -> dict[str, Any]:
        """The scan as `histosym scan --json` prints it."""
        rows = [row.to_json() for row in self.rows]
        return {
            "dimension": self.config.dimension,
            "supports": len(self.config),
            **domain_json(self.config),
            "degrees": [{key: row[key] for key in _ROW_KEYS} for row in rows],
            "highest_degree": self.highest_degree,
            "stopped": self.stopped,
            "weighted": self.weighted,
            "depends_on_unit": unit_dependence(self.config) is not None,
            "validation": self.validation and self.validation.to_json(),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def __repr__(self) -> str:
        return f"Scan({len(self.rows)} degrees, highest_degree={self.highest_degree})"

    header = property(rendered_by("scan_header"))
    heading_lines = rendered_by("scan_heading_lines")
    summary_lines = rendered_by("scan_summary_lines")
    __str__ = rendered_by("scan_text")
    _repr_markdown_ = rendered_by("scan_markdown")
    _repr_pretty_ = pretty_as_str


def scan(
    source: Configuration | Reading,
    data: Any = None,
    *,
    integrals: bool = False,
    sigma: Any = None,
    up_to: int | None = None,
    digits: int = 8,
    lebesgue: bool = True,
    budget: int = DEFAULT_BUDGET,
    progress: Progress | None = None,
) -> Scan:
    """The table of `histosym scan`: every degree to ``up_to``, or until the supports run out or Λ passes 10⁸.

    It also ends at the first degree that is not proved unisolvent, as no higher one can be unisolvent unless that is.
    For a stated space such as Q3 the rows are the spaces of its kind up to it.

    Parameters
    ----------
    source : Configuration or Reading
        The layout.
    data : optional
        Data as `fit` takes them. With them the result has the table from which `fit` would choose the degree.
    integrals : bool
        Whether the data are integrals, and not means.
    sigma : optional
        The standard deviation of each datum, or one for all. It weights the least squares.
    up_to : int, optional
        The last degree.
    digits : int
        How many digits of each Λ to prove.
    lebesgue : bool
        False for the verdicts alone.
    budget : int
        The limit on the work for each Λ, as in `lebesgue_constant`.
    progress : callable, optional
        Called with a short message at each step.

    Returns
    -------
    Scan
        One report for each degree.

    Raises
    ------
    InputError
        If the supports hold symbols, or the data or ``sigma`` do not match them.

    Examples
    --------
    >>> scan(Configuration.from_arrays([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1, 2)])).highest_degree
    2
    """
    progress = progress or silent
    reading = as_reading(source)
    spread = sigma_of_means(sigma, reading.config, integrals)
    validation = None if data is None else validate(reading.config, data, integrals, spread, up_to, progress)
    *_, result = scan_stages(reading, up_to, digits, lebesgue, budget, progress, spread, validation)
    return result


def validate(
    config: Configuration, data: Any, integrals: bool, sigma: Sigma, up_to: int | None, progress: Progress
) -> Validation:
    """Cross-validate the data over the degrees of the scan."""
    means = gather(require_numbers(config), data, integrals, progress).means
    return cross_validate(config, means, sigma, progress, up_to)


def scan_stages(
    reading: Reading,
    up_to: int | None,
    digits: int,
    lebesgue: bool,
    budget: int,
    progress: Progress,
    sigma: Sigma = (),
    validation: Validation | None = None,
) -> Iterator[Scan]:
    """The scan before its first row, after each, and at its end."""
    config = reading.config if reading.config.stated_space else reading.config.with_degree(up_to)
    first = input_warnings(reading, FILLING_DEGREE)
    if lebesgue and config.domain is None:
        first += (f"Λ was not computed: {needs_domain(config)}",)
    result = Scan(config, notes=reading.notes, warnings=first, validation=validation, weighted=len(set(sigma)) > 1)
    resolution, stopped, unstable = None if result.weighted else reading.resolution, None, None
    yield result
    for space in rising_spaces(config, up_to):
        last = result.rows[-1] if result.rows else None
        if stopped := _obstacle(config, space) or (last and up_to is None and _useless(last)):
            break

        def step(message: str, name: str = space.label) -> None:
            progress(f"{name}: {message}")

        problem = config.with_space(space)
        row = Report(problem, certify(problem, progress=step))
        if row.verdict and lebesgue and config.domain:
            row = with_lebesgue(row, digits, budget, step, sigma=sigma or None)
        warnings = list(row.warnings)
        if row.verdict and lebesgue and (warning := rounding_warning(problem, row.lebesgue, resolution, step)):
            warnings, resolution = [*warnings, warning], None  # the higher degrees would only repeat it
        if row.verdict and lebesgue and not unstable:
            constant = row.lebesgue or estimated_constant(problem, sigma)
            unstable = stability_warning(problem, constant, last.config.space.label if last else None)
            warnings += [unstable] if unstable else []
        warnings = [f"at {space.label}, {warning}" for warning in warnings]
        result = replace(result, rows=(*result.rows, row), warnings=(*result.warnings, *warnings))
        yield result
        if stopped := _end(row):
            break
    yield replace(result, stopped=stopped or None)


def _obstacle(config: Configuration, space: Space) -> str | None:
    """Why this space cannot have a row, if it cannot."""
    if space.size > len(config):
        return f"{space.label} has {space.size} unknowns, more than there are supports"
    try:
        config.with_space(space).require_matrix_fits()
    except InputError as error:
        return str(error)
    return None


def _useless(row: Report) -> str | None:
    """The reason to stop if Λ in this row is too large to be of use."""
    if row.lebesgue is not None and row.lebesgue.lower > _USELESS_LEBESGUE and not row.config.stated_space:
        return "Λ has passed 1e8; --degree D goes on to degree D"
    return None


def _end(row: Report) -> str | None:
    """The reason to stop if this row is not proved unisolvent."""
    name, cause = row.config.space.label, f": {row.verdict.cause}" if row.verdict.cause else ""
    if row.verdict.verdict == "not_unisolvent":
        return f"{name} is not unisolvent, and so no higher one is{cause}"
    return f"{name} is undecided{cause}" if row.verdict.verdict == "undecided" else None
