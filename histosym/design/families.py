"""The families of supports. Each returns a `Configuration` with exact coordinates; docs/design.md defines them."""

from histosym.design.atlas.tables import best
from histosym.design.classical import (
    bojanov_xu,
    chebyshev_orbits,
    chebyshev_segments,
    equispaced_segments,
    gauss_lobatto_nodes,
    gauss_lobatto_segments,
    gauss_nodes,
    gauss_segments,
    halton,
    orbits,
    padua,
    translates,
)

__all__ = [
    "best", "bojanov_xu", "chebyshev_orbits", "chebyshev_segments", "equispaced_segments", "gauss_lobatto_nodes",
    "gauss_lobatto_segments", "gauss_nodes", "gauss_segments", "halton", "orbits", "padua", "translates",
]  # fmt: skip


def __dir__() -> list[str]:
    return __all__
