"""The standard deviations by which a least-squares fit is weighted."""

from typing import Any

import sympy

from histosym.errors import InputError, located
from histosym.geometry import Configuration
from histosym.numbers.balls import sign
from histosym.numbers.exact import entries, exact, to_text


def checked_sigma(sigma: Any, count: int) -> tuple[sympy.Expr, ...]:
    """One exact positive number for each of ``count`` supports, from as many or from one for all."""
    values = entries(sigma)
    if len(values) not in (1, count):
        raise InputError(f"there are {count} supports but {len(values)} standard deviations")
    checked = []
    for number, value in enumerate(values, 1):
        with located(f"standard deviation {number}" if len(values) > 1 else "the standard deviation"):
            checked.append(exact(value))
            if sign(checked[-1]) != 1:
                raise InputError(f"it must be positive, not {to_text(checked[-1]):.40}")
    return tuple(checked) * (count // len(checked))


def deviations(sigma: Any, config: Configuration) -> tuple[sympy.Expr, ...]:
    """`checked_sigma`, or nothing where the weights leave the fit as it is: none, equal ones, or interpolation."""
    values = () if sigma is None else checked_sigma(sigma, len(config))
    return values if len(set(values)) > 1 and len(config) > config.unknowns else ()
