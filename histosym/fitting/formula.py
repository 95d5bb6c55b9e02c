"""Typed functions such as ``exp(x)*sin(x+y)``. The text is parsed and run on NumPy arrays, never as code."""

import math
import re
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np

from histosym.errors import InputError
from histosym.numbers.balls import approximate
from histosym.numbers.grammar import Reader, Tokens, reading
from histosym.numbers.parser import ROOTS, read_root
from histosym.spaces.monomials import variables

_CONSTANTS = {"pi": math.pi, "π": math.pi, "e": math.e}
_FUNCTIONS: dict[str, Any] = {
    "abs": np.abs, "sign": np.sign, "floor": np.floor, "sqrt": np.sqrt, "cbrt": np.cbrt,
    "exp": np.exp, "log": np.log, "ln": np.log, "log10": np.log10, "erf": np.frompyfunc(math.erf, 1, 1),
    "sin": np.sin, "cos": np.cos, "tan": np.tan, "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan,
    "sinh": np.sinh, "cosh": np.cosh, "tanh": np.tanh,
    "min": np.minimum, "max": np.maximum, "hypot": np.hypot, "atan2": np.arctan2,
}  # fmt: skip
_RECIPROCALS = {"cot": "tan", "sec": "cos", "csc": "sin"}
_OPERATIONS = _FUNCTIONS | {
    "+": np.add, "*": np.multiply, "/": np.divide, "^": np.power, "negate": np.negative,
}  # fmt: skip

#: One step of a stack machine: push a constant (float) or a coordinate (int), or apply an operation (str).
Step = float | int | str


@dataclass(frozen=True, init=False)
class Formula:
    """A function of x, y, z (or x1..xn), called with one array for each coordinate.

    >>> float(Formula("1/(25*(x^2+y^2)+1)", 2)(0.2, 0))
    0.5
    >>> Formula("exp(z)", 2)
    Traceback (most recent call last):
    histosym.errors.InputError: cannot read the function 'exp(z)': 'z' is not one of the variables x, y
    """

    text: str
    _steps: tuple[Step, ...] = field(repr=False)

    def __init__(self, text: str, dimension: int) -> None:
        text = " ".join(text.replace("−", "-").split())
        with reading(text, "the function "):
            object.__setattr__(self, "_steps", tuple(_Steps(Tokens(text), dimension).whole()))
        object.__setattr__(self, "text", text)

    def __call__(self, *coordinates: Any) -> np.ndarray:
        stack: list[np.ndarray] = []
        with np.errstate(all="ignore"):
            for step in self._steps:
                if isinstance(step, str):
                    operation = _OPERATIONS[step]
                    stack[-operation.nin :] = [np.asarray(operation(*stack[-operation.nin :]), dtype=float)]
                else:
                    stack.append(np.asarray(step if isinstance(step, float) else coordinates[step], dtype=float))
        return stack[0]

    @property
    def degree(self) -> float:
        """A bound on the degree if the formula is written as a polynomial, and infinity if not."""
        stack: list[float] = []
        previous: Step = ""
        for step in self._steps:
            if not isinstance(step, str):
                stack.append(0 if isinstance(step, float) else 1)
            else:
                count = _OPERATIONS[step].nin
                stack[-count:] = [_degree(step, stack[-count:], previous)]
            previous = step
        return stack[0]


def _degree(operation: str, degrees: list[float], previous: Step) -> float:
    if operation in ("+", "negate") or max(degrees) in (0, math.inf):
        return max(degrees)
    if operation == "*" or (operation == "/" and degrees[1] == 0):
        return sum(degrees)
    if operation == "^" and isinstance(previous, float) and previous.is_integer():
        return degrees[0] * previous
    return math.inf


class _Steps(Reader[list[Step]]):
    def __init__(self, tokens: Tokens, dimension: int) -> None:
        super().__init__(tokens)
        self.names = [symbol.name for symbol in variables(dimension)]

    def decimal(self, token: str) -> list[Step]:
        if math.isinf(float(token)):
            raise InputError(f"{token[:20]} is too large for float64")
        return [float(token)]

    def name(self, token: str) -> list[Step]:
        if token in ROOTS:
            return [approximate(read_root(token, self.tokens))]
        token = token.lower()
        if token in _CONSTANTS:
            return [_CONSTANTS[token]]
        if token in self.names:
            return [self.names.index(token)]
        if token in _RECIPROCALS:
            return [1.0, *self.arguments(token)[0], _RECIPROCALS[token], "/"]
        if (name := re.sub("^arc", "a", token)) in _FUNCTIONS:
            return [*chain(*self.arguments(name, _FUNCTIONS[name].nin)), name]
        if not token.isidentifier():
            raise InputError(f"{token!r} stands where a number should")
        if self.tokens.next == "(":
            raise InputError(f"{token[:20]!r} is not one of the functions {', '.join([*_FUNCTIONS, *_RECIPROCALS])}")
        raise InputError(f"{token[:20]!r} is not one of the variables {', '.join(self.names)}")

    def add(self, terms: list[list[Step]]) -> list[Step]:
        return terms[0] + [step for term in terms[1:] for step in [*term, "+"]]

    def multiply(self, negative: bool, factors: list[list[Step]], divides: list[bool]) -> list[Step]:
        steps = factors[0] + ["negate"] * negative
        for factor, under in zip(factors[1:], divides[1:], strict=True):
            steps += [*factor, "/" if under else "*"]
        return steps

    def power(self, base: list[Step], exponent: list[Step]) -> list[Step]:
        return [*base, *exponent, "^"]
