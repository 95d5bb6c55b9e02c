"""Exact arithmetic with the numbers of a problem, as polynomials in generators with known relations.

Every relation is true of the real numbers, so what reduces to 0 is zero. The converse is never assumed:
`algebra` settles the rest.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly

from histosym import limits
from histosym.numbers.fields import conjugates
from histosym.numbers.fields.atoms import Survey, conductor, small_factors, square_root_as_cosines
from histosym.numbers.fields.elements import Element
from histosym.numbers.fields.ring import Ring
from histosym.numbers.roots import RealRoot

DEFAULT_WORK = 2 * 10**9  # in products of machine words, roughly


def _holds_root(order: int, base: int) -> bool:
    """Whether the roots of unity of this order give √base."""
    return base <= limits.MAX_FIELD_DEGREE and order % conductor(base) == 0


class Field(Ring):
    """Call it on one of ``numbers`` to get an `Element`. It raises `UndecidedError` once its work is spent.

    The generators, in lexicographic order, are indeterminates, then real roots, then one root of unity for each
    prime power in ``order``. Elements are sparse, so only inversion is bound by the degree of the field.

    >>> field = Field([sympy.sqrt(6), sympy.sqrt(2), sympy.sqrt(3)])
    >>> field(sympy.sqrt(2)) * field(sympy.sqrt(3)) == field(sympy.sqrt(6))
    True
    """

    def __init__(self, numbers: Iterable[sympy.Expr], *, order: int = 1, work: int = DEFAULT_WORK) -> None:
        survey = Survey(numbers)
        order = math.lcm(survey.order, order)
        self.indices = survey.integer_roots
        self.images = conjugates.images(survey.polynomial_roots)
        conjugate = list(dict.fromkeys(image.generator for image in self.images.values()))
        roots = [*reversed(survey.algebraic), *(("conjugate", root) for root in reversed(conjugate))]
        roots += [("root", sympy.Integer(b), k) for b, k in self.indices.items() if k > 2 or not _holds_root(order, b)]
        unity = [("unity", prime, prime**power) for prime, power in small_factors(order)]
        super().__init__([*reversed(survey.others)], roots, unity, work)
        self._families = {
            family: conjugates.relations(
                family, [self.generators["conjugate", root] for root in conjugate if root.coefficients == family]
            )
            for family in {root.coefficients for root in conjugate}
        }
        for place in reversed(range(len(self.atoms))):
            if (relation := self._relation(*self.atoms[place])) is not None:
                self.relations = {place: (int(relation.degrees()[place]), relation)} | self.relations

    def _relation(self, kind: str, *data: Any) -> fmpq_mpoly | None:
        generator = self.generators[kind, *data]
        if kind == "unity":
            prime, power = data
            return sum(generator ** (k * power // prime) for k in range(prime))
        if kind == "conjugate":
            return next(self._families[data[0].coefficients])
        if kind == "sin":
            return generator**2 + self.generators["cos", *data] ** 2 - 1
        if kind == "root" and (base := self(data[0])).bottom is None:
            return generator ** data[1] - base.top
        return None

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

    def polynomial_root(self, root: RealRoot) -> Element:
        generator, scale, shift = self.images[root]
        return Element(self, self.generators["conjugate", generator] * scale + shift)

    def circle_point(self, angle: sympy.Expr) -> tuple[Element, Element]:
        return Element(self, self.generators["cos", angle]), Element(self, self.generators["sin", angle])

    def indeterminate(self, atom: sympy.Expr) -> Element:
        return Element(self, self.generators["free", atom])
