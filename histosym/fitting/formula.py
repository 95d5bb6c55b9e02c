"""Typed functions such as ``exp(x)*sin(x+y)``. The text is parsed and run on NumPy arrays, never as code."""

import math
import re
from dataclasses import dataclass, field
from functools import cache
from itertools import chain, product
from typing import Any

import numpy as np

from histosym.errors import InputError
from histosym.numbers.balls import approximate
from histosym.numbers.grammar import Reader, Tokens, reading
from histosym.numbers.parser import ROOTS, read_root
from histosym.spaces.monomials import Exponent, variables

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

    def derivative(self, orders: Exponent, *coordinates: Any) -> np.ndarray:
        """The derivative of these orders along the axes, exact but for rounding. It is not finite where there is none.

        >>> float(Formula("x^3*exp(2*y)", 2).derivative((2, 1), 1, 0))
        12.0
        """
        with np.errstate(all="ignore"):
            taylor = self._expanded(orders, np.broadcast_arrays(*(np.asarray(x, float) for x in coordinates)))
        return np.asarray(taylor.get(orders, 0.0) * float(math.prod(map(math.factorial, orders))))

    def _expanded(self, orders: Exponent, coordinates: Any) -> "_Taylor":
        series, stack = _Series(orders), list[_Taylor]()
        for step in self._steps:
            if isinstance(step, str):
                count = _OPERATIONS[step].nin
                stack[-count:] = [series.applied(step, *stack[-count:])]
            else:
                stack.append({series.one: step} if isinstance(step, float) else series.coordinate(step, coordinates))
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


@dataclass(frozen=True)
class FieldFormula:
    """One formula for each component of a field. Its values have the components along their last axis."""

    parts: tuple[Formula, ...]

    def __call__(self, *coordinates: Any) -> np.ndarray:
        values = np.broadcast_arrays(*(part(*coordinates) for part in self.parts), *coordinates)
        return np.stack(values[: len(self.parts)], axis=-1)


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


# ----------------------------------------------------------------------------------------------------------------------
# Derivatives, by running a formula on truncated Taylor series in place of numbers. No difference quotient is taken.

#: The coefficient of each monomial in the step from the point, as a number or as an array with one entry a point.
_Taylor = dict[Exponent, Any]

_MOST_COEFFICIENTS = 64  # in one series
_SLOPES = {
    "abs": "abs(x)/x", "sqrt": "0.5*x^(-0.5)", "cbrt": "cbrt(x)/(3*x)", "exp": "exp(x)", "log": "1/x", "ln": "1/x",
    "log10": "1/(x*log(10))", "erf": "2/sqrt(pi)*exp(-x^2)", "sin": "cos(x)", "cos": "-sin(x)", "tan": "cos(x)^(-2)",
    "asin": "(1-x^2)^(-0.5)", "acos": "-(1-x^2)^(-0.5)", "atan": "1/(1+x^2)",
    "sinh": "cosh(x)", "cosh": "sinh(x)", "tanh": "1-tanh(x)^2",
}  # fmt: skip


@cache
def _slope(function: str) -> Formula:
    return Formula(_SLOPES[function], 1)


class _Series:
    """Arithmetic on Taylor series, of which only the monomials that divide x^orders are kept."""

    def __init__(self, orders: Exponent) -> None:
        if math.prod(k + 1 for k in orders) > _MOST_COEFFICIENTS:
            raise InputError(f"a derivative of order {sum(orders)} of a formula is past the limit: give measured data")
        self._orders, self._order, self.one = orders, sum(orders), (0,) * len(orders)
        self._kept = set(product(*(range(k + 1) for k in orders)))

    def coordinate(self, axis: int, coordinates: Any) -> _Taylor:
        step = tuple(int(j == axis) for j in range(len(self.one)))
        return {self.one: coordinates[axis]} | ({step: 1.0} if self._orders[axis] else {})

    def _sum(self, a: _Taylor, b: _Taylor, sign: int = 1) -> _Taylor:
        return {alpha: a.get(alpha, 0.0) + sign * b.get(alpha, 0.0) for alpha in a | b}

    def _product(self, a: _Taylor, b: _Taylor) -> _Taylor:
        result: _Taylor = {}
        for alpha, beta in product(a, b):
            if (gamma := tuple(i + j for i, j in zip(alpha, beta, strict=True))) in self._kept:
                result[gamma] = result.get(gamma, 0.0) + a[alpha] * b[beta]
        return result

    def _composed(self, coefficients: list[Any], a: _Taylor) -> _Taylor:
        """Σ coefficients[k]·(a − its value)^k, by Horner's rule."""
        step, result = {alpha: value for alpha, value in a.items() if any(alpha)}, _Taylor()
        for coefficient in reversed(coefficients):
            result = self._product(result, step) | {self.one: coefficient}
        return result

    def _power(self, a: _Taylor, exponent: Any) -> _Taylor:
        binomial, coefficients = 1.0, []
        for k in range(self._order + 1):
            coefficients.append(np.where(binomial == 0, 0, binomial * np.power(a[self.one], exponent - k)))
            binomial = binomial * (exponent - k) / (k + 1)
        return self._composed(coefficients, a)

    def applied(self, operation: str, *arguments: _Taylor) -> _Taylor:
        value = np.asarray(_OPERATIONS[operation](*(a[self.one] for a in arguments)), float)
        varies = any(len(a) > 1 for a in arguments)
        return (self._varying(operation, arguments[0], arguments[-1]) if varies else {}) | {self.one: value}

    def _varying(self, operation: str, a: _Taylor, b: _Taylor) -> _Taylor:
        """The result of the operation, but for its constant term, which may be wrong."""
        if operation in ("sign", "floor") or (operation in ("abs", "min", "max") and self._order > 1):
            raise InputError(
                f"the data need a derivative of order {self._order} of the function, and {operation} has none"
            )
        if operation in ("+", "negate"):
            return self._sum(a, b) if operation == "+" else self._sum({}, a, -1)
        if operation in ("*", "/"):
            return self._product(a, b if operation == "*" else self._power(b, -1.0))
        if operation == "^" and len(b) == 1:
            return self._power(a, b[self.one])
        if operation == "^":
            return self.applied("exp", self._product(b, self.applied("log", a)))
        if operation == "hypot":
            return self._power(self._sum(self._product(a, a), self._product(b, b)), 0.5)
        if operation in ("min", "max"):
            twice = self._sum(
                self._sum(a, b), self.applied("abs", self._sum(a, b, -1)), 1 if operation == "max" else -1
            )
            return self._product(twice, {self.one: 0.5})
        if operation == "atan2":  # the angle from the ray through the point itself
            y, x = {self.one: a[self.one]}, {self.one: b[self.one]}
            across = self._sum(self._product(a, x), self._product(b, y), -1)
            along = self._sum(self._product(b, x), self._product(a, y))
            return self.applied("atan", self.applied("/", across, along))
        slope = _slope(operation)._expanded((self._order - 1,), [a[self.one]])
        return self._composed([0.0, *(slope.get((k,), 0.0) / (k + 1) for k in range(self._order))], a)
