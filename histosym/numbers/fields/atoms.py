"""Takes an exact number apart into rationals, cosines, roots and indeterminates. docs/exact.md has the identities."""

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache, reduce
from operator import add, mul
from typing import Any

import sympy
from flint import fmpz

from histosym import limits
from histosym.numbers.held import Held
from histosym.numbers.roots import RealRoot, from_sympy

_QUARTER = Fraction(1, 4)
_TRIGONOMETRIC = (sympy.cos, sympy.sin, sympy.tan, sympy.cot)

#: m: (turn, u, v), where cos²(2π·turn) = u + v√m. SymPy writes many cosines with square roots of such numbers.
_COSINE_SQUARES = {
    2: (Fraction(1, 16), sympy.Rational(1, 2), sympy.Rational(1, 4)),
    5: (Fraction(1, 20), sympy.Rational(5, 8), sympy.Rational(1, 8)),
}


@lru_cache(maxsize=2**12)
def small_factors(number: int) -> tuple[tuple[int, int], ...]:
    """Factors with their powers. Those below 2¹⁵ are prime; a larger one need not be."""
    return tuple((int(factor), int(power)) for factor, power in fmpz(number).factor_smooth(15, 0))


def conductor(number: int) -> int:
    """An order of roots of unity that suffices for √number."""
    return number if number % 4 == 1 else 4 * number


def square_root_as_cosines(number: int) -> dict[Fraction, Fraction]:
    """√number as turn: coefficient. Gauss: Σ cos(2πk²/n) over k < n is √n if n is 0 or 1 modulo 4."""
    n = conductor(number)
    turns = Counter(Fraction(k * k % n, n) for k in range(n))
    return {turn: Fraction(count, 1 if n == number else 2) for turn, count in turns.items()}


def _split_angle(angle: sympy.Expr) -> tuple[Fraction, sympy.Expr]:
    """The angle as 2π·turn + rest. A turn whose cosine has too high a degree stays in the rest."""
    share, rest = angle.as_coeff_Mul()
    if rest is not sympy.pi:
        share = sum(term.as_coeff_Mul()[0] for term in sympy.Add.make_args(angle) if term.as_coeff_Mul()[1] is sympy.pi)
    share = sympy.Rational(share)
    if share.q >> 64 or any(factor > limits.MAX_FIELD_DEGREE for factor, _ in small_factors(share.q)):
        return Fraction(0), angle
    return Fraction(share.p, 2 * share.q), sympy.S.Zero if rest is sympy.pi else angle - share * sympy.pi


def _denested(base: sympy.Expr) -> tuple[Fraction, sympy.Expr, int, sympy.Expr] | None:
    """(turn, a, sign, b) with rational a, b and √base = cos(2π·turn)·(√a + sign·√b), if base = u + v√m allows it."""
    u, rest = base.as_coeff_Add()
    v, root = rest.as_coeff_Mul()
    if not (root.is_Pow and root.exp == sympy.S.Half and root.base.is_Integer and root.base > 0 and u > 0):
        return None
    m, trials = root.base.p, [(Fraction(0), u, v)]
    if m in _COSINE_SQUARES:
        turn, c, s = _COSINE_SQUARES[m]
        trials.append((turn, (u * c - m * v * s) / (c * c - m * s * s), (v * c - u * s) / (c * c - m * s * s)))
    for turn, u, v in trials:
        norm = u * u - m * v * v
        if u > 0 and norm > 0 and math.isqrt(norm.p * norm.q) ** 2 == norm.p * norm.q:
            gap = sympy.Rational(math.isqrt(norm.p * norm.q), norm.q)
            return turn, (u + gap) / 2, 1 if v > 0 else -1, (u - gap) / 2
    return None


class Evaluator:
    """Maps exact numbers into a ring. A subclass says where the atoms go."""

    def __init__(self) -> None:
        self.known: dict[sympy.Expr, Any] = {}

    def rational(self, numerator: int, denominator: int) -> Any:
        raise NotImplementedError

    def cosine(self, turn: Fraction) -> Any:
        """cos(2π·turn)."""
        raise NotImplementedError

    def integer_root(self, base: int, index: int) -> Any:
        raise NotImplementedError

    def nested_root(self, base: sympy.Expr, index: int) -> Any:
        raise NotImplementedError

    def polynomial_root(self, root: RealRoot) -> Any:
        raise NotImplementedError

    def circle_point(self, angle: sympy.Expr) -> tuple[Any, Any]:
        """The cosine and sine of an angle that is no usable rational multiple of π."""
        raise NotImplementedError

    def indeterminate(self, atom: sympy.Expr) -> Any:
        """π, a symbol, or anything else of which nothing is known."""
        raise NotImplementedError

    def __call__(self, number: sympy.Expr) -> Any:
        if number.is_Rational:
            return self.rational(number.p, number.q)
        if number not in self.known:
            self.known[number] = self._composite(number)
        return self.known[number]

    def cosine_sum(self, terms: Iterable[tuple[Fraction, Fraction]]) -> Any:
        """The sum of coefficient·cos(2π·turn) over pairs (turn, coefficient)."""
        return reduce(add, (self.cosine(turn) * self.rational(c.numerator, c.denominator) for turn, c in terms))

    def root(self, base: sympy.Expr, index: int) -> Any:
        if base.is_Rational and base >= 0:
            roots = [self.integer_root(factor, index) ** k for factor, k in small_factors(base.p or 1)]
            roots += [self.integer_root(factor, index) ** -k for factor, k in small_factors(base.q)]
            return reduce(mul, roots, self.rational(int(base.p > 0), 1))
        if index == 2 and (found := _denested(base.args[0] if isinstance(base, Held) else base)):
            turn, a, sign, b = found
            value = self.root(a, 2) + self.root(b, 2) * sign
            return value * self.cosine(turn) if turn else value
        return self.nested_root(base, index)

    def _composite(self, number: sympy.Expr) -> Any:
        if number.is_Add or number.is_Mul:
            return reduce(add if number.is_Add else mul, map(self, number.args))
        if number.is_Pow and number.exp.is_Rational:
            base = self(number.base) if number.exp.q == 1 else self.root(number.base, number.exp.q)
            return base**number.exp.p
        if isinstance(number, Held):
            return self(number.args[0])
        if isinstance(number, sympy.CRootOf):
            return self.polynomial_root(number) if isinstance(number, RealRoot) else self(from_sympy(number))
        if number.func not in _TRIGONOMETRIC:
            return self.indeterminate(number)
        turn, rest = _split_angle(number.args[0])
        if rest == 0 and number.func is sympy.cos:
            return self.cosine(turn)
        cos, sin = (self.cosine(turn), self.cosine(turn - _QUARTER)) if turn else (1, 0)
        if rest != 0:
            c, s = self.circle_point(rest)
            cos, sin = c * cos - s * sin, s * cos + c * sin
        if number.func in (sympy.cos, sympy.sin):
            return cos if number.func is sympy.cos else sin
        return sin * cos**-1 if number.func is sympy.tan else cos * sin**-1


class _Kind:
    """Stands for a number of which only one thing matters: whether it is plainly algebraic."""

    def __init__(self, algebraic: bool) -> None:
        self.algebraic = algebraic

    def __add__(self, other: Any) -> "_Kind":
        return other if self.algebraic and isinstance(other, _Kind) else self

    __sub__ = __mul__ = __pow__ = __add__


class Survey(Evaluator):
    """The atoms that some numbers are built from. Each list has an atom after those it depends on."""

    def __init__(self, numbers: Iterable[sympy.Expr]) -> None:
        super().__init__()
        self.order = 1  # of the root of unity that gives every cosine
        self.integer_roots: dict[int, int] = {}  # base: the least common multiple of its indices
        self.polynomial_roots: dict[RealRoot, None] = {}
        self.algebraic: dict[tuple[Any, ...], None] = {}  # ("root", base, index)
        self.others: dict[tuple[Any, ...], None] = {}  # those, and ("cos", angle), ("sin", angle), ("free", atom)
        for number in numbers:
            if not number.is_Rational:
                self(number)

    def rational(self, numerator: int, denominator: int) -> _Kind:
        return _Kind(True)

    def cosine(self, turn: Fraction) -> _Kind:
        self.order = math.lcm(self.order, turn.denominator)
        return _Kind(True)

    def integer_root(self, base: int, index: int) -> _Kind:
        self.integer_roots[base] = math.lcm(self.integer_roots.get(base, 1), index)
        return _Kind(True)

    def nested_root(self, base: sympy.Expr, index: int) -> _Kind:
        kind: _Kind = self(base)
        (self.algebraic if kind.algebraic else self.others)["root", base, index] = None
        return kind

    def polynomial_root(self, root: RealRoot) -> _Kind:
        self.polynomial_roots[root] = None
        return _Kind(True)

    def circle_point(self, angle: sympy.Expr) -> tuple[_Kind, _Kind]:
        self.others["cos", angle] = self.others["sin", angle] = None
        return _Kind(False), _Kind(False)

    def indeterminate(self, atom: sympy.Expr) -> _Kind:
        self.others["free", atom] = None
        return _Kind(False)
