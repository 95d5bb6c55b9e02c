"""The elements of a `Field`: quotients of polynomials in its generators."""

from functools import cached_property
from typing import Any

from flint import fmpq_mpoly
from flint.utils.flint_exceptions import DomainError

from histosym.errors import InputError, UndecidedError
from histosym.numbers.fields.algebra import coefficients, inverse
from histosym.numbers.fields.ring import Ring


class Element:
    """top / bottom, both real. ``==`` compares how two elements are written; `is_zero` compares values."""

    def __init__(self, field: Ring, top: fmpq_mpoly, bottom: fmpq_mpoly | None = None) -> None:
        self.field, self.top, self.bottom = field, top, bottom  # a bottom of None is 1

    def __add__(self, other: "Element | int") -> "Element":
        if isinstance(other, int):
            return self + self.field.rational(other, 1) if other else self
        times = self.field.multiply
        if self.bottom is None and other.bottom is None:
            self.field.spend(0, self.top, other.top)
            return Element(self.field, self.top + other.top)
        if self.denominator == other.denominator:
            return self._cancelled(self.top + other.top, self.denominator)
        top = times(self.top, other.denominator) + times(other.top, self.denominator)
        return self._cancelled(top, times(self.denominator, other.denominator))

    def __mul__(self, other: "Element | int") -> "Element":
        if isinstance(other, int):
            self.field.spend(0, self.top)
            return Element(self.field, self.top * other, self.bottom if other else None)
        top = self.field.multiply(self.top, other.top)
        if self.bottom is None and other.bottom is None:
            return Element(self.field, top)
        return self._cancelled(top, self.field.multiply(self.denominator, other.denominator))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Element":
        return self * -1

    def __sub__(self, other: "Element | int") -> "Element":
        return self + -other

    def __truediv__(self, other: "Element") -> "Element":
        return self * other._reciprocal

    def __pow__(self, exponent: int) -> "Element":
        if exponent < 0:
            return self._reciprocal**-exponent
        if exponent <= 1:
            return self if exponent else self.field.rational(1, 1)
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def __eq__(self, other: Any) -> bool:
        return isinstance(other, Element) and self.top == other.top and self.denominator == other.denominator

    @property
    def denominator(self) -> fmpq_mpoly:
        return self.field.one if self.bottom is None else self.bottom

    @cached_property
    def _reciprocal(self) -> "Element":
        """The divisor is made monic in the indeterminates where the field allows, so that exact quotients show."""
        field = self.field
        if self.top.is_zero():
            raise InputError("division by zero: a denominator cancels")
        parts = coefficients(field, self.top)
        leading = max(parts)
        try:
            unit = inverse(field, parts[leading])
        except UndecidedError:
            unit = None
        if unit is None:
            return Element(field, self.denominator, self.top)
        return Element(
            field, field.multiply(self.denominator, unit), field.multiply(self.top, unit) if any(leading) else None
        )

    def _cancelled(self, top: fmpq_mpoly, bottom: fmpq_mpoly) -> "Element":
        field = self.field
        field.spend(len(top) * len(bottom) // 4, top, top, bottom)
        try:
            return Element(field, top / bottom)
        except DomainError:
            pass
        if any(bottom.degrees()[field.first_algebraic :]) and not any(bottom.monomial(0)[field.first_algebraic :]):
            field.spend(len(top) * len(bottom))
            quotient, remainder = divmod(top, bottom)
            if field.reduce(remainder).is_zero():
                return Element(field, field.reduce(quotient))
        common = top.gcd(bottom)
        if any(common.degrees()[field.first_unity :]):  # such a factor need not be real
            return Element(field, top, bottom)
        return Element(field, top / common, bottom / common)
