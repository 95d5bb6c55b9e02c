"""Exact arithmetic with the numbers of a problem, as polynomials in generators with known relations.

Every relation is true of the real numbers, so what reduces to 0 is zero. The converse is never assumed: `is_zero`
settles the rest.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import product
from typing import Any, NamedTuple, Protocol

import sympy
from flint import acb, fmpq, fmpq_mat, fmpq_mpoly, fmpq_poly
from flint.utils.flint_exceptions import DomainError

from histosym import limits
from histosym.errors import InputError, UndecidedError
from histosym.numbers.enclosing import enclose
from histosym.numbers.fields.atoms import Ring, Survey, conductor, harmonics, small_factors, square_root_as_cosines
from histosym.numbers.precision import at_precision
from histosym.numbers.roots import Coefficients, RealRoot, count_real_roots

# ----------------------------------------------------------------------------------------------------------------------
# Generators and relations for roots of polynomials. docs/exact.md has the identities.

_MOST_TERMS = 4_000  # of a relation


class _RootImage(NamedTuple):
    """A root of a polynomial, written as scale·generator + shift."""

    generator: RealRoot
    scale: fmpq
    shift: fmpq


@lru_cache(maxsize=2**8)
def _centred(coefficients: Coefficients) -> tuple[fmpq, fmpq_poly, bool]:
    """The mean c of all roots, the monic polynomial whose roots are those less c, and whether that is even."""
    centre = fmpq(-coefficients[-2], coefficients[-1] * (len(coefficients) - 1))
    moved = fmpq_poly(list(coefficients))(fmpq_poly([centre, 1])) / coefficients[-1]
    return centre, moved, not any(moved.coeffs()[1::2])


@lru_cache(maxsize=2**10)
def _stretch(these: Coefficients, those: Coefficients) -> fmpq | None:
    """A rational s, if there is one, such that the centred roots of ``these`` are s times those of ``those``."""
    mine, theirs, n = _centred(these)[1], _centred(those)[1], len(these) - 1
    if len(these) != len(those):
        return None
    k = next(k for k in range(2, n + 1) if theirs[n - k])
    ratio = abs(mine[n - k] / theirs[n - k])
    size = fmpq(ratio.p.root(k), ratio.q.root(k))
    return next((s for s in (size, -size) if s and mine(fmpq_poly([0, s])) == theirs * s**n), None)


def _root_images(roots: Iterable[RealRoot]) -> dict[RealRoot, _RootImage]:
    """Each root through a generator. Roots share one where a rational affine map takes one to the other."""
    families: dict[Coefficients, None] = {}
    found = {}
    for root in roots:
        own = root.coefficients
        family, scale = next(((f, s) for f in families if (s := _stretch(own, f))), (own, fmpq(1)))
        families[family] = None
        (centre, _, symmetric), last = _centred(family), count_real_roots(family) - 1
        index = root.index if scale > 0 else last - root.index
        if symmetric and 2 * index < last:
            index, scale = last - index, -scale
        found[root] = _RootImage(RealRoot(family, index), scale, _centred(own)[0] - scale * centre)
    return found


def _root_relations(coefficients: Coefficients, generators: Sequence[fmpq_mpoly]) -> Iterator[fmpq_mpoly]:
    """A monic relation for each of these generators, which stand for different roots of one polynomial.

    Each is a root of what is left once the roots before it are divided out. Of a symmetric polynomial the generators
    all lie above the centre, and each is divided out together with its mirror image.
    """
    centre, moved, symmetric = _centred(coefficients)
    step = 1 + symmetric
    left = [generators[0] ** 0 * value for value in moved.coeffs()[::-step]]
    for generator in generators:
        variable = (generator - centre) ** step
        horner = left[:1]
        for value in left[1:]:
            horner.append(horner[-1] * variable + value)
        yield horner[-1]
        if sum(map(len, horner)) <= _MOST_TERMS:
            left = horner[:-1]


# ----------------------------------------------------------------------------------------------------------------------
# Inverses and zero tests in a `Field`, sound even where its generators have relations that it does not know.

_PRECISIONS = (128, 1024, 8192, 65536)
_MOST_HARMONIC_STEPS = 10**6


class _Quotient(Protocol):
    """What `is_zero` needs of an `Element`."""

    field: Ring
    top: fmpq_mpoly


def coefficients(field: Ring, polynomial: fmpq_mpoly) -> dict[tuple[int, ...], fmpq_mpoly]:
    """The algebraic coefficient of each monomial in the indeterminates."""
    split = field.first_algebraic
    if not split:
        return {(): polynomial}
    parts: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = defaultdict(dict)
    for powers, value in polynomial.terms():
        parts[powers[:split]][(0,) * split + powers[split:]] = value
    return {monomial: field.ring.from_dict(terms) for monomial, terms in parts.items()}


def is_zero(element: _Quotient) -> bool | None:
    """Whether the element is zero (identically, if it holds symbols); None if that is not proved either way."""
    field = element.field
    top = field.reduce(element.top, indeterminates=True)
    if top.is_constant():
        return bool(top.is_zero())
    if _cancels(field, top):
        return True
    used = [field.atoms[place] for place in range(field.first_algebraic) if top.degrees()[place]]
    if all(atom == ("free", sympy.pi) for atom in used):  # π is transcendental
        return False
    numeric = not any(atom[1].free_symbols for atom in used)
    if numeric and _differs_from_zero(field, top, _PRECISIONS[:1]):
        return False
    waves = harmonics(field, top, _MOST_HARMONIC_STEPS)
    if waves is not None and all(_cancels(field, wave.coefficient) for wave in waves):
        return True
    return False if numeric and _differs_from_zero(field, top, _PRECISIONS[1:]) else None


def _cancels(field: Ring, polynomial: fmpq_mpoly) -> bool:
    """Whether it is zero whatever the values of the indeterminates."""
    return all(_algebraic_is_zero(field, part) for part in coefficients(field, polynomial).values())


def _algebraic_is_zero(field: Ring, x: fmpq_mpoly) -> bool:
    if not any(x.degrees()[: field.first_unity]):  # the cyclotomic relations are irreducible
        return bool(x.is_zero())
    if _differs_from_zero(field, x, _PRECISIONS[:3]):
        return False
    return _inverse(field, x) is None


def _differs_from_zero(field: Ring, polynomial: fmpq_mpoly, precisions: tuple[int, ...]) -> bool:
    used = [place for place, degree in enumerate(polynomial.degrees()) if degree > 0]
    for precision in precisions:
        field.spend(len(polynomial) * precision)
        with at_precision(precision):
            balls = {place: _generator_ball(field, place) for place in used}
            terms = (
                math.prod((balls[i] ** int(k[i]) for i in used if k[i]), start=acb(c)) for k, c in polynomial.terms()
            )
            if abs(sum(terms, acb(0))) > 0:
                return True
    return False


def _generator_ball(field: Ring, place: int) -> acb:
    if place >= field.first_unity:
        return acb(fmpq(2, field.atoms[place][2])).exp_pi_i()
    return acb(enclose(field.value(place)))


def _inverse(field: Ring, x: fmpq_mpoly) -> fmpq_mpoly | None:
    """A polynomial whose value is 1/x, for an algebraic x; None if x is zero."""
    if x.is_constant():
        return None if x.is_zero() else field.one / x
    key = str(x)
    if key not in field.inverses:
        ranges = span(field, [x])
        require_degree(ranges)
        basis = list(product(*ranges))
        y = _solve(field, basis, x, field.one)
        field.inverses[key] = _inverse_of_zero_divisor(field, basis, x) if y is None else y
    return field.inverses[key]


def _inverse_of_zero_divisor(field: Ring, basis: list[tuple[int, ...]], x: fmpq_mpoly) -> fmpq_mpoly | None:
    """The inverse, where the known relations give none. If x²y = x, then x = 0 or xy = 1, and a ball tells which."""
    y = _solve(field, basis, field.multiply(x, x), x)
    if y is not None:
        for precision in _PRECISIONS:
            if _differs_from_zero(field, x, (precision,)):
                return y
            if _differs_from_zero(field, field.multiply(x, y) - 1, (precision,)):
                return None
    raise UndecidedError("a nested root cannot be told from zero")


def span(field: Ring, polynomials: Iterable[fmpq_mpoly]) -> list[Any]:
    """For each algebraic generator, its powers in the smallest ring of the tower that holds these polynomials."""
    steps = [0] * len(field.atoms)
    for polynomial in polynomials:
        for powers in polynomial.monoms():
            steps = list(map(math.gcd, steps, map(int, powers)))
    steps[: field.first_algebraic] = [0] * field.first_algebraic
    ranges: list[Any] = []
    for place in range(len(steps)):
        if not steps[place]:
            ranges.append((0,))
            continue
        if place not in field.relations:
            raise UndecidedError(f"the data span a number field past the limit of degree {limits.MAX_FIELD_DEGREE}")
        degree, relation = field.relations[place]
        for powers in relation.monoms():
            steps = [math.gcd(step, int(power)) for step, power in zip(steps, powers, strict=True)]
        ranges.append(range(0, degree, steps[place]))
    return ranges


def require_degree(ranges: list[Any]) -> int:
    """The degree of a `span`, if it is within the limit."""
    if (degree := math.prod(map(len, ranges))) > limits.MAX_FIELD_DEGREE:
        raise UndecidedError(
            f"the data span a number field of degree up to {degree}, past the limit of {limits.MAX_FIELD_DEGREE}"
        )
    return degree


def _solve(field: Ring, basis: list[tuple[int, ...]], x: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly | None:
    """Some y in the span of ``basis`` with xy = right."""
    size, words = len(basis), 1 + max(value.height_bits() for value in x.coeffs()) // 64
    field.spend(size**3 * words**2 // 2 + 100 * size**2)
    columns = [field.multiply(x, field.ring.from_dict({powers: 1})).to_dict() for powers in basis] + [right.to_dict()]
    system = fmpq_mat([[column.get(powers, 0) for column in columns] for powers in basis])
    reduced, rank = system.rref()
    solution = {}
    for row in range(rank):
        pivot = next(j for j in range(row, size + 1) if reduced[row, j])
        if pivot == size:
            return None
        solution[basis[pivot]] = reduced[row, size]
    return field.ring.from_dict(solution)


# ----------------------------------------------------------------------------------------------------------------------
# The field and its elements.


class Element:
    """The quotient top / bottom of two real polynomials in the generators of a `Field`.

    ``==`` compares how two elements are written, and `is_zero` compares values.
    """

    def __init__(self, field: Ring, top: fmpq_mpoly, bottom: fmpq_mpoly | None = None) -> None:
        self.field, self.top, self.bottom = field, top, bottom  # a bottom of None is 1

    def __add__(self, other: "Element | int") -> "Element":
        if isinstance(other, int):
            return self + self.field.rational(other, 1) if other else self
        times = self.field.multiply
        if self.bottom is None and other.bottom is None:
            self.field.spend(0, self.top, other.top)
            return Element(self.field, self.top + other.top)
        if self.denominator == other.denominator:
            return self._cancelled(self.top + other.top, self.denominator)
        top = times(self.top, other.denominator) + times(other.top, self.denominator)
        return self._cancelled(top, times(self.denominator, other.denominator))

    def __mul__(self, other: "Element | int") -> "Element":
        if isinstance(other, int):
            self.field.spend(0, self.top)
            return Element(self.field, self.top * other, self.bottom if other else None)
        top = self.field.multiply(self.top, other.top)
        if self.bottom is None and other.bottom is None:
            return Element(self.field, top)
        return self._cancelled(top, self.field.multiply(self.denominator, other.denominator))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Element":
        return self * -1

    def __sub__(self, other: "Element | int") -> "Element":
        return self + -other

    def __truediv__(self, other: "Element") -> "Element":
        return self * other._reciprocal

    def __pow__(self, exponent: int) -> "Element":
        if exponent < 0:
            return self._reciprocal**-exponent
        if exponent <= 1:
            return self if exponent else self.field.rational(1, 1)
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def __eq__(self, other: Any) -> bool:
        return isinstance(other, Element) and self.top == other.top and self.denominator == other.denominator

    @property
    def denominator(self) -> fmpq_mpoly:
        return self.field.one if self.bottom is None else self.bottom

    @cached_property
    def _reciprocal(self) -> "Element":
        """The divisor is made monic in the indeterminates where the field allows, so that exact quotients show."""
        field = self.field
        if self.top.is_zero():
            raise InputError("division by zero: a denominator cancels")
        parts = coefficients(field, self.top)
        leading = max(parts)
        try:
            unit = _inverse(field, parts[leading])
        except UndecidedError:
            unit = None
        if unit is None:
            return Element(field, self.denominator, self.top)
        return Element(
            field, field.multiply(self.denominator, unit), field.multiply(self.top, unit) if any(leading) else None
        )

    def _cancelled(self, top: fmpq_mpoly, bottom: fmpq_mpoly) -> "Element":
        field = self.field
        field.spend(len(top) * len(bottom) // 4, top, top, bottom)
        try:
            return Element(field, top / bottom)
        except DomainError:
            pass
        if any(bottom.degrees()[field.first_algebraic :]) and not any(bottom.monomial(0)[field.first_algebraic :]):
            field.spend(len(top) * len(bottom))
            quotient, remainder = divmod(top, bottom)
            if field.reduce(remainder).is_zero():
                return Element(field, field.reduce(quotient))
        common = top.gcd(bottom)
        if any(common.degrees()[field.first_unity :]):  # such a factor need not be real
            return Element(field, top, bottom)
        return Element(field, top / common, bottom / common)


DEFAULT_WORK = 2 * 10**9  # in products of machine words, roughly


def _holds_root(order: int, base: int) -> bool:
    """Whether the roots of unity of this order give √base."""
    return base <= limits.MAX_FIELD_DEGREE and order % conductor(base) == 0


class Field(Ring):
    """A number field that holds the given numbers. Call it on one of them to get an `Element`.

    The generators, in lexicographic order, are indeterminates, then real roots, then one root of unity for each prime
    power in ``order``. Elements are sparse, so only inversion is bound by the degree of the field. Arithmetic raises
    `UndecidedError` once ``work`` is spent.

    >>> field = Field([sympy.sqrt(6), sympy.sqrt(2), sympy.sqrt(3)])
    >>> field(sympy.sqrt(2)) * field(sympy.sqrt(3)) == field(sympy.sqrt(6))
    True
    """

    def __init__(self, numbers: Iterable[sympy.Expr], *, order: int = 1, work: int = DEFAULT_WORK) -> None:
        survey = Survey(numbers)
        order = math.lcm(survey.order, order)
        self.indices = survey.integer_roots
        self.images = _root_images(survey.polynomial_roots)
        conjugate = list(dict.fromkeys(image.generator for image in self.images.values()))
        roots = [*reversed(survey.algebraic), *(("conjugate", root) for root in reversed(conjugate))]
        roots += [("root", sympy.Integer(b), k) for b, k in self.indices.items() if k > 2 or not _holds_root(order, b)]
        unity = [("unity", prime, prime**power) for prime, power in small_factors(order)]
        super().__init__([*reversed(survey.others)], roots, unity, work)
        self._families = {
            family: _root_relations(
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
