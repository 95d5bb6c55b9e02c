"""Takes an exact number apart into rationals, cosines, roots and indeterminates. docs/exact.md has the identities."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache, reduce
from operator import add, mul, sub
from typing import Any, NamedTuple

import sympy
from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx, fmpz

from histosym import limits
from histosym.errors import UndecidedError
from histosym.numbers.roots import RealRoot, from_sympy
from histosym.numbers.unevaluated import Unevaluated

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
        if index == 2 and (found := _denested(base.args[0] if isinstance(base, Unevaluated) else base)):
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
        if isinstance(number, Unevaluated):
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


# ----------------------------------------------------------------------------------------------------------------------
# Polynomials in the generators of a `Field`: products, remainders, and the work that they cost.

Atom = tuple[Any, ...]  # a kind, and the data that name a generator of that kind

_MOST_TERM_PAIRS = 2 * 10**7  # in one product, which bounds its memory
_OVERHEAD = 1_000
_PASS = 15  # each coefficient is brought to lowest terms, which costs more than its length


def _words(polynomial: fmpq_mpoly) -> int:
    """The size of a typical coefficient."""
    return 1 + int(polynomial.coefficient(len(polynomial) // 2).height_bits()) // 64 if len(polynomial) else 1


class Ring(Evaluator):
    """Polynomials in generators, reduced by their relations, with a budget of work.

    The generators stand in lexicographic order, and the relation of each holds only those after it.
    """

    def __init__(self, indeterminates: list[Atom], roots: list[Atom], unity: list[Atom], work: int) -> None:
        super().__init__()
        self.work = work
        self.atoms = [*indeterminates, *roots, *unity]
        if len(self.atoms) > limits.MAX_FIELD_DEGREE:
            raise UndecidedError(f"the data hold more than {limits.MAX_FIELD_DEGREE} independent roots and symbols")
        self.first_algebraic, self.first_unity = len(indeterminates), len(self.atoms) - len(unity)
        self.order: int = math.prod(atom[2] for atom in unity)
        self.ring = fmpq_mpoly_ctx.get(("g", len(self.atoms) or 1), "lex")
        self.one = self.ring.constant(1)
        self.generators = dict(zip(self.atoms, self.ring.gens(), strict=False))
        self.relations: dict[int, tuple[int, fmpq_mpoly]] = {}  # generator: (degree, monic polynomial)
        self.names: dict[str, tuple[sympy.Expr, fmpq, fmpq]] = {}  # the data's own numbers, for `display`
        self.inverses: dict[str, fmpq_mpoly | None] = {}

    def spend(self, work: int, *touched: fmpq_mpoly) -> None:
        """Charge some work, and one pass over each of the ``touched`` polynomials."""
        self.work -= work + _OVERHEAD + _PASS * sum(len(p) * int(_words(p) ** 1.4) for p in touched)
        if self.work < 0:
            raise UndecidedError("the exact arithmetic is past its work limit")

    def multiply(self, a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
        pairs = len(a) * len(b)
        if pairs > _MOST_TERM_PAIRS:
            raise UndecidedError("the exact expressions grow past the limit on their size")
        if not pairs:
            return self.one * 0
        self.spend(pairs * (2 + len(self.atoms) // 8 + int((_words(a) * _words(b)) ** 0.8)), a, b)
        return self.reduce(a * b)

    def reduce(self, polynomial: fmpq_mpoly, *, indeterminates: bool = False) -> fmpq_mpoly:
        """The remainder by the relations. Those of indeterminates would spoil exact division, and wait till asked."""
        if not self.relations:
            return polynomial
        degrees = polynomial.degrees()
        for place, (degree, relation) in self.relations.items():
            if degrees[place] >= degree and (indeterminates or place >= self.first_algebraic):
                steps = int(degrees[place]) // degree
                growth = math.comb(len(relation) + steps - 2, steps) if place < self.first_unity else 1
                self.spend(len(polynomial) * growth, polynomial, polynomial)
                polynomial %= relation
                degrees = polynomial.degrees()
        return polynomial

    def value(self, place: int) -> sympy.Expr:
        """The real number or symbol that a generator stands for. Not for the roots of unity."""
        kind, first, *rest = self.atoms[place]
        if kind == "root":
            return first ** sympy.Rational(1, rest[0])
        return first if kind in ("free", "conjugate") else {"cos": sympy.cos, "sin": sympy.sin}[kind](first)


# ----------------------------------------------------------------------------------------------------------------------
# Products of sines and cosines as sums of them, which shows relations such as sin 2t = 2 sin t cos t.

Vector = tuple[int, ...]


class Harmonic(NamedTuple):
    """coefficient·function(angle), with no sine or cosine in the coefficient."""

    coefficient: fmpq_mpoly
    function: str
    angle: sympy.Expr


def harmonics(field: Ring, polynomial: fmpq_mpoly, most_steps: int) -> list[Harmonic] | None:
    """The polynomial as a sum of these, in which equal angles have met.

    None if that would show nothing, since no rational combination of its angles cancels, or take too many steps.
    """
    degrees = polynomial.degrees()
    places = [i for i, atom in enumerate(field.atoms) if atom[0] in ("cos", "sin") and degrees[i] > 0]
    if (lattice := _lattice(list(dict.fromkeys(field.atoms[i][1] for i in places)))) is None:
        return None
    units, vectors = lattice
    sums: dict[tuple[str, Vector], dict[Vector, fmpq]] = defaultdict(lambda: defaultdict(fmpq))
    for powers, value in polynomial.terms():
        factors = [field.atoms[i] for i in places for _ in range(powers[i])]
        waves = {(0,) * len(units): 1}
        for function, angle in factors:
            if (most_steps := most_steps - len(waves)) < 0:
                return None
            waves = _times(waves, vectors[angle], 1 if function == "cos" else -1)
        # The factors multiply to Σ weight·exp(i·vector) / (2^factors · i^sines), which is its own real part.
        sines = sum(function == "sin" for function, _ in factors)
        rest = tuple(0 if i in places else k for i, k in enumerate(powers))
        value = value * (-1) ** (sines // 2) / 2 ** len(factors)
        for vector, weight in waves.items():
            opposite = tuple(-k for k in vector)
            if sines % 2:
                weight *= (vector > opposite) - (vector < opposite)
            sums["sin" if sines % 2 else "cos", max(vector, opposite)][rest] += value * weight
    return [
        Harmonic(coefficient, function, sympy.Add(*(k * unit for k, unit in zip(vector, units, strict=True))))
        for (function, vector), terms in sums.items()
        if (coefficient := field.ring.from_dict(terms))
    ]


def _times(waves: dict[Vector, int], step: Vector, sign: int) -> dict[Vector, int]:
    """Σ weight·exp(i·vector), times exp(i·step) + sign·exp(−i·step)."""
    product: dict[Vector, int] = defaultdict(int)
    for vector, weight in waves.items():
        product[tuple(map(add, vector, step))] += weight
        product[tuple(map(sub, vector, step))] += sign * weight
    return product


def _lattice(angles: list[sympy.Expr]) -> tuple[list[sympy.Expr], dict[sympy.Expr, Vector]] | None:
    """Units, and each angle as a whole combination of them; None if these combinations are independent."""
    if len(angles) < 2:
        return None
    parts = [(angle.args[0] if isinstance(angle, Unevaluated) else angle).as_coefficients_dict() for angle in angles]
    bases = list(dict.fromkeys(base for part in parts for base in part))
    shares = [[sympy.Rational(part.get(base, 0)) for base in bases] for part in parts]
    whole, denominator = fmpq_mat([[fmpq(share.p, share.q) for share in row] for row in shares]).numer_denom()
    if whole.rank() == len(angles):
        return None
    vectors = (tuple(map(int, row)) for row in whole.tolist())
    return [base / int(denominator) for base in bases], dict(zip(angles, vectors, strict=True))
