"""Typed numbers and polynomials, as exact SymPy expressions."""

import re
from collections.abc import Callable
from decimal import Decimal

import sympy
from flint import fmpq, fmpq_poly

from histosym import limits
from histosym.errors import InputError
from histosym.numbers import operations
from histosym.numbers.grammar import DECIMAL, Reader, Tokens, reading
from histosym.numbers.operations import FUNCTIONS, check_size
from histosym.numbers.roots import check_degree, real_roots

#: The names for a root of a polynomial, and where each starts to count. The second is how SymPy prints one.
ROOTS = {"root": 1, "CRootOf": 0}

_PLAIN = re.compile(rf"[+-]?{DECIMAL.pattern}")


def parse(text: str, symbol: Callable[[str], sympy.Symbol] | None = None) -> sympy.Expr:
    """The exact value of ``text``. Other names than pi and the functions go to ``symbol``, or are refused.

    >>> parse("0.1 + sqrt(8)/2"), parse("root(x^3 - 2*x, 1)")
    (1/10 + sqrt(2), -sqrt(2))
    >>> parse("t^2/t", sympy.Symbol)  # it stays undefined at 0
    t + 0/t
    >>> parse("1/(2 - 2)")
    Traceback (most recent call last):
    histosym.errors.InputError: cannot read '1/(2 - 2)': division by zero
    """
    text = text.strip().replace("−", "-")
    with reading(text):
        return _decimal(text) if _PLAIN.fullmatch(text) else _Numbers(Tokens(text), symbol).whole()


def _decimal(text: str) -> sympy.Rational:
    exponent = text.lower().partition("e")[2].lstrip("+-").lstrip("0")
    if len(exponent) > 9 or int(exponent or 0) > limits.MAX_EXPONENT:
        raise InputError(f"its exponent is past the limit of {limits.MAX_EXPONENT}")
    numerator, denominator = Decimal(text).as_integer_ratio()  # int() refuses more than 4300 digits
    check_size(max(numerator.bit_length(), denominator.bit_length()))
    return sympy.Rational(numerator, denominator)


class _Numbers(Reader[sympy.Expr]):
    def __init__(self, tokens: Tokens, symbol: Callable[[str], sympy.Symbol] | None) -> None:
        super().__init__(tokens)
        self.symbol = symbol
        self.calls: dict[tuple[str | sympy.Expr, sympy.Expr], sympy.Expr] = {}
        self.powers: list[operations.Power] = []  # as written, before anything cancels

    def whole(self) -> sympy.Expr:
        return operations.restricted(super().whole(), self.powers)

    def decimal(self, token: str) -> sympy.Expr:
        return _decimal(token)

    def name(self, token: str) -> sympy.Expr:
        if token in ("pi", "π"):
            return sympy.pi
        if token in FUNCTIONS and (self.tokens.next == "(" or token not in ("sec", "csc")):
            return self._apply(token, *self.arguments(token))
        if token in ROOTS and self.tokens.next == "(":
            return read_root(token, self.tokens)
        if self.symbol and token.isidentifier() and self.tokens.next != "(":
            return self.symbol(token)
        raise InputError(f"{token[:20]!r} is not a number, pi, sqrt, sin, cos or tan")

    def add(self, terms: list[sympy.Expr]) -> sympy.Expr:
        return operations.add(terms)

    def multiply(self, negative: bool, factors: list[sympy.Expr], divides: list[bool]) -> sympy.Expr:
        minus = sympy.S.NegativeOne
        factors = [self.power(f, minus) if under else f for f, under in zip(factors, divides, strict=True)]
        return operations.multiply([minus] * negative + factors)

    def power(self, base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
        self.powers.append((base, exponent))
        return operations.power(base, exponent) if exponent.is_Integer else self._apply(exponent, base)

    def _apply(self, function: str | sympy.Expr, argument: sympy.Expr) -> sympy.Expr:
        """A named function, or the power with a fractional exponent. These are slow, so they are counted."""
        if (key := (function, argument)) not in self.calls:
            if len(self.calls) == limits.MAX_FUNCTIONS:
                raise InputError(f"it has more than the limit of {limits.MAX_FUNCTIONS} different roots and functions")
            named = isinstance(function, str)
            self.calls[key] = operations.call(function, argument) if named else operations.power(argument, function)
            self.powers += operations.call_conditions(function, argument) if isinstance(function, str) else []
        return self.calls[key]


def read_root(name: str, tokens: Tokens) -> sympy.Expr:
    """The number whose text goes on with ``(POLYNOMIAL, K)``, after one of the names in `ROOTS`."""
    polynomial, place = _Polynomials(tokens).arguments(f"{name}(POLYNOMIAL, K)", 2)
    if polynomial.degree() < 1:
        raise InputError(f"{name} needs a polynomial in x, as in root(x^3 - 2, 1); the cube root of 2 is also 2^(1/3)")
    roots, first = real_roots(polynomial), ROOTS[name]
    if not first and polynomial.gcd(polynomial.derivative()).degree():  # SymPy would count a double root twice
        raise InputError("the polynomial has a repeated root: write root(POLYNOMIAL, K), which counts each once")
    if not roots:
        raise InputError("the polynomial has no real root")
    index = _whole(place, "the place of a root") - first
    if not 0 <= index < len(roots):
        count = f"{len(roots)} distinct real root{'s' * (len(roots) > 1)}"
        raise InputError(f"the polynomial has {count}, and {name} counts from {first}")
    return roots[index]


def _whole(value: fmpq_poly, what: str) -> int:
    if value.degree() > 0 or value.denom() != 1:
        raise InputError(f"{what} must be a whole number")
    return int(value[0].p)


def _bits(polynomial: fmpq_poly) -> int:
    return int(max(polynomial.numer().height_bits(), polynomial.denom().bit_length()))


def _bounded(polynomial: fmpq_poly) -> fmpq_poly:
    check_degree(polynomial.degree())
    check_size(_bits(polynomial))
    return polynomial


class _Polynomials(Reader[fmpq_poly]):
    """Polynomials in x with rational coefficients. This x is their own, whatever the name means outside."""

    def decimal(self, token: str) -> fmpq_poly:
        value = _decimal(token)
        return fmpq_poly([fmpq(value.p, value.q)])

    def name(self, token: str) -> fmpq_poly:
        if token != "x":
            raise InputError(f"the polynomial of a root holds only x and rational numbers, not {token[:20]!r}")
        return fmpq_poly([0, 1])

    def add(self, terms: list[fmpq_poly]) -> fmpq_poly:
        total = fmpq_poly()
        for term in terms:
            total = _bounded(total + term)
        return total

    def multiply(self, negative: bool, factors: list[fmpq_poly], divides: list[bool]) -> fmpq_poly:
        product = fmpq_poly([-1 if negative else 1])
        for factor, under in zip(factors, divides, strict=True):
            if under and factor.degree():
                raise InputError("division by zero" if factor.is_zero() else "a polynomial cannot divide by x")
            product = _bounded(product / factor[0] if under else product * factor)
        return product

    def power(self, base: fmpq_poly, exponent: fmpq_poly) -> fmpq_poly:
        times = _whole(exponent, "an exponent in a polynomial")
        if abs(times) > limits.MAX_EXPONENT:
            raise InputError(f"an exponent is past the limit of {limits.MAX_EXPONENT}")
        check_degree(base.degree() * abs(times))
        check_size((_bits(base) - 1) * abs(times))
        return self.multiply(False, [fmpq_poly([1]), base ** abs(times)], [False, times < 0])
