"""Typed functions such as ``exp(x)*sin(x+y)``. The text is parsed here and run on NumPy arrays, never as code.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = {"+" | "-"} atom [("**" | "^") signed]
atom    = decimal | constant | variable | function "(" sum {"," sum} ")" | "(" sum ")"
"""

import math
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from histosym import limits
from histosym.errors import InputError
from histosym.spaces.monomials import variables

_DECIMAL = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_TOKEN = re.compile(rf"{_DECIMAL.pattern}|[^\W\d]\w*|\*\*|\S")
_CONSTANTS = {"pi": math.pi, "π": math.pi, "e": math.e}
_FUNCTIONS: dict[str, Any] = {
    "abs": np.abs, "sign": np.sign, "floor": np.floor, "sqrt": np.sqrt, "cbrt": np.cbrt,
    "exp": np.exp, "log": np.log, "ln": np.log, "log10": np.log10, "erf": np.frompyfunc(math.erf, 1, 1),
    "sin": np.sin, "cos": np.cos, "tan": np.tan, "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan,
    "sinh": np.sinh, "cosh": np.cosh, "tanh": np.tanh,
    "min": np.minimum, "max": np.maximum, "hypot": np.hypot, "atan2": np.arctan2,
}  # fmt: skip
_OPERATIONS = _FUNCTIONS | {
    "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power, "negate": np.negative,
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
        try:
            if len(text) > limits.MAX_NUMBER_LENGTH:
                raise InputError(f"it is longer than the limit of {limits.MAX_NUMBER_LENGTH} characters")
            object.__setattr__(self, "_steps", _Parser(text, dimension).whole())
        except InputError as error:
            shown = text if len(text) <= 60 else text[:57] + "..."
            raise InputError(f"cannot read the function {shown!r}: {error}") from None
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
    if operation in ("+", "-", "negate") or max(degrees) in (0, math.inf):
        return max(degrees)
    if operation == "*" or (operation == "/" and degrees[1] == 0):
        return sum(degrees)
    if operation == "^" and isinstance(previous, float) and previous.is_integer():
        return degrees[0] * previous
    return math.inf


class _Parser:
    def __init__(self, text: str, dimension: int) -> None:
        self.tokens = ["", *reversed(_TOKEN.findall(text))]
        self.names = [symbol.name for symbol in variables(dimension)]
        self.steps: list[Step] = []
        self.depth = 0

    def whole(self) -> tuple[Step, ...]:
        self.sum()
        if self.tokens[-1] == ")":
            raise InputError("a bracket is closed that was not opened")
        if self.tokens[-1]:
            raise InputError(f"an operator is missing before {self.tokens[-1][:20]!r}")
        return tuple(self.steps)

    def take(self, *wanted: str) -> str:
        return self.tokens.pop() if self.tokens[-1] in wanted else ""

    def sum(self) -> None:
        self.product()
        while operator := self.take("+", "-"):
            self.product()
            self.steps.append(operator)

    def product(self) -> None:
        self.signed()
        while operator := self.take("*", "/"):
            self.signed()
            self.steps.append(operator)

    def signed(self) -> None:
        self.depth += 1
        if self.depth > limits.MAX_EXPRESSION_DEPTH:
            raise InputError(f"it is nested deeper than the limit of {limits.MAX_EXPRESSION_DEPTH}")
        signs = list(iter(lambda: self.take("+", "-"), ""))
        self.atom()
        if self.take("**", "^"):
            self.signed()
            self.steps.append("^")
        self.steps += ["negate"] * (signs.count("-") % 2)
        self.depth -= 1

    def atom(self) -> None:
        if not self.tokens[-1]:
            raise InputError("it ends where a number should stand")
        token = self.tokens.pop().lower()
        if token == "(":
            self.arguments(1, "a bracket")
        elif _DECIMAL.fullmatch(token):
            if math.isinf(float(token)):
                raise InputError(f"{token[:20]} is too large for float64")
            self.steps.append(float(token))
        elif token in _CONSTANTS:
            self.steps.append(_CONSTANTS[token])
        elif token in self.names:
            self.steps.append(self.names.index(token))
        elif (name := re.sub("^arc", "a", token)) in _FUNCTIONS:
            if not self.take("("):
                raise InputError(f"{name} needs brackets")
            self.arguments(_FUNCTIONS[name].nin, name)
            self.steps.append(name)
        elif not token.isidentifier():
            raise InputError(f"{token!r} stands where a number should")
        elif self.tokens[-1] == "(":
            raise InputError(f"{token[:20]!r} is not one of the functions {', '.join(_FUNCTIONS)}")
        else:
            raise InputError(f"{token[:20]!r} is not one of the variables {', '.join(self.names)}")

    def arguments(self, count: int, name: str) -> None:
        self.sum()
        given = 1
        while self.take(","):
            self.sum()
            given += 1
        if not self.take(")"):
            ahead = self.tokens[-1][:20]
            raise InputError(f"an operator is missing before {ahead!r}" if ahead else "a bracket is not closed")
        if given != count:
            raise InputError(f"{name} takes {count} argument{'s' * (count > 1)}, not {given}")
