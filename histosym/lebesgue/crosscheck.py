"""The float64 estimates, the mpmath reference and the enclosure, side by side."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from histosym import limits
from histosym.assembly.floats import require_domain
from histosym.configuration import Configuration
from histosym.display import pretty_as_str, rendered_by
from histosym.errors import UndecidedError, checked_whole
from histosym.geometry import Point
from histosym.lebesgue.estimates import (
    BASES,
    Estimate,
    estimate_lebesgue_constant,
    is_sparse,
    resolves,
    sample_points,
    sample_supports,
    why_not,
)
from histosym.lebesgue.proof.constant import DEFAULT_BUDGET, lebesgue_constant
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.lebesgue.reference import TIE, Reference, Solver, sketch_points, sketch_supports
from histosym.progress import Progress, silent

_LEAST_DIGITS = 24  # of the reference, so that it is well past float64
_EXTRA_DIGITS = 8  # that the reference has beyond those of the enclosure
_MOST_TIES = 64  # samples near the maximum that are evaluated again in mpmath
_SAMPLE_SUPPORTS = 1_000
_SPARSE = "they would form all the monomials up to the degree of this span"


@dataclass(frozen=True)
class Comparison:
    """One float64 estimate E against the reference Λ, with its relative error split in two.

    Below, S is the value that exact arithmetic gives on the same sample as E.

    Attributes
    ----------
    estimate : Estimate
        E, with its basis and its sample.
    sampling_error : float
        (S - Λ)/Λ.
    rounding_error : float
        (E - S)/Λ, or nan where float64 gave no estimate.
    """

    estimate: Estimate
    sampling_error: float
    rounding_error: float

    @property
    def correct_digits(self) -> int:
        """The largest K ≤ 16 with |E - Λ| ≤ Λ·10⁻ᴷ, or 0."""
        error = abs(self.sampling_error + self.rounding_error)
        return next((k for k in range(16, 0, -1) if error <= 10.0**-k), 0)

    def to_json(self) -> dict[str, Any]:
        """The comparison as `histosym crosscheck --json` prints it. A number that is not finite becomes None."""
        found = self.estimate
        numbers = {
            "estimate": found.value,
            "condition": found.condition,
            "sampling_error": self.sampling_error,
            "rounding_error": self.rounding_error,
        }
        return {
            "basis": found.basis,
            "sampled_on": found.sampled_on,
            "samples": found.samples,
            "correct_digits": self.correct_digits,
        } | {name: value if math.isfinite(value) else None for name, value in numbers.items()}

    cells = rendered_by("comparison_cells")


@dataclass(frozen=True, repr=False)
class Crosscheck:
    """Λ by three independent methods. `crosscheck` returns one.

    Attributes
    ----------
    enclosure : Enclosure
        The bounds, which alone are proved.
    reference : Reference
        The value in mpmath.
    comparisons : tuple of Comparison
        One for each basis and each kind of sample that applies.
    note : str or None
        If some estimates are missing, or all, a sentence that says why.
    """

    enclosure: Enclosure
    reference: Reference
    comparisons: tuple[Comparison, ...]
    note: str | None = None

    @property
    def consistent(self) -> bool:
        """Whether the reference, give or take a unit in its last place, is in the enclosure. If not, one is wrong."""
        value = Fraction(self.reference.value)
        unit = Fraction(10) ** (self.reference.value.adjusted() + 1 - self.reference.digits)
        return Fraction(self.enclosure.lower) - unit <= value <= Fraction(self.enclosure.upper) + unit

    def to_json(self) -> dict[str, Any]:
        """The three results as `histosym crosscheck --json` prints them."""
        reference = self.reference
        return {
            "consistent": self.consistent,
            "lebesgue": self.enclosure.to_json(),
            "reference": {
                "value": str(reference.value),
                "digits": reference.digits,
                "maximizer": list(map(str, reference.maximizer)),
                "precisions": list(reference.precisions),
            },
            "estimates": [comparison.to_json() for comparison in self.comparisons],
            "estimates_note": self.note,
        }

    def __repr__(self) -> str:
        return f"Crosscheck(enclosure={self.enclosure}, reference={self.reference.value}, consistent={self.consistent})"

    __str__ = rendered_by("crosscheck_text")
    _repr_markdown_ = rendered_by("crosscheck_markdown")
    _repr_pretty_ = pretty_as_str


def crosscheck(
    config: Configuration,
    digits: int = 8,
    *,
    samples: int | None = None,
    budget: int = DEFAULT_BUDGET,
    progress: Progress | None = None,
) -> Crosscheck:
    """Enclose Λ to ``digits`` digits, compute it in mpmath to more, and measure each float64 estimate against that.

    Parameters
    ----------
    config : Configuration
        Unisolvent data of any kind, with a domain.
    digits : int
        The digits of the enclosure. The reference has 8 more, and at least 24.
    samples : int, optional
        About how many sample points the estimates use. There are as many sample supports, up to 1000.
    budget : int
        The limit on the work of the enclosure, as in `lebesgue_constant`.
    progress : callable, optional
        Called with a short message at each step.

    Returns
    -------
    Crosscheck
        The three results, and whether they agree.

    Raises
    ------
    InputError
        If there is no domain, the supports are not unisolvent, or an argument is out of range.
    UndecidedError
        If the enclosure or the reference cannot be computed within the limits.

    Examples
    --------
    >>> result = crosscheck(Configuration.from_arrays([-1, 0, 1]), samples=6)
    >>> result.consistent, f"{result.comparisons[0].sampling_error:.3f}"
    (True, '-0.029')
    """
    progress = progress or silent
    samples = None if samples is None else checked_whole(samples, "samples", 1, limits.MAX_SUPPORTS * 10)
    digits = checked_whole(digits, "digits", 1, limits.MAX_DIGITS)
    enclosure = lebesgue_constant(config, digits, budget=budget, progress=progress)
    solver = Solver(config, max(_LEAST_DIGITS, digits + _EXTRA_DIGITS), progress)
    reference, domain = solver.constant(), require_domain(config)
    if not resolves(domain):
        return Crosscheck(enclosure, reference, (), "There are no estimates: float64 cannot sample this domain.")
    progress("sampling")
    points = sample_points(domain, config.degree, samples)
    comparisons, note = [], None
    for kind in ("points", "supports"):
        reasons = {basis: _why_left_out(config, basis, kind) for basis in BASES}
        if reason := next(filter(None, reasons.values()), None):
            note = f"The other estimates are left out: {reason}."
        if all(reasons.values()):
            continue
        progress(f"the exact value on the sample {kind}")
        sample: Any = points
        if kind == "points":
            exact = max(solver.function([Point(points[i]) for i in _highest(sketch_points(solver.sketches, points))]))
        else:
            sample = sample_supports(domain, config.degree, min(len(points), _SAMPLE_SUPPORTS))
            exact = max(solver.function([sample[i] for i in _highest(sketch_supports(solver.sketches, sample))]))
        for basis in (basis for basis in BASES if not reasons[basis]):
            progress(f"estimating on {len(sample)} {kind} in the {basis} basis")
            comparisons.append(_compare(_estimate(config, basis, kind, sample), exact, reference.value))
    return Crosscheck(enclosure, reference, tuple(comparisons), note)


def _why_left_out(config: Configuration, basis: str, kind: str) -> str | None:
    if is_sparse(config.space) and (basis, kind) != ("monomial", "points"):
        return _SPARSE
    return why_not(config, basis, kind)


def _highest(values: np.ndarray) -> np.ndarray:
    """The indices of the values that are so near the largest that rounding could hide which one it is."""
    order = np.argsort(-values)[:_MOST_TIES]
    return order[values[order] >= values[order[0]] * (1 - TIE)]


def _estimate(config: Configuration, basis: str, kind: str, sample: Any) -> Estimate:
    try:
        return estimate_lebesgue_constant(config, basis=basis, **{kind: sample})
    except UndecidedError:  # the data are beyond float64
        return Estimate(math.nan, math.inf, basis, kind, len(sample), ())


def _compare(estimate: Estimate, exact: Decimal, reference: Decimal) -> Comparison:
    rounding = (Decimal(estimate.value) - exact) / reference if math.isfinite(estimate.value) else math.nan
    return Comparison(estimate, float((exact - reference) / reference), float(rounding))
