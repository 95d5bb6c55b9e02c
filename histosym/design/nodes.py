"""The centres of the families, exact, on the unit cells."""

from fractions import Fraction
from functools import lru_cache

import sympy
from flint import fmpq_poly

from histosym.geometry.cells import BALL, CUBE, SIMPLEX, UnitCell
from histosym.numbers.exact import Vector
from histosym.numbers.functions import of_acute, power, sqrt
from histosym.numbers.roots import real_roots

_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61)
_HALF = Fraction(1, 2)


@lru_cache(maxsize=2**14)
def _acute(function: type[sympy.Function], angle: Fraction) -> sympy.Expr:
    return of_acute(function, sympy.Rational(angle))


def cos_pi(angle: Fraction) -> sympy.Expr:
    """cos(angle·π), in the form that SymPy gives it."""
    angle = min(angle % 2, -angle % 2)
    return _acute(sympy.cos, angle) if angle <= _HALF else -_acute(sympy.cos, 1 - angle)


def sin_pi(angle: Fraction) -> sympy.Expr:
    """sin(angle·π), in the form that SymPy gives it."""
    value = _acute(sympy.sin, min(angle % 1, -angle % 1))
    return value if angle % 2 < 1 else -value


def gauss(degree: int) -> tuple[sympy.Expr, ...]:
    """The d + 1 zeros of a Legendre polynomial, rising."""
    return real_roots(fmpq_poly.legendre_p(degree + 1))


def gauss_lobatto(degree: int) -> tuple[sympy.Expr, ...]:
    """-1, the d - 1 extrema of the Legendre polynomial of degree d ≥ 1, and 1."""
    return (-sympy.S.One, *(real_roots(fmpq_poly.legendre_p(degree).derivative()) if degree > 1 else ()), sympy.S.One)


def scaled(points: list[Vector], factor: sympy.Expr) -> list[Vector]:
    return [tuple(factor * value for value in point) for point in points]


def _circle(count: int, turn: Fraction = Fraction(0)) -> list[Vector]:
    """Equally spaced points of the unit circle, the first at the angle turn·π."""
    angles = (turn + Fraction(2 * k, count) for k in range(count))
    return [(cos_pi(angle), sin_pi(angle)) for angle in angles]


def _sphere(dimension: int, degree: int, turn: Fraction = Fraction(0)) -> list[Vector]:
    """Points of the unit sphere that are unisolvent for the polynomials of this degree on it.

    Parallel sections carry such points for degree d, d - 1, ..., 0. A polynomial that vanishes on those of the first
    vanishes on that whole section, so on the sphere the section's linear equation divides it; and so on.
    """
    if dimension == 1:
        return [(sympy.S.One,), (-sympy.S.One,)][: degree + 1]
    if dimension == 2:
        return _circle(2 * degree + 1, turn)
    from_pole = (Fraction(2 * k + 1, 2 * degree + 2) for k in range(degree + 1))
    widest_first = sorted(from_pole, key=lambda angle: abs(angle - _HALF))
    return [
        (*point, cos_pi(angle))
        for k, angle in enumerate(widest_first)
        for point in scaled(_sphere(dimension - 1, degree - k, turn + Fraction(2 * k, 3)), sin_pi(angle))
    ]


def chebyshev_radii(degree: int) -> list[sympy.Expr]:
    """The radii cos(jπ/(d + 2)) of the ⌊d/2⌋ + 1 Chebyshev orbits, from the outside in."""
    return [cos_pi(Fraction(j, degree + 2)) for j in range(1, degree // 2 + 2)]


def orbits(dimension: int, degree: int, radii: list[sympy.Expr]) -> list[list[Vector]]:
    """The nodes of each orbit. Orbit j = 1, 2, ... is saturated for degree d + 2 - 2j, and turned by jπ/3."""
    return [scaled(_sphere(dimension, degree + 2 - 2 * j, Fraction(j, 3)), radius) for j, radius in enumerate(radii, 1)]


def bojanov_xu(degree: int) -> list[Vector]:
    """⌊d/2⌋ + 1 circles, whose radii are the positive zeros of a Chebyshev polynomial, on the same 2⌈d/2⌉ + 1 rays."""
    count, rays = degree // 2 + 1, _circle(2 * ((degree + 1) // 2) + 1)
    return [point for j in range(count) for point in scaled(rays, cos_pi(Fraction(2 * j + 1, 4 * count)))]


def padua(degree: int) -> list[Vector]:
    """(cos(jπ/d), cos(kπ/(d + 1))) for even j + k."""
    if degree == 0:
        return [(sympy.S.Zero, sympy.S.Zero)]
    return [
        (cos_pi(Fraction(j, degree)), cos_pi(Fraction(k, degree + 1)))
        for j in range(degree + 1)
        for k in range(j % 2, degree + 2, 2)
    ]


def halton(index: int, dimension: int) -> Vector:
    """Point number ``index`` of Halton's sequence in the unit cube: the digits of the index, mirrored, in each base."""
    point = []
    for base in _PRIMES[:dimension]:
        rest, numerator, denominator = index, 0, 1
        while rest:
            rest, digit = divmod(rest, base)
            numerator, denominator = numerator * base + digit, denominator * base
        point.append(sympy.Rational(numerator, denominator))
    return tuple(point)


def from_unit_cube(point: Vector, cell: UnitCell) -> Vector:
    """A one-to-one map of the open unit cube into the interior of a unit cell."""
    if cell is SIMPLEX:
        rest, image = sympy.S.One, []
        for k, value in enumerate(point):
            kept = power(value, sympy.Rational(1, len(point) - k))
            image.append(rest * (1 - kept))
            rest *= kept
        return tuple(image)
    centered = tuple(2 * value - 1 for value in point)
    if cell is CUBE or len(point) == 1:
        return centered
    if cell is not BALL:
        raise TypeError(f"the unit cube has no map into {cell}")
    if len(point) == 2:
        x, y = centered
        return x * sqrt(1 - y * y / 2), y * sqrt(1 - x * x / 2)
    return scaled([centered], max(map(abs, centered)) / sqrt(sum(value * value for value in centered)))[0]
