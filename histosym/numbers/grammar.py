"""The one grammar of typed numbers, polynomials and functions. Text is parsed here and never evaluated as code.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = {"+" | "-"} atom [("**" | "^") signed]
atom    = decimal | name | name "(" sum {"," sum} ")" | "(" sum ")"
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Generic, TypeVar

from histosym import limits
from histosym.errors import InputError

DECIMAL = re.compile(r"(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE][+-]?[0-9]++)?")
_TOKEN = re.compile(rf"{DECIMAL.pattern}|[^\W\d]\w*|\*\*|\S")

T = TypeVar("T")


@contextmanager
def reading(text: str, what: str = "") -> Iterator[None]:
    """Refuse a text that is too long, and quote it in every error of the block."""
    try:
        if len(text) > limits.MAX_NUMBER_LENGTH:
            raise InputError(f"it is longer than the limit of {limits.MAX_NUMBER_LENGTH} characters")
        yield
    except InputError as error:
        shown = text if len(text) <= 60 else text[:57] + "..."
        raise InputError(f"cannot read {what}{shown!r}: {error}") from None


class Tokens:
    """What is left of a text. Readers that hand over to one another share it."""

    def __init__(self, text: str) -> None:
        self._left = ["", *reversed(_TOKEN.findall(text))]
        self.depth = 0

    @property
    def next(self) -> str:
        return self._left[-1]

    def take(self, *wanted: str) -> str:
        """The next token, if it is one of these."""
        return self._left.pop() if self._left[-1] in wanted else ""

    def close(self) -> None:
        if not self.take(")"):
            raise self.unexpected() if self.next else InputError("a bracket is not closed")

    def unexpected(self) -> InputError:
        if self.next == ")":
            return InputError("a bracket is closed that was not opened")
        if self.next == ",":
            return InputError("the decimal mark here is the point, not the comma")
        return InputError(f"an operator is missing before {self.next[:20]!r}")


class Reader(ABC, Generic[T]):
    """Walks the grammar. A subclass says what the parts mean."""

    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens

    @abstractmethod
    def decimal(self, token: str) -> T: ...

    @abstractmethod
    def name(self, token: str) -> T:
        """Any other token that stands for a value. A function goes on to read its `arguments`."""

    @abstractmethod
    def add(self, terms: list[T]) -> T: ...

    @abstractmethod
    def multiply(self, negative: bool, factors: list[T], divides: list[bool]) -> T:
        """A product, with its signs taken together. The first factor never divides."""

    @abstractmethod
    def power(self, base: T, exponent: T) -> T: ...

    def whole(self) -> T:
        value = self.sum()
        if self.tokens.next:
            raise self.tokens.unexpected()
        return value

    def sum(self) -> T:
        terms = [self._product()]
        while self.tokens.next in ("+", "-"):
            terms.append(self._product())
        return self.add(terms) if len(terms) > 1 else terms[0]

    def arguments(self, function: str, count: int = 1) -> list[T]:
        if not self.tokens.take("("):
            raise InputError(f"{function} needs brackets")
        values = [self.sum()]
        while self.tokens.take(","):
            values.append(self.sum())
        self.tokens.close()
        if len(values) != count:
            hint = ": the decimal mark here is the point" * (count == 1)
            raise InputError(f"{function} takes {count} argument{'s' * (count > 1)}, not {len(values)}{hint}")
        return values

    def _product(self) -> T:
        negative, first = self._signed()
        factors, divides = [first], [False]
        while operator := self.tokens.take("*", "/"):
            flips, factor = self._signed()
            negative ^= flips
            factors.append(factor)
            divides.append(operator == "/")
        return self.multiply(negative, factors, divides)

    def _signed(self) -> tuple[bool, T]:
        """Whether a minus sign stands before the factor, and the factor."""
        self.tokens.depth += 1
        if self.tokens.depth > limits.MAX_EXPRESSION_DEPTH:
            raise InputError(f"it is nested deeper than the limit of {limits.MAX_EXPRESSION_DEPTH}")
        negative = False
        while operator := self.tokens.take("+", "-"):
            negative ^= operator == "-"
        value = self._atom()
        if self.tokens.take("**", "^"):
            flips, exponent = self._signed()
            value = self.power(value, self.multiply(True, [exponent], [False]) if flips else exponent)
        self.tokens.depth -= 1
        return negative, value

    def _atom(self) -> T:
        if not self.tokens.next:
            raise InputError("it ends where a number should stand")
        token = self.tokens.take(self.tokens.next)
        if token != "(":
            return self.decimal(token) if DECIMAL.fullmatch(token) else self.name(token)
        value = self.sum()
        self.tokens.close()
        return value
