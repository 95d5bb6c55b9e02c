"""From a configuration and data to a histopolant."""

from functools import partial
from typing import Any

from histosym.design.regions import require_float_range, tight_region
from histosym.errors import InputError, UndecidedError
from histosym.fitting.data import gather
from histosym.fitting.histopolant import Histopolant
from histosym.fitting.solving import solve
from histosym.geometry import Configuration
from histosym.geometry.configuration import require_configuration
from histosym.progress import Progress, silent
from histosym.unisolvence.verdict import certify


class NotUnisolventError(InputError):
    """The means over these supports do not determine the polynomial."""


def fit(config: Configuration, data: Any, *, integrals: bool = False, progress: Progress = silent) -> Histopolant:
    """The polynomial with the given means; with more supports than unknowns, the least-squares fit to the means.

    ``data`` holds one number for each support: its mean or, with ``integrals``, its integral. Or it is a function,
    whose means are then estimated by cubature: text such as "exp(x)*sin(x+y)", a SymPy expression, or a callable
    with one argument for each coordinate. The supports are first proved unisolvent.

    >>> from histosym.geometry import Box
    >>> bins = Configuration([Box(0, 1), Box(1, 2), Box(2, 4)], Box(0, 4))
    >>> p = fit(bins, ["1/3", "7/3", "56/3"], integrals=True)
    >>> p.to_sympy(), round(p(5.0), 9)
    (x**2, 25.0)
    """
    require_numbers(config)
    framed = config.with_domain(tight_region(config))
    gathered = gather(config, data, integrals, progress)
    verdict = certify(config, progress=progress)
    if verdict.verdict == "not_unisolvent":
        cause = f": {verdict.cause}" if verdict.cause else ""
        raise NotUnisolventError(
            f"the supports are not unisolvent for {config.space.label}, so no fit is unique{cause}"
        )
    if verdict.verdict == "undecided":
        raise UndecidedError(f"a fit needs unisolvent supports: {verdict.cause}")
    solution = solve(framed, gathered.means, partial(gathered.balls, config), gathered.uncertainty, progress)
    return Histopolant(config, bool(integrals), gathered, solution)


def require_numbers(config: Configuration) -> None:
    """Refuse what cannot be evaluated in float64."""
    require_configuration(config)
    if symbols := config.free_symbols | (config.domain.free_symbols if config.domain else set()):
        raise InputError(f"this needs numbers, but the configuration holds the symbol {min(map(str, symbols))}")
    require_float_range(*([config.domain] if config.domain else config.supports))
