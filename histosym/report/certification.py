"""The verdict, Λ and the warnings for one configuration."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from histosym.configuration import Configuration, require_configuration
from histosym.display import pretty_as_str, rendered_by
from histosym.errors import InputError, UndecidedError
from histosym.fitting.solving import estimated_constant
from histosym.fitting.stability import are_means, stability_warning
from histosym.geometry.coverage import fitting_domain
from histosym.io import Reading
from histosym.lebesgue.proof.constant import DEFAULT_BUDGET, lebesgue_constant
from histosym.lebesgue.proof.enclosure import Enclosure, Interrupted
from histosym.progress import Progress, silent
from histosym.report.warnings import input_warnings, placement_warnings, rounding_warning, space_advice
from histosym.theorems.hypotheses import datum_in_words
from histosym.theorems.norm import norm_equality
from histosym.unisolvence.proofs import Verdict
from histosym.unisolvence.verdict import certify
from histosym.wording import counted


@dataclass(frozen=True, repr=False)
class Report:
    """What is proved of a configuration. `build_report` returns one, and `print` shows it as `histosym certify` does.

    Attributes
    ----------
    config : Configuration
        The problem.
    verdict : Verdict
        Whether the supports are unisolvent.
    lebesgue : Enclosure or None
        Λ, if it was enclosed.
    lebesgue_note : str or None
        Why Λ was not enclosed.
    is_norm : bool
        True if Λ = ‖Π‖ is proved: the supports lie in the domain without overlap, and every datum is a mean of u or of
        its component along a constant unit vector.
    notes : tuple of str
        How the file was read.
    warnings : tuple of str
        What may make the result mean less than it seems to.

    Examples
    --------
    >>> report = build_report(Configuration.from_arrays([-1, 0, 1]), lebesgue=False)
    >>> report.verdict.verdict, report.lebesgue, report.lebesgue_note
    ('unisolvent', None, 'not asked for')
    """

    config: Configuration
    verdict: Verdict
    lebesgue: Enclosure | None = None
    lebesgue_note: str | None = None
    is_norm: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def unit_note(self) -> str | None:
        """A sentence if a datum changes with the unit of length, and in general Λ with it. With None, Λ does not."""
        return unit_dependence(self.config)

    def to_json(self) -> dict[str, Any]:
        """The report as `histosym certify --json` prints it."""
        config, witness = self.config, self.verdict.witness
        return {
            "verdict": self.verdict.verdict,
            "method": self.verdict.method,
            "cause": self.verdict.cause,
            "degree": config.degree,
            "space": config.space.text,
            "dimension": config.dimension,
            "supports": len(config),
            "unknowns": config.unknowns,
            **domain_json(config),
            "witness": None if witness is None else str(witness),
            "lebesgue": self.lebesgue and self.lebesgue.to_json(),
            "lebesgue_note": self.lebesgue_note,
            "depends_on_unit": self.unit_note is not None,
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def __repr__(self) -> str:
        return f"Report({self.verdict.verdict}, lebesgue={self.lebesgue}, {counted(len(self.warnings), 'warning')})"

    verdict_lines = rendered_by("report_verdict_lines")
    lebesgue_lines = rendered_by("report_lebesgue_lines")
    __str__ = rendered_by("report_text")
    _repr_markdown_ = rendered_by("report_markdown")
    _repr_pretty_ = pretty_as_str


def domain_json(config: Configuration) -> dict[str, Any]:
    domain = config.domain
    return {"domain": domain and domain.to_dict(), "domain_assumed": domain is not None and not config.stated_domain}


def unit_dependence(config: Configuration) -> str | None:
    """A sentence if a datum changes with the unit of length, as x^p·∂^a u does unless |p| = |a|."""
    for index, datum in enumerate(config.data):
        if any(sum(term.power) != sum(term.derivative) for term in datum.terms):
            return f"Λ depends in general on the unit of length, as {datum_in_words(config, index)}"
    return None


def needs_domain(config: Configuration) -> str:
    """Why there is no Λ without a domain, with a domain that would fit."""
    return f"it needs --domain, such as --domain {fitting_domain(config.shapes)}"


def as_reading(source: Configuration | Reading) -> Reading:
    return source if isinstance(source, Reading) else Reading(require_configuration(source), (), ())


def build_report(
    source: Configuration | Reading,
    *,
    digits: int = 8,
    lebesgue: bool = True,
    budget: int = DEFAULT_BUDGET,
    seconds: float | None = None,
    progress: Progress | None = None,
) -> Report:
    """The verdict, Λ and the warnings, as `histosym certify` reports them.

    Parameters
    ----------
    source : Configuration or Reading
        The problem. Only a `Reading` knows how many digits were typed, which the warning about rounding needs.
    digits : int
        How many digits of Λ to prove.
    lebesgue : bool
        False for the verdict alone.
    budget : int
        The limit on the work for Λ, as in `lebesgue_constant`.
    seconds : float, optional
        The limit on the time for Λ.
    progress : callable, optional
        Called with a short message at each step.

    Returns
    -------
    Report
        If Λ cannot be enclosed, the report keeps the verdict and says why.

    Raises
    ------
    InputError
        If `certify` refuses the configuration.

    Examples
    --------
    >>> report = build_report(Configuration.from_arrays([-1, 0, 1]), digits=4)
    >>> report.verdict.verdict, "5/4" in report.lebesgue, report.is_norm, report.warnings
    ('unisolvent', True, True, ())
    """
    progress = progress or silent
    *_, report = report_stages(as_reading(source), digits, lebesgue, budget, progress, seconds)
    return report


def report_stages(
    reading: Reading, digits: int, lebesgue: bool, budget: int, progress: Progress, seconds: float | None = None
) -> Iterator[Report]:
    """Ever fuller reports, from the verdict alone, so that a caller who is interrupted keeps what is proved."""
    config = reading.config
    report = Report(config, certify(config, progress=progress), notes=reading.notes)
    yield report
    progress("checking for supports that overlap or leave the domain")
    placement = placement_warnings(config, reading.places) if config.domain else []
    report = replace(report, warnings=input_warnings(reading, placement=placement))
    if not report.verdict:
        advice = space_advice(config, progress) if report.verdict.verdict == "not_unisolvent" else ()
        note = "the supports are not proved unisolvent"
        yield replace(report, lebesgue_note=note, warnings=report.warnings + advice)
        return
    if not lebesgue:
        yield replace(report, lebesgue_note="not asked for")
        return
    report = replace(report, is_norm=bool(config.domain) and not placement and _is_norm_if_inside(config))
    yield report
    try:
        report = with_lebesgue(report, digits, budget, progress, seconds=seconds)
    except Interrupted as interruption:
        yield _with_enclosure(report, interruption.enclosure, digits, budget)
        raise
    if warning := stability_warning(config, report.lebesgue if config.domain else estimated_constant(config)):
        report = _warned(report, warning)
    yield report
    if warning := rounding_warning(config, report.lebesgue, reading.resolution, progress):
        yield _warned(report, warning)


def _is_norm_if_inside(config: Configuration) -> bool:
    """Whether Λ = ‖Π‖, given that there are no `placement_warnings`. For means of u those leave nothing to check."""
    return are_means(config) or norm_equality(config).status == "applies"


def _warned(report: Report, warning: str) -> Report:
    return replace(report, warnings=(*report.warnings, warning))


def _with_enclosure(report: Report, found: Enclosure, digits: int, budget: int) -> Report:
    """Add Λ, with a warning if its bounds are wider than asked."""
    report = replace(report, lebesgue=found)
    if found.converged:
        return report
    remedy = {"budget": f"; a --budget above {budget} narrows them", "time": "; more --seconds narrow them"}
    warning = f"{found.shortfall}, with {found.proved_digits} of the {digits} digits of Λ proved. "
    return _warned(report, warning + "The bounds hold all the same" + remedy.get(found.stopped_by or "budget", ""))


def with_lebesgue(
    report: Report, digits: int, budget: int, progress: Progress, *, sigma: Any = None, seconds: float | None = None
) -> Report:
    """Add Λ, or the reason why there is none. No failure of the enclosure touches the verdict."""
    if report.config.domain is None:
        note = needs_domain(report.config)
        return _warned(replace(report, lebesgue_note=note), f"Λ was not computed: {note}")
    try:
        found = lebesgue_constant(report.config, digits, sigma=sigma, budget=budget, seconds=seconds, progress=progress)
    except (InputError, UndecidedError, MemoryError) as error:
        reason = "the machine ran out of memory" if isinstance(error, MemoryError) else str(error)
        return _warned(replace(report, lebesgue_note=reason), f"Λ could not be enclosed: {reason}")
    return _with_enclosure(report, found, digits, budget)
