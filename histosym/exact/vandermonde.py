"""Exact Vandermonde matrices."""

import math
from itertools import product

import numpy as np
import sympy
from flint import fmpz_poly

from histosym.errors import InputError
from histosym.exact.matrices import expression, field_means, is_rational, rational_means
from histosym.geometry import Configuration
from histosym.spaces.monomials import exponents

BASES = ("monomial", "chebyshev")


def vandermonde(config: Configuration, *, basis: str = "monomial", integrals: bool = False) -> sympy.Matrix:
    """Entry [i, j] is the mean, or the integral, of basis polynomial j over support i.

    The columns follow the monomials 1, x, y, x², xy, y², ...; the Chebyshev basis has T_a(x)·T_b(y) for xᵃyᵇ.

    >>> from histosym.geometry import Box
    >>> vandermonde(Configuration([Box(0, 1), Box(1, 2), Box(2, 4)]), integrals=True)
    Matrix([
    [1, 1/2,  1/3],
    [1, 3/2,  7/3],
    [2,   6, 56/3]])
    """
    require_basis(basis)
    config.require_matrix_fits()
    rows = []
    for shape in config:  # each in its own field, which stays small however large that of the whole is
        means = (
            rational_means([shape], config.degree) if is_rational([shape]) else field_means([shape], config.degree)[1]
        )
        row = _to_chebyshev(means[0], config.dimension, config.degree) if basis == "chebyshev" else means[0]
        scale = shape.measure if integrals else 1
        rows.append([expression(value) * scale for value in row])
    return sympy.Matrix(rows)


def require_basis(basis: str) -> None:
    if basis not in BASES:
        raise InputError(f"the basis must be {' or '.join(BASES)}, not {basis!r}")


def _to_chebyshev(means: np.ndarray, dimension: int, degree: int) -> list[object]:
    by_exponent = dict(zip(exponents(dimension, degree), means, strict=True))
    terms = [[(k, int(c)) for k, c in enumerate(fmpz_poly.chebyshev_t(a).coeffs()) if c] for a in range(degree + 1)]
    return [
        sum(
            by_exponent[tuple(k for k, _ in choice)] * math.prod(c for _, c in choice)
            for choice in product(*(terms[a] for a in alpha))
        )
        for alpha in by_exponent
    ]
