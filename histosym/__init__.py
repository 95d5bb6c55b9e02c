"""Histopolation with proofs: exact unisolvence verdicts and rigorous Lebesgue constants.

Three discs determine every polynomial of degree 1, and the Lebesgue constant on the unit disc is 5:

>>> import histosym as hs
>>> config = hs.Configuration.from_arrays([("1/2", 0), ("-1/2", 0), (0, "1/2")], "1/10", domain="disc")
>>> hs.certify(config).verdict
'unisolvent'
>>> f"{hs.lebesgue_constant(config):.6f}"
'5.000000'

The public names load on first use, so that ``import histosym`` and ``histosym --help`` stay quick.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from histosym._compat import MovedModules

__version__ = "0.3.0"

sys.meta_path.insert(0, MovedModules())

if TYPE_CHECKING:
    from histosym.certificates import to_certificate, verify
    from histosym.configuration import Configuration
    from histosym.design import families
    from histosym.design.optimizer.run import optimize
    from histosym.design.selection import select
    from histosym.elements import from_element
    from histosym.errors import InputError, UndecidedError
    from histosym.exact.determinants import determinant
    from histosym.exact.lagrange import lagrange_basis
    from histosym.exact.moments import integral, mean, vandermonde
    from histosym.fitting import Histopolant, Operator, fit, operator
    from histosym.functionals import Functional
    from histosym.geometry import (
        AffineMap,
        Annulus,
        Ball,
        Box,
        Ellipsoid,
        Parallelotope,
        Point,
        Polygon,
        Polytope,
        Shape,
        Simplex,
    )
    from histosym.io import load, save
    from histosym.lebesgue.constant import lebesgue_constant
    from histosym.lebesgue.estimates import estimate_lebesgue_constant
    from histosym.lebesgue.proof.enclosure import Enclosure
    from histosym.lebesgue.reference import reference_lebesgue_constant, reference_lebesgue_function
    from histosym.plotting import plot
    from histosym.sweeps import Sweep, sweep
    from histosym.theorems import explain, operator_norm
    from histosym.unisolvence.proofs import Verdict
    from histosym.unisolvence.verdict import certify

_HOMES = {
    "certificates": "to_certificate verify",
    "configuration": "Configuration",
    "design.optimizer.run": "optimize",
    "design.selection": "select",
    "elements": "from_element",
    "errors": "InputError UndecidedError",
    "exact.determinants": "determinant",
    "exact.lagrange": "lagrange_basis",
    "exact.moments": "integral mean vandermonde",
    "fitting": "Histopolant Operator fit operator",
    "functionals": "Functional",
    "geometry": "AffineMap Annulus Ball Box Ellipsoid Parallelotope Point Polygon Polytope Shape Simplex",
    "io": "load save",
    "lebesgue.constant": "lebesgue_constant",
    "lebesgue.estimates": "estimate_lebesgue_constant",
    "lebesgue.proof.enclosure": "Enclosure",
    "lebesgue.reference": "reference_lebesgue_constant reference_lebesgue_function",
    "plotting": "plot",
    "sweeps": "Sweep sweep",
    "theorems": "explain operator_norm",
    "unisolvence.proofs": "Verdict",
    "unisolvence.verdict": "certify",
}

__all__ = [
    "AffineMap", "Annulus",
    "Ball", "Box", "Configuration", "Ellipsoid", "Enclosure", "Functional", "Histopolant", "InputError",
    "Operator", "Parallelotope", "Point", "Polygon", "Polytope", "Shape", "Simplex", "Sweep", "UndecidedError",
    "Verdict", "certify", "determinant", "estimate_lebesgue_constant", "explain", "families", "fit", "from_element",
    "integral", "lagrange_basis", "lebesgue_constant", "load", "mean", "operator", "operator_norm", "optimize", "plot",
    "reference_lebesgue_constant", "reference_lebesgue_function", "save", "select", "sweep", "to_certificate",
    "vandermonde", "verify",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name == "families":
        return import_module("histosym.design.families")
    for home, names in _HOMES.items():
        if name in names.split():
            globals()[name] = value = getattr(import_module(f"histosym.{home}"), name)
            return value
    raise AttributeError(f"module 'histosym' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
