"""From a configuration and data to a histopolant."""

import warnings
from typing import Any

from histosym.errors import InputError
from histosym.fitting.data import gather
from histosym.fitting.histopolant import Histopolant
from histosym.fitting.noise import sigma_of_means
from histosym.fitting.solving import NotUnisolventError, require_numbers, require_unisolvent, solve
from histosym.fitting.stability import InstabilityWarning, stability_warning
from histosym.fitting.validation import cross_validate
from histosym.geometry import Configuration
from histosym.progress import Progress, silent
from histosym.spaces.weights import deviations

__all__ = ["NotUnisolventError", "fit", "reconstruct", "require_numbers"]


def fit(
    config: Configuration,
    data: Any,
    *,
    integrals: bool = False,
    sigma: Any = None,
    degree: int | str | None = None,
    progress: Progress | None = None,
) -> Histopolant:
    """The polynomial with the given means; with more supports than unknowns, the least-squares fit to the means.

    ``data`` holds one number for each support: its mean or, with ``integrals``, its integral. Or it is a function,
    whose means are then estimated by cubature: text such as "exp(x)*sin(x+y)", a SymPy expression, or a callable
    with one argument for each coordinate. The supports are first proved unisolvent.

    ``sigma`` gives the standard deviation of each datum, or one for all: it weights the fit, and gives it standard
    errors. ``degree`` replaces the configuration's space, and "auto" chooses it by cross-validation. Where Λ is
    estimated to be far above what the space needs, there is an `InstabilityWarning`.

    >>> from histosym.geometry import Box
    >>> bins = Configuration([Box(0, 1), Box(1, 2), Box(2, 4)], Box(0, 4))
    >>> p = fit(bins, ["1/3", "7/3", "56/3"], integrals=True)
    >>> p.to_sympy(), round(p(5.0), 9)
    (x**2, 25.0)
    """
    progress = progress or silent
    fitted = reconstruct(config, data, integrals=integrals, sigma=sigma, degree=degree, progress=progress)
    if warning := stability_warning(fitted.config, fitted._solution.constant):
        warnings.warn(warning, InstabilityWarning, stacklevel=2)
    return fitted


def reconstruct(
    config: Configuration, data: Any, *, integrals: bool, sigma: Any, degree: int | str | None, progress: Progress
) -> Histopolant:
    """`fit` for a caller who shows the result's ``warnings`` itself."""
    config, validation, automatic = require_numbers(config), None, isinstance(degree, str)
    if automatic and degree != "auto":
        raise InputError(f"the degree must be a whole number or 'auto', not {degree!r:.40}")
    if degree is not None and not isinstance(degree, str):
        config = config.with_degree(degree)
    gathered = gather(config, data, integrals, progress, 0 if automatic else config.degree)
    spread = sigma_of_means(sigma, config, integrals)
    if automatic:
        validation = cross_validate(config, gathered.means, spread, progress)
        config = config.with_space(validation.chosen.space)
    require_unisolvent(config, progress)
    solution = solve(config, deviations(spread or None, config), gathered, progress)
    return Histopolant(config, bool(integrals), gathered, solution, _sigma=spread, validation=validation)
