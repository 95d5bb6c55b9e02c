"""The orthonormal bases at any points, real or complex. `Basis.columns` works through angles, so only in its cell."""

from functools import lru_cache

import numpy as np

from histosym.spaces.basis import Basis
from histosym.spaces.jacobi import Family
from histosym.spaces.monomials import exponents


def basis_rows(basis: Basis, points: np.ndarray) -> np.ndarray:
    """Entry [p, j] is function j at points[:, p]."""
    angles, product = basis.cell.angles(basis.dimension), np.ones((1, 1))
    for axis in reversed(range(basis.dimension)):
        x, rho, rho_squared = angles.across(list(points), axis)
        shifts, roots, degrees, later_degrees, later_places = _tables(basis, axis)
        factors = np.zeros((basis.degree + 2, roots.shape[1], points.shape[1]), points.dtype)  # the last stays 0
        factors[0] = 1 / roots[0]
        for k in range(basis.degree):
            used = slice(basis.degree - k)
            step = x if rho is None else x - shifts[k, used] * rho
            back = roots[k, used] * rho_squared * factors[k - 1, used]
            factors[k + 1, used] = (step * factors[k, used] - back) / roots[k + 1, used]
        product = factors[degrees, later_degrees] * product[later_places]
    return product.T


@lru_cache(maxsize=32)
def _tables(basis: Basis, axis: int) -> tuple[np.ndarray, ...]:
    """a and √b of the recurrence, by the degree on this axis and on the later ones, with the mass in place of the
    first b. Then, for each function of the axes from this one on: those two degrees, and its later factor's number."""
    later_axes, degree = basis.dimension - axis - 1, basis.degree
    angles = basis.cell.angles(basis.dimension)
    table = np.zeros((2, degree + 1, degree + 1 if later_axes else 1, 1))
    for m in range(table.shape[2]):
        family = Family(*angles.jacobi(later_axes, m))
        for k in range(degree - m + 1):
            a, b = family.recurrence(k)
            table[:, k, m, 0] = float(a), float(b if k else family.mass) ** 0.5
    place = {rest: i for i, rest in enumerate(exponents(later_axes, degree) if later_axes else [()])}
    numbers = np.array([(k[0], sum(k[1:]), place[k[1:]]) for k in exponents(later_axes + 1, degree)])
    return *table, *numbers.T
