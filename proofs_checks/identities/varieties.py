"""Translates of a generic shape on varieties P_1, P_2, ... with free coefficients, whose degrees add up to more than d.

    det V · Π_j lead(P_j)^(the nodes after X_j) = ± Π_j det E_j · Π_j Π_(ξ in X_j) P_1(ξ)···P_(j-1)(ξ)

E_j holds, at the nodes X_j of variety j, the monomials of the degree that is left which P_j's first does not divide.
So the supports are unisolvent if and only if each X_j is unisolvent on its variety, and off the earlier ones.
"""

from itertools import combinations
from math import prod

from proofs_checks.identities.generic import Symbols, count, exponents


def leading(powers):
    return max(powers, key=lambda alpha: (sum(alpha), alpha))


def blocks(n, degree, firsts):
    """For each variety, with these first monomials, the columns of E_j."""
    for first in firsts:
        yield [alpha for alpha in exponents(n, degree) if any(map(int.__lt__, alpha, first))]
        degree -= sum(first)


def degree_lists(degree, most):
    """All ways to pass the degree with varieties of degree at most ``most``, in order."""
    if degree < 0:
        return [()]
    return [(k, *rest) for k in range(1, most + 1) for rest in degree_lists(degree - k, most)]


def is_block_triangular(n, degree, degrees, own_shapes=False):
    """In the basis A⁻¹(P_1···P_(j-1)·x^α), where A averages over the shape, V has the diagonal blocks of the formula.

    The row is that of a free node x. The basis is triangular over the monomials, with the leads on its diagonal.
    """
    s = Symbols(n, 2 * count(n, degree) + sum(count(n, k) for k in degrees))
    moments = s.shape(degree)
    row = s.translate(s.shape(degree) if own_shapes else moments, s.x, degree)
    monomials = s.powers(s.x, max(degree, *degrees))
    equations = [dict(zip(exponents(n, k), s.take(count(n, k)), strict=True)) for k in degrees]
    firsts, earlier, lead = [], s.ring.one, s.ring.one
    for terms, block in zip(equations, blocks(n, degree, map(leading, equations)), strict=True):
        for alpha in block:
            member = s.split(_unaveraged(s, earlier * monomials[alpha], moments))
            firsts.append(leading(member))
            # The mean is 0 at nodes of earlier varieties, and at those of this one a row factor times E_j.
            if s.combine(member, row) != earlier * monomials[alpha] or member[firsts[-1]] != lead:
                return False
        earlier, lead = earlier * s.combine(terms, monomials), lead * terms[leading(terms)]
    return sorted(firsts) == sorted(row)


def _unaveraged(s, polynomial, moments):
    """Averaging is I + B with B = Σ m_α ∂^α/α!, which lowers the degree. Its inverse is I - B + B² - ..."""
    total = term = polynomial
    while term:
        top = max(map(sum, s.split(term)))
        term = -s.combine({alpha: s.taylor(term, alpha) for alpha in exponents(s.n, top, 1)}, moments)
        total += term
    return total


def determinant_on_lines(degree):
    """det V itself, multiplied out, for nodes with free abscissae on the lines y = a_j·x + b_j."""
    s = Symbols(2, 2 * count(2, degree) + 2 * degree + 2)
    moments, lines, rows, product = s.shape(degree), [], [], s.ring.one
    for size in range(degree + 1, 0, -1):
        (a, b), feet = s.take(2), s.take(size)
        rows += [s.translate(moments, (t, a * t + b), degree).values() for t in feet]
        product *= prod(v - u for u, v in combinations(feet, 2))
        product *= prod((a - slope) * t + b - height for t in feet for slope, height in lines)
        lines.append((a, b))
    return s.det(rows) in (product, -product)
