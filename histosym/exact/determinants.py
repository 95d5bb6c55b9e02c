"""Exact Vandermonde determinants."""

from functools import reduce
from itertools import combinations
from operator import mul

import sympy
from flint import fmpq_mat, fmpq_poly

from histosym.assembly.exact import field_matrix, is_rational_in, rational_matrix, row_bits, to_fmpq
from histosym.configuration import Configuration, require_configuration
from histosym.errors import InputError
from histosym.exact import elimination
from histosym.exact.moments import require_basis
from histosym.numbers.balls import sign
from histosym.numbers.fields.display import from_fmpq, to_expression
from histosym.numbers.functions import sqrt
from histosym.numbers.roots import RealRoot

# ----------------------------------------------------------------------------------------------------------------------
# Vandermonde's own formula, for nodes on a line whose number field is too large to work in.


def _nodal_determinant(config: Configuration) -> sympy.Expr | None:
    """Π (c_j − c_i) over i < j, if the supports are translates of one interval or point to roots of polynomials.

    Taking means over a translate is a triangular map with unit diagonal, so the intervals count as their centres.
    Where the centres are all the roots of a rational polynomial, the square of the product is its discriminant.
    """
    if config.dimension > 1 or not config.space.is_total or config.free_symbols:
        return None
    pieces = [piece for shape in config.plain_means("Vandermonde's formula") for piece in shape.pieces]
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


# ----------------------------------------------------------------------------------------------------------------------
# Exact Vandermonde determinants.

_MOST_WORK = 10**13  # unknowns³ times the bits of the determinant
_FIELD_WORK = 4 * 10**9


def determinant(config: Configuration, *, basis: str = "monomial", integrals: bool = False) -> sympy.Expr:
    """The determinant of `vandermonde`, factored if the supports hold symbols.

    A result other than 0 is proved not to be zero, unless it holds symbols.

    >>> from histosym.geometry import Ball
    >>> r, s = sympy.symbols("r s")
    >>> determinant(Configuration([Ball(-1, r), Ball(0, s), Ball(1, r)]))
    2*r**2/3 - 2*s**2/3 + 2
    """
    require_basis(basis, require_configuration(config).space)
    _require_square(config)
    factors = [shape.measure for shape in config] if integrals else []
    if basis == "chebyshev":  # the change of basis is triangular, and T_a begins with 2^(a-1)
        factors.append(2 ** sum(max(a - 1, 0) for terms in config.space.polynomials for a in terms[0][0]))
    return sympy.Mul(_of_means(config), *factors)


def _require_square(config: Configuration) -> None:
    if len(config) != config.unknowns:
        raise InputError(
            f"this needs as many supports as unknowns: {config.space.label} has {config.unknowns} unknowns, "
            f"but there are {len(config)} supports"
        )
    config.require_matrix_fits(sparse=True)


def _of_means(config: Configuration) -> sympy.Expr:
    if not is_rational_in(config, config.space):
        if (product := _nodal_determinant(config)) is not None:
            return product
        elimination.require_feasible(config.supports, len(config), _FIELD_WORK)
        _, means = field_matrix(config.data, config.space, work=_FIELD_WORK)
        value = elimination.determinant(means.tolist())
        return sympy.S.Zero if elimination.vanishes(value) else to_expression(value, factor=True)
    bits = sum(row_bits(shape, config.degree) for shape in config)
    if len(config) ** 3 * bits > _MOST_WORK:
        raise InputError(
            f"the determinant of {len(config)} supports, with up to {bits * 3 // 10} digits, is past the work limit; "
            "certify decides whether it is zero"
        )
    return from_fmpq(fmpq_mat(rational_matrix(config.data, config.space).tolist()).det())
