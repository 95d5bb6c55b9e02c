"""Polynomial spaces, and their orthonormal bases on a frame."""

from histosym.errors import InputError
from histosym.spaces.kinds import Serendipity, Space, Span, TensorProduct, TotalDegree
from histosym.spaces.monomials import require_few_monomials

SPACES: tuple[type[Space], ...] = (TotalDegree, TensorProduct, Serendipity, Span)

__all__ = ["SPACES", "Serendipity", "Space", "Span", "TensorProduct", "TotalDegree", "as_space"]


def as_space(space: Space | str, dimension: int) -> Space:
    """The space that a text names in this dimension. A space itself is checked and returned.

    >>> as_space("Q3,1", 2).size
    8
    """
    if not isinstance(space, Space):
        text = space.strip() if isinstance(space, str) else ""
        kind = next((kind for kind in SPACES if kind.pattern.fullmatch(text)), None)
        if kind is None:
            raise InputError(f"{space!r:.60} names no space: try {', '.join(kind.example for kind in SPACES)}")
        space = kind.from_text(text, dimension)
    if space.dimension != dimension:
        raise InputError(f"the space has dimension {space.dimension}, but the supports have dimension {dimension}")
    if not space.is_total and not isinstance(space, Span):  # a span has checked each of its polynomials
        require_few_monomials(dimension, space.degree)
    return space
