"""The order of the monomials, which every matrix in histosym follows: 1, x, y, x², xy, y², ..."""

from functools import cache

import numpy as np
import sympy

Exponent = tuple[int, ...]
#: A polynomial, as pairs of an exponent and its coefficient, in the order of the monomials.
Terms = tuple[tuple[Exponent, sympy.Expr], ...]


def graded(alpha: Exponent) -> tuple[int, ...]:
    """The key that sorts exponents into this order."""
    return sum(alpha), *(-power for power in alpha)


def variables(dimension: int) -> tuple[sympy.Symbol, ...]:
    """x, y, z, or x1..xn above three dimensions."""
    return tuple(sympy.symbols("x y z")[:dimension] if dimension <= 3 else sympy.symbols(f"x1:{dimension + 1}"))


@cache
def homogeneous(dimension: int, degree: int) -> tuple[Exponent, ...]:
    """The exponents of total degree exactly ``degree``."""
    if dimension == 1:
        return ((degree,),)
    return tuple((degree - k, *rest) for k in range(degree + 1) for rest in homogeneous(dimension - 1, k))


@cache
def exponents(dimension: int, degree: int) -> tuple[Exponent, ...]:
    """The exponents of total degree at most ``degree``.

    >>> exponents(2, 2)
    ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2))
    """
    return tuple(alpha for k in range(degree + 1) for alpha in homogeneous(dimension, k))


@cache
def raised(dimension: int, degree: int) -> np.ndarray:
    """Entry [j, i] is the place of x_j times monomial i of this degree among the monomials of the next."""
    place = {alpha: i for i, alpha in enumerate(homogeneous(dimension, degree + 1))}
    lower = homogeneous(dimension, degree)
    return np.array([[place[(*a[:j], a[j] + 1, *a[j + 1 :])] for a in lower] for j in range(dimension)])


@cache
def lowered(dimension: int, degree: int) -> tuple[np.ndarray, np.ndarray]:
    """For each monomial of this degree: the first variable in it, and the place of its quotient by that variable."""
    place = {alpha: i for i, alpha in enumerate(homogeneous(dimension, degree - 1))}
    first = [(next(j for j, power in enumerate(a) if power), a) for a in homogeneous(dimension, degree)]
    quotients = [place[(*a[:j], a[j] - 1, *a[j + 1 :])] for j, a in first]
    return np.array([j for j, _ in first]), np.array(quotients)
