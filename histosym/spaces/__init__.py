"""Polynomial spaces, and their orthonormal bases on a frame."""

from typing import Any

from histosym.errors import InputError
from histosym.numbers.exact import as_list
from histosym.spaces.fields import Nedelec, Power, RaviartThomas
from histosym.spaces.kinds import Serendipity, Space, Span, TensorProduct, TotalDegree
from histosym.spaces.monomials import require_few_monomials

SPACES: tuple[type[Space], ...] = (TotalDegree, TensorProduct, Serendipity, Span, Power, RaviartThomas, Nedelec)

__all__ = [
    "SPACES",
    "Nedelec",
    "Power",
    "RaviartThomas",
    "Serendipity",
    "Space",
    "Span",
    "TensorProduct",
    "TotalDegree",
    "as_space",
]


def as_space(space: Any, dimension: int) -> Space:
    """Return the polynomial space that a text names.

    Parameters
    ----------
    space : str, Space or sequence
        Text such as "P4", "Q2", "Q3,1", "S2", "P2^3", "RT1", "N1" or "span:1,x,y,x^2-y^2". A sequence of polynomials or
        of fields stands for its `Span`. A `Space` is checked and returned.
    dimension : int
        The number of variables.

    Returns
    -------
    Space

    Raises
    ------
    InputError
        If the text names no space, the dimension is another, or the space is past the limits.

    Examples
    --------
    >>> as_space("Q3,1", 2).size
    8
    """
    if not isinstance(space, Space | str) and as_list(space) is not None:
        space = Span(dimension, space)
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
