"""Reconstruction from means, integrals or a function, and the operator as arrays. docs/fitting.md describes them."""

from histosym.fitting.histopolant import Histopolant, fit
from histosym.fitting.operators import Operator, operator
from histosym.fitting.stability import InstabilityWarning

__all__ = ["Histopolant", "InstabilityWarning", "Operator", "fit", "operator"]
