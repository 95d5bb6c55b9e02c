"""Proving that a number is zero, without number fields.

The number is multiplied out as a polynomial in its atoms. Each coefficient of a monomial in the transcendental atoms
is then, up to a rational factor, an algebraic integer z. If z has degree at most D and no conjugate above H ≥ 1, the
product of its conjugates is a whole number, so z = 0 or |z| ≥ H^(1−D). A ball below that bound proves z = 0.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from math import lcm, prod
from operator import mul
from typing import Any, NamedTuple

from flint import arb, fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz

from histosym.checker.arithmetic import Angle, Arithmetic, as_tree, multiple_of_pi, proved_sign
from histosym.checker.claims import out_of_work
from histosym.checker.conjugates import Family
from histosym.checker.standalone import OUT_OF_WORK, Clock, Polynomial, Tree, ball, patiently

_MOST_ATOMS = 2_000
_MOST_WORDS = 5 * 10**8  # in all the products that one `Exact` forms
_MOST_WORDS_AT_ONCE = 5 * 10**7
_MOST_PRECISION = 2**23
_MOST_DENOMINATOR = 10**6  # the cosine of a finer multiple of π is left as an indeterminate


class _Algebraic(NamedTuple):
    """An algebraic integer: 2cos(aπ) with a of this denominator, or one that a relation of this degree defines."""

    bits: int  # no conjugate is above 2**bits
    denominator: int = 1
    degree: int = 1


class Quotient:
    def __init__(self, ring: "Exact", top: fmpq_mpoly, bottom: fmpq_mpoly) -> None:
        common = bottom if bottom.is_constant() else top.gcd(bottom)
        self.ring, self.top, self.bottom = ring, top / common, bottom / common

    def __add__(self, other: "Quotient") -> "Quotient":
        times = self.ring.times
        if self.bottom == other.bottom:
            return Quotient(self.ring, self.top + other.top, self.bottom)
        common = self.bottom.gcd(other.bottom)
        mine, theirs = other.bottom / common, self.bottom / common
        return Quotient(self.ring, times(self.top, mine) + times(other.top, theirs), times(self.bottom, mine))

    def __mul__(self, other: "Quotient") -> "Quotient":
        return Quotient(self.ring, self.ring.times(self.top, other.top), self.ring.times(self.bottom, other.bottom))

    def __truediv__(self, other: "Quotient") -> "Quotient":
        return self * Quotient(self.ring, other.bottom, other.top)


class Exact(Arithmetic):
    """Polynomials in the atoms of ``numbers``, and in ``spare`` further cosines."""

    def __init__(self, numbers: Iterable[Tree], clock: Clock, spare: int = 0) -> None:
        super().__init__()
        atoms = {atom for number in numbers for atom in _atoms(number)}
        self.size = 1 + spare + sum(1 if atom[0] in ("^", "root") else 4 for atom in atoms)
        if self.size > _MOST_ATOMS:
            raise out_of_work(f"one identity has more roots and cosines than the limit of {_MOST_ATOMS // 4}")
        self.context, self.clock, self.words = fmpq_mpoly_ctx.get(("a", self.size), "lex"), clock, 0
        self.places: dict[Any, int] = {}  # from the last variable on, so that a root comes before its base's atoms
        self.balls: dict[int, Callable[[], arb]] = {}
        self.algebraic: dict[int, _Algebraic] = {}
        self.waves: dict[int, tuple[Angle, int]] = {}  # variable: its angle, and 1 for a cosine or -1 for a sine
        self.families: list[Family] = []
        self.relations: dict[int, tuple[int, fmpq_mpoly]] = {}  # variable: (index, what that power of it equals)
        self.one = self.context.constant(1)

    def _atom(self, key: Any, enclose: Callable[[], arb]) -> tuple[int, Quotient]:
        place = self.places.setdefault(key, self.size - 1 - len(self.places))
        self.balls[place] = enclose
        return place, Quotient(self, self.context.gen(place), self.one)

    def _spend(self, terms: int, *factors: fmpq_mpoly) -> None:
        words = terms * (
            1 + self.size // 8 + sum(c.height_bits() for p in factors for c in [p.leading_coefficient()]) // 64
        )
        self.words += words
        self.clock.tick()
        if words > _MOST_WORDS_AT_ONCE or self.words > _MOST_WORDS:
            raise out_of_work("an identity grows past the limit on its size when it is multiplied out")

    def times(self, a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
        if a.is_one() or b.is_one():
            return b if a.is_one() else a
        self._spend(len(a) * len(b), a, b)
        return self.reduced(a * b)

    def reduced(self, result: fmpq_mpoly) -> fmpq_mpoly:
        for place, (index, value) in reversed(self.relations.items()):
            if result.degrees()[place] >= index:
                steps = int(result.degrees()[place] // index)
                self._spend(len(result) * len(value) ** steps, result, value)
                result %= self.context.gen(place) ** index - value
        return result

    def rational(self, value: fmpq) -> Quotient:
        return Quotient(self, self.context.constant(value), self.one)

    def pi(self) -> Quotient:
        return self._atom("pi", arb.pi)[1]

    def cosine(self, share: fmpq) -> Quotient:
        """cos(share·π)."""
        share = abs(share - 2 * ((share + 1) / 2).floor())
        if share.q <= 2:
            return self.rational(1 - 2 * share)
        place, double = self._atom(share, lambda: 2 * arb.cos_pi_fmpq(share))
        self.algebraic[place] = _Algebraic(1, denominator=int(share.q))
        return double * self.rational(fmpq(1, 2))

    def cos_sin(self, angle: Tree, with_sine: bool) -> tuple[Quotient, Quotient]:
        share, rest = multiple_of_pi(angle)
        if share.q > _MOST_DENOMINATOR:
            share, rest = fmpq(0), rest | {(("pi",), share)}
        cos, sin = self.cosine(share), self.cosine(fmpq(1, 2) - share)
        if not rest:
            return cos, sin
        first, c = self._atom(("cos", rest), lambda: ball(as_tree(rest)).cos())
        place, s = self._atom(("sin", rest), lambda: ball(as_tree(rest)).sin())
        self.relations[place] = 2, 1 - c.top**2
        self.waves |= {first: (rest, 1), place: (rest, -1)}
        return cos * c + self.rational(fmpq(-1)) * sin * s, sin * c + cos * s

    def radical(self, base: Tree, index: int) -> Quotient:
        """If base = top/bottom in integer polynomials, (radical·bottom)^index = top·bottom^(index−1)."""
        value = self(base)
        scale = _denominator([*value.top.coeffs(), *value.bottom.coeffs()])
        top, bottom = value.top * scale, value.bottom * scale
        place, atom = self._atom(("^", base, index), lambda: ball(("^", base, fmpq(1, index))) * self._ball(bottom))
        power = reduce(self.times, [bottom] * (index - 1), top)
        self.relations[place] = index, power
        if all(i in self.algebraic for part in (top, bottom) for i in _used(part)):
            self.algebraic[place] = _Algebraic(-(-self._bits(power) // index), degree=index)
        return Quotient(self, atom.top, bottom)

    def root(self, polynomial: Tree, count: fmpq) -> Quotient:
        for family in [*self.families, Family(polynomial)]:
            if found := family.express(polynomial, int(count.p) - 1):
                k, scale, shift = found
                break
        self.families += [family] * (family not in self.families)
        place, atom = self._atom((family, k), family.ball(k))
        if place not in self.relations:
            self.relations[place] = family.relation(atom.top)
            self.algebraic[place] = _Algebraic(family.bits, degree=self.relations[place][0])
        return atom * self.rational(scale) + self.rational(shift)

    def is_zero(self, value: Quotient) -> bool:
        """True is a proof. False is one too, unless there are transcendental atoms besides π."""
        top = self.reduced(value.top)
        terms = ((None, powers, c) for powers, c in top.terms())
        return self._cancel(terms) or (bool(self.waves) and self._cancel(self._exponentials(top)))

    def is_proved_zero(self, value: Quotient) -> bool:
        """False is a proof too: it raises where it has neither."""
        return self.is_zero(value) or not proved_sign(lambda: self._ball(value.top))

    def _cancel(self, terms: Iterable[tuple[Any, Any, fmpq]]) -> bool:
        """Whether all terms cancel that share their label and their monomial in the transcendental atoms."""
        groups: dict[Any, dict[Any, fmpq]] = defaultdict(lambda: defaultdict(fmpq))
        free = self.balls.keys() - self.algebraic.keys()
        for label, powers, c in terms:
            self.clock.tick()
            rest = tuple(0 if i in free else k for i, k in enumerate(powers))
            groups[label, tuple(powers[i] for i in free)][rest] += c
        return all(self._vanishes(self.context.from_dict(g) * _denominator(g.values())) for g in groups.values())

    def _exponentials(self, polynomial: fmpq_mpoly) -> Iterator[tuple[Any, Any, fmpq]]:
        """Its terms after cos a = (e^ia + e^−ia)/2 and sin a = (e^ia − e^−ia)/2i, labelled by angle and power of i."""
        units = list({unit for angle, _ in self.waves.values() for unit, _ in angle})
        halves = {}
        for place, (angle, sign) in self.waves.items():
            vector = [dict(angle).get(unit, fmpq(0)) for unit in units]
            halves[place] = Polynomial({tuple(vector): fmpq(1, 2), tuple(-k for k in vector): fmpq(sign, 2)})
        for powers, c in polynomial.terms():
            sines = sum(int(powers[place]) for place, (_, sign) in self.waves.items() if sign < 0)
            start = Polynomial({(fmpq(0),) * len(units): c * (-1) ** (sines // 2)})
            waves = reduce(mul, (half for place, half in halves.items() for _ in range(powers[place])), start)
            rest = [0 if place in halves else k for place, k in enumerate(powers)]
            yield from (((vector, sines % 2), rest, weight) for vector, weight in waves.items())

    def _vanishes(self, z: fmpq_mpoly) -> bool:
        atoms, bits = set(_used(z)), self._bits(z)
        for place in sorted(self.relations):
            atoms |= set(_used(self.relations[place][1])) if place in atoms else set()
        order = 2 * lcm(*(self.algebraic[i].denominator for i in atoms))
        degree = max(1, _totient(order) // 2) * prod(self.algebraic[i].degree for i in atoms)
        for precision in (2 * bits + 256, bits * degree + 256, 2 * bits * degree + 1024):
            if precision > _MOST_PRECISION or precision * (len(z) + len(atoms)) > 64 * _MOST_WORDS // 8:
                break
            size = patiently(precision, OUT_OF_WORK, lambda: abs(self._ball(z)))
            if size > 0 or size < arb(2) ** (bits * (1 - degree)):
                return not size > 0
        raise out_of_work(f"a zero test in a field of degree up to {degree} is past the limit on precision")

    def _bits(self, z: fmpq_mpoly) -> int:
        used = _used(z)
        sizes = (c.height_bits() + sum(int(k[i]) * self.algebraic[i].bits for i in used) for k, c in z.terms())
        return int(max(sizes, default=0)) + len(z).bit_length()

    def _ball(self, z: fmpq_mpoly) -> arb:
        balls, total = {i: self.balls[i]() for i in _used(z)}, arb(0)
        for powers, c in z.terms():
            self.clock.tick()
            total += prod((x for i, x in balls.items() for _ in range(powers[i])), start=arb(c))
        return total


def _atoms(tree: Tree) -> Iterator[Tree]:
    """The parts of a tree that may need variables of their own."""
    if isinstance(tree, tuple) and len(tree) > 1:
        if tree[0] not in ("+", "*", "^") or (tree[0] == "^" and tree[2].q > 1):
            yield tree
        if tree[0] != "root":
            yield from (atom for part in tree[1:] for atom in _atoms(part))


def _used(polynomial: fmpq_mpoly) -> list[int]:
    return [place for place, degree in enumerate(polynomial.degrees()) if degree > 0]


def _denominator(values: Iterable[fmpq]) -> fmpz:
    return reduce(fmpz.lcm, (value.q for value in values), fmpz(1))


def _totient(order: int) -> int:
    """Euler's function, or a bound on it where factoring could take long."""
    return order if order >> 64 else int(fmpz(order).euler_phi())
