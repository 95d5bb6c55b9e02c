"""Exact Vandermonde determinants."""

import sympy
from flint import fmpq_mat

from histosym.errors import InputError
from histosym.exact import elimination
from histosym.exact.matrices import (
    field_space_means,
    is_rational_in,
    rational_space_means,
    row_bits,
)
from histosym.exact.nodal import nodal_determinant
from histosym.exact.vandermonde import require_basis
from histosym.geometry import Configuration
from histosym.geometry.configuration import require_configuration
from histosym.numbers.fields.display import from_fmpq, to_expression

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
    require_square(config)
    factors = [shape.measure for shape in config] if integrals else []
    if basis == "chebyshev":  # the change of basis is triangular, and T_a begins with 2^(a-1)
        factors.append(2 ** sum(max(a - 1, 0) for terms in config.space.polynomials for a in terms[0][0]))
    return sympy.Mul(_of_means(config), *factors)


def require_square(config: Configuration) -> None:
    if len(config) != config.unknowns:
        raise InputError(
            f"this needs as many supports as unknowns: {config.space.label} has {config.unknowns} unknowns, "
            f"but there are {len(config)} supports"
        )
    config.require_matrix_fits()


def _of_means(config: Configuration) -> sympy.Expr:
    if not is_rational_in(config, config.space):
        if (product := nodal_determinant(config)) is not None:
            return product
        elimination.require_feasible(config.supports, len(config), _FIELD_WORK)
        _, means = field_space_means(config.supports, config.space, work=_FIELD_WORK)
        value = elimination.determinant(means.tolist())
        return sympy.S.Zero if elimination.vanishes(value) else to_expression(value, factor=True)
    bits = sum(row_bits(shape, config.degree) for shape in config)
    if len(config) ** 3 * bits > _MOST_WORK:
        raise InputError(
            f"the determinant of {len(config)} supports, with up to {bits * 3 // 10} digits, is past the work limit; "
            "certify decides whether it is zero"
        )
    return from_fmpq(fmpq_mat(rational_space_means(config.supports, config.space).tolist()).det())
