"""The precision of `histosym.geometry.reals`."""

from histosym.geometry.reals import PRECISION

__all__ = ["PRECISION"]
