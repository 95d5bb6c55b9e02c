"""Exact Vandermonde matrices."""

import math
from itertools import product

import numpy as np
import sympy
from flint import fmpz_poly

from histosym.errors import InputError
from histosym.exact.matrices import (
    expression,
    field_space_means,
    is_rational_in,
    rational_space_means,
)
from histosym.geometry import Configuration
from histosym.geometry.configuration import require_configuration
from histosym.spaces import Space

BASES = ("monomial", "chebyshev")


def vandermonde(config: Configuration, *, basis: str = "monomial", integrals: bool = False) -> sympy.Matrix:
    """Entry [i, j] is the mean, or the integral, of basis polynomial j over support i.

    The columns follow the space's basis, such as 1, x, y, x², xy, y²; the Chebyshev basis has T_a(x)·T_b(y) for xᵃyᵇ.

    >>> from histosym.geometry import Box
    >>> vandermonde(Configuration([Box(0, 1), Box(1, 2), Box(2, 4)]), integrals=True)
    Matrix([
    [1, 1/2,  1/3],
    [1, 3/2,  7/3],
    [2,   6, 56/3]])
    """
    require_basis(basis, space := require_configuration(config).space)
    config.require_matrix_fits()
    rows = []
    for shape in config:  # each in its own field, which stays small however large that of the whole is
        rational = is_rational_in([shape], space)
        means = rational_space_means([shape], space) if rational else field_space_means([shape], space)[1]
        row = _to_chebyshev(means[0], space) if basis == "chebyshev" else means[0]
        scale = shape.measure if integrals else 1
        rows.append([expression(value) * scale for value in row])
    return sympy.Matrix(rows)


def require_basis(basis: str, space: Space) -> None:
    if basis == "chebyshev" and not space.is_lower_set:
        raise InputError("the Chebyshev basis needs a space of monomials that holds the divisors of each")
    if basis not in BASES:
        raise InputError(f"the basis must be {' or '.join(BASES)}, not {basis!r}")


def _to_chebyshev(means: np.ndarray, space: Space) -> list[object]:
    by_exponent, degree = dict(zip((terms[0][0] for terms in space.polynomials), means, strict=True)), space.degree
    terms = [[(k, int(c)) for k, c in enumerate(fmpz_poly.chebyshev_t(a).coeffs()) if c] for a in range(degree + 1)]
    return [
        sum(
            by_exponent[tuple(k for k, _ in choice)] * math.prod(c for _, c in choice)
            for choice in product(*(terms[a] for a in alpha))
        )
        for alpha in by_exponent
    ]
