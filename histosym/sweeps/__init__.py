"""A whole family at once: every singular value of one symbol in a range, and Λ along it. See docs/sweep.md."""

from histosym.sweeps.results import Interval, Row, Sweep, Value
from histosym.sweeps.run import sweep

__all__ = ["Interval", "Row", "Sweep", "Value", "sweep"]
