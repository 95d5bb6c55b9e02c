"""Balls of radius r_j about the points ρ_j·u of orbit j, with all radii free:

    det V = c · Π_j ρ_j^(Σ_(m ≤ d - 2j) m·h_m) · Π_m (det R_m)^(h_m),

where c depends on the directions u alone, and is not zero if they are unisolvent on the sphere.
"""

from functools import cache
from math import comb, prod

import sympy
from sympy import QQ, Rational, gamma, rf
from sympy.polys.matrices import DomainMatrix

from proofs_checks.identities.generic import Symbols, exponents


@cache
def ball_moment(alpha):
    """The mean of y^α over the unit ball: polar coordinates turn the Gaussian's moments into the sphere's."""
    n, total = len(alpha), sum(alpha)
    if any(power % 2 for power in alpha):
        return 0
    sphere = prod(gamma(Rational(power + 1, 2)) / gamma(Rational(1, 2)) for power in alpha) / rf(
        Rational(n, 2), total // 2
    )
    return QQ.from_sympy(sphere * n / (n + total))


@cache
def harmonics(n, order):
    """A basis of the kernel of the Laplacian on the forms of this degree, each by its terms."""
    forms, lower = exponents(n, order, order), exponents(n, order - 2, order - 2) if order > 1 else []
    laplacian = sympy.zeros(len(lower) + 1, len(forms))
    for column, alpha in enumerate(forms):
        for axis, power in enumerate(alpha):
            if power > 1:
                laplacian[lower.index((*alpha[:axis], power - 2, *alpha[axis + 1 :])), column] += power * (power - 1)
    return [dict(zip(forms, row, strict=True)) for row in laplacian.to_DM(QQ).nullspace().to_list()]


def g(n, order, k, orbit_square, ball_square):
    """The entry of R_m, as docs/proofs.md states it."""
    half = Rational(n, 2)
    factors = (QQ.from_sympy(comb(k, i) * rf(k + order + half - i, i) / rf(half + 1, i)) for i in range(k + 1))
    return sum(prod([orbit_square] * (k - i) + [ball_square] * i) * factor for i, factor in enumerate(factors))


def _basis(s, degree):
    """|x|^2k·H by (m, the number of H, k), and H by (m, its number)."""
    monomials, square = s.powers(s.x, degree), sum(x**2 for x in s.x)
    forms = {
        (m, h): s.combine(terms, monomials) for m in range(degree + 1) for h, terms in enumerate(harmonics(s.n, m))
    }
    return {(m, h, k): square**k * H for (m, h), H in forms.items() for k in range((degree - m) // 2 + 1)}, forms


def _ball_row(s, radius, degree):
    """The means over the ball of this radius about the free centre x."""
    return s.translate(
        {alpha: radius ** sum(alpha) * ball_moment(alpha) for alpha in exponents(s.n, degree)}, s.x, degree
    )


def means_are_radial(n, degree):
    """For a free centre c and radius r, the mean of |x|^2k·H is H(c)·g(m, k, |c|², r²)."""
    s = Symbols(n, 1)
    (radius,), square, (basis, forms) = s.take(1), sum(x**2 for x in s.x), _basis(s, degree)
    row = _ball_row(s, radius, degree)
    return all(
        s.combine(s.split(member), row) == forms[m, h] * g(n, m, k, square, radius**2)
        for (m, h, k), member in basis.items()
    )


@cache
def directions(n, degree):
    """Rational points of the unit sphere, unisolvent there for this degree: the first independent ones of a grid."""
    if n == 1:
        return [(QQ(1),), (QQ(-1),)][: min(degree + 1, 2)]
    grid = [[QQ(k - 1) for k in t] for t in exponents(n - 1, 2 * degree + 1)]
    points = [[c / (1 + sum(v * v for v in t)) for c in (1 - sum(v * v for v in t), *(2 * v for v in t))] for t in grid]
    return [tuple(points[i]) for i in _on_sphere(n, degree, points).transpose().rref()[1]]


def _on_sphere(n, degree, points):
    """The harmonics up to this degree at the points."""
    forms = [terms for m in range(degree + 1) for terms in harmonics(n, m)]
    rows = [[sum(c * prod(map(pow, point, a)) for a, c in terms.items() if c) for terms in forms] for point in points]
    return DomainMatrix([[QQ(entry) for entry in row] for row in rows], (len(rows), len(forms)), QQ)


@cache
def constant_of_the_formula(n, degree, stray=0):
    """|c| for `directions`, or None if the formula fails. ``stray`` enlarges one ball of each orbit.

    V is taken in the basis |x|^2k·H, and the rows of orbit j are multiplied by the inverse of the harmonics at its
    directions. What results must be block triangular, with one block ρ_j^m·R_m[j, k] for each H.
    """
    s = Symbols(n, 2)
    (orbit, radius), (basis, forms) = s.take(2), _basis(s, degree)  # a row holds the radii of its own orbit only
    members, row = [s.split(member) for member in basis.values()], _ball_row(s, radius, degree)
    change = [[member.get(alpha, s.ring.zero).LC for alpha in row] for member in members]
    constant = 1 / DomainMatrix(change, (len(change), len(row)), QQ).det()
    means = [s.combine(member, row) for member in members]
    for j in range(degree // 2 + 1):
        points = directions(n, degree - 2 * j)
        values = _on_sphere(n, degree - 2 * j, points)
        constant *= values.det()
        places = [s.powers([orbit * u for u in point], degree) for point in points]
        columns = [[s.combine(terms, place) for place in places] for terms in map(s.split, means)]
        for column in columns:
            column[0] = column[0].compose(radius, radius * (1 + stray))
        for (order, number), weights in zip(forms, values.inv().to_list(), strict=False):
            for (m, h, k), column in zip(basis, columns, strict=True):
                own = orbit**m * g(n, m, k, orbit**2, radius**2) if (m, h) == (order, number) else 0
                if m <= order and s.combine(dict(enumerate(weights)), column) != own:
                    return None
    return abs(constant)


def formula(n, degree, orbits, radii):
    """The right side without c, for rational radii."""
    value = 1
    for m in range(degree + 1):
        size = (degree - m) // 2 + 1
        rows = [[orbits[j] ** m * g(n, m, k, orbits[j] ** 2, radii[j] ** 2) for k in range(size)] for j in range(size)]
        value *= DomainMatrix(rows, (size, size), QQ).det() ** len(harmonics(n, m))
    return value
