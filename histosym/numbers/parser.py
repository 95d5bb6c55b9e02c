"""The grammar of typed numbers and polynomials. Text is parsed here and never evaluated as code.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = {"+" | "-"} atom [("**" | "^") signed]
atom    = decimal | "pi" | symbol | function "(" sum ")" | "(" sum ")"
"""

import re
from collections.abc import Callable
from decimal import Decimal

import sympy

from histosym import limits
from histosym.errors import InputError
from histosym.numbers.operations import FUNCTIONS, add, call, check_size, multiply, power

_DECIMAL = r"(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE][+-]?[0-9]++)?"
_PLAIN = re.compile(rf"[+-]?{_DECIMAL}")
_TOKEN = re.compile(rf"{_DECIMAL}|[^\W\d]\w*|\*\*|\S")


def parse(text: str, symbol: Callable[[str], sympy.Symbol] | None = None) -> sympy.Expr:
    """The exact value of ``text``. Other names than pi and the functions go to ``symbol``, or are refused.

    >>> parse("0.1 + sqrt(8)/2")
    1/10 + sqrt(2)
    >>> parse("1/(2 - 2)")
    Traceback (most recent call last):
    histosym.errors.InputError: cannot read '1/(2 - 2)': division by zero
    """
    text = text.strip().replace("−", "-")
    try:
        if len(text) > limits.MAX_NUMBER_LENGTH:
            raise InputError(f"it is longer than the limit of {limits.MAX_NUMBER_LENGTH} characters")
        if _PLAIN.fullmatch(text):
            return _decimal(text)
        return _Parser(text, symbol).whole()
    except InputError as error:
        shown = text if len(text) <= 60 else text[:57] + "..."
        raise InputError(f"cannot read {shown!r}: {error}") from None


def _decimal(text: str) -> sympy.Rational:
    exponent = text.lower().partition("e")[2].lstrip("+-").lstrip("0")
    if len(exponent) > 9 or int(exponent or 0) > limits.MAX_EXPONENT:
        raise InputError(f"its exponent is past the limit of {limits.MAX_EXPONENT}")
    numerator, denominator = Decimal(text).as_integer_ratio()  # int() refuses more than 4300 digits
    check_size(max(numerator.bit_length(), denominator.bit_length()))
    return sympy.Rational(numerator, denominator)


class _Parser:
    def __init__(self, text: str, symbol: Callable[[str], sympy.Symbol] | None) -> None:
        self.tokens = ["", *reversed(_TOKEN.findall(text))]
        self.symbol = symbol
        self.depth = 0
        self.calls: dict[tuple[str | sympy.Expr, sympy.Expr], sympy.Expr] = {}

    def whole(self) -> sympy.Expr:
        value = self.sum()
        if self.tokens[-1] == ")":
            raise InputError("a bracket is closed that was not opened")
        if self.tokens[-1] == ",":
            raise InputError("the decimal mark here is the point, not the comma")
        if self.tokens[-1]:
            raise InputError(f"an operator is missing before {self.tokens[-1][:20]!r}")
        return value

    def take(self, *wanted: str) -> str:
        return self.tokens.pop() if self.tokens[-1] in wanted else ""

    def sum(self) -> sympy.Expr:
        terms = [self.product()]
        while self.tokens[-1] in ("+", "-"):
            terms.append(self.product())
        return add(terms) if len(terms) > 1 else terms[0]

    def product(self) -> sympy.Expr:
        factors = [*self.signed()]
        while operator := self.take("*", "/"):
            sign, factor = self.signed()
            factors += [sign, factor if operator == "*" else power(factor, sympy.S.NegativeOne)]
        return multiply(factors)

    def signed(self) -> tuple[sympy.Expr, sympy.Expr]:
        """The sign, and the factor that it stands before."""
        self.depth += 1
        if self.depth > limits.MAX_EXPRESSION_DEPTH:
            raise InputError(f"it is nested deeper than the limit of {limits.MAX_EXPRESSION_DEPTH}")
        sign = sympy.S.One
        while operator := self.take("+", "-"):
            sign = -sign if operator == "-" else sign
        value = self.atom()
        if self.take("**", "^"):
            exponent = multiply(self.signed())
            value = power(value, exponent) if exponent.is_Integer else self.apply(exponent, value)
        self.depth -= 1
        return sign, value

    def atom(self) -> sympy.Expr:
        if not self.tokens[-1]:
            raise InputError("it ends where a number should stand")
        if self.tokens[-1] == "(":
            return self.bracket()
        token = self.tokens.pop()
        if _PLAIN.fullmatch(token):
            return _decimal(token)
        if token in ("pi", "π"):
            return sympy.pi
        if token in FUNCTIONS:
            return self.apply(token, self.bracket())
        if self.symbol and token.isidentifier() and self.tokens[-1] != "(":
            return self.symbol(token)
        raise InputError(f"{token[:20]!r} is not a number, pi, sqrt, sin, cos or tan")

    def bracket(self) -> sympy.Expr:
        if not self.take("("):
            raise InputError("a function needs brackets")
        value = self.sum()
        if not self.take(")"):
            missing = self.tokens[-1][:20]
            raise InputError(f"an operator is missing before {missing!r}" if missing else "a bracket is not closed")
        return value

    def apply(self, function: str | sympy.Expr, argument: sympy.Expr) -> sympy.Expr:
        """A named function, or the power with a fractional exponent. These are slow, so they are counted."""
        if (key := (function, argument)) not in self.calls:
            if len(self.calls) == limits.MAX_FUNCTIONS:
                raise InputError(f"it has more than the limit of {limits.MAX_FUNCTIONS} different roots and functions")
            self.calls[key] = call(function, argument) if isinstance(function, str) else power(argument, function)
        return self.calls[key]
