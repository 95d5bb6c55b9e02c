"""Exact arithmetic with the numbers of a problem, as polynomials in generators with known relations.

Every relation is true of the real numbers, so what reduces to 0 is zero. The converse is never assumed:
`algebra` settles the rest.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from histosym import limits
from histosym.errors import UndecidedError
from histosym.numbers.fields.atoms import Evaluator, Survey, conductor, small_factors, square_root_as_cosines
from histosym.numbers.fields.elements import Element

DEFAULT_WORK = 2 * 10**9  # in products of machine words, roughly
_MOST_TERM_PAIRS = 2 * 10**7  # in one product, which bounds its memory
_OVERHEAD = 1_000
_PASS = 15  # each coefficient is brought to lowest terms, which costs more than its length


def _words(polynomial: fmpq_mpoly) -> int:
    """The size of a typical coefficient."""
    return 1 + int(polynomial.coefficient(len(polynomial) // 2).height_bits()) // 64 if len(polynomial) else 1


class Field(Evaluator):
    """Call it on one of ``numbers`` to get an `Element`. It raises `UndecidedError` once its work is spent.

    The generators, in lexicographic order, are indeterminates, then real roots, then one root of unity for each
    prime power in ``order``. Elements are sparse, so only inversion is bound by the degree of the field.

    >>> field = Field([sympy.sqrt(6), sympy.sqrt(2), sympy.sqrt(3)])
    >>> field(sympy.sqrt(2)) * field(sympy.sqrt(3)) == field(sympy.sqrt(6))
    True
    """

    def __init__(self, numbers: Iterable[sympy.Expr], *, order: int = 1, work: int = DEFAULT_WORK) -> None:
        super().__init__()
        survey = Survey(numbers)
        self.work = work
        self.order = math.lcm(survey.order, order)
        self.indices = survey.integer_roots
        cyclotomic = {base for base, index in self.indices.items() if index == 2 and self._holds_square_root(base)}
        roots = [("root", sympy.Integer(b), index) for b, index in self.indices.items() if b not in cyclotomic]
        unity = [("unity", prime, prime**power) for prime, power in small_factors(self.order)]
        self.atoms: list[tuple[Any, ...]] = [*reversed(survey.others), *reversed(survey.algebraic), *roots, *unity]
        if len(self.atoms) > limits.MAX_FIELD_DEGREE:
            raise UndecidedError(f"the data hold more than {limits.MAX_FIELD_DEGREE} independent roots and symbols")
        self.first_algebraic, self.first_unity = len(survey.others), len(self.atoms) - len(unity)
        self.ring = fmpq_mpoly_ctx.get(("g", len(self.atoms) or 1), "lex")
        self.one = self.ring.constant(1)
        self.generators = dict(zip(self.atoms, self.ring.gens(), strict=False))
        self.relations: dict[int, tuple[int, fmpq_mpoly]] = {}  # generator: (degree, monic polynomial)
        self.names: dict[str, tuple[sympy.Expr, fmpq, fmpq]] = {}  # the data's own numbers, for `display`
        self.inverses: dict[str, fmpq_mpoly | None] = {}
        for place in reversed(range(len(self.atoms))):
            if (relation := self._relation(*self.atoms[place])) is not None:
                self.relations = {place: (int(relation.degrees()[place]), relation)} | self.relations

    def _holds_square_root(self, base: int) -> bool:
        return base <= limits.MAX_FIELD_DEGREE and self.order % conductor(base) == 0

    def _relation(self, kind: str, *data: Any) -> fmpq_mpoly | None:
        generator = self.generators[kind, *data]
        if kind == "unity":
            prime, power = data
            return sum(generator ** (k * power // prime) for k in range(prime))
        if kind == "sin":
            return generator**2 + self.generators["cos", *data] ** 2 - 1
        if kind == "root" and (base := self(data[0])).bottom is None:
            return generator ** data[1] - base.top
        return None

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

    def rational(self, numerator: int, denominator: int) -> Element:
        return Element(self, self.ring.constant(fmpq(numerator, denominator)))

    def cosine(self, turn: Fraction) -> Element:
        return Element(self, (self._unit(turn) + self._unit(-turn)) / 2)

    def _unit(self, turn: Fraction) -> fmpq_mpoly:
        """exp(2πi·turn), by the partial fractions of the turn."""
        value, steps = self.one, int(turn * self.order)
        for atom in self.atoms[self.first_unity :]:
            power = atom[2]
            value = self.multiply(value, self.generators[atom] ** (steps * pow(self.order // power, -1, power) % power))
        return value

    def integer_root(self, base: int, index: int) -> Element:
        atom = ("root", sympy.Integer(base), self.indices[base])
        if atom not in self.generators:
            value: Element = self.cosine_sum(square_root_as_cosines(base).items())
            return value
        return Element(self, self.generators[atom] ** (self.indices[base] // index))

    def nested_root(self, base: sympy.Expr, index: int) -> Element:
        return Element(self, self.generators["root", base, index])

    def circle_point(self, angle: sympy.Expr) -> tuple[Element, Element]:
        return Element(self, self.generators["cos", angle]), Element(self, self.generators["sin", angle])

    def indeterminate(self, atom: sympy.Expr) -> Element:
        return Element(self, self.generators["free", atom])

    def value(self, place: int) -> sympy.Expr:
        """The real number or symbol that a generator stands for. Not for the roots of unity."""
        kind, first, *rest = self.atoms[place]
        if kind == "root":
            return first ** sympy.Rational(1, rest[0])
        return first if kind == "free" else {"cos": sympy.cos, "sin": sympy.sin}[kind](first)
