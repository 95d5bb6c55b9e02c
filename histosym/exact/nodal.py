"""Vandermonde's own formula, for nodes on a line whose number field is too large to work in."""

from functools import reduce
from itertools import combinations
from operator import mul

import sympy
from flint import fmpq_poly

from histosym.exact.matrices import to_fmpq
from histosym.geometry import Configuration
from histosym.numbers.balls import sign
from histosym.numbers.fields.display import from_fmpq
from histosym.numbers.functions import sqrt
from histosym.numbers.roots import RealRoot


def nodal_determinant(config: Configuration) -> sympy.Expr | None:
    """Π (c_j − c_i) over i < j, if the supports are translates of one interval or point to roots of polynomials.

    Taking means over a translate is a triangular map with unit diagonal, so the intervals count as their centres.
    Where the centres are all the roots of a rational polynomial, the square of the product is its discriminant.
    """
    if config.dimension > 1 or not config.space.is_total or config.free_symbols:
        return None
    pieces = [piece for shape in config for piece in shape.pieces]
    nodes = [piece.offset[0] for piece in pieces]
    alike = len(pieces) == len(config) and len({(piece.cell, piece.matrix) for piece in pieces}) == 1
    if not alike or not any(node.atoms(RealRoot) for node in nodes):
        return None
    differences = [later - earlier for earlier, later in combinations(nodes, 2)]
    signs = list(map(sign, differences))
    if 0 in signs or None in signs:
        return sympy.S.Zero if 0 in signs else None
    factors = {str(factor): factor for factor in map(_vanishing_at, nodes)}.values()
    if all(factors) and (nodal := reduce(mul, factors)).degree() == len(nodes):
        return (-1) ** signs.count(-1) * sqrt(from_fmpq(nodal.discriminant()))
    return sympy.Mul(*differences)


def _vanishing_at(node: sympy.Expr) -> fmpq_poly:
    """A monic polynomial, for a node that is written as a + b·root with rational a and b; else the zero polynomial."""
    shift, rest = node.as_coeff_Add()
    scale, root = rest.as_coeff_Mul()
    moved = fmpq_poly([-to_fmpq(shift), 1])
    if not rest:
        return moved
    if isinstance(root, RealRoot):
        polynomial = fmpq_poly(list(root.coefficients))(moved / to_fmpq(scale))
        return polynomial / polynomial.leading_coefficient()
    return moved**2 - to_fmpq(square) if (square := rest**2).is_Rational else fmpq_poly()
