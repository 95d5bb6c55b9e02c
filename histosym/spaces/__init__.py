"""Polynomial spaces, and their orthonormal bases on a frame."""

from histosym.errors import InputError
from histosym.spaces.kinds import Serendipity, Space, Span, TensorProduct, TotalDegree
from histosym.spaces.monomials import require_few_monomials

SPACES: tuple[type[Space], ...] = (TotalDegree, TensorProduct, Serendipity, Span)

__all__ = ["SPACES", "Serendipity", "Space", "Span", "TensorProduct", "TotalDegree", "as_space"]


def as_space(space: Space | str, dimension: int) -> Space:
    """Return the polynomial space that a text names.

    Parameters
    ----------
    space : str or Space
        Text such as "P4", "Q2", "Q3,1", "S2" or "span:1,x,y,x^2-y^2". A `Space` is checked and returned.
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
