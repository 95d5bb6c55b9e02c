"""The value of a number in a ring other than Arb's balls."""

from collections import defaultdict
from collections.abc import Callable
from math import prod
from typing import Any

from flint import arb, fmpq

from histosym.checker.standalone import IMPRECISE, OUT_OF_WORK, Tree, ball, evaluate, patiently, require

#: An angle, as pairs of a product of irrational factors and its rational coefficient.
Angle = frozenset[tuple[Tree, fmpq]]
_QUOTIENTS = {
    "sin": ("sin", "1"),
    "cos": ("cos", "1"),
    "tan": ("sin", "cos"),
    "cot": ("cos", "sin"),
    "sec": ("1", "cos"),
    "csc": ("1", "sin"),
}


class Arithmetic:
    """Walks a tree of which a finite ball has shown that it is a real number.

    A subclass supplies `rational`, `pi`, `radical(base, index)`, `root(polynomial, K)` and `cos_sin(angle, with_sine)`.
    """

    rational: Any
    pi: Any
    radical: Any
    root: Any
    cos_sin: Any

    def __init__(self) -> None:
        self.values: dict[Tree, Any] = {}

    def __call__(self, tree: Tree) -> Any:
        return evaluate(tree, self._remembered)

    def _remembered(self, leaf: Tree) -> Any:
        if isinstance(leaf, fmpq):
            return self.rational(leaf)
        if leaf not in self.values:
            self.values[leaf] = self._value(*leaf)
        return self.values[leaf]

    def _value(self, name: str, *arguments: Tree) -> Any:
        one = self.rational(fmpq(1))
        if name in ("pi", "root"):
            return self.root(*arguments) if arguments else self.pi()
        if name == "abs":
            return self.rational(fmpq(proved_sign(lambda: ball(arguments[0])))) * self(arguments[0])
        if name == "^":
            base, exponent = arguments
            value = self(base) if exponent.q == 1 else self.radical(base, int(exponent.q))
            value = prod([value] * abs(int(exponent.p)), start=one)
            return value if exponent > 0 else one / value
        cos, sin = self.cos_sin(arguments[0], "sin" in _QUOTIENTS[name])
        top, bottom = ({"cos": cos, "sin": sin, "1": one}[part] for part in _QUOTIENTS[name])
        return top / bottom


def proved_sign(enclose: Callable[[], arb]) -> int:
    """Of a number that is not zero."""

    def attempt() -> int:
        value = enclose()
        require(value > 0 or value < 0, IMPRECISE, "the sign of a number")
        return 1 if value > 0 else -1

    return int(patiently(64, OUT_OF_WORK, attempt))


def linear_parts(tree: Tree) -> dict[Tree, fmpq]:
    """The tree as a rational combination of other trees, 1 among them."""
    if isinstance(tree, fmpq):
        return {fmpq(1): tree}
    parts: dict[Tree, fmpq] = defaultdict(fmpq)
    if tree[0] == "+":
        for term in tree[1:]:
            for unit, share in linear_parts(term).items():
                parts[unit] += share
        return parts
    if tree[0] != "*":
        return {tree: fmpq(1)}
    scale, others = fmpq(1), []
    for factor in map(linear_parts, tree[1:]):
        if len(factor) == 1:
            [(unit, share)] = factor.items()
            scale, factor = scale * share, {unit: fmpq(1)}
        others += [factor] * (fmpq(1) not in factor or len(factor) > 1)
    if len(others) > 1:
        return {("*", *(as_tree(frozenset(factor.items())) for factor in others)): scale}
    return {unit: scale * share for unit, share in (others[0] if others else {fmpq(1): fmpq(1)}).items()}


def as_tree(angle: Angle) -> Tree:
    return ("+", *sorted((("*", share, unit) for unit, share in angle), key=repr))


def multiple_of_pi(angle: Tree) -> tuple[fmpq, Angle]:
    """(a, rest) with angle = aπ + rest."""
    parts = linear_parts(angle)
    return parts.pop(("pi",), fmpq(0)), frozenset(part for part in parts.items() if part[1])
