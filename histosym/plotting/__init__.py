"""Pictures of configurations and reconstructions. Matplotlib is imported only when one is drawn."""

from histosym.plotting.pictures import plot, thumbnail

__all__ = ["plot", "thumbnail"]
