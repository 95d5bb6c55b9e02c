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
from histosym.geometry.relations import share_one_piece
from histosym.numbers.balls import sign
from histosym.numbers.fields.display import from_fmpq, to_expression
from histosym.numbers.functions import sqrt
from histosym.numbers.roots import RealRoot

_MOST_WORK = 10**13  # unknowns³ times the bits of the determinant
_FIELD_WORK = 4 * 10**9


def _nodal_determinant(config: Configuration) -> sympy.Expr | None:
    """Vandermonde's formula Π (c_j − c_i) over i < j, for nodes on a line whose number field is too large to work in.

    It applies to translates of one interval or point whose centres hold roots of polynomials; otherwise this is None.
    Taking means over a translate is a triangular map with unit diagonal, so the intervals count as their centres.
    Where the centres are all the roots of a rational polynomial, the square of the product is its discriminant.
    """
    if config.dimension > 1 or not config.space.is_total or config.free_symbols or not config.is_plain:
        return None
    shapes = config.plain_means("Vandermonde's formula")
    nodes = [shape.pieces[0].offset[0] for shape in shapes]
    if not share_one_piece(shapes) or not any(node.atoms(RealRoot) for node in nodes):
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
    """A monic rational polynomial that vanishes at a + b·root, for rational a and b; for other nodes, 0."""
    shift, rest = node.as_coeff_Add()
    scale, root = rest.as_coeff_Mul()
    moved = fmpq_poly([-to_fmpq(shift), 1])
    if not rest:
        return moved
    if isinstance(root, RealRoot):
        polynomial = fmpq_poly(list(root.coefficients))(moved / to_fmpq(scale))
        return polynomial / polynomial.leading_coefficient()
    return moved**2 - to_fmpq(square) if (square := rest**2).is_Rational else fmpq_poly()


def determinant(config: Configuration, *, basis: str = "monomial", integrals: bool = False) -> sympy.Expr:
    """Return the exact determinant of `vandermonde`.

    Parameters
    ----------
    config : Configuration
        As many supports as unknowns. They may hold symbols.
    basis : {"monomial", "chebyshev"}, optional
        "monomial" is the space's own basis, such as 1, x, y, x², xy, y². "chebyshev" has T_a(x)·T_b(y) for xᵃyᵇ.
    integrals : bool, optional
        Whether the entries are integrals in place of means.

    Returns
    -------
    sympy.Expr
        The determinant, factored if it holds symbols. A number other than 0 is proved not to be zero.

    Raises
    ------
    InputError
        If the matrix is not square, the basis does not suit the space, or the problem is past the limits on size.
    UndecidedError
        If exact arithmetic cannot finish within its limits, or cannot tell whether a number is zero.

    Examples
    --------
    >>> from histosym.geometry import Ball
    >>> r, s = sympy.symbols("r s")
    >>> determinant(Configuration([Ball(-1, r), Ball(0, s), Ball(1, r)]))
    2*r**2/3 - 2*s**2/3 + 2
    """
    require_basis(basis, require_configuration(config).space)
    _require_square(config)
    factors = [shape.measure for shape in config.shapes] if integrals else []
    if basis == "chebyshev":  # the change of basis is triangular, and T_a begins with 2^(a-1)
        factors.append(2 ** sum(max(a - 1, 0) for terms in config.space.polynomials for a in terms[0][0]))
    return sympy.Mul(_determinant_of_means(config), *factors)


def _require_square(config: Configuration) -> None:
    if len(config) != config.unknowns:
        raise InputError(
            f"this needs as many supports as unknowns: {config.space.label} has {config.unknowns} unknowns, "
            f"but there are {len(config)} supports"
        )
    config.require_matrix_fits(sparse=True)


def _determinant_of_means(config: Configuration) -> sympy.Expr:
    if not is_rational_in(config.data, config.space):
        if (product := _nodal_determinant(config)) is not None:
            return product
        elimination.require_feasible(config.data, len(config), _FIELD_WORK)
        _, means = field_matrix(config.data, config.space, work=_FIELD_WORK)
        value = elimination.determinant(means.tolist())
        return sympy.S.Zero if elimination.vanishes(value) else to_expression(value, factor=True)
    bits = sum(row_bits(shape, config.degree) for shape in config.data)
    if len(config) ** 3 * bits > _MOST_WORK:
        raise InputError(
            f"the determinant of {len(config)} supports, with up to {bits * 3 // 10} digits, is past the work limit; "
            "certify decides whether it is zero"
        )
    return from_fmpq(fmpq_mat(rational_matrix(config.data, config.space).tolist()).det())
