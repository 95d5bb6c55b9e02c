"""Our best layouts, and 30-digit Lebesgue constants of the classical families. See docs/atlas.md.

``python -m histosym.design.atlas`` proves every stored bound again.
"""

from histosym.design.atlas.tables import Entry, Reference, best, entries, reference_values
from histosym.design.symmetry import barycentric

__all__ = ["Entry", "Reference", "barycentric", "best", "entries", "reference_values"]
