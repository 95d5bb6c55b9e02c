"""Roots, absolute values and trigonometric functions of exact numbers. Use these in place of SymPy's own.

Sums, products and whole powers are safe in SymPy, whose rules for them ask for no sign. Its rules for the functions
here do, and it finds a sign in floats: it takes cot(3.1415926) = -1.9e7 for positive. It applies the rules again
whenever it multiplies, expands or unpickles an expression. So a number built here keeps to two rules:

- No product or power of numbers stands under a root. It is split up by proved signs.
- Under a root or a function, an expression of which SymPy believes anything unproved is `Unevaluated`.
"""

from functools import lru_cache

import sympy

from histosym.errors import InputError
from histosym.numbers.balls import sign
from histosym.numbers.unevaluated import Unevaluated

TRIGONOMETRIC = ("sin", "cos", "tan", "cot", "sec", "csc")
DIVISORS = {"tan": "cos", "sec": "cos", "cot": "sin", "csc": "sin"}

_MOST_MERGES = 10


def _guarded(value: sympy.Expr) -> sympy.Expr:
    """The value, wrapped as `Unevaluated` if SymPy believes anything unproved about its sign."""
    return value if _is_judged_rightly(value) else Unevaluated(value)


@lru_cache(maxsize=2**14)
def _is_judged_rightly(value: sympy.Expr) -> bool:
    """Whether all that SymPy believes about the signs of ``value`` and of its parts is proved."""
    if not value.args or isinstance(value, Unevaluated):
        return True
    if not all(isinstance(part, sympy.Expr) and _is_judged_rightly(part) for part in value.args):
        return False
    try:
        if value.free_symbols:
            return not value.is_Add or _is_signed_by_its_terms(value)
        found = sign(value)
        beliefs = value.is_extended_negative, value.is_zero, value.is_extended_positive
        right = all(
            belief is None or (found is not None and belief == (found == k)) for k, belief in enumerate(beliefs, -1)
        )
        return right and value.is_extended_real is not False and value.is_finite is not False
    except (ArithmeticError, TypeError, ValueError):  # SymPy's floats gave out, or a constant is outside the grammar
        return False


def _is_signed_by_its_terms(total: sympy.Expr) -> bool:
    """Whether SymPy keeps to the plain rule for a sum with symbols. Past it, it forms new numbers and guesses."""
    if not any(part.is_number and not part.is_Rational for part in sympy.preorder_traversal(total)):
        return True
    if total.as_numer_denom()[0].is_number:  # SymPy's Abs would take that numerator out
        return False
    if total.is_extended_positive is total.is_extended_negative is total.is_zero is None:
        return True
    terms = total.args
    return all(term.is_extended_nonnegative for term in terms) or all(term.is_extended_nonpositive for term in terms)


def settled(value: sympy.Expr) -> sympy.Expr:
    """Multiply a product again until it stops changing.

    SymPy can leave the roots in a product half merged, in a form that its own text does not give back.
    """
    for _ in range(_MOST_MERGES):
        if not value.is_Mul or (merged := sympy.Mul(*value.args)) == value:
            break
        value = merged
    return value


def _check_divisor(value: sympy.Expr, cause: str = "division by zero") -> None:
    if not value.free_symbols and not (found := sign(value)):
        raise InputError(cause if found == 0 else f"possible {cause}: a number in it cannot be told from zero")


def power(base: sympy.Expr, exponent: sympy.Rational | int) -> sympy.Expr:
    """``base`` to a rational power. A divisor must be proved not to be zero, and a radicand not to be negative."""
    exponent = sympy.Rational(exponent)
    if exponent.p < 0:
        _check_divisor(base)
    if exponent.q == 1:
        return settled(base**exponent)
    if base.free_symbols:
        return settled((Unevaluated(base) if _would_be_split(base) else _guarded(base)) ** exponent)
    found = sign(base)
    if found is None or found < 0:
        raise InputError("a root of a negative number" if found else "a root of a number of unknown sign")
    return _power_of_size(base, exponent) if found else sympy.S.Zero


def _would_be_split(radicand: sympy.Expr) -> bool:
    """SymPy takes a factor of known sign out of a root. Where that factor is zero, the rest may be negative."""
    factors = [factor for factor in sympy.Mul.make_args(radicand) if factor.free_symbols]
    signed = any(factor.is_extended_nonnegative or factor.is_extended_nonpositive for factor in factors)
    return signed and not radicand.is_extended_nonnegative


def _power_of_size(value: sympy.Expr, exponent: sympy.Rational) -> sympy.Expr:
    """|value| ** exponent, for a number that is not zero."""
    if isinstance(value, Unevaluated):
        return _power_of_size(value.args[0], exponent)
    if value.is_Mul:
        return settled(sympy.Mul(*(_power_of_size(factor, exponent) for factor in value.args)))
    if value.is_Pow:
        return _power_of_size(value.base, value.exp * exponent)
    size = absolute(value)
    return settled((size if exponent.q == 1 else _guarded(size)) ** exponent)


def sqrt(value: sympy.Expr | int) -> sympy.Expr:
    """The square root.

    >>> sqrt(sympy.cot(sympy.Rational("3.1415926")) ** 2)
    -cot(15707963/5000000)
    """
    return power(sympy.S.One * value, sympy.S.Half)


def absolute(value: sympy.Expr) -> sympy.Expr:
    """|value|, by its proved sign where it has one."""
    found = sign(value)
    return sympy.Abs(_guarded(value)) if found is None else found * value


def trigonometric(name: str, angle: sympy.Expr) -> sympy.Expr:
    """One of `TRIGONOMETRIC`. The secant and the cosecant are written as quotients."""
    if name in DIVISORS:
        _check_divisor(divisor := trigonometric(DIVISORS[name], angle), f"{name} at a pole")
        if name in ("sec", "csc"):
            return power(divisor, -1)
    elif is_acute(angle):
        return of_acute(getattr(sympy, name), angle.as_coeff_Mul()[0])
    turns = [term for term in sympy.Add.make_args(angle) if term.as_coeff_Mul()[1] is sympy.pi]
    rest = angle - sympy.Add(*turns)  # SymPy takes the multiple of π off, and asks whether the rest is zero
    return getattr(sympy, name)(angle if _is_judged_rightly(rest) and _is_judged_rightly(angle) else Unevaluated(angle))


def is_acute(angle: sympy.Expr) -> bool:
    """Whether the angle is written as a rational multiple of π, between 0 and π/2."""
    share, rest = angle.as_coeff_Mul()
    return rest is sympy.pi and bool(0 < 2 * share.p < share.q)


def of_acute(function: type[sympy.Function], share: sympy.Rational) -> sympy.Expr:
    """The sine or cosine of share·π, for a share from 0 to 1/2, in the form that SymPy gives it."""
    # SymPy has radicals only for divisors of 120, and takes a millisecond to find that out.
    return function(sympy.pi * share, evaluate=120 % share.q == 0)
