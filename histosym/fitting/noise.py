"""Errors in the data: their standard deviations, the proved bound on what they do to a fit, and the warnings."""

from decimal import ROUND_CEILING, Decimal
from typing import Any

import numpy as np
import sympy
from flint import arb

from histosym.configuration import Configuration, checked_sigma
from histosym.errors import InputError, UndecidedError, located
from histosym.fitting.data import Data
from histosym.fitting.solving import Solution
from histosym.numbers.balls import approximate, sign, to_fraction
from histosym.numbers.digits import to_decimal
from histosym.numbers.enclosing import enclose
from histosym.numbers.exact import entries, exact
from histosym.numbers.precision import at_precision

_BOUND_DIGITS = 6


def _of_means(levels: list[sympy.Expr], config: Configuration, integrals: bool) -> tuple[sympy.Expr, ...]:
    return tuple(
        levels[i % len(levels)] / (support.measure if integrals else 1) for i, support in enumerate(config.shapes)
    )


def sigma_of_means(sigma: Any, config: Configuration, integrals: bool) -> tuple[sympy.Expr, ...]:
    """One standard deviation for each mean, from those of the data. Nothing for None."""
    if sigma is None:
        return ()
    spread = _of_means(list(checked_sigma(sigma, len(config))), config, integrals)
    for number, value in enumerate(spread, 1):
        if not 1e-150 < approximate(value) < 1e150:
            raise InputError(f"standard deviation {number} is too small or too large for float64: scale the data")
    return spread


def noise_in_means(noise: Any, config: Configuration, integrals: bool) -> set[sympy.Expr]:
    """The levels that occur among the means, from one for all the data or one for each."""
    levels = entries(noise)
    if len(levels) not in (1, len(config)):
        raise InputError(f"there are {len(config)} supports but {len(levels)} levels of noise")
    with located("the noise"):
        levels = [exact(level) for level in levels]
        if any(sign(level) not in (0, 1) for level in levels):
            raise InputError("it must be a number that is not negative")
    return set(_of_means(levels, config, integrals))


def rounded_up(value: sympy.Expr) -> Decimal:
    if not value.is_Rational:
        with at_precision(256):
            ball: arb = enclose(value)
            if not ball.is_finite():
                raise UndecidedError("the measure of a support cannot be bounded away from zero")
            value = sympy.Rational(to_fraction(ball.upper()))
    return to_decimal(value, _BOUND_DIGITS, ROUND_CEILING)


def misfit_warning(chi_squared: float | None, freedom: int) -> str | None:
    """A warning if the residuals pass sigma by far, and by more than chance explains once in ten thousand times."""
    from scipy.special import chdtrc

    if chi_squared is None or chi_squared < 2 or chdtrc(freedom, chi_squared * freedom) > 1e-4:
        return None
    return (
        f"the residuals are {chi_squared**0.5:.3g} times what sigma explains, so the standard errors are too small: "
        "the degree is too low for the data, sigma is too small, or some readings are wrong"
    )


def accuracy_warnings(data: Data, solution: Solution, size: float) -> list[str]:
    """Warnings of errors that cubature or rounding has brought in, where ``size`` is what they are compared with."""
    found = []
    if not data.settled:
        found.append(
            f"the means of the function did not settle: they still moved by {data.uncertainty:.1e} between the "
            "two finest cubature rules, as happens at a jump, a kink or a narrow peak"
        )
    drift = solution.growth * data.uncertainty if data.settled and data.uncertainty else 0
    if drift > 1e-6 * size:
        found.append(f"Λ is so large that rounding the means to float64 may move the fit by {drift:.0e} or more")
    elif solution.rounding > 1e-6 * size:
        amount = f"about {solution.rounding:.0e}" if np.isfinite(solution.rounding) else "any amount"
        found.append(f"rounding in float64 may move the fit's values by {amount}")
    return found
