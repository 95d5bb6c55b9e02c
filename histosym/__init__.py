"""Histopolation with proofs: exact unisolvence verdicts and rigorous Lebesgue constants.

The public names load on first use, so that ``import histosym`` and ``histosym --help`` stay quick.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from histosym._compat import MovedModules

__version__ = "0.2.0"

sys.meta_path.insert(0, MovedModules())

if TYPE_CHECKING:
    from histosym.certificates import to_certificate, verify
    from histosym.configuration import Configuration
    from histosym.design import families
    from histosym.design.optimizer.run import optimize
    from histosym.design.selection import select
    from histosym.errors import InputError, UndecidedError
    from histosym.exact.determinants import determinant
    from histosym.exact.lagrange import lagrange_basis
    from histosym.exact.moments import integral, mean, vandermonde
    from histosym.fitting import fit, operator
    from histosym.geometry import AffineMap, Ball, Box, Ellipsoid, Parallelotope, Point, Polygon, Polytope, Simplex
    from histosym.io import load, save
    from histosym.lebesgue.constant import lebesgue_constant
    from histosym.lebesgue.estimates import estimate_lebesgue_constant
    from histosym.plotting import plot
    from histosym.sweeps import sweep
    from histosym.theorems import explain
    from histosym.unisolvence.verdict import certify

_HOMES = {
    "certificates": ["to_certificate", "verify"],
    "configuration": ["Configuration"],
    "design.optimizer.run": ["optimize"],
    "design.selection": ["select"],
    "errors": ["InputError", "UndecidedError"],
    "exact.determinants": ["determinant"],
    "exact.lagrange": ["lagrange_basis"],
    "exact.moments": ["integral", "mean", "vandermonde"],
    "fitting": ["fit", "operator"],
    "geometry": [
        "AffineMap", "Ball", "Box", "Ellipsoid", "Parallelotope", "Point", "Polygon", "Polytope", "Simplex",
    ],
    "io": ["load", "save"],
    "lebesgue.constant": ["lebesgue_constant"],
    "lebesgue.estimates": ["estimate_lebesgue_constant"],
    "plotting": ["plot"],
    "sweeps": ["sweep"],
    "theorems": ["explain"],
    "unisolvence.verdict": ["certify"],
}  # fmt: skip

__all__ = [
    "AffineMap", "Ball", "Box", "Configuration", "Ellipsoid", "InputError", "Parallelotope", "Point", "Polygon",
    "Polytope", "Simplex", "UndecidedError", "certify", "determinant", "estimate_lebesgue_constant", "explain",
    "families", "fit", "integral", "lagrange_basis", "lebesgue_constant", "load", "mean", "operator", "optimize",
    "plot", "save", "select", "sweep", "to_certificate", "vandermonde", "verify",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name == "families":
        return import_module("histosym.design.families")
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = value = getattr(import_module(f"histosym.{home}"), name)
            return value
    raise AttributeError(f"module 'histosym' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
