"""Real roots of polynomials with rational coefficients, as exact numbers. Arb isolates them, and SymPy never does."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from typing import Any

import sympy
from flint import arb, fmpq, fmpq_poly, fmpz_poly

from histosym import limits
from histosym.errors import InputError
from histosym.numbers.precision import at_precision

Coefficients = tuple[int, ...]  # from the constant term up

_FIRST_PRECISION = 256


class RealRoot(sympy.CRootOf, sympy.AtomicExpr):
    """A real `CRootOf`, and equal to SymPy's own. It is an atom, so that no substitution reaches its variable.

    `real_roots` makes these: the polynomial must be irreducible and primitive, with a positive leading coefficient.
    """

    is_real = is_irrational = True
    args = ()
    coefficients: Coefficients
    index: int

    def __new__(cls, coefficients: Coefficients, index: int) -> "RealRoot":
        root: RealRoot = sympy.Expr.__new__(cls)
        root.coefficients, root.index, root.poly = coefficients, index, _as_sympy(coefficients)
        root._mhash = hash((sympy.CRootOf.__name__, *root._hashable_content()))
        return root

    @property  # type: ignore[misc]
    def __class__(self) -> Any:
        """SymPy's order of terms, its LaTeX and its `minimal_polynomial` go by this, and not by `isinstance`."""
        return sympy.CRootOf

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return RealRoot, (self.coefficients, self.index)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, sympy.CRootOf) and self.index == other.index and self.poly == other.poly

    __hash__ = sympy.CRootOf.__hash__

    def ball(self, precision: int) -> arb:
        """An enclosure with at least this many bits."""
        return _isolated(self.coefficients, max(_FIRST_PRECISION, 1 << (precision - 1).bit_length()))[self.index]

    def _eval_evalf(self, prec: int, **options: Any) -> sympy.Float:
        mantissa, exponent = map(int, self.ball(prec + 8).mid().man_exp())
        return sympy.Float(mantissa * sympy.Integer(2) ** exponent, precision=prec)


@lru_cache(maxsize=2**8)
def _as_sympy(coefficients: Coefficients) -> sympy.PurePoly:
    return sympy.PurePoly(coefficients[::-1], sympy.Symbol("x"), domain=sympy.ZZ)


@lru_cache(maxsize=2**9)
def _isolated(coefficients: Coefficients, precision: int) -> list[arb]:
    """Disjoint balls about the real roots, rising. Arb gives a root the imaginary part 0 if and only if it is real."""
    with at_precision(precision):
        roots = [root.real for root, _ in fmpz_poly(list(coefficients)).complex_roots() if root.imag.is_zero()]
        return sorted(roots, key=arb.mid)


def real_roots(polynomial: fmpz_poly | fmpq_poly | Iterable[Any]) -> tuple[sympy.Expr, ...]:
    """The distinct real roots of a polynomial with rational coefficients, as exact numbers.

    Parameters
    ----------
    polynomial : flint.fmpz_poly, flint.fmpq_poly or sequence of rationals
        A sequence lists the coefficients from the constant term up.

    Returns
    -------
    tuple of sympy.Expr
        The roots, rising. Those of linear and quadratic factors are written with rationals and square roots.

    Raises
    ------
    InputError
        If the polynomial is constant, or its degree is past the limit.

    Examples
    --------
    >>> real_roots(fmpq_poly.legendre_p(3))
    (-sqrt(15)/5, 0, sqrt(15)/5)
    >>> real_roots([-1, -1, 0, 1])
    (CRootOf(x**3 - x - 1, 0),)
    """
    if not isinstance(polynomial, fmpz_poly | fmpq_poly):
        polynomial = [fmpq(int(value.numerator), int(value.denominator)) for value in polynomial]
    whole = fmpq_poly(polynomial).numer()
    if whole.degree() < 1:
        raise InputError("a constant polynomial has no roots to count")
    check_degree(whole.degree())
    return _real_roots(tuple(map(int, whole.coeffs())))


def count_real_roots(coefficients: Coefficients) -> int:
    return len(_isolated(coefficients, _FIRST_PRECISION))


def check_degree(degree: int) -> None:
    if degree > limits.MAX_ROOT_DEGREE:
        raise InputError(f"the polynomial of a root is past the limit of degree {limits.MAX_ROOT_DEGREE}")


@lru_cache(maxsize=2**9)
def _real_roots(coefficients: Coefficients) -> tuple[sympy.Expr, ...]:
    factors = [tuple(map(int, factor.coeffs())) for factor, _ in fmpz_poly(list(coefficients)).factor()[1]]
    precision = _FIRST_PRECISION
    while True:  # different irreducible factors share no root, so this ends
        found = [(ball, factor, k) for factor in factors for k, ball in enumerate(_isolated(factor, precision))]
        found.sort(key=lambda entry: entry[0].mid())
        if all(left[0] < right[0] for left, right in pairwise(found)):
            return tuple(_written(factor, k) for _, factor, k in found)
        precision *= 4


def _written(factor: Coefficients, index: int) -> sympy.Expr:
    """Root number ``index`` of an irreducible polynomial, with radicals if the degree is at most 2."""
    if len(factor) == 2:
        return sympy.Rational(-factor[0], factor[1])
    if len(factor) == 3:
        c, b, a = factor
        if (discriminant := b * b - 4 * a * c).bit_length() <= limits.MAX_RADICAND_BITS:
            return (-b + (2 * index - 1) * sympy.sqrt(discriminant)) / (2 * a)
    return RealRoot(factor, index)


def from_sympy(root: sympy.CRootOf) -> sympy.Expr:
    """SymPy's `CRootOf` as one of `real_roots`. SymPy counts from 0, the real roots first, on an irreducible factor."""
    roots = real_roots(map(int, reversed(root.poly.all_coeffs())))
    if root.index >= len(roots):
        raise InputError(f"{str(root)[:60]} is not a real number")
    return roots[root.index]
