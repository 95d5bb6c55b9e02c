"""A generic affine map φ carries the Lagrange functions of generic shapes over, point by point. So it carries λ and Λ.

The values w_i = ℓ_i(x) solve w·V = (the monomials at x). For the image, V' and φ(x) take the place of V and x.
"""

from proofs_checks.identities.generic import Symbols, count, exponents


def generic_map(s, bend=0):
    """The matrix, and φ as a function. With ``bend`` it is not affine."""
    matrix, shift = [s.take(s.n) for _ in range(s.n)], s.take(s.n)
    return matrix, lambda p: [b + _dot(row, p) + bend * p[0] ** 2 for row, b in zip(matrix, shift, strict=True)]


def _dot(a, b):
    return sum(u * v for u, v in zip(a, b, strict=True))


def change_of_basis(s, images):
    """T[β][γ], the Taylor coefficients of the polynomials ``images[β]`` up to the degree of β."""
    zero = (0,) * s.n
    return {
        beta: {gamma: s.split(s.taylor(image, gamma)).get(zero, s.ring.zero) for gamma in exponents(s.n, sum(beta))}
        for beta, image in images.items()
    }


def equations_are_equivalent(n, degree, bend=0):
    """The second system is the first times one matrix T, and T is regular if det A ≠ 0. So one w solves both.

    A row of V is that of one generic shape, so one row stands for all. T is block triangular by degree, and its block
    of degree k times that of adj A is (det A)^k.
    """
    s = Symbols(n, n * n + n + count(n, degree))
    (matrix, phi), moments, nodal = generic_map(s, bend), s.shape(degree), s.powers(s.x, degree)
    moved = s.powers(phi(s.x), degree)
    change = change_of_basis(s, moved)
    if any(moved[beta] != s.combine(change[beta], nodal) for beta in nodal):
        return False
    if any(mean != s.combine(change[beta], moments) for beta, mean in s.row(moments, phi(s.y), degree).items()):
        return False
    adjugate, det = s.matrix(matrix).adj_det()
    back = s.powers([_dot(row, s.x) for row in adjugate.to_list()], degree)
    for beta, factors in ((beta, s.split(image)) for beta, image in back.items()):
        for gamma in exponents(n, sum(beta), sum(beta)):
            entry = s.combine(factors, {middle: change[middle][gamma] for middle in factors})
            if entry != (det ** sum(beta) if gamma == beta else 0):
                return False
    return True


def lagrange_functions_agree(n, degree):
    """ℓ'_i(φ(x)) = ℓ_i(x) by Cramer's rule, multiplied out in the moments of N generic shapes. One i stands for all."""
    size = count(n, degree)
    s = Symbols(n, n * n + n + size * size)
    (_, phi), shapes = generic_map(s), [s.shape(degree) for _ in range(size)]
    before, after = [list(m.values()) for m in shapes], [list(s.row(m, phi(s.y), degree).values()) for m in shapes]
    top, moved_top = (
        s.det([s.powers(point, degree).values(), *rows[1:]]) for point, rows in ((s.x, before), (phi(s.x), after))
    )
    return moved_top * s.det(before) == top * s.det(after) != 0
