"""Polynomials in the generators of a `Field`: products, remainders, and the work that they cost."""

import math
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from histosym import limits
from histosym.errors import UndecidedError
from histosym.numbers.fields.atoms import Evaluator

Atom = tuple[Any, ...]  # a kind, and the data that name a generator of that kind

_MOST_TERM_PAIRS = 2 * 10**7  # in one product, which bounds its memory
_OVERHEAD = 1_000
_PASS = 15  # each coefficient is brought to lowest terms, which costs more than its length


def _words(polynomial: fmpq_mpoly) -> int:
    """The size of a typical coefficient."""
    return 1 + int(polynomial.coefficient(len(polynomial) // 2).height_bits()) // 64 if len(polynomial) else 1


class Ring(Evaluator):
    """The generators stand in lexicographic order, and the relation of each holds only those after it."""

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
