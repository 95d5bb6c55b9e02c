"""`lebesgue_constant` as users call it: the proof, with advice on the domain that no bound rests on."""

import warnings
from functools import wraps
from typing import Any

from histosym.configuration import Configuration, require_configuration
from histosym.errors import InputError
from histosym.geometry.coverage import fitting_domain, unfilled_warning
from histosym.lebesgue.proof import constant
from histosym.lebesgue.proof.constant import DEFAULT_BUDGET, enclose_mixture
from histosym.lebesgue.proof.enclosure import Enclosure

__all__ = ["DEFAULT_BUDGET", "enclose_mixture", "lebesgue_constant"]


@wraps(constant.lebesgue_constant, assigned=("__doc__",))
def lebesgue_constant(config: Configuration, *args: Any, **options: Any) -> Enclosure:
    require_configuration(config).require_matrix_fits(sparse=True)  # name a fault of the count before the domain's
    if config.domain is None and not config.free_symbols:
        raise InputError(
            "the Lebesgue constant needs a domain, as some centres lie outside the unit ball: "
            f'give one, such as config.with_domain("{fitting_domain([shape.hull for shape in config.shapes])}")'
        )
    if config.domain_assumed and (warning := unfilled_warning([shape.hull for shape in config.shapes], config.degree)):
        warnings.warn(warning, stacklevel=2)
    return constant.lebesgue_constant(config, *args, **options)
