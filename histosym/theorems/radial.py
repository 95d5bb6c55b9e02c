"""The small matrices R_m of the orbit criterion. docs/proofs.md derives them.

For a harmonic H, homogeneous of degree m, the mean of |x|²ᵏH over the ball B(c, r) is H(c)·g(m, k, |c|², r²).
"""

from collections.abc import Sequence
from math import comb
from typing import Any

import sympy

from histosym.exact.recurrences import Convert
from histosym.spaces.monomials import Exponent, exponents


def count_on_sphere(dimension: int, degree: int) -> int:
    """The dimension of the polynomials of this degree, restricted to a sphere of positive radius."""
    return comb(degree + dimension, dimension) - (comb(degree + dimension - 2, dimension) if degree >= 2 else 0)


def count_harmonics(dimension: int, order: int) -> int:
    """The dimension of the homogeneous harmonics of degree ``order``. On the line it is 0 from degree 2 on."""
    return count_on_sphere(dimension, order) - (count_on_sphere(dimension, order - 1) if order else 0)


def radial_orders(dimension: int, degree: int) -> list[int]:
    """The m whose R_m counts."""
    return [m for m in range(degree + 1) if count_harmonics(dimension, m)]


def sphere_monomials(dimension: int, degree: int) -> list[Exponent]:
    """A basis of the polynomials on any sphere of positive radius."""
    return [alpha for alpha in exponents(dimension, degree) if alpha[-1] < 2]


def orbit_counts(dimension: int, degree: int) -> list[int]:
    """How many balls each orbit carries.

    >>> orbit_counts(2, 4), orbit_counts(3, 3)
    ([9, 5, 1], [16, 4])
    """
    return [count_on_sphere(dimension, k) for k in range(degree, -1, -2)]


def radial_matrix(
    dimension: int, degree: int, order: int, squares: Sequence[tuple[sympy.Expr, sympy.Expr]], convert: Convert
) -> list[list[Any]]:
    """R_m[j, k] = g(m, k, ρ_j², r_j²) for m = ``order``, from the pairs (ρ_j², r_j²), in the ring of ``convert``.

    >>> a, b = sympy.symbols("a b")
    >>> radial_matrix(2, 2, 0, [(a, b), (0 * a, b)], lambda number: number)
    [[1, a + b/2], [1, b/2]]
    """
    size = (degree - order) // 2 + 1
    steps = [[convert(factor) for factor in _step(dimension, order, k)] for k in range(1, size)]
    matrix = []
    for pair in squares[:size]:
        a, b = map(convert, pair)
        gap = (a - b) * (a - b)
        row = [convert(sympy.S.Zero), convert(sympy.S.One)]
        for with_a, with_b, with_gap in steps:
            row.append((with_a * a + with_b * b) * row[-1] - with_gap * gap * row[-2])
        matrix.append(row[1:])
    return matrix


def _step(n: int, m: int, k: int) -> tuple[sympy.Rational, ...]:
    """The factors in g_k = (A·ρ² + B·r²) g_(k-1) - C·(ρ² - r²)² g_(k-2).

    This is the recurrence of the Jacobi polynomials with α = n/2 and β = m + n/2 - 1, since
    g_k = k!/(α + 1)_k · (ρ² - r²)^k · P_k((ρ² + r²)/(ρ² - r²)).
    """
    if k == 1:
        return sympy.S.One, sympy.Rational(2 * m + n, n + 2), sympy.S.Zero
    s = 2 * k + m + n - 1  # 2k + α + β
    below = 2 * (s - k) * (s - 2) * (2 * k + n)
    even, odd = 2 * (s - 1) * s * (s - 2), 2 * (s - 1) * (1 - m) * (m + n - 1)
    last = 2 * (k - 1) * (2 * k + 2 * m + n - 4) * s
    return tuple(sympy.Rational(top, below) for top in (even + odd, even - odd, last))
